"""Weighted regression whose rows are clustered by participant: its weights, its fit, and its tests.

The weights come from the covariance of a participant's cells, which are conditions or sessions. The tests hold even if
the weights are wrong, and in small samples. Every array starts with the axes (column, participant) or (column, group).
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.stats import effects
from eegcomplexity.stats.inference import Effect, TestResult, Unsupported, find_constant_columns, t_interval

_MOST_ITERATIONS, _TOLERANCE = 200, 1e-4
# Of values whose SD is 1. It keeps a group in which a measure is constant from having infinite weight.
_LEAST_VARIANCE = 1e-10
_ROUNDING = 1e-8


@dataclass(frozen=True)
class CellData:
    """`values` and `is_known` are (column, participant, cell), and a value that is not known is 0.

    `design` is (participant, cell, coefficient), and `membership` (participant, group). `undetermined` projects each
    column's coefficients on what its known cells do not determine.
    """

    values: Floats
    is_known: Bools
    design: Floats
    membership: Floats
    undetermined: Floats

    def of_columns(self, columns: Bools) -> "CellData":
        values, is_known, undetermined = self.values[columns], self.is_known[columns], self.undetermined[columns]
        return CellData(values, is_known, self.design, self.membership, undetermined)

    def sum_by_group(self, by_participant: Floats) -> Floats:
        flat = by_participant.reshape(*by_participant.shape[:2], -1)
        return (self.membership.T @ flat).reshape(len(flat), -1, *by_participant.shape[2:])

    def spread_to_participants(self, by_group: Floats) -> Floats:
        return np.asarray(by_group[:, self.membership.argmax(axis=1)])


@dataclass(frozen=True)
class _WeightedFit:
    """Generalised least squares. `weighted_scatter` is the residuals' scatter, plus the part that the fit absorbed."""

    precisions: Floats
    weighted_design: Floats
    coefficient_covariance: Floats
    weighted_residuals: Floats
    weighted_scatter: Floats


def estimate_covariances(data: CellData) -> Floats:
    """Estimate each group's unstructured covariance by REML, with the EM algorithm (Laird and Ware 1982).

    The correlations are drawn towards their mean, with the weight of one participant for each cell, so that a group
    may have fewer participants than cells.
    """
    n_columns, _, n_cells = data.values.shape
    sizes = data.sum_by_group(data.is_known.any(axis=2).astype(float))[..., None, None]
    covariances = np.tile(np.eye(n_cells), (n_columns, data.membership.shape[1], 1, 1))
    is_moving = np.ones(n_columns, bool)
    for _ in range(_MOST_ITERATIONS):
        moving, before, size = data.of_columns(is_moving), covariances[is_moving], sizes[is_moving]
        fit = _fit_weighted(moving, before)
        gradient = moving.sum_by_group(fit.weighted_scatter - fit.precisions)
        after = _shrink_correlations(before + before @ gradient @ before / size, size)
        covariances[is_moving] = after
        relative_change = np.linalg.solve(before, after - before)
        squared_change = np.abs(np.einsum("mgjk,mgkj->mg", relative_change, relative_change))
        is_moving[is_moving] = squared_change.max(axis=1) > _TOLERANCE**2
        if not is_moving.any():
            break
    return covariances


def invert_known(data: CellData, covariances: Floats) -> Floats:
    """Invert the covariance of each participant's known cells. The other rows and columns are 0."""
    is_pair_known = data.is_known[..., :, None] & data.is_known[..., None, :]
    precisions = data.spread_to_participants(np.asarray(np.linalg.inv(covariances), float))
    is_incomplete = data.is_known.any(axis=2) & ~data.is_known.all(axis=2)
    identity = np.eye(covariances.shape[-1])
    padded = np.where(is_pair_known[is_incomplete], data.spread_to_participants(covariances)[is_incomplete], identity)
    precisions[is_incomplete] = np.linalg.inv(padded)
    return precisions * is_pair_known


def covariance_from_weights(data: CellData, covariances: Floats) -> Floats:
    """Compute the covariance that the coefficients have because the weights were estimated, by the delta method.

    It needs the observed information: after selective dropout the expected one is too large (Kenward and Molenberghs
    1998).
    """
    fit = _fit_weighted(data, covariances)
    n_columns, _, n_cells = data.values.shape
    directions = _symmetric_basis(n_cells)
    total = np.zeros(fit.coefficient_covariance.shape)
    for group, is_member in enumerate(data.membership.T.astype(bool)):
        # In these coordinates the group's covariance is the identity.
        root = np.linalg.cholesky(covariances[:, group])[:, None]
        precisions = root.mT @ fit.precisions[:, is_member] @ root
        excess = root.mT @ fit.weighted_scatter[:, is_member] @ root - precisions / 2
        design = root.mT @ fit.weighted_design[:, is_member]
        residuals = (root.mT @ fit.weighted_residuals[:, is_member, :, None])[..., 0]

        slopes = np.einsum("mnjp,mnk->mpjk", design, residuals, optimize=True)
        slopes = slopes.reshape(n_columns, -1, n_cells**2) @ directions
        curvature = np.einsum("mnbc,mnda->mabcd", precisions, excess, optimize=True)
        information = directions.T @ curvature.reshape(n_columns, n_cells**2, -1) @ directions
        information -= slopes.mT @ fit.coefficient_covariance @ slopes
        eigenvalues, eigenvectors = np.linalg.eigh(information)
        # The shrinkage adds the information of its participants.
        eigenvalues = np.maximum(eigenvalues, 0) + n_cells / 2
        sensitivity = fit.coefficient_covariance @ slopes @ eigenvectors
        total += sensitivity / eigenvalues[:, None] @ sensitivity.mT
    return total


