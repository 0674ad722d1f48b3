"""t tests and analyses of variance, between groups and within participants. Each column of `values` is tested.

`codes` give each participant's group as a number from 0. A difference is group 1 minus group 0.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache, reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats
from scipy.linalg import helmert

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats import effects, inference
from eegcomplexity.stats.inference import ALPHA, FEWEST_PER_GROUP, Effect, TestResult, Unsupported

# The studentized range is integrated over the squares of these, so that small ranges are resolved.
_ROOTS = np.linspace(0, 4, 801)[1:]


def t_test(values: Floats, codes: Floats, equal_var: bool = True) -> TestResult:
    """Compare two groups by Student's t, with Hedges' g."""
    second, first = split(values, codes)
    result = stats.ttest_ind(first, second, equal_var=equal_var)
    difference = Effect("difference", first.mean(axis=0) - second.mean(axis=0), *result.confidence_interval(1 - ALPHA))
    effect = effects.hedges_g(first, second, equal_var)
    return TestResult(result.statistic, result.pvalue, effect, result.df, difference=difference)


def welch_t(values: Floats, codes: Floats) -> TestResult:
    """Compare two groups without assuming equal variances."""
    return t_test(values, codes, equal_var=False)


def paired_t(differences: Floats) -> TestResult:
    """Test paired differences against 0, with Cohen's dz."""
    inference.require_participants(len(differences))
    result = stats.ttest_1samp(differences, 0)
    difference = Effect("difference", differences.mean(axis=0), *result.confidence_interval(1 - ALPHA))
    effect = effects.cohens_dz(result.statistic, len(differences))
    return TestResult(result.statistic, result.pvalue, effect, result.df, difference=difference)


def anova(values: Floats, codes: Floats) -> TestResult:
    """Compare the groups by a one-way analysis of variance."""
    groups = split(values, codes)
    return _f_test(stats.f_oneway(*groups).statistic, len(groups) - 1, _error_df(groups))


def welch_anova(values: Floats, codes: Floats) -> TestResult:
    """Compare the groups' means without assuming equal variances (Welch 1951)."""
    groups = split(values, codes)
    sizes = np.array([len(group) for group in groups])
    means = np.array([group.mean(axis=0) for group in groups])
    _require_enough_for_variances(groups, len(groups))
    weights = np.array([len(group) / group.var(axis=0, ddof=1) for group in groups])
    proportions = weights / weights.sum(axis=0)
    df = len(groups) - 1
    between = (weights * (means - (proportions * means).sum(axis=0)) ** 2).sum(axis=0) / df
    df_error = df * (df + 2) / (3 * ((1 - proportions) ** 2 / (sizes[:, None] - 1)).sum(axis=0))
    f = between / (1 + 2 * (df - 1) / (3 * df_error))
    effect = effects.weighted_eta_squared(f, df, df_error, sizes.sum())
    return TestResult(f, stats.f.sf(f, df, df_error), effect, df, df_error)


def rm_anova(values: Floats) -> TestResult:
    """Test the effect of condition. `values` has the axes (participant, condition, column)."""
    return mixed_anova(values, np.zeros(len(values)), between=False, within=[0])


def mixed_anova(values: Floats, codes: Floats, *, between: bool, within: Collection[int]) -> TestResult:
    """Test one term by type III sums of squares, with the Greenhouse-Geisser correction.

    `values` has the axes (participant, each within-participant factor, column). The term crosses the groups,
    if `between`, with the factors whose numbers from 0 are in `within`.
    """
    n_participants, n_columns = len(values), values.shape[-1]
    inference.require_participants(n_participants)
    contrasts = _term_contrasts(values.shape[1:-1], within)
    # The axes are (participant, contrast, column).
    scores = contrasts @ values.reshape(n_participants, -1, n_columns)
    has_groups = between or np.ptp(codes) > 0
    groups = split(scores, codes) if has_groups else [scores]
    counts = np.array([len(group) for group in groups])
    means = np.array([group.mean(axis=0) for group in groups])

    if between:
        deviations = means - np.average(means, axis=0, weights=counts)
        effect_squares = np.einsum("g,gdm->m", counts, deviations**2)
        df = len(contrasts) * (len(groups) - 1)
    else:
        effect_squares = (means.sum(axis=0) ** 2).sum(axis=0) / (1 / counts).sum()
        df = len(contrasts)

    residuals = np.concatenate([group - group.mean(axis=0) for group in groups])
    cross_products = np.einsum("ndm,nem->mde", residuals, residuals)
    error_squares = np.trace(cross_products, axis1=1, axis2=2)
    # An error that is only rounding would give a huge and meaningless F.
    total_squares = (values**2).reshape(-1, n_columns).sum(axis=0)
    error_squares[error_squares < 1e-20 * total_squares] = np.nan
    df_error = len(contrasts) * (counts.sum() - len(groups))

    f = effect_squares / df / (error_squares / df_error)
    return _f_test(f, df, df_error, _greenhouse_geisser_epsilon(cross_products))


