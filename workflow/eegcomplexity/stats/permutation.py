"""Max-statistic permutation tests, which adjust p over a measure's correlated channels.

An array of t has the observed values in its first row, and then a row for each permutation.

Groups, and any test with covariates, use a regression whose t has the HC2 standard error (MacKinnon and White 1985).
For two groups alone that is Welch's t. The covariates' residuals are shuffled between participants (Freedman and Lane
1983), which allows for skew. Their signs are also flipped, which allows for unequal variances. The larger p counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import linalg

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.names import ALL
from eegcomplexity.stats import effects, inference
from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.inference import FEWEST_PER_GROUP, Effect, TestResult, Unsupported
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.stats.settings import InferenceStepSettings

_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Rearrangements:
    """Shuffles of the participants, and flips of their signs. The first row of each changes nothing."""

    orders: Ints
    signs: Floats

    @classmethod
    def draw(cls, n_participants: int, n_permutations: int, seed: int) -> Self:
        in_order = np.arange(n_participants)
        shuffles = np.random.default_rng(seed).permuted(np.tile(in_order, (n_permutations, 1)), axis=1)
        flips = np.random.default_rng(seed).choice([-1.0, 1.0], (n_permutations, n_participants))
        return cls(np.vstack([in_order, shuffles]), np.vstack([np.ones(n_participants), flips]))

    def among(self, is_member: Bools) -> Self:
        """Restrict to some participants. One who is sent to an outsider's place goes on to where the outsider is sent.

        Each shuffle is still equally likely, and channels that share most participants are shuffled almost alike.
        """
        orders = self.orders[:, is_member]
        rows, places = np.nonzero(~is_member[orders])
        while len(rows):
            onward = self.orders[rows, orders[rows, places]]
            orders[rows, places] = onward
            is_outside = ~is_member[onward]
            rows, places = rows[is_outside], places[is_outside]
        place_among_members = np.cumsum(is_member) - 1
        return type(self)(place_among_members[orders], self.signs[:, is_member])


class PermutedT(NamedTuple):
    """`t` has the axes (way of rearranging, permutation, column). The others have a value for each column."""

    t: Floats
    df: Floats
    effect: Effect
    difference: Effect

    @property
    def observed(self) -> Floats:
        return np.asarray(self.t[0, 0])


def max_t_test(
    log: StatisticsLog,
    question: Comparison,
    values: pd.DataFrame,
    variable: Floats | None,
    settings: InferenceStepSettings,
    covariates: Floats | None = None,
) -> None:
    """Test each channel against `variable`, adjusting p over its measure's channels.

    A `variable` with two values forms two groups. With no `variable`, the values are paired differences, and the test
    is of their intercept with the `covariates` as they are given. NaN is a missing value in any of them.
    """
    if covariates is None:
        covariates = np.empty((len(values), 0))
    is_known = np.isfinite(covariates).all(axis=1)
    if variable is not None:
        is_known &= np.isfinite(variable)
        variable = variable[is_known]
    covariates = covariates[is_known]
    values = _select_testable_channels(log, question, values.loc[np.asarray(is_known)])
    if values.empty:
        return

    rearrangements = Rearrangements.draw(len(values), settings.statistics.permutations, settings.seed)
    numbers = values.to_numpy()
    # A regression needs a model for each set of participants. The other tests allow for missing values themselves.
    is_used = np.isfinite(numbers) if _needs_regression(variable, covariates) else np.ones(numbers.shape, bool)
    batches, positions = [], []
    for is_member, in_batch in inference.batch_complete_cases(is_used):
        with log.attempt(question, values.columns[in_batch]):
            batch, term = numbers[np.ix_(is_member, in_batch)], None if variable is None else variable[is_member]
            batches.append(permute_t(batch, term, covariates[is_member], rearrangements.among(is_member)))
            positions.append(np.flatnonzero(in_batch))
    if batches:
        tested = np.concatenate(positions)
        with inference.ignoring_constant_values():
            _record(log, question, values.iloc[:, np.sort(tested)], _join(batches, np.argsort(tested)))


def permute_t(values: Floats, variable: Floats | None, covariates: Floats, rearrangements: Rearrangements) -> PermutedT:
    """Compute each column's t in each rearrangement. `variable` and `covariates` are as in `max_t_test`."""
    if _needs_regression(variable, covariates):
        return robust_permuted_t(values, variable, covariates, rearrangements)
    if variable is None:
        return _paired_t(values, rearrangements.signs)
    return _correlation_t(values, variable, rearrangements.orders)


