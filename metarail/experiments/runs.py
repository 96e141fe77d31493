"""A study's runs with their gaps, and the tidy table of them."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf

import attrs

from metarail.experiments.jobs import Record
from metarail.experiments.study import Case, Variant, value_text

_MEASURES = ("optimal", "seconds", "iterations", "evaluations", "error")


@attrs.frozen
class Run:
    case: Case
    variant: Variant
    seed: int
    record: Record
    best: float | None = None

    @property
    def valid(self) -> bool:
        return bool(self.record.get("valid"))

    @property
    def gap(self) -> float | None:
        """None for a run with no valid plan."""
        return gap(self.record["cost"], self.best) if self.valid and self.best is not None else None


def gap(cost: float, best: float) -> float:
    """In percent of the best, or of 1 where that is 0."""
    return round(100 * (cost - best) / (best or 1), 7) + 0.0


def with_best(runs: Sequence[Run]) -> list[Run]:
    """An instance's best is the stated one, or else the lowest of any run."""
    lowest: dict[Case, float] = defaultdict(lambda: inf)
    for run in runs:
        if run.valid:
            lowest[run.case] = min(lowest[run.case], run.record["cost"])
    return [
        attrs.evolve(r, best=lowest.get(r.case) if r.case.best is None else r.case.best)
        for r in runs
    ]


def tidy_rows(runs: Sequence[Run]) -> list[dict[str, object]]:
    """All rows have the same columns, with None where one does not apply."""
    parameters = dict.fromkeys(name for run in runs for name in run.variant.point)
    components = dict.fromkeys(name for run in runs for name in run.record.get("costs", ()))
    return [
        {
            "instance": run.case.name,
            "problem": run.case.problem.name,
            "recipe": run.variant.name,
            "group": run.variant.group,
            **{f"set {name}": _cell(run.variant.point.get(name)) for name in parameters},
            "seed": run.seed,
            "valid": run.valid,
            "cost": run.record.get("cost"),
            "best": run.best,
            "gap": run.gap,
            **{name: run.record.get(name) for name in _MEASURES},
            **{f"cost of {name}": run.record.get("costs", {}).get(name) for name in components},
        }
        for run in runs
    ]


def _cell(value: object) -> object:
    return value_text(value) if isinstance(value, dict | list) else value
