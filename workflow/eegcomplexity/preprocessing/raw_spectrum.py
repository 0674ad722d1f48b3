"""What a recording's spectrum shows of line noise, and of filtering that its header does not state."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.segments import lengths, window_starts
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.fourier import frequencies, mean_spectrum, window_spectra
from eegcomplexity.preprocessing.roll_off import RollOff, find_highpass, find_lowpass

LINE_FREQUENCIES_HZ = (50.0, 60.0)
# An amplifier's notch spoils this much of the spectrum on either side, and line noise itself this much.
RECORDED_NOTCH_HALF_WIDTH_HZ = 5.0
_LINE_HALF_WIDTH_HZ = 1.5
_MIN_PROMINENCE_DB = 3.0
# A fall of this much below the spectrum's trend, within this factor of frequency, is a filter's.
_ROLL_OFF_DB = 15.0
_ROLL_OFF_FACTOR = 1.4
_WINDOW_S = 2.0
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
    slow_freqs: Floats = field(default_factory=lambda: np.empty(0))
    slow_decibels: Floats = field(default_factory=lambda: np.empty(0))

    def power_db(self, frequency_hz: float) -> float:
        return self._mean_db(np.abs(self.freqs - frequency_hz) <= 0.5)

    def prominence_db(self, frequency_hz: float) -> float:
        """Measure how far a frequency stands above the spectrum 3-6 Hz away. It is below 0 at a notch."""
        distance_hz = np.abs(self.freqs - frequency_hz)
        surroundings_db = self._mean_db((distance_hz >= 3) & (distance_hz <= 6))
        return self.power_db(frequency_hz) - surroundings_db

    def find_line_noise_hz(self) -> float | None:
        peaks_hz = [line_hz for line_hz in LINE_FREQUENCIES_HZ if self.prominence_db(line_hz) > _MIN_PROMINENCE_DB]
        return max(peaks_hz, key=self.prominence_db, default=None)

    def find_recorded_notches_hz(self) -> list[float]:
        """Find the line frequencies that were filtered out before the recording was saved."""
        return [line_hz for line_hz in LINE_FREQUENCIES_HZ if self.prominence_db(line_hz) < -_MIN_PROMINENCE_DB]

    def fit_highpass(self, stated_hz: float) -> RollOff | None:
        return find_highpass(self.slow_freqs, self.slow_decibels, stated_hz)

    def fit_lowpass(self, stated_hz: float, below_hz: float = np.inf) -> RollOff | None:
        is_clear = self._is_clear_of_line_noise() & (self.freqs < below_hz)
        sfreq = 2 * self.freqs.max(initial=0)
        return find_lowpass(self.freqs[is_clear], self.decibels[is_clear], sfreq, stated_hz)

    def find_lowpass_hz(self) -> float | None:
        """Find where the spectrum leaves its trend for good, if it then falls as steeply as a filter makes it."""
        usable = (self.freqs >= 2) & self._is_clear_of_line_noise()
        freqs = self.freqs[usable]
        decibels = self.decibels[usable]
        knees = np.flatnonzero((freqs >= 15) & (freqs <= 120))
        for knee_hz, residual_db in zip(freqs[knees], _subtract_trends(freqs, decibels, knees), strict=True):
            stop_band_hz = _ROLL_OFF_FACTOR * knee_hz
            in_stop_band = (freqs >= stop_band_hz) & (freqs <= 1.3 * _ROLL_OFF_FACTOR * knee_hz)
            stop_band_db = residual_db[in_stop_band]
            if len(stop_band_db) < 3 or stop_band_db.min() >= -_ROLL_OFF_DB:
                continue
            # A rhythm may lift the spectrum above its trend, but the trend may also have steepened.
            near_knee = (freqs >= 0.8 * knee_hz) & (freqs <= knee_hz)
            sag_db = min(0.0, float(np.median(residual_db[near_knee])))
            if np.percentile(stop_band_db - sag_db, 90) < -_ROLL_OFF_DB:
                return _locate_cutoff_hz(freqs, residual_db - sag_db, stop_band_hz)
        return None

    def _is_clear_of_line_noise(self) -> Bools:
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
    freqs = np.empty(0)
    powers = []
    for name, samples in eeg.items():
        clean = masks.clean(name)
        if lengths(clean).max() >= round(_WINDOW_S * sfreq):
            freqs, power = mean_spectrum(samples, clean, sfreq, _WINDOW_S, overlap=0)
            powers.append(power)
    if not powers:
        return RawSpectrum(freqs, np.empty(0))
    return RawSpectrum(freqs, _median_db(powers), *_compute_slow_spectrum(eeg, masks, sfreq))


def _compute_slow_spectrum(eeg: Mapping[str, Floats], masks: Masks, sfreq: float) -> tuple[Floats, Floats]:
    """Give the frequencies and the median spectrum in dB, from the longest windows of which there are enough."""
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
            return frequencies(n_means, sfreq / factor), _median_db(powers)
    return np.empty(0), np.empty(0)


def _median_db(powers: list[Floats]) -> Floats:
    return np.asarray(10 * np.log10(np.maximum(np.median(powers, axis=0), 1e-30)))


def _subtract_trends(freqs: Floats, decibels: Floats, knees: Ints) -> Floats:
    """Subtract the power law that fits the spectrum up to each of the bins `knees`, and give a row for each.

    The least squares are weighted by 1/f, so that every octave counts alike.
    """

    def mean_up_to_knees(values: Floats) -> Floats:
        means = np.cumsum(values / freqs) / np.cumsum(1 / freqs)
        return means[knees, None]

    ln_f = np.log(freqs)
    mean_ln_f, mean_db = mean_up_to_knees(ln_f), mean_up_to_knees(decibels)
    covariance = mean_up_to_knees(ln_f * decibels) - mean_ln_f * mean_db
    variance = mean_up_to_knees(ln_f**2) - mean_ln_f**2
    return np.asarray(decibels - mean_db - covariance / variance * (ln_f - mean_ln_f))


def _locate_cutoff_hz(freqs: Floats, residual_db: Floats, stop_band_hz: float) -> float:
    before_stop_band = freqs < stop_band_hz
    last_on_trend = np.flatnonzero(before_stop_band & (residual_db > -1)).max(initial=0)
    last_before_fall = np.flatnonzero(before_stop_band & (residual_db > -10)).max(initial=0)
    # EEG bends away from its trend by itself, so the cut-off must also be near the steep fall.
    cutoff_hz = max(freqs[last_on_trend], 0.88 * freqs[last_before_fall + 1])
    return round(float(cutoff_hz), 1)
