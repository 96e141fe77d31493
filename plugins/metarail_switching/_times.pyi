from metarail_switching._yard import Yard

class Times:
    def __init__(self, yard: Yard) -> None: ...
