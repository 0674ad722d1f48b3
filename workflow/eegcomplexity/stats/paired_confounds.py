"""Whether a participant's conditions, or sessions, differ in how they were recorded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from eegcomplexity.core.names import ALL, MISSING
from eegcomplexity.stats import nonparametric
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.confound_variables import FAMILY, matters, variable_names
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, Unsupported
from eegcomplexity.stats.kinds import EXPLORATORY
from eegcomplexity.stats.log import Comparison, StatisticsLog, contrast_of, labelled
from eegcomplexity.tables.rows import Row

# Means over runs differ in their last bits, which must not count as differences or break ties.
_DECIMALS = 9


@dataclass(frozen=True)
class _PairResult:
    """`p_separate` is the chance of two levels' values lying wholly apart: 1 if they do not, 0 if both are fixed."""

    levels: tuple[str, str]
    p: float
    p_separate: float
    matters: bool


def condition_confounds(log: StatisticsLog, cohort: Cohort, recordings: pd.DataFrame) -> Iterator[Row]:
    """Give a row of confounds.tsv for each variable, if the study has several conditions."""
    yield from _compare_levels(log, recordings, "condition", list(cohort.values), ALL)


def session_confounds(log: StatisticsLog, cohort: Cohort, recordings: pd.DataFrame) -> Iterator[Row]:
    """Give a row for each condition and variable. A session needs enough participants, which a date seldom has."""
    for condition in cohort.values:
        rows = recordings[(recordings["condition"] == condition) & (recordings["session"] != MISSING)]
        n_participants = rows.groupby("session")["subject"].nunique()
        sessions = list(n_participants.index[n_participants >= FEWEST_PARTICIPANTS])
        yield from _compare_levels(log, rows, "session", sessions, condition)


def _compare_levels(
    log: StatisticsLog, recordings: pd.DataFrame, term: str, levels: list[str], condition: str
) -> Iterator[Row]:
    """Compare every two levels. A row's p is the smallest, after Bonferroni's correction."""
    if len(levels) < 2:
        return
    means = recordings.groupby(["subject", term])[variable_names(recordings)].mean().round(_DECIMALS).unstack(term)
    for variable in variable_names(recordings):
        by_level = pd.DataFrame(means[variable]).reindex(columns=levels)
        if by_level.isna().to_numpy().all():
            continue
        results = []
        for pair in combinations(levels, 2):
            question = Comparison(f"between {term}s", "wilcoxon", term, condition, contrast_of(pair))
            if result := _compare_pair(log, question, variable, by_level[list(pair)]):
                results.append(result)
        flagged_pairs = []
        for result in results:
            if result.matters and min(result.p, result.p_separate) * len(results) < ALPHA:
                flagged_pairs.append(result.levels)
        yield {
            "kind": term,
            "group": term,
            "condition": condition,
            "variable": variable,
            "summary": ", ".join(f"{level}: {median:.4g}" for level, median in by_level.median().dropna().items()),
            "p": min(1.0, len(results) * min(result.p for result in results)) if results else np.nan,
            "flagged": bool(flagged_pairs),
            "pairs": flagged_pairs,
        }


def _compare_pair(log: StatisticsLog, question: Comparison, variable: str, pair: pd.DataFrame) -> _PairResult | None:
    """Compare two columns within participants, or between them if few have both. None means no test was possible."""
    has_both = pair.notna().all(axis=1)
    is_paired = has_both.sum() >= FEWEST_PARTICIPANTS or has_both.sum() >= pair[~has_both].count().min()
    used = pair[has_both] if is_paired else pair[~has_both]
    first, second = (used[level].dropna().to_numpy(float) for level in pair.columns)
    if not is_paired:
        question = replace(question, test="mann_whitney", role=EXPLORATORY)
    columns = labelled(FAMILY, [variable])
    with log.attempt(question, columns):
        if pair.stack().nunique() < 2 or (is_paired and len(first) and np.array_equal(first, second)):
            raise Unsupported("the values do not differ")
        if is_paired:
            outcome = nonparametric.exact_wilcoxon(np.round(second - first, _DECIMALS)[:, None])
        else:
            codes = np.repeat([0.0, 1.0], [len(first), len(second)])
            outcome = nonparametric.exact_mann_whitney(np.append(first, second)[:, None], codes)
        log.record(question, columns, len(used.dropna(how="all")), outcome)

        p_separate = 1.0
        if is_paired and (first.max() < second.min() or second.max() < first.min()):
            is_fixed = not np.ptp(first) and not np.ptp(second)
            p_separate = 0.0 if is_fixed else 2 / math.comb(2 * len(first), len(first))
        levels = (str(pair.columns[0]), str(pair.columns[1]))
        p = float(np.ravel(outcome.p)[0])
        return _PairResult(levels, p, p_separate, matters(variable, first.mean(), second.mean()))
    return None
