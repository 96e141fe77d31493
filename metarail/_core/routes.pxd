from libcpp.vector cimport vector

from metarail._core.random cimport Random
from metarail._core.workspace cimport Workspace


cdef enum:
    BREAK = -1  # in a route: its vehicle goes home, and a new trip begins
    NO_ROUTE = -1


cdef enum Side:  # where an inserted job brings a break with it
    NEITHER, BEFORE, AFTER


cdef struct Insertion:
    double cost  # what it adds
    int route  # NO_ROUTE for a new one
    int vehicle  # of a new route
    int position
    Side side


cdef class Routes(Workspace):
    cdef readonly bint has_breaks
    cdef vector[int] fleet  # how many vehicles there are of each kind
    cdef readonly int most_routes  # of all kinds together
    cdef double least_opening  # no new route costs less
    cdef vector[double] penalties  # for leaving each job out
    cdef vector[char] is_fixed  # no move takes such a job out
    cdef vector[vector[double]] insertion_orders  # keys by which jobs may be sorted for insertion

    # By route number. Change `jobs` and `vehicles` only between `edit` and `close`.
    cdef vector[vector[int]] jobs
    cdef vector[int] vehicles
    cdef vector[double] costs

    cdef vector[int] numbers, places  # the routes in use, then the empty ones; where each stands
    cdef int route_count
    cdef vector[int] in_use  # for each kind of vehicle
    cdef vector[int] route_of  # for each job
    cdef vector[int] unplaced
    cdef double finite_cost
    cdef int broken_routes

    cdef vector[int] edited, saved_vehicles, saved_unplaced  # since the last commit
    cdef vector[vector[int]] saved_jobs
    cdef vector[char] is_edited
    cdef vector[vector[int]] near
    cdef vector[double] openings
    cdef vector[int] trial, taken
    cdef vector[long long] scanned_at
    cdef long long scans
    cdef object own_move
    cdef char padding[64]  # keeps two threads' objects off one cache line

    # A plugin defines c_route_cost, which is infinite for an infeasible route. The rest have
    # defaults that call it; override them for speed.
    cdef double c_route_cost(self, int vehicle, const int* jobs, int count) except -1 nogil
    cdef int c_fits(self, int vehicle, const int* jobs, int count) except -1 nogil
    cdef double c_distance(self, int job, int other) except -1 nogil
    # A route has changed: bring any caches up to date, and return its cost.
    cdef double c_refresh(self, int route) except -1 nogil
    cdef void c_vacate(self, int route) noexcept nogil  # it has become empty
    # Lower `best` to the cheapest place in one route, passing over each with chance `blink`.
    cdef int c_scan(self, int job, int route, Insertion* best, double blink, Random random) except -1 nogil
    cdef double c_opening(self, int job, int vehicle) except -1 nogil
    # Where rules tie routes together: whether they hold, after any changes.
    cdef int c_settle(self) except -1 nogil
    # Push-forward insertion starts a route with the job for which this is lowest.
    cdef double c_seed_key(self, int job, int vehicle, int last_job) except? -1 nogil

    cdef void edit(self, int route) noexcept nogil
    cdef int close(self, int route) except -1 nogil
    cdef int replace(self, int route, int vehicle, const int* jobs, int count) except -1 nogil
    cdef int clear(self) except -1 nogil
    cdef int take_out(self, int route, int first, int end, vector[int]& removed) except -1 nogil
    cdef int mend(self, int route, int position, vector[int]& removed) except -1 nogil
    cdef int remove(self, int job, vector[int]& removed) except -1 nogil
    cdef const vector[int]* neighbours(self, int job) except NULL nogil
    # The cheapest place below `best.cost`; that becomes infinite if there is none.
    cdef int find_place(self, int job, Insertion* best, double blink, Random random) except -1 nogil
    cdef int insert(self, int job, Insertion where) except -1 nogil
    cdef int recreate(self, vector[int]& jobs, double blink, Random random, double limit) except -1 nogil
    cdef double total(self) noexcept nogil

    cdef inline int empty_route(self) noexcept nogil:
        return self.numbers[self.route_count]

    cdef inline bint has_spare(self, int vehicle) noexcept nogil:
        return self.in_use[vehicle] < self.fleet[vehicle]

    cdef inline bint can_open(self, int vehicle) noexcept nogil:
        return self.route_count < self.most_routes and self.has_spare(vehicle)

    cdef inline int position_of(self, int job) noexcept nogil:
        cdef int position = 0
        while self.jobs[self.route_of[job]][position] != job:
            position += 1
        return position


cdef inline int tidy(int* jobs, int count) noexcept nogil:
    """Drop breaks that part nothing, and return how many items are left."""
    cdef int k, kept = 0
    for k in range(count):
        if jobs[k] != BREAK or (kept > 0 and jobs[kept - 1] != BREAK):
            jobs[kept] = jobs[k]
            kept += 1
    return kept - (kept > 0 and jobs[kept - 1] == BREAK)


cdef inline double separation(double travel, double least_gap, double most_gap) noexcept nogil:
    """A distance for jobs with time windows: the travel, some of any wait, and any lateness.

    The gaps run from the first job's end to the second's start.
    """
    return travel + 0.2 * max(least_gap - travel, 0.0) + max(travel - most_gap, 0.0)
