"""One recording's Rényi curves, and the timescales that go with them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eegcomplexity.analyses.renyi.curve_tables import (
    ORDERS,
    PATTERN_COLUMNS,
    PLANE_ORDERS,
    QUANTITIES,
    make_curve_table,
)
from eegcomplexity.analyses.renyi.curves import (
    curve_of_counts,
    pattern_counts,
    pattern_counts_by_delay,
    require_enough_windows,
    shannon_point,
    windows_needed,
)
from eegcomplexity.analyses.renyi.settings import CHARACTERISTIC, FIXED, MeasuredDelayStepSettings, PatternStepSettings
from eegcomplexity.analyses.renyi.timescales import (
    adf_statistic,
    longest_segment,
    peak_spacing,
    tabulate_typical_channel,
)
from eegcomplexity.core.analysis import Recording, RecordingStep
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import NO_USABLE_CHANNEL, DataError, record_reason
from eegcomplexity.core.names import ALL
from eegcomplexity.core.signal import Signal
from eegcomplexity.numerics.fourier import rate_ratio, resample_segments
from eegcomplexity.preprocessing.clean_segments import tie_proportion
from eegcomplexity.tables.rows import Frames, Row, stack

_IS_PLANE_ORDER = np.isin(ORDERS, PLANE_ORDERS)

# A channel's curves by their dimension, delay and kind of delay.
_Curves = dict[tuple[int, int, str], Row]


@dataclass(frozen=True)
class _DelayScan:
    """A channel's Shannon H and C at each delay from 1 up, for one dimension. They are NaN with too few windows."""

    n_windows: Ints
    entropy: Floats
    complexity: Floats


def count_patterns(recording: Recording, settings: PatternStepSettings) -> Frames:
    """Measure the timescales, and the curves at the delays that are known before any signal is read."""
    delays = {FIXED: settings.renyi.fixed_delays}
    stated_delay = settings.renyi.stated_delay(recording.identity["condition"])
    if CHARACTERISTIC in settings.renyi.delays and stated_delay is not None:
        delays[CHARACTERISTIC] = [stated_delay]

    timescale_rows, scans, curves, segments = [], {}, [], {}
    for channel, samples, clean in _resample_channels(recording.signal, settings.pattern_sfreq):
        timescale_rows.append(_timescale_row(channel, samples, clean, settings.pattern_sfreq))
        if CHARACTERISTIC in settings.renyi.delays and pd.notna(timescale_rows[-1].get("characteristic_delay")):
            segments[channel] = longest_segment(samples, clean).copy()
        scans[channel] = _scan_delays(samples, clean, settings.renyi.dimensions, settings.renyi.scan_delays)
        curves.append(_measure_curves(channel, samples, clean, settings.renyi.dimensions, delays))

    pooled_channels = recording.signal.pooled_names(settings.common_channels)
    return {
        "renyi_channels": stack([row | {"pooled": row["channel"] in pooled_channels} for row in timescale_rows]),
        "renyi_autocorrelation": tabulate_typical_channel(segments, timescale_rows),
        "renyi_delays": _tabulate_scans(scans, pooled_channels),
        **_tabulate_curves(curves, pooled_channels),
    }


def count_patterns_at_measured_delay(recording: Recording, settings: MeasuredDelayStepSettings) -> Frames:
    """Measure the curves at the characteristic delay that the cohort gave for the recording's condition."""
    condition = recording.identity["condition"]
    if not settings.renyi.uses_measured_delay(condition):
        return {}
    delay = recording.cohort_table("renyi_characteristic").set_index("condition")["delay"][condition]
    if pd.isna(delay):
        return {}
    delays = {CHARACTERISTIC: [int(delay)]}
    curves = []
    for channel, samples, clean in _resample_channels(recording.signal, settings.pattern_sfreq):
        curves.append(_measure_curves(channel, samples, clean, settings.renyi.dimensions, delays))
    return _tabulate_curves(curves, recording.signal.pooled_names(settings.common_channels))


def _resample_channels(signal: Signal, sfreq: float) -> Iterator[tuple[str, Floats, Ints]]:
    """Give each channel's name, samples and clean segments at the rate `sfreq`."""
    ratio = rate_ratio(signal.sfreq, sfreq)
    for channel, samples, clean in signal.channels():
        yield channel, *resample_segments(samples, clean, ratio)


def _measure_curves(
    channel: str, samples: Floats, clean: Ints, dimensions: Sequence[int], delays_by_kind: Mapping[str, Sequence[int]]
) -> _Curves:
    curves = {}
    for delay_kind, delays in delays_by_kind.items():
        for delay in delays:
            for dimension, counts in pattern_counts(samples, clean, dimensions, delay).items():
                curves[dimension, delay, delay_kind] = _curve_row(channel, counts, dimension)
    return curves


