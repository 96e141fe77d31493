"""A terminal like the paper's RRT1: thirteen zones of parallel tracks between two throats."""

import random

from metarail_switching.model import Link, Track

UNLOADERS = ("DL1", "DL2", "DL3", "DL4")
ZONES = ("RCV", "SPL", *UNLOADERS, "ISP", "CLN", "RPC", "HPY", "CLA", "BLD", "RPE")
LIMITS_KMH = {"HPY": 8, "RPC": 10, "RPE": 10, "CLN": 12}
# From one zone's far throat to the next one's near throat. Only the hump is one-way.
CONNECTIONS = (
    ("RCV", "SPL"),
    *(("SPL", unloader) for unloader in UNLOADERS),
    *((unloader, "ISP") for unloader in UNLOADERS),
    *(("ISP", "CLN"), ("ISP", "RPC"), ("ISP", "HPY"), ("CLN", "HPY"), ("RPC", "HPY")),
    *(("HPY", "CLA"), ("CLA", "BLD"), ("BLD", "RCV"), ("RCV", "RPE")),
)


def terminal(per_zone: int, draw: random.Random) -> tuple[tuple[Track, ...], tuple[Link, ...]]:
    tracks, links = [], []
    for zone in ZONES:
        throats = f"{zone} in", f"{zone} out"
        tracks += [Track(throat, 10 * draw.randint(8, 25), zone) for throat in throats]
        for number in range(1, per_zone + 1):
            name = f"{zone} {number}"
            tracks.append(Track(name, 10 * draw.randint(25, 60), zone, LIMITS_KMH.get(zone)))
            links += [Link(throats[0], name), Link(name, throats[1])]
    links += [Link(f"{a} out", f"{b} in", one_way=a == "HPY") for a, b in CONNECTIONS]
    return tuple(tracks), tuple(links)
