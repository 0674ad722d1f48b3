"""Finding blinks: abrupt deflections over both eyes that stand far out of the background.

A blink is known by its start. An amplifier's high-pass can follow it with a trough and a crest as large as itself.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import scipy

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.segments import as_segments, lengths
from eegcomplexity.core.signal import Masks

_FRONTOPOLAR = re.compile(r"(N?Fp|AFp)(z|\d+)", re.IGNORECASE)
_ANTERIOR_FRONTAL = re.compile(r"AF(z|\d+)", re.IGNORECASE)
_FAR_FROM_EYES = re.compile(r"(CP?|TP?|PO?|O)(z|\d+)h?", re.IGNORECASE)
_MAX_FAR_CHANNELS = 7

# Fewer in a recording may be slow waves.
MIN_BLINKS = 3

_WORKING_SFREQ = 50
_SMOOTHING_SD_S = 0.025
_MIN_SEGMENT_S = 1.0
# The background is this quantile of the range within a window, which falls between even very frequent blinks.
_BACKGROUND_QUANTILE = 0.2
_BACKGROUND_WINDOW_S = 0.3
_MIN_SIZE_IN_BACKGROUNDS = 5.0
_MIN_SIZE_UV = 40
# Blinks have one sign. They must outweigh their mirror images this many times, which slow waves do not.
_MIN_ASYMMETRY = 2
_MIN_DOWNWARD_BLINKS = 5
_FREQUENT_PER_MINUTE = 30
_FREQUENT_SIZE_IN_BACKGROUNDS = 2.0
_FREQUENT_ASYMMETRY = 8

_BASELINE_S = 3.0
_RISE_S = 0.2
_FALL_S = 0.35
_MAX_RINGING_S = 1.0
# The rise, the fall and the size in each channel reach this proportion of the size, unlike an electrode's pop.
_MIN_PROPORTION = 0.25
# A blink starts from the baseline, and a slow wave from a trough. This is a proportion of the crest's height.
_MAX_TROUGH_BEFORE = 0.6
# A deflection starts a rhythm if two more crests of this proportion of its height follow, each from a trough.
_RHYTHM_PROPORTION = 0.7
_RHYTHM_S = 1.5


@dataclass(frozen=True)
class Deflection:
    """`start` and `stop` are in samples. `size` is the mean of the rise and the fall.

    `first_sign` is that of its first lobe, and `main_sign` that of its highest.
    """

    start: int
    stop: int
    size: float
    first_sign: int
    main_sign: int


def find_blinks(
    eeg: Mapping[str, Floats], masks: Masks, sfreq: float, *, calibrated: bool, intracranial: bool
) -> Ints | None:
    """Find the segments of blinks, or return None if no channel is close enough to the eyes to show them.

    The samples may be filtered or not, and have any reference. They are in µV if `calibrated`.
    """
    signs = {} if intracranial else _choose_channels_near_eyes(eeg)
    if not signs:
        return None
    step = max(1, round(sfreq / _WORKING_SFREQ))
    rate = sfreq / step
    traces = _compute_traces(eeg, signs, masks, step, rate)
    if not traces:
        return None

    background = _measure_background(traces.values(), rate)
    floor = _MIN_SIZE_UV if calibrated else 0
    minutes = sum(trace.shape[1] for trace in traces.values()) / rate / 60

    # Where blinks leave no quiet time they raise the background itself, but are plain from their one sign.
    found = _list_deflections(traces, step, rate, max(_FREQUENT_SIZE_IN_BACKGROUNDS * background, floor))
    blinks = [deflection for deflection in found if deflection.first_sign > 0]
    n_downward = len(found) - len(blinks)
    if len(blinks) < max(_FREQUENT_PER_MINUTE * minutes, _FREQUENT_ASYMMETRY * (n_downward + 1)):
        found = _list_deflections(traces, step, rate, max(_MIN_SIZE_IN_BACKGROUNDS * background, floor))
        blinks = _pick_blinks(found, background)
    return as_segments([(blink.start, blink.stop) for blink in blinks])


def _choose_channels_near_eyes(names: Iterable[str]) -> dict[str, int]:
    """Choose the channels of the row nearest the eyes, each with the sign that a blink has in it."""
    for row in (_FRONTOPOLAR, _ANTERIOR_FRONTAL):
        signs = {}
        for name in names:
            electrode, _, reference = name.partition("-")
            # A blink cancels between two sites of a row, as in Fp1-Fp2.
            sign = bool(row.match(electrode)) - bool(row.match(reference))
            if sign:
                signs[name] = sign
        if signs:
            return signs
    return {}


def _compute_traces(
    eeg: Mapping[str, Floats], signs: Mapping[str, int], masks: Masks, step: int, rate: float
) -> dict[int, Floats]:
    """Compute the slow activity near the eyes, a row a channel, by the first sample of each clean segment.

    It is taken against the median of distant channels, so that the recording's reference does not matter.
    """
    near = _keep_least_masked(signs, masks)
    is_bipolar = any("-" in name for name in near)
    far = [] if is_bipolar else _keep_least_masked(filter(_FAR_FROM_EYES.fullmatch, eeg), masks)
    far = far[:: max(1, math.ceil(len(far) / _MAX_FAR_CHANNELS))]

    traces = {}
    for start, stop in masks.clean(*near, *far).tolist():
        n_steps = (stop - start) // step
        if n_steps < _MIN_SEGMENT_S * rate:
            continue
        averaging = np.full(step, 1 / step)
        rows = [eeg[name][start : start + n_steps * step].reshape(n_steps, step) @ averaging for name in near + far]
        slow = scipy.ndimage.gaussian_filter1d(np.array(rows), _SMOOTHING_SD_S * rate)
        slow -= scipy.ndimage.uniform_filter1d(slow, round(_BASELINE_S * rate))
        trace = slow[: len(near)] * np.array([[signs[name]] for name in near])
        traces[start] = trace - np.median(slow[len(near) :], axis=0) if far else trace
    return traces


def _keep_least_masked(names: Iterable[str], masks: Masks) -> list[str]:
    """Leave out the channels whose own masks would hide a part of the others."""
    n_clean = {name: lengths(masks.clean(name)).sum() for name in names}
    return [name for name, count in n_clean.items() if count >= 0.95 * max(n_clean.values())]


def _measure_background(traces: Iterable[Floats], rate: float) -> float:
    window = round(_BACKGROUND_WINDOW_S * rate)
    ranges = [scipy.ndimage.morphological_gradient(trace.mean(axis=0), size=window) for trace in traces]
    return float(np.quantile(np.concatenate(ranges), _BACKGROUND_QUANTILE))


def _list_deflections(traces: Mapping[int, Floats], step: int, rate: float, min_size: float) -> list[Deflection]:
    """List the deflections of either sign in all segments, in order and in the recording's samples."""
    deflections = []
    for first, trace in traces.items():
        crests = _find_crests(trace, 1, rate, min_size) + _find_crests(trace, -1, rate, min_size)
        for found in _drop_ringing(crests, rate):
            deflections.append(replace(found, start=first + step * found.start, stop=first + step * found.stop))
    return deflections


