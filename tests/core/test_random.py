import pytest
from frequencies import assert_frequencies

from metarail import Random


def draws(*seed):
    random = Random(*seed)
    return [random.random() for _ in range(5)]


def test_a_seed_and_a_stream_name_the_numbers():
    assert draws(1) == draws(1, 0)
    assert len({*draws(1), *draws(2), *draws(1, 1), *draws(2, 1), *draws(2**70 + 3)}) == 25


def test_numbers_are_spread_evenly():
    random = Random(5)
    assert_frequencies([random.randrange(7) for _ in range(20_000)], [1] * 7)
    assert_frequencies([int(10 * random.random()) for _ in range(20_000)], [1] * 10)


def test_an_empty_range_is_refused():
    with pytest.raises(ValueError, match="at least 1"):
        Random(1).randrange(0)
