"""python -m tests.calibration.pooling: the pooled interval and verdict, in simulated cohorts of 12-40 a group."""

from itertools import product

import numpy as np
from scipy import stats

from eegcomplexity.stats.effects import cohens_dz
from eegcomplexity.stats.inference import Interval
from eegcomplexity.stats.replication import TestedEffect, judge_replication, pool_effects


def simulate_cohorts(rng, size, tau, count):
    """Draw each cohort's t, and give its d with the noncentral interval, as a finding has it."""
    n = rng.integers(12, 41, count)
    t = stats.nct.rvs(2 * n - 2, rng.normal(size, tau, count) * np.sqrt(n / 2), random_state=rng)
    dz, scale = cohens_dz(t, 2 * n - 1), np.sqrt((2 * n - 1) * 2 / n)
    numbers = zip(dz.size * scale, dz.low * scale, dz.high * scale, 2 * stats.t.sf(abs(t), 2 * n - 2), strict=True)
    return [TestedEffect(Interval(d, low, high), p) for d, low, high, p in numbers]


def simulate_pools(n_cohorts, size, tau, selected=False, n_pools=2000):
    """`tau` is the SD of the true effects. A `selected` discovery was significant."""
    rng, first = np.random.default_rng(n_cohorts), []
    while len(first) < n_pools:
        first += [cohort for cohort in simulate_cohorts(rng, size, tau, n_pools) if cohort.p < 0.05 or not selected]
    others, counts = iter(simulate_cohorts(rng, size, tau, n_pools * (n_cohorts - 1))), np.zeros(2)
    for discovery in first[:n_pools]:
        later = [next(others) for _ in range(n_cohorts - 1)]
        pooled = pool_effects([discovery, *later]).random.effect
        counts += pooled.low <= size <= pooled.high, judge_replication(discovery.effect, later)[0] == "replicated"
    return dict(zip(["covered", "replicated"], counts / n_pools, strict=True))


if __name__ == "__main__":
    for (size, selected), tau, n_cohorts in product([(0, False), (0, True), (0.6, False)], [0, 0.2, 0.5], [2, 3, 6]):
        rates = simulate_pools(n_cohorts, size, tau, selected)
        print(f"{size=} {selected=} {tau=} {n_cohorts=}", *(f"{name} {rate:.1%}" for name, rate in rates.items()))
