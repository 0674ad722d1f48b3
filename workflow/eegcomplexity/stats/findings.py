"""The findings: one test of each primary measure in each comparison, the checks of it, and the verdict on it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.comparisons import (
    CONDITION,
    GROUP_BY_SESSION,
    SESSION,
    Comparison,
    list_comparisons,
    list_uncompared_groups,
)
from eegcomplexity.stats.confounds import VARIABLE_TITLES
from eegcomplexity.stats.estimates import Estimate, estimate_by_ranks, estimate_effect, estimate_without_influential
from eegcomplexity.stats.gathering import choose_covariates, gather_measure
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, Unsupported
from eegcomplexity.stats.kinds import PRIMARY
from eegcomplexity.stats.log import StatisticsLog, labelled
from eegcomplexity.stats.samples import Sample
from eegcomplexity.stats.settings import ADJUSTED_FOR, RANKS, WITHOUT_INFLUENTIAL
from eegcomplexity.study.design import Design

ROBUST, FRAGILE, CONFOUNDED, NOT_FOUND = "robust", "fragile", "confounded", "not_found"
# In the order of the report.
VERDICTS = (ROBUST, FRAGILE, CONFOUNDED, NOT_FOUND)
# What a check changes: the values of the column `choice`.
NOTHING, TEST, PARTICIPANTS = "nothing", "test", "participants"
CONFOUND, ESTIMATOR, SETTINGS = "confound", "estimator", "settings"

# A check fails if it leaves less than this proportion of the effect.
_LEAST_LEFT = 0.5
# A confound that accounts for this much of a term's variance makes the variance of its estimate 5 times as large.
_ENTANGLED_FROM = 0.8


@dataclass(frozen=True)
class Variant:
    """The study's values under another `choice`. It concerns only the `measures`, if any are named.

    `cohort` has the variant's own participants, covariates and quality. It has every primary measure and every measure
    that is a covariate, unless no recording gave a value.
    """

    name: str
    description: str
    cohort: Cohort
    choice: str = SETTINGS
    measures: Collection[str] = ()


@dataclass(frozen=True)
class Check:
    """A finding under one variant. It has an `estimate`, or else the `reason` why not.

    A confound is `inseparable` if its effect and the finding's cannot be told apart.
    """

    variant: str
    choice: str
    description: str
    estimate: Estimate | None = None
    reason: str = ""
    inseparable: bool = False

    @property
    def was_made(self) -> bool:
        return self.estimate is not None or self.inseparable

    def fails(self, planned: Estimate) -> bool:
        if self.estimate is None or self.inseparable:
            return self.inseparable
        return self.estimate.effect.size / planned.effect.size < _LEAST_LEFT


@dataclass(frozen=True)
class Finding:
    """The test of a primary measure in one comparison, with its checks. `title` and `unit` are the measure's."""

    measure: str
    sample: Sample
    estimate: Estimate
    p_adjusted: float = np.nan
    checks: Sequence[Check] = ()
    title: str = ""
    unit: str = ""

    @property
    def comparison(self) -> Comparison:
        return self.sample.comparison

    @property
    def is_significant(self) -> bool:
        return self.p_adjusted < ALPHA

    @property
    def verdict(self) -> str:
        if not self.is_significant:
            return NOT_FOUND
        failed = [check for check in self.checks if check.fails(self.estimate)]
        if any(check.choice == CONFOUND for check in failed):
            return CONFOUNDED
        return FRAGILE if failed else ROBUST


def run_primary_tests(log: StatisticsLog, cohort: Cohort, measures: Sequence[str]) -> list[Finding]:
    """Test each measure in each comparison, and adjust p over them all by Holm's method. Nothing is checked yet."""
    if not measures:
        return []
    comparisons = list_comparisons(cohort, PRIMARY)
    _note_gaps_in_design(log, cohort, comparisons, labelled(PRIMARY, list(measures)))
    findings = []
    for measure, comparison in product(measures, comparisons):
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


