from metarail._core.clock cimport Halt
from metarail._core.encoding cimport Encoding, Solution
from metarail._core.random cimport Random


cdef class Operator:
    cdef readonly Encoding encoding
    cdef public Halt halt  # an operator that may run for long returns early once it is raised
    cdef readonly long long tries, successes  # the engine counts these


cdef class Crossover(Operator):
    # Writes the child's items; the engine prices it.
    cdef int c_cross(
        self, Solution first, Solution second, Solution child, Random random
    ) except -1 nogil


cdef class Mutation(Operator):
    # Changes the items; the engine prices them.
    cdef int c_mutate(self, Solution solution, Random random) except -1 nogil


cdef class LocalSearch(Operator):
    # Changes the items and keeps the cost true. It never raises the cost.
    cdef int c_improve(self, Solution solution, Random random) except -1 nogil
    # What the engine calls: c_improve, counted, and verified in the checked build.
    cdef int run(self, Solution solution, Random random) except -1 nogil


cdef class Move(Operator):
    # Changes its workspace and returns the new cost, or infinity once that must pass `limit`.
    cdef double c_apply(self, Random random, double limit) except -1 nogil


cdef inline void count_try(Operator used, bint success) noexcept nogil:
    used.tries += 1
    used.successes += success
