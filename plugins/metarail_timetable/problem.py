"""The timetable problem, and the encodings that it offers."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from metarail import Fault, IntegerProgram, Permutation, Problem, Verdict, Workspace, clock_time
from metarail_timetable._line import Line
from metarail_timetable._orders import TrainOrder
from metarail_timetable._search import Meets
from metarail_timetable.check import TOLERANCE, check, journeys_of
from metarail_timetable.exact import TimetableProgram
from metarail_timetable.faults import find_faults
from metarail_timetable.generate import TimetableGenerator
from metarail_timetable.model import Instance, TimetablePlan
from metarail_timetable.network import Network

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Timetable(Problem[Instance, TimetablePlan]):
    """Schedule trains on a single-track line with the least weighted delay."""

    name = "timetable"
    instance_type = Instance
    plan_type = TimetablePlan
    generator = TimetableGenerator
    example = Path(__file__).parent / "example"

    @cached_property
    def line(self) -> Line:
        return Line(Network(self.instance))

    def faults(self) -> Iterable[Fault]:
        return find_faults(self.instance)

    def check(self, plan: TimetablePlan) -> Verdict:
        return check(self.instance, plan)

    def facts(self, plan: TimetablePlan) -> dict[str, str]:
        journeys, _ = journeys_of(self.instance, plan)
        late = [journey for journey in journeys if journey.delay > TOLERANCE]
        facts = {"Trains": f"{len(journeys)}, of which {len(journeys) - len(late)} never wait"}
        if late:
            total, worst = sum(j.delay for j in late), max(late, key=lambda j: j.delay)
            facts["Delay"] = f"{total:,.1f} min in all, {total / len(journeys):,.1f} min a train"
            facts["Longest delay"] = f"{worst.delay:,.1f} min, for {worst.train.id}"
        if journeys:
            facts["Last arrival"] = clock_time(max(j.runs[-1].arrival for j in journeys))
        return facts

    def charts(self, plan: TimetablePlan) -> list["Figure"]:
        from metarail_timetable.charts import draw

        return draw(self.instance, plan)

    def permutation(self) -> Permutation:
        return TrainOrder(self.line)

    def workspace(self) -> Workspace:
        return Meets(self.line)

    def integer_program(self) -> IntegerProgram:
        return TimetableProgram(self.line)
