"""The methods text says of the statistics only what tests.tsv bears out."""

from dataclasses import replace

import pandas as pd
import pytest

from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.report.methods import statistics_paragraphs
from eegcomplexity.stats.kinds import KINDS
from eegcomplexity.study.design import Design
from eegcomplexity.study.sessions import SessionPlan
from eegcomplexity.tables.files import write_table

from ..cohorts import design_of, null_cohort, statistics
from .stored import stored, with_settings

DESIGN = Design(["rest"], {"group": ["a", "b"], "sex": ["f", "m"]}, ["age"], ["sex", "site"], categorical=["site"])


def methods(folder, rows, design=DESIGN, quality=None):
    """Each row is a test, its term, and its covariates."""
    tests = pd.DataFrame(rows, columns=["test", "term", "covariates"])
    tests = tests.assign(family="a/b", measure="q", channel="all", condition="rest", uses_labels=False)
    tests["role"] = [KINDS[test].role for test in tests["test"]]
    results = stored(folder, quality=quality)
    paths = dict(results.paths)
    for name, columns in {"tests": tests, "claims": {}, "reliability": {}}.items():
        paths[name] = str(folder / f"{name}.tsv")
        write_table(paths[name], all_tables()[name], pd.DataFrame(columns))
    return " ".join(statistics_paragraphs(*with_settings(replace(results, paths=paths, design=design))))


@pytest.mark.parametrize("test", ["welch_t", "t_test", "tukey_hsd", "games_howell", "max_t"])
def test_a_test_is_named_with_its_own_adjustment_and_role(tmp_path, test):
    kind, text = KINDS[test], methods(tmp_path, [(test, "group", "")])
    assert f"Groups were compared by {kind.name}." in text
    assert ("Benjamini-Hochberg" in text) == (not kind.adjusts_itself)
    assert kind.adjusts_itself in text
    assert ("original papers' methods" in text) == (kind.role == "as_published")
    assert not any(words in text for words in ("adjusted for sex", "independent samples", "session"))


def test_covariates_are_named_beside_the_tests_that_had_them(tmp_path):
    rows = [
        ("welch_t", "group", ""),
        ("ancova", "group", "sex, site"),
        ("ancova", "sex", "site"),
        ("pearson", "age", ""),
    ]
    text = methods(tmp_path, rows)
    assert f"by Welch's t test; and by {KINDS['ancova'].name}, adjusted for sex and site (categorical)." in text
    assert "Associations with age were tested by Pearson's correlation. No variable was adjusted for itself." in text


def test_rows_whose_unit_is_not_the_participant_are_named(tmp_path):
    rows = [("anova", "condition", ""), ("paired_t", "condition", ""), ("mann_whitney", "group", "")]
    text = methods(tmp_path, rows)
    assert "Between conditions, one-way ANOVA treated a participant's values as independent samples." in text


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (SessionPlan(), "runs and sessions were averaged"),
        (SessionPlan("post"), "Only the session post was used"),
        (SessionPlan("compare", ["pre", "post"]), "(pre and post) were compared, and other tests used the session pre"),
    ],
)
def test_sessions_are_described_as_they_were_used(tmp_path, plan, words):
    quality = {"subject": "p1", "session": ["pre", "post"]}
    assert words in methods(tmp_path, [("welch_t", "group", "")], replace(DESIGN, sessions=plan), quality)


def test_a_run_over_sessions_is_described_by_its_questions(tmp_path):
    before, after = (null_cohort(12, ["rest"], channels=["Cz"], seed=seed) for seed in (0, 1))
    after["participants"] = before["participants"]
    frames = {
        name: pd.concat([before[name].assign(session="pre"), after[name].assign(session="post")]) for name in before
    }
    frames["participants"]["drug"] = ["on", "on", "off", "off"] * 3 + ["off", "off", "on", "on"] * 3
    groups = {"group": ["control", "patient"], "drug": ["off", "on"]}
    design = {"groups": groups, "sessions": SessionPlan("compare", ["pre", "post"])}
    results, paths = stored(tmp_path), {}
    for name, frame in statistics(frames, **design).items():
        paths[name] = str(tmp_path / f"{name}.tsv")
        write_table(paths[name], all_tables()[name], frame)
    results = replace(results, paths={**results.paths, **paths}, design=design_of(frames, **design))
    text = " ".join(statistics_paragraphs(*with_settings(results)))
    for words in ("Changes over sessions", "between sessions (drug)", "Interactions (group x session)", "ICC(A,1)"):
        assert words in text
    assert "Other comparisons" not in text
