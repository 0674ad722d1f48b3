"""Tests of groups and of paired differences that are adjusted for covariates, and allow unequal variances.

Each column of `values` is tested. `codes` give each participant's group as a number. `covariates` may have no columns.

The fit is by least squares. Its standard errors are HC2 (MacKinnon and White 1985), with Satterthwaite's degrees of
freedom as Bell and McCaffrey (2002) find them. A contrast has a weight for each column of the design matrix.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg, stats

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats import effects
from eegcomplexity.stats.inference import (
    FEWEST_PER_GROUP,
    FEWEST_RESIDUAL_DF,
    Difference,
    Effect,
    TestResult,
    Unsupported,
    batch_complete_cases,
    find_constant_columns,
    require_participants,
    t_interval,
)
from eegcomplexity.stats.parametric import split
from eegcomplexity.tables.rows import Row, stack

_ROUNDING_ERROR = 1e-10
_INSEPARABLE_GROUPS = "the groups follow from the covariates"


def ancova(values: Floats, codes: Floats, covariates: Floats) -> TestResult:
    """Test the groups' effect beyond the covariates: by F, or for two by the t of the higher code minus the lower."""
    groups = np.unique(codes)
    if len(groups) != 2:
        return omnibus_ancova(values, codes, covariates)
    return pairwise_ancova(values, codes, covariates, (groups[1], groups[0]))


def pairwise_ancova(values: Floats, codes: Floats, covariates: Floats, pair: tuple[float, float]) -> TestResult:
    """Test the first group of `pair` minus the second, with the slopes of all the groups. The effect is a partial r."""
    fit = fit_groups(values, codes, covariates)
    estimate = fit.difference(*pair)

    def as_correlation(t: Floats) -> Floats:
        return np.asarray(t / np.sqrt(t**2 + fit.model.residual_df))

    low, high = _standardised_limits(estimate, estimate.pooled_error)
    pooled_t = estimate.size / estimate.pooled_error
    effect = Effect("partial_r", as_correlation(pooled_t), as_correlation(low), as_correlation(high))
    return TestResult(
        estimate.t, estimate.p, effect, estimate.df, n=len(fit.model.values), difference=estimate.interval
    )


def omnibus_ancova(values: Floats, codes: Floats, covariates: Floats) -> TestResult:
    """Test whether any groups differ, among those that the covariates leave to be told apart."""
    fit = fit_groups(values, codes, covariates)
    model = fit.model
    contrasts = _separable_contrasts(fit)
    test = model.test_jointly(contrasts)
    size = effects.partial_eta_squared(test.pooled_f, len(contrasts), model.residual_df)
    # The limits come from the test's own F, and are put on the scale of the pooled variance.
    robust = effects.partial_eta_squared(test.f, test.df, test.df_error)
    to_pooled = len(contrasts) * test.pooled_f / (test.df * test.f)
    limits = []
    for limit in (robust.low, robust.high):
        noncentrality = to_pooled * limit / (1 - limit) * (test.df + test.df_error + 1)
        limits.append(1 - 1 / (1 + noncentrality / (len(contrasts) + model.residual_df + 1)))
    effect = replace(size, low=np.fmin(limits[0], size.size), high=np.fmax(limits[1], size.size))
    p = stats.f.sf(test.f, test.df, test.df_error)
    return TestResult(test.f, p, effect, test.df, test.df_error, n=len(fit.model.values))


def paired_ancova(differences: Floats, covariates: Floats, changes: Floats | None = None) -> TestResult:
    """Test the paired difference of a participant with the average `covariates`, in whom none of the `changes` occurs.

    `covariates` belong to the participant. `changes` are the same differences of the recordings' covariates.
    """
    n = len(differences)
    require_participants(n)
    design = np.column_stack([np.ones(n), centre(covariates), np.empty((n, 0)) if changes is None else changes])
    model = fit_linear_model(design, differences)
    try:
        estimate = model.estimate(np.eye(design.shape[1])[0])
    except NotEstimable:
        raise Unsupported("the conditions follow from the covariates, whose change is the same in everyone") from None
    sd = np.sqrt(model.residual_variance)
    low, high = _standardised_limits(estimate, sd)
    effect = Effect("adjusted_dz", estimate.size / sd, low, high)
    return TestResult(estimate.t, estimate.p, effect, estimate.df, difference=estimate.interval)


