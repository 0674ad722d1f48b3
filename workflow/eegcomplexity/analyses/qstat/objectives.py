"""The two estimators' objectives, compiled, with analytic derivatives in θ = (ln b, c, h, q)."""

import math
from typing import NamedTuple

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.numerics.compiled import kernel, step
from eegcomplexity.numerics.elementary import exp, log
from eegcomplexity.numerics.solver import dot, gauss_newton, minimiser


class Problem(NamedTuple):
    """A histogram to fit, over the parameters φ of θ = origin + basis·φ.

    `log_x` holds the centre of each fitted bin, then two more Gauss nodes for each of the first
    few, over which the model is too curved for its centre to stand for its integral.
    """

    log_x: Floats
    observed: Floats  # density per ms; for the likelihood, proportions that sum to 1
    origin: Floats
    basis: Floats
    by_likelihood: bool
    weights: Floats  # for the likelihood, how many bins each centre stands for


@step
def _log_shape(theta: Floats, log_x: Floats, value: Floats, slopes: Floats) -> None:
    """Compute the logarithm of Eq. 3 without its constant, and its derivatives."""
    ln_b, c, h, excess = theta[0], theta[1], theta[2], theta[3] - 1
    inverse = 1 / max(excess, 1e-100)
    by_b, by_c, by_h, by_q = slopes[0], slopes[1], slopes[2], slopes[3]
    for i in range(len(log_x)):
        by_b[i] = exp(ln_b + h * log_x[i])
    for i in range(len(log_x)):
        z = by_b[i]
        u = excess * z
        exact = log(1 + u) * inverse
        damped = z / (1 + u)
        # Series near q = 1, where the closed forms cancel.
        small = u < 1e-3
        value[i] = z * (1 - u * (1 / 2 - u * (1 / 3 - u * (1 / 4)))) if small else exact
        by_q[i] = z * z * (1 / 2 - u * (2 / 3 - u * (3 / 4))) if small else (exact - damped) * inverse
        by_b[i] = -damped
    for i in range(len(log_x)):
        value[i] = c * log_x[i] - value[i]
        by_c[i] = log_x[i]
    for i in range(len(log_x)):
        by_h[i] = by_b[i] * log_x[i]


