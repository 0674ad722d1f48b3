"""Snakemake's flags mean what its help says, also with lean outputs, windows and a variant."""

import fcntl
import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from eegcomplexity.core.files import ROOT

from ..recordings import eeg, write_edf
from ..runs import contents, copy_study, eeg_complexity, planned, snakemake

pytestmark = pytest.mark.xdist_group("flags")

STUDY = {
    "recordings": "raw/{subject}.edf",
    "analyses": ["spectra"],
    "outputs": "lean",
    "windows": {"seconds": 10},
    "statistics": {"primary": ["relative_alpha"]},
    "sensitivity": [{"name": "low", "preprocess": {"lowpass_hz": 30}}],
}
CHANGED = STUDY | {"spectra": {"epoch_s": 2}}
TARGETS = ["spectra", "results/study/work/windows/batch-1", "results/study/sensitivity/low/tables/quality.tsv"]
STATE = Path(".snakemake/eeg-complexity/results/study")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The variant stops before its measures, so its passing signal is still there."""
    folder = tmp_path_factory.mktemp("flags")
    write_edf(folder / "raw/a.edf", eeg(45))
    snakemake(folder, *TARGETS, **STUDY)
    return folder


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / "copy")


@pytest.fixture
def live_run(folder):
    with (folder / STATE / "run.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def dates(folder, *patterns):
    return {str(path.relative_to(folder)): path.stat().st_mtime_ns for each in patterns for path in folder.glob(each)}


def list_results(folder):
    files = (path.relative_to(folder / "results/study") for path in folder.glob("results/**/*") if path.is_file())
    return {str(file) for file in files if file.parts[0] != "logs"}


def write_locks(folder, number, inputs, outputs):
    (folder / ".snakemake/locks").mkdir(exist_ok=True)
    for kind, file in [("input", inputs), ("output", outputs)]:
        (folder / f".snakemake/locks/{number}.{kind}.lock").write_text(f"{file}\n")


# Snakemake has no executor for the first, like every other inspection, and one that runs nothing for the second.
@pytest.mark.parametrize("flag", ["--summary", "--dry-run"])
def test_an_inspection_leaves_a_live_run_alone(folder, live_run, flag):
    """With one more recording and other settings, it plans other batches and finds the receipts untrue."""
    write_locks(folder, 0, "theirs.csv", "theirs.png")
    shutil.copy(folder / "raw/a.edf", folder / "raw/b.edf")
    (folder / "study.yaml").write_text((folder / "study.yaml").read_text() + "spectra: {epoch_s: 2}\n")
    watched = ["results/**/*", ".snakemake/locks/*", f"{STATE}/marker", f"{STATE}/owner"]
    before = dates(folder, *watched)
    subprocess.run(eeg_complexity("run", "study.yaml", flag), cwd=folder, check=True, capture_output=True)
    assert dates(folder, *watched) == before


def test_nothing_is_deleted_under_a_live_run(folder, live_run):
    before = list_results(folder)
    assert "is still going" in snakemake(folder, "--delete-all-output", fails=True, **STUDY)
    assert list_results(folder) == before


def test_only_the_locks_of_this_studys_run_that_died_on_this_host_are_removed(folder):
    write_locks(folder, 0, "results/study/tables/bandpower.tsv", "theirs.png")
    write_locks(folder, 1, STATE / "marker", "results/study/tables/bandpower.tsv")
    (folder / STATE / "owner").write_text("elsewhere\n1")
    assert re.search("on elsewhere has not ended.* --unlock", snakemake(folder, "spectra", fails=True, **STUDY))
    assert len(dates(folder, ".snakemake/locks/*")) == 4
    (folder / STATE / "owner").write_text(f"{platform.node()}\n1")
    # The other workflow reads what this run would write.
    assert "cannot be locked" in snakemake(folder, "spectra", fails=True, **CHANGED)
    assert sorted(os.listdir(folder / ".snakemake/locks")) == ["0.input.lock", "0.output.lock"]


def test_touched_results_are_up_to_date_until_they_change(folder):
    changed = STUDY | {"preprocess": {"highpass_hz": 2}}
    before = contents(folder / "results/study")
    snakemake(folder, *TARGETS, "--touch", "--quiet=all", **changed)
    assert contents(folder / "results/study") == before
    assert planned(folder, *TARGETS, **changed) == set()
    (folder / "results/study/filtered/sub-a_eeg.fif").unlink()
    assert "filter_recording" in planned(folder, "spectra", **changed)


def test_all_output_is_deleted_even_if_it_is_out_of_date(folder):
    changed = STUDY | {"preprocess": {"highpass_hz": 2}}
    (folder / "results/study/filtered/notes.txt").touch()
    before = list_results(folder)
    said = snakemake(folder, "--delete-all-output", "--dry-run", **changed)
    assert "Would delete results/study/filtered/sub-a_eeg.fif" in said
    assert list_results(folder) == before
    snakemake(folder, "--delete-all-output", **changed)
    assert list_results(folder) == {"filtered/notes.txt"}
    assert (folder / "raw/a.edf").is_file()


def test_temporary_output_is_the_signals_that_lean_outputs_do_not_keep(folder):
    before = list_results(folder)
    snakemake(folder, "--delete-temp-output", **STUDY)
    assert before - list_results(folder) == {"sensitivity/low/filtered/sub-a_eeg.fif"}


def test_a_forced_rule_is_planned_with_what_follows_from_it(built, tmp_path):
    copied = copy_study(built, tmp_path / "copy")
    assert planned(copied, *TARGETS, "--forcerun", "fit_spectra", **STUDY) == {
        "fit_spectra",
        "gather_spectra",
        "spectra",
    }


def test_until_finds_a_rule_behind_the_checkpoint(tmp_path):
    write_edf(tmp_path / "raw/a.edf", eeg(20))
    rules = planned(tmp_path, "--until", "fit_spectra", "measure_windows", **STUDY, harmonise=["band"])
    harmonising = {"join_participants", "choose_harmonisation", "harmonise_recording"}
    assert rules == {"filter_recording", *harmonising, "assess_cohort", "fit_spectra", "measure_windows"}


def test_several_files_can_be_asked_of_a_fresh_study(tmp_path):
    write_edf(tmp_path / "raw/a.edf", eeg(20))
    files = [f"results/study/{name}.tsv" for name in ("stats/findings", "stats/tests", "tables/features")]
    assert "judge_findings" in planned(tmp_path, *files, **STUDY)


MODULE = f'module eeg:\n    snakefile: "{ROOT}/workflow/Snakefile"\n    config: config\nuse rule * from eeg as eeg_*\n'


def test_an_importing_workflow_keeps_its_default_target_and_is_told_of_a_live_run(folder, live_run):
    (folder / "Snakefile").write_text(f'rule mine:\n    output: touch("mine")\n{MODULE}')
    assert planned(folder, root=folder, **STUDY) == {"mine"}
    assert "is still going" in snakemake(folder, "eeg_spectra", fails=True, root=folder, **STUDY)


CLUSTER = """
import subprocess
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings

