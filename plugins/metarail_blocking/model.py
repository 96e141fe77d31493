"""The tables of a blocking instance and of its plans."""

import attrs

from metarail import Plan, column

DEAREST = 1e12
MOST_CARS = 1e8
LONGEST = 1e8


@attrs.frozen
class Settings:
    splittable: bool = column("Whether a demand may travel in several parts.", default=False)
    kmh: float = column("For a track map: the trains' speed.", default=50, low=1e-2)
    train_cars: float = column("The cars on a run.", default=80, low=1, high=MOST_CARS)
    train_cost: float = column("The cost of a run.", default=500, low=0, high=1e9)
    train_km_cost: float = column("And of each of its km.", default=8, low=0, high=1e6)
    car_km_cost: float = column("The cost of a car's km.", default=0.2, low=0, high=1e6)
    max_runs: int | None = column(
        "Of each train; empty for as many as needed.", default=None, low=1, high=10**6
    )
    blocks_per_train: int = column("The most on one train.", default=2, low=1, high=20)
    detour: float = column(
        "A train may be this times as long as the shortest way, to set off a block.",
        default=1.15,
        low=1,
    )
    set_off_minutes: float = column("Its stop for that.", default=30, low=0, high=1e6)
    destinations: int = column(
        "Trains are offered from a yard to so many of its busiest destinations.", default=25, low=0
    )


@attrs.frozen
class Yard:
    id: str = column("Its name.", key=True)
    max_blocks: int | None = column(
        "Blocks that it can build; empty for any.", default=None, low=0, high=10**9
    )
    handling_cost: float = column("For each car that boards here.", default=0, low=0, high=DEAREST)
    handling_minutes: float = column("And the time that takes.", default=0, low=0, high=LONGEST)


@attrs.frozen
class Track:
    start: str = column("A yard.", name="from", refers_to="yards")
    end: str = column("Another. A track runs both ways.", name="to", refers_to="yards")
    km: float = column("Its length.", low=0, high=1e5)


@attrs.frozen
class Train:
    id: str = column("The name of a train that may be run.", key=True)
    origin: str = column("Where it builds its blocks.", refers_to="yards")
    cost: float = column("Of a run.", low=0, high=DEAREST)
    capacity: float = column("Cars on a run.", low=0, high=1e12)
    max_runs: int = column("The most runs.", default=1, low=0, high=10**9)


@attrs.frozen
class Block:
    train: str = column("The train that carries it.", key=True, refers_to="trains")
    to: str = column("Where it is set off.", key=True, refers_to="yards")
    cost_per_car: float = column("Of the ride.", low=0, high=DEAREST)
    minutes: float = column("Of the ride.", default=0, low=0, high=LONGEST)


@attrs.frozen
class Demand:
    id: str = column("Its name.", key=True)
    origin: str = column("Where its cars are.", refers_to="yards")
    destination: str = column("Where they go.", refers_to="yards")
    cars: float = column("How many.", low=0, high=MOST_CARS)
    max_minutes: float | None = column("Its delivery time; empty for any.", default=None, low=0)


@attrs.frozen(kw_only=True)
class Instance:
    settings: Settings = Settings()
    yards: tuple[Yard, ...]
    tracks: tuple[Track, ...] = ()
    trains: tuple[Train, ...] = ()
    blocks: tuple[Block, ...] = ()
    demands: tuple[Demand, ...]


@attrs.frozen
class Running:
    train: str = column("A train that runs.")
    runs: int = column("How often.")


@attrs.frozen
class Ride:
    demand: str = column("The demand.")
    part: int = column("Its part. A part's rides are listed in travel order.")
    cars: float = column("The part's cars.")
    train: str = column("The train that they board.")
    to: str = column("Where they are set off.")


@attrs.frozen
class BlockingPlan(Plan):
    trains: tuple[Running, ...]
    itineraries: tuple[Ride, ...]
