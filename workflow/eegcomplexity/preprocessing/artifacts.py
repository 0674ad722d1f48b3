"""Rejection of 1 s epochs by their peak amplitude (after Abramov et al. 2025), or by a calibrated rule."""

import math
from collections.abc import Mapping

import numpy as np
import scipy

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.names import NON_REM
from eegcomplexity.core.segments import as_segments, inside, runs, to_mask
from eegcomplexity.core.signal import Masks
from eegcomplexity.preprocessing.settings import PreprocessSettings

# Gross peaks would inflate the SD and hide lesser artifacts, so it is taken without them. A peak is gross at this
# many times the median, or this many SD above the mean of all lower peaks if it is among the highest tenth.
_GROSS_MEDIANS = 10
_GROSS_SD = 6
_MAX_GROSS_PROPORTION = 0.1
# However alike the peaks are, a rejected one exceeds their mean by this proportion.
_MIN_EXCESS = 0.01
_MIN_EPOCHS = 5
# An adult's K-complexes and slow waves stay under this peak on the scalp.
_SLOW_WAVE_UV = 350
_ABOVE_SPINDLES_HZ = 22

# The calibrated rule leaves out peaks of this many times the median when it fits their distribution,
_CALIBRATED_GROSS_MEDIANS = 5
# and, however alike they are, rejects none under this many times the median.
_MIN_MEDIANS = 1.5
# A steady background under a rhythm narrows the middle of the peaks' distribution more than its tail.
_TAIL_MARGIN = 1.15
# That holds all the more for the steps between samples, whose thresholds are raised by this factor.
_STEP_MARGIN = 1.25
# The median and the upper quartile of the standard Gumbel distribution, and the normal's upper quartile.
_GUMBEL_MEDIAN = -math.log(-math.log(0.5))
_GUMBEL_QUARTILE = -math.log(-math.log(0.75))
_NORMAL_QUARTILE = 0.6745


