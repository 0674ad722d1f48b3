"""Which comparisons a design asks, and what becomes of those that cannot be tested."""

from dataclasses import replace

import numpy as np
import pytest

from eegcomplexity.pipeline.statistics import run_statistics
from eegcomplexity.stats.comparisons import TESTS, find_control, list_comparisons, name_test
from eegcomplexity.stats.findings import run_primary_tests
from eegcomplexity.stats.kinds import EXPLORATORY, KINDS, PRIMARY
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.study.design import Design, PlannedContrast
from eegcomplexity.study.sessions import SessionPlan

from .studies import RECORDS, cohort_of, design_of, judge, primary_tests, recordings, tables_of
from tests.cohorts import inference_settings


def asked(rows, **design):
    return [(one.term, one.contrast, one.condition) for one in list_comparisons(cohort_of(rows, **design), PRIMARY)]


@pytest.mark.parametrize(
    ("levels", "names", "control"),
    [
        (["AD", "FTD", "HC"], {}, "HC"),
        (["A", "C", "F"], {"C": "Healthy Group"}, "C"),
        (["high", "low", "ShamStimulation"], {}, "ShamStimulation"),
        (["atypical", "normal pressure hydrocephalus", "uncontrolled"], {}, None),
        (["old control", "patient", "young control"], {}, None),
    ],
)
def test_a_control_is_known_by_its_code_or_name(levels, names, control):
    assert find_control(Design(["rest"], {"group": levels}, level_names={"group": names}), "group") == control


def test_every_test_in_the_table_has_a_known_name():
    assert {name_test(test) for tests in TESTS.values() for test in tests} <= KINDS.keys()


def test_levels_are_compared_with_the_control_or_else_in_pairs():
    assert [one[1] for one in asked(recordings(levels=["a", "control", "z"]))] == ["a - control", "z - control"]
    assert [one[1] for one in asked(recordings(levels=["a", "b", "c"]))] == ["b - a", "c - a", "c - b"]


def test_more_than_three_conditions_are_compared_with_the_first():
    assert [one[1] for one in asked(recordings(conditions=[*"xyz"]), groups={})] == ["y - x", "z - x", "z - y"]
    assert [one[1] for one in asked(recordings(conditions=[*"wxyz"]), groups={})] == ["x - w", "y - w", "z - w"]


def test_conditions_and_sessions_can_be_left_out_of_the_findings_and_are_still_explored():
    rows = recordings(conditions=["x", "y"], sessions=["pre", "post"])
    design = {"sessions": SessionPlan("compare", ["pre", "post"]), "exploratory_only": ["conditions", "sessions"]}
    assert {one[0] for one in asked(rows, **design)} == {"group", "group x session"}
    assert {"condition", "session"} <= {one.term for one in list_comparisons(cohort_of(rows, **design), EXPLORATORY)}


def test_a_planned_contrast_is_not_asked_twice():
    contrasts = [
        PlannedContrast("reversed", "group", ["control"], ["patient"]),
        PlannedContrast("same", None, ["y"], ["x"]),
        PlannedContrast("tasks", None, ["y", "z"], ["x"]),
    ]
    terms = [one[0] for one in asked(recordings(conditions=[*"xyz"]), contrasts=contrasts)]
    assert terms == ["group", "condition", "condition", "condition", "tasks"]


def test_conditions_that_share_no_participants_are_kept_apart():
    rows = recordings(conditions=["x", "y"]).query("(number < 20) == (condition == 'x')")
    tests, _ = primary_tests(rows)
    found = [(test.comparison.term, test.comparison.condition, test.comparison.test, test.estimate.n) for test in tests]
    assert found == [("group", "x", "welch_t", 20), ("group", "y", "welch_t", 20), ("condition", "all", "welch_t", 40)]