def adjusted_means(values: pd.DataFrame, codes: Floats, covariates: Floats, levels: Sequence[str]) -> pd.DataFrame:
    """Tabulate each column's mean in each level, from the participants in its ANCOVA. `codes` index the `levels`."""
    numbers = values.to_numpy()
    is_described = np.isfinite(codes) & np.isfinite(covariates).all(axis=1)
    is_complete = np.isfinite(numbers) & is_described[:, None]
    rows: list[Row] = []
    for participants, in_batch in batch_complete_cases(is_complete):
        # The ANCOVA fits the same model, and gives the reason in skipped.tsv.
        with suppress(Unsupported):
            fit = fit_groups(numbers[participants][:, in_batch], codes[participants], covariates[participants])
            for code in fit.groups:
                mean = fit.mean(code).interval
                is_valid = np.isfinite(mean.low)
                columns = values.columns[in_batch][is_valid]
                rows.append(
                    {
                        "measure": columns.get_level_values("measure").to_numpy(str),
                        "channel": columns.get_level_values("channel").to_numpy(str),
                        "level": levels[int(code)],
                        "n": int((fit.model.groups == code).sum()),
                        "mean": mean.size[is_valid],
                        "mean_low": mean.low[is_valid],
                        "mean_high": mean.high[is_valid],
                    }
                )
    return stack(rows)


class NotEstimable(Unsupported):
    """The design matrix cannot tell a contrast from its other columns."""


@dataclass(frozen=True)
class FittedContrast:
    """A contrast in each column. `pooled_error` is the standard error that one variance for everyone would give."""

    size: Floats
    error: Floats
    df: Floats
    pooled_error: Floats

    @property
    def t(self) -> Floats:
        return self.size / self.error

    @property
    def p(self) -> Floats:
        return np.asarray(2 * stats.t.sf(np.abs(self.t), self.df))

    @property
    def interval(self) -> Difference:
        return t_interval(self.size, self.error, self.df)


@dataclass(frozen=True)
class JointTest:
    """A test that several contrasts are all 0. `pooled_f` is the F that one variance for everyone would give."""

    f: Floats
    df: Floats
    df_error: Floats
    pooled_f: Floats


@dataclass(frozen=True)
class LinearModel:
    """A fit. `solver` turns values into coefficients, and `residual_maker` turns them into residuals.

    A column that the design matrix fits exactly has NaN for its `squared_residuals`, and so for every standard error.
    """

    design: Floats
    values: Floats
    groups: Floats
    solver: Floats
    residual_maker: Floats
    squared_residuals: Floats
    residual_df: int

    @property
    def residual_variance(self) -> Floats:
        return np.asarray(self.squared_residuals.sum(axis=0) / self.residual_df)

    def estimate(self, contrast: Floats) -> FittedContrast:
        """Estimate a contrast. For the difference of two groups' means, it gives Welch's test."""
        weights = self._weigh_participants(contrast)
        on_residuals = self._weigh_residuals(weights**2)
        error = np.sqrt(on_residuals @ self.squared_residuals)
        pooled_error = np.sqrt(weights @ weights * self.residual_variance)
        return FittedContrast(weights @ self.values, error, self._satterthwaite_df(on_residuals), pooled_error)

    def test_jointly(self, contrasts: Floats) -> JointTest:
        """Test independent contrasts, one in each row, by an ANOVA-type statistic (Brunner, Dette and Munk 1997).

        It divides their sum of squares by its expectation under the null. For groups' means it is Brown and
        Forsythe's test with Mehrotra's correction.
        """
        n_contrasts = len(contrasts)
        basis, _ = np.linalg.qr(np.column_stack([self._weigh_participants(contrast) for contrast in contrasts]))
        squares = ((basis.T @ self.values) ** 2).sum(axis=0)
        products = self._weigh_residuals(basis[:, :, None] * basis[:, None, :])
        covariance = np.tensordot(products, self.squared_residuals, axes=(0, 0))
        expected_squares = np.trace(covariance)
        df = expected_squares**2 / (covariance**2).sum(axis=(0, 1))
        df_error = self._satterthwaite_df(np.trace(products, axis1=1, axis2=2))
        return JointTest(squares / expected_squares, df, df_error, squares / n_contrasts / self.residual_variance)

    def _weigh_participants(self, contrast: Floats) -> Floats:
        """Compute the weights with which the participants' values add up to the contrast's estimate."""
        weights = contrast @ self.solver
        tolerance = 1e-7 * np.linalg.norm(weights) * _column_lengths(self.design)
        if not weights.any() or (np.abs(weights @ self.design - contrast) > tolerance).any():
            raise NotEstimable("the effect cannot be told from that of the covariates")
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
        by_group = (self.groups == np.unique(self.groups)[:, None]) * on_residuals
        sums = by_group @ self.squared_residuals
        sums_at_unit_variance = (by_group @ np.diag(self.residual_maker))[:, None]
        variances = np.divide(sums, sums_at_unit_variance, out=np.zeros(sums.shape), where=sums_at_unit_variance > 0)
        spread = by_group @ self.residual_maker**2 @ by_group.T
        return np.asarray(sums.sum(axis=0) ** 2 / (variances * (spread @ variances)).sum(axis=0))


