"""What a running search tells its caller."""

from collections.abc import Callable

import attrs


@attrs.frozen
class Progress:
    seconds: float  # since the run began
    stage: int  # from 1
    algorithm: str
    iterations: int  # of this stage, on its busiest island
    cost: float  # the best of the whole run; infinite before the first plan
    fraction: float | None  # of the run's budget; None where it has none


Callback = Callable[[Progress], bool | None]
"""Returns True to end the run. It is called in the thread that called `solve`."""


@attrs.frozen
class OperatorCount:
    stage: int
    name: str
    tries: int
    successes: int
