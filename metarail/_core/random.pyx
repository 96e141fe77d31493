cimport cython


@cython.final
cdef class Random:
    """A seeded stream of random numbers; `stream` picks one of many independent ones."""

    def __init__(self, seed, stream=0):
        self.reseed(seed % 2**64, stream, 0)

    def random(self):
        """A number that is at least 0 and below 1."""
        return self.uniform()

    def state(self):
        return [self.a, self.b, self.c, self.d]

    def resume(self, state):
        self.a, self.b, self.c, self.d = state

    def randrange(self, int bound):
        """A whole number from 0 to bound - 1."""
        if bound < 1:
            raise ValueError(f"the bound must be at least 1, not {bound}")
        return self.below(bound)


def derive_seed(seed, uint64_t stream):
    """A seed for one stage or island, unrelated to its siblings' seeds."""
    return scramble(scramble(seed % 2**64) + stream)
