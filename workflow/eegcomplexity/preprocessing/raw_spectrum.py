"""A recording's spectrum before filtering, and the line noise and notches that it shows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.segments import lengths, window_starts
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.fourier import frequencies, mean_spectrum, window_spectra

LINE_FREQUENCIES_HZ = (50.0, 60.0)
# An amplifier's notch spoils this much of the spectrum on either side, and line noise itself this much.
RECORDED_NOTCH_HALF_WIDTH_HZ = 5.0
_LINE_HALF_WIDTH_HZ = 1.5
_MIN_PROMINENCE_DB = 3.0
_WINDOW_S = 2.0
_MAX_STORED_FREQUENCY_HZ = 100
# A high-pass shows only in longer windows. A sample of them, at a low rate, is enough and costs little.
_SLOW_WINDOWS_S = (8.0, 4.0, 2.0)
_SLOW_SFREQ = 40
_MAX_SLOW_CHANNELS = 8
_MAX_SLOW_WINDOWS = 16
_MIN_SLOW_WINDOWS = 3


@dataclass(frozen=True)
class RawSpectrum:
    """The median channel's spectrum before filtering, in dB, and its lowest frequencies at a finer resolution."""

    freqs: Floats
    decibels: Floats
    slow_freqs: Floats
    slow_decibels: Floats

    def power_db(self, frequency_hz: float) -> float:
        return self._mean_db(np.abs(self.freqs - frequency_hz) <= 0.5)

    def prominence_db(self, frequency_hz: float) -> float:
        """Measure how far a frequency stands above the spectrum 3-6 Hz away. It is below 0 at a notch."""
        distance_hz = np.abs(self.freqs - frequency_hz)
        surroundings_db = self._mean_db((distance_hz >= 3) & (distance_hz <= 6))
        return self.power_db(frequency_hz) - surroundings_db

    def is_notched(self, frequency_hz: float) -> bool:
        """Tell whether the spectrum rises on both sides of a frequency, which it does not where a low-pass ends."""
        sides_db = [self._mean_db(np.abs(self.freqs - frequency_hz - offset_hz) <= 1.5) for offset_hz in (-4.5, 4.5)]
        return bool(np.min(sides_db) - self.power_db(frequency_hz) > _MIN_PROMINENCE_DB)

    def find_line_noise_hz(self) -> float | None:
        peaks_hz = [line_hz for line_hz in LINE_FREQUENCIES_HZ if self.prominence_db(line_hz) > _MIN_PROMINENCE_DB]
        return max(peaks_hz, key=self.prominence_db, default=None)

    def find_recorded_notches_hz(self) -> list[float]:
        """Find the line frequencies that were filtered out before the recording was saved."""
        return [line_hz for line_hz in LINE_FREQUENCIES_HZ if self.prominence_db(line_hz) < -_MIN_PROMINENCE_DB]

    def is_clear_of_line_noise(self) -> Bools:
        """Mark the bins that neither line noise nor a recorded notch can reach."""
        notches_hz = self.find_recorded_notches_hz()
        is_clear = np.ones(len(self.freqs), dtype=bool)
        for line_hz in LINE_FREQUENCIES_HZ:
            half_width_hz = RECORDED_NOTCH_HALF_WIDTH_HZ if line_hz in notches_hz else _LINE_HALF_WIDTH_HZ
            is_clear &= np.abs(self.freqs - line_hz) > half_width_hz
        return is_clear

    def _mean_db(self, bins: Bools) -> float:
        return float(self.decibels[bins].mean()) if bins.any() else np.nan


def compute_raw_spectrum(eeg: Mapping[str, Floats], masks: Masks, sfreq: float) -> RawSpectrum:
    """Take the median of the channels' spectra. It is empty if no channel has a clean window."""
    freqs, powers = compute_spectra(eeg, masks, sfreq, overlap=0)
    if not powers:
        return RawSpectrum(np.empty(0), np.empty(0), np.empty(0), np.empty(0))
    decibels = to_decibels(np.median(list(powers.values()), axis=0))
    return RawSpectrum(freqs, decibels, *_compute_slow_spectrum(eeg, masks, sfreq))


def compute_spectra(
    eeg: Mapping[str, Floats], masks: Masks, sfreq: float, overlap: float
) -> tuple[Floats, dict[str, Floats]]:
    """Compute the frequencies, and Welch's power density of each channel that has a clean window."""
    length = round(_WINDOW_S * sfreq)
    powers = {}
    for name, samples in eeg.items():
        clean = masks.clean(name)
        if (lengths(clean) >= length).any():
            _, powers[name] = mean_spectrum(samples, clean, sfreq, _WINDOW_S, overlap)
    return frequencies(length, sfreq), powers


def to_decibels(power: Floats) -> Floats:
    return np.asarray(10 * np.log10(np.maximum(power, 1e-30)))


def is_stored(freqs: Floats) -> Bools:
    """Mark the frequencies that the quality tables keep of a spectrum."""
    return (freqs > 0) & (freqs <= _MAX_STORED_FREQUENCY_HZ)


def _compute_slow_spectrum(eeg: Mapping[str, Floats], masks: Masks, sfreq: float) -> tuple[Floats, Floats]:
    """Compute the frequencies and the median spectrum in dB, from the longest windows of which there are enough."""
    factor = max(1, int(sfreq // _SLOW_SFREQ))
    names = list(eeg)[:: math.ceil(len(eeg) / _MAX_SLOW_CHANNELS)]
    for window_s in _SLOW_WINDOWS_S:
        n_means = int(window_s * sfreq / factor)
        length = n_means * factor
        powers = []
        for name in names:
            starts = window_starts(masks.clean(name), length, max(1, length // 2))
            if len(starts) < _MIN_SLOW_WINDOWS:
                continue
            starts = starts[:: math.ceil(len(starts) / _MAX_SLOW_WINDOWS)]
            windows = np.concatenate([eeg[name][start : start + length] for start in starts])
            means = windows.reshape(-1, factor) @ np.full(factor, 1 / factor)
            (power,) = window_spectra(means, n_means * np.arange(len(starts)), n_means, sfreq / factor)
            powers.append(power.mean(axis=0))
        if powers:
            return frequencies(n_means, sfreq / factor), to_decibels(np.median(powers, axis=0))
    return np.empty(0), np.empty(0)
