"""The histogram bins that intervals are counted in."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eegcomplexity.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Bins:
    """`count` bins from 0 ms. A fit ignores those whose centre is within `left_out_ms`."""

    width_ms: float
    count: int
    left_out_ms: Sequence[float] | None = None

    @cached_property
    def centres_ms(self) -> Floats:
        return (np.arange(self.count, dtype=np.float64) + 0.5) * self.width_ms

    @cached_property
    def kept(self) -> Bools:
        """Whether each bin is fitted."""
        low_ms, high_ms = self.left_out_ms or (0, 0)
        return (self.centres_ms < low_ms) | (self.centres_ms > high_ms)

    def histogram(self, intervals_ms: Floats) -> Ints:
        """Count the intervals in each bin. Those beyond the last bin are not counted."""
        rows = np.zeros(len(intervals_ms), dtype=np.int64)
        return np.asarray(self.histograms(intervals_ms, rows, n_rows=1)[0])

    def histograms(self, intervals_ms: Floats, rows: Ints, n_rows: int) -> Ints:
        """Make a histogram per row. `rows` says which one each interval is counted in."""
        in_range = intervals_ms < self.count * self.width_ms
        bin_indices = (intervals_ms[in_range] // self.width_ms).astype(int)
        cells = rows[in_range] * self.count + bin_indices
        return np.bincount(cells, minlength=n_rows * self.count).reshape(n_rows, self.count)

    def density(self, counts: Ints) -> Floats:
        """Turn a histogram into a density per ms."""
        return np.asarray(counts / (max(1, counts.sum()) * self.width_ms))
