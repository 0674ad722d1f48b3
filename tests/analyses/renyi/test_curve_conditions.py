"""Simulated curves compared between conditions, and the ranges of orders, against SciPy, MNE and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from mne.stats import permutation_t_test
from scipy import stats

from eegcomplexity.analyses.renyi.curve_tables import ORDERS
from eegcomplexity.analyses.renyi.statistics import (
    CurveKey,
    CurveLog,
    ParticipantCurves,
    compare_conditions,
    compare_curves,
    find_order_ranges,
)
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.log import StatisticsLog, labelled
from eegcomplexity.study.design import Design, PlannedContrast

from tests.cohorts import inference_settings

N = 14
SUBJECTS = pd.Index([f"s{i:02}" for i in range(N)], name="subject")
EVERYONE = slice(None)
AT_1 = np.flatnonzero(ORDERS == 1).item()
rng = np.random.default_rng(0)
AGES = rng.uniform(20, 70, N)
NOISE = {name: rng.normal(size=N) for name in ("wake", "N2", "N3")}
# Participants differ far more than conditions do. Only N2 has an effect: in C, from order 1 to 3.
LEVELS = rng.normal(0, 1, (N, 1, 1))
CURVES = {name: LEVELS + rng.normal(0, 0.01, (N, 2, len(ORDERS))) for name in NOISE}
CURVES["N2"][:, 1, (ORDERS >= 1) & (ORDERS <= 3)] += 0.1


def compare(members, delays=None, ages=AGES, **design):
    """`members` gives each condition's participants. Return the tests, the skipped ones and the ranges."""
    all_curves = []
    for name, rows in members.items():
        pattern = (delays[name], "characteristic") if delays else (1, "fixed")
        means = CURVES[name][rows]
        key = CurveKey(name, "all", 4, *pattern)
        all_curves.append(ParticipantCurves(key, SUBJECTS[rows], np.ones(len(means)), means, means**2))
    cohort = Cohort(
        {name: pd.DataFrame(0.0, SUBJECTS, labelled("renyi", ["entropy_d4_taus"])) for name in members},
        pd.DataFrame({"age": ages}, SUBJECTS),
        Design(list(members), **design),
        quality={name: pd.DataFrame({"mains_db": NOISE[name]}, SUBJECTS) for name in members},
        definitions={"entropy_d4_taus": {name: f"a delay of {delay}" for name, delay in (delays or {}).items()}},
    )
    curve_log = CurveLog(StatisticsLog(), inference_settings())
    compare_conditions(curve_log, cohort, all_curves)
    return curve_log.log.tests(), curve_log.log.skipped(), curve_log.tabulate_ranges()


def largest(t):
    return t.flat[np.argmax(abs(t))]


def test_conditions_are_compared_within_the_participants_who_have_both():
    tests, _, ranges = compare({"wake": slice(1, None), "N2": slice(0, 12)})
    test, asleep, awake = tests.iloc[0], CURVES["N2"][1:12], CURVES["wake"][1:12]
    assert test[["family", "contrast", "n"]].tolist() == [
        "renyi/condition/paired_curve_permutation/pooled",
        "N2 - wake",
        11,
    ]
    assert test["statistic"] == pytest.approx(largest(stats.ttest_rel(asleep, awake).statistic))
    interval = stats.ttest_rel(asleep[:, 1, AT_1], awake[:, 1, AT_1]).confidence_interval()
    assert test[["difference_low", "difference_high"]].tolist() == pytest.approx(list(interval))
    found = ranges[["quantity", "q_low", "q_high", "direction", "n", "p_adjusted"]].to_numpy().tolist()
    assert found == [["complexity", 1, 3, "higher", 11, test["p_adjusted"]]]


def test_conditions_of_different_participants_are_compared_as_groups_without_anyone_who_has_both():
    tests, _, _ = compare({"wake": slice(0, 7), "N2": slice(6, None)}, covariates=["mains_db"])
    assert tests[["test", "n"]].to_numpy().tolist() == [["curve_permutation", 13], ["adjusted_curve_permutation", 13]]
    asleep, awake = CURVES["N2"][7:], CURVES["wake"][:6]
    assert tests["statistic"][0] == pytest.approx(largest(stats.ttest_ind(asleep, awake, equal_var=False).statistic))
    terms = np.column_stack([np.repeat([1, 0], [7, 6]), np.append(NOISE["N2"][7:], NOISE["wake"][:6]), np.ones(13)])
    fit = sm.OLS(np.concatenate([asleep, awake])[:, 1, AT_1], terms).fit()
    assert tests["difference"][1] == pytest.approx(fit.params[0])


