"""Running steps on each recording of a batch, as a job of the workflow."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from eegcomplexity.core.analysis import RecordingStep
from eegcomplexity.core.files import from_plain
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.signal import Signal
from eegcomplexity.pipeline.signal_files import load_signal
from eegcomplexity.pipeline.workers import map_in_workers, working_on
from eegcomplexity.preprocessing.cohort import SignalHeader, read_outcomes
from eegcomplexity.preprocessing.spectral_copy import copy_spectrum
from eegcomplexity.tables.batch_tables import BatchWriter, read_recording_rows
from eegcomplexity.tables.files import StoredTables
from eegcomplexity.tables.rows import Frames

# A recording's name, its identity, and the rows that steps made of it.
Measured = tuple[str, Mapping[str, str], Frames]


@dataclass(frozen=True)
class _StoredRecording:
    """A usable recording of the batch in `folder`. Its rows are those `made` in this job, or in the `earlier` ones.

    With a `copy_seed`, its signal is a copy that keeps only the spectrum.
    """

    name: str
    identity: Mapping[str, str]
    header: SignalHeader
    folder: str
    earlier: Sequence[str]
    cohort_tables: Mapping[str, pd.DataFrame]
    wanted: Wanted
    copy_seed: int | None
    made: Frames = field(default_factory=dict)

    @cached_property
    def signal(self) -> Signal:
        signal = load_signal(self.folder, self.name, self.header)
        return signal if self.copy_seed is None else copy_spectrum(signal, self.copy_seed, self.name)

    def rows(self, name: str) -> pd.DataFrame:
        if name in self.made:
            return self.made[name]
        return pd.concat([read_recording_rows(Path(folder), name, self.name) for folder in self.earlier])

    def cohort_table(self, name: str) -> pd.DataFrame:
        return self.cohort_tables[name]


def run_recording_step(step: RecordingStep[Any], job: Any) -> None:
    """Run the step on each usable recording of a Snakemake job's batch, and write their rows to its output.

    The job's input `filtered` is the batch's folder of the filtering step. `earlier` is that of the step
    whose rows this one reads, if any, and a cohort's table goes by its name.
    """
    earlier = [job.input.earlier] if job.input.get("earlier") else []
    tables = StoredTables(dict(job.input.items()))
    measured = measure_batch([step], job, job.input.filtered, earlier, tables)
    write_batch(measured, Path(job.output[0]), single=job.params.get("single_precision"))


def measure_batch(
    steps: Sequence[RecordingStep[Any]],
    job: Any,
    folder: str,
    earlier: Sequence[str],
    cohort_tables: Mapping[str, pd.DataFrame],
) -> Iterator[Measured]:
    """Run the steps in turn on each usable recording."""
    selected = [step.settings.select(job.params.settings) for step in steps]
    wanted = from_plain(job.params.get("wanted", {}), Wanted)
    seed = job.params.get("copy_seed")
    outcomes = read_outcomes(folder, without=job.params.settings.get("excluded", []))
    headers = {name: outcome.header for name, outcome in outcomes.items() if outcome.header}

    def measure(name: str) -> Measured:
        recording = _StoredRecording(
            name, outcomes[name].identity, headers[name], folder, earlier, cohort_tables, wanted, seed
        )
        with working_on(name):
            for step, of_step in zip(steps, selected, strict=True):
                recording.made.update(step.run(recording, of_step))
        return name, recording.identity, recording.made

    return map_in_workers(measure, list(headers), job.threads)


def write_batch(
    measured: Iterable[Measured],
    folder: Path,
    *,
    only: Collection[str] | None = None,
    single: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Write the recordings' rows of every table, or of `only` these. `single` lists columns in single precision."""
    writer = BatchWriter()
    for name, identity, frames in measured:
        kept = {table: rows for table, rows in frames.items() if only is None or table in only}
        for table, columns in (single or {}).items():
            if table in kept:
                kept[table] = kept[table].astype({column: "float32" for column in columns if column in kept[table]})
        writer.add(name, identity, kept)
    writer.write(folder)
