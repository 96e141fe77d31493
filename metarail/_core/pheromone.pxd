from libcpp.vector cimport vector

from metarail._core.constructor cimport Constructor
from metarail._core.encoding cimport Solution


cdef class PheromoneModel:
    cdef readonly object trails  # a numpy array over all blocks
    cdef double* levels  # its data
    cdef readonly int trail_count
    cdef readonly Constructor constructor

    # An ant that takes a trail moves it this share of the way to `local_target`.
    # Above 0, the ants of a colony run one after another.
    cdef public double local_decay, local_target

    cdef int c_start(self, double reference_cost, int ants) except -1 nogil
    # `ranked` holds this iteration's Solutions, cheapest first; it may be empty.
    cdef int c_update(self, vector[void*]& ranked, Solution best) except -1 nogil
