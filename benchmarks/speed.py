"""The engine's speed beside scikit-opt, DEAP and pymoo. Run nothing else meanwhile.

Each round measures everything once, in turn, and each ratio is the median over the rounds, so
that a noisy machine slows both sides of it alike. Exit status 1 means that a ratio missed.
"""

import array
import os
import random
import sys
import time
from collections.abc import Callable
from functools import cache
from statistics import median
from typing import Any

import click
import numpy as np
from common import data_folder, use_one_core

import metarail

SECONDS = 1.5
POPULATION, ANTS = 100, 25
EVERY_CHILD = {"population": POPULATION, "crossover_rate": 1, "rate": 1}
RATIOS = [  # one rate over another, and the least that it may be
    ("MAX-MIN, kroA100", "scikit-opt", 700),
    ("genetic, PMX", "DEAP", 30),
    ("genetic, order", "pymoo", 100),
    ("steps, pr1002", "steps, kroA100", 1 / 1.5),
    ("3-opt, two threads", "3-opt, one thread", 1.7),
]


@cache
def instance(name: str) -> metarail.Problem[Any, Any]:
    return metarail.load(data_folder() / "public/tsplib" / f"{name}.tsp")


def ours(name: str, recipe: str, threads: int = 1, **overrides: object) -> float:
    """Solutions per second over a whole run, its set-up and final check included."""
    result = metarail.solve(
        instance(name), recipe, overrides=overrides, time_limit=SECONDS, threads=threads, seed=1
    )
    return result.evaluations / result.seconds


def with_local_search(threads: int) -> float:
    result = metarail.solve(
        instance("pcb442"), "mmas-3-opt", iterations=200, threads=threads, seed=1
    )
    return result.evaluations / result.seconds


def per_second(work: Callable[[], int]) -> float:
    begin = time.perf_counter()
    return work() / (time.perf_counter() - begin)


def scikit_opt(distances: Any) -> float:
    np.int = int  # type: ignore[attr-defined]
    from sko.ACA import ACA_TSP

    def length(tour: Any) -> float:
        return float(distances[tour, np.roll(tour, 1)].sum())

    colony = ACA_TSP(length, len(distances), size_pop=ANTS, max_iter=10, distance_matrix=distances)
    return per_second(lambda: colony.run() and 10 * ANTS)


def deap(distances: Any) -> float:
    from deap import algorithms, base, creator, tools

    if not hasattr(creator, "Tour"):
        creator.create("Length", base.Fitness, weights=(-1.0,))
        creator.create("Tour", array.array, typecode="i", fitness=creator.Length)
    rows, size = distances.tolist(), len(distances)

    def length(tour: Any) -> tuple[float]:
        total, last = 0, tour[-1]
        for city in tour:
            total, last = total + rows[last][city], city
        return (total,)

    toolbox = base.Toolbox()
    toolbox.register("evaluate", length)
    toolbox.register("mate", tools.cxPartialyMatched)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.05)
    toolbox.register("select", tools.selTournament, tournsize=3)
    tours = [creator.Tour(random.sample(range(size), size)) for _ in range(POPULATION)]

    def evolve() -> int:
        _, log = algorithms.eaSimple(tours, toolbox, 0.7, 0.2, 400, verbose=False)
        return sum(log.select("nevals"))

    return per_second(evolve)


def pymoo(distances: Any) -> float:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize

    class Tours(Problem):
        def _evaluate(self, tours: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = distances[tours, np.roll(tours, 1, axis=1)].sum(axis=1)

    problem = Tours(n_var=len(distances), n_obj=1, xl=0, xu=len(distances) - 1, vtype=int)
    algorithm = GA(
        pop_size=POPULATION,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=False,
    )
    return per_second(
        lambda: minimize(problem, algorithm, ("n_gen", 100)).algorithm.evaluator.n_eval
    )


def one_round(distances: Any) -> dict[str, float]:
    rates = {"3-opt, one thread": with_local_search(1), "3-opt, two threads": with_local_search(2)}
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    use_one_core()
    rates["scikit-opt"] = scikit_opt(distances)
    rates["MAX-MIN, kroA100"] = ours("kroA100", "mmas", ants=ANTS)
    rates["steps, kroA100"] = 100 * rates["MAX-MIN, kroA100"]
    rates["steps, pr1002"] = 1002 * ours("pr1002", "mmas", ants=ANTS)
    rates["DEAP"] = deap(distances)
    rates["genetic, PMX"] = ours(
        "kroA100", "ga", crossover="pmx", mutation="swap-node", **EVERY_CHILD
    )
    rates["pymoo"] = pymoo(distances)
    rates["genetic, order"] = ours("kroA100", "ga", crossover="order", **EVERY_CHILD)
    if cores:
        os.sched_setaffinity(0, cores)
    return rates


@click.command(help=__doc__)
@click.option("--rounds", default=5)
def main(rounds: int) -> None:
    tours = instance("kroA100").permutation()
    distances = np.array([[tours.distance(a, b) for b in range(100)] for a in range(100)])
    measured = [one_round(distances) for _ in range(rounds)]
    for name in measured[0]:
        print(f"{name:<20}{median(rates[name] for rates in measured):>14,.0f} a second")
    missed = False
    for one, other, least in RATIOS:
        ratio = median(rates[one] / rates[other] for rates in measured)
        missed |= ratio < least
        mark = "MISS" if ratio < least else "ok"
        print(f"{mark:<5}{one} / {other}: {ratio:.2f}, at least {least:.3g}")
    sys.exit(missed)


if __name__ == "__main__":
    main()
