"""An effect in further cohorts: how many participants it needs, whether it holds there, and its size over them all."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects
from statsmodels.stats.power import TTestIndPower, TTestPower

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats.claims import CONTRADICTED, INCONCLUSIVE, SMALLER, SUPPORTED, compare_sizes, judge_direction
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, Z_95, Interval

REPLICATED, NOT_REPLICATED = "replicated", "not_replicated"
_VERDICTS = {SUPPORTED: REPLICATED, CONTRADICTED: NOT_REPLICATED, INCONCLUSIVE: INCONCLUSIVE}
_POWER = 0.8
# The true effect is at least the cautious one with this confidence (Perugini, Gallucci and Costantini 2014).
_SAFEGUARD = 0.8
_MOST_PARTICIPANTS = 100_000


@dataclass(frozen=True)
class TestedEffect:
    """A standardised effect, with its two-sided p."""

    __test__ = False

    effect: Interval
    p: float


@dataclass(frozen=True)
class Pooled:
    """`tau` is the SD of the cohorts' true effects, and `i2` its proportion of the estimates' variance."""

    random: TestedEffect
    common: TestedEffect
    tau: float = np.nan
    i2: float = np.nan


def take_cautiously(effect: Interval) -> float:
    """Move an effect to the nearer end of its 60% confidence interval, since one that was noticed is overestimated."""
    margin = stats.norm.ppf(_SAFEGUARD) * _standard_error(effect)
    return float(effect.size - np.clip(effect.size, -margin, margin))


def count_to_replicate(size: float, effect_name: str) -> float:
    """Count the participants with whom an effect is found in 80% of studies. Groups are equal, and counted together."""
    size = abs(size)
    if effect_name == "standardised_slope":
        r = min(size, 0.99)
        size = r / np.sqrt(1 - r**2)
    test, n_groups = (TTestIndPower(), 2) if effect_name == "cohens_d" else (TTestPower(), 1)
    # A slope's test has one degree of freedom fewer.
    n_more = int(effect_name == "standardised_slope")
    counts = range(FEWEST_PARTICIPANTS // n_groups, _MOST_PARTICIPANTS)
    enough = bisect_left(counts, _POWER, key=lambda n: test.power(size, n, ALPHA / 2, alternative="larger"))
    return n_groups * counts[enough] + n_more if enough < len(counts) else np.nan


def pool_effects(cohorts: Sequence[TestedEffect]) -> Pooled:
    """Combine the cohorts by random effects, with the heterogeneity of Paule and Mandel (1982).

    A few cohorts say little of the heterogeneity, so the interval is from Student's t. With this estimator, that is
    the modified Hartung-Knapp interval (Röver, Knapp and Friede 2015).
    """
    if len(cohorts) == 1:
        return Pooled(cohorts[0], cohorts[0])
    sizes = np.array([cohort.effect.size for cohort in cohorts])
    variances: Floats = np.array([_standard_error(cohort.effect) for cohort in cohorts]) ** 2
    # Equal effects leave nothing to divide by.
    with np.errstate(divide="ignore", invalid="ignore"):
        combined = combine_effects(sizes, variances, method_re="iterated")
    return Pooled(
        random=_test(combined.mean_effect_re, combined.sd_eff_w_re, df=len(cohorts) - 1),
        common=_test(combined.mean_effect_fe, combined.sd_eff_w_fe),
        tau=float(np.sqrt(combined.tau2)),
        i2=max(0.0, float(combined.i2)),
    )


def judge_replication(discovery: Interval, later: Sequence[TestedEffect]) -> tuple[str, TestedEffect]:
    """Judge the discovery as a claim that the later cohorts test, and return their joint effect too.

    They are combined by random effects, but tested by z: by t, two of them could hardly ever replicate anything.
    """
    joint = later[0]
    if len(later) > 1:
        effect = pool_effects(later).random.effect
        joint = _test(effect.size, (effect.high - effect.size) / stats.t.isf(ALPHA / 2, len(later) - 1))
    sign = 1 if discovery.size >= 0 else -1
    is_smaller = compare_sizes(joint.effect, discovery, sign) == SMALLER
    return _VERDICTS[judge_direction([(joint.effect.size, joint.p)], sign, is_smaller)], joint


def _standard_error(effect: Interval) -> float:
    return (effect.high - effect.low) / (2 * Z_95)


def _test(size: float, error: float, df: float = np.inf) -> TestedEffect:
    margin = stats.t.isf(ALPHA / 2, df) * error
    return TestedEffect(Interval(size, size - margin, size + margin), 2 * stats.t.sf(abs(size) / error, df))
