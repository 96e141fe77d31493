"""The timetable as a workspace, and the moves that change who waits for whom."""

cimport cython
from libc.math cimport INFINITY, isfinite, pow
from libcpp.vector cimport vector

from metarail._core.encoding cimport Solution
from metarail._core.operators cimport Move
from metarail._core.random cimport Random
from metarail._core.workspace cimport Workspace

from metarail_timetable._line cimport SLACK, Leg, Line
from metarail_timetable._paths cimport PathFinder
from metarail_timetable._schedule cimport Node, Schedule


cdef enum:
    NONE = -1


cdef struct Stretch:
    int first
    int end


@cython.final
cdef class Meets(Workspace):
    """A solution's values are the departures of all legs."""

    cdef Line line
    cdef Schedule schedule
    cdef PathFinder paths
    cdef Reroute own_move

    def __init__(self, Line line not None):
        super().__init__(line.train_count)
        self.line = line
        self.schedule = Schedule(line)
        self.paths = PathFinder(self.schedule)
        self.typical_change = line.mean_hold * line.mean_weight
        self.own_move = Reroute(self, 3, 1000, 0.5, 0.5, 3, 0.5, 2, 0.5)

    def plan(self, solution):
        return self.line.network.plan(solution.values)

    def encode(self, plan):
        return Solution(values=self.line.network.departures(plan))

    def validate(self, Solution solution not None):
        cdef double time
        if solution.c_values.size() != <size_t>self.line.leg_count:
            raise ValueError(f"a timetable has a departure for each of {self.line.leg_count} legs")
        for time in solution.c_values:
            if not isfinite(time):
                raise ValueError(f"a departure cannot be at {time}")

    cdef double c_cost(self, Solution solution) except -1 nogil:
        return self.line.cost_of(solution.c_values.data())

    cdef double c_build(self, Random random) except -1 nogil:
        cdef int train
        self.schedule.clear()
        for train in self.line.by_ready:
            self.paths.route_around(train)
        self.schedule.commit()
        return self.schedule.cost

    cdef double c_ruin_and_recreate(self, Random random, double limit) except -1 nogil:
        return self.own_move.c_apply(random, limit)

    cdef int c_commit(self) except -1 nogil:
        self.schedule.commit()
        return 0

    cdef int c_undo(self) except -1 nogil:
        self.schedule.undo()
        return 0

    cdef int c_snapshot(self, Solution solution) except -1 nogil:
        cdef int leg
        solution.c_values.resize(self.line.leg_count)
        for leg in range(self.line.leg_count):
            solution.c_values[leg] = self.schedule.nodes[leg].time
        solution.cost = self.c_cost(solution)
        return 0

    cdef double c_restore(self, Solution solution) except -1 nogil:
        self.schedule.load(solution.c_values.data())
        return self.schedule.cost


cdef class MeetsMove(Move):
    cdef Line line
    cdef Schedule schedule
    cdef const Leg* legs
    cdef const Node* nodes

    def __init__(self, Meets meets not None):
        super().__init__(meets)
        self.line, self.schedule = meets.line, meets.schedule
        self.legs, self.nodes = self.schedule.legs, self.schedule.nodes

    cdef inline bint waits(self, int leg) noexcept nogil:
        return self.nodes[leg].time > self.schedule.free_at(leg) + SLACK

    cdef int waiting_leg(self, Random random) noexcept nogil:
        """A leg before which its train waits, or any leg if none turns up soon."""
        cdef int leg = 0, _draw
        for _draw in range(40):
            leg = random.below(self.line.leg_count)
            if self.waits(leg):
                break
        return leg

    cdef double settle(self, Random random, double limit) noexcept nogil:
        self.schedule.tighten()
        if not self.schedule.make_feasible(limit, random):
            return INFINITY
        return self.schedule.cost if self.schedule.cost > SLACK * self.line.mean_weight else 0


