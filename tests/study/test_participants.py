import numpy as np
import openpyxl
import pytest
from pydantic import TypeAdapter

from eegcomplexity import StudyError
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.study.design import Design, PlannedContrast

from ..recordings import touch

TABLE = [["Subject", "Age", "Sex", "Site"], ["01", "21.5", "F", "Köln"], ["02", "60", "M", "Köln"]]
COLUMNS = {"age": [21.5, 60], "sex": ["F", "M"], "site": ["Köln", "Köln"]}


def join(folder, table, files=("01.edf", "02.edf"), pattern="{subject}.edf", **statistics):
    touch(folder, *files)
    if isinstance(table, str | bytes):
        (folder / "participants.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        table = folder / "participants.csv"
    config = {"recordings": str(folder / pattern), "participants": str(table), "statistics": statistics}
    return plan_workflow(config).study.participants_and_design()


@pytest.mark.parametrize("seed", range(40))
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, seed):
    rng = np.random.default_rng(seed)
    delimiter, space = rng.choice([",", ";", "\t"]), rng.choice(["", " ", "\u00a0"])
    mark = "." if delimiter == "," else rng.choice([".", ","])
    lines = [delimiter.join(space + cell.replace(".", mark) + space for cell in row) for row in TABLE]
    lines.insert(rng.integers(1, 4), rng.choice(["", delimiter * 3]))
    text = rng.choice(["", "Participants\n", "Study 2, wave 1\n\n"]) + rng.choice(["\n", "\r\n", "\r"]).join(lines)
    participants, _ = join(tmp_path, text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    assert (participants.columns, participants.warnings) == (COLUMNS, [])


def test_random_bytes_give_a_table_or_a_study_error(tmp_path):
    rng, read = np.random.default_rng(0), 0
    for _ in range(300):
        (tmp_path / "t.csv").write_bytes(
            b"id,age\n" * rng.integers(2) + bytes(rng.choice(list(b'a1,;"\n\r\x00\xff\xfe\t'), 30).tolist())
        )
        try:
            read += "id" in read_spreadsheet(tmp_path / "t.csv", ["id"]).columns
        except StudyError as error:
            assert "t.csv" in str(error)  # noqa: PT017
    assert read > 10


def test_xlsx(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Title"], [], TABLE[0], [1, 21.5, "F", "Köln"], [2, 60, "M", "Köln"]):
        book.active.append(row)
    book.save(tmp_path / "participants.xlsx")
    assert join(tmp_path, tmp_path / "participants.xlsx")[0].columns == COLUMNS


@pytest.mark.parametrize(("column", "first"), [("participant_id", "sub-01"), ("ID", "1"), ("Subject", "01")])
def test_subjects_are_matched_when_that_is_unambiguous(tmp_path, column, first):
    participants, _ = join(tmp_path, f"{column},age\n{first},30\n02,40")
    assert (participants.keys[0][0], participants.columns["age"]) == ("01", [30, 40])


def test_an_ambiguous_subject_is_not_guessed(tmp_path):
    participants, _ = join(tmp_path, "id,age\nsub-1,30", ("01.edf", "1.edf"))
    assert participants.columns["age"] == [None, None]
    assert [warning.text for warning in participants.warnings] == [
        "Recordings with no row in participants.csv: 01, 1.",
        "Rows of participants.csv with no recording: sub-1.",
    ]


def test_levels_missing_values_and_ages_that_are_no_numbers(tmp_path):
    table = "id,Gender,Group,AGE\n1,F,ADHD,18-38\n2,f,adhd ,NA\n3,female,ADHD,65+\n4,n/a,,50"
    participants, design = join(tmp_path, table, [f"{n}.edf" for n in "1234"])
    assert participants.columns == {
        "gender": ["F", "F", "F", None],
        "group": ["ADHD"] * 3 + [None],
        "age": [None, None, None, 50],
    }
    assert [warning.text.partition(":")[0] for warning in participants.warnings] == [
        f"participants.csv, row {n}, column 'age'" for n in (2, 4)
    ] + [
        f"Participants with no value in the column '{name}' are left out of its comparisons"
        for name in ("group", "gender")
    ]
    assert (list(design.groups), design.correlates) == (["group", "gender"], ["age"])


def test_rows_by_session_and_conflicts(tmp_path):
    files, pattern = ("1_a.edf", "1_b.edf"), "{subject}_{session}.edf"
    assert join(tmp_path, "id,session,age\n1,ses-a,30\n1,b,31", files, pattern)[0].columns["age"] == [30, 31]
    with pytest.raises(StudyError, match=r"row 3 .* '31', which conflicts with '30'"):
        join(tmp_path, "id,age\n1,30\n1,31", files, pattern)


def test_a_number_is_cut_into_groups_and_columns_are_checked(tmp_path):
    cut = {"name": "Stage", "column": "Age", "edges": [60], "labels": ["young", "older"]}
    participants, design = join(tmp_path, "id,age\n01,59\n02,60", cuts=[cut])
    assert participants.columns["stage"] == design.groups["stage"] == ["young", "older"]
    with pytest.raises(StudyError, match=r"statistics\.correlates names 'agee'.*Did you mean 'age'"):
        join(tmp_path, "id,age\n01,59", correlates=["agee"])


def test_what_is_ambiguous_in_a_table_is_not_guessed(tmp_path):
    participants, _ = join(tmp_path, 'id,income\n01,"1,200"\n02,900', correlates=["income"])
    assert participants.columns["income"] == [None, 900]
    assert "thousands or decimals" in participants.warnings[0].text
    with pytest.raises(StudyError, match="Save it as UTF-8"):
        join(tmp_path, "id,group\n01,контроль".encode("cp1251"))
    (tmp_path / "bad.csv").write_text("subject,start,stop\n,,3\n")
    with pytest.raises(StudyError, match="row 2 names no subject"):
        plan_workflow({"recordings": str(tmp_path), "bad_spans": "bad.csv"})


def test_a_design_with_a_contrast_survives_json(tmp_path):
    contrast = {"name": "ill", "group": "Group", "first": "adhd", "second": ["control"]}
    _, design = join(tmp_path, "id,group\n01,ADHD\n02,Control", contrasts=[contrast])
    assert design.contrasts == [PlannedContrast("ill", "group", first=["ADHD"], second=["Control"])]
    adapter = TypeAdapter(Design)
    assert adapter.validate_json(adapter.dump_json(design)) == design


@pytest.mark.parametrize(
    ("columns", "age"),
    [
        ("Age at onset,Age", "age"),
        ("age_at_implantation,age_at_scan", "age_at_scan"),
        ("age_at_diagnosis,score", None),
        ("age_at_visit,age", "age_at_visit"),
        ("score,age_at_t1", "age_at_t1"),
    ],
)
def test_the_age_at_another_event_is_not_the_participants_age(tmp_path, columns, age):
    _, design = join(tmp_path, f"id,{columns}\n01,12,30\n02,15,40")
    assert design.age == age