def run_checks(
    finding: Finding, cohort: Cohort, confounds: Sequence[str], variants: Sequence[Variant]
) -> Iterator[Check]:
    """Repeat a finding by ranks, without one participant, adjusted for each confound, and in each variant."""
    by_ranks = partial(estimate_by_ranks, finding.sample.scores(), finding.estimate)
    yield _attempt(Check(RANKS, TEST, "by ranks"), by_ranks)
    yield _check_without_influential(finding)
    for confound in confounds:
        yield _check_confound(finding, cohort, confound)
    for variant in variants:
        if not variant.measures or finding.measure in variant.measures:
            check = Check(variant.name, variant.choice, variant.description)
            yield _attempt(check, partial(_estimate_in, variant, finding))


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


def _note_gaps_in_design(
    log: StatisticsLog, cohort: Cohort, comparisons: Sequence[Comparison], columns: pd.Index
) -> None:
    for group, reason in list_uncompared_groups(cohort.design).items():
        log.skip(Comparison(PRIMARY, "welch_t", group), reason, columns)
    if not comparisons:
        reason = "the study has no groups, conditions, sessions or correlates to compare"
        log.skip(Comparison(PRIMARY, "welch_t", ALL), reason, columns)


def _attempt(check: Check, estimate: Callable[[], Estimate]) -> Check:
    try:
        return replace(check, estimate=estimate())
    except Unsupported as reason:
        return replace(check, reason=str(reason))


def _check_without_influential(finding: Finding) -> Check:
    try:
        subject, estimate = estimate_without_influential(finding.sample, finding.estimate)
    except Unsupported as reason:
        return Check(WITHOUT_INFLUENTIAL, PARTICIPANTS, "without the most influential participant", reason=str(reason))
    return Check(WITHOUT_INFLUENTIAL, PARTICIPANTS, f"without participant {subject}", estimate)


def _check_confound(finding: Finding, cohort: Cohort, confound: str) -> Check:
    check = Check(ADJUSTED_FOR + confound, CONFOUND, f"adjusted for {VARIABLE_TITLES.get(confound, confound)}")
    try:
        sample = gather_measure(cohort, finding.comparison, finding.measure, [confound])
    except Unsupported as reason:
        return replace(check, reason=str(reason))
    check = _attempt(check, partial(estimate_effect, sample, finding.estimate.scale))
    is_undecided = check.estimate is None or check.estimate.difference.low <= 0 <= check.estimate.difference.high
    return replace(check, inseparable=is_undecided and _is_entangled(sample))


def _estimate_in(variant: Variant, finding: Finding) -> Estimate:
    sample = gather_measure(variant.cohort, finding.comparison, finding.measure)
    # A measure that is computed anew may have another scale altogether, so it is judged in its own SD.
    return estimate_effect(sample, finding.estimate.scale if variant.choice == PARTICIPANTS else None)


def _is_entangled(adjusted: Sample) -> bool:
    """Tell whether a sample's last covariate nearly says which side a value is on, or what its correlate is."""
    scores = adjusted.scores()
    if len(scores.values) < FEWEST_PARTICIPANTS:
        return False
    if scores.predictor is not None and not np.ptp(scores.predictor):
        return False
    if not scores.is_estimable():
        return True

    confound = adjusted.covariates[-1]
    alone = replace(adjusted, covariates=[confound]).all_scores()
    subtracted, added = (side[scores.rows] for side in adjusted.side_means(confound.values))
    if scores.predictor is None:
        # Within participants the term is the same step in everyone, so what counts is how alike the changes are.
        explained = _proportion_explained(np.ones(len(added)), added - subtracted)
        return explained >= _ENTANGLED_FROM or _lie_apart(subtracted, added)
    columns = alone.all_covariates[scores.rows]
    explained = _proportion_explained(scores.predictor - scores.predictor.mean(), columns - columns.mean(axis=0))
    if explained >= _ENTANGLED_FROM:
        return True
    return scores.has_groups and _lie_apart(columns[scores.predictor == 0], columns[scores.predictor == 1])


def _proportion_explained(term: Floats, columns: Floats) -> float:
    fitted = columns @ np.linalg.lstsq(columns, term, rcond=1e-10)[0]
    return float(fitted @ fitted / (term @ term))


def _lie_apart(first: Floats, second: Floats) -> bool:
    """Tell whether two sets of rows have ranges that do not overlap, in any column."""
    return bool(((first.max(axis=0) < second.min(axis=0)) | (second.max(axis=0) < first.min(axis=0))).any())
