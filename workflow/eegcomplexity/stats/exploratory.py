"""The exploratory tests: every outcome, in every comparison of the design, by every test of its kind.

A measure that is taken for each of several parameters may also have the ANOVAs of Pourdavood and Jacob 2024.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, product

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import listing
from eegcomplexity.stats import comparisons
from eegcomplexity.stats.ancova import adjusted_means, centre, centre_for_pairs, pairwise_ancova
from eegcomplexity.stats.cohort import Cohort, is_pooled
from eegcomplexity.stats.comparisons import CONDITION, CORRELATE, GROUP, SEVERAL_CONDITIONS, SEVERAL_GROUPS, Comparison
from eegcomplexity.stats.covariates import covariate_matrix
from eegcomplexity.stats.gathering import gather_outcomes
from eegcomplexity.stats.inference import TestResult, require_participants
from eegcomplexity.stats.kinds import AS_PUBLISHED, EXPLORATORY
from eegcomplexity.stats.log import StatisticsLog, labelled
from eegcomplexity.stats.nonparametric import mann_whitney, wilcoxon
from eegcomplexity.stats.parametric import anova, games_howell, mixed_anova, paired_t, rm_anova, tukey_hsd, with_tukey_p
from eegcomplexity.stats.permutation import max_t_test
from eegcomplexity.stats.repeated_measures import run_model
from eegcomplexity.stats.samples import Sample, Scores
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.tables.rows import Frames

# These follow a test of several groups, and compare two at a time.
_TESTS_OF_PAIRS = (games_howell, tukey_hsd, pairwise_ancova)
_POOLED_ONLY = (wilcoxon, *_TESTS_OF_PAIRS)


def run_exploratory_tests(log: StatisticsLog, cohort: Cohort, settings: InferenceStepSettings) -> Frames:
    """Log the tests, and return the table of the groups' adjusted means."""
    _note_gaps_in_design(log, cohort)
    _note_gaps_in_covariates(log, cohort)
    # The empty frame lets a study with no adjusted means have an empty table.
    means = [pd.DataFrame()]
    for comparison in comparisons.list_comparisons(cohort, EXPLORATORY):
        with log.attempt(comparison):
            sample = gather_outcomes(log, cohort, comparison)
            if comparison.is_modelled:
                run_model(log, cohort, sample)
            elif comparison.kind == SEVERAL_CONDITIONS:
                _compare_all_conditions(log, cohort, sample)
            else:
                _run_tests(log, cohort, sample, settings)
            is_of_all_levels = comparison.kind in (GROUP, SEVERAL_GROUPS) and comparison.topic == comparison.column
            if is_of_all_levels and comparison.covariates:
                means.append(_tabulate_adjusted_means(cohort, sample))
    return {"adjusted_means": pd.concat(means, ignore_index=True)}


def _run_tests(log: StatisticsLog, cohort: Cohort, sample: Sample, settings: InferenceStepSettings) -> None:
    comparison, scores, pooled = sample.comparison, sample.all_scores(), is_pooled(sample.columns)
    for test in comparisons.TESTS[comparison.kind, scores.is_adjusted]:
        asked = replace(comparison, test=comparisons.name_test(test))
        tested = pooled if test in _POOLED_ONLY else slice(None)
        columns, values = sample.columns[tested], scores.values[:, tested]
        if test not in _TESTS_OF_PAIRS:
            log.run(asked, test, columns, values, *scores.variables)
            continue
        levels = cohort.design.groups[comparison.column]
        for earlier, later in combinations(range(len(levels)), 2):
            of_pair = replace(asked, contrast=comparisons.contrast_of([levels[earlier], levels[later]]))
            log.run(of_pair, partial(test, pair=(later, earlier)), columns, values, *scores.variables)
    if comparison.kind in (GROUP, CONDITION, CORRELATE):
        permute_channels(log, comparison, sample.columns, scores, settings)
    if comparison.kind == comparison.topic == CONDITION and not scores.is_adjusted:
        _run_as_independent(log, sample.keep_columns(pooled), mann_whitney)


def permute_channels(
    log: StatisticsLog, comparison: Comparison, columns: pd.Index, scores: Scores, settings: InferenceStepSettings
) -> None:
    """Log the permutation test of each channel and region, adjusted over those of its measure."""
    values, covariates = pd.DataFrame(scores.values, columns=columns), scores.all_covariates
    if scores.predictor is None:
        covariates = centre_for_pairs(scores.covariates, scores.changes, values.notna().any(axis=1).to_numpy())
    asked = replace(comparison, test="adjusted_max_t" if scores.is_adjusted else "max_t")
    max_t_test(log, asked, values, scores.predictor, settings, covariates)


def _compare_all_conditions(log: StatisticsLog, cohort: Cohort, sample: Sample) -> None:
    """Test the effect of the conditions, and by mixed ANOVA that of each grouping and of their interaction."""
    log.run(sample.comparison, rm_anova, sample.columns, sample.values)
    _run_as_independent(log, sample, anova)
    for group in cohort.design.groupings:
        for term, within in ((group, []), (f"{group} x {CONDITION}", [0])):
            test = partial(mixed_anova, between=True, within=within)
            log.run(Comparison(term, "mixed_anova", term), test, sample.columns, sample.values, cohort.codes(group))