def _find_crests(trace: Floats, sign: int, rate: float, min_size: float) -> list[Deflection]:
    """Find the deflections of one sign that have the size and shape of a blink, in every channel."""
    trace = sign * trace
    mean = trace.mean(axis=0)
    n_rise, n_fall, n_baseline = (round(seconds * rate) for seconds in (_RISE_S, _FALL_S, _BASELINE_S / 2))
    peaks, _ = scipy.signal.find_peaks(mean, prominence=_MIN_PROPORTION * min_size, wlen=2 * n_fall + 1)
    crests = []
    for peak in peaks[peaks >= n_rise].tolist():
        start = peak - int(mean[peak - n_rise : peak + 1][::-1].argmin())
        end = peak + int(mean[peak : peak + n_fall + 1].argmin())
        rise, fall = mean[peak] - mean[start], mean[peak] - mean[end]
        size = (rise + fall) / 2
        if size < min_size or min(rise, fall) < _MIN_PROPORTION * size:
            continue
        channel_sizes = trace[:, peak] - (trace[:, start] + trace[:, end]) / 2
        baseline = np.median(mean[max(0, peak - n_baseline) : peak + n_baseline])
        trough_before = baseline - mean[max(0, peak - n_fall) : peak].min()
        after = mean[peak : peak + round(_RHYTHM_S * rate)] - baseline
        starts_from_baseline = trough_before < _MAX_TROUGH_BEFORE * after[0]
        if starts_from_baseline and channel_sizes.min() > _MIN_PROPORTION * size and not _starts_rhythm(after):
            is_ringing = np.abs(after[: round(_MAX_RINGING_S * rate)]) > size / 5
            stop = max(end, peak + int(np.flatnonzero(is_ringing).max(initial=0))) + 1
            main_sign = sign if after[0] >= baseline - mean[end] else -sign
            crests.append(Deflection(start, stop, float(size), sign, main_sign))
    return crests


def _starts_rhythm(from_crest: Floats) -> bool:
    """Tell whether troughs and crests of nearly one height go on alternating for two more cycles."""
    extremes = from_crest[np.abs(from_crest) >= _RHYTHM_PROPORTION * np.abs(from_crest).max()]
    return bool(np.count_nonzero(np.diff(extremes > 0)) >= 4)


def _drop_ringing(crests: list[Deflection], rate: float) -> list[Deflection]:
    """Put the crests in order. One within the ringing of another is a part of that, unless it is a second like it."""
    deflections: list[Deflection] = []
    for found in sorted(crests, key=lambda deflection: deflection.start):
        if deflections and found.start < deflections[-1].stop:
            previous = deflections[-1]
            is_alike = found.first_sign == previous.first_sign and found.size >= _RHYTHM_PROPORTION * previous.size
            if not is_alike or found.start - previous.start < _RISE_S * rate:
                continue
            deflections[-1] = replace(previous, stop=found.start)
        deflections.append(found)
    return deflections


def _pick_blinks(deflections: list[Deflection], background: float) -> list[Deflection]:
    """Pick the deflections whose sign prevails. If neither does, as among slow waves, pick only the very large."""
    upward = [found for found in deflections if found.first_sign > 0]
    if _prevail(upward, deflections, _MIN_ASYMMETRY):
        return upward
    # A recording may be stored inverted, and a strong high-pass makes the trough after a blink its largest part.
    inverted = [found for found in deflections if found.first_sign < 0]
    ringing = [found for found in deflections if found.main_sign < 0]
    for downward in (inverted, ringing):
        if len(downward) >= _MIN_DOWNWARD_BLINKS and _prevail(downward, deflections, _MIN_ASYMMETRY**2):
            return downward
    return [found for found in deflections if found.size >= 2 * _MIN_SIZE_IN_BACKGROUNDS * background]


def _prevail(some: list[Deflection], deflections: list[Deflection], ratio: float) -> bool:
    weight = sum(found.size for found in some)
    return weight >= ratio * (sum(found.size for found in deflections) - weight)
