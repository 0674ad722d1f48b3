"""A cohort's pooled fits, repeated along h and within wide bounds."""

import numpy as np
import pandas as pd

from eegcomplexity.analyses.qstat.bins import Bins
from eegcomplexity.analyses.qstat.determination import profiles
from eegcomplexity.analyses.qstat.determination.settings import DeterminationStepSettings
from eegcomplexity.analyses.qstat.fit import Fit, Fitter, require_converged
from eegcomplexity.analyses.qstat.fitters import list_bounds
from eegcomplexity.core.arrays import Ints
from eegcomplexity.core.errors import record_reason
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.tables.rows import Frames, Row

H_VALUES = (0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 3.0, 4.0)


def determination_tables(
    qfit: pd.DataFrame,
    pooled_intervals: pd.DataFrame,
    left_out_bins: pd.DataFrame,
    settings: DeterminationStepSettings,
) -> Frames:
    """Refit each pooled histogram. `left_out_bins` holds the rows of `qfit_curves` that were not kept."""
    keys = list(IDENTITY)
    histograms = dict(iter(pooled_intervals.groupby(keys)["count"]))
    left_out_ms = {}
    for recording, centres_ms in left_out_bins.groupby(keys)["interval_ms"]:
        left_out_ms[recording] = (centres_ms.min(), centres_ms.max())

    qstat = settings.qstat
    start = qstat.starting_point()
    profile_rows: list[Row] = []
    wide_rows: list[Row] = []
    for pooled_fit in qfit[qfit["channel"] == ALL].dropna(subset="q").to_dict("records"):
        recording = tuple(pooled_fit[key] for key in keys)
        bins = Bins(settings.intervals.class_ms, settings.intervals.n_classes, left_out_ms.get(recording))
        fitter = Fitter(pooled_fit["estimator"], bins, qstat.lower, qstat.upper, start, qstat.min_intervals)
        along_h, wide = refit_histogram(fitter, histograms[recording].to_numpy(np.int64))
        label = {key: pooled_fit[key] for key in (*keys, "estimator")}
        profile_rows.extend(label | row for row in along_h)
        wide_rows.append(label | wide)

    return {"qfit_profile": pd.DataFrame(profile_rows), "qfit_wide": pd.DataFrame(wide_rows)}


def refit_histogram(fitter: Fitter, counts: Ints) -> tuple[list[Row], Row]:
    """Give one histogram's rows of `qfit_profile`, and its row of `qfit_wide`."""
    reported = fitter.fit(counts)
    wide_fitter = profiles.widen(fitter)
    wide: Row = {"q": reported.q}
    along_h: list[Row] = []
    rows_with_fits = [(wide, reported)]
    for bounds, bounded_fitter in (("study", fitter), ("wide", wide_fitter)):
        for h in H_VALUES:
            row: Row = {"bounds": bounds, "h": h}
            along_h.append(row)
            with record_reason(row):
                fit = profiles.fit_at_h(bounded_fitter, counts, h, reported)
                row |= {"b": fit.b, "c": fit.c, "q": fit.q, "at_bound": list_bounds(fit)}
                rows_with_fits.append((row, fit))
                if bounds == "wide" and h == 2:
                    wide["q_at_h2"] = fit.q

    best = min((fit for _, fit in rows_with_fits), key=lambda fit: fit.objective)
    kept_counts = counts[fitter.bins.kept]
    least_misfit = profiles.misfit_above_perfect(best, kept_counts)
    for row, fit in rows_with_fits:
        row["excess_misfit"] = 100 * (fit.objective - best.objective) / least_misfit
    with record_reason(wide):
        _add_wide_fit(wide, wide_fitter, counts, near=best)
    return along_h, wide


def _add_wide_fit(row: Row, wide_fitter: Fitter, counts: Ints, near: Fit) -> None:
    fit = require_converged(wide_fitter.fit(counts, near))
    row |= {"q_wide": fit.q, "at_bound": list_bounds(fit)}
    if fit.estimator == "likelihood":
        row["dispersion"] = profiles.dispersion(wide_fitter, counts, fit)
        row["q_wide_low"], row["q_wide_high"] = profiles.profile_interval(wide_fitter, counts, fit, row["dispersion"])
