"""The FOOOF algorithm's five steps (Donoghue et al. 2020), compiled.

The aperiodic component is offset - log10(knee + f^exponent). A Gaussian is a row (centre, height, sigma).
"""

import math

import numpy as np

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.numerics.compiled import kernel, step
from eegcomplexity.numerics.elementary import exp, log
from eegcomplexity.numerics.solver import dot, gauss_newton, minimiser

_LOG10_E = math.log10(math.e)
_FWHM_PER_SIGMA = 2 * math.sqrt(2 * math.log(2))
# Below this height in log10 power, a peak is rounding error on a perfect power law.
_LOWEST_PEAK = 1e-9
# Two Gaussians are taken not to meet when they are this many of their summed sigmas apart.
_SIGMAS_APART = 3.0


@kernel
def fit_rows(
    freqs: Floats, log_power: Floats, min_sigma: float, max_sigma: float, threshold: float, with_knee: bool
) -> tuple[Floats, Floats, Floats, Floats, Ints]:
    """Fit each row of `log_power`.

    For each row this returns (offset, knee, exponent), the aperiodic component, the full model, the Gaussians as
    (centre, height, sigma), and how many of those are filled in.
    """
    n_rows, n = log_power.shape
    parameters = np.full((n_rows, 3), np.nan)
    aperiodic, model = np.full((n_rows, n), np.nan), np.full((n_rows, n), np.nan)
    gaussians, n_peaks = np.empty((n_rows, n, 3)), np.zeros(n_rows, np.int64)
    ln_f, remainder = np.log(freqs), np.empty(n)
    for row in range(n_rows):
        spectrum, background, peaks = log_power[row], aperiodic[row], gaussians[row]
        if not _is_usable(spectrum):
            continue
        _flatten(ln_f, spectrum, with_knee, parameters[row], remainder)
        count = _guess_peaks(freqs, remainder.copy(), min_sigma, max_sigma, threshold, peaks)
        n_peaks[row] = count = _drop_guesses(freqs, peaks[:count])
        _fit_gaussians(freqs, remainder, min_sigma, max_sigma, peaks[:count])
        # Step 5: fit the aperiodic component again, to the spectrum minus its peaks.
        for i in range(n):
            remainder[i] = spectrum[i]
        _add_gaussians(freqs, peaks[:count], -1.0, remainder)
        _fit_aperiodic(ln_f, remainder, with_knee, parameters[row])
        _aperiodic_curve(ln_f, parameters[row], background)
        for i in range(n):
            model[row, i] = background[i] + spectrum[i] - remainder[i]
    return parameters, aperiodic, model, gaussians, n_peaks


@step
def _is_usable(spectrum: Floats) -> bool:
    """Tell whether a spectrum is finite and varies."""
    varies = False
    for value in spectrum:
        if not math.isfinite(value):
            return False
        varies |= value != spectrum[0]
    return varies


@step
def _flatten(ln_f: Floats, spectrum: Floats, with_knee: bool, parameters: Floats, flat: Floats) -> None:
    """Step 1: subtract an aperiodic fit to the points that a first fit leaves at or below it."""
    _fit_aperiodic(ln_f, spectrum, with_knee, parameters)
    _aperiodic_curve(ln_f, parameters, flat)
    low_f, low_power, count = np.empty(len(ln_f)), np.empty(len(ln_f)), 0
    for i in range(len(ln_f)):
        low_f[count], low_power[count] = ln_f[i], spectrum[i]
        count += spectrum[i] <= flat[i]
    if count >= 2 + with_knee:
        _fit_aperiodic(low_f[:count], low_power[:count], with_knee, parameters)
        _aperiodic_curve(ln_f, parameters, flat)
    for i in range(len(ln_f)):
        flat[i] = spectrum[i] - flat[i]


