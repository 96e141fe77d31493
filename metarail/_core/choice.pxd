"""The ants' choice rules, inline so that a step costs no call."""

from metarail._core.random cimport Random


cdef enum:
    OUT_OF_RANGE = -1  # the weights are too small or too large to add up: use logarithms


cdef inline bint in_range(double weight) noexcept nogil:
    return 1e-200 < weight < 1e300


cdef inline int spin(
    const double* weights, const int* indices, int count, double* sums, Random random
) noexcept nogil:
    """A position k, drawn in proportion to weights[indices[k]]. `sums` is scratch."""
    cdef double total = 0, drawn = random.uniform()
    cdef int k, position = 0
    for k in range(count):
        total += weights[indices[k]]
        sums[k] = total
    if not in_range(total):
        return OUT_OF_RANGE
    drawn *= total
    # Counting, where a search would stop early, leaves no branch to mispredict.
    for k in range(count):
        position += sums[k] <= drawn
    return min(position, count - 1)


cdef inline int heaviest(
    const double* weights, const int* indices, int count, Random random
) noexcept nogil:
    """The position k with the largest weights[indices[k]], drawn evenly among equals."""
    cdef double weight, most = 0
    cdef int k, position = 0, equals = 0
    for k in range(count):
        most = max(most, weights[indices[k]])
    if not in_range(most):
        return OUT_OF_RANGE
    for k in range(count):
        weight = weights[indices[k]]
        equals += weight == most
        position = k if weight == most else position
    if equals > 1:
        equals = random.below(equals)
        for position in range(count):
            equals -= weights[indices[position]] == most
            if equals < 0:
                break
    return position
