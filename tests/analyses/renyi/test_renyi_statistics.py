"""The comparison of groups by region, against values worked out from the channels themselves."""

import numpy as np
import pandas as pd
import pingouin as pg
import pytest
import statsmodels.formula.api as smf
from matplotlib.cbook import boxplot_stats
from scipy import stats

from eegcomplexity.analyses.renyi.cohort_steps import average_by_region, find_complexity_peaks
from eegcomplexity.analyses.renyi.curve_tables import ORDERS, add_region_all, make_curve_table
from eegcomplexity.analyses.renyi.statistics import STATISTICS, box_plot_notch, ellipses_apart, match_ages
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.pipeline.features import measure_definitions
from eegcomplexity.pipeline.measures import list_measures
from eegcomplexity.settings import resolve
from eegcomplexity.stats.cohort import Cohort, why_incomparable
from eegcomplexity.stats.log import StatisticsLog, StudyData
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.study.design import Design, PlannedContrast
from eegcomplexity.tables.files import select_rows

PARTICIPANTS = pd.DataFrame(
    {"sex": list("FFFFMMMM"), "age": [20.0, 70, 30, 40, 5, 41, 19, 33]}, pd.Index(list("abcdefgh"), name="subject")
)
N_CHANNELS = [2, 3, 4, 2, 5, 2, 3, 2]


@pytest.fixture(scope="module")
def curves():
    """Each channel's curves, in which men have the higher complexity and the lower entropy."""
    labels = pd.DataFrame({"subject": PARTICIPANTS.index.repeat(N_CHANNELS)})
    labels["channel"] = [f"c{i}" for i in range(len(labels))]
    labels = labels.assign(session="1", condition="rest", run="1", dimension=4, delay=1, delay_kind="fixed")
    is_man = labels["subject"].map(PARTICIPANTS["sex"]) == "M"
    shift = np.where(is_man, 0.1, 0)[:, None]
    noise = np.random.default_rng(0).normal(0, 0.01, (2, len(labels), len(ORDERS)))
    complexity = 0.3 - (ORDERS - 2) ** 2 / 100 + shift + noise[0]
    return make_curve_table(labels, {"entropy": 0.8 - shift + noise[1], "complexity": complexity})


def run_statistics(curves, age="age", design=None, participants=PARTICIPANTS, unpooled=(), **statistics):
    regions = pd.DataFrame(columns=[*IDENTITY, "region", "channel"], dtype=str)
    shannon = select_rows(curves, q=1)
    channels = shannon[[*IDENTITY, "channel"]].assign(pooled=~shannon["channel"].isin(unpooled))
    means = average_by_region(curves, add_region_all(regions, channels))
    aperiodic = shannon[[*IDENTITY, "channel"]].assign(power_law_k=10 * shannon["complexity"])
    tables = {"renyi_regions": means.to_table(), "renyi_peak": find_complexity_peaks([means])}
    tables |= {"regions": regions, "aperiodic": aperiodic, "renyi_channels": channels}
    cohort = Cohort({}, participants, Design(["rest"], {"sex": ["F", "M"]}, age=age, **design or {}))
    log = StatisticsLog()
    settings = InferenceStepSettings(seed=0, statistics=statistics)
    return STATISTICS.run(StudyData(cohort, tables, settings, log)), log


def split_by_sex(rows):
    sex = rows["subject"].map(PARTICIPANTS["sex"])
    return rows[sex == "M"], rows[sex == "F"]


def test_group_curves_are_the_mean_and_sd_of_all_the_groups_channels(curves):
    groups = run_statistics(curves)[0]["renyi_groups"]
    men, women = split_by_sex(curves)
    for level, channels in (("all", curves), ("M", men), ("F", women)):
        ours = select_rows(groups, level=level)
        by_order = channels.groupby("q")[["entropy", "complexity"]]
        np.testing.assert_allclose(ours[["entropy", "complexity"]], by_order.mean())
        np.testing.assert_allclose(ours[["entropy_sd", "complexity_sd"]], by_order.std())


def test_differences_of_channels_are_the_later_level_minus_the_earlier(curves):
    row = run_statistics(curves)[0]["renyi_comparison"].iloc[0]
    assert (row["contrast"], row["subjects"], row["age_difference"]) == ("M - F", "e,f,g,h - a,b,c,d", -15.5)
    men, women = split_by_sex(select_rows(curves, q=row["q_max"]))
    for quantity in ("entropy", "complexity"):
        assert row[f"{quantity}_difference"] == pytest.approx(men[quantity].mean() - women[quantity].mean())
    men, women = split_by_sex(select_rows(curves, q=1))
    assert row["k_difference"] == pytest.approx(10 * (men["complexity"].median() - women["complexity"].median()))
    assert row[["curves_apart", "k_notches_apart"]].all()
    assert row["share_apart"] == 1


