"""Whole studies of simulated recordings, on two cores, start-up and scheduling included."""

import os
import sys
import tempfile
from pathlib import Path

from eegcomplexity.simulate.cohort import simulated_people
from eegcomplexity.simulate.eeg import simulate_eeg, write_edf

from ..runs import command, snakemake
from .timing import measured


def simulate(folder, n_people, conditions, seconds, sfreq):
    """Write recordings of 20 channels, and return the settings that find them."""
    people = simulated_people(n_people)
    for person in people:
        for condition in conditions:
            signals = simulate_eeg(person, condition, seconds, sfreq, 0)
            write_edf(folder / f"{person.subject}_{condition}.edf", *signals, sfreq)
    rows = "".join(f"{person.subject},{person.age},{person.sex}\n" for person in people)
    (folder / "people.csv").write_text(f"subject,age,sex\n{rows}")
    return {"recordings": "{subject}_{condition}.edf", "participants": "people.csv"}


def compile_kernels(folder):
    """That happens once per installation, so not in a timed run."""
    snakemake(folder, "tables", study="warm", simulate={"n_people": 1, "conditions": ["x"], "seconds": 45})


def against_plain_script(_data):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        compile_kernels(folder)
        settings = simulate(folder, 2, ["open", "closed"], 300, 1000)
        ours, _ = measured(command(folder, "tables", **settings))
        script = [sys.executable, "-m", "tests.benchmarks.plain_script"]
        # The script shares nothing between recordings, so it is timed on one per core, and doubled.
        half = sorted(folder.glob("*.edf"))[:2]
        main, scan = (2 * measured([*script, part, *half])[0] for part in ("analyse", "scan"))
    yield f"4 recordings of 5 minutes at 1000 Hz, with the default settings: {ours:.1f} s"
    for what, theirs in (("4 of the 30 delays", main + scan), ("no scan over delays", main)):
        yield f"the plain script with {what}: {theirs:.0f} s, {theirs / ours:.1f} times as long"


def adults_design(_data):
    """The paper's people, conditions and analyses. ALL_ANALYSES=1 adds the other two."""
    analyses = ["qstat", "spectra", *["renyi", "attractors"] * bool(os.environ.get("ALL_ANALYSES"))]
    conditions = ["open", "closed", "slow", "fast", "sums", "oddball", "music"]
    with tempfile.TemporaryDirectory() as name:
        folder, used = Path(name), 0
        settings = simulate(folder, 66, conditions, 60, 250) | {"analyses": analyses}
        for stage in ("filtered", "intervals", *analyses, "tables", "statistics", "figures", "report"):
            wall, peak = measured(command(folder, stage, **settings))
            files = folder.glob("results/study/**/*")
            before, used = used, sum(file.stat().st_size for file in files) / 1e6
            yield f"{stage}: {wall:.0f} s, largest process {peak:.0f} MB, {used - before:.0f} MB of disk"
