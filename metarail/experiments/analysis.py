"""Means, spreads and tests of significance, on the gaps of a study's runs."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from math import inf, isnan, nan
from statistics import fmean, stdev
from typing import TypeVar

import attrs
from scipy import stats

from metarail.experiments.runs import Run
from metarail.experiments.study import value_text

K = TypeVar("K", bound=Hashable)


@attrs.frozen
class Finding:
    """`p` is NaN where the runs are too few, or too alike, to tell."""

    test: str
    subject: str
    statistic: float
    p: float


def grouped(runs: Iterable[Run], key: Callable[[Run], K]) -> dict[K, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def gaps_of(runs: Iterable[Run]) -> list[float]:
    return [run.gap for run in runs if run.gap is not None]


def mean_and_spread(runs: Iterable[Run]) -> tuple[float, float]:
    gaps = gaps_of(runs)
    return fmean(gaps) if gaps else nan, stdev(gaps) if len(gaps) > 1 else nan


def ranking(runs: Iterable[Run]) -> dict[str, list[Run]]:
    """By recipe: the most often valid first, and then the lowest mean gap."""
    groups = grouped(runs, lambda run: run.variant.name)

    def rank(name: str) -> tuple[float, float]:
        gaps = gaps_of(groups[name])
        return -len(gaps) / len(groups[name]), fmean(gaps or [0])

    return {name: groups[name] for name in sorted(groups, key=rank)}


def factors(runs: Sequence[Run]) -> dict[str, dict[str, list[Run]]]:
    """The recipe and each parameter of the grids, with the runs at each of its levels."""
    found = {"recipe": grouped(runs, lambda run: run.variant.group)}
    for run in runs:
        for name, value in run.variant.point.items():
            found.setdefault(name, {}).setdefault(value_text(value), []).append(run)
    return {name: levels for name, levels in found.items() if len(levels) > 1}


def findings(runs: Sequence[Run]) -> list[Finding]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scipy's, on samples that are all alike
        return [*_factor_tests(runs), *_rank_tests(runs)]


def _tested(test: Callable[..., Sequence[float]], *samples: Sequence[float]) -> tuple[float, float]:
    try:
        statistic, p = test(*samples)
    except (ValueError, TypeError, ZeroDivisionError):
        return nan, nan
    return float(statistic), float(p)


def _factor_tests(runs: Sequence[Run]) -> Iterator[Finding]:
    """Each gap counts from its instance's mean, so that hard instances hide no effect."""
    for name, levels in factors(runs).items():
        cases = grouped((run for own in levels.values() for run in own), lambda run: run.case)
        means = {case: mean_and_spread(own)[0] for case, own in cases.items()}
        centred = (
            [r.gap - means[r.case] for r in own if r.gap is not None] for own in levels.values()
        )
        samples = [sample for sample in centred if sample]
        statistic, _ = _tested(stats.f_oneway, *samples)
        between, count = len(samples) - 1, sum(map(len, samples))
        within = count - between - sum(not isnan(mean) for mean in means.values())
        # Centring has spent a degree of freedom on each instance.
        statistic = statistic * within / (count - between - 1) if within > 0 else nan
        yield Finding("ANOVA", name, statistic, float(stats.f.sf(statistic, between, within)))
        yield Finding("Kruskal-Wallis", name, *_tested(stats.kruskal, *samples))


def _rank_tests(runs: Sequence[Run]) -> Iterator[Finding]:
    """On the pairs of instance and seed that every recipe ran. No valid plan ranks last."""
    worst = 2 * max(map(abs, gaps_of(runs)), default=0) + 1
    gaps = {
        name: {(run.case.name, run.seed): worst if run.gap is None else run.gap for run in own}
        for name, own in ranking(runs).items()
    }
    if len(gaps) < 2:
        return
    blocks = sorted(set.intersection(*map(set, gaps.values())))
    samples = {name: [own[block] for block in blocks] for name, own in gaps.items()}
    if len(samples) > 2:
        yield Finding(
            "Friedman", "all recipes", *_tested(stats.friedmanchisquare, *samples.values())
        )
    leader, *others = samples
    pairs = {
        name: _tested(stats.wilcoxon, samples[leader], samples[name])
        if samples[name] != samples[leader]
        else (nan, nan)
        for name in others
    }
    adjusted = 0.0
    for rank, name in enumerate(
        sorted(pairs, key=lambda n: inf if isnan(pairs[n][1]) else pairs[n][1])
    ):
        statistic, p = pairs[name]
        adjusted = nan if isnan(p) else max(adjusted, min(1, p * (len(pairs) - rank)))
        yield Finding(
            "Wilcoxon, Holm's correction", f"{leader} against {name}", statistic, adjusted
        )
