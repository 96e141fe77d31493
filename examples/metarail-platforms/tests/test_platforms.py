from itertools import product

import pytest
from hypothesis import given

import metarail
from metarail.testing import Conformance, permutations
from metarail_platforms.model import PlatformPlan, Stay
from metarail_platforms.order import Order
from metarail_platforms.problem import Platforms

BUSY = metarail.generate(Platforms, 1, {"trains": 25, "platforms": 4})


class TestConformance(Conformance):
    problem = Platforms


@given(permutations(25))
def test_the_compiled_cost_is_the_plain_one(items):
    solution = metarail.Solution(items)
    assert BUSY.permutation().cost(solution) == pytest.approx(Order(BUSY.instance).cost(solution))


def test_the_search_finds_the_best_of_all_assignments():
    problem = metarail.example(Platforms)
    station = problem.instance
    choices = [[Stay(train.id, p.id) for p in station.platforms] for train in station.trains]
    verdicts = (problem.check(PlatformPlan(stays)) for stays in product(*choices))
    best = min(verdict.cost for verdict in verdicts if verdict.valid)
    assert metarail.solve(problem, iterations=5000, seed=1).cost == best
