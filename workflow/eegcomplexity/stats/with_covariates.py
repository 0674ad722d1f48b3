"""The tests that every measure gets when the study has covariates. They stand beside the unadjusted ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.ancova import adjusted_means, ancova, centre, omnibus_ancova, paired_ancova, pairwise_ancova
from eegcomplexity.stats.cohort import Cohort, select_columns
from eegcomplexity.stats.comparable import subtract_conditions, why_incomparable
from eegcomplexity.stats.correlations import partial_correlation
from eegcomplexity.stats.covariates import (
    covariate_matrix,
    covariate_names,
    measures_among,
    paired_covariates,
    without_covariates,
)
from eegcomplexity.stats.log import Comparison, StatisticsLog, contrast_of
from eegcomplexity.stats.permutation import max_t_test
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.study.design import spell_contrast
from eegcomplexity.tables.rows import Frames


def adjusted_tests(log: StatisticsLog, cohort: Cohort, settings: InferenceStepSettings) -> Frames:
    """Test the groups, correlates, conditions and contrasts beyond the covariates, and give the adjusted means."""
    # The empty frame lets a study with no adjusted means give an empty table.
    means = [pd.DataFrame()]
    if cohort.design.covariates:
        _note_shortcomings(log, cohort)
        for condition in cohort.values:
            means.extend(_test_groups(log, cohort, condition, settings))
            _test_correlates(log, cohort, condition, settings)
        for second, first in combinations(cohort.values, 2):
            _test_conditions(log, Comparison("condition", "", "condition"), cohort, [first], [second], settings)
        _test_contrasts(log, cohort, settings)
    return {"adjusted_means": pd.concat(means, ignore_index=True)}


def _note_shortcomings(log: StatisticsLog, cohort: Cohort) -> None:
    """Record who is lost to each covariate, and whether it is constant."""
    for name in cohort.design.covariates:
        for condition, values in cohort.values.items():
            question = Comparison("covariates", "ancova", name, condition)
            matrix = covariate_matrix(cohort, [name], [condition])
            is_known = np.isfinite(matrix).all(axis=1)
            is_recorded = values.notna().any(axis=1).to_numpy()
            lost = values.index[is_recorded & ~is_known]
            if len(lost):
                count = f"{len(lost)} of {is_recorded.sum()} participants"
                log.skip(question, f"the adjusted tests leave out {count}, who lack '{name}': {listing(lost)}")
            if is_known.any() and not centre(matrix[is_known]).any():
                log.skip(question, f"'{name}' is the same in everyone, so it adjusts nothing between participants")


def _test_groups(
    log: StatisticsLog, cohort: Cohort, condition: str, settings: InferenceStepSettings
) -> Iterator[pd.DataFrame]:
    """Test each grouping column, and yield its adjusted means."""
    for group in cohort.design.groupings:
        if not (names := covariate_names(cohort, group)):
            continue
        levels, codes = cohort.design.groups[group], cohort.codes(group)
        question = Comparison(group, "ancova", group, condition, contrast_of(levels), covariates=names)
        values = without_covariates(log, question, cohort, cohort.outcomes(condition))
        covariates = covariate_matrix(cohort, names, [condition])
        if len(levels) == 2:
            log.run(question, ancova, values.columns, values.to_numpy(), codes, covariates)
            max_t_test(log, replace(question, test="adjusted_max_t"), values, codes, settings, covariates)
        else:
            log.run(question, omnibus_ancova, values.columns, values.to_numpy(), codes, covariates)
            pooled = select_columns(values, "channel", [ALL])
            for second, first in combinations(range(len(levels)), 2):
                of_pair = replace(question, test="pairwise_ancova", contrast=f"{levels[first]} - {levels[second]}")
                test = partial(pairwise_ancova, pair=(first, second))
                log.run(of_pair, test, pooled.columns, pooled.to_numpy(), codes, covariates)
        means = adjusted_means(values, codes, covariates, levels)
        yield means.assign(condition=condition, group=group, covariates=", ".join(names))


def _test_correlates(log: StatisticsLog, cohort: Cohort, condition: str, settings: InferenceStepSettings) -> None:
    for name in cohort.design.correlates:
        if not (names := covariate_names(cohort, name)):
            continue
        correlate = pd.to_numeric(cohort.participants[name], errors="coerce").to_numpy(float)
        question = Comparison(name, "partial_correlation", name, condition, covariates=names)
        values = without_covariates(log, question, cohort, cohort.outcomes(condition))
        covariates = covariate_matrix(cohort, names, [condition])
        log.run(question, partial_correlation, values.columns, values.to_numpy(), correlate, covariates)
        max_t_test(log, replace(question, test="adjusted_max_t"), values, correlate, settings, covariates)


def _test_contrasts(log: StatisticsLog, cohort: Cohort, settings: InferenceStepSettings) -> None:
    for contrast in cohort.design.contrasts:
        of_contrast = Comparison(f"contrast {contrast.name}", "ancova", contrast.name)
        if not contrast.group:
            _test_conditions(log, of_contrast, cohort, contrast.first, contrast.second, settings)
            continue
        if not (names := covariate_names(cohort, contrast.group)):
            continue
        codes = cohort.codes(contrast.group, [contrast.second, contrast.first])
        difference = spell_contrast(contrast.first, contrast.second)
        for condition in cohort.values:
            question = replace(of_contrast, condition=condition, contrast=difference, covariates=names)
            values = without_covariates(log, question, cohort, cohort.outcomes(condition))
            covariates = covariate_matrix(cohort, names, [condition])
            log.run(question, ancova, values.columns, values.to_numpy(), codes, covariates)
            max_t_test(log, replace(question, test="adjusted_max_t"), values, codes, settings, covariates)


def _test_conditions(
    log: StatisticsLog,
    question: Comparison,
    cohort: Cohort,
    first: Sequence[str],
    second: Sequence[str],
    settings: InferenceStepSettings,
) -> None:
    """Test each participant's mean over the `first` conditions minus that over the `second`."""
    names = cohort.design.covariates
    question = replace(question, test="paired_ancova", contrast=spell_contrast(first, second), covariates=names)
    if reason := _why_not_adjustable(cohort, [*first, *second]):
        log.skip(question, reason)
        return
    differences = without_covariates(log, question, cohort, subtract_conditions(log, question, cohort, first, second))
    covariates, changes = paired_covariates(cohort, names, first, second)
    log.run(question, paired_ancova, differences.columns, differences.to_numpy(), covariates, changes)

    is_complete = np.isfinite(np.hstack([covariates, changes])).all(axis=1) & differences.notna().any(axis=1).to_numpy()
    if is_complete.any():
        matrix = np.hstack([centre(covariates[is_complete]), changes[is_complete]])
        max_t_test(log, replace(question, test="adjusted_max_t"), differences[is_complete], None, settings, matrix)


def _why_not_adjustable(cohort: Cohort, conditions: Sequence[str]) -> str:
    for condition in conditions:
        if condition not in cohort.values:
            return f"no recording of '{condition}' is usable"
    for measure in measures_among(cohort, cohort.design.covariates):
        if reason := why_incomparable(cohort, measure, conditions):
            return f"'{measure}' cannot be a covariate here, because {reason}"
    return ""
