"""Random instances."""

import random

import attrs

from metarail import Generator, parameter
from metarail_tsp.model import City, Instance, Settings

SIDE = 10_000
MOST_LISTED = 2000


@attrs.frozen(kw_only=True)
class TspGenerator(Generator[Instance]):
    cities: int = parameter(100, "How many cities, spread evenly on a square.", low=0, high=100_000)
    asymmetry: float = parameter(
        0.0, "Each way between two cities is up to this share longer.", low=0, high=100
    )

    def __attrs_post_init__(self) -> None:
        if self.asymmetry and self.cities > MOST_LISTED:
            raise ValueError(f"with asymmetry, cities must be at most {MOST_LISTED}")

    def generate(self, seed: int) -> Instance:
        draw = random.Random(seed)
        places = [complex(draw.randrange(SIDE), draw.randrange(SIDE)) for _ in range(self.cities)]
        cities = []
        for number, place in enumerate(places, start=1):
            others = places if self.asymmetry else []
            lengths = (
                abs(place - other) * (1 + self.asymmetry * draw.random()) for other in others
            )
            cities.append(City(str(number), place.real, place.imag, tuple(map(round, lengths))))
        return Instance(settings=Settings("EUC_2D"), cities=tuple(cities))
