"""What is masked or dropped before any filter blurs it: gaps, padding, straight lines, test signals, bad channels.

Filtering and the fit of ICA must agree on these.
"""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.segments import as_segments, inside, lengths, runs, to_mask
from eegcomplexity.core.signal import EVERY_CHANNEL, Masks
from eegcomplexity.preprocessing.raw_spectrum import RawSpectrum
from eegcomplexity.preprocessing.settings import InfomaxSettings, PreprocessSettings
from eegcomplexity.readers.load import LoadedRecording
from eegcomplexity.readers.units import typical_sd

ScreeningSettings = PreprocessSettings | InfomaxSettings

_MAX_CLIPPED_PROPORTION = 0.02
# The limits of a scalp channel's SD, as a multiple of the median channel's.
_MIN_SD_RATIO = 1 / 20
_MAX_SD_RATIO = 6
_MIN_CHANNELS_TO_COMPARE = 3

# The shortest run that counts as flat or straight.
_MIN_SAMPLES = 10
# A channel's bend is its usual second difference over this lag.
_BEND_LAG_S = 0.05
_MAX_PROBES = 5000
# Rounding hides the curvature of smooth EEG, so a line must last this long, times the resolution over the bend.
_ROUNDED_LINE_S = 20.0
_MIN_TOLERANCE_OF_BEND = 1e-3
# The shortest line holds this many points of the grid on which lines are looked for.
_GRID_POINTS = 5

# In a test signal, the variance of two channels' difference is under these proportions of their own and of its usual.
_MAX_UNSHARED_VARIANCE = 0.02
_MAX_USUAL_VARIANCE = 0.1
_MIN_TEST_SIGNAL_S = 2
# About this many samples of each second are enough to compare variances.
_SAMPLES_COMPARED = 60
_MARKED_BY = {"annotated": "marked bad by an annotation", "user": "marked bad in the table bad_spans"}


def screen(recording: LoadedRecording, settings: ScreeningSettings, old_reference: str | None) -> dict[str, str]:
    """Mask what is missing, flat, straight or a test signal, and return the reason for each bad EEG channel.

    `old_reference` names a channel of zeros that is no fault.
    """
    masks, sfreq = recording.masks, recording.sfreq
    for name, samples in (recording.eeg | recording.reference_only).items():
        is_missing = ~np.isfinite(samples)
        masks.add("missing", runs(is_missing), name)
        mask_flat = settings.mask_flat and name != old_reference
        if mask_flat:
            masks.add("flat", _find_flat_runs(samples, sfreq, settings.flat_ms), name)
        samples[is_missing] = 0
        if mask_flat:
            masks.add("flat", find_straight_runs(samples, sfreq, settings.flat_ms), name)
    faults = find_faults(recording.eeg, recording, settings, old_reference)
    if settings.mask_flat:
        good = {name: samples for name, samples in recording.eeg.items() if name not in [*faults, old_reference]}
        masks.add("calibration", _find_test_signal(good, masks, round(sfreq)))
    return faults


