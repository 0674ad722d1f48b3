"""An opened file of any format: its header is known, and its samples are read on request."""

import math
import warnings
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError

# An 8-hour night of 64 channels at 500 Hz is 0.92e9 samples.
MAX_SAMPLES = 1.5e9
MAX_HOURS = 48
_SAMPLES_PER_READ = 2**23

INTRACRANIAL_KINDS = {"seeg", "ecog", "dbs"}
BRAIN_KINDS = {"eeg", *INTRACRANIAL_KINDS}

# Real numbers in the type that the file stores, which may be mapped from disk.
StoredArray = NDArray[Any]
SampleReader = Callable[[list[int], int, int], Floats]
# The lower and upper edge of a pass band, in Hz.
Band = tuple[float, float]
UNFILTERED = (0.0, math.inf)


@dataclass(frozen=True)
class Channel:
    """`kind` is "eeg" unless the file says otherwise. `unit` is that of the samples as read.

    `fault` says why the file marks the channel as bad, and is "" if it does not. `kind_is_stated` is true if the
    file, BIDS or the maker's own naming says what the channel is, and false if `kind` is a default or a guess.
    """

    label: str
    sfreq: float
    unit: str
    kind: str = "eeg"
    fault: str = ""
    band_hz: Band = UNFILTERED
    kind_is_stated: bool = False


class Annotation(NamedTuple):
    """A label at a time on the recording's clock."""

    onset_s: float
    duration_s: float
    label: str


class SegmentStart(NamedTuple):
    """Where a continuous segment starts among the samples, and on the clock, which runs on during a gap."""

    position_s: float
    clock_s: float


NO_GAPS = (SegmentStart(position_s=0.0, clock_s=0.0),)


@dataclass(frozen=True)
class Source:
    """`read(rows, start, stop)` gives the samples of channels that have the same sampling rate.

    `duration_s` is the length of the samples, without any gaps. `line_hz` is the stated frequency of line noise.
    `start` is the stated date and time of the first sample.
    """

    channels: Sequence[Channel]
    duration_s: float
    read: SampleReader
    annotations: Sequence[Annotation] = ()
    segment_starts: Sequence[SegmentStart] = NO_GAPS
    line_hz: float | None = None
    notes: Sequence[str] = ()
    start: datetime | None = None

    @property
    def end_clock_s(self) -> float:
        last = self.segment_starts[-1]
        return last.clock_s + self.duration_s - last.position_s

    @property
    def piece_length(self) -> int:
        """The number of samples to read at a time, so that a reader's own copies stay small."""
        return max(1, _SAMPLES_PER_READ // len(self.channels))

    def position_s(self, clock_s: float) -> float:
        """Convert a time on the clock to seconds into the samples. A time in a gap goes to the discontinuity."""
        stop_s = self.duration_s
        for start in reversed(self.segment_starts):
            if start.clock_s <= clock_s:
                return min(start.position_s + clock_s - start.clock_s, stop_s)
            stop_s = start.position_s
        return 0.0

    def clock_s(self, position_s: float) -> float:
        """Convert seconds into the samples to a time on the clock."""
        n_started = bisect(self.segment_starts, position_s, key=lambda start: start.position_s)
        start = self.segment_starts[max(n_started - 1, 0)]
        return start.clock_s + position_s - start.position_s

    def cut_at(self, times_s: Iterable[float]) -> Self:
        """Start a segment at 0 and at each time, in a file whose clock stands still at a discontinuity."""
        return replace(self, segment_starts=[SegmentStart(time_s, time_s) for time_s in sorted({0.0, *times_s})])

    def with_notes(self, *notes: str) -> Self:
        return replace(self, notes=[*self.notes, *notes])


def array_reader(values: StoredArray, gain: float = 1.0) -> SampleReader:
    """Make a source's `read` for an array of channels x time."""
    return lambda rows, start, stop: np.multiply(
        values[rows, start:stop], gain, dtype=np.float64, order="C", subok=False
    )


def intersect_bands(*bands: Band) -> Band:
    """Find the band that all of these pass. Its edges are in the wrong order if there is none."""
    lows_hz, highs_hz = zip(UNFILTERED, *bands, strict=True)
    return max(lows_hz), min(highs_hz)


def common_band_hz(channels: Sequence[Channel], sfreq: float) -> Band:
    """Find the band that every channel's filters pass, up to the Nyquist frequency."""
    return intersect_bands((0.0, sfreq / 2), *(channel.band_hz for channel in channels))


def check_size(n_samples: float, duration_s: float = 0.0) -> None:
    """Refuse a recording that is too large to load."""
    if n_samples > MAX_SAMPLES or duration_s > 3600 * MAX_HOURS:
        raise DataError(
            f"it is too large: its header claims {n_samples:.3g} samples over {duration_s / 3600:.3g} hours, and the "
            f"limit is {MAX_SAMPLES:.3g} samples and {MAX_HOURS} hours"
        )


def note_truncation(present_s: float, claimed_s: float) -> list[str]:
    """Return a note if a file holds less than its header claims, and otherwise none."""
    missing_s = claimed_s - present_s
    return [f"the file is cut short: {missing_s:g} s of {claimed_s:g} s are missing"] if missing_s > 0 else []


@contextmanager
def parsing(format_name: str) -> Iterator[None]:
    """Turn the failure of another library's parser into a `DataError`. Wrap that call and nothing else.

    Such parsers meet a damaged file with whatever exception comes first.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (ImportError, MemoryError, DataError):
        raise
    except Exception as error:
        raise DataError(f"it cannot be read as {format_name}: {str(error) or type(error).__name__}") from error
