"""The rules and the cost, in plain Python. The search shares none of this."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import fsum

from metarail import Verdict, Violation
from metarail_services.model import Instance, Service, ServicePlan
from metarail_services.operations import Operations

CAR_TOLERANCE = 1e-3


def check(instance: Instance, plan: ServicePlan) -> Verdict:
    done = Operations(instance, plan)
    violations = (*_services(plan, done), *_blocks(done), *_demands(plan, done), *_capacities(done))
    return Verdict(_costs(done), (*done.faults, *violations))


def _costs(done: Operations) -> dict[str, float]:
    instance, yards, loads = done.instance, done.yards, done.block_load
    transfers = [
        (yards[stretch.ride.start], loads[name])
        for name, block in done.blocks.items()
        for stretch in block.stretches[1:]
    ]
    car_km = fsum(cars * run.km for (_, _, run), cars in done.leg_load.items())
    return {
        "services": fsum(done.routes[service.route].cost for service in done.services),
        "blocks": fsum(yards[block.origin].block_cost for block in done.blocks.values()),
        "transfers": fsum(
            y.transfer_cost + cars * y.transfer_cost_per_car for y, cars in transfers
        ),
        "classification": fsum(n * yards[y].classify_cost for (y, _), n in done.sorting.items()),
        "car kilometres": instance.settings.car_km_cost * car_km,
        "car time": fsum(
            j.cars * instance.period_cost(j.demand) * (j.stages[-1].arrives - j.demand.ready)
            for j in done.journeys
        ),
    }


def _services(plan: ServicePlan, done: Operations) -> Iterator[Violation]:
    for service, count in Counter(plan.services).items():
        route, named = (
            done.routes.get(service.route),
            f"{service.route} in period {service.departure}",
        )
        if route is None:
            yield Violation("unknown route", f"there is no route {service.route}")
        elif service.departure not in (route.departures or range(done.cycle)):
            yield Violation("departure", f"{named} is not among its route's departures")
        if count > 1:
            yield Violation("service twice", f"{named} is listed {count} times")


def _blocks(done: Operations) -> Iterator[Violation]:
    running, most = set(done.services), done.instance.settings.max_transfers
    built: dict[object, str] = {}
    for name, block in done.blocks.items():
        for ride in (stretch.ride for stretch in block.stretches):
            if Service(ride.route, ride.departure) not in running:
                message = (
                    f"{name} rides {ride.route} of period {ride.departure}, which does not run"
                )
                yield Violation("no service", message, block.origin, block.leaves)
        if len(block.stretches) - 1 > most:
            message = f"{name} has {len(block.stretches) - 1} transfers, but may have {most}"
            yield Violation("transfers", message)
        if (twin := built.setdefault((*block.legs, block.stretches[-1].alights), name)) != name:
            yield Violation("block twice", f"{name} is the same as {twin}")


def _demands(plan: ServicePlan, done: Operations) -> Iterator[Violation]:
    carried: dict[str, float] = defaultdict(float)
    for (name, part), steps in done.parts.items():
        carried[name] += steps[0].cars
        if steps[0].cars <= 0 or any(step.cars != steps[0].cars for step in steps):
            yield Violation("cars", f"part {part} of {name} must keep the same cars, above 0")
        if any(step.classified not in range(done.cycle) for step in steps):
            yield Violation("period", f"part {part} of {name} is sorted in no period of the cycle")
    excused = {row.item for row in plan.left_out}
    for demand in done.instance.demands:
        cars = carried.pop(demand.id, 0)
        if abs(cars - demand.cars) > CAR_TOLERANCE and (
            cars > demand.cars or demand.id not in excused
        ):
            yield Violation(
                "carry all", f"{cars:g} of the {demand.cars:g} cars of {demand.id} travel"
            )
    for name in carried:
        yield Violation("unknown demand", f"there is no demand {name}")
    for journey in done.journeys:
        demand, last = journey.demand, journey.stages[-1]
        named, end = f"part {journey.part} of {demand.id}", last.block.stretches[-1].ride.end
        if end != demand.destination:
            yield Violation("path", f"{named} ends at {end}, not at {demand.destination}")
        if (late := last.arrives - demand.ready - demand.max_periods) > 0:
            message = f"{named} takes {late + demand.max_periods} periods, {late} too many"
            yield Violation("delivery time", message, end, last.arrives % done.cycle)


def _capacities(done: Operations) -> Iterator[Violation]:
    tracks = {(track.start, track.end): track.trains for track in done.instance.tracks}
    uses: list[tuple[str, str, float, float | None, str, int]] = []  # the last two: where and when
    for ((start, end), period), count in done.trains.items():
        what = f"trains from {start} to {end} in period {period}"
        uses.append(("track", what, count, tracks[start, end], start, period))
    for (yard, period), count in done.building.items():
        what = f"blocks being built at {yard} in period {period}"
        uses.append(("block tracks", what, count, done.yards[yard].block_tracks, yard, period))
    for (yard, period), cars in done.sorting.items():
        what = f"cars sorted at {yard} in period {period}"
        uses.append(("classification", what, cars, done.yards[yard].classify_cars, yard, period))
    for name, block in done.blocks.items():
        load = done.block_load[name], done.yards[block.origin].block_cars
        uses.append(("block length", f"cars in {name}", *load, block.origin, block.leaves))
    for (route, departure, run), cars in done.leg_load.items():
        what = f"cars on {route} of period {departure} from {run.leg.start}"
        place = run.leg.start, (departure + run.leaves) % done.cycle
        uses.append(("capacity", what, cars, done.routes[route].capacity, *place))
    for rule, what, amount, most, where, when in uses:
        if most is not None and amount > most + CAR_TOLERANCE:
            message = f"there are {amount:g} {what}, {amount - most:g} too many"
            yield Violation(rule, message, where, when)
