"""A locomotives instance with no desired times and no rest, for PyVRP."""

from math import ceil, floor

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import metarail
from metarail_locomotives.problem import Locomotives

NO_LIMIT = 2**40


def solve(problem: Locomotives, seconds: float, seed: int) -> metarail.Plan | None:
    """Building the model is not timed. Its routes get our exact departures, which cannot hurt."""
    result = pyvrp.solve(_data(problem), MaxRuntime(seconds), seed=seed, collect_stats=False)
    if not result.is_feasible():
        return None
    routes = [(r.vehicle_type(), [a.idx for a in r if a.is_client()]) for r in result.best.routes()]
    rosters = problem.workspace()
    return rosters.plan(rosters.repaired(routes))


def _data(problem: Locomotives) -> pyvrp.ProblemData:
    """A train is a client that is entered at its origin and left at its destination.

    Every minute of a duty costs the waiting cost, and a running minute the difference.
    """
    instance, runs = problem.instance, problem.runs
    settings, depots, trains = instance.settings, instance.depots, instance.trains
    tick = 10 if settings.truncate_km == 1 else 100 if settings.waiting_cost else 1000
    unit = tick / (settings.waiting_cost or 1)
    tails = [depot.station for depot in depots] + [train.destination for train in trains]
    heads = [depot.station for depot in depots] + [train.origin for train in trains]
    lights = [[runs.light(tail, head) for head in heads] for tail in tails]
    km, minutes = (
        np.array([[getattr(r, a) for r in row] for row in lights]) for a in ("km", "minutes")
    )
    costs = unit * (
        settings.km_cost * km + (settings.running_cost - settings.waiting_cost) * minutes
    )
    matrices = np.rint(costs).astype(np.int64), np.ceil(tick * minutes - 1e-6).astype(np.int64)
    for matrix in matrices:
        np.fill_diagonal(matrix, 0)
    clients = [
        pyvrp.Client(
            len(depots) + number,
            delivery=[round(train.fuel)] if settings.tank else [],
            service_duration=ceil(tick * (runs.haul(train).minutes + settings.turnaround) - 1e-6),
            tw_early=ceil(tick * train.earliest),
            tw_late=floor(tick * train.last_departure),
        )
        for number, train in enumerate(trains)
    ]
    vehicles = [
        pyvrp.VehicleType(
            depot.locomotives or len(trains),
            [round(settings.tank)] if settings.tank else [],
            start_depot=number,
            end_depot=number,
            fixed_cost=round(unit * (settings.locomotive_cost + settings.duty_cost)),
            tw_early=ceil(tick * (depot.opens or 0)),
            tw_late=NO_LIMIT if depot.closes is None else floor(tick * depot.closes),
            shift_duration=floor(tick * settings.max_duty),
            unit_duration_cost=int(settings.waiting_cost > 0),
        )
        for number, depot in enumerate(depots)
    ]
    places = {station.id: station for station in instance.stations}
    locations = [pyvrp.Location(places[name].x or 0, places[name].y or 0) for name in heads]
    homes = [pyvrp.Depot(number) for number in range(len(depots))]
    return pyvrp.ProblemData(locations, clients, homes, vehicles, [matrices[0]], [matrices[1]])
