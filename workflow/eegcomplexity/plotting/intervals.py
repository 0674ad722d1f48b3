"""The confidence intervals and spreads that figures draw round means and fitted lines."""

import numpy as np
from scipy.special import stdtrit

from eegcomplexity.core.arrays import Floats

_UPPER_QUANTILE = 0.975


def margin_of_mean(values: Floats) -> float:
    """Compute half the width of the mean's 95% confidence interval, from Student's t. One value has none."""
    n = len(values)
    if n < 2:
        return np.nan
    return float(stdtrit(n - 1, _UPPER_QUANTILE) * np.std(values, ddof=1) / np.sqrt(n))


def fit_line(x: Floats, y: Floats, at: Floats) -> tuple[Floats, Floats]:
    """Compute the least-squares line at the points `at`, and half the width of its 95% confidence interval there."""
    n = len(x)
    centred = x - x.mean()
    sum_of_squares = np.sum(centred**2)
    slope = np.sum(centred * y) / sum_of_squares
    residual_variance = np.sum((y - y.mean() - slope * centred) ** 2) / (n - 2)
    standard_error = np.sqrt(residual_variance * (1 / n + (at - x.mean()) ** 2 / sum_of_squares))
    return y.mean() + slope * (at - x.mean()), stdtrit(n - 2, _UPPER_QUANTILE) * standard_error


def sd_ellipse(points: Floats) -> Floats:
    """Compute the outline that lies one SD from the mean of points in a plane, allowing for their correlation."""
    variances, directions = np.linalg.eigh(np.cov(points.T))
    angles = np.linspace(0, 2 * np.pi, 61)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(points.mean(axis=0) + (circle * np.sqrt(variances.clip(min=0))) @ directions.T)
