cimport cython


def now():
    """Seconds on the monotonic clock that the compiled loops read."""
    return seconds()


@cython.final
cdef class Halt:
    """A flag that tells every thread of a stage to finish. It is also raised with `outer`."""

    def __init__(self, Halt outer=None):
        self.outer = outer
        self.flag.store(0)

    def set(self):
        self.flag.store(1)

    def is_set(self):
        return self.raised()
