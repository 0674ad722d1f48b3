"""Tests with a correlate. Participants differ in SD as the layout's groups do."""

from functools import partial

import numpy as np

from eegcomplexity.stats import correlations
from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.log import StatisticsLog, labelled

from .checks import Check, Trials, covers, rejects
from .of_groups import gaps_last
from .simulation import simulate

SLOPE = 0.6
STEEP_SLOPE = 3.0


def draw(layout, rng, repeats):
    """Simulate noise, each participant's true SD, and a correlate that is drawn anew in each repeat."""
    sample = simulate(layout, rng, repeats, n_groups=1)
    noise = gaps_last(sample.values[:, 0, 0], sample.codes)
    return noise, sample.sds[:, 0], rng.normal(size=noise.shape)


def correlated(kind, values, correlate, *covariates):
    log = StatisticsLog()
    columns = labelled("simulated", [str(repeat) for repeat in range(values.shape[1])])
    log.run(
        Comparison("calibration", kind, "term"),
        getattr(correlations, kind),
        columns,
        values,
        *covariates,
        paired=correlate,
    )
    return log.tests()


def covers_line(rows, sds):
    r = SLOPE / np.sqrt(SLOPE**2 + np.mean(sds**2))
    return {"slope": covers(rows, "difference", SLOPE), "r": covers(rows, "effect", r)}


def pearson(layout, rng, repeats):
    noise, sds, correlate = draw(layout, rng, repeats)
    null, planted = (correlated("pearson", noise + slope * correlate, correlate) for slope in (0, SLOPE))
    return Trials(rejects(null), rejects(planted), covers_line(planted, sds))


def slope_with_unequal_spread(layout, rng, repeats):
    """The smaller group lies 2 SD higher on the correlate, so the measure's SD goes with the correlate."""
    if layout.sds[0] == layout.sds[1]:
        return None
    noise, _, correlate = draw(layout, rng, repeats)
    correlate[layout.sizes[0] :] += 2
    null, planted = (correlated("slope_t", noise + slope * correlate, correlate) for slope in (0, SLOPE))
    return Trials(rejects(null), rejects(planted), {"slope": covers(planted, "difference", SLOPE)})


def partial_correlation(layout, rng, repeats, test="partial_correlation"):
    """A covariate drives both variables. It takes a fifth participant to adjust for one."""
    noise, sds, own_part = draw(layout, rng, repeats)
    if len(noise) == 4:
        noise, sds, own_part = rng.normal(size=(5, repeats)), np.ones(5), rng.normal(size=(5, repeats))
    covariate = rng.normal(size=(len(noise), 1))
    correlate = own_part + covariate
    null, planted = (
        correlated(test, noise + covariate + slope * correlate, correlate, covariate) for slope in (0, SLOPE)
    )
    coverage = covers_line(planted, sds)
    if test != "partial_correlation":
        del coverage["r"]
    return Trials(rejects(null), rejects(planted), coverage)


def spearman(layout, rng, repeats, slope=SLOPE):
    noise, sds, correlate = draw(layout, rng, repeats)
    null, planted = (correlated("spearman", noise + each * correlate, correlate) for each in (0, slope))
    # Rho is 6 / π times the arcsine of the correlation of x1 - x2 with y1 - y3 (Moran 1948), over all SDs.
    truth = 6 / np.pi * np.arcsin(slope / np.sqrt(2 * (2 * slope**2 + sds**2 + sds[:, None] ** 2))).mean()
    return Trials(rejects(null), rejects(planted), {"rho": covers(planted, "effect", truth)})


check = partial(Check, repeats=2000, quick_layouts=("n = 4", "10 noisy, 30"))
CHECKS = [
    check("pearson", pearson),
    check("slope_t", slope_with_unequal_spread, "SD goes with the correlate"),
    check("partial_correlation", partial_correlation, "n = 5 for 4"),
    check("adjusted_slope_t", partial(partial_correlation, test="adjusted_slope_t"), "n = 5 for 4"),
    check("spearman", spearman),
    check("spearman", partial(spearman, slope=STEEP_SLOPE), "nearly in order"),
]
