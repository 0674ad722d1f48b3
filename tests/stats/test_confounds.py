import numpy as np
import pandas as pd
import pytest
from scipy import stats

from eegcomplexity.pipeline.features import add_own_confounds
from eegcomplexity.stats import correlations, nonparametric
from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.confounds import check_confounds
from eegcomplexity.stats.log import StatisticsLog

from ..cohorts import design_of, null_cohort, statistics


def cohort_with(n=12, conditions=("rest", "task"), **columns):
    """Simulate a cohort whose quality columns are functions of its recordings' rows."""
    frames = null_cohort(n, conditions, channels=("Cz",))
    rows = frames["quality"].merge(frames["participants"].drop(columns="session"))
    frames["quality"] = frames["quality"].assign(**{name: make(rows) for name, make in columns.items()})
    return frames


def check(frames):
    log = StatisticsLog()
    cohort = make_cohort(frames["measures"], frames["participants"], design_of(frames))
    return check_confounds(log, cohort, frames), log


def flagged(frames):
    return set(check(frames)[0].query("flagged")[["kind", "variable"]].itertuples(index=False, name=None))


def in_task(task, other):
    return lambda rows: np.where(rows["condition"] == "task", task, other)


@pytest.mark.parametrize("n", [4, 5, 12])
def test_a_constant_difference_in_length_is_flagged(n):
    frames = cohort_with(n, seconds_used=in_task(60.0, 180.0))
    row = check(frames)[0].query("flagged").squeeze()
    assert row[["kind", "group", "variable"]].tolist() == ["condition", "condition", "seconds_used"]
    assert (row["summary"], row["p"]) == ("rest: 180, task: 60", pytest.approx(2 / 2**n))


def test_a_trivial_difference_is_significant_but_not_flagged():
    frames = cohort_with(
        seconds_used=in_task(59.2, 59.4), blinks_per_minute=lambda rows: np.where(rows["group"] == "patient", 0.2, 0.1)
    )
    confounds, _ = check(frames)
    assert set(confounds.query("p < 0.01")["variable"]) == {"seconds_used", "blinks_per_minute"}
    assert not confounds["flagged"].any()


def test_conditions_of_different_participants_are_compared_unpaired():
    frames = cohort_with(seconds_used=in_task(60.0, 180.0))
    quality = frames["quality"]
    frames["quality"] = quality[(quality["subject"] < "s006") == (quality["condition"] == "task")]
    assert ("condition", "seconds_used") in flagged(frames)


