from libcpp.vector cimport vector

from metarail._core.encoding cimport Encoding, Solution
from metarail._core.random cimport Random


cdef enum:
    NO_TRAIL = -1  # the trail of a forced step; only for an option that is alone


cdef class Constructor(Encoding):
    cdef readonly dict blocks  # name -> number of trails; indices run on through the blocks
    cdef readonly int trail_count
    cdef readonly Encoding encoding  # what reads its solutions: itself, unless it was given one
    cdef readonly bint logarithmic  # option_heuristics holds logarithms
    cdef vector[double] heuristics  # one for each trail, where they never change; else empty
    cdef vector[int] mirrors  # for each trail, its twin or NO_TRAIL; empty where none has one

    # c_options writes these, growing them where it must, and returns how many it wrote.
    cdef vector[int] option_trails
    cdef vector[double] option_heuristics  # unread where `heuristics` is filled

    cdef int c_begin(self, Random random) except -1 nogil
    cdef int c_options(self, Random random) except -1 nogil
    cdef int c_take(self, int position) except -1 nogil
    # Writes items, values and cost. The trails taken are there already; it may add to them.
    cdef int c_finish(self, Solution solution) except -1 nogil
    # Rewrites the trails of a solution that an operator or an earlier stage made.
    cdef int c_retrace(self, Solution solution) except -1 nogil
