"""Light runs and hauls in plain Python, for the checker, the charts and the readers."""

import math

import attrs

from metarail import ShortestPaths
from metarail_locomotives.model import Instance, Station, Train

EARTH_KM = 6371.0088


@attrs.frozen
class Run:
    km: float
    minutes: float


def straight_km(one: Station, other: Station) -> float:
    if one.lat is None or other.lat is None:
        return math.hypot((one.x or 0) - (other.x or 0), (one.y or 0) - (other.y or 0))
    here, there = math.radians(one.lat), math.radians(other.lat)
    east = math.radians((other.lon or 0) - (one.lon or 0))
    haversine = math.sin((there - here) / 2) ** 2
    haversine += math.cos(here) * math.cos(there) * math.sin(east / 2) ** 2
    return 2 * EARTH_KM * math.asin(math.sqrt(min(haversine, 1)))


class Runs:
    """Each method gives None where no path leads."""

    def __init__(self, instance: Instance) -> None:
        self._settings = settings = instance.settings
        self._stations = {station.id: station for station in instance.stations}
        arcs = []
        for link in instance.links:
            minutes = 60 * link.km / settings.kmh if link.minutes is None else link.minutes
            arcs += [(link.start, link.end, link.km, minutes)]
            arcs += [(link.end, link.start, link.km, minutes)]
        self._paths = ShortestPaths(arcs) if arcs else None

    def light(self, start: str, end: str) -> Run | None:
        if self._paths:
            way = self._paths.way(start, end)
            return Run(way.length, way.minutes) if way else None
        km = self._settings.detour * straight_km(self._stations[start], self._stations[end])
        if self._settings.truncate_km is not None:
            scale = 10**self._settings.truncate_km
            km = math.floor(km * scale + 1e-9) / scale
        return Run(km, 60 * km / self._settings.kmh)

    def haul(self, train: Train) -> Run | None:
        light = self.light(train.origin, train.destination)
        if light is None:
            return None
        km = light.km if train.km is None else train.km
        return Run(km, light.minutes if train.minutes is None else train.minutes)

    def stations_along(self, start: str, end: str) -> list[str]:
        return self._paths.places(start, end) if self._paths else [start, end]
