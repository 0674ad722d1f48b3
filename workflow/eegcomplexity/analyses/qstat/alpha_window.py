"""The window of intervals that a recording's own alpha rhythm fills, for `left_out_ms: alpha`."""

from collections.abc import Collection

import numpy as np

from eegcomplexity.analyses.qstat.settings import PAPERS_LEFT_OUT_MS
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.segments import window_starts
from eegcomplexity.core.signal import Signal
from eegcomplexity.numerics.fourier import mean_spectrum

# From the slowed rhythm of dementia to the top of the alpha band.
_PEAK_HZ = (6.0, 13.0)
# The aperiodic line is fitted on either side of any such peak.
_BELOW_HZ = (2.0, 4.5)
_ABOVE_HZ = (15.0, 30.0)
_EPOCH_S = 2
# A clear peak has this many times the power of the line, and stands this many standard errors above it.
_LEAST_POWER_RATIO = 1.5
_LEAST_STANDARD_ERRORS = 4


def window_around(alpha_hz: float) -> list[float]:
    """Scale the papers' window from its own centre to this rhythm's period."""
    low_ms, high_ms = PAPERS_LEFT_OUT_MS
    scale = (1000 / alpha_hz) / ((low_ms + high_ms) / 2)
    return [low_ms * scale, high_ms * scale]


def find_alpha_frequency(signal: Signal, channels: Collection[str]) -> float:
    """Find the highest peak above the aperiodic line of the channels' mean spectrum. No clear peak is a `DataError`."""
    freqs, log_power, n_epochs = _mean_log_spectrum(signal, channels)
    height = _height_above_line(freqs, log_power, signal)
    # Smoothing merges the twin peaks that chance makes of a broad one.
    height = np.convolve(height, [0.25, 0.5, 0.25], mode="same")

    is_peak = (height > np.roll(height, 1)) & (height >= np.roll(height, -1))
    # The log of a mean of n periodograms has a standard error near 1/√n. Channels may be copies, so they do not count.
    least_height = max(np.log(_LEAST_POWER_RATIO), _LEAST_STANDARD_ERRORS / np.sqrt(n_epochs))
    lowest_hz, highest_hz = _PEAK_HZ
    peaks = np.flatnonzero(is_peak & (freqs >= lowest_hz) & (freqs <= highest_hz) & (height >= least_height))
    if not len(peaks):
        raise DataError(f"no clear alpha peak at {lowest_hz:g}-{highest_hz:g} Hz")

    # The vertex of a parabola through three bins places the peak between them.
    peak = peaks[height[peaks].argmax()]
    before, top, after = height[peak - 1 : peak + 2]
    offset = (before - after) / (before - 2 * top + after) / 2
    return float(freqs[peak] + offset * (freqs[1] - freqs[0]))


def _mean_log_spectrum(signal: Signal, channels: Collection[str]) -> tuple[Floats, Floats, float]:
    """Return the frequencies above 0, the channels' mean ln power, and their median number of epochs.

    In the logarithm each channel counts alike, whatever its amplitude, as it does among the pooled intervals.
    """
    epoch_length = round(_EPOCH_S * signal.sfreq)
    log_spectra = []
    epoch_counts = []
    for channel in channels:
        samples_uv, segments = signal.channel(channel)
        n_epochs = len(window_starts(segments, epoch_length, round(epoch_length / 2)))
        if n_epochs:
            freqs, power = mean_spectrum(samples_uv, segments, signal.sfreq, _EPOCH_S, overlap=0.5)
            log_spectra.append(np.log(np.maximum(power[1:], np.finfo(float).tiny)))
            epoch_counts.append(n_epochs)
    if not log_spectra:
        raise DataError(f"no clean segment of {_EPOCH_S} s in which to find alpha")
    return freqs[1:], np.mean(log_spectra, axis=0), float(np.median(epoch_counts))


def _height_above_line(freqs: Floats, log_power: Floats, signal: Signal) -> Floats:
    """Subtract the line, in log-log axes, that runs through the spectrum's mean on each side of alpha."""
    highpass_hz, lowpass_hz = signal.band_hz
    in_band = (freqs >= highpass_hz) & (freqs <= lowpass_hz)
    log_freqs = np.log(freqs)
    anchors = []
    for low_hz, high_hz in (_BELOW_HZ, _ABOVE_HZ):
        side = in_band & (freqs >= low_hz) & (freqs <= high_hz)
        if not side.any():
            raise DataError(f"alpha cannot be found without {low_hz:g}-{high_hz:g} Hz in the pass band")
        anchors.append((log_freqs[side].mean(), log_power[side].mean()))
    (x_below, y_below), (x_above, y_above) = anchors
    slope = (y_above - y_below) / (x_above - x_below)
    return np.asarray(log_power - y_below - slope * (log_freqs - x_below))
