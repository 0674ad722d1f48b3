"""Correlations, plain and partial. Each column of `values` is tested."""

from dataclasses import replace

import numpy as np
from scipy import special, stats

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats import effects, inference
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, Effect, TestResult, Unsupported
from eegcomplexity.stats.nonparametric import MOST_PERMUTED, permutation_p

# With fewer than 30 participants, the t distribution makes Spearman's small p much too small.
_MOST_PERMUTED_FOR_RHO = 29


def pearson(values: Floats, other: Floats) -> TestResult:
    """Correlate each column with `other`, which is one variable or has a column for each column of `values`."""
    return partial_correlation(values, other, np.empty((len(values), 0)), "r")


def spearman(values: Floats, other: Floats, most_permuted: int = _MOST_PERMUTED_FOR_RHO) -> TestResult:
    """Correlate each column's ranks with those of `other`. Up to `most_permuted` participants, p is by permutation."""
    n = len(values)
    ranks, other_ranks = stats.rankdata(values, axis=0), stats.rankdata(other, axis=0)
    outcome = pearson(ranks, other_ranks)
    rho = outcome.effect.size
    if n <= most_permuted:
        normal_p = 2 * stats.norm.sf(abs(rho) * np.sqrt(n - 1))
        p = permutation_p(_arranged_rho, rho, values, other_ranks, normal_p)
    else:
        p = np.maximum(outcome.p, np.maximum(_chance_of_order(ranks), _chance_of_order(other_ranks)))
    return replace(outcome, p=p, effect=effects.spearmans_rho(rho, n), difference=None)


def exact_spearman(values: Floats, other: Floats) -> TestResult:
    """Correlate ranks, with p by permutation in larger samples too, as many ties need."""
    return spearman(values, other, most_permuted=MOST_PERMUTED)


def partial_correlation(values: Floats, other: Floats, covariates: Floats, name: str = "partial_r") -> TestResult:
    """Correlate each column with `other`, once the covariates are regressed out of both. `name` names the effect.

    The difference is the slope of each column on `other`.
    """
    n = len(values)
    inference.require_participants(n)
    x, rank = regress_out(values, covariates)
    y, _ = regress_out(other.reshape(n, -1), covariates)
    inference.require_participants(n, FEWEST_PARTICIPANTS + rank - 1)
    if not y.any():
        raise Unsupported("the other variable is constant, or follows from the covariates")
    r = (x * y).sum(axis=0) / np.sqrt((x * x).sum(axis=0) * (y * y).sum(axis=0))
    r = np.clip(r, -1, 1)
    df = n - rank - 1
    t = r * np.sqrt(df / np.maximum(1 - r**2, 1e-30))
    p = 2 * stats.t.sf(abs(t), df)
    effect = effects.correlation(name, r, 1 / np.sqrt(df - 1))
    return TestResult(t, p, effect, df, difference=_slope(x, y, covariates, df))


def slope_t(values: Floats, other: Floats) -> TestResult:
    """Test each column's slope on `other` with its HC3 standard error, so that p agrees with its interval."""
    return adjusted_slope_t(values, other, np.empty((len(values), 0)))


def adjusted_slope_t(values: Floats, other: Floats, covariates: Floats) -> TestResult:
    correlation = partial_correlation(values, other, covariates)
    slope, df = correlation.difference, correlation.df
    assert slope is not None
    t = slope.size * stats.t.ppf(1 - ALPHA / 2, df) / (slope.high - slope.size)
    scale = values.std(axis=0) / other.std(axis=0)
    effect = Effect("standardised_slope", slope.size / scale, slope.low / scale, slope.high / scale)
    return TestResult(t, 2 * stats.t.sf(abs(t), df), effect, df, difference=slope)


def regress_out(values: Floats, covariates: Floats) -> tuple[Floats, int]:
    """Return the residuals of a regression on a constant and the covariates, and the rank of its design matrix."""
    design = np.column_stack([np.ones(len(values)), covariates - covariates.mean(axis=0)])
    weights, _, rank, _ = np.linalg.lstsq(design, values, rcond=1e-10)
    residuals = values - design @ weights
    exceeds_rounding_error = np.abs(residuals).max(axis=0) > 1e-10 * np.abs(values).max(axis=0)
    residuals[:, ~exceeds_rounding_error] = 0
    return residuals, int(rank)


def _slope(values: Floats, other: Floats, covariates: Floats, df: int) -> Effect:
    """Regress residuals on residuals. The standard error is HC3, which allows unequal variances."""
    weights = other / (other**2).sum(axis=0)
    slope = (weights * values).sum(axis=0)
    design = np.column_stack([np.ones(len(values)), covariates - covariates.mean(axis=0)])
    leverage = (design * np.linalg.pinv(design, rcond=1e-10).T).sum(axis=1, keepdims=True) + weights * other
    residuals = values - slope * other
    # A participant who is fitted exactly, such as the only one at a site, is given the others' variance.
    is_fitted = leverage > 1 - 1e-8
    left_out_squares = (residuals / np.where(is_fitted, 1, 1 - leverage)) ** 2
    variances = np.where(is_fitted, (residuals**2).sum(axis=0) / df, left_out_squares)
    return inference.t_interval(slope, np.sqrt((weights**2 * variances).sum(axis=0)), df)


def _arranged_rho(ranks: Floats, arrangements: Floats) -> Floats:
    centred = ranks - ranks.mean()
    return np.asarray(arrangements @ centred / (len(ranks) * ranks.std() * arrangements[0].std()))


def _chance_of_order(ranks: Floats) -> Floats:
    """Compute the chance that a shuffle leaves each column as it is. No p is smaller, and ties make it large."""
    ranks = ranks.reshape(len(ranks), -1)
    # Over a tie of t values, this counts 1 to t, whose product is t!.
    place_in_tie = stats.rankdata(ranks, "ordinal", axis=0) - stats.rankdata(ranks, "min", axis=0) + 1
    return np.asarray(np.exp(np.log(place_in_tie).sum(axis=0) - special.gammaln(len(ranks) + 1)))
