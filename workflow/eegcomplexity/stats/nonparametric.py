"""Tests of ranks and of counts, with their effect sizes. Each column of `values` is tested.

`codes` give each participant's group as a number from 0. A rank-biserial correlation is 2θ - 1 for a probability θ, and
has the confidence interval of a proportion. The `exact_` tests take p from the arrangements of the participants, which
holds in small samples and with many ties.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, permutations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats import effects
from eegcomplexity.stats.inference import ALPHA, Z_95, Effect, TestResult, require_participants
from eegcomplexity.stats.parametric import anova, split

# Takes the values' ranks in rising order, and a row for each arrangement of the labels over them.
RankStatistic = Callable[[Floats, Floats], Floats]

MOST_PERMUTED = 200
_MOST_ENUMERATED = 50_000
_N_SAMPLED = 19_999
# Ties that each hold at most this proportion of the participants hardly move a standardised statistic's distribution.
_LARGEST_IGNORED_TIE = 0.05
# Brunner and Munzel's t distribution serves once both groups have this many participants.
_LARGE_GROUP = 30


def mann_whitney(values: Floats, codes: Floats) -> TestResult:
    """Compare two groups by Mann and Whitney's U, with the rank-biserial correlation."""
    second, first = split(values, codes)
    result = stats.mannwhitneyu(first, second, method="asymptotic")
    return TestResult(result.statistic, result.pvalue, rank_biserial(first, second))


def brunner_munzel(values: Floats, codes: Floats) -> TestResult:
    """Test whether either group's values tend to be the larger, without assuming that the groups spread alike.

    With a small group, p comes from permuting the studentized statistic (Neubert and Brunner 2007).
    """
    second, first = split(values, codes)
    estimate = superiority(first, second)
    p = np.maximum(2 * stats.t.sf(abs(estimate.t), estimate.df), 2 / math.comb(len(values), len(first)))
    if min(len(first), len(second)) < _LARGE_GROUP and len(values) <= MOST_PERMUTED:
        tail_p = np.maximum(p, stats.mannwhitneyu(first, second, method="asymptotic").pvalue)
        is_first = (codes == codes.max()).astype(float)
        p = permutation_p(arranged_t, estimate.t, values, is_first, tail_p)
    return TestResult(estimate.t, p, rank_biserial(first, second), estimate.df)


def kruskal(values: Floats, codes: Floats) -> TestResult:
    """Compare the groups by Kruskal and Wallis's H, with the partial η² of the ranks."""
    groups = split(values, codes)
    result = stats.kruskal(*groups)
    effect = anova(stats.rankdata(values, axis=0), codes).effect
    return TestResult(result.statistic, result.pvalue, effect, len(groups) - 1)


def wilcoxon(differences: Floats) -> TestResult:
    """Test paired differences by Wilcoxon's signed ranks, with the rank-biserial correlation.

    The normal approximation holds its error rate at any n unless ranks are tied. With ties, p is exact.
    """
    require_participants(len(differences))
    result = stats.wilcoxon(differences, method="asymptotic", correction=True)
    p = np.array(result.pvalue)
    if len(differences) <= MOST_PERMUTED:
        sizes = np.sort(abs(differences), axis=0)
        has_ties = ((sizes[1:] == sizes[:-1]) & (sizes[1:] > 0)).any(axis=0)
        p[has_ties] = [signed_rank_p(column) for column in differences.T[has_ties]]
    return TestResult(result.statistic, p, paired_rank_biserial(differences))


def chi_square(categories: Floats, codes: Floats) -> TestResult:
    """Compare the groups on one column of categories, with Cramér's V. For a 2 by 2 table, p is Fisher's exact one."""
    split(categories, codes)  # Refuses groups that are too small.
    table = stats.contingency.crosstab(codes, categories[:, 0]).count
    result = stats.chi2_contingency(table, correction=False)
    p = stats.fisher_exact(table).pvalue if table.shape == (2, 2) else result.pvalue
    effect = effects.cramers_v(result.statistic, result.dof, len(codes) * (min(table.shape) - 1))
    return TestResult(result.statistic, p, effect, result.dof)


