"""Tests of groups and of paired differences that are adjusted for covariates, and allow unequal variances.

Each column of `values` is tested. `codes` give each participant's group as a number. `covariates` may have no columns.

The fit is by least squares. Its standard errors are HC2 (MacKinnon and White 1985), with Satterthwaite's degrees of
freedom as Bell and McCaffrey (2002) find them. A contrast has a weight for each column of the design matrix.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, stats

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.stats import effects, inference
from eegcomplexity.stats.inference import FEWEST_PER_GROUP, FEWEST_RESIDUAL_DF, Effect, TestResult, Unsupported
from eegcomplexity.stats.parametric import split
from eegcomplexity.tables.rows import Row, stack

_ROUNDING_ERROR = 1e-10
_INSEPARABLE_GROUPS = "the groups follow from the covariates"
_INSEPARABLE_CONDITIONS = "the conditions follow from the covariates, whose change is the same in everyone"


def ancova(values: Floats, codes: Floats, covariates: Floats) -> TestResult:
    """Test the groups' effect beyond the covariates: by F, or for two by the t of the higher code minus the lower."""
    groups = np.unique(codes)
    if len(groups) != 2:
        return omnibus_ancova(values, codes, covariates)
    return pairwise_ancova(values, codes, covariates, (groups[1], groups[0]))


def pairwise_ancova(values: Floats, codes: Floats, covariates: Floats, pair: tuple[float, float]) -> TestResult:
    """Test the first group of `pair` minus the second, with the slopes of all the groups. The effect is a partial r."""
    model = fit_groups(values, codes, covariates)
    size, error, df, pooled_error = model.estimate(model.mean_of(pair[0]) - model.mean_of(pair[1]))
    # On the scale of the pooled t, which gives r.
    ratios = effects.in_units_of(pooled_error, size, error, df)
    effect = Effect("partial_r", *(t / np.sqrt(t**2 + model.residual_df) for t in ratios))
    return replace(inference.t_test_of(size, error, df, effect), n=len(model.values))


def omnibus_ancova(values: Floats, codes: Floats, covariates: Floats) -> TestResult:
    """Test whether any groups differ, among those that the covariates leave to be told apart."""
    model = fit_groups(values, codes, covariates)
    return model.test_jointly(_separable_contrasts(model))


def paired_ancova(differences: Floats, covariates: Floats, changes: Floats | None = None) -> TestResult:
    """Test the paired difference of a participant with the average `covariates`, in whom none of the `changes` occurs.

    `covariates` belong to the participant. `changes` are the same differences of the recordings' covariates.
    """
    inference.require_participants(len(differences))
    predictors = centre(covariates) if changes is None else np.hstack([centre(covariates), changes])
    model = fit_linear_model(differences, np.zeros(len(differences)), predictors)
    size, error, df, _ = model.estimate(model.mean_of(0), _INSEPARABLE_CONDITIONS)
    effect = Effect("adjusted_dz", *effects.in_units_of(np.sqrt(model.residual_variance), size, error, df))
    return inference.t_test_of(size, error, df, effect)


def adjusted_means(values: pd.DataFrame, codes: Floats, covariates: Floats, levels: Sequence[str]) -> pd.DataFrame:
    """Tabulate each column's mean in each level, from the participants in its ANCOVA. `codes` index the `levels`."""
    numbers = values.to_numpy()
    is_described = np.isfinite(codes) & np.isfinite(covariates).all(axis=1)
    is_complete = np.isfinite(numbers) & is_described[:, None]
    rows: list[Row] = []
    for participants, in_batch in inference.batch_complete_cases(is_complete):
        # The ANCOVA fits the same model, and gives the reason in skipped.tsv.
        with suppress(Unsupported):
            model = fit_groups(numbers[participants][:, in_batch], codes[participants], covariates[participants])
            columns = values.columns[in_batch]
            labels: Row = {name: columns.get_level_values(name).to_numpy(str) for name in ("measure", "channel")}
            for code, n in zip(*np.unique(model.codes, return_counts=True), strict=True):
                size, error, df, _ = model.estimate(model.mean_of(code))
                mean = inference.t_interval(size, error, df)
                rows.append(labels | {"level": levels[int(code)], "n": n} | mean.as_columns("mean"))
    return stack(rows).dropna().reset_index(drop=True)


