"""Text as users save it: any usual encoding, delimiter and decimal mark."""

import csv
import io
import json
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

from charset_normalizer import from_bytes

from eegcomplexity.core.errors import StudyError

_MISSING = {"", "n/a", "na", "nan", "#n/a", "null", "-", "–", "—", "?", ".", "n.a."}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_TO_ASCII = str.maketrans("−－．０１２３４５６７８９", "--.0123456789")
_INVISIBLE = re.compile("[\ufeff\u200b\x00\x1a]")
# A tie goes to the earlier one. Commas come last, as they may be decimal marks.
_DELIMITERS = ("\t", ";", "|", ",")
# A table has too few letters to tell one code page from another, so only these are tried, in this order.
_ENCODINGS = ["utf_32", "utf_16", "utf_8", "cp1252"]
_WIDE_ENCODINGS = ["utf_32", "utf_16", "utf_16_le", "utf_16_be"]
_N_INSPECTED_BYTES = 2**16


def encoding_of(data: bytes) -> str:
    """Detect UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Anything else counts as Windows-1252."""
    is_wide = data.count(0) > len(data) / 4
    match = from_bytes(
        data,
        cp_isolation=_WIDE_ENCODINGS if is_wide else _ENCODINGS,
        # Scores are made for prose, and can prefer "Â°" to "°". Only the byte order of wide text is left to them.
        threshold=math.inf,
        steps=1,
        chunk_size=512 if is_wide else 1,
        preemptive_behaviour=False,
    ).best()
    return match.encoding.replace("utf_8", "utf_8_sig") if match else "cp1252"


def decode(data: bytes) -> str:
    return data.decode(encoding_of(data), errors="replace")


def open_text(path: Path, opener: Callable[..., Any] = open) -> IO[str]:
    """Open a file that may be too large to read whole, in the encoding of its start. `opener` may be `gzip.open`."""
    with opener(path, "rb") as file:
        start = file.read(_N_INSPECTED_BYTES)
        is_cut = bool(file.read(1))
    # The cut must not fall within a character, in any of the encodings.
    while is_cut and not start[-1:].isascii():
        start = start[:-4]
    return io.TextIOWrapper(opener(path, "rb"), encoding_of(start), errors="replace")


def read_json_sidecar(path: Path) -> dict[str, Any]:
    """Read a BIDS JSON file."""
    try:
        description = json.loads(decode(path.read_bytes()))
    except OSError as error:
        raise StudyError(f"{path} cannot be read: {error.strerror}") from error
    except json.JSONDecodeError as error:
        raise StudyError(f"{path}: {error}") from error
    if not isinstance(description, dict):
        raise StudyError(f"{path} is not a JSON object")
    return description


def delimiter_of(lines: Sequence[str]) -> str | None:
    """Find the delimiter that splits most lines into the same number of cells."""
    n_lines = {}
    for delimiter in _DELIMITERS:
        rows = csv.reader(lines, delimiter=delimiter)
        lines_by_width = Counter(len(row) for row in rows if len(row) > 1)
        n_lines[delimiter] = max(lines_by_width.values(), default=0)
    return max(n_lines, key=lambda delimiter: n_lines[delimiter]) if any(n_lines.values()) else None


def tidy(cell: object) -> str:
    """Remove a cell's stray and invisible spaces, and put its accents in one form."""
    text = unicodedata.normalize("NFC", str(cell))
    return " ".join(_INVISIBLE.sub("", text).split())


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def to_number(cell: str) -> float | None:
    """Read the number in a cell, with either decimal mark, or return None if it holds anything else."""
    cell = cell.translate(_TO_ASCII)
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def count_filled(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if cell)
