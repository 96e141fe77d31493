from metarail import Constructor
from metarail_blocking._blocks import Blocks

class DemandByDemand(Constructor):
    def __init__(self, flows: Blocks, repairs: int) -> None: ...
