"""How far the data determine q: a cohort's pooled fits, repeated along h and within wide bounds."""

from dataclasses import replace

import numpy as np
import pandas as pd

from eegcomplexity.analyses.qstat.fit import PARAMETERS, Fit, Fitter, list_bounds, make_fitter, require_converged
from eegcomplexity.analyses.qstat.model import WINDOW_COLUMNS, model_density
from eegcomplexity.analyses.qstat.settings import DeterminationStepSettings
from eegcomplexity.core.arrays import Ints
from eegcomplexity.core.errors import DataError, record_reason
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.tables.rows import Frames, Row

H_VALUES = (0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 3.0, 4.0)

WIDE_LOWER, WIDE_UPPER = (0, 0, 0.5, 1), (1000, 20, 4, 3)
# The 95th percentile of chi-square with one degree of freedom.
_CHI_SQUARE_95 = 3.841
_FEWEST_EXPECTED = 5
_FIRST_Q_STEP = 0.01
_BISECTIONS = 5


def determination_tables(
    qfit: pd.DataFrame, pooled_intervals: pd.DataFrame, settings: DeterminationStepSettings
) -> Frames:
    """Refit each pooled histogram, without the window of intervals that its own fit left out."""
    keys = list(IDENTITY)
    histograms = dict(iter(pooled_intervals.groupby(keys)["count"]))

    profile_rows: list[Row] = []
    wide_rows: list[Row] = []
    for pooled_fit in qfit[qfit["channel"] == ALL].dropna(subset="q").to_dict("records"):
        recording = tuple(pooled_fit[key] for key in keys)
        fitter = make_fitter(pooled_fit["estimator"], settings.intervals, settings.qstat)
        window_ms = [pooled_fit[column] for column in WINDOW_COLUMNS]
        fitter = fitter.with_window(None if np.isnan(window_ms).any() else window_ms)
        along_h, wide = refit_histogram(fitter, histograms[recording].to_numpy(np.int64))
        label = {key: pooled_fit[key] for key in (*keys, "estimator")}
        profile_rows.extend(label | row for row in along_h)
        wide_rows.append(label | wide)

    return {"qfit_profile": pd.DataFrame(profile_rows), "qfit_wide": pd.DataFrame(wide_rows)}


def refit_histogram(fitter: Fitter, counts: Ints) -> tuple[list[Row], Row]:
    """Compute one histogram's rows of `qfit_profile`, and its row of `qfit_wide`."""
    reported = fitter.fit(counts)
    # The wide bounds include the study's own.
    lower, upper = np.minimum(fitter.lower, WIDE_LOWER), np.maximum(fitter.upper, WIDE_UPPER)
    wide_fitter = replace(fitter, lower=lower.tolist(), upper=upper.tolist())
    wide: Row = {"q": reported.q}
    along_h: list[Row] = []
    rows_with_fits = [(wide, reported)]
    for bounds, bounded_fitter in (("study", fitter), ("wide", wide_fitter)):
        for h in H_VALUES:
            row: Row = {"bounds": bounds, "h": h}
            along_h.append(row)
            with record_reason(row):
                fit = fit_at_h(bounded_fitter, counts, h, reported)
                row |= {"b": fit.b, "c": fit.c, "q": fit.q, "at_bound": list_bounds(fit)}
                rows_with_fits.append((row, fit))
                if bounds == "wide" and h == 2:
                    wide["q_at_h2"] = fit.q

    best = min((fit for _, fit in rows_with_fits), key=lambda fit: fit.objective)
    kept_counts = counts[fitter.bins.kept]
    least_misfit = misfit_above_perfect(best, kept_counts)
    for row, fit in rows_with_fits:
        row["excess_misfit"] = 100 * (fit.objective - best.objective) / least_misfit
    with record_reason(wide):
        fit = require_converged(wide_fitter.fit(counts, near=best))
        wide |= {"q_wide": fit.q, "at_bound": list_bounds(fit)}
        if fit.estimator == "likelihood":
            wide["dispersion"] = dispersion(wide_fitter, counts, fit)
            wide["q_wide_low"] = _profile_limit(wide_fitter, counts, fit, wide["dispersion"], bound=lower[-1])
            wide["q_wide_high"] = _profile_limit(wide_fitter, counts, fit, wide["dispersion"], bound=upper[-1])
    return along_h, wide