def _needs_regression(variable: Floats | None, covariates: Floats) -> bool:
    return bool(covariates.size) or (variable is not None and len(np.unique(variable)) <= 2)


def _select_testable_channels(log: StatisticsLog, question: Comparison, values: pd.DataFrame) -> pd.DataFrame:
    values = values.loc[:, values.columns.get_level_values("channel") != ALL]
    values = values.where(np.isfinite(values))
    has_enough = values.count() >= inference.FEWEST_PARTICIPANTS
    varies = values.max() - values.min() > 1e-12 * values.abs().max()
    for is_left_out, reason in (
        (~has_enough, f"a channel or region has fewer than {inference.FEWEST_PARTICIPANTS} participants"),
        (has_enough & ~varies, "the measure is constant in a channel or region"),
    ):
        if is_left_out.any():
            log.skip(question, reason, values.columns[is_left_out])
    return values.loc[:, has_enough & varies]


def _join(batches: Sequence[PermutedT], order: Ints) -> PermutedT:
    """Put the batches' columns side by side, in the given order."""

    def join(arrays: Sequence[Floats]) -> Floats:
        return np.concatenate(arrays, axis=-1).take(order, axis=-1)

    def join_effects(parts: Sequence[Effect]) -> Effect:
        return Effect(parts[0].name, *join([np.array([part.size, part.low, part.high]) for part in parts]))

    t, df, effect, difference = zip(*batches, strict=True)
    return PermutedT(join(t), join(df), join_effects(effect), join_effects(difference))


def _record(log: StatisticsLog, question: Comparison, values: pd.DataFrame, permuted: PermutedT) -> None:
    measure_of_column, measures = pd.factorize(values.columns.get_level_values("measure"))
    p, p_adjusted = np.empty((2, len(measure_of_column)))
    for measure in range(len(measures)):
        channels = np.flatnonzero(measure_of_column == measure)
        p[channels], p_adjusted[channels] = max_t_p(permuted.t.take(channels, axis=-1), permuted.df[channels])
    _, df, effect, difference = permuted
    outcome = TestResult(permuted.observed, p, effect, df, p_adjusted=p_adjusted, difference=difference)
    log.record(question, values.columns, values.count(), outcome)


def max_t_p(t: Floats, df: Floats) -> tuple[Floats, Floats]:
    """Compute each column's unadjusted p, and its p against the most extreme t of any column.

    `t` and `df` are as in `PermutedT`. Of several ways of rearranging, the one with the largest p counts.
    """
    extremity = np.abs(t) if np.ptp(df) == 0 else _normal_deviate(t, df)
    extremity[np.isnan(extremity)] = 0
    # A permutation that restores the observed labels must count, whatever rounding did to it.
    observed = extremity[:, :1] * (1 - 1e-9)
    most_extreme = extremity.max(axis=2, keepdims=True)
    p, p_adjusted = (extremity >= observed).mean(axis=1), (most_extreme >= observed).mean(axis=1)
    return p.max(axis=0), p_adjusted.max(axis=0)


def _normal_deviate(t: Floats, df: Floats) -> Floats:
    """Convert t to a |z| of about the same p (Wallace 1959), or columns of few participants would dominate."""
    return np.asarray((8 * df + 1) / (8 * df + 3) * np.sqrt(df * np.log1p(t**2 / df)))


