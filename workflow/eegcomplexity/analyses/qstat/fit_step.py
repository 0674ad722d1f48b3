"""The step that fits a recording's histograms, with each fit's misfit, uncertainty and pooling control.

Under `left_out_ms: alpha`, it first finds the window of intervals that the recording's own alpha rhythm fills.
"""

import math
from collections.abc import Collection, Mapping
from statistics import NormalDist

import numpy as np
import pandas as pd

from eegcomplexity.analyses.qstat.events import Intervals
from eegcomplexity.analyses.qstat.fit import Fit, Fitter, curves_as_row, fit_as_row, make_fitter, require_converged
from eegcomplexity.analyses.qstat.model import Bins, model_density
from eegcomplexity.analyses.qstat.settings import ESTIMATORS, PAPERS_LEFT_OUT_MS, FitStepSettings
from eegcomplexity.core.analysis import Recording, RecordingStep
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError, record_reason
from eegcomplexity.core.names import ALL
from eegcomplexity.core.segments import window_starts
from eegcomplexity.core.signal import Signal
from eegcomplexity.numerics.fourier import mean_spectrum
from eegcomplexity.tables.rows import Frames, Row, stack

_TAIL_PROPORTION = 0.05
_FEWEST_EPOCHS = 8

# Alpha is looked for from the slowed rhythm of dementia to the top of its band.
_PEAK_HZ = (6.0, 13.0)
# The aperiodic line is fitted on either side of any such peak.
_BELOW_HZ = (2.0, 4.5)
_ABOVE_HZ = (15.0, 30.0)
_ALPHA_EPOCH_S = 2
# A clear peak has this many times the power of the line, and stands this many standard errors above it.
_LEAST_POWER_RATIO = 1.5
_LEAST_STANDARD_ERRORS = 4


def fit_recording(recording: Recording, settings: FitStepSettings) -> Frames:
    """Fit each channel's histogram, and the pooled one, by both estimators."""
    # A recording with no intervals at all has a table with no columns.
    events = recording.rows("events").reindex(columns=["channel", "pooled", "onset_s", "interval_ms"])
    pooled_events = events[events["pooled"].to_numpy(bool)]
    pooled_channels = list(pooled_events["channel"].unique())
    fitters = [make_fitter(name, settings.intervals, settings.qstat) for name in ESTIMATORS]
    alpha_row: Row = {}
    if settings.qstat.left_out_ms == "alpha":
        low_ms, high_ms = PAPERS_LEFT_OUT_MS
        with record_reason(alpha_row, f"{low_ms:g}-{high_ms:g} ms left out"):
            alpha_row["alpha_hz"] = find_alpha_frequency(recording.signal, pooled_channels)
            # The papers' window is scaled from its own centre to this rhythm's period.
            scale = (1000 / alpha_row["alpha_hz"]) / ((low_ms + high_ms) / 2)
            fitters = [fitter.with_window([low_ms * scale, high_ms * scale]) for fitter in fitters]

    wanted = recording.wanted
    averages_channels = any(source.derived == "mean_q" for source in wanted.sources or ())
    by_channel = wanted.by_channel or wanted.includes("qfit", "pooling_excess") or averages_channels
    fit_rows: list[Row] = []
    curve_rows: list[Row] = []
    for channel, histogram in recording.rows("intervals").groupby("channel", sort=False):
        if channel != ALL and not by_channel:
            continue
        counts = histogram["count"].to_numpy(np.int64)
        for fitter in fitters:
            bins = fitter.bins
            label: Row = {"channel": channel, "estimator": fitter.estimator}
            row = label | alpha_row | bins.window_as_row()
            row["pooled"] = channel == ALL or channel in pooled_channels
            row |= {"n_intervals": counts[bins.kept].sum(), "status": "not_fitted"}
            fit_rows.append(row)
            with record_reason(row):
                fit = fitter.fit(counts)
                boltzmann = fitter.fit_boltzmann(counts)
                row |= fit_as_row(fit) | misfit(fit, counts, bins) | {"aic_gain": aic_gain(fit, boltzmann, bins)}
                if channel == ALL:
                    curve_rows.append(label | curves_as_row(counts, bins, fitted=fit, boltzmann=boltzmann))
                    _add_uncertainty(row, fitter, fit, pooled_events, histogram, settings)
                elif settings.qstat.per_channel_uncertainty:
                    _add_uncertainty(row, fitter, fit, events[events["channel"] == channel], histogram, settings)
    for fitter in fitters:
        _add_pooling_control(fit_rows, fitter, pooled_events, settings)
    return {"qfit": stack(fit_rows), "qfit_curves": stack(curve_rows)}


