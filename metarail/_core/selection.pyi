from collections.abc import Sequence

from metarail._core.random import Random

class Selection:
    def select(
        self, costs: Sequence[float], children: int, random: Random
    ) -> list[tuple[int, int]]: ...

class Tournament(Selection):
    def __init__(self, size: int) -> None: ...

class Roulette(Selection): ...

class MutationRate:
    def __init__(self, floor: float, span: float = 0) -> None: ...
    def rate(self, costs: Sequence[float]) -> float: ...
