import re

import numpy as np
import openpyxl
import pytest
import yaml

from eegcomplexity import StudyError
from eegcomplexity.cli import main
from eegcomplexity.locations import PACKAGE, ROOT
from eegcomplexity.study.common_ground import common_ground, series_length
from eegcomplexity.study.entries import Entry, Selection
from eegcomplexity.study.guess import guess_pattern
from eegcomplexity.study.plan import download_names, plan_study
from eegcomplexity.study.settings import packaged, resolve
from eegcomplexity.study.spreadsheet import read_spreadsheet

from ..recordings import write_edf

TABLE = [["Subject", "Age", "Sex", "Site"], ["01", "21.5", "F", "Köln"], ["02", "60", "M", "Köln"]]
PEOPLE = {"age": [21.5, 60], "sex": ["F", "M"], "site": ["Köln", "Köln"]}


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def identities(recordings, **settings):
    entries = plan_study({"recordings": str(recordings), **settings}).entries.values()
    return [(entry.subject, entry.condition, *entry.fields.values()) for entry in entries]


def people(folder, table, files=("01.edf", "02.edf"), pattern="{subject}.edf", **statistics):
    touch(folder, *files)
    if isinstance(table, str | bytes):
        (folder / "people.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        table = folder / "people.csv"
    return plan_study(
        {"recordings": str(folder / pattern), "participants": str(table), "statistics": statistics}
    ).people()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"recordngs": "x"}, "Unknown setting 'recordngs'. Did you mean 'recordings'"),
        ({"preprocess": {"highpas_hz": 1}}, "'preprocess.highpas_hz'. Did you mean 'highpass_hz'"),
        ({"lags": 3}, "Did you mean 'attractors.lags'"),
        ({"analyses": ["reny"]}, "Did you mean 'renyi'"),
        ({"renyi": {"dimensions": [9]}}, r"renyi.dimensions\[1\].*maximum of 7"),
        ({"preprocess": {"highpass_hz": 40, "lowpass_hz": 1}}, "must be below"),
        ({"preprocess": {"highpass_hz": float("nan")}}, "must be a number"),
        ({"qstat": {"start": [1, 2, 1, 1.2]}}, "b = 1, outside"),
        ({"fooof": {"range_hz": [45, 1]}}, "must rise"),
        ({"qstat": 3}, "must be a mapping"),
        *(({"study": name}, "folder name") for name in ("../up", "/root", "..", "a/b", "{x}")),
    ],
)
def test_wrong_settings_are_named(settings, message):
    with pytest.raises(StudyError, match=message):
        resolve(settings)


def test_numbers_given_as_text_are_read():
    settings = resolve(
        {
            "study": 2024,
            "renyi": {"dimensions": ["3"]},
            "preprocess": {"highpass_hz": "1e-1", "mask_flat": "false"},
        }
    )
    assert (settings["study"], settings["renyi"]["dimensions"]) == ("2024", [3])
    assert (settings["preprocess"]["highpass_hz"], settings["preprocess"]["mask_flat"]) == (
        0.1,
        False,
    )


def test_every_setting_is_in_the_schema_and_is_used():
    schema = packaged("workflow/schemas/config.schema.yaml")["properties"]
    sources = [*PACKAGE.rglob("*.py"), *ROOT.glob("scripts/*.py"), *ROOT.glob("workflow/rules/*")]
    code = "".join(
        file.read_text(encoding="utf-8") for file in sources if file.name != "settings.py"
    )
    defaults = packaged("config/config.yaml")
    assert defaults.keys() == schema.keys()
    for section, values in defaults.items():
        keys = values if isinstance(values, dict) else [section]
        assert not isinstance(values, dict) or values.keys() == schema[section]["properties"].keys()
        assert [key for key in keys if not re.search(rf"""["']{key}["']""", code)] == []


@pytest.mark.parametrize(
    "preset", sorted((ROOT / "config/studies").glob("*.yaml")), ids=lambda path: path.stem
)
def test_presets_are_valid(preset):
    assert resolve(yaml.safe_load(preset.read_bytes()))["study"] == preset.stem


def test_a_preset_without_recordings_asks_for_them():
    with pytest.raises(StudyError, match="'recordings' is needed"):
        plan_study(packaged("config/studies/adults.yaml"))


def test_the_lemon_layout(tmp_path):
    touch(
        tmp_path,
        *(
            f"sub-03230{n}_{eyes}.{end}"
            for n in (1, 2)
            for eyes in ("EC", "EO")
            for end in ("set", "fdt")
        ),
    )
    study = plan_study(packaged("config/studies/attractors.yaml") | {"recordings": str(tmp_path)})
    assert [(e.subject, e.condition, len(e.selection.files())) for e in study.entries.values()][
        :2
    ] == [
        ("sub-032301", "eyes_closed", 2),
        ("sub-032301", "eyes_open", 2),
    ]


def test_odd_names_in_paths(tmp_path):
    folder = tmp_path / "my {raw} data [é]"
    touch(
        folder,
        "A/José M._rest.EDF",
        "A/p_1.v2_rest.edf",
        "B/{x}_task.edf",
        "B/._{x}_task.edf",
        ".DS_Store",
    )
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
        identities(
            tmp_path / "{subject}_{condition}.edf", conditions=[{"name": "task", "label": 22}]
        )


