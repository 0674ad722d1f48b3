"""Covariates in a study's statistics, on simulated cohorts."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

from eegcomplexity import StudyError
from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.exploratory import run_exploratory_tests
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.study.design import PlannedContrast
from eegcomplexity.tables.files import conform
from eegcomplexity.tables.schema import common_tables

from ..cohorts import design_of, inference_settings, null_cohort

POOLED = "channel == 'all'"


ADJUSTED = ["ancova", "pairwise_ancova", "paired_ancova", "partial_correlation", "adjusted_max_t"]


def adjust(frames, definitions=None, **design):
    """Return the adjusted tests, the skipped ones and the adjusted means."""
    design = design_of(frames, **{"correlates": []} | design)
    cohort = make_cohort(
        frames["measures"], frames["participants"], design, quality=frames["quality"], definitions=definitions
    )
    log = StatisticsLog()
    means = run_exploratory_tests(log, cohort, inference_settings())["adjusted_means"]
    tables = {"tests": log.tests(), "skipped": log.skipped(), "adjusted_means": means}
    tests, skipped, means = (conform(common_tables()[name], frame) for name, frame in tables.items())
    return tests[tests["test"].isin(ADJUSTED)], skipped[skipped["test"].isin(ADJUSTED)], means


def add(frames, formula):
    """Add to each value a formula of its row and of the participant's columns."""
    rows = frames["measures"].merge(frames["participants"])
    frames["measures"]["value"] += rows.eval(formula, engine="python").to_numpy(float)


def by_participant(frames, condition):
    rows = frames["measures"].query(f"{POOLED} and condition == @condition")
    return frames["participants"].join(rows.pivot(index="subject", columns="measure", values="value"), on="subject")


def test_a_coded_site_gives_a_false_effect_until_it_is_categorical():
    frames = null_cohort(90, ["rest"])
    participants = frames["participants"]
    # Most patients are from the second site, whose values are higher. The groups do not differ.
    participants["site"] = np.repeat([1.0, 2, 3], 30)
    is_patient = (np.arange(90) % 5 == 0) != (participants["site"] == 2)
    participants["group"] = np.where(is_patient, "patient", "control")
    add(frames, "4 * (site == 2)")
    as_line, _, _ = adjust(frames, covariates=["site"])
    as_category, _, _ = adjust(frames, covariates=["site"], categorical=["site"])
    assert set(as_line["test"]) == set(as_category["test"]) == {"ancova", "adjusted_max_t"}
    assert as_line["p_adjusted"].max() < 0.01
    assert as_category["p_adjusted"].min() > 0.05


def test_a_measure_as_covariate_explains_a_group_and_a_condition_effect():
    frames = null_cohort(60, measures=["q", "relative_alpha", "log10_relative_alpha"])
    add(frames, "3 * (measure == 'relative_alpha') * (1 * (group == 'patient') + 1 * (condition == 'closed'))")
    unrelated, _, _ = adjust(frames, covariates=["relative_alpha"])
    measures = frames["measures"]
    is_q = measures["measure"] == "q"
    pooled_alpha = measures.query(f"{POOLED} and measure == 'relative_alpha'")["value"].to_numpy()
    measures.loc[is_q, "value"] += 2 * np.repeat(pooled_alpha, 4)

    given_age, _, _ = adjust(frames, covariates=["age"])
    assert given_age.query("measure == 'q'")["p_adjusted"].max() < 0.02
    tests, skipped, means = adjust(frames, covariates=["relative_alpha"])
    assert set(tests["test"]) == {"ancova", "paired_ancova", "adjusted_max_t"}
    assert set(tests["measure"]) == set(means["measure"]) == {"q"}
    # What q takes from the covariate leaves no trace.
    assert tests["p"].tolist() == pytest.approx(unrelated["p"].tolist())
    assert set(skipped["measures"]) == {"log10_relative_alpha, relative_alpha"}

    opened, closed = by_participant(frames, "open"), by_participant(frames, "closed")
    names = ["q", "relative_alpha"]
    expected = {
        "closed": smf.ols("q ~ group + relative_alpha", closed).fit().params["group[T.patient]"],
        "all": smf.ols("q ~ relative_alpha", closed[names] - opened[names]).fit().params["Intercept"],
    }
    found = tests.query(POOLED).set_index("condition")["difference"]
    assert found[list(expected)].to_dict() == pytest.approx(expected)


