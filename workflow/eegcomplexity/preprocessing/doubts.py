"""Signs that a signal is not resting EEG, or is too coarsely stored to be measured. They are reported, not removed."""

from collections.abc import Iterator, Mapping

import numpy as np

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import listing
from eegcomplexity.core.segments import to_mask, window_starts
from eegcomplexity.readers.load import LoadedRecording
from eegcomplexity.readers.units import typical_sd

UNRELATED = "unrelated to every other channel, as an unplugged electrode is"
_MAX_EPOCHS = 60
# Bins of 1 Hz, above drift and below line noise.
_COMPARED_BINS = slice(2, 31)
# A channel's highest correlation with another. On the scalp, that of the median channel is usually 0.8 or more.
_UNRELATED_BELOW = 0.2
_RELATED_FROM = 0.5
# Among fewer channels, a good one may just have no neighbour. So it must also be white, with much power above 16 Hz.
_DENSE_FROM_CHANNELS = 16
_N_FAST_BINS = 14
_WHITE_FAST_PROPORTION = 0.35

# Slow waves of sleep and anaesthesia stay well below this. Where µV say nothing, the limit is in typical SDs.
_SWING_UV = 500
_SWING_SD = 25
_MANY_SWINGS = 0.01
# The usual tolerance of sample entropy.
_COARSE_STEP_SD = 0.2


def find_unrelated_channels(eeg: Mapping[str, Floats], recording: LoadedRecording) -> list[str]:
    """Find the scalp channels that correlate with no other, while most do. A new reference would hide them."""
    length = round(recording.sfreq)
    starts = window_starts(recording.masks.clean(*eeg), length, length)
    if recording.intracranial or not len(starts):
        return []
    correlations, fast_proportions = [], []
    for start in starts[:: 1 + len(starts) // _MAX_EPOCHS]:
        epoch = np.array([samples[start : start + length] for samples in eeg.values()])
        spectra = np.fft.rfft((epoch - epoch.mean(axis=1, keepdims=True)) * np.hanning(length))[:, _COMPARED_BINS]
        spectra /= np.linalg.norm(spectra, axis=1, keepdims=True) + np.finfo(float).tiny
        correlations.append((spectra @ spectra.conj().T).real)
        fast_proportions.append(np.sum(np.abs(spectra[:, -_N_FAST_BINS:]) ** 2, axis=1))
    highest = np.abs(np.median(correlations, axis=0) * (1 - np.eye(len(eeg)))).max(axis=1)
    is_unrelated = (highest < _UNRELATED_BELOW) & (np.median(highest) >= _RELATED_FROM)
    if len(eeg) < _DENSE_FROM_CHANNELS:
        is_unrelated &= np.median(fast_proportions, axis=0) > _WHITE_FAST_PROPORTION
    return [name for name, unrelated in zip(eeg, is_unrelated, strict=True) if unrelated]


def doubt_amplitudes(recording: LoadedRecording, steps_uv: Mapping[str, float]) -> Iterator[str]:
    """Say if the cleaned signal still holds huge swings, or if the digitiser's steps are large beside it."""
    masks, length = recording.masks, round(recording.sfreq)
    in_microvolts = recording.calibrated and not recording.intracranial
    is_swing = np.zeros(masks.n_samples, dtype=bool)
    coarse = []
    for name, samples in recording.eeg.items():
        is_clean = to_mask(masks.clean(name), masks.n_samples)
        clean_samples = samples[is_clean]
        sd = typical_sd(clean_samples, recording.sfreq)
        clean_samples -= clean_samples.mean()
        is_swing[is_clean] |= np.abs(clean_samples) > (_SWING_UV if in_microvolts else _SWING_SD * sd)
        if steps_uv.get(name, 0) > _COARSE_STEP_SD * sd:
            coarse.append(name)
    has_swing = np.logical_or.reduceat(is_swing, np.arange(0, masks.n_samples, length))
    if has_swing.mean() > _MANY_SWINGS:
        limit = f"{_SWING_UV} µV" if in_microvolts else f"{_SWING_SD} times its usual SD"
        yield f"the kept signal swings beyond {limit} in {has_swing.sum()} of its seconds: artifacts, or a wrong unit"
    if coarse:
        yield (
            f"the digitiser's steps exceed sample entropy's tolerance of {_COARSE_STEP_SD} SD in {listing(coarse)}, "
            "so rounding distorts entropies and flattens the spectrum"
        )


def find_step(samples: Floats, clean: Ints) -> float:
    """Find the smallest change between consecutive clean samples, which is the digitiser's step, or NaN if none."""
    smallest = np.inf
    for start, stop in clean:
        changes = np.abs(np.diff(samples[start:stop]))
        smallest = changes.min(initial=smallest, where=changes > 0)
    return float(smallest) if smallest < np.inf else np.nan