def exact_mann_whitney(values: Floats, codes: Floats) -> TestResult:
    """Compare two groups by their ranks."""
    return _with_permutation_p(mann_whitney(values, codes), values, codes)


def exact_kruskal(values: Floats, codes: Floats) -> TestResult:
    """Compare several groups by their ranks."""
    return _with_permutation_p(kruskal(values, codes), values, codes)


def exact_wilcoxon(differences: Floats) -> TestResult:
    """Test one column of paired differences by their signed ranks, over every assignment of signs."""
    outcome = wilcoxon(differences)
    if np.count_nonzero(differences) > MOST_PERMUTED:
        return outcome
    return replace(outcome, p=signed_rank_p(differences[:, 0]))


def _with_permutation_p(outcome: TestResult, values: Floats, codes: Floats) -> TestResult:
    if len(values) > MOST_PERMUTED:
        return outcome
    observed = np.array([_between_groups(ranks, codes[None])[0] for ranks in stats.rankdata(values, axis=0).T])
    return replace(outcome, p=permutation_p(_between_groups, observed, values, codes, outcome.p))


def _between_groups(ranks: Floats, arrangements: Floats) -> Floats:
    """Compute the proportion of the ranks' variance that lies between the groups. It rises with H, and with |U|."""
    centred = ranks - ranks.mean()
    codes, sizes = np.unique(arrangements[0], return_counts=True)
    squares = sum(((arrangements == code) @ centred) ** 2 / size for code, size in zip(codes, sizes, strict=True))
    return np.asarray(squares / (centred @ centred))


def rank_biserial(first: Floats, second: Floats) -> Effect:
    """Compute the chance that a value of the first group exceeds one of the second, minus that of the reverse."""
    estimate = superiority(first, second)
    # As in Korn and Graubard (1998), a variance that has few degrees of freedom is enlarged.
    variance = estimate.variance * (special.stdtrit(estimate.df, 1 - ALPHA / 2) / Z_95) ** 2
    null_trials = 3 * len(first) * len(second) / (len(first) + len(second) + 1)
    return _as_correlation(estimate.probability, variance, min(len(first), len(second)), null_trials)


def paired_rank_biserial(differences: Floats) -> Effect:
    """Compute the signed ranks' sum as a proportion of all ranks. Zeros are left out.

    Its θ is the chance that two participants' differences have a positive sum.
    """
    nonzero = np.where(differences == 0, np.nan, differences)
    n = np.isfinite(nonzero).sum(axis=0)
    placements = np.array([np.nansum(np.sign(row + nonzero) + 1, axis=0) / (2 * n) for row in nonzero])
    placements[np.isnan(nonzero)] = np.nan
    # The ranks count each pair once, and each participant once with themselves.
    probability = (n * np.nansum(placements, axis=0) + (differences > 0).sum(axis=0)) / (n * (n + 1))
    squares = np.nansum((placements - np.nansum(placements, axis=0) / n) ** 2, axis=0)
    variance = 4 * squares / (n * np.maximum(n - 1, 1))
    null_trials = 3 * n * (n + 1) / (4 * n + 2)
    return _as_correlation(probability, variance, n / 2, null_trials)


@dataclass(frozen=True)
class Superiority:
    """The `probability` that a value of the first group exceeds one of the second, with ties counted half.

    `variance` and `df` are those of Brunner and Munzel (2000), which do not assume that the groups are alike.
    """

    probability: Floats
    variance: Floats
    df: Floats

    @property
    def t(self) -> Floats:
        return (self.probability - 0.5) / np.sqrt(self.variance)