def test_pairs_contrasts_and_means_match_statsmodels():
    frames = null_cohort(30, ["open", "closed", "sums"])
    frames["participants"]["group"] = np.resize(["a", "b", "c"], 30)
    frames["quality"]["mains_db"] = np.random.default_rng(1).normal(size=90)
    contrasts = [PlannedContrast("ill", "group", ["b", "c"], ["a"]), PlannedContrast("task", None, ["sums"], ["open"])]
    tests, _, means = adjust(frames, covariates=["age", "mains_db"], contrasts=contrasts)
    assert set(tests["covariates"]) == set(means["covariates"]) == {"age, mains_db"}
    found = tests.query(f"{POOLED} and condition in ('open', 'all')").set_index(["term", "contrast"])["difference"]

    quality = frames["quality"].set_index(["condition", "subject"])["mains_db"]
    opened, sums = (by_participant(frames, name).join(quality[name], on="subject") for name in ("open", "sums"))
    theirs = smf.ols("exponent ~ 0 + group + center(age) + center(mains_db)", opened).fit().params
    assert means.query(f"{POOLED} and condition == 'open'")["mean"].tolist() == pytest.approx(theirs[:3].tolist())
    assert found["group", "c - b"] == pytest.approx(theirs["group[c]"] - theirs["group[b]"])
    ill = smf.ols("exponent ~ I(1 * (group != 'a')) + age + mains_db", opened).fit().params.iloc[1]
    assert found["ill", "b + c - a"] == pytest.approx(ill)
    changes = (sums[["exponent", "mains_db"]] - opened[["exponent", "mains_db"]]).assign(age=opened["age"])
    task = smf.ols("exponent ~ center(age) + mains_db", changes).fit().params["Intercept"]
    assert [found["task", "sums - open"], found["condition", "sums - open"]] == pytest.approx([task, task])


def test_a_participant_column_comes_before_a_measure_of_its_name():
    frames = null_cohort(12, ["rest"])
    frames["participants"]["exponent"] = frames["participants"]["age"]
    by_name, _, _ = adjust(frames, covariates=["exponent"])
    assert by_name["p"].tolist() == adjust(frames, covariates=["age"])[0]["p"].tolist() != []


def test_a_misspelt_covariate_stops_the_run():
    with pytest.raises(StudyError, match=r"statistics\.covariates names 'main_db'.*Did you mean 'mains_db'"):
        adjust(null_cohort(6), covariates=["main_db"])


@pytest.mark.parametrize(
    ("site", "reason", "n"),
    [
        ([None, "x", "x", "y"], "leave out 3 of 12 participants, who lack 'site': s000, s004, s008", {9}),
        ([None, "x", "x", "x"], "'site' is the same in everyone", {9}),
        ([np.nan], "leave out 12 of 12 participants", set()),
        (["x", "y"], "the groups follow from the covariates", set()),
    ],
)
def test_a_covariate_that_falls_short_is_reported(site, reason, n):
    frames = null_cohort(12, ["rest"])
    frames["participants"]["site"] = site * (12 // len(site))
    tests, skipped, means = adjust(frames, covariates=["site"])
    assert skipped["reason"].str.contains(reason).any()
    assert set(tests["n"]) == set(means.groupby("channel")["n"].sum()) == n


def test_conditions_are_not_compared_given_a_covariate_that_tells_them_apart():
    frames = null_cohort(12, measures=["q", "entropy"])
    frames["quality"]["seconds_used"] = np.where(frames["quality"]["condition"] == "open", 60.0, 120.0)
    definitions = {"entropy": {"open": "a delay of 20 ms", "closed": "a delay of 24 ms"}}
    for covariate, reason in [("seconds_used", "the conditions follow from"), ("entropy", "cannot be a covariate")]:
        tests, skipped, _ = adjust(frames, definitions, covariates=[covariate])
        assert set(tests["term"]) == {"group"}
        assert skipped["reason"].str.contains(reason).any()
