"""The robust linear model and the tests that rest on it, against statsmodels, SciPy and pingouin."""

import numpy as np
import pandas as pd
import pingouin as pg
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.oneway import anova_oneway

from eegcomplexity.stats.ancova import ancova, fit_groups, fit_linear_model, paired_ancova, pairwise_ancova
from eegcomplexity.stats.inference import Unsupported

RNG = np.random.default_rng(0)
CODES = np.repeat([0.0, 1, 2], [9, 12, 15])
Y = RNG.normal(CODES * 0.6, 1 + CODES / 2)[:, None]
Z = Y + RNG.normal(size=(36, 2))
FRAME = pd.DataFrame({"y": Y[:, 0], "z0": Z[:, 0], "z1": Z[:, 1], "g": CODES})
TWO = CODES < 2
NONE = Z[:, :0]


def numbers(*arrays):
    return [float(np.ravel(array)[0]) for array in arrays]


def test_two_groups_without_covariates_give_welchs_test():
    theirs = stats.ttest_ind(Y[CODES == 1], Y[CODES == 0], equal_var=False)
    ours = ancova(Y[TWO], CODES[TWO], NONE[TWO])
    assert numbers(ours.statistic, ours.p, ours.df, ours.difference.low, ours.difference.high) == pytest.approx(
        numbers(theirs.statistic, theirs.pvalue, theirs.df, *theirs.confidence_interval())
    )


def test_more_groups_without_covariates_give_brown_and_forsythes_test():
    theirs = anova_oneway(Y[:, 0], CODES, use_var="bf")
    ours = ancova(Y, CODES, NONE)
    assert numbers(ours.statistic, ours.p, ours.df, ours.df_error) == pytest.approx(
        [theirs.statistic, theirs.pvalue, *theirs.df]
    )


def test_differences_and_means_have_hc2_errors():
    theirs = smf.ols("y ~ 0 + C(g) + center(z0) + center(z1)", FRAME).fit(cov_type="HC2")
    pair = theirs.t_test([0, -1, 1, 0, 0])
    ours = pairwise_ancova(Y, CODES, Z, (2, 1))
    assert numbers(ours.difference.size, ours.statistic) == pytest.approx(numbers(pair.effect, pair.tvalue))
    model = fit_groups(Y, CODES, Z)
    mean = model.estimate(model.mean_of(1))
    assert numbers(mean.size, mean.error) == pytest.approx([theirs.params.iloc[1], theirs.bse.iloc[1]])
    eta_squared = pg.ancova(FRAME, "y", "g", ["z0", "z1"]).loc[0, "np2"]
    assert ancova(Y, CODES, Z).effect.size == pytest.approx(eta_squared)


def test_bell_and_mccaffreys_degrees_of_freedom_for_two_groups():
    """Imbens and Kolesár (2016) give them in closed form."""
    n0, n1 = 9, 12
    estimate = fit_linear_model(Y[TWO], np.zeros(21), CODES[TWO, None]).estimate(np.array([0.0, 1]))
    assert estimate.df == pytest.approx((n0 + n1) ** 2 * (n0 - 1) * (n1 - 1) / (n1**2 * (n1 - 1) + n0**2 * (n0 - 1)))


def test_paired_ancova_centres_only_the_participants_covariates():
    theirs = smf.ols("y ~ center(z0) + z1", FRAME).fit(cov_type="HC2")
    ours = paired_ancova(Y, Z[:, :1], Z[:, 1:])
    assert numbers(ours.difference.size, ours.statistic, ours.effect.size) == pytest.approx(
        [theirs.params.iloc[0], theirs.tvalues.iloc[0], theirs.params.iloc[0] / np.sqrt(theirs.scale)]
    )
    assert paired_ancova(Y, NONE).p == pytest.approx(stats.ttest_1samp(Y, 0).pvalue)
    with pytest.raises(Unsupported, match="the same in everyone"):
        paired_ancova(Y, NONE, np.full((36, 1), 60.0))


@pytest.mark.parametrize("chosen", [TWO, CODES < 3], ids=["two", "three"])
def test_units_redundant_covariates_and_a_site_of_one_change_nothing(chosen):
    values, codes, covariates = Y[chosen], CODES[chosen], Z[chosen]
    expected = ancova(values, codes, covariates).p
    awkward = np.column_stack([covariates * [1e-13, 1e9], covariates.sum(axis=1), np.full(len(codes), 0.1)])
    assert ancova(1e-12 * values, codes, awkward).p == pytest.approx(expected)
    is_alone = np.arange(len(codes)) == 0
    with_site = np.column_stack([covariates, is_alone])
    without_them = ancova(values[1:], codes[1:], covariates[1:])
    assert ancova(values, codes, with_site).p == pytest.approx(without_them.p)
    model = fit_groups(values, codes, with_site)
    assert np.isfinite(model.estimate(model.mean_of(0)).error).all()


def test_groups_that_follow_from_a_covariate_are_not_compared():
    site = (CODES == 2).astype(float)[:, None]
    with pytest.raises(Unsupported, match="follow from the covariates"):
        pairwise_ancova(Y, CODES, site, (2, 0))
    with pytest.raises(Unsupported, match="follow from the covariates"):
        ancova(Y, CODES, np.column_stack([site, CODES]))
    assert ancova(Y, CODES, site).p == pytest.approx(ancova(Y[TWO], CODES[TWO], NONE[TWO]).p)


def test_a_group_of_one_is_left_out_and_not_counted():
    outcome = ancova(Y[:22], CODES[:22], Z[:22])
    assert (outcome.n, outcome.p) == (21, pytest.approx(ancova(Y[TWO], CODES[TWO], Z[TWO]).p))


def test_intervals_exclude_0_just_when_p_is_small():
    values = np.random.default_rng(1).normal(CODES[TWO, None], size=(21, 200))
    for outcome in (ancova(values, CODES[TWO], Z[TWO]), paired_ancova(values, Z[TWO])):
        assert 0.1 < (outcome.p < 0.05).mean() < 0.9
        for interval in (outcome.effect, outcome.difference):
            assert ((interval.low > 0) | (interval.high < 0)).tolist() == (outcome.p < 0.05).tolist()
            assert ((interval.low <= interval.size) & (interval.size <= interval.high)).all()
