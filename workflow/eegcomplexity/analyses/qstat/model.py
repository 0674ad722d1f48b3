"""The q-exponential distribution of intervals (Abramov et al. 2025, Eqs. 3 and 4), and the bins of their histogram."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincc, gammainc

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.errors import DataError

WINDOW_COLUMNS = ["left_out_low_ms", "left_out_high_ms"]


@dataclass(frozen=True)
class QExponential:
    """The q-exponential distribution of the intervals between EEG events.

    Parameters
    ----------
    b : float
        Scale, in ms^-h. Above 0.
    c : float
        Exponent of the power-law prefactor, which sets the left tail. Above -1.
    h : float
        Stretching exponent. Above 0.
    q : float
        Tsallis index, which sets the right tail. From 1 up; 1 is the Boltzmann-Gibbs model.

    Notes
    -----
    The density of an interval of x ms is

        y = a·x^c / [1 + (q-1)·b·x^h]^(1/(q-1)),

    where a normalises it. It exists only if (c+1)(q-1)/h is below 1. Then (q-1)·b·x^h follows a beta-prime
    distribution, and at q = 1, b·x^h follows a gamma distribution.

    References
    ----------
    Abramov et al. (2025). Neurophysiological correlates to the human brain complexity through q-statistical analysis
    of electroencephalogram. Eqs. 3 and 4.

    Examples
    --------
    >>> from eegcomplexity import QExponential
    >>> model = QExponential(b=0.1463, c=2.2473, h=1.0792, q=1.2237)
    >>> round(model.normalisation, 3)
    0.673
    >>> model.pdf([10, 50]).round(4).tolist()
    [0.0092, 0.008]
    """

    b: float
    c: float
    h: float
    q: float

    @property
    def normalisation(self) -> float:
        """(c+1)(q-1)/h. The density exists only where this is below 1."""
        return (self.c + 1) * (self.q - 1) / self.h

    @property
    def log_a(self) -> float:
        """Natural logarithm of the normalising constant a, Eq. 4.

        Raises
        ------
        DataError
            If the distribution cannot be normalised.
        """
        alpha, beta = self._shape_parameters()
        if self.q - 1 >= 1e-6:
            tail = math.lgamma(alpha + beta) - math.lgamma(beta) + alpha * math.log(self.q - 1)
        else:
            # Near q = 1 the two gamma functions cancel, and their series takes over.
            tail = -alpha * (alpha + 1) / 2 * (self.q - 1)
        return math.log(self.h) + alpha * math.log(self.b) - math.lgamma(alpha) + tail

    def log_shape(self, x_ms: ArrayLike) -> Floats:
        """Compute ln(y/a), Eq. 3, which exists even where the density does not.

        Parameters
        ----------
        x_ms : array_like
            Intervals in ms.

        Returns
        -------
        ndarray
            The logarithm of the unnormalised density, in the shape of `x_ms`.

        Examples
        --------
        >>> QExponential(b=0.5, c=0, h=1, q=1).log_shape([2, 4]).tolist()
        [-1.0, -2.0]
        """
        x = np.asarray(x_ms, dtype=np.float64)
        z = self.b * x**self.h
        decay = z if self.q == 1 else np.log1p((self.q - 1) * z) / (self.q - 1)
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(x**self.c) - decay)

    def pdf(self, x_ms: ArrayLike) -> Floats:
        """Compute the probability density.

        Parameters
        ----------
        x_ms : array_like
            Intervals in ms.

        Returns
        -------
        ndarray
            The density per ms, in the shape of `x_ms`.

        Raises
        ------
        DataError
            If the distribution cannot be normalised.

        Examples
        --------
        >>> QExponential(b=0.5, c=0, h=1, q=1).pdf([0, 2]).round(3).tolist()
        [0.5, 0.184]
        """
        return np.asarray(np.exp(self.log_a + self.log_shape(x_ms)))

    def cdf(self, x_ms: ArrayLike) -> Floats:
        """Compute the cumulative distribution function.

        Parameters
        ----------
        x_ms : array_like
            Intervals in ms.

        Returns
        -------
        ndarray
            The probability of an interval of at most each length, in the shape of `x_ms`.

        Raises
        ------
        DataError
            If the distribution cannot be normalised.

        Examples
        --------
        >>> QExponential(b=0.5, c=0, h=1, q=1).cdf([0, 2]).round(3).tolist()
        [0.0, 0.632]
        """
        alpha, beta = self._shape_parameters()
        z = self.b * np.asarray(x_ms, dtype=np.float64) ** self.h
        if self.q == 1:
            return np.asarray(gammainc(alpha, z))
        u = (self.q - 1) * z
        near = betainc(alpha, beta, u / (1 + u))
        # u/(1+u) rounds to 1 while a heavy tail still holds much of the mass.
        far = betaincc(beta, alpha, 1 / (1 + u))
        return np.asarray(np.where(u < 1, near, far))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        """Draw independent intervals.

        Parameters
        ----------
        size : int
            How many to draw.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        ndarray of shape (size,)
            Intervals in ms. A very heavy tail can give infinite ones.

        Raises
        ------
        DataError
            If the distribution cannot be normalised.

        Examples
        --------
        >>> import numpy as np
        >>> QExponential(b=0.02, c=2, h=1.4, q=1.25).sample(1000, np.random.default_rng(0)).shape
        (1000,)
        """
        alpha, beta = self._shape_parameters()
        log_z = np.log(rng.gamma(alpha, size=size))
        if self.q > 1:
            # A gamma of small shape underflows, so it is drawn as Gamma(shape+1)·U^(1/shape).
            log_gamma = np.log(rng.gamma(beta + 1, size=size)) - rng.exponential(size=size) / beta
            log_z -= log_gamma + math.log(self.q - 1)
        with np.errstate(over="ignore"):
            return np.asarray(np.exp((log_z - math.log(self.b)) / self.h))

    def _shape_parameters(self) -> tuple[float, float]:
        """Compute alpha and beta of the beta-prime distribution."""
        if not (self.b > 0 and self.c > -1 and self.h > 0 and 0 <= self.normalisation < 1):
            parameters = QExponential(self.b, self.c, self.h, self.q)
            raise DataError(f"{parameters} is not normalisable: (c+1)(q-1)/h must be from 0 to below 1")
        alpha = (self.c + 1) / self.h
        if self.q == 1:
            return alpha, math.inf
        return alpha, (1 - self.normalisation) / (self.q - 1)


@dataclass(frozen=True)
class Bins:
    """`count` bins from 0 ms. A fit ignores those whose centre is within `left_out_ms`."""

    width_ms: float
    count: int
    left_out_ms: Sequence[float] | None = None

    @cached_property
    def centres_ms(self) -> Floats:
        return (np.arange(self.count, dtype=np.float64) + 0.5) * self.width_ms

    @cached_property
    def kept(self) -> Bools:
        """Whether each bin is fitted."""
        low_ms, high_ms = self.left_out_ms or (0, 0)
        return (self.centres_ms < low_ms) | (self.centres_ms > high_ms)

    def window_as_row(self) -> dict[str, float]:
        """Return the columns that say which intervals a fit left out."""
        return dict(zip(WINDOW_COLUMNS, self.left_out_ms or (math.nan, math.nan), strict=True))

    def histogram(self, intervals_ms: Floats) -> Ints:
        """Count the intervals in each bin. Those beyond the last bin are not counted."""
        rows = np.zeros(len(intervals_ms), dtype=np.int64)
        return np.asarray(self.histograms(intervals_ms, rows, n_rows=1)[0])

    def histograms(self, intervals_ms: Floats, rows: Ints, n_rows: int) -> Ints:
        """Make a histogram per row. `rows` says which one each interval is counted in."""
        in_range = intervals_ms < self.count * self.width_ms
        bin_indices = (intervals_ms[in_range] // self.width_ms).astype(int)
        cells = rows[in_range] * self.count + bin_indices
        return np.bincount(cells, minlength=n_rows * self.count).reshape(n_rows, self.count)

    def density(self, counts: Ints) -> Floats:
        """Turn a histogram into a density per ms."""
        return np.asarray(counts / (max(1, counts.sum()) * self.width_ms))


def model_density(model: QExponential, estimator: str, counts: Ints, bins: Bins) -> Floats:
    """Average the density that this estimator fitted over each bin, on the scale of `Bins.density`."""
    # Three-point Gauss quadrature.
    nodes_ms = bins.centres_ms[:, None] + np.array([-1, 0, 1]) * math.sqrt(3 / 5) * bins.width_ms / 2
    log_shape = model.log_shape(nodes_ms)
    shape = np.exp(log_shape - log_shape.max()) @ np.array([5, 8, 5]) / 18
    if estimator == "likelihood":
        # The likelihood is normalised over the fitted bins, so it has no constant of its own.
        observed = bins.density(counts)
        return np.asarray(shape * observed[bins.kept].sum() / shape[bins.kept].sum())
    return np.asarray(shape * math.exp(log_shape.max() + model.log_a))