class FittedContrast(NamedTuple):
    """A contrast in each column. `pooled_error` is the standard error that one variance for everyone would give."""

    size: Floats
    error: Floats
    df: Floats
    pooled_error: Floats


@dataclass(frozen=True)
class LinearModel:
    """A fit. `solver` turns values into coefficients, and `residual_maker` turns them into residuals.

    A column that the design matrix fits exactly has NaN for its `squared_residuals`, and so for every standard error.
    """

    design: Floats
    values: Floats
    codes: Floats
    solver: Floats
    residual_maker: Floats
    squared_residuals: Floats
    residual_df: int

    @property
    def residual_variance(self) -> Floats:
        return np.asarray(self.squared_residuals.sum(axis=0) / self.residual_df)

    def mean_of(self, code: float) -> Floats:
        """Build the contrast for a group's mean where the predictors are 0."""
        if code not in self.codes:
            raise Unsupported(f"a group has fewer than {FEWEST_PER_GROUP} participants with the values needed")
        return np.asarray(np.eye(self.design.shape[1])[np.searchsorted(np.unique(self.codes), code)])

    def estimate(self, contrast: Floats, why_inseparable: str = _INSEPARABLE_GROUPS) -> FittedContrast:
        """Estimate a contrast. For the difference of two groups' means, it gives Welch's test."""
        weights = self._weigh_participants(contrast, why_inseparable)
        on_residuals = self._weigh_residuals(weights**2)
        error = np.sqrt(on_residuals @ self.squared_residuals)
        pooled_error = np.sqrt(weights @ weights * self.residual_variance)
        return FittedContrast(weights @ self.values, error, self._satterthwaite_df(on_residuals), pooled_error)

    def test_jointly(self, contrasts: Floats) -> TestResult:
        """Test independent contrasts, one in each row, by an ANOVA-type statistic (Brunner, Dette and Munk 1997).

        It divides their sum of squares by its expectation under the null. For groups' means it is Brown and
        Forsythe's test with Mehrotra's correction.
        """
        weights = [self._weigh_participants(contrast, _INSEPARABLE_GROUPS) for contrast in contrasts]
        basis, _ = np.linalg.qr(np.column_stack(weights))
        squares = ((basis.T @ self.values) ** 2).sum(axis=0)
        products = self._weigh_residuals(basis[:, :, None] * basis[:, None, :])
        covariance = np.tensordot(products, self.squared_residuals, axes=(0, 0))
        expected_squares = np.trace(covariance)
        df = expected_squares**2 / (covariance**2).sum(axis=(0, 1))
        df_error = self._satterthwaite_df(np.trace(products, axis1=1, axis2=2))
        f = squares / expected_squares

        size = squares / (squares + self.squared_residuals.sum(axis=0))
        # The limits come from the test's own F, and are put on the scale of the pooled variance.
        to_pooled = expected_squares / df / self.residual_variance / (len(contrasts) + self.residual_df + 1)
        low, high = (1 - 1 / (1 + to_pooled * limit) for limit in effects.f_noncentrality_interval(f, df, df_error))
        effect = Effect("partial_eta_squared", size, np.fmin(low, size), np.fmax(high, size))
        return TestResult(f, stats.f.sf(f, df, df_error), effect, df, df_error, n=len(self.values))

    def _weigh_participants(self, contrast: Floats, why_inseparable: str) -> Floats:
        """Compute the weights with which the participants' values add up to the contrast's estimate."""
        weights = contrast @ self.solver
        tolerance = 1e-7 * np.linalg.norm(weights) * _column_lengths(self.design)
        if not weights.any() or (np.abs(weights @ self.design - contrast) > tolerance).any():
            raise Unsupported(why_inseparable)
        return np.asarray(weights)

    def _weigh_residuals(self, on_variances: Floats) -> Floats:
        """Turn weights on the participants' variances, along the first axis, into weights on their squared residuals.

        A participant with a leverage of 1, such as the only one from a site, has no residual, so takes the pooled one.
        """
        unexplained = np.diag(self.residual_maker)
        has_residual = unexplained > _ROUNDING_ERROR
        inflation = np.divide(1, unexplained, out=np.zeros(len(unexplained)), where=has_residual)
        borrowed = on_variances[~has_residual].sum(axis=0) / self.residual_df
        return np.asarray((on_variances.T * inflation).T + borrowed)

    def _satterthwaite_df(self, on_residuals: Floats) -> Floats:
        """Match a χ² to a weighted sum of the squared residuals, as it would vary with one variance in each group."""
        by_group = (self.codes == np.unique(self.codes)[:, None]) * on_residuals
        sums = by_group @ self.squared_residuals
        sums_at_unit_variance = (by_group @ np.diag(self.residual_maker))[:, None]
        variances = np.divide(sums, sums_at_unit_variance, out=np.zeros(sums.shape), where=sums_at_unit_variance > 0)
        spread = by_group @ self.residual_maker**2 @ by_group.T
        return np.asarray(sums.sum(axis=0) ** 2 / (variances * (spread @ variances)).sum(axis=0))


