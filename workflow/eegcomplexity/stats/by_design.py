"""The unadjusted tests that every measure gets: between groups, between conditions, and with correlates."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats import correlations, nonparametric, parametric
from eegcomplexity.stats.cohort import Cohort, select_columns
from eegcomplexity.stats.comparable import comparable_outcomes, subtract_conditions
from eegcomplexity.stats.inference import TestResult, require_participants
from eegcomplexity.stats.kinds import AS_PUBLISHED
from eegcomplexity.stats.log import Comparison, StatisticsLog, contrast_of
from eegcomplexity.stats.permutation import max_t_test
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.study.design import MOST_LEVELS, spell_contrast

# The `test` of a question that several tests will answer, each under its own name.
_SEVERAL_TESTS = ""


def group_tests(log: StatisticsLog, cohort: Cohort, settings: InferenceStepSettings) -> None:
    """Compare the levels of each grouping column, in each condition."""
    if not cohort.design.groups:
        log.skip(Comparison("groups", "t_test", "group"), "the participants have no column that forms groups")
    for group, levels in cohort.design.groups.items():
        if not cohort.design.compares(group):
            log.skip(Comparison(group, "t_test", group), f"'{group}' has {len(levels)} levels, not 2 to {MOST_LEVELS}")
            continue
        codes = cohort.codes(group)
        for condition in cohort.values:
            values = cohort.outcomes(condition)
            question = Comparison(group, _SEVERAL_TESTS, group, condition, contrast_of(levels))
            if len(levels) == 2:
                _compare_two_groups(log, question, values, codes, settings)
            else:
                _compare_several_groups(log, question, values, codes, levels)


def condition_tests(log: StatisticsLog, cohort: Cohort, settings: InferenceStepSettings) -> None:
    """Compare the conditions, all together and in pairs, and test whether their effect depends on the group."""
    ask = partial(Comparison, "condition", term="condition")
    if len(cohort.values) < 2:
        log.skip(ask("anova"), "the study has one condition")
        return
    conditions = list(cohort.values)
    frames = comparable_outcomes(log, ask("rm_anova"), cohort, conditions)
    columns = frames[0].columns
    # The axes are (participant, condition, column).
    cells = np.stack([frame.to_numpy() for frame in frames], axis=1)

    _run_as_independent(log, ask("anova"), parametric.anova, columns, cells)
    log.run(ask("rm_anova"), parametric.rm_anova, columns, cells)

    for second, first in combinations(range(len(conditions)), 2):
        question = ask(_SEVERAL_TESTS, contrast=f"{conditions[first]} - {conditions[second]}")
        pair = comparable_outcomes(
            log, replace(question, test="paired_t"), cohort, [conditions[second], conditions[first]]
        )
        _compare_two_conditions(log, question, pair[1] - pair[0], settings)
        pooled = [select_columns(frame, "channel", [ALL]) for frame in pair]
        pooled_pair = np.stack([frame.to_numpy() for frame in pooled], axis=1)
        question = replace(question, test="mann_whitney")
        _run_as_independent(log, question, nonparametric.mann_whitney, pooled[0].columns, pooled_pair)

    main_effect = partial(parametric.mixed_anova, between=True, within=[])
    interaction = partial(parametric.mixed_anova, between=True, within=[0])
    for group in cohort.design.groupings:
        for term, test in ((group, main_effect), (f"{group} x condition", interaction)):
            log.run(Comparison(term, "mixed_anova", term), test, columns, cells, cohort.codes(group))


def correlate_tests(log: StatisticsLog, cohort: Cohort, settings: InferenceStepSettings) -> None:
    """Correlate the measures with each correlate, in each condition."""
    if not cohort.design.correlates:
        log.skip(Comparison("correlates", "pearson", "age"), "the participants have no age or other correlate")
    for name in cohort.design.correlates:
        correlate = pd.to_numeric(cohort.participants[name], errors="coerce").to_numpy(float)
        for condition in cohort.values:
            values = cohort.outcomes(condition)
            ask = partial(Comparison, name, term=name, condition=condition)
            log.run(ask("pearson"), correlations.pearson, values.columns, values.to_numpy(), correlate)
            log.run(ask("spearman"), correlations.spearman, values.columns, values.to_numpy(), correlate)
            max_t_test(log, ask("max_t"), values, correlate, settings)


def contrast_tests(log: StatisticsLog, cohort: Cohort, settings: InferenceStepSettings) -> None:
    """Test the study's planned contrasts, between sets of groups or sets of conditions."""
    for contrast in cohort.design.contrasts:
        difference = spell_contrast(contrast.first, contrast.second)
        question = Comparison(f"contrast {contrast.name}", _SEVERAL_TESTS, contrast.name, contrast=difference)
        if contrast.group:
            codes = cohort.codes(contrast.group, [contrast.second, contrast.first])
            for condition in cohort.values:
                values = cohort.outcomes(condition)
                _compare_two_groups(log, replace(question, condition=condition), values, codes, settings)
            continue
        absent = [condition for condition in (*contrast.first, *contrast.second) if condition not in cohort.values]
        if absent:
            log.skip(replace(question, test="paired_t"), f"no recording of '{absent[0]}' is usable")
            continue
        differences = subtract_conditions(
            log, replace(question, test="paired_t"), cohort, contrast.first, contrast.second
        )
        _compare_two_conditions(log, question, differences, settings)


