"""Study files as people type them, and where their paths lead."""

import pytest

from eegcomplexity.cli import snakemake_arguments
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.files import ROOT
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.pipeline.study_file import locate_inputs, read_study_file


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("preprocess: {a: 1}\nseed: 1\n'preprocess': {b: 1}", "'preprocess' twice, on line 1 and line 3"),
        ("conditions:\n- name: a\n  label: b\n  name: c", "'name' twice, on line 2 and line 4"),
        ('{\n\t"a": {"b": "}",\n\t"c": [{"b": 1}],\n\t"b": 2}}', "'b' twice, on line 2 and line 4"),
        ("preprocess:\n\tmains_hz: 50", "Line 2 has a tab"),
        ("seed:\t1", "Line 1 has a tab"),
        ('seed: 1\nrecordings: "C:\\Users\\me\\{subject}.edf"', "Line 2 has a backslash.*forward slashes"),
        ('recordings: "C:\\new"', "line 1: .*forward slashes"),
        ('participants: "data\\table.csv"', "line 1: .*forward slashes"),
        ('{\n"recordings": "C:\\new"}', "line 2: .*forward slashes"),
        ("recordings: {subject}.edf", "needs quotes"),
        ("recordings: *_{subject}.edf", "needs quotes"),
        ("seed: 1\n  study: a", r"not valid YAML\.\n"),
        ("", "must hold settings"),
    ],
)
def test_a_fault_has_its_own_hint_in_the_command_and_the_snakefile(tmp_path, text, message):
    file = write(tmp_path / "study.yaml", text)
    for check in (lambda: snakemake_arguments(str(file), []), lambda: locate_inputs({}, [file])):
        with pytest.raises(StudyError, match=message) as raised:
            check()
        assert ("needs quotes" in str(raised.value)) == (message == "needs quotes")


def test_what_only_looks_like_a_fault_is_read(tmp_path):
    text = 'a: &x {n: 1}\nb: {<<: *x, n: 2}\nrecordings: "Jos\\u00e9"'
    assert read_study_file(write(tmp_path / "a.yaml", text)) == {"a": {"n": 1}, "b": {"n": 2}, "recordings": "José"}
    assert read_study_file(write(tmp_path / "a.json", '{\n\t"a": [{"n": 1}, {"n": 2}]}')) == {"a": [{"n": 1}, {"n": 2}]}
    assert read_study_file(write(tmp_path / "b.json", '{"a"\n:1,"recordings":"x\\/y"}')) == {
        "a": 1,
        "recordings": "x/y",
    }
    assert all(read_study_file(file) for file in (ROOT / "config/studies").glob("*.yaml"))


@pytest.mark.parametrize("path", ["C:\\data", "data\\{subject}.edf", "D:/data"])
def test_a_windows_path_that_leads_nowhere_has_a_hint(path):
    with pytest.raises(StudyError, match=r"'recordings'.*forward slashes"):
        locate_inputs({"recordings": path}, [])


@pytest.mark.parametrize("recordings", ["data", "data/{subject}.edf", "'{group}/{subject}.edf'"])
def test_inputs_are_looked_for_beside_the_study_file_last(tmp_path, monkeypatch, recordings):
    monkeypatch.chdir(tmp_path)
    project = tmp_path / "project"
    write(project / "data/a.edf")
    write(project / "people.csv", "subject,age\na,30")
    write(project / "bad.csv", "subject,channel\na,Cz")
    file = write(project / "study.yaml", f"recordings: {recordings}\nparticipants: people.csv\nbad_spans: bad.csv")
    config = read_study_file(file)
    study = plan_workflow(locate_inputs(config, [file])).study
    assert study.entries["sub-a"].selection.files[0].path == str(project / "data/a.edf")
    assert study.tables == [project / "people.csv", project / "bad.csv"]
    assert locate_inputs(config | {"bad_spans": "people.csv"}, [file])["bad_spans"] == "people.csv"
    for name in ("data/a.edf", "people.csv", "bad.csv"):
        write(tmp_path / name)
    assert locate_inputs(config, [file]) == config


def test_a_table_with_the_recordings_comes_before_one_beside_the_study_file(tmp_path):
    write(tmp_path / "data/people.csv")
    write(tmp_path / "people.csv")
    file = write(tmp_path / "study.yaml", f"recordings: {tmp_path}/data\nparticipants: people.csv")
    assert locate_inputs(read_study_file(file), [file])["participants"] == "people.csv"