def superiority(first: Floats, second: Floats) -> Superiority:
    """Compare two groups by placements: the proportion of the other group that lies below each value."""
    ranks = stats.rankdata(np.concatenate([first, second]), axis=0)
    n_first, n_second = len(first), len(second)
    first_placements = (ranks[:n_first] - stats.rankdata(first, axis=0)) / n_second
    second_placements = (ranks[n_first:] - stats.rankdata(second, axis=0)) / n_first
    variances = first_placements.var(axis=0, ddof=1), second_placements.var(axis=0, ddof=1)
    return _from_placements(first_placements.mean(axis=0), *variances, n_first, n_second)


def arranged_t(sorted_ranks: Floats, arrangements: Floats) -> Floats:
    """Compute Brunner and Munzel's t for each row of `arrangements`, which marks the first group's ranks with 1."""
    # Single precision is quicker, and exact for these sums of halves and quarters up to `MOST_PERMUTED`.
    in_first = arrangements.astype(np.float32)
    n_first = int(in_first[0].sum())
    n_second = len(sorted_ranks) - n_first
    # How many of each group lie below each rank, with those that tie counted half.
    is_below = (np.sign(sorted_ranks - sorted_ranks[:, None]).astype(np.float32) + 1) / 2
    first_below = in_first @ is_below
    second_below = is_below.sum(axis=0) - first_below
    first_sum = np.einsum("ar,ar->a", in_first, second_below).astype(float)
    first_squares = np.einsum("ar,ar,ar->a", in_first, second_below, second_below)
    second_squares = np.einsum("ar,ar,ar->a", 1 - in_first, first_below, first_below)
    n_pairs = n_first * n_second
    first_variance = (first_squares - first_sum**2 / n_first) / (n_first - 1) / n_second**2
    second_variance = (second_squares - (n_pairs - first_sum) ** 2 / n_second) / (n_second - 1) / n_first**2
    return _from_placements(first_sum / n_pairs, first_variance, second_variance, n_first, n_second).t


def _from_placements(
    first_mean: Floats, first_variance: Floats, second_variance: Floats, n_first: int, n_second: int
) -> Superiority:
    # Groups that are wholly apart have no variance. They get what a single tie between them would give.
    least = 0.25 / (n_first * n_second) ** 2
    first_part, second_part = first_variance / n_first, second_variance / n_second
    is_apart = first_part + second_part < least
    first_part[is_apart] = second_part[is_apart] = least
    variance = first_part + second_part
    df = variance**2 / (first_part**2 / (n_first - 1) + second_part**2 / (n_second - 1))
    return Superiority(first_mean, variance, df)


def _as_correlation(probability: Floats, variance: Floats, fewest_trials: ArrayLike, null_trials: ArrayLike) -> Effect:
    """Take Jeffreys's interval for the number of trials that would give a proportion this variance.

    No distribution has fewer than `fewest_trials` (Hoeffding 1963), so that number also serves at 0 and 1. Samples
    that hardly overlap understate their variance, so the trials are at most those that hold when there is no effect.
    """
    is_inside = (probability > 0) & (probability < 1) & (variance > 0)
    trials = probability * (1 - probability) / np.where(is_inside, variance, np.inf)
    trials = np.clip(trials, fewest_trials, null_trials)
    successes, failures = trials * probability, trials * (1 - probability)
    # With less than half a success or failure, the interval runs to the end of the scale.
    low = np.where(successes < 0.5, 0, special.betaincinv(successes + 0.5, failures + 0.5, ALPHA / 2))
    high = np.where(failures < 0.5, 1, special.betaincinv(successes + 0.5, failures + 0.5, 1 - ALPHA / 2))
    return Effect("rank_biserial", 2 * probability - 1, 2 * low - 1, 2 * high - 1)


