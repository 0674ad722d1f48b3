"""Cross-mapping between attractors (Pourdavood and Jacob 2024), and its control by time shifts."""

import math
from dataclasses import dataclass

import numpy as np

from eegcomplexity.analyses.attractors.embedding import Attractor, find_neighbours
from eegcomplexity.core.arrays import Floats, Ints, checked_count
from eegcomplexity.core.errors import DataError
from eegcomplexity.numerics.compiled import kernel

# Keeps the weights finite where the nearest neighbour is at distance 0.
_DISTANCE_OFFSET = 1e-4
# The kernel is fastest on rows that fill the processor's vectors.
_VECTOR_LENGTH = 8


@dataclass(frozen=True)
class Neighbourhood:
    """For each point of a source attractor, the time points of its neighbours and their weights."""

    neighbours: Ints
    weights: Floats


def cross_map(source: Attractor, target: Attractor, exclusion: int = 0) -> float:
    """Score how well one attractor predicts another.

    Parameters
    ----------
    source : Attractor
        The attractor whose nearest neighbours make the prediction.
    target : Attractor
        The attractor that is predicted. It must have as many points as `source`.
    exclusion : int
        Neighbours within this many steps in time are not used. The paper has 0.

    Returns
    -------
    float
        The score, from -1 to 1.

    Raises
    ------
    DataError
        If the attractors differ in length, or if `exclusion` is negative or leaves too few neighbours.

    Notes
    -----
    Each point of the source has ``source.dimension + 1`` nearest neighbours, at times t_j and distances d_j, of which
    d_1 is the least. The target y is predicted from its own values at those times::

        prediction = sum(w_j * y[t_j]) / sum(w_j),  where  w_j = exp(-d_j / (d_1 + 1e-4))

    The score is Pearson's r between each component of the target and its prediction, averaged with the target's
    eigenvalues as weights.

    A high score does not show coupling. A point's nearest neighbours are mostly the points just before and after
    it, which predict any smooth target. Set `exclusion` to leave them out.

    References
    ----------
    Pourdavood P, Jacob M (2024). EEG spectral attractors identify a geometric core of brain dynamics. Patterns 5,
    101025.

    Examples
    --------
    Two unrelated smooth series score high, until the neighbours that are close in time are excluded:

    >>> import numpy as np
    >>> from eegcomplexity import cross_map, embed
    >>> noise = np.random.default_rng(0).standard_normal((2, 900))
    >>> source, target = (embed(np.convolve(row, np.hanning(15), "valid")) for row in noise)
    >>> cross_map(source, target) > 0.8
    True
    >>> abs(cross_map(source, target, exclusion=10)) < 0.2
    True
    """
    for attractor in (source, target):
        if not isinstance(attractor, Attractor):
            raise DataError(f"cross_map takes two attractors, not {type(attractor).__name__}. Make them with `embed`")
    neighbourhood = find_neighbourhood(source, checked_count(exclusion, "exclusion", "steps of the series"))
    return score_attractor(neighbourhood, target)


def find_neighbourhood(source: Attractor, exclusion: int) -> Neighbourhood:
    """Find and weight each point's nearest neighbours, of those over `exclusion` steps away in time."""
    neighbours, distances = find_neighbours(source.points, source.dimension + 1, exclusion)
    weights = np.exp(-distances / (distances[:, :1] + _DISTANCE_OFFSET))
    return Neighbourhood(neighbours, weights / weights.sum(axis=1, keepdims=True))


def predict_points(neighbourhood: Neighbourhood, target: Attractor) -> Floats:
    """Predict each point of the target from its own values at the neighbours' time points."""
    return np.asarray(np.einsum("tj,tjk->tk", neighbourhood.weights, target.points[neighbourhood.neighbours]))


def score_components(neighbourhood: Neighbourhood, target: Attractor) -> Floats:
    """Compute Pearson's r between each component of the target and its prediction."""
    no_shift = np.zeros(1, np.int64)
    return np.asarray(_score_shifts(neighbourhood, target, no_shift, margin=0)[0])


def score_attractor(neighbourhood: Neighbourhood, target: Attractor) -> float:
    """Average the components' scores, with the target's eigenvalues as weights."""
    weights = target.eigenvalues[: target.dimension]
    return float((score_components(neighbourhood, target) * weights).sum() / weights.sum())


def shift_test(neighbourhood: Neighbourhood, target: Attractor, n_shifts: int) -> tuple[float, float]:
    """Compute the score's excess over the mean of evenly spread circular shifts, and the proportion that score as high.

    A shift makes a discontinuity where the target's two ends meet, and prediction fails there. That alone would make
    smooth, unrelated series look coupled. So the time points near either attractor's ends are left out of every
    score that is compared, the unshifted one too.
    """
    n_points, n_neighbours = neighbourhood.neighbours.shape
    shifts = np.unique(np.arange(n_shifts + 1) * n_points // (n_shifts + 1))
    margin = min(n_neighbours, n_points // 8)
    by_shift = _score_shifts(neighbourhood, target, shifts, margin)
    scores = np.average(by_shift, axis=1, weights=target.eigenvalues[: target.dimension])
    unshifted, shifted = scores[0], scores[1:]
    return float(unshifted - shifted.mean()), float(np.mean(scores >= unshifted))


def _score_shifts(neighbourhood: Neighbourhood, target: Attractor, shifts: Ints, margin: int) -> Floats:
    """Compute a row of the components' scores for each circular shift of the target."""
    n_source, n_target = len(neighbourhood.neighbours), len(target.points)
    if n_source != n_target:
        raise DataError(f"the attractors differ in length: {n_source} and {n_target} points")
    padded_width = math.ceil(target.dimension / _VECTOR_LENGTH) * _VECTOR_LENGTH
    # The target is laid out twice over, so that a shift needs no wrapping.
    points = np.zeros((2 * n_target, padded_width))
    points[:, : target.dimension] = np.tile(target.points, (2, 1))
    scores = _correlate(neighbourhood.neighbours, neighbourhood.weights, points, shifts, margin)
    return scores[:, : target.dimension]


@kernel
def _correlate(neighbours: Ints, weights: Floats, points: Floats, shifts: Ints, margin: int) -> Floats:
    """Correlate each column with its prediction at each shift, without `margin` points at either end."""
    n, width = len(neighbours), points.shape[1]
    scores, predicted = np.empty((len(shifts), width)), np.empty(width)
    for row in range(len(shifts)):
        shifted, sums, count = points[shifts[row] :], np.zeros((5, width)), 0
        for t in range(margin, n - margin):
            if not margin <= (t + shifts[row]) % n < n - margin:
                continue
            count += 1
            predicted[:] = 0.0
            for j in range(neighbours.shape[1]):
                weight, neighbour = weights[t, j], shifted[neighbours[t, j]]
                for k in range(width):
                    predicted[k] += weight * neighbour[k]
            for k in range(width):
                x, y = predicted[k], shifted[t, k]
                sums[0, k] += x
                sums[1, k] += y
                sums[2, k] += x * x
                sums[3, k] += y * y
                sums[4, k] += x * y
        for k in range(width):
            x, y = sums[0, k], sums[1, k]
            variations = (sums[2, k] - x * x / count) * (sums[3, k] - y * y / count)
            scores[row, k] = (sums[4, k] - x * y / count) / np.sqrt(variations)
    return scores
