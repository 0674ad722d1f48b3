"""The regression of a participant's score on several measures in two conditions."""

from functools import partial

import numpy as np

from eegcomplexity.stats.inference import ALPHA, Unsupported
from eegcomplexity.stats.questionnaire import judge_slope, regress_scores

from .checks import Check, Trials
from .simulation import simulate

SLOPE = 0.5
# Cohorts that share one draw of the measures, and lack the same recordings.
BATCH = 25


def slope(layout, rng, repeats, n_measures, by_group):
    """The measures are correlated, and they and the score differ between the groups. The first measure is tested."""
    false_positives, detections, holds = [], [], {"effect": [], "difference": []}
    for _ in range(repeats // BATCH):
        sample = simulate(layout, rng, BATCH, n_conditions=2)
        in_group = sample.codes[:, None]
        noise = rng.normal(size=(len(in_group), BATCH)) * sample.sds[:, :1] + in_group
        traits = rng.normal(size=(len(in_group), 1)) + rng.normal(size=(len(in_group), n_measures)) + in_group
        # With no noise of its own in each condition, the tested measure has a known slope.
        by_recording = rng.normal(size=(len(in_group), 2, n_measures)) * (np.arange(n_measures) > 0)
        measures = traits[:, None] + by_recording + np.array([0, 1])[:, None] * (not by_group)
        measures[np.isnan(sample.values[:, :, 0, rng.integers(BATCH)])] = np.nan
        planted = noise + SLOPE * traits[:, :1] * (in_group if by_group else 1)
        fit = partial(regress_scores, measures=measures, codes=sample.codes, covariates=measures[..., :0])
        try:
            null, found = (fit(scores, slopes_by_group=by_group) for scores in (noise, planted))
            null_outcome, outcome = judge_slope(null, 0), judge_slope(found, 0)
        except Unsupported:
            continue
        false_positives += list(null_outcome.p < ALPHA)
        detections += list(outcome.p < ALPHA)
        holds["difference"] += list((outcome.difference.low <= SLOPE) & (outcome.difference.high >= SLOPE))
        standardised = SLOPE * found.measure_sds[0] / np.sqrt(np.mean(found.score_sds**2))
        holds["effect"] += list((outcome.effect.low <= standardised) & (standardised <= outcome.effect.high))
    if not detections:
        return None
    return Trials(np.array(false_positives), np.array(detections), {name: np.array(of) for name, of in holds.items()})


CHECKS = [
    Check(
        "score_regression", partial(slope, n_measures=6, by_group=False), "6 measures", 3000, 300, ("n = 8", "missing")
    ),
    Check(
        "score_regression", partial(slope, n_measures=6, by_group=True), "group x measure", 3000, 300, ("10 noisy, 30",)
    ),
]
