"""Rényi entropy and statistical complexity (Guisande and Montani 2024, section 2.2).

They are functions of the ordinal patterns (Bandt and Pompe 2002), which are counted within the segments of a signal.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegcomplexity.analyses.renyi.curve_tables import ORDERS
from eegcomplexity.analyses.renyi.settings import WINDOWS_PER_PATTERN
from eegcomplexity.core.arrays import Floats, Ints, as_numbers, checked_count, checked_series
from eegcomplexity.core.errors import DataError, counted
from eegcomplexity.core.segments import as_segments
from eegcomplexity.numerics.compiled import kernel, step
from eegcomplexity.numerics.elementary import expm1

DIMENSIONS = range(3, 8)
# exp overflows a little above 709. Only orders in the hundreds come near it.
_LARGEST_EXPONENT = 600
# Windows are counted in batches that stay in the processor's cache.
_WINDOWS_PER_BATCH = 2048


@dataclass(frozen=True)
class Curve:
    """A signal's Rényi entropy and complexity against the Rényi order, as `renyi_curve` returns them.

    Attributes
    ----------
    q : ndarray, shape (n_orders,)
        The Rényi orders.
    entropy : ndarray, shape (n_orders,)
        The normalised permutation entropy H_q at each order: 0 if only one pattern occurs, and 1 if all are
        equally common.
    complexity : ndarray, shape (n_orders,)
        The statistical complexity C_q at each order, which is 0 at both of those extremes.

    Examples
    --------
    A ramp has only the rising pattern.

    >>> import numpy as np
    >>> from eegcomplexity import renyi_curve
    >>> curve = renyi_curve(np.arange(100.0), q=[1, 2], dimension=3)
    >>> curve.q
    array([1., 2.])
    >>> np.allclose([curve.entropy, curve.complexity], 0)
    True
    """

    q: Floats
    entropy: Floats
    complexity: Floats

    def __repr__(self) -> str:
        if not len(self.q):
            return "Rényi curve of no orders"
        lines = [f"Rényi curve of {counted(len(self.q), 'order')}"]
        # The two ends, and the order nearest to Shannon's.
        shown = {self.q.argmin(), np.abs(self.q - 1).argmin(), self.q.argmax()}
        for i in sorted(shown):
            lines.append(f"  q = {self.q[i]:.3g}: entropy {self.entropy[i]:z.3f}, complexity {self.complexity[i]:z.3f}")
        return "\n".join(lines)


def renyi_curve(signal: ArrayLike, q: ArrayLike = ORDERS, dimension: int = 6, delay: int = 1) -> Curve:
    """Compute the Rényi entropy and statistical complexity of a signal's ordinal patterns.

    Parameters
    ----------
    signal : array_like, shape (n_samples,)
        One continuous segment of one channel, in any unit. It is used as it is, with no filtering.
    q : float or array_like, optional
        The Rényi orders, all above 0. By default, the paper's 691 orders from 0.1 to 7.
    dimension : int, default 6
        The length D of a pattern, from 3 to 7.
    delay : int, default 1
        The distance between a pattern's samples, in samples.

    Returns
    -------
    Curve
        The arrays `q`, `entropy` and `complexity`, with a value for each order.

    Raises
    ------
    DataError
        If the signal is not one-dimensional, is flat, holds NaN or infinite values, or has fewer than 5·D! windows,
        or if `q`, `dimension` or `delay` is out of range.

    Notes
    -----
    Each window of D samples is one of N = D! ordinal patterns [1]_. Of two equal samples the earlier ranks lower.
    With P the patterns' relative frequencies, U the uniform distribution and M = (P + U) / 2, section 2.2 of [2]_
    defines::

        H_q = ln(Σ p_i^q) / ((1 - q) ln N)
        D_q = [ln(Σ p_i^q m_i^(1-q)) + ln(Σ u_i^q m_i^(1-q))] / (2 (q - 1))
        C_q = H_q D_q / D_q*

    where D_q* is the D_q of a distribution with a single pattern. At q = 1 the limits are returned, which are
    Shannon's permutation entropy and the Jensen-Shannon complexity.

    Patterns depend on the sampling rate and the filters, so compare only signals that share them.

    References
    ----------
    .. [1] Bandt and Pompe (2002).
    .. [2] Guisande and Montani (2024). Frontiers in Computational Neuroscience 18, 1342985.

    Examples
    --------
    White noise has every pattern about equally often. A random walk favours some.

    >>> import numpy as np
    >>> from eegcomplexity import renyi_curve
    >>> noise = np.random.default_rng(0).standard_normal(10_000)
    >>> renyi_curve(noise, q=[1, 2], dimension=4).entropy.round(2)
    array([1., 1.])
    >>> walk = renyi_curve(noise.cumsum(), q=[1, 2], dimension=4)
    >>> walk.entropy.round(2), walk.complexity.round(2)
    (array([0.94, 0.87]), array([0.07, 0.12]))
    """
    series = checked_series(signal, "signal")
    orders = np.atleast_1d(as_numbers(q, "orders q"))
    if orders.ndim != 1 or not np.all(np.isfinite(orders) & (orders > 0)):
        raise DataError("q must be one or a list of positive finite numbers")
    dimension = checked_count(dimension, "the dimension", "samples")
    delay = checked_count(delay, "the delay", "samples")
    counts = pattern_counts(series, as_segments([0, len(series)]), [dimension], delay)[dimension]
    require_enough_windows(counts.sum(), dimension)
    return curve_of_counts(counts, orders)


def curve_of_counts(counts: Ints, q: Floats) -> Curve:
    """Compute the curve from how often each pattern occurs."""
    distinct_counts, repeats = np.unique(counts, return_counts=True)
    return curve_of_probabilities(distinct_counts / counts.sum(), repeats, q)


def curve_of_probabilities(probabilities: Floats, repeats: Ints, q: Floats) -> Curve:
    """Compute the curve of a distribution in which `repeats[i]` patterns each have `probabilities[i]`."""
    n_patterns = int(repeats.sum())
    entropy = _renyi_entropy(probabilities, repeats, q) / np.log(n_patterns)
    divergence = _jensen_renyi_divergence(probabilities, repeats, q)
    greatest_divergence = _jensen_renyi_divergence(np.array([1.0, 0.0]), np.array([1, n_patterns - 1]), q)
    return Curve(q, entropy, entropy * divergence / greatest_divergence)


def shannon_point(counts: Ints) -> tuple[Floats, Floats]:
    """Compute H and C at order 1 alone, for each distribution of counts along the last axis."""
    n = counts.shape[-1]
    probabilities = counts / counts.sum(axis=-1, keepdims=True)
    mixture = (probabilities + 1 / n) / 2
    entropy = -np.vecdot(probabilities, np.log(np.where(counts > 0, probabilities, 1)))
    divergence = -np.vecdot(mixture, np.log(mixture)) - (entropy + math.log(n)) / 2
    greatest_divergence = math.log(2 * n) - ((n + 1) / n * math.log(n + 1) + math.log(n)) / 2
    normalised_entropy = entropy / math.log(n)
    return normalised_entropy, normalised_entropy * divergence / greatest_divergence


def _renyi_entropy(probabilities: Floats, repeats: Ints, q: Floats) -> Floats:
    """Compute ln(Σ p^q) / (1 - q)."""
    occurs = (probabilities > 0) & (repeats > 0)
    return -_log_power_mean(probabilities[occurs], probabilities[occurs] * repeats[occurs], q - 1)


def _jensen_renyi_divergence(probabilities: Floats, repeats: Ints, q: Floats) -> Floats:
    """Compute D_q, the divergence of the distribution from the uniform one."""
    probabilities, repeats = probabilities[repeats > 0], repeats[repeats > 0]
    uniform = 1 / repeats.sum()
    mixture = (probabilities + uniform) / 2
    occurs = probabilities > 0
    observed_term = _log_power_mean((probabilities / mixture)[occurs], (probabilities * repeats)[occurs], q - 1)
    uniform_term = _log_power_mean(uniform / mixture, uniform * repeats, q - 1)
    return (observed_term + uniform_term) / 2


@kernel
def _log_power_mean(values: Floats, weights: Floats, power: Floats) -> Floats:
    """Compute ln(Σ weight·value^power) / power, in a form that stays exact as the power goes to 0."""
    logs = np.log(values)
    mean_log = (weights * logs).sum()
    deviations = logs - mean_log
    shifts = np.maximum(np.maximum(deviations.max() * power, deviations.min() * power) - _LARGEST_EXPONENT, 0)
    sums = np.zeros(len(power))
    for i in range(len(values)):
        deviation, weight = deviations[i], weights[i]
        for j in range(len(power)):
            sums[j] += weight * expm1(deviation * power[j] - shifts[j])
    for j in range(len(power)):
        sums[j] = mean_log + (math.log1p(sums[j]) + shifts[j]) / (power[j] or 1.0)
    return sums


def require_enough_windows(n_windows: int, dimension: int) -> None:
    """Refuse too few windows to estimate the distribution of patterns."""
    n_needed = WINDOWS_PER_PATTERN * math.factorial(dimension)
    if n_windows < n_needed:
        raise DataError(f"too short for dimension {dimension}: {n_windows} windows, {n_needed} needed")


def pattern_counts(signal: Floats, segments: Ints, dimensions: Collection[int], delay: int) -> dict[int, Ints]:
    """Count, for each D, how often each of the D! patterns occurs. Of two equal samples the earlier ranks lower."""
    by_delay = pattern_counts_by_delay(signal, segments, dimensions, [delay])
    return {dimension: counts[0] for dimension, counts in by_delay.items()}


def pattern_counts_by_delay(
    signal: Floats, segments: Ints, dimensions: Collection[int], delays: Sequence[int]
) -> dict[int, Ints]:
    """Count the patterns of each D, with a row per delay.

    Only the longest patterns need a pass over the signal. A window's code modulo (D - 1)! is the code of that
    window without its first sample, which gives every shorter window but those at the start of a segment.
    """
    for dimension in dimensions:
        if dimension not in DIMENSIONS:
            raise DataError(f"the dimension must be from 3 to 7, not {dimension}")
    for delay in delays:
        if delay < 1:
            raise DataError(f"the delay must be a whole number of samples from 1 up, not {delay}")
    signal = np.ascontiguousarray(signal)
    segments = np.minimum(segments, len(signal))
    whole_delays = np.array(delays, dtype=np.int64)
    shortest, longest = int(min(dimensions)), int(max(dimensions))

    counts = {longest: np.zeros((len(delays), math.factorial(longest)), dtype=np.int64)}
    _count(signal, segments, longest, whole_delays, np.full(len(delays), len(signal)), counts[longest])
    for dimension in reversed(range(shortest, longest)):
        by_first_sample = counts[dimension + 1].reshape(len(delays), dimension + 1, math.factorial(dimension))
        counts[dimension] = by_first_sample.sum(axis=1)
        _count(signal, segments, dimension, whole_delays, dimension * whole_delays, counts[dimension])
    return {dimension: counts[dimension] for dimension in dimensions}


@kernel
def _count(signal: Floats, segments: Ints, dimension: int, delays: Ints, most_samples: Ints, counts: Ints) -> None:
    """Add the windows in the first `most_samples` of each segment to the row of `counts` for each delay."""
    for row, delay in enumerate(delays):
        reach, by_code = (dimension - 1) * delay, counts[row]
        for start, stop in segments:
            samples = signal[start:stop][: most_samples[row]]
            for first in range(0, len(samples) - reach, _WINDOWS_PER_BATCH):
                codes = _number_windows(samples[first : first + _WINDOWS_PER_BATCH + reach], dimension, delay)
                for t in range(len(codes)):
                    by_code[codes[t]] += 1


@step
def _number_windows(samples: Floats, dimension: int, delay: int) -> NDArray[np.uint16]:
    """Number each window by its Lehmer code.

    The digit worth k! says how many of the last k samples are below the one before them. Overlapping windows share
    those comparisons, so a sample needs D - 1 of them and not D (D - 1) / 2.
    """
    n_below, codes = np.zeros(len(samples), np.uint16), np.zeros(len(samples), np.uint16)
    place_value = 1
    for k in range(1, dimension):
        place_value *= k
        # A window's code is kept at its last sample.
        later, later_codes = samples[k * delay :], codes[k * delay :]
        for t in range(len(later)):
            n_below[t] += later[t] < samples[t]
        for t in range(len(later)):
            later_codes[t] += np.uint16(place_value) * n_below[t]
    return codes[(dimension - 1) * delay :]
