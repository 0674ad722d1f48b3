"""The pass band of a recording as it was saved, from its header and from the roll-offs that its spectrum shows.

To find a roll-off, the spectrum is fitted as a power law behind each of many Butterworth responses, and the best is
kept. The steepest of them stand in for FIR filters. docs/cleaning.md has the simulation behind the thresholds.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.preprocessing.raw_spectrum import RECORDED_NOTCH_HALF_WIDTH_HZ, RawSpectrum
from eegcomplexity.preprocessing.settings import PreprocessSettings

Band = tuple[float, float]

# The band is narrowed only where a roll-off is harmful to a fit over this range, and then until it is harmless.
_USUAL_FIT_HZ = (1.0, 45.0)
_HARMLESS_BIAS = 0.04
# A gentle filter never quite ends. Narrowing stops short of theta and of most of beta1, and the rest is warned of.
_HIGHEST_LOWER_EDGE_HZ = 4.0
_LOWEST_UPPER_EDGE_HZ = 21.0
# A gentle fall above this is an amplifier's ordinary anti-aliasing filter.
_HIGHEST_NOTED_CUTOFF_HZ = 55.0
# FOOOF follows the lowest points of a spectrum, so a few bins in a high-pass are enough to tilt it.
_HARMFUL_HIGHPASS_DB = 2.5
_HARMLESS_HIGHPASS_DB = 1.0

# A fall of this much below the spectrum's trend, within this factor of frequency, is a filter's.
_ROLL_OFF_DB = 15.0
_ROLL_OFF_FACTOR = 1.4

# Each response's order, and its number of passes, which is 2 for a zero-phase filter.
_SHAPES = np.array([(1, 1), (1, 2), (2, 1), (2, 2), (3, 1), (3, 2), (4, 1), (4, 2), (8, 1), (8, 2), (16, 2), (40, 2)])
_HIGHPASS_SHAPES = _SHAPES * [-1, 1]
_LOWPASS_CUTOFFS_HZ = np.geomspace(12, 120, 48)
_HIGHPASS_CUTOFFS_HZ = np.geomspace(0.2, 5, 40)
_BINS_PER_OCTAVE = 12
_FEWEST_BINS = 8
# A bin this far above a fit counts half as much, so that rhythms do not lift the power law.
_PEAK_DB = 1.5
_N_REWEIGHTINGS = 3
# Below this the spectrum shows leakage and rounding more than it does the filter.
_DEEPEST_LOWPASS_DB = 35.0
_DEEPEST_HIGHPASS_DB = 20.0
# Real EEG is flatter below this than above, which would pass for the start of a low-pass.
_LOWPASS_TREND_FROM_HZ = 6.0
# No knee makes EEG lose this much within an octave, beyond its power law.
_MIN_FALL_DB_PER_OCTAVE = 14.0
# The far side of an alpha peak on a knee can, so a low-pass must lie above it.
_PAST_ALPHA_HZ = 15.0
# A knee only levels the spectrum. A high-pass makes it fall towards 0 Hz, by at least this much at 0.5 Hz.
_MIN_FALL_TO_DC_DB = 8.0
# A filter must leave at most this proportion of the misfit of a plain power law.
_MAX_MISFIT_RATIO = 0.5
_MAX_STATED_MISFIT_RATIO = 0.8
# A stated cut-off is where a Butterworth filter is 3 or 6 dB down, but where an FIR filter has yet to start.
_STATED_LOWPASS_FACTORS = np.array([1, 1.06, 1.12, 1.2])
_STATED_HIGHPASS_FACTORS = np.array([0.5, 0.6, 0.75, 1])
# A stated high-pass below this spoils no fit.
_LOWEST_STATED_HIGHPASS_HZ = 0.6
# The spectrum overrules a stated cut-off only if the lower of the two is below this proportion of the other.
_CLEARLY_LOWER = 0.8
# A roll-off spoils a fit if it moves the exponent by more than this.
HARMFUL_BIAS = 0.06


@dataclass(frozen=True)
class RecordedBand:
    """`cutoff_hz` is that of the low-pass. It lies above `band_hz` where that was narrowed to keep out a roll-off."""

    band_hz: Band
    cutoff_hz: float
    notes: list[str]


@dataclass(frozen=True)
class RollOff:
    """A Butterworth response. A negative `order` is a high-pass. An analogue filter has an infinite `sfreq`."""

    cutoff_hz: float
    order: float
    passes: float
    sfreq: float = np.inf

    @property
    def half_power_hz(self) -> float:
        """Where it is 3 dB down, neglecting the warp of a digital filter."""
        return float(self.cutoff_hz * (2 ** (1 / self.passes) - 1) ** (0.5 / self.order))

    def loss_db(self, freqs: Floats) -> Floats:
        return compute_loss_db(freqs, np.array([[self.cutoff_hz, self.order, self.passes, self.sfreq]])).ravel()


def find_recorded_band(header_hz: Band, spectrum: RawSpectrum, settings: PreprocessSettings) -> RecordedBand:
    """Find the pass band of the recording as it was saved, without its roll-offs, and note what the spectrum showed."""
    low_hz, high_hz = header_hz
    if settings.recorded_band_hz:
        stated_low_hz, stated_high_hz = settings.recorded_band_hz
        band_hz = max(stated_low_hz, low_hz), min(stated_high_hz, high_hz)
        highpass, lowpass = _fit_highpass(spectrum, band_hz[0]), _fit_lowpass(spectrum, band_hz[1])
        return RecordedBand(band_hz, band_hz[1], _warn_of_roll_offs(band_hz, highpass, lowpass, settings))

    notes = []
    highpass = _fit_highpass(spectrum, low_hz)
    if highpass and (edge_hz := _find_lower_edge_hz(highpass, low_hz)):
        low_hz = edge_hz
        notes.append(f"its spectrum shows a high-pass that reaches about {low_hz:g} Hz, so nothing below that is used")

    lowpass = _fit_lowpass(spectrum, high_hz)
    high_hz = cutoff_hz = _find_cutoff_hz(spectrum, lowpass, high_hz)
    notch_starts_hz = [notch_hz - RECORDED_NOTCH_HALF_WIDTH_HZ for notch_hz in spectrum.find_recorded_notches_hz()]
    # A fall after a recorded notch, together with the EEG's own bend above beta, would pass for one gentle filter.
    # So the band reaches the notch, unless the spectrum before it shows a low-pass too.
    if notch_starts_hz and not _fit_lowpass(spectrum, header_hz[1], below_hz=min(notch_starts_hz)):
        high_hz = cutoff_hz = min(max(high_hz, min(notch_starts_hz)), header_hz[1])
    elif lowpass:
        high_hz = _find_upper_edge_hz(lowpass, low_hz, high_hz)
    if high_hz < header_hz[1]:
        notes.append(f"its spectrum shows a low-pass at about {high_hz:g} Hz, so nothing above that is used")
    notes += _warn_of_roll_offs((low_hz, high_hz), highpass, lowpass, settings)
    # A stated cut-off may lie far above where the filter is 3 dB down.
    cutoff_hz = max(high_hz, min(cutoff_hz, lowpass.half_power_hz if lowpass else cutoff_hz))
    return RecordedBand((low_hz, high_hz), cutoff_hz, notes)


def estimate_exponent_bias(loss_db: Callable[[Floats], Floats], low_hz: float, high_hz: float) -> float:
    """Estimate how much a filter adds to an exponent that is fitted over a range: the slope of its loss on log axes."""
    if low_hz >= high_hz:
        return 0.0
    freqs = np.linspace(low_hz, high_hz, 100)
    log_f = np.log10(freqs)
    log_f -= log_f.mean()
    return float(log_f @ loss_db(freqs) / (log_f @ log_f) / 10)


def _find_lower_edge_hz(highpass: RollOff, low_hz: float) -> float | None:
    """Find where a high-pass has ended, if it would spoil a fit that starts at `low_hz`."""
    freqs = max(low_hz, _USUAL_FIT_HZ[0]) * np.geomspace(1, 20, 200)
    loss_db = highpass.loss_db(freqs)
    if loss_db[0] <= _HARMFUL_HIGHPASS_DB:
        return None
    edge_hz = min(freqs[loss_db > _HARMLESS_HIGHPASS_DB][-1], max(freqs[0], _HIGHEST_LOWER_EDGE_HZ, 1.5 * low_hz))
    return math.ceil(10 * edge_hz) / 10


def _find_cutoff_hz(spectrum: RawSpectrum, lowpass: RollOff | None, stated_hz: float) -> float:
    """Find the cut-off of a low-pass that the header omits or understates. Without one, return the stated cut-off."""
    cutoff_hz = _find_steep_fall_hz(spectrum)
    # The steep part of a gentle filter lies well above its cut-off.
    if lowpass and lowpass.half_power_hz < min(0.9 * cutoff_hz, _HIGHEST_NOTED_CUTOFF_HZ):
        cutoff_hz = round(lowpass.half_power_hz, 1)
    if cutoff_hz >= _CLEARLY_LOWER * stated_hz or (lowpass and lowpass.cutoff_hz >= stated_hz):
        return stated_hz
    # A notch hides where a roll-off starts. If the spectrum is still falling after it, the band ends before it.
    for notch_hz in spectrum.find_recorded_notches_hz():
        start_hz, end_hz = notch_hz - RECORDED_NOTCH_HALF_WIDTH_HZ, notch_hz + RECORDED_NOTCH_HALF_WIDTH_HZ
        is_falling = lowpass is not None and lowpass.loss_db(np.array([end_hz]))[0] > 1
        if start_hz < cutoff_hz and (cutoff_hz < end_hz or is_falling):
            return start_hz
    return cutoff_hz


def _find_upper_edge_hz(lowpass: RollOff, low_hz: float, high_hz: float) -> float:
    """Find how far a fit can go into a low-pass. That is `high_hz`, unless the fit would be spoilt."""
    fit_low_hz, fit_high_hz = _clip_to_usual_fit(low_hz, high_hz)
    lowest_hz = max(_LOWEST_UPPER_EDGE_HZ, 0.7 * lowpass.half_power_hz)
    if fit_high_hz <= lowest_hz or estimate_exponent_bias(lowpass.loss_db, fit_low_hz, fit_high_hz) <= HARMFUL_BIAS:
        return high_hz
    edge_hz = math.floor(fit_high_hz)
    while edge_hz > lowest_hz and estimate_exponent_bias(lowpass.loss_db, fit_low_hz, edge_hz) > _HARMLESS_BIAS:
        edge_hz -= 1
    return float(edge_hz)


def _clip_to_usual_fit(low_hz: float, high_hz: float) -> Band:
    return max(low_hz, _USUAL_FIT_HZ[0]), min(high_hz, _USUAL_FIT_HZ[1])


def _warn_of_roll_offs(
    band_hz: Band, highpass: RollOff | None, lowpass: RollOff | None, settings: PreprocessSettings
) -> list[str]:
    """Say how far what is left of each roll-off inside the pass band may move the exponent."""
    low_hz, high_hz = _clip_to_usual_fit(
        max(band_hz[0], settings.highpass_hz or 0), min(band_hz[1], settings.lowpass_hz or math.inf)
    )
    notes = []
    for kind, roll_off in (("high-pass", highpass), ("low-pass", lowpass)):
        bias = estimate_exponent_bias(roll_off.loss_db, low_hz, high_hz) if roll_off else 0
        if abs(bias) > HARMFUL_BIAS:
            notes.append(
                f"a {kind} seems to roll off inside the pass band, so an exponent fitted over {low_hz:g}-{high_hz:g} "
                f"Hz may be too {'high' if bias > 0 else 'low'} by about {abs(bias):.1f}"
            )
    return notes


def _find_steep_fall_hz(spectrum: RawSpectrum) -> float:
    """Find where the spectrum leaves its trend for good and falls as steeply as a filter makes it, or return inf."""
    usable = (spectrum.freqs >= 2) & spectrum.is_clear_of_line_noise()
    freqs, decibels = spectrum.freqs[usable], spectrum.decibels[usable]
    knees = np.flatnonzero((freqs >= 15) & (freqs <= 120))
    for knee_hz, residual_db in zip(freqs[knees], _subtract_trends(freqs, decibels, knees), strict=True):
        stop_band_hz = _ROLL_OFF_FACTOR * knee_hz
        stop_band_db = residual_db[(freqs >= stop_band_hz) & (freqs <= 1.3 * _ROLL_OFF_FACTOR * knee_hz)]
        if len(stop_band_db) < 3 or stop_band_db.min() >= -_ROLL_OFF_DB:
            continue
        # A rhythm may lift the spectrum above its trend, but the trend may also have steepened.
        near_knee = (freqs >= 0.8 * knee_hz) & (freqs <= knee_hz)
        sag_db = min(0.0, float(np.median(residual_db[near_knee])))
        if np.percentile(stop_band_db - sag_db, 90) < -_ROLL_OFF_DB:
            before_stop_band_db = residual_db[freqs < stop_band_hz] - sag_db
            last_on_trend = np.flatnonzero(before_stop_band_db > -1).max(initial=0)
            last_before_fall = np.flatnonzero(before_stop_band_db > -10).max(initial=0)
            # EEG bends away from its trend by itself, so the cut-off must also be near the steep fall.
            return round(float(max(freqs[last_on_trend], 0.88 * freqs[last_before_fall + 1])), 1)
    return math.inf


def _subtract_trends(freqs: Floats, decibels: Floats, knees: Ints) -> Floats:
    """Subtract the power law that fits the spectrum up to each of the bins `knees`, and return a row for each.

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


