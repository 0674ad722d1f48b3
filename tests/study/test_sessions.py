"""Which sessions are compared, in which order, and what the user is told."""

import pandas as pd
import pytest

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.warning_record import Severity
from eegcomplexity.readers.selection import Selection
from eegcomplexity.stats.cohort import rows_in_use
from eegcomplexity.study.design import make_design
from eegcomplexity.study.design_warnings import describe_sessions_used, warn_of_sessions
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participants import join_participants
from eegcomplexity.study.sessions import order_by_meaning
from eegcomplexity.study.settings import DesignStepSettings
from eegcomplexity.study.tables import participant_table

TRIAL = {"p1": "pre post", "p2": "pre post", "c1": "pre post", "c2": "pre post"}


def plan(sessions_by_subject, **statistics):
    """Give the plan, the recordings in use and the warnings. A session may be written `session:condition`."""
    entries = []
    for subject, sessions in sessions_by_subject.items():
        for session, _, condition in (label.partition(":") for label in sessions.split()):
            labels = {"subject": subject, "session": session, "condition": condition or "rest"}
            entries.append(Entry(Selection(()), **labels, fields={"group": subject[0]}))
    settings = DesignStepSettings.model_validate(
        {"conditions": [], "labels": {}, "statistics": statistics, "participant_table": {}}
    )
    participants = join_participants(entries, None, [], settings)
    design = make_design(entries, participants, settings)
    recordings = pd.DataFrame([entry.identity for entry in entries])
    in_use = rows_in_use(recordings, design.sessions)
    warnings = warn_of_sessions(recordings, participant_table(participants), design)
    return design.sessions, in_use["session"].tolist(), warnings


@pytest.mark.parametrize(
    "labels",
    [
        "pre post followup",
        "before after",
        "baseline week2 week10 post fu3m fu1y",
        "PreOp PostOp",
        "test retest",
        "1 2 10",
        "T0 T1 T12",
        "3days 2weeks 1month",
        "first second third fourth",
        "20191231 20200101",
        "2020-2-9 2020-10-1",
        "31122019 01012020",
        "15Jan2020 03Feb2020",
    ],
)
def test_sessions_are_ordered_by_meaning(labels):
    assert order_by_meaning(labels.split()[::-1]) == labels.split()


def test_averaging_warns_and_more_strongly_if_the_groups_have_other_sessions():
    _, in_use, warnings = plan(TRIAL)
    assert len(in_use) == 8
    assert [warning.severity for warning in warnings] == [Severity.CAUTION]
    _, _, warnings = plan(TRIAL | {"c1": "pre", "c2": "pre"})
    assert [warning.severity for warning in warnings] == [Severity.CAUTION, Severity.SERIOUS]
    assert all(warning.setting == "statistics.sessions: compare" for warning in warnings)
    assert "'post': 0 of 2 in c, 2 of 2 in p" in warnings[1].text


@pytest.mark.parametrize("use", ["average", "compare"])
@pytest.mark.parametrize("sessions", [{"p1": "a", "c1": "b"}, {"p1": "1:rest 2:task", "c1": "1:task 2:rest"}])
def test_sessions_that_repeat_no_condition_are_all_used_without_a_warning(use, sessions):
    found, in_use, warnings = plan(sessions, sessions=use)
    assert len(in_use) == len(" ".join(sessions.values()).split())
    assert not warnings
    assert not found.compares


def test_one_session_can_be_named_as_a_number():
    _, in_use, warnings = plan({"p1": "01 02", "p2": "01 02", "c1": "01"}, sessions=2)
    assert in_use == ["02", "02"]
    assert "no session '02'" in warnings[0].text
    assert "c1" in warnings[0].text


@pytest.mark.parametrize(
    ("statistics", "message"),
    [
        ({"sessions": "pots"}, "Did you mean 'post'"),
        ({"sessions": "compared"}, "Did you mean 'compare'"),
        ({"sessions": "compare", "session_order": ["pre", "pots"]}, "session_order names 'pots'"),
        ({"sessions": "compare", "session_order": ["pre"]}, "It lacks post"),
        ({"sessions": "compare", "session_order": ["pre", "PRE", "post"]}, "twice"),
    ],
)
def test_wrong_names_are_refused(statistics, message):
    with pytest.raises(StudyError, match=message):
        plan(TRIAL, **statistics)


def test_the_baseline_is_the_first_session_and_the_user_may_say_which_that_is():
    found, in_use, warnings = plan(TRIAL, sessions="compare")
    assert in_use == ["pre"] * 4
    assert not warnings
    assert "in the order pre, post" in describe_sessions_used(found)
    sessions = {"p1": "drug placebo", "c1": "drug placebo"}
    assert plan(sessions, sessions="compare")[2][0].setting == "statistics.session_order"
    assert plan(sessions, sessions="compare", session_order=["placebo", "drug"])[1:] == (["placebo"] * 2, [])


def test_dates_are_numbered_within_each_participant():
    sessions = {"p1": "20200301 20200105", "p2": "20200301 20200601", "c1": "20200601"}
    found, in_use, _ = plan(sessions, sessions="compare")
    assert found.order == ["visit 1", "visit 2"]
    assert in_use == ["20200105", "20200301", "20200601"]


@pytest.mark.parametrize("controls", ["hc", "t1 t2"])
def test_participants_with_names_of_their_own_start_at_the_baseline(controls):
    found, in_use, warnings = plan(TRIAL | {"p3": "pre post", "c1": controls, "c2": controls}, sessions="compare")
    first = controls.split()[0]
    assert (found.order, in_use) == (["pre", "post"], ["pre", "pre", first, first, "pre"])
    assert f"'{first}' as 'pre'" in warnings[0].text


def test_a_condition_that_the_baseline_lacks_is_kept():
    _, in_use, warnings = plan({"p1": "pre post post:task", "c1": "pre post post:task"}, sessions="compare")
    assert in_use == ["pre", "post"] * 2
    assert "'task'" in warnings[0].text
