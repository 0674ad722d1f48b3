"""A recording's standard measures and multiscale entropy, as means over its clean epochs."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegcomplexity.analyses.standard import complexity
from eegcomplexity.analyses.standard.complexity import (
    coarse_grain,
    default_tolerances,
    sample_entropy,
)
from eegcomplexity.analyses.standard.measures import ENTROPIES, EPOCH_MEASURES
from eegcomplexity.analyses.standard.settings import StandardStepSettings
from eegcomplexity.core.analysis import Analysis, Recording, RecordingStep
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import NO_USABLE_CHANNEL, DataError, add_reason, record_reason
from eegcomplexity.core.names import ALL
from eegcomplexity.core.segments import window_starts
from eegcomplexity.numerics.fourier import rate_ratio, resample_segments
from eegcomplexity.tables.rows import Frames, Row, stack

FUNCTIONS = {measure.name: getattr(complexity, measure.name) for measure in EPOCH_MEASURES}
_FEWEST_SAMPLES = 100
_FEWEST_COARSE_POINTS = 50
# The epochs without a match are the most irregular, so a mean that leaves out many is too low.
_MOST_UNDEFINED = 0.1
# Resampling leaves rounding errors on a constant, far below this proportion of it.
_CONSTANT_RANGE = 1e-9


def measure_standard(recording: Recording, settings: StandardStepSettings) -> Frames:
    """Measure each channel at the cohort's common rate, and average over the common channels."""
    signal, standard = recording.signal, settings.standard
    sfreq = min(settings.common_sfreq, standard.max_sfreq or math.inf)
    ratio = rate_ratio(signal.sfreq, sfreq)
    functions = {name: function for name, function in FUNCTIONS.items() if recording.wanted.includes("standard", name)}
    scales_ms = standard.scales_ms if recording.wanted.includes("multiscale") else []
    measures: dict[str, Row] = {}
    entropies: dict[float, dict[str, Row]] = {scale_ms: {} for scale_ms in scales_ms}
    for channel, samples, clean in signal.channels():
        try:
            epochs = cut_epochs(*resample_segments(samples, clean, ratio), sfreq, standard.epoch_s)
        except DataError as error:
            for by_channel in (measures, *entropies.values()):
                by_channel[channel] = {"n_epochs": 0, "reason": str(error)}
            continue
        measures[channel] = {"n_epochs": len(epochs)} | average_epochs(
            {name: function(epochs) for name, function in functions.items()}
        )
        tolerances = default_tolerances(epochs)
        for scale_ms, by_channel in entropies.items():
            by_channel[channel] = measure_scale(epochs, tolerances, samples_per_point(scale_ms, sfreq))

    pooled_channels = signal.pooled_names(settings.common_channels)
    multiscale = []
    for scale_ms, by_channel in entropies.items():
        used_ms = 1000 * samples_per_point(scale_ms, sfreq) / sfreq
        scale = {"scale_ms": scale_ms, "scale_used_ms": used_ms or math.nan}
        multiscale += [scale | row for row in _tabulate(by_channel, pooled_channels, ENTROPIES)]
    rows = [row | {"sfreq": sfreq} for row in _tabulate(measures, pooled_channels, list(functions))]
    return {"standard": stack(rows), "multiscale": stack(multiscale)}


def cut_epochs(samples: Floats, clean: Ints, sfreq: float, epoch_s: float) -> Floats:
    """Cut a row per epoch. Epochs lie end to end from the start of each clean segment. Constant ones are dropped."""
    length = round(epoch_s * sfreq)
    if length < _FEWEST_SAMPLES:
        raise DataError(f"an epoch of {epoch_s:g} s has {length} samples, and {_FEWEST_SAMPLES} are needed")
    starts = window_starts(clean, length, length)
    if not len(starts):
        raise DataError(f"no clean segment lasts {epoch_s:g} s")
    epochs = sliding_window_view(samples, length)[starts]
    varies = np.ptp(epochs, axis=1) > _CONSTANT_RANGE * np.abs(epochs[:, 0])
    if not varies.any():
        raise DataError("the signal is constant in every epoch")
    return np.asarray(epochs[varies])


def samples_per_point(scale_ms: float, sfreq: float) -> int:
    return math.floor(scale_ms * sfreq / 1000 + 0.5)


def measure_scale(epochs: Floats, tolerances: Floats, factor: int) -> Row:
    row: Row = {"n_epochs": 0}
    with record_reason(row):
        if factor == 0:
            raise DataError("the scale is under half a sample")
        n_points = epochs.shape[1] // factor
        if n_points < _FEWEST_COARSE_POINTS:
            raise DataError(f"an epoch has {n_points} points at this scale, and {_FEWEST_COARSE_POINTS} are needed")
        coarse = coarse_grain(epochs, factor)
        fixed, rescaled = sample_entropy(coarse, np.array([tolerances, default_tolerances(coarse)]))
        row |= average_epochs({"entropy": fixed, "entropy_rescaled": rescaled})
    return row


def average_epochs(values_by_column: Mapping[str, Floats]) -> Row:
    """Average each column over the epochs in which it is defined, unless too many lack it."""
    row: Row = {}
    for column, values in values_by_column.items():
        row["n_epochs"] = len(values)
        defined = values[~np.isnan(values)]
        n_undefined = len(values) - len(defined)
        if n_undefined <= _MOST_UNDEFINED * len(values):
            row[column] = defined.mean()
        if n_undefined:
            add_reason(row, f"{column} is undefined in {n_undefined} of {len(values)} epochs")
    return row


def _tabulate(by_channel: Mapping[str, Row], pooled_channels: Sequence[str], columns: Sequence[str]) -> list[Row]:
    """List the channels' rows and that of their mean, each with every column."""
    pooled = _average_channels([by_channel[channel] for channel in pooled_channels], columns)
    missing = dict.fromkeys(columns, math.nan)
    return [{"channel": channel} | missing | row for channel, row in {**by_channel, ALL: pooled}.items()]


def _average_channels(rows: Sequence[Row], columns: Sequence[str]) -> Row:
    """Average each column over the channels that have it, and say if that is not all of them."""
    pooled: Row = {"n_epochs": sum(row["n_epochs"] for row in rows)}
    if not rows:
        return pooled | {"reason": NO_USABLE_CHANNEL}
    if not pooled["n_epochs"]:
        for reason in dict.fromkeys(row["reason"] for row in rows):
            add_reason(pooled, reason)
        return pooled
    for column in columns:
        values = [row[column] for row in rows if column in row]
        if values:
            pooled[column] = np.mean(values)
        if len(values) < len(rows):
            add_reason(pooled, f"{column} is missing in {len(rows) - len(values)} of {len(rows)} channels")
    return pooled


MEASURE_STANDARD = RecordingStep("standard", StandardStepSettings, measure_standard)
ANALYSIS = Analysis(steps=[MEASURE_STANDARD])
