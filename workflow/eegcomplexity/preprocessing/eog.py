"""Removal of eye activity by regression on the EOG channels (after Gratton, Coles and Donchin 1983)."""

from collections.abc import Mapping

import numpy as np

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.segments import lengths, to_mask
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.smoothing import smooth

# The weights are estimated between about 0.5 and 5 Hz, where the eyes outweigh both drift and the brain.
_DRIFT_S = 1.0
_SMOOTHING_S = 0.1
_MIN_FIT_S = 10
# A combination of EOG channels with less than this proportion of the largest one's variance is not used.
_MIN_VARIANCE = 1e-6
# An EOG that explains less than this of every channel's variance in that band may be an unplugged input.
_MIN_EXPLAINED = 0.05


def regress_out_eog(eeg: Mapping[str, Floats], eog: Mapping[str, Floats], masks: Masks, sfreq: float) -> bool:
    """Subtract from each channel, in place, its regression on the EOG. Tell whether that could be done.

    The EOG must have been filtered as the EEG has, or neither. Masked samples are neither used nor changed.
    """
    clean = {name: masks.clean(name) for name in eeg}
    fitted = {name: segments[lengths(segments) >= _DRIFT_S * sfreq] for name, segments in clean.items()}
    if not eeg or min(lengths(segments).sum() for segments in fitted.values()) < _MIN_FIT_S * sfreq:
        return False
    is_used = to_mask(np.vstack(list(clean.values())), masks.n_samples)
    usable = [samples for samples in eog.values() if _is_usable(samples[is_used])]
    if not usable:
        return False
    # The EOG's unit may be unknown, and its offset is no eye activity.
    regressors = np.array([(samples - samples[is_used].mean()) / samples[is_used].std() for samples in usable])

    weights, explained = {}, []
    segments, slow_eog = None, np.empty(0)
    for name, samples in eeg.items():
        if segments is None or not np.array_equal(segments, fitted[name]):
            segments = fitted[name]
            slow_eog = np.array([_keep_eye_band(regressor, segments, sfreq) for regressor in regressors])
        slow_eeg = _keep_eye_band(samples, segments, sfreq)
        covariances = slow_eog @ slow_eeg
        weights[name] = np.linalg.lstsq(slow_eog @ slow_eog.T, covariances, rcond=_MIN_VARIANCE)[0]
        explained.append(weights[name] @ covariances > _MIN_EXPLAINED * (slow_eeg @ slow_eeg))
    if not any(explained):
        return False

    for name, samples in eeg.items():
        for start, stop in clean[name]:
            samples[start:stop] -= weights[name] @ regressors[:, start:stop]
    return True


def _is_usable(samples: Floats) -> bool:
    """Tell whether an EOG channel has no gaps, and is not mostly flat or clipped."""
    if not np.isfinite(samples).all():
        return False
    lower, upper = np.quantile(samples, [0.25, 0.75])
    return bool(upper > lower and np.mean(np.diff(samples) == 0) < 0.9)


def _keep_eye_band(samples: Floats, segments: Ints, sfreq: float) -> Floats:
    """Band-pass each segment, and put them end to end."""
    pieces = []
    for start, stop in segments:
        piece = samples[start:stop]
        pieces.append(smooth(piece - smooth(piece, round(_DRIFT_S * sfreq)), round(_SMOOTHING_S * sfreq)))
    return np.concatenate(pieces)
