"""A batch's tables: the rows that one job made for its recordings, as a folder with a Parquet file for each table."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from eegcomplexity.tables.files import in_double_precision
from eegcomplexity.tables.rows import Frames

_RECORDING = "recording"
# A reader of a few recordings then skips most of a large table.
_ROWS_PER_GROUP = 100_000


class BatchWriter:
    """Collects recordings' rows, and writes them together."""

    def __init__(self) -> None:
        self._tables: dict[str, list[pa.Table]] = defaultdict(list)

    def add(self, recording: str, identity: Mapping[str, str], frames: Frames) -> None:
        for name, frame in frames.items():
            if frame.empty:
                continue
            columns = {str(column): pa.array(values) for column, values in frame.items()}
            for column, label in {_RECORDING: recording, **identity}.items():
                columns[column] = pa.DictionaryArray.from_arrays(np.zeros(len(frame), np.int8), [label])
            self._tables[name].append(pa.table(columns))

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for name, tables in self._tables.items():
            # A recording that could not be measured lacks some columns, and has NaN where others have counts.
            joined = pa.concat_tables(tables, promote_options="permissive")
            measured = [column for column in joined.column_names if _seldom_repeats(joined[column])]
            pq.write_table(
                joined,
                folder / f"{name}.parquet",
                row_group_size=_ROWS_PER_GROUP,
                compression="zstd",
                use_dictionary=[column for column in joined.column_names if column not in measured],
                use_byte_stream_split=measured,
                store_schema=False,
            )


def _seldom_repeats(values: pa.ChunkedArray) -> bool:
    """Tell measured numbers, which compress best byte by byte, from labels and from a curve's axis."""
    if not pa.types.is_floating(values.type):
        return False
    first = values[:5000]
    return len(first.unique()) > len(first) / 4


def read_batch_table(folder: Path, table: str, recordings: Collection[str]) -> pd.DataFrame:
    """Read these recordings' rows of one table."""
    path = folder / f"{table}.parquet"
    if not path.is_file():
        return pd.DataFrame()
    rows = pq.read_table(path, filters=[(_RECORDING, "in", list(recordings))])
    return in_double_precision(rows.drop_columns(_RECORDING).to_pandas())


def read_recording_rows(folder: Path, table: str, recording: str) -> pd.DataFrame:
    """Read one recording's rows, for a job that goes through the whole batch."""
    path = folder / f"{table}.parquet"
    if not path.is_file():
        return pd.DataFrame()
    rows, labels = _read_whole(path, path.stat().st_mtime_ns)
    own = np.flatnonzero(labels == recording)
    frame: pd.DataFrame = rows.slice(own[0] if len(own) else 0, len(own)).to_pandas()
    return frame


@lru_cache(maxsize=16)
def _read_whole(path: Path, _written: int) -> "tuple[pa.Table, pd.Categorical]":
    rows = pq.read_table(path)
    return rows.drop_columns(_RECORDING), rows[_RECORDING].dictionary_encode().to_pandas().array
