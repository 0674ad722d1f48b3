"""What an analysis can ask of the common statistics."""

import numpy as np
import pandas as pd
import pytest

from eegcomplexity.pipeline.statistics import study_statistics
from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.exploratory import parameter_tests
from eegcomplexity.stats.log import AnalysisStatistics, StatisticsLog, StudyData

from ..cohorts import design_of, inference_settings, null_cohort


def run_study(frames, design, analyses=(), **cohort_options):
    cohort = make_cohort(frames["measures"], frames["participants"], design, **cohort_options)
    data = StudyData(cohort, frames, inference_settings(n_factors=1), StatisticsLog())
    return study_statistics(data, analyses, [], lambda _: data.cohort, {})


def test_a_participant_is_left_out_of_only_the_analysis_that_excludes_them():
    frames = null_cohort(10, measures=["first", "second"])
    frames["measures"]["analysis"] = frames["measures"]["measure"]
    tests = run_study(frames, design_of(frames), excluded={"first": ["s000", "s001"]})["tests"]
    assert tests.groupby("measure")["n"].max()[["first", "second"]].tolist() == [8, 10]


def test_lean_outputs_test_only_primary_and_published_measures_by_channel():
    frames = null_cohort(10, channels=["Fz", "Cz"], measures=["primary", "published", "other"])
    cohort = make_cohort(frames["measures"], frames["participants"], design_of(frames))
    analysis = AnalysisStatistics(lambda _: {}, by_channel=("published",))

    def run(outputs):
        settings = inference_settings().model_copy(update={"outputs": outputs})
        data = StudyData(cohort, frames, settings, StatisticsLog())
        return study_statistics(data, [analysis], [], lambda _: cohort, {"primary": ["all"]})["tests"]

    full, lean = run("full"), run("lean")
    is_left_out = (full["measure"] == "other") & (full["channel"] != "all")
    assert is_left_out.any()
    kept = full[~is_left_out].reset_index(drop=True)
    pd.testing.assert_frame_equal(lean.drop(columns="p_adjusted"), kept.drop(columns="p_adjusted"))
    pd.testing.assert_frame_equal(lean.query("channel == 'all'"), kept.query("channel == 'all'"))


def test_auxiliary_measures_are_described_but_not_tested():
    frames = null_cohort(10, measures=["outcome", "extra"])
    results = run_study(frames, design_of(frames), auxiliary=["extra"])
    assert {"outcome", "extra"} & set(results["tests"]["measure"]) == {"outcome"}
    assert "extra" in set(results["descriptives"]["measure"])


@pytest.mark.parametrize(
    ("prefix", "expected"), [("size_", {"size_a"}), ("absent_", {"size_a", "other"}), (None, {"size_a", "other"})]
)
def test_an_analysis_adds_its_tables_and_chooses_the_questionnaires_measures(prefix, expected):
    frames = null_cohort(measures=["size_a", "other"])
    items = ["item1", "item2", "item3"]
    rng = np.random.default_rng(0)
    frames["participants"][items] = rng.normal(size=(24, 1)) + rng.normal(size=(24, 3))
    table = pd.DataFrame({"value": [1.0]})
    analysis = AnalysisStatistics(lambda data: {"added": table}, prefix)
    results = run_study(frames, design_of(frames, items=items), [analysis])
    assert results["added"] is table
    assert set(results["tests"].query("term == 'factor_1'")["measure"]) == expected


@pytest.mark.parametrize(
    ("conditions", "within_terms"),
    [(["rest"], ["parameter"]), (["open", "closed"], ["condition", "parameter", "condition x parameter"])],
)
def test_the_factorial_anova_has_every_term(conditions, within_terms):
    frames = null_cohort(conditions=conditions, measures=["size_a", "size_b", "other"])
    log = StatisticsLog()
    parameter_tests(log, make_cohort(frames["measures"], frames["participants"], design_of(frames)), "spectra", "size")
    tests = log.tests()
    expected = ["group", *within_terms, *(f"group x {term}" for term in within_terms)]
    assert sorted(tests.query("test == 'mixed_anova'")["term"]) == sorted(expected)
    for test, role in (("tukey_hsd", "as_published"), ("paired_t", "exploratory")):
        pairs = tests.loc[tests["test"] == test, ["contrast", "role"]]
        assert pairs.to_numpy().tolist() == [["size_b - size_a", role]] * len(conditions)
