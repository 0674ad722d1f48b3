"""Result tables on disk: sorted TSV or Parquet, each with a JSON sidecar."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from eegcomplexity.core.arrays import Ints
from eegcomplexity.core.files import atomic_write, read_json, write_json
from eegcomplexity.core.names import IDENTITY, MISSING
from eegcomplexity.tables.schema import Column, Table

_ARROW_TYPES = {"text": pa.string(), "flag": pa.bool_(), "count": pa.int64(), "number": pa.float64()}
_PANDAS_TYPES: dict[str, Any] = {"text": "str", "flag": "boolean", "count": "Int64", "number": "float64"}
_NULLABLE_TYPES = {pa.bool_(): pd.BooleanDtype(), pa.int64(): pd.Int64Dtype()}
_EMPTY_TEXT, _NO_TEXT = pa.array(["", None])
_ROWS_PER_GROUP = 200_000
# A spreadsheet would run text that starts so as a formula, unless an apostrophe precedes it.
_FORMULA = "'*[=+@-]"


class StoredTables(Mapping[str, pd.DataFrame]):
    """Tables by name, each read from its file when it is first asked for."""

    def __init__(self, paths: Mapping[str, str | Path]) -> None:
        self._paths = paths
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = self._read(name)
        return self._frames[name]

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)

    def _read(self, name: str) -> pd.DataFrame:
        return read_table(self._paths[name])


def with_columns(table: Table, columns: Mapping[str, Column]) -> Table:
    """Add the columns that only a study can know, such as those of its participants."""
    return replace(table, columns=table.columns | dict(columns))


def conform(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Convert the frame to exactly the table's columns and types, and sort it."""
    conformed: pd.DataFrame = _conform_in_arrow(table, frame).to_pandas(types_mapper=_NULLABLE_TYPES.get)
    return conformed


def _conform_in_arrow(table: Table, frame: pd.DataFrame) -> pa.Table:
    """Arrow does this several times as fast as pandas, for small tables and for large."""
    if undeclared := set(frame.columns) - table.columns.keys():
        raise KeyError(f"{table.name} has undeclared columns: {sorted(undeclared)}")
    given = {name: _convert_column(values, table.columns[str(name)].kind) for name, values in frame.items()}
    columns = {}
    for name, column in table.columns.items():
        columns[name] = given[name] if name in given else pa.nulls(len(frame), _ARROW_TYPES[column.kind])
    rows = pa.table(columns)
    ranks = _rank_varying([rows[name] for name in table.key]) if len(rows) > 1 else []
    return rows.take(np.lexsort(ranks[::-1])) if ranks else rows


def _convert_column(values: "pd.Series[Any]", kind: str) -> pa.Array:
    dtype = values.dtype.categories.dtype if isinstance(values.dtype, pd.CategoricalDtype) else values.dtype
    # Arrow takes no mixed objects, and spells numbers and flags in its own way.
    if not (isinstance(dtype, pd.StringDtype) if kind == "text" else dtype.kind in "biuf"):
        values = values.astype(_PANDAS_TYPES[kind])
    converted = pa.array(values.values, from_pandas=True)
    if converted.type != _ARROW_TYPES[kind]:
        converted = converted.cast(_ARROW_TYPES[kind], safe=kind != "number")
    if kind == "text" and pc.index(converted, _EMPTY_TEXT).as_py() >= 0:
        return pc.if_else(pc.equal(converted, _EMPTY_TEXT), _NO_TEXT, converted)
    return converted


def _rank_varying(columns: list[pa.ChunkedArray]) -> list[Ints]:
    """Rank the values of each column that varies, with missing ones last. Only the few distinct ones are compared."""
    ranks = []
    for column in columns:
        encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
        if len(encoded.dictionary) > 1:
            ranks.append(np.asarray(pc.rank(encoded.dictionary, tiebreaker="dense"))[np.asarray(encoded.indices)])
    return ranks


def write_table(
    path: Path | str, table: Table, frames: pd.DataFrame | Iterable[pd.DataFrame], single: Sequence[str] = ()
) -> None:
    """Write a table and its sidecar. Several frames must come in order, and need not fit in memory together.

    A Parquet file holds the columns in `single` in single precision.
    """
    path = Path(path)
    if isinstance(frames, pd.DataFrame):
        frames = [frames]
    with atomic_write(path) as partial:
        if path.suffix == ".parquet":
            _write_parquet(partial, frames, table, list(single))
        else:
            _write_tsv(partial, (conform(table, frame) for frame in frames), table.columns)
    sidecar = {}
    for name, column in table.columns.items():
        sidecar[name] = {"Description": column.meaning, "Units": column.unit or MISSING, "Type": column.kind}
    write_json(path.with_suffix(".json"), sidecar)


