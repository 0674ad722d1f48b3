"""Every benchmark still runs, at a tiny size. Their figures mean nothing at that size, and are not checked.

Only `study` and `dry_run` start Snakemake. The others that time a whole study have it planned, and go on from there.
"""

import os
import runpy
import shutil
import subprocess
import sys
from contextlib import chdir
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from eegcomplexity import QExponential
from eegcomplexity.core.files import ROOT
from eegcomplexity.pipeline.plan import plan_workflow

from . import cohorts, oracles
from .calibration import table as calibration
from .promises.releases import read_yaml
from .recordings import eeg, write_edf
from benchmarks import (
    cleaning,
    cohort_checks,
    coupling,
    determination,
    eye_activity,
    harmonising,
    kernels,
    luna,
    plain_script,
    pooling_control,
    relabelling,
    releases,
    roll_offs,
    scale,
    second_fit,
    study,
    tail,
    timing,
    workspace,
)

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("benchmarks")]

RELEASE = ROOT / "tests/promises/release2"
ONE_OF_EACH = [
    "arithmetic/*_2.edf",
    "dementia/**/*.edf",
    "depression/*/*_EC.edf",
    "depression/*/*_EO.edf",
    "eyes/**/*R01.edf",
    "eyes/**/*R02.edf",
    "ieeg-atlas/**/*.edf",
]


@pytest.fixture
def patch(monkeypatch):
    """Set some of a module's names for one test."""

    def set_names(module, **values):
        for name, value in values.items():
            monkeypatch.setattr(module, name, value)

    return set_names


@pytest.fixture
def little_data(data, tmp_path, monkeypatch):
    """The smallest real recording of each kind, as EEG_TEST_DATA."""
    folder = tmp_path / "data"
    for pattern in ONE_OF_EACH:
        file = min(sorted(data.glob(pattern)), key=os.path.getsize)
        (folder / file.parent.relative_to(data)).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, folder / file.relative_to(data))
    monkeypatch.setenv("EEG_TEST_DATA", str(folder))
    return folder


def add_short_rest_recordings(data, little_data, count):
    """The task's recordings last one minute, and stand in for the three minutes of rest."""
    for file in sorted(data.glob("arithmetic/*_2.edf"))[:count]:
        shutil.copyfile(file, little_data / "arithmetic" / file.name.replace("_2", "_1"))


@pytest.fixture
def bench(monkeypatch, capsys):
    """Run `python -m benchmarks NAME` in this process, where the sizes can be changed."""

    def run(name, data=""):
        monkeypatch.setattr(sys, "argv", ["benchmarks", name])
        monkeypatch.setenv("EEG_TEST_DATA", str(data))
        # The program changes these, and monkeypatch then restores them.
        for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "PYTHONDONTWRITEBYTECODE"):
            monkeypatch.setenv(variable, "1")
        runpy.run_module("benchmarks", run_name="__main__")
        assert f"{name}: " in capsys.readouterr().out

    return run


def plan_only(folder, target, settings, **_options):
    """Stand in for `run_workflow`: the target must exist, the settings be valid and the recordings be found."""
    assert target in read_yaml(RELEASE / "names.yaml")["targets"]
    folder.mkdir(exist_ok=True)
    with chdir(folder):
        assert plan_workflow(settings).study.entries
    return timing.Usage(wall_s=1, cpu_s=1, peak_mb=1)


def simulate_little(folder, _n_participants, conditions, duration_s, sfreq):
    return workspace.simulate_cohort(folder, 1, conditions, min(duration_s, 45), min(sfreq, 250))


def test_every_benchmark_is_tried_here():
    assert {file.stem for file in ROOT.glob("benchmarks/[!_]*.py")} <= globals().keys()


@pytest.mark.parametrize("name", ["qstat", "uncertainty"])
def test_the_kernels_of_q(name, little_data, bench, patch):
    histograms, coverage = oracles.interval_histograms, kernels.coverage
    patch(oracles, interval_histograms=lambda files: histograms(files)[-1:])
    patch(kernels, coverage=lambda estimator, _: coverage(estimator, 1))
    bench(name, little_data)


