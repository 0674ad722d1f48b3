"""Tests between groups."""

from functools import partial
from itertools import combinations

import numpy as np
from scipy import stats

from eegcomplexity.stats import nonparametric, parametric

from .checks import Check, Trials, covers, logged, rejects
from .simulation import simulate

DIFFERENCE = 1.0
# With this difference, small groups are nearly always wholly apart.
HUGE_DIFFERENCE = 4.0


def gaps_last(values, codes):
    """Move each group's missing values to its end. Repeats with the same sizes are then tested in one call."""
    order = np.argsort(2 * codes[:, None] + np.isnan(values), axis=0, kind="stable")
    return np.take_along_axis(values, order, axis=0)


def plant(layout, rng, repeats, n_groups=2, difference=DIFFERENCE):
    """Simulate noise, the same noise with group 1 raised, and the groups' codes."""
    sample = simulate(layout, rng, repeats, n_groups=n_groups)
    noise = gaps_last(sample.values[:, 0, 0], sample.codes)
    return noise, noise + difference * (sample.codes == 1)[:, None], sample.codes


def group_sizes(values, codes, rows):
    """Count each group's participants (first axis) in each row's repeat."""
    return np.array([np.isfinite(values[codes == code]).sum(axis=0) for code in np.unique(codes)])[:, rows["repeat"]]


def covers_mean_difference(layout, values, codes, rows):
    """The true g is in units of the SD that pools the two groups' variances by their degrees of freedom."""
    df = group_sizes(values, codes, rows)[:2] - 1
    pooled_sd = np.sqrt(np.square(layout.sds) @ df / df.sum(axis=0))
    return {"difference": covers(rows, "difference", DIFFERENCE), "g": covers(rows, "effect", DIFFERENCE / pooled_sd)}


def two_means(kind, layout, rng, repeats):
    noise, values, codes = plant(layout, rng, repeats)
    null, planted = (logged(kind, getattr(parametric, kind), each, codes) for each in (noise, values))
    return Trials(rejects(null), rejects(planted), covers_mean_difference(layout, values, codes, planted))


def two_rank_sums(kind, layout, rng, repeats, difference=DIFFERENCE):
    noise, values, codes = plant(layout, rng, repeats, difference=difference)
    null, planted = (logged(kind, getattr(nonparametric, kind), each, codes) for each in (noise, values))
    truth = 2 * stats.norm.cdf(difference / np.hypot(*layout.sds)) - 1
    return Trials(rejects(null), rejects(planted), {"rank-biserial r": covers(planted, "effect", truth)})


def three_means(kind, layout, rng, repeats):
    noise, values, codes = plant(layout, rng, repeats, n_groups=3)
    null, planted = (logged(kind, getattr(parametric, kind), each, codes) for each in (noise, values))
    sizes = group_sizes(values, codes, planted)
    sizes[sizes < 2] = 0
    weights = sizes / np.square([*layout.sds, layout.sds[0]])[:, None]
    noncentrality = DIFFERENCE**2 * weights[1] * (1 - weights[1] / weights.sum(axis=0))
    truth = noncentrality / (noncentrality + sizes.sum(axis=0))
    return Trials(rejects(null), rejects(planted), {"η²": covers(planted, "effect", truth)})


def pairs_of_three(kind, layout, rng, repeats):
    """A false positive is a cohort in which any pair's adjusted p is significant."""
    noise, values, codes = plant(layout, rng, repeats, n_groups=3)
    test = getattr(parametric, kind)
    is_tested, is_rejected = np.zeros((2, repeats), bool)
    for pair in combinations(range(3), 2):
        null = logged(kind, partial(test, pair=pair), noise, codes)
        is_tested[null["repeat"]] = True
        is_rejected[null["repeat"]] |= rejects(null, "p_adjusted")
    planted = logged(kind, partial(test, pair=(1, 0)), values, codes)
    coverage = covers_mean_difference(layout, values, codes, planted)
    return Trials(is_rejected[is_tested], rejects(planted, "p_adjusted"), coverage)


def check(kind, run, case="", quick_layouts=("n = 4", "10 noisy, 30")):
    return Check(kind, partial(run, kind), case, repeats=2000, quick_layouts=quick_layouts)


CHECKS = [
    check("t_test", two_means),
    check("welch_t", two_means),
    check("mann_whitney", two_rank_sums),
    check("brunner_munzel", two_rank_sums),
    check("brunner_munzel", partial(two_rank_sums, difference=HUGE_DIFFERENCE), "groups far apart"),
    check("anova", three_means),
    check("welch_anova", three_means),
    check("tukey_hsd", pairs_of_three),
    check("games_howell", pairs_of_three),
]
