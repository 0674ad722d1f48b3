"""Choosing a cohort's common pass band, sampling rate and length, and judging whether a recording can meet them."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.names import MISSING
from eegcomplexity.core.segments import lengths
from eegcomplexity.preprocessing.cohort import SignalHeader
from eegcomplexity.preprocessing.harmonise.settings import STOP_BAND_RATIO, HarmoniseSettings

# A filter still shapes the signal well inside its edge, so the common low-pass stays this far below it.
_LOWPASS_PROPORTION = 0.75
# A lower edge from here up was checked against the spectrum, and lies where the roll-off has ended. One below is a
# nominal cut-off, which needs an octave's margin.
_MEASURED_EDGES_FROM_HZ = 1.0

# With so few values to choose from, one more recording seldom changes the others' results.
_HIGHPASS_STEP_HZ = 0.5
_LOWPASSES_HZ = (4, 6, 8, 10, 12, 15, 18, 20, 22, 24, 27, 30, 33, 36, 40, 45, 60, 75, 90, 120, 150, 180, 240, 360)
_DURATIONS_S = (1, 2, 3, 4, *range(5, 60, 5), *range(60, 120, 10), *range(120, 300, 30), *range(300, 600, 60))
_LONG_DURATION_STEP_S = 300

# A recording is odd if it has less than this proportion of what all the ordinary ones have.
_ODD_PROPORTION = 2 / 3
# Of two recordings that differ, neither is the odd one.
_SMALLEST_COHORT = 3
# Edges beyond these leave the default spectral range, 1-45 Hz, whole, so they make no recording odd.
_AMPLE_LOW_HZ, _AMPLE_HIGH_HZ = 0.5, 60.0


@dataclass(frozen=True)
class Target:
    """What every recording is brought to. None is not harmonised. A stated band may reach a recording's edges."""

    band_hz: list[float] | None = None
    sfreq: float | None = None
    seconds: float | None = None
    band_is_stated: bool = False


@dataclass(frozen=True)
class Extent:
    """The pass band, sampling rate and clean length of one filtered recording."""

    low_hz: float
    high_hz: float
    sfreq: float
    clean_s: float
    notches_hz: list[list[float]]
    cutoff_hz: float | None = None

    @property
    def highest_lowpass_hz(self) -> float:
        """The margin counts from the cut-off: a band that ends before it is already clear of the roll-off."""
        return min(self.high_hz, _LOWPASS_PROPORTION * (self.cutoff_hz or self.high_hz))


def measure_extent(header: SignalHeader) -> Extent:
    """Measure a recording's extent. Its clean length is the mean over channels, as `seconds_used` is in quality.tsv."""
    masks = header.read_masks()
    n_clean = sum(int(lengths(masks.clean(name)).sum()) for name in header.names)
    low_hz, high_hz = header.band_hz
    clean_s = n_clean / len(header.names) / header.sfreq
    return Extent(low_hz, high_hz, header.sfreq, clean_s, header.notches_hz, header.cutoff_hz)


def choose_target(
    extents: Mapping[str, Extent], subgroups: Sequence[Collection[str]], settings: HarmoniseSettings
) -> Target:
    """Choose what the user has not stated, so that all recordings but the odd ones can meet it."""
    stated = settings.harmonise_to
    stated_target = Target(stated.band_hz, stated.sfreq, stated.seconds, band_is_stated=True)
    shortfalls = {name: find_shortfall(extent, stated_target) for name, extent in extents.items()}
    if all(shortfalls.values()):
        reasons = [f"{name}: {shortfall}" for name, shortfall in shortfalls.items()]
        raise StudyError(f"No recording can give what harmonise_to states. {listing(reasons, 3)}.")
    able = {name: extent for name, extent in extents.items() if not shortfalls[name]}
    odd = _find_odd_recordings(able, subgroups, settings)
    ordinary = {name: extent for name, extent in able.items() if name not in odd}

    band_hz = sfreq = seconds = None
    if "band" in settings.harmonise:
        band_hz = stated.band_hz or _choose_band_hz(ordinary, stated.sfreq or math.inf)
        sfreq = stated.sfreq or _choose_sfreq(ordinary.values())
    if "duration" in settings.harmonise:
        seconds = stated.seconds or _choose_seconds(ordinary)
    return Target(band_hz, sfreq, seconds, band_is_stated=bool(stated.band_hz))


