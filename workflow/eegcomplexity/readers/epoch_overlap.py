"""Laying epochs end to end so that a moment which several of them hold is there once."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.readers.source import Source, array_reader

# An overlap is looked for by this many steps from one sample to the next, so a shorter one is not found.
_OPENING_LENGTH = 8
# Removing a baseline in single precision moves a step by less than this proportion of the largest sample.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class JoinedEpochs:
    """`samples` is channels x time. The lists are in its samples.

    Epoch i's first sample is, or would be, at `origins[i]`. The part of it that is there is `spans[i]`.
    """

    samples: Floats
    origins: list[int]
    spans: list[tuple[int, int]]
    segment_starts: list[int]
    has_overlap: bool

    def replace_samples(self, source: Source, epochs_s: float) -> Source:
        """Put the joined samples in the place of the source's. `epochs_s` is the length of all the epochs."""
        sfreq = source.channels[0].sfreq
        duration_s = self.samples.shape[1] / sfreq
        if self.has_overlap:
            note = f"its epochs overlap: each moment was used once, {duration_s:g} s of {epochs_s:g} s"
            source = source.with_notes(note)
        source = replace(source, duration_s=duration_s, read=array_reader(self.samples))
        return source.cut_at(start / sfreq for start in self.segment_starts)


def join_epochs(epochs: Floats, stated_overlaps: Mapping[int, int]) -> JoinedEpochs:
    """Join epochs x channels x time. `stated_overlaps` gives the samples that an epoch shares with the one before.

    An epoch that provably continues the one before joins it with no discontinuity, on that one's baseline.
    """
    length = epochs.shape[2]
    repeats = _find_repeats(epochs)
    pieces = []
    origins = []
    spans = []
    segment_starts: list[int] = []
    n_joined = 0
    last_kept = -1
    baseline = np.zeros((epochs.shape[1], 1))
    for index, epoch in enumerate(epochs):
        n_repeated = max(repeats[index].values(), default=stated_overlaps.get(index, 0))
        continues = repeats[index].get(last_kept) == n_repeated
        origins.append(n_joined - n_repeated)
        start = max(origins[-1], segment_starts[-1]) if continues else n_joined
        spans.append((start, origins[-1] + length))
        if n_repeated == length:
            continue
        if continues:
            baseline = baseline + np.nan_to_num(epochs[last_kept, :, -1:] - epoch[:, n_repeated - 1 : n_repeated])
        else:
            baseline = np.zeros_like(baseline)
            segment_starts.append(n_joined)
        pieces.append(epoch[:, n_repeated:] + baseline)
        n_joined += length - n_repeated
        last_kept = index
    return JoinedEpochs(np.hstack(pieces), origins, spans, segment_starts, n_joined < len(epochs) * length)


def _find_repeats(epochs: Floats) -> list[dict[int, int]]:
    """For each epoch, find the others that end as it begins, and the number of samples that they share.

    Steps are compared, not samples, since each epoch may have had its own baseline removed.
    """
    n_epochs, _, length = epochs.shape
    repeats: list[dict[int, int]] = [{} for _ in range(n_epochs)]
    if length <= _OPENING_LENGTH:
        return repeats
    liveliest = np.argmax(np.median(np.abs(np.diff(np.nan_to_num(epochs[n_epochs // 2]))), axis=1))
    probe = np.nan_to_num(epochs[:, liveliest])
    tolerance = _ROUNDING * np.abs(probe).max()
    windows = np.lib.stride_tricks.sliding_window_view(np.diff(probe), _OPENING_LENGTH, axis=1)
    order = np.argsort(windows[:, :, 0], axis=None)
    first_steps = windows[:, :, 0].ravel()[order]

    for index, opening in enumerate(windows[:, 0]):
        if np.ptp(opening) <= 10 * tolerance:
            continue
        low, high = np.searchsorted(first_steps, [opening[0] - tolerance, opening[0] + tolerance])
        others, shifts = np.divmod(order[low : high + 1], windows.shape[1])
        matches = np.abs(windows[others, shifts] - opening).max(axis=1) <= tolerance
        for other, shift in zip(others[matches].tolist(), shifts[matches].tolist(), strict=True):
            is_earlier = other < index or (other > index and shift > 0)
            if is_earlier and _differ_by_a_constant(epochs[other, :, shift:], epochs[index, :, : length - shift]):
                repeats[index][other] = max(length - shift, repeats[index].get(other, 0))
    # Only in a signal that repeats itself exactly can every epoch follow another.
    return repeats if not all(repeats) else [{} for _ in repeats]


def _differ_by_a_constant(first: Floats, second: Floats) -> bool:
    first, second = np.nan_to_num(first), np.nan_to_num(second)
    largest = max(np.abs(first).max(), np.abs(second).max())
    return bool(np.ptp(first - second, axis=1).max() <= 10 * _ROUNDING * largest)
