"""Ordinal patterns, curves, bounds and timescales, against ordpy, statsmodels and known cases."""

import math

import numpy as np
import ordpy
import pytest
from scipy.signal import butter, sosfiltfilt
from statsmodels.tsa.adfvalues import mackinnonp
from statsmodels.tsa.stattools import adfuller

from eegcomplexity import DataError, renyi_curve
from eegcomplexity.analyses.renyi.curve_tables import ORDERS, PLANE_ORDERS
from eegcomplexity.analyses.renyi.curves import curve_of_probabilities, pattern_counts, shannon_point
from eegcomplexity.analyses.renyi.systems import LOWEST_BOUNDED_ORDER, complexity_bounds, reference_systems
from eegcomplexity.analyses.renyi.timescales import adf_p_value, adf_statistic, peak_spacing
from eegcomplexity.core.segments import as_segments


@pytest.mark.parametrize(("dimension", "delay"), [(3, 1), (4, 7), (5, 2), (6, 1), (7, 1)])
def test_curves_agree_with_ordpy(eeg_channel, dimension, delay):
    x = eeg_channel[:30_000]
    ours = renyi_curve(x, ORDERS, dimension, delay)
    theirs = ordpy.renyi_complexity_entropy(x, ORDERS, dx=dimension, taux=delay)
    np.testing.assert_allclose(np.column_stack([ours.entropy, ours.complexity]), theirs, atol=1e-9, rtol=0)


def test_ties_are_ordered_as_ordpy_orders_them(coarse_eeg_channel):
    x = coarse_eeg_channel
    assert np.mean(np.diff(x) == 0) > 0.05
    ours, theirs = renyi_curve(x, [0.5, 2], 5), ordpy.renyi_complexity_entropy(x, [0.5, 2], dx=5)
    np.testing.assert_allclose(np.column_stack([ours.entropy, ours.complexity]), theirs, atol=1e-9, rtol=0)


def test_curves_are_continuous_through_1():
    x = np.random.default_rng(0).standard_normal(9000).cumsum()
    curve = renyi_curve(x, 1 + np.array([0, -1e-15, 2e-16, 1e-12, -1e-10]), 5)
    entropy, complexity = ordpy.complexity_entropy(x, dx=5)
    np.testing.assert_allclose(curve.entropy, entropy, atol=1e-10)
    np.testing.assert_allclose(curve.complexity, complexity, atol=1e-10)
    counts = pattern_counts(x, as_segments([0, len(x)]), [5], 1)[5]
    assert shannon_point(counts) == pytest.approx((entropy, complexity), abs=1e-12)


@pytest.mark.parametrize(
    ("x", "cause"),
    [([1.0, np.nan] * 4000, "NaN"), (np.ones(8000), "flat"), (np.arange(3604.0), "too short"), (np.eye(99), "one-dim")],
)
def test_bad_signals_are_refused_by_name(x, cause):
    with pytest.raises(DataError, match=cause):
        renyi_curve(x, 1)


@pytest.mark.parametrize("seed", range(5))
def test_no_pattern_reaches_across_a_mask(seed):
    rng = np.random.default_rng(seed)
    x, segments = rng.standard_normal(9000), as_segments(np.sort(rng.choice(30, 6, replace=False)) * 300)
    apart = sum(pattern_counts(x[a:b], as_segments([0, b - a]), [4], 3)[4] for a, b in segments)
    np.testing.assert_array_equal(pattern_counts(x, segments, [4], 3)[4], apart)
    assert apart.sum() == np.diff(segments).sum() - 3 * 9


@pytest.mark.parametrize("seed", range(20))
def test_shorter_patterns_follow_from_the_longest(seed):
    """With ties, and with segments that hold a window of some dimensions only."""
    rng = np.random.default_rng(seed)
    x, delay = rng.integers(9, size=600).astype(float), rng.integers(1, 12)
    segments = as_segments(np.sort(rng.choice(601, 16, replace=False)))
    for dimension, counts in pattern_counts(x, segments, [5, 3, 7], delay).items():
        np.testing.assert_array_equal(counts, pattern_counts(x, segments, [dimension], delay)[dimension])
        assert counts.sum() == np.maximum(np.diff(segments) - (dimension - 1) * delay, 0).sum()


