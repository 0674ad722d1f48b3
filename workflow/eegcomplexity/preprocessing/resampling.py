"""Bringing the filtered channels to the sampling rate, unit and precision in which they are stored."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.fourier import rate_ratio, resample


@dataclass(frozen=True)
class Resampled:
    """`sfreq` is the rate that was reached, which is a simple fraction of the old one."""

    volts: NDArray[np.float32]
    masks: Masks
    sfreq: float


def resample_to_volts(
    eeg: Mapping[str, Floats], filtered_segments: Mapping[str, Ints], masks: Masks, sfreq: float, new_sfreq: float
) -> Resampled:
    """Resample each filtered segment by itself and convert it from µV. Samples between the segments are 0."""
    ratio = rate_ratio(sfreq, new_sfreq)

    def to_new_samples(old_samples: Ints) -> Ints:
        # This is division that rounds up.
        return -(-old_samples * ratio.numerator // ratio.denominator)

    new_masks = masks.mapped(to_new_samples)
    volts = np.zeros((len(eeg), new_masks.n_samples), dtype=np.float32)
    for row, (name, samples) in enumerate(eeg.items()):
        segments = filtered_segments[name]
        for (start, stop), (new_start, new_stop) in zip(segments, to_new_samples(segments), strict=True):
            new_length = new_stop - new_start
            microvolts = resample(samples[start:stop], ratio)[:new_length]
            if len(microvolts) < new_length:
                microvolts = np.pad(microvolts, (0, new_length - len(microvolts)), mode="edge")
            volts[row, new_start:new_stop] = microvolts * 1e-6
    return Resampled(volts, new_masks, sfreq=round(sfreq * ratio.numerator / ratio.denominator, 9))
