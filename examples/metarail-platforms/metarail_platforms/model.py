import attrs

from metarail import Plan, Time, column


@attrs.frozen
class Settings:
    clearance: float = column("Minutes between two trains at a platform.", default=3, low=0)


@attrs.frozen
class Platform:
    id: str = column("Its name.", key=True)
    metres: float = column("Its length.", low=0)
    walk: float = column("Minutes from the concourse.", low=0)


@attrs.frozen
class Train:
    id: str = column("Its name.", key=True)
    arrival: Time = column("When it arrives.")
    departure: Time = column("When it leaves.", not_before="arrival")
    metres: float = column("Its length.", low=0)
    passengers: float = column("Who get on or off.", low=0)


@attrs.frozen
class Station:
    platforms: tuple[Platform, ...]
    trains: tuple[Train, ...]
    settings: Settings = Settings()


@attrs.frozen
class Stay:
    train: str = column("The train.")
    platform: str = column("Where it stands.")


@attrs.frozen
class PlatformPlan(Plan):
    stays: tuple[Stay, ...]
