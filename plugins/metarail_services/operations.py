"""A plan's rows put together as trains, blocks and journeys, in plain Python."""

from collections import defaultdict
from itertools import pairwise

import attrs

from metarail import Violation
from metarail_services.model import Demand, Instance, Leg, Ride, ServicePlan, Step


@attrs.frozen
class Run:
    """A leg of a route. Its periods count from the service's departure."""

    leg: Leg
    leaves: int
    km: float

    @property
    def arrives(self) -> int:
        return self.leaves + self.leg.periods

    @property
    def tracks(self) -> list[tuple[str, str]]:
        return list(pairwise((self.leg.start, *self.leg.via, self.leg.end)))


@attrs.frozen
class Stretch:
    """A block's ride. Its periods count from the block's own departure."""

    ride: Ride
    boards: int
    alights: int
    runs: list[Run]


@attrs.frozen
class Block:
    name: str
    leaves: int
    stretches: list[Stretch]

    @property
    def origin(self) -> str:
        return self.stretches[0].ride.start

    @property
    def legs(self) -> list[tuple[str, int, Run]]:
        return [(s.ride.route, s.ride.departure, run) for s in self.stretches for run in s.runs]


@attrs.frozen
class Stage:
    """A part's time with one block. Periods count on from `ready`, past the end of the cycle."""

    block: Block
    sorted_at: int
    leaves: int

    @property
    def arrives(self) -> int:
        return self.leaves + self.block.stretches[-1].alights


@attrs.frozen
class Journey:
    demand: Demand
    part: int
    cars: float
    stages: list[Stage]


class Operations:
    """Rows that cannot be followed are listed in `faults`, and count for nothing."""

    def __init__(self, instance: Instance, plan: ServicePlan) -> None:
        self.instance, self.cycle = instance, instance.settings.periods
        self.yards = {yard.id: yard for yard in instance.yards}
        self.routes = {route.id: route for route in instance.routes}
        self.faults: list[Violation] = []
        km = {(track.start, track.end): track.km for track in instance.tracks}
        self.runs: dict[str, list[Run]] = defaultdict(list)
        for leg in instance.legs:
            runs = self.runs[leg.route]
            length = sum(km[track] for track in pairwise((leg.start, *leg.via, leg.end)))
            runs.append(Run(leg, runs[-1].arrives + 1 if runs else 0, length))
        self.services = list(dict.fromkeys(s for s in plan.services if s.route in self.routes))
        rides: dict[str, list[Ride]] = defaultdict(list)
        for ride in plan.blocks:
            rides[ride.block].append(ride)
        self.blocks = {name: b for name, own in rides.items() if (b := self._block(name, own))}
        self.parts: dict[tuple[str, int], list[Step]] = defaultdict(list)
        for step in plan.itineraries:
            self.parts[step.demand, step.part].append(step)
        demands = {demand.id: demand for demand in instance.demands}
        known = (
            (demands[name], steps) for (name, _), steps in self.parts.items() if name in demands
        )
        self.journeys = [j for demand, steps in known if (j := self._journey(demand, steps))]
        self._tally()

    def _block(self, name: str, rides: list[Ride]) -> Block | None:
        stretches: list[Stretch] = []
        leaves = 0
        for ride in rides:
            runs = self.runs.get(ride.route, [])
            starts, ends = [run.leg.start for run in runs], [run.leg.end for run in runs]
            first = starts.index(ride.start) if ride.start in starts else len(runs)
            taken = runs[first : ends.index(ride.end) + 1] if ride.end in ends else []
            if not taken or (stretches and stretches[-1].ride.end != ride.start):
                message = f"{name} cannot ride {ride.route} from {ride.start} to {ride.end}"
                self.faults.append(Violation("block path", message))
                return None
            passing, boards = ride.departure + taken[0].leaves, 0
            if stretches:
                ready = stretches[-1].alights + 1
                boards = ready + (passing - leaves - ready) % self.cycle
            else:
                leaves = passing % self.cycle
            stretches.append(
                Stretch(ride, boards, boards + taken[-1].arrives - taken[0].leaves, taken)
            )
        return Block(name, leaves, stretches)

    def _journey(self, demand: Demand, steps: list[Step]) -> Journey | None:
        stages, place, now = [], demand.origin, demand.ready
        for step in steps:
            block = self.blocks.get(step.block)
            if block is None or block.origin != place:
                message = (
                    f"part {step.part} of {demand.id} is at {place}, but no block {step.block} is"
                )
                self.faults.append(Violation("path", message))
                return None
            sorted_at = now + (step.classified - now) % self.cycle
            stages.append(
                Stage(block, sorted_at, sorted_at + 1 + (block.leaves - sorted_at - 1) % self.cycle)
            )
            place, now = block.stretches[-1].ride.end, stages[-1].arrives
        return Journey(demand, steps[0].part, steps[0].cars, stages)

    def _tally(self) -> None:
        self.trains: dict[tuple[tuple[str, str], int], int] = defaultdict(
            int
        )  # by track and period
        self.building: dict[tuple[str, int], int] = defaultdict(int)  # by yard and period
        self.sorting: dict[tuple[str, int], float] = defaultdict(float)
        self.block_load: dict[str, float] = defaultdict(float)
        self.leg_load: dict[tuple[str, int, Run], float] = defaultdict(float)
        for service in self.services:
            for run in self.runs[service.route]:
                for period in range(run.leaves, run.arrives):
                    for track in run.tracks:
                        self.trains[track, (service.departure + period) % self.cycle] += 1
        for journey in self.journeys:
            for stage in journey.stages:
                self.sorting[stage.block.origin, stage.sorted_at % self.cycle] += journey.cars
                self.block_load[stage.block.name] += journey.cars
        for block in self.blocks.values():
            for before in range(1, self.instance.settings.build_periods + 1):
                self.building[block.origin, (block.leaves - before) % self.cycle] += 1
            for leg in block.legs:
                self.leg_load[leg] += self.block_load[block.name]
