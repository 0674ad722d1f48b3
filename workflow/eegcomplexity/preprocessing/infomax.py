"""Extended infomax, solved by Picard (Ablin, Cardoso and Gramfort 2018).

In double precision this gives the components of MNE's `ICA` with python-picard, several times as fast:
`make bench ONLY=infomax`. A fit magnifies the last bit of its gradient and Hessian, so their arithmetic must keep its
order. The loss only decides whether a step is taken, and may be rounded in any way.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from eegcomplexity.core.arrays import Floats
from eegcomplexity.numerics.compiled import kernel
from eegcomplexity.numerics.elementary import exp

# The fit has converged when no element of the gradient exceeds this. In single precision, rounding hides smaller ones.
_TOLERANCES = {"double": 1e-5, "single": 1e-4}
_N_REMEMBERED_STEPS = 7
_MAX_HALVINGS = 10
_MIN_CURVATURE = 0.01
# A product of this many factors of up to 2 cannot overflow.
_FACTORS_PER_LOG = 1000

# A row for each source, in the fit's precision.
Sources = NDArray[np.floating[Any]]


def fit_infomax(samples: Floats, n_sources: int, seed: int, max_iterations: int, precision: str) -> tuple[Floats, bool]:
    """Return the matrix that unmixes `samples / samples.std()`, and whether the fit converged."""
    whitening, white = _whiten(samples, n_sources)
    random = np.random.RandomState(seed).normal(size=(n_sources, n_sources))
    variances, axes = np.linalg.eigh(random @ random.T)
    rotation = axes * (1 / np.sqrt(variances)) @ axes.T @ random
    sources = (rotation @ white).astype(precision)
    unmixing, converged = _minimise_loss(sources, max_iterations, _TOLERANCES[precision])
    return unmixing @ rotation @ whitening, converged


def _whiten(samples: Floats, n_sources: int) -> tuple[Floats, Floats]:
    """Return the weights of the largest principal components, and those components, each with a variance of 1."""
    columns = (samples / samples.std()).T.copy()
    scores, sizes, axes = scipy.linalg.svd(columns - columns.mean(axis=0), full_matrices=False)
    scores = scores.T[:n_sources].copy()
    signs = np.sign(np.take_along_axis(scores, np.abs(scores).argmax(axis=1, keepdims=True), axis=1))
    scales = signs * math.sqrt(len(columns) - 1)
    white = scores * scales
    return axes[:n_sources] * scales / sizes[:n_sources, None], white - white.mean(axis=1, keepdims=True)


def _minimise_loss(sources: Sources, max_iterations: int, tolerance: float) -> tuple[Floats, bool]:
    """Run L-BFGS on relative changes of the unmixing matrix. This overwrites `sources`."""
    unmixing = identity = np.eye(len(sources))
    first_covariance = sources @ sources.T / sources.shape[1]
    trial, spare = np.empty_like(sources), np.empty_like(sources)
    memory: deque[tuple[Floats, Floats]] = deque(maxlen=_N_REMEMBERED_STEPS)
    step = last_gradient = last_signs = np.empty(0)
    # As in python-picard, the first step is judged against the loss of densities that all have heavy tails.
    loss = _compute_loss(sources, unmixing, np.ones(len(sources)))
    for iteration in range(max_iterations):
        covariance = unmixing @ first_covariance @ unmixing.T
        signs, gradient, hessian = _differentiate(sources, covariance, trial, spare)
        if np.abs(gradient).max() < tolerance:
            return unmixing, True
        if np.array_equal(signs, last_signs):
            memory.append((step, gradient - last_gradient))
        elif iteration:
            # Other densities make another loss.
            memory.clear()
            loss = _compute_loss(sources, unmixing, signs)
        last_gradient, last_signs = gradient, signs

        directions = (_find_direction(gradient, hessian, memory), -gradient)
        steps = (direction / 2**n_halvings for direction in directions for n_halvings in range(_MAX_HALVINGS))
        for n_failed, step in enumerate(steps):
            if n_failed == _MAX_HALVINGS:
                memory.clear()
            np.matmul((identity + step).astype(sources.dtype), sources, out=trial)
            new_unmixing = (identity + step) @ unmixing
            new_loss = _compute_loss(trial, new_unmixing, signs)
            if -math.inf < new_loss < loss:
                break
        sources, trial, unmixing, loss = trial, sources, new_unmixing, new_loss
    return unmixing, False


def _differentiate(
    sources: Sources, covariance: Floats, buffer: Sources, other_buffer: Sources
) -> tuple[Floats, Floats, Floats]:
    """Compute each source's sign of kurtosis, the relative gradient, and the Hessian's approximation H2."""
    n_sources, n_samples = sources.shape
    scores = np.tanh(sources, out=buffer)
    products = scores @ sources.T / n_samples
    signs = np.empty(n_sources)
    # A row at a time stays in the processor's cache.
    for row, slopes in enumerate(scores):
        np.subtract(1, np.square(slopes, out=slopes), out=slopes)
        signs[row] = 1 if slopes.mean() * covariance[row, row] > products[row, row] else -1
        (np.add if signs[row] > 0 else np.subtract)(1, slopes, out=slopes)
    gradient = products * signs[:, None] + covariance - np.eye(n_sources)

    hessian = (buffer @ np.square(sources, out=other_buffer).T / n_samples).astype(np.float64)
    curvatures = 0.5 * (hessian + hessian.T - np.sqrt((hessian - hessian.T) ** 2 + 4))
    np.fill_diagonal(curvatures, np.inf)
    return signs, gradient, hessian + np.maximum(_MIN_CURVATURE - curvatures, 0)


def _find_direction(gradient: Floats, hessian: Floats, memory: Sequence[tuple[Floats, Floats]]) -> Floats:
    """Run the two loops of L-BFGS over the earlier steps and their changes of the gradient."""
    residual, terms = gradient, []
    for step, change in reversed(memory):
        scale = 1 / np.sum(step * change)
        weight = scale * np.sum(step * residual)
        residual = residual - weight * change
        terms.append((step, change, scale, weight))
    ascent: Floats = (hessian.T * residual - residual.T) / (hessian * hessian.T - 1)
    for step, change, scale, weight in reversed(terms):
        ascent += (weight - scale * np.sum(change * ascent)) * step
    return -ascent


def _compute_loss(sources: Sources, unmixing: Floats, signs: Floats) -> float:
    return float(_sum_surprisals(sources, signs) / sources.shape[1] - np.linalg.slogdet(unmixing).logabsdet)


@kernel
def _sum_surprisals(sources: Sources, signs: Floats) -> float:
    """Sum y²/2 ± ln(2 cosh y), where that is |y| + ln(1 + exp(-2|y|)). Logarithms are summed as their product's."""
    total = 0.0
    for row in range(len(sources)):
        for start in range(0, sources.shape[1], _FACTORS_PER_LOG):
            block = sources[row, start : start + _FACTORS_PER_LOG]
            squares, sizes, product = 0.0, 0.0, 1.0
            for index in range(len(block)):
                size = abs(np.float64(block[index]))
                squares += size * size
                sizes += size
                product *= 1 + exp(-2 * size)
            total += squares / 2 + signs[row] * (sizes + math.log(product))
    return total
