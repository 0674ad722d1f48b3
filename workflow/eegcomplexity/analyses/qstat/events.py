"""Events, the intervals between them (Abramov et al. 2025, Data Processing), and the step that counts those."""

import math
from dataclasses import dataclass

import numpy as np

from eegcomplexity.analyses.qstat.model import Bins
from eegcomplexity.analyses.qstat.settings import EventSettings, IntervalStepSettings
from eegcomplexity.core.analysis import Recording, RecordingStep
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.names import ALL
from eegcomplexity.core.segments import to_mask
from eegcomplexity.numerics.fourier import randomise_phases, rate_ratio, resample
from eegcomplexity.numerics.smoothing import smooth
from eegcomplexity.tables.rows import Frames, Row, stack

# The papers' rate. At a lower one, intervals would fall on a comb of histogram bins.
EVENT_RATE_HZ = 1000
# A batch stays in the processor's cache, so that time grows only in proportion to length.
_SAMPLES_PER_BATCH = 2**16


@dataclass(frozen=True)
class Intervals:
    onsets_s: Floats
    lengths_ms: Floats

    def halves(self) -> tuple[Floats, Floats]:
        """Split the lengths into the earlier and the later half."""
        is_later = self.onsets_s > np.median(self.onsets_s)
        return self.lengths_ms[~is_later], self.lengths_ms[is_later]


@dataclass(frozen=True)
class SmoothedSignal:
    """A channel's clean segments, as events are found in them."""

    segments_uv: list[Floats]
    starts_s: Floats
    sfreq: float


def event_intervals(signal_uv: Floats, segments: Ints, sfreq: float, settings: EventSettings) -> Intervals:
    """Find the intervals between downward crossings of the threshold. None reaches from one segment to another."""
    smoothed = smooth_segments(signal_uv, segments, sfreq, settings.smoothing_ms)
    return crossing_intervals(smoothed, settings.threshold_sd, settings.amplitude_limit_uv)


def smooth_segments(signal_uv: Floats, segments: Ints, sfreq: float, smoothing_ms: int | None) -> SmoothedSignal:
    """Bring each segment to the papers' rate, and smooth it."""
    ratio = rate_ratio(sfreq, EVENT_RATE_HZ)
    smoothed_uv = []
    for start, stop in segments:
        resampled_uv = resample(signal_uv[start:stop], ratio)
        smoothed_uv.append(smooth(resampled_uv, smoothing_ms or 0))
    return SmoothedSignal(smoothed_uv, segments[:, 0] / sfreq, sfreq * float(ratio))


def crossing_intervals(signal: SmoothedSignal, threshold_sd: float, amplitude_limit_uv: float | None) -> Intervals:
    """Find the intervals between downward crossings, within each segment of a smoothed signal."""
    threshold_uv = -threshold_sd * negative_sd(signal.segments_uv, amplitude_limit_uv)
    onsets_s = [np.empty(0)]
    lengths_ms = [np.empty(0)]
    for start_s, segment_uv in zip(signal.starts_s, signal.segments_uv, strict=True):
        times_s = downward_crossings(segment_uv, threshold_uv) / signal.sfreq
        onsets_s.append(start_s + times_s[:-1])
        lengths_ms.append(1000 * (times_s[1:] - times_s[:-1]))
    return Intervals(np.concatenate(onsets_s), np.concatenate(lengths_ms))


def negative_sd(segments_uv: list[Floats], limit_uv: float | None) -> float:
    """Compute the SD of the negative samples that are within the limit. It is NaN with fewer than two."""
    floor_uv = -(limit_uv or np.inf)
    count, total, squares = 0, 0.0, 0.0
    for segment_uv in segments_uv:
        for first in range(0, len(segment_uv), _SAMPLES_PER_BATCH):
            samples = segment_uv[first : first + _SAMPLES_PER_BATCH]
            negative = samples.compress((samples < 0) & (samples >= floor_uv)).astype(float, copy=False)
            count += len(negative)
            total += negative.sum()
            squares += np.square(negative).sum()
    if count < 2:
        return np.nan
    return math.sqrt(max(squares - total**2 / count, 0) / (count - 1))


def downward_crossings(signal: Floats, threshold: float) -> Floats:
    """Find the times, in samples, at which the line between two samples falls through the threshold."""
    is_below = signal < threshold
    before = np.flatnonzero(is_below[1:] > is_below[:-1])
    above, below = signal[before], signal[before + 1]
    fraction = (above - threshold) / (above - below)
    return np.asarray(before + fraction)


def find_intervals(recording: Recording, settings: IntervalStepSettings) -> Frames:
    """Make the histograms of intervals, and the table `events`, which lists every interval for the bootstrap."""
    signal = recording.signal
    bins = Bins(settings.intervals.class_ms, settings.intervals.n_classes)
    rules = settings.intervals
    if not signal.calibrated:
        rules = rules.model_copy(update={"amplitude_limit_uv": None})
    pooled_channels = signal.pooled_names(settings.common_channels)
    # Each pair of histograms is of the signal and of its surrogate.
    pooled_counts = np.zeros((2, bins.count), dtype=np.int64)

    events: list[Row] = []
    histograms: list[Row] = []
    for channel, samples_uv, segments in signal.channels():
        intervals = event_intervals(samples_uv, segments, signal.sfreq, rules)
        counts = np.array([bins.histogram(intervals.lengths_ms), np.zeros(bins.count, np.int64)])
        if recording.wanted.includes("qfit", "q_surrogate"):
            # Masked samples are silenced, and the surrogate is then cut at the same places.
            samples_uv *= to_mask(segments, len(samples_uv))
            samples_uv[:] = randomise_phases(samples_uv, settings.seed)
            counts[1] = bins.histogram(event_intervals(samples_uv, segments, signal.sfreq, rules).lengths_ms)
        histograms.append(_histogram_rows(channel, bins, *counts))
        label = {"channel": channel, "pooled": channel in pooled_channels}
        events.append(label | {"onset_s": intervals.onsets_s, "interval_ms": intervals.lengths_ms})
        if channel in pooled_channels:
            pooled_counts += counts
    histograms.append(_histogram_rows(ALL, bins, *pooled_counts))
    return {"events": stack(events), "intervals": stack(histograms)}


def _histogram_rows(channel: str, bins: Bins, counts: Ints, surrogate_counts: Ints) -> Row:
    return {"channel": channel, "interval_ms": bins.centres_ms, "count": counts, "count_surrogate": surrogate_counts}


FIND_INTERVALS = RecordingStep("intervals", IntervalStepSettings, find_intervals)
