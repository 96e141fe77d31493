"""Random instances: a single-track line with passing loops, some trains already on it."""

import random

import attrs

from metarail import Generator, parameter
from metarail_dispatch.model import Instance, Operation, Term, Use

DWELL = 30


@attrs.frozen(kw_only=True)
class DispatchGenerator(Generator[Instance]):
    trains: int = parameter(10, "How many trains.", low=0, high=5000)
    stations: int = parameter(8, "How many stations.", low=2, high=500)
    on_line: int = parameter(2, "Trains that stand at a station at time 0; one each.", low=0)
    interval: int = parameter(900, "The mean seconds between the others.", low=0, high=10**5)
    release: int = parameter(30, "The seconds that a track takes to clear.", low=0, high=10**4)

    def generate(self, seed: int) -> Instance:
        draw = random.Random(seed)
        tracks = [draw.choice((2, 2, 3)) for _ in range(self.stations)]
        runs = [draw.randint(240, 600) for _ in range(self.stations - 1)]
        standing = draw.sample(range(self.stations), min(self.on_line, self.trains, self.stations))
        operations, uses, terms = [], [], []
        for train in range(self.trains):
            stations, pace = (
                list(range(self.stations))[:: draw.choice((1, -1))],
                draw.uniform(0.8, 1.5),
            )
            ready = round(self.interval * (train - len(standing) + draw.random()))
            stages: list[tuple[list[str], int]] = [([""], 0)]  # the resources to choose from
            if train < len(standing):
                stations, ready = stations[stations.index(standing[train]) :], 0
                stages = []
            for last, station in zip([None, *stations], stations, strict=False):
                if last is not None:
                    section = min(last, station)
                    stages.append(
                        ([f"S{section + 1} to S{section + 2}"], round(pace * runs[section]))
                    )
                choices = tracks[station] if stages else 1
                stages.append(([f"S{station + 1} track {k + 1}" for k in range(choices)], DWELL))
            stages.append(([""], 0))
            number = 0
            for k, (choices_here, duration) in enumerate(stages):
                onward = number + len(choices_here)
                successors = (
                    tuple(range(onward, onward + len(stages[k + 1][0]))) if stages[k + 1 :] else ()
                )
                for resource in choices_here:
                    bounds = (None, 0) if k == 0 else (ready if k == 1 else None, None)
                    operations.append(Operation(train, number, successors, duration, *bounds))
                    uses += [Use(train, number, resource, self.release)] if resource else []
                    number += 1
            due = ready + round(1.05 * sum(duration for _, duration in stages))
            terms.append(Term(train, number - 1, due, 2 if pace < 1 else 1))
        return Instance(operations=tuple(operations), uses=tuple(uses), objective=tuple(terms))
