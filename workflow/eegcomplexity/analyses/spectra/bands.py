"""The pass band, which is the range of a spectrum that can be trusted, and the bands and fits within it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegcomplexity.analyses.spectra.fooof import SpectralFits, fit_fooof
from eegcomplexity.analyses.spectra.settings import BandSettings, FooofSettings
from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.signal import Signal

# Above this proportion of the Nyquist frequency lies the anti-aliasing filter, which no header mentions.
_HIGHEST_FITTED_PROPORTION = 0.9
# Width of the range on each side of a notch from which it is interpolated.
_FLANK_HZ = 1


@dataclass(frozen=True)
class PassBand:
    """What the amplifier and the filters have left of a recording's spectrum."""

    low_hz: float
    high_hz: float
    nyquist_hz: float
    notches_hz: Sequence[Sequence[float]]

    def clip(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """Narrow a range of frequencies to the pass band."""
        return max(low_hz, self.low_hz), min(high_hz, self.high_hz)

    def clip_for_fitting(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """Narrow a range to the pass band, and keep it clear of the anti-aliasing filter."""
        return self.clip(low_hz, min(high_hz, _HIGHEST_FITTED_PROPORTION * self.nyquist_hz))


def find_pass_band(signal: Signal, common_sfreq: float) -> PassBand:
    """Limit a signal's pass band by the cohort's lowest sampling rate, so that all are measured over one range."""
    nyquist_hz = min(signal.sfreq, common_sfreq) / 2
    low_hz, high_hz = signal.band_hz
    return PassBand(low_hz, min(high_hz, nyquist_hz), nyquist_hz, signal.notches_hz)


def fit_in_pass_band(freqs: Floats, power: Floats, pass_band: PassBand, settings: FooofSettings) -> SpectralFits:
    """Fit FOOOF within the pass band, after interpolating over line noise."""
    low_hz, high_hz = pass_band.clip_for_fitting(*settings.range_hz)
    power = interpolate_notches(freqs, power, pass_band, high_hz)
    return fit_fooof(freqs, power, (low_hz, high_hz), settings.peak_width_hz, settings.peak_threshold, settings.mode)


def select_band_bins(
    freqs: Floats, band: BandSettings, all_bands: Sequence[BandSettings], pass_band: PassBand
) -> Bools:
    """Mark the band's frequency bins within the pass band. An edge that two bands share goes to the lower."""
    if band.high_hz > pass_band.nyquist_hz:
        raise DataError(f"{band.name} reaches above the Nyquist frequency, {pass_band.nyquist_hz:g} Hz")
    low_hz, high_hz = pass_band.clip(band.low_hz, band.high_hz)
    if high_hz - low_hz <= (band.high_hz - band.low_hz) / 2:
        raise DataError(f"{band.name} is outside the pass band, {pass_band.low_hz:g}-{pass_band.high_hz:g} Hz")
    bins = (freqs >= low_hz) & (freqs <= high_hz)
    if any(other.high_hz == band.low_hz for other in all_bands):
        bins &= freqs > band.low_hz
    if not bins.any():
        raise DataError(f"{band.name} is narrower than the spectrum's resolution")
    return bins


def interpolate_notches(freqs: Floats, power: Floats, pass_band: PassBand, highest_hz: float) -> Floats:
    """Replace the power in each notch up to `highest_hz` by a line, in log power, between the ranges that flank it."""
    interpolated = power.copy()
    for low_hz, high_hz in pass_band.notches_hz:
        # A high sampling rate has many notches that no measure reaches.
        if low_hz > highest_hz:
            continue
        from_centre_hz = freqs - (low_hz + high_hz) / 2
        half_width_hz = (high_hz - low_hz) / 2
        notch = np.abs(from_centre_hz) <= half_width_hz
        flanks = ~notch & (np.abs(from_centre_hz) <= half_width_hz + _FLANK_HZ)
        if not (notch.any() and flanks.any()):
            continue
        below = flanks & (from_centre_hz < 0)
        above = flanks & (from_centre_hz > 0)
        # A notch at an end of the spectrum has one flank, whose level is carried across it.
        if not below.any():
            below = above
        if not above.any():
            above = below
        power_below = power[..., below].mean(axis=-1, keepdims=True)
        power_above = power[..., above].mean(axis=-1, keepdims=True)
        weight_above = np.interp(freqs[notch], [freqs[below].mean(), freqs[above].mean()], [0, 1])
        interpolated[..., notch] = power_below ** (1 - weight_above) * power_above**weight_above
    return interpolated
