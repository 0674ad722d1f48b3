"""`analyze` against Luna, the fastest peer. Each is one process, timed with its imports on the same real recordings.

Luna needs an older pandas, so it is installed apart. LUNA_PYTHON may name an interpreter that has it already.
"""

import os
import subprocess
import sys

import edfio
import numpy as np
import pandas as pd

from .timing import compare_speed, measure
from .workspace import run_workflow, temporary_folder

_LUNA = "lunapi==1.7.0"
_N_RECORDINGS = 18

_ANALYZE = """
import sys
from eegcomplexity import analyze
for file in sys.argv[1:]:
    analyze(file, analyses=["spectra", "renyi", "standard"])
"""
_RUN_LUNA = """
import sys
import lunapi
project = lunapi.proj(verbose=False)
project.silence(True)
for file in sys.argv[1:]:
    recording = project.inst(file)
    recording.attach_edf(file)
    recording.eval(
        "SIGNALS drop=EEG_A2_A1,EEG_23A_23R,EEG_24A_24R & FILTER bandpass=0.5,45 tw=1 ripple=0.02 & EPOCH dur=5"
        " & PSD spectrum & MSE & LZW epoch & SIGSTATS epoch pe & DFA epoch"
    )
    # Luna only logs some faults, and would then seem fast.
    assert set(recording.strata()["Command"]) >= {"PSD", "MSE", "LZW", "SIGSTATS", "DFA"}
"""

_NIGHT_HOURS = 8
_NIGHT = {
    "recordings": "{subject}.edf",
    "stages": {"files": "{subject}.csv", "codes": {5: "W", 4: "REM", 3: "N1", 2: "N2", 1: "N3"}},
    "windows": {"seconds": 30},
    "analyses": ["spectra", "renyi", "standard"],
    "renyi": {"dimensions": [3, 4, 5]},
    "statistics": {"primary": ["relative_delta", "exponent", "entropy_d5_tau1", "lempel_ziv", "multiscale_entropy"]},
    "outputs": "lean",
}
_RUN_LUNA_BY_EPOCH = """
import lunapi
project = lunapi.proj(verbose=False)
project.silence(True)
recording = project.inst("night")
recording.attach_edf("night.edf")
recording.eval("EPOCH dur=30 & PSD epoch & MSE & LZW epoch & SIGSTATS epoch pe")
assert set(recording.strata()["Command"]) >= {"PSD", "MSE", "LZW", "SIGSTATS"}
"""


def night_against_luna(data):
    yield f"{_NIGHT_HOURS} hours of 6 channels at 100 Hz, repeated from the sleep recording, by stage and in windows"
    with temporary_folder() as folder:
        luna_python = os.environ.get("LUNA_PYTHON") or install_luna(folder / "luna")
        write_night(data, folder, _NIGHT_HOURS)
        ours = run_workflow(folder, "all", _NIGHT, cores=1)
        theirs = measure([luna_python, "-c", _RUN_LUNA_BY_EPOCH], folder)
    yield f"the workflow, to its report: {ours.cpu_s:.1f} s of CPU, {ours.peak_mb:.0f} MB"
    yield f"Luna: {theirs.cpu_s:.1f} s of CPU, {theirs.peak_mb:.0f} MB"
    yield compare_speed(ours, theirs)


def write_night(data, folder, hours):
    """Repeat the whole epochs of the one real channel. Each channel lags the one before by a second."""
    (signal,) = edfio.read_edf(data / "sleep/sleeper.edf").signals
    onsets_s, codes = pd.read_csv(data / "sleep/sleeper_stages.csv").to_numpy().T
    n_epochs, n_wanted = len(signal.data) // 3000, round(120 * hours)
    by_epoch = codes[np.searchsorted(onsets_s, 30 * np.arange(n_epochs) + 15) - 1]
    np.savetxt(folder / "night.csv", np.resize(by_epoch, n_wanted), "%d")
    night = np.resize(signal.data[: 3000 * n_epochs], 3000 * n_wanted)
    channels = [
        edfio.EdfSignal(np.roll(night, 100 * lag), 100, label=name, physical_dimension="uV")
        for lag, name in enumerate(["F3", "F4", "C3", "C4", "O1", "O2"])
    ]
    edfio.Edf(channels).write(folder / "night.edf")


def against_luna(data):
    files = sorted(data.resolve().glob("depression/*/*.edf"), key=lambda file: file.name)[:_N_RECORDINGS]
    yield f"the first {len(files)} by name of the depression cohort's recordings"
    with temporary_folder() as folder:
        luna_python = os.environ.get("LUNA_PYTHON") or install_luna(folder / "luna")
        # One recording first, as kernels and bytecode are compiled once per installation.
        for timed_files in (files[:1], files):
            ours = measure([sys.executable, "-c", _ANALYZE, *timed_files], folder)
            theirs = measure([luna_python, "-c", _RUN_LUNA, *timed_files], folder)
    yield f"analyze: {ours.wall_s:.1f} s, {ours.cpu_s:.1f} s of CPU"
    yield f"Luna: {theirs.wall_s:.1f} s, {theirs.cpu_s:.1f} s of CPU"
    yield compare_speed(ours, theirs)


def install_luna(environment):
    uv, python = [sys.executable, "-m", "uv", "--quiet"], environment / "bin/python"
    subprocess.run([*uv, "venv", "--python", sys.executable, environment], check=True)
    subprocess.run([*uv, "pip", "install", "--python", python, _LUNA], check=True)
    return python
