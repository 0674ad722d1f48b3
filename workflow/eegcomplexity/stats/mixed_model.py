"""One linear model of repeated measures, which uses incomplete participants too. docs/sessions.md describes it.

A cell is a condition or a session. `values` has the axes (participant, cell, column), and NaN for a missing value.
`covariates` has the axes (participant, covariate), or (participant, cell, covariate) if they change.
"""

from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy.linalg import helmert

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.stats.clustered import (
    CellData,
    ClusterFit,
    Contrasts,
    covariance_from_weights,
    estimate_contrasts,
    estimate_covariances,
    find_undetermined,
    fit_clusters,
    invert_known,
    report_contrasts,
    standardise,
)
from eegcomplexity.stats.inference import FEWEST_PARTICIPANTS, FEWEST_PER_GROUP, TestResult, Unsupported

Pair = tuple[int, int]


@dataclass(frozen=True)
class Term:
    """Each factor is compared (True), averaged over (False), or one level minus another (a pair of positions)."""

    groups: bool | Pair
    cells: bool | Pair


CELLS, GROUPS, INTERACTION = Term(False, True), Term(True, False), Term(True, True)


@dataclass(frozen=True)
class MixedFit:
    """A fit to the columns that `is_fitted` marks. `mean_weights` turn coefficients into means of (group, cell)."""

    is_fitted: Bools
    clusters: ClusterFit
    mean_weights: Floats
    group_sizes: Floats
    units: Floats
    sds: Floats


def mixed_model(
    values: Floats, codes: Floats | None = None, covariates: Floats | None = None, term: Term = CELLS
) -> TestResult:
    """Test one term. `codes` number the groups. A difference is the later group or cell minus the earlier.

    A column with too few values gives NaN. If every column does, the test is `Unsupported`.
    """
    return judge_term(fit_mixed_model(values, codes, covariates), term)


def fit_mixed_model(values: Floats, codes: Floats | None = None, covariates: Floats | None = None) -> MixedFit:
    """Fit a mean for each group in each cell, and a slope for each covariate in each cell."""
    n_participants, n_cells, _ = values.shape
    codes = np.zeros(n_participants) if codes is None else codes
    membership = (codes[:, None] == np.unique(codes[np.isfinite(codes)])).astype(float)
    predictors, is_described = _standardise_covariates(covariates, n_participants, n_cells)
    is_known = np.isfinite(np.moveaxis(values, 2, 0)) & is_described & np.isfinite(codes)[:, None]
    design = _cross_with_cells(np.concatenate([np.repeat(membership[:, None], n_cells, axis=1), predictors], axis=2))

    undetermined = find_undetermined(is_known[..., None] * design)
    n_terms = (design.shape[-1] - np.trace(undetermined, axis1=1, axis2=2).round()) / n_cells
    is_fitted = (membership.T @ is_known >= FEWEST_PER_GROUP).all(axis=(1, 2))
    is_fitted &= (is_known.sum(axis=2) > 1).sum(axis=1) >= np.maximum(FEWEST_PARTICIPANTS, n_terms + 2)
    if not is_fitted.any():
        raise Unsupported("too few participants have repeated values for the model's groups and covariates")
    is_known = is_known[is_fitted]
    standardised, units = _standardise_values(values[..., is_fitted], is_known)
    data = CellData(standardised, is_known, design, membership, undetermined[is_fitted])

    covariances = estimate_covariances(data)
    padding = ~is_known[..., None] * np.eye(n_cells)
    whiteners = np.linalg.cholesky(invert_known(data, covariances) + padding).mT - padding
    clusters = fit_clusters(data, whiteners, covariance_from_weights(data, covariances))
    sizes = is_known.any(axis=2) @ membership
    variances = np.average(np.trace(covariances, axis1=2, axis2=3) / n_cells, axis=1, weights=sizes)
    mean_weights = _weigh_means(membership.shape[1], predictors, is_known)
    return MixedFit(is_fitted, clusters, mean_weights, sizes, units, np.sqrt(variances))


