from metarail_dispatch._layout import Layout

class Schedule:
    def __init__(self, layout: Layout) -> None: ...
