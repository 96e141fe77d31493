"""The tables of a timetable instance and of its plans."""

import attrs

from metarail import Plan, Time, column

# Within these, a double still tells times apart a hundred times finer than the checker does.
LATEST = 1e7
LONGEST = 1e5
SHORTEST_RUN = 1e-3


@attrs.frozen
class Settings:
    headway: float = column(
        "Minutes from one train leaving a track to the next entering it.", low=0, high=LONGEST
    )
    dwell: float = column(
        "Minutes that a train stands at a station between its ends.", default=0, low=0, high=LONGEST
    )
    overtaking: bool = column("Whether a train may pass another in its direction.", default=True)
    agency: str | None = column("For a GTFS export: who runs the trains.", default=None)
    agency_url: str | None = column("Its web address.", default=None)
    timezone: str | None = column("Such as Europe/Warsaw.", default=None)
    start_date: str | None = column("The first day on which they run, as 2027-01-31.", default=None)
    end_date: str | None = column("The last; empty for the first.", default=None)


@attrs.frozen
class Station:
    id: str = column("Its name. Stations are listed in line order.", key=True)
    km: float | None = column("Its place along the line, for the graph.", default=None)
    tracks: int | None = column("Trains that it holds at once; empty for any.", default=None, low=1)
    lat: float | None = column("Latitude.", default=None, low=-90, high=90)
    lon: float | None = column("Longitude.", default=None, low=-180, high=180)


@attrs.frozen
class Section:
    start: str = column("The station at one end.", name="from", key=True, refers_to="stations")
    end: str = column("The next station along.", name="to", key=True, refers_to="stations")
    tracks: int = column("1, or 2 for a track in each direction.", default=1, low=1, high=2)
    headway: float | None = column(
        "Its own headway; empty for the setting.", default=None, low=0, high=LONGEST
    )


@attrs.frozen
class Train:
    id: str = column("Its name.", key=True)
    origin: str = column("Where it starts.", refers_to="stations")
    destination: str = column("Where it ends.", refers_to="stations")
    train_class: str | None = column(
        "Whose run times and stops it has; empty for its own id.", name="class", default=None
    )
    ready: Time = column("Its earliest departure.", default=0, low=0, high=LATEST)
    weight: float = column("The cost of a minute of its delay.", default=1, low=0, high=1e9)


@attrs.frozen
class RunTime:
    train_class: str = column("A class, or a train that has none.", name="class", key=True)
    start: str = column("A station.", name="from", key=True, refers_to="stations")
    end: str = column("The next station along.", name="to", key=True, refers_to="stations")
    minutes: float = column(
        "The run; also the way back, unless that has its own row.", low=SHORTEST_RUN, high=LONGEST
    )


@attrs.frozen
class Stop:
    train_class: str = column("A class, or a train that has none.", name="class", key=True)
    station: str = column("Where it stops.", key=True, refers_to="stations")
    minutes: float | None = column(
        "Its least time there; empty for the dwell setting.", default=None, low=0, high=LONGEST
    )


@attrs.frozen
class Closure:
    first: str = column("The station at one end.", name="from", refers_to="stations")
    second: str = column("The next station along.", name="to", refers_to="stations")
    start: Time = column("When every track of the section closes.", low=0, high=LATEST)
    end: Time = column("When they open again.", not_before="start", low=0, high=LATEST)


@attrs.frozen(kw_only=True)
class Instance:
    settings: Settings
    stations: tuple[Station, ...]
    sections: tuple[Section, ...] = ()
    trains: tuple[Train, ...]
    run_times: tuple[RunTime, ...]
    stops: tuple[Stop, ...] = ()
    closures: tuple[Closure, ...] = ()


@attrs.frozen
class Call:
    train: str = column("The train. Its calls are listed in travel order.")
    station: str = column("Where it calls.")
    arrival: Time | None = column("Empty at the origin.", default=None)
    departure: Time | None = column("Empty at the destination.", default=None)


@attrs.frozen
class TimetablePlan(Plan):
    calls: tuple[Call, ...]
