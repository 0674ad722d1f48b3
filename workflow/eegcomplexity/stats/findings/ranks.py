"""A comparison by ranks, with an estimate in the measure's unit: a rank correlation would saturate."""

from dataclasses import replace

import numpy as np
from scipy import stats

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats import correlations, nonparametric
from eegcomplexity.stats.findings.estimates import NO_VARIATION, Estimate
from eegcomplexity.stats.findings.scores import Scores
from eegcomplexity.stats.inference import ALPHA, Z_95, Interval, Unsupported, ignoring_constant_values


def estimate_by_ranks(scores: Scores, primary: Estimate) -> Estimate:
    """Test the scores' ranks once the covariates are regressed out. The effect keeps the `primary` estimate's scale."""
    values, predictor = _align(scores)
    with ignoring_constant_values():
        if predictor is None:
            outcome = nonparametric.wilcoxon(values)
            difference = hodges_lehmann_centre(values[:, 0])
        elif scores.is_slope:
            outcome = correlations.spearman(values, predictor)
            difference = theil_sen_slope(values[:, 0], predictor)
        else:
            outcome = nonparametric.brunner_munzel(values, predictor)
            difference = hodges_lehmann_shift(values[predictor == 1, 0], values[predictor == 0, 0])
    if not np.isfinite([difference.size, *np.ravel(outcome.p)]).all():
        raise Unsupported(NO_VARIATION)
    effect = difference.times(1 / primary.scale)
    return replace(primary, n=len(values), difference=difference, effect=effect, outcome=outcome)


def hodges_lehmann_shift(first: Floats, second: Floats) -> Interval:
    """Give the median of all differences between a value of `first` and one of `second` (Hodges and Lehmann 1963)."""
    differences = first[:, None] - second
    is_above = differences > np.median(differences)
    # Mann and Whitney's variance is too small if the smaller group spreads more. Brunner and Munzel's allows for that.
    if_alike = (len(first) + len(second) + 1) / (12 * differences.size)
    from_placements = is_above.mean(axis=1).var(ddof=1) / len(first) + is_above.mean(axis=0).var(ddof=1) / len(second)
    return _median_interval(differences.ravel(), np.sqrt(max(if_alike, from_placements)))


def hodges_lehmann_centre(differences: Floats) -> Interval:
    """Give the median of the means of every two differences, with the interval of Wilcoxon's signed ranks."""
    n = len(differences)
    first, second = np.triu_indices(n)
    means = (differences[first] + differences[second]) / 2
    return _median_interval(means, np.sqrt(n * (n + 1) * (2 * n + 1) / 24) / len(means))


def theil_sen_slope(values: Floats, correlate: Floats) -> Interval:
    """Give the median of the slopes between every two participants (Sen 1968)."""
    fit = stats.theilslopes(values, correlate, alpha=1 - ALPHA)
    return Interval(float(fit.slope), float(fit.low_slope), float(fit.high_slope))


def _median_interval(values: Floats, error: float) -> Interval:
    """`error` is the standard error of the proportion of the values that lie above their true median."""
    ordered = np.sort(values)
    n_outside = max(int(len(ordered) * (0.5 - Z_95 * error) - 0.5), 0)
    return Interval(float(np.median(ordered)), float(ordered[n_outside]), float(ordered[-1 - n_outside]))


def _align(scores: Scores) -> tuple[Floats, Floats | None]:
    """Take the covariates' part out of the values, and out of a correlate too."""
    covariates = np.hstack([scores.covariates, scores.changes])
    if not covariates.shape[1]:
        return scores.values, scores.predictor
    if not scores.is_estimable():
        raise Unsupported("the effect cannot be told from that of the covariates")
    if scores.is_slope and scores.predictor is not None:
        residuals, _ = correlations.regress_out(np.column_stack([scores.values, scores.predictor]), covariates)
        return residuals[:, :1], residuals[:, 1]
    of_covariates = slice(-covariates.shape[1], None)
    slopes = scores.solver()[of_covariates] @ scores.values
    return scores.values - scores.design_matrix()[:, of_covariates] @ slopes, scores.predictor
