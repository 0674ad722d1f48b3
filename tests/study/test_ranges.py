"""Ages and other numbers that a table gives as ranges, and the attractors' preset on LEMON's table."""

import json

import pytest

from eegcomplexity import StudyError
from eegcomplexity.core.files import ROOT, read_yaml
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.study.design import Design

from ..lemon import lemon_table
from ..recordings import touch


def join_with_preset(folder, ages, name="table.csv", **changes):
    table = lemon_table(len(ages)).assign(Age=ages)
    table.to_csv(folder / name, index=False, sep="\t" if name.endswith(".tsv") else ",")
    touch(folder, *(f"{subject}_{label}.set" for subject in table["ID"] for label in ("EC", "EO")))
    preset = read_yaml(ROOT / "config/studies/attractors.yaml")
    config = preset | {"recordings": str(folder), "participants": str(folder / name)} | changes
    return plan_workflow(config).study.participants_and_design()


def texts(participants):
    return " ".join(warning.text for warning in participants.warnings)


@pytest.mark.parametrize(
    "ages", [["20-25", "65-70"], ["20 – 25", "65 to 70"], ["22.5", "67.5"], ["22.5", "65-70"], ["20,0-25,0", "65−70"]]
)
def test_the_preset_compares_young_with_older_and_nothing_else(tmp_path, ages):
    participants, design = join_with_preset(tmp_path, ages)
    assert participants.columns["age"] == [22.5, 67.5]
    assert participants.columns["age_group"] == ["young", "older"]
    assert (design.groups, design.age_grouping) == ({"age_group": ["young", "older"]}, "age_group")
    assert design.conditions == ["eyes_closed", "eyes_open"]
    assert ("read as their midpoints" in texts(participants)) == (ages != ["22.5", "67.5"])


def test_a_range_that_straddles_the_edge_is_in_neither_group(tmp_path):
    participants, _ = join_with_preset(tmp_path, ["40-45", "45-50", "40-49", "45"])
    assert participants.columns["age_group"] == ["young", "older", None, "older"]
    assert participants.columns["age"] == [42.5, 47.5, 44.5, 45]
    assert "none of its groups: 032303 (40-49)." in texts(participants).replace("sub-", "")


@pytest.mark.parametrize("age", ["70-65", "65+", "20-25-30", "200-300"])
def test_what_is_no_range_of_ages_is_missing_with_a_warning(tmp_path, age):
    participants, _ = join_with_preset(tmp_path, ["20-25", age])
    assert participants.columns["age_group"] == ["young", None]
    assert "row 3, column 'age'" in texts(participants)


def test_ranges_stay_missing_without_the_setting_which_a_warning_names(tmp_path):
    participants, _ = join_with_preset(tmp_path, ["20-25", "65-70"], participant_table={})
    assert participants.columns["age"] == [None, None]
    assert "participant_table.midpoints: [age]" in [warning.setting for warning in participants.warnings]


def test_ranges_in_months_become_years(tmp_path):
    (tmp_path / "table.json").write_text(json.dumps({"Age": {"Units": "months"}}))
    participants, _ = join_with_preset(tmp_path, ["240-300", "480-600"], "table.tsv")
    assert (participants.columns["age"], participants.columns["age_group"]) == ([22.5, 45], ["young", None])


def test_the_preset_runs_without_ages_and_says_that_it_has_no_groups(tmp_path):
    participants, design = join_with_preset(tmp_path, ["20-25", "65-70"], participants=None)
    assert (design.groups, design.cut_from) == ({}, {})
    assert "no column 'age', so the groups of 'age_group' were not cut" in texts(participants)


def test_a_cut_that_is_not_optional_needs_its_column(tmp_path):
    cuts = [{"name": "stage", "column": "age", "edges": [45], "labels": ["young", "older"]}]
    with pytest.raises(StudyError, match=r"statistics\.cuts names 'age'"):
        join_with_preset(tmp_path, ["20-25"], participants=None, participant_table={}, statistics={"cuts": cuts})


def test_a_misspelt_column_is_refused(tmp_path):
    with pytest.raises(StudyError, match=r"participant_table\.midpoints names 'aeg'"):
        join_with_preset(tmp_path, ["20-25"], participant_table={"midpoints": ["aeg"]})


@pytest.mark.parametrize(
    ("group", "cut_from", "is_by_age"),
    [
        ("stage", "age", True),
        ("age_group", None, True),
        ("stage", None, False),
        ("high", "score", False),
        ("agent", None, False),
    ],
)
def test_a_grouping_by_age_is_known_by_its_cut_or_its_name(group, cut_from, is_by_age):
    design = Design(["rest"], {"sex": ["F", "M"], group: ["a", "b"]}, cut_from={group: cut_from} if cut_from else {})
    assert design.age_grouping == (group if is_by_age else None)
