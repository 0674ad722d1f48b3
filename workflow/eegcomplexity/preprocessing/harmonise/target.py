"""What a cohort's recordings are all brought to, and whether one recording can meet it."""

from dataclasses import dataclass

from eegcomplexity.core.segments import as_segments, lengths
from eegcomplexity.core.signal import Masks
from eegcomplexity.preprocessing.cohort import SignalHeader
from eegcomplexity.preprocessing.harmonise.settings import STOP_BAND_RATIO

# A filter still shapes the signal well inside its edge, so the common low-pass stays this far below it.
_LOWPASS_PROPORTION = 0.75
# A lower edge from here up was checked against the spectrum, and lies where the roll-off has ended. One below is a
# nominal cut-off, which needs an octave's margin.
_MEASURED_EDGES_FROM_HZ = 1.0


@dataclass(frozen=True)
class Target:
    """None is what is not harmonised. A band that the user stated may reach a recording's own edges."""

    band_hz: list[float] | None = None
    sfreq: float | None = None
    seconds: float | None = None
    band_is_stated: bool = False


@dataclass(frozen=True)
class Extent:
    """What one filtered recording has to give."""

    low_hz: float
    high_hz: float
    sfreq: float
    clean_s: float
    notches_hz: list[list[float]]
    cutoff_hz: float | None = None

    @property
    def highest_lowpass_hz(self) -> float:
        """The margin counts from the cut-off: a band that ends before it is already clear of the roll-off."""
        return min(self.high_hz, inside_upper_edge_hz(self.cutoff_hz or self.high_hz))


def measure_extent(header: SignalHeader) -> Extent:
    """The clean length is the mean over channels, as `seconds_used` is in quality.tsv."""
    masks = Masks(header.n_samples, {(kind, channel): as_segments(pairs) for kind, channel, pairs in header.masks})
    n_clean = sum(int(lengths(masks.clean(name)).sum()) for name in header.names)
    low_hz, high_hz = header.band_hz
    clean_s = n_clean / len(header.names) / header.sfreq
    return Extent(low_hz, high_hz, header.sfreq, clean_s, header.notches_hz, header.cutoff_hz)


def inside_lower_edge_hz(edge_hz: float) -> float:
    """Give the lowest common high-pass behind which a recording's own no longer shows."""
    return max(edge_hz, min(2 * edge_hz, _MEASURED_EDGES_FROM_HZ))


def inside_upper_edge_hz(edge_hz: float) -> float:
    """Give the highest common low-pass behind which a recording's own no longer shows."""
    return _LOWPASS_PROPORTION * edge_hz


def is_well_inside(band_hz: list[float], extent: Extent) -> bool:
    return inside_lower_edge_hz(extent.low_hz) <= band_hz[0] and band_hz[1] <= extent.highest_lowpass_hz


def find_shortfall(extent: Extent, target: Target) -> str:
    """Say why a recording cannot meet the target. The text is empty if it can."""
    if target.band_hz:
        low_hz, high_hz = target.band_hz
        common = f"the common band, {low_hz:g}-{high_hz:g} Hz"
        if extent.sfreq < 2 * STOP_BAND_RATIO * high_hz:
            return f"its sampling rate, {extent.sfreq:g} Hz, is too low for {common}"
        is_inside = extent.low_hz <= low_hz and high_hz <= extent.high_hz
        if not (is_inside if target.band_is_stated else is_well_inside(target.band_hz, extent)):
            return f"its pass band, {extent.low_hz:g}-{extent.high_hz:g} Hz, is too narrow for {common}"
    if target.seconds and extent.clean_s < target.seconds:
        return f"its {extent.clean_s:.5g} s of clean signal fall short of the common {target.seconds:g} s"
    return ""
