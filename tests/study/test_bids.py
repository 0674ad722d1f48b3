from pathlib import Path

import pytest

from eegcomplexity import DataError, StudyError

from ..recordings import read, touch, write_edf
from .bids_folders import plan, write_files

REST = "sub-01/eeg/sub-01_task-rest"
SESSIONS = [f"sub-0{n}/ses-{s}/eeg/sub-0{n}_ses-{s}_task-rest_eeg.edf" for n in (1, 2) for s in "ab"]


def file_names(root, **settings):
    return [Path(entry.selection.files[0].path).name for entry in plan(root, **settings).entries.values()]


def participants(root, **settings):
    return plan(root, **settings).participants_and_design()[0]


def test_the_setting_chooses_by_entity_and_data_type(tmp_path):
    touch(tmp_path, f"{REST}_acq-dry_eeg.edf", f"{REST}_acq-wet_eeg.edf", "sub-02/eeg/sub-02_task-rest_run-01_eeg.edf")
    with pytest.raises(StudyError, match=r"acq-dry.* and .*acq-wet.*`bids: \{acq: dry\}`"):
        plan(tmp_path)
    assert file_names(tmp_path, bids={"acq": "wet"}) == ["sub-01_task-rest_acq-wet_eeg.edf"]
    assert len(file_names(tmp_path, bids={"acq": ["wet", "n/a"]})) == 2
    assert file_names(tmp_path, bids={"run": 1}) == ["sub-02_task-rest_run-01_eeg.edf"]
    touch(tmp_path, "sub-02/ieeg/sub-02_task-rest_run-01_ieeg.edf")
    with pytest.raises(StudyError, match=r"`bids: \{datatype: ieeg\}`"):
        plan(tmp_path, bids={"sub": "02"})
    assert file_names(tmp_path, bids={"datatype": "ieeg"}) == ["sub-02_task-rest_run-01_ieeg.edf"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bids": {"tsk": "rest"}}, "Did you mean 'task'"),
        ({"bids": {"task": "rst"}}, "Did you mean 'rest'"),
        ({"bids": {"task": "rest", "sub": 2}}, "at once"),
        ({"bids": "rest"}, "acq: wet"),
        ({"bids": {"task": "rest"}, "pattern": "*/eeg/{subject}.edf"}, "needs `recordings` to be a BIDS folder"),
    ],
)
def test_faults_in_the_setting(tmp_path, settings, message):
    touch(tmp_path, f"{REST}_eeg.edf", "sub-02/eeg/sub-02_task-sum_eeg.edf")
    with pytest.raises(StudyError, match=message):
        plan(tmp_path, **settings)


def test_formats_that_are_not_read_are_named(tmp_path):
    touch(tmp_path, "dataset_description.json", "sourcedata/a.edf", "derivatives/b.edf")
    with pytest.raises(StudyError, match="BIDS dataset with no recording"):
        plan(tmp_path)
    touch(tmp_path, "sub-1/ieeg/sub-1_task-x_ieeg.nwb", "sub-2/ieeg/sub-2_task-x_ieeg.mefd/a.timd")
    with pytest.raises(StudyError, match="not read: MEF3, NWB"):
        plan(tmp_path)
    touch(tmp_path, "sub-1/ieeg/sub-1_task-x_ieeg.edf")
    assert file_names(tmp_path) == ["sub-1_task-x_ieeg.edf", "sub-2_task-x_ieeg.mefd"]


def test_sessions_are_joined_in_years_without_their_dates(tmp_path):
    touch(tmp_path, *SESSIONS)
    files = {
        "participants.tsv": "participant_id|sex\nsub-01|F\nsub-02|M\n",
        "sub-01/sub-01_sessions.tsv": "session_id|acq_time|age\nses-a|2020-01-02T10:00:00|6\nses-b|n/a|9\n",
        "sessions.json": {"age": {"Units": "month"}},
        "sub-02/sub-02_sessions.tsv": "session_id|age\nses-b|2\n",
        "sub-02/sub-02_sessions.json": {"age": {"Units": "year"}},
    }
    write_files(tmp_path, files)
    joined = participants(tmp_path)
    assert joined.columns == {"sex": ["F", "F", "M", "M"], "age": [0.5, 0.75, None, 2]}
    assert [warning.text for warning in joined.warnings] == ["sub-02_sessions.tsv has no row for the session a."]
    study = plan(tmp_path)
    assert study.participant_files == study.tables == [tmp_path / name for name in files]