def read_table(path: Path | str, table: Table | None = None, /, **where: Any) -> pd.DataFrame:
    """Read the rows whose columns have the given values. A missing label of a recording stays `n/a`.

    The columns' types come from the sidecar, or for a table that was copied without it, from `table`.
    """
    path = Path(path)
    if path.suffix == ".parquet":
        filters = [(column, "==", value) for column, value in where.items()]
        return in_double_precision(pd.read_parquet(path, filters=filters or None))
    kinds = _column_kinds(path, table)
    types = {name: "float64" if kind == "count" else _PANDAS_TYPES[kind] for name, kind in kinds.items()}
    missing = {name: [] if name in IDENTITY else [MISSING] for name in kinds}
    frame = pd.read_csv(
        path, sep="\t", header=0, names=list(kinds), dtype=types, keep_default_na=False, na_values=missing
    )
    for name, kind in kinds.items():
        if kind == "text":
            frame[name] = frame[name].str.replace(f"^'({_FORMULA})", r"\1", regex=True)
    return select_rows(frame, **where)


def in_double_precision(frame: pd.DataFrame) -> pd.DataFrame:
    """Whatever was stored in single precision is still computed with in double."""
    single = frame.columns[frame.dtypes == "float32"]
    return frame.astype(dict.fromkeys(single, "float64")) if len(single) else frame


def select_rows(frame: pd.DataFrame, /, **where: Any) -> pd.DataFrame:
    """Select the rows whose columns have the given values."""
    for column, value in where.items():
        frame = frame[frame[column] == value]
    return frame


def _column_kinds(path: Path, table: Table | None) -> dict[str, str]:
    sidecar = path.with_suffix(".json")
    if table is None or sidecar.is_file():
        return {name: column["Type"] for name, column in read_json(sidecar).items()}
    frame = pd.read_csv(path, sep="\t", keep_default_na=False, na_values=[MISSING])
    guessed = {name: "number" if pd.api.types.is_numeric_dtype(frame[name]) else "text" for name in frame.columns}
    return {name: table.columns[name].kind if name in table.columns else kind for name, kind in guessed.items()}


def _write_parquet(path: Path, frames: Iterable[pd.DataFrame], table: Table, single: list[str]) -> None:
    """Write the frames so that the file's bytes do not depend on how the rows were divided between them."""
    types = {name: _ARROW_TYPES[column.kind] for name, column in table.columns.items()}
    schema = pa.schema(types | dict.fromkeys(single, pa.float32()))
    repeating = [name for name, column in table.columns.items() if name in table.key or column.kind != "number"]
    with pq.ParquetWriter(
        path, schema, compression="zstd", use_dictionary=repeating, use_byte_stream_split=single
    ) as writer:
        pending = schema.empty_table()
        for frame in frames:
            pending = pa.concat_tables([pending, _conform_in_arrow(table, frame).cast(schema)])
            while len(pending) >= _ROWS_PER_GROUP:
                writer.write_table(pending[:_ROWS_PER_GROUP].combine_chunks())
                pending = pending[_ROWS_PER_GROUP:]
        if len(pending):
            writer.write_table(pending.combine_chunks())


def _write_tsv(path: Path, frames: Iterable[pd.DataFrame], columns: Mapping[str, Column]) -> None:
    options: dict[str, Any] = {"sep": "\t", "index": False, "na_rep": MISSING, "lineterminator": "\n"}
    with path.open("w", encoding="utf-8", newline="") as file:
        pd.DataFrame(columns=_escape_formulas(pd.Series(list(columns)))).to_csv(file, **options)
        for frame in frames:
            for name, column in columns.items():
                if column.kind == "text":
                    frame[name] = _escape_formulas(frame[name])
                elif column.kind == "flag":
                    frame[name] = frame[name].map({True: "true", False: "false"})
                elif column.kind == "number":
                    # This takes a fifth of the time of pandas' own `float_format`.
                    frame[name] = [MISSING if math.isnan(value) else f"{value:.12g}" for value in frame[name].tolist()]
            frame.to_csv(file, header=False, **options)


def _escape_formulas(texts: "pd.Series[str]") -> "pd.Series[str]":
    looks_like_formula = texts.str.contains(f"^{_FORMULA}", na=False)
    if not looks_like_formula.any():
        return texts
    is_number = texts.str.fullmatch(r"[+-][\d.]+", na=False)
    return texts.mask(looks_like_formula & ~is_number, "'" + texts)
