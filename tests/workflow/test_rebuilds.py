"""What runs again after each kind of change, and nothing else."""

import os
import shutil
import signal
import subprocess
import time

import pytest
import yaml

from eegcomplexity.core.files import ROOT
from eegcomplexity.tables.files import read_table

from ..recordings import eeg, write_edf
from ..runs import contents, copy_study, eeg_complexity, planned, snakemake, stamps

pytestmark = pytest.mark.xdist_group("rebuilds")

STUDY = {
    "recordings": "raw/{subject}.edf",
    "participants": "people.csv",
    "renyi": {"dimensions": [3], "scan_delays": 0},
}
RUN = eeg_complexity("run", "study.yaml", "statistics")
AFTER_TABLES = {"collect_features", "run_tests", "judge_findings", "statistics"}
TAILS = {"fit_tails", "gather_tails", "summarise_q", *AFTER_TABLES}
EXCLUSIONS = {"exclude_fits", "compare_q_groups", "summarise_q", *AFTER_TABLES}
RENYI = {"count_patterns", "gather_timescales", "gather_renyi", *AFTER_TABLES}


def write_study(folder):
    for number, subject in enumerate("ab"):
        write_edf(folder / f"raw/{subject}.edf", eeg(45, seed=number))
    (folder / "people.csv").write_text("subject,age\na,20\nb,30\nc,40\n")
    return folder


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Each recording has a batch of its own, as b came later."""
    folder = write_study(tmp_path_factory.mktemp("rebuilds"))
    (folder / "raw/b.edf").rename(folder / "b")
    snakemake(folder, "results/study/work/filtered/batch-1", **STUDY)
    (folder / "b").rename(folder / "raw/b.edf")
    snakemake(folder, "statistics", cores=2, **STUDY)
    return folder


def test_a_second_run_does_nothing(built):
    assert "Nothing to be done" in snakemake(built, "statistics", **STUDY)


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({"renyi": {"dimensions": [4], "scan_delays": 0}}, RENYI),
        ({"qstat": {"estimator": "least_squares"}}, {"compare_q_groups", *AFTER_TABLES}),
        ({"qstat": {"resamples": 50}}, {"fit_intervals", "gather_qstat", "determine_q", *EXCLUSIONS, *TAILS}),
        ({"qstat": {"tail_ms": [200, 900]}}, TAILS),
        ({"attractors": {"lags": 30}}, {"embed_attractors", "gather_attractors", *AFTER_TABLES}),
    ],
)
def test_a_setting_reruns_what_follows_from_it(built, change, rules):
    assert planned(built, "statistics", **STUDY | change) == rules


@pytest.mark.parametrize(
    ("module", "rules"),
    [
        ("analyses/renyi/timescales.py", RENYI),
        ("analyses/spectra/power_law.py", {"fit_spectra", "gather_spectra", *AFTER_TABLES}),
        ("analyses/qstat/statistics.py", {"run_tests", "judge_findings", "statistics"}),
        ("analyses/spectra/figures.py", set()),
        ("plotting/style.py", set()),
    ],
)
def test_an_edit_to_the_library_reruns_the_rules_that_use_it(built, tmp_path, module, rules):
    for name in ("config", "envs", "profiles", "scripts", "workflow"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy2(ROOT / "Snakefile", tmp_path)
    with (tmp_path / "workflow/eegcomplexity" / module).open("a") as file:
        file.write("EDITED = True\n")
    assert planned(built, "statistics", root=tmp_path, **STUDY) == rules


def kill_once_written(folder, sign, cores):
    run = subprocess.Popen([*RUN, f"--cores={cores}"], cwd=folder, start_new_session=True, stderr=subprocess.DEVNULL)
    while run.poll() is None and not any((folder / "results/study").glob(sign)):
        time.sleep(0.005)
    os.killpg(run.pid, signal.SIGKILL)
    assert run.wait() == -signal.SIGKILL


def test_a_killed_run_resumes_by_itself_and_workers_that_share_a_batch_give_the_same_bytes(built, tmp_path):
    """Both recordings are one batch, which one core filters and four then share."""
    (write_study(tmp_path) / "study.yaml").write_text(yaml.safe_dump(STUDY))
    kill_once_written(tmp_path, "filtered/*.fif", cores=1)
    subprocess.run(eeg_complexity("run", "study.yaml", "filtered", "--cores=1"), cwd=tmp_path, check=True)
    kill_once_written(tmp_path, "work/renyi/*/*.parquet", cores=4)
    subprocess.run([*RUN, "--cores=4"], cwd=tmp_path, check=True, capture_output=True)
    assert len(list(tmp_path.glob("results/study/work/renyi/*"))) == 1
    assert len(list(built.glob("results/study/work/renyi/*"))) == 2
    ours, theirs = contents(tmp_path / "results/study"), contents(built / "results/study")
    assert len(theirs) > 60
    assert [name for name in theirs if theirs[name] != ours[name]] == []


@pytest.fixture
def copied(built, tmp_path):
    return copy_study(built, tmp_path / "copy")


def test_a_copy_reruns_only_what_a_change_touches(copied):
    assert planned(copied, "statistics", **STUDY) == set()
    assert planned(copied, "statistics", **STUDY | {"renyi": {"dimensions": [4], "scan_delays": 0}}) == RENYI
    assert "filter_recording" in planned(copied, "statistics", **STUDY | {"preprocess": {"lowpass_hz": 20}})
    (copied / "people.csv").write_text("subject,age\na,21\nb,30\nc,40\n")
    os.utime(copied / "people.csv", (5, 5))
    assert planned(copied, "statistics", **STUDY) == {"join_participants", "compare_q_groups", *AFTER_TABLES}


def test_dates_cannot_hide_that_an_earlier_stage_was_redone(copied):
    study = STUDY | {"preprocess": {"lowpass_hz": 20}}
    snakemake(copied, "filtered", **study)
    shutil.rmtree(copied / ".snakemake")
    now = time.time()
    for file in copied.rglob("*"):
        os.utime(file, (now, now))
    assert "fit_spectra" in planned(copied, "spectra", **study)
    assert "filter_recording" not in planned(copied, "spectra", **study)


def test_an_edited_table_is_made_again(copied):
    with (copied / "results/study/tables/bandpower.tsv").open("a") as file:
        file.write("edited")
    assert planned(copied, "statistics", **STUDY) == {"gather_spectra", *AFTER_TABLES}


def test_a_deleted_signal_is_a_target_that_reruns_its_batch_alone(copied):
    results = copied / "results/study"
    before = stamps(results)
    (results / "filtered/sub-a_eeg.fif").unlink()
    snakemake(copied, "results/study/filtered/sub-a_eeg.fif", **STUDY)
    after = stamps(results)
    assert after.keys() == before.keys()
    assert after["filtered/sub-b_eeg.fif"] == before["filtered/sub-b_eeg.fif"]


def test_a_replaced_recording_reruns_its_batch_alone(copied):
    before = stamps(copied / "results/study")
    os.utime(write_edf(copied / "raw/b.edf", eeg(45, seed=9)), (5, 5))
    snakemake(copied, "spectra", **STUDY)
    after = stamps(copied / "results/study")
    rewritten = {name.rpartition("/")[0] if "batch" in name else name for name in before if before[name] != after[name]}
    assert rewritten == {"filtered/sub-b_eeg.fif", "work/filtered/batch-2", "work/spectra/batch-2"}


def test_a_recording_that_was_away_is_taken_up_when_it_returns(copied):
    (copied / "raw/b.edf").rename(copied / "away")
    (copied / "raw/b.edf").symlink_to(copied / "on the drive")
    assert "1 of 2 recordings" in snakemake(copied, "filtered", **STUDY)
    (copied / "away").rename(copied / "on the drive")
    assert "filter_recording" in planned(copied, "filtered", **STUDY)


def test_results_of_format_1_are_redone_and_what_is_left_over_is_named(tmp_path):
    """Format 1 has no receipts. Its files are newer than the inputs here, so their dates would pass."""
    results = write_study(tmp_path) / "results/study"
    shutil.copytree(ROOT / "tests/promises/format1/results", results, copy_function=shutil.copyfile)
    for name in ("work/cohort.json", "work/filtered/sub-a.json", "work/qstat/sub-a.npz", "filtered/sub-a_eeg.fif"):
        (results / name).parent.mkdir(parents=True, exist_ok=True)
        (results / name).write_text("{}")
    said = snakemake(tmp_path, "filtered", **STUDY | {"preprocess": {"lowpass_hz": 20}, "analyses": ["renyi"]})
    assert read_table(results / "tables/quality.tsv")["high_hz"].tolist() == [20, 20]
    assert list(results.glob("work/*/sub-*")) == []
    assert "left from an earlier run, and are not kept up to date: tables/aperiodic.tsv" in said


def test_participants_and_recordings_change_without_refitting_the_others(built):
    results = built / "results/study"
    before, tables = stamps(results), contents(results)
    write_edf(built / "raw/c.edf", eeg(45, seed=3))
    (built / "people.csv").write_text("subject,age\na,21\nb,30\nc,40\n")
    snakemake(built, "statistics", **STUDY)
    after = stamps(results)
    assert before.items() <= after.items()
    assert len(after.keys() - before.keys()) == len(before) / 2
    assert [line.split("\t")[4] for line in (results / "tables/features.tsv").read_text().splitlines()] == [
        "age",
        "21",
        "30",
        "40",
    ]
    (built / "raw/c.edf").unlink()
    (built / "people.csv").write_text("subject,age\na,20\nb,30\nc,40\n")
    snakemake(built, "statistics", **STUDY)
    assert stamps(results) == before | {"filtered/sub-c_eeg.fif": after["filtered/sub-c_eeg.fif"]}
    assert contents(results) == tables
