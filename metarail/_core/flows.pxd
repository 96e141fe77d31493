from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from metarail._core.clock cimport Halt
from metarail._core.random cimport Random, scramble
from metarail._core.workspace cimport Workspace


cdef enum:
    NO_FACILITY = -1


cdef struct Resource:  # what flow takes room on
    double load, room  # `room` is what its facility's units leave
    double capacity, most  # for each unit, and with all of them
    double factor  # the price of a unit of flow, in LINEAR searches
    int facility
    uint64_t key  # for noise; the same in every workspace


cdef struct Facility:  # what has a fixed cost for each of its units
    double cost
    int units, most_units, allowed  # a move may allow fewer than the most
    int first_resource, resource_count
    int first_use, use_count
    int group  # facilities of a kind; higher groups ride on lower ones
    int place  # among the open ones
    bint listed, sponsored  # a sponsored one's next unit is free to searches


cdef struct Use:  # of a limit, by a facility that is open
    int limit
    int amount


cdef struct Part:
    int demand
    double amount, unit_cost
    vector[int] steps  # the plugin's own account of the path, the same in every workspace
    vector[int] resources


cdef enum Mode:
    MARGINAL  # what the flow would add to the cost, keeping every rule
    FORCED  # the same with noise, and other flows give way at a price
    LINEAR  # factors in place of fixed costs, and no limits on facilities
    FREE  # no fixed costs, and no other flows


cdef struct Request:
    Mode mode
    int demand
    double amount, least  # a path needs room for `least`, and is priced for `amount`
    double ceiling  # dearer paths are of no interest
    double discount  # the share of fixed costs that counts; 0 in LINEAR and FREE searches
    bint listed_only
    uint64_t noise


cdef inline double flow_slack() noexcept nogil:
    """Allowed for a solver's rounding."""
    return 4e-4


cdef class Flows(Workspace):
    cdef readonly bint splittable
    cdef readonly double penalty  # for a demand that falls short, and as much again pro rata
    cdef public Halt halt
    cdef public bint remembers  # the plugin may not reuse a closed facility's number
    cdef public double newcomer_scale  # a new facility's factors, beside cost / capacity
    cdef vector[double] amounts, unmet, floors
    cdef vector[Resource] resources
    cdef vector[Facility] facilities
    cdef vector[Use] uses
    cdef vector[int] limits, spare
    cdef vector[Part] parts
    cdef vector[vector[int]] parts_of, users  # by demand, and by resource
    cdef vector[int] open, short, short_place, free_parts
    cdef double fixed_cost, flow_cost
    cdef bint all_listed
    cdef vector[int] journal, touched  # since the last commit: parts, inverted if taken; facilities
    cdef double saved_fixed_cost, saved_flow_cost
    cdef vector[int] steps
    cdef object rerouting, closing, opening  # its own moves
    cdef char padding[64]  # keeps two threads' objects off one cache line

    # A plugin defines these two. The cheapest path's price, or infinity:
    cdef double c_search(self, const Request* request, vector[int]& steps) except -1 nogil
    # Fill in a part's resources and unit cost from its steps; false if they are no path in time.
    cdef int c_trace(self, Part* part) except -1 nogil
    # Searches should look at a listed facility first, and at an unlisted one only for its cost.
    cdef void c_list(self, int facility, bint listed) noexcept nogil
    # Add demands that might move to a facility which is about to open, the likeliest first.
    cdef void c_admirers(self, int facility, vector[int]& demands, Random random) noexcept nogil

    cdef int add_resource(self, double capacity) noexcept nogil
    cdef int add_facility(self, int group, int resources, int uses) noexcept nogil
    cdef void define(self, int facility, double cost, int most_units, double capacity) noexcept nogil
    cdef void relist(self, int facility) noexcept nogil
    cdef void favour(self, int facility, int allowed, bint sponsored) noexcept nogil
    cdef double growth_charge(self, int resource, const Request* request) noexcept nogil
    cdef double floor(self, int demand) except -1 nogil
    cdef int carry(self, const Request* request, vector[int]& steps) except -1 nogil
    cdef int route(self, Request request) except -1 nogil
    cdef int complete(self, int tries, Random random) except -1 nogil
    cdef void withdraw(self, int demand) noexcept nogil
    cdef double total(self) noexcept nogil
    cdef double shortfall(self, int demand, double unmet) noexcept nogil

    cdef inline double charge(self, int resource, const Request* request) noexcept nogil:
        """What a path pays for a resource, on top of its unit costs; infinite where it may not pass."""
        cdef const Resource* own = &self.resources[resource]
        if request.mode == LINEAR:
            return (
                request.amount * own.factor if own.load + request.least <= own.most + flow_slack()
                else INFINITY
            )
        return 0 if request.least <= own.room + flow_slack() else self.growth_charge(resource, request)

    cdef inline double newcomer_charge(
        self, double cost, double capacity, const Request* request
    ) noexcept nogil:
        """The like, for a part of the cost of a facility that the search is about to make."""
        if request.mode == LINEAR:
            return request.amount * self.newcomer_scale * cost / capacity
        return request.discount * cost * max(request.amount / capacity, 1.0)

    cdef inline bint fits_limits(self, int facility) noexcept nogil:
        """Whether a closed facility could open."""
        cdef int k, first = self.facilities[facility].first_use
        for k in range(first, first + self.facilities[facility].use_count):
            if self.spare[self.uses[k].limit] < self.uses[k].amount:
                return False
        return True


cdef inline double noise(const Request* request, uint64_t key) noexcept nogil:
    """From 1 to 3 in a FORCED search, the same for one key; else 1."""
    if request.mode != FORCED:
        return 1
    return 1 + <long long>(scramble(request.noise + key) >> 11) * (2.0 / 9007199254740992.0)
