"""Result tables on disk: sorted TSV or Parquet, each with a JSON sidecar."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from eegcomplexity.study.names import IDENTITY, MISSING
from eegcomplexity.tables.parts import whole_file, write_json
from eegcomplexity.tables.schema import Column, tables

Frames = dict[str, pd.DataFrame]

_ARROW_TYPES = {"text": pa.string(), "flag": pa.bool_(), "count": pa.int64(), "number": pa.float64()}
_PANDAS_TYPES = {"text": "str", "flag": "boolean", "count": "Int64", "number": "float64"}
# A spreadsheet would run text that starts so as a formula, unless an apostrophe precedes it.
_FORMULA = "'*[=+@-]"


def conform(name: str, frame: pd.DataFrame, extra: Mapping[str, Column] | None = None) -> pd.DataFrame:
    """The frame with exactly the declared columns and types, sorted."""
    table = tables()[name]
    columns = table.columns | dict(extra or {})
    if undeclared := set(frame.columns) - columns.keys():
        raise KeyError(f"{name} has undeclared columns: {sorted(undeclared)}")
    frame = frame.reindex(columns=list(columns))
    frame = frame.astype({key: _PANDAS_TYPES[column.kind] for key, column in columns.items()})
    for key, column in columns.items():
        if column.kind == "text":
            frame[key] = frame[key].mask(frame[key] == "")
    return frame.sort_values(table.key, kind="stable", ignore_index=True)


def write_table(
    path: Path | str,
    name: str,
    frames: pd.DataFrame | Iterable[pd.DataFrame],
    extra: Mapping[str, Column] | None = None,
) -> None:
    """Several frames must come in order. They are written in turn, so they need not fit in memory."""
    path, columns = Path(path), tables()[name].columns | dict(extra or {})
    pieces = (conform(name, frame, extra) for frame in ([frames] if isinstance(frames, pd.DataFrame) else frames))
    with whole_file(path) as partial:
        (_write_parquet if path.suffix == ".parquet" else _write_tsv)(partial, pieces, columns)
    sidecar = {
        key: {"Description": c.meaning, "Units": c.unit or MISSING, "Type": c.kind} for key, c in columns.items()
    }
    write_json(path.with_suffix(".json"), sidecar)


def read_table(path: Path | str, **where: Any) -> pd.DataFrame:
    """The rows whose columns have the given values. A missing label of a recording stays `n/a`."""
    path = Path(path)
    if path.suffix == ".parquet":
        return pd.read_parquet(path, filters=[(key, "==", value) for key, value in where.items()] or None)
    kinds = _kinds(path)
    types = {key: "float64" if kind == "count" else _PANDAS_TYPES[kind] for key, kind in kinds.items()}
    missing = {key: [] if key in IDENTITY else [MISSING] for key in kinds}
    frame = pd.read_csv(
        path, sep="\t", header=0, names=list(kinds), dtype=types, keep_default_na=False, na_values=missing
    )
    for key in (key for key, kind in kinds.items() if kind == "text"):
        frame[key] = frame[key].str.replace(f"^'({_FORMULA})", r"\1", regex=True)
    for key, value in where.items():
        frame = frame[frame[key] == value]
    return frame


def read_tables(paths: Mapping[str, Any]) -> Frames:
    """Those of a job's named inputs that are result tables."""
    return {name: read_table(path) for name, path in paths.items() if name in tables()}


def write_tables(paths: Mapping[str, Any], frames: Frames) -> None:
    for name, frame in frames.items():
        write_table(paths[name], name, frame)


def _kinds(path: Path) -> dict[str, str]:
    """Each column's type, from the sidecar, or for a table copied without it from the declaration."""
    if (sidecar := path.with_suffix(".json")).is_file():
        return {key: column["Type"] for key, column in json.loads(sidecar.read_bytes()).items()}
    declared = tables()[path.stem].columns
    found = pd.read_csv(path, sep="\t", keep_default_na=False, na_values=MISSING)
    guessed = {key: "number" if pd.api.types.is_numeric_dtype(values) else "text" for key, values in found.items()}
    return {key: declared[key].kind if key in declared else kind for key, kind in guessed.items()}


def _write_parquet(path: Path, pieces: Iterable[pd.DataFrame], columns: Mapping[str, Column]) -> None:
    schema = pa.schema({key: _ARROW_TYPES[column.kind] for key, column in columns.items()})
    with pq.ParquetWriter(path, schema, compression="zstd") as writer:
        for frame in pieces:
            writer.write_table(pa.Table.from_pandas(frame, schema, preserve_index=False).replace_schema_metadata())


def _write_tsv(path: Path, pieces: Iterable[pd.DataFrame], columns: Mapping[str, Column]) -> None:
    options = {"sep": "\t", "index": False, "na_rep": MISSING, "float_format": "%.12g", "lineterminator": "\n"}
    with path.open("w", encoding="utf-8", newline="") as file:
        pd.DataFrame(columns=_defused(pd.Series(list(columns)))).to_csv(file, **options)
        for frame in pieces:
            for key, column in columns.items():
                if column.kind == "text":
                    frame[key] = _defused(frame[key])
                elif column.kind == "flag":
                    frame[key] = frame[key].map({True: "true", False: "false"})
            frame.to_csv(file, header=False, **options)


def _defused(texts: "pd.Series[str]") -> "pd.Series[str]":
    risky = texts.str.contains(f"^{_FORMULA}", na=False) & ~texts.str.fullmatch(r"[+-][\d.]+", na=False)
    return texts.mask(risky, "'" + texts)
