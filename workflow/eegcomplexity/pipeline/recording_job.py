"""Running a step on each recording of a batch, as a job of the workflow."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from eegcomplexity.core.analysis import RecordingStep
from eegcomplexity.core.files import to_plain, write_json
from eegcomplexity.core.signal import Signal
from eegcomplexity.pipeline.workers import map_in_workers, working_on
from eegcomplexity.preprocessing.cohort import FilterOutcome, SignalHeader, outcomes_file, read_outcomes, signal_file
from eegcomplexity.preprocessing.store import read_signal
from eegcomplexity.tables.batch_tables import BatchWriter, read_batch_table
from eegcomplexity.tables.files import read_table
from eegcomplexity.tables.rows import Frames


@dataclass(frozen=True)
class _StoredRecording:
    name: str
    identity: Mapping[str, str]
    header: SignalHeader
    inputs: Mapping[str, Any]

    @cached_property
    def signal(self) -> Signal:
        return read_signal(signal_file(self.inputs["filtered"], self.name), self.header)

    def rows(self, name: str) -> pd.DataFrame:
        return read_batch_table(Path(self.inputs["earlier"]), name, [self.name])

    def cohort_table(self, name: str) -> pd.DataFrame:
        return read_table(self.inputs[name])


def run_recording_step(step: RecordingStep[Any], job: Any) -> None:
    """Run the step on each usable recording of a Snakemake job's batch, and write their rows to its output.

    The job's input `filtered` is the batch's folder of the filtering step. `earlier` is that of the step
    whose rows this one reads, if any, and a cohort's table goes by its name.
    """
    settings = step.settings.select(job.params.settings)
    outcomes = read_outcomes(job.input.filtered)
    headers = {name: outcome.header for name, outcome in outcomes.items() if outcome.header}

    def run_step(name: str) -> Frames:
        recording = _StoredRecording(name, outcomes[name].identity, headers[name], dict(job.input.items()))
        with working_on(name):
            return step.run(recording, settings)

    writer = BatchWriter()
    for name, frames in zip(headers, map_in_workers(run_step, list(headers), job.threads), strict=True):
        writer.add(name, outcomes[name].identity, frames)
    writer.write(Path(job.output[0]))


def write_signal_batch(
    prepare: Callable[[str], tuple[FilterOutcome, Frames]],
    recordings: Sequence[str],
    folder: Path,
    *,
    done: str,
    n_workers: int,
) -> list[Path]:
    """Prepare each recording, and list the usable ones' signal files. The log says that each of those is `done`."""
    outcomes, writer = {}, BatchWriter()
    for name, (outcome, frames) in zip(recordings, map_in_workers(prepare, recordings, n_workers), strict=True):
        outcomes[name] = outcome
        writer.add(name, outcome.identity, frames)
        print(f"{name} is {done}." if outcome.header else f"{name} is excluded: {outcome.reason}")
    writer.write(folder)
    write_json(outcomes_file(folder), to_plain(outcomes, dict[str, FilterOutcome]))
    return [signal_file(folder, name) for name, outcome in outcomes.items() if outcome.header]