def _fit_lowpass(spectrum: RawSpectrum, stated_hz: float, below_hz: float = np.inf) -> RollOff | None:
    """Estimate a low-pass from the spectrum below a frequency. One too gentle to tell from a knee must be stated."""
    freqs = spectrum.freqs
    sfreq = 2 * freqs.max(initial=0)
    highest_hz = min(150, 0.47 * sfreq)
    usable = (freqs >= _LOWPASS_TREND_FROM_HZ) & (freqs <= highest_hz) & (freqs < below_hz)
    usable &= spectrum.is_clear_of_line_noise()
    freqs, decibels = average_in_log_bins(freqs[usable], spectrum.decibels[usable])
    past_alpha = freqs >= _PAST_ALPHA_HZ
    if past_alpha.sum() < _FEWEST_BINS:
        return None
    floor_db = max(decibels[past_alpha].min() + 3, decibels[past_alpha][0] - _DEEPEST_LOWPASS_DB)
    above_floor = freqs <= freqs[past_alpha & (decibels <= floor_db)][0]
    freqs, decibels = freqs[above_floor], decibels[above_floor]
    if len(freqs) < _FEWEST_BINS:
        return None

    sfreqs = [sfreq, np.inf]
    responses = list_responses(_LOWPASS_CUTOFFS_HZ[highest_hz > _LOWPASS_CUTOFFS_HZ], _SHAPES, sfreqs)
    found = _fit_response(freqs, decibels, responses, _MAX_MISFIT_RATIO)
    if found:
        octave_below_db, last_db = found.loss_db(freqs[-1] * np.array([0.5, 1]))
        if last_db - octave_below_db < _MIN_FALL_DB_PER_OCTAVE or found.cutoff_hz < _PAST_ALPHA_HZ:
            found = None
    if stated_hz >= highest_hz or (found and found.cutoff_hz < _CLEARLY_LOWER * stated_hz):
        return found
    responses = list_responses(np.minimum(stated_hz * _STATED_LOWPASS_FACTORS, highest_hz), _SHAPES, sfreqs)
    return _fit_response(freqs, decibels, responses, _MAX_STATED_MISFIT_RATIO)