def misfit(fit: Fit, counts: Ints, bins: Bins) -> Row:
    """Compute the RMSE of the density over the fitted bins, and the misfit of each tail."""
    observed = bins.density(counts)[bins.kept]
    expected = model_density(fit, fit.estimator, counts, bins)[bins.kept]
    return {
        "rmse": math.sqrt(np.mean((observed - expected) ** 2)),
        "left_tail_misfit": _tail_misfit(observed, expected),
        "right_tail_misfit": _tail_misfit(observed[::-1], expected[::-1]),
    }


def _tail_misfit(observed: Floats, expected: Floats) -> float:
    """Compute log2 of observed over expected, in the fewest leading bins that hold `_TAIL_PROPORTION` of intervals."""
    n_bins = np.searchsorted(np.cumsum(observed), _TAIL_PROPORTION * observed.sum()) + 1
    observed_in_tail = observed[:n_bins].sum()
    expected_in_tail = max(expected[:n_bins].sum(), 1e-300)
    return math.log2(observed_in_tail) - math.log2(expected_in_tail)


def aic_gain(fit: Fit, boltzmann: Fit, bins: Bins) -> float:
    """Compute the AIC of the q = 1 model minus that of the fit. Above 0 favours q > 1."""
    # The models share every parameter but q, which costs nothing if it is fixed.
    penalty = 0 if "q" in fit.fixed else 2
    if fit.estimator == "likelihood":
        return 2 * fit.n_intervals * (boltzmann.objective - fit.objective) - penalty
    n_bins = int(bins.kept.sum())
    return n_bins * math.log(boltzmann.objective / fit.objective) - penalty


def _add_uncertainty(
    row: Row, fitter: Fitter, fit: Fit, events: pd.DataFrame, histogram: pd.DataFrame, settings: FitStepSettings
) -> None:
    """Add the confidence intervals, the split halves and the surrogate's q. Each may fail without the others."""
    intervals = Intervals(events["onset_s"].to_numpy(), events["interval_ms"].to_numpy())
    if settings.qstat.resamples:
        with record_reason(row, "no confidence interval"):
            epoch_counts = epoch_histograms(intervals, fitter.bins, settings.qstat.block_s)
            row |= bootstrap(fitter, fit, epoch_counts, settings.qstat.resamples, settings.seed)
    with record_reason(row, "no halves"):
        first, second = (require_converged(fitter.fit(fitter.bins.histogram(half))) for half in intervals.halves())
        row |= {"q_first_half": first.q, "q_second_half": second.q, "c_first_half": first.c, "c_second_half": second.c}
    with record_reason(row, "no surrogate"):
        surrogate = fitter.fit(histogram["count_surrogate"].to_numpy(np.int64))
        row["q_surrogate"] = require_converged(surrogate).q


