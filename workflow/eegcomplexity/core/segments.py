"""Segments of a signal: arrays of shape (n, 2) whose rows are [start, stop) in samples."""

import numpy as np
from numpy.typing import ArrayLike

from eegcomplexity.core.arrays import Bools, Floats, Ints


def as_segments(pairs: ArrayLike) -> Ints:
    return np.asarray(pairs, dtype=np.int64).reshape(-1, 2)


def runs(mask: Bools) -> Ints:
    """Find the segments over which `mask` is true."""
    return as_segments(np.flatnonzero(np.diff(mask, prepend=False, append=False)))


def between(segments: Ints, n_samples: int) -> Ints:
    """Find what `segments` leave of a signal. They may overlap, and an empty one makes a cut."""
    order = np.lexsort((segments[:, 1], segments[:, 0]))
    # This runs hundreds of times for a recording, and `np.clip` and `np.append` would take most of its time.
    segments = np.minimum(np.maximum(segments[order], 0), n_samples)
    starts = np.concatenate([[0], np.maximum.accumulate(segments[:, 1])])
    stops = np.concatenate([segments[:, 0], [n_samples]])
    return as_segments(np.array([starts, stops]).T[stops > starts])


def lengths(segments: Ints) -> Ints:
    return segments[:, 1] - segments[:, 0]


def to_mask(segments: Ints, n_samples: int) -> Bools:
    mask = np.zeros(n_samples, dtype=bool)
    for start, stop in segments:
        mask[start:stop] = True
    return mask


def window_starts(segments: Ints, length: int, step: int) -> Ints:
    """Lay windows from the start of each segment, and give the starts of those that fit."""
    starts = [np.arange(start, stop - length + 1, step) for start, stop in segments]
    return np.concatenate([np.empty(0, dtype=np.int64), *starts])


def inside(segments: Ints, starts: Ints, length: int) -> Bools:
    """Tell whether each window lies wholly within one of the sorted, disjoint segments."""
    stops = np.append(-1, segments[:, 1])
    enclosing_stops = stops[np.searchsorted(segments[:, 0], starts, side="right")]
    return np.asarray(starts + length <= enclosing_stops)


def tie_proportion(samples: Floats, segments: Ints) -> float:
    """Compute the proportion of consecutive samples that are equal, within the segments."""
    n_ties = sum(int(np.count_nonzero(np.diff(samples[start:stop]) == 0)) for start, stop in segments)
    return n_ties / max(1, int(lengths(segments).sum()) - len(segments))