def _curve_row(channel: str, counts: Ints, dimension: int) -> Row:
    row: Row = {"channel": channel}
    with record_reason(row):
        require_enough_windows(counts.sum(), dimension)
        curve = curve_of_counts(counts, ORDERS)
        row |= {"entropy": curve.entropy, "complexity": curve.complexity, "n_windows": counts.sum()}
    return row


def _tabulate_curves(channels: Sequence[_Curves], pooled_channels: Sequence[str]) -> Frames:
    """Give each channel's curve and the pooled one, at the planes' orders and at all."""
    at_plane_orders, labels, computed = [], [], []
    for key in channels[0]:
        pattern = dict(zip(PATTERN_COLUMNS, key, strict=True))
        rows = [curves[key] for curves in channels]
        for row in [*rows, _average_channels(rows, pooled_channels)]:
            at_plane_orders.append(_keep_plane_orders(pattern | {"q": ORDERS} | row))
            if "entropy" in row:
                labels.append(pattern | {"channel": row["channel"]})
                computed.append(row)
    matrices = {quantity: np.array([row[quantity] for row in computed]) for quantity in QUANTITIES}
    return {"renyi": stack(at_plane_orders), "renyi_curves": make_curve_table(pd.DataFrame(labels), matrices)}


def _scan_delays(samples: Floats, clean: Ints, dimensions: Sequence[int], n_delays: int) -> dict[int, _DelayScan]:
    scans = {}
    for dimension, counts in pattern_counts_by_delay(samples, clean, dimensions, range(1, n_delays + 1)).items():
        n_windows = counts.sum(axis=1)
        has_enough = n_windows >= windows_needed(dimension)
        entropy, complexity = np.full((2, n_delays), np.nan)
        entropy[has_enough], complexity[has_enough] = shannon_point(counts[has_enough])
        scans[dimension] = _DelayScan(n_windows, entropy, complexity)
    return scans


def _tabulate_scans(scans: Mapping[str, Mapping[int, _DelayScan]], pooled_channels: Sequence[str]) -> pd.DataFrame:
    """Average H and C at each delay over the pooled channels that have them, or say why none has."""
    rows = []
    first_channel = next(iter(scans.values()))
    for dimension, first_scan in first_channel.items():
        pooled = [scans[channel][dimension] for channel in pooled_channels]
        shape = (len(pooled), len(first_scan.n_windows))
        entropies = np.reshape([scan.entropy for scan in pooled], shape)
        complexities = np.reshape([scan.complexity for scan in pooled], shape)
        for index, is_usable in enumerate(~np.isnan(entropies.T)):
            row: Row = {"dimension": dimension, "delay": index + 1, "channel": ALL}
            with record_reason(row):
                if not is_usable.any():
                    require_enough_windows(first_scan.n_windows[index], dimension)
                    raise DataError(NO_USABLE_CHANNEL)
                row["entropy"] = entropies[is_usable, index].mean()
                row["complexity"] = complexities[is_usable, index].mean()
            rows.append(row)
    return pd.DataFrame(rows)


def _timescale_row(channel: str, samples: Floats, clean: Ints, sfreq: float) -> Row:
    row: Row = {"channel": channel, "sfreq": sfreq, "tie_share": tie_proportion(samples, clean)}
    with record_reason(row):
        segment = longest_segment(samples, clean)
        row |= {"characteristic_delay": peak_spacing(segment), "adf_statistic": adf_statistic(segment)}
    return row


def _average_channels(rows: Sequence[Row], pooled_channels: Sequence[str]) -> Row:
    """Average H and C over the pooled channels that have them, or say why none has."""
    usable = [row for row in rows if row["channel"] in pooled_channels and "entropy" in row]
    if not usable:
        return {"channel": ALL, "reason": rows[0].get("reason", NO_USABLE_CHANNEL)}
    mean: Row = {"channel": ALL}
    for quantity in QUANTITIES:
        mean[quantity] = np.mean([row[quantity] for row in usable], axis=0)
    return mean


def _keep_plane_orders(row: Row) -> Row:
    shortened = dict(row)
    for column in ("q", *QUANTITIES):
        if column in row:
            shortened[column] = row[column][_IS_PLANE_ORDER]
    return shortened


COUNT_PATTERNS = RecordingStep(PatternStepSettings, count_patterns)
COUNT_PATTERNS_AT_MEASURED_DELAY = RecordingStep(MeasuredDelayStepSettings, count_patterns_at_measured_delay)
