"""A recording's band powers, FOOOF fits, alpha peaks and power-law exponents."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

import numpy as np

from eegcomplexity.analyses.spectra import bands as spectral_bands
from eegcomplexity.analyses.spectra.bands import PassBand
from eegcomplexity.analyses.spectra.fooof import SpectralFits
from eegcomplexity.analyses.spectra.power_law import K_FOLLOWS_PEAK, fit_power_law, follows_a_peak
from eegcomplexity.analyses.spectra.settings import BandSettings, FooofSettings, SpectraSettings, SpectraStepSettings
from eegcomplexity.core.analysis import Analysis, Recording, RecordingStep
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError, add_reason, note_few_epochs, record_reason
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.names import ALL
from eegcomplexity.core.segments import lengths, window_starts
from eegcomplexity.numerics.fourier import mean_spectrum
from eegcomplexity.tables.rows import Frames, Row, stack

_TABLES = ("bandpower", "ratios", "aperiodic", "peaks", "alpha_peak", "spectra")
_HIGHEST_STORED_HZ = 100
# A floor that keeps the logarithm of no power finite.
_LOWEST_POWER = 1e-300

# One channel's rows, by the name of their table.
_ChannelRows = dict[str, list[Row]]

# Half a hertz beyond the slowed rhythm of dementia, 6 Hz, and the top of the alpha band, 13 Hz.
_LOWEST_HZ, _HIGHEST_HZ = 5.5, 13.5
# The SD of a Gaussian that merges the twin peaks which chance makes of a broad one.
_SMOOTHING_HZ = 0.4
# A clear peak stands above the fit, and above the spectrum somewhere within this distance on each side,
_FLANK_HZ = 4
# by this factor, and by this many standard errors. That of the smoothed ln power is near 1/√seconds.
_LEAST_RATIO, _LEAST_STANDARD_ERRORS = 1.5, 5


def measure_spectra(recording: Recording, settings: SpectraStepSettings) -> Frames:
    """Measure each channel's spectrum, and average the results over the cohort's common channels."""
    signal = recording.signal
    pass_band = spectral_bands.find_pass_band(signal, settings.common_sfreq)
    by_channel, seconds, n_epochs = {}, {}, {}
    length = round(settings.spectra.epoch_s * signal.sfreq)
    step = max(1, round(length * (1 - settings.spectra.epoch_overlap)))
    for name, samples, segments in signal.channels():
        by_channel[name] = _measure_channel(samples, segments, signal.sfreq, pass_band, settings, recording.wanted)
        seconds[name] = _count_seconds(segments, signal.sfreq, settings.spectra)
        n_epochs[name] = len(window_starts(segments, length, step))
    pooled = signal.pooled_names(settings.common_channels)
    by_channel[ALL] = _average_channels([by_channel[name] for name in pooled])
    # Channels may be copies of one another, so their mean is taken to be no more precise than one of them.
    seconds[ALL] = max((seconds[name] for name in pooled), default=0)
    n_epochs[ALL] = max((n_epochs[name] for name in pooled), default=0)

    tables: dict[str, list[Row]] = {table: [] for table in _TABLES}
    for name, channel in by_channel.items():
        # The pooled ratio and peak are those of the channels' mean, not the mean of the channels' own.
        channel["alpha_peak"] = [_measure_alpha_peak(channel.get("spectra", []), seconds[name])]
        channel["ratios"] = _divide_slow_by_fast(channel["bandpower"], settings.spectra)
        for row in (*channel["bandpower"], *channel["aperiodic"], *channel["alpha_peak"], *channel["ratios"]):
            row["n_epochs"] = n_epochs[name]
            note_few_epochs(row, n_epochs[name])
        for table, rows in channel.items():
            tables[table] += [{"channel": name} | row for row in rows]
    return {table: stack(rows) for table, rows in tables.items()}


def _measure_channel(
    samples: Floats, segments: Ints, sfreq: float, pass_band: PassBand, settings: SpectraStepSettings, wanted: Wanted
) -> _ChannelRows:
    aperiodic: Row = {}
    rows = {"aperiodic": [aperiodic]}
    spectra = settings.spectra
    try:
        freqs, power = mean_spectrum(samples, segments, sfreq, spectra.epoch_s, spectra.epoch_overlap, spectra.taper)
    except DataError as error:
        add_reason(aperiodic, str(error))
        rows["bandpower"] = [{"band": band.name, "reason": str(error)} for band in spectra.bands]
    else:
        fit = None
        with record_reason(aperiodic):
            fit = _fit_spectrum(freqs, power, pass_band, settings.fooof)
            aperiodic |= _tabulate_fit(fit, has_knee=settings.fooof.mode == "knee")
            centres_hz, heights, widths_hz = fit.peaks.T
            rows["peaks"] = [{"centre_hz": centres_hz, "power": heights, "width_hz": widths_hz}]
        rows["bandpower"] = _measure_bands(freqs, power, fit, spectra.bands, pass_band)
        highest_hz = max(_HIGHEST_STORED_HZ, settings.fooof.range_hz[1])
        rows["spectra"] = [_tabulate_spectrum(freqs, power, fit, highest_hz)]
    if not wanted.includes("aperiodic", "power_law_k"):
        return rows
    with record_reason(aperiodic, "no k"):
        freqs, power = _spectrum_for_power_law(samples, segments, sfreq, spectra.power_law_hz, pass_band)
        aperiodic |= fit_power_law(freqs, power)
        aperiodic |= {"power_law_low_hz": freqs[0], "power_law_high_hz": freqs[-1]}
        if follows_a_peak(aperiodic["power_law_k"], freqs, power):
            add_reason(aperiodic, "k follows a peak, such as alpha, and not the spectrum's slope", code=K_FOLLOWS_PEAK)
    return rows


def _fit_spectrum(freqs: Floats, power: Floats, pass_band: PassBand, settings: FooofSettings) -> SpectralFits:
    fit = spectral_bands.fit_in_pass_band(freqs, power, pass_band, settings)
    if np.isnan(fit.exponent[0]):
        raise DataError(f"FOOOF could not fit the spectrum over {fit.freqs[0]:g}-{fit.freqs[-1]:g} Hz")
    return fit


def _tabulate_fit(fit: SpectralFits, has_knee: bool) -> Row:
    row = {name: getattr(fit, name)[0] for name in ("offset", "exponent", "r_squared", "n_peaks")}
    row |= {"fit_low_hz": fit.freqs[0], "fit_high_hz": fit.freqs[-1]}
    return row | {"knee": fit.knee[0]} if has_knee else row


def _tabulate_spectrum(freqs: Floats, power: Floats, fit: SpectralFits | None, highest_hz: float) -> Row:
    """Tabulate the spectrum with its fitted curves, which are missing outside the range of the fit."""
    stored = (freqs > 0) & (freqs <= highest_hz)
    freqs, power = freqs[stored], power[stored]
    curves = {"frequency_hz": freqs, "log_power": np.log10(np.maximum(power, _LOWEST_POWER))}
    if fit is not None:
        curves["aperiodic"] = np.interp(freqs, fit.freqs, fit.aperiodic[0], left=np.nan, right=np.nan)
        curves["model"] = np.interp(freqs, fit.freqs, fit.model[0], left=np.nan, right=np.nan)
    return curves


def _count_seconds(segments: Ints, sfreq: float, settings: SpectraSettings) -> float:
    """Count the seconds behind a spectrum. A taper wastes up to half of them, unless epochs overlap by half."""
    in_epochs_s = settings.epoch_s * np.sum(lengths(segments) // round(settings.epoch_s * sfreq))
    return float(in_epochs_s * min(1, 0.5 / (1 - settings.epoch_overlap)))


def _measure_alpha_peak(spectra: Sequence[Row], seconds: float) -> Row:
    row: Row = {}
    with record_reason(row):
        if not spectra or "aperiodic" not in (curves := spectra[0]):
            raise DataError("there is no aperiodic fit")
        periodic = curves["log_power"] - curves["aperiodic"]
        row["alpha_peak_hz"] = _find_alpha_peak_hz(curves["frequency_hz"], periodic, seconds)
    return row


def _find_alpha_peak_hz(freqs: Floats, log10_periodic: Floats, seconds: float) -> float:
    """Locate the highest clear peak in log10 power minus the aperiodic fit, of `seconds` of signal."""
    is_fitted = np.isfinite(log10_periodic)
    freqs, ratio = freqs[is_fitted], 10 ** log10_periodic[is_fitted]
    if not (len(freqs) and freqs[0] <= _LOWEST_HZ and freqs[-1] >= _HIGHEST_HZ):
        raise DataError(f"the aperiodic fit does not cover {_LOWEST_HZ:g}-{_HIGHEST_HZ:g} Hz")
    is_near = freqs <= _HIGHEST_HZ + _FLANK_HZ
    freqs, ratio = freqs[is_near], ratio[is_near]
    weights = np.exp(-((np.subtract.outer(freqs, freqs) / _SMOOTHING_HZ) ** 2) / 2)
    height = np.log(weights @ ratio / weights.sum(axis=1))

    least_height = max(np.log(_LEAST_RATIO), _LEAST_STANDARD_ERRORS / np.sqrt(seconds))
    bin_hz = freqs[1] - freqs[0]
    flank = round(_FLANK_HZ / bin_hz)
    peaks = 1 + np.flatnonzero((height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:]))
    for peak in peaks[np.argsort(-height[peaks])]:
        before, top, after = height[peak - 1 : peak + 2]
        # The vertex of a parabola through three bins places the peak between them.
        peak_hz = freqs[peak] + bin_hz * (before - after) / (before - 2 * top + after) / 2
        # The fit alone would not do: a straight one leaves a broad hump of a spectrum that has a knee.
        base = max(0, height[max(0, peak - flank) : peak].min(), height[peak : peak + flank + 1].min())
        if _LOWEST_HZ <= peak_hz <= _HIGHEST_HZ and top - base >= least_height:
            return float(peak_hz)
    raise DataError(f"no clear peak at {_LOWEST_HZ:g}-{_HIGHEST_HZ:g} Hz")


def _spectrum_for_power_law(
    samples: Floats, segments: Ints, sfreq: float, range_hz: Sequence[float], pass_band: PassBand
) -> tuple[Floats, Floats]:
    """Compute the frequencies and power that k is fitted to. Its epochs do not follow the study's settings."""
    wanted_low_hz, wanted_high_hz = range_hz
    low_hz, high_hz = pass_band.clip_for_fitting(wanted_low_hz, wanted_high_hz)
    if high_hz - low_hz <= (wanted_high_hz - wanted_low_hz) / 2:
        raise DataError(f"{wanted_low_hz:g}-{wanted_high_hz:g} Hz is outside the pass band")
    freqs, power = mean_spectrum(samples, segments, sfreq, seconds=2, overlap=0.5, taper="hamming")
    power = spectral_bands.interpolate_notches(freqs, power, pass_band, high_hz)
    in_range = (freqs >= low_hz) & (freqs <= high_hz)
    if in_range.sum() < 2:
        raise DataError(f"{low_hz:g}-{high_hz:g} Hz holds fewer than two of the spectrum's frequencies")
    return freqs[in_range], power[in_range]


