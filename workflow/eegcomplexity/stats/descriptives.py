"""Descriptive statistics by group and by session, and test-retest reliability (McGraw and Wong 1996)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import Cohort, select_columns, session_pairs, sessions_with, stable_groups
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, Effect
from eegcomplexity.stats.log import labelled
from eegcomplexity.tables.rows import Frames


def tabulate_descriptives(cohort: Cohort) -> Frames:
    """Make the tables that describe the measures without testing them."""
    by_session = [describe(session).assign(session=name) for name, session in cohort.by_session.items()]
    reliability = [table for condition in cohort.design.conditions for table in _list_reliability(cohort, condition)]
    # The empty frame lets a study of one session have empty tables.
    return {
        "descriptives": describe(cohort),
        "session_descriptives": pd.concat([pd.DataFrame(), *by_session]),
        "reliability": pd.concat([pd.DataFrame(), *reliability]),
    }


def describe(cohort: Cohort) -> pd.DataFrame:
    """Summarise every measure in every condition, and the participants' numeric columns."""
    numeric_columns = list(cohort.design.numbers)
    participant_values = cohort.participants[numeric_columns].astype(float)
    participant_values = participant_values.set_axis(labelled("participants", numeric_columns), axis=1)
    summaries = [pd.DataFrame()]
    for condition, values in (cohort.values | {ALL: participant_values}).items():
        for group, level, is_member in _list_members(cohort, cohort.design.groups):
            group_values = values[is_member].dropna(axis=1, how="all")
            if not group_values.empty:
                summaries.append(_summarise(group_values).assign(condition=condition, group=group, level=level))
    return pd.concat(summaries)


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


def _list_members(cohort: Cohort, groupings: Iterable[str]) -> Iterator[tuple[str, str, Bools]]:
    """Mark all the participants, and then those in each level of each grouping."""
    yield ALL, ALL, np.ones(len(cohort.participants), bool)
    for group in groupings:
        for level in cohort.design.groups[group]:
            yield group, level, (cohort.participants[group] == level).to_numpy()


def _summarise(values: pd.DataFrame) -> pd.DataFrame:
    quartile_low, median, quartile_high = _compute_quartiles(values.to_numpy(float))
    summary = pd.DataFrame({"n": values.count(), "mean": values.mean(), "sd": values.std()})
    summary = summary.assign(median=median, quartile_low=quartile_low, quartile_high=quartile_high)
    return summary.droplevel("analysis").reset_index()


def _compute_quartiles(values: Floats) -> Floats:
    """Take the columns with equally many values together. NumPy and pandas take one at a time if any is missing."""
    ordered, counts = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0)
    quartiles = np.empty((3, len(counts)))
    for count in np.unique(counts):
        quartiles[:, counts == count] = np.quantile(ordered[:count, counts == count], [0.25, 0.5, 0.75], axis=0)
    return quartiles


def _list_reliability(cohort: Cohort, condition: str) -> Iterator[pd.DataFrame]:
    """Tabulate the pooled measures' ICCs for two sessions at a time and for all, in everyone and within each group."""
    recorded = sessions_with(cohort, condition)
    pooled = {name: select_columns(session.outcomes(condition), "channel", [ALL]) for name, session in recorded.items()}
    if len(pooled) < 2:
        return
    for sessions in dict.fromkeys([*session_pairs(list(pooled)), tuple(pooled)]):
        values = np.stack([pooled[name].to_numpy(float) for name in sessions], axis=1)
        measures = pooled[sessions[0]].columns.get_level_values("measure")
        for group, level, is_member in _list_members(cohort, stable_groups(cohort)):
            found = intraclass_correlations(values[is_member])
            iccs = found.agreement.as_columns("icc") | found.consistency.as_columns("icc_consistency")
            table = pd.DataFrame({"measure": measures, "n": found.n, **iccs})
            labels = {"condition": condition, "group": group, "level": level, "sessions": ", ".join(sessions)}
            yield table.dropna(subset="icc").assign(**labels)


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