def find_shortfall(extent: Extent, target: Target) -> str:
    """Say why a recording cannot meet the target. The text is empty if it can."""
    if target.band_hz:
        low_hz, high_hz = target.band_hz
        if extent.sfreq < 2 * STOP_BAND_RATIO * high_hz:
            return f"its sampling rate, {extent.sfreq:g} Hz, is too low for the common band, {low_hz:g}-{high_hz:g} Hz"
        needs_margin = not target.band_is_stated
        lowpass = f"the low-pass at {high_hz:g} Hz needs signal up to"
        cutoff_hz = extent.cutoff_hz or extent.high_hz
        if needs_margin and high_hz > _LOWPASS_PROPORTION * cutoff_hz:
            return f"{lowpass} {high_hz / _LOWPASS_PROPORTION:.4g} Hz, and this recording ends at {cutoff_hz:g} Hz"
        if high_hz > extent.high_hz:
            return f"{lowpass} {high_hz:g} Hz, and this recording ends at {extent.high_hz:g} Hz"
        needed_hz = low_hz / 2 if needs_margin and low_hz < _MEASURED_EDGES_FROM_HZ else low_hz
        if extent.low_hz > needed_hz:
            highpass = f"the high-pass at {low_hz:g} Hz needs signal down to"
            return f"{highpass} {needed_hz:g} Hz, and this recording starts at {extent.low_hz:g} Hz"
    if target.seconds and extent.clean_s < target.seconds:
        return f"its {extent.clean_s:.5g} s of clean signal fall short of the common {target.seconds:g} s"
    return ""


def is_well_inside(band_hz: list[float], extent: Extent) -> bool:
    """Tell whether a band is far enough inside a recording's own for its filters not to show."""
    return lowest_highpass_hz(extent.low_hz) <= band_hz[0] and band_hz[1] <= extent.highest_lowpass_hz


def list_subgroups(
    identities: Mapping[str, Mapping[str, str]], participants: pd.DataFrame, group_columns: Sequence[str]
) -> list[list[str]]:
    """Name the recordings of each condition, each session, and each level of a grouping column."""
    recordings = pd.DataFrame(list(identities.values()))
    recordings = recordings.merge(participants, how="left", on=["subject", "session"], suffixes=("", "_participant"))
    recordings.index = pd.Index(list(identities))
    groupings = [recordings.groupby(column) for column in ("condition", "session", *group_columns)]
    return [list(rows.index) for grouping in groupings for level, rows in grouping if level != MISSING]


def lowest_highpass_hz(edge_hz: float) -> float:
    """Compute the lowest common high-pass behind which a recording's own no longer shows."""
    return max(edge_hz, min(2 * edge_hz, _MEASURED_EDGES_FROM_HZ))


def _choose_band_hz(extents: Mapping[str, Extent], stated_sfreq: float) -> list[float]:
    highest_start = max(extents, key=lambda name: extents[name].low_hz)
    lowest_end = min(extents, key=lambda name: extents[name].highest_lowpass_hz)
    lower_edge_hz = extents[highest_start].low_hz
    upper_edge_hz = min(stated_sfreq / 2, _find_unshared_notch_hz(extents.values()))

    n_steps = max(1, math.ceil(lowest_highpass_hz(lower_edge_hz) / _HIGHPASS_STEP_HZ))
    low_hz = n_steps * _HIGHPASS_STEP_HZ
    highest_lowpass_hz = min(extents[lowest_end].highest_lowpass_hz, _LOWPASS_PROPORTION * upper_edge_hz)
    high_hz = _round_down(highest_lowpass_hz, _LOWPASSES_HZ)
    if high_hz <= low_hz:
        raise StudyError(
            f"The pass bands have too little in common to harmonise: that of {highest_start} starts at "
            f"{lower_edge_hz:g} Hz, and that of {lowest_end} ends at {extents[lowest_end].high_hz:g} Hz. "
            "State harmonise_to.band_hz, which excludes the recordings that cannot give it."
        )
    return [low_hz, high_hz]


