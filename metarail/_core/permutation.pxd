from libcpp.vector cimport vector

from metarail._core.encoding cimport Encoding


cdef class Permutation(Encoding):
    cdef readonly bint cyclic  # the last item is followed by the first
    cdef readonly bint symmetric  # read backwards, it costs the same
    cdef readonly bint has_distances
    cdef vector[double] c_times  # each item's place in time; empty where there is none
    cdef double c_distance(self, int first, int second) except -1 nogil
    cdef int c_nearest(self, int item, const int* among, int count) except -1 nogil