def judge_term(fit: MixedFit, term: Term) -> TestResult:
    """Test a term of a fitted model. An average over groups weighs them by their sizes."""
    n_columns, n_groups, n_cells, _ = fit.mean_weights.shape
    n_participants = fit.group_sizes.sum(axis=1)
    between = (fit.group_sizes / n_participants[:, None])[:, None]
    if term.groups:
        between = np.tile(compare_levels(n_groups, term.groups), (n_columns, 1, 1))
    within = compare_levels(n_cells, term.cells) if term.cells else np.full((1, n_cells), 1 / n_cells)
    weights = np.einsum("mag,bk,mgkp->mabp", between, within, fit.mean_weights)
    contrasts = estimate_contrasts(fit.clusters, weights.reshape(n_columns, -1, weights.shape[-1]))
    return _report_fitted(contrasts, fit.is_fitted, fit.units, fit.sds, n_participants)


def crossover_model(
    values: Floats, changing: Floats, covariates: Floats | None = None, levels: bool | Pair = False
) -> TestResult:
    """Test what changes between a participant's cells, with an intercept for each participant and a mean for each cell.

    `changing` has the axes (participant, cell). It is a number, whose slope is tested, unless `levels` says which of
    its codes to compare: all (True), or one minus another.
    """
    n_participants, n_cells, _ = values.shape
    predictors, is_described = _standardise_covariates(covariates, n_participants, n_cells)
    is_known = np.isfinite(np.moveaxis(values, 2, 0)) & is_described & np.isfinite(changing)
    is_known &= is_known.sum(axis=2, keepdims=True) > 1
    changes = np.where(is_known, changing, -np.inf).max(axis=2) > np.where(is_known, changing, np.inf).min(axis=2)
    is_fitted = changes.sum(axis=1) >= FEWEST_PARTICIPANTS
    if not is_fitted.any():
        raise Unsupported(f"fewer than {FEWEST_PARTICIPANTS} participants have values before and after a change")
    is_known = is_known[is_fitted]
    standardised, units = _standardise_values(values[..., is_fitted], is_known)

    exposures, tested = _code_exposures(changing, levels)
    by_cell = _cross_with_cells(np.concatenate([np.ones((n_participants, n_cells, 1)), predictors], axis=2))
    design = np.concatenate([exposures, by_cell], axis=2)
    # Subtracting each participant's mean is the same as fitting their intercept.
    counts = np.maximum(is_known.sum(axis=2), 1)[..., None, None]
    centring = (np.eye(n_cells) - 1 / counts) * (is_known[..., :, None] & is_known[..., None, :])
    data = CellData(standardised, is_known, design, np.ones((n_participants, 1)), find_undetermined(centring @ design))
    clusters = fit_clusters(data, centring, np.zeros(data.undetermined.shape))

    weights = np.tile(np.pad(tested, [(0, 0), (0, by_cell.shape[-1])]), (len(units), 1, 1))
    explained = np.einsum("nke,me->mnk", exposures, clusters.coefficients[:, : exposures.shape[-1]])
    n_used = is_known.any(axis=2).sum(axis=1).astype(float)
    sds = _pool_cell_sds(standardised - explained, is_known)
    return _report_fitted(estimate_contrasts(clusters, weights), is_fitted, units, sds, n_used)


def compare_levels(n_levels: int, which: bool | Pair) -> Floats:
    """Build one difference, or contrasts whose squares sum to the mean squared difference between all pairs."""
    if isinstance(which, tuple):
        return np.asarray(np.eye(n_levels)[[which[0]]] - np.eye(n_levels)[[which[1]]])
    if n_levels < 2:
        raise Unsupported("fewer than two groups have the values needed")
    return np.asarray(-helmert(n_levels) * np.sqrt(2 / (n_levels - 1)))


