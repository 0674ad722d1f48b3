"""Fitting the q-exponential to a histogram of intervals, and a fit as the columns of a table."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eegcomplexity.analyses.qstat.model import Bins, QExponential, model_density
from eegcomplexity.analyses.qstat.objectives import Problem, best_fit
from eegcomplexity.analyses.qstat.settings import ESTIMATORS, PAPERS_LEFT_OUT_MS, FitterSettings, HistogramSettings
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError, suggest
from eegcomplexity.tables.rows import Row

PARAMETERS = ("b", "c", "h", "q")
# Positions in (b, c, h, q), and in θ = (ln b, c, h, q), which the solver works in.
_B, _C, _H, _Q = range(4)
# A bound of b = 0 needs a finite stand-in in θ.
_SMALLEST_B = 1e-20
# Beyond this many bins from 0, the model's value at a bin's centre is its mean over the bin.
_CURVED_BINS = 24
_FEWEST_OCCUPIED_BINS = 10
# Up to this h, a polynomial through this many nodes follows the model over all the later bins.
_STEEPEST_CONDENSED_H, _CONDENSED_NODES = 4, 32


@dataclass(frozen=True)
class Fit(QExponential):
    """A q-exponential that was fitted to intervals, as `fit_intervals` returns it.

    Attributes
    ----------
    b, c, h, q : float
        The fitted parameters. `QExponential` explains them, and has the methods of the distribution.
    estimator : str
        ``"likelihood"`` or ``"least_squares"``.
    n_intervals : int
        Intervals in the histogram bins that were fitted.
    objective : float
        The negative log likelihood per interval, or half the sum of squared differences in density.
    converged : bool
        Whether the solver reached a minimum.
    at_bound : tuple of str
        The parameters that ended on a bound. The others then depend on that bound.
    fixed : tuple of str
        The parameters that equal lower and upper bounds held fixed. They are not in `at_bound`.

    Examples
    --------
    >>> import numpy as np
    >>> from eegcomplexity import QExponential, fit_intervals
    >>> intervals_ms = QExponential(b=0.02, c=2, h=1.4, q=1.25).sample(500_000, np.random.default_rng(0))
    >>> fit = fit_intervals(intervals_ms)
    >>> abs(fit.q - 1.25) < 0.02, fit.status, fit.at_bound
    (True, 'ok', ())
    """

    estimator: str
    n_intervals: int
    objective: float
    converged: bool
    at_bound: tuple[str, ...]
    fixed: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        """``"ok"``, ``"not_converged"``, or ``"not_normalisable"`` if the curve describes the fitted range only."""
        if not self.converged:
            return "not_converged"
        return "ok" if self.normalisation < 1 else "not_normalisable"

    def __repr__(self) -> str:
        lines = [
            f"q-exponential fit of {self.n_intervals:,} intervals, by {self.estimator}: {self.status}",
            f"  q = {self.q:.4g}, c = {self.c:.4g}, h = {self.h:.4g}, b = {self.b:.4g} ms^-h",
        ]
        if self.at_bound:
            lines.append(f"  on a bound, which the others then depend on: {', '.join(self.at_bound)}")
        if self.fixed:
            lines.append(f"  held fixed: {', '.join(self.fixed)}")
        return "\n".join(lines)


@dataclass(frozen=True)
class _Constraint:
    """θ = origin + basis·φ, where φ holds the parameters at the positions `free`."""

    origin: Floats
    basis: Floats
    free: Ints


@dataclass(frozen=True)
class Lines:
    """ln b and h as (slope, intercept) lines in q (Abramov et al. 2024, Eq. 3)."""

    ln_b: tuple[float, float]
    h: tuple[float, float]

    @cached_property
    def constraint(self) -> _Constraint:
        ln_b_slope, ln_b_intercept = self.ln_b
        h_slope, h_intercept = self.h
        origin = np.array([ln_b_intercept, 0, h_intercept, 0], dtype=np.float64)
        basis = np.array([[0, ln_b_slope], [1, 0], [0, h_slope], [0, 1]], dtype=np.float64)
        return _Constraint(origin, basis, np.array([_C, _Q]))


_UNCONSTRAINED = _Constraint(np.zeros(4), np.eye(4), np.array([_B, _C, _H, _Q]))
_Q_OF_ONE = _Constraint(np.array([0.0, 0.0, 0.0, 1.0]), np.eye(4, 3), np.array([_B, _C, _H]))


@dataclass(frozen=True)
class Fitter:
    """An estimator with its histogram bins, and its bounds and start in the order (b, c, h, q).

    Equal lower and upper bounds fix a parameter.
    """

    estimator: str
    bins: Bins
    lower: Sequence[float]
    upper: Sequence[float]
    start: Sequence[float]
    min_intervals: int

    def __post_init__(self) -> None:
        if self.estimator not in ESTIMATORS:
            raise DataError(f"unknown estimator '{self.estimator}'. {suggest(self.estimator, ESTIMATORS)}")

    def fit(self, counts: Ints, near: QExponential | None = None) -> Fit:
        """Fit all parameters that are not fixed. `near` is a fit of much the same counts, to start from."""
        return self._solve(counts, _UNCONSTRAINED, near)

    def try_fit(self, counts: Ints) -> Fit | None:
        """Fit, or return None if the histogram cannot be fitted or the fit does not converge."""
        with suppress(DataError):
            return require_converged(self.fit(counts))
        return None

    def fit_boltzmann(self, counts: Ints) -> Fit:
        """Fit with q = 1: the Boltzmann-Gibbs model."""
        return self._solve(counts, _Q_OF_ONE, near=None)

    def fit_on_lines(self, counts: Ints, lines: Lines, near: QExponential | None = None) -> Fit:
        """Fit c and q, with ln b and h following q along `lines`."""
        return self._solve(counts, lines.constraint, near)

    def prepare_refits(self, counts: Ints, near: QExponential) -> Callable[[Lines], Floats]:
        """Return a quick way to the (c, q) of `fit_on_lines`, for a histogram that is refitted thousands of times."""
        whole = self._pose(counts, _UNCONSTRAINED)
        log_x, observed, _, _, by_likelihood, weights = _condense(whole) if whole.by_likelihood else whole
        flat_objective = _flat_objective(whole)
        lower, upper = self._theta_bounds.take([_C, _Q], axis=1)
        start = np.array([[near.c, near.q]]).clip(lower, upper)

        def refit(lines: Lines) -> Floats:
            problem = Problem(log_x, observed, lines.constraint.origin, lines.constraint.basis, by_likelihood, weights)
            points = start.copy()
            _, objective, converged = best_fit(problem, points, lower, upper)
            h = lines.h[0] * points[0, 1] + lines.h[1]
            if converged and objective < flat_objective and h <= _STEEPEST_CONDENSED_H:
                return points.ravel()
            fit = self.fit_on_lines(counts, lines, near)
            return np.array([fit.c, fit.q])

        return refit

    def with_window(self, left_out_ms: Sequence[float] | None) -> "Fitter":
        """Copy the fitter, with another window of intervals left out."""
        return replace(self, bins=replace(self.bins, left_out_ms=left_out_ms))

    def _pose(self, counts: Ints, constraint: _Constraint) -> Problem:
        kept_counts = counts[self.bins.kept]
        n_intervals = int(kept_counts.sum())
        if n_intervals < self.min_intervals:
            raise DataError(f"too few events: {n_intervals} intervals to fit, {self.min_intervals} needed")
        if (n_occupied := np.count_nonzero(kept_counts)) < _FEWEST_OCCUPIED_BINS:
            raise DataError(f"too few different intervals: all are in {n_occupied} histogram bins")
        by_likelihood = self.estimator == "likelihood"
        observed = kept_counts / (n_intervals if by_likelihood else counts.sum() * self.bins.width_ms)
        weights = np.ones(len(observed))
        return Problem(self._log_x, observed, constraint.origin, constraint.basis, by_likelihood, weights)

    def _solve(self, counts: Ints, constraint: _Constraint, near: QExponential | None) -> Fit:
        problem = self._pose(counts, constraint)
        free = constraint.free
        lower, upper = self._theta_bounds.take(free, axis=1)
        start = _theta((near.b, near.c, near.h, near.q) if near else self.start)
        # `best_fit` moves each row of `points` from a start to a minimum.
        points = start[free].clip(lower, upper)[None]
        best, objective, converged = best_fit(problem, points, lower, upper)

        # More starts are tried only where the first seems to have gone astray, which is seldom.
        q_is_stranded = near is None and free[-1] == _Q and points[0, -1] in (lower[-1], upper[-1])
        if q_is_stranded or not converged or objective >= _flat_objective(problem):
            starts = self._spread_starts(counts, start)
            points = np.ascontiguousarray(starts[:, free].clip(lower, upper))
            best, objective, converged = best_fit(problem, points, lower, upper)
        if objective == math.inf:
            raise DataError("the model is not normalisable at any starting point")

        solution = points[best]
        ln_b, c, h, q = (constraint.origin + constraint.basis @ solution).tolist()
        on_bound = np.minimum(solution - lower, upper - solution) < 1e-8
        is_fixed = lower == upper
        at_bound = tuple(PARAMETERS[position] for position in free[on_bound & ~is_fixed])
        fixed = tuple(PARAMETERS[position] for position in free[is_fixed])
        n_intervals = int(counts[self.bins.kept].sum())
        return Fit(math.exp(ln_b), c, h, q, self.estimator, n_intervals, objective, converged, at_bound, fixed)

    def _spread_starts(self, counts: Ints, first_start: Floats) -> Floats:
        """Add starts across the range of q, each with b on the scale of the data."""
        mean_ms = counts @ self.bins.centres_ms / counts.sum()
        exponents = [(self.lower[_C], self.lower[_H]), (self.start[_C], self.upper[_H])]
        starts = [first_start]
        for q in np.linspace(self.lower[_Q], self.upper[_Q], 7):
            for c, h in exponents:
                ln_b = math.log((c + 1) / h) - h * math.log(mean_ms)
                starts.append(np.array([ln_b, c, h, q]))
        return np.array(starts)

    @cached_property
    def _theta_bounds(self) -> Floats:
        return np.array([_theta(self.lower), _theta(self.upper)])

    @cached_property
    def _log_x(self) -> Floats:
        """The intervals at which the model is evaluated, as `Problem` describes them."""
        width_ms = self.bins.width_ms
        centres_ms = self.bins.centres_ms[self.bins.kept]
        curved_ms = centres_ms[centres_ms < _CURVED_BINS * width_ms]
        outer_nodes_ms = curved_ms[:, None] + np.array([-1, 1]) * math.sqrt(3 / 5) * width_ms / 2
        return np.log(np.append(centres_ms, outer_nodes_ms))


def make_fitter(estimator: str, histogram: HistogramSettings, qstat: FitterSettings) -> Fitter:
    """Build the fitter of a study's settings. Under `left_out_ms: alpha` it starts with the papers' window."""
    left_out_ms = PAPERS_LEFT_OUT_MS if qstat.left_out_ms == "alpha" else qstat.left_out_ms
    bins = Bins(histogram.class_ms, histogram.n_classes, left_out_ms)
    return Fitter(estimator, bins, qstat.lower, qstat.upper, qstat.starting_point(), qstat.min_intervals)


def require_converged(fit: Fit) -> Fit:
    if not fit.converged:
        raise DataError("the fit did not converge")
    return fit


def list_bounds(fit: Fit) -> str:
    """Join the parameters that ended on a bound, for the column `at_bound`."""
    return ",".join(fit.at_bound) or "none"


def fit_as_row(fit: Fit) -> Row:
    """Return the columns that describe a fit. One that did not converge has no parameters."""
    row = {name: getattr(fit, name) if fit.converged else math.nan for name in (*PARAMETERS, "normalisation")}
    return row | {"n_intervals": fit.n_intervals, "at_bound": list_bounds(fit), "status": fit.status}


def curves_as_row(counts: Ints, bins: Bins, **fits: Fit) -> Row:
    """Return the histogram as a density, with a column for the density of each named fit."""
    curves = {name: model_density(fit, fit.estimator, counts, bins) for name, fit in fits.items()}
    return {"interval_ms": bins.centres_ms, "kept": bins.kept, "observed": bins.density(counts), **curves}


def _theta(parameters: Sequence[float]) -> Floats:
    b, c, h, q = parameters
    return np.array([math.log(max(b, _SMALLEST_B)), c, h, q])


def _condense(problem: Problem) -> Problem:
    """Replace the bins after the curved ones by a few nodes that give the same likelihood.

    The model is smooth in ln x, so Gauss quadrature gives its sums over those bins (Golub and Welsch 1969).
    """
    n_bins = len(problem.observed)
    n_curved = (len(problem.log_x) - n_bins) // 2
    later = problem.log_x[n_curved:n_bins]
    if len(later) < 4 * _CONDENSED_NODES:
        return problem
    scaled = 2 * (later - later[0]) / np.ptp(later) - 1
    polynomials, _ = np.linalg.qr(np.polynomial.chebyshev.chebvander(scaled, _CONDENSED_NODES - 1))
    nodes, rotation = np.linalg.eigh(polynomials.T * later @ polynomials)
    # Each column is the polynomial that is 1 at its own node, and 0 at the others.
    shares = polynomials @ rotation
    shares *= shares.sum(axis=0)
    return problem._replace(
        log_x=np.concatenate([problem.log_x[:n_curved], nodes, problem.log_x[n_bins:]]),
        observed=np.append(problem.observed[:n_curved], problem.observed[n_curved:] @ shares),
        weights=np.append(np.ones(n_curved), shares.sum(axis=0)),
    )


def _flat_objective(problem: Problem) -> float:
    """Compute a flat line's objective, which any real fit beats. A model far from the data has no slope to follow."""
    n_bins = len(problem.observed)
    if problem.by_likelihood:
        return math.log(n_bins)
    deviations = problem.observed - problem.observed.sum() / n_bins
    return float(deviations @ deviations / 2)
