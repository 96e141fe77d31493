from collections.abc import Sequence

from metarail._core.encoding import Encoding

class Permutation(Encoding):
    def __init__(
        self,
        size: int,
        *,
        cyclic: bool = False,
        symmetric: bool = False,
        has_distances: bool = False,
        times: Sequence[float] | None = None,
    ) -> None: ...
    @property
    def cyclic(self) -> bool: ...
    @property
    def symmetric(self) -> bool: ...
    @property
    def has_distances(self) -> bool: ...
    @property
    def has_times(self) -> bool: ...
    def distance(self, first: int, second: int) -> float: ...
    def neighbours(self, count: int) -> list[list[int]]: ...
