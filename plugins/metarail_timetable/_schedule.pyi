from metarail_timetable._line import Line

class Schedule:
    def __init__(self, line: Line) -> None: ...