def _fit_highpass(spectrum: RawSpectrum, stated_hz: float) -> RollOff | None:
    """Estimate a high-pass from the slow spectrum. One too gentle to tell from a knee must be stated."""
    usable = (spectrum.slow_freqs >= 0.2) & (spectrum.slow_freqs <= max(7.5, 3 * stated_hz))
    freqs, decibels = average_in_log_bins(spectrum.slow_freqs[usable], spectrum.slow_decibels[usable])
    if len(freqs) < _FEWEST_BINS:
        return None
    # A single high bin is no level to fall from.
    top_db = np.sort(decibels)[-3]
    fall_db = top_db - decibels[freqs <= 0.55].max(initial=decibels[0])
    is_deep = (freqs < freqs[np.argmax(decibels)]) & (decibels < top_db - _DEEPEST_HIGHPASS_DB)
    above_floor = freqs >= freqs[is_deep].max(initial=0)
    freqs, decibels = freqs[above_floor], decibels[above_floor]
    if len(freqs) < _FEWEST_BINS:
        return None

    found = None
    if fall_db >= _MIN_FALL_TO_DC_DB:
        responses = list_responses(_HIGHPASS_CUTOFFS_HZ, _HIGHPASS_SHAPES, [np.inf])
        found = _fit_response(freqs, decibels, responses, _MAX_MISFIT_RATIO)
    if stated_hz < _LOWEST_STATED_HIGHPASS_HZ or (found and _CLEARLY_LOWER * found.cutoff_hz > stated_hz):
        return found
    responses = list_responses(stated_hz * _STATED_HIGHPASS_FACTORS, _HIGHPASS_SHAPES, [np.inf])
    return _fit_response(freqs, decibels, responses, _MAX_STATED_MISFIT_RATIO)