def _compare_two_groups(
    log: StatisticsLog, question: Comparison, values: pd.DataFrame, codes: Floats, settings: InferenceStepSettings
) -> None:
    columns, numbers = values.columns, values.to_numpy()
    log.run(replace(question, test="t_test"), parametric.t_test, columns, numbers, codes)
    log.run(replace(question, test="welch_t"), parametric.welch_t, columns, numbers, codes)
    log.run(replace(question, test="mann_whitney"), nonparametric.mann_whitney, columns, numbers, codes)
    log.run(replace(question, test="brunner_munzel"), nonparametric.brunner_munzel, columns, numbers, codes)
    max_t_test(log, replace(question, test="max_t"), values, codes, settings)


def _compare_several_groups(
    log: StatisticsLog, question: Comparison, values: pd.DataFrame, codes: Floats, levels: Sequence[str]
) -> None:
    log.run(replace(question, test="anova"), parametric.anova, values.columns, values.to_numpy(), codes)
    log.run(replace(question, test="welch_anova"), parametric.welch_anova, values.columns, values.to_numpy(), codes)
    pooled = select_columns(values, "channel", [ALL])
    for second, first in combinations(range(len(levels)), 2):
        for name, test in (("tukey_hsd", parametric.tukey_hsd), ("games_howell", parametric.games_howell)):
            pair_question = replace(question, test=name, contrast=f"{levels[first]} - {levels[second]}")
            log.run(pair_question, partial(test, pair=(first, second)), pooled.columns, pooled.to_numpy(), codes)


def _compare_two_conditions(
    log: StatisticsLog, question: Comparison, differences: pd.DataFrame, settings: InferenceStepSettings
) -> None:
    pooled = select_columns(differences, "channel", [ALL])
    log.run(replace(question, test="paired_t"), parametric.paired_t, differences.columns, differences.to_numpy())
    log.run(replace(question, test="wilcoxon"), nonparametric.wilcoxon, pooled.columns, pooled.to_numpy())
    max_t_test(log, replace(question, test="max_t"), differences, None, settings)


def _run_as_independent(
    log: StatisticsLog, question: Comparison, test: Callable[..., TestResult], columns: pd.Index, cells: Floats
) -> None:
    """Treat a participant's conditions as independent samples, as the papers do. n still counts participants."""
    if columns.empty:
        return
    n_participants, n_conditions = cells.shape[:2]
    condition_of_row = np.tile(np.arange(n_conditions, dtype=float), n_participants)
    participant_of_row = np.repeat(np.arange(n_participants, dtype=float), n_conditions)

    def test_and_count(values: Floats, conditions: Floats, participants: Floats) -> TestResult:
        n = len(set(participants))
        require_participants(n)
        return replace(test(values, conditions), n=n)

    question = replace(question, role=AS_PUBLISHED)
    log.run(question, test_and_count, columns, cells.reshape(-1, len(columns)), condition_of_row, participant_of_row)