def _find_unshared_notch_hz(extents: Collection[Extent]) -> float:
    """Find where the lowest notch starts that some recordings lack, or have at another width."""
    notches = [set(map(tuple, extent.notches_hz)) for extent in extents]
    unshared = set.union(*notches) - set.intersection(*notches)
    return min((start_hz for start_hz, _ in unshared), default=math.inf)


def _choose_sfreq(extents: Collection[Extent]) -> float:
    """Take the lowest rate but for the slowest tenth. Those hold the common band too, so upsampling invents nothing."""
    rates = sorted(extent.sfreq for extent in extents)
    n_upsampled = max(1, len(rates) // 10) if len(rates) > 2 else 0
    return rates[n_upsampled]


def _choose_seconds(extents: Mapping[str, Extent]) -> float:
    shortest = min(extents, key=lambda name: extents[name].clean_s)
    clean_s = extents[shortest].clean_s
    if clean_s < _DURATIONS_S[0]:
        raise StudyError(
            f"Cannot harmonise the duration: {shortest} has only {clean_s:.2g} s of clean signal. "
            "State harmonise_to.seconds, which excludes the recordings that cannot give it."
        )
    whole_steps_s = clean_s // _LONG_DURATION_STEP_S * _LONG_DURATION_STEP_S
    return max(_round_down(clean_s, _DURATIONS_S), whole_steps_s)


def _round_down(value: float, steps: Sequence[float]) -> float:
    return float(max((step for step in steps if step <= value), default=0))


def _find_odd_recordings(
    extents: Mapping[str, Extent], subgroups: Sequence[Collection[str]], settings: HarmoniseSettings
) -> set[str]:
    """Find the few recordings that would cost all the others much of their band or length.

    They are a tenth of the cohort at most, or one recording of a small cohort. Each of `subgroups` names the recordings
    of one condition, session or group, which must not lose too many.
    """
    odd: set[str] = set()
    if len(extents) < _SMALLEST_COHORT:
        return odd
    n_allowed = max(1, len(extents) // 10)
    for amounts in _list_amounts(extents, settings):
        remaining = {name: amount for name, amount in amounts.items() if name not in odd}
        for n_spared in range(n_allowed - len(odd), 0, -1):
            candidates = odd | _find_far_below(remaining, n_spared)
            if all(_can_spare(candidates, extents.keys() & set(subgroup)) for subgroup in subgroups):
                odd = candidates
                break
    return odd


def _find_far_below(amounts: Mapping[str, float], n_most: int) -> set[str]:
    """Find those of the `n_most` smallest amounts that are far below all the rest."""
    least_of_rest = sorted(amounts.values())[n_most]
    return {name for name, amount in amounts.items() if amount < _ODD_PROPORTION * least_of_rest}


def _list_amounts(extents: Mapping[str, Extent], settings: HarmoniseSettings) -> list[dict[str, float]]:
    """List how much each recording has of what the cohort decides: length, upper edge and longest period."""
    amounts = []
    if "duration" in settings.harmonise and not settings.harmonise_to.seconds:
        amounts.append({name: extent.clean_s for name, extent in extents.items()})
    if "band" in settings.harmonise and not settings.harmonise_to.band_hz:
        amounts.append({name: min(extent.high_hz, _AMPLE_HIGH_HZ) for name, extent in extents.items()})
        lower_edges_hz = {name: max(extent.low_hz, _AMPLE_LOW_HZ) for name, extent in extents.items()}
        amounts.append({name: 1 / lowest_highpass_hz(edge_hz) for name, edge_hz in lower_edges_hz.items()})
    return amounts


def _can_spare(odd: set[str], subgroup: set[str]) -> bool:
    """A subgroup can spare a third of its recordings, or one of two."""
    n_lost = len(odd & subgroup)
    return n_lost == 0 or (n_lost < len(subgroup) and n_lost <= max(1, len(subgroup) // 3))
