"""A recording's band powers, FOOOF fits and power-law exponents."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields

import numpy as np

from eegcomplexity.analyses.spectra.bands import (
    Band,
    PassBand,
    divide_slow_by_fast,
    find_pass_band,
    fit_in_pass_band,
    interpolate_notches,
    measure_bands,
)
from eegcomplexity.analyses.spectra.fooof import SpectralFits
from eegcomplexity.analyses.spectra.power_law import K_FOLLOWS_PEAK, fit_power_law, follows_a_peak
from eegcomplexity.analyses.spectra.settings import FooofSettings, SpectraStepSettings
from eegcomplexity.core.analysis import Analysis, Recording, RecordingStep
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError, add_reason, record_reason
from eegcomplexity.core.names import ALL
from eegcomplexity.numerics.fourier import mean_spectrum
from eegcomplexity.tables.rows import Frames, Row, stack

_HIGHEST_STORED_HZ = 100
# A floor that keeps the logarithm of no power finite.
_LOWEST_POWER = 1e-300


@dataclass
class _ChannelRows:
    """One channel's rows. Each field is named for its table."""

    bandpower: list[Row] = field(default_factory=list)
    ratios: list[Row] = field(default_factory=list)
    aperiodic: list[Row] = field(default_factory=list)
    peaks: list[Row] = field(default_factory=list)
    spectra: list[Row] = field(default_factory=list)


def measure_spectra(recording: Recording, settings: SpectraStepSettings) -> Frames:
    """Measure each channel's spectrum, and average the results over the cohort's common channels."""
    signal = recording.signal
    pass_band = find_pass_band(signal, settings.common_sfreq)
    bands = [Band(band.name, band.low_hz, band.high_hz) for band in settings.spectra.bands]
    by_channel = {}
    for name, samples, segments in signal.channels():
        by_channel[name] = _measure_channel(samples, segments, signal.sfreq, bands, pass_band, settings)
    pooled_names = signal.pooled_names(settings.common_channels)
    by_channel[ALL] = _average_channels([by_channel[name] for name in pooled_names])
    # The pooled ratio is that of the mean densities, not the mean of the channels' ratios.
    for channel in by_channel.values():
        channel.ratios = divide_slow_by_fast(channel.bandpower, bands, settings.spectra.slow_below_hz)
    return _stack_channels(by_channel)


def _measure_channel(
    samples: Floats, segments: Ints, sfreq: float, bands: list[Band], pass_band: PassBand, settings: SpectraStepSettings
) -> _ChannelRows:
    aperiodic: Row = {}
    rows = _ChannelRows(aperiodic=[aperiodic])
    spectra = settings.spectra
    try:
        freqs, power = mean_spectrum(samples, segments, sfreq, spectra.epoch_s, spectra.epoch_overlap, spectra.taper)
    except DataError as error:
        add_reason(aperiodic, str(error))
        rows.bandpower = [{"band": band.name, "reason": str(error)} for band in bands]
    else:
        fit = None
        with record_reason(aperiodic):
            fit = _fit_spectrum(freqs, power, pass_band, settings.fooof)
            aperiodic |= _tabulate_fit(fit, has_knee=settings.fooof.mode == "knee")
            rows.peaks = [_tabulate_peaks(fit)]
        rows.bandpower = measure_bands(freqs, power, fit, bands, pass_band)
        highest_hz = max(_HIGHEST_STORED_HZ, settings.fooof.range_hz[1])
        rows.spectra = [_tabulate_spectrum(freqs, power, fit, highest_hz)]
    with record_reason(aperiodic, "no k"):
        freqs, power = _spectrum_for_power_law(samples, segments, sfreq, spectra.power_law_hz, pass_band)
        law = fit_power_law(freqs, power)
        aperiodic |= {"power_law_k": law.k, "power_law_r_squared": law.r_squared, "power_law_offset": law.offset}
        aperiodic |= {"power_law_low_hz": freqs[0], "power_law_high_hz": freqs[-1]}
        if follows_a_peak(law.k, freqs, power):
            add_reason(aperiodic, "k follows a peak, such as alpha, and not the spectrum's slope", code=K_FOLLOWS_PEAK)
    return rows


def _fit_spectrum(freqs: Floats, power: Floats, pass_band: PassBand, settings: FooofSettings) -> SpectralFits:
    fit = fit_in_pass_band(freqs, power, pass_band, settings)
    if np.isnan(fit.exponent[0]):
        raise DataError(f"FOOOF could not fit the spectrum over {fit.freqs[0]:g}-{fit.freqs[-1]:g} Hz")
    return fit