def outside_by(dimension, q):
    """How far random distributions, many of them nearly extreme, lie outside the envelope."""
    rng = np.random.default_rng(dimension)
    n = math.factorial(dimension)
    entropy = np.linspace(0, 1, 20_001)
    bounds = complexity_bounds(dimension, q, entropy)
    worst = np.zeros(len(q))
    for _ in range(600):
        repeats = np.diff([0, *np.unique(np.exp(rng.uniform(0, np.log(n), rng.integers(1, 5))).astype(int)), n])
        weights = np.exp(rng.normal(size=len(repeats)) * rng.choice([0.3, 2, 8]))
        weights[-1] *= rng.random() < 0.7
        curve = curve_of_probabilities(weights / (weights @ repeats), repeats, q)
        for i, (h, c) in enumerate(zip(curve.entropy, curve.complexity, strict=True)):
            low, high = (np.interp(h, entropy, side[i]) for side in bounds)
            worst[i] = max(worst[i], low - c, c - high)
    return worst


@pytest.mark.parametrize("dimension", range(3, 8))
def test_random_distributions_lie_between_the_bounds(dimension):
    orders = np.array([q for q in PLANE_ORDERS if q >= LOWEST_BOUNDED_ORDER])
    assert outside_by(dimension, orders).max() < 5e-4


def test_below_the_lowest_order_they_are_no_bounds():
    assert outside_by(6, np.array([0.5]))[0] > 5e-3


def test_shannon_bounds_are_ordpys():
    bounds = ordpy.minimum_complexity_entropy(dx=4), ordpy.maximum_complexity_entropy(dx=4, m=20)
    for side, theirs in enumerate(bounds):
        np.testing.assert_allclose(complexity_bounds(4, np.ones(1), theirs[:, 0])[side][0], theirs[:, 1], atol=5e-4)


def test_reference_systems_lie_where_they_are_known_to():
    series = reference_systems(10_000, 0)
    # The logistic map never falls twice running, so one of the six patterns is forbidden.
    assert np.count_nonzero(pattern_counts(series["logistic", 4], as_segments([0, 10_000]), [3], 1)[3]) == 5
    assert renyi_curve(series["white_noise", 0], 1).entropy[0] > 0.99
    noise = [renyi_curve(x, 1).entropy[0] for (name, _), x in series.items() if name == "power_law_noise"]
    assert (np.diff(noise[:-1]) < 0).all()


def test_adf_p_is_statsmodels():
    for statistic in [-18.83, -1.61, 2.74, *np.linspace(-20, 4, 97)]:
        assert adf_p_value(statistic) == pytest.approx(mackinnonp(statistic), rel=1e-9, abs=0)


def test_adf_is_statsmodels(eeg_channel):
    for x in (eeg_channel[:5000], np.random.default_rng(0).standard_normal(3000).cumsum()):
        assert adf_statistic(x) == pytest.approx(adfuller(x, autolag=None, result_object=False)[0], rel=1e-6)


@pytest.mark.parametrize("noise_sd", [1e-1, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7])
@pytest.mark.parametrize("kind", ["low-passed", "sines", "drifting"])
def test_adf_stays_accurate_on_predictable_signals(kind, noise_sd):
    """The noise takes the normal equations from well conditioned to singular."""
    rng, t = np.random.default_rng(0), np.arange(6000)
    x = {
        "low-passed": sosfiltfilt(butter(8, 0.08, output="sos"), 4 * rng.standard_normal(len(t))),
        "sines": np.sin(0.06 * t) + np.sin(0.31 * t),
        "drifting": np.sin(0.06 * t) + t / 500,
    }[kind] + noise_sd * rng.standard_normal(len(t))
    assert adf_statistic(x) == pytest.approx(adfuller(x, autolag=None, result_object=False)[0], rel=1e-6)


def test_orders_in_the_thousands_do_not_overflow():
    """H_q tends to -ln(max p) / ln N."""
    curve = curve_of_probabilities(np.array([0.9, 0.02]), np.array([1, 5]), np.array([2.0, 1e5]))
    np.testing.assert_allclose(curve.entropy, -np.log([0.812, 0.9]) / np.log(6), rtol=1e-4)


def test_the_characteristic_delay_of_a_sine_is_its_period():
    assert peak_spacing(np.sin(2 * np.pi * np.arange(5000) / 17.5)) == pytest.approx(17.5, rel=0.01)
