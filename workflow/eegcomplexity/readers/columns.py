"""A file's matrix before it is a recording, and what its columns' names and cells mean."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from eegcomplexity.core.names import loose_key
from eegcomplexity.readers.source import StoredArray

_TIME_NAME = re.compile(r"(time(stamp)?s?|t|seconds?|samples?|index)(s|sec|ms|us|index)?|")
_MARKER_NAME = re.compile(
    r"(eeg)?(marker|event|trigger|annotation|comment|element)s?(\d*|channel|hardware|valueint|code|id)"
)


@dataclass
class Mark:
    """A label on the samples from `start` up to `stop`."""

    start: int
    stop: int
    label: str


@dataclass(frozen=True)
class Matrix:
    """`values` has a row for each column of the recording, whichever way the file stores them.

    `labels` is empty if the file names none. `clock_rows` held clock times, and now hold seconds. `text_rows` held
    text, which is now in `marks`. `preamble` is the comment above a table. `sfreq` is the rate that the file states.

    A recognised export also has `kinds`, which gives each row a channel type or "time", and may have the rest.
    """

    values: StoredArray
    labels: list[str] = field(default_factory=list)
    clock_rows: list[int] = field(default_factory=list)
    text_rows: list[int] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    preamble: str = ""
    sfreq: float | None = None
    notes: list[str] = field(default_factory=list)
    kinds: list[str] = field(default_factory=list)
    eeg_unit: str = ""
    time_row: int | None = None
    counter_row: int | None = None
    device_rates: tuple[float, ...] = ()

    def rows_of(self, kind: str) -> list[int]:
        return [row for row, own_kind in enumerate(self.kinds) if own_kind == kind]


def is_time_name(label: str) -> bool:
    """Tell whether a label names a time or an index. An empty one does: it heads the row numbers."""
    return bool(_TIME_NAME.fullmatch(loose_key(label)))


def is_marker_name(label: str) -> bool:
    return bool(_MARKER_NAME.fullmatch(loose_key(label)))


def is_unix_time(column: StoredArray) -> bool:
    """Tell whether a column holds seconds or milliseconds since 1970."""
    first, last = float(column[0]), float(column[-1])
    is_in_range = any(9e8 < first / ticks_per_s < last / ticks_per_s < 4e9 for ticks_per_s in (1, 1e3))
    return is_in_range and bool(np.mean(column[1:] >= column[:-1]) > 0.9)


def mark_codes(codes: StoredArray) -> list[Mark]:
    """Mark each run of one code other than 0."""
    codes = np.nan_to_num(np.asarray(codes, float))
    edges = [0, *(np.flatnonzero(np.diff(codes)) + 1).tolist(), len(codes)]
    # A code as large as this is a time stamp.
    runs = [(start, stop) for start, stop in pairwise(edges) if 0 < abs(codes[start]) < 1e7]
    return [Mark(start, stop, f"{codes[start]:.10g}") for start, stop in runs]
