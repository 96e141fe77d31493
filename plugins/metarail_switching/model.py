"""The tables of a switching instance and of its plans."""

from typing import Any

import attrs

from metarail import Plan, Time, column

LATEST = 1e6
SLOWEST, FASTEST = 1e-2, 1e4


@attrs.frozen(kw_only=True)
class Settings:
    start: Time = column("When the shift begins.", default=0, low=0, high=LATEST)
    end: Time = column("No delivery is later.", low=0, high=LATEST)
    light_kmh: float = column("An engine's speed alone.", low=SLOWEST, high=FASTEST)
    loaded_kmh: float = column("Its speed with cars.", low=SLOWEST, high=FASTEST)
    coupling: float = column("Minutes at a pickup.", default=0, low=0, high=LATEST)
    uncoupling: float = column("Minutes at a delivery.", default=0, low=0, high=LATEST)
    fixed_weight: float = column("The cost of using all engines.", default=0.8, low=0, high=1e9)
    distance_weight: float = column("The cost of reference_km.", default=1, low=0, high=1e9)
    reference_km: float | None = column(
        "Empty for the engines' mean light speed × the shift's hours.", default=None, low=1e-6
    )


@attrs.frozen
class Track:
    id: str = column("Its name.", key=True)
    length_m: float = column("Its length; 0 for a switch.", low=0, high=1e7)
    zone: str | None = column("Its part of the yard, for the map.", default=None)
    max_kmh: float | None = column("Its speed limit.", default=None, low=SLOWEST)


@attrs.frozen
class Link:
    start: str = column("A track.", name="from", refers_to="tracks")
    end: str = column("A track next to it.", name="to", refers_to="tracks")
    one_way: bool = column("Whether the way back is barred.", default=False)


@attrs.frozen
class Engine:
    id: str = column("Its name.", key=True)
    track: str = column("Where it starts.", refers_to="tracks")
    max_tonnes: float = column("The heaviest cut that it moves.", low=0)
    available: Time | None = column("Empty for the start.", default=None, low=0, high=LATEST)
    light_kmh: float | None = column(
        "Empty for the setting.", default=None, low=SLOWEST, high=FASTEST
    )
    loaded_kmh: float | None = column(
        "Empty for the setting.", default=None, low=SLOWEST, high=FASTEST
    )


def moment(doc: str, not_before: str | None = None) -> Any:
    return column(doc, default=None, not_before=not_before, low=-LATEST, high=LATEST)


@attrs.frozen
class Order:
    id: str = column("Its name.", key=True)
    origin: str = column("Where the cut of cars stands.", name="from", refers_to="tracks")
    destination: str = column("Where it goes.", name="to", refers_to="tracks")
    tonnes: float = column("Its weight.", low=0)
    pickup_earliest: Time | None = moment("Coupling begins no sooner.")
    pickup_latest: Time | None = moment("And no later.", "pickup_earliest")
    delivery_earliest: Time | None = moment("Uncoupling begins no sooner.")
    delivery_latest: Time | None = moment("And no later.", "delivery_earliest")
    service: float = column("Further minutes on the way.", default=0, low=0, high=LATEST)
    after: tuple[str, ...] = column(
        "Orders that must be done before its pickup.", default=(), refers_to="orders"
    )


@attrs.frozen(kw_only=True)
class Instance:
    settings: Settings
    tracks: tuple[Track, ...]
    links: tuple[Link, ...]
    engines: tuple[Engine, ...]
    orders: tuple[Order, ...]

    def light_kmh(self, engine: Engine) -> float:
        return engine.light_kmh or self.settings.light_kmh

    def loaded_kmh(self, engine: Engine) -> float:
        return engine.loaded_kmh or self.settings.loaded_kmh

    def available(self, engine: Engine) -> float:
        return max(self.settings.start, engine.available or 0)

    @property
    def engine_cost(self) -> float:
        return self.settings.fixed_weight / max(len(self.engines), 1)

    @property
    def reference_km(self) -> float:
        speeds = list(map(self.light_kmh, self.engines)) or [self.settings.light_kmh]
        hours = (self.settings.end - self.settings.start) / 60
        return self.settings.reference_km or sum(speeds) / len(speeds) * hours


@attrs.frozen
class Move:
    engine: str = column("Who does it.")
    order: str = column("The order.", subject=True)
    pickup: Time = column("When coupling begins.")
    delivery: Time = column("When uncoupling begins.")


@attrs.frozen
class ShiftPlan(Plan):
    moves: tuple[Move, ...]
