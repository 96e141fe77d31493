"""A plan and its run in words, for the terminal and the report alike."""

import shlex
from collections.abc import Mapping
from math import inf

from metarail.plans import Plan, Verdict
from metarail.problem import AnyProblem
from metarail.running.result import Result


def amount(number: float) -> str:
    """A cost to about eight digits, and never in exponent form."""
    decimals = max(0, min(6, 8 - len(f"{abs(number):.0f}")))
    text = f"{round(number, decimals) + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def headline(verdict: Verdict, result: Result | None = None) -> str:
    cost = f"cost {amount(verdict.cost)}"
    if not verdict.valid:
        return f"Not a valid plan: {counted(len(verdict.violations), 'violation')}, {cost}"
    if result and result.optimal:
        return f"Valid plan, {cost}: proven optimal"
    if result and result.bound > 0:
        gap = 100 * (verdict.cost - result.bound) / verdict.cost
        return f"Valid plan, {cost}: no plan costs under {amount(result.bound)} (gap {gap:.2f}%)"
    return f"Valid plan, {cost}"


def no_plan(result: Result) -> str:
    if result.bound == inf:
        return "No valid plan exists: that is proven."
    return "No plan was found. Allow more time, or try another recipe."


def plan_lines(problem: AnyProblem, plan: Plan, verdict: Verdict) -> list[tuple[str, str]]:
    costs = [(f"Cost of {name}", amount(cost)) for name, cost in verdict.costs.items()]
    return [*costs, *problem.facts(plan).items()]


def search_line(result: Result) -> str:
    run = result.run
    return (
        f"{run['recipe']}, seed {run['seed']}, {counted(int(str(run['threads'])), 'thread')},"
        f" {counted(result.iterations, 'iteration')} in {result.seconds:.1f} s"
    )


def command_line(instance: object, run: Mapping[str, object]) -> str:
    """The command that a run's record stands for."""
    words = ["metarail", "solve", str(instance)]
    for name, value in run.items():
        for item in value if isinstance(value, list) else [value]:
            words += [f"--{name.replace('_', '-')}", str(item)]
    return shlex.join(words)


def verdict_data(problem: AnyProblem, verdict: Verdict | None) -> dict[str, object]:
    """The part of a JSON summary that the checker gives."""
    violations = verdict.violations if verdict else ()
    return {
        "problem": problem.name,
        "valid": bool(verdict and verdict.valid),
        "cost": verdict.cost if verdict else None,
        "costs": verdict.costs if verdict else {},
        "violations": [{"rule": v.rule, "message": v.message} for v in violations],
    }
