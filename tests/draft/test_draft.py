from pathlib import Path

import numpy as np
import pytest
import yaml

from eegcomplexity.cli import main
from eegcomplexity.core.errors import StudyError
from eegcomplexity.draft.conditions import draft_conditions
from eegcomplexity.draft.naming import guess_naming
from eegcomplexity.draft.study_file import draft_study
from eegcomplexity.draft.survey import FileMarkers
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.readers.source import Annotation

from ..recordings import touch, unfiltered, write_edf


@pytest.mark.parametrize(
    ("names", "pattern"),
    [
        ("S01_1.edf S01_2.edf S02_1.edf S02_2.edf", "{subject}_{condition}.edf"),
        ("S001R01.edf S001R02.edf S002R01.edf", "{subject}R{condition}.edf"),
        ("patient_01.edf patient_02.edf control_01.edf", "{subject}.edf"),
        ("A/v1.mat A/v2.mat B/v3.mat B/v4.mat", "{group}/{subject}.mat"),
        (("p1/rest.edf p1/task.edf p2/rest.edf p2/task.edf p3/rest.edf"), "{subject}/{condition}.edf"),
        ("a.edf b.bdf", None),
    ],
)
def test_patterns_are_guessed(names, pattern):
    assert guess_naming(names.split()).pattern == pattern