def fit_linear_model(design: Floats, values: Floats, groups: Floats | None = None) -> LinearModel:
    """Fit each column of `values`. The design matrix brings its own constant, and its columns may be redundant.

    `groups` numbers the participants whose variances are likely to differ. It affects only the degrees of freedom.
    """
    if groups is None:
        groups = np.zeros(len(values))
    solver = invert_design(design)
    hat = design @ solver
    rank = round(np.trace(hat))
    require_participants(len(values), rank + FEWEST_RESIDUAL_DF)
    residual_maker = np.eye(len(values)) - hat
    residuals = residual_maker @ values
    is_exact = np.abs(residuals).max(axis=0) <= _ROUNDING_ERROR * np.abs(values).max(axis=0)
    squared_residuals = np.where(is_exact, np.nan, residuals**2)
    return LinearModel(design, values, groups, solver, residual_maker, squared_residuals, len(values) - rank)


def invert_design(design: Floats) -> Floats:
    """Compute the matrix that turns values into least-squares coefficients."""
    # At one length, the columns' units cannot decide which of them count as redundant.
    lengths = _column_lengths(design)
    return np.asarray(np.linalg.pinv(design / lengths, rcond=_ROUNDING_ERROR) / lengths[:, None])


def centre(covariates: Floats) -> Floats:
    """Subtract each column's mean. One that is constant but for rounding becomes exactly 0."""
    return np.where(find_constant_columns(covariates), 0.0, covariates - covariates.mean(axis=0))


def _column_lengths(design: Floats) -> Floats:
    lengths = np.linalg.norm(design, axis=0)
    return np.where(lengths > 0, lengths, 1.0)


@dataclass(frozen=True)
class GroupModel:
    """A mean for each of the `groups`, with slopes that they share."""

    model: LinearModel
    groups: Floats

    def mean(self, group: float) -> FittedContrast:
        """Estimate a group's mean at the average covariates of all the participants."""
        return self._estimate(self._pick(group))

    def difference(self, first: float, second: float) -> FittedContrast:
        return self._estimate(self._pick(first) - self._pick(second))

    def _pick(self, group: float) -> Floats:
        if group not in self.groups:
            raise Unsupported(f"a group has fewer than {FEWEST_PER_GROUP} participants with the values needed")
        contrast = np.zeros(self.model.design.shape[1])
        contrast[: len(self.groups)] = self.groups == group
        return contrast

    def _estimate(self, contrast: Floats) -> FittedContrast:
        try:
            return self.model.estimate(contrast)
        except NotEstimable:
            raise Unsupported(_INSEPARABLE_GROUPS) from None


def fit_groups(values: Floats, codes: Floats, covariates: Floats) -> GroupModel:
    """Fit the groups that are large enough to have a variance."""
    split(values, codes)  # Refuses fewer than two such groups.
    groups, sizes = np.unique(codes, return_counts=True)
    groups = groups[sizes >= FEWEST_PER_GROUP]
    is_used = np.isin(codes, groups)
    design = np.column_stack([codes[is_used, None] == groups, centre(covariates[is_used])])
    return GroupModel(fit_linear_model(design, values[is_used], codes[is_used]), groups)


def _standardised_limits(estimate: FittedContrast, unit: Floats) -> tuple[Floats, Floats]:
    """Compute the noncentral t interval of an estimate over `unit`. It excludes 0 just when p < 0.05."""
    # dz is the noncentrality of a t with n - 1 degrees of freedom, over the root of n.
    n = estimate.df + 1
    dz = effects.cohens_dz(estimate.t, n)
    scale = np.sqrt(n) * estimate.error / unit
    return dz.low * scale, dz.high * scale


def _separable_contrasts(fit: GroupModel) -> Floats:
    """Build a row for each independent contrast of the groups that the covariates do not account for."""
    n_groups = len(fit.groups)
    design = fit.model.design
    # Each column is a change in the groups' means that a change in the slopes would cancel.
    cancelled = (np.eye(design.shape[1]) - fit.model.solver @ design)[:n_groups, :n_groups]
    contrasts = linalg.null_space(np.vstack([np.ones(n_groups), cancelled.T]), rcond=1e-7).T
    if not len(contrasts):
        raise Unsupported(_INSEPARABLE_GROUPS)
    return np.hstack([contrasts, np.zeros((len(contrasts), design.shape[1] - n_groups))])
