"""Whether groups, conditions, sessions or a correlate go with how the EEG was recorded, or with age or sex."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats import correlations, nonparametric
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.confound_variables import (
    FAMILY,
    RECORDING_VARIABLES,
    matters,
    participant_variables,
    recording_variables,
    summarise_by_level,
)
from eegcomplexity.stats.inference import ALPHA, FEWEST_PER_GROUP, TestResult
from eegcomplexity.stats.kinds import EXPLORATORY
from eegcomplexity.stats.log import Comparison, StatisticsLog, contrast_of, labelled
from eegcomplexity.stats.paired_confounds import condition_confounds, session_confounds
from eegcomplexity.stats.session_rows import name_sessions, rows_in_use
from eegcomplexity.tables.rows import Row

_COLUMNS = ["group", "condition", "variable", "summary", "p", "flagged", "kind", "pairs"]


def check_confounds(log: StatisticsLog, cohort: Cohort, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Test each possible confound. Give the columns of confounds.tsv, and `pairs`: the flagged pairs of conditions.

    p is not adjusted over the variables: a false alarm costs a look, but a miss may cost the finding.
    """
    plan = cohort.design.sessions
    every_session = recording_variables(tables)
    recordings = rows_in_use(every_session, plan)
    variables = participant_variables(cohort, recordings)
    rows = [
        *_group_confounds(log, cohort, variables),
        *condition_confounds(log, cohort, recordings),
        *session_confounds(log, cohort, name_sessions(every_session, plan) if plan.compares else recordings),
        *_correlate_confounds(log, cohort, variables),
    ]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"p": float, "flagged": bool})


def _group_confounds(log: StatisticsLog, cohort: Cohort, variables: Mapping[str, pd.DataFrame]) -> Iterator[Row]:
    for group, levels in cohort.design.groups.items():
        if len(levels) < 2:
            continue
        labels = cohort.participants[group]
        # Groups differ by design in what defines them.
        defined_by = cohort.design.cut_from.get(group)
        if defined_by is None and group == cohort.design.age_grouping:
            defined_by = cohort.design.age
        for condition, frame in variables.items():
            for name in frame.columns.drop(group, errors="ignore"):
                values = frame[name]
                is_further = condition != ALL and name not in RECORDING_VARIABLES
                p = _compare_groups(log, cohort, group, condition, values, is_further)
                flagged = p < ALPHA and name != defined_by
                if flagged and is_further:
                    means = values.groupby(labels).mean()
                    flagged = matters(name, means.min(), means.max())
                row = {"kind": "group", "group": group, "condition": condition, "variable": name}
                yield row | {"summary": summarise_by_level(values, labels), "p": p, "flagged": flagged}


def _compare_groups(
    log: StatisticsLog, cohort: Cohort, group: str, condition: str, values: "pd.Series[Any]", is_further: bool
) -> float:
    levels = cohort.design.groups[group]
    test: Callable[..., TestResult] = nonparametric.chi_square
    contrast = ""
    if pd.api.types.is_numeric_dtype(values):
        test = nonparametric.mann_whitney if len(levels) == 2 else nonparametric.kruskal
        if is_further:
            test = nonparametric.exact_mann_whitney if len(levels) == 2 else nonparametric.exact_kruskal
        contrast = contrast_of(levels)
    # A family of their own, so that a study's other adjusted p do not depend on which further variables it has.
    topic = f"{group} (further)" if is_further else group
    question = Comparison(topic, test.__name__.removeprefix("exact_"), group, condition, contrast)
    return _run_test(log, question, test, str(values.name), _as_numbers(values), cohort.codes(group))


def _correlate_confounds(log: StatisticsLog, cohort: Cohort, variables: Mapping[str, pd.DataFrame]) -> Iterator[Row]:
    for name in cohort.design.correlates:
        if len(cohort.design.groups.get(name, [])) >= 2:
            continue  # It has its rows as a group.
        correlate = pd.to_numeric(cohort.participants[name], errors="coerce").astype(float)
        for condition, frame in variables.items():
            for variable in frame.dropna(axis=1, how="all").columns.drop(name, errors="ignore"):
                row = {"kind": "correlate", "group": name, "condition": condition, "variable": variable}
                yield row | _relate_to_correlate(log, condition, frame[variable], correlate)


def _relate_to_correlate(
    log: StatisticsLog, condition: str, values: "pd.Series[Any]", correlate: "pd.Series[float]"
) -> Row:
    term, variable = str(correlate.name), str(values.name)
    numbers, other = _as_numbers(values), _as_numbers(correlate)
    if not pd.api.types.is_numeric_dtype(values):
        is_frequent = values.map(values[correlate.notna()].value_counts()) >= FEWEST_PER_GROUP
        numbers = np.where(is_frequent, numbers, np.nan)
        question = Comparison(f"with {term}", "kruskal", term, condition)
        p = _run_test(log, question, nonparametric.exact_kruskal, variable, other, numbers)
        return {"summary": f"{term} in {summarise_by_level(correlate, values)}", "p": p, "flagged": p < ALPHA}

    question = Comparison(f"with {term}", "spearman", term, condition)
    p = _run_test(log, question, correlations.exact_spearman, variable, numbers, other)
    if np.isnan(p):
        return {"summary": "", "p": p, "flagged": False}
    is_known = np.isfinite(numbers) & np.isfinite(other)
    numbers, ranks = numbers[is_known], correlate[is_known].rank().to_numpy()
    # Tied participants stay together, on the side that leaves neither half empty.
    is_upper = ranks > np.median(ranks) if ranks.max() > np.median(ranks) else ranks == ranks.max()
    lower, upper = numbers[~is_upper].mean(), numbers[is_upper].mean()
    flagged = p < ALPHA and (condition == ALL or matters(variable, lower, upper))
    return {"summary": f"lower {term}: {lower:.4g}, higher {term}: {upper:.4g}", "p": p, "flagged": flagged}


def _as_numbers(values: "pd.Series[Any]") -> Floats:
    """Give numbers as they are and categories as codes, with NaN for a missing one."""
    if pd.api.types.is_numeric_dtype(values):
        return values.to_numpy(float)
    codes, _ = pd.factorize(values)
    return np.where(values.isna(), np.nan, codes)


def _run_test(
    log: StatisticsLog,
    question: Comparison,
    test: Callable[..., TestResult],
    variable: str,
    values: Floats,
    other: Floats,
) -> float:
    """Run and record one test, and give its p, or NaN if it was skipped.

    It asks whether the distributions are identical, which the Mann-Whitney test too answers at its error rate.
    """
    outcomes = []

    def test_and_keep(*arguments: Floats) -> TestResult:
        outcomes.append(test(*arguments))
        return outcomes[0]

    question = replace(question, role=EXPLORATORY)
    log.run(question, test_and_keep, labelled(FAMILY, [variable]), values[:, None], other)
    if not outcomes or not np.isfinite([np.ravel(outcomes[0].statistic), np.ravel(outcomes[0].effect.size)]).all():
        return np.nan
    return float(np.ravel(outcomes[0].p)[0])