@pytest.mark.parametrize("name", ["renyi", "fooof", "coupling", "standard", "infomax"])
def test_the_other_kernels(name, data, bench, patch):
    spectra = oracles.window_spectra
    patch(oracles, window_spectra=lambda files, per_file: spectra(files[:1], 3))
    patch(kernels, _STANDARD_SFREQS=[128], seconds=lambda function, repeats=1: timing.seconds(function, 1))
    bench(name, data)


def test_exp_log_finds_the_fits_in_its_profile(tmp_path):
    """Only with the project's exp and log, and the kernels as they are cached. The benchmark compiles them twice."""
    file = write_edf(tmp_path / "a.edf", eeg(45, names=["Fz"]), ["Fz"])
    assert float(subprocess.check_output([sys.executable, "-c", kernels._TIME_THE_FITS, "ours", file])) > 0


def test_study(little_data, bench, patch, monkeypatch):
    def run_script_here(command, _folder):
        plain_script.analyse(command[-1])
        return timing.Usage(wall_s=1, cpu_s=1, peak_mb=1)

    monkeypatch.setenv("RECORDINGS", "1")
    monkeypatch.setitem(study.SETTINGS["attractors"], "n_windows", 100)
    patch(plain_script, N_WINDOWS=100, N_RESAMPLES=2, N_SHIFTS=2)
    patch(workspace, run_workflow=plan_only)
    patch(study, measure=run_script_here)
    bench("study", little_data)


def test_luna(little_data, bench, patch, monkeypatch):
    """Luna is not installed here, so its program is only compiled."""

    def run_ours_here(command, _folder):
        interpreter, _, program, *files = command
        compiled = compile(program, "program", "exec")
        if interpreter == sys.executable:
            monkeypatch.setattr(sys, "argv", ["-c", *map(str, files)])
            exec(compiled, {})
        return timing.Usage(wall_s=1, cpu_s=1, peak_mb=1)

    monkeypatch.setenv("LUNA_PYTHON", "python-with-luna")
    patch(luna, measure=run_ours_here, _N_RECORDINGS=1)
    bench("luna", little_data)


def test_night(data, bench, patch, monkeypatch):
    def plan_ours(folder, _target, settings, cores):
        with chdir(folder):
            assert len(plan_workflow(settings).study.entries) == 5
        return timing.Usage(wall_s=cores, cpu_s=1, peak_mb=1)

    def compile_theirs(command, _folder):
        compile(command[-1], "program", "exec")
        return timing.Usage(wall_s=1, cpu_s=1, peak_mb=1)

    monkeypatch.setenv("LUNA_PYTHON", "python-with-luna")
    patch(luna, run_workflow=plan_ours, measure=compile_theirs, _NIGHT_HOURS=0.1)
    bench("night", data)


@pytest.mark.parametrize("name", ["first_release", "second_release"])
def test_the_releases(name, little_data, bench, patch):
    if subprocess.run(["git", "cat-file", "-e", releases.FIRST_RELEASE], cwd=ROOT).returncode:
        pytest.skip("this clone lacks the first release's commit")

    def plan_and_copy_results(folder, target, settings, **options):
        shutil.copytree(RELEASE / "results", folder / "results/study")
        return plan_only(folder, target, settings)

    patch(workspace, run_workflow=plan_only)
    patch(releases, run_workflow=plan_and_copy_results, simulate_cohort=simulate_little)
    patch(releases, check_library_was_imported=lambda _: None)
    next(little_data.glob("depression/*/*_EO.edf")).unlink()
    bench(name, little_data)


@pytest.mark.parametrize("name", ["scale", "adults", "length"])
def test_large_studies(name, bench, patch):
    patch(workspace, run_workflow=plan_only)
    patch(scale, run_workflow=plan_only, simulate_cohort=simulate_little)
    patch(scale, disk_mb=lambda folder: 1 + timing.disk_mb(folder))
    bench(name)


