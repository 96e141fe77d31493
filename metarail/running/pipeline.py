"""Runs a recipe's stages in turn, each from the best plan so far."""

from math import inf

from metarail._core.clock import Halt, now
from metarail._core.random import derive_seed
from metarail.files import judge
from metarail.plans import Plan, Verdict
from metarail.problem import AnyProblem
from metarail.recipes.recipe import Recipe
from metarail.running.budget import Budget
from metarail.running.interruption import on_interrupt
from metarail.running.progress import Callback, OperatorCount, Progress
from metarail.running.result import Result
from metarail.running.stage import Outcome, Stage


class Pipeline:
    def __init__(
        self,
        problem: AnyProblem,
        recipe: Recipe,
        budget: Budget,
        begin: float,
        callback: Callback,
        start: Plan | None,
    ) -> None:
        self._problem, self._recipe, self._budget = problem, recipe, budget
        self._begin, self._callback = begin, callback
        self._plan = start
        self._verdict = None if start is None else judge(problem, start)
        self._outcomes: list[Outcome] = []
        self._bound = problem.lower_bound()
        self._halt = Halt()
        self._stopped = self._interrupted = False

    def run(
        self, seed: int, threads: int, callback_every: int, record: dict[str, object]
    ) -> Result:
        with on_interrupt(self._interrupt):
            for index in range(len(self._recipe.stages)):
                self._halt = Halt()
                if index and self._plan is not None and self._is_over():
                    break
                if self._stopped:
                    self._halt.set()
                self._run_stage(index, derive_seed(seed, index), threads, callback_every)
            return self._result(record)

    def _run_stage(self, index: int, seed: int, threads: int, callback_every: int) -> None:
        """Time that a stage leaves unused goes to the later ones; iterations do not."""
        stages = self._recipe.stages
        algorithm = stages[index]
        shares = [stage.share for stage in stages]
        budget = self._budget.portion(
            of_time=algorithm.share / sum(shares[index:]),
            of_iterations=algorithm.share / sum(shares),
            begin=now(),
        ).capped(algorithm.iterations, algorithm.stall)
        stage = Stage(
            self._problem,
            budget,
            seed,
            threads,
            self._plan,
            self._announce,
            callback_every,
            self._halt,
            self._outcomes[-1].samples if self._outcomes else (),
        )
        outcome = algorithm.run(stage)
        if outcome.plan is not None:
            verdict = judge(self._problem, outcome.plan)
            if self._verdict is None or _rank(verdict) < _rank(self._verdict):
                self._plan, self._verdict = outcome.plan, verdict
        if not callback_every:
            self._announce(outcome.iterations, inf)
        self._outcomes.append(outcome)

    def _interrupt(self) -> None:
        self._stopped = self._interrupted = True
        self._halt.set()

    def _is_over(self) -> bool:
        result = self._result({})
        reached = result.valid and result.cost <= self._budget.target
        return self._stopped or reached or result.optimal or now() >= self._budget.deadline

    def _announce(self, iterations: int, cost: float) -> bool:
        seconds, index = now() - self._begin, len(self._outcomes)
        fractions = []
        if self._budget.deadline < inf:
            fractions.append(seconds / max(self._budget.deadline - self._begin, 1e-9))
        if self._budget.iterations:
            done = iterations + sum(outcome.iterations for outcome in self._outcomes)
            fractions.append(done / self._budget.iterations)
        progress = Progress(
            seconds,
            index + 1,
            self._recipe.stages[index].kind,
            iterations,
            min(cost, self._verdict.cost if self._verdict else inf),
            min(max(fractions), 1) if fractions else None,
        )
        self._stopped |= bool(self._callback(progress))
        return self._stopped

    def _result(self, record: dict[str, object]) -> Result:
        history: list[tuple[float, float]] = []
        for time, cost in sorted(point for outcome in self._outcomes for point in outcome.history):
            if cost < (history[-1][1] if history else inf):
                history.append((time - self._begin, cost))
        return Result(
            problem=self._problem,
            plan=self._plan,
            verdict=self._verdict,
            bound=max([self._bound, *(outcome.bound for outcome in self._outcomes)]),
            run=record,
            seconds=now() - self._begin,
            iterations=sum(outcome.iterations for outcome in self._outcomes),
            evaluations=sum(outcome.evaluations for outcome in self._outcomes),
            history=tuple(history),
            operators=tuple(
                OperatorCount(number, *count)
                for number, outcome in enumerate(self._outcomes, start=1)
                for count in outcome.counts
            ),
            interrupted=self._interrupted,
        )


def _rank(verdict: Verdict) -> tuple[int, float]:
    return len(verdict.violations), verdict.cost
