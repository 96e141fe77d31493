from metarail import Permutation
from metarail_platforms.order import Order

class CompiledOrder(Permutation):
    def __init__(self, plain: Order) -> None: ...
