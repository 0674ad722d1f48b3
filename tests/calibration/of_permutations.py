"""Permutation tests. A false positive is one in any channel, and the effect is planted in one channel."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from eegcomplexity.analyses.renyi.statistics import compare_curves
from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.inference import Unsupported
from eegcomplexity.stats.log import StatisticsLog, labelled
from eegcomplexity.stats.permutation import max_t_test
from eegcomplexity.stats.settings import InferenceStepSettings

from .checks import Check, Trials, covers, rejects
from .simulation import ATLAS_PARTICIPANTS, simulate

N_CHANNELS = 19
# A real curve has more orders, but is smooth between these.
CURVE_ORDERS = np.array([0.1, 0.5, 1, 2, 4, 7])
# Like a study's measures, the repeats of one batch share their missing values, correlate and covariates.
BATCH = 20
# A p is then a multiple of 1/201, and a test that is exact rejects 4.98% of the time.
PERMUTATIONS = 200
PLANTED = {"groups": 2.0, "correlate": 0.7, "paired": 1.0}


@dataclass(frozen=True)
class Cohorts:
    """`noise` has the axes (participant, repeat, channel). `variable` is None for paired differences."""

    noise: np.ndarray
    sds: np.ndarray
    variable: np.ndarray | None
    covariates: np.ndarray | None
    settings: InferenceStepSettings

    @property
    def term(self):
        return np.ones(len(self.noise)) if self.variable is None else self.variable

    @property
    def null_values(self):
        if self.covariates is None:
            return self.noise
        return self.noise + self.covariates.sum(axis=1)[:, None, None]


def draw_cohorts(layout, rng, design, adjusted, n_channels, n_repeats):
    """Draw one batch. A covariate, like age or site, goes with the variable and moves every channel."""
    n_groups = 1 if design == "paired" else 2
    sample = simulate(
        replace(layout, missing=0, sparse=False), rng, n_repeats, n_groups=n_groups, n_channels=n_channels
    )
    n = len(sample.codes)
    if layout.sparse:
        sizes = rng.choice(ATLAS_PARTICIPANTS, n_channels, replace=n_channels > len(ATLAS_PARTICIPANTS))
        is_missing = rng.random((n, n_channels)).argsort(axis=0) >= sizes
    else:
        is_missing = rng.random((n, n_channels)) < layout.missing
    noise = np.where(is_missing[:, None], np.nan, sample.values[:, 0].transpose(0, 2, 1))
    variable = {"groups": sample.codes, "correlate": rng.normal(size=n), "paired": None}[design]
    covariates = None
    if adjusted:
        covariates = rng.normal(size=(n, 1)) + (0 if variable is None else 0.5 * variable[:, None])
        if n >= 30:
            covariates = np.column_stack([covariates, rng.random(n) < 0.5])
    settings = InferenceStepSettings(seed=int(rng.integers(2**31)), statistics={"permutations": PERMUTATIONS})
    return Cohorts(noise, sample.sds[:, 0], variable, covariates, settings)


def true_effect(cohorts, has_value, slope, name):
    """Compute the effect size in a population that is made up as these participants are."""
    variance = np.mean(cohorts.sds[has_value] ** 2)
    if name in ("cohens_dz", "hedges_g"):
        return slope / np.sqrt(variance)
    if len(np.unique(cohorts.variable)) > 2:
        # Half of the variable, of variance 1, is in the first covariate, whose own noise has variance 1.
        spread = 1 if cohorts.covariates is None else 1 / (1 + 0.5**2)
    else:
        others = np.ones((has_value.sum(), 1))
        if cohorts.covariates is not None:
            others = np.column_stack([others, cohorts.covariates[has_value]])
        codes = cohorts.variable[has_value]
        spread = np.mean((codes - others @ np.linalg.lstsq(others, codes)[0]) ** 2)
    return slope * np.sqrt(spread / (slope**2 * spread + variance))


def run_max_t(cohorts, values):
    n, n_repeats, n_channels = values.shape
    repeats, channels = np.indices((n_repeats, n_channels)).reshape(2, -1)
    columns = labelled("simulated", list(map(str, repeats)), list(map(str, channels)))
    log = StatisticsLog()
    frame = pd.DataFrame(values.reshape(n, -1), columns=columns)
    max_t_test(
        log, Comparison("calibration", "max_t", "term"), frame, cohorts.variable, cohorts.settings, cohorts.covariates
    )
    return log.tests().astype({"measure": int, "channel": int})


def max_t(design, adjusted, layout, rng, repeats):
    n_channels = len(ATLAS_PARTICIPANTS) if layout.sparse else N_CHANNELS
    slope = PLANTED[design]
    null, planted = [], []
    for _ in range(repeats // BATCH):
        # The second half of the repeats have the effect, each in another channel.
        cohorts = draw_cohorts(layout, rng, design, adjusted, n_channels, 2 * BATCH)
        values = cohorts.null_values.copy()
        with_effect = np.arange(BATCH, 2 * BATCH)
        values[:, with_effect, with_effect % n_channels] += slope * cohorts.term[:, None]
        rows = run_max_t(cohorts, values)
        null.append(rows[rows["measure"] < BATCH].groupby("measure")["p_adjusted"].min())
        rows = rows[(rows["measure"] >= BATCH) & (rows["channel"] == rows["measure"] % n_channels)]
        truths = [
            true_effect(cohorts, np.isfinite(values[:, 0, row.channel]), slope, row.effect_name)
            for row in rows.itertuples()
        ]
        planted.append(rows.assign(truth=truths))
    return summarise(pd.concat(null).to_frame(), pd.concat(planted), slope, "p_adjusted")


def summarise(null, planted, slope, p):
    intervals = {
        "effect": covers(planted, "effect", planted["truth"]),
        "difference": covers(planted, "difference", slope),
    }
    return Trials(rejects(null, p), rejects(planted, p), intervals)


def compare_cohorts_curves(cohorts, values, has_value):
    """Test one cohort's values, whose channels stand for H and C at each order."""
    covariates = (np.empty((len(values), 0)) if cohorts.covariates is None else cohorts.covariates)[has_value]
    curves = values[has_value].reshape(-1, 2, len(CURVE_ORDERS))
    codes = None if cohorts.variable is None else cohorts.variable[has_value]
    return compare_curves(curves, CURVE_ORDERS, codes, covariates, cohorts.settings)


