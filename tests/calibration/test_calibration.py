"""The quick part of the calibration. It has few repeats, so a rate fails only if it is surely beyond its limit."""

import numpy as np
import pytest
from scipy import stats

from eegcomplexity.stats.kinds import AS_PUBLISHED, KINDS

from . import recordings, verdicts
from .checks import LEAST_COVERAGE, MOST_FALSE_POSITIVES, all_checks
from .simulation import LAYOUTS

CHECKS = [check for check in all_checks() if check.test not in KINDS or KINDS[check.test].role != AS_PUBLISHED]


def assert_rate_may_be_at_most(flags, limit, what):
    chance = stats.binom.sf(flags.sum() - 1, len(flags), limit)
    assert chance > 0.01, f"{what}: {flags.sum()} of {len(flags)}"


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.name)
@pytest.mark.slow
def test_errors_stay_within_their_limits(check):
    measured = 0
    for layout in LAYOUTS:
        if layout.name not in check.quick_layouts or not (trials := check.measure(layout, check.quick_repeats)):
            continue
        if trials.false_positives is not None:
            assert_rate_may_be_at_most(trials.false_positives, MOST_FALSE_POSITIVES, f"{layout.name}, false positives")
            measured += len(trials.false_positives)
        for interval, holds_truth in trials.covers.items():
            assert_rate_may_be_at_most(~holds_truth, 1 - LEAST_COVERAGE, f"{layout.name}, misses of {interval}")
            measured += len(holds_truth)
    assert measured >= check.quick_repeats


@pytest.mark.parametrize("name", ["one gentle low-pass", "the same coarse steps", "30 v 25 Hz, order 2", "line noise"])
@pytest.mark.slow
def test_verdicts_tell_the_eeg_from_the_equipment(name):
    is_true = name in recordings.TRUE_EFFECTS
    kinds = (recordings.TRUE_EFFECTS | recordings.FALSE_EFFECTS)[name]
    verdicts, _ = recordings.judge_cohorts(kinds, n_cohorts=4, pool_size=24)
    assert [verdict == "robust" for verdict in verdicts] == [is_true] * 4


def test_every_test_that_is_not_as_published_is_calibrated():
    uncalibrated = {name for name, kind in KINDS.items() if kind.role != AS_PUBLISHED} - {c.test for c in CHECKS}
    assert uncalibrated == set()


@pytest.mark.parametrize("title", verdicts.TRUE | verdicts.FALSE)
@pytest.mark.slow
def test_true_effects_are_robust_and_false_ones_are_not(title):
    robust = np.concatenate(list(verdicts.find_robust(title, n_designs=3).values()))
    assert len(robust) >= 20
    if title in verdicts.TRUE:
        assert_rate_may_be_at_most(~robust, 1 - verdicts.LEAST_TRUE, "dismissed")
    else:
        assert_rate_may_be_at_most(robust, verdicts.MOST_FALSE, "endorsed")
