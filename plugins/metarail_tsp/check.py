"""The rule and the cost, in plain Python. The search shares none of this."""

import math
from collections import Counter

from metarail import Verdict, Violation
from metarail_tsp.model import Instance, TourPlan

TSPLIB_PI = 3.141592
TSPLIB_EARTH_KM = 6378.388


def distance(instance: Instance, start: int, end: int) -> float:
    one, other = instance.cities[start], instance.cities[end]
    if start == end:
        return 0
    if one.distances:
        return one.distances[end]
    x, y, other_x, other_y = (one.x or 0, one.y or 0, other.x or 0, other.y or 0)
    squared = (x - other_x) ** 2 + (y - other_y) ** 2
    match instance.settings.metric:
        case "EUC_2D":
            return math.floor(math.sqrt(squared) + 0.5)
        case "CEIL_2D":
            return math.ceil(math.sqrt(squared))
        case "ATT":
            return math.ceil(math.sqrt(squared / 10))
        case "GEO":
            return _on_the_globe(*map(_radians, (x, y, other_x, other_y)))
    return math.sqrt(squared)


def _radians(degrees_and_minutes: float) -> float:
    degrees = int(degrees_and_minutes)
    return TSPLIB_PI * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180


def _on_the_globe(lat: float, lon: float, other_lat: float, other_lon: float) -> float:
    east = math.cos(lon - other_lon)
    cosine = ((1 + east) * math.cos(lat - other_lat) - (1 - east) * math.cos(lat + other_lat)) / 2
    return int(TSPLIB_EARTH_KM * math.acos(max(-1, min(cosine, 1))) + 1)


def legs_of(instance: Instance, plan: TourPlan) -> list[tuple[int, int]]:
    """The closed tour's legs between known cities, by their positions in the table."""
    position = {city.id: index for index, city in enumerate(instance.cities)}
    order = [position[visit.city] for visit in plan.tour if visit.city in position]
    return list(zip(order, order[1:] + order[:1], strict=True))


def check(instance: Instance, plan: TourPlan) -> Verdict:
    visits = Counter(visit.city for visit in plan.tour)
    violations = [
        Violation("visit once", f"city {city.id} is visited {count} times", city.id)
        for city in instance.cities
        if (count := visits.pop(city.id, 0)) != 1
    ]
    violations += [Violation("unknown city", f"there is no city {name}") for name in visits]
    length = math.fsum(distance(instance, *leg) for leg in legs_of(instance, plan))
    return Verdict({"travel": length}, tuple(violations))