@step
def _guess_peaks(
    freqs: Floats, flat: Floats, min_sigma: float, max_sigma: float, threshold: float, guesses: Floats
) -> int:
    """Step 2: take a Gaussian off the highest point for as long as that stands out."""
    n = len(flat)
    for count in range(len(guesses)):
        top, total = 0, 0.0
        for i in range(n):
            total += flat[i]
            if flat[i] > flat[top]:
                top = i
        sd = math.sqrt(max(dot(flat, flat) / n - (total / n) ** 2, 0.0))
        if flat[top] <= max(threshold * sd, _LOWEST_PEAK):
            return count
        sigma = 2 * _bins_to_half_height(flat, top) * (freqs[1] - freqs[0]) / _FWHM_PER_SIGMA
        guesses[count, 0], guesses[count, 1] = freqs[top], flat[top]
        guesses[count, 2] = min(max(sigma, min_sigma), max_sigma)
        _add_gaussians(freqs, guesses[count : count + 1], -1.0, flat)
    return len(guesses)


@step
def _bins_to_half_height(flat: Floats, top: int) -> float:
    """Count the bins to half height on the nearer side, since a peak may widen the other. Bin 0 does not count."""
    for distance in range(1, len(flat)):
        left, right = top - distance, top + distance
        if left > 0 and flat[left] <= flat[top] / 2:
            return distance
        if right < len(flat) and flat[right] <= flat[top] / 2:
            return distance
    return math.inf


@step
def _drop_guesses(freqs: Floats, guesses: Floats) -> int:
    """Step 3: drop guesses at an edge, and the lower of two that overlap. Return how many stay."""
    ordered, count = np.empty((len(guesses), 3)), 0
    for k in range(len(guesses)):
        if min(guesses[k, 0] - freqs[0], freqs[-1] - guesses[k, 0]) > guesses[k, 2]:
            place = count
            while place and ordered[place - 1, 0] > guesses[k, 0]:
                _copy(ordered[place - 1], ordered[place])
                place -= 1
            _copy(guesses[k], ordered[place])
            count += 1
    n_kept = 0
    for k in range(count):
        loses_left = k > 0 and _overlap(ordered[k - 1], ordered[k]) and ordered[k, 1] < ordered[k - 1, 1]
        loses_right = k + 1 < count and _overlap(ordered[k], ordered[k + 1]) and ordered[k, 1] <= ordered[k + 1, 1]
        if not (loses_left or loses_right):
            _copy(ordered[k], guesses[n_kept])
            n_kept += 1
    return n_kept


@step
def _overlap(below: Floats, above: Floats) -> bool:
    return bool(below[0] + 0.75 * below[2] > above[0] - 0.75 * above[2])


@step
def _copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@step
def _fit_gaussians(freqs: Floats, flat: Floats, min_sigma: float, max_sigma: float, gaussians: Floats) -> None:
    """Step 4: fit all the guesses together, in place."""
    if not len(gaussians):
        return
    lower, upper = np.empty(gaussians.size), np.empty(gaussians.size)
    for k in range(len(gaussians)):
        centre, sigma = gaussians[k, 0], gaussians[k, 2]
        lower[3 * k], upper[3 * k] = max(centre - 3 * sigma, freqs[0]), min(centre + 3 * sigma, freqs[-1])
        lower[3 * k + 1], upper[3 * k + 1] = 0.0, math.inf
        lower[3 * k + 2], upper[3 * k + 2] = min_sigma, max_sigma
    work = np.empty((gaussians.size + 1, len(freqs)))
    _minimise_peaks(gaussians.reshape(gaussians.size), lower, upper, (freqs, flat, work))


