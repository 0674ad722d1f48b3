"""The frequency of the alpha rhythm: the highest clear peak of a spectrum above its aperiodic fit."""

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError

# Half a hertz beyond the slowed rhythm of dementia, 6 Hz, and the top of the alpha band, 13 Hz.
_LOWEST_HZ, _HIGHEST_HZ = 5.5, 13.5
# The SD of a Gaussian that merges the twin peaks which chance makes of a broad one.
_SMOOTHING_HZ = 0.4
# A clear peak stands above the fit, and above the spectrum somewhere within this distance on each side,
_FLANK_HZ = 4
# by this factor, and by this many standard errors. That of the smoothed ln power is near 1/√seconds.
_LEAST_RATIO, _LEAST_STANDARD_ERRORS = 1.5, 5


def find_alpha_peak_hz(freqs: Floats, log10_periodic: Floats, seconds: float) -> float:
    """Locate the peak in log10 power minus the fit, of `seconds` of signal. No clear peak is a `DataError`."""
    is_fitted = np.isfinite(log10_periodic)
    freqs, ratio = freqs[is_fitted], 10 ** log10_periodic[is_fitted]
    if not (len(freqs) and freqs[0] <= _LOWEST_HZ and freqs[-1] >= _HIGHEST_HZ):
        raise DataError(f"the aperiodic fit does not cover {_LOWEST_HZ:g}-{_HIGHEST_HZ:g} Hz")
    is_near = freqs <= _HIGHEST_HZ + _FLANK_HZ
    freqs, ratio = freqs[is_near], ratio[is_near]
    weights = np.exp(-((np.subtract.outer(freqs, freqs) / _SMOOTHING_HZ) ** 2) / 2)
    height = np.log(weights @ ratio / weights.sum(axis=1))

    least_height = max(np.log(_LEAST_RATIO), _LEAST_STANDARD_ERRORS / np.sqrt(seconds))
    bin_hz = freqs[1] - freqs[0]
    flank = round(_FLANK_HZ / bin_hz)
    peaks = 1 + np.flatnonzero((height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:]))
    for peak in peaks[np.argsort(-height[peaks])]:
        before, top, after = height[peak - 1 : peak + 2]
        # The vertex of a parabola through three bins places the peak between them.
        peak_hz = freqs[peak] + bin_hz * (before - after) / (before - 2 * top + after) / 2
        # The fit alone would not do: a straight one leaves a broad hump of a spectrum that has a knee.
        base = max(0, height[max(0, peak - flank) : peak].min(), height[peak : peak + flank + 1].min())
        if _LOWEST_HZ <= peak_hz <= _HIGHEST_HZ and top - base >= least_height:
            return float(peak_hz)
    raise DataError(f"no clear peak at {_LOWEST_HZ:g}-{_HIGHEST_HZ:g} Hz")
