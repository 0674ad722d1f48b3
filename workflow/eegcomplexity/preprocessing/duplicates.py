"""Finding the same EEG under two names, from the recordings' fingerprints.

A fingerprint is the moments at which a recording's power peaks, about one a second. It does not depend on the
channels' names, order, unit or polarity, on the sampling rate, or on where a copy starts.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import IDENTITY, describe_recording
from eegcomplexity.core.signal import EVERY_CHANNEL, Signal
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.numerics.fourier import fast_length
from eegcomplexity.preprocessing.cohort import FilterOutcome, read_outcomes
from eegcomplexity.tables.batch_tables import read_recording_rows

# A batch's table of peaks. It is not among the results.
FINGERPRINT_TABLE = "fingerprint"

# Above most of a blink, and below any usual low-pass.
_BAND_HZ = (4.0, 24.0)
_POWER_SFREQ = 50.0
_SMOOTHING_SD_S = 0.08
# A peak is the highest value within this time on each side.
_PEAK_REACH_S = 0.26
# In log power. Rounding errors make lesser peaks where a recording is flat.
_MIN_PROMINENCE = 0.02
# Of a channel's median power, so that the logarithm of a flat segment is finite.
_POWER_FLOOR = 0.01
# The samples under these masks were not filtered, and may be anything.
_KINDS_WITHOUT_SIGNAL = ("flat", "missing")

# A phrase is this many consecutive intervals between peaks.
_PHRASE_LENGTH = 6
# Only so many of a recording's phrases are indexed, so that the index stays small however long the recordings are.
_MAX_INDEXED_PHRASES = 64
_MAX_HITS_PER_PHRASE = 8
_TOLERANCE_S = 0.015
# Of the shorter recording. Consecutive segments of one file may overlap a little.
_MIN_OVERLAP = 0.5
_MIN_SHARED_PEAKS = 10
_MIN_SHARED_PROPORTION = 0.5
# A stimulus can put peaks at the same times in two recordings, but not at the same heights.
_MIN_HEIGHT_CORRELATION = 0.9


@dataclass(frozen=True)
class Fingerprint:
    """Each peak's time, and its height as the channels' mean log power."""

    times_s: Floats
    heights: Floats


def take_fingerprint(signal: Signal) -> Fingerprint:
    """Find the peaks of the channels' mean log power. A recording too short or too slow for any has none."""
    log_power, sfreq = _mean_log_power(signal)
    reach = round(_PEAK_REACH_S * sfreq)
    if len(log_power) <= 2 * reach:
        return Fingerprint(np.empty(0), np.empty(0))
    windows = sliding_window_view(log_power, 2 * reach + 1)
    peaks = np.flatnonzero((windows.argmax(axis=1) == reach) & (np.ptp(windows, axis=1) > _MIN_PROMINENCE)) + reach

    # A parabola through three samples places a peak between them.
    before, heights, after = log_power[peaks - 1], log_power[peaks], log_power[peaks + 1]
    shifts = (before - after) / (2 * (before - 2 * heights + after))
    return Fingerprint((peaks + shifts) / sfreq, heights)


def find_duplicates(fingerprints: Mapping[str, Fingerprint]) -> dict[str, str]:
    """Map each recording that repeats an earlier one to the name of the earliest that it repeats."""
    names = [name for name, fingerprint in fingerprints.items() if len(fingerprint.times_s) >= _MIN_SHARED_PEAKS]
    comparable = [fingerprints[name] for name in names]
    originals: dict[str, str] = {}
    for (later, earlier), offsets_s in sorted(_find_candidates(comparable).items()):
        if names[later] in originals:
            continue
        if any(_is_same_eeg(comparable[earlier], comparable[later], offset_s) for offset_s in offsets_s):
            originals[names[later]] = names[earlier]
    return originals


def find_cohort_duplicates(folders: Iterable[Path | str], outcomes: Mapping[str, FilterOutcome]) -> dict[str, str]:
    """Map each usable recording that repeats an earlier one to that one's description. `outcomes` sets the order."""
    fingerprints = {}
    for folder in folders:
        for name in read_outcomes(folder):
            if len(peaks := read_recording_rows(Path(folder), FINGERPRINT_TABLE, name)):
                fingerprints[name] = Fingerprint(peaks["time_s"].to_numpy(), peaks["height"].to_numpy())
    originals = find_duplicates({name: fingerprints[name] for name in outcomes if name in fingerprints})
    return {copy: describe_recording(outcomes[original].identity) for copy, original in originals.items()}


def note_duplicates(
    quality: pd.DataFrame, duplicates: Mapping[str, str], outcomes: Mapping[str, FilterOutcome]
) -> pd.DataFrame:
    """Fill in `duplicate_of` in rows of the quality table."""
    originals = {tuple(outcomes[copy].identity[key] for key in IDENTITY): first for copy, first in duplicates.items()}
    rows = quality[list(IDENTITY)].itertuples(index=False, name=None)
    return quality.assign(duplicate_of=[originals.get(labels, "") for labels in rows])