def fit_groups(values: Floats, codes: Floats, covariates: Floats) -> LinearModel:
    """Fit the groups that are large enough to have a variance. Their means are at the average covariates of all."""
    split(values, codes)  # Refuses fewer than two such groups.
    groups, sizes = np.unique(codes, return_counts=True)
    is_used = np.isin(codes, groups[sizes >= FEWEST_PER_GROUP])
    return fit_linear_model(values[is_used], codes[is_used], centre(covariates[is_used]))


def fit_linear_model(values: Floats, codes: Floats, predictors: Floats) -> LinearModel:
    """Fit a mean for each group, and slopes that they share. The `predictors` may be redundant."""
    design = np.column_stack([codes[:, None] == np.unique(codes), predictors])
    solver = invert_design(design)
    hat = design @ solver
    rank = round(np.trace(hat))
    inference.require_participants(len(values), rank + FEWEST_RESIDUAL_DF)
    residual_maker = np.eye(len(values)) - hat
    residuals = residual_maker @ values
    is_exact = np.abs(residuals).max(axis=0) <= _ROUNDING_ERROR * np.abs(values).max(axis=0)
    squared_residuals = np.where(is_exact, np.nan, residuals**2)
    return LinearModel(design, values, codes, solver, residual_maker, squared_residuals, len(values) - rank)


def invert_design(design: Floats) -> Floats:
    """Compute the matrix that turns values into least-squares coefficients."""
    # At one length, the columns' units cannot decide which of them count as redundant.
    lengths = _column_lengths(design)
    return np.asarray(np.linalg.pinv(design / lengths, rcond=_ROUNDING_ERROR) / lengths[:, None])


def centre(covariates: Floats) -> Floats:
    """Subtract each column's mean. One that is constant but for rounding becomes exactly 0."""
    return np.where(inference.find_constant_columns(covariates), 0.0, covariates - covariates.mean(axis=0))


def centre_for_pairs(covariates: Floats, changes: Floats, has_value: Bools) -> Floats:
    """Build the predictors whose intercept is the difference that `paired_ancova` tests. Incomplete rows are NaN."""
    predictors = np.hstack([covariates, changes])
    is_complete = has_value & np.isfinite(predictors).all(axis=1)
    if is_complete.any():
        predictors[is_complete, : covariates.shape[1]] = centre(covariates[is_complete])
    return np.where(is_complete[:, None], predictors, np.nan)


def _column_lengths(design: Floats) -> Floats:
    lengths = np.linalg.norm(design, axis=0)
    return np.where(lengths > 0, lengths, 1.0)


def _separable_contrasts(model: LinearModel) -> Floats:
    """Build a row for each independent contrast of the groups that the covariates do not account for."""
    n_groups, design = len(np.unique(model.codes)), model.design
    # Each column is a change in the groups' means that a change in the slopes would cancel.
    cancelled = (np.eye(design.shape[1]) - model.solver @ design)[:n_groups, :n_groups]
    contrasts = linalg.null_space(np.vstack([np.ones(n_groups), cancelled.T]), rcond=1e-7).T
    if not len(contrasts):
        raise Unsupported(_INSEPARABLE_GROUPS)
    return np.hstack([contrasts, np.zeros((len(contrasts), design.shape[1] - n_groups))])
