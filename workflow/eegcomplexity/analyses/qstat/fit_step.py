"""A recording's q-exponential fits, with their diagnostics and uncertainty."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from eegcomplexity.analyses.qstat.alpha_window import find_alpha_frequency, window_around
from eegcomplexity.analyses.qstat.bins import Bins
from eegcomplexity.analyses.qstat.densities import observed_density
from eegcomplexity.analyses.qstat.diagnostics import aic_gain, fitted_density, misfit
from eegcomplexity.analyses.qstat.events import Intervals
from eegcomplexity.analyses.qstat.fit import ESTIMATORS, Fit, Fitter, require_converged
from eegcomplexity.analyses.qstat.fitters import fit_as_row, make_fitter, window_as_row
from eegcomplexity.analyses.qstat.pooling import pooling_control
from eegcomplexity.analyses.qstat.settings import PAPERS_LEFT_OUT_MS, FitStepSettings
from eegcomplexity.analyses.qstat.uncertainty import bootstrap, epoch_histograms, half_histograms
from eegcomplexity.core.analysis import Recording, RecordingStep
from eegcomplexity.core.arrays import Ints
from eegcomplexity.core.errors import record_reason
from eegcomplexity.core.names import ALL
from eegcomplexity.tables.rows import Frames, Row, stack


def fit_recording(recording: Recording, settings: FitStepSettings) -> Frames:
    """Fit each channel's histogram, and the pooled one, by both estimators."""
    # A recording with no intervals at all has a table with no columns.
    events = recording.rows("events").reindex(columns=["channel", "pooled", "onset_s", "interval_ms"])
    pooled_events = events[events["pooled"].to_numpy(bool)]
    pooled_channels = {ALL, *pooled_events["channel"].unique()}
    alpha_row: Row = {}
    alpha_window_ms = None
    if settings.qstat.left_out_ms == "alpha":
        alpha_row, alpha_window_ms = _find_alpha_window(recording, list(pooled_events["channel"].unique()))
    fitters = [make_fitter(name, settings.intervals, settings.qstat, alpha_window_ms) for name in ESTIMATORS]

    fit_rows: list[Row] = []
    curve_rows: list[Row] = []
    for channel, histogram in recording.rows("intervals").groupby("channel", sort=False):
        counts = histogram["count"].to_numpy(np.int64)
        for fitter in fitters:
            label = {"channel": channel, "estimator": fitter.estimator}
            row: Row = {
                **label,
                **alpha_row,
                **window_as_row(fitter.bins),
                "pooled": channel in pooled_channels,
                "n_intervals": counts[fitter.bins.kept].sum(),
                "status": "not_fitted",
            }
            fit_rows.append(row)
            with record_reason(row):
                fit = fitter.fit(counts)
                boltzmann = fitter.fit_boltzmann(counts)
                row |= fit_as_row(fit) | asdict(misfit(fit, counts, fitter.bins))
                row["aic_gain"] = aic_gain(fit, boltzmann, fitter.bins)
                if channel == ALL:
                    curve_rows.append(label | _density_curves(fit, boltzmann, counts, fitter.bins))
                    _add_uncertainty(row, fitter, fit, pooled_events, histogram, settings)
                elif settings.qstat.per_channel_uncertainty:
                    _add_uncertainty(row, fitter, fit, events[events["channel"] == channel], histogram, settings)
    for fitter in fitters:
        _add_pooling_control(fit_rows, fitter, pooled_events, settings)
    return {"qfit": stack(fit_rows), "qfit_curves": stack(curve_rows)}


def _find_alpha_window(recording: Recording, channels: list[str]) -> tuple[Row, list[float]]:
    """Give the alpha frequency, or the reason that there is none, and the window to leave out."""
    row: Row = {}
    low_ms, high_ms = PAPERS_LEFT_OUT_MS
    with record_reason(row, f"{low_ms:g}-{high_ms:g} ms left out"):
        row["alpha_hz"] = find_alpha_frequency(recording.signal, channels)
        low_ms, high_ms = window_around(row["alpha_hz"])
    return row, [low_ms, high_ms]


def _add_pooling_control(fit_rows: list[Row], fitter: Fitter, events: pd.DataFrame, settings: FitStepSettings) -> None:
    """Add the control to the row of this estimator's pooled fit, if there is such a fit."""
    fitted = {}
    for row in fit_rows:
        if row["estimator"] == fitter.estimator and row["pooled"] and np.isfinite(row.get("q", np.nan)):
            fitted[row["channel"]] = row
    if ALL not in fitted:
        return
    pooled_row = fitted.pop(ALL)
    q_by_channel = {channel: row["q"] for channel, row in fitted.items()}
    if len(q_by_channel) > 1:
        with record_reason(pooled_row, "no pooling excess"):
            pooled_row |= pooling_control(fitter, events, q_by_channel, settings.qstat.block_s, settings.seed)


def _density_curves(fit: Fit, boltzmann: Fit, counts: Ints, bins: Bins) -> Row:
    return {
        "interval_ms": bins.centres_ms,
        "kept": bins.kept,
        "observed": observed_density(counts, bins),
        "fitted": fitted_density(fit, counts, bins),
        "boltzmann": fitted_density(boltzmann, counts, bins),
    }


def _add_uncertainty(
    row: Row, fitter: Fitter, fit: Fit, events: pd.DataFrame, histogram: pd.DataFrame, settings: FitStepSettings
) -> None:
    """Add the confidence intervals, the split halves and the surrogate's q. Each may fail without the others."""
    intervals = Intervals(events["onset_s"].to_numpy(), events["interval_ms"].to_numpy())
    if settings.qstat.resamples:
        with record_reason(row, "no confidence interval"):
            epoch_counts = epoch_histograms(intervals, fitter.bins, settings.qstat.block_s)
            row |= asdict(bootstrap(fitter, fit, epoch_counts, settings.qstat.resamples, settings.seed))
    with record_reason(row, "no halves"):
        first_counts, second_counts = half_histograms(intervals, fitter.bins)
        first = require_converged(fitter.fit(first_counts))
        second = require_converged(fitter.fit(second_counts))
        row |= {"q_first_half": first.q, "q_second_half": second.q, "c_first_half": first.c, "c_second_half": second.c}
    with record_reason(row, "no surrogate"):
        surrogate = fitter.fit(histogram["count_surrogate"].to_numpy(np.int64))
        row["q_surrogate"] = require_converged(surrogate).q


FIT_INTERVALS = RecordingStep(FitStepSettings, fit_recording)
