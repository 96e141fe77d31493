"""Random instances, in the shapes of the paper's sets S, L and C or in any other."""

import math
import random
from collections import Counter
from itertools import pairwise

import attrs

from metarail import Generator, ShortestPaths, parameter, random_map
from metarail_services.model import Demand, Instance, Settings, Track, Yard

KM_APART = 260
SPEEDS = (300, 450)
BLOCK_CARS = 60
# Yards, tracks, periods and the demands of each instance, from the paper's tables 5 to 7.
_GROUPS = {
    "p": (
        *((5, 14, 7, (150, 200, 250)), (5, 18, 7, (250, 300, 350)), (7, 20, 7, (350, 400, 450))),
        *((7, 32, 7, (450, 500, 550)), (10, 60, 7, (600, 700, 800))),
        *((5, 14, 10, (100, 150, 200)), (5, 18, 10, (150, 200, 250)), (7, 20, 10, (200, 250, 300))),
        *((7, 32, 10, (250, 300, 350)), (10, 60, 10, (500, 700, 900))),
    ),
    "c": (
        *((4, 10, 10, (90, 120)), (5, 14, 10, (100, 150, 200)), (5, 18, 10, (120, 150, 200))),
        (7, 20, 10, (150,)),
    ),
}
SHAPES = {
    f"{letter}{number:02}": shape
    for letter, groups in _GROUPS.items()
    for number, shape in enumerate(((*g[:3], demands) for g in groups for demands in g[3]), start=1)
}


@attrs.frozen(kw_only=True)
class ServicesGenerator(Generator[Instance]):
    shape: str | None = parameter(
        None,
        "The paper's, in place of the next four: S is p01 to p15, L p16 to p30, and C c01 on.",
        choices=tuple(SHAPES),
    )
    yards: int = parameter(5, "How many yards.", low=2, high=200)
    tracks: int = parameter(14, "One-way tracks, in pairs; at least enough to join all.", low=0)
    periods: int = parameter(7, "Of the cycle.", low=1, high=1000)
    demands: int = parameter(150, "How many demands.", low=0, high=100_000)
    max_transfers: int = parameter(1, "Of a block.", low=0, high=10)

    def generate(self, seed: int) -> Instance:
        draw = random.Random(seed)
        own = self.yards, self.tracks, self.periods, self.demands
        yards, track_count, periods, count = SHAPES[self.shape] if self.shape else own
        names = [f"Y{number + 1}" for number in range(yards)]
        _, links = random_map(yards, track_count // 2, KM_APART * yards**0.5, draw)
        ends = [(names[a], names[b], km) for x, y, km in links for a, b in ((x, y), (y, x))]
        local = ShortestPaths((a, b, km, 1 + math.ceil(km / SPEEDS[0])) for a, b, km in ends)
        sortings, hauls, demands = Counter[str](), Counter[tuple[str, str]](), []
        for number in range(count):
            origin, destination = draw.sample(names, 2)
            cars, path = draw.randint(2, 18), local.places(origin, destination)
            sortings.update(dict.fromkeys(path[:-1], cars))
            hauls.update(dict.fromkeys(pairwise(path), cars))
            way = local.way(origin, destination)
            allowed = round(way.minutes if way else 0) + draw.randint(2, 6)
            demands.append(
                Demand(
                    f"D{number + 1}", origin, destination, cars, draw.randrange(periods), allowed
                )
            )
        degree = Counter(start for start, *_ in ends)
        settings = Settings(periods, 2, self.max_transfers, 0.05, 4, 1440 / 2, SPEEDS)
        return Instance(
            settings=settings,
            yards=tuple(
                self._yard(name, sortings[name] / periods, degree[name], draw) for name in names
            ),
            tracks=tuple(
                Track(
                    a, b, km, 1 + math.ceil(km / SPEEDS[0]) * math.ceil(hauls[a, b] / periods / 70)
                )
                for a, b, km in ends
            ),
            demands=tuple(demands),
        )

    def _yard(self, name: str, cars: float, neighbours: int, draw: random.Random) -> Yard:
        """With room for `cars` a period: what it would sort if all trains were local ones."""
        tracks = 1 + neighbours + math.ceil(2 * cars / BLOCK_CARS)
        costs = draw.randint(6, 10), draw.randint(50, 70), 25, 1
        return Yard(name, math.ceil(1.3 * cars + 15), tracks, BLOCK_CARS, *costs)
