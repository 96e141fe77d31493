import random

import attrs

from metarail import Generator, parameter
from metarail_platforms.model import Platform, Station, Train


@attrs.frozen(kw_only=True)
class StationGenerator(Generator[Station]):
    platforms: int = parameter(8, "How many platforms.", low=1, high=1000)
    trains: int = parameter(120, "How many trains.", low=0, high=5000)

    def generate(self, seed: int) -> Station:
        """Each train is drawn at a platform that is free for it, so a valid plan exists."""
        draw = random.Random(seed)
        platforms = [
            Platform(f"P{k + 1}", draw.choice((220, 320, 420)), 1 + k / 2)
            for k in range(self.platforms)
        ]
        free_at, trains = dict.fromkeys(platforms, 300), []
        for number in range(self.trains):
            platform = min(platforms, key=lambda platform: free_at[platform])
            arrival = free_at[platform] + draw.randint(3, 40)
            free_at[platform] = arrival + draw.randint(2, 25)
            metres = draw.randint(80, int(platform.metres))
            trains.append(
                Train(f"T{number + 1}", arrival, free_at[platform], metres, draw.randint(20, 600))
            )
        return Station(tuple(platforms), tuple(trains))
