"""A comparison's test, and its effect on a scale that every variant shares."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats import correlations, effects, parametric
from eegcomplexity.stats.ancova import ancova, paired_ancova
from eegcomplexity.stats.findings.questions import CONDITION, CORRELATE, OVER_SESSIONS, Planned
from eegcomplexity.stats.findings.sample import Sample, stack_covariates
from eegcomplexity.stats.findings.scores import Scores
from eegcomplexity.stats.inference import (
    ALPHA,
    Effect,
    Interval,
    TestResult,
    Unsupported,
    ignoring_constant_values,
    require_participants,
)

NO_VARIATION = "the measure is constant, or follows exactly from the design"


@dataclass(frozen=True)
class Estimate:
    """`difference` is in the measure's unit, and `effect` is that over `scale`. `outcome` is the test's own."""

    n: int
    difference: Interval
    effect: Interval
    effect_name: str
    scale: float
    outcome: TestResult

    @property
    def p(self) -> float:
        return float(np.ravel(self.outcome.p)[0])


def estimate_effect(sample: Sample, scale: float | None = None) -> Estimate:
    """Test the pooled value. The effect is in the sample's own SD, unless another's `scale` is given."""
    scores = sample.scores()
    with ignoring_constant_values():
        if sample.model:
            outcome = sample.model(sample.values[..., :1], stack_covariates(sample.covariates, sample.values))
            # The model may bridge two sessions by a third, but the SD of the change needs participants with both.
            require_participants(len(scores.values))
        else:
            outcome = run_test(scores)
        own_scale = float(scores.scale()[0])
        scale = scale or own_scale
        effect = standardise(outcome, scores, np.array([scale]))
    assert outcome.difference is not None
    difference = Interval.of_first_column(outcome.difference)
    if not np.isfinite([own_scale, difference.low, *np.ravel(outcome.p), *np.ravel(outcome.statistic)]).all():
        raise Unsupported(NO_VARIATION)
    n = outcome.n or len(scores.values)
    return Estimate(n, difference, Interval.of_first_column(effect), effect.name, scale, outcome)


def name_test(comparison: Planned, is_adjusted: bool) -> str:
    """Give the name that the comparison's test has in tests.tsv."""
    if comparison.kind in OVER_SESSIONS:
        return "mixed_model"
    if comparison.kind == CORRELATE:
        return "partial_correlation" if is_adjusted else "pearson"
    if comparison.kind == CONDITION and comparison.paired:
        return "paired_ancova" if is_adjusted else "paired_t"
    return "ancova" if is_adjusted else "welch_t"


def run_test(scores: Scores) -> TestResult:
    """Test each column of complete scores."""
    values, predictor = scores.values, scores.predictor
    covariates = np.hstack([scores.covariates, scores.changes])
    is_adjusted = covariates.shape[1] > 0
    if predictor is None:
        return paired_ancova(values, scores.covariates, scores.changes) if is_adjusted else parametric.paired_t(values)
    if scores.is_slope and is_adjusted:
        return correlations.partial_correlation(values, predictor, covariates)
    if scores.is_slope:
        return correlations.pearson(values, predictor)
    return ancova(values, predictor, covariates) if is_adjusted else parametric.welch_t(values, predictor)


def standardise(outcome: TestResult, scores: Scores, scale: Floats) -> Effect:
    """Divide a test's difference by `scale`. The noncentral t interval allows for that SD being an estimate too."""
    difference = outcome.difference
    assert difference is not None
    if scores.is_slope:
        # The SDs' errors go with the slope's and partly cancel it, so its interval needs no widening.
        return Effect("standardised_slope", difference.size / scale, difference.low / scale, difference.high / scale)
    error = (difference.high - difference.size) / stats.t.ppf(1 - ALPHA / 2, outcome.df)
    # dz is the noncentrality of a t with n - 1 degrees of freedom, over the root of n.
    n = np.minimum(outcome.df, scores.sd_df) + 1
    dz = effects.cohens_dz(difference.size / error, n)
    to_effect = np.sqrt(n) * error / scale
    name = "cohens_d" if scores.has_groups else "cohens_dz"
    return Effect(name, difference.size / scale, dz.low * to_effect, dz.high * to_effect)