def test_a_plain_folder_has_a_person_per_file(tmp_path):
    touch(
        tmp_path,
        "a.edf",
        "b.vhdr",
        "b.eeg",
        "b.vmrk",
        "more/c.fif",
        "more/c-1.fif",
        "notes.txt",
        "._a.edf",
    )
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
    labels = {
        tuple("".join(rng.choice(list("a1_-./ é{"), rng.integers(1, 5))) for _ in range(2))
        for _ in range(3000)
    }
    names = {
        Entry(Selection(()), subject, condition=condition).name for subject, condition in labels
    }
    assert len(names) == len(labels)
    assert all(re.fullmatch(r"sub-[A-Za-z0-9_+-]+", name) for name in names)


@pytest.mark.parametrize("seed", range(40))
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, seed):
    rng = np.random.default_rng(seed)
    delimiter, space = rng.choice([",", ";", "\t"]), rng.choice(["", " ", "\u00a0"])
    mark = "." if delimiter == "," else rng.choice([".", ","])
    lines = [
        delimiter.join(space + cell.replace(".", mark) + space for cell in row) for row in TABLE
    ]
    lines.insert(rng.integers(1, 4), rng.choice(["", delimiter * 3]))
    text = rng.choice(["", "Participants\n", "Study 2, wave 1\n\n"]) + rng.choice(
        ["\n", "\r\n", "\r"]
    ).join(lines)
    found, _ = people(tmp_path, text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    assert (found.columns, found.warnings) == (PEOPLE, [])


def test_random_bytes_give_a_table_or_a_study_error(tmp_path):
    rng, read = np.random.default_rng(0), 0
    for _ in range(300):
        (tmp_path / "t.csv").write_bytes(
            b"id,age\n" * rng.integers(2)
            + bytes(rng.choice(list(b'a1,;"\n\r\x00\xff\xfe\t'), 30).tolist())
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
    book.save(tmp_path / "people.xlsx")
    assert people(tmp_path, tmp_path / "people.xlsx")[0].columns == PEOPLE


@pytest.mark.parametrize(
    ("column", "first"), [("participant_id", "sub-01"), ("ID", "1"), ("Subject", "01")]
)
def test_subjects_are_matched_when_that_is_unambiguous(tmp_path, column, first):
    found, _ = people(tmp_path, f"{column},age\n{first},30\n02,40")
    assert (found.keys[0][0], found.columns["age"]) == ("01", [30, 40])


def test_an_ambiguous_subject_is_not_guessed(tmp_path):
    found, _ = people(tmp_path, "id,age\nsub-1,30", ("01.edf", "1.edf"))
    assert found.columns["age"] == [None, None]
    assert found.warnings == [
        "Recordings with no row in people.csv: 01, 1.",
        ("Rows of people.csv with no recording: sub-1."),
    ]


def test_levels_missing_values_and_ages_that_are_no_numbers(tmp_path):
    table = "id,Gender,Group,AGE\n1,F,ADHD,18-38\n2,f,adhd ,NA\n3,female,ADHD,89+\n4,n/a,,50"
    found, design = people(tmp_path, table, [f"{n}.edf" for n in "1234"])
    assert found.columns == {
        "gender": ["F", "F", "F", None],
        "group": ["ADHD"] * 3 + [None],
        "age": [None, None, None, 50],
    }
    assert [warning.partition(":")[0] for warning in found.warnings] == [
        f"people.csv, row {n}, column 'age'" for n in (2, 4)
    ]
    assert (list(design.groups), design.correlates) == (["group", "gender"], ["age"])


def test_rows_by_session_and_conflicts(tmp_path):
    files, pattern = ("1_a.edf", "1_b.edf"), "{subject}_{session}.edf"
    assert people(tmp_path, "id,session,age\n1,ses-a,30\n1,b,31", files, pattern)[0].columns[
        "age"
    ] == [30, 31]
    with pytest.raises(StudyError, match=r"row 3 .* '31', which conflicts with '30'"):
        people(tmp_path, "id,age\n1,30\n1,31", files, pattern)


def test_a_number_is_cut_into_groups_and_columns_are_checked(tmp_path):
    cut = {"name": "Stage", "column": "Age", "edges": [60], "labels": ["young", "older"]}
    found, design = people(tmp_path, "id,age\n01,59\n02,60", cuts=[cut])
    assert found.columns["stage"] == design.groups["stage"] == ["young", "older"]
    with pytest.raises(
        StudyError, match=r"statistics\.correlates names 'agee'.*Did you mean 'age'"
    ):
        people(tmp_path, "id,age\n01,59", correlates=["agee"])


def test_common_channels_rate_and_length():
    def facts(names, sfreq):
        signal = {
            "sfreq": sfreq,
            "n_samples": 62 * sfreq,
            "calibrated": True,
            "intracranial": False,
        }
        return {"recorded": names, "signal": signal, "reason": ""}

    found = common_ground(
        {"a": facts(["Cz", "Pz"], 500), "b": facts(["Cz", "Fz"], 128), "c": {"reason": "x"}},
        "exclude",
    )
    assert (found["usable"], found["channels"], found["sfreq"], len(found["warnings"])) == (
        ["a", "b"],
        ["Cz"],
        128,
        2,
    )
    lengths = [
        series_length(s, resolve({})["attractors"])
        for s in ([62, 180], [5, 400], [50] + [400] * 20, [5])
    ]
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
        (
            ("p1/rest.edf p1/task.edf p2/rest.edf p2/task.edf p3/rest.edf"),
            "{subject}/{condition}.edf",
        ),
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
        for text in (
            "2 people",
            "open (2)",
            "200 Hz",
            "Fp1",
            "age, sex",
            "p2_shut.edf will be left out: it is empty",
        )
    )
    study = plan_study(yaml.safe_load((tmp_path / "study.yaml").read_bytes()))
    assert (len(study.entries), study.people()[1].groups) == (4, {"sex": ["F", "M"]})
    with pytest.raises(SystemExit, match="exists"):
        main(arguments)