common_settings = CommonSettings(
    non_local_exec=True,
    implies_no_shared_fs=False,
    job_deploy_sources=False,
    auto_deploy_default_storage_provider=False,
    init_seconds_before_status_checks=0,
)

class Executor(RemoteExecutor):
    def run_job(self, job):
        failed = subprocess.run(self.format_job_exec(job), shell=True).returncode
        (self.report_job_error if failed else self.report_job_success)(SubmittedJobInfo(job))

    async def check_active_jobs(self, active_jobs):
        for job in active_jobs:
            yield job

    def cancel_jobs(self, active_jobs):
        pass
"""


def test_a_clusters_job_imports_none_of_the_users_modules(folder, tmp_path):
    """The cluster is an executor that runs each job's command on this machine."""
    plugin = tmp_path / "plugins/snakemake_executor_plugin_here"
    plugin.mkdir(parents=True)
    (plugin / "__init__.py").write_text(CLUSTER)
    (folder / "random.py").write_text("raise SystemExit('the wrong module')")
    (table := folder / "results/study/tables/bandpower.tsv").unlink()
    path = os.pathsep.join(filter(None, [str(plugin.parent), os.environ.get("PYTHONPATH")]))
    run = eeg_complexity(
        "run", "study.yaml", "spectra", "--executor=here", "--jobs=1", "--seconds-between-status-checks=0"
    )
    done = subprocess.run(run, cwd=folder, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert table.is_file()