def warn_of_duplicates(duplicates: Mapping[str, str], outcomes: Mapping[str, FilterOutcome]) -> list[StudyWarning]:
    if not duplicates:
        return []
    pairs = [f"({describe_recording(outcomes[copy].identity)}) repeats ({first})" for copy, first in duplicates.items()]
    text = f"The same EEG is in the study more than once, and every copy is counted: {listing(pairs)}."
    return [StudyWarning(text, "ignore_files", Severity.SERIOUS, "duplicate_of in tables/quality.tsv names them all.")]


def _mean_log_power(signal: Signal) -> tuple[Floats, float]:
    """Compute the channels' mean log power in the band over time, and its sampling rate."""
    n_samples = signal.masks.n_samples
    n_fft = fast_length(n_samples + math.ceil(signal.sfreq))
    padded_s = n_fft / signal.sfreq
    n_power = fast_length(math.ceil(padded_s * _POWER_SFREQ))
    sfreq = n_power / padded_s

    low_hz, high_hz = _BAND_HZ
    bins = np.arange(math.ceil(low_hz * padded_s), min(math.floor(high_hz * padded_s), n_fft // 2))
    band_weights = np.sin(np.pi * (bins / padded_s - low_hz) / (high_hz - low_hz)) ** 2
    half_width = round(4 * _SMOOTHING_SD_S * sfreq)
    gaussian = np.exp(-0.5 * (np.arange(-half_width, half_width + 1) / (_SMOOTHING_SD_S * sfreq)) ** 2)

    total = np.zeros(int(n_samples / signal.sfreq * sfreq))
    if not len(bins) or not len(total):
        return total, sfreq
    for name, volts in zip(signal.names, signal.volts, strict=True):
        samples = volts.copy()
        for (kind, channel), segments in signal.masks.segments.items():
            if kind in _KINDS_WITHOUT_SIGNAL and channel in (EVERY_CHANNEL, name):
                for start, stop in segments:
                    samples[start:stop] = 0
        # The band's bins alone give its analytic signal, shifted in frequency and at the lower rate.
        analytic = scipy.fft.ifft(scipy.fft.rfft(samples, n_fft)[bins] * band_weights, n_power)
        power = np.convolve(np.abs(analytic) ** 2, gaussian, mode="same")[: len(total)]
        total += np.log(power + _POWER_FLOOR * np.median(power) + np.finfo(float).tiny)
    return total / len(signal.names), sfreq


def _find_candidates(fingerprints: Sequence[Fingerprint]) -> dict[tuple[int, int], set[float]]:
    """Find the (later, earlier) pairs that share a phrase, with the times to add to the later to align them."""
    if len(fingerprints) < 2:
        return {}
    phrases = [sliding_window_view(np.diff(fingerprint.times_s), _PHRASE_LENGTH) for fingerprint in fingerprints]
    indexed: list[Floats] = []
    owners: list[int] = []
    starts_s: list[float] = []
    for number, fingerprint in enumerate(fingerprints):
        n_phrases = len(phrases[number])
        chosen = np.linspace(0, n_phrases - 1, min(n_phrases, _MAX_INDEXED_PHRASES)).astype(int)
        indexed.append(phrases[number][chosen])
        owners += [number] * len(chosen)
        starts_s += fingerprint.times_s[chosen].tolist()
    index = scipy.spatial.KDTree(np.vstack(indexed))

    candidates: dict[tuple[int, int], set[float]] = {}
    for number, fingerprint in enumerate(fingerprints):
        gaps_s, hits = index.query(phrases[number], k=_MAX_HITS_PER_PHRASE, p=np.inf, distance_upper_bound=_TOLERANCE_S)
        for phrase, rank in np.argwhere(np.isfinite(gaps_s)):
            hit = np.asarray(hits)[phrase, rank]
            other = owners[hit]
            offset_s = round(float(starts_s[hit] - fingerprint.times_s[phrase]), 3)
            if other < number:
                candidates.setdefault((number, other), set()).add(offset_s)
            elif other > number:
                candidates.setdefault((other, number), set()).add(-offset_s)
    return candidates


def _is_same_eeg(first: Fingerprint, second: Fingerprint, offset_s: float) -> bool:
    """Tell whether two aligned recordings overlap enough, and have the same peaks where they do."""
    first_s, second_s = first.times_s, second.times_s + offset_s
    start_s = max(first_s[0], second_s[0]) - _TOLERANCE_S
    stop_s = min(first_s[-1], second_s[-1]) + _TOLERANCE_S
    if stop_s - start_s < _MIN_OVERLAP * min(np.ptp(first_s), np.ptp(second_s)):
        return False

    partners = np.minimum(np.searchsorted(first_s, second_s - _TOLERANCE_S), len(first_s) - 1)
    is_shared = np.abs(first_s[partners] - second_s) <= _TOLERANCE_S
    n_overlapping = max(((times_s >= start_s) & (times_s <= stop_s)).sum() for times_s in (first_s, second_s))
    if is_shared.sum() < max(_MIN_SHARED_PEAKS, _MIN_SHARED_PROPORTION * n_overlapping):
        return False
    # Ranks, because a few outlying peaks can carry a correlation of the heights themselves.
    first_ranks = first.heights[partners[is_shared]].argsort().argsort()
    second_ranks = second.heights[is_shared].argsort().argsort()
    return bool(np.corrcoef(first_ranks, second_ranks)[0, 1] > _MIN_HEIGHT_CORRELATION)