def bootstrap(fitter: Fitter, fit: Fit, epoch_counts: Ints, n_resamples: int, seed: int) -> Row:
    """Find the 95% percentile confidence intervals of c and q by resampling whole epochs, all channels together."""
    require_converged(fit)
    n_epochs = len(epoch_counts)
    if n_epochs < _FEWEST_EPOCHS:
        raise DataError(f"too short for a confidence interval: {n_epochs} epochs, {_FEWEST_EPOCHS} needed")
    rng = np.random.default_rng(seed)
    times_drawn = rng.multinomial(n_epochs, np.full(n_epochs, 1 / n_epochs), size=n_resamples)
    resampled_counts = (times_drawn.astype(float) @ epoch_counts.astype(float)).astype(np.int64)
    refits = [fitter.fit(counts, near=fit) for counts in resampled_counts]
    tail = _expanded_tail(n_epochs)
    # Fewer than a tail holds cannot set a limit on their own.
    n_failed = sum(not refit.converged for refit in refits)
    if n_failed > tail * n_resamples:
        raise DataError(f"the fit did not converge in {n_failed} of {n_resamples} resamples")
    estimates = [(refit.c, refit.q) for refit in refits]
    (c_low, q_low), (c_high, q_high) = np.quantile(estimates, [tail, 1 - tail], axis=0, method="weibull")
    return {"c_low": c_low, "c_high": c_high, "q_low": q_low, "q_high": q_high}


