"""Removal of the heartbeat from EEG, timed by the ECG channel."""

from collections.abc import Mapping

import numpy as np
import scipy

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.segments import inside
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.smoothing import smooth

_MIN_BEATS = 20
# A longer recording's beats are thinned evenly to this many before they are averaged.
_MAX_BEATS = 2000
_MIN_BEAT_INTERVAL_S = 0.3
# The epoch around each R peak.
_BEFORE_S = 0.15
_AFTER_S = 0.4
# A channel's mean beat must reach this many standard errors, which chance hardly ever does.
_DETECTION_Z = 5.0
# The mean beat also holds leftover EEG, so it is shrunk to 0 where it is within this many.
_SHRINKAGE_Z = 2


def remove_heartbeat(eeg: Mapping[str, Floats], ecg: Floats | None, masks: Masks, sfreq: float) -> str:
    """Subtract each channel's mean beat in place if it stands out from chance, and give a note of what was done."""
    if ecg is None:
        return "the heartbeat was not removed: there is no ECG channel"
    beats = find_beats(ecg, sfreq)
    if len(beats) < _MIN_BEATS:
        return f"the heartbeat was not removed: the ECG shows only {len(beats)} beats"
    offsets = np.arange(-round(_BEFORE_S * sfreq), round(_AFTER_S * sfreq))
    n_corrected = 0
    for name, samples in eeg.items():
        template = _estimate_template(samples, masks.clean(name), beats, offsets, sfreq)
        if template is not None:
            _subtract_template(samples, template, beats, offsets)
            n_corrected += 1
    return f"a heartbeat was found and removed in {n_corrected} of {len(eeg)} channels"


def find_beats(ecg: Floats, sfreq: float) -> Ints:
    """Find the samples of the R peaks, of either polarity."""
    qrs = smooth(ecg, round(0.02 * sfreq)) - smooth(ecg, round(0.12 * sfreq))
    # An epoch of 2 s holds at least one beat.
    epochs = np.array_split(qrs, max(1, round(len(qrs) / (2 * sfreq))))
    upward_height = float(np.median([epoch.max() for epoch in epochs]))
    downward_height = -float(np.median([epoch.min() for epoch in epochs]))
    upright = qrs if upward_height >= downward_height else -qrs
    min_height = max(upward_height, downward_height) / 2
    beats, _ = scipy.signal.find_peaks(upright, height=min_height, distance=_MIN_BEAT_INTERVAL_S * sfreq)
    return np.asarray(beats)


def _estimate_template(samples: Floats, clean: Ints, beats: Ints, offsets: Ints, sfreq: float) -> Floats | None:
    """Average a channel around the beats in its clean segments. Give None if they are too few or leave no trace."""
    clean_beats = beats[inside(clean, beats + offsets[0], len(offsets))]
    if len(clean_beats) < _MIN_BEATS:
        return None
    averaged_beats = clean_beats[:: 1 + len(clean_beats) // _MAX_BEATS]
    epochs = samples[averaged_beats[:, None] + offsets]
    epochs -= np.median(epochs, axis=1, keepdims=True)
    template: Floats = epochs.mean(axis=0)
    template -= np.median(template)

    z_squared = template**2 * len(epochs) / epochs.var(axis=0, ddof=1).mean()
    if z_squared.max() < _DETECTION_Z**2:
        return None
    smoothed_z_squared = np.maximum(smooth(z_squared, round(0.04 * sfreq)), 1e-12)
    template *= np.clip(1 - _SHRINKAGE_Z**2 / smoothed_z_squared, 0, 1)
    return template


def _subtract_template(samples: Floats, template: Floats, beats: Ints, offsets: Ints) -> None:
    for beat in beats:
        positions = beat + offsets
        in_recording = (positions >= 0) & (positions < len(samples))
        samples[positions[in_recording]] -= template[in_recording]
