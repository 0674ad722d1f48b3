import pytest

from eegcomplexity.core.errors import StudyError
from eegcomplexity.pipeline.catalogue import study_tables
from eegcomplexity.pipeline.study_file import locate_inputs
from eegcomplexity.readers.selection import Selection
from eegcomplexity.settings import resolve
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.plan import plan_study
from eegcomplexity.study.review_tables import add_component_choices

ENTRIES = [
    Entry(Selection(()), "01", condition="rest"),
    Entry(Selection(()), "01", condition="task"),
    Entry(Selection(()), "02", condition="rest"),
    Entry(Selection(()), "02", condition="rest", run="2"),
    Entry(Selection(()), "03", condition="rest"),
]


def read(tmp_path, text):
    (tmp_path / "choices.csv").write_text(text)
    return [entry.selection.component_choices for entry in add_component_choices(ENTRIES, tmp_path / "choices.csv")]


@pytest.mark.parametrize(("yes", "no"), [("yes", "No"), ("remove", "keep"), ("TRUE", "false"), ("1", "0")])
def test_choices_reach_their_own_recording(tmp_path, yes, no):
    text = f"subject,condition,component,remove,note\n1,task,4,{yes},eye\n01,Task,0,{no},\nsub-03,,2,{yes},"
    assert read(tmp_path, text) == [(), ((0, False), (4, True)), (), (), ((2, True),)]


def test_a_copy_of_the_table_of_components_serves(tmp_path):
    columns = dict.fromkeys(["subject", "session", "condition", "run", *study_tables([])["components"].columns], "0")
    row = columns | {"subject": "02", "session": "n/a", "condition": "rest", "run": "n/a", "removed": "true"}
    lines = ["\t".join(cells) for cells in (row, row.values(), (row | {"run": "2", "removed": "false"}).values())]
    assert read(tmp_path, "\n".join(lines)) == [(), (), ((0, True),), ((0, False),), ()]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("01,,1,yes", "row 2 fits 2 recordings.*condition"),
        ("02,rest,1,yes", "row 2 fits 2 recordings.*run"),
        ("03,task,1,yes", "row 2: no recording has subject 03, condition task"),
        ("04,rest,1,yes", "row 2: no subject is '04'"),
        ("03,rest,1,yes\n3,,1,no", "rows 2 and 3 disagree on component 1"),
        ("03,rest,1,", "row 2, column 'remove'"),
        ("03,rest,1,maybe", "'maybe' is not understood"),
        *((f"03,rest,{cell},yes", "not a component's number") for cell in ("-1", "1.5", '"1,2"', "")),
    ],
)
def test_an_unclear_row_is_refused(tmp_path, rows, message):
    with pytest.raises(StudyError, match=message):
        read(tmp_path, f"subject,condition,component,remove\n{rows}")


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("remove,channel", "unknown column 'channel'"),
        ("keep,note", "needs a column 'remove'"),
        ("remove,removed", "both"),
    ],
)
def test_unclear_columns_are_refused(tmp_path, columns, message):
    with pytest.raises(StudyError, match=message):
        read(tmp_path, f"subject,component,{columns}\n03,1,yes,no")


def test_the_table_needs_ica():
    with pytest.raises(StudyError, match="ica: true"):
        resolve({"component_choices": "choices.csv"})


def test_the_table_is_found_beside_the_study_file_and_may_not_be_a_result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "01.edf").touch()
    for folder in (tmp_path / "project", tmp_path / "results/study/tables"):
        folder.mkdir(parents=True)
        (folder / "choices.csv").write_text("subject,component,remove\n01,3,yes")
    (tmp_path / "project/study.yaml").write_text("component_choices: choices.csv")
    config = {"recordings": "{subject}.edf", "component_choices": "choices.csv", "preprocess": {"ica": True}}

    study = plan_study(resolve(locate_inputs(config, [tmp_path / "project/study.yaml"])))
    assert study.entries["sub-01"].selection.component_choices == ((3, True),)
    assert study.tables == [tmp_path / "project/choices.csv"]
    with pytest.raises(StudyError, match="Edit a copy"):
        plan_study(resolve(config | {"component_choices": "results/study/tables/choices.csv"}))
