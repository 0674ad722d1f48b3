"""One difference or slope: by its planned test, by ranks, and without its most influential participant.

All three put the effect on one scale, so that they can be compared. The estimate by ranks is in the measure's unit,
because a rank correlation would saturate.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats import effects, inference
from eegcomplexity.stats.correlations import regress_out, spearman
from eegcomplexity.stats.inference import ALPHA, Z_95, Effect, Interval, TestResult, Unsupported
from eegcomplexity.stats.nonparametric import brunner_munzel, wilcoxon
from eegcomplexity.stats.samples import Sample, Scores
from eegcomplexity.tables.rows import Row

_NO_VARIATION = "the measure is constant, or follows exactly from the design"
# A model of sessions has no formula for leaving one out, so it is fitted again for this many likely participants.
_MOST_REFITTED = 3


@dataclass(frozen=True)
class Estimate:
    """`difference` is in the measure's unit. A finding's `effect` is that over `scale`. `result` is the test's own."""

    n: int
    difference: Interval
    effect: Interval
    effect_name: str
    result: TestResult
    scale: float = np.nan

    @property
    def p(self) -> float:
        return float(np.ravel(self.result.p)[0])

    @property
    def is_significant(self) -> bool:
        return self.p < ALPHA

    def as_columns(self) -> Row:
        row: Row = {"n": self.n, "p": self.p, "effect_name": self.effect_name}
        return row | self.difference.as_columns("difference") | self.effect.as_columns("effect")


def estimate_effect(sample: Sample, scale: float | None = None) -> Estimate:
    """Test the first column. The effect is in the sample's own SD, unless another's `scale` is given."""
    scores = sample.scores()
    with inference.ignoring_constant_values():
        if sample.model:
            result = sample.model(sample.values[..., :1])
            # The model may bridge two sessions by a third, but the SD of the change needs participants with both.
            inference.require_participants(len(scores.values))
        else:
            result = scores.run_test()
        own_scale = float(scores.scale()[0])
        scale = scale or own_scale
        effect = standardise(result, scores, np.array([scale]))
    assert result.difference is not None
    difference = Interval.of_first_column(result.difference)
    if not np.isfinite([own_scale, difference.low, *np.ravel(result.p), *np.ravel(result.statistic)]).all():
        raise Unsupported(_NO_VARIATION)
    n = result.n or len(scores.values)
    return Estimate(n, difference, Interval.of_first_column(effect), effect.name, result, scale)


def estimate_by_ranks(scores: Scores, planned: Estimate) -> Estimate:
    """Test the scores' ranks once the covariates are regressed out. The effect keeps the `planned` estimate's scale."""
    values, predictor = _align(scores)
    with inference.ignoring_constant_values():
        if predictor is None:
            result = wilcoxon(values)
            difference = hodges_lehmann_centre(values[:, 0])
        elif scores.is_slope:
            result = spearman(values, predictor)
            difference = theil_sen_slope(values[:, 0], predictor)
        else:
            result = brunner_munzel(values, predictor)
            difference = hodges_lehmann_shift(values[predictor == 1, 0], values[predictor == 0, 0])
    if not np.isfinite([difference.size, *np.ravel(result.p)]).all():
        raise Unsupported(_NO_VARIATION)
    effect = difference.times(1 / planned.scale)
    return replace(planned, n=len(values), difference=difference, effect=effect, result=result)


def estimate_without_influential(sample: Sample, planned: Estimate) -> tuple[str, Estimate]:
    """Name the most influential participant, and estimate the effect without them."""
    scores = sample.scores()
    direction = np.sign(planned.difference.size)
    by_influence = scores.rows[np.argsort(direction * leave_one_out(scores), kind="stable")].tolist()
    candidates = by_influence[:1]
    if sample.model:
        candidates = by_influence[:_MOST_REFITTED] + _find_extreme_dropouts(sample, scores)
    estimates, reasons = {}, []
    for row in candidates:
        try:
            estimates[row] = estimate_effect(sample.without(row), planned.scale)
        except Unsupported as reason:
            reasons.append(str(reason))
    if not estimates:
        raise Unsupported(reasons[0])
    row = min(estimates, key=lambda row: direction * estimates[row].difference.size)
    return str(sample.subjects[row]), estimates[row]


