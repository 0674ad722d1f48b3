"""Ordinal patterns (Bandt and Pompe 2002), counted within spans of a signal."""

import math

import numpy as np

from eegcomplexity.errors import DataError
from eegcomplexity.numerics.arrays import Floats, Ints
from eegcomplexity.numerics.compiled import kernel

DIMENSIONS = range(3, 8)
WINDOWS_PER_PATTERN = 5
_BLOCK = 2048


def pattern_counts(signal: Floats, spans: Ints, dimension: int, delay: int) -> Ints:
    """How often each of the D! patterns occurs. Of two equal samples the earlier ranks lower."""
    if dimension not in DIMENSIONS:
        raise DataError(f"the dimension must be from 3 to 7, not {dimension}")
    if delay < 1 or delay != int(delay):
        raise DataError(f"the delay must be a whole number of samples from 1 up, not {delay}")
    counts = np.zeros(math.factorial(int(dimension)), dtype=np.int64)
    _count(np.ascontiguousarray(signal), spans.clip(0, len(signal)), int(dimension), int(delay), counts)
    needed = WINDOWS_PER_PATTERN * len(counts)
    if counts.sum() < needed:
        raise DataError(f"too short for dimension {dimension}: {counts.sum()} windows, {needed} needed")
    return counts


@kernel
def _count(signal: Floats, spans: Ints, dimension: int, delay: int, counts: Ints) -> None:
    """Number each window by its Lehmer code, one comparison at a time over a block of windows."""
    codes = np.empty(_BLOCK, np.uint32)
    for span in range(len(spans)):
        end = spans[span, 1] - (dimension - 1) * delay
        for first in range(spans[span, 0], end, _BLOCK):
            n = min(_BLOCK, end - first)
            codes[:] = 0
            place = 1
            for i in range(dimension - 2, -1, -1):
                earlier = signal[first + i * delay :]
                for j in range(i + 1, dimension):
                    later = signal[first + j * delay :]
                    for t in range(n):
                        codes[t] += place if later[t] < earlier[t] else 0
                place *= dimension - i
            for t in range(n):
                counts[codes[t]] += 1
