"""Whole studies of simulated recordings, on two cores, start-up and scheduling included."""

import sys
import tempfile
from pathlib import Path

from ..runs import command, snakemake
from .timing import measured

STAGES = (
    "filtered",
    "intervals",
    "qstat",
    "renyi",
    "spectra",
    "attractors",
    "tables",
    "statistics",
    "figures",
    "report",
)


def simulate(folder, n_people, conditions, seconds):
    """The settings of a study on recordings of 20 channels at 1000 Hz, which are written first."""
    files = [
        f"results/source/raw/sim{n:02}_{c}.edf" for n in range(1, n_people + 1) for c in conditions
    ]
    cohort = {"n_people": n_people, "conditions": conditions, "seconds": seconds, "sfreq": 1000}
    snakemake(
        folder, *files, "results/source/raw/participants.tsv", study="source", simulate=cohort
    )
    return {
        "recordings": "results/source/raw/{subject}_{condition}.edf",
        "participants": "participants.tsv",
    }


def against_plain_script(_data):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Kernels are compiled once per installation, so not in the timed run.
        snakemake(folder, "tables", study="warm", simulate={"n_people": 1, "seconds": 45})
        settings = simulate(folder, 3, ["open", "closed"], 300)
        ours, _ = measured(command(folder, "tables", **settings))
        theirs, _ = measured(
            [
                sys.executable,
                "-m",
                "tests.benchmarks.plain_script",
                *folder.glob("results/source/raw/*.edf"),
            ]
        )
    yield f"6 recordings of 5 minutes: {ours:.1f} s, the plain script {theirs:.0f} s, {theirs / ours:.1f} times as fast"


def adults_design(_data):
    with tempfile.TemporaryDirectory() as name:
        folder, used = Path(name), 0
        settings = simulate(
            folder, 66, ["open", "closed", "slow", "fast", "sums", "oddball", "music"], 60
        )
        for stage in STAGES:
            wall, peak = measured(command(folder, stage, **settings))
            before, used = (
                used,
                sum(file.stat().st_size for file in folder.glob("results/study/**/*")) / 1e6,
            )
            yield f"{stage}: {wall:.0f} s, largest process {peak:.0f} MB, {used - before:.0f} MB of disk"
        yield f"report.html: {(folder / 'results/study/report.html').stat().st_size / 1e6:.1f} MB"
