"""Trying a finding against the choices that could have made it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.confound_variables import VARIABLE_TITLES
from eegcomplexity.stats.findings.confounding import is_entangled
from eegcomplexity.stats.findings.estimates import Estimate, estimate_effect
from eegcomplexity.stats.findings.gathering import gather_sample
from eegcomplexity.stats.findings.influence import estimate_without_influential
from eegcomplexity.stats.findings.primary_tests import PrimaryTest
from eegcomplexity.stats.findings.ranks import estimate_by_ranks
from eegcomplexity.stats.inference import Unsupported
from eegcomplexity.stats.settings import ADJUSTED_FOR, RANKS, WITHOUT_INFLUENTIAL

# The values of the column `choice`.
NOTHING, TEST, PARTICIPANTS = "nothing", "test", "participants"
CONFOUND, ESTIMATOR, SETTINGS = "confound", "estimator", "settings"


@dataclass(frozen=True)
class OtherCohort:
    """The study's values under another choice. It concerns only the `measures`, if any are named."""

    variant: str
    choice: str
    description: str
    cohort: Cohort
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


def run_checks(
    test: PrimaryTest, cohort: Cohort, confounds: Sequence[str], others: Sequence[OtherCohort]
) -> Iterator[Check]:
    """Try a finding by ranks, without one participant, adjusted for each confound, and in each of the other cohorts."""
    by_ranks = partial(estimate_by_ranks, test.sample.scores(), test.estimate)
    yield _attempt(Check(RANKS, TEST, "by ranks"), by_ranks)
    yield _check_without_influential(test)
    for confound in confounds:
        yield _check_confound(test, cohort, confound)
    for other in others:
        if not other.measures or test.measure in other.measures:
            yield _attempt(Check(other.variant, other.choice, other.description), partial(_estimate_in, other, test))


def _attempt(check: Check, estimate: Callable[[], Estimate]) -> Check:
    try:
        return replace(check, estimate=estimate())
    except Unsupported as reason:
        return replace(check, reason=str(reason))


def _check_without_influential(test: PrimaryTest) -> Check:
    try:
        subject, estimate = estimate_without_influential(test.sample, test.estimate)
    except Unsupported as reason:
        return Check(WITHOUT_INFLUENTIAL, PARTICIPANTS, "without the most influential participant", reason=str(reason))
    return Check(WITHOUT_INFLUENTIAL, PARTICIPANTS, f"without participant {subject}", estimate)


def _check_confound(test: PrimaryTest, cohort: Cohort, confound: str) -> Check:
    check = Check(ADJUSTED_FOR + confound, CONFOUND, f"adjusted for {VARIABLE_TITLES.get(confound, confound)}")
    try:
        sample = gather_sample(cohort, test.measure, test.sample.comparison, [confound])
    except Unsupported as reason:
        return replace(check, reason=str(reason))
    check = _attempt(check, partial(estimate_effect, sample, test.estimate.scale))
    is_undecided = check.estimate is None or check.estimate.difference.low <= 0 <= check.estimate.difference.high
    return replace(check, inseparable=is_undecided and is_entangled(sample))


def _estimate_in(other: OtherCohort, test: PrimaryTest) -> Estimate:
    sample = gather_sample(other.cohort, test.measure, test.sample.comparison)
    # A measure that is made anew may have another scale altogether, so it is judged in its own SD.
    return estimate_effect(sample, test.estimate.scale if other.choice == PARTICIPANTS else None)
