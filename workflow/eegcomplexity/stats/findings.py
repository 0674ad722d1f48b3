"""The findings: one test of each primary measure in each comparison, and the verdict that its checks give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from eegcomplexity.core.measure import Primary
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.checks import NOT_FOUND, ROBUST, VERDICTS, Check
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.comparisons import (
    CONDITION,
    GROUP_BY_SESSION,
    SESSION,
    Comparison,
    list_comparisons,
    list_uncompared_groups,
)
from eegcomplexity.stats.estimates import Estimate, estimate_effect
from eegcomplexity.stats.gathering import choose_covariates, gather_measure
from eegcomplexity.stats.inference import ALPHA, Unsupported
from eegcomplexity.stats.kinds import PRIMARY
from eegcomplexity.stats.log import StatisticsLog, labelled
from eegcomplexity.stats.samples import Sample
from eegcomplexity.stats.spectral_check import SpectralCheck
from eegcomplexity.study.design import Design


@dataclass(frozen=True)
class Finding:
    """The test of a primary measure in one comparison, with its checks.

    `title`, `unit` and `proportion` are the measure's. `categories` are participant columns that go with it, and were
    not checked.
    """

    measure: str
    sample: Sample
    estimate: Estimate
    p_adjusted: float = np.nan
    checks: Sequence[Check] = ()
    title: str = ""
    unit: str = ""
    proportion: bool = False
    categories: Sequence[str] = ()
    spectral_check: SpectralCheck | None = None

    @property
    def comparison(self) -> Comparison:
        return self.sample.comparison

    @property
    def is_significant(self) -> bool:
        return self.p_adjusted < ALPHA

    @property
    def means(self) -> tuple[float, float]:
        """The unadjusted means of the side that is added and of the side that is subtracted. A slope has none."""
        scores = self.sample.scores()
        if scores.is_slope:
            return np.nan, np.nan
        if scores.has_groups:
            subtracted, added = (scores.values[scores.predictor == code] for code in (0, 1))
        else:
            subtracted, added = (side[scores.rows] for side in self.sample.side_means(self.sample.values[..., :1]))
        return float(added.mean()), float(subtracted.mean())

    @property
    def verdict(self) -> str:
        if not self.is_significant:
            return NOT_FOUND
        return max([ROBUST, *(check.judge(self.estimate) for check in self.checks)], key=VERDICTS.index)


def run_primary_tests(log: StatisticsLog, cohort: Cohort, primary: Primary) -> list[Finding]:
    """Test each measure in each comparison, and adjust p over them all by Holm's method. Nothing is checked yet."""
    if not primary:
        return []
    comparisons, columns = list_comparisons(cohort, PRIMARY), labelled(PRIMARY, list(primary))
    for group, why in list_uncompared_groups(cohort.design).items():
        log.skip(Comparison(PRIMARY, "welch_t", group), why, columns)
    if not comparisons:
        why = "the study has no groups, conditions, sessions or correlates to compare"
        log.skip(Comparison(PRIMARY, "welch_t", ALL), why, columns)
    findings = []
    tested = [(measure, channel) for measure, channels in primary.items() for channel in channels]
    for (measure, channel), listed in product(tested, comparisons):
        comparison = replace(listed, channel=channel)
        try:
            sample = gather_measure(cohort, comparison, measure)
            findings.append(Finding(measure, sample, estimate_effect(sample)))
        except Unsupported as reason:
            asked = comparison.adjusted_for(choose_covariates(cohort, comparison, measure))
            # skipped.tsv has no column for the contrast.
            text = f"{comparison.contrast}: {reason}" if comparison.contrast else str(reason)
            log.skip(asked, text, labelled(PRIMARY, [measure]))
    if not findings:
        return []
    _, adjusted, _, _ = multipletests([finding.estimate.p for finding in findings], method="holm")
    findings = [replace(finding, p_adjusted=float(p)) for finding, p in zip(findings, adjusted, strict=True)]
    for finding in findings:
        result = replace(finding.estimate.result, p_adjusted=finding.p_adjusted)
        log.record(finding.comparison, finding.sample.columns[:1], finding.estimate.n, result)
    return findings


def list_confounds(flagged: pd.DataFrame, comparison: Comparison, design: Design) -> list[str]:
    """List the variables in the `flagged` rows of confounds.tsv that go with a comparison and are not covariates."""
    terms = [comparison.column]
    if comparison.kind == CONDITION:
        terms = [CONDITION]
    elif comparison.kind in (SESSION, GROUP_BY_SESSION):
        terms.append(SESSION)
    applies = flagged["group"].isin(terms) & flagged["condition"].isin([ALL, *comparison.conditions])
    # Groups that were cut from age differ in age by definition.
    left_out = {*design.covariates, design.cut_from.get(comparison.column)}
    return sorted(set(flagged.loc[applies, "variable"]) - left_out)
