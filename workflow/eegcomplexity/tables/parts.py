"""One recording's share of the result tables, as plain columns.

Per-recording jobs keep to NumPy: importing pandas would add a third to their time.
"""

import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Row = Mapping[str, Any]
Rows = list[dict[str, Any]]
Columns = dict[str, NDArray[Any]]
Tables = dict[str, Columns]


def stack(blocks: Sequence[Row]) -> Columns:
    """Blocks of rows as columns. Within a block a scalar is repeated, and an absent value is missing."""
    sizes = [max((len(v) for v in block.values() if isinstance(v, np.ndarray | list)), default=1) for block in blocks]
    columns = {}
    for name in dict.fromkeys(name for block in blocks for name in block):
        example = np.asarray(next(block[name] for block in blocks if name in block))
        missing = "" if example.dtype.kind == "U" else math.nan
        pieces = [np.broadcast_to(block.get(name, missing), n) for block, n in zip(blocks, sizes, strict=True)]
        columns[name] = np.concatenate(pieces)
    return columns


def write_part(path: Path, identity: Mapping[str, str], tables: Tables) -> None:
    """Labels and counts are stored in few bytes, as they are repeated on every row of a curve."""
    arrays: dict[str, Any] = {"identity": np.array(json.dumps(identity))}
    for table, columns in tables.items():
        for name, values in columns.items():
            if values.dtype.kind == "U":
                arrays[f"{table}:{name}:labels"], codes = np.unique(values, return_inverse=True)
                values = codes
            if values.dtype.kind == "i" and len(values) and values.min() >= 0:
                values = values.astype(np.min_scalar_type(values.max()))
            arrays[f"{table}:{name}"] = values
    with whole_file(path) as partial, partial.open("wb") as file:
        np.savez(file, **arrays)


def read_part(path: Path, table: str) -> tuple[dict[str, str], Columns]:
    with np.load(path) as arrays:
        columns = {
            key.partition(":")[2]: arrays[f"{key}:labels"][arrays[key]] if f"{key}:labels" in arrays else arrays[key]
            for key in arrays.files
            if key.startswith(f"{table}:") and key.count(":") == 1
        }
        widened = {name: v.astype(np.int64) if v.dtype.kind == "u" else v for name, v in columns.items()}
        return json.loads(str(arrays["identity"])), widened


def write_json(path: Path, content: object) -> None:
    with whole_file(path) as partial:
        partial.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def read_json(path: Path | str) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A place to write that becomes `path` at once, so a killed job leaves no half of a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".partial-{os.getpid()}-{path.name}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
