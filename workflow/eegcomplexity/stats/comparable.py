"""Which measures mean the same in several conditions, so that the conditions can be compared."""

from collections.abc import Sequence

import pandas as pd

from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.log import Comparison, StatisticsLog


def why_incomparable(cohort: Cohort, measure: str, conditions: Sequence[str]) -> str:
    """Say how a measure's definition differs between the conditions, or give "" if it does not."""
    definitions = cohort.definitions.get(measure, {})
    known = {condition: definitions[condition] for condition in conditions if condition in definitions}
    if len(set(known.values())) < 2:
        return ""
    listed = ", ".join(f"{definition} in {condition}" for condition, definition in known.items())
    return f"the measure is not the same in each condition: it has {listed}"


def comparable_outcomes(
    log: StatisticsLog, question: Comparison, cohort: Cohort, conditions: Sequence[str]
) -> list[pd.DataFrame]:
    """Give each condition's outcomes without the measures that cannot be compared, which are logged as skipped."""
    frames = [cohort.outcomes(condition) for condition in conditions]
    columns = frames[0].columns
    measures = columns.get_level_values("measure")
    left_out = []
    for measure in measures.unique():
        if reason := why_incomparable(cohort, measure, conditions):
            log.skip(question, reason, columns[measures == measure])
            left_out.append(measure)
    return [frame.loc[:, ~measures.isin(left_out)] for frame in frames]


def subtract_conditions(
    log: StatisticsLog, question: Comparison, cohort: Cohort, first: Sequence[str], second: Sequence[str]
) -> pd.DataFrame:
    """Give each participant's mean over the `first` conditions minus that over the `second`."""
    frames = comparable_outcomes(log, question, cohort, [*first, *second])
    return _average(frames[: len(first)]) - _average(frames[len(first) :])


def _average(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    total = frames[0]
    for frame in frames[1:]:
        total = total + frame
    return total / len(frames)
