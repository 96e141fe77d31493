"""The tables of a services instance and of its plans."""

import attrs

from metarail import Plan, column

DEAREST = 1e10
MOST_CARS = 1e8
MOST_PERIODS = 10_000


@attrs.frozen
class Settings:
    periods: int = column("Of the cycle.", low=1, high=MOST_PERIODS)
    build_periods: int = column(
        "A block holds a track for so long before it leaves.", default=1, low=0, high=MOST_PERIODS
    )
    max_transfers: int = column("A block's changes of service.", default=1, low=0, high=1000)
    car_km_cost: float = column("For each car and km.", default=0, low=0, high=1e6)
    car_period_cost: float = column("For each car and period.", default=0, low=0, high=DEAREST)
    period_minutes: float | None = column(
        "A period's length, to show clock times.", default=None, above=0, high=1e6
    )
    speeds: tuple[float, ...] = column(
        "For derived routes: km a period; empty for the longest track's.", default=(), low=1e-3
    )
    detour: float = column("A route is at most this times the shortest way.", default=1.2, low=1)
    max_tracks: int = column("The most tracks that it runs over.", default=3, low=1, high=12)
    max_stops: int = column("Its most stops on the way.", default=1, low=0, high=10)
    train_cars: float = column("Its capacity.", default=100, low=1, high=MOST_CARS)
    train_cost: float = column("Its cost.", default=250, low=0, high=1e9)
    train_km_cost: float = column(
        "And for each km at the lowest speed; more speed costs in proportion.",
        default=1.5,
        low=0,
        high=1e4,
    )


@attrs.frozen
class Yard:
    id: str = column("Its name.", key=True)
    classify_cars: float | None = column("Sorted in a period; empty for any.", default=None, low=0)
    block_tracks: int | None = column(
        "Blocks that it builds at once; empty for any.", default=None, low=0, high=10**9
    )
    block_cars: float | None = column("In one of its blocks; empty for any.", default=None, low=0)
    classify_cost: float = column("For each car sorted.", default=0, low=0, high=DEAREST)
    block_cost: float = column("For each block built.", default=0, low=0, high=DEAREST)
    transfer_cost: float = column("For each block that changes.", default=0, low=0, high=DEAREST)
    transfer_cost_per_car: float = column("And for its cars.", default=0, low=0, high=DEAREST)


@attrs.frozen
class Track:
    start: str = column("A yard.", name="from", key=True, refers_to="yards")
    end: str = column("Another. A track runs one way.", name="to", key=True, refers_to="yards")
    km: float = column("Its length.", low=0, high=1e5)
    trains: int | None = column("On it at once; empty for any.", default=None, low=0, high=10**9)


@attrs.frozen
class Route:
    id: str = column("Its name.", key=True)
    cost: float = column("Of each service on it.", low=0, high=DEAREST)
    capacity: float = column("Cars on each leg.", low=0, high=1e12)
    departures: tuple[int, ...] = column("The periods allowed; empty for all.", default=(), low=0)


@attrs.frozen
class Leg:
    route: str = column("Its route, whose legs are listed in order.", refers_to="routes")
    start: str = column("Where it begins.", name="from", refers_to="yards")
    end: str = column("The next stop.", name="to", refers_to="yards")
    periods: int = column("Its running time.", low=1, high=MOST_PERIODS)
    via: tuple[str, ...] = column("Yards passed without a stop.", default=(), refers_to="yards")


@attrs.frozen
class Demand:
    id: str = column("Its name.", key=True)
    origin: str = column("Where its cars appear.", refers_to="yards")
    destination: str = column("Where they go.", refers_to="yards")
    cars: float = column("How many, in each cycle.", low=0, high=MOST_CARS)
    ready: int = column("The period in which they appear.", low=0)
    max_periods: int = column("From then to their arrival.", low=0, high=10**9)
    car_period_cost: float | None = column(
        "Empty for the setting.", default=None, low=0, high=DEAREST
    )


@attrs.frozen(kw_only=True)
class Instance:
    settings: Settings
    yards: tuple[Yard, ...]
    tracks: tuple[Track, ...]
    routes: tuple[Route, ...] = ()
    legs: tuple[Leg, ...] = ()
    demands: tuple[Demand, ...]

    def period_cost(self, demand: Demand) -> float:
        own = demand.car_period_cost
        return self.settings.car_period_cost if own is None else own


@attrs.frozen
class Service:
    route: str = column("A route that is run.")
    departure: int = column("The period in which it leaves its first yard.")


@attrs.frozen
class Ride:
    block: str = column("The block. Its rides are listed in order.")
    route: str = column("The service's route.")
    departure: int = column("The service's departure from its first yard.")
    start: str = column("Where the block boards.", name="from")
    end: str = column("Where it is set off.", name="to")


@attrs.frozen
class Step:
    demand: str = column("The demand.")
    part: int = column("Its part. A part's blocks are listed in order.")
    cars: float = column("The part's cars.")
    classified: int = column("The period in which they are sorted into the block.")
    block: str = column("The block.")


@attrs.frozen
class ServicePlan(Plan):
    services: tuple[Service, ...]
    blocks: tuple[Ride, ...]
    itineraries: tuple[Step, ...]
