cimport cython
from libcpp.vector cimport vector


cdef extern from *:
    """
    #ifndef METARAIL_CHECKED
    #define METARAIL_CHECKED 0
    #endif
    """
    const bint CHECKED "METARAIL_CHECKED"  # true in the build that asserts predicted costs


# Every compiled plugin imports this class by name, and the name changes with any .pxd file of the
# engine. A plugin that was compiled against other files then fails to load, where it would crash.
cdef class Contract1:
    pass


@cython.final
cdef class Solution:
    cdef vector[int] c_items  # whole numbers, such as a permutation
    cdef vector[double] c_values  # real numbers, such as times
    cdef vector[int] c_trails  # the trails that it follows, where an ant built it
    cdef public double cost  # never negative; infinite where it is no plan at all

    cdef inline void assign(self, Solution other) noexcept nogil:
        self.c_items = other.c_items
        self.c_values = other.c_values
        self.c_trails = other.c_trails
        self.cost = other.cost


cdef class Encoding:
    cdef readonly int size  # how many things there are to place
    cdef double c_cost(self, Solution solution) except -1 nogil


cdef int require_override(object self, type base, str method) except -1
cdef double returned_cost(object source, object cost) except -1
cdef int assert_cost(object source, double predicted, double real) except -1 nogil
