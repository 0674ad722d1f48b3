"""Whether a finding is more than the spectrum: its test again, on the copies and on the excess over them."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.estimates import Estimate, estimate_effect
from eegcomplexity.stats.gathering import gather_measure
from eegcomplexity.stats.inference import Interval, Unsupported
from eegcomplexity.stats.samples import Sample

SPECTRUM, BEYOND_SPECTRUM, UNDETERMINED = "spectrum", "beyond_spectrum", "undetermined"
# A cohort holds a measure again under these prefixes: in the copies, and in the recordings that have a copy's value.
OF_COPIES, OF_ORIGINALS = "copies:", "originals:"
# And its excess over its analysis's own surrogates, if it has any.
OWN_EXCESS = "own excess:"
_MOST = 0.5
_DISAGREEMENTS = {
    SPECTRUM: "But the excess over surrogates of the whole recording shows it, as drift or a regular rhythm would.",
    BEYOND_SPECTRUM: "But the excess over surrogates of the whole recording does not show it.",
}


@dataclass(frozen=True)
class SpectralCheck:
    """The `copies` reproduce a `share` of the effect. `reason` says why there is none, or why it is in doubt."""

    verdict: str = UNDETERMINED
    share: Interval | None = None
    p_excess: float = np.nan
    copies: Sample | None = None
    reason: str = ""


def check_against_copies(sample: Sample, cohort: Cohort, measure: str) -> SpectralCheck:
    """Check a finding in the recordings that have a value, and whose copies have one too."""
    try:
        originals, copies = (_take_values(sample, cohort, prefix + measure) for prefix in (OF_ORIGINALS, OF_COPIES))
    except Unsupported as reason:
        return SpectralCheck(reason=f"in the copies, {reason}")
    with suppress(Unsupported):
        return split_effect(originals, copies, estimate_effect(_take_values(originals, cohort, OWN_EXCESS + measure)))
    return split_effect(originals, copies)


def split_effect(originals: Sample, copies: Sample, own_excess: Estimate | None = None) -> SpectralCheck:
    """Split an effect into what the copies reproduce, and the excess.

    The question stays open if the excess over the analysis's own surrogates gives the opposite answer.
    """
    excesses = replace(originals, values=originals.values - copies.values)
    try:
        whole, reproduced, excess = map(estimate_effect, (originals, copies, excesses))
    except Unsupported as reason:
        return SpectralCheck(reason=str(reason))
    check = SpectralCheck(p_excess=excess.p, copies=copies)
    if not whole.is_significant:
        return replace(check, reason="there is no clear effect to explain")
    share = estimate_share(whole.difference, reproduced.difference, excess.difference)
    verdict = _judge(whole, excess)
    if own_excess and {verdict, _judge(whole, own_excess)} == {SPECTRUM, BEYOND_SPECTRUM}:
        return replace(check, share=share, reason=_DISAGREEMENTS[verdict])
    return replace(check, share=share, verdict=verdict)


def _judge(whole: Estimate, excess: Estimate) -> str:
    unexplained = excess.difference.size / whole.difference.size
    if excess.is_significant and unexplained > 0:
        return BEYOND_SPECTRUM
    return SPECTRUM if unexplained < _MOST else UNDETERMINED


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
    """Put another measure's values in the sample, which keeps its own covariates and model."""
    other = gather_measure(cohort, sample.comparison, measure)
    values = np.where(np.isfinite(sample.values[..., :1]), other.values[..., :1], np.nan)
    return replace(sample, columns=sample.columns[:1], values=values)
