from collections import Counter
from math import sqrt


def assert_frequencies(draws, weights):
    """Each outcome is within 4.5 standard deviations of its share; one of no weight never comes."""
    counts, total = Counter(draws), sum(weights)
    assert set(counts) <= set(range(len(weights)))
    for outcome, weight in enumerate(weights):
        chance = weight / total
        spread = sqrt(len(draws) * chance * (1 - chance))
        assert abs(counts[outcome] - len(draws) * chance) <= 4.5 * spread + 1e-6, (counts, weights)
