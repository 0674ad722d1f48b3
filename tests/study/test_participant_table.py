import json

import openpyxl
import pandas as pd
import pytest

from eegcomplexity import StudyError
from eegcomplexity.readers.selection import Selection
from eegcomplexity.report.tables import name_levels
from eegcomplexity.stats.panels import level_entries
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import Design, PlannedContrast, make_design
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participants import join_participants
from eegcomplexity.study.settings import DesignSettings, DesignStepSettings, StudySettings
from eegcomplexity.study.tables import participant_columns, participant_table
from eegcomplexity.tables.files import read_table, with_columns, write_table
from eegcomplexity.tables.schema import common_tables

SUBJECTS = ("P1", "P2", "P3", "P4")


def join(folder, table, subjects=SUBJECTS, name="table.csv", groups=None, **settings):
    if table:
        (folder / name).write_text(table, encoding="utf-8")
    entries = [Entry(Selection(()), subject) for subject in subjects]
    study = StudySettings.model_validate({"statistics": {"groups": groups}, "participant_table": settings})
    return join_participants(entries, folder / name, [], study)


def column(header, cells):
    rows = [f"{subject},{cell}" for subject, cell in zip(SUBJECTS, cells.split(","), strict=True)]
    return "\n".join([f"subject,{header}", *rows])


def test_impossible_ages_are_missing(tmp_path):
    joined = join(tmp_path, column("Age", "999,0,-1,99"))
    assert joined.columns["age"] == [None, 0, None, 99]
    assert "row 2, column 'age': 999 is not an age" in joined.warnings[0].text
    assert "row 4, column 'age': -1 is not an age" in joined.warnings[1].text


def test_an_age_is_judged_in_years(tmp_path):
    (tmp_path / "table.json").write_text('{"age": {"Units": "months"}}')
    joined = join(tmp_path, "id\tage\nP1\t240\nP2\t999", SUBJECTS[:2], "table.tsv", missing_codes={"age": 999})
    assert (joined.columns["age"], joined.warnings) == ([20, None], [])


def test_a_likely_code_is_kept_with_a_warning_until_the_setting_names_it(tmp_path):
    table = column("Score", "-1,-99.0,20,21")
    joined = join(tmp_path, table)
    assert joined.columns["score"] == [-1, -99, 20, 21]
    assert "{score: [-99, -1]}" in joined.warnings[0].setting
    joined = join(tmp_path, table, missing_codes={"Score": [-99, -1]})
    assert (joined.columns["score"], joined.warnings) == ([None, None, 20, 21], [])
    with pytest.raises(StudyError, match="Did you mean 'score'"):
        join(tmp_path, table, missing_codes={"scor": [-1]})
    assert "holds 999" in join(tmp_path, column("group", "a,999,b,a")).warnings[0].text


@pytest.mark.parametrize("cells", ["-1,1,1,-1", "-1,0,1,0", "99,85,120,101", "-9,-3,4,2"])
def test_ordinary_values_are_not_taken_for_codes(tmp_path, cells):
    assert join(tmp_path, column("score", cells)).warnings == []


def test_a_dash_is_a_level_only_beside_a_plus(tmp_path):
    joined = join(tmp_path, column("group", "+,+,-,–"))
    assert (joined.columns["group"], joined.warnings) == (["+", "+", "-", "-"], [])
    frame = participant_table(joined)
    file = tmp_path / "participants.tsv"
    write_table(file, with_columns(common_tables()["participants"], participant_columns(frame)), frame)
    assert list(read_table(file)["group"]) == ["+", "+", "-", "-"]

    joined = join(tmp_path, column("group", "a,b,-,"))
    assert joined.columns["group"] == ["a", "b", None, None]
    assert [warning.text for warning in joined.warnings] == [
        "Participants with no value in the column 'group' are left out of its comparisons: P3, P4."
    ]


@pytest.mark.parametrize(
    ("header", "cells", "levels"),
    [
        ("Sex (M/F)", "M,f,male,Female", "MFMF"),
        ("Geschlecht", "m,w,männlich,Weiblich", "MFMF"),
        ("Sexe", "H,F,homme,Féminin", "MFMF"),
        ("Sexo", "H,M,hombre,mujer", "MFMF"),
        ("sex", "H,M,hombre,mujer", "MFMF"),
        ("Sexo", "M,F,hombre,mujer", "MFMF"),
        ("Geslacht", "M,V,man,vrouw", "MFMF"),
        ("Пол", "м,ж,мужской,женский", "MFMF"),
        ("Geschlecht", "m,w,m,d", "mwmd"),
        ("Sexo", "H,M,F,H", "HMFH"),
        ("grade", "m,w,f,h", "mwfh"),
    ],
)
def test_spellings_of_the_sexes(tmp_path, header, cells, levels):
    assert list(join(tmp_path, column(header, cells)).columns.values()) == [list(levels)]


