"""The permutation tests, against SciPy, statsmodels and refitting by brute force."""

from itertools import permutations

import numpy as np
import pandas as pd
import pingouin as pg
import pytest
import statsmodels.api as sm
from scipy import stats

from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.log import StatisticsLog, labelled
from eegcomplexity.stats.permutation import Rearrangements, max_t_test, robust_permuted_t

from ..calibration.simulation import ATLAS_PARTICIPANTS
from ..cohorts import inference_settings

RNG = np.random.default_rng(0)
CODES = np.repeat([0.0, 1.0], [14, 7])
AGE = RNG.uniform(20, 80, 21)
COVARIATES = np.column_stack([AGE + 10 * CODES, np.arange(21) % 3 == 0])
COMPLETE = RNG.normal(size=(21, 4)) * (1 + CODES[:, None]) + RNG.normal(size=(21, 1)) + CODES[:, None]
VALUES = np.where(RNG.random(COMPLETE.shape) < 0.15, np.nan, COMPLETE)
DIFFERENCE = ["difference", "difference_low", "difference_high"]


def run(values, variable, covariates=None, n_measures=1, permutations=199):
    measures, channels = np.indices((n_measures, values.shape[1] // n_measures)).reshape(2, -1).astype(str)
    frame = pd.DataFrame(values, columns=labelled("simulated", list(measures), list(channels)))
    log = StatisticsLog()
    settings = inference_settings(permutations=permutations)
    max_t_test(log, Comparison("topic", "max_t", "term"), frame, variable, settings, covariates)
    return log


def fit_hc2(values, term, others):
    return sm.OLS(values, np.column_stack([others, term]), missing="drop").fit(cov_type="HC2")


def test_two_groups_get_welchs_t_and_the_point_biserial_r():
    for row, column in zip(run(VALUES, CODES).tests().itertuples(), VALUES.T, strict=True):
        codes, values = CODES[np.isfinite(column)], column[np.isfinite(column)]
        first, second = values[codes == 1], values[codes == 0]
        assert row.statistic == pytest.approx(stats.ttest_ind(first, second, equal_var=False).statistic)
        assert row.difference == pytest.approx(first.mean() - second.mean())
        assert row.effect == pytest.approx(stats.pointbiserialr(codes, values).statistic)
        # Bell and McCaffrey's degrees of freedom are Welch's for two groups of the same SD.
        assert row.df == pytest.approx(
            stats.ttest_ind(*(stats.zscore(x, ddof=1) for x in (first, second)), equal_var=False).df
        )


@pytest.mark.parametrize("variable", [CODES, AGE**2, None], ids=["groups", "correlate", "paired"])
def test_covariates_give_the_hc2_regression_of_statsmodels(variable):
    covariates = COVARIATES.copy()
    covariates[3, 0] = np.nan
    term, others = (np.ones(21), covariates) if variable is None else (variable, np.c_[np.ones(21), covariates])
    for row, column in zip(run(VALUES, variable, covariates).tests().itertuples(), VALUES.T, strict=True):
        fit = fit_hc2(column, term, others)
        assert (row.n, row.statistic, row.difference) == pytest.approx((fit.nobs, fit.tvalues[-1], fit.params[-1]))
        assert row.difference_high - row.difference == pytest.approx(stats.t.ppf(0.975, row.df) * fit.bse[-1])


def test_the_adjusted_effect_is_the_partial_correlation():
    frame = pd.DataFrame(np.c_[COMPLETE[:, 0], CODES, COVARIATES], columns=list("yxab"))
    row = run(COMPLETE, CODES, COVARIATES).tests().iloc[0]
    assert row["effect_name"] == "partial_r"
    assert row["effect"] == pytest.approx(pg.partial_corr(frame, "x", "y", ["a", "b"])["r"].item())


def test_each_rearrangement_is_a_refit_of_the_residuals():
    others = np.c_[np.ones(21), COVARIATES]
    residuals = sm.OLS(COMPLETE[:, 0], others).fit().resid
    drawn = Rearrangements.draw(21, 5, 0)
    flipped, shuffled = robust_permuted_t(COMPLETE, CODES, COVARIATES, drawn).t[:, :, 0]
    assert flipped == pytest.approx([fit_hc2(signs * residuals, CODES, others).tvalues[-1] for signs in drawn.signs])
    assert shuffled == pytest.approx(
        [fit_hc2(residuals, CODES[order], others[order]).tvalues[-1] for order in drawn.orders]
    )


def test_shuffles_among_some_participants_are_all_equally_likely():
    orders = np.array(list(permutations(range(6))))
    among = Rearrangements(orders, np.ones(orders.shape)).among(np.array([True, False, False, True, True, False]))
    distinct, counts = np.unique(among.orders, axis=0, return_counts=True)
    assert distinct.tolist() == [list(order) for order in permutations(range(3))]
    assert set(counts) == {120}
    assert among.orders[0].tolist() == [0, 1, 2]


def test_correlates_and_paired_differences_get_scipys_estimates():
    has_value = np.isfinite(VALUES[:, 0])
    line = stats.linregress(AGE[has_value], VALUES[has_value, 0])
    margin = stats.t.ppf(0.975, has_value.sum() - 2) * line.stderr
    row = run(VALUES, AGE).tests().iloc[0]
    assert row["statistic"] == pytest.approx(line.slope / line.stderr)
    assert row[DIFFERENCE].tolist() == pytest.approx([line.slope, line.slope - margin, line.slope + margin])
    paired = stats.ttest_1samp(VALUES[has_value, 0], 0)
    row = run(VALUES, None).tests().iloc[0]
    assert row[["statistic", *DIFFERENCE[1:]]].tolist() == pytest.approx(
        [paired.statistic, *paired.confidence_interval()]
    )


def test_the_adjusted_p_is_that_of_scipys_exact_test():
    differences = COMPLETE[:10] + 0.5

    def largest_t(values, axis):
        return np.abs(stats.ttest_1samp(values, 0, axis=axis).statistic)

    def largest_of_channels(signs, axis):
        return largest_t(signs[..., None, :] * differences.T, axis).max(axis=-1)

    exact = stats.permutation_test(
        [np.ones(10)], largest_of_channels, permutation_type="samples", alternative="greater"
    )
    assert 0.02 < exact.pvalue < 0.5
    ours = run(differences, None, permutations=20_000).tests()
    assert ours["p_adjusted"].min() == pytest.approx(exact.pvalue, abs=0.01)


@pytest.mark.parametrize("variable", [CODES, AGE, None], ids=["groups", "correlate", "paired"])
def test_p_depends_on_neither_the_unit_nor_other_measures(variable):
    alone = run(VALUES, variable).tests()
    among_others = run(np.hstack([1e-12 * VALUES, VALUES[::-1]]), variable, n_measures=2).tests()
    np.testing.assert_allclose(among_others[["p", "p_adjusted"]][:4], alone[["p", "p_adjusted"]])
    assert (alone["p_adjusted"] >= alone["p"]).all()


def test_redundant_covariates_and_a_site_of_one_change_no_estimate():
    site_of_one = np.arange(21) == 0
    padded = np.c_[1e9 * COVARIATES, COVARIATES[:, 0], np.zeros(21), np.ones(21), site_of_one]
    columns = ["statistic", "df", *DIFFERENCE]
    expected = run(COMPLETE[1:], CODES[1:], COVARIATES[1:]).tests()[columns]
    np.testing.assert_allclose(run(COMPLETE, CODES, padded).tests()[columns], expected)


@pytest.mark.parametrize(
    ("kept", "covariates", "reason"),
    [
        (slice(15), None, "a group has fewer than 2"),
        (slice(14), None, "a group has fewer than 2"),
        (slice(12, 15), None, "fewer than 4 participants"),
        (slice(12, 17), COVARIATES, "too few participants for the covariates"),
        (slice(20), (CODES - (np.arange(21) == 20) * np.arange(21))[:, None], "cannot be told apart"),
    ],
)
def test_a_channel_that_cannot_be_tested_is_logged(kept, covariates, reason):
    values = COMPLETE.copy()
    values[:, 0] = np.nan
    values[kept, 0] = COMPLETE[kept, 0]
    log = run(values, CODES, covariates)
    assert log.skipped()["reason"].str.contains(reason).any()
    assert "0" not in list(log.tests().get("channel", []))


def test_skewed_values_in_unequal_groups_give_no_excess_of_false_positives():
    values = np.random.default_rng(0).lognormal(size=(40, 300 * 10))
    rows = run(values, np.repeat([0.0, 1.0], [30, 10]), n_measures=300).tests()
    assert (rows.groupby("measure")["p_adjusted"].min() < 0.05).mean() < 0.08


def test_sparse_regions_leave_about_the_power_of_bonferroni():
    rng = np.random.default_rng(0)
    codes = np.repeat([0.0, 1.0], [58, 48])
    has_value = rng.random((106, 1, 38)).argsort(axis=0) < ATLAS_PARTICIPANTS
    values = np.where(has_value, rng.normal(size=(106, 60, 38)), np.nan)
    region = ATLAS_PARTICIPANTS.index(23)
    values[:, :, region] += 2 * codes[:, None]
    rows = run(values.reshape(106, -1), codes, n_measures=60).tests().query(f"channel == '{region}'")
    groups = values[codes == 1, :, region], values[codes == 0, :, region]
    bonferroni = 38 * stats.ttest_ind(*groups, equal_var=False, nan_policy="omit").pvalue
    assert (rows["p_adjusted"] < 0.05).mean() > 0.9 * (bonferroni < 0.05).mean() > 0.4
