"""Fitting a recording's independent components by extended infomax.

They are fitted on a copy of the recording at 1-100 Hz against the average, as ICLabel expects.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import mne
import numpy as np
from threadpoolctl import threadpool_limits

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.channel_names import are_sites, site_positions
from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ASLEEP
from eegcomplexity.core.segments import as_segments, inside, lengths, runs, to_mask
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.fourier import rate_ratio, resample
from eegcomplexity.preprocessing.blinks import MIN_BLINKS, find_blinks
from eegcomplexity.preprocessing.decomposition import CLASSES, Component, Decomposition
from eegcomplexity.preprocessing.filters import remove_line_noise
from eegcomplexity.preprocessing.iclabel import label_components
from eegcomplexity.preprocessing.raw_spectrum import compute_raw_spectrum
from eegcomplexity.preprocessing.screening import choose_line_hz, screen
from eegcomplexity.preprocessing.settings import ComponentFitSettings
from eegcomplexity.readers.load import LoadedRecording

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

MIN_CHANNELS_FOR_ICA = 10
_MIN_COMPONENTS = 8
_MAX_COMPONENTS = 64
_MIN_SECONDS = 20
# n components need this times n² seconds: 30 samples at 250 Hz for each weight.
_SECONDS_PER_WEIGHT = 0.12
# A principal component with less variance than this, of the median one's or of the largest's, is rounding error.
_MIN_VARIANCE_OF_MEDIAN = 1e-3
_MIN_VARIANCE_OF_LARGEST = 1e-7
_MAX_ITERATIONS = 500
# The network computes in single precision.
_PROBABILITY_DECIMALS = 3
# During blinks, a blink component has this many times its other power, and this proportion of all that is added.
_MIN_BLINK_POWER_RATIO = 5
_MIN_BLINK_PROPORTION = 0.05
# One that ICLabel calls brain must hold more: a lesser share is often EEG that a movement disturbed.
_MIN_BLINK_PROPORTION_OF_BRAIN = 0.2


@dataclass(frozen=True)
class TrainingData:
    """`samples` has a row per channel, at `sfreq`. `segments` say where they came from, in the recording's samples."""

    samples: Floats
    sfreq: float
    segments: Ints


def fit_recording(load: Callable[..., LoadedRecording], settings: ComponentFitSettings) -> Decomposition:
    """Fit a recording's components. `load` is `load_files` or `load_raw`, bound to the recording."""
    recording = load(settings)
    if recording.intracranial:
        return _without_ica("the recording is intracranial")
    if not are_sites(recording.eeg):
        return _without_ica("the channels' positions are unknown")
    bad_channels = screen(recording, settings.preprocess, old_reference=None)
    good_channels = [name for name in recording.eeg if name not in bad_channels]
    positions = site_positions()
    channels = drop_often_masked([name for name in good_channels if name in positions], recording.masks)
    if len(channels) < MIN_CHANNELS_FOR_ICA:
        return _without_ica(
            f"it needs {MIN_CHANNELS_FOR_ICA} good channels with a known position, and has {len(channels)}"
        )

    eeg = {name: recording.eeg[name] for name in channels}
    spectrum = compute_raw_spectrum(eeg, recording.masks, recording.sfreq)
    line_hz = choose_line_hz(spectrum, recording.line_hz, settings.preprocess)
    training = prepare_training_data(eeg, recording.masks, recording.sfreq, line_hz)
    seconds = training.samples.shape[1] / training.sfreq
    if seconds < _MIN_SECONDS:
        return _without_ica(f"it needs {_MIN_SECONDS} s that are clean in all channels, and has {seconds:g} s")
    rank = estimate_rank(training.samples)
    if rank < _MIN_COMPONENTS:
        return _without_ica(f"it needs {_MIN_COMPONENTS} independent signals, and the channels hold {rank}")

    notes = []
    if left_out := [name for name in good_channels if name not in channels]:
        notes.append(f"ICA was fitted without {listing(left_out)}: no known position, or often masked")
    n_supported = math.floor(math.sqrt(seconds / _SECONDS_PER_WEIGHT))
    n_components = min(rank, n_supported, _MAX_COMPONENTS)
    if n_components < len(channels) - 1:
        if n_components == rank:
            cause = "the channels hold no more independent signals"
        elif n_components == _MAX_COMPONENTS:
            cause = "that is the most it fits"
        else:
            cause = f"{seconds:g} s of clean signal support no more"
        notes.append(f"ICA was reduced to {n_components} components: {cause}")

    in_blink = _mark_blinks(recording, good_channels, training)
    components, converged = _decompose(training, channels, in_blink, n_components, settings)
    if not converged:
        notes.append(f"ICA did not converge in {_MAX_ITERATIONS} iterations")
    return Decomposition(notes, channels, training.segments.tolist(), components)


def _without_ica(cause: str) -> Decomposition:
    return Decomposition(notes=[f"ICA was not fitted: {cause}"])


def estimate_rank(samples: Floats) -> int:
    """Count the rows' independent signals. An average reference, a copied channel or an earlier ICA lowers that."""
    variances = np.linalg.eigvalsh(np.cov(samples))
    floor = max(_MIN_VARIANCE_OF_MEDIAN * np.median(variances), _MIN_VARIANCE_OF_LARGEST * variances.max())
    return int(np.count_nonzero(variances > floor))


