"""The `solve` function."""

import os
import secrets
from collections.abc import Mapping
from math import inf

from metarail._core.clock import now
from metarail.errors import InputError
from metarail.files import PathLike, require_valid
from metarail.plans import Plan
from metarail.problem import AnyProblem
from metarail.ranges import Range
from metarail.recipes.building import as_data
from metarail.recipes.overrides import overridden
from metarail.recipes.printing import toml_value
from metarail.recipes.recipe import find_recipe, require_usable
from metarail.registry import Registry, installed
from metarail.running.budget import Budget
from metarail.running.pipeline import Pipeline
from metarail.running.progress import Callback
from metarail.running.result import Result

_COUNT = Range(low=1, high=1e18)
_LIMITS = {
    "time_limit": Range(low=0, high=1e9),
    "iterations": _COUNT,
    "stall": _COUNT,
    "target": Range(low=0, high=1e300),
    "seed": Range(low=0),
    "threads": Range(low=1, high=1024),
    "callback_every": _COUNT,
}
_FRACTIONAL = ("time_limit", "target")


def solve(
    problem: AnyProblem,
    recipe: PathLike = "default",
    *,
    overrides: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    stall: int | None = None,
    target: float | None = None,
    start: Plan | None = None,
    seed: int | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
    callback_every: int | None = None,
    registry: Registry | None = None,
) -> Result:
    """Search for the cheapest plan with a named recipe or a .toml file.

    The search ends after `time_limit` seconds, after `iterations`, after `stall` iterations
    with no new best, or at the cost `target`, whichever comes first; with none of the first
    three, when it stalls. `overrides` change the recipe's parameters, as `--set` does.

    `callback` gets a Progress ten times a second, or else every `callback_every` iterations.
    Ctrl-C ends the search too: the result then has the best plan so far, and `interrupted`.
    """
    begin, registry = now(), registry or installed()
    seed = draw_seed(seed)
    threads = available_cores() if threads is None else threads
    limits = {"time_limit": time_limit, "iterations": iterations, "stall": stall, "target": target}
    given = {name: value for name, value in limits.items() if value is not None}
    _require_in_range({**given, "seed": seed, "threads": threads, "callback_every": callback_every})
    require_valid(problem)
    chosen = find_recipe(recipe, problem.name, registry)
    chosen = overridden(chosen, overrides or {}, registry.components)
    require_usable(chosen, problem, registry)
    record: dict[str, object] = {"recipe": chosen.name, "seed": seed, "threads": threads, **given}
    if overrides:
        record["set"] = [f"{key}={toml_value(as_data(v))}" for key, v in overrides.items()]
    deadline = inf if time_limit is None else begin + time_limit
    budget = Budget(deadline, iterations or 0, stall or 0, target or 0)
    pipeline = Pipeline(problem, chosen, budget, begin, callback or (lambda _: None), start)
    return pipeline.run(seed, threads, callback_every or 0, record)


def draw_seed(given: int | None) -> int:
    return secrets.randbelow(10**6) if given is None else given


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _require_in_range(options: Mapping[str, float | None]) -> None:
    for name, value in options.items():
        whole = name not in _FRACTIONAL
        if value is not None and (value not in _LIMITS[name] or (whole and value != int(value))):
            noun = "a whole number" if whole else "a number"
            raise InputError(f"{name} must be {noun} {_LIMITS[name]}, not {value}")