def find_artifacts(
    eeg: Mapping[str, Floats],
    masks: Masks,
    sfreq: float,
    settings: PreprocessSettings,
    stages: Mapping[str, Ints] | None = None,
    in_microvolts: bool = True,
) -> Ints:
    """Find the epochs in which any channel's peak stands out from that channel's other peaks in the same sleep stage.

    The calibrated rule also judges the largest step between samples, which shows muscle under large slow waves.
    In non-REM sleep K-complexes and spindles would stand out, so a peak must be gross, or one of faster activity.
    """
    epoch_length = round(sfreq)
    epoch_starts = np.arange(0, masks.n_samples, epoch_length)
    peaks, steps, fast_peaks = np.zeros((3, len(eeg), len(epoch_starts)))
    is_mostly_clean = np.zeros(peaks.shape, dtype=bool)
    for row, (name, samples) in enumerate(eeg.items()):
        segments = masks.clean(name)
        is_clean = to_mask(segments, masks.n_samples)
        is_mostly_clean[row] = np.add.reduceat(is_clean, epoch_starts, dtype=np.int32) >= epoch_length / 2
        if not is_clean.any():
            continue
        peaks[row] = _find_peaks(samples - samples[is_clean].mean(), is_clean, epoch_starts)
        if stages:
            fast_peaks[row] = _find_peaks(_keep_fast(samples, segments, sfreq), is_clean, epoch_starts)
        if settings.reject_rule == "calibrated":
            # The step into a segment's first sample crosses a mask or a discontinuity.
            is_clean[segments[:, 0]] = False
            steps[row] = _find_peaks(np.diff(samples, prepend=0), is_clean, epoch_starts)

    rejected = np.zeros(len(epoch_starts), dtype=bool)
    middles = np.minimum(epoch_starts + epoch_length // 2, masks.n_samples - 1)
    for stage, segments in (stages or {"": as_segments([0, masks.n_samples])}).items():
        in_stage = inside(segments, middles, 1)
        is_judged = is_mostly_clean & in_stage
        rows = np.flatnonzero(is_judged.sum(axis=1) >= _MIN_EPOCHS)
        tests = [(peaks, 1.0)]
        if stage in NON_REM or settings.reject_rule == "calibrated":
            tests.append((fast_peaks if stage in NON_REM else steps, _STEP_MARGIN))
        for measure, margin in tests if len(rows) else []:
            judged = [measure[row, is_judged[row]] for row in rows]
            if settings.reject_rule == "calibrated":
                thresholds = _calibrated_thresholds(judged, settings.reject_sd, n_tests=len(tests) * len(rows))
            else:
                thresholds = [_rejection_threshold(values, settings.reject_sd) for values in judged]
            if stage in NON_REM and measure is peaks:
                usual = np.array([np.median(values) for values in judged])
                thresholds = list(np.maximum(thresholds, _SLOW_WAVE_UV if in_microvolts else _GROSS_MEDIANS * usual))
            rejected |= in_stage & (margin * np.array(thresholds) < measure[rows].T).any(axis=1)
    return np.minimum(runs(rejected) * epoch_length, masks.n_samples)


def _keep_fast(samples: Floats, segments: Ints, sfreq: float) -> Floats:
    """High-pass each clean segment above the spindles."""
    highpass = scipy.signal.butter(8, min(_ABOVE_SPINDLES_HZ, 0.4 * sfreq), "highpass", fs=sfreq, output="sos")
    fast = np.zeros(len(samples))
    for start, stop in segments:
        fast[start:stop] = scipy.signal.sosfilt(highpass, samples[start:stop] - samples[start])
    return fast


def _find_peaks(samples: Floats, is_clean: Bools, epoch_starts: Ints) -> Floats:
    amplitudes = np.abs(samples)
    amplitudes[~is_clean] = 0
    return np.maximum.reduceat(amplitudes, epoch_starts)


def _calibrated_thresholds(peaks_by_channel: list[Floats], threshold_sd: float, n_tests: int) -> list[float]:
    """Set thresholds that a clean epoch passes, in any test, as rarely as a normal value lies beyond `threshold_sd`.

    The peaks of steady noise have a Gumbel distribution, and those of a waxing and waning rhythm are nearer
    log-normal. Each is fitted to a channel's median and upper quartile, and the higher threshold is taken.
    """
    log_probability = math.log(2 / n_tests) + scipy.special.log_ndtr(-threshold_sd)
    gumbel_reach = (-log_probability - _GUMBEL_MEDIAN) / (_GUMBEL_QUARTILE - _GUMBEL_MEDIAN)
    normal_reach = -scipy.special.ndtri_exp(log_probability) / _NORMAL_QUARTILE

    medians, ratios = np.array([_find_median_and_ratio(peaks) for peaks in peaks_by_channel]).T
    # Among many channels, some have peaks that are alike by chance.
    ratios = np.maximum(ratios, np.median(ratios))
    in_medians = np.maximum(1 + gumbel_reach * (ratios - 1), ratios ** (_TAIL_MARGIN * normal_reach))
    return list(medians * np.maximum(in_medians, _MIN_MEDIANS))


def _find_median_and_ratio(peaks: Floats) -> tuple[float, float]:
    """Compute the median of the peaks that are not gross, and the ratio of their upper quartile to it."""
    median, quartile = np.quantile(peaks[peaks <= _CALIBRATED_GROSS_MEDIANS * np.median(peaks)], [0.5, 0.75])
    return float(median), float(quartile / median if median > 0 else 1)


def _rejection_threshold(peaks: Floats, threshold_sd: float) -> float:
    """Compute the mean plus `threshold_sd` SD of the peaks that are not gross."""
    ascending = np.sort(peaks[peaks <= _GROSS_MEDIANS * np.median(peaks)])
    # The mean and SD of the lowest peak, of the lowest two, and so on.
    counts = np.arange(1, len(ascending) + 1)
    means = np.cumsum(ascending) / counts
    mean_squares = np.cumsum(ascending**2) / counts
    sds = np.sqrt(np.maximum(mean_squares - means**2, 0))

    next_stands_out = ascending[1:] > means[:-1] + _GROSS_SD * sds[:-1]
    next_is_near_top = counts[1:] > (1 - _MAX_GROSS_PROPORTION) * len(ascending)
    before_gross = np.flatnonzero(next_stands_out & next_is_near_top)
    last_usual = before_gross[0] if len(before_gross) else len(ascending) - 1
    mean = means[last_usual]
    return float(mean + max(threshold_sd * sds[last_usual], _MIN_EXCESS * mean))
