"""A finding in one channel or region, its two means, and the user's labels."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from eegcomplexity.core.errors import StudyError
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.settings import resolve
from eegcomplexity.study.design import make_design
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participants import Participants

from . import studies
from .studies import judge, only, plant, recordings, tables_of


def with_local_effect():
    rows, rng = recordings(), np.random.default_rng(1)
    for channel, size in (("T7", 0), ("back", 2)):
        rows[f"q {channel}"] = rng.normal(size=len(rows)) + size * (rows["group"] == "patient")
    return rows.assign(q=rows["exponent"])


def test_a_region_is_tested_and_checked_in_its_own_values():
    rows = with_local_effect()
    copies = rows.assign(**{"q back": rows["q back"] + np.random.default_rng(2).normal(0, 0.1, len(rows))})
    regions = {"regions": rows[["subject", "session", "condition", "run"]].assign(region="back", channel="T7")}
    results = judge(rows, {"q": ["all", "Back", "t3"]}, tables=regions, of_copies=tables_of(copies)["measures"])
    patients, controls = (rows.loc[rows["group"] == level, "q back"] for level in ("patient", "control"))
    finding = only(results["findings"], channel="back")
    assert finding.p == pytest.approx(stats.ttest_ind(patients, controls, equal_var=False).pvalue)
    assert finding.p_adjusted == pytest.approx(3 * finding.p)
    assert (finding.mean_first, finding.mean_second) == pytest.approx((patients.mean(), controls.mean()))
    assert (finding.verdict, finding.spectral_verdict) == ("robust", "spectrum")
    assert finding.sentence.startswith("The q in the back region is higher in patient than in control")
    assert only(results["sensitivity"], channel="back", variant="without_flagged").p == pytest.approx(finding.p)
    assert only(results["findings"], channel="T7").verdict == "not_found"
    assert only(results["findings"], channel="T7").title == "q at T7"


def test_a_channel_that_nobody_has_is_refused():
    with pytest.raises(StudyError, match=r"'bakc', which is neither a channel .* Did you mean 'back'"):
        judge(with_local_effect(), {"q": ["bakc"]})


@pytest.mark.parametrize(("channel", "by_channel"), [("all", False), ("O1", True)])
def test_a_lean_variant_measures_channels_only_if_a_finding_needs_them(channel, by_channel):
    plan = plan_workflow({"statistics": {"primary": [{"measure": "q", "channel": channel}]}})
    assert plan.copies.wanted.by_channel == by_channel


def test_a_sentence_gives_a_proportions_means_in_percent_and_in_its_own_order(monkeypatch):
    monkeypatch.setattr(studies, "MEASURES", ["relative_alpha"])
    rows = recordings(conditions=("ec", "eo"))
    noise = rows["exponent"] - rows.groupby(["group", "condition"])["exponent"].transform("mean")
    rows["relative_alpha"] = 0.1 * noise + 0.4 - 0.14 * (rows["group"] == "patient") - 0.1 * (rows["condition"] == "eo")
    labels = {"group": {"patient": "Alzheimer's"}, "condition": {"ec": "eyes closed", "eo": "eyes open"}}
    findings = judge(rows, ["relative_alpha"], labels=labels)["findings"]
    groups, conditions = only(findings, contrast="patient - control"), only(findings, contrast="eo - ec")
    assert "lower in Alzheimer's than in control" in groups.sentence
    assert groups.sentence.endswith("The means are 21% against 35%.")
    assert "lower in eyes open than in eyes closed" in conditions.sentence
    assert conditions.sentence.endswith("The means are 23% against 33%.")


def test_a_label_changes_no_number():
    rows = plant(recordings(levels=("a", "b", "c")), 1, "group == 'b'")
    plain, labelled = (judge(rows, labels=labels)["findings"] for labels in ({}, {"group": {"c": "Controls"}}))
    prose = ["question", "sentence"]
    pd.testing.assert_frame_equal(plain.drop(columns=prose), labelled.drop(columns=prose))


def place(labels):
    keys = [(subject, "n/a") for subject in "123"]
    participants = Participants(keys, {"group": ["A", "C", "F"], "sex": ["F", "M", "M"]}, [])
    entries = [Entry(None, subject=subject, session="n/a", condition="2", run="n/a") for subject, _ in keys]
    return make_design(entries, participants, resolve({"labels": labels})).labels


def test_a_code_that_two_columns_share_goes_to_the_one_that_is_wholly_labelled():
    groups = {"A": "Alzheimer's", "C": "Controls", "F": "FTD"}
    assert place(groups | {2: "Task"}) == {"group": groups, "condition": {"2": "Task"}}
    assert place({"Sex": {"f": "Women"}}) == {"sex": {"F": "Women"}}


@pytest.mark.parametrize(
    ("labels", "message"), [({"F": "FTD"}, "a level of group and sex"), ({"B": "Bipolar"}, "no group, condition")]
)
def test_a_label_that_has_no_one_place_is_refused(labels, message):
    with pytest.raises(StudyError, match=message):
        place(labels)