def average_in_log_bins(freqs: Floats, decibels: Floats) -> tuple[Floats, Floats]:
    _, bins, counts = np.unique(np.floor(_BINS_PER_OCTAVE * np.log2(freqs)), return_inverse=True, return_counts=True)
    return np.bincount(bins, freqs) / counts, np.bincount(bins, decibels) / counts


def list_responses(cutoffs_hz: Floats, shapes: Ints, sfreqs: list[float]) -> Floats:
    """List every combination as a row of the fields of `RollOff`."""
    cutoff_hz, shape, sfreq = (grid.ravel() for grid in np.meshgrid(cutoffs_hz, np.arange(len(shapes)), sfreqs))
    orders, passes = shapes[shape].T
    return np.column_stack([cutoff_hz, orders, passes, sfreq])


def compute_loss_db(freqs: Floats, responses: Floats) -> Floats:
    cutoff_hz, order, passes, sfreq = responses.T[:, :, None]
    # A digital filter's frequency axis is warped by the bilinear transform. At a very high rate it is not.
    radians_per_hz = np.pi / np.minimum(sfreq, 1e9)
    ratio = np.tan(np.minimum(radians_per_hz * freqs, 1.57)) / np.tan(radians_per_hz * cutoff_hz)
    return np.asarray(10 * passes * np.log10(1 + np.exp(np.clip(2 * order * np.log(ratio), -30, 30))))