def tabulate_curve_test(cohorts, values, has_value):
    """Return one cohort's row of tests.tsv."""
    outcome, _ = compare_cohorts_curves(cohorts, values, has_value)
    row = {"p": outcome.p, "effect_name": outcome.effect.name}
    for name, interval in (("effect", outcome.effect), ("difference", outcome.difference)):
        row |= {f"{name}_low": interval.low.item(), f"{name}_high": interval.high.item()}
    return row


def draw_curves(design, adjusted, layout, rng, repeats):
    """Yield each repeat's cohort, and who has a curve in it. A curve is whole or missing."""
    n_groups = 1 if design == "paired" else 2
    complete = replace(layout, missing=0, sparse=False)
    is_present = np.isfinite(simulate(layout, rng, repeats, n_groups=n_groups).values[:, 0, 0])
    for has_value in is_present.T:
        cohorts = draw_cohorts(complete, rng, design, adjusted, 2 * len(CURVE_ORDERS), 1)
        # One group of a layout with missing values is larger than that of the complete layout.
        yield cohorts, has_value[: len(cohorts.noise)]


def curve_permutation(design, adjusted, layout, rng, repeats):
    """The effect moves all of the curve."""
    slope = 1.0
    null, planted = [], []
    for cohorts, has_value in draw_curves(design, adjusted, layout, rng, repeats):
        values = cohorts.null_values[:, 0]
        with suppress(Unsupported):
            null.append(tabulate_curve_test(cohorts, values, has_value))
            row = tabulate_curve_test(cohorts, values + slope * cohorts.term[:, None], has_value)
            planted.append(row | {"truth": true_effect(cohorts, has_value, slope, row["effect_name"])})
    return summarise(pd.DataFrame(null), pd.DataFrame(planted), slope, "p")


def order_ranges(design, adjusted, layout, rng, repeats):
    """The effect moves C from order 2 up. A false positive is a range that holds any other order, or any of H."""
    has_effect = np.concatenate([np.zeros(len(CURVE_ORDERS)), CURVE_ORDERS >= 2])
    false_positives, detections = [], []
    for cohorts, has_value in draw_curves(design, adjusted, layout, rng, repeats):
        values = cohorts.null_values[:, 0] + PLANTED[design] * np.outer(cohorts.term, has_effect)
        with suppress(Unsupported):
            _, ranges = compare_cohorts_curves(cohorts, values, has_value)
            false_positives.append(any(found["quantity"] == "entropy" or found["q_low"] < 2 for found in ranges))
            detections.append(any(found["quantity"] == "complexity" and found["q_high"] >= 2 for found in ranges))
    return Trials(np.array(false_positives), np.array(detections), {})


CURVE_TESTS = {
    "curve_permutation": ("groups", False),
    "adjusted_curve_permutation": ("groups", True),
    "paired_curve_permutation": ("paired", False),
    "adjusted_paired_curve_permutation": ("paired", True),
}
permutation_check = partial(Check, repeats=1000, quick_repeats=100, quick_layouts=("10 noisy, 30",))

CHECKS = [
    permutation_check(test, partial(max_t, design, adjusted), design)
    for test, adjusted in (("max_t", False), ("adjusted_max_t", True))
    for design in PLANTED
]
for test, (design, adjusted) in CURVE_TESTS.items():
    CHECKS.append(permutation_check(test, partial(curve_permutation, design, adjusted)))
    CHECKS.append(permutation_check(test, partial(order_ranges, design, adjusted), "ranges of orders"))