def _find_test_signal(eeg: Mapping[str, Floats], masks: Masks, length: int) -> Ints:
    """Find the epochs in which all channels hold one signal, as in an amplifier's calibration.

    The differences between channels must vanish. Under a large common artifact or line noise, they remain.
    """
    starts = np.arange(0, masks.n_samples - length + 1, length)
    starts = starts[inside(masks.clean_in_any(eeg), starts, length)]
    channels = list(eeg.values())
    if len(channels) < 2 or not len(starts):
        return as_segments([])
    probes = starts[:, None] + np.arange(0, length, max(1, length // _SAMPLES_COMPARED))
    own = np.median([samples[probes].var(axis=1) for samples in channels], axis=0)
    unshared = np.median([(one[probes] - other[probes]).var(axis=1) for one, other in pairwise(channels)], axis=0)
    is_shared = unshared < np.minimum(_MAX_UNSHARED_VARIANCE * own, _MAX_USUAL_VARIANCE * np.median(unshared))
    found = runs(to_mask(as_segments(starts[is_shared, None] + [0, length]), masks.n_samples))
    # The test signal starts and ends somewhere within the epochs on either side.
    widened = found[lengths(found) >= _MIN_TEST_SIGNAL_S * length] + [-length, length]
    return as_segments(widened.clip(0, masks.n_samples))


def find_faults(
    channels: dict[str, Floats], recording: LoadedRecording, settings: ScreeningSettings, old_reference: str | None
) -> dict[str, str]:
    """Return the reason for each channel that is empty, marked as bad, or found to be bad, in the file's order."""
    judged = {name: samples for name, samples in channels.items() if name != old_reference}
    reasons = find_empty_channels(judged, recording.masks) | recording.marked_bad
    remaining = {name: samples for name, samples in judged.items() if name not in reasons}
    if settings.drop_bad_channels and remaining:
        reasons |= _find_bad_channels(remaining, recording.masks, recording.sfreq, recording.intracranial)
    return {name: reasons[name] for name in channels if name in reasons}


def find_empty_channels(eeg: Mapping[str, Floats], masks: Masks) -> dict[str, str]:
    """Return the reason for each channel with no clean segment that varies. No setting can keep such a channel."""
    empty = [name for name in eeg if not any(np.ptp(eeg[name][start:stop]) for start, stop in masks.clean(name))]
    return {name: f"{_describe_masking(masks, name)} throughout" for name in empty}


def _describe_masking(masks: Masks, name: str) -> str:
    """Name what masks the most of a channel."""
    sizes = {key: lengths(spans).sum() for key, spans in masks.segments.items() if key[1] in (EVERY_CHANNEL, name)}
    kind, _ = max(sizes, key=sizes.__getitem__, default=("flat", name))
    return _MARKED_BY.get(kind, "flat or missing")


def choose_line_hz(spectrum: RawSpectrum, stated_hz: float | None, settings: ScreeningSettings) -> float | None:
    """Choose the line noise to remove. With `auto`, a peak in the spectrum overrules what the file states."""
    if settings.mains_hz == "auto":
        return spectrum.find_line_noise_hz() or stated_hz
    return settings.mains_hz


def _find_bad_channels(eeg: Mapping[str, Floats], masks: Masks, sfreq: float, intracranial: bool) -> dict[str, str]:
    """Return the reason for each channel that is mostly masked, clipped, nearly flat or noisy."""
    n_clean, sds, clipped_proportions = {}, {}, {}
    for name, samples in eeg.items():
        clean_samples = samples[to_mask(masks.clean(name), len(samples))]
        n_clean[name] = len(clean_samples)
        sds[name] = typical_sd(clean_samples, sfreq)
        n_at_limits = np.count_nonzero((clean_samples == clean_samples.min()) | (clean_samples == clean_samples.max()))
        # Every channel has one minimum and one maximum.
        clipped_proportions[name] = (n_at_limits - 2) / len(clean_samples)

    most_clean = max(n_clean.values())
    median_sd = float(np.median(list(sds.values())))
    # Depth contacts differ too much to judge by amplitude.
    compare_sds = not intracranial and len(eeg) >= _MIN_CHANNELS_TO_COMPARE and median_sd > 0
    reasons = {}
    for name in eeg:
        if n_clean[name] < most_clean / 2:
            masked = 1 - n_clean[name] / masks.n_samples
            reasons[name] = f"{_describe_masking(masks, name)} for {masked:.0%} of the time"
        elif clipped_proportions[name] > _MAX_CLIPPED_PROPORTION:
            reasons[name] = f"clipped in {clipped_proportions[name]:.0%} of its samples"
        elif compare_sds:
            sd_ratio = sds[name] / median_sd
            if sd_ratio > _MAX_SD_RATIO:
                reasons[name] = f"noisy: {sd_ratio:.2g} times the median channel's SD"
            elif sd_ratio < _MIN_SD_RATIO:
                reasons[name] = f"nearly flat: {sd_ratio:.2g} times the median channel's SD"
    return reasons


def _find_flat_runs(samples: Floats, sfreq: float, flat_ms: float) -> Ints:
    """Find long runs of one value, whatever it is: padding is rarely exactly 0."""
    flat_runs = runs(samples[1:] == samples[:-1])
    # n equal pairs are n + 1 samples.
    flat_runs[:, 1] += 1
    min_length = max(_MIN_SAMPLES, flat_ms * sfreq / 1000)
    return flat_runs[lengths(flat_runs) >= min_length]


def find_straight_runs(samples: Floats, sfreq: float, min_ms: float) -> Ints:
    """Find sloping runs that are straight to within the samples' resolution, for longer than EEG ever is."""
    lag = max(1, round(_BEND_LAG_S * sfreq))
    probes = np.arange(lag, len(samples) - lag, 1 + len(samples) // _MAX_PROBES)
    if len(probes) < _MIN_SAMPLES:
        return as_segments([])
    bend = np.quantile(np.abs(samples[probes - lag] - 2 * samples[probes] + samples[probes + lag]), 0.75)
    if bend == 0:
        return as_segments([])
    resolution = _estimate_resolution(samples, probes)
    tolerance = max(resolution, _MIN_TOLERANCE_OF_BEND * bend)
    min_s = max(min_ms / 1000, _ROUNDED_LINE_S * tolerance / bend)
    min_length = max(_MIN_SAMPLES, round(min(min_s * sfreq, len(samples))))

    # A gentler slope rounds to runs that are flat, and are found as such.
    min_slope = resolution / max(_MIN_SAMPLES, min_ms * sfreq / 1000)

    spacing = min_length // _GRID_POINTS
    candidates = runs(np.abs(np.diff(samples[::spacing], 2)) <= 2 * tolerance)
    lines = [as_segments([])]
    for first, stop in candidates[lengths(candidates) >= _GRID_POINTS - 2].tolist():
        # The outermost points of the grid may be in line by chance, so the fit leaves them out.
        found = _trace_line(samples, (first + 1) * spacing, stop * spacing + 1, 2 * spacing, tolerance)
        rises = np.abs(samples[found[:, 1] - 1] - samples[found[:, 0]])
        is_sloping = rises > np.maximum(3 * tolerance, min_slope * lengths(found))
        lines.append(found[is_sloping & (lengths(found) >= min_length)])
    return np.vstack(lines)


def _estimate_resolution(samples: Floats, probes: Ints) -> float:
    """Estimate the step of the converter, or else of single precision."""
    steps = np.abs(samples[probes] - samples[probes - 1])
    steps = steps[steps > 0]
    precision = 2 * float(np.finfo(np.float32).eps) * float(np.median(np.abs(samples[probes])))
    return max(precision, float(steps.min()) if len(steps) else 0.0)


def _trace_line(samples: Floats, start: int, stop: int, margin: int, tolerance: float) -> Ints:
    """Fit a line from `start` to `stop`, and find the runs that lie on it, up to `margin` samples further out."""
    line = np.polynomial.Polynomial.fit(np.arange(start, stop), samples[start:stop], deg=1)
    positions = np.arange(max(0, start - margin), min(len(samples), stop + margin))
    return as_segments(positions[0] + runs(np.abs(samples[positions] - line(positions)) <= tolerance))
