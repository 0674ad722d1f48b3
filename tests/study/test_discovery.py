import re

import numpy as np
import pytest

from eegcomplexity import StudyError
from eegcomplexity.core.files import ROOT, read_yaml
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.readers.selection import AnnotatedCondition, Selection
from eegcomplexity.settings import resolve
from eegcomplexity.study.download_plan import download_names
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.settings import DownloadSettings

from ..recordings import touch


def identities(recordings, **settings):
    entries = plan_workflow({"recordings": str(recordings), **settings}).study.entries.values()
    return [(entry.subject, entry.condition, *entry.fields.values()) for entry in entries]


def test_the_lemon_layout(tmp_path):
    touch(tmp_path, *(f"sub-03230{n}_{eyes}.{end}" for n in (1, 2) for eyes in ("EC", "EO") for end in ("set", "fdt")))
    study = plan_workflow(read_yaml(ROOT / "config/studies/attractors.yaml") | {"recordings": str(tmp_path)}).study
    assert [(e.subject, e.condition, len(e.selection.paths_read())) for e in study.entries.values()][:2] == [
        ("sub-032301", "eyes_closed", 2),
        ("sub-032301", "eyes_open", 2),
    ]


def test_odd_names_in_paths(tmp_path):
    folder = tmp_path / "my {raw} data [é]"
    touch(folder, "A/José M._rest.EDF", "A/p_1.v2_rest.edf", "B/{x}_task.edf", "B/._{x}_task.edf", ".DS_Store")
    assert identities(folder / "{Group}/{subject}_{condition}.edf") == [
        ("José M.", "rest", "A"),
        ("p_1.v2", "rest", "A"),
        ("{x}", "task", "B"),
    ]


def test_listed_conditions_settle_where_a_name_divides(tmp_path):
    touch(tmp_path, "p_1_eyes_open.edf", "p_1_2.edf")
    conditions = [{"name": "eyes_open"}, {"name": "task", "label": 2}]
    assert identities(tmp_path / "{subject}_{condition}.edf", conditions=conditions) == [
        ("p_1", "eyes_open"),
        ("p_1", "task"),
    ]
    with pytest.raises(StudyError, match="Did you mean '2'"):
        identities(tmp_path / "{subject}_{condition}.edf", conditions=[{"name": "task", "label": 22}])


def test_a_plain_folder_has_a_participant_per_file(tmp_path):
    touch(tmp_path, "a.edf", "b.vhdr", "b.eeg", "b.vmrk", "more/c.fif", "more/c-1.fif", "notes.txt", "._a.edf")
    assert identities(tmp_path) == [("a", "n/a"), ("b", "n/a"), ("c", "n/a")]


@pytest.mark.parametrize(
    ("recordings", "message"),
    [
        ("", r"Two files .*a\.bdf and .*a\.edf"),
        ("{subject}.set", "No file matches"),
        ("{subjet}.edf", "Did you mean 'subject'"),
        ("dat/{subject}.edf", "Did you mean 'data'"),
        ("data", r"matrix\.sfreq"),
    ],
)
def test_faults_in_finding_recordings(tmp_path, recordings, message):
    touch(tmp_path, "a.edf", "a.bdf", "data/x.mat")
    with pytest.raises(StudyError, match=message):
        identities(tmp_path / recordings)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("path,subject,conditon\na.edf,1,x", "Did you mean 'condition'"),
        ("path,subject\nb.edf,1", r"row 2: .*b\.edf does not exist"),
        ("path,subject,start,stop\na.edf,1,9,2", "row 2: start"),
        ("path,subject,start\na.edf,1,1:30", "'1:30' is not a number"),
    ],
)
def test_faults_in_a_sheet(tmp_path, sheet, message):
    touch(tmp_path, "a.edf")
    (tmp_path / "sheet.csv").write_text(sheet)
    with pytest.raises(StudyError, match=message):
        identities(tmp_path / "sheet.csv")


def test_file_names_are_safe_and_distinct():
    rng = np.random.default_rng(0)
    labels = {tuple("".join(rng.choice(list("a1_-./ é{"), rng.integers(1, 5))) for _ in range(2)) for _ in range(3000)}
    names = {Entry(Selection(()), subject, condition=condition).name for subject, condition in labels}
    assert len(names) == len(labels)
    assert all(re.fullmatch(r"sub-[A-Za-z0-9_+-]+", name) for name in names)


def test_download_names_are_expanded_and_stay_in_their_folder():
    assert len(download_names(resolve(read_yaml(ROOT / "config/studies/arithmetic.yaml")).download)) == 73
    with pytest.raises(StudyError, match="leads out"):
        download_names(DownloadSettings(files=["../x.edf"]))


def test_a_condition_named_all_must_be_renamed(tmp_path):
    touch(tmp_path, "a_all.edf")
    pattern = tmp_path / "{subject}_{condition}.edf"
    with pytest.raises(StudyError, match="Rename it"):
        identities(pattern)
    assert identities(pattern, conditions=[{"name": "whole", "label": "all"}]) == [("a", "whole")]


def test_any_annotated_condition_ends_the_one_before(tmp_path):
    touch(tmp_path, "a.edf")
    conditions = [{"name": "open", "annotation": ["EO", 1]}, {"name": "shut", "annotation": "EC", "seconds": 30}]
    study = plan_workflow({"recordings": str(tmp_path), "conditions": conditions}).study
    assert [entry.selection.annotated for entry in study.entries.values()] == [
        AnnotatedCondition("open", labels=("EO", "1"), end_labels=("EO", "1", "EC")),
        AnnotatedCondition("shut", labels=("EC",), end_labels=("EO", "1", "EC"), seconds=30),
    ]