def _fit_response(freqs: Floats, decibels: Floats, responses: Floats, max_ratio: float) -> RollOff | None:
    """Choose the response whose inverse brings the spectrum closest to a power law, if it clearly beats no filter."""
    misfits = _misfit_to_power_law(freqs, decibels + compute_loss_db(freqs, responses))
    best = np.argmin(misfits)
    if misfits[best] >= max_ratio * _misfit_to_power_law(freqs, decibels[None])[0]:
        return None
    return RollOff(*responses[best].tolist())


def _misfit_to_power_law(freqs: Floats, spectra_db: Floats) -> Floats:
    """Fit a line on log axes to each row, and return its loss: Cauchy's above the line, and squares below it."""
    ln_f = np.log(freqs)
    powers_of_ln_f = np.column_stack([np.ones(len(freqs)), ln_f, ln_f**2])
    weights = np.ones_like(spectra_db)
    for _ in range(_N_REWEIGHTINGS + 1):
        total, sum_x, sum_xx = (weights @ powers_of_ln_f).T
        sum_y, sum_xy = ((weights * spectra_db) @ powers_of_ln_f[:, :2]).T
        slope = (total * sum_xy - sum_x * sum_y) / (total * sum_xx - sum_x**2)
        offset = (sum_y - slope * sum_x) / total
        residuals = (spectra_db - offset[:, None] - slope[:, None] * ln_f) / _PEAK_DB
        weights = 1 / (1 + np.maximum(residuals, 0) ** 2)
    return np.asarray((np.minimum(residuals, 0) ** 2 - np.log(weights)).sum(axis=1))
