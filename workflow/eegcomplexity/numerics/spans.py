"""Spans of samples: arrays of shape (n, 2) whose rows are [start, stop)."""

import numpy as np
from numpy.typing import ArrayLike

from eegcomplexity.numerics.arrays import Bools, Ints


def as_spans(pairs: ArrayLike) -> Ints:
    return np.asarray(pairs, dtype=np.int64).reshape(-1, 2)


def runs(mask: Bools) -> Ints:
    """The spans over which `mask` is true."""
    return as_spans(np.flatnonzero(np.diff(mask, prepend=False, append=False)))


def between(spans: Ints, n_samples: int) -> Ints:
    """What `spans` leave of a signal. They may overlap, and an empty one makes a cut."""
    spans = np.clip(spans[np.lexsort((spans[:, 1], spans[:, 0]))], 0, n_samples)
    starts = np.append(0, np.maximum.accumulate(spans[:, 1]))
    stops = np.append(spans[:, 0], n_samples)
    return as_spans(np.column_stack([starts, stops])[stops > starts])


def lengths(spans: Ints) -> Ints:
    return spans[:, 1] - spans[:, 0]


def to_mask(spans: Ints, n_samples: int) -> Bools:
    mask = np.zeros(n_samples, dtype=bool)
    for start, stop in spans:
        mask[start:stop] = True
    return mask


def window_starts(spans: Ints, length: int, step: int) -> Ints:
    """Starts of the windows that fit when they are laid from the start of each span."""
    starts = [np.arange(start, stop - length + 1, step) for start, stop in spans]
    return np.concatenate([np.empty(0, dtype=np.int64), *starts])


def inside(spans: Ints, starts: Ints, length: int) -> Bools:
    """Whether each window lies wholly within one of the sorted, disjoint spans."""
    stops = np.append(-1, spans[:, 1])
    return np.asarray(starts + length <= stops[np.searchsorted(spans[:, 0], starts, side="right")])
