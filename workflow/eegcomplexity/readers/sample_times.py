"""A matrix's time column and packet counter, and the sampling rate and the gaps that they show."""

import re
from bisect import bisect, insort
from collections import Counter

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.names import loose_key
from eegcomplexity.core.signal import MIN_SFREQ
from eegcomplexity.readers.columns import Matrix, is_time_name, is_unix_time
from eegcomplexity.readers.source import NO_GAPS, SegmentStart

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
_INDEX_NAME = re.compile(r"(samples?|index)(s|index)?|")
# Among stamps that jitter, losses that cannot be placed may lower the measured rate by this proportion.
_MAX_HIDDEN_LOSS = 0.12
_HALF_DAY_S = 12 * 3600

# Between regular time stamps, a step is a gap if it is longer than this many samples.
_MAX_STEP_SAMPLES = 1.5
# Stamps that jitter must fall behind by this much, and stay so. A Muse's packet lasts 47 ms.
_MIN_LOSS_S = 0.03
# A counter shows every loss but that of whole cycles, which last longer than this.
_MIN_UNCOUNTED_LOSS_S = 0.2
_MAX_BACKWARD_JITTER_S = 0.1
_USUAL_RATES = (100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 1000, 1024, 1600, 2000, 2048)


def find_time_rows(matrix: Matrix) -> list[int]:
    """Find the times and indices: by name, by their values, and a first or last row that never falls."""
    if matrix.kinds:
        return matrix.rows_of("time")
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
    """Return the samples' times in seconds, the sampling rate, and any notes. A rate that is passed in is checked."""
    row = _choose_row(matrix)
    if row is None:
        return None, sfreq, []
    times = np.asarray(matrix.values[row], float)
    steps = np.diff(times)
    if row in matrix.clock_rows:
        # Midnight, or one o'clock on a clock of 12 hours.
        steps = np.where(steps < 3600 - _HALF_DAY_S, steps % _HALF_DAY_S, steps)
        times = np.cumsum(np.append(0, steps))
    if not (np.isfinite(steps).all() and steps.sum() > 0 and _typical_step(times) > 0):
        raise DataError("its time column has missing values or does not rise")
    times = times - times[0]
    if sfreq is None or matrix.device_rates:
        ticks_per_s, notes = _find_unit(matrix, row, _typical_step(times))
        if ticks_per_s is not None:
            times_s = times / ticks_per_s
            measured, rate_notes = _measure(times_s, lost, matrix.device_rates)
            if sfreq in (None, measured):
                return times_s, measured, notes + rate_notes
    if sfreq is None:
        return None, None, []
    return _check_times(matrix, times, sfreq, lost), sfreq, []


def count_lost(counter: Floats) -> dict[int, int] | None:
    """Map each sample at which a wrapping counter jumps to the number lost before it. None means no counter."""
    steps = np.diff(counter)
    if not (np.isfinite(steps).all() and np.any(steps > 0)):
        return None
    # A Cyton with a Daisy counts in twos.
    usual_step = Counter(steps[steps > 0].tolist()).most_common(1)[0][0]
    lowest, highest = counter.min(), counter.max()
    follows = (steps == usual_step) | ((counter[:-1] == highest) & (counter[1:] == lowest))
    samples_per_count = 1
    if np.mean(steps == 0) > 0.25:
        # A Ganglion's packet has two samples, and its count may go from 0 to 101.
        follows |= (steps == 0) | ((counter[:-1] == 0) & (counter[1:] == 101))
        samples_per_count = 2
    if np.mean(follows) < 0.5:
        return None
    period = usual_step * len(np.unique(counter)) if samples_per_count == 2 else highest - lowest + usual_step
    jumps = {before + 1: round(steps[before] % period / usual_step) for before in np.flatnonzero(~follows).tolist()}
    return {sample: max(0, n_counts - 1) * samples_per_count for sample, n_counts in jumps.items()}


def find_segment_starts(times_s: Floats | None, sfreq: float, lost: dict[int, int] | None) -> list[SegmentStart]:
    """Start a segment after each gap in the time stamps and each jump of the counter."""
    clocks_s = {}
    if times_s is not None:
        clocks_s = {sample: float(times_s[sample] - times_s[0]) for sample in _find_gaps(times_s, sfreq, lost)}
    return place_segments(clocks_s, sfreq, lost or {})


def place_segments(clocks_s: dict[int, float], sfreq: float, lost: dict[int, int]) -> list[SegmentStart]:
    """Start a segment at each sample that has a time in `clocks_s`, or a number of samples `lost` before it."""
    starts = list(NO_GAPS)
    for sample in sorted({*clocks_s, *lost}):
        # The recording's clock never runs backwards, even where the computer's did.
        earliest_s = starts[-1].clock_s + (sample + lost.get(sample, 0)) / sfreq - starts[-1].position_s
        starts.append(SegmentStart(sample / sfreq, max(earliest_s, clocks_s.get(sample, 0.0))))
    return starts