def _fit_weighted(data: CellData, covariances: Floats) -> _WeightedFit:
    n_columns, n_coefficients = len(data.values), data.design.shape[-1]
    precisions = invert_known(data, covariances)
    weighted_design = precisions @ data.design
    rows = data.design.reshape(-1, n_coefficients)
    weighted_rows = weighted_design.reshape(n_columns, -1, n_coefficients)
    coefficient_covariance = np.asarray(np.linalg.inv(rows.T @ weighted_rows + data.undetermined), float)
    coefficients = data.values.reshape(n_columns, 1, -1) @ weighted_rows @ coefficient_covariance
    residuals = data.values - (coefficients @ rows.T).reshape(data.values.shape)
    weighted_residuals = np.einsum("mnjk,mnk->mnj", precisions, residuals)
    fitted_scatter = (weighted_rows @ coefficient_covariance).reshape(weighted_design.shape) @ weighted_design.mT
    scatter = weighted_residuals[..., :, None] * weighted_residuals[..., None, :] + fitted_scatter
    return _WeightedFit(precisions, weighted_design, coefficient_covariance, weighted_residuals, scatter)


def _shrink_correlations(covariances: Floats, sizes: Floats) -> Floats:
    n_cells = covariances.shape[-1]
    identity = np.eye(n_cells)
    covariances = (covariances + covariances.mT) / 2 + _LEAST_VARIANCE * identity
    sds = np.sqrt(np.diagonal(covariances, axis1=2, axis2=3))
    scales = sds[..., :, None] * sds[..., None, :]
    off_diagonal = (covariances / scales - identity).sum(axis=(2, 3), keepdims=True) / (n_cells * (n_cells - 1))
    mean_correlation = (off_diagonal * sizes).sum(axis=1, keepdims=True) / sizes.sum(axis=1, keepdims=True)
    mean_correlation = np.clip(mean_correlation, -0.99 / (n_cells - 1), 1 - 1e-6)
    target = scales * (identity + mean_correlation * (1 - identity))
    return np.asarray((sizes * covariances + n_cells * target) / (sizes + n_cells))


def _symmetric_basis(size: int) -> Floats:
    """Build an orthonormal basis of the symmetric matrices, each flattened into a column."""
    rows, columns = np.triu_indices(size)
    basis = np.zeros((size, size, len(rows)))
    basis[rows, columns, np.arange(len(rows))] = basis[columns, rows, np.arange(len(rows))] = 1
    return np.asarray(basis / np.linalg.norm(basis, axis=(0, 1))).reshape(size**2, -1)


@dataclass(frozen=True)
class ClusterFit:
    """A fit to each column, which is the first axis. `design` and `residuals` are whitened, and have a row per cell.

    `inflations` correct each participant's residuals for their shrinkage by the fit (CR2; Bell and McCaffrey 2002).
    """

    coefficients: Floats
    bread: Floats
    design: Floats
    residuals: Floats
    inflations: Floats
    undetermined: Floats
    added_covariance: Floats


@dataclass(frozen=True)
class Contrasts:
    """Estimates of (column, contrast). `variance` is the sum of theirs, and NaN if the data do not determine them."""

    estimates: Floats
    variance: Floats
    df: Floats
    df_error: Floats


def standardise(values: Floats, is_known: Bools) -> tuple[Floats, Floats]:
    """Compute z-scores of (participant, cell, variable), and the SDs. A constant or unknown value scores 0."""
    known = values[is_known]
    varies = ~find_constant_columns(known)
    sds = np.where(varies, known.std(axis=0), 0.0)
    z_scores = (values - known.mean(axis=0)) / np.where(varies, sds, np.inf)
    return np.where(is_known[..., None], z_scores, 0.0), sds


def find_undetermined(known_design: Floats) -> Floats:
    """Project on the combinations of coefficients that a design of (column, participant, cell, coefficient) lacks."""
    rows = known_design.reshape(len(known_design), -1, known_design.shape[-1])
    eigenvalues, eigenvectors = np.linalg.eigh(rows.mT @ rows)
    return np.asarray(eigenvectors * (eigenvalues < _ROUNDING)[:, None] @ eigenvectors.mT)


