import csv
from pathlib import Path

STUDY = """
instances = ["a.json", { generate = "tsp", seeds = [1, 2], set = { cities = 40 } }]
recipes = ["ga", { recipe = "mmas", name = "=ants", grid = { choice.beta = [0, 3] } }]
seeds = [1, 2]
iterations = %d
"""
TUNING = """
instances = [{ generate = "tsp", seeds = [1, 2, 3], set = { cities = 30 } }]
recipes = [{ recipe = "mmas", set = { beta = %d } }]
iterations = 10
tune = { trials = 8, parameters = ["%s"] }
"""


def results(folder):
    with Path(folder, "runs.csv").open(encoding="utf-8-sig") as file:
        return [{k: v for k, v in row.items() if k != "seconds"} for row in csv.DictReader(file)]


def finished(folder):
    path = Path(folder, "runs.jsonl")
    return path.read_text().count("\n") if path.exists() else 0
