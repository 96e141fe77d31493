"""The plain encoding beside the compiled one, on the same search."""

from statistics import median

import metarail
from metarail_platforms.order import Order
from metarail_platforms.problem import Platforms


class PlainPlatforms(Platforms):
    def permutation(self) -> metarail.Permutation:
        return Order(self.instance)


def rate(problem: Platforms, threads: int) -> float:
    result = metarail.solve(problem, time_limit=1, seed=1, threads=threads)
    return result.evaluations / result.seconds


if __name__ == "__main__":
    station = metarail.generate(Platforms, 1).instance
    for threads in (1, 2):
        rounds = [
            (rate(PlainPlatforms(station), threads), rate(Platforms(station), threads))
            for _ in range(3)
        ]
        plain, compiled = map(median, zip(*rounds, strict=True))
        print(
            f"{threads} threads: {plain:,.0f} and {compiled:,.0f} moves a second",
            f"({compiled / plain:.0f} times)",
        )
