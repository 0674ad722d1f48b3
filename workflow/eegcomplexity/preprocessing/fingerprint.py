"""A recording's fingerprint: the moments at which its power peaks, about one a second.

It does not depend on the channels' names, order, unit or polarity, on the sampling rate, or on where a copy starts.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.signal import EVERY_CHANNEL, Signal
from eegcomplexity.numerics.fourier import fast_length

# A part's table of peaks. It is not among the results.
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


def _mean_log_power(signal: Signal) -> tuple[Floats, float]:
    """Give the channels' mean log power in the band over time, and its sampling rate."""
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
