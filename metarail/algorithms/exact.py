"""Solving a problem's integer program."""

from concurrent.futures import ThreadPoolExecutor
from math import inf

import attrs

from metarail import mip
from metarail._core.clock import now
from metarail.algorithms.base import Algorithm
from metarail.program import HaltedError
from metarail.running.stage import Outcome, Stage


@attrs.frozen(kw_only=True)
class Exact(Algorithm):
    """HiGHS solves the problem's integer program; an iteration is a node of its tree."""

    kind, needs = "exact", ("integer_program",)

    def run(self, stage: Stage) -> Outcome:
        outcome = Outcome()

        def status() -> tuple[int, float]:
            return outcome.iterations, outcome.history[-1][1] if outcome.history else inf

        with ThreadPoolExecutor(1) as pool:
            stage.supervise([pool.submit(_solve, stage, outcome)], status)
        return outcome


def _solve(stage: Stage, outcome: Outcome) -> None:
    budget, program = stage.budget, stage.problem.integer_program()
    program.halt = stage.halt
    outcome.plan = stage.start or program.first_plan()
    if outcome.plan is not None:
        outcome.history.append((now(), stage.problem.check(outcome.plan).cost))
    improved_at = 0

    def watch(findings: mip.Findings) -> None:
        nonlocal improved_at
        outcome.iterations = findings.nodes
        if findings.cost < (outcome.history[-1][1] if outcome.history else inf):
            outcome.history.append((now(), findings.cost))
            improved_at = findings.nodes
        if findings.cost <= budget.target or 0 < budget.stall <= findings.nodes - improved_at:
            stage.halt.set()

    try:
        program.build(outcome.plan)
    except HaltedError:
        return
    findings = mip.solve(
        program.matrix, seed=stage.seed, nodes=budget.iterations, halt=stage.halt, watch=watch
    )
    if findings.values is not None:
        outcome.plan = program.plan(findings.values)
    # A model that is infeasible although we hold a plan has met rounding trouble.
    outcome.bound = -inf if outcome.plan is not None and findings.bound == inf else findings.bound


COMPONENTS = (Exact,)
