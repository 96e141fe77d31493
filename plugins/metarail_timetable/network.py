"""An instance as numbered legs, the form that the searches and the integer program read."""

from collections.abc import Sequence
from itertools import pairwise

import attrs

from metarail_timetable.model import Call, Instance, TimetablePlan, Train

DECIMALS = 9  # of a minute in plans; what lies beyond is rounding error


@attrs.frozen
class Leg:
    """One train's run over one section. Section k joins stations k and k + 1."""

    train: int
    start: int
    end: int
    track: int  # 2k, or 2k + 1 for the way back on double track
    run: float
    headway: float
    stop: float  # at `end`
    ideal: float  # its departure if the train never waits

    @property
    def section(self) -> int:
        return min(self.start, self.end)

    @property
    def forward(self) -> bool:
        return self.start < self.end


class Network:
    """`legs` lists each train's legs in turn; train t has those from first[t] to first[t + 1]."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._number = number = {row.id: index for index, row in enumerate(instance.stations)}
        self._sections = {min(number[row.start], number[row.end]): row for row in instance.sections}
        self._runs = {
            (row.train_class, number[row.start], number[row.end]): row.minutes
            for row in instance.run_times
        }
        self._stops = {
            (row.train_class, number[row.station]): row.minutes
            for row in instance.stops
            if row.minutes is not None
        }
        self.legs: list[Leg] = []
        self.first = [0]
        for index, train in enumerate(instance.trains):
            self._add_legs(index, train)
            self.first.append(len(self.legs))
        self.closures = self._merged_closures()  # for each section, (start, end) in order
        self.capacities = self._binding_capacities()  # for each station; 0 where none binds

    def _add_legs(self, index: int, train: Train) -> None:
        settings, name = self.instance.settings, train.train_class or train.id
        origin, destination = self._number[train.origin], self._number[train.destination]
        step = 1 if origin < destination else -1
        time = train.ready
        for start, end in pairwise(range(origin, destination + step, step)):
            section = self._sections.get(min(start, end))
            track = 2 * min(start, end) + bool(section and section.tracks == 2 and step < 0)
            headway = (
                settings.headway if not section or section.headway is None else section.headway
            )
            run = self._runs.get((name, start, end)) or self._runs[name, end, start]
            stop = 0 if end == destination else self._stops.get((name, end), settings.dwell)
            self.legs.append(Leg(index, start, end, track, run, headway, stop, time))
            time += run + stop

    def _merged_closures(self) -> list[list[tuple[float, float]]]:
        merged: list[list[tuple[float, float]]] = [[] for _ in self.instance.stations[1:]]
        for row in sorted(self.instance.closures, key=lambda row: row.start):
            spans = merged[min(self._number[row.first], self._number[row.second])]
            if spans and row.start <= spans[-1][1]:
                spans[-1] = (spans[-1][0], max(spans[-1][1], row.end))
            else:
                spans.append((row.start, row.end))
        return merged

    def _binding_capacities(self) -> list[int]:
        visits = [0] * len(self.instance.stations)
        for inward, outward in pairwise(self.legs):
            visits[inward.end] += inward.train == outward.train
        limits = [station.tracks or 0 for station in self.instance.stations]
        return [limit if limit < count else 0 for limit, count in zip(limits, visits, strict=True)]

    def plan(self, departures: Sequence[float]) -> TimetablePlan:
        """The plan with a given departure for each leg."""
        names = [station.id for station in self.instance.stations]
        calls = []
        for train, (first, end) in zip(self.instance.trains, pairwise(self.first), strict=True):
            arrival = None
            for leg, departure in zip(self.legs[first:end], departures[first:end], strict=True):
                calls.append(Call(train.id, names[leg.start], arrival, round(departure, DECIMALS)))
                arrival = round(departure + leg.run, DECIMALS)
            calls.append(Call(train.id, train.destination, arrival, None))
        return TimetablePlan(tuple(calls))

    def departures(self, plan: TimetablePlan) -> list[float]:
        """Each leg's departure in a valid plan."""
        times = {(call.train, call.station): call.departure or 0 for call in plan.calls}
        trains, stations = self.instance.trains, self.instance.stations
        return [times[trains[leg.train].id, stations[leg.start].id] for leg in self.legs]