@pytest.mark.parametrize("header", ["record_id", "Subject No.", "Proband"])
def test_the_subject_column_is_found_by_its_values(tmp_path, header):
    joined = join(tmp_path, f"age,{header}\n23,P04\n22,P03\n21,P02\n20,P01")
    assert joined.columns == {"age": [20, 21, 22, 23]}
    assert "was taken to name the subjects" in joined.warnings[0].text


def test_an_id_that_matches_nothing_gives_way_to_a_column_that_does(tmp_path):
    assert join(tmp_path, "id,code,age\n7,P2,21\n8,P1,20", SUBJECTS[:2]).columns["age"] == [20, 21]


def test_a_doubtful_subject_column_needs_the_setting(tmp_path):
    table = "row,code,age\n1,2,21\n2,1,20"
    with pytest.raises(StudyError, match=r"row.*code"):
        join(tmp_path, table, ["1", "2"])
    joined = join(tmp_path, table, ["1", "2"], subject_column="Code")
    assert (joined.columns["age"], joined.warnings) == ([20, 21], [])


@pytest.mark.parametrize(
    "table",
    [
        "id,age,arm\n01,20,controls\n1,30,Patients\n2,31,Patients",
        "Nr,age,arm\n01,20,Controls\n01,30,Patients\n02,31,Patients",
        "id,age\nControls-01,20\npatients-1,30\nPatients-02,31",
    ],
)
def test_numbers_that_restart_in_each_group(tmp_path, table):
    assert join(tmp_path, table, ["Controls-01", "Patients-01", "Patients-02"]).columns["age"] == [20, 30, 31]


def test_a_restarting_number_with_no_group_is_not_guessed(tmp_path):
    assert join(tmp_path, "id,age\n01,20", ["Controls-01", "Patients-01"]).columns["age"] == [None, None]


@pytest.mark.parametrize(
    "header", ["DOB", "name", "Patient's Name", "Date of birth (dd/mm/yyyy)", "Prénom", "Geburtsdatum", "MRN", "E-mail"]
)
def test_identifiers_are_left_out_unless_asked_for(tmp_path, header):
    table = column(header, "secret,secret,other,other")
    joined = join(tmp_path, table)
    assert joined.columns == {}
    assert "left out of the results" in joined.warnings[0].text
    assert "secret" not in joined.warnings[0].text
    assert len(join(tmp_path, table, keep_columns=[header]).columns) == 1
    assert len(join(tmp_path, table, groups=[header]).columns) == 1


def test_other_columns_are_no_identifiers(tmp_path):
    for header in ("group name", "birth weight", "naming score"):
        assert len(join(tmp_path, column(header, "1,2,3,4")).columns) == 1
    assert join(tmp_path, column("notes", "a@example.org,,,")).columns == {}


def test_a_worksheet_is_chosen_and_the_others_are_named(tmp_path):
    book = openpyxl.Workbook()
    for title, age in (("old", 20), ("new", 30)):
        sheet = book.create_sheet(title)
        sheet.append(["subject", "age"])
        sheet.append(["P1", age])
    book.save(tmp_path / "table.xlsx")
    joined = join(tmp_path, None, ["P1"], "table.xlsx")
    assert joined.columns["age"] == [20]
    assert "participant_table.sheet" in joined.warnings[0].text
    joined = join(tmp_path, None, ["P1"], "table.xlsx", sheet="new")
    assert (joined.columns["age"], joined.warnings) == ([30], [])


def test_level_names_reach_the_design_and_the_legend_but_not_the_table(tmp_path):
    levels = {"1": "Ill", "2": {"Description": "Healthy"}, "3": "Absent"}
    (tmp_path / "table.json").write_text(json.dumps({"Group": {"Levels": levels}}))
    joined = join(tmp_path, column("Group", "1,1,2,4").replace(",", "\t"), name="table.tsv")
    assert joined.columns["group"] == ["1", "1", "2", "4"]
    design = make_design(
        [], joined, DesignStepSettings.model_construct(conditions=[], labels={}, statistics=DesignSettings())
    )
    results = Results({}, design, {}, simulated=False)
    assert list(level_entries(results)) == ["Ill", "Healthy", "4"]


