"""A recording's tail exponents, with their uncertainty and their surrogates'."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from eegcomplexity.analyses.qstat.events import Intervals, crossing_intervals
from eegcomplexity.analyses.qstat.tail.exponent import TailFitter
from eegcomplexity.analyses.qstat.tail.step_settings import TailStepSettings
from eegcomplexity.analyses.qstat.tail.surrogates import Surrogates
from eegcomplexity.core.analysis import Recording, RecordingStep
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import record_reason
from eegcomplexity.core.names import ALL
from eegcomplexity.core.signal import Signal
from eegcomplexity.tables.rows import Frames, Row, stack


@dataclass(frozen=True)
class Tails:
    """The intervals in the tail of a signal, and their lengths in each of its surrogates."""

    observed: Intervals
    surrogates_ms: list[Floats]


def fit_tails(recording: Recording, settings: TailStepSettings) -> Frames:
    """Fit the tail of each channel's intervals, and that of the common channels' together."""
    signal = recording.signal
    low_ms, high_ms = settings.qstat.tail_ms
    fitter = TailFitter(low_ms, high_ms, settings.qstat.tail_min_intervals)
    # A recording with no intervals at all has a table with no columns.
    events = recording.rows("events").reindex(columns=["channel", "onset_s", "interval_ms"])
    tails = {}
    for channel, surrogates_ms in _surrogate_tails(signal, fitter, settings):
        rows = events[events["channel"] == channel]
        intervals = Intervals(rows["onset_s"].to_numpy(float), rows["interval_ms"].to_numpy(float))
        tails[channel] = Tails(fitter.select(intervals), surrogates_ms)
    pooled_channels = signal.pooled_names(settings.common_channels)
    tails[ALL] = _pool([tails[name] for name in pooled_channels])
    return {"tail": stack([_fit_row(name, tails[name], fitter, settings) for name in tails])}


def _surrogate_tails(
    signal: Signal, fitter: TailFitter, settings: TailStepSettings
) -> Iterator[tuple[str, list[Floats]]]:
    """Give each channel's name, and the intervals in the tail of each of its surrogates."""
    surrogates = Surrogates(
        signal.masks.n_samples,
        signal.sfreq,
        smoothing_ms=settings.intervals.smoothing_ms,
        count=settings.qstat.tail_surrogates,
        seed=settings.seed,
    )
    limit_uv = settings.intervals.amplitude_limit_uv if signal.calibrated else None
    for channel, samples_uv, segments in signal.channels():
        surrogates_ms = []
        for surrogate in surrogates.of_channel(samples_uv, segments):
            intervals = crossing_intervals(surrogate, settings.intervals.threshold_sd, limit_uv)
            surrogates_ms.append(fitter.select(intervals).lengths_ms)
        yield channel, surrogates_ms


def _pool(channels: Sequence[Tails]) -> Tails:
    onsets_s = np.concatenate([np.empty(0), *(tails.observed.onsets_s for tails in channels)])
    lengths_ms = np.concatenate([np.empty(0), *(tails.observed.lengths_ms for tails in channels)])
    by_surrogate = zip(*(tails.surrogates_ms for tails in channels), strict=True)
    return Tails(Intervals(onsets_s, lengths_ms), [np.concatenate(lengths) for lengths in by_surrogate])


def _fit_row(channel: str, tails: Tails, fitter: TailFitter, settings: TailStepSettings) -> Row:
    """Fit the exponent. Its confidence interval, halves and surrogates may each fail without the others."""
    tail, qstat = tails.observed, settings.qstat
    row: Row = {
        "channel": channel,
        "n_intervals": len(tail.lengths_ms),
        "from_ms": fitter.low_ms,
        "to_ms": fitter.high_ms,
    }
    with record_reason(row):
        row["tail_exponent"] = fitter.fit(tail.lengths_ms)
        if qstat.resamples:
            with record_reason(row, "no confidence interval"):
                row["tail_low"], row["tail_high"] = fitter.bootstrap(
                    tail, qstat.block_s, qstat.resamples, settings.seed
                )
        with record_reason(row, "no halves"):
            row["tail_first_half"], row["tail_second_half"] = fitter.fit_halves(tail)
        if tails.surrogates_ms:
            with record_reason(row, "no surrogate"):
                row["tail_surrogate"] = np.mean([fitter.fit(lengths_ms) for lengths_ms in tails.surrogates_ms])
                row["tail_excess"] = row["tail_exponent"] - row["tail_surrogate"]
    return row


FIT_TAILS = RecordingStep(TailStepSettings, fit_tails)