def test_dry_run(bench, patch):
    patch(scale, _DRY_RUN_PARTICIPANTS=2)
    bench("dry_run")


def test_statistics(bench, patch):
    patch(scale, null_cohort=lambda *_, **__: cohorts.null_cohort(8))
    bench("statistics")


def test_relabelling(data, bench, patch):
    count = relabelling.count_false_findings
    patch(relabelling, run_workflow=plan_only, count_false_findings=lambda _: count(RELEASE / "results", 2))
    bench("relabelling", data)


def test_calibration(bench, patch):
    checks = [replace(check, repeats=5) for check in calibration.all_checks() if check.test == "welch_t"]
    patch(calibration, all_checks=lambda: checks)
    bench("calibration")


def test_cleaning_of_noise():
    rng = np.random.default_rng(0)
    cleaning.measure_clean_noise(rng, channel_counts=[2])
    cleaning.measure_planted_artifacts(rng, channel_counts=[2])
    cleaning.measure_simulated_blinks(rng)


def test_cleaning_of_real_cohorts(little_data):
    cleaning.measure_real_cohorts(little_data)


def test_cohort_checks(little_data, patch):
    patch(cohort_checks, COHORTS=["eyes"])
    cohort_checks.time_matching(cohort_checks.check_real_cohorts(little_data), cohort_sizes=[10])
    cohort_checks.check_copies(little_data)
    cohort_checks.flag_noise(n_cohorts=1)


def test_coupling(patch):
    pool = coupling.measure_pool
    patch(coupling, measure_pool=lambda seeds, n=1, **kind: pool(seeds[: 1 if n > 1 else 2], n, **kind))
    coupling.main(["masked", "shared", "p"])


def test_determination(patch):
    patch(determination, N_RECORDINGS=1)
    for case in determination.CASES.values():
        determination.coverage(*case)
    assert determination.compare(RELEASE / "results")["recordings"]


def test_eye_activity(data, little_data, patch):
    add_short_rest_recordings(data, little_data, 1)
    patch(eye_activity, MIN_BLINKS=0, read_scalp=partial(eye_activity.read_scalp, seconds=25))
    eye_activity.main(numbers=[0])


def test_harmonising(data, little_data, patch):
    add_short_rest_recordings(data, little_data, 4)
    record_as = harmonising.record_as
    patch(harmonising, record_as=lambda file, **changes: record_as(file, **changes).pick(["EEG Fz"]))
    patch(harmonising, VERSIONS={"60 s": {"seconds": 55, "lowpass_hz": 100}}, N_RANDOM_SPLITS=1)
    harmonising.main(["shifts", "lengths"])


def test_pooling_control():
    pooling_control.main(2, 60)


def test_roll_offs(patch):
    patch(roll_offs, N_RECORDINGS=1)
    rng = np.random.default_rng(0)
    roll_offs.score_filtered(roll_offs.simulate_filtered(rng))
    roll_offs.count_false_alarms(roll_offs.simulate_unfiltered(rng))


def test_second_fit(tmp_path, patch):
    rng, frames = np.random.default_rng(0), []
    for subject in range(10):
        intervals_ms = QExponential(b=0.02, c=2, h=1.4, q=1.25).sample(5000, rng)
        counts, edges_ms = np.histogram(intervals_ms, np.arange(0, 1001, 2))
        frames.append(pd.DataFrame({"subject": str(subject), "interval_ms": edges_ms[1:] - 1, "count": counts}))
    Path(tmp_path, "tables").mkdir()
    pd.concat(frames).assign(condition="rest", channel="all").to_parquet(tmp_path / "tables/intervals.parquet")
    patch(second_fit, LABELS=np.repeat([0, 1], 5), N_DRAWS=2, N_PLACEMENT_DRAWS=1, N_OUTSIDERS=1)
    second_fit.main(tmp_path, str(tmp_path))


def test_tail(data, little_data, patch):
    add_short_rest_recordings(data, little_data, 2)
    patch(tail, N_RECORDINGS=2)
    tail.on_noise()
    tail.on_arithmetic(little_data / "arithmetic")
