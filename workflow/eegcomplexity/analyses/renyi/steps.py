"""The steps of the Rényi analysis, which begin with a recording's curves and the timescales that go with them.

A measured characteristic delay belongs to the whole cohort, so the curves at that delay need a second pass.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from eegcomplexity.analyses.renyi import curve_tables, timescales
from eegcomplexity.analyses.renyi.cohort_steps import GATHER_RENYI, GATHER_TIMESCALES
from eegcomplexity.analyses.renyi.curve_tables import ORDERS, PATTERN_COLUMNS, PLANE_ORDERS, QUANTITIES
from eegcomplexity.analyses.renyi.curves import (
    curve_of_counts,
    pattern_counts,
    pattern_counts_by_delay,
    require_enough_windows,
    shannon_point,
)
from eegcomplexity.analyses.renyi.settings import CHARACTERISTIC, FIXED, MeasuredDelayStepSettings, PatternStepSettings
from eegcomplexity.core.analysis import Analysis, Recording, RecordingStep
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import NO_USABLE_CHANNEL, record_reason
from eegcomplexity.core.names import ALL
from eegcomplexity.core.segments import tie_proportion
from eegcomplexity.core.signal import Signal
from eegcomplexity.numerics.fourier import rate_ratio, resample_segments
from eegcomplexity.tables.rows import Frames, Row, stack

_LONGEST_LAG = 1000

# A channel's H and C, or the reason that it has none, by the values of the first two or all three `PATTERN_COLUMNS`.
_ByPattern = dict[tuple[int | str, ...], Row]


def count_patterns(recording: Recording, settings: PatternStepSettings) -> Frames:
    """Measure the timescales, and the curves at the delays that are known before any signal is read."""
    renyi, wanted = settings.renyi, recording.wanted
    dimensions = [dimension for dimension in renyi.dimensions if wanted.includes("renyi", dimension=dimension)]
    orders = ORDERS if wanted.everything else np.array([1.0])
    delays = {FIXED: renyi.fixed_delays}
    stated_delay = renyi.stated_delay(recording.identity["condition"])
    if CHARACTERISTIC in renyi.delays and stated_delay is not None:
        delays[CHARACTERISTIC] = [stated_delay]

    pooled = recording.signal.pooled_names(settings.common_channels)
    channel_rows, scans, curves = {}, {}, {}
    segments: dict[str, Floats] = {}
    for channel, samples, clean in _resample_channels(recording.signal, settings.pattern_sfreq):
        row: Row = {"channel": channel, "pooled": channel in pooled, "sfreq": settings.pattern_sfreq}
        channel_rows[channel] = row
        curves[channel] = _measure_curves(samples, clean, dimensions, delays, orders)
        scans[channel] = _scan_delays(samples, clean, dimensions, renyi.scan_delays) if wanted.everything else {}
        if not wanted.includes("renyi", delay_kind=CHARACTERISTIC):
            continue
        row["tie_share"] = tie_proportion(samples, clean)
        with record_reason(row):
            segment = timescales.longest_segment(samples, clean)
            row["characteristic_delay"] = timescales.peak_spacing(segment)
            row["adf_statistic"] = timescales.adf_statistic(segment)
            if CHARACTERISTIC in renyi.delays and pd.notna(row["characteristic_delay"]):
                segments[channel] = segment.copy()

    pooled_scan = [
        {"dimension": dimension, "delay": delay, "channel": ALL} | mean
        for (dimension, delay), mean in _average_channels(scans, pooled).items()
    ]
    return {
        "renyi_channels": stack(list(channel_rows.values())),
        "renyi_autocorrelation": _tabulate_typical_channel(segments, channel_rows),
        "renyi_delays": pd.DataFrame(pooled_scan),
        **_tabulate_curves(curves, pooled, orders),
    }


def count_patterns_at_measured_delay(recording: Recording, settings: MeasuredDelayStepSettings) -> Frames:
    """Measure the curves at the characteristic delay that the cohort gave for the recording's condition."""
    condition = recording.identity["condition"]
    if not settings.renyi.uses_measured_delay(condition):
        return {}
    delay = recording.cohort_table("renyi_characteristic").set_index("condition")["delay"][condition]
    if pd.isna(delay):
        return {}
    curves, delays = {}, {CHARACTERISTIC: [int(delay)]}
    for channel, samples, clean in _resample_channels(recording.signal, settings.pattern_sfreq):
        curves[channel] = _measure_curves(samples, clean, settings.renyi.dimensions, delays, ORDERS)
    return _tabulate_curves(curves, recording.signal.pooled_names(settings.common_channels), ORDERS)


def _resample_channels(signal: Signal, sfreq: float) -> Iterator[tuple[str, Floats, Ints]]:
    """Yield each channel's name, samples and clean segments at the rate `sfreq`."""
    ratio = rate_ratio(signal.sfreq, sfreq)
    for channel, samples, clean in signal.channels():
        yield channel, *resample_segments(samples, clean, ratio)


