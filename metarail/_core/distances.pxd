cimport cython
from libcpp.vector cimport vector


cdef struct Way:
    double length
    double minutes


cdef struct Arc:
    double length
    double minutes
    int head


@cython.final
cdef class Graph:
    cdef vector[vector[Arc]] arcs
    # For every node: the shortest way from `source`, the quickest among equals. Infinite if none.
    cdef void ways_from(self, int source, vector[Way]& ways) noexcept nogil
