"""Setting up a study in a temporary folder, and timing the workflow there."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.files import ROOT
from eegcomplexity.simulate.cohort import PATTERN, SIMULATED_TABLE, simulated_participants, write_participants
from eegcomplexity.simulate.eeg import simulate_eeg, write_edf

from .timing import measure
from tests.runs import command

# Named, so that a comparison stays the same when the default gains an analysis.
FOUR_ANALYSES = ["qstat", "renyi", "spectra", "attractors"]


@contextmanager
def temporary_folder():
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


def simulate_cohort(folder, n_participants, conditions, duration_s, sfreq):
    """Write recordings of 20 channels and their participants to a new folder, and give the settings that find them."""
    folder.mkdir()
    for participant in simulated_participants(n_participants):
        for condition in conditions:
            eeg, ecg = simulate_eeg(participant, condition, duration_s, sfreq, seed=0)
            write_edf(folder / PATTERN.format(subject=participant.subject, condition=condition), eeg, ecg, sfreq)
    write_participants(folder / SIMULATED_TABLE, n_participants)
    return {"recordings": str(folder), "pattern": PATTERN, "participants": str(folder / SIMULATED_TABLE)}


def run_workflow(folder, target, settings, cores=2, root=ROOT):
    """Time the workflow of the source tree `root`, with start-up and scheduling."""
    return measure(command(folder, target, cores=cores, root=root, **settings), folder)


def compile_kernels(root=ROOT, analyses=NAMES):
    """Run a tiny study. Kernels are compiled once per installation, so that belongs in no timed run."""
    with temporary_folder() as folder:
        settings = {"simulate": {"n_people": 1, "conditions": ["rest"], "seconds": 45}, "analyses": list(analyses)}
        if root == ROOT:
            settings["preprocess"] = {"ica": True}
        run_workflow(folder, "tables", settings, root=root)
