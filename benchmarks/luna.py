"""`analyze` against Luna, the fastest peer. Each is one process, timed with its imports on the same real recordings.

Luna needs an older pandas, so it is installed apart. LUNA_PYTHON may name an interpreter that has it already.
"""

import os
import subprocess
import sys

from .timing import compare_speed, measure
from .workspace import temporary_folder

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