def test_a_missing_code_is_matched_as_written_and_never_in_years(tmp_path):
    touch(tmp_path, *SESSIONS[:2])
    ages = "session_id|age\nses-a|9\nses-b|108\n"
    write_files(tmp_path, {"sub-01/sub-01_sessions.tsv": ages, "sessions.json": {"age": {"Units": "month"}}})
    assert participants(tmp_path, participant_table={"missing_codes": {"age": [9]}}).columns == {"age": [None, 9]}


def test_a_session_overrules_the_datasets_table_but_not_the_users(tmp_path):
    touch(tmp_path, SESSIONS[0])
    table = "participant_id|age\nsub-01|30\n"
    write_files(tmp_path, {"participants.tsv": table, "mine.tsv": table})
    write_files(tmp_path, {"sub-01/sub-01_sessions.tsv": "session_id|age\nses-a|31\n"})
    assert participants(tmp_path).columns == {"age": [31]}
    joined = participants(tmp_path, participants="mine.tsv")
    assert joined.columns == {"age": [30]}
    assert "disagree on age" in joined.warnings[0].text


def test_scans_give_the_columns_that_a_sessions_recordings_share(tmp_path):
    touch(tmp_path, f"{REST}_run-1_eeg.edf", f"{REST}_run-2_eeg.edf")
    rows = [f"eeg/sub-01_task-rest_run-{run}_eeg.edf|anna.edf|5|{run}" for run in (1, 2)]
    rows = ["filename|source|dose|mood", *rows, "anat/sub-01_T1w.nii|x|0|0"]
    write_files(tmp_path, {"sub-01/sub-01_scans.tsv": "\n".join(rows)})
    joined = participants(tmp_path)
    assert joined.columns == {"dose": [5]}
    assert joined.warnings[0].text.endswith("were not used there: mood.")
    assert participants(tmp_path, bids={"run": 2}).columns == {"dose": [5], "mood": [2]}


@pytest.mark.parametrize(("unit", "years"), [("month", 3), ("Weeks", 0.69), ("days", 0.0986), ("y", 36), ("moons", 36)])
def test_ages_are_converted_to_years(tmp_path, unit, years):
    touch(tmp_path, f"{REST}_eeg.edf")
    write_files(tmp_path, {"participants.tsv": "participant_id|Age\nsub-01|36\n"})
    write_files(tmp_path, {"participants.json": {"Age": {"Units": unit}}})
    joined = participants(tmp_path)
    assert joined.columns["age"] == [pytest.approx(years, rel=1e-3)]
    assert len(joined.warnings) == (unit == "moons")
    assert plan(tmp_path).tables == [tmp_path / "participants.tsv", tmp_path / "participants.json"]


@pytest.mark.parametrize("ending", ["eeg.json", "channels.tsv", "events.tsv"])
def test_a_sidecar_that_is_not_fetched_is_named(tmp_path, ending):
    write_edf(tmp_path / f"{REST}_eeg.edf")
    write_files(tmp_path, {f"{REST}_{ending}": None})
    (entry,) = plan(tmp_path).entries.values()
    with pytest.raises(DataError, match=f"{ending} is a broken link.*datalad get"):
        read(entry.selection)


@pytest.mark.parametrize("suffixes", [["edf"], ["vhdr", "eeg", "vmrk"], ["set", "fdt"]])
def test_a_recording_that_is_not_fetched_is_named(tmp_path, suffixes):
    write_files(tmp_path, {f"{REST}_eeg.{suffix}": None for suffix in suffixes})
    (entry,) = plan(tmp_path).entries.values()
    with pytest.raises(DataError, match=f"{suffixes[0]}: it is a broken link.*datalad get"):
        read(entry.selection)


def test_tables_that_are_not_fetched_are_named(tmp_path):
    touch(tmp_path, SESSIONS[0])
    write_files(tmp_path, {"sub-01/sub-01_sessions.tsv": None})
    assert "datalad get" in participants(tmp_path).warnings[0].text
    assert plan(tmp_path).tables == []
    write_files(tmp_path, {"participants.tsv": None})
    with pytest.raises(StudyError, match=r"participants\.tsv is a broken link.*datalad get"):
        plan(tmp_path)
