"""Tests of the difference between a participant's two conditions."""

from functools import partial

import numpy as np
from scipy import stats

from eegcomplexity.stats import nonparametric, parametric

from .checks import Check, Trials, covers, logged, rejects
from .of_groups import gaps_last
from .simulation import simulate

DIFFERENCE = 1.0
HUGE_DIFFERENCE = 5.0
# Of a difference between two conditions whose SDs are 1 and 2.5, and which correlate at 0.5.
SD_OF_DIFFERENCE = np.sqrt(1 + 2.5**2 - 2.5)


def draw_differences(layout, rng, repeats):
    """Simulate differences of pure noise, and each participant's true SD of them."""
    sample = simulate(layout, rng, repeats, n_groups=1, n_conditions=2)
    differences = gaps_last(sample.values[:, 1, 0] - sample.values[:, 0, 0], sample.codes)
    return differences, SD_OF_DIFFERENCE * sample.sds[:, 0]


def paired_t(layout, rng, repeats):
    noise, sds = draw_differences(layout, rng, repeats)
    null, planted = (logged("paired_t", parametric.paired_t, noise + shift) for shift in (0, DIFFERENCE))
    dz = DIFFERENCE / np.sqrt(np.mean(sds**2))
    coverage = {"difference": covers(planted, "difference", DIFFERENCE), "dz": covers(planted, "effect", dz)}
    return Trials(rejects(null), rejects(planted), coverage)


def wilcoxon(layout, rng, repeats, difference=DIFFERENCE):
    noise, sds = draw_differences(layout, rng, repeats)
    null, planted = (logged("wilcoxon", nonparametric.wilcoxon, noise + shift) for shift in (0, difference))
    # The chance that the differences of two participants have a positive sum.
    chances = stats.norm.cdf(2 * difference / np.hypot(sds, sds[:, None]))
    truth = 2 * chances[np.triu_indices(len(sds), 1)].mean() - 1
    return Trials(rejects(null), rejects(planted), {"rank-biserial r": covers(planted, "effect", truth)})


def wilcoxon_of_signs(layout, rng, repeats):
    noise, _ = draw_differences(layout, rng, repeats)
    null, planted = (logged("wilcoxon", nonparametric.wilcoxon, np.sign(noise + shift)) for shift in (0, DIFFERENCE))
    return Trials(rejects(null), rejects(planted), {})


check = partial(Check, repeats=2000, quick_layouts=("n = 4", "n = 8"))
CHECKS = [
    check("paired_t", paired_t),
    check("wilcoxon", wilcoxon),
    check("wilcoxon", partial(wilcoxon, difference=HUGE_DIFFERENCE), "conditions far apart"),
    check("wilcoxon", wilcoxon_of_signs, "all ranks tied"),
]
