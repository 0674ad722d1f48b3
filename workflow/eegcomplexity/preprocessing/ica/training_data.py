"""The copy of a recording that ICA is fitted on: 1-100 Hz against the average, as ICLabel expects."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import mne
import numpy as np

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.channel_names import site_positions
from eegcomplexity.core.segments import as_segments, lengths, runs, to_mask
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.fourier import rate_ratio, resample
from eegcomplexity.preprocessing.clean_segments import clean_in_all
from eegcomplexity.preprocessing.filters import remove_line_noise

_HIGHPASS_HZ = 1.0
_LOWPASS_HZ = 100.0
# ICLabel fails below the first rate, and reads nothing that needs more than the second.
_MIN_SFREQ = 100
_MAX_SFREQ = 256
# A long recording is fitted on pieces that are spread evenly over it.
_MAX_FIT_S = 600
_MAX_PIECE_S = 30
_MIN_PIECE_S = 2
# The fitted channels' own masks may cost the others this proportion of the recording.
_MAX_LOST_PROPORTION = 0.1
# A 1 s epoch is gross if a channel's peak is this many times its usual one. Near the eyes, blinks must stay in.
_GROSS_PEAK_RATIO = 10
_GROSS_PEAK_RATIO_NEAR_EYES = 40
# From the row F7-F8 forwards, as a proportion of the head's radius.
_NEAR_EYES_FROM = 0.5


@dataclass(frozen=True)
class TrainingData:
    """`samples` has a row per channel, at `sfreq`. `segments` say where they came from, in the recording's samples."""

    samples: Floats
    sfreq: float
    segments: Ints


def drop_often_masked(channels: Sequence[str], masks: Masks) -> list[str]:
    """Leave out the most masked channels, until the masks of the rest cost little. A source needs all its channels."""
    n_clean_channels = np.zeros(masks.n_samples, dtype=np.int32)
    for name in channels:
        n_clean_channels += to_mask(masks.clean(name), masks.n_samples)
    n_available = np.count_nonzero(n_clean_channels > len(channels) / 2)

    kept = sorted(channels, key=lambda name: -lengths(masks.clean(name)).sum())
    while len(kept) > 1 and lengths(clean_in_all(masks, kept)).sum() < (1 - _MAX_LOST_PROPORTION) * n_available:
        kept.pop()
    return [name for name in channels if name in kept]


def prepare_training_data(eeg: Mapping[str, Floats], masks: Masks, sfreq: float, line_hz: float | None) -> TrainingData:
    """Filter the segments that all channels have clean, and join their 1 s epochs that hold no gross artifact."""
    fit_sfreq = min(max(round(sfreq), _MIN_SFREQ), _MAX_SFREQ)
    pieces = _choose_pieces(clean_in_all(masks, eeg), sfreq)
    if not len(pieces):
        return TrainingData(np.empty((len(eeg), 0)), fit_sfreq, pieces)

    epochs_by_piece = []
    for start, stop in pieces:
        filtered = _filter_piece([samples[start:stop] for samples in eeg.values()], sfreq, fit_sfreq, line_hz)
        n_epochs = filtered.shape[1] // fit_sfreq
        epochs_by_piece.append(filtered[:, : n_epochs * fit_sfreq].reshape(len(eeg), n_epochs, fit_sfreq))
    epochs = np.concatenate(epochs_by_piece, axis=1)
    is_kept = ~_find_gross_epochs(epochs, list(eeg))

    segments = []
    first_epochs = np.cumsum([piece.shape[1] for piece in epochs_by_piece])[:-1]
    for (start, stop), is_kept_in_piece in zip(pieces, np.split(is_kept, first_epochs), strict=True):
        segments.append(np.minimum(start + np.round(runs(is_kept_in_piece) * sfreq), stop))
    return TrainingData(epochs[:, is_kept].reshape(len(eeg), -1), fit_sfreq, as_segments(np.vstack(segments)))


def _choose_pieces(clean: Ints, sfreq: float) -> Ints:
    piece_length = math.ceil(_MAX_PIECE_S * sfreq)
    pairs = []
    for start, stop in clean:
        for piece_start in range(start, stop, piece_length):
            pairs.append((piece_start, min(piece_start + piece_length, stop)))
    pieces = as_segments(pairs)
    pieces = pieces[lengths(pieces) >= _MIN_PIECE_S * sfreq]
    total_s = lengths(pieces).sum() / sfreq
    if total_s <= _MAX_FIT_S:
        return pieces
    n_chosen = math.ceil(len(pieces) * _MAX_FIT_S / total_s)
    return as_segments(pieces[np.linspace(0, len(pieces) - 1, n_chosen).round().astype(int)])


def _filter_piece(channels: Sequence[Floats], sfreq: float, fit_sfreq: int, line_hz: float | None) -> Floats:
    ratio = rate_ratio(sfreq, fit_sfreq)
    rows = []
    for samples in channels:
        without_noise = remove_line_noise(samples, sfreq, line_hz) if line_hz else samples
        resampled = resample(without_noise - without_noise.mean(), ratio)
        # Upsampling stops at the last old sample, which would leave the last epoch short.
        rows.append(np.pad(resampled, (0, math.ceil(len(samples) * ratio) - len(resampled)), mode="edge"))
    lowpass_hz = _LOWPASS_HZ if fit_sfreq > 2 * _LOWPASS_HZ else None
    filtered = mne.filter.filter_data(np.array(rows), fit_sfreq, _HIGHPASS_HZ, lowpass_hz, verbose="error")
    return np.asarray(filtered - filtered.mean(axis=0))


def _find_gross_epochs(epochs: Floats, channels: Sequence[str]) -> Bools:
    peaks = np.abs(epochs).max(axis=2)
    usual_peaks = np.median(peaks, axis=1)
    # A channel close to the average is small, and any artifact elsewhere would stand out in it.
    usual_peaks = np.maximum(usual_peaks, np.median(usual_peaks))
    positions = site_positions()
    forwardness = np.array([positions[name][1] / np.linalg.norm(positions[name]) for name in channels])
    ratios = np.where(forwardness >= _NEAR_EYES_FROM, _GROSS_PEAK_RATIO_NEAR_EYES, _GROSS_PEAK_RATIO)
    return np.asarray((peaks > (ratios * usual_peaks)[:, None]).any(axis=0))
