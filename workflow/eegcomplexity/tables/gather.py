"""The recordings' parts, gathered into the cohort's tables."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from eegcomplexity.tables.files import write_table
from eegcomplexity.tables.parts import Columns, read_part
from eegcomplexity.tables.schema import tables

_ROWS_PER_BATCH = 200_000


def gather_tables(parts: Sequence[str], outputs: Mapping[str, Any]) -> None:
    """Write each of a job's named outputs that is a result table."""
    for name, path in outputs.items():
        if name in tables():
            write_table(path, name, batches(parts, name))


def as_frame(identity: Mapping[str, str], columns: Columns) -> pd.DataFrame:
    return pd.DataFrame(columns).assign(**identity)


def each_recording(parts: Sequence[str], table: str) -> Iterator[pd.DataFrame]:
    """A frame for each recording with rows in the table. Its parts must be next to each other."""
    for _, same in groupby(parts, key=lambda part: Path(part).name):
        frames = [as_frame(*read_part(Path(part), table)) for part in same]
        if frames := [frame for frame in frames if len(frame)]:
            yield pd.concat(frames, ignore_index=True)


def batches(parts: Sequence[str], table: str) -> Iterator[pd.DataFrame]:
    """Whole recordings in order, in frames large enough to write quickly."""
    pending: list[pd.DataFrame] = []
    for frame in each_recording(parts, table):
        pending.append(frame)
        if sum(map(len, pending)) >= _ROWS_PER_BATCH:
            yield pd.concat(pending, ignore_index=True)
            pending = []
    if pending:
        yield pd.concat(pending, ignore_index=True)


def whole(parts: Sequence[str], table: str) -> pd.DataFrame:
    return pd.concat([pd.DataFrame(), *each_recording(parts, table)], ignore_index=True)
