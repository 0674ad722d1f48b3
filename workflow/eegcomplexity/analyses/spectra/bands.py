"""Frequency bands, and the range of a spectrum that can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from eegcomplexity.analyses.spectra.fooof import SpectralFits, fit_fooof
from eegcomplexity.analyses.spectra.settings import FooofSettings
from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.errors import DataError, add_reason, record_reason
from eegcomplexity.core.signal import Signal
from eegcomplexity.tables.rows import Row

# Above this proportion of the Nyquist frequency lies the anti-aliasing filter, which no header mentions.
_HIGHEST_FITTED_PROPORTION = 0.9
# Width of the range on each side of a notch from which it is interpolated.
_FLANK_HZ = 1


@dataclass(frozen=True)
class Band:
    name: str
    low_hz: float
    high_hz: float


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

    def notches_up_to(self, highest_hz: float) -> list[Sequence[float]]:
        """List the notches that reach down to a frequency. A high sampling rate has many more."""
        return [notch for notch in self.notches_hz if notch[0] <= highest_hz]


def select_band_bins(freqs: Floats, band: Band, all_bands: Sequence[Band], pass_band: PassBand) -> Bools:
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


def interpolate_notches(freqs: Floats, power: Floats, notches_hz: Sequence[Sequence[float]]) -> Floats:
    """Replace the power in each (low, high) range by a line, in log power, between the ranges that flank it."""
    interpolated = power.copy()
    for low_hz, high_hz in notches_hz:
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


def find_pass_band(signal: Signal, common_sfreq: float) -> PassBand:
    """Limit a signal's pass band by the cohort's lowest sampling rate, so that all are measured over one range."""
    nyquist_hz = min(signal.sfreq, common_sfreq) / 2
    low_hz, high_hz = signal.band_hz
    return PassBand(low_hz, min(high_hz, nyquist_hz), nyquist_hz, signal.notches_hz)


def fit_in_pass_band(freqs: Floats, power: Floats, pass_band: PassBand, settings: FooofSettings) -> SpectralFits:
    """Fit FOOOF within the pass band, after interpolating over line noise."""
    low_hz, high_hz = pass_band.clip_for_fitting(*settings.range_hz)
    return fit_fooof(
        freqs,
        interpolate_notches(freqs, power, pass_band.notches_up_to(high_hz)),
        freq_range=(low_hz, high_hz),
        peak_width_limits=settings.peak_width_hz,
        peak_threshold=settings.peak_threshold,
        aperiodic_mode=settings.mode,
    )


def measure_bands(
    freqs: Floats, power: Floats, fit: SpectralFits | None, bands: Sequence[Band], pass_band: PassBand
) -> list[Row]:
    """Measure the absolute, relative and periodic power of each band."""
    highest_hz = max((band.high_hz for band in bands), default=0)
    power = interpolate_notches(freqs, power, pass_band.notches_up_to(highest_hz))
    bin_width_hz = freqs[1]
    rows = []
    for band in bands:
        row: Row = {"band": band.name}
        with record_reason(row):
            bins = select_band_bins(freqs, band, bands, pass_band)
            band_power = power[bins]
            total = band_power.sum()
            row["absolute"] = total * bin_width_hz
            row["density"] = total / len(band_power)
            low_hz, high_hz = pass_band.clip(band.low_hz, band.high_hz)
            if (low_hz, high_hz) != (band.low_hz, band.high_hz):
                add_reason(row, f"only {low_hz:g}-{high_hz:g} Hz lies in the pass band")
            row["periodic"] = _periodic_power(fit, freqs[bins])
        rows.append(row)
    _add_relative_power(rows)
    return rows


def divide_slow_by_fast(band_rows: Sequence[Row], bands: Sequence[Band], slow_below_hz: float) -> list[Row]:
    """Divide the mean power density of each slow band by that of each fast band."""
    density = {band.name: np.nan for band in bands}
    for row in band_rows:
        density[row["band"]] = row.get("density", np.nan)
    rows = []
    for slow, fast in product(bands, bands):
        if slow.high_hz <= slow_below_hz <= fast.low_hz:
            rows.append({"slow": slow.name, "fast": fast.name, "ratio": density[slow.name] / density[fast.name]})
    return rows


def _periodic_power(fit: SpectralFits | None, band_freqs: Floats) -> float:
    """Average log power minus the aperiodic fit over a band, of which more than half must have been fitted."""
    if fit is not None:
        in_band = (fit.freqs >= band_freqs[0]) & (fit.freqs <= band_freqs[-1])
        if in_band.sum() > len(band_freqs) / 2:
            periodic = fit.log_power[0] - fit.aperiodic[0]
            return float(periodic[in_band].mean())
    raise DataError("no periodic power: the band is outside the FOOOF fit")


def _add_relative_power(rows: Sequence[Row]) -> None:
    measured = [row for row in rows if "absolute" in row]
    total = sum(row["absolute"] for row in measured)
    for row in measured:
        row["relative"] = row["absolute"] / total
