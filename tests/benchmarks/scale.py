"""Many recordings, long recordings, and many people."""

import pickle
import sys
import tempfile
from pathlib import Path

from eegcomplexity.simulate.cohort import simulated_people
from eegcomplexity.simulate.eeg import simulate_eeg, write_edf

from ..cohorts import null_cohort
from ..runs import command
from .study import compile_kernels
from .timing import measured


def dry_run(_data):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for n in range(5000):
            (folder / f"p{n // 2}_{n % 2}.edf").touch()
        wall, peak = measured(command(folder, "--dry-run", recordings="{subject}_{condition}.edf"))
    yield f"5,000 recordings: {wall:.0f} s, {peak:.0f} MB"


def recording_length(_data):
    for minutes in (5, 50):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_edf(folder / "a.edf", *simulate_eeg(simulated_people(1)[0], "closed", 60 * minutes, 1000, 0), 1000)
            compile_kernels(folder)
            wall, peak = measured(command(folder, "tables", cores=1, recordings="a.edf"))
        limit = 3 * 20 * 60_000 * minutes * 8 / 1e6 + 500
        yield (
            f"{minutes} minutes of 20 channels at 1000 Hz: {wall:.0f} s on one core, peak "
            f"{peak:.0f} MB (limit {limit:.0f})"
        )


def statistics(_data):
    channels, measures = [f"c{n}" for n in range(20)], [f"m{n}" for n in range(36)]
    frames = null_cohort(70, list("abcdefg"), channels, measures=measures)
    # One channel in fifty recordings is bad, which splits the tests by their missing people.
    lost = frames["measures"].groupby(["subject", "condition", "channel"]).ngroup() % 1051 == 0
    frames["measures"] = frames["measures"][~lost]
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(pickle.dumps(frames))
        program = (
            "import pickle; from tests.cohorts import statistics; "
            f"statistics(pickle.load(open('{file.name}', 'rb')), settings={{'permutations': 999}})"
        )
        wall, peak = measured([sys.executable, "-c", program])
    yield f"70 people, 7 conditions, 20 channels, 36 measures: {wall:.0f} s, {peak:.0f} MB"
