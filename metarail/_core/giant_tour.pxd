cimport cython
from libcpp.vector cimport vector

from metarail._core.encoding cimport Solution
from metarail._core.permutation cimport Permutation
from metarail._core.routes cimport Routes


@cython.final
cdef class GiantTour(Permutation):
    cdef readonly Routes routes
    cdef vector[int] route, spare
    cdef Solution cut_up

    cdef int split(self, Solution order) except -1 nogil
    cdef int load(self, Solution order) except -1 nogil
    cdef int store(self, Solution order) except -1 nogil