@pytest.mark.parametrize(
    ("rows", "design", "reason"),
    [
        (recordings(), {"groups": {}}, "no groups, conditions, sessions or correlates"),
        (recordings(levels=["patient"]), {}, "'group' has 1 levels"),
        (recordings(1, ["x", "y"]), {"groups": {}, "correlates": ["age"]}, "too few participants"),
        (recordings(3), {}, "patient - control: fewer than two groups"),
        (recordings(8, ["x", "y"]).assign(exponent=0.1), {"correlates": ["age"]}, "constant"),
        (recordings(8, ["x", "y"]).assign(exponent=np.nan), {"covariates": ["age"]}, "participants"),
        (recordings().rename(columns={"exponent": "offset"}), {}, "no recording gave a value"),
        (recordings(), {"conditions": ["rest", "task"], "groups": {}}, "no recording of 'task'"),
        (recordings().assign(site=lambda rows: rows["group"]), {"covariates": ["site"]}, "follow from the covariates"),
        (recordings(sessions=["pre"]), {"groups": {}, "sessions": SessionPlan("compare", ["pre", "post"])}, "two sess"),
    ],
)
def test_what_cannot_be_tested_is_skipped_with_its_reason(rows, design, reason):
    tests, skipped = primary_tests(rows, **design)
    assert tests == []
    assert set(skipped["family"]) == {"primary"}
    assert skipped["reason"].str.contains(reason).any()


@pytest.mark.parametrize(("rows", "primary"), [(recordings(1), ["exponent"]), (recordings(), [])])
def test_with_nothing_to_test_the_tables_are_empty(rows, primary):
    assert [len(table) for table in judge(rows, primary).values()] == [0, 0, 0, 0]


def test_conditions_are_not_compared_in_a_measure_that_they_define_differently():
    cohort = cohort_of(recordings(conditions=["x", "y"]), groups={})
    log = StatisticsLog()
    assert not run_primary_tests(
        log, replace(cohort, definitions={"exponent": {"x": "1", "y": "2"}}), {"exponent": ["all"]}
    )
    assert "not the same in each condition" in log.skipped()["reason"].item()


def test_nothing_is_adjusted_for_itself():
    rows = recordings().assign(offset=np.random.default_rng(1).normal(size=40))
    tests, _ = primary_tests(rows, ["exponent", "offset"], correlates=["age"], covariates=["age", "offset"])
    assert [test.comparison.covariates for test in tests] == [["age", "offset"], ["offset"], ["age"], []]


@pytest.mark.parametrize(
    ("layout", "design", "n_added"),
    [
        ({}, {}, 0),
        ({"conditions": ["x", "y"]}, {"covariates": ["age"]}, 2),
        (
            {"sessions": ["1", "2", "3"], "levels": ["control", "x", "y"]},
            {"sessions": SessionPlan("compare", ["1", "2", "3"])},
            2,
        ),
        # The exploratory rows give "sham - a", so the four interactions, which subtract the control, need their own.
        (
            {"sessions": ["1", "2", "3"], "levels": ["a", "b", "sham"]},
            {"sessions": SessionPlan("compare", ["1", "2", "3"])},
            6,
        ),
    ],
)
def test_each_finding_has_one_row_of_tests_and_no_other_row_moves(layout, design, n_added):
    rows = recordings(30, **layout)
    design = design | {"correlates": ["age"]}
    arguments = (tables_of(rows), design_of(rows, **design), RECORDS, inference_settings())
    before, after = (run_statistics(*arguments, primary)["tests"] for primary in ({}, {"exponent": ["all"]}))
    kept = after[after["family"] != "primary"].reset_index(drop=True)
    assert kept.drop(columns="role").equals(before.drop(columns="role"))
    # The slope on age has a test of its own too, which the layout of two conditions counts already.
    assert len(after) - len(kept) == n_added + ("covariates" not in design)

    findings = judge(rows, **design)["findings"]
    marked = after[after["role"] == "primary"].sort_values(["term", "contrast"])
    assert marked["test"].tolist() == findings["test"].tolist()
    for column in ("n", "p", "difference", "difference_low"):
        np.testing.assert_allclose(marked[column].to_numpy(float), findings[column].to_numpy(float))
    is_added = (marked["family"] == "primary").to_numpy()
    np.testing.assert_allclose(marked["p_adjusted"][is_added], findings["p_adjusted"][is_added])


def test_a_level_with_no_participants_is_skipped_between_sessions():
    rows = recordings(12, sessions=["pre", "post"])
    groups = {"group": ["control", "nobody", "patient"]}
    design = design_of(rows, groups=groups, sessions=SessionPlan("compare", ["pre", "post"]))
    skipped = run_statistics(tables_of(rows), design, RECORDS, inference_settings(), {})["skipped"]
    assert set(skipped.query("term == 'session in group nobody'")["test"]) == {"paired_t", "wilcoxon"}
