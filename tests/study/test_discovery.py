import re

import numpy as np
import pytest
import yaml

from eegcomplexity import StudyError
from eegcomplexity.cli import main
from eegcomplexity.study.common_ground import common_ground, series_length
from eegcomplexity.study.entries import Entry, Selection
from eegcomplexity.study.guess import guess_pattern
from eegcomplexity.study.plan import download_names, plan_study
from eegcomplexity.study.settings import packaged, resolve

from ..recordings import touch, write_edf


def identities(recordings, **settings):
    entries = plan_study({"recordings": str(recordings), **settings}).entries.values()
    return [(entry.subject, entry.condition, *entry.fields.values()) for entry in entries]


def test_the_lemon_layout(tmp_path):
    touch(tmp_path, *(f"sub-03230{n}_{eyes}.{end}" for n in (1, 2) for eyes in ("EC", "EO") for end in ("set", "fdt")))
    study = plan_study(packaged("config/studies/attractors.yaml") | {"recordings": str(tmp_path)})
    assert [(e.subject, e.condition, len(e.selection.files())) for e in study.entries.values()][:2] == [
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


def test_a_plain_folder_has_a_person_per_file(tmp_path):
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


def test_common_channels_rate_and_length():
    def facts(names, sfreq):
        signal = {"sfreq": sfreq, "n_samples": 62 * sfreq, "calibrated": True, "intracranial": False}
        return {"recorded": names, "signal": signal, "reason": ""}

    found = common_ground(
        {"a": facts(["Cz", "Pz"], 500), "b": facts(["Cz", "Fz"], 128), "c": {"reason": "x"}}, "exclude"
    )
    assert (found["usable"], found["channels"], found["sfreq"], len(found["warnings"])) == (["a", "b"], ["Cz"], 128, 2)
    lengths = [series_length(s, resolve({})["attractors"]) for s in ([62, 180], [5, 400], [50] + [400] * 20, [5])]
    assert lengths == [140, 896, 896, 100]


def test_download_names_are_expanded_and_stay_in_their_folder():
    assert len(download_names(resolve(packaged("config/studies/arithmetic.yaml")))) == 73
    with pytest.raises(StudyError, match="leads out"):
        download_names({"download": {"files": ["../x.edf"]}})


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
    assert guess_pattern(names.split()) == pattern


def test_init_reports_and_writes_a_study_that_plans(tmp_path, capsys):
    for name in ("p1_open", "p1_shut", "p2_open"):
        write_edf(tmp_path / f"raw/{name}.edf")
    touch(tmp_path, "raw/p2_shut.edf")
    (tmp_path / "raw/info.csv").write_text("ID;Age;Sex\np1;20;f\np2;30;m")
    arguments = ["init", str(tmp_path / "raw"), "-o", str(tmp_path / "study.yaml")]
    main(arguments)
    said = capsys.readouterr().out
    assert all(
        text in said
        for text in ("2 people", "open (2)", "200 Hz", "Fp1", "age, sex", "p2_shut.edf will be left out: it is empty")
    )
    study = plan_study(yaml.safe_load((tmp_path / "study.yaml").read_bytes()))
    assert (len(study.entries), study.people()[1].groups) == (4, {"sex": ["F", "M"]})
    with pytest.raises(SystemExit, match="exists"):
        main(arguments)


def test_a_condition_named_all_must_be_renamed(tmp_path):
    touch(tmp_path, "a_all.edf")
    pattern = tmp_path / "{subject}_{condition}.edf"
    with pytest.raises(StudyError, match="Rename it"):
        identities(pattern)
    assert identities(pattern, conditions=[{"name": "whole", "label": "all"}]) == [("a", "whole")]