def _correlation_t(values: Floats, variable: Floats, orders: Ints) -> PermutedT:
    """Compute the t of each column's correlation with a variable that is shuffled. Values may be NaN."""
    x = variable[orders] - variable.mean()
    has_value = np.isfinite(values).astype(float)
    n = has_value.sum(axis=0)
    y = np.nan_to_num(values - np.nansum(values, axis=0) / n)
    # The variable's sum of squares is over just the participants who have that column.
    x_squares = x**2 @ has_value - (x @ has_value) ** 2 / n
    x_squares[x_squares <= 1e-12 * (x[0] @ x[0])] = np.nan
    y_squares = (y**2).sum(axis=0)
    r = x @ y / np.sqrt(x_squares * y_squares)
    df = n - 2
    r_error = np.sqrt(np.maximum(1 - r**2, 1e-15) / df)
    slope_per_r = np.sqrt(y_squares / x_squares[0])
    slope = inference.t_interval(r[0] * slope_per_r, r_error[0] * slope_per_r, df)
    effect = effects.correlation("r", np.clip(r[0], -1, 1), 1 / np.sqrt(n - 3))
    return PermutedT((r / r_error)[None], df, effect, slope)


def _paired_t(differences: Floats, signs: Floats) -> PermutedT:
    """Compute each column's paired t, with each participant's signs flipped. Differences may be NaN."""
    n = np.isfinite(differences).sum(axis=0).astype(float)
    zero_filled = np.nan_to_num(differences)
    means = signs @ zero_filled / n
    variances = np.maximum((zero_filled**2).sum(axis=0) / n - means**2, 1e-300)
    errors = np.sqrt(variances / (n - 1))
    t = means / errors
    return PermutedT(t[None], n - 1, effects.cohens_dz(t[0], n), inference.t_interval(means[0], errors[0], n - 1))


@dataclass(frozen=True)
class _Model:
    """`basis` is orthonormal and spans the model. Its last column is what the other terms leave of the tested one,
    divided by its length, `term_length`. `weights` turn squared residuals into the variance along that column.
    """

    basis: Floats
    term_length: float
    weights: Floats
    df: float


def robust_permuted_t(
    values: Floats, variable: Floats | None, covariates: Floats, rearrangements: Rearrangements
) -> PermutedT:
    """Test each column's slope on `variable`, or its intercept if there is none. Nothing may be missing."""
    intercept = np.ones(len(values))
    if variable is None:
        model = _build_model(intercept, covariates)
    else:
        _, sizes = np.unique(variable, return_counts=True)
        if len(sizes) < 2 or (len(sizes) == 2 and sizes.min() < FEWEST_PER_GROUP):
            raise Unsupported(f"a group has fewer than {FEWEST_PER_GROUP} participants in a channel or region")
        model = _build_model(variable, np.column_stack([intercept, covariates]))

    other_terms = model.basis[:, :-1]
    null_residuals = values - other_terms @ (other_terms.T @ values)
    is_explained = linalg.norm(null_residuals, axis=0) <= _NEGLIGIBLE * linalg.norm(values, axis=0)
    null_residuals[:, is_explained] = np.nan

    orders, signs = rearrangements.orders, rearrangements.signs
    t = [_refit(model, null_residuals, model.basis.T[:, None, :] * signs, model.weights[None, :])]
    if variable is not None:
        t.append(_refit(model, null_residuals, model.basis.T[:, orders], model.weights[orders]))
    effect_name = "cohens_dz" if variable is None else "partial_r" if covariates.size else "r"
    effect, difference = _estimate(model, null_residuals, effect_name)
    return PermutedT(np.array(t), np.full(values.shape[1], model.df), effect, difference)