@step
def _average_over_bins(n_bins: int, value: Floats, slopes: Floats) -> None:
    """Fold each bin's two outer nodes into its centre, by three-point Gauss quadrature."""
    for i in range((len(value) - n_bins) // 2):
        left, right = n_bins + 2 * i, n_bins + 2 * i + 1
        a, b = 5 * exp(value[left] - value[i]), 5 * exp(value[right] - value[i])
        value[i] += log((8 + a + b) / 18)
        for k in range(4):
            slopes[k, i] = (8 * slopes[k, i] + a * slopes[k, left] + b * slopes[k, right]) / (8 + a + b)


@step
def _digamma(x: float) -> float:
    total = 0.0
    while x < 10:
        total -= 1 / x
        x += 1
    t = 1 / (x * x)
    return total + math.log(x) - 0.5 / x - t * (1 / 12 - t * (1 / 120 - t * (1 / 252 - t / 240)))


@step
def _log_a(theta: Floats) -> tuple[float, tuple[float, float, float, float]]:
    """Compute the logarithm of Eq. 4, and its derivatives."""
    ln_b, h, excess = theta[0], theta[2], theta[3] - 1
    alpha = (theta[1] + 1) / h
    if excess < 1e-6:
        by_q = -alpha * (alpha + 1) / 2
        tail, tail_by_alpha = by_q * excess, -(alpha + 0.5) * excess
    else:
        s = 1 / excess
        tail = math.lgamma(s) - math.lgamma(s - alpha) - alpha * math.log(s)
        tail_by_alpha = _digamma(s - alpha) - math.log(s)
        by_q = alpha * s - s * s * (_digamma(s) - _digamma(s - alpha))
    by_alpha = ln_b - _digamma(alpha) + tail_by_alpha
    value = math.log(h) + alpha * ln_b - math.lgamma(alpha) + tail
    return value, (alpha, by_alpha / h, (1 - alpha * by_alpha) / h, by_q)


@step
def _squares(theta: Floats, observed: Floats, model: Floats, slopes: Floats, grad: Floats, curv: Floats) -> float:
    """Compute half the sum of squared differences in density: the papers' objective."""
    if (theta[1] + 1) * (theta[3] - 1) >= theta[2]:
        return math.inf
    log_a, by_parameter = _log_a(theta)
    for i in range(len(observed)):
        model[i] = exp(model[i] + log_a)
    for k in range(4):
        row, shift = slopes[k], by_parameter[k]
        for i in range(len(observed)):
            row[i] = (row[i] + shift) * model[i]
    for i in range(len(observed)):
        model[i] -= observed[i]
    return gauss_newton(slopes[:, : len(observed)], model[: len(observed)], grad, curv)


@step
def _cross_entropy(problem: Problem, model: Floats, slopes: Floats, grad: Floats, curv: Floats) -> float:
    """Compute the multinomial's negative log likelihood per interval, with Fisher's information."""
    observed, weights = problem.observed, problem.weights
    n = len(observed)
    top = -math.inf
    for i in range(n):
        top = max(top, model[i])
    value, total = top - dot(observed, model), 0.0
    for i in range(n):
        model[i] = weights[i] * exp(model[i] - top)
    for i in range(n):
        total += model[i]
    for k in range(4):
        row = slopes[k]
        mean = dot(model[:n], row) / total
        for i in range(n):
            row[i] -= mean
        grad[k] = -dot(observed, row)
        for j in range(k + 1):
            other, moment = slopes[j], 0.0
            for i in range(n):
                moment += model[i] * row[i] * other[i]
            curv[k, j] = moment / total
    return value + math.log(total)


@step
def _objective(phi: Floats, data: tuple[Problem, Floats, Floats], gradient: Floats, curvature: Floats) -> float:
    problem, per_node, per_parameter = data
    model, slopes = per_node[4], per_node[:4]
    theta, grad, curv = per_parameter[4], per_parameter[5], per_parameter[:4]
    for k in range(4):
        theta[k] = problem.origin[k] + dot(problem.basis[k], phi)
    if theta[2] <= 0:
        return math.inf
    _log_shape(theta, problem.log_x, model, slopes)
    _average_over_bins(len(problem.observed), model, slopes)
    if problem.by_likelihood:
        value = _cross_entropy(problem, model, slopes, grad, curv)
    else:
        value = _squares(theta, problem.observed, model, slopes, grad, curv)
    _chain_rule(problem.basis, grad, curv, gradient, curvature)
    return value


@step
def _chain_rule(basis: Floats, grad: Floats, curv: Floats, gradient: Floats, curvature: Floats) -> None:
    for i in range(len(gradient)):
        gradient[i] = 0.0
        for k in range(4):
            gradient[i] += basis[k, i] * grad[k]
        for j in range(i + 1):
            curvature[i, j] = 0.0
            for k in range(4):
                for m in range(4):
                    curvature[i, j] += basis[k, i] * curv[max(k, m), min(k, m)] * basis[m, j]


_minimise = minimiser(_objective, tolerance=1e-13, damping=1e-3, most=500)


@kernel
def best_fit(problem: Problem, starts: Floats, lower: Floats, upper: Floats) -> tuple[int, float, bool]:
    """Move each row of `starts` to a minimum. Return the best row, its value, and whether it converged."""
    data = (problem, np.empty((5, len(problem.log_x))), np.empty((6, 4)))
    best, least, best_converged = 0, math.inf, False
    for row in range(len(starts)):
        value, converged = _minimise(starts[row], lower, upper, data)
        if value < least:
            best, least, best_converged = row, value, converged
    return best, least, best_converged
