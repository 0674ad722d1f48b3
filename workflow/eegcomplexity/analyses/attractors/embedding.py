"""Eigen-time-delay embedding (Pourdavood and Jacob 2024, Attractor reconstruction), and its components' dynamics."""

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
