"""A recording's band powers, FOOOF fits and power-law exponents."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from eegcomplexity.errors import DataError
from eegcomplexity.measure.fooof import fit_in_band, pass_band
from eegcomplexity.measure.reasons import note, reason_in
from eegcomplexity.numerics.arrays import Floats, Ints
from eegcomplexity.numerics.fourier import mean_spectrum
from eegcomplexity.recording.signal import Signal
from eegcomplexity.spectra.bands import Band, PassBand, band_bins, bridge_notches
from eegcomplexity.spectra.fooof import SpectralFits
from eegcomplexity.spectra.power_law import power_law_exponent
from eegcomplexity.study.names import ALL, Settings
from eegcomplexity.tables.parts import Tables, stack

Rows = list[dict[str, Any]]
_FIT_COLUMNS = ("offset", "exponent", "knee", "r_squared", "n_peaks")
_HIGHEST_KEPT_HZ = 100
_FARTHEST_K = 2


def spectra_tables(
    signal: Signal, settings: Settings, common_channels: Sequence[str] | None, sfreq: float
) -> Tables:
    own, passed = settings["spectra"], pass_band(signal, sfreq)
    bands = [Band(**band) for band in own["bands"]]
    powers: dict[str, Rows] = {}
    fits: dict[str, Rows] = {}
    curves: dict[str, Rows] = {}
    peaks: Rows = []
    for name, samples, clean in signal.channels():
        row: dict[str, Any] = {}
        with reason_in(row):
            freqs, power = mean_spectrum(
                samples, clean, signal.sfreq, own["epoch_s"], own["epoch_overlap"], own["taper"]
            )
            fit = None
            with reason_in(row):
                fit = fit_in_band(freqs, power, passed, settings["fooof"])
                row |= _fit_row(fit, settings["fooof"]["mode"])
                peaks.append(
                    {"channel": name}
                    | dict(zip(("centre_hz", "power", "width_hz"), fit.peaks.T, strict=True))
                )
            powers[name] = _band_rows(freqs, power, fit, bands, passed)
            curves[name] = [
                _curve(freqs, power, fit, max(_HIGHEST_KEPT_HZ, settings["fooof"]["range_hz"][1]))
            ]
        powers.setdefault(name, [{"band": band.name} | row for band in bands])
        with reason_in(row, "no k"):
            k, slope = _power_law(samples, clean, signal.sfreq, own["power_law_hz"], passed)
            row["power_law_k"] = k
            if not abs(k - slope) < _FARTHEST_K:
                note(row, "k follows a peak, such as alpha, and not the spectrum's slope")
        fits[name] = [row]
    pooled = signal.pooled_names(common_channels)
    for table in (powers, fits, curves):
        if found := [table[name] for name in pooled if name in table]:
            table[ALL] = [_mean(rows) for rows in zip(*found, strict=True)]
    ratios = {name: _ratio_rows(rows, bands, own["slow_below_hz"]) for name, rows in powers.items()}
    by_channel = {"bandpower": powers, "ratios": ratios, "aperiodic": fits, "spectra": curves}
    return {"peaks": stack(peaks)} | {
        table: stack([{"channel": name} | row for name, rows in own_rows.items() for row in rows])
        for table, own_rows in by_channel.items()
    }


def _fit_row(fit: SpectralFits, mode: str) -> dict[str, Any]:
    row = {
        column: getattr(fit, column)[0]
        for column in _FIT_COLUMNS
        if column != "knee" or mode == "knee"
    }
    return row | {"fit_low_hz": fit.freqs[0], "fit_high_hz": fit.freqs[-1]}


def _band_rows(
    freqs: Floats, power: Floats, fit: SpectralFits | None, bands: list[Band], passed: PassBand
) -> Rows:
    bridged, rows = bridge_notches(freqs, power, passed.notches_hz), []
    for band in bands:
        row: dict[str, Any] = {"band": band.name}
        rows.append(row)
        with reason_in(row):
            bins = band_bins(freqs, band, bands, passed)
            row |= {"absolute": bridged[bins].sum() * freqs[1], "density": bridged[bins].mean()}
            if (used := passed.clip(band.low_hz, band.high_hz)) != (band.low_hz, band.high_hz):
                note(row, f"only {used[0]:g}-{used[1]:g} Hz lies in the pass band")
            if fit and (fitted := np.isin(fit.freqs, freqs[bins])).sum() > bins.sum() / 2:
                row["periodic"] = (fit.log_power - fit.aperiodic)[0, fitted].mean()
            else:
                note(row, "no periodic power: the band is outside the FOOOF fit")
    total = sum(row.get("absolute", 0) for row in rows)
    return [
        row | {"relative": row["absolute"] / total} if "absolute" in row else row for row in rows
    ]


def _ratio_rows(powers: Rows, bands: list[Band], slow_below_hz: float) -> Rows:
    density = {row["band"]: row.get("density", np.nan) for row in powers}
    return [
        {"slow": slow.name, "fast": fast.name, "ratio": density[slow.name] / density[fast.name]}
        for slow in bands
        for fast in bands
        if slow.high_hz <= slow_below_hz <= fast.low_hz
    ]


def _curve(
    freqs: Floats, power: Floats, fit: SpectralFits | None, highest_hz: float
) -> dict[str, Any]:
    kept = (freqs > 0) & (freqs <= highest_hz)
    curve = {"frequency_hz": freqs[kept], "log_power": np.log10(np.maximum(power[kept], 1e-300))}
    if fit:
        for name, fitted in (("aperiodic", fit.aperiodic), ("model", fit.model)):
            curve[name] = np.interp(freqs[kept], fit.freqs, fitted[0], np.nan, np.nan)
    return curve


def _power_law(
    samples: Floats, clean: Ints, sfreq: float, range_hz: Sequence[float], passed: PassBand
) -> tuple[float, float]:
    """k, and the exponent of a straight line on log axes."""
    low, high = passed.for_fitting(*range_hz)
    if high - low <= (range_hz[1] - range_hz[0]) / 2:
        raise DataError(f"{range_hz[0]:g}-{range_hz[1]:g} Hz is outside the pass band")
    freqs, power = mean_spectrum(samples, clean, sfreq, seconds=2, overlap=0.5, taper="hamming")
    within = (freqs >= low) & (freqs <= high)
    freqs, power = freqs[within], bridge_notches(freqs, power, passed.notches_hz)[within]
    return power_law_exponent(freqs, power), -np.polyfit(np.log(freqs), np.log(power), 1)[0]


def _mean(rows: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The mean of each number over the channels that have it, and the text that all of them share."""
    mean = {}
    for key in dict.fromkeys(key for row in rows for key in row):
        values = [row[key] for row in rows if key in row]
        if key == "frequency_hz" or (isinstance(values[0], str) and len(values) == len(rows)):
            mean[key] = values[0]
        elif not isinstance(values[0], str):
            mean[key] = np.mean(values, axis=0)
    return mean
