"""The size of a replication, and effects pooled over cohorts."""

import numpy as np
import pytest
from scipy import stats

from eegcomplexity.stats.inference import Z_95, Interval
from eegcomplexity.stats.replication import (
    TestedEffect,
    count_to_replicate,
    judge_replication,
    pool_effects,
    take_cautiously,
)

from ...calibration.pooling import simulate_pools
from .studies import judge, only, plant, recordings


def effect(size, error):
    return TestedEffect(Interval(size, size - Z_95 * error, size + Z_95 * error), 2 * stats.norm.sf(abs(size) / error))


# Cohen (1992, Table 2) has 64 and 26 in each group, and 85 for r = 0.3 by Fisher's z. G*Power has 34 pairs, and 82.
@pytest.mark.parametrize(
    ("size", "name", "n"),
    [(0.5, "cohens_d", 128), (-0.8, "cohens_d", 52), (0.5, "cohens_dz", 34), (0.3, "standardised_slope", 83)],
)
def test_the_size_of_a_replication_is_the_published_one(size, name, n):
    assert count_to_replicate(size, name) == pytest.approx(n, abs=name == "standardised_slope")


def test_an_effect_that_may_be_none_has_no_size_and_a_huge_one_has_the_least():
    assert np.isnan(count_to_replicate(take_cautiously(effect(0.2, 0.3).effect), "cohens_d"))
    assert count_to_replicate(40, "cohens_d") == 4


def test_a_finding_is_planned_for_less_than_its_own_effect():
    finding = only(judge(plant(recordings(), -1.2, "group == 'patient'"))["findings"], term="group")
    assert finding.effect < finding.cautious_effect < finding.effect_high
    assert finding.n_to_replicate > count_to_replicate(finding.effect, "cohens_d")


def test_pooling_gives_the_published_figures_of_the_bcg_trials():
    """Colditz et al. 1994, with the Paule-Mandel results that the R package metafor gives for them."""
    trials = [(4, 119, 11, 128), (6, 300, 29, 274), (3, 228, 11, 209), (62, 13536, 248, 12619), (33, 5036, 47, 5761)]
    trials += [(180, 1361, 372, 1079), (8, 2537, 10, 619), (505, 87886, 499, 87892), (29, 7470, 45, 7232)]
    trials += [(17, 1699, 65, 1600), (186, 50448, 141, 27197), (5, 2493, 3, 2338), (27, 16886, 29, 17825)]
    a, b, c, d = np.array(trials, float).T
    sizes, errors = np.log(a / (a + b) / (c / (c + d))), np.sqrt(1 / a - 1 / (a + b) + 1 / c - 1 / (c + d))
    pooled = pool_effects(list(map(effect, sizes, errors)))
    assert (pooled.common.effect.size, pooled.random.effect.size) == pytest.approx((-0.4303, -0.7150), abs=1e-4)
    assert (pooled.tau**2, pooled.i2) == pytest.approx((0.3181, 0.9212), abs=1e-4)
    assert pooled.random.effect.high == pytest.approx(-0.7150 + stats.t.isf(0.025, 12) * 0.1809, abs=1e-3)


def test_equal_effects_have_no_heterogeneity():
    pooled = pool_effects([effect(0.5, 0.2)] * 2)
    assert (pooled.random.effect.size, pooled.i2, pooled.tau) == (0.5, 0, 0)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("later", "verdict"),
    [
        ([(0.8, 0.3)], "replicated"),
        ([(0.5, 0.3), (0.5, 0.3)], "replicated"),
        ([(0.5, 0.3)], "inconclusive"),
        ([(1.5, 0.1), (-0.3, 0.1)], "inconclusive"),
        ([(0.0, 0.15)], "not_replicated"),
        ([(-0.8, 0.4)], "not_replicated"),
    ],
)
def test_the_verdict_is_the_later_cohorts_alone(later, verdict, sign):
    discovery = effect(sign * 1.0, 0.25).effect
    assert judge_replication(discovery, [effect(sign * size, error) for size, error in later])[0] == verdict


def test_the_interval_covers_and_a_chosen_null_discovery_seldom_replicates():
    null, true = simulate_pools(3, 0, 0.2, selected=True, n_pools=300), simulate_pools(3, 0.8, 0.2, n_pools=300)
    assert null["replicated"] <= 0.05
    assert true["covered"] >= 0.93
    assert true["replicated"] > 0.7
