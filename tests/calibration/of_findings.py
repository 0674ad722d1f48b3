"""The findings: their effects in the measure's unadjusted SD, and the chance of any finding in pure noise."""

from functools import partial

import numpy as np

from eegcomplexity.stats.estimates import standardise
from eegcomplexity.stats.gathering import average_conditions
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.kinds import PRIMARY
from eegcomplexity.stats.samples import Scores

from .checks import Check, Trials
from .of_groups import gaps_last
from .of_pairs import draw_differences
from .simulation import simulate

DIFFERENCE, CORRELATION = 1.0, 0.6
N_MEASURES = 4
# The covariate and the correlate are drawn again for each batch of this many repeats.
BATCH = 10


def make_scores(values, predictor=None, covariates=None, is_slope=False):
    none = np.empty((len(values), 0))
    return Scores(
        np.arange(len(values)), values, predictor, none if covariates is None else covariates, none, is_slope, PRIMARY
    )


def run_each(scores):
    """Return p and the effect's limits in each column, or NaN where there are too few participants."""
    results = np.full((3, scores.values.shape[1]), np.nan)
    for columns, complete in scores.complete_cases():
        sizes = np.bincount(complete.predictor.astype(int), minlength=2) if complete.has_groups else [2]
        if min(sizes) >= 2 and len(complete.values) >= 4 + complete.covariates.shape[1]:
            outcome = complete.run_test()
            effect = standardise(outcome, complete, complete.scale())
            results[:, columns] = outcome.p, effect.low, effect.high
    return results


def summarise(results, truth):
    p, low, high = results[:, np.isfinite(results[0])]
    return Trials(None, p < ALPHA, {"effect": (low <= truth) & (truth <= high)}) if len(p) else None


def groups(layout, rng, repeats, slope=0.0):
    """With a `slope`, the measure rises with a covariate, in which the groups differ by 1 SD."""
    results = []
    for n_repeats in [BATCH] * (repeats // BATCH) if slope else [repeats]:
        sample = simulate(layout, rng, n_repeats)
        codes = sample.codes
        covariate = (rng.normal(size=len(codes)) + codes)[:, None]
        values = gaps_last(sample.values[:, 0, 0], codes) + DIFFERENCE * codes[:, None] + slope * covariate
        results.append(run_each(make_scores(values, codes, covariate if slope else None)))
    pooled_variance = np.average(np.square(layout.sds), weights=np.subtract(layout.sizes, 1)) + slope**2
    return summarise(np.hstack(results), DIFFERENCE / np.sqrt(pooled_variance))


def conditions(layout, rng, repeats):
    noise, sds = draw_differences(layout, rng, repeats)
    return summarise(run_each(make_scores(noise + DIFFERENCE)), DIFFERENCE / np.sqrt(np.mean(sds**2)))


def correlate(layout, rng, repeats):
    results = []
    for _ in range(repeats // BATCH):
        sample = simulate(layout, rng, BATCH, n_groups=1)
        noise = gaps_last(sample.values[:, 0, 0], sample.codes) / np.sqrt(np.mean(sample.sds**2))
        predictor = rng.normal(size=len(noise))
        values = CORRELATION * predictor[:, None] + np.sqrt(1 - CORRELATION**2) * noise
        results.append(run_each(make_scores(values, predictor, is_slope=True)))
    return summarise(np.hstack(results), CORRELATION)


def any_finding(layout, rng, repeats):
    """Ask each measure about a group, a condition and a correlate. Holm's method finds any if Bonferroni's does."""
    sample = simulate(layout, rng, N_MEASURES * repeats, n_conditions=2)
    # The conditions lie far apart, so that a missing one would show if it were not allowed for.
    means = average_conditions(sample.values[:, :, 0] + np.array([[0], [10]]))
    questions = [
        make_scores(gaps_last(means, sample.codes), sample.codes),
        make_scores(gaps_last(sample.values[:, 1, 0] - sample.values[:, 0, 0], sample.codes)),
        make_scores(gaps_last(means, sample.codes), rng.normal(size=len(means)), is_slope=True),
    ]
    p = np.concatenate([run_each(scores)[0].reshape(N_MEASURES, repeats) for scores in questions])
    smallest = np.where(np.isfinite(p), p, 1).min(axis=0)
    return Trials(smallest * np.isfinite(p).sum(axis=0) < ALPHA, None, {})


check = partial(Check, "findings", repeats=2000, quick_layouts=("n = 8", "10 noisy, 30"))
CHECKS = [
    check(any_finding, "any of 12"),
    check(groups, "groups"),
    check(partial(groups, slope=1.0), "groups with a covariate"),
    check(conditions, "conditions"),
    check(correlate, "a correlate"),
]
