from collections.abc import Iterable

class Graph:
    def __init__(self, size: int, arcs: Iterable[tuple[int, int, float, float]]) -> None: ...