def test_the_adjusted_difference_is_at_the_mean_age_and_with_no_change_in_the_recordings():
    ages = np.append(np.nan, AGES[1:])
    tests, _, _ = compare(dict.fromkeys(["wake", "N2"], EVERYONE), ages=ages, covariates=["age", "mains_db"])
    test = tests.set_index("test").loc["adjusted_paired_curve_permutation"]
    terms = np.column_stack([np.ones(N), ages - np.nanmean(ages), NOISE["N2"] - NOISE["wake"]])
    fit = sm.OLS((CURVES["N2"] - CURVES["wake"])[1:, 1, AT_1], terms[1:]).fit()
    assert test[["n", "difference"]].tolist() == pytest.approx([N - 1, fit.params[0]])


def test_a_planned_contrast_averages_its_conditions():
    sleep = PlannedContrast("sleep", None, ["N2", "N3"], ["wake"])
    tests, _, _ = compare({"wake": EVERYONE, "N2": EVERYONE, "N3": slice(2, None)}, contrasts=[sleep])
    test = tests.set_index("term").loc["sleep"]
    differences = ((CURVES["N2"] + CURVES["N3"]) / 2 - CURVES["wake"])[2:, 1, AT_1]
    assert test[["n", "difference"]].tolist() == pytest.approx([N - 2, differences.mean()])


def test_conditions_whose_characteristic_delays_differ_are_not_compared():
    tests, skipped, _ = compare(dict.fromkeys(CURVES, EVERYONE), delays={"wake": 5, "N2": 9, "N3": 9})
    assert tests[["measure", "contrast"]].to_numpy().tolist() == [["curve_d4_taus", "N3 - N2"]]
    assert skipped["reason"].str.endswith("a delay of 5 in wake").tolist() == [True, True]


@pytest.mark.parametrize(
    ("members", "design", "reason"),
    [
        (slice(0, 3), {}, "fewer than 4 participants with both"),
        (EVERYONE, {"covariates": ["age"], "ages": np.nan}, "fewer than 4 participants with both"),
        (EVERYONE, {"contrasts": [PlannedContrast("deep", None, ["N3"], ["N2"])]}, "no curve in 'N3'"),
    ],
)
def test_what_cannot_be_compared_is_skipped_with_its_reason(members, design, reason):
    assert reason in compare({"wake": EVERYONE, "N2": members}, **design)[1]["reason"].item()


def test_the_orders_that_differ_are_those_of_mnes_exact_test():
    orders = np.arange(1.0, 7)
    differences = np.random.default_rng(3).normal(size=(10, 2, 6)) + np.array([[0, 0, 2, 2, 0, 0], [-2, 0, 0, 0, 2, 2]])
    p = permutation_t_test(differences.reshape(10, -1), "all", verbose=False)[1].reshape(2, 6)
    _, ranges = compare_curves(differences, orders, None, np.empty((10, 0)), inference_settings(permutations=9999))
    is_in_range = np.zeros((2, 6), bool)
    for found in ranges:
        where = int(found["quantity"] == "complexity"), (found["q_low"] <= orders) & (orders <= found["q_high"])
        is_in_range[where] = True
        assert found["p"] == pytest.approx(p[where].min(), abs=0.005)
    assert len(ranges) == 3
    np.testing.assert_array_equal(is_in_range, p < 0.05)


def test_a_range_ends_where_the_difference_changes_sign():
    t = np.array([[5, 5, -5, 1], [np.nan, 1, 1, 5]])
    p = np.array([[0.02, 0.01, 0.03, 0.05], [1, 0.5, 0.5, 0.04]])
    assert [tuple(found.values()) for found in find_order_ranges(np.arange(1.0, 5), t, p)] == [
        ("entropy", 1, 2, "higher", 0.01),
        ("entropy", 3, 3, "lower", 0.03),
        ("complexity", 4, 4, "higher", 0.04),
    ]
