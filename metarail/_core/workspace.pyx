from libc.math cimport INFINITY

from metarail._core.encoding cimport require_override, returned_cost


cdef class Workspace(Encoding):
    """One working solution that moves change in place; each change is committed or undone."""

    def build(self, Random random not None):
        """Make a first solution, and return its cost."""
        return self.c_build(random)

    def ruin_and_recreate(self, Random random not None, double limit=INFINITY):
        """Take a part out and put it back; return the new cost, or infinity past `limit`."""
        return self.c_ruin_and_recreate(random, limit)

    def commit(self):
        """Keep the changes made since the last commit."""
        self.c_commit()

    def undo(self):
        """Drop the changes made since the last commit."""
        self.c_undo()

    def snapshot(self):
        """The working solution, with its cost."""
        cdef Solution solution = Solution()
        self.c_snapshot(solution)
        return solution

    def restore(self, Solution solution not None):
        """Make a snapshot the working solution, committed, and return its cost.

        What moves do afterwards must depend on the snapshot alone, so that checkpoints are exact.
        """
        self.validate(solution)
        return self.c_restore(solution)

    cdef double c_build(self, Random random) except -1 with gil:
        require_override(self, Workspace, "build")
        return returned_cost(self, self.build(random))

    cdef double c_ruin_and_recreate(self, Random random, double limit) except -1 with gil:
        require_override(self, Workspace, "ruin_and_recreate")
        return returned_cost(self, self.ruin_and_recreate(random, limit))

    cdef int c_commit(self) except -1 with gil:
        require_override(self, Workspace, "commit")
        self.commit()
        return 0

    cdef int c_undo(self) except -1 with gil:
        require_override(self, Workspace, "undo")
        self.undo()
        return 0

    cdef int c_snapshot(self, Solution solution) except -1 with gil:
        require_override(self, Workspace, "snapshot")
        solution.assign(<Solution?>self.snapshot().copy())
        return 0

    cdef double c_restore(self, Solution solution) except -1 with gil:
        require_override(self, Workspace, "restore")
        return returned_cost(self, self.restore(solution.copy()))