def _measure(times_s: Floats, lost: dict[int, int] | None, device_rates: tuple[float, ...]) -> tuple[float, list[str]]:
    """Measure the rate. Without a counter, stamps that jitter can hide a lost packet, and then give too low a rate."""
    measured = _measure_sfreq(times_s, lost)
    is_regular = _is_regular(np.diff(times_s) * measured)
    sfreq = _nominal_sfreq(measured, tolerance=0.002 if is_regular else 0.01)
    if lost is not None or is_regular:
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
    step = _typical_step(times)
    for ticks_per_s in (*_TICKS_PER_S.values(), sfreq):
        times_s = times / ticks_per_s
        is_near = 0.5 < step * sfreq / ticks_per_s < 2
        if is_near and abs(sfreq / _measure_sfreq(times_s, lost) - 1) < _RATE_TOLERANCE:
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
    is_named_time = is_time_name(label) and not _INDEX_NAME.fullmatch(loose_key(label))
    # Units of time are 1000 apart, so just one gives a rate in this range.
    for unit, ticks_per_s in _TICKS_PER_S.items():
        if MIN_SFREQ <= ticks_per_s / step < 1000 * MIN_SFREQ:
            if unit == "s" and (is_named_time or not label):
                return ticks_per_s, []
            if is_named_time and abs(step - 1) > 0.01:
                return ticks_per_s, [f"its time column states no unit: {unit} was assumed"]
    return None, []


def _typical_step(times: Floats) -> float:
    """Find the time per sample, over the shortest run of samples that evens out jitter and so holds fewest gaps."""
    for lag in (24, 240, 2400):
        if len(times) > 2 * lag:
            low, median, high = np.percentile(times[lag:] - times[:-lag], [10, 50, 70])
            if high - low < 0.2 * median:
                return float(median / lag)
    steps = np.diff(times)
    return float(steps[steps <= 20 * np.percentile(steps[steps > 0], 90)].mean())


def _measure_sfreq(times_s: Floats, lost: dict[int, int] | None) -> float:
    """Fit one slope to the time stamps of every continuous segment."""
    guess = 1 / _typical_step(times_s)
    sfreq, error = _fit_sfreq(times_s, guess, lost)
    # Losses make the guess too low, and that can hide some of them.
    higher_sfreq, higher_error = _fit_sfreq(times_s, 1.02 * guess, lost)
    return higher_sfreq if higher_error < 0.7 * error else sfreq


def _fit_sfreq(times_s: Floats, sfreq: float, lost: dict[int, int] | None) -> tuple[float, float]:
    """Find the gaps and the slope in turn. Return the rate, and the sum of squared residuals."""
    numbers = _number_samples(len(times_s), lost)
    for _ in range(2):
        gaps = _find_gaps(times_s, sfreq, lost)
        centred = np.concatenate([segment - segment.mean() for segment in np.split(numbers, gaps)])
        centred_s = np.concatenate([segment - segment.mean() for segment in np.split(times_s, gaps)])
        if centred @ centred_s > 0:
            sfreq = float(centred @ centred / (centred @ centred_s))
    return sfreq, float(np.sum((centred_s - centred / sfreq) ** 2))


def _nominal_sfreq(measured: float, tolerance: float) -> float:
    """Round a measured rate to the one that the amplifier was set to, whose clock is not the computer's."""
    usual = min(_USUAL_RATES, key=lambda rate: abs(rate - measured))
    if abs(measured / usual - 1) < tolerance:
        return float(usual)
    return float(round(measured)) if abs(round(measured) / measured - 1) < 2e-4 else round(measured, 3)


def _number_samples(n_samples: int, lost: dict[int, int] | None) -> Floats:
    steps = np.ones(n_samples)
    for sample, n_lost in (lost or {}).items():
        steps[sample] += n_lost
    return np.cumsum(steps)


def _is_regular(steps_in_samples: Floats) -> bool:
    """Regular stamps may have gaps, but hardly ever come early."""
    is_one_sample = np.abs(steps_in_samples - 1) < 0.5
    is_early = steps_in_samples <= 0.5
    return bool(np.mean(is_one_sample) > 0.99 or (np.mean(is_one_sample) > 0.9 and not is_early.any()))


def _find_gaps(times_s: Floats, sfreq: float, lost: dict[int, int] | None) -> list[int]:
    """Find the samples that follow a gap which the counter does not account for."""
    steps = np.diff(times_s) * sfreq
    if lost is None and _is_regular(steps):
        return [int(sample) for sample in np.flatnonzero(np.abs(steps) > _MAX_STEP_SAMPLES) + 1]

    # Packets are stamped on arrival. After a late one the least delay is as before, and after a lost one it is longer.
    delays_s = times_s - times_s[0] - _number_samples(len(times_s), lost) / sfreq
    jumps_s = np.diff(delays_s)
    one_second = max(1, round(sfreq))
    min_loss_s = max(_MIN_LOSS_S if lost is None else _MIN_UNCOUNTED_LOSS_S, _MAX_STEP_SAMPLES / sfreq)
    edges = [0, *(np.flatnonzero(steps < -_MAX_BACKWARD_JITTER_S * sfreq) + 1).tolist(), len(times_s)]
    candidates = np.flatnonzero(jumps_s > min_loss_s)
    for before in candidates[np.argsort(-jumps_s[candidates], kind="stable")].tolist():
        sample = before + 1
        reach = one_second + round(min(jumps_s[before], 5) * sfreq)
        next_edge = bisect(edges, sample)
        earlier_s = delays_s[max(edges[next_edge - 1], sample - reach) : sample]
        later_s = delays_s[sample : min(edges[next_edge], sample + reach)]
        if len(earlier_s) and later_s.min() - earlier_s.min() > max(min_loss_s, jumps_s[before] / 4):
            # A last packet that is cut short never catches up.
            is_last_packet = sample + jumps_s[before] * sfreq > len(times_s) and np.ptp(later_s) > 1 / sfreq
            if not is_last_packet:
                insort(edges, sample)
    return edges[1:-1]
