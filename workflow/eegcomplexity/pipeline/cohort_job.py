"""Gathering the recordings' rows into the cohort's tables, as a job of the workflow."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from eegcomplexity.core.analysis import CohortStep, TableStore
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.pipeline.catalogue import all_tables, table_paths
from eegcomplexity.tables.batch_tables import read_batch_table
from eegcomplexity.tables.files import read_table, write_table

_ROWS_PER_FRAME, _RECORDINGS_PER_READ = 200_000, 8


def run_cohort_step(step: CohortStep[Any], job: Any) -> None:
    paths = dict(job.input.items()) | table_paths(job.output)
    store = TableStore(
        rows=partial(read_rows, job),
        read=lambda name: read_table(paths[name]),
        write=lambda name, frames: write_tables(job, {name: frames}),
    )
    step.run(store, step.settings.select(job.params.get("settings", {})))


def write_tables(job: Any, tables: Mapping[str, pd.DataFrame | Iterable[pd.DataFrame]]) -> None:
    """Write tables to the job's outputs of the same names."""
    for name, frames in tables.items():
        single = job.params.get("single_precision", {}).get(name, [])
        write_table(job.output[name], all_tables()[name], frames, single)


def read_rows(job: Any, name: str, more_batches: Sequence[Path] = ()) -> Iterator[pd.DataFrame]:
    """Read a table's rows from the job's input `batches`, some whole recordings at a time.

    The param `recordings` pairs each recording's name with that of its batch, in the order of the tables.
    One that the param `exclusions` gives a reason for has no rows but that reason, in the table `quality`.
    """
    folders = [*map(Path, job.input.batches), *more_batches]
    reasons = job.params.get("exclusions", {})
    pending: list[pd.DataFrame] = []
    for batch, recordings in _split_into_reads(job.params.recordings, reasons):
        frames = [read_batch_table(folder, name, recordings) for folder in folders if folder.name == batch]
        if reason := reasons.get(recordings[0]):
            frames = [frames[0][list(IDENTITY)].assign(status="excluded", reason=reason)] if name == "quality" else []
        pending.extend(frame for frame in frames if len(frame))
        if sum(map(len, pending)) >= _ROWS_PER_FRAME:
            yield pd.concat(pending, ignore_index=True)
            pending = []
    if pending:
        yield pd.concat(pending, ignore_index=True)


def _split_into_reads(
    recordings: Sequence[tuple[str, str]], reasons: Mapping[str, str]
) -> Iterator[tuple[str, list[str]]]:
    """Yield a few consecutive recordings of one batch and one reason at a time, which bounds the memory."""
    for (batch, _), pairs in groupby(recordings, key=lambda pair: (pair[1], reasons.get(pair[0]))):
        names = [name for name, _ in pairs]
        for first in range(0, len(names), _RECORDINGS_PER_READ):
            yield batch, names[first : first + _RECORDINGS_PER_READ]
