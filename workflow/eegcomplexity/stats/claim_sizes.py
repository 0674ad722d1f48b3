"""Comparing the size of an effect with the published one, when both are uncertain."""

from dataclasses import astuple, dataclass

import numpy as np

from eegcomplexity.stats.claim_names import match_names
from eegcomplexity.stats.claim_tests import Finding
from eegcomplexity.stats.inference import Z_95, Interval
from eegcomplexity.stats.settings import Claim, PublishedSize

SMALLER, COMPATIBLE, LARGER = "smaller", "compatible", "larger"


@dataclass(frozen=True)
class SizeComparison:
    """`expected` is what the `published` size implies for this cohort. `result` says how the cohort's compares."""

    published: PublishedSize
    expected: Interval
    result: str

    @property
    def text(self) -> str:
        scale, expected = self.published.scale, self.expected
        relation = f"{self.result} with" if self.result == COMPATIBLE else f"{self.result} than"
        text = f"{relation} the published {scale} = {self.published.size:g}"
        if self.published.sd is not None:
            text += f", which implies {scale} = {expected.size:.2f} over this cohort's spread"
        if expected.low == expected.high:
            text += ", taken as exact"
        return text


def compare_sizes(claim: Claim, finding: Finding) -> SizeComparison | None:
    """Compare a finding with the first of the claim's published sizes that is for its conditions, if there is one."""
    for published in claim.published_sizes or []:
        is_for_any = published.conditions is None
        if is_for_any or set(match_names(published.conditions or [], finding.conditions)) == set(finding.conditions):
            expected = _published_estimate(published)
            if published.sd is not None:
                expected = Interval(*(rescale_r(r, finding.sd / published.sd) for r in astuple(expected)))
            excess = subtract(_observed_estimate(finding, published.scale), expected)
            result = COMPATIBLE
            if excess.low > 0 or excess.high < 0:
                result = LARGER if claim.sign * excess.size > 0 else SMALLER
            return SizeComparison(published, expected, result)
    return None


def subtract(first: Interval, second: Interval) -> Interval:
    """Give the difference of two independent estimates, with the confidence interval of Zou (2007)."""
    size = first.size - second.size
    below = np.hypot(first.size - first.low, second.high - second.size)
    above = np.hypot(first.high - first.size, second.size - second.low)
    return Interval(size, size - below, size + above)


def rescale_r(r: float, sd_ratio: float) -> float:
    """Give the r that the same line and scatter have where the correlate's SD is `sd_ratio` times as large."""
    return float(r * sd_ratio / np.sqrt(1 - r**2 + (r * sd_ratio) ** 2))


def _published_estimate(published: PublishedSize) -> Interval:
    """Take the paper's confidence interval, or else the large-sample one for its n. With neither it has no width."""
    size, n = published.size, published.n
    if n is None:
        return Interval(size, *(published.interval or (size, size)))
    if published.scale == "r":
        z, margin = np.arctanh(size), Z_95 / np.sqrt(n - 3)
        return Interval(size, np.tanh(z - margin), np.tanh(z + margin))
    # For d, n is taken as two equal groups.
    variance_at_zero = 4 / n if published.scale == "d" else 1 / n
    margin = Z_95 * np.sqrt(variance_at_zero + size**2 / (2 * n))
    return Interval(size, size - margin, size + margin)


def _observed_estimate(finding: Finding, scale: str) -> Interval:
    if scale in ("slope", "difference"):
        return finding.difference
    if scale == "d" and finding.covariates:
        # A published d is in SD within the groups, and not in the smaller SD that covariates leave.
        return Interval(*(value / finding.sd for value in astuple(finding.difference)))
    return finding.effect
