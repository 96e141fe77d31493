"""The constructor that every permutation gets: an ant chooses each item's successor."""

from libc.math cimport fabs
from libcpp.vector cimport vector

from metarail._core.constructor cimport NO_TRAIL, Constructor
from metarail._core.encoding cimport Solution
from metarail._core.permutation cimport Permutation
from metarail._core.random cimport Random


cdef class Successors(Constructor):
    """Trails lie only on each item's `candidates` nearest others, by distance or else by time.

    Once those are all placed, the nearest open item follows. A permutation that is not
    cyclic has a second block of trails for its first item.
    """

    cdef Permutation permutation
    cdef int width  # trails in each item's row
    cdef vector[int] heads  # the item that each trail leads to
    cdef vector[int] is_open  # 1 until the item is placed
    cdef vector[int] pool, pool_position  # the open items, and where each stands among them
    cdef vector[int] order
    cdef int placed, forced
    cdef bint timed

    def __init__(self, Permutation permutation not None, int candidates=0):
        cdef int size = permutation.size
        self.permutation = permutation
        self.timed = permutation.has_times
        self.width = max(size - 1, 0)
        if candidates > 0 and (permutation.has_distances or self.timed):
            self.width = min(candidates, self.width)
        blocks = {"successors": size * self.width, "first": 0 if permutation.cyclic else size}
        super().__init__(size, blocks, encoding=permutation)
        for row in self._neighbours():
            for head in row:
                self.heads.push_back(head)
        if not permutation.cyclic:
            for head in range(size):
                self.heads.push_back(head)
        self._fill_heuristics()
        if permutation.symmetric:
            self._fill_mirrors()
        self.option_trails.resize(size + 1)
        self.order.resize(size)
        self.pool.resize(size)
        self.pool_position.resize(size)

    def _neighbours(self):
        if self.permutation.has_distances:
            rows = self.permutation.neighbours(self.width)
            if len(rows) != self.size or any([
                len(set(row)) != self.width or len(row) != self.width
                or not all([0 <= other < self.size for other in row]) for row in rows
            ]):
                raise ValueError(f"neighbours() must give {self.width} other items for each item")
            return rows
        rows = []
        for item in range(self.size):
            gaps = [(self.gap(item, other), other) for other in range(self.size) if other != item]
            rows.append([other for _, other in sorted(gaps)[:self.width]])
        return rows

    def _fill_heuristics(self):
        """1 / gap, in units of the mean gap, so that no power of it leaves the range."""
        cdef vector[double] gaps
        cdef double gap, unit = 0
        cdef int trail, rows = self.size * self.width
        for trail in range(rows):
            gaps.push_back(self.gap(trail // self.width, self.heads[trail]))
        earliest = min(self.permutation.c_times) if self.timed and self.size else 0
        for trail in range(rows, self.trail_count):
            gaps.push_back(self.permutation.c_times[trail - rows] - earliest if self.timed else 0)
        for gap in gaps:
            unit += gap / gaps.size() if gap < 1e300 else 0
        unit = unit or 1
        for gap in gaps:
            self.heuristics.push_back(1 / max(gap / unit, 1e-3))

    def _fill_mirrors(self):
        cdef int trail
        self.mirrors.resize(self.trail_count, NO_TRAIL)
        for trail in range(self.size * self.width):
            self.mirrors[trail] = self.trail_between(self.heads[trail], trail // self.width)

    cdef double gap(self, int first, int second) except -1 nogil:
        if self.permutation.has_distances:
            return self.permutation.c_distance(first, second)
        if self.timed:
            return fabs(self.permutation.c_times[second] - self.permutation.c_times[first])
        return 0

    cdef inline int trail_between(self, int first, int second) noexcept nogil:
        cdef int trail
        for trail in range(first * self.width, (first + 1) * self.width):
            if self.heads[trail] == second:
                return trail
        return NO_TRAIL

    cdef int c_begin(self, Random random) except -1 nogil:
        cdef int item
        self.is_open.assign(self.size, 1)
        for item in range(self.size):
            self.pool[item] = item
            self.pool_position[item] = item
        self.placed = 0
        if self.permutation.cyclic and self.size > 0:
            self.place(random.below(self.size))
        return 0

    cdef int c_options(self, Random random) except -1 nogil:
        cdef int* options = self.option_trails.data()
        cdef const int* heads = self.heads.data()
        cdef const int* is_open = self.is_open.data()
        cdef int trail, first, end, count = 0
        if self.placed == self.size:
            return 0
        if self.placed == 0:
            first, end = self.size * self.width, self.trail_count
        else:
            first = self.order[self.placed - 1] * self.width
            end = first + self.width
        for trail in range(first, end):
            options[count] = trail
            count += is_open[heads[trail]]
        if count > 0:
            return count
        self.forced = self.nearest_open(self.order[self.placed - 1])
        options[0] = NO_TRAIL
        return 1

    cdef int nearest_open(self, int item) except -1 nogil:
        cdef int k, nearest = 0, count = self.size - self.placed
        if self.permutation.has_distances:
            return self.pool[self.permutation.c_nearest(item, self.pool.data(), count)]
        for k in range(count):
            if self.gap(item, self.pool[k]) < self.gap(item, self.pool[nearest]):
                nearest = k
        return self.pool[nearest]

    cdef int c_take(self, int position) except -1 nogil:
        cdef int trail = self.option_trails[position]
        self.place(self.forced if trail == NO_TRAIL else self.heads[trail])
        return 0

    cdef inline void place(self, int item) noexcept nogil:
        cdef int last = self.pool[self.size - self.placed - 1]
        self.pool[self.pool_position[item]] = last
        self.pool_position[last] = self.pool_position[item]
        self.is_open[item] = 0
        self.order[self.placed] = item
        self.placed += 1

    cdef int c_finish(self, Solution solution) except -1 nogil:
        solution.c_items = self.order
        if self.permutation.cyclic and self.size > 1:
            self.trace(solution, self.order[self.size - 1], self.order[0])
        solution.cost = self.permutation.c_cost(solution)
        return 0

    cdef int c_retrace(self, Solution solution) except -1 nogil:
        cdef int k
        solution.c_trails.clear()
        if not self.permutation.cyclic and self.size > 0:
            solution.c_trails.push_back(self.size * self.width + solution.c_items[0])
        for k in range(1, self.size):
            self.trace(solution, solution.c_items[k - 1], solution.c_items[k])
        if self.permutation.cyclic and self.size > 1:
            self.trace(solution, solution.c_items[self.size - 1], solution.c_items[0])
        return 0

    cdef inline void trace(self, Solution solution, int first, int second) noexcept nogil:
        cdef int trail = self.trail_between(first, second)
        if trail == NO_TRAIL and self.permutation.symmetric:
            trail = self.trail_between(second, first)
        if trail != NO_TRAIL:
            solution.c_trails.push_back(trail)