def _decompose(
    training: TrainingData, channels: list[str], in_blink: Bools, n_components: int, settings: ComponentFitSettings
) -> tuple[list[Component], bool]:
    """Fit and label the components. Return them by falling variance, and whether the fit converged."""
    # `init` imports this module, and should not wait for the compiler.
    from eegcomplexity.preprocessing.infomax import fit_infomax

    sites = site_positions()
    positions = np.array([sites[name] for name in channels])
    precision = settings.preprocess.ica_precision
    # The unit decides the rounding, which the fit magnifies.
    volts = training.samples * 1e-6
    # Threads in BLAS would make the rounding depend on their number.
    with threadpool_limits(1):
        unmixing, converged = fit_infomax(volts, n_components, settings.seed, _MAX_ITERATIONS, precision)
        patterns = np.asarray(np.linalg.pinv(unmixing).T, dtype=np.float64)
        unmixing -= unmixing.mean(axis=1, keepdims=True)
        sources = unmixing @ training.samples
        probabilities = label_components(sources, round(training.sfreq), patterns, positions)
    variances = sources.var(axis=1) * (patterns**2).sum(axis=1)
    total_variance = training.samples.var(axis=1).sum()
    peaks_near_eyes = _is_near_eyes(channels)[np.abs(patterns).argmax(axis=1)]
    is_brain = probabilities.argmax(axis=1) == CLASSES.index("brain")
    needed = np.where(is_brain, _MIN_BLINK_PROPORTION_OF_BRAIN, _MIN_BLINK_PROPORTION)
    carries_blinks = peaks_near_eyes & _follow_blinks(sources, patterns, in_blink, needed)

    components = []
    for row in np.argsort(-variances, kind="stable"):
        largest_weight = patterns[row, np.abs(patterns[row]).argmax()]
        components.append(
            Component(
                unmixing=(unmixing[row] * largest_weight).tolist(),
                pattern=(patterns[row] / largest_weight).tolist(),
                probabilities=[round(float(value), _PROBABILITY_DECIMALS) for value in probabilities[row]],
                variance_explained=float(variances[row] / total_variance),
                carries_blinks=bool(carries_blinks[row]),
            )
        )
    return components, converged


def _mark_blinks(recording: LoadedRecording, channels: Sequence[str], training: TrainingData) -> Bools:
    """Mark the training samples that lie in a blink, if there are enough blinks to know a component by."""
    eeg, masks = {name: recording.eeg[name] for name in channels}, recording.masks_outside(ASLEEP)
    blinks = find_blinks(eeg, masks, recording.sfreq, calibrated=recording.calibrated, intracranial=False)
    n_samples = training.samples.shape[1]
    if blinks is None or np.count_nonzero(inside(training.segments, blinks[:, 0], 1)) < MIN_BLINKS:
        return np.zeros(n_samples, dtype=bool)
    in_blink = to_mask(blinks, masks.n_samples)[to_mask(training.segments, masks.n_samples)]
    return np.asarray(in_blink[np.arange(n_samples) * len(in_blink) // n_samples])


def _follow_blinks(sources: Floats, patterns: Floats, in_blink: Bools, min_proportions: Floats) -> Bools:
    """Tell which sources follow the blinks. Unlike ICLabel, this needs neither a dense cap nor a wide band."""
    if not in_blink.any():
        return np.zeros(len(sources), dtype=bool)
    during, between = (np.mean(sources[:, chosen] ** 2, axis=1) for chosen in (in_blink, ~in_blink))
    added = np.maximum(during - between, 0) * (patterns**2).sum(axis=1)
    return np.asarray((during >= _MIN_BLINK_POWER_RATIO * between) & (added >= min_proportions * added.sum()))


def _is_near_eyes(channels: Sequence[str]) -> Bools:
    positions = site_positions()
    return np.array([positions[name][1] / np.linalg.norm(positions[name]) >= _NEAR_EYES_FROM for name in channels])


def drop_often_masked(channels: Sequence[str], masks: Masks) -> list[str]:
    """Leave out the most masked channels, until the masks of the rest cost little. A source needs all its channels."""
    n_available = np.count_nonzero(masks.count_clean(channels) > len(channels) / 2)
    kept = sorted(channels, key=lambda name: -lengths(masks.clean(name)).sum())
    while len(kept) > 1 and lengths(masks.clean(*kept)).sum() < (1 - _MAX_LOST_PROPORTION) * n_available:
        kept.pop()
    return [name for name in channels if name in kept]


def prepare_training_data(eeg: Mapping[str, Floats], masks: Masks, sfreq: float, line_hz: float | None) -> TrainingData:
    """Filter the segments that all channels have clean, and join their 1 s epochs that hold no gross artifact."""
    fit_sfreq = min(max(round(sfreq), _MIN_SFREQ), _MAX_SFREQ)
    pieces = _choose_pieces(masks.clean(*eeg), sfreq)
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
    length = math.ceil(_MAX_PIECE_S * sfreq)
    pieces = as_segments([(at, min(at + length, stop)) for start, stop in clean for at in range(start, stop, length)])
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
    ratios = np.where(_is_near_eyes(channels), _GROSS_PEAK_RATIO_NEAR_EYES, _GROSS_PEAK_RATIO)
    return np.asarray((peaks > (ratios * usual_peaks)[:, None]).any(axis=0))