def _measure_bands(
    freqs: Floats, power: Floats, fit: SpectralFits | None, bands: Sequence[BandSettings], pass_band: PassBand
) -> list[Row]:
    """Measure the absolute, relative and periodic power of each band."""
    power = spectral_bands.interpolate_notches(freqs, power, pass_band, max(band.high_hz for band in bands))
    bin_width_hz = freqs[1]
    rows = []
    for band in bands:
        row: Row = {"band": band.name}
        with record_reason(row):
            bins = spectral_bands.select_band_bins(freqs, band, bands, pass_band)
            row["absolute"] = power[bins].sum() * bin_width_hz
            row["density"] = power[bins].mean()
            low_hz, high_hz = pass_band.clip(band.low_hz, band.high_hz)
            if (low_hz, high_hz) != (band.low_hz, band.high_hz):
                add_reason(row, f"only {low_hz:g}-{high_hz:g} Hz lies in the pass band")
            row["periodic"] = _periodic_power(fit, freqs[bins])
        rows.append(row)
    measured = [row for row in rows if "absolute" in row]
    total = sum(row["absolute"] for row in measured)
    for row in measured:
        row["relative"] = row["absolute"] / (total or np.nan)
    return rows


def _periodic_power(fit: SpectralFits | None, band_freqs: Floats) -> float:
    """Average log power minus the aperiodic fit over a band, of which more than half must have been fitted."""
    if fit is not None:
        in_band = (fit.freqs >= band_freqs[0]) & (fit.freqs <= band_freqs[-1])
        if in_band.sum() > len(band_freqs) / 2:
            periodic = fit.log_power[0] - fit.aperiodic[0]
            return float(periodic[in_band].mean())
    raise DataError("no periodic power: the band is outside the FOOOF fit")


