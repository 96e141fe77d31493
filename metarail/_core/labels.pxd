"""A* over labels of cost and time, inline so that a step costs no call."""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


cdef enum:
    NO_LABEL = -1


cdef struct Label:
    double cost, time
    int state, parent
    int step, extra  # these two and `tag` are the search's own
    uint64_t tag


cdef struct Waiting:
    double key
    int label
    bint deferred


cdef struct Visit:
    double cost, time  # of the cheapest label so far
    double settled_time  # of the earliest one taken
    uint64_t search


cdef struct Labels:
    vector[Label] all
    vector[Waiting] heap
    vector[Visit] visits  # for each state; the owner sizes it
    uint64_t search
    double ceiling  # labels whose key reaches it are dropped


cdef inline void restart(Labels* labels, double ceiling) noexcept nogil:
    labels.all.clear()
    labels.heap.clear()
    labels.search += 1
    labels.ceiling = ceiling


cdef inline bint is_promising(Labels* labels, int state, double cost, double time, double key) noexcept nogil:
    """`key` is the cost plus a lower bound on the rest of the way."""
    if not key < labels.ceiling:
        return False
    cdef const Visit* visit = &labels.visits[state]
    return (
        visit.search != labels.search
        or (time < visit.settled_time and (cost < visit.cost or time < visit.time))
    )


cdef inline int add(Labels* labels, Label label, double key) noexcept nogil:
    cdef Visit* visit = &labels.visits[label.state]
    if visit.search != labels.search:
        visit[0] = Visit(label.cost, label.time, INFINITY, labels.search)
    elif label.cost < visit.cost:
        visit.cost, visit.time = label.cost, label.time
    labels.all.push_back(label)
    wait(labels, Waiting(key, labels.all.size() - 1, False))
    return labels.all.size() - 1


cdef inline int finish(Labels* labels, Label label) noexcept nogil:
    """A label at the goal: only cheaper ones matter from now on."""
    labels.ceiling = label.cost
    labels.all.push_back(label)
    return labels.all.size() - 1


cdef inline void defer(Labels* labels, int label, double key) noexcept nogil:
    """Come back to a label for its dear steps, none of which has a key below this."""
    if key < labels.ceiling:
        wait(labels, Waiting(key, label, True))


cdef inline void wait(Labels* labels, Waiting entry) noexcept nogil:
    cdef size_t k = labels.heap.size()
    labels.heap.push_back(entry)
    while k > 0 and labels.heap[(k - 1) >> 1].key > entry.key:
        labels.heap[k] = labels.heap[(k - 1) >> 1]
        k = (k - 1) >> 1
    labels.heap[k] = entry


cdef inline bint take(Labels* labels, Waiting* taken) noexcept nogil:
    """The next label that no earlier one beats in both cost and time; false when none is left."""
    cdef Waiting* heap = labels.heap.data()
    cdef Waiting last
    cdef const Label* label
    cdef size_t k, child, size
    while not labels.heap.empty() and heap[0].key < labels.ceiling:
        taken[0], last, k, child = heap[0], labels.heap.back(), 0, 1
        labels.heap.pop_back()
        size = labels.heap.size()
        while child < size:
            child += child + 1 < size and heap[child + 1].key < heap[child].key
            if heap[child].key >= last.key:
                break
            heap[k], k, child = heap[child], child, 2 * child + 1
        heap[k] = last
        label = &labels.all[taken.label]
        if taken.deferred:
            return True
        if label.time < labels.visits[label.state].settled_time:
            labels.visits[label.state].settled_time = label.time
            return True
    return False
