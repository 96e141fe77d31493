"""`default` beside each paper's recipe and beside PyVRP, CP-SAT and HiGHS. Run nothing else.

Every run has a process of its own, one core and the same time, and our checker judges its plan.
WORDS choose the cases, by problem or by a part of the file's name.
"""

import csv
import importlib
import os
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import fmean

import click
from common import data_folder

import metarail

CONTESTANTS = {
    "timetable": ["default", "acs-ts", "HiGHS", "CP-SAT"],
    "switching": ["default", "competants-rnk", "HiGHS", "CP-SAT"],
    "locomotives": ["default", "hybrid-ga", "HiGHS"],
    "locomotives, as routing": ["default", "PyVRP"],
    "blocking": ["default", "elitist-as", "slope-scaling", "HiGHS"],
    "services": ["default", "ss-lmp", "ss-es-lmp", "HiGHS"],
}
MODELS = {"PyVRP": "pyvrp_model", "CP-SAT": "cpsat_models"}
HARD_CANAD = ("c37", "c45", "c57")


def tables_for(case: dict[str, str]) -> list[str]:
    problem, file = case["problem"], case["file"]
    if "canad" in file and not any(name in file for name in HARD_CANAD):
        return []
    routing = ["locomotives, as routing"] * ("vrptw" in file or "/day-" in file)
    return routing + [problem] * (problem in CONTESTANTS and "vrptw" not in file)


def contest(case: dict[str, str], who: str, seconds: float, seed: int, cores) -> float | None:
    """The cost of a valid plan."""
    core = cores.get()
    try:
        os.sched_setaffinity(0, {core})
        settings = dict(word.split("=") for word in case["with"].split())
        problem = metarail.load(data_folder() / case["file"], settings=settings)
        if who in MODELS:
            plan = importlib.import_module(MODELS[who]).solve(problem, seconds, seed)
        else:
            recipe = "exact" if who == "HiGHS" else who
            plan = metarail.solve(problem, recipe, time_limit=seconds, seed=seed, threads=1).plan
        verdict = plan and metarail.check(problem, plan)
        return verdict.cost if verdict and verdict.valid else None
    finally:
        cores.put(core)


def print_table(title: str, rows: list[tuple[dict[str, str], list[float | None]]]) -> None:
    names = CONTESTANTS[title]
    print(
        f"\n| {title} | best known | {' | '.join(names)} |",
        "| --- " * (2 + len(names)) + "|",
        sep="\n",
    )
    columns = []
    for case, costs in rows:
        best, name = float(case["best_known"]), case["file"].rpartition("/")[2].rpartition(".")[0]
        columns.append([None if cost is None else 100 * (cost / best - 1) for cost in costs])
        print(f"| {name} | {best:,.8g} | {' | '.join(map(percent, columns[-1]))} |")
    means = ("" if None in gaps else percent(fmean(gaps)) for gaps in zip(*columns, strict=True))
    print(f"| mean | | {' | '.join(means)} |")


def percent(gap: float | None) -> str:
    return "no plan" if gap is None else f"{round(gap, 2) + 0.0:+.2f}%"


@click.command(help=__doc__)
@click.argument("words", nargs=-1)
@click.option("--seconds", default=10.0)
@click.option("--seed", default=1)
def main(words: tuple[str, ...], seconds: float, seed: int) -> None:
    with (data_folder() / "targets.csv").open() as file:
        cases = [
            c
            for c in csv.DictReader(file)
            if any(w == c["problem"] or w in c["file"] for w in words or [""])
        ]
    spawning, available = get_context("spawn"), os.sched_getaffinity(0)
    with (
        spawning.Manager() as manager,
        ProcessPoolExecutor(len(available), spawning, max_tasks_per_child=1) as pool,
    ):
        cores, runs, tables = manager.Queue(), {}, defaultdict(list)
        for core in available:
            cores.put(core)
        for case in cases:
            for title in tables_for(case):
                tables[title].append(case)
                for who in CONTESTANTS[title]:
                    if (case["file"], who) not in runs:
                        runs[case["file"], who] = pool.submit(
                            contest, case, who, seconds, seed, cores
                        )
        for title, own in tables.items():
            print_table(
                title,
                [(c, [runs[c["file"], who].result() for who in CONTESTANTS[title]]) for c in own],
            )


if __name__ == "__main__":
    main()