@step
def _peak_misfit(x: Floats, data: tuple[Floats, Floats, Floats], gradient: Floats, curvature: Floats) -> float:
    """Compute half the sum of squares between the Gaussians in `x` and the flattened spectrum."""
    freqs, flat, work = data
    residual = work[len(x)]
    for i in range(len(freqs)):
        residual[i] = -flat[i]
    for k in range(0, len(x), 3):
        centre, height, per_sigma = x[k], x[k + 1], 1 / x[k + 2]
        by_centre, by_height, by_sigma = work[k], work[k + 1], work[k + 2]
        for i in range(len(freqs)):
            by_height[i] = exp(max(-0.5 * ((freqs[i] - centre) * per_sigma) ** 2, -100.0))
        for i in range(len(freqs)):
            z = (freqs[i] - centre) * per_sigma
            residual[i] += height * by_height[i]
            by_centre[i] = height * per_sigma * z * by_height[i]
            by_sigma[i] = by_centre[i] * z
    for a in range(len(x)):
        gradient[a] = _dot_of_rows(work, a, len(x))
        for b in range(a + 1):
            j, k = a - a % 3, b - b % 3
            meet = abs(x[j] - x[k]) < _SIGMAS_APART * (x[j + 2] + x[k + 2])
            curvature[a, b] = _dot_of_rows(work, a, b) if meet else 0.0
    return dot(residual, residual) / 2


_minimise_peaks = minimiser(_peak_misfit, tolerance=1e-5, damping=1.0, most=200)


@step
def _dot_of_rows(rows: Floats, a: int, b: int) -> float:
    total = 0.0
    for i in range(rows.shape[1]):
        total += rows[a, i] * rows[b, i]
    return total


@step
def _add_gaussians(freqs: Floats, gaussians: Floats, sign: float, curve: Floats) -> None:
    """Add the Gaussians to `curve`, or with a `sign` of -1 subtract them."""
    for k in range(len(gaussians)):
        centre, height, per_sigma = gaussians[k, 0], sign * gaussians[k, 1], 1 / gaussians[k, 2]
        for i in range(len(freqs)):
            curve[i] += height * exp(-0.5 * ((freqs[i] - centre) * per_sigma) ** 2)


@step
def _fit_aperiodic(ln_f: Floats, log_power: Floats, with_knee: bool, parameters: Floats) -> None:
    """Fit a straight line by least squares, and from there a knee of 0 or more if `with_knee`."""
    n = len(ln_f)
    mean_f = mean_power = covariation = variation = 0.0
    for i in range(n):
        mean_f += ln_f[i] / n
        mean_power += log_power[i] / n
    for i in range(n):
        covariation += (ln_f[i] - mean_f) * (log_power[i] - mean_power)
        variation += (ln_f[i] - mean_f) ** 2
    slope = covariation / variation
    parameters[0], parameters[1], parameters[2] = mean_power - slope * mean_f, 0.0, -slope / _LOG10_E
    if with_knee:
        lower, upper = np.full(3, -np.inf), np.full(3, np.inf)
        lower[1], upper[1] = 0.0, 200.0
        _minimise_knee(parameters, lower, upper, (ln_f, log_power, np.empty((4, n))))
        parameters[1] = math.expm1(parameters[1])


@step
def _knee_misfit(x: Floats, data: tuple[Floats, Floats, Floats], gradient: Floats, curvature: Floats) -> float:
    """Compute half the sum of squares at x = (offset, ln(1 + knee), exponent), where its valley is nearly straight."""
    ln_f, log_power, work = data
    knee = math.expm1(x[1])
    for i in range(len(ln_f)):
        f_to_exponent = exp(x[2] * ln_f[i])
        work[0, i] = 1.0
        work[1, i] = -_LOG10_E * (1 + knee) / (knee + f_to_exponent)
        work[2, i] = -_LOG10_E * ln_f[i] * f_to_exponent / (knee + f_to_exponent)
        work[3, i] = x[0] - _LOG10_E * log(knee + f_to_exponent) - log_power[i]
    return gauss_newton(work, work[3], gradient, curvature)


_minimise_knee = minimiser(_knee_misfit, tolerance=1e-10, damping=1e-3, most=200)


@step
def _aperiodic_curve(ln_f: Floats, parameters: Floats, curve: Floats) -> None:
    """Fill `curve` with the aperiodic component, given (offset, knee, exponent)."""
    offset, knee, exponent = parameters[0], parameters[1], parameters[2]
    for i in range(len(ln_f)):
        curve[i] = offset - _LOG10_E * log(knee + exp(exponent * ln_f[i]))