@cython.final
cdef class Reroute(MeetsMove):
    """Lifts a few trains that hold each other up off a stretch of line, and routes each anew."""

    cdef PathFinder paths
    cdef int most_trains, most_sections
    cdef double tighten_rate, cheapest_push, dearest_push, push_rate, beam, to_end_rate
    cdef vector[Stretch] lifted

    def __init__(
        self, Meets meets, int trains, int sections, double tighten_rate, double cheapest_push,
        double dearest_push, double push_rate, double beam, double to_end_rate,
    ):
        super().__init__(meets)
        self.paths = meets.paths
        self.most_trains, self.most_sections = trains, sections
        self.tighten_rate, self.push_rate, self.to_end_rate = tighten_rate, push_rate, to_end_rate
        self.cheapest_push, self.dearest_push = cheapest_push, dearest_push
        self.beam = beam * meets.typical_change

    cdef double c_apply(self, Random random, double limit) except -1 nogil:
        cdef Stretch stretch
        cdef int leg, k, count
        cdef bint tighten = random.uniform() < self.tighten_rate
        cdef double allowance = 0, bound
        if self.line.train_count == 0:
            return 0
        self.choose_stretches(random)
        for stretch in self.lifted:
            if not tighten:
                allowance += self.caused_delay(stretch) + self.own_delay(stretch)
            for leg in range(stretch.first, stretch.end):
                self.schedule.lift(leg)
        if tighten:
            self.schedule.tighten()
            self.schedule.update_stations()
        self.paths.beam = self.beam
        self.paths.slack_price = random.uniform()
        count = self.lifted.size()
        for k in range(count):
            stretch = self.lifted[k]
            self.paths.push_price = self.draw_push_price(random)
            bound = limit + allowance - self.schedule.cost
            if not tighten:
                allowance -= self.own_delay(stretch)
                bound -= self.own_delay(stretch)
            if not self.paths.route(stretch.first, stretch.end, bound + self.train_cost(stretch)):
                return INFINITY
            if k + 1 < count:
                if not self.schedule.push(limit + allowance):
                    return INFINITY
                self.schedule.update_stations()
        return self.settle(random, limit)

    cdef inline double draw_push_price(self, Random random) noexcept nogil:
        if random.uniform() >= self.push_rate:
            return INFINITY
        return self.cheapest_push * pow(self.dearest_push / self.cheapest_push, random.uniform())

    cdef inline double train_cost(self, Stretch stretch) noexcept nogil:
        cdef int last = self.line.first[self.legs[stretch.first].train + 1] - 1
        return self.legs[last].price * (self.nodes[last].time - self.legs[last].ideal)

    cdef inline double own_delay(self, Stretch stretch) noexcept nogil:
        """The cost of a train's waiting on a stretch."""
        cdef int last = stretch.end - 1
        return self.line.weights[self.legs[last].train] * (
            self.nodes[last].time - self.legs[last].ideal
            - self.schedule.free_at(stretch.first) + self.legs[stretch.first].ideal
        )

    cdef double caused_delay(self, Stretch stretch) noexcept nogil:
        """The cost of the waiting of those right behind a train on a stretch."""
        cdef int leg, after
        cdef double cost = 0
        for leg in range(stretch.first, stretch.end):
            after = self.nodes[leg].after
            if self.nodes[after].time <= self.schedule.clear_at(leg) + SLACK:
                cost += self.line.weights[self.legs[after].train] * (
                    self.nodes[after].time - self.schedule.free_at(after)
                )
        return cost

    cdef void choose_stretches(self, Random random) noexcept nogil:
        cdef int seed = self.waiting_leg(random), wanted = 1 + random.below(self.most_trains)
        cdef int width = 2 + random.below(min(self.most_sections, 2 * self.line.station_count))
        cdef int low = self.legs[seed].section - random.below(width), high = low + width
        cdef bint to_end = random.uniform() < self.to_end_rate
        cdef int other, k, _draw
        self.lifted.clear()
        self.lifted.push_back(self.stretch_of(seed, low, high, to_end))
        for _draw in range(4 * wanted):
            if <int>self.lifted.size() == wanted:
                break
            other = self.neighbour(self.lifted[random.below(self.lifted.size())], random)
            if other < self.line.leg_count and low <= self.legs[other].section < high:
                if not self.is_lifted(self.legs[other].train):
                    self.lifted.push_back(self.stretch_of(other, low, high, to_end))
        for k in range(<int>self.lifted.size() - 1, 0, -1):
            other = random.below(k + 1)
            self.lifted[k], self.lifted[other] = self.lifted[other], self.lifted[k]

    cdef inline bint is_lifted(self, int train) noexcept nogil:
        cdef Stretch stretch
        for stretch in self.lifted:
            if self.legs[stretch.first].train == train:
                return True
        return False

    cdef Stretch stretch_of(self, int leg, int low, int high, bint to_end) noexcept nogil:
        """The legs of this leg's train on the sections from low to high - 1."""
        cdef int train = self.legs[leg].train, section = self.legs[leg].section
        cdef int back = section - low, ahead = high - 1 - section
        if not self.legs[leg].forward:
            back, ahead = ahead, back
        cdef int end = self.line.first[train + 1]
        return Stretch(
            max(leg - back, self.line.first[train]), end if to_end else min(leg + ahead + 1, end)
        )

    cdef int neighbour(self, Stretch stretch, Random random) noexcept nogil:
        """A leg that waits for the stretch or that it waits for; failing that, one next to it."""
        cdef int length = stretch.end - stretch.first, leg = stretch.first + random.below(length)
        cdef int before, after, _step
        cdef bint backwards = random.below(2)
        for _step in range(length if random.below(4) else 0):
            before, after = self.nodes[leg].before, self.nodes[leg].after
            if backwards and self.nodes[leg].time <= self.schedule.clear_at(before) + SLACK:
                break
            if not backwards and self.nodes[after].time <= self.schedule.clear_at(leg) + SLACK:
                break
            leg = leg + 1 if leg + 1 < stretch.end else stretch.first
        return self.nodes[leg].before if backwards else self.nodes[leg].after


@cython.final
cdef class SwapTrains(MeetsMove):
    """Two trains with the same ends take each other's places on every track."""

    cdef int reach

    def __init__(self, Meets meets, int reach):
        super().__init__(meets)
        self.reach = reach

    cdef double c_apply(self, Random random, double limit) except -1 nogil:
        if self.line.train_count == 0:
            return 0
        cdef int train = random.below(self.line.train_count), one = self.line.first[train]
        cdef int length = self.line.first[train + 1] - one, other = self.twin(one, length, random)
        cdef int k
        if other == NONE:
            return INFINITY
        for k in range(length):
            self.schedule.exchange(one + k, other + k)
        return self.settle(random, limit)

    cdef int twin(self, int leg, int length, Random random) noexcept nogil:
        """The first leg of a later train with the same ends, at most `reach` such trains on."""
        cdef int other = self.nodes[leg].after, found = NONE, wanted = 1 + random.below(self.reach)
        while other < self.line.leg_count and wanted > 0:
            if self.legs[other].is_first and self.legs[other].forward == self.legs[leg].forward:
                if self.line.first[self.legs[other].train + 1] - other == length:
                    found = other
                    wanted -= 1
            other = self.nodes[other].after
        return found
