"""The confound checks. They ask whether distributions are identical, so the layouts' groups have one SD here."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy import stats

from eegcomplexity.stats import nonparametric
from eegcomplexity.stats.inference import ALPHA, Unsupported

from .checks import Check, Trials, covers, logged, rejects
from .of_groups import DIFFERENCE, group_sizes, plant


def plant_alike(layout, rng, repeats, n_groups):
    return plant(replace(layout, sds=(1.0, 1.0)), rng, repeats, n_groups)


def mann_whitney(test, layout, rng, repeats):
    noise, values, codes = plant_alike(layout, rng, repeats, 2)
    null, planted = (logged("mann_whitney", test, each, codes) for each in (noise, values))
    truth = 2 * stats.norm.cdf(DIFFERENCE / np.sqrt(2)) - 1
    return Trials(rejects(null), rejects(planted), {"rank-biserial r": covers(planted, "effect", truth)})


def kruskal(test, layout, rng, repeats):
    noise, values, codes = plant_alike(layout, rng, repeats, 3)
    null, planted = (logged("kruskal", test, each, codes) for each in (noise, values))
    sizes = group_sizes(values, codes, planted)
    sizes[sizes < 2] = 0
    raised = sizes[1] / sizes.sum(axis=0)
    # Ranks from 0 to 1 have a variance of 1/12, and group 1's mean rank exceeds the others' by this much.
    gap = stats.norm.cdf(DIFFERENCE / np.sqrt(2)) - 0.5
    truth = 12 * raised * (1 - raised) * gap**2
    return Trials(rejects(null), rejects(planted), {"η²": covers(planted, "effect", truth)})


def chi_square(layout, rng, repeats, n_groups, edges):
    """The categories are the bins of the simulated values between `edges`."""
    noise, values, codes = plant_alike(layout, rng, repeats, n_groups)
    bins = np.array([-np.inf, *edges, np.inf])
    chances = np.diff(stats.norm.cdf(bins - DIFFERENCE * (np.arange(n_groups) == 1)[:, None]))
    false_positives = [outcome.p < ALPHA for outcome, _ in _test_categories(noise, codes, edges)]
    detections, holds_truth = [], []
    for outcome, kept_codes in _test_categories(values, codes, edges):
        present, sizes = np.unique(kept_codes.astype(int), return_counts=True)
        table = chances[present] * sizes[:, None] / sizes.sum()
        expected = stats.contingency.expected_freq(table)
        truth = np.sqrt(((table - expected) ** 2 / expected).sum() / (min(table.shape) - 1))
        detections.append(outcome.p < ALPHA)
        holds_truth.append(outcome.effect.low[0] <= truth + 1e-9 and truth <= outcome.effect.high[0])
    return Trials(np.array(false_positives), np.array(detections), {"V": np.array(holds_truth)})


def _test_categories(values, codes, edges):
    for column in values.T:
        is_known = np.isfinite(column)
        cases = sorted(zip(codes[is_known].tolist(), np.digitize(column[is_known], edges).tolist(), strict=True))
        if outcome := _test_table(tuple(cases)):
            yield outcome, codes[is_known]


@cache
def _test_table(cases):
    codes, categories = np.array(cases).T
    try:
        return nonparametric.chi_square(categories[:, None], codes) if np.ptp(categories) else None
    except Unsupported:
        return None


check = partial(Check, repeats=2000, quick_repeats=150, quick_layouts=("n = 4",))
CHECKS = [
    check("confounds by Mann-Whitney", partial(mann_whitney, nonparametric.mann_whitney)),
    check("confounds by Mann-Whitney", partial(mann_whitney, nonparametric.exact_mann_whitney), "permuted"),
    check("kruskal", partial(kruskal, nonparametric.kruskal)),
    check("kruskal", partial(kruskal, nonparametric.exact_kruskal), "permuted", repeats=1000),
    check("chi_square", partial(chi_square, n_groups=2, edges=[0.0]), "2 by 2", repeats=1000),
    check("chi_square", partial(chi_square, n_groups=3, edges=[0.0]), "3 by 2", repeats=1000),
    check("chi_square", partial(chi_square, n_groups=2, edges=[0.0, 1.3]), "2 by 3, one category rare", repeats=1000),
]