def test_the_page_names_each_groupings_own_levels():
    design = Design(
        ["A", "F"],
        {"group": ["A", "C", "F"], "sex": ["F", "M"]},
        contrasts=[PlannedContrast("ill", "group", ["A", "F"], ["C"])],
        level_names={"group": {"A": "AD", "C": "Healthy", "F": "FTD"}, "sex": {"F": "Female", "M": "Male"}},
    )
    tests = pd.DataFrame(
        {
            "family": ["qstat/any/t/pooled"] * 4 + ["qstat/second fit by sex/wilcoxon/pooled"],
            "term": ["group", "sex", "ill", "condition", "condition in F"],
            "contrast": ["F - A", "M - F", "A + F - C", "F - A", "F - A"],
        }
    )
    named = name_levels(tests, design)
    assert list(named["contrast"]) == ["FTD - AD", "Male - Female", "AD + FTD - Healthy", "F - A", "F - A"]
    assert list(named["term"]) == ["group", "sex", "ill", "condition", "condition in Female"]
    others = pd.DataFrame({"group": ["group"], "level": ["F"], "summary": ["A: 3 F, F: 2 M"]})
    assert list(name_levels(others, design).iloc[0]) == ["group", "FTD", "AD: 3 F, FTD: 2 M"]


@pytest.mark.parametrize("header", ["visit", "Timepoint", "Visit ID"])
def test_a_column_of_visits_joins_by_session(tmp_path, header):
    (tmp_path / "table.csv").write_text(f"id,{header},score\n1,v2,7\n1,v1,5\n")
    entries = [Entry(Selection(()), "001", session) for session in ("v1", "v2")]
    joined = join_participants(entries, tmp_path / "table.csv", [], StudySettings())
    assert (joined.columns, joined.warnings) == ({"score": [5, 7]}, [])


def test_one_visit_each_describes_the_participants(tmp_path):
    assert join(tmp_path, column("visit", "1,2,1,1")).columns == {"visit": [1, 2, 1, 1]}


@pytest.mark.parametrize(
    ("header", "cell", "is_kept"),
    [
        *((header, "36892", False) for header in ("demo_dob", "birth_dt", "BRTHDAT")),
        *(("Born on", cell, False) for cell in ("2001-01-31", "31.1.01", "31JAN2001", "20010131")),
        ("birth_weight", "3200", True),
        ("birth_order", "2", True),
        ("eeg_date", "2001-01-31", True),
    ],
)
def test_birth_dates_are_left_out_under_any_header(tmp_path, header, cell, is_kept):
    joined = join(tmp_path, column(header, ",".join([cell] * 4)))
    assert (bool(joined.columns), len(joined.warnings)) == (is_kept, 0 if is_kept else 1)


@pytest.mark.parametrize("header", ["Age (months)", "age_mo", "AgeInDays", "infant age weeks"])
def test_an_age_that_is_not_in_years_is_pointed_out(tmp_path, header):
    (warning,) = join(tmp_path, column(header, "6,12,18,24")).warnings
    assert "is not in years" in warning.text


def test_a_capped_age_is_its_number(tmp_path):
    joined = join(tmp_path, column("age", "89+,>89,65+,70"))
    assert joined.columns["age"] == [89, 89, None, 70]
    assert "89+, >89 was read as that number" in joined.warnings[-1].text


def test_a_session_without_a_row_is_named(tmp_path):
    (tmp_path / "table.csv").write_text("id,session,score\n1,v1,5\n")
    entries = [Entry(Selection(()), subject, session) for subject in "12" for session in ("v1", "v2")]
    (warning,) = join_participants(entries, tmp_path / "table.csv", [], StudySettings()).warnings
    assert warning.text == "Recordings with no row in table.csv: 1 (session v2), 2."


@pytest.mark.parametrize(
    ("cells", "groups", "expected"),
    [
        (["171.5 cm", "180 cm", "165 cm"], None, ["has a unit in its cells, as in '165 cm'"]),
        (["10 mg", "20 mg", "40 mg"], ["x"], []),
        (["Patient.", "Patient", "Control"], None, ["'Patient' and 'Patient.' look alike"]),
        (["Ｐａｔｉｅｎｔ", "patient", "Control"], None, ["'patient' and 'Ｐａｔｉｅｎｔ' look alike"]),
        (["A+", "A-", "A"], None, []),
    ],
)
def test_doubtful_levels_are_kept_and_pointed_out(tmp_path, cells, groups, expected):
    table = "id,x\n" + "".join(f"{subject},{cell}\n" for subject, cell in zip("abc", cells, strict=True))
    joined = join(tmp_path, table, subjects="abc", groups=groups)
    assert joined.columns == {"x": cells}
    assert all(part in warning.text for part, warning in zip(expected, joined.warnings, strict=True))