def _tabulate_fit(fit: SpectralFits, has_knee: bool) -> Row:
    row = {
        "offset": fit.offset[0],
        "exponent": fit.exponent[0],
        "r_squared": fit.r_squared[0],
        "n_peaks": fit.n_peaks[0],
        "fit_low_hz": fit.freqs[0],
        "fit_high_hz": fit.freqs[-1],
    }
    if has_knee:
        row["knee"] = fit.knee[0]
    return row


def _tabulate_peaks(fit: SpectralFits) -> Row:
    centres_hz, heights, widths_hz = fit.peaks.T
    return {"centre_hz": centres_hz, "power": heights, "width_hz": widths_hz}


def _tabulate_spectrum(freqs: Floats, power: Floats, fit: SpectralFits | None, highest_hz: float) -> Row:
    """Give the spectrum with its fitted curves, which are missing outside the range of the fit."""
    stored = (freqs > 0) & (freqs <= highest_hz)
    freqs, power = freqs[stored], power[stored]
    curves = {"frequency_hz": freqs, "log_power": np.log10(np.maximum(power, _LOWEST_POWER))}
    if fit is not None:
        curves["aperiodic"] = np.interp(freqs, fit.freqs, fit.aperiodic[0], left=np.nan, right=np.nan)
        curves["model"] = np.interp(freqs, fit.freqs, fit.model[0], left=np.nan, right=np.nan)
    return curves


def _spectrum_for_power_law(
    samples: Floats, segments: Ints, sfreq: float, range_hz: Sequence[float], pass_band: PassBand
) -> tuple[Floats, Floats]:
    """Give the frequencies and power that k is fitted to. Its epochs do not follow the study's settings."""
    wanted_low_hz, wanted_high_hz = range_hz
    low_hz, high_hz = pass_band.clip_for_fitting(wanted_low_hz, wanted_high_hz)
    if high_hz - low_hz <= (wanted_high_hz - wanted_low_hz) / 2:
        raise DataError(f"{wanted_low_hz:g}-{wanted_high_hz:g} Hz is outside the pass band")
    freqs, power = mean_spectrum(samples, segments, sfreq, seconds=2, overlap=0.5, taper="hamming")
    power = interpolate_notches(freqs, power, pass_band.notches_up_to(high_hz))
    in_range = (freqs >= low_hz) & (freqs <= high_hz)
    if in_range.sum() < 2:
        raise DataError(f"{low_hz:g}-{high_hz:g} Hz holds fewer than two of the spectrum's frequencies")
    return freqs[in_range], power[in_range]


def _average_channels(channels: Sequence[_ChannelRows]) -> _ChannelRows:
    """Average each row over the channels. Peaks have no average."""
    return _ChannelRows(
        bandpower=_average_tables([channel.bandpower for channel in channels]),
        aperiodic=_average_tables([channel.aperiodic for channel in channels]),
        spectra=_average_tables([channel.spectra for channel in channels if channel.spectra]),
    )


def _average_tables(tables: Sequence[list[Row]]) -> list[Row]:
    return [_average_rows(matching_rows) for matching_rows in zip(*tables, strict=True)]


def _average_rows(rows: Sequence[Row]) -> Row:
    """Average each number over the rows that have it, and pool their reasons."""
    values_by_column: dict[str, list[Floats | str]] = {}
    for row in rows:
        for column, value in row.items():
            if column not in ("reason", "reason_code"):
                values_by_column.setdefault(column, []).append(value)
    mean = _pool_reasons(rows)
    for column, values in values_by_column.items():
        if column in ("frequency_hz", "band"):
            mean[column] = values[0]
        else:
            mean[column] = np.mean(np.asarray(values), axis=0)
    return mean


def _pool_reasons(rows: Sequence[Row]) -> Row:
    """Give a reason only if every channel has one. Where they differ, give each with its number of channels."""
    pooled: Row = {}
    if not all("reason" in row for row in rows):
        return pooled
    counts = Counter(row["reason"] for row in rows)
    for reason, count in counts.items():
        add_reason(pooled, reason if count == len(rows) else f"in {count} of {len(rows)} channels: {reason}")
    codes = {row.get("reason_code") for row in rows}
    if len(codes) == 1 and None not in codes:
        pooled["reason_code"] = codes.pop()
    return pooled


def _stack_channels(by_channel: dict[str, _ChannelRows]) -> Frames:
    frames = {}
    for table in fields(_ChannelRows):
        rows = []
        for name, channel in by_channel.items():
            for row in getattr(channel, table.name):
                rows.append({"channel": name} | row)
        frames[table.name] = stack(rows)
    return frames


FIT_SPECTRA = RecordingStep(SpectraStepSettings, measure_spectra)
ANALYSIS = Analysis(steps=[FIT_SPECTRA])
