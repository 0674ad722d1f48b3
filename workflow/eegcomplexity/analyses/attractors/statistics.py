"""The tests of the attractors' dimension and coupling (Pourdavood and Jacob 2024). The ANOVAs need age groups."""

from itertools import product

import numpy as np
import pandas as pd

from eegcomplexity.analyses.attractors.measures import (
    ALIGNED_EXCESS,
    DIMENSION,
    DYNAMICS_COLUMNS,
    MEAN_ALIGNED_EXCESS,
    SURROGATE_EXCESS,
    SURROGATE_TERM,
    find_parameters,
    list_pair_measures,
)
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.correlations import partial_correlation
from eegcomplexity.stats.covariates import covariate_matrix, without_covariates
from eegcomplexity.stats.exploratory import compare_parameters, factorial_anova, parameter_tests, stack_measures
from eegcomplexity.stats.log import AnalysisStatistics, StatisticsLog, StudyData, labelled
from eegcomplexity.stats.parametric import paired_t
from eegcomplexity.tables.rows import Frames

_EXCESSES = (SURROGATE_EXCESS, ALIGNED_EXCESS, MEAN_ALIGNED_EXCESS)


def run_tests(study: StudyData) -> Frames:
    parameter_tests(study.log, study.cohort, "attractors", "dimension")
    parameter_tests(study.log, study.cohort, "attractors", "predicts")
    dimension_tests(study.log, study.cohort)
    excess_tests(study.log, study.cohort)
    if group := study.cohort.design.age_grouping:
        age_anovas(study.log, study.cohort, group)
        dynamics_anovas(study.log, study.cohort, study.table("attractor_components"), group)
    return {}


def excess_tests(log: StatisticsLog, cohort: Cohort) -> None:
    """Test each source's excess over the surrogates, and that of all pairs, against 0, over participants."""
    for condition in cohort.values:
        pooled = cohort.pooled(condition)
        measures = [name for name in pooled.columns if name.startswith(_EXCESSES)]
        comparison = Comparison("coupling", "paired_t", SURROGATE_TERM, condition, "recording - surrogate")
        log.run(comparison, paired_t, labelled("attractors", measures), pooled[measures].to_numpy())


def dimension_tests(log: StatisticsLog, cohort: Cohort) -> None:
    """Correlate each dimension with its parameter's level and its score as a predictor.

    The correlations are partial: they are adjusted for the groups and the covariates.
    """
    adjusted_for = list(dict.fromkeys([*cohort.design.groups, *cohort.design.covariates]))
    for condition in cohort.values:
        covariates = covariate_matrix(cohort, adjusted_for, [condition])
        pooled = cohort.pooled(condition)
        for parameter, prefix in product(find_parameters(pooled.columns), ("level_", "predicts_")):
            measure, other = DIMENSION + parameter, prefix + parameter
            if other in pooled:
                comparison = Comparison("dimension", "partial_correlation", other, condition, covariates=adjusted_for)
                dimensions = pooled[[measure]].set_axis(labelled("attractors", [measure]), axis=1)
                tested = without_covariates(log, comparison, cohort, dimensions)
                variable = pooled[other].to_numpy()
                log.run(comparison, partial_correlation, tested.columns, tested.to_numpy(), variable, covariates)


def age_anovas(log: StatisticsLog, cohort: Cohort, group: str) -> None:
    """Compare the bands' periodic power, each on its own channels, and the ordered pairs' scores (Figure 6)."""
    parameters = find_parameters(cohort.measures)
    levels = [f"level_{band}" for band in parameters if band != "exponent"]
    compare_parameters(log, cohort, labelled("attractors", ["level"]), levels, [group])
    names, cells = stack_measures(cohort, list_pair_measures(parameters))
    if len(names) > 1:
        factorial_anova(log, cohort, labelled("attractors", ["coupling"]), cells, ["condition", "pair"], group)


def dynamics_anovas(log: StatisticsLog, cohort: Cohort, components: pd.DataFrame, group: str) -> None:
    """Run the ANOVAs of group x condition x parameter x component, which go with Figure 2C and D.

    They take the components that every attractor retains. With more, only the participants of higher dimension would
    be complete.
    """
    components = components[components["subject"].isin(cohort.participants.index[cohort.participants[group].notna()])]
    if components.empty:
        return
    dimensions = components.groupby([*IDENTITY, "parameter"])["component"].max()
    levels = {
        "subject": list(cohort.participants.index),
        "condition": list(cohort.values),
        "parameter": sorted(set(components["parameter"])),
        "component": list(range(1, int(dimensions.min()) + 1)),
    }
    means = components.groupby(list(levels))[list(DYNAMICS_COLUMNS.values())].mean()
    every_cell = means.reindex(pd.MultiIndex.from_product(list(levels.values())))
    cells = np.reshape(every_cell.to_numpy(float), (*map(len, levels.values()), len(DYNAMICS_COLUMNS)))
    columns = labelled("attractors", list(DYNAMICS_COLUMNS))
    factorial_anova(log, cohort, columns, cells, ["condition", "parameter", "component"], group)


STATISTICS = AnalysisStatistics(run=run_tests, questionnaire_prefix=DIMENSION)
