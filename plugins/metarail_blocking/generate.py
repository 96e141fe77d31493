"""Random instances, as a track map."""

import math
import random
from collections import Counter

import attrs

from metarail import Generator, ShortestPaths, parameter, random_map
from metarail_blocking.model import Demand, Instance, Settings, Track, Yard

KM_APART = 160


@attrs.frozen(kw_only=True)
class BlockingGenerator(Generator[Instance]):
    """Trains from each yard to its neighbours alone can serve it, unless `max_runs` is low."""

    yards: int = parameter(12, "How many yards.", low=2, high=2000)
    demands: int = parameter(80, "How many demands.", low=0, high=1_000_000)
    splittable: bool = parameter(False, "Whether they may be split.")
    spare_blocks: int = parameter(3, "The most that a yard builds beyond one a track.", low=0)
    max_runs: int | None = parameter(None, "Of each train; auto is as many as needed.", low=1)
    timed: float = parameter(0.8, "The share of demands with a delivery time.", low=0, high=1)

    def generate(self, seed: int) -> Instance:
        draw = random.Random(seed)
        settings = Settings(splittable=self.splittable, max_runs=self.max_runs)
        names = [f"Y{number + 1}" for number in range(self.yards)]
        _, links = random_map(self.yards, round(1.5 * self.yards), KM_APART * self.yards**0.5, draw)
        tracks = tuple(Track(names[a], names[b], km) for a, b, km in links)
        degree = Counter(end for track in tracks for end in (track.start, track.end))
        spare = (draw.randint((self.spare_blocks + 1) // 2, self.spare_blocks) for _ in names)
        yards = {
            name: Yard(name, degree[name] + more, draw.randint(20, 45), 60 * draw.randint(4, 8))
            for name, more in zip(names, spare, strict=True)
        }
        local = ShortestPaths(
            (start, end, track.km, yards[start].handling_minutes + 60 * track.km / settings.kmh)
            for track in tracks
            for start, end in ((track.start, track.end), (track.end, track.start))
        )
        weights = [draw.lognormvariate(0, 0.6) for _ in names]
        demands: list[Demand] = []
        while len(demands) < self.demands:
            origin, destination = draw.choices(names, weights, k=2)
            if origin != destination and (way := local.way(origin, destination)):
                cars = min(math.ceil(draw.lognormvariate(2.2, 0.8)), 70)
                allowed = math.ceil(way.minutes * draw.uniform(1.001, 1.25))
                minutes = allowed if draw.random() < self.timed else None
                demands.append(Demand(f"D{len(demands) + 1}", origin, destination, cars, minutes))
        return Instance(
            settings=settings, yards=tuple(yards.values()), tracks=tracks, demands=tuple(demands)
        )