def test_init_reports_and_writes_a_study_that_plans(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("p1_open", "p1_shut", "p2_open"):
        write_edf(tmp_path / f"raw/{name}.edf")
    touch(tmp_path, "raw/p2_shut.edf")
    (tmp_path / "raw/info.csv").write_text("ID;Age;Sex\np1;20;f\np2;30;m")
    arguments = ["init", str(tmp_path / "raw"), "-o", str(tmp_path / "study.yaml")]
    main(arguments)
    printed = capsys.readouterr().out
    assert all(
        text in printed
        for text in (
            "2 participants",
            "open (2)",
            "200 Hz",
            "Fp1",
            "age, sex",
            "p2_shut.edf will be left out: it is empty",
        )
    )
    study = plan_workflow(yaml.safe_load((tmp_path / "study.yaml").read_bytes())).study
    _, design = study.participants_and_design()
    assert (len(study.entries), design.groups, design.conditions) == (4, {}, ["open", "shut"])
    with pytest.raises(SystemExit, match="exists"):
        main(arguments)


NOISE = np.random.default_rng(0).normal(0, 20, (6, 6000)).round(1)


@pytest.fixture
def draft(tmp_path, monkeypatch):
    """Write recordings of 30 s, and give what init prints, its settings, and the study that they plan."""
    monkeypatch.chdir(tmp_path)

    def run(names, output="study.yaml", **options):
        for name in names:
            write_edf(tmp_path / f"raw/{name}.edf", NOISE, **options)
        drafted = draft_study(Path("raw"), None, Path(output))
        config = yaml.safe_load(drafted.text)
        return "\n".join(drafted.findings), config, plan_workflow(config | {"recordings": "raw"}).study

    return run


def test_numbers_that_restart_are_different_participants(draft):
    names = [f"{group}/0{n}_{eyes}" for group in ("Patients", "Controls") for n in "12" for eyes in ("EC", "EO")]
    printed, config, study = draft(names)
    assert {entry.subject for entry in study.entries.values()} == {
        "Controls-01",
        "Controls-02",
        "Patients-01",
        "Patients-02",
    }
    assert "Groups: Controls (2), Patients (2)" in printed
    with pytest.raises(StudyError, match="set `group_in_subject: true`"):
        plan_workflow(config | {"group_in_subject": False})
    with pytest.raises(StudyError, match="needs a group"):
        plan_workflow(config | {"pattern": "Patients/{subject}_{condition}.edf"})


def test_strays_are_named_and_add_nothing(draft):
    strays = ["P03_ec", "P02_EC (1)", "P05_EO_redo"]
    printed, config, study = draft(["P01_EC", "P01_EO", "P02_EC", "P02_EO", "P03_EO", "P05_EC", *strays])
    assert all(f"Problem: {stray}.edf" in printed for stray in strays)
    assert [f"{entry.subject} {entry.condition}" for entry in study.entries.values()] == [
        *("P01 EC", "P01 EO", "P02 EC", "P02 EO", "P03 EC", "P03 EO", "P05 EC")
    ]
    assert "  P05          1   -\nGaps: P05" in printed
    assert "7 of 7 recordings are too short for attractors" in printed
    with pytest.raises(StudyError, match="'ignore_files' names no file"):
        plan_workflow(config | {"ignore_files": ["P09_EC.edf"]})


def test_conditions_are_drafted_from_markers(draft):
    stimuli = [(second, 0, b"stim") for second in range(13, 19)]
    printed, _, study = draft(["P01", "P02"], marks=[(1, 0, b"EC"), (12, 0, b"EO"), *stimuli, (27, 0, b"end")])
    assert "Markers, by files: EC (2), EO (2), end (2), stim (2)" in printed
    lengths = {entry.condition: unfiltered(entry.selection)[0].volts.shape[1] / 200 for entry in study.entries.values()}
    assert lengths == {"EC": 11, "EO": 15}


@pytest.mark.parametrize(
    ("first", "others", "seconds", "note"),
    [
        ("EC", [(10, 0, b"EO"), (20, 0, b"EC")], 20, "was ended at the marker 'EO'"),
        ("rest", [(10, 0, b"task")], 30, "runs on through markers that `conditions` does not list ('task')"),
        ("task", [(second, 0, b"stim") for second in range(2, 28, 2)], 30, None),
    ],
)
def test_a_condition_does_not_silently_run_through_other_markers(tmp_path, first, others, seconds, note):
    path = write_edf(tmp_path / "P01.edf", NOISE, marks=[(0, 0, first.encode()), *others])
    study = plan_workflow({"recordings": str(path), "conditions": [{"name": "a", "annotation": first}]}).study
    signal, log = unfiltered(next(iter(study.entries.values())).selection)
    assert signal.volts.shape[1] == seconds * 200
    assert note in repr(log).replace("\\'", "'") if note else "the condition" not in repr(log)


def test_bids_sessions_are_compared(draft, tmp_path):
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw/participants.tsv").write_text(
        "participant_id\tAge\tMMSE\nsub-1\t60\t20\nsub-2\t61\t25\nsub-3\t70\t30"
    )
    names = [f"sub-{n}/ses-{ses}/eeg/sub-{n}_ses-{ses}_task-rest_eeg" for n in "123" for ses in "ab"]
    printed, config, _ = draft(names)
    assert "Sessions: a (3), b (3)" in printed
    assert "Question: Do the sessions differ?" in printed
    assert (config["statistics"]["sessions"], config["statistics"]["correlates"]) == ("compare", [])


def test_a_table_that_names_the_groups_otherwise_is_used(draft, tmp_path):
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw/info.csv").write_text("id,group\nP1,MDD\nP2,MDD\nP3,HC\nP4,HC")
    printed, _, study = draft(["ill/P1", "ill/P2", "well/P3", "well/P4"])
    assert study.participants_and_design()[1].groups == {"group": ["HC", "MDD"]}
    assert "The table's groups are used" in printed


def test_paths_start_at_the_study_file_unless_they_would_mislead(draft, tmp_path):
    assert draft(["P01"])[1]["recordings"] == "raw"
    assert draft([], output="studies/a.yaml")[1]["recordings"] == "../raw"
    assert draft([], output="raw/a.yaml")[1]["recordings"] == str(tmp_path / "raw")


def test_markers_that_differ_in_sign_are_drafted_as_two_conditions():
    markers = [Annotation(0, 0, "CS+"), Annotation(60, 0, "CS-")]
    conditions, _ = draft_conditions([FileMarkers(name, markers, 120) for name in "ab"])
    assert [condition["annotation"] for condition in conditions] == ["CS+", "CS-"]
