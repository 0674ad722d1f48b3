"""One linear model of repeated measures, which uses incomplete participants too. docs/statistics.md describes it.

A cell is a condition or a session. `values` has the axes (participant, cell, column), and NaN for a missing value.
`covariates` has the axes (participant, covariate), or (participant, cell, covariate) if they change.

It is a weighted regression whose rows are clustered by participant. The weights come from the covariance of the cells,
but the tests hold even if they are wrong, and in small samples. A fit's arrays have the column as their first axis.
"""

from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy import stats
from scipy.linalg import helmert

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.stats import effects, inference
from eegcomplexity.stats.inference import FEWEST_PARTICIPANTS, FEWEST_PER_GROUP, Effect, TestResult, Unsupported

_MOST_ITERATIONS, _TOLERANCE = 200, 1e-4
# Of values whose SD is 1. It keeps a group in which a measure is constant from having infinite weight.
_LEAST_VARIANCE = 1e-10
_ROUNDING = 1e-8

Pair = tuple[int, int]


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


def _estimate_covariances(data: CellData) -> Floats:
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


def _invert_known(data: CellData, covariances: Floats) -> Floats:
    """Invert the covariance of each participant's known cells. The other rows and columns are 0."""
    is_pair_known = data.is_known[..., :, None] & data.is_known[..., None, :]
    precisions = data.spread_to_participants(np.asarray(np.linalg.inv(covariances), float))
    is_incomplete = data.is_known.any(axis=2) & ~data.is_known.all(axis=2)
    identity = np.eye(covariances.shape[-1])
    padded = np.where(is_pair_known[is_incomplete], data.spread_to_participants(covariances)[is_incomplete], identity)
    precisions[is_incomplete] = np.linalg.inv(padded)
    return precisions * is_pair_known


def _covariance_from_weights(data: CellData, covariances: Floats) -> Floats:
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
    precisions = _invert_known(data, covariances)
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
    varies = ~inference.find_constant_columns(known)
    sds = np.where(varies, known.std(axis=0), 0.0)
    z_scores = (values - known.mean(axis=0)) / np.where(varies, sds, np.inf)
    return np.where(is_known[..., None], z_scores, 0.0), sds


def _find_undetermined(known_design: Floats) -> Floats:
    """Project on the combinations of coefficients that a design of (column, participant, cell, coefficient) lacks."""
    rows = known_design.reshape(len(known_design), -1, known_design.shape[-1])
    eigenvalues, eigenvectors = np.linalg.eigh(rows.mT @ rows)
    return np.asarray(eigenvectors * (eigenvalues < _ROUNDING)[:, None] @ eigenvectors.mT)


def fit_clusters(values: Floats, design: Floats, whiteners: Floats, undetermined: Floats | None = None) -> ClusterFit:
    """Fit by generalised least squares. A participant's whitener makes their errors independent, if it is right.

    The other arguments are as in `CellData`.
    """
    design, values = whiteners @ design, (whiteners @ values[..., None])[..., 0]
    if undetermined is None:
        undetermined = _find_undetermined(design)
    n_columns, n_coefficients = len(design), design.shape[-1]
    # The last rows hold at 0 what the data do not determine.
    rows = np.concatenate([design.reshape(n_columns, -1, n_coefficients), undetermined], axis=1)
    inverse = np.linalg.pinv(rows, rcond=1e-15)
    coefficients = np.einsum("mpn,mn->mp", inverse[..., :-n_coefficients], values.reshape(n_columns, -1))
    bread = inverse @ inverse.mT
    residuals = values - np.einsum("mnkp,mp->mnk", design, coefficients)

    leverages, directions = np.linalg.eigh(design @ bread[:, None] @ design.mT)
    factors = np.where(leverages < 1 - _ROUNDING, np.maximum(1 - leverages, _ROUNDING) ** -0.5, 0)
    inflations = directions * factors[..., None, :] @ directions.mT
    added_covariance = np.zeros(bread.shape)
    return ClusterFit(coefficients, bread, design, residuals, inflations, undetermined, added_covariance)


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
        effect = Effect("standardised_difference", *effects.in_units_of(sds, estimate, error, effect_df))
        return inference.t_test_of(estimate * units, error * units, df_error, effect)

    size = np.linalg.norm(contrasts.estimates, axis=1)
    f = (size / error) ** 2
    low, high = (np.sqrt(limit / df) * error for limit in effects.f_noncentrality_interval(f, df, effect_df))
    effect = Effect("rms_difference", size / sds, np.minimum(low, size) / sds, np.maximum(high, size) / sds)
    return TestResult(f, stats.f.sf(f, df, df_error), effect, df, df_error)


def _sum_squares(values: Floats) -> Floats:
    return np.asarray((values**2).reshape(len(values), -1).sum(axis=1))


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

    undetermined = _find_undetermined(is_known[..., None] * design)
    n_terms = (design.shape[-1] - np.trace(undetermined, axis1=1, axis2=2).round()) / n_cells
    is_fitted = (membership.T @ is_known >= FEWEST_PER_GROUP).all(axis=(1, 2))
    is_fitted &= (is_known.sum(axis=2) > 1).sum(axis=1) >= np.maximum(FEWEST_PARTICIPANTS, n_terms + 2)
    if not is_fitted.any():
        raise Unsupported("too few participants have repeated values for the model's groups and covariates")
    is_known = is_known[is_fitted]
    standardised, units = _standardise_values(values[..., is_fitted], is_known)
    data = CellData(standardised, is_known, design, membership, undetermined[is_fitted])

    covariances = _estimate_covariances(data)
    padding = ~is_known[..., None] * np.eye(n_cells)
    whiteners = np.linalg.cholesky(_invert_known(data, covariances) + padding).mT - padding
    clusters = fit_clusters(standardised, design, whiteners, data.undetermined)
    clusters = replace(clusters, added_covariance=_covariance_from_weights(data, covariances))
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
    clusters = fit_clusters(standardised, design, centring)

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
