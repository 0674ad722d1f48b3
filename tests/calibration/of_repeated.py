"""Tests of repeated measures, and test-retest reliability. A cell is a condition or a session."""

from functools import partial
from itertools import combinations

import numpy as np

from eegcomplexity.stats import parametric
from eegcomplexity.stats.descriptives import intraclass_correlations
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.mixed_model import CELLS, GROUPS, INTERACTION, crossover_model, mixed_model

from .checks import Check, Trials, covers, logged, rejects
from .simulation import simulate

DIFFERENCE = 1.5
# Of the noise in two cells of one participant.
CORRELATION = 0.5


def judge(model, noise, planted, difference, sd):
    """Run a model on noise, and with an effect of this size in a measure of this SD."""
    with np.errstate(all="ignore"):
        null, found = model(noise), model(noise + planted[..., None])
    ran = np.isfinite(found.p)
    holds = {"effect": ((found.effect.low <= difference / sd) & (difference / sd <= found.effect.high))[ran]}
    if found.difference:
        holds["difference"] = ((found.difference.low <= difference) & (difference <= found.difference.high))[ran]
    return Trials(null.p[np.isfinite(null.p)] < ALPHA, found.p[ran] < ALPHA, holds)


def root_mean_square(values):
    return np.sqrt(np.mean(np.square(values)))


def rms_difference(means):
    return root_mean_square([first - second for first, second in combinations(means, 2)])


def model_term(layout, rng, repeats, term, n_cells, n_groups=2, with_site=False, with_dropout=False):
    sample = simulate(layout, rng, repeats, n_groups=n_groups, n_conditions=n_cells)
    noise, in_group = sample.values[:, :, 0], sample.codes == 1
    by_cell = np.linspace(0, 1, n_cells) if term.cells else np.ones(n_cells)
    planted = DIFFERENCE * np.outer(in_group if term.groups else np.ones(len(noise)), by_cell)
    difference = DIFFERENCE * (rms_difference(by_cell) if term.cells else 1)
    difference *= rms_difference(np.eye(n_groups)[1]) if term.groups else 1
    if with_dropout:
        # In group 1 alone, 70% of those who began above the mean leave.
        leaves = in_group[:, None] & (noise[:, 0] > 0) & (rng.random(noise[:, 0].shape) < 0.7)
        noise[:, 1:] = np.where(leaves[:, None], np.nan, noise[:, 1:])
    site = None
    if with_site:
        # A quarter of group 0 and three quarters of group 1 are at a site whose values rise.
        site = ((np.arange(len(noise)) % 4 == 0) != in_group).astype(float)[:, None]
        noise = noise + (site * np.arange(1, n_cells + 1))[..., None]
    model = partial(mixed_model, codes=sample.codes, covariates=site, term=term)
    return judge(model, noise, planted, difference, root_mean_square(sample.sds))


def crossover(layout, rng, repeats, is_number):
    """The groups are the two sequences, which differ in level. The sessions differ too."""
    sample = simulate(layout, rng, repeats, n_conditions=2)
    changing = np.stack([sample.codes, 1 - sample.codes], axis=1)
    noise = sample.values[:, :, 0] + np.array([0.0, 2.0])[:, None]
    if is_number:
        changing = changing + rng.normal(size=changing.shape)
    model = partial(crossover_model, changing=changing, levels=not is_number)
    return judge(model, noise, DIFFERENCE * changing, DIFFERENCE, root_mean_square(sample.sds))


def rm_anova(layout, rng, repeats, n_cells):
    sample = simulate(layout, rng, repeats, n_groups=1, n_conditions=n_cells)
    noise, means = sample.values[:, :, 0], np.linspace(0, DIFFERENCE, n_cells)
    null = logged("rm_anova", parametric.rm_anova, noise)
    planted = logged("rm_anova", parametric.rm_anova, noise + means[:, None])
    covariance = cell_covariance(sample)
    effect, error = n_cells * means.var(), np.trace(covariance) - covariance.sum() / n_cells
    return Trials(rejects(null), rejects(planted), {"effect": covers(planted, "effect", effect / (effect + error))})


def mixed_anova(layout, rng, repeats):
    sample = simulate(layout, rng, repeats, n_conditions=3)
    noise, test = sample.values[:, :, 0], partial(parametric.mixed_anova, between=True, within=[0])
    planted = noise + DIFFERENCE * np.outer(sample.codes, np.linspace(0, 1, 3))[..., None]
    return Trials(*(rejects(logged("mixed_anova", test, values, sample.codes)) for values in (noise, planted)), {})


def icc(layout, rng, repeats, n_cells):
    """The sessions have equal SDs, which is the harder case, and drift by a third of one."""
    sample = simulate(layout, rng, repeats, n_groups=1, n_conditions=n_cells)
    sds = sample.sds[:, :1]
    drift = np.linspace(0, 1 / 3, n_cells)
    found = intraclass_correlations(sample.values[:, :, 0] * (sds / sample.sds)[..., None] + drift[:, None])
    variance = np.mean(sds**2)
    truths = {"agreement": CORRELATION * variance / (variance + drift.var(ddof=1)), "consistency": CORRELATION}
    holds = {}
    for name, truth in truths.items():
        effect = getattr(found, name)
        holds[name] = ((effect.low <= truth) & (truth <= effect.high))[np.isfinite(effect.size)]
    return Trials(None, None, holds)


def cell_covariance(sample):
    n_participants, n_cells = sample.sds.shape
    return sample.sds.T @ sample.sds / n_participants * (CORRELATION + (1 - CORRELATION) * np.eye(n_cells))


def of_model(case, run, quick_layout, repeats=1000, **design):
    return Check("mixed_model", partial(run, **design), case, repeats, 150, (quick_layout,))


CHECKS = [
    Check("rm_anova", partial(rm_anova, n_cells=3), "3 conditions", 2000, quick_layouts=("n = 8", "10 noisy, 30")),
    Check("mixed_anova", mixed_anova, "group x 3 conditions", 1000),
    of_model("7 cells", model_term, "n = 8", term=CELLS, n_cells=7, n_groups=1),
    of_model("2 cells, selective dropout", model_term, "n = 30", term=CELLS, n_cells=2, with_dropout=True),
    of_model("3 groups", model_term, "10 noisy, 30", term=GROUPS, n_cells=2, n_groups=3),
    of_model("group x 3 cells", model_term, "missing", term=INTERACTION, n_cells=3),
    of_model("group x 2 cells, with site", model_term, "10 noisy, 30", term=INTERACTION, n_cells=2, with_site=True),
    of_model(
        "group x 2 cells, selective dropout", model_term, "n = 30", term=INTERACTION, n_cells=2, with_dropout=True
    ),
    of_model("crossover", crossover, "10 noisy, 30", is_number=False),
    of_model("changing correlate", crossover, "n = 8", is_number=True),
    Check("test-retest ICC", partial(icc, n_cells=2), "2 sessions"),
    Check("test-retest ICC", partial(icc, n_cells=4), "4 sessions"),
]
