"""Random instances. The defaults are the paper's shape: 80 nodes and 40 trains a day."""

import math
import random

import attrs

from metarail import Generator, parameter, random_map
from metarail_locomotives.model import Depot, Instance, Link, Settings, Station, Train
from metarail_locomotives.runs import Runs

SIDE_KM = 140
WINDOWS = (0, 30, 60, 120, 180)
CLASSES = ((3, 30, 0.2), (2, 60, 0.3), (1, 90, 0.5))  # priority, window, and where in it is best


@attrs.frozen(kw_only=True)
class LocomotivesGenerator(Generator[Instance]):
    stations: int = parameter(80, "How many stations.", low=2, high=5000)
    trains: int = parameter(40, "Trains a day.", low=0, high=100_000)
    days: int = parameter(1, "With more than one, locomotives rest for 6 hours.", low=1, high=366)
    depots: int = parameter(3, "How many depots.", low=1, high=1000)
    locomotives: int | None = parameter(None, "At each depot; auto is enough.", low=0)
    fuzzy: float = parameter(0.5, "The share of trains with a desired time.", low=0, high=1)
    min_satisfaction: float = parameter(0.0, "Their α-cut.", low=0, high=1)
    tank: float | None = parameter(None, "In km hauled; auto is no limit.", low=1)

    def generate(self, seed: int) -> Instance:
        draw = random.Random(seed)
        points, links = random_map(self.stations, round(1.6 * self.stations), SIDE_KM, draw)
        stations = tuple(Station(f"S{k + 1}", *point) for k, point in enumerate(points))
        homes = draw.sample(stations * math.ceil(self.depots / self.stations), self.depots)
        enough = min(self.trains, math.ceil(0.7 * self.trains / self.depots) + 2)
        fleet = enough if self.locomotives is None else self.locomotives
        instance = Instance(
            settings=Settings(
                kmh=55,
                turnaround=10,
                rest=360 if self.days > 1 else None,
                tank=self.tank,
                duty_cost=150 if self.days > 1 else 0,
                running_cost=0.4,
                waiting_cost=0.25,
            ),
            stations=stations,
            links=tuple(Link(stations[a].id, stations[b].id, km) for a, b, km in links),
            depots=tuple(Depot(f"D{k + 1}", home.id, fleet) for k, home in enumerate(homes)),
            trains=(),
        )
        runs = Runs(instance)
        trains = (
            self._train(f"T{day * self.trains + k + 1}", day, instance, runs, draw)
            for day in range(self.days)
            for k in range(self.trains)
        )
        return attrs.evolve(instance, trains=tuple(trains))

    def _train(
        self, name: str, day: int, instance: Instance, runs: Runs, draw: random.Random
    ) -> Train:
        origin, destination = (station.id for station in draw.sample(instance.stations, 2))
        run = runs.light(origin, destination)
        assert run  # the links join all stations
        earliest = 1440 * day + draw.randint(240, 1200)
        train = Train(
            name,
            origin,
            destination,
            earliest,
            latest=earliest + draw.choice(WINDOWS),
            minutes=math.ceil(run.minutes * draw.uniform(1, 1.25)),
            fuel=min(run.km, self.tank) if self.tank else 0,
        )
        if draw.random() >= self.fuzzy:
            return train
        priority, width, best = draw.choice(CLASSES)
        return attrs.evolve(
            train,
            desired=earliest + best * width,
            latest=earliest + width,
            priority=priority,
            min_satisfaction=self.min_satisfaction,
        )
