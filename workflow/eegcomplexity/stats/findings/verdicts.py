"""Whether a finding holds, and the caveat that says why."""

from collections.abc import Sequence

from eegcomplexity.stats.findings.checks import CONFOUND, SETTINGS, Check
from eegcomplexity.stats.findings.primary_tests import PrimaryTest
from eegcomplexity.stats.findings.questions import CORRELATE
from eegcomplexity.stats.findings.wording import format_number, with_unit
from eegcomplexity.stats.inference import ALPHA

ROBUST, FRAGILE, CONFOUNDED, NOT_FOUND = "robust", "fragile", "confounded", "not_found"
# In the order of the report.
VERDICTS = (ROBUST, FRAGILE, CONFOUNDED, NOT_FOUND)
_LEAST_LEFT = 0.5


def judge_finding(test: PrimaryTest, checks: Sequence[Check]) -> str:
    if test.p_adjusted >= ALPHA:
        return NOT_FOUND
    failed = [check for check in checks if _undoes(test, check)]
    if any(check.choice == CONFOUND for check in failed):
        return CONFOUNDED
    return FRAGILE if failed else ROBUST


def write_caveat(test: PrimaryTest, checks: Sequence[Check], unit: str) -> str:
    """Name the variants that undo a finding, or what is ruled out, and then the variants that could not be tried."""
    if test.p_adjusted >= ALPHA:
        sentences = _describe_not_found(test, unit)
    else:
        failed = [check for check in checks if _undoes(test, check)]
        failed.sort(key=lambda check: check.choice != CONFOUND)
        sentences = [describe_check(test, check) for check in failed]
    untried = [check for check in checks if check.estimate is None and not check.inseparable]
    return " ".join(sentences + [describe_check(test, check) for check in untried])


def describe_check(test: PrimaryTest, check: Check) -> str:
    """Say what a variant does to a finding. Of an effect that was not found, no proportion is worth giving."""
    opening = f"{check.description[:1].upper()}{check.description[1:]} ({check.variant})"
    if check.choice == SETTINGS:
        opening = f"In the variant '{check.variant}'"
    if check.inseparable:
        return f"{opening}, no effect can be told apart from the confound's."
    if check.estimate is None:
        return f"{opening}, it could not be tried: {check.reason}."
    if test.p_adjusted >= ALPHA:
        return ""
    left = check.estimate.effect.size / test.estimate.effect.size
    in_whom = f" in {check.estimate.n} participants" if check.estimate.n != test.estimate.n else ""
    if left < 0:
        return f"{opening}, the effect is reversed{in_whom}, at {-left:.0%} of its size."
    if left > 1:
        return f"{opening}, the effect is {left:.0%} of its size{in_whom}."
    # Rounded down, so that just under half does not read as 50%.
    return f"{opening}, {int(100 * left + 1e-9)}% of the effect is left{in_whom}."


def _undoes(test: PrimaryTest, check: Check) -> bool:
    if check.estimate is None or check.inseparable:
        return check.inseparable
    return check.estimate.effect.size / test.estimate.effect.size < _LEAST_LEFT


def _describe_not_found(test: PrimaryTest, unit: str) -> list[str]:
    effect, difference, comparison = test.estimate.effect, test.estimate.difference, test.sample.comparison
    in_sd = max(-effect.low, effect.high)
    largest = max(-difference.low, difference.high)
    in_unit = with_unit(format_number(largest, precision=largest), unit)
    if comparison.kind == CORRELATE:
        size = f"a slope of more than {in_sd:.2f} SD per SD ({in_unit} per unit of {comparison.column})"
    else:
        size = f"a difference of more than {in_sd:.2f} SD ({in_unit})"
    sentences = [f"The 95% confidence interval rules out {size} in either direction."]
    if test.estimate.p < ALPHA:
        sentences.append(f"p was below {ALPHA} ({test.estimate.p:.2g}) before Holm's correction.")
    return sentences