def fix(fitter: Fitter, parameter: str, value: float) -> Fitter:
    """Hold one parameter at a value."""
    lower, upper = list(fitter.lower), list(fitter.upper)
    position = PARAMETERS.index(parameter)
    lower[position] = upper[position] = value
    return replace(fitter, lower=lower, upper=upper)


def fit_at_h(fitter: Fitter, counts: Ints, h: float, free_fit: Fit) -> Fit:
    """Fit b, c and q at a given h."""
    # This start keeps the free fit's time scale, since b is in ms^-h, and the slope of its tail.
    ratio = h / free_fit.h
    start = (free_fit.b**ratio, free_fit.c, h, 1 + (free_fit.q - 1) * ratio)
    return require_converged(replace(fix(fitter, "h", h), start=start).fit(counts))


def misfit_above_perfect(fit: Fit, kept_counts: Ints) -> float:
    """Compute the objective minus that of a perfect fit: in proportion to the deviance, or to the sum of squares."""
    if fit.estimator != "likelihood":
        return fit.objective
    proportions = kept_counts[kept_counts > 0] / kept_counts.sum()
    return fit.objective + float(proportions @ np.log(proportions))


def dispersion(fitter: Fitter, counts: Ints, fit: Fit) -> float:
    """Compute Pearson's chi-square per degree of freedom, which dependent intervals and misfit both raise above 1."""
    observed = counts[fitter.bins.kept]
    density = model_density(fit, fit.estimator, counts, fitter.bins)[fitter.bins.kept]
    expected = density * observed.sum() / density.sum()
    # Consecutive bins are merged, since chi-square needs a few intervals to be expected in each.
    cells = np.empty(len(expected), dtype=np.int64)
    n_full_cells, in_cell = 0, 0.0
    for index, in_bin in enumerate(expected.tolist()):
        cells[index] = n_full_cells
        in_cell += in_bin
        if in_cell >= _FEWEST_EXPECTED:
            n_full_cells, in_cell = n_full_cells + 1, 0.0
    degrees_of_freedom = n_full_cells - 1 - len(PARAMETERS)
    if degrees_of_freedom < 1:
        raise DataError("too few intervals to measure their dispersion")
    cells = cells.clip(max=n_full_cells - 1)
    chi_square = np.sum(np.bincount(cells, observed - expected) ** 2 / np.bincount(cells, expected))
    return max(1.0, float(chi_square / degrees_of_freedom))


def _profile_limit(fitter: Fitter, counts: Ints, best: Fit, overdispersion: float, bound: float) -> float:
    """Find one end of the 95% quasi-likelihood confidence interval of q, with b, c and h refitted at each q.

    q moves towards the bound in doubling steps until the fit is too poor, and the last step is then bisected.
    """
    highest_objective = best.objective + _CHI_SQUARE_95 * overdispersion / (2 * best.n_intervals)
    inside, step = best, _FIRST_Q_STEP
    while True:
        q = float(np.clip(bound, inside.q - step, inside.q + step))
        outside = fix(fitter, "q", q).fit(counts, near=inside)
        if outside.objective > highest_objective:
            break
        if q == bound:
            return bound
        inside, step = outside, 2 * step
    for _ in range(_BISECTIONS):
        middle = fix(fitter, "q", (inside.q + outside.q) / 2).fit(counts, near=inside)
        if middle.objective > highest_objective:
            outside = middle
        else:
            inside = middle
    return (inside.q + outside.q) / 2
