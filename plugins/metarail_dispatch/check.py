"""The rules and the cost, in plain Python. The search shares none of this."""

from collections import defaultdict
from collections.abc import Iterator

from metarail import Verdict, Violation
from metarail_dispatch.model import DispatchPlan, Event, train_name
from metarail_dispatch.trains import Step

Trains = list[list[Step]]


def journeys_of(trains: Trains, plan: DispatchPlan) -> dict[int, list[Event]]:
    """Each train's events. Those of an unknown operation are passed over."""
    journeys = defaultdict(list)
    for event in plan.events:
        if _exists(trains, event):
            journeys[event.train].append(event)
    return dict(journeys)


def _exists(trains: Trains, event: Event) -> bool:
    return 0 <= event.train < len(trains) and 0 <= event.operation < len(trains[event.train])


def cost_of(trains: Trains, events: list[Event]) -> int:
    return sum(trains[e.train][e.operation].cost(e.time) for e in events)


def check(trains: Trains, plan: DispatchPlan) -> Verdict:
    journeys, excused = journeys_of(trains, plan), {row.item for row in plan.left_out}
    violations = list(_sequence(trains, plan))
    for train, steps in enumerate(trains):
        if train in journeys:
            violations += _journey(steps, journeys[train])
        elif train_name(train) not in excused:
            violations.append(Violation("path", f"train {train} never starts"))
    cost = sum(cost_of(trains, events) for events in journeys.values())
    if plan.stated_cost not in (None, cost):
        message = f"the file states {plan.stated_cost}, but its events cost {cost}"
        violations.append(Violation("objective value", message))
    return Verdict({"delay": cost}, tuple(violations))


def _starts(event: Event) -> str:
    return f"train {event.train} starts operation {event.operation} at {event.time}"


def _journey(steps: list[Step], events: list[Event]) -> Iterator[Violation]:
    for last, event in zip([None, *events], events, strict=False):
        step = steps[event.operation]
        if event.time < step.earliest:
            yield Violation("bounds", f"{_starts(event)}, {step.earliest - event.time} too soon")
        if step.latest is not None and event.time > step.latest:
            yield Violation("bounds", f"{_starts(event)}, {event.time - step.latest} too late")
        if event.operation not in (steps[last.operation].successors if last else (0,)):
            wrong = f"no successor of {last.operation}" if last else "not its entry"
            yield Violation("path", f"{_starts(event)}, which is {wrong}")
        if last and (short := last.time + steps[last.operation].duration - event.time) > 0:
            message = f"{_starts(event)}, {short} before operation {last.operation} can end"
            yield Violation("duration", message)
    if events[-1].operation != len(steps) - 1:
        yield Violation("path", f"train {events[-1].train} never reaches its exit")


def _sequence(trains: Trains, plan: DispatchPlan) -> Iterator[Violation]:
    holding: dict[int, dict[str, int]] = defaultdict(dict)  # by train: its releases
    holders: dict[str, set[int]] = defaultdict(set)
    free_at: dict[str, dict[int, int]] = defaultdict(dict)  # by resource and train
    clock = 0
    for event in plan.events:
        if not _exists(trains, event):
            yield Violation(
                "unknown operation", f"{_starts(event)}, but there is no such operation"
            )
            continue
        if event.time < clock:
            yield Violation("order", f"{_starts(event)}, but is listed after an event at {clock}")
        clock, train = event.time, event.train
        for resource, release in holding[train].items():
            holders[resource].discard(train)
            free_at[resource][train] = max(free_at[resource].get(train, 0), clock + release)
        holding[train] = trains[train][event.operation].releases
        for resource in holding[train]:
            for other in sorted(holders[resource]):
                yield Violation(
                    "resource",
                    f"{_starts(event)}, while train {other} holds {resource}",
                    resource,
                    clock,
                )
            free_at[resource] = {t: time for t, time in free_at[resource].items() if time > clock}
            for other, time in free_at[resource].items():
                if other != train:
                    message = f"{time - clock} before train {other} has released {resource}"
                    yield Violation("release", f"{_starts(event)}, {message}", resource, clock)
            holders[resource].add(train)