def test_sessions_are_compared_within_participants():
    frames = cohort_with(conditions=["rest"], blinks_per_minute=lambda rows: 10.0 * (np.arange(len(rows)) // 2 % 3))
    before = frames["quality"].assign(session="pre")
    after = before.assign(session="post", blinks_per_minute=before["blinks_per_minute"] + 3)
    frames["quality"] = pd.concat([before, after])
    assert flagged(frames) == {("session", "blinks_per_minute")}


def test_the_attractors_interpolation_is_a_confound():
    frames = cohort_with()
    recordings = frames["quality"][["subject", "session", "condition", "run"]]
    rows = recordings.assign(fraction_bridged=in_task(0.3, 0.02))
    frames["attractors"] = pd.concat([rows.assign(parameter="alpha"), rows.assign(parameter="theta")])
    frames["quality"] = add_own_confounds(frames, ["attractors"])
    assert flagged(frames) == {("condition", "fraction_bridged")}


def test_further_variables_leave_the_other_families_alone():
    rng = np.random.default_rng(0)
    frames = cohort_with(mains_db=lambda rows: rng.normal(size=len(rows)), tie_share=lambda rows: rng.random(len(rows)))
    before = check(frames)[1].tests()
    frames["quality"]["blinks_per_minute"] = 9.0 * (np.arange(24) // 2 % 2)
    after = check(frames)[1].tests()
    family = "family == 'confounds/group/mann_whitney/pooled'"
    assert after.query(family)["p_adjusted"].tolist() == before.query(family)["p_adjusted"].tolist() != []
    assert ("group", "blinks_per_minute") in flagged(frames)


def test_a_claim_gets_the_caveat_of_its_own_conditions_or_correlate():
    frames = cohort_with(
        conditions=("open", "rest", "task"), seconds_used=in_task(60.0, 180.0), mains_db=lambda rows: rows["age"] / 2
    )
    claims = [
        {"claim": "a", "measure": "exponent", "in_condition": "Task", "than_condition": "rest"},
        {"claim": "b", "measure": "exponent", "in_condition": "open", "than_condition": "rest"},
        {"claim": "c", "measure": "exponent", "with": "Age"},
    ]
    caveats = statistics(frames, {"claims": claims})["claims"].set_index("claim")["caveat"].fillna("")
    assert caveats[["a", "b", "c"]].tolist() == [
        "The conditions also differ in seconds_used.",
        "",
        "In this cohort age also goes with mains_db.",
    ]


def test_a_category_that_goes_with_a_correlate_is_flagged():
    frames = cohort_with()
    ages = frames["participants"]["age"]
    frames["participants"]["sex"] = np.where(ages > ages.median(), "F", "M")
    assert ("correlate", "sex") in flagged(frames)


@pytest.mark.parametrize("seed", range(3))
def test_small_samples_with_ties_have_scipys_exact_p(seed):
    rng = np.random.default_rng(seed)
    values, other = rng.integers(-3, 5, (2, 7)).astype(float)
    codes = np.array([0.0, 0, 0, 1, 1, 1, 1])
    every = stats.PermutationMethod(n_resamples=np.inf)
    assert nonparametric.exact_wilcoxon(values[:, None]).p == pytest.approx(stats.wilcoxon(values, method=every).pvalue)

    def distance_of_u(first, second):
        return abs(stats.mannwhitneyu(first, second, method="asymptotic").statistic - 6)

    expected = stats.permutation_test((values[:3], values[3:]), distance_of_u, alternative="greater")
    assert nonparametric.exact_mann_whitney(values[:, None], codes).p == pytest.approx(expected.pvalue)

    ranks = stats.rankdata(other)
    expected = stats.permutation_test(
        (stats.rankdata(values),),
        lambda permuted, axis: abs(stats.pearsonr(permuted, ranks, axis=axis).statistic) + 1,
        permutation_type="pairings",
        alternative="greater",
    )
    assert correlations.exact_spearman(values[:, None], other).p == pytest.approx(expected.pvalue)


def test_a_coded_site_is_a_category_and_a_measure_is_no_confound():
    """Patients come from site 2 and controls from 1 and 3, so the ranks of the codes are alike."""
    frames = cohort_with()
    frames["participants"]["site"] = np.resize([1.0, 2, 3, 2], 12)
    design = design_of(frames, covariates=["site", "exponent", "sfreq"], categorical=["site"])
    cohort = make_cohort(frames["measures"], frames["participants"], design)
    rows = check_confounds(StatisticsLog(), cohort, frames).query("kind == 'group' and condition == 'all'")
    assert rows["variable"].tolist() == ["age", "site"]
    assert rows.iloc[1][["summary", "flagged"]].tolist() == [
        "control: 3 site 1, control: 3 site 3, patient: 6 site 2",
        True,
    ]


def test_no_confound_check_is_a_papers_test():
    frames = cohort_with(seconds_used=in_task(60.0, 180.0))
    quality = frames["quality"]
    frames["quality"] = quality[(quality["subject"] < "s006") == (quality["condition"] == "task")]
    tests = check(frames)[1].tests()
    assert set(tests.query("test == 'mann_whitney'")["term"]) == {"group", "condition"}
    assert set(tests["role"]) == {"exploratory"}


def test_groups_that_a_category_tells_apart_have_an_uncertain_v():
    codes = np.repeat([0.0, 1], 4)
    effect = nonparametric.chi_square(codes[:, None], codes).effect
    assert (effect.size[0], effect.high[0]) == (1, 1)
    assert stats.ncx2.sf(8, 1, 8 * effect.low[0] ** 2) == pytest.approx(0.025)


@pytest.mark.parametrize(
    ("group", "levels", "cut_from", "is_flagged"),
    [
        ("stage", ["early", "late"], {"stage": "age"}, False),
        ("age_group", ["early", "late"], {}, False),
        ("stage", ["young", "older"], {}, False),
        ("stage", ["early", "late"], {}, True),
    ],
)
def test_age_is_no_confound_of_groups_that_it_defines(group, levels, cut_from, is_flagged):
    frames = cohort_with(24)
    frames["participants"][group] = np.where(frames["participants"]["age"] < 50, *levels)
    design = design_of(frames, groups={group: levels}, cut_from=cut_from)
    confounds = check_confounds(
        StatisticsLog(), make_cohort(frames["measures"], frames["participants"], design), frames
    )
    row = confounds.query("group == @group and variable == 'age'")
    assert (row["p"].item() < 0.001, row["flagged"].item()) == (True, is_flagged)
