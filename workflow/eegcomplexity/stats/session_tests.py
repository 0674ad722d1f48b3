"""Paired tests between sessions, and tests of the participant columns that change between them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from eegcomplexity.core.names import ALL
from eegcomplexity.stats import nonparametric, parametric
from eegcomplexity.stats.cohort import Cohort, select_columns
from eegcomplexity.stats.covariates import covariate_names
from eegcomplexity.stats.log import Comparison, StatisticsLog, contrast_of
from eegcomplexity.stats.mixed_model import Pair, crossover_model
from eegcomplexity.stats.repeated_measures import RepeatedMeasures, over_sessions, sessions_with

# With more, each session is compared with the first alone.
_MOST_SESSIONS_IN_PAIRS = 4


def paired_session_tests(log: StatisticsLog, cohort: Cohort, condition: str) -> None:
    """Compare two sessions at a time in the participants who have both, and again within each group."""
    sessions = sessions_with(cohort, condition)
    for earlier, later in session_pairs(list(sessions)):
        changes = sessions[later].outcomes(condition) - sessions[earlier].outcomes(condition)
        question = Comparison("session", "paired_t", "session", condition, contrast_of([earlier, later]))
        _test_changes(log, question, changes)
        pooled = select_columns(changes, "channel", [ALL])
        for group in stable_groups(cohort):
            for level in cohort.design.groups[group]:
                in_level = replace(question, topic=f"session in {group}", term=f"session in {group} {level}")
                _test_changes(log, in_level, pooled[cohort.participants[group] == level])


def session_pairs(sessions: list[str]) -> list[tuple[str, str]]:
    if len(sessions) > _MOST_SESSIONS_IN_PAIRS:
        return [(sessions[0], later) for later in sessions[1:]]
    return list(combinations(sessions, 2))


def crossover_tests(log: StatisticsLog, cohort: Cohort, condition: str) -> None:
    """Test each grouping and correlate that changes between a participant's sessions, within participants."""
    groups = cohort.design.groupings
    for name in dict.fromkeys([*groups, *cohort.design.correlates]):
        by_session = column_by_session(cohort, name)[list(sessions_with(cohort, condition))]
        if not _changes(by_session).any():
            continue
        names = covariate_names(cohort, name)
        question = Comparison(f"{name} within participants", "mixed_model", name, condition, covariates=names)
        measures = over_sessions(log, cohort, question)
        if name not in groups:
            _test_crossover(log, question, measures, by_session.apply(pd.to_numeric, errors="coerce"), False)
            continue
        levels, codes = code_levels(by_session, cohort.design.groups[name])
        _test_crossover(log, replace(question, contrast=contrast_of(levels)), measures, codes, True)
        if len(levels) > 2:
            for second, first in combinations(range(len(levels)), 2):
                contrast = contrast_of([levels[second], levels[first]])
                in_pairs = replace(question, topic=f"{question.topic} in pairs", contrast=contrast)
                _test_crossover(log, in_pairs, measures, codes, (first, second))


def stable_groups(cohort: Cohort) -> list[str]:
    """List the groupings in which most participants keep their level. Any others count at their baseline's."""
    stable = []
    for group in cohort.design.groupings:
        by_session = column_by_session(cohort, group)
        if 2 * _changes(by_session).sum() <= (by_session.count(axis=1) > 1).sum():
            stable.append(group)
    return stable


def find_crossovers(cohort: Cohort) -> list[str]:
    """List the groupings in which most participants change, and whose every level occurs in every session."""
    crossovers, stable = [], stable_groups(cohort)
    for group, levels in cohort.design.groups.items():
        is_changing = cohort.design.compares(group) and group not in stable
        if is_changing and (column_by_session(cohort, group).nunique() == len(levels)).all():
            crossovers.append(group)
    return crossovers


def column_by_session(cohort: Cohort, name: str) -> pd.DataFrame:
    return pd.DataFrame({label: session.participants[name] for label, session in cohort.by_session.items()})


def code_levels(by_session: pd.DataFrame, levels: Sequence[str]) -> tuple[list[str], pd.DataFrame]:
    """List those of the `levels` that occur in any session, and number each value by its place among them."""
    present = [level for level in levels if (by_session == level).any(axis=None)]
    code_of_level = {level: float(code) for code, level in enumerate(present)}
    return present, by_session.map(code_of_level.get)


def _changes(by_session: pd.DataFrame) -> "pd.Series[bool]":
    return by_session.nunique(axis=1) > 1


def _test_changes(log: StatisticsLog, question: Comparison, changes: pd.DataFrame) -> None:
    pooled = select_columns(changes, "channel", [ALL])
    log.run(question, parametric.paired_t, changes.columns, changes.to_numpy())
    log.run(replace(question, test="wilcoxon"), nonparametric.wilcoxon, pooled.columns, pooled.to_numpy())


def _test_crossover(
    log: StatisticsLog, question: Comparison, measures: RepeatedMeasures, changing: pd.DataFrame, levels: bool | Pair
) -> None:
    for batch in measures.batches():
        with log.attempt(question, batch.columns):
            outcome = crossover_model(batch.values, changing.to_numpy(float), batch.covariates, levels)
            log.record(question, batch.columns, np.nan, outcome)