def test_the_permutation_test_compares_participants(curves):
    test = run_statistics(curves)[1].tests().iloc[0]
    means = curves.groupby(["subject", "q"])[["entropy", "complexity"]].mean().unstack()
    men, women = means.loc[list("efgh")], means.loc[list("abcd")]
    t = stats.ttest_ind(men, women, equal_var=False).statistic
    assert (test["measure"], test["n"]) == ("curve_d4_tau1", 8)
    assert test["statistic"] == pytest.approx(t[np.argmax(abs(t))])
    # Only the true split and its mirror image, of the 70 possible, reach the observed |t|.
    assert test["p"] == pytest.approx(2 / 70, abs=0.015)
    hedges_g = pg.compute_effsize(men["complexity", 1], women["complexity", 1], eftype="hedges")
    assert test["effect"] == pytest.approx(hedges_g)
    assert test["difference"] == pytest.approx(men["complexity", 1].mean() - women["complexity", 1].mean())


def test_covariates_and_planned_contrasts_get_curve_tests(curves):
    participants = PARTICIPANTS.assign(age=PARTICIPANTS["age"].mask(PARTICIPANTS.index == "b"))
    design = {"covariates": ["age"], "contrasts": [PlannedContrast("women", "sex", ["F"], ["M"])]}
    tests = run_statistics(curves, design=design, participants=participants)[1].tests().set_index(["test", "term"])
    complexity = select_rows(curves, q=1).groupby("subject")["complexity"].mean()
    fit = smf.ols("complexity ~ sex + age", participants.assign(complexity=complexity)).fit()
    adjusted = tests.loc["adjusted_curve_permutation"]
    assert adjusted["difference"].tolist() == pytest.approx([fit.params["sex[T.M]"], -fit.params["sex[T.M]"]])
    assert adjusted[["contrast", "covariates", "n"]].to_numpy().tolist() == [["M - F", "age", 7], ["F - M", "age", 7]]
    assert tests.loc["curve_permutation", "n"].to_dict() == {"sex": 8, "women": 8}


def test_channels_that_are_not_pooled_play_no_part_in_the_region_all(curves):
    extra = ["c0", "c11", "c12"]
    tables, log = run_statistics(curves, unpooled=extra)
    expected_tables, expected_log = run_statistics(curves[~curves["channel"].isin(extra)])
    for name, expected in expected_tables.items():
        pd.testing.assert_frame_equal(tables[name], expected)
    pd.testing.assert_frame_equal(log.tests(), expected_log.tests())


def test_only_the_comparison_of_channels_is_matched_for_age(curves):
    tables, log = run_statistics(curves, matched_people=3)
    assert tables["renyi_comparison"]["subjects"].tolist() == ["f,g,h - a,c,d"]
    assert log.tests()["n"].tolist() == [8]


@pytest.mark.parametrize(("age", "reason"), [(None, "needs an age column"), ("age", "fewer than 5 participants")])
def test_matching_that_cannot_be_done_is_skipped_with_its_reason(curves, age, reason):
    tables, log = run_statistics(curves, age=age, matched_people=5)
    assert tables["renyi_comparison"].empty
    assert reason in log.skipped()["reason"].item()


def test_only_conditions_of_one_characteristic_delay_are_comparable():
    renyi = pd.DataFrame({"condition": ["wake", "N2", "N3"] * 2, "delay": [5, 9, 9, 1, 1, 1]})
    renyi = renyi.assign(delay_kind=np.repeat(["characteristic", "fixed"], 3), dimension=4, q=1, channel="all")
    tables = {"renyi": renyi.assign(subject="a", session="1", run="1", entropy=0.5, complexity=0.2)}
    cohort = Cohort({}, PARTICIPANTS, Design([], {}), definitions=measure_definitions(["renyi"], tables))
    names = [
        measure.name
        for measure in list_measures(
            resolve({"renyi": {"dimensions": [4], "delays": [1, "characteristic"]}}), ["renyi"]
        )
    ]
    reasons = {name: why_incomparable(cohort, name, ["wake", "N2"]) for name in names}
    assert [name for name in names if reasons[name]] == ["entropy_d4_taus", "complexity_d4_taus"]
    assert "a delay of 5 samples in wake, a delay of 9 samples in N2" in reasons["entropy_d4_taus"]
    assert not any(why_incomparable(cohort, name, ["N2", "N3"]) for name in names)


def test_notches_are_matplotlibs():
    values = np.random.default_rng(0).normal(size=36)
    (median, half_width), theirs = box_plot_notch(values), boxplot_stats(values)[0]
    ends = [median - half_width, median + half_width]
    assert ends == pytest.approx([theirs["cilo"], theirs["cihi"]])


def test_unit_circles_separate_at_a_distance_of_2_though_their_bounding_boxes_overlap():
    offsets = np.array([[1.4, 1.43, 1.99, 2.01], [1.4, -1.43, 0, 0]])
    assert ellipses_apart(offsets, np.ones((2, 4)), np.ones((2, 4))).tolist() == [False, True, False, True]


def test_matching_finds_the_subsets_closest_in_age():
    first, second = match_ages(np.array([20.0, 70, 30, 40]), np.array([5.0, 41, 19, 30, 90]), 3, 0)
    assert (first.tolist(), second.tolist()) == ([0, 2, 3], [1, 2, 3])
