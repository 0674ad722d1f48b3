"""python -m benchmarks [NAME ...]: each speed as a ratio to a peer in the same run."""

import os
import sys
from pathlib import Path

import mne

from . import kernels, luna, relabelling, releases, scale, study
from tests.calibration.table import calibration_table

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
# An installation has its bytecode. Without it, every job of the first release would compile its modules anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


BENCHMARKS = {
    "qstat": kernels.qstat,
    "uncertainty": kernels.uncertainty,
    "exp_log": kernels.exp_log,
    "renyi": kernels.renyi,
    "fooof": kernels.fooof,
    "coupling": kernels.coupling,
    "standard": kernels.standard,
    "infomax": kernels.infomax,
    "iclabel": kernels.iclabel,
    "first_release": releases.against_first_release,
    "second_release": releases.against_second_release,
    "study": study.against_plain_script,
    "luna": luna.against_luna,
    "night": luna.night_against_luna,
    "scale": scale.cohort_size,
    "adults": scale.adults_design,
    "dry_run": scale.dry_run,
    "length": scale.recording_length,
    "statistics": scale.statistics,
    "relabelling": relabelling.real_cohorts,
    "calibration": lambda _data: calibration_table(),
}

if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
    sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(BENCHMARKS)}")
if "EEG_TEST_DATA" not in os.environ:
    sys.exit("Set EEG_TEST_DATA to a folder of real EEG: see docs/development.md")
mne.set_log_level("error")
for name in sys.argv[1:] or BENCHMARKS:
    for line in BENCHMARKS[name](Path(os.environ["EEG_TEST_DATA"])):
        print(f"{name}: {line}", flush=True)