def _run_as_independent(log: StatisticsLog, sample: Sample, test: comparisons.Test) -> None:
    """Treat a participant's conditions as independent samples, as the papers do. n still counts participants."""
    n_participants, n_conditions, n_columns = sample.values.shape
    rows = sample.values.reshape(n_participants * n_conditions, n_columns)
    condition_of_row = np.tile(np.arange(n_conditions, dtype=float), n_participants)
    participant_of_row = np.repeat(np.arange(n_participants, dtype=float), n_conditions)

    def test_and_count(values: Floats, conditions: Floats, participants: Floats) -> TestResult:
        n = len(set(participants))
        require_participants(n)
        return replace(test(values, conditions), n=n)

    asked = replace(sample.comparison, test=comparisons.name_test(test), role=AS_PUBLISHED)
    log.run(asked, test_and_count, sample.columns, rows, condition_of_row, participant_of_row)


def _tabulate_adjusted_means(cohort: Cohort, sample: Sample) -> pd.DataFrame:
    comparison, group = sample.comparison, sample.comparison.column
    values = pd.DataFrame(sample.values[:, 0], columns=sample.columns)
    means = adjusted_means(values, cohort.codes(group), sample.covariate_columns[:, 0], cohort.design.groups[group])
    return means.assign(condition=comparison.condition, group=group, covariates=", ".join(comparison.covariates))


def _note_gaps_in_design(log: StatisticsLog, cohort: Cohort) -> None:
    design = cohort.design
    if not design.groups:
        log.skip(Comparison("groups", "t_test", "group"), "the participants have no column that forms groups")
    for group, reason in comparisons.list_uncompared_groups(design).items():
        log.skip(Comparison(group, "t_test", group), reason)
    if len(cohort.values) < 2:
        log.skip(Comparison(CONDITION, "anova", CONDITION), "the study has one condition")
    if not design.correlates:
        log.skip(Comparison("correlates", "pearson", "age"), "the participants have no age or other correlate")


def _note_gaps_in_covariates(log: StatisticsLog, cohort: Cohort) -> None:
    """Record who is lost to each covariate, and whether it is constant."""
    for name in cohort.design.covariates:
        for condition, values in cohort.values.items():
            comparison = Comparison("covariates", "ancova", name, condition)
            matrix = covariate_matrix(cohort, [name], [condition])
            is_known = np.isfinite(matrix).all(axis=1)
            is_recorded = values.notna().any(axis=1).to_numpy()
            lost = values.index[is_recorded & ~is_known]
            if len(lost):
                count = f"{len(lost)} of {is_recorded.sum()} participants"
                log.skip(comparison, f"the adjusted tests leave out {count}, who lack '{name}': {listing(lost)}")
            if is_known.any() and not centre(matrix[is_known]).any():
                log.skip(comparison, f"'{name}' is the same in everyone, so it adjusts nothing between participants")


def parameter_tests(log: StatisticsLog, cohort: Cohort, analysis: str, measure: str) -> None:
    """Compare the pooled measures that are named `<measure>_<parameter>`, with each of the study's groupings."""
    names = [name for name in cohort.measures if name.startswith(f"{measure}_")]
    groups = [group for group, levels in cohort.design.groups.items() if len(levels) > 1]
    compare_parameters(log, cohort, labelled(analysis, [measure]), names, groups)


def compare_parameters(
    log: StatisticsLog, cohort: Cohort, columns: pd.Index, measures: Collection[str], groups: Sequence[str]
) -> None:
    """Run an ANOVA of group x condition x parameter, and compare every two parameters.

    The parameters are those of the pooled `measures` that have a value. `columns` has the one label of the results.
    """
    names, cells = stack_measures(cohort, measures)
    if len(names) < 2:
        return
    groupings: Sequence[str | None] = [*groups] or [None]
    for group in groupings:
        factorial_anova(log, cohort, columns, cells, ["condition", "parameter"], group)

    topic = f"parameters of {columns.get_level_values('measure')[0]}"
    tukey_test = partial(_paired_tukey, n_means=len(names))
    for position, condition in enumerate(cohort.values):
        for second, first in combinations(range(len(names)), 2):
            question = Comparison(topic, "tukey_hsd", "parameter", condition, f"{names[first]} - {names[second]}")
            differences = cells[:, position, first] - cells[:, position, second]
            log.run(question, tukey_test, columns, differences)
            log.run(replace(question, test="paired_t"), paired_t, columns, differences)


def stack_measures(cohort: Cohort, measures: Collection[str]) -> tuple[list[str], Floats]:
    """List the pooled `measures` that have a value, and stack them as (participant, condition, measure, 1)."""
    pooled = [cohort.pooled(condition) for condition in cohort.values]
    measured = pd.concat(pooled).dropna(axis=1, how="all").columns
    names = [name for name in measured if name in measures]
    return names, np.stack([frame[names].to_numpy() for frame in pooled], axis=1)[..., None]


def factorial_anova(
    log: StatisticsLog, cohort: Cohort, columns: pd.Index, cells: Floats, factors: Sequence[str], group: str | None
) -> None:
    """Test every main effect and interaction. One of the `factors` that has a single level is left out.

    `cells` has the axes (participant, each of the `factors`, column).
    """
    codes = cohort.codes(group) if group else np.zeros(len(cells))
    varying = [axis for axis, n_levels in enumerate(cells.shape[1:-1]) if n_levels > 1]
    crossings = [within for n_crossed in range(len(varying) + 1) for within in combinations(varying, n_crossed)]
    for within, groups in product(crossings, [[], [group]] if group else [[]]):
        if term := " x ".join([*groups, *(factors[axis] for axis in within)]):
            test = partial(mixed_anova, between=bool(groups), within=within)
            log.run(Comparison(f"factorial by {group or 'no group'}", "mixed_anova", term), test, columns, cells, codes)


def _paired_tukey(differences: Floats, n_means: int) -> TestResult:
    return with_tukey_p(paired_t(differences), n_means)
