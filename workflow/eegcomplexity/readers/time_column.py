"""Which column of a matrix is its time, in what unit, and whether it agrees with the stated sampling rate."""

import re

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.names import loose_key
from eegcomplexity.core.signal import MIN_SFREQ
from eegcomplexity.readers.columns import Matrix, is_index_name, is_time_name, is_unix_time
from eegcomplexity.readers.sample_times import (
    find_segment_starts,
    is_regular,
    measure_sfreq,
    nominal_sfreq,
    typical_step,
)

# The time column may disagree with the stated sampling rate by this proportion.
_RATE_TOLERANCE = 0.02
_TICKS_PER_S = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
# "s" comes last, since the other units' names end in its own. A folded µ is the Greek letter.
_UNIT_IN_NAME = {
    "ms": r"(.*time(stamp)?|t)ms(ec)?|.*millisec(ond)?s?",
    "us": r"(.*time(stamp)?|t)[uμ]s(ec)?|.*microsec(ond)?s?",
    "ns": r"(.*time(stamp)?|t)ns(ec)?|.*nanosec(ond)?s?",
    "s": r".*sec(ond)?s?",
}
# Among stamps that jitter, losses that cannot be placed may lower the measured rate by this proportion.
_MAX_HIDDEN_LOSS = 0.12
_HALF_DAY_S = 12 * 3600


def find_time_rows(matrix: Matrix) -> list[int]:
    """Find the times and indices: by name, by their values, and a first or last row that never falls."""
    if matrix.kinds:
        return [row for row, kind in enumerate(matrix.kinds) if kind == "time"]
    time_rows = {row for row, label in enumerate(matrix.labels) if is_time_name(label)}
    time_rows.update(matrix.clock_rows)
    time_rows.update(row for row, values in enumerate(matrix.values) if is_unix_time(values))
    for row in (0, len(matrix.values) - 1):
        steps = np.diff(np.asarray(matrix.values[row], float))
        if len(steps) > 1 and np.all(steps >= 0) and np.mean(steps > 0) > 0.1:
            time_rows.add(row)
    return sorted(time_rows - set(matrix.text_rows))


def read_times(
    matrix: Matrix, sfreq: float | None, lost: dict[int, int] | None
) -> tuple[Floats | None, float | None, list[str]]:
    """Give the samples' times in seconds, the sampling rate, and any notes. A rate that is passed in is checked."""
    row = _choose_row(matrix)
    if row is None:
        return None, sfreq, []
    times = np.asarray(matrix.values[row], float)
    steps = np.diff(times)
    if row in matrix.clock_rows:
        # Midnight, or one o'clock on a clock of 12 hours.
        steps = np.where(steps < 3600 - _HALF_DAY_S, steps % _HALF_DAY_S, steps)
        times = np.cumsum(np.append(0, steps))
    if not (np.isfinite(steps).all() and steps.sum() > 0 and typical_step(times) > 0):
        raise DataError("its time column has missing values or does not rise")
    times = times - times[0]
    step = typical_step(times)
    if sfreq is not None and not matrix.device_rates:
        return _check_times(matrix, times, sfreq, lost), sfreq, []

    ticks_per_s, notes = _find_unit(matrix, row, step)
    if ticks_per_s is not None:
        times_s = times / ticks_per_s
        measured, rate_notes = _measure(times_s, lost, matrix.device_rates)
        if sfreq in (None, measured):
            return times_s, measured, notes + rate_notes
    if sfreq is None:
        return None, None, []
    return _check_times(matrix, times, sfreq, lost), sfreq, []


def _measure(times_s: Floats, lost: dict[int, int] | None, device_rates: tuple[float, ...]) -> tuple[float, list[str]]:
    """Measure the rate. Without a counter, stamps that jitter can hide a lost packet, and then give too low a rate."""
    measured = measure_sfreq(times_s, lost)
    sfreq = nominal_sfreq(measured, times_s)
    if lost is not None or is_regular(np.diff(times_s) * measured):
        return sfreq, []
    for device_rate in device_rates:
        shortfall = 1 - measured / device_rate
        if -_RATE_TOLERANCE < shortfall < _MAX_HIDDEN_LOSS:
            note = f"about {shortfall:.0%} of its samples were lost at times that its time stamps do not show"
            return device_rate, [note] if shortfall > 0.01 else []
    if len(find_segment_starts(times_s, sfreq, lost)) > 1:
        return sfreq, [f"its rate, {sfreq:g} Hz, was measured from uneven time stamps. Confirm it in matrix.sfreq"]
    return sfreq, []


def _choose_row(matrix: Matrix) -> int | None:
    """Choose the last time, or else the last index."""
    if matrix.kinds:
        return matrix.time_row
    rows = find_time_rows(matrix)
    times = [row for row in rows if np.median(np.diff(np.asarray(matrix.values[row], float))) != 1]
    return max(times or rows, default=None)


def _check_times(matrix: Matrix, times: Floats, sfreq: float, lost: dict[int, int] | None) -> Floats:
    """Convert the times to seconds from s, ms, µs, ns or samples. If none fits, the stated rate is wrong."""
    step = typical_step(times)
    for ticks_per_s in (*_TICKS_PER_S.values(), sfreq):
        times_s = times / ticks_per_s
        is_near = 0.5 < step * sfreq / ticks_per_s < 2
        if is_near and abs(sfreq / measure_sfreq(times_s, lost) - 1) < _RATE_TOLERANCE:
            return times_s
    stated_in = "the rate that it states" if matrix.sfreq else "matrix.sfreq"
    raise DataError(f"its time column steps by {step:.6g}, which does not fit {stated_in}, {sfreq:g} Hz")


def _find_unit(matrix: Matrix, row: int, step: float) -> tuple[float | None, list[str]]:
    """Find the time column's ticks per second, or None if it may be an index or have any unit."""
    label = matrix.labels[row] if matrix.labels else ""
    if row in matrix.clock_rows:
        return 1.0, []
    if is_unix_time(matrix.values[row]):
        return (1.0 if matrix.values[row, 0] < 1e10 else 1e3), []
    for unit, pattern in _UNIT_IN_NAME.items():
        if re.fullmatch(pattern, loose_key(label)):
            return _TICKS_PER_S[unit], []
    if re.search(r"[(\[_ ]s\b", label):
        return 1.0, []
    is_named_time = is_time_name(label) and not is_index_name(label)
    # Units of time are 1000 apart, so just one gives a rate in this range.
    for unit, ticks_per_s in _TICKS_PER_S.items():
        if MIN_SFREQ <= ticks_per_s / step < 1000 * MIN_SFREQ:
            if unit == "s" and (is_named_time or not label):
                return ticks_per_s, []
            if is_named_time and abs(step - 1) > 0.01:
                return ticks_per_s, [f"its time column states no unit: {unit} was assumed"]
    return None, []
