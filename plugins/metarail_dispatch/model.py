"""A DISPLIB instance and its solutions, as tables. Trains and operations are numbered from 0."""

from typing import Any

import attrs

from metarail import Plan, column

LATEST = 2**32
DEAREST = 10**9


def moment(doc: str) -> Any:
    return column(doc, default=None, low=0, high=LATEST)


@attrs.frozen
class Operation:
    train: int = column("Its train.", key=True, low=0)
    operation: int = column("Its number within the train.", key=True, low=0)
    successors: tuple[int, ...] = column(
        "Those that may follow; empty for the last, the exit.", default=(), low=0
    )
    min_duration: int | None = moment("Its least time; empty for 0.")
    start_lb: int | None = moment("It starts no sooner.")
    start_ub: int | None = moment("And no later.")


@attrs.frozen
class Use:
    train: int = column("A train.", low=0)
    operation: int = column("Its operation.", low=0)
    resource: str = column("What that holds until the train's next operation starts.")
    release_time: int | None = moment("Others must then wait so long; empty for 0.")


@attrs.frozen
class Term:
    train: int = column("A train.", low=0)
    operation: int = column("Its operation, which costs if it is on the path.", low=0)
    threshold: int | None = moment("From this start time on; empty for 0.")
    coeff: int | None = column("For each unit of time beyond.", default=None, low=0, high=DEAREST)
    increment: int | None = column("And once.", default=None, low=0, high=DEAREST)


@attrs.frozen(kw_only=True)
class Instance:
    operations: tuple[Operation, ...]
    uses: tuple[Use, ...] = ()
    objective: tuple[Term, ...] = ()


@attrs.frozen
class Event:
    time: int = column("When it starts. The order of the rows matters.")
    train: int = column("The train.", subject=True)
    operation: int = column("Its operation.")


@attrs.frozen
class DispatchPlan(Plan):
    events: tuple[Event, ...]
    _stated_cost: int | None = attrs.field(default=None, eq=False)

    @property
    def stated_cost(self) -> int | None:
        """The objective_value of the DISPLIB file that it was read from."""
        return self._stated_cost


def train_name(train: int) -> str:
    return f"train {train}"
