from metarail import LeftOut, Permutation, Solution
from metarail_platforms.model import PlatformPlan, Station, Stay


class Order(Permutation):
    """Each train in turn takes the nearest platform that is long enough and still free."""

    def __init__(self, station: Station) -> None:
        self.trains = trains = station.trains
        super().__init__(len(trains), times=[train.arrival for train in trains])
        self.platforms = sorted(station.platforms, key=lambda platform: platform.walk)
        self.fitting = [
            [k for k, p in enumerate(self.platforms) if p.metres >= t.metres] for t in trains
        ]
        gap = station.settings.clearance - 1e-6
        self.rivals = [
            [
                k
                for k, o in enumerate(trains)
                if max(t.arrival - o.departure, o.arrival - t.departure) < gap
            ]
            for t in trains
        ]
        # Leaving a train out must cost more than any walking.
        self.penalty = 1 + sum(t.passengers for t in trains) * sum(p.walk for p in self.platforms)

    def assign(self, solution: Solution) -> dict[int, int]:
        chosen: dict[int, int] = {}
        for train in solution.items:
            taken = {chosen.get(rival) for rival in self.rivals[train]}
            if free := [platform for platform in self.fitting[train] if platform not in taken]:
                chosen[train] = free[0]
        return chosen

    def cost(self, solution: Solution) -> float:
        chosen = self.assign(solution)
        walking = sum(self.trains[t].passengers * self.platforms[p].walk for t, p in chosen.items())
        return walking + self.penalty * (self.size - len(chosen))

    def plan(self, solution: Solution) -> PlatformPlan:
        chosen = dict(sorted(self.assign(solution).items()))
        stays = (Stay(self.trains[t].id, self.platforms[p].id) for t, p in chosen.items())
        left = (train.id for k, train in enumerate(self.trains) if k not in chosen)
        reason = "no platform that is long enough is free"
        return PlatformPlan(tuple(stays), left_out=tuple(LeftOut(name, reason) for name in left))
