from metarail_dispatch._schedule import Schedule

class PathFinder:
    def __init__(self, schedule: Schedule) -> None: ...
