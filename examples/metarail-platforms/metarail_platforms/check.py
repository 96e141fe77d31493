from itertools import combinations

from metarail import Verdict, Violation
from metarail_platforms.model import PlatformPlan, Station


def check(station: Station, plan: PlatformPlan) -> Verdict:
    trains, platforms = {t.id: t for t in station.trains}, {p.id: p for p in station.platforms}
    listed = [stay.train for stay in plan.stays] + [row.item for row in plan.left_out]
    if sorted(listed) != sorted(trains) or any(s.platform not in platforms for s in plan.stays):
        return Verdict({}, (Violation("once", "each train needs one of the platforms"),))
    stays = [(trains[stay.train], platforms[stay.platform]) for stay in plan.stays]
    broken = [
        Violation("length", f"{t.id} is longer than {p.id}")
        for t, p in stays
        if t.metres > p.metres
    ]
    for (one, here), (other, there) in combinations(stays, 2):
        apart = max(one.arrival - other.departure, other.arrival - one.departure)
        if here == there and apart < station.settings.clearance - 1e-5:
            broken.append(Violation("clearance", f"{one.id} and {other.id} meet at {here.id}"))
    return Verdict({"walking": sum(t.passengers * p.walk for t, p in stays)}, tuple(broken))