def _divide_slow_by_fast(band_rows: Sequence[Row], settings: SpectraSettings) -> list[Row]:
    """Divide the mean power density of each slow band by that of each fast band."""
    density = {row["band"]: row.get("density", np.nan) for row in band_rows}
    rows = []
    for slow, fast in product(settings.bands, repeat=2):
        if slow.high_hz <= settings.slow_below_hz <= fast.low_hz:
            ratio = density.get(slow.name, np.nan) / (density.get(fast.name) or np.nan)
            rows.append({"slow": slow.name, "fast": fast.name, "ratio": ratio})
    return rows


def _average_channels(channels: Sequence[_ChannelRows]) -> _ChannelRows:
    """Average each row over the channels that have its table. Peaks have no average."""
    means = {}
    for table in ("bandpower", "aperiodic", "spectra"):
        by_channel = [channel[table] for channel in channels if table in channel]
        means[table] = [_average_rows(matching_rows) for matching_rows in zip(*by_channel, strict=True)]
    return means


def _average_rows(rows: Sequence[Row]) -> Row:
    """Average each number over the rows that have it, and pool their reasons."""
    mean = _pool_reasons(rows)
    for column in dict.fromkeys(column for row in rows for column in row):
        values = [row[column] for row in rows if column in row]
        if column in ("frequency_hz", "band"):
            mean[column] = values[0]
        elif column not in ("reason", "reason_code"):
            mean[column] = np.mean(values, axis=0)
    return mean


def _pool_reasons(rows: Sequence[Row]) -> Row:
    """Keep a reason only if every channel has one. Where they differ, list each with its number of channels."""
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


FIT_SPECTRA = RecordingStep("spectra", SpectraStepSettings, measure_spectra)
ANALYSIS = Analysis(steps=[FIT_SPECTRA])