def _build_model(term: Floats, other_terms: Floats) -> _Model:
    # With columns of one length, the rank does not depend on the covariates' units.
    lengths = linalg.norm(other_terms, axis=0)
    others = linalg.orth(other_terms[:, lengths > 0] / lengths[lengths > 0], rcond=_NEGLIGIBLE)
    fewest = max(inference.FEWEST_PARTICIPANTS, others.shape[1] + 1 + inference.FEWEST_RESIDUAL_DF)
    if len(term) < fewest:
        raise Unsupported("a channel or region has too few participants for the covariates")
    remainder = term - others @ (others.T @ term)
    term_length = float(linalg.norm(remainder))
    if term_length <= _NEGLIGIBLE * linalg.norm(term):
        raise Unsupported("the term cannot be told apart from the covariates")
    direction = remainder / term_length
    basis = np.column_stack([others, direction])

    # A participant who is fitted exactly, as the only one of a site is, has no residual to show their variance.
    leverages = (basis**2).sum(axis=1)
    is_fitted_exactly = leverages > 1 - _NEGLIGIBLE
    if (direction[is_fitted_exactly] ** 2 > _NEGLIGIBLE).any():
        raise Unsupported("with these covariates, the estimate rests on one participant")
    weights = direction**2 / np.where(is_fitted_exactly, np.inf, 1 - leverages)
    # The degrees of freedom of Bell and McCaffrey 2002, which depend on the design alone.
    df = 1 / (weights**2 @ (1 - 2 * leverages) + ((basis.T * weights @ basis) ** 2).sum())
    return _Model(basis, term_length, weights, float(df))


def _refit(model: _Model, null_residuals: Floats, bases: Floats, weights: Floats) -> Floats:
    """Compute t for each rearrangement of the model, which comes to the same as rearranging the residuals.

    `bases` has the axes (term, rearrangement, participant). The weighted sum of squared residuals is expanded into
    matrix products, so that no rearrangement's residuals are ever formed.
    """
    coefficients = bases @ null_residuals
    weighted_products = model.basis.T * model.weights @ model.basis
    fitted_minus_twice_crossed = np.tensordot(weighted_products, bases, 1) - 2 * weights * bases
    total = weights @ null_residuals**2
    variances = total + np.einsum("tpc,tpc->pc", coefficients, fitted_minus_twice_crossed @ null_residuals)
    return np.asarray(coefficients[-1] / np.sqrt(np.maximum(variances, 1e-15 * total)))


def _estimate(model: _Model, null_residuals: Floats, effect_name: str) -> tuple[Effect, Effect]:
    """Compute the effect size and the coefficient. Both confidence intervals use the HC2 standard error."""
    direction = model.basis[:, -1]
    along_term = direction @ null_residuals
    squared_residuals = (null_residuals - np.outer(direction, along_term)) ** 2
    error = np.sqrt(model.weights @ squared_residuals)
    difference = inference.t_interval(along_term / model.term_length, error / model.term_length, model.df)

    residual_df = len(direction) - model.basis.shape[1]
    residual_length = np.maximum(np.sqrt(squared_residuals.sum(axis=0)), 1e-8 * np.abs(along_term))
    ratio, ratio_error = along_term / residual_length, error / residual_length
    if effect_name == "cohens_dz":
        to_dz = np.sqrt(residual_df) / model.term_length
        dz_error = np.sqrt(ratio_error**2 + ratio**2 / (2 * residual_df)) * to_dz
        return replace(inference.t_interval(ratio * to_dz, dz_error, model.df), name=effect_name), difference
    # The ratio is r / sqrt(1 - r²), so its arcsinh is Fisher's z.
    z_error = np.sqrt((ratio_error**2 + ratio**2 / residual_df) / (1 + ratio**2))
    z = inference.t_interval(np.arcsinh(ratio), z_error, model.df)
    return Effect(effect_name, np.tanh(z.size), np.tanh(z.low), np.tanh(z.high)), difference
