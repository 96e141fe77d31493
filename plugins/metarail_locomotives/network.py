"""An instance by numbers, and the way between numbered routes and plan rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from metarail import LeftOut
from metarail_locomotives.model import DutyPlan, Haul, Instance
from metarail_locomotives.reasons import reason
from metarail_locomotives.runs import Runs

BREAK = -1
Route = tuple[int, list[int]]
TimedRoute = tuple[int, list[int], list[float]]


class Network:
    """Places are the stations where a run begins or ends; they have the lowest numbers."""

    def __init__(self, instance: Instance, runs: Runs) -> None:
        self.instance, self._runs = instance, runs
        used = {depot.station for depot in instance.depots}
        used |= {end for train in instance.trains for end in (train.origin, train.destination)}
        stations = sorted(instance.stations, key=lambda station: station.id not in used)
        self.places = stations[: len(used)]
        self.place_of = {station.id: number for number, station in enumerate(stations)}
        self.ends = [
            (self.place_of[t.origin], self.place_of[t.destination]) for t in instance.trains
        ]
        self.fleet = [
            len(instance.trains) if depot.locomotives is None else depot.locomotives
            for depot in instance.depots
        ]

    def arcs(self) -> Iterator[tuple[int, int, float, float]]:
        for link in self.instance.links:
            start, end = self.place_of[link.start], self.place_of[link.end]
            at_speed = 60 * link.km / self.instance.settings.kmh
            minutes = at_speed if link.minutes is None else link.minutes
            yield from ((start, end, link.km, minutes), (end, start, link.km, minutes))

    def plan(self, routes: Sequence[TimedRoute]) -> DutyPlan:
        trains, rows = self.instance.trains, []
        used: Counter[int] = Counter()
        for number, jobs, times in sorted(routes, key=lambda r: (r[0], r[2][0], r[1])):
            used[number] += 1
            depot, duty, departures = self.instance.depots[number].id, 1, iter(times)
            time = times[0] - 1
            for job in jobs:
                duty += job == BREAK
                if job != BREAK:
                    time = max(time, round(next(departures), 8) + 0.0)  # rounding must not reorder
                    rows.append(Haul(f"{depot}-{used[number]}", depot, duty, trains[job].id, time))
        hauled = {row.train for row in rows}
        left_out = tuple(
            LeftOut(train.id, reason(self.instance, self._runs, train))
            for train in trains
            if train.id not in hauled
        )
        return DutyPlan(tuple(rows), left_out=left_out)

    def routes(self, plan: DutyPlan) -> list[Route]:
        """They may be infeasible. Rows with an unknown name are passed over."""
        trains = {train.id: number for number, train in enumerate(self.instance.trains)}
        depots = {depot.id: number for number, depot in enumerate(self.instance.depots)}
        work: dict[str, dict[int, list[Haul]]] = defaultdict(lambda: defaultdict(list))
        for row in sorted(plan.duties, key=lambda row: row.departure):
            if row.train in trains and row.depot in depots:
                work[row.locomotive][row.duty].append(row)
        routes = []
        for duties in work.values():
            jobs = [
                j for rows in duties.values() for j in (BREAK, *(trains[r.train] for r in rows))
            ]
            routes.append((depots[next(iter(duties.values()))[0].depot], jobs[1:]))
        return routes
