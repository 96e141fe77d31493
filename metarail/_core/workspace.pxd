from metarail._core.encoding cimport Encoding, Solution
from metarail._core.random cimport Random


cdef class Workspace(Encoding):
    # The unit of temperatures. Left at 0, it is the best solution's cost per item.
    cdef public double typical_change

    cdef double c_build(self, Random random) except -1 nogil
    # May give up and return infinity as soon as the cost is sure to pass `limit`.
    cdef double c_ruin_and_recreate(self, Random random, double limit) except -1 nogil
    cdef int c_commit(self) except -1 nogil
    cdef int c_undo(self) except -1 nogil
    cdef int c_snapshot(self, Solution solution) except -1 nogil
    cdef double c_restore(self, Solution solution) except -1 nogil
