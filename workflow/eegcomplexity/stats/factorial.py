"""Tests of a measure that is taken for each of several parameters, as in Pourdavood and Jacob 2024."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, product

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats import parametric
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.inference import TestResult
from eegcomplexity.stats.log import StatisticsLog, labelled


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
            log.run(replace(question, test="paired_t"), parametric.paired_t, columns, differences)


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
            test = partial(parametric.mixed_anova, between=bool(groups), within=within)
            log.run(Comparison(f"factorial by {group or 'no group'}", "mixed_anova", term), test, columns, cells, codes)


def _paired_tukey(differences: Floats, n_means: int) -> TestResult:
    return parametric.with_tukey_p(parametric.paired_t(differences), n_means)