def _measure_curves(
    samples: Floats, clean: Ints, dimensions: Sequence[int], delays_by_kind: Mapping[str, Sequence[int]], orders: Floats
) -> _ByPattern:
    """Compute H and C at these orders."""
    rows: _ByPattern = {}
    for delay_kind, delays in delays_by_kind.items():
        for delay in delays:
            for dimension, counts in pattern_counts(samples, clean, dimensions, delay).items():
                row = rows[dimension, delay, delay_kind] = {}
                with record_reason(row):
                    require_enough_windows(counts.sum(), dimension)
                    curve = curve_of_counts(counts, orders)
                    row |= {"entropy": curve.entropy, "complexity": curve.complexity, "n_windows": counts.sum()}
    return rows


def _scan_delays(samples: Floats, clean: Ints, dimensions: Sequence[int], n_delays: int) -> _ByPattern:
    """Compute Shannon's H and C at each delay from 1 up."""
    rows: _ByPattern = {}
    for dimension, counts in pattern_counts_by_delay(samples, clean, dimensions, range(1, n_delays + 1)).items():
        # A delay may leave no window at all.
        with np.errstate(invalid="ignore"):
            entropies, complexities = shannon_point(counts)
        for index, n_windows in enumerate(counts.sum(axis=1)):
            row = rows[dimension, index + 1] = {}
            with record_reason(row):
                require_enough_windows(n_windows, dimension)
                row |= {"entropy": entropies[index], "complexity": complexities[index]}
    return rows


def _average_channels(by_channel: Mapping[str, _ByPattern], pooled: Sequence[str]) -> _ByPattern:
    """Average H and C over the pooled channels that have them, or say why none has."""
    means: _ByPattern = {}
    first_channel = next(iter(by_channel.values()))
    for key, first_row in first_channel.items():
        if usable := [by_channel[channel][key] for channel in pooled if "entropy" in by_channel[channel][key]]:
            means[key] = {quantity: np.mean([row[quantity] for row in usable], axis=0) for quantity in QUANTITIES}
        else:
            means[key] = {"reason": first_row.get("reason", NO_USABLE_CHANNEL)}
    return means


def _tabulate_curves(by_channel: dict[str, _ByPattern], pooled: Sequence[str], orders: Floats) -> Frames:
    """Tabulate each channel's curves and the pooled ones, at the planes' orders and at all."""
    is_of_plane = np.isin(orders, PLANE_ORDERS)
    at_plane_orders, labels, computed = [], [], []
    for channel, curves in (by_channel | {ALL: _average_channels(by_channel, pooled)}).items():
        for key, row in curves.items():
            label = dict(zip(PATTERN_COLUMNS, key, strict=True)) | {"channel": channel}
            shortened = {quantity: row[quantity][is_of_plane] for quantity in QUANTITIES if quantity in row}
            at_plane_orders.append(label | row | shortened | {"q": orders[is_of_plane]})
            if "entropy" in row:
                labels.append(label)
                computed.append(row)
    if len(orders) < len(ORDERS):
        return {"renyi": stack(at_plane_orders)}
    matrices = {quantity: np.array([row[quantity] for row in computed]) for quantity in QUANTITIES}
    return {
        "renyi": stack(at_plane_orders),
        "renyi_curves": curve_tables.make_curve_table(pd.DataFrame(labels), matrices),
    }


def _tabulate_typical_channel(segments: Mapping[str, Floats], channel_rows: Mapping[str, Row]) -> pd.DataFrame:
    """Tabulate the autocorrelation of the segment whose peak spacing is nearest to the mean of these segments'."""
    if not segments:
        return pd.DataFrame()
    spacings = pd.Series({channel: channel_rows[channel]["characteristic_delay"] for channel in segments})
    channel = str((spacings - spacings.mean()).abs().idxmin())
    by_lag = timescales.autocovariance(segments[channel])
    lags = np.arange(min(len(by_lag), _LONGEST_LAG + 1))
    is_peak = np.isin(lags, timescales.find_peak_lags(by_lag))
    return stack([{"channel": channel, "lag": lags, "autocorrelation": by_lag[lags] / by_lag[0], "is_peak": is_peak}])


COUNT_PATTERNS = RecordingStep("renyi", PatternStepSettings, count_patterns)
COUNT_PATTERNS_AT_MEASURED_DELAY = RecordingStep(
    "renyi_characteristic", MeasuredDelayStepSettings, count_patterns_at_measured_delay
)
ANALYSIS = Analysis(steps=[COUNT_PATTERNS, GATHER_TIMESCALES, COUNT_PATTERNS_AT_MEASURED_DELAY, GATHER_RENYI])
