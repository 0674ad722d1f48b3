"""The checks of a finding: its test again with one thing changed, and what each result means for its verdict."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import stats

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import join_names
from eegcomplexity.core.measure import LOGARITHM, Measure
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.comparisons import SERIES
from eegcomplexity.stats.confounds import ROUGH_VARIABLES, VARIABLE_TITLES, list_background, with_sites_as_categories
from eegcomplexity.stats.estimates import Estimate, estimate_by_ranks, estimate_effect, estimate_without_influential
from eegcomplexity.stats.gathering import gather_measure
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, Unsupported
from eegcomplexity.stats.samples import Sample
from eegcomplexity.stats.settings import ADJUSTED_FOR, ADJUSTED_JOINTLY, AS_LOGARITHM, RANKS, WITHOUT_INFLUENTIAL

ROBUST, FRAGILE, CONFOUNDED, NOT_FOUND = "robust", "fragile", "confounded", "not_found"
# In the order of the report.
VERDICTS = (ROBUST, FRAGILE, CONFOUNDED, NOT_FOUND)
# What a check changes: the values of the column `choice`.
NOTHING, TEST, PARTICIPANTS = "nothing", "test", "participants"
CONFOUND, ESTIMATOR, SETTINGS = "confound", "estimator", "settings"

NEEDS_SIGNAL = "the values come from a table, and this check needs the signal"

# A check fails if it leaves less than this proportion of the effect.
_LEAST_LEFT = 0.5
# An effect that keeps this much has lost its significance to the check's lower precision, and not to a bias.
_AS_GOOD_AS_WHOLE = 0.9
# Below the first proportion of the participants a check has too few to tell anything, and below the second it may.
_TOO_FEW, _PERHAPS_TOO_FEW = 1 / 3, 0.75
# A confound that accounts for this much of a term's variance makes the variance of its estimate 5 times as large.
_ENTANGLED_FROM = 0.8
# From here on, what a roughly estimated confound does not share with the term may be its error alone.
_ROUGHLY_ENTANGLED_FROM = 0.4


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
    changes_signals: bool = False


@dataclass(frozen=True)
class Check:
    """A finding under one variant. If it could not be made, it has the `reason`, and perhaps an `estimate` too.

    Any check must leave half of the effect. In a `strict` one, it must also stay significant. A `required` one is about
    something that is known to go with the comparison, so it fails if it cannot be made. A confound is `inseparable` if
    its effect and the finding's cannot be told apart.
    """

    variant: str
    choice: str
    description: str
    estimate: Estimate | None = None
    reason: str = ""
    strict: bool = False
    required: bool = False
    inseparable: bool = False

    @property
    def was_made(self) -> bool:
        return self.inseparable or not self.reason

    def judge(self, planned: Estimate) -> str:
        """Return the verdict on a significant finding whose only check this is."""
        if self.inseparable:
            return CONFOUNDED
        failure = CONFOUNDED if self.choice == CONFOUND else FRAGILE
        if self.estimate is None or self.reason:
            return failure if self.required else ROBUST
        left = self.estimate.effect.size / planned.effect.size
        # In a skewed measure, a true difference in medians is smaller than that in means.
        if self.variant == RANKS and left >= 0 and self.estimate.is_significant:
            return ROBUST
        if left < _LEAST_LEFT:
            return failure
        # On another scale, an effect of the same size says nothing of the precision.
        is_whole = left >= _AS_GOOD_AS_WHOLE and self.choice != TEST
        if self.strict and not self.estimate.is_significant and not is_whole:
            return failure if self.required else FRAGILE
        return ROBUST


def run_checks(
    measure: Measure,
    sample: Sample,
    planned: Estimate,
    cohort: Cohort,
    confounds: Sequence[str],
    variants: Sequence[Variant],
) -> Iterator[Check]:
    """Repeat a finding by ranks, without one participant, adjusted for what may confound it, and in each variant."""
    comparison = sample.comparison
    yield _attempt(Check(RANKS, TEST, "by ranks"), partial(estimate_by_ranks, sample.scores(), planned))
    if measure.skewed:
        check = Check(AS_LOGARITHM, TEST, "as its logarithm", strict=True)
        yield _attempt(check, lambda: estimate_effect(gather_measure(cohort, comparison, LOGARITHM + measure.name)))
    yield _check_without_influential(sample, planned)

    cohort = with_sites_as_categories(cohort)
    # Within participants a confound changes by much the same in everyone, so adjusting for it costs the significance
    # of a true effect too. There it must remove half of the effect.
    is_between = sample.predictor is not None
    for confound in confounds:
        check = Check(ADJUSTED_FOR + confound, CONFOUND, _describe([confound]), strict=is_between, required=True)
        yield _check_adjusted(check, [confound], measure.name, sample, planned, cohort)
    background = list_background(cohort, sample)
    if background and not (len(background) == 1 and background[0] in confounds):
        required = not is_between or not set(background).isdisjoint(confounds)
        check = Check(ADJUSTED_JOINTLY, CONFOUND, _describe(background), strict=True, required=required)
        yield _check_adjusted(check, background, measure.name, sample, planned, cohort)

    for variant in variants:
        if variant.changes_signals and measure.from_table:
            yield Check(variant.name, variant.choice, variant.description, reason=NEEDS_SIGNAL)
        elif not variant.measures or measure.name in variant.measures:
            yield _check_variant(variant, measure.name, sample, planned)


def _describe(confounds: Sequence[str]) -> str:
    return f"adjusted for {join_names(VARIABLE_TITLES.get(name, name) for name in confounds)}"


def _attempt(check: Check, estimate: Callable[[], Estimate]) -> Check:
    try:
        return replace(check, estimate=estimate())
    except Unsupported as reason:
        return replace(check, reason=str(reason))


def _check_without_influential(sample: Sample, planned: Estimate) -> Check:
    try:
        subject, estimate = estimate_without_influential(sample, planned)
    except Unsupported as reason:
        return Check(WITHOUT_INFLUENTIAL, PARTICIPANTS, "without the most influential participant", reason=str(reason))
    return Check(WITHOUT_INFLUENTIAL, PARTICIPANTS, f"without participant {subject}", estimate)


def _check_adjusted(
    check: Check, confounds: Sequence[str], measure: str, sample: Sample, planned: Estimate, cohort: Cohort
) -> Check:
    try:
        adjusted = gather_measure(cohort, sample.comparison, measure, confounds)
    except Unsupported as reason:
        return replace(check, reason=str(reason))
    check = _attempt(check, partial(estimate_effect, adjusted, planned.scale))
    if not ROUGH_VARIABLES.isdisjoint(confounds):
        return replace(check, inseparable=_is_entangled(adjusted, len(confounds), _ROUGHLY_ENTANGLED_FROM))
    is_undecided = check.estimate is None or not check.estimate.is_significant
    return replace(check, inseparable=is_undecided and _is_entangled(adjusted, len(confounds), _ENTANGLED_FROM))


def _check_variant(variant: Variant, measure: str, sample: Sample, planned: Estimate) -> Check:
    """Repeat a finding in a variant, which may have lost participants."""
    check = Check(variant.name, variant.choice, variant.description)
    try:
        varied = gather_measure(variant.cohort, sample.comparison, measure)
    except Unsupported as reason:
        return replace(check, reason=str(reason))
    is_fisher_z = sample.comparison.kind == SERIES
    if is_fisher_z and variant.choice == SETTINGS and np.array_equal(varied.values, sample.values, equal_nan=True):
        return replace(check, reason="it does not change the windows")
    # A measure that is computed anew may have another scale altogether, so it is judged in its own SD. z has none.
    scale = planned.scale if variant.choice == PARTICIPANTS or is_fisher_z else None
    check = _attempt(check, partial(estimate_effect, varied, scale))

    scores = sample.scores()
    is_kept = sample.subjects[scores.rows].isin(varied.subjects[varied.scores().rows])
    if scores.predictor is not None and _differ(scores.predictor[is_kept], scores.predictor[~is_kept]):
        # What is lost goes with the comparison, and so could have made the finding.
        return replace(check, strict=True, required=True)
    if check.estimate and is_kept.mean() < _PERHAPS_TOO_FEW:
        effect = check.estimate.effect
        holds_none_and_all = effect.low <= min(0, planned.effect.size) and max(0, planned.effect.size) <= effect.high
        if holds_none_and_all or is_kept.mean() < _TOO_FEW:
            return replace(check, reason=f"the {check.estimate.n} participants who are left are too few to tell")
    return check


def _differ(first: Floats, second: Floats) -> bool:
    return bool(len(first) and len(second) and stats.mannwhitneyu(first, second).pvalue < ALPHA)


def _is_entangled(adjusted: Sample, n_confounds: int, least_explained: float) -> bool:
    """Tell whether a sample's last covariates nearly say which side a value is on, or what its correlate is."""
    scores = adjusted.scores()
    if len(scores.values) < FEWEST_PARTICIPANTS or (scores.predictor is not None and not np.ptp(scores.predictor)):
        return False
    if not scores.is_estimable():
        return True

    confounds = replace(adjusted, covariates=adjusted.covariates[-n_confounds:])
    alone = confounds.all_scores()
    subtracted, added = (side[scores.rows] for side in adjusted.side_means(confounds.covariate_columns))
    if scores.predictor is None:
        # Within participants the term is the same step in everyone, so what counts is how alike the changes are.
        explained = _proportion_explained(np.ones(len(added)), added - subtracted)
        return explained >= least_explained or _lie_apart(subtracted, added)
    columns = alone.all_covariates[scores.rows]
    explained = _proportion_explained(scores.predictor - scores.predictor.mean(), columns - columns.mean(axis=0))
    if explained >= least_explained:
        return True
    return scores.has_groups and _lie_apart(columns[scores.predictor == 0], columns[scores.predictor == 1])


def _proportion_explained(term: Floats, columns: Floats) -> float:
    fitted = columns @ np.linalg.lstsq(columns, term, rcond=1e-10)[0]
    return float(fitted @ fitted / (term @ term))


def _lie_apart(first: Floats, second: Floats) -> bool:
    """Tell whether two sets of rows have ranges that do not overlap, in any column."""
    return bool(((first.max(axis=0) < second.min(axis=0)) | (second.max(axis=0) < first.min(axis=0))).any())
