from libc.math cimport INFINITY
from libcpp.algorithm cimport partial_sort
from libcpp.utility cimport pair

from metarail._core.encoding cimport Solution, require_override, returned_cost


cdef class Permutation(Encoding):
    """Solutions whose items are 0 to size - 1 in some order, decoded by `cost` and `plan`.

    `times` gives each item a place in time. `has_distances` says that `distance` is defined;
    a Python subclass that defines it need not say so.
    """

    def __init__(self, size, *, cyclic=False, symmetric=False, has_distances=False, times=None):
        super().__init__(size)
        self.cyclic = cyclic
        self.symmetric = symmetric
        self.has_distances = has_distances or type(self).distance is not Permutation.distance
        if times is not None:
            if len(times) != size:
                raise ValueError(f"{len(times)} times for {size} items")
            self.c_times = times

    @property
    def has_times(self):
        return self.c_times.size() == <size_t>self.size

    def validate(self, Solution solution not None):
        if sorted(solution.items) != list(range(self.size)):
            raise ValueError(f"the items are not a permutation of 0 to {self.size - 1}")

    def distance(self, int first, int second):
        """How badly `second` follows `first`: 0 or more."""
        if not (0 <= first < self.size and 0 <= second < self.size):
            raise IndexError(f"no distance from {first} to {second} among {self.size} items")
        return self.c_distance(first, second)

    def neighbours(self, int count):
        """For each item, the `count` other items nearest to it, nearest first."""
        cdef vector[pair[double, int]] row
        cdef int item, other
        count = max(0, min(count, self.size - 1))
        lists = []
        for item in range(self.size):
            with nogil:
                row.clear()
                for other in range(self.size):
                    if other != item:
                        row.push_back(pair[double, int](self.c_distance(item, other), other))
                partial_sort(row.begin(), row.begin() + count, row.end())
            lists.append([row[other].second for other in range(count)])
        return lists

    cdef double c_distance(self, int first, int second) except -1 with gil:
        require_override(self, Permutation, "distance")
        return returned_cost(self, self.distance(first, second))

    cdef int c_nearest(self, int item, const int* among, int count) except -1 nogil:
        """The position in `among` of the item nearest to `item`."""
        cdef double distance, least = INFINITY
        cdef int position, nearest = 0
        for position in range(count):
            distance = self.c_distance(item, among[position])
            if distance < least:
                least, nearest = distance, position
        return nearest
