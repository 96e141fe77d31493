"""Random instances: the paper's, and lines with mixed traffic."""

import random
from itertools import accumulate, pairwise

import attrs

from metarail import Generator, parameter
from metarail_timetable.model import (
    Closure,
    Instance,
    RunTime,
    Section,
    Settings,
    Station,
    Stop,
    Train,
)

CLASSES = {"express": (120, 4), "regional": (85, 2), "freight": (60, 1)}  # km/h and weight
FIRST_DEPARTURE = 300


@attrs.frozen(kw_only=True)
class TimetableGenerator(Generator[Instance]):
    shape: str = parameter(
        "line",
        "A line has classes, passing loops and ready times. The paper's trains all run end to"
        " end from time 0, each with its own run times, and keep their order.",
        choices=("line", "paper"),
    )
    trains: int = parameter(24, "How many trains.", low=0, high=10_000)
    stations: int = parameter(12, "How many stations.", low=2, high=1000)
    forward: int | None = parameter(None, "Trains that run in line order; auto is half.", low=0)
    interval: float = parameter(
        30.0, "On a line, the mean minutes between ready times.", low=0, high=500
    )
    closures: int = parameter(1, "On a line, how many closures of 45 minutes.", low=0, high=1000)

    def __attrs_post_init__(self) -> None:
        if (self.forward or 0) > self.trains:
            raise ValueError(f"forward must be at most the {self.trains} trains")

    def generate(self, seed: int) -> Instance:
        draw = random.Random(seed)
        forward = (self.trains + 1) // 2 if self.forward is None else self.forward
        steps = [1] * forward + [-1] * (self.trains - forward)
        names = [f"S{number}" for number in range(1, self.stations + 1)]
        return (_paper if self.shape == "paper" else self._line)(names, steps, draw)

    def _line(self, names: list[str], steps: list[int], draw: random.Random) -> Instance:
        sections = list(pairwise(names))
        lengths = [draw.randint(5, 14) for _ in sections]
        places = [0, *accumulate(lengths)]
        hubs = sorted({round(third * len(sections) / 3) for third in range(4)})
        tracks = [
            4 if k in hubs else draw.choices([1, 2, 3], [1, 7, 1])[0] for k in range(len(names))
        ]
        draw.shuffle(steps)
        trains = []
        for number, step in enumerate(steps):
            ends = sorted(draw.sample(hubs, 2)) if draw.random() < 0.35 else [hubs[0], hubs[-1]]
            origin, destination = (names[end] for end in ends[::step])
            kind = draw.choices(list(CLASSES), [1, 2, 2])[0]
            ready = round(FIRST_DEPARTURE + self.interval * (number + draw.random()))
            name = f"{kind[0].upper()}{number + 1}"
            trains.append(Train(name, origin, destination, kind, ready, CLASSES[kind][1]))
        last = round(FIRST_DEPARTURE + self.interval * self.trains)
        starts = [draw.randint(FIRST_DEPARTURE, last) for _ in range(self.closures)]
        return Instance(
            settings=Settings(headway=2),
            stations=tuple(map(Station, names, places, tracks)),
            sections=tuple(Section(*ends, tracks=2) for ends in sections if draw.random() < 0.15),
            trains=tuple(trains),
            run_times=tuple(
                RunTime(kind, *ends, round(2 * 60 * km / kmh) / 2)
                for kind, (kmh, _) in CLASSES.items()
                for ends, km in zip(sections, lengths, strict=True)
            ),
            stops=(
                *(Stop("regional", name, 1) for name in names),
                *(Stop("express", names[hub], 2) for hub in hubs),
            ),
            closures=tuple(Closure(*draw.choice(sections), start, start + 45) for start in starts),
        )


def _paper(names: list[str], steps: list[int], draw: random.Random) -> Instance:
    trains = tuple(
        Train(f"T{number}", names[::step][0], names[::step][-1])
        for number, step in enumerate(steps, start=1)
    )
    return Instance(
        settings=Settings(headway=0.3, dwell=0.1, overtaking=False),
        stations=tuple(map(Station, names)),
        trains=trains,
        run_times=tuple(
            RunTime(train.id, *ends, draw.randint(2, 15))
            for train in trains
            for ends in pairwise(names)
        ),
    )
