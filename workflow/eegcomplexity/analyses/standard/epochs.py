"""Cutting a channel into epochs, and averaging a measure over epochs and channels."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import NO_USABLE_CHANNEL, DataError, add_reason, note_few_epochs
from eegcomplexity.core.names import ALL
from eegcomplexity.core.segments import window_starts
from eegcomplexity.tables.rows import Row

_FEWEST_SAMPLES = 100
# The epochs without a match are the most irregular, so a mean that leaves out many is too low.
_MOST_UNDEFINED = 0.1
# Resampling leaves rounding errors on a constant, far below this proportion of it.
_CONSTANT_RANGE = 1e-9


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


def tabulate_channels(
    by_channel: Mapping[str, Row], pooled_channels: Sequence[str], columns: Sequence[str]
) -> list[Row]:
    """List the channels' rows and that of their mean, each with every column."""
    pooled = _average_channels([by_channel[channel] for channel in pooled_channels], columns)
    missing = dict.fromkeys(columns, math.nan)
    note_few_epochs(pooled, max((by_channel[channel]["n_epochs"] for channel in pooled_channels), default=0))
    rows: list[Row] = [{"channel": channel} | missing | row for channel, row in by_channel.items()]
    for row in rows:
        note_few_epochs(row, row["n_epochs"])
    return [*rows, {"channel": ALL} | missing | pooled]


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
