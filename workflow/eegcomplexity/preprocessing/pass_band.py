"""The frequencies that filters and line noise have left intact."""

import math
from dataclasses import dataclass

import numpy as np

from eegcomplexity.preprocessing.raw_spectrum import RECORDED_NOTCH_HALF_WIDTH_HZ, RawSpectrum
from eegcomplexity.preprocessing.roll_off import CLEARLY_LOWER, HARMFUL_BIAS, RollOff, estimate_exponent_bias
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


@dataclass(frozen=True)
class RecordedBand:
    """`cutoff_hz` is that of the low-pass. It lies above `band_hz` where that was narrowed to keep out a roll-off."""

    band_hz: Band
    cutoff_hz: float
    notes: list[str]


def find_recorded_band(header_hz: Band, spectrum: RawSpectrum, settings: PreprocessSettings) -> RecordedBand:
    """Find the pass band of the recording as it was saved, without its roll-offs, and note what the spectrum showed."""
    low_hz, high_hz = header_hz
    if settings.recorded_band_hz:
        stated_low_hz, stated_high_hz = settings.recorded_band_hz
        band_hz = max(stated_low_hz, low_hz), min(stated_high_hz, high_hz)
        highpass, lowpass = spectrum.fit_highpass(band_hz[0]), spectrum.fit_lowpass(band_hz[1])
        return RecordedBand(band_hz, band_hz[1], _warn_of_roll_offs(band_hz, highpass, lowpass, settings))

    notes = []
    highpass = spectrum.fit_highpass(low_hz)
    if highpass and (edge_hz := _find_lower_edge_hz(highpass, low_hz)):
        low_hz = edge_hz
        notes.append(f"its spectrum shows a high-pass that reaches about {low_hz:g} Hz, so nothing below that is used")

    lowpass = spectrum.fit_lowpass(high_hz)
    high_hz = cutoff_hz = _find_cutoff_hz(spectrum, lowpass, high_hz)
    if _shows_only_after_notch(spectrum, header_hz[1]):
        high_hz = cutoff_hz = _find_edge_before_notch_hz(spectrum, high_hz, header_hz[1])
    elif lowpass:
        high_hz = _find_upper_edge_hz(lowpass, low_hz, high_hz)
    if high_hz < header_hz[1]:
        notes.append(f"its spectrum shows a low-pass at about {high_hz:g} Hz, so nothing above that is used")
    notes += _warn_of_roll_offs((low_hz, high_hz), highpass, lowpass, settings)
    # A stated cut-off may lie far above where the filter has taken half of the power.
    cutoff_hz = max(high_hz, min(cutoff_hz, lowpass.half_power_hz if lowpass else cutoff_hz))
    return RecordedBand((low_hz, high_hz), cutoff_hz, notes)


def _find_lower_edge_hz(highpass: RollOff, low_hz: float) -> float | None:
    """Find where a high-pass has ended, if it would spoil a fit that starts at `low_hz`."""
    freqs = max(low_hz, _USUAL_FIT_HZ[0]) * np.geomspace(1, 20, 200)
    loss_db = highpass.loss_db(freqs)
    if loss_db[0] <= _HARMFUL_HIGHPASS_DB:
        return None
    edge_hz = min(freqs[loss_db > _HARMLESS_HIGHPASS_DB][-1], max(freqs[0], _HIGHEST_LOWER_EDGE_HZ, 1.5 * low_hz))
    return math.ceil(10 * edge_hz) / 10


def _find_cutoff_hz(spectrum: RawSpectrum, lowpass: RollOff | None, stated_hz: float) -> float:
    """Find the cut-off of a low-pass that the header omits or understates. Without one, give the stated cut-off."""
    cutoff_hz = spectrum.find_lowpass_hz() or math.inf
    # The steep part of a gentle filter lies well above its cut-off.
    if lowpass and lowpass.half_power_hz < min(0.9 * cutoff_hz, _HIGHEST_NOTED_CUTOFF_HZ):
        cutoff_hz = round(lowpass.half_power_hz, 1)
    if cutoff_hz >= CLEARLY_LOWER * stated_hz or (lowpass and lowpass.cutoff_hz >= stated_hz):
        return stated_hz
    # A notch hides where a roll-off starts. If the spectrum is still falling after it, the band ends before it.
    for notch_hz in spectrum.find_recorded_notches_hz():
        start_hz, end_hz = notch_hz - RECORDED_NOTCH_HALF_WIDTH_HZ, notch_hz + RECORDED_NOTCH_HALF_WIDTH_HZ
        is_falling = lowpass is not None and lowpass.loss_db(np.array([end_hz]))[0] > 1
        if start_hz < cutoff_hz and (cutoff_hz < end_hz or is_falling):
            return start_hz
    return cutoff_hz


def _shows_only_after_notch(spectrum: RawSpectrum, stated_hz: float) -> bool:
    """Tell whether the spectrum before a recorded notch shows no low-pass.

    A fall after the notch, together with the EEG's own bend above beta, would pass for one gentle filter.
    """
    notches_hz = spectrum.find_recorded_notches_hz()
    return bool(notches_hz) and not spectrum.fit_lowpass(stated_hz, min(notches_hz) - RECORDED_NOTCH_HALF_WIDTH_HZ)


def _find_edge_before_notch_hz(spectrum: RawSpectrum, cutoff_hz: float, stated_hz: float) -> float:
    notch_start_hz = min(spectrum.find_recorded_notches_hz()) - RECORDED_NOTCH_HALF_WIDTH_HZ
    return min(max(cutoff_hz, notch_start_hz), stated_hz)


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
