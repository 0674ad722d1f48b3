"""Eigen-time-delay embedding, its components' dynamics, and cross-mapping (Pourdavood and Jacob 2024)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from eegcomplexity.core.arrays import Floats, Ints, checked_count, checked_series
from eegcomplexity.core.errors import DataError
from eegcomplexity.numerics.compiled import kernel

FEWEST_POINTS = 30
# The steps over which two neighbours are followed as they diverge.
_STEPS = np.arange(1, 6)
# The least-squares slope over those steps is a sum with these weights.
_SLOPE_WEIGHTS = (_STEPS - _STEPS.mean()) / (len(_STEPS) * _STEPS.var())
# Candidates are taken in batches that stay in the processor's cache.
_BATCH_SIZE = 1024

# Keeps the weights finite where the nearest neighbour is at distance 0.
_DISTANCE_OFFSET = 1e-4
# The kernel is fastest on rows that fill the processor's vectors.
_VECTOR_LENGTH = 8


@dataclass(frozen=True)
class Attractor:
    """A series' trajectory through its retained principal components, as `embed` returns it.

    Attributes
    ----------
    points : ndarray, shape (n_points, dimension)
        A row per time point and a column per retained component. The components are not whitened: the variance of
        each is its eigenvalue.
    eigenvalues : ndarray, shape (lags,)
        The eigenvalues of every component, largest first. They sum to the number of lags.

    Examples
    --------
    >>> import numpy as np
    >>> from eegcomplexity import embed
    >>> attractor = embed(np.sin(0.3 * np.arange(500)), lags=40)
    >>> attractor.points.shape
    (460, 2)
    >>> print(f"{attractor.eigenvalues.sum():.0f}")
    40
    """

    points: Floats
    eigenvalues: Floats

    @property
    def dimension(self) -> int:
        """Geometric complexity: the number of eigenvalues above 1."""
        return int(self.points.shape[1])

    def __repr__(self) -> str:
        retained = self.eigenvalues[: self.dimension].sum() / self.eigenvalues.sum()
        return (
            f"Attractor of dimension {self.dimension}: {len(self.points):,} points from {len(self.eigenvalues)} lags, "
            f"with {retained:.0%} of the variance"
        )


def embed(series: ArrayLike, lags: int = 60, mixing_seed: int | None = None) -> Attractor:
    """Reconstruct a series' attractor from the principal components of its delayed copies.

    Parameters
    ----------
    series : array_like, shape (n_values,)
        Values at even steps in time, such as a band's power in sliding windows.
    lags : int
        Number of delayed copies, each one step after the last.
    mixing_seed : int or None
        If given, the copies are first mixed by a random matrix drawn with this seed, as the paper's text has it.
        The authors' worked example does not mix them.

    Returns
    -------
    Attractor
        It has ``n_values - lags`` points: as in the authors' code, the last delay vector is dropped.

    Raises
    ------
    DataError
        If `lags` is below 2, or if the series is not one-dimensional, is not finite, is flat over a delayed copy, or
        has fewer than ``lags + 30`` values.

    Notes
    -----
    Row t of the delay matrix is ``x[t], x[t + 1], ..., x[t + lags - 1]``. With Z the matrix after each column is
    z-scored, and n its number of rows, the components are the eigenvectors of the correlation matrix::

        C = Z.T @ Z / (n - 1)

    Those whose eigenvalue is above 1 are retained, and always at least one. Their number grows with the length of
    the series, so compare dimensions only at one length.

    References
    ----------
    Pourdavood P, Jacob M (2024). EEG spectral attractors identify a geometric core of brain dynamics. Patterns 5,
    101025.

    Examples
    --------
    A sine needs two dimensions, and a sum of two sines four:

    >>> import numpy as np
    >>> from eegcomplexity import embed
    >>> steps = np.arange(500)
    >>> embed(np.sin(0.3 * steps)).dimension
    2
    >>> embed(np.sin(0.3 * steps) + np.sin(0.8 * steps)).dimension
    4
    """
    values = checked_series(series, "series")
    lags = checked_count(lags, "lags", "steps of the series")
    if lags < 2:
        raise DataError(f"lags must be at least 2, not {lags}")
    if len(values) < lags + FEWEST_POINTS:
        raise DataError(f"too short for {lags} lags: {len(values)} values, {lags + FEWEST_POINTS} needed")
    delayed = sliding_window_view(values, lags)[:-1]
    if mixing_seed is not None:
        delayed = delayed @ np.random.default_rng(mixing_seed).standard_normal((lags, lags))
    if not np.ptp(delayed, axis=0).all():
        raise DataError("the series is flat over the whole of a delayed copy")

    z_scores = (delayed - delayed.mean(axis=0)) / delayed.std(axis=0, ddof=1)
    correlations = z_scores.T @ z_scores / (len(z_scores) - 1)
    eigenvalues, eigenvectors = np.linalg.eigh(correlations)
    eigenvalues, eigenvectors = eigenvalues[::-1], eigenvectors[:, ::-1]
    dimension = max(1, np.count_nonzero(eigenvalues > 1))
    axes = eigenvectors[:, :dimension]
    # An axis's sign is arbitrary, and would differ between linear algebra libraries.
    signs = np.where(axes[0] < 0, -1, 1)
    return Attractor(points=z_scores @ (axes * signs), eigenvalues=eigenvalues)


def mean_frequency(series: Floats) -> float:
    """Compute the power-weighted mean frequency, in cycles per step."""
    power = np.abs(np.fft.rfft(series - series.mean())) ** 2
    return float(power @ np.fft.rfftfreq(len(series)) / power.sum())


def largest_lyapunov(series: Floats) -> float:
    """Estimate the largest Lyapunov exponent, in nats per step (Rosenstein et al. 1993).

    The embedding has dimension 2 and lag 1. Neighbours are more than a mean period apart in time.
    """
    points = np.column_stack([series[:-1], series[1:]])
    n_starts = len(points) - _STEPS[-1]
    mean_period = math.ceil(1 / mean_frequency(series))
    neighbours, _ = find_neighbours(points[:n_starts], 1, exclusion=mean_period)
    # A point is two consecutive values, so the gaps between values serve for both of its coordinates.
    offsets = np.arange(_STEPS[0], _STEPS[-1] + 2)[:, None]
    squared_gaps = (series[np.arange(n_starts) + offsets] - series[neighbours[:, 0] + offsets]) ** 2
    distances = np.sqrt(squared_gaps[:-1] + squared_gaps[1:])
    n_apart = (distances > 0).sum(axis=1)
    if not n_apart.all():
        raise DataError("the series repeats exactly")
    mean_log_distances = np.log(np.where(distances > 0, distances, 1)).sum(axis=1) / n_apart
    return float(_SLOPE_WEIGHTS @ mean_log_distances)


def find_neighbours(points: Floats, n_neighbours: int, exclusion: int) -> tuple[Ints, Floats]:
    """Find the indices and distances of each point's nearest neighbours, of those over `exclusion` steps from it."""
    if exclusion < 0:
        raise DataError(f"the exclusion must be 0 or more steps, not {exclusion}")
    n_points = len(points)
    if n_points - 2 * exclusion - 1 < n_neighbours:
        raise DataError(f"too short: {n_points} points leave no {n_neighbours} neighbours over {exclusion} steps away")
    indices = np.zeros((n_points, n_neighbours), np.int64)
    squared_distances = np.full((n_points, n_neighbours), np.inf)
    _search(np.ascontiguousarray(points.T), int(exclusion), indices, squared_distances)
    return indices, np.sqrt(squared_distances)


@kernel
def _search(axes: Floats, exclusion: int, indices: Ints, squares: Floats) -> None:
    """Fill each point's row of `indices` and `squares` with its neighbours and their squared distances."""
    n = axes.shape[1]
    batch = np.empty(_BATCH_SIZE)
    for first in range(0, n, _BATCH_SIZE):
        size = min(_BATCH_SIZE, n - first)
        for point in range(n):
            for j in range(size):
                batch[j] = 0.0
            for axis in range(len(axes)):
                here, others = axes[axis, point], axes[axis][first:]
                for j in range(size):
                    batch[j] += (others[j] - here) ** 2
            farthest = squares[point, -1]
            for j in range(size):
                if batch[j] < farthest and abs(first + j - point) > exclusion:
                    # The neighbours are kept in order of distance, and the farthest drops out.
                    place = squares.shape[1] - 1
                    while place and squares[point, place - 1] > batch[j]:
                        indices[point, place] = indices[point, place - 1]
                        squares[point, place] = squares[point, place - 1]
                        place -= 1
                    indices[point, place], squares[point, place] = first + j, batch[j]
                    farthest = squares[point, -1]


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
