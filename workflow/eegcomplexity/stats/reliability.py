"""Test-retest reliability, as intraclass correlations (McGraw and Wong 1996)."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, Effect


@dataclass(frozen=True)
class Reliability:
    """`agreement` is ICC(A,1), which a shift between sessions lowers. `consistency` is ICC(C,1), which ignores one."""

    n: Floats
    agreement: Effect
    consistency: Effect


def intraclass_correlations(values: Floats) -> Reliability:
    """Compute each column's ICCs from the participants who have every session, or NaN from too few.

    `values` has the axes (participant, session, column). Heavy tails widen the confidence intervals.
    """
    k = values.shape[1]
    is_complete = np.asarray(np.isfinite(values).all(axis=1, keepdims=True))
    counts = is_complete.sum(axis=(0, 1)).astype(float)
    n = np.where(counts >= FEWEST_PARTICIPANTS, counts, np.nan)
    with np.errstate(all="ignore"):
        session_means = np.where(is_complete, values, 0).sum(axis=0) / n
        deviations = np.where(is_complete, values - session_means, 0)
        levels = deviations.mean(axis=1)
        between = k * (levels**2).sum(axis=0) / (n - 1)
        errors = ((deviations - levels[:, None]) ** 2).sum(axis=1) / (k - 1)
        error = errors.sum(axis=0) / (n - 1)
        sessions = n * session_means.var(axis=0, ddof=1)
        varies = between + error > 1e-24 * (session_means**2).mean(axis=0)
        between = np.where(varies, between, np.nan)
        # Sessions that are the same to the last bit have an ICC of 1, and not 0 / 0.
        error = np.maximum(error, 1e-20 * between)

        df = _effective_df(k * levels**2 / between, errors / error, is_complete[:, 0], n, k)
        agreement = _agreement(between, sessions, error, n, k, df)
        return Reliability(counts, agreement, _consistency(between / error, k, df))


def _effective_df(between: Floats, errors: Floats, is_complete: Bools, n: Floats, k: int) -> Floats:
    """Lower n - 1 by as much as the jackknife finds log F more variable than it is in normal data.

    `between` and `errors` are each participant's squares, over their mean square.
    """
    between_left, errors_left = (np.maximum(1 - squares * n / (n - 1) ** 2, 1e-6) for squares in (between, errors))
    changes = np.log(between_left / errors_left)
    jackknife = (((changes - changes.sum(axis=0) / n) * is_complete) ** 2).sum(axis=0) * (n - 1) / n
    normal = special.polygamma(1, (n - 1) / 2) + special.polygamma(1, (n - 1) * (k - 1) / 2)
    return np.asarray(np.clip((n - 1) * normal / jackknife, 2, n - 1))


def _consistency(f: Floats, k: int, df: Floats) -> Effect:
    f_low = f / stats.f.isf(ALPHA / 2, df, df * (k - 1))
    f_high = f * stats.f.isf(ALPHA / 2, df * (k - 1), df)
    size, low, high = ((ratio - 1) / (ratio + k - 1) for ratio in (f, f_low, f_high))
    return Effect("icc_consistency", size, low, high)


def _agreement(between: Floats, sessions: Floats, error: Floats, n: Floats, k: int, df: Floats) -> Effect:
    """The first three arguments are mean squares. `df` is that of `between`."""
    disagreement = k * sessions + (k * n - k - n) * error
    size = n * (between - error) / (disagreement + n * between)
    of_sessions = k * np.maximum(size, 0) * sessions
    of_error = (n + (k * n - k - n) * np.maximum(size, 0)) * error
    df_error = (of_sessions + of_error) ** 2 / (of_sessions**2 / (k - 1) + of_error**2 / (df * (k - 1)))
    lowered = between / stats.f.isf(ALPHA / 2, df, df_error)
    raised = between * stats.f.isf(ALPHA / 2, df_error, df)
    low, high = (n * (limit - error) / (disagreement + n * limit) for limit in (lowered, raised))
    return Effect("icc", size, low, high)