def permutation_p(
    statistic: RankStatistic, observed: Floats, values: Floats, labels: Floats, tail_p: ArrayLike
) -> Floats:
    """Compute each column's proportion of arrangements whose statistic is as far from 0 as the `observed` one.

    `labels` are group codes or ranks: one variable, or one for each column. Where arrangements are too many to list,
    a fixed sample stands for them, and `tail_p`, a conservative approximation, takes over beyond its reach.
    """
    ranks = np.sort(stats.rankdata(values, axis=0), axis=0)
    labels = np.broadcast_to(np.sort(labels.reshape(len(labels), -1), axis=0), ranks.shape)
    tail_p = np.broadcast_to(tail_p, observed.shape)
    p = np.full(observed.shape, np.nan)
    for column in np.flatnonzero(np.isfinite(observed)):
        null, is_exact = _null_distribution(statistic, _tie_pattern(ranks[:, column]), tuple(labels[:, column]))
        n_as_far = len(null) - np.searchsorted(null, abs(observed[column]) * (1 - 1e-9) - 1e-9)
        if is_exact:
            p[column] = max(n_as_far, 1) / len(null)
        elif n_as_far:
            p[column] = (n_as_far + 1) / (len(null) + 1)
        else:
            p[column] = min(1 / (len(null) + 1), tail_p[column])
    return p


def signed_rank_p(differences: Floats) -> float:
    """Compute the p of one variable's signed ranks over every assignment of signs. Zeros are left out."""
    nonzero = differences[differences != 0]
    # Tied ranks end in .5, so twice a rank is whole. SciPy's exact distribution does not allow for ties.
    ranks = np.rint(2 * stats.rankdata(np.abs(nonzero))).astype(int)
    smaller_sum = min(ranks[nonzero > 0].sum(), ranks[nonzero < 0].sum())
    return min(1.0, 2 * float(_chance_of_each_sum(tuple(sorted(ranks.tolist())))[: smaller_sum + 1].sum()))


@lru_cache(maxsize=128)
def _chance_of_each_sum(ranks: tuple[int, ...]) -> Floats:
    """Compute the distribution of the ranks' sum, if each counts with a chance of one half."""
    chances = np.zeros(sum(ranks) + 1)
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    return chances


def _tie_pattern(sorted_ranks: Floats) -> tuple[float, ...]:
    """Return the ranks without their small ties, so that most columns share one distribution."""
    n = len(sorted_ranks)
    fewest_that_count = max(2, int(_LARGEST_IGNORED_TIE * n) + 1)
    has_large_tie = (sorted_ranks[fewest_that_count - 1 :] == sorted_ranks[: n - fewest_that_count + 1]).any()
    return tuple(sorted_ranks.tolist()) if has_large_tie else tuple(range(1, n + 1))


@lru_cache(maxsize=256)
def _null_distribution(
    statistic: RankStatistic, ranks: tuple[float, ...], labels: tuple[float, ...]
) -> tuple[Floats, bool]:
    arrangements, is_exact = _arrange(labels)
    return np.sort(np.abs(statistic(np.array(ranks, float), arrangements))), is_exact


@lru_cache(maxsize=2)
def _arrange(sorted_labels: tuple[float, ...]) -> tuple[Floats, bool]:
    """List every arrangement of the labels or a fixed random sample of them, and tell whether it is every one."""
    labels = np.array(sorted_labels)
    n, n_highest = len(labels), int((labels == labels[-1]).sum())
    if len(set(sorted_labels)) == 2 and math.comb(n, n_highest) <= _MOST_ENUMERATED:
        places = np.array(list(combinations(range(n), n_highest)))
        arrangements = np.full((len(places), n), labels[0])
        np.put_along_axis(arrangements, places, labels[-1], axis=1)
        return arrangements, True
    orders, is_exact = _list_orders(n)
    return labels[orders], is_exact


@lru_cache(maxsize=32)
def _list_orders(n: int) -> tuple[NDArray[np.uint8], bool]:
    if math.factorial(n) <= _MOST_ENUMERATED:
        return np.array(list(permutations(range(n))), np.uint8), True
    orders = np.random.default_rng(n).permuted(np.tile(np.arange(n), (_N_SAMPLED, 1)), axis=1)
    return orders.astype(np.min_scalar_type(n)), False
