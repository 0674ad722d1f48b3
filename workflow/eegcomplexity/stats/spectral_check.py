"""Whether a finding is more than the spectrum: its test again, on the copies and on the excess over them."""

from dataclasses import dataclass, replace

import numpy as np

from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.estimates import estimate_effect
from eegcomplexity.stats.gathering import gather_measure
from eegcomplexity.stats.inference import Interval, Unsupported
from eegcomplexity.stats.samples import Sample

SPECTRUM, BEYOND_SPECTRUM, UNDETERMINED = "spectrum", "beyond_spectrum", "undetermined"
# A cohort holds a measure again under these prefixes: in the copies, and in the recordings that have a copy's value.
OF_COPIES, OF_ORIGINALS = "copies:", "originals:"
_MOST = 0.5


@dataclass(frozen=True)
class SpectralCheck:
    """`share` is the proportion of the effect that the `copies` reproduce. If it has none, `reason` says why."""

    verdict: str = UNDETERMINED
    share: Interval | None = None
    p_excess: float = np.nan
    copies: Sample | None = None
    reason: str = ""


def check_against_copies(sample: Sample, cohort: Cohort, measure: str) -> SpectralCheck:
    """Check a finding in the recordings that have a value, and whose copies have one too."""
    try:
        return split_effect(*(_take_values(sample, cohort, prefix + measure) for prefix in (OF_ORIGINALS, OF_COPIES)))
    except Unsupported as reason:
        return SpectralCheck(reason=f"in the copies, {reason}")


def split_effect(originals: Sample, copies: Sample) -> SpectralCheck:
    """Split an effect into what the copies reproduce, and the excess."""
    excesses = replace(originals, values=originals.values - copies.values)
    try:
        whole, reproduced, excess = map(estimate_effect, (originals, copies, excesses))
    except Unsupported as reason:
        return SpectralCheck(reason=str(reason))
    check = SpectralCheck(p_excess=excess.p, copies=copies)
    if not whole.is_significant:
        return replace(check, reason="there is no clear effect to explain")
    share = estimate_share(whole.difference, reproduced.difference, excess.difference)
    verdict = SPECTRUM if share.size > _MOST else UNDETERMINED
    if excess.is_significant and share.size < 1:
        verdict = BEYOND_SPECTRUM
    return replace(check, verdict=verdict, share=share)


def estimate_share(whole: Interval, part: Interval, rest: Interval) -> Interval:
    """Divide `part` by `whole`, with Fieller's (1954) interval: each s at which part - s whole could be 0.

    The three intervals' widths tell how the estimates' errors go together, whichever test gave them.
    """
    of_whole, of_part, of_rest = (((each.high - each.low) / 2) ** 2 for each in (whole, part, rest))
    shared = (of_whole + of_part - of_rest) / 2
    quadratic, linear = whole.size**2 - of_whole, whole.size * part.size - shared
    root = np.sqrt(max(0, linear**2 - quadratic * (part.size**2 - of_part)))
    return Interval(part.size / whole.size, (linear - root) / quadratic, (linear + root) / quadratic)


def _take_values(sample: Sample, cohort: Cohort, measure: str) -> Sample:
    """Put another measure's pooled values in the sample, which keeps its own covariates and model."""
    other = gather_measure(cohort, sample.comparison, measure)
    values = np.where(np.isfinite(sample.values[..., :1]), other.values[..., :1], np.nan)
    return replace(sample, columns=sample.columns[:1], values=values)
