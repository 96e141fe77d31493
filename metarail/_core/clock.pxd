cimport cython
from libcpp.atomic cimport atomic


cdef extern from * nogil:
    """
    #include <chrono>
    static inline double metarail_seconds() {
        using namespace std::chrono;
        return duration<double>(steady_clock::now().time_since_epoch()).count();
    }
    """
    double seconds "metarail_seconds" ()


@cython.final
cdef class Halt:
    cdef atomic[int] flag
    cdef Halt outer

    cdef inline bint raised(self) noexcept nogil:
        return self.flag.load() or (self.outer is not None and self.outer.flag.load())