def standardise(result: TestResult, scores: Scores, scale: Floats) -> Effect:
    """Divide a test's difference by `scale`. The noncentral t interval allows for that SD being an estimate too."""
    difference = result.difference
    assert difference is not None
    if scores.is_slope:
        # The SDs' errors go with the slope's and partly cancel it, so its interval needs no widening.
        return Effect("standardised_slope", difference.size / scale, difference.low / scale, difference.high / scale)
    error = (difference.high - difference.size) / stats.t.ppf(1 - ALPHA / 2, result.df)
    name = "cohens_d" if scores.has_groups else "cohens_dz"
    return Effect(name, *effects.in_units_of(scale, difference.size, error, np.minimum(result.df, scores.sd_df)))


def hodges_lehmann_shift(first: Floats, second: Floats) -> Interval:
    """Compute the median difference between a value of `first` and one of `second` (Hodges and Lehmann 1963)."""
    differences = first[:, None] - second
    is_above = differences > np.median(differences)
    # Mann and Whitney's variance is too small if the smaller group spreads more. Brunner and Munzel's allows for that.
    if_alike = (len(first) + len(second) + 1) / (12 * differences.size)
    from_placements = is_above.mean(axis=1).var(ddof=1) / len(first) + is_above.mean(axis=0).var(ddof=1) / len(second)
    return _median_interval(differences.ravel(), np.sqrt(max(if_alike, from_placements)))


def hodges_lehmann_centre(differences: Floats) -> Interval:
    """Compute the median of the means of every two differences, with the interval of Wilcoxon's signed ranks."""
    n = len(differences)
    first, second = np.triu_indices(n)
    means = (differences[first] + differences[second]) / 2
    return _median_interval(means, np.sqrt(n * (n + 1) * (2 * n + 1) / 24) / len(means))


def theil_sen_slope(values: Floats, correlate: Floats) -> Interval:
    """Compute the median of the slopes between every two participants (Sen 1968)."""
    fit = stats.theilslopes(values, correlate, alpha=1 - ALPHA)
    return Interval(float(fit.slope), float(fit.low_slope), float(fit.high_slope))


def _median_interval(values: Floats, error: float) -> Interval:
    """`error` is the standard error of the proportion of the values that lie above their true median."""
    ordered = np.sort(values)
    n_outside = max(int(len(ordered) * (0.5 - Z_95 * error) - 0.5), 0)
    return Interval(float(np.median(ordered)), float(ordered[n_outside]), float(ordered[-1 - n_outside]))


def _align(scores: Scores) -> tuple[Floats, Floats | None]:
    """Regress the covariates out of the values, and out of a correlate too."""
    if not scores.is_adjusted:
        return scores.values, scores.predictor
    covariates = scores.all_covariates
    if not scores.is_estimable():
        raise Unsupported("the effect cannot be told from that of the covariates")
    if scores.is_slope and scores.predictor is not None:
        residuals, _ = regress_out(np.column_stack([scores.values, scores.predictor]), covariates)
        return residuals[:, :1], residuals[:, 1]
    of_covariates = slice(-covariates.shape[1], None)
    slopes = scores.solver()[of_covariates] @ scores.values
    return scores.values - scores.design_matrix()[:, of_covariates] @ slopes, scores.predictor


def leave_one_out(scores: Scores) -> Floats:
    """Estimate the difference or slope without each participant in turn (Belsley, Kuh and Welsch 1980)."""
    design, solver, values = scores.design_matrix(), scores.solver(), scores.values[:, 0]
    coefficients = solver @ values
    unexplained = 1 - (design * solver.T).sum(axis=1)
    # A participant who is fitted exactly, such as the only one at a site, moves no other coefficient.
    errors = np.divide(values - design @ coefficients, unexplained, out=np.zeros(len(values)), where=unexplained > 1e-8)
    without = coefficients - solver.T * errors[:, None]
    if scores.predictor is not None:
        return np.asarray(without[:, 0])
    # A paired difference is that at the average covariates, which move too when a participant leaves.
    centred = slice(1, 1 + scores.covariates.shape[1])
    return np.asarray(without[:, 0] - (without[:, centred] * design[:, centred]).sum(axis=1) / (len(values) - 1))


def _find_extreme_dropouts(sample: Sample, scores: Scores) -> list[int]:
    """Find the lowest and the highest of the participants who have no score, but whom the model uses."""
    values = sample.values[..., 0]
    rows = np.setdiff1d(np.flatnonzero(np.isfinite(values).any(axis=1)), scores.rows)
    if not len(rows):
        return []
    means = np.nanmean(values[rows], axis=1)
    return [int(rows[means.argmin()]), int(rows[means.argmax()])]