def fit_clusters(data: CellData, whiteners: Floats, added_covariance: Floats) -> ClusterFit:
    """Fit by generalised least squares. A participant's whitener makes their errors independent, if it is right."""
    design = whiteners @ data.design
    values = (whiteners @ data.values[..., None])[..., 0]
    n_columns, n_coefficients = len(design), design.shape[-1]
    # The last rows hold at 0 what the data do not determine.
    rows = np.concatenate([design.reshape(n_columns, -1, n_coefficients), data.undetermined], axis=1)
    inverse = np.linalg.pinv(rows, rcond=1e-15)
    coefficients = np.einsum("mpn,mn->mp", inverse[..., :-n_coefficients], values.reshape(n_columns, -1))
    bread = inverse @ inverse.mT
    residuals = values - np.einsum("mnkp,mp->mnk", design, coefficients)

    leverages, directions = np.linalg.eigh(design @ bread[:, None] @ design.mT)
    factors = np.where(leverages < 1 - _ROUNDING, np.maximum(1 - leverages, _ROUNDING) ** -0.5, 0)
    inflations = directions * factors[..., None, :] @ directions.mT
    return ClusterFit(coefficients, bread, design, residuals, inflations, data.undetermined, added_covariance)


def estimate_contrasts(fit: ClusterFit, weights: Floats) -> Contrasts:
    """Estimate contrasts of the coefficients, whose `weights` are (column, contrast, coefficient).

    `df` is Box's, as in the Greenhouse-Geisser correction. `df_error` is Satterthwaite's for the summed variance.
    """
    influences = (weights @ fit.bread)[:, None] @ fit.design.mT
    inflated = influences @ fit.inflations
    scores = (inflated @ fit.residuals[..., None])[..., 0]
    covariance = scores.mT @ scores + weights @ fit.added_covariance @ weights.mT
    variance = np.trace(covariance, axis1=1, axis2=2)

    through_fit = inflated @ fit.design @ np.linalg.cholesky(fit.bread)[:, None]
    shared = through_fit @ through_fit.mT
    own = inflated @ inflated.mT - shared
    stacked = through_fit.reshape(len(weights), -1, weights.shape[-1])
    expected = np.einsum("mnqq->m", own)
    spread = _sum_squares(own) + _sum_squares(stacked.mT @ stacked) - _sum_squares(shared)

    # The weights' part of the variance comes from the same residuals, so it adds no degrees of freedom.
    df_error = expected**2 / spread * _sum_squares(scores) / np.maximum(variance, _ROUNDING**2)

    is_determined = _sum_squares(weights @ fit.undetermined) < _ROUNDING
    # If a contrast depends on participants whom the model fits exactly, the residuals cannot show its error.
    has_residuals = expected > 0.5 * _sum_squares(influences)
    variance = np.where(is_determined & has_residuals, variance, np.nan)
    estimates = np.einsum("mqp,mp->mq", weights, fit.coefficients)
    return Contrasts(estimates, variance, variance**2 / _sum_squares(covariance), df_error)


def report_contrasts(contrasts: Contrasts, units: Floats, sds: Floats, sd_df: Floats) -> TestResult:
    """Test one contrast by t, and several by the ANOVA-type F of Brunner, Dette and Munk (1997).

    The fit's values, times `units`, are the measure's. The effect is in `sds`, which have `sd_df` degrees of freedom.
    """
    if np.isnan(contrasts.variance).all():
        raise Unsupported("the effect cannot be told from the covariates or the sessions, or too few values are left")
    # An error that is only rounding would give a huge and meaningless statistic.
    error = np.sqrt(np.where(contrasts.variance > _ROUNDING**2, contrasts.variance, np.nan))
    df, df_error = contrasts.df, contrasts.df_error
    # A large effect is as uncertain as the SD that it is measured in.
    effect_df = np.minimum(df_error / df, sd_df)
    if contrasts.estimates.shape[1] == 1:
        estimate = contrasts.estimates[:, 0]
        t = estimate / error
        low, high = (limit * error / sds for limit in effects.t_noncentrality_interval(t, effect_df))
        effect = Effect("standardised_difference", estimate / sds, low, high)
        difference = t_interval(estimate * units, error * units, df_error)
        return TestResult(t, 2 * stats.t.sf(np.abs(t), df_error), effect, df_error, difference=difference)

    size = np.linalg.norm(contrasts.estimates, axis=1)
    f = (size / error) ** 2
    low, high = (np.sqrt(limit / df) * error for limit in effects.f_noncentrality_interval(f, df, effect_df))
    effect = Effect("rms_difference", size / sds, np.minimum(low, size) / sds, np.maximum(high, size) / sds)
    return TestResult(f, stats.f.sf(f, df, df_error), effect, df, df_error)


def _sum_squares(values: Floats) -> Floats:
    return np.asarray((values**2).reshape(len(values), -1).sum(axis=1))
