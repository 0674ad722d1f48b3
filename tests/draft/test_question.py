"""The question that `init` drafts for each design."""

from pathlib import Path

import pandas as pd
import pytest
import yaml

from eegcomplexity.draft.study_file import draft_study
from eegcomplexity.pipeline.plan import plan_workflow

from ..recordings import touch

N = 12
AGE = {"age": range(40, 40 + N)}
SEX = {"sex": ["F", "F", "M", "M"] * 3}
GROUP = {"group": ["a", "b"] * 6}


@pytest.fixture
def ask(tmp_path, monkeypatch):
    """Draft a BIDS study with these columns, and return its planned design and its text. No signal is needed."""
    monkeypatch.chdir(tmp_path)

    def run(columns, tasks=("rest",), sessions=("1",), n=N):
        subjects = [f"sub-{number:02}" for number in range(N)]
        for subject in subjects[:n]:
            for session in sessions:
                for task in tasks:
                    touch(tmp_path, f"raw/{subject}/ses-{session}/eeg/{subject}_ses-{session}_task-{task}_eeg.edf")
        table = pd.DataFrame({"participant_id": subjects} | columns)
        table[:n].to_csv(tmp_path / "raw/participants.tsv", sep="\t", index=False, na_rep="n/a")
        text = draft_study(Path("raw"), None, Path("study.yaml")).text
        return plan_workflow(yaml.safe_load(text)).study.participants_and_design()[1], text

    return run


@pytest.mark.parametrize(
    ("columns", "recorded", "groups", "correlates", "exploratory_only"),
    [
        (GROUP | AGE | SEX, {}, ["group"], [], []),
        (GROUP, {"tasks": "xy", "sessions": "12"}, ["group"], [], ["conditions", "sessions"]),
        (AGE | SEX, {"tasks": "xy", "sessions": "12"}, [], [], ["sessions"]),
        (AGE | SEX, {"sessions": "12"}, [], [], []),
        (AGE | SEX | {"group": ["patient"] * N}, {}, [], ["age"], []),
        (SEX | {"vision": ["normal", "corrected"] * 6}, {}, [], [], []),
        (SEX | {"Dx": [0, 1, 2] * 4}, {}, ["dx"], [], []),
        ({"age_group": [*"yo"] * 6, "status": ["PD", "healthy"] * 6}, {}, ["status"], [], []),
    ],
)
def test_one_question_is_asked(ask, columns, recorded, groups, correlates, exploratory_only):
    design, _ = ask(columns, **recorded)
    assert (list(design.groups), design.correlates, design.exploratory_only) == (groups, correlates, exploratory_only)


@pytest.mark.parametrize(
    ("columns", "n", "covariates", "reason"),
    [
        (GROUP | AGE | SEX, N, ["age", "sex"], 'covariates: ["age", "sex"]'),
        (AGE | SEX, N, ["sex"], "change with age"),
        (GROUP | SEX | {"age": [None, None, *range(50, 60)]}, N, ["sex"], "who lack it"),
        (GROUP | AGE | SEX, 8, [], "too few"),
        (GROUP | AGE | {"sex": ["F"] * N}, N, ["age"], "the same in everyone"),
        (GROUP | AGE | {"sex": ["F", "M"] * 6}, N, ["age"], "do not overlap"),
        (AGE | SEX | {"group": ["young"] * 6 + ["old"] * 6}, N, ["sex"], "do not overlap"),
    ],
)
def test_age_and_sex_are_covariates_unless_that_would_do_harm(ask, columns, n, covariates, reason):
    design, text = ask(columns, n=n)
    assert design.covariates == covariates
    assert reason in text


def test_scores_are_suggested_but_not_a_recordings_length(ask):
    names = ["mmse", "disease_duration", "RecordingDuration", "duration_s", "eeg_length", "n_samples"]
    design, text = ask(dict.fromkeys(names, range(N)))
    assert not design.correlates
    assert 'could list: ["mmse", "disease_duration"]' in text
