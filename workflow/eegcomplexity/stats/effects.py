"""Effect sizes with 95% confidence intervals. Arrays have a row per participant and a column per measure."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats.inference import ALPHA, Z_95, Effect

# From these sizes up, the noncentral distributions are approximated rather than inverted.
_HUGE_T = 50
_HUGE_F_TIMES_DF = 1e4


def hedges_g(first: Floats, second: Floats, equal_var: bool = True) -> Effect:
    """Standardise the first group's mean minus the second's, with Hedges' correction for small samples.

    The unit is the pooled SD. The confidence interval is that of Student's t, or without `equal_var` of Welch's.
    """
    n_first, n_second = len(first), len(second)
    pooled_df = n_first + n_second - 2
    pooled_sd = np.sqrt((n_first * first.var(axis=0) + n_second * second.var(axis=0)) / pooled_df)
    difference = first.mean(axis=0) - second.mean(axis=0)
    if equal_var:
        error, df = pooled_sd * np.sqrt(1 / n_first + 1 / n_second), np.full(difference.shape, float(pooled_df))
    else:
        error, df = _welch_error(first, second)
    correction = 1 - 3 / (4 * (n_first + n_second) - 9)
    d, low, high = in_units_of(pooled_sd, difference, error, df)
    return Effect("hedges_g", d * correction, low, high)


def _welch_error(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Compute the standard error of a difference of means, and Satterthwaite's degrees of freedom."""
    first_part = first.var(axis=0, ddof=1) / len(first)
    second_part = second.var(axis=0, ddof=1) / len(second)
    variance = first_part + second_part
    df = 1 / ((first_part / variance) ** 2 / (len(first) - 1) + (second_part / variance) ** 2 / (len(second) - 1))
    return np.sqrt(variance), df


def cohens_dz(t: Floats, n: Floats | int) -> Effect:
    """Standardise the mean of `n` participants' paired differences, given its t."""
    return Effect("cohens_dz", *in_units_of(np.sqrt(n), t, 1, n - 1))


def correlation(name: str, r: Floats, error: ArrayLike) -> Effect:
    """Compute a confidence interval for r that is symmetric in Fisher's z, whose standard error is `error`."""
    z = np.arctanh(np.clip(r, -1 + 1e-15, 1 - 1e-15))
    margin = Z_95 * np.asarray(error)
    low = np.minimum(np.tanh(z - margin), r)
    high = np.maximum(np.tanh(z + margin), r)
    return Effect(name, r, low, high)


def spearmans_rho(rho: Floats, n: int) -> Effect:
    """Compute rho's confidence interval as in Bonett and Wright (2000)."""
    # A perfect order has no Fisher's z. It is taken to be half a swap of neighbours from perfect.
    largest = 1 - 6 / (n**3 - n)
    inside = correlation("rho", np.clip(rho, -largest, largest), np.sqrt((1 + rho**2 / 2) / (n - 3)))
    return Effect("rho", rho, np.minimum(inside.low, rho), np.maximum(inside.high, rho))


def cramers_v(chi_square: float, df: int, largest: int) -> Effect:
    """Compute V from χ² and the `largest` χ² that such a table can have. Its limits are those of the noncentrality."""
    is_significant = special.chdtrc(df, chi_square) < ALPHA / 2
    low = special.chndtrinc(chi_square, df, 1 - ALPHA / 2) if is_significant else 0.0
    # Small tables often have a χ² of just 0, for which the exact upper limit would be 0 too. This one is above it.
    high = min((np.sqrt(chi_square) + Z_95) ** 2, largest)
    return Effect("cramers_v", *np.sqrt(np.array([[chi_square], [low], [high]]) / largest))


def partial_eta_squared(f: Floats, df: Floats | float, df_error: Floats | float) -> Effect:
    """Compute partial η² from F. Its confidence interval inverts the noncentral F distribution (Steiger 2004)."""
    size = f * df / (f * df + df_error)
    low, high = (limit / (limit + df + df_error + 1) for limit in f_noncentrality_interval(f, df, df_error))
    return Effect("partial_eta_squared", size, np.minimum(low, size), np.maximum(high, size))


def weighted_eta_squared(f: Floats, df: int, df_error: Floats, n: int) -> Effect:
    """Compute η² from Welch's F of `n` participants. It measures each group's mean in that group's own SD."""
    size = f * df / (f * df + n - df - 1)
    # Welch's degrees of freedom say how uncertain F is, but its noncentrality grows with all the participants.
    low, high = (limit / (limit + n) for limit in f_noncentrality_interval(f, df, df_error))
    return Effect("weighted_eta_squared", size, np.minimum(low, size), np.maximum(high, size))


def in_units_of(sd: Floats, estimate: Floats, error: Floats | int, df: Floats | int) -> tuple[Floats, Floats, Floats]:
    """Divide an estimate and the ends of its noncentral t interval by an estimated SD.

    The interval excludes 0 just when p < 0.05. A huge t takes the normal one.
    """
    t = estimate / error
    is_moderate = np.abs(t) < _HUGE_T
    moderate_t = np.where(is_moderate, t, 0)
    normal_margin = Z_95 * np.sqrt(1 + t**2 / (2 * df))
    low = np.where(is_moderate, special.nctdtrinc(df, 1 - ALPHA / 2, moderate_t), t - normal_margin)
    high = np.where(is_moderate, special.nctdtrinc(df, ALPHA / 2, moderate_t), t + normal_margin)
    return estimate / sd, low * error / sd, high * error / sd


def f_noncentrality_interval(f: ArrayLike, df: ArrayLike, df_error: ArrayLike) -> tuple[Floats, Floats]:
    """Find the confidence interval, widened to hold the noncentrality that the observed partial η² stands for."""
    f, df, df_error = (np.array(x, dtype=np.float64) for x in np.broadcast_arrays(f, df, df_error))
    is_huge = f * df >= _HUGE_F_TIMES_DF
    limits = []
    for probability in (1 - ALPHA / 2, ALPHA / 2):
        # Beyond the reach of SciPy's routine, F's uncertainty is all in its denominator.
        limit = np.where(is_huge, f * df * special.chdtri(df_error, probability) / df_error, 0.0)
        # Where even the central distribution has less than the probability below F, the limit stays 0.
        solvable = (special.fdtr(df, df_error, f) > probability) & ~is_huge
        limit[solvable] = special.ncfdtrinc(df[solvable], df_error[solvable], probability, f[solvable])
        limits.append(limit)
    observed = f * df / df_error * (df + df_error + 1)
    return np.minimum(limits[0], observed), np.maximum(limits[1], observed)