def epoch_histograms(intervals: Intervals, bins: Bins, epoch_s: float) -> Ints:
    """Make a histogram for each epoch in which an interval starts."""
    epochs, rows = np.unique(intervals.onsets_s // epoch_s, return_inverse=True)
    return bins.histograms(intervals.lengths_ms, rows, len(epochs))


def _expanded_tail(n_epochs: int) -> float:
    """Find the lower quantile that keeps 95% coverage when epochs are few (Hesterberg 2015)."""
    z = NormalDist().inv_cdf(0.975)
    # Two terms of the series for Student's t. The exact quantile is 3% larger at 8 epochs, and would move results.
    student_t = z + (z**3 + z) / (4 * (n_epochs - 1))
    return NormalDist().cdf(-student_t * math.sqrt(n_epochs / (n_epochs - 1)))


def _add_pooling_control(fit_rows: list[Row], fitter: Fitter, events: pd.DataFrame, settings: FitStepSettings) -> None:
    """Add the control to the row of this estimator's pooled fit, if that and two channels were fitted."""
    rows = [row for row in fit_rows if row["estimator"] == fitter.estimator and row["pooled"]]
    fitted = {row["channel"]: row for row in rows if np.isfinite(row.get("q", np.nan))}
    q_by_channel = {channel: row["q"] for channel, row in fitted.items() if channel != ALL}
    if ALL in fitted and len(q_by_channel) > 1:
        with record_reason(fitted[ALL], "no pooling excess"):
            fitted[ALL] |= pooling_control(fitter, events, q_by_channel, settings.qstat.block_s, settings.seed)


def pooling_control(
    fitter: Fitter, events: pd.DataFrame, q_by_channel: Mapping[str, float], epoch_s: float, seed: int
) -> Row:
    """Compute what pooling adds to q beyond sampling bias: the mean q of dealt channels, minus that of the real ones.

    A channel has few intervals, which biases its q. So the pooled q differs from the channels' mean even if all are
    alike. Channels dealt at random from the pool have the same bias, and none of the real channels' differences.
    """
    fitted_events = events[events["channel"].isin(list(q_by_channel))]
    dealt_counts = deal_epochs(fitted_events, fitter.bins, epoch_s, seed)
    # A dealt channel that cannot be fitted is left out of its mean, as a real one is.
    dealt_q = [fit.q for fit in map(fitter.try_fit, dealt_counts) if fit]
    if len(dealt_q) < 2:
        raise DataError("fewer than two dealt channels could be fitted")
    dealt_mean = np.mean(dealt_q)
    return {"q_dealt_mean": dealt_mean, "pooling_excess": dealt_mean - np.mean(list(q_by_channel.values()))}


def deal_epochs(events: pd.DataFrame, bins: Bins, epoch_s: float, seed: int) -> Ints:
    """Within each epoch, shuffle the channels that have intervals in it. Return each dealt channel's histogram.

    Each keeps its real channel's epochs. Intervals dealt one by one would not do: those of a channel depend on each
    other, and correlated channels repeat each other's, so that a dealt channel could hold one interval twice.
    """
    channels, names = pd.factorize(events["channel"], sort=True)
    starts, epochs = np.unique(events["onset_s"].to_numpy(float) // epoch_s, return_inverse=True)
    has_intervals = np.zeros((len(starts), len(names)), dtype=bool)
    has_intervals[epochs, channels] = True

    rng = np.random.default_rng(seed)
    dealt_to = np.zeros(has_intervals.shape, dtype=np.int64)
    for epoch, is_present in enumerate(has_intervals):
        dealt_to[epoch, is_present] = rng.permutation(np.flatnonzero(is_present))
    return bins.histograms(events["interval_ms"].to_numpy(float), dealt_to[epochs, channels], len(names))


def find_alpha_frequency(signal: Signal, channels: Collection[str]) -> float:
    """Find the highest peak above the aperiodic line of the channels' mean spectrum. No clear peak is a `DataError`."""
    freqs, log_power, n_epochs = _mean_log_spectrum(signal, channels)
    height = _height_above_line(freqs, log_power, signal)
    # Smoothing merges the twin peaks that chance makes of a broad one.
    height = np.convolve(height, [0.25, 0.5, 0.25], mode="same")

    is_peak = (height > np.roll(height, 1)) & (height >= np.roll(height, -1))
    # The log of a mean of n periodograms has a standard error near 1/√n. Channels may be copies, so they do not count.
    least_height = max(np.log(_LEAST_POWER_RATIO), _LEAST_STANDARD_ERRORS / np.sqrt(n_epochs))
    lowest_hz, highest_hz = _PEAK_HZ
    peaks = np.flatnonzero(is_peak & (freqs >= lowest_hz) & (freqs <= highest_hz) & (height >= least_height))
    if not len(peaks):
        raise DataError(f"no clear alpha peak at {lowest_hz:g}-{highest_hz:g} Hz")

    # The vertex of a parabola through three bins places the peak between them.
    peak = peaks[height[peaks].argmax()]
    before, top, after = height[peak - 1 : peak + 2]
    offset = (before - after) / (before - 2 * top + after) / 2
    return float(freqs[peak] + offset * (freqs[1] - freqs[0]))


def _mean_log_spectrum(signal: Signal, channels: Collection[str]) -> tuple[Floats, Floats, float]:
    """Return the frequencies above 0, the channels' mean ln power, and their median number of epochs.

    In the logarithm each channel counts alike, whatever its amplitude, as it does among the pooled intervals.
    """
    epoch_length = round(_ALPHA_EPOCH_S * signal.sfreq)
    log_spectra = []
    epoch_counts = []
    for channel in channels:
        samples_uv, segments = signal.channel(channel)
        n_epochs = len(window_starts(segments, epoch_length, round(epoch_length / 2)))
        if n_epochs:
            freqs, power = mean_spectrum(samples_uv, segments, signal.sfreq, _ALPHA_EPOCH_S, overlap=0.5)
            log_spectra.append(np.log(np.maximum(power[1:], np.finfo(float).tiny)))
            epoch_counts.append(n_epochs)
    if not log_spectra:
        raise DataError(f"no clean segment of {_ALPHA_EPOCH_S} s in which to find alpha")
    return freqs[1:], np.mean(log_spectra, axis=0), float(np.median(epoch_counts))


def _height_above_line(freqs: Floats, log_power: Floats, signal: Signal) -> Floats:
    """Subtract the line, in log-log axes, that runs through the spectrum's mean on each side of alpha."""
    highpass_hz, lowpass_hz = signal.band_hz
    in_band = (freqs >= highpass_hz) & (freqs <= lowpass_hz)
    log_freqs = np.log(freqs)
    anchors = []
    for low_hz, high_hz in (_BELOW_HZ, _ABOVE_HZ):
        side = in_band & (freqs >= low_hz) & (freqs <= high_hz)
        if not side.any():
            raise DataError(f"alpha cannot be found without {low_hz:g}-{high_hz:g} Hz in the pass band")
        anchors.append((log_freqs[side].mean(), log_power[side].mean()))
    (x_below, y_below), (x_above, y_above) = anchors
    slope = (y_above - y_below) / (x_above - x_below)
    return np.asarray(log_power - y_below - slope * (log_freqs - x_below))


FIT_INTERVALS = RecordingStep("qstat", FitStepSettings, fit_recording)
