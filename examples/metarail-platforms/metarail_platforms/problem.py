from pathlib import Path

from metarail import Permutation, Problem, Verdict
from metarail_platforms._order import CompiledOrder
from metarail_platforms.check import check
from metarail_platforms.generate import StationGenerator
from metarail_platforms.model import PlatformPlan, Station
from metarail_platforms.order import Order


class Platforms(Problem[Station, PlatformPlan]):
    """Give each train a platform, so that passengers walk least."""

    name, instance_type, plan_type = "platforms", Station, PlatformPlan
    generator = StationGenerator
    example = Path(__file__).parent / "example"

    def check(self, plan: PlatformPlan) -> Verdict:
        return check(self.instance, plan)

    def permutation(self) -> Permutation:
        return CompiledOrder(Order(self.instance))
