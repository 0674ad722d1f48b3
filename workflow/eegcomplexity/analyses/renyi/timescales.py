"""A signal's characteristic delay and its stationarity (Guisande and Montani 2024, section 2.5)."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.segments import lengths
from eegcomplexity.numerics.fourier import fast_length

# The length of the paper's signals. Both measures depend on length, so no channel is given more.
_MOST_SAMPLES = 13_600
_FEWEST_SAMPLES = 200
# Up to this condition number of the normal equations, the ADF statistic from them is good to about 8 digits.
_LARGEST_CONDITION = 1e11


def longest_segment(signal: Floats, segments: Ints) -> Floats:
    """Take the samples of the longest segment, up to the length of the paper's signals."""
    start, stop = segments[np.argmax(lengths(segments))]
    if stop - start < _FEWEST_SAMPLES:
        raise DataError(f"too short: no clean segment of {_FEWEST_SAMPLES} samples")
    return signal[start : min(stop, start + _MOST_SAMPLES)]


def autocovariance(series: Floats) -> Floats:
    """Compute the sum of the centred series' lagged products, at every lag from 0 on."""
    n_fft = fast_length(2 * len(series))
    power = np.abs(np.fft.rfft(series - series.mean(), n_fft)) ** 2
    return np.fft.irfft(power, n_fft)[: len(series)]


def find_peak_lags(by_lag: Floats) -> Ints:
    before, middle, after = by_lag[:-2], by_lag[1:-1], by_lag[2:]
    return 1 + np.flatnonzero((middle > before) & (middle >= after))


def peak_spacing(series: Floats) -> float:
    """Compute the mean distance in samples between the peaks of the autocorrelation, from lag 0 on."""
    peak_lags = find_peak_lags(autocovariance(series))
    if len(peak_lags) == 0:
        return math.nan
    return float(peak_lags[-1] / len(peak_lags))


def adf_statistic(series: Floats) -> float:
    """Compute the augmented Dickey-Fuller t, with a constant and Schwert's (1989) number of lags."""
    n_lags = math.ceil(12 * (len(series) / 100) ** 0.25)
    differences, level = np.diff(series), series[n_lags:-1]
    n_rows = len(level)
    columns = _regress_out_lags(differences, level)
    if columns is None:
        lagged = sliding_window_view(differences, n_lags + 1)
        columns = np.column_stack([np.ones(n_rows), lagged[:, :-1], level, lagged[:, -1]])
    # With the level as the last regressor, its t is read from the corner of the QR decomposition's R.
    r = np.asarray(np.linalg.qr(columns, mode="r"))
    if r[-1, -1] == 0:
        return math.nan
    residual_sd = abs(r[-1, -1]) / math.sqrt(n_rows - n_lags - 2)
    return float(np.sign(r[-2, -2]) * r[-2, -1] / residual_sd)


def adf_p_value(statistic: float) -> float:
    """Compute MacKinnon's (1994) approximate p for one series with a constant. statsmodels takes a second to import."""
    if not -18.83 <= statistic <= 2.74:
        return float(statistic > 0)
    coefficients = (0.038269, 1.4412, 2.1659) if statistic <= -1.61 else (-0.010368, -0.12745, 0.93202, 1.7339)
    return math.erfc(-np.polyval(coefficients, statistic) / math.sqrt(2)) / 2


def _regress_out_lags(differences: Floats, level: Floats) -> Floats | None:
    """Compute the residuals of the level and of the response on a constant and the lagged differences, as two columns.

    These have the same t as the whole design (the Frisch-Waugh theorem), at a tenth of the cost of its QR. An error in
    the coefficients reaches the residuals' sums of squares only as its square. Even so, a signal can be too
    predictable for the normal equations, and then the result is None.
    """
    differences, level = differences - differences.mean(), level - level.mean()
    products = _lagged_products(differences, len(level))
    eigenvalues = np.linalg.eigvalsh(products)
    if not eigenvalues[0] * _LARGEST_CONDITION > eigenvalues[-1]:
        return None
    lagged, response = differences[:-1], differences[-len(level) :]
    right_sides = np.column_stack([np.correlate(lagged, level), products[:-1, -1]])
    level_coefficients, response_coefficients = np.linalg.solve(products[:-1, :-1], right_sides).T
    level_residuals = level - np.correlate(lagged, level_coefficients)
    response_residuals = response - np.correlate(lagged, response_coefficients)
    return np.array([level_residuals - level_residuals.mean(), response_residuals - response_residuals.mean()]).T


def _lagged_products(series: Floats, n_rows: int) -> Floats:
    """Compute X'X for the centred columns `series[i : i + n_rows]`, without forming X."""
    # From one column to the next, one value leaves and one enters.
    leaving, entering = series[:-n_rows], series[n_rows:]
    changes = np.outer(entering, entering) - np.outer(leaving, leaving)
    products = np.empty((len(entering) + 1, len(entering) + 1))
    products[0] = products[:, 0] = np.correlate(series, series[:n_rows])
    for i, change in enumerate(changes):
        products[i + 1, 1:] = products[i, :-1] + change
    sums = series[:n_rows].sum() + np.append(0, np.cumsum(entering - leaving))
    return np.asarray(products - np.outer(sums, sums) / n_rows)
