"""The step that finds a recording's event intervals, and those of its phase-randomised surrogate."""

from functools import partial

import numpy as np

from eegcomplexity.analyses.qstat.bins import Bins
from eegcomplexity.analyses.qstat.events import event_intervals
from eegcomplexity.analyses.qstat.settings import IntervalStepSettings
from eegcomplexity.core.analysis import Recording, RecordingStep
from eegcomplexity.core.arrays import Ints
from eegcomplexity.core.names import ALL
from eegcomplexity.core.segments import to_mask
from eegcomplexity.numerics.fourier import randomise_phases
from eegcomplexity.tables.rows import Frames, Row, stack


def find_intervals(recording: Recording, settings: IntervalStepSettings) -> Frames:
    """Make the histograms of intervals, and the table `events`, which lists every interval for the bootstrap."""
    signal = recording.signal
    bins = Bins(settings.intervals.class_ms, settings.intervals.n_classes)
    intervals_of = partial(
        event_intervals,
        sfreq=signal.sfreq,
        threshold_sd=settings.intervals.threshold_sd,
        amplitude_limit_uv=settings.intervals.amplitude_limit_uv if signal.calibrated else None,
        smoothing_ms=settings.intervals.smoothing_ms,
    )
    pooled_channels = signal.pooled_names(settings.common_channels)
    # Each pair of histograms is of the signal and of its surrogate.
    pooled_counts = np.zeros((2, bins.count), dtype=np.int64)

    events: list[Row] = []
    histograms: list[Row] = []
    for channel, samples_uv, segments in signal.channels():
        intervals = intervals_of(samples_uv, segments)
        counts = np.array([bins.histogram(intervals.lengths_ms), np.zeros(bins.count, np.int64)])
        if recording.wanted.includes("qfit", "q_surrogate"):
            # Masked samples are silenced, and the surrogate is then cut at the same places.
            samples_uv *= to_mask(segments, len(samples_uv))
            samples_uv[:] = randomise_phases(samples_uv, settings.seed)
            counts[1] = bins.histogram(intervals_of(samples_uv, segments).lengths_ms)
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
