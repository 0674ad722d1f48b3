"""When a cohort needs cleaning or harmonising. `init` turns a setting on, and the report warns, by the same limits."""

from collections.abc import Collection

# Fewer are within what the blink counter finds in clean EEG.
MANY_BLINKS_PER_MINUTE = 2.0
MUCH_REJECTED = 0.3
COMMON_SIGNAL_CORRELATION = 0.9
# A few neighbouring channels correlate by nature, and their average is no reference.
MIN_CHANNELS_FOR_AVERAGE = 8
# A low-pass here has ended by 50 Hz.
BELOW_LINE_NOISE_HZ = 40

# An edge that is read from a spectrum varies this much between recordings that had one filter.
_UPPER_EDGE_RATIO = 1.15
_LOWER_EDGE_RATIO = 1.5
# The default high-pass, below which lower edges are not told apart.
_LOWEST_EDGE_HZ = 0.5
_LENGTH_RATIO = 1.25


def describe_unequal_bands(low_hz: Collection[float], high_hz: Collection[float], sfreqs: Collection[float]) -> str:
    """Say how the recordings' pass bands and sampling rates differ, or give "" if they are alike."""
    edges = []
    if _spread([max(edge_hz, _LOWEST_EDGE_HZ) for edge_hz in low_hz]) > _LOWER_EDGE_RATIO:
        edges.append(f"start at {format_range(low_hz)} Hz")
    if _spread(high_hz) > _UPPER_EDGE_RATIO:
        edges.append(f"end at {format_range(high_hz)} Hz")
    differences = [f"pass bands {' and '.join(edges)}"] if edges else []
    if len({round(sfreq, 1) for sfreq in sfreqs}) > 1:
        differences.append(f"sampling rates are {format_range(sfreqs)} Hz")
    return ", and ".join(differences)


def describe_unequal_lengths(lengths_s: Collection[float]) -> str:
    """Say how the recordings' lengths differ, or give "" if they are alike."""
    return f"lengths are {format_range(lengths_s, decimals=0)} s" if _spread(lengths_s) > _LENGTH_RATIO else ""


def format_range(values: Collection[float], decimals: int = 1) -> str:
    lowest, highest = round(min(values), decimals), round(max(values), decimals)
    return f"{lowest:g}" if lowest == highest else f"{lowest:g} to {highest:g}"


def _spread(values: Collection[float]) -> float:
    positive = [value for value in values if value > 0]
    return max(positive) / min(positive) if positive else 1.0
