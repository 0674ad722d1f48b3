"""The model of repeated measures and the ICC, against SciPy, statsmodels, pingouin and closed forms."""

import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS

from eegcomplexity.stats import parametric
from eegcomplexity.stats.descriptives import intraclass_correlations
from eegcomplexity.stats.inference import Unsupported
from eegcomplexity.stats.mixed_model import GROUPS, INTERACTION, Term, crossover_model, mixed_model

CODES = np.repeat([0.0, 1.0], [14, 10])


def simulate(n_cells, n=24, n_columns=1, seed=0):
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=(n, 1, n_columns)) + rng.normal(size=(n, n_cells, n_columns))
    return noise * np.linspace(1, 2, n_cells)[:, None]


def test_two_complete_cells_give_the_paired_t_test():
    values = simulate(2, n_columns=3)
    ours, theirs = mixed_model(values), stats.ttest_rel(values[:, 1], values[:, 0])
    np.testing.assert_allclose([ours.statistic, ours.p], [theirs.statistic, theirs.pvalue])
    np.testing.assert_allclose([ours.difference.low, ours.difference.high], theirs.confidence_interval())


def test_complete_cells_give_the_anova():
    values = simulate(4)
    ours, theirs = mixed_model(values), parametric.rm_anova(values)
    np.testing.assert_allclose([ours.statistic, ours.df], [theirs.statistic, theirs.df])
    np.testing.assert_allclose(ours.p, theirs.p, rtol=0.02)


@pytest.mark.parametrize(("term", "weights"), [(INTERACTION, [-1, 1]), (GROUPS, [0.5, 0.5])])
def test_two_complete_groups_give_welchs_test(term, weights):
    values = simulate(2) * (1 + CODES)[:, None, None]
    scores = values[..., 0] @ weights
    ours = mixed_model(values, CODES, term=term)
    theirs = stats.ttest_ind(scores[CODES == 1], scores[CODES == 0], equal_var=False)
    assert ours.statistic[0] == pytest.approx(theirs.statistic)
    assert ours.df[0] == pytest.approx(theirs.df, rel=0.05)


def test_a_covariate_gives_the_regression_of_the_changes_with_hc2_errors():
    values, age = simulate(2), np.random.default_rng(1).uniform(20, 80, (24, 1))
    ours = mixed_model(values, covariates=age)
    design = np.column_stack([np.ones(24), age - age.mean()])
    theirs = OLS(values[:, 1, 0] - values[:, 0, 0], design).fit(cov_type="HC2")
    assert (ours.difference.size[0], ours.statistic[0]) == pytest.approx((theirs.params[0], theirs.tvalues[0]))


def test_selective_dropout_gives_andersons_estimate_where_the_completers_are_biased():
    before, after = simulate(2, n=600)[..., 0].T
    stays = before < 0.3
    ours = mixed_model(np.stack([before, np.where(stays, after, np.nan)], axis=1)[..., None])
    # The maximum-likelihood mean of the later session is its regression on the earlier, at everyone's mean.
    line = OLS(after[stays], np.column_stack([np.ones(600), before - before.mean()])[stays]).fit()
    slope = line.params[1]
    error = np.sqrt(line.bse[0] ** 2 + (slope - 1) ** 2 * before.var() / 600)
    assert ours.n == 600
    assert ours.difference.size[0] == pytest.approx(line.params[0] - before.mean(), abs=0.005)
    assert ours.difference.size[0] / ours.statistic[0] == pytest.approx(error, rel=0.05)
    assert ours.difference.low[0] < 0 < ours.difference.high[0]


def test_a_crossover_is_the_regression_with_an_intercept_for_each_participant():
    treated = np.stack([CODES, 1 - CODES, np.random.default_rng(2).integers(2, size=24)], axis=1)
    values = simulate(3) + (5 * CODES[:, None] + np.arange(3) + 2 * treated)[..., None]
    values[:3, 2] = np.nan
    design = np.column_stack([treated.ravel(), np.repeat(np.eye(24), 3, axis=0), np.tile(np.eye(3)[:, 1:], (24, 1))])
    theirs = OLS(values.ravel(), design, missing="drop").fit().params[0]
    assert crossover_model(values, treated, levels=True).difference.size[0] == pytest.approx(theirs)
    assert crossover_model(values, 10 * treated).difference.size[0] == pytest.approx(theirs / 10)


def test_a_column_depends_neither_on_its_unit_nor_on_the_others():
    values = simulate(3, n_columns=4)
    values[np.random.default_rng(3).random(values.shape) < 0.15] = np.nan
    values[3:, :, 1] = np.nan
    term = Term((1, 0), (2, 0))
    together, alone = (
        mixed_model(values, CODES, term=term),
        mixed_model(values[..., 2:3] * 1e-9 + 1e-6, CODES, term=term),
    )
    assert np.isnan(together.p).tolist() == [False, True, False, False]
    assert alone.p[0] == pytest.approx(together.p[2])
    assert alone.difference.high[0] * 1e9 == pytest.approx(together.difference.high[2])


def test_what_follows_from_the_covariates_or_the_sessions_is_not_tested():
    with pytest.raises(Unsupported, match="cannot be told"):
        mixed_model(simulate(2), CODES, CODES[:, None], INTERACTION)
    with pytest.raises(Unsupported, match="cannot be told"):
        crossover_model(simulate(2), np.tile([0.0, 1.0], (24, 1)), levels=True)


def test_values_that_do_not_vary_within_participants_give_no_p():
    values = np.repeat(simulate(1), 2, axis=1) + np.array([0.0, 1.0])[:, None]
    assert np.isnan(mixed_model(values).p).all()


@pytest.mark.parametrize("n_sessions", [2, 3])
@pytest.mark.parametrize("has_heavy_tails", [False, True])
def test_the_iccs_are_pingouins_but_wider_for_heavy_tails(n_sessions, has_heavy_tails):
    rng = np.random.default_rng(0)
    values = 2 * rng.random((30, 1)) + rng.random((30, n_sessions)) + 0.2 * np.arange(n_sessions)
    values[1, :2] += np.array([-2, 2]) * has_heavy_tails
    values[0, 0] = np.nan
    long = pd.DataFrame(values[1:]).reset_index().melt("index")
    theirs = pingouin.intraclass_corr(long, "index", "variable", "value")
    ours = intraclass_correlations(values[..., None])
    assert ours.n.tolist() == [29]
    for icc, row in ((ours.agreement, 1), (ours.consistency, 2)):
        low, high = theirs.filter(like="CI95").iloc[row, 0]
        assert icc.size[0] == pytest.approx(theirs["ICC"][row])
        if has_heavy_tails:
            # Pingouin rounds each end to 0.01.
            assert icc.high[0] - icc.low[0] > high - low + 0.01
        else:
            assert (icc.low[0], icc.high[0]) == pytest.approx((low, high), abs=0.0051)
