"""Tests that are adjusted for covariates. Each covariate is confounded with the term, and affects the measure."""

from functools import partial

import numpy as np
import pandas as pd

from eegcomplexity.stats.ancova import adjusted_means, ancova, omnibus_ancova, paired_ancova, pairwise_ancova
from eegcomplexity.stats.log import labelled

from .checks import Check, Trials, covers, logged, rejects
from .simulation import ATLAS_PARTICIPANTS, simulate

DIFFERENCE = 1.0
# Cohorts that share one draw of the covariates. A sample of this many has each of the atlas's regions twice.
BATCH = 2 * len(ATLAS_PARTICIPANTS)


def in_batches(run_batch):
    """Make a check that draws new covariates for every `BATCH` cohorts."""

    def run(layout, rng, repeats):
        # Where each cohort lacks other participants, each needs a fit of its own.
        if layout.missing or layout.sparse:
            repeats //= 4
        batches = [run_batch(layout, rng) for _ in range(-(-repeats // BATCH))]
        coverage = {name: np.concatenate([batch.covers[name] for batch in batches]) for name in batches[0].covers}
        if batches[0].false_positives is None:
            return Trials(None, None, coverage)
        false_positives = np.concatenate([batch.false_positives for batch in batches])
        return Trials(false_positives, np.concatenate([batch.detections for batch in batches]), coverage)

    return run


def confounded_groups(layout, rng, n_groups, with_sites=False):
    """Simulate a sample, its covariates and their effect. Group 1 is 1 SD older, and more often from site 3."""
    sample = simulate(layout, rng, BATCH, n_groups=n_groups)
    in_group_1 = sample.codes == 1
    covariates = (in_group_1 + rng.normal(size=len(in_group_1)))[:, None]
    if with_sites:
        sites = np.digitize(in_group_1 + rng.normal(size=len(in_group_1)), [0, 1])
        covariates = np.column_stack([covariates, sites == 1, sites == 2])
    return sample, covariates, covariates.sum(axis=1, keepdims=True)


def true_eta_squared(sample, covariates):
    """Compute the proportion of the variance beyond the covariates that the planted difference has in this design."""
    design = np.column_stack([np.ones(len(covariates)), covariates])
    planted = DIFFERENCE * (sample.codes == 1)
    variance = np.mean((planted - design @ np.linalg.lstsq(design, planted)[0]) ** 2)
    return variance / (variance + np.mean(sample.sds**2))


def between_groups(layout, rng, kind, test, n_groups, with_sites=False):
    sample, covariates, confounding = confounded_groups(layout, rng, n_groups, with_sites)
    values = sample.values[:, 0, 0] + confounding
    null = logged(kind, test, values, sample.codes, covariates)
    planted = logged(kind, test, values + DIFFERENCE * (sample.codes == 1)[:, None], sample.codes, covariates)
    if planted.empty:
        nothing = np.array([], bool)
        return Trials(nothing, nothing, {"effect": nothing, "difference": nothing})
    truth = true_eta_squared(sample, covariates)
    is_signed = planted["effect_name"] == "partial_r"
    if kind == "pairwise_ancova":
        # The pair's partial correlation is also given the third group.
        truth = true_eta_squared(sample, np.column_stack([covariates, sample.codes == 2]))
    coverage = {
        "effect": covers(planted, "effect", np.where(is_signed, np.sqrt(truth), truth)),
        "difference": covers(planted[is_signed], "difference", DIFFERENCE),
    }
    return Trials(rejects(null), rejects(planted), coverage)


def between_conditions(layout, rng):
    """A recording's covariate rises by 1 SD of its change, and a participant's covariate moves the difference."""
    sample = simulate(layout, rng, BATCH, n_groups=1, n_conditions=2)
    n = len(sample.codes)
    noise = sample.values[:, 1, 0] - sample.values[:, 0, 0]
    age, change = rng.normal(size=(n, 1)), 1 + rng.normal(size=(n, 1))
    # The tested difference is that at the average age of the participants who have the values.
    has_value = np.isfinite(noise)
    mean_age = (age * has_value).sum(axis=0) / has_value.sum(axis=0)
    values = noise + 0.5 * (age - mean_age) + change
    # Four participants can bear one covariate.
    if n == 4:
        values, age = noise + change, age[:, :0]
    null = logged("paired_ancova", paired_ancova, values, age, change)
    planted = logged("paired_ancova", paired_ancova, values + DIFFERENCE, age, change)
    # A participant's half of the variance is shared by the two conditions.
    first, second = sample.sds.T
    sd = np.sqrt(np.mean(first**2 + second**2 - first * second))
    coverage = {"effect": covers(planted, "effect", DIFFERENCE / sd)}
    coverage["difference"] = covers(planted, "difference", DIFFERENCE)
    return Trials(rejects(null), rejects(planted), coverage)


def means(layout, rng):
    sample, covariates, confounding = confounded_groups(layout, rng, n_groups=2)
    values = sample.values[:, 0, 0] + confounding + DIFFERENCE * sample.codes[:, None]
    frame = pd.DataFrame(values, columns=labelled("simulated", [str(repeat) for repeat in range(BATCH)]))
    rows = adjusted_means(frame, sample.codes, covariates, ["0", "1"])
    has_value = np.isfinite(values)
    at_average_covariates = (confounding * has_value).sum(axis=0) / has_value.sum(axis=0)
    truth = at_average_covariates[rows["measure"].astype(int)] + DIFFERENCE * rows["level"].astype(int)
    holds_truth = covers(rows, "mean", truth)
    return Trials(None, None, {level: holds_truth[rows["level"] == level] for level in ("0", "1")})


def check(test, run_batch, case=""):
    quick_layouts = ("n = 4", "10 noisy, 30")
    return Check(test, in_batches(run_batch), case, quick_layouts=quick_layouts)


_FIRST_PAIR = partial(pairwise_ancova, pair=(1, 0))
CHECKS = [
    check("ancova", partial(between_groups, kind="ancova", test=ancova, n_groups=2), "two groups"),
    check("ancova", partial(between_groups, kind="ancova", test=ancova, n_groups=2, with_sites=True), "three sites"),
    check("ancova", partial(between_groups, kind="ancova", test=omnibus_ancova, n_groups=3), "three groups"),
    check("pairwise_ancova", partial(between_groups, kind="pairwise_ancova", test=_FIRST_PAIR, n_groups=3)),
    check("paired_ancova", between_conditions),
    check("adjusted means", means),
]
