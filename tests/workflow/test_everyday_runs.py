"""Runs as people make them: interrupted, twice at once, on a full disk, and from another workflow."""

import os
import signal
import subprocess
import time

import pytest

from eegcomplexity.cli import snakemake_arguments
from eegcomplexity.core.files import ROOT

from ..publisher import publisher
from ..recordings import eeg, write_edf
from ..runs import eeg_complexity, snakemake

RUN = eeg_complexity("run", "study.yaml", "filtered", "--cores=2")
QUALITY = "results/study/tables/quality.tsv"


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "my project"
    write_edf(folder / "raw/a.edf", eeg(20))
    (folder / "study.yaml").write_text("recordings: raw\nanalyses: [spectra]\n")
    return folder


def run(folder):
    done = subprocess.run(RUN, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return done.returncode, done.stdout


def start_until_first_job(folder):
    started = subprocess.Popen(
        RUN,
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        # A test that runs in the background inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while started.poll() is None and not any(folder.glob("results/study/logs/filter_recording/*.log")):
        time.sleep(0.005)
    return started


def test_a_run_of_one_analysis_opens_with_the_study_and_counts_truly(folder):
    said = subprocess.check_output(
        eeg_complexity("run", "study.yaml", "spectra", "--cores=1"), cwd=folder, stderr=subprocess.STDOUT, text=True
    )
    assert [line for line in said.splitlines() if "jobs done" not in line][:4] == [
        "Study 'study': 1 recording of 1 participant.",
        "Its analyses: spectra. Results go to results/study.",
        "",
        "1 of 1 recording was usable after preprocessing.",
    ]


def test_ctrl_c_ends_with_one_line(folder):
    started = start_until_first_job(folder)
    os.killpg(started.pid, signal.SIGINT)
    said = started.communicate()[0]
    assert started.returncode
    assert said.splitlines()[-1].startswith("Interrupted")
    assert "Traceback" not in said
    assert "Error" not in said


def test_a_second_run_is_refused_while_the_first_is_alive(folder):
    started = start_until_first_job(folder)
    os.killpg(started.pid, signal.SIGSTOP)
    try:
        status, said = run(folder)
    finally:
        os.killpg(started.pid, signal.SIGCONT)
        started.communicate()
    assert status
    assert f"is still going, as process {started.pid}" in said
    assert "unlock" not in said
    assert started.returncode == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")
def test_a_full_disk_ends_with_one_line(folder):
    """A job writes to a device that is always full."""
    script = folder / "full.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(ROOT / 'scripts')!r})\n"
        "from _job import run\n"
        "run(lambda job: open('/dev/full', 'wb', buffering=0).write(b'x'))\n"
    )
    (folder / "Snakefile").write_text(
        f'include: "{ROOT}/Snakefile"\n'
        'rule fill:\n    output: "filled"\n    log: "results/study/logs/fill.log"\n    script: "full.py"\n'
    )
    said = snakemake(folder, "fill", fails=True, root=folder, recordings="raw")
    assert said.splitlines()[-1].startswith("Error: The disk is full")
    assert "Traceback" not in said


def test_a_users_own_modules_are_not_imported(folder):
    for name in ("random", "statistics", "numpy"):
        (folder / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    status, said = run(folder)
    assert status == 0, said
    assert (folder / QUALITY).is_file()


def test_a_profile_is_found_however_its_flag_is_written():
    joined = snakemake_arguments("demo", ["--profile=slurm"])
    assert joined == snakemake_arguments("demo", ["--profile", "slurm"])
    assert joined[-1] == str(ROOT / "workflow/profiles/slurm")


def test_an_excluded_recordings_signal_says_why_it_cannot_be_made(folder):
    (folder / "raw/b.edf").touch()
    said = snakemake(folder, "results/study/filtered/sub-b_eeg.fif", fails=True, cores=1, recordings="raw")
    assert "its recording is excluded: b.edf: it is empty" in said
    assert (folder / "results/study/filtered/sub-a_eeg.fif").is_file()


def test_the_catalogs_snakefile_can_be_imported_from_a_server(folder):
    """As snakedeploy imports it from GitHub. The library is then the installed one."""
    files = [ROOT / "workflow/Snakefile"]
    for name in ("envs", "scripts", "workflow/rules", "workflow/report"):
        files.extend(file for file in (ROOT / name).iterdir() if file.is_file())
    with publisher({file.relative_to(ROOT).as_posix(): file.read_bytes() for file in files}) as (url, _):
        module = f'module eeg:\n    snakefile: "{url}workflow/Snakefile"\n    config: config\n'
        (folder / "Snakefile").write_text(f"{module}use rule * from eeg\n")
        snakemake(folder, "filtered", root=folder, recordings="raw")
    assert "\tok\t" in (folder / QUALITY).read_text()
