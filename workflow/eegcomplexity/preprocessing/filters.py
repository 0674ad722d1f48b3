"""The study's own filters and resampling, and the pass band and notches that they leave."""

import math
from collections.abc import Mapping
from functools import lru_cache

import mne
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.memory import allocate_samples
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.fourier import fast_length, frequencies, rate_ratio, resample
from eegcomplexity.numerics.smoothing import gaussian_kernel, smooth
from eegcomplexity.preprocessing.raw_spectrum import RECORDED_NOTCH_HALF_WIDTH_HZ, RawSpectrum
from eegcomplexity.preprocessing.settings import PreprocessSettings

# The notch removes everything within half of this distance from a harmonic, and nothing beyond it.
_NOTCH_HALF_WIDTH_HZ = 1.0
_RESPONSE_LENGTH = 2**16


def filter_channel(
    samples: Floats, segments: Ints, sfreq: float, line_hz: float | None, settings: PreprocessSettings
) -> None:
    """High-pass, notch and low-pass each continuous segment by itself, in place."""
    highpass_hz, lowpass_hz = settings.highpass_hz, settings.lowpass_hz
    for start, stop in segments:
        filtered = samples[start:stop]
        if highpass_hz:
            if settings.highpass_method == "gaussian":
                filtered = filtered - smooth(filtered, round(sfreq / highpass_hz))
            else:
                filtered = mne.filter.filter_data(filtered, sfreq, highpass_hz, None, verbose="error")
        if line_hz:
            filtered = remove_line_noise(filtered, sfreq, line_hz)
        if lowpass_hz and lowpass_hz < sfreq / 2:
            if settings.lowpass_method == "gaussian":
                filtered = smooth(filtered, round(sfreq / lowpass_hz))
            else:
                filtered = mne.filter.filter_data(filtered, sfreq, None, lowpass_hz, verbose="error")
        samples[start:stop] = filtered


def remove_line_noise(samples: Floats, sfreq: float, line_hz: float) -> Floats:
    """Subtract what lies close to the line frequency and its harmonics, found by FFT."""
    n_samples = len(samples)
    if n_samples < sfreq / 4:
        return samples
    fft_length, gain, coverage = _design_line_noise_filter(n_samples, sfreq, line_hz)
    spectrum = fft.rfft(samples - samples.mean(), fft_length)
    noise = fft.irfft(spectrum * gain)[:n_samples]
    # Near an end the filter sees only part of the noise. Dividing by that part keeps the rest from leaking through.
    return np.asarray(samples - noise / coverage)


def resample_to_volts(
    eeg: Mapping[str, Floats], filtered_segments: Mapping[str, Ints], masks: Masks, sfreq: float, new_sfreq: float
) -> tuple[NDArray[np.float32], Masks, float]:
    """Resample each filtered segment by itself and convert it from µV. Samples between the segments are 0.

    Return the volts, their masks, and the rate that was reached, which is a simple fraction of the old one.
    """
    ratio = rate_ratio(sfreq, new_sfreq)

    def to_new_samples(old_samples: Ints) -> Ints:
        # This is division that rounds up.
        return -(-old_samples * ratio.numerator // ratio.denominator)

    new_masks = masks.mapped(to_new_samples)
    volts = allocate_samples(len(eeg), new_masks.n_samples, np.float32)
    for row, (name, samples) in enumerate(eeg.items()):
        segments = filtered_segments[name]
        for (start, stop), (new_start, new_stop) in zip(segments, to_new_samples(segments), strict=True):
            new_length = new_stop - new_start
            microvolts = resample(samples[start:stop], ratio)[:new_length]
            if len(microvolts) < new_length:
                microvolts = np.pad(microvolts, (0, new_length - len(microvolts)), mode="edge")
            volts[row, new_start:new_stop] = microvolts * 1e-6
    return volts, new_masks, round(sfreq * ratio.numerator / ratio.denominator, 9)


def narrow_by_filters(band_hz: tuple[float, float], sfreq: float, settings: PreprocessSettings) -> tuple[float, float]:
    """Compute what the study's filters leave of a pass band."""
    highpass_hz = settings.highpass_hz or 0
    lowpass_hz = settings.lowpass_hz or math.inf
    if highpass_hz > sfreq / 4:
        raise DataError(f"its sampling rate, {sfreq:g} Hz, is too low for preprocess.highpass_hz, {highpass_hz:g}")
    if lowpass_hz < sfreq / 2 and settings.lowpass_method == "gaussian":
        lowpass_hz = _gaussian_half_power_hz(lowpass_hz, sfreq)
    return max(band_hz[0], highpass_hz), min(band_hz[1], lowpass_hz)


def find_notches_hz(spectrum: RawSpectrum, removed_line_hz: float | None, sfreq: float) -> list[list[float]]:
    """List the [low, high] ranges that line noise spoils, whether it was removed here, removed before, or left in."""
    lines_hz = filter(None, (removed_line_hz, spectrum.find_line_noise_hz()))
    half_widths_hz = {hz: 2 * _NOTCH_HALF_WIDTH_HZ for line_hz in lines_hz for hz in _list_harmonics(line_hz, sfreq)}
    half_widths_hz |= dict.fromkeys(spectrum.find_recorded_notches_hz(), RECORDED_NOTCH_HALF_WIDTH_HZ)
    return [[centre - half_width, centre + half_width] for centre, half_width in sorted(half_widths_hz.items())]


def _list_harmonics(line_hz: float, sfreq: float) -> list[float]:
    """List the line frequency and its multiples, up to the Nyquist frequency."""
    n_harmonics = math.floor(sfreq / 2 / line_hz)
    return [line_hz * order for order in range(1, n_harmonics + 1)]


@lru_cache(maxsize=1)
def _design_line_noise_filter(n_samples: int, sfreq: float, line_hz: float) -> tuple[int, Floats, Floats]:
    """Design a filter that passes only the line noise of a segment, and return its FFT length, gain and coverage.

    The coverage is the proportion of a steady sine that it passes at each sample, which falls near the ends.
    """
    fft_length = 2 * fast_length(math.ceil(n_samples / 2 + 2 * sfreq))
    freqs = frequencies(fft_length, sfreq)
    n_harmonics = max(1, len(_list_harmonics(line_hz, sfreq)))
    nearest_harmonic_hz = line_hz * np.clip(np.round(freqs / line_hz), 1, n_harmonics)
    gain = _gain_near_harmonic(np.abs(freqs - nearest_harmonic_hz))

    # The same filter, moved to 0 Hz, passes as much of a constant as this one does of the line noise.
    constant_spectrum = fft.rfft(np.ones(n_samples), fft_length)
    coverage = fft.irfft(constant_spectrum * _gain_near_harmonic(freqs))[:n_samples]
    return fft_length, gain, coverage


def _gain_near_harmonic(distance_hz: Floats) -> Floats:
    closeness = np.clip(1 - distance_hz / _NOTCH_HALF_WIDTH_HZ, 0, 0.5)
    return np.asarray(np.sin(np.pi * closeness) ** 2)


def _gaussian_half_power_hz(nominal_hz: float, sfreq: float) -> float:
    """Find where the Gaussian low-pass is 3 dB down, which is well below its nominal cut-off."""
    kernel = gaussian_kernel(round(sfreq / nominal_hz))
    gain = np.abs(np.fft.rfft(kernel, _RESPONSE_LENGTH))
    first_bin_below = float(np.argmax(gain < math.sqrt(0.5)))
    return round(first_bin_below * sfreq / _RESPONSE_LENGTH, 1)