def tukey_hsd(values: Floats, codes: Floats, pair: tuple[int, int]) -> TestResult:
    """Test the first group of `pair` minus the second, with the error variance of all the groups."""
    groups = split(values, codes)
    second, first = split(*_select_pair(values, codes, pair))
    df = _error_df(groups)
    error_variance = sum(len(group) * group.var(axis=0) for group in groups) / df
    standard_error = np.sqrt(error_variance * (1 / len(first) + 1 / len(second)))
    difference, effect = first.mean(axis=0) - second.mean(axis=0), effects.hedges_g(first, second)
    return with_tukey_p(inference.t_test_of(difference, standard_error, df, effect), len(groups))


def games_howell(values: Floats, codes: Floats, pair: tuple[int, int]) -> TestResult:
    """Test the first group of `pair` minus the second by Welch's t, and adjust p for all the pairs of groups."""
    n_groups = len(split(values, codes))
    values, codes = _select_pair(values, codes, pair)
    _require_enough_for_variances(split(values, codes), n_groups)
    return with_tukey_p(welch_t(values, codes), n_groups)


def with_tukey_p(outcome: TestResult, n_means: int) -> TestResult:
    """Adjust a t test's p for all the pairs of `n_means` means, by the studentized range."""
    return replace(outcome, p_adjusted=np.maximum(range_p(outcome.statistic, outcome.df, n_means), outcome.p))


def range_p(t: ArrayLike, df: ArrayLike, n_means: int) -> Floats:
    """Compute the chance that the largest |t| of all the pairs of `n_means` equal means exceeds this one."""
    t, df = np.asarray(t, float)[..., None], np.asarray(df, float)[..., None]
    # A range w exceeds √2 |t| standard errors if the estimated SD is below w / (√2 |t|).
    exceeds = special.chdtr(df, df * _ROOTS**4 / np.maximum(2 * t**2, 1e-30))
    return np.asarray(np.minimum(exceeds @ _range_probabilities(n_means), 1))


def split(values: Floats, codes: Floats) -> list[Floats]:
    """Split the rows by group, keeping the groups that are large enough to test. Two are needed."""
    groups = [values[codes == code] for code in np.unique(codes) if (codes == code).sum() >= FEWEST_PER_GROUP]
    if len(groups) < 2:
        raise Unsupported(f"fewer than two groups have {FEWEST_PER_GROUP} participants with the values needed")
    return groups


def _f_test(f: Floats, df: float, df_error: float, epsilon: Floats | float = 1.0) -> TestResult:
    """Compute the p and partial η² of an F ratio. `epsilon` is the correction for sphericity."""
    corrected_dfs = df * epsilon, df_error * epsilon
    return TestResult(f, stats.f.sf(f, *corrected_dfs), effects.partial_eta_squared(f, *corrected_dfs), *corrected_dfs)


def _require_enough_for_variances(groups: list[Floats], n_groups: int) -> None:
    """Refuse groups so small that, of `n_groups`, one will often have next to no variance by chance."""
    fewest = math.ceil(n_groups / 2) + 1
    if min(map(len, groups)) < fewest:
        raise Unsupported(f"comparing {n_groups} groups with unequal variances needs {fewest} participants in each")


def _select_pair(values: Floats, codes: Floats, pair: tuple[int, int]) -> tuple[Floats, Floats]:
    """Keep two groups, and code the first of `pair` as 1 and the second as 0."""
    in_pair = np.isin(codes, pair)
    return values[in_pair], np.where(codes[in_pair] == pair[0], 1.0, 0.0)


def _error_df(groups: list[Floats]) -> int:
    return sum(map(len, groups)) - len(groups)


def _term_contrasts(levels_per_factor: Sequence[int], within: Collection[int]) -> Floats:
    """Build orthonormal contrasts that cross the factors in `within` and average over the others."""
    by_factor = [
        helmert(n_levels) if factor in within else np.full((1, n_levels), n_levels**-0.5)
        for factor, n_levels in enumerate(levels_per_factor)
    ]
    return np.asarray(reduce(np.kron, by_factor))


def _greenhouse_geisser_epsilon(cross_products: Floats) -> Floats:
    """Compute ε for each matrix of orthonormal contrasts' cross-products."""
    n_contrasts = cross_products.shape[-1]
    traces = np.trace(cross_products, axis1=1, axis2=2)
    epsilon = traces**2 / (n_contrasts * (cross_products**2).sum(axis=(1, 2)))
    return np.asarray(np.clip(epsilon, 1 / n_contrasts, 1))


@cache
def _range_probabilities(n_means: int) -> Floats:
    """Compute the distribution of the range of `n_means` standard normal values."""
    weights = stats.studentized_range.pdf(_ROOTS**2, n_means, np.inf) * _ROOTS
    return np.asarray(weights / weights.sum())