def _code_exposures(changing: Floats, levels: bool | Pair) -> tuple[Floats, Floats]:
    """Build the design's columns for what changes, and the contrasts of their coefficients to test."""
    if levels:
        codes = np.unique(changing[np.isfinite(changing)])
        return (changing[..., None] == codes).astype(float), compare_levels(len(codes), levels)
    sd = np.nanstd(changing)
    return np.nan_to_num((changing - np.nanmean(changing)) / sd)[..., None], np.array([[1 / sd]])


def _standardise_covariates(covariates: Floats | None, n_participants: int, n_cells: int) -> tuple[Floats, Bools]:
    """Standardise the covariates of each participant and cell, and tell where they are all known."""
    if covariates is None:
        covariates = np.empty((n_participants, 0))
    if covariates.ndim == 2:
        covariates = np.repeat(covariates[:, None], n_cells, axis=1)
    is_described = np.asarray(np.isfinite(covariates).all(axis=2))
    if not is_described.any():
        raise Unsupported("no participant has every covariate")
    scores, sds = standardise(covariates, is_described)
    return scores[..., sds > 0], is_described


def _standardise_values(values: Floats, is_known: Bools) -> tuple[Floats, Floats]:
    """Put the columns first and in units of their SD, with 0 for what is not known. Return those units too."""
    known = np.where(is_known, np.moveaxis(values, 2, 0), np.nan)
    sds = np.nanstd(known, axis=(1, 2))
    units = np.where(sds > 1e-12 * np.nanmax(np.abs(known), axis=(1, 2)), sds, np.inf)
    return np.nan_to_num((known - np.nanmean(known, axis=(1, 2), keepdims=True)) / units[:, None, None]), units


def _cross_with_cells(predictors: Floats) -> Floats:
    """Expand the predictors of (..., cell, predictor), so that each has its own coefficient in each cell."""
    crossed = predictors[..., None] * np.eye(predictors.shape[-2])[:, None]
    return np.asarray(crossed.reshape(*predictors.shape[:-1], -1))


def _weigh_means(n_groups: int, predictors: Floats, is_known: Bools) -> Floats:
    """Build the design's row for each column, group and cell, at the participants' mean covariates."""
    n_columns, _, n_cells = is_known.shape
    weights = is_known / np.maximum(is_known.sum(axis=2, keepdims=True), 1)
    means = np.einsum("mnk,nkc->mc", weights, predictors) / weights.sum(axis=(1, 2))[:, None]
    rows = np.empty((n_columns, n_groups, n_cells, n_groups + predictors.shape[-1]))
    rows[..., :n_groups] = np.eye(n_groups)[:, None]
    rows[..., n_groups:] = means[:, None, None]
    return _cross_with_cells(rows)


def _pool_cell_sds(values: Floats, is_known: Bools) -> Floats:
    counts = is_known.sum(axis=1, keepdims=True)
    means = (values * is_known).sum(axis=1, keepdims=True) / np.maximum(counts, 1)
    squares = ((values - means) ** 2 * is_known).sum(axis=(1, 2))
    return np.asarray(np.sqrt(squares / np.maximum(counts - 1, 0).sum(axis=(1, 2))))


def _report_fitted(
    contrasts: Contrasts, is_fitted: Bools, units: Floats, sds: Floats, n_participants: Floats
) -> TestResult:
    """Report the contrasts, with NaN for the columns that were not fitted. `n` is set if the others share it."""

    def restore(fitted: Floats) -> Floats:
        restored = np.full((len(is_fitted), *fitted.shape[1:]), np.nan)
        restored[is_fitted] = fitted
        return restored

    contrasts = Contrasts(*map(restore, astuple(contrasts)))
    outcome = report_contrasts(contrasts, restore(units), restore(sds), restore(n_participants - 1))
    return outcome if np.ptp(n_participants) else replace(outcome, n=int(n_participants[0]))
