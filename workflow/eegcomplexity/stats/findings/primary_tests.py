"""The one test of each primary measure in each comparison, and its place in tests.tsv."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.findings.estimates import Estimate, estimate_effect, name_test
from eegcomplexity.stats.findings.gathering import choose_covariates, gather_sample
from eegcomplexity.stats.findings.questions import Planned, list_comparisons
from eegcomplexity.stats.findings.sample import Sample
from eegcomplexity.stats.inference import Unsupported
from eegcomplexity.stats.kinds import PRIMARY
from eegcomplexity.stats.log import Comparison, StatisticsLog, labelled
from eegcomplexity.study.design import MOST_LEVELS
from eegcomplexity.tables.files import conform
from eegcomplexity.tables.schema import common_tables

# Two rows are of one test if they agree in these, and in p.
_SAME_TEST = ["test", "measure", "channel", "condition", "term", "contrast", "covariates", "n"]


@dataclass(frozen=True)
class PrimaryTest:
    measure: str
    question: Comparison
    sample: Sample
    estimate: Estimate
    p_adjusted: float = np.nan


def run_primary_tests(log: StatisticsLog, cohort: Cohort, measures: Sequence[str]) -> list[PrimaryTest]:
    """Test each measure in each comparison, and adjust p over them all. `log` is told only of what is skipped."""
    if not measures:
        return []
    comparisons = list_comparisons(cohort)
    _note_missing_comparisons(log, cohort, comparisons, measures)
    tests = []
    for measure in measures:
        for comparison in comparisons:
            question = _ask(cohort, measure, comparison)
            try:
                sample = gather_sample(cohort, measure, comparison)
                tests.append(PrimaryTest(measure, question, sample, estimate_effect(sample)))
            except Unsupported as reason:
                # skipped.tsv has no column for the contrast.
                text = f"{comparison.contrast}: {reason}" if comparison.contrast else str(reason)
                log.skip(question, text, labelled(PRIMARY, [measure]))
    if not tests:
        return []
    _, adjusted, _, _ = multipletests([test.estimate.p for test in tests], method="holm")
    return [replace(test, p_adjusted=float(p)) for test, p in zip(tests, adjusted, strict=True)]


def mark_primary_tests(tests: pd.DataFrame, primary: Sequence[PrimaryTest]) -> pd.DataFrame:
    """Give each primary test's row of tests.tsv that role. One that has no row gets one, in the family `primary`."""
    if not primary:
        return tests
    table = common_tables()["tests"]
    log = StatisticsLog()
    for test in primary:
        outcome = replace(test.estimate.outcome, p_adjusted=test.p_adjusted)
        log.record(test.question, labelled(PRIMARY, [test.measure]), test.estimate.n, outcome)
    rows = conform(table, log.tests().assign(family=PRIMARY))

    pairs = rows.reset_index().merge(tests.reset_index(), on=_SAME_TEST, suffixes=("", "_existing"))
    pairs = pairs[np.isclose(pairs["p"], pairs["p_existing"], rtol=1e-6, atol=0)].drop_duplicates("index")
    marked = tests.assign(role=tests["role"].mask(tests.index.isin(pairs["index_existing"]), PRIMARY))
    return conform(table, pd.concat([marked, rows[~rows.index.isin(pairs["index"])]], ignore_index=True))


def _ask(cohort: Cohort, measure: str, comparison: Planned) -> Comparison:
    covariates = choose_covariates(cohort, measure, comparison) if cohort.values else []
    test = name_test(comparison, bool(covariates))
    question = Comparison(PRIMARY, test, comparison.term, comparison.condition, comparison.contrast)
    return replace(question, covariates=covariates, role=PRIMARY)


def _note_missing_comparisons(
    log: StatisticsLog, cohort: Cohort, comparisons: Sequence[Planned], measures: Sequence[str]
) -> None:
    columns = labelled(PRIMARY, list(measures))
    for group, levels in cohort.design.groups.items():
        if not cohort.design.compares(group):
            reason = f"'{group}' has {len(levels)} levels, not 2 to {MOST_LEVELS}"
            log.skip(Comparison(PRIMARY, "welch_t", group), reason, columns)
    if not comparisons:
        reason = "the study has no groups, conditions, sessions or correlates to compare"
        log.skip(Comparison(PRIMARY, "welch_t", ALL), reason, columns)
