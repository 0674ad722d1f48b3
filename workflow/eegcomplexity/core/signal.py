"""A filtered recording with its masks: what every analysis starts from."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.segments import as_segments, between

# The sampling rates and amplitudes that EEG can have. A value beyond them is in another unit.
MIN_SFREQ = 32
MAX_SFREQ = 100_000
MIN_SD_UV = 0.2
MAX_SD_UV = 5000.0


def checked_sfreq(sfreq: object) -> float:
    if not isinstance(sfreq, Real) or not MIN_SFREQ <= float(sfreq) <= MAX_SFREQ:
        raise DataError(f"sfreq must be a sampling rate in Hz, from {MIN_SFREQ} to {MAX_SFREQ}, not {sfreq!r}")
    return float(sfreq)


EVERY_CHANNEL = ""
# The kind of mask that marks a discontinuity, as masks.tsv names it. Its segments have no length.
DISCONTINUITY = "join"


@dataclass
class Masks:
    """The samples that no analysis may use or reach across, as segments by their kind and channel."""

    n_samples: int
    segments: dict[tuple[str, str], Ints] = field(default_factory=dict)

    def add(self, kind: str, segments: Ints, channel: str = EVERY_CHANNEL) -> None:
        if len(segments):
            self.segments[kind, channel] = np.vstack([self._of_kind(kind, channel), segments])

    def clean(self, channel: str) -> Ints:
        """Return the segments of a channel that no mask touches."""
        masked = [as_segments([])]
        for (_, masked_channel), segments in self.segments.items():
            if masked_channel in (EVERY_CHANNEL, channel):
                masked.append(segments)
        return between(np.vstack(masked), self.n_samples)

    def mapped(self, move: Callable[[Ints], Ints]) -> "Masks":
        """Return the same masks on another grid of samples."""
        moved = {key: move(segments) for key, segments in self.segments.items()}
        return Masks(int(move(np.array(self.n_samples))), moved)

    def keep(self, channels: Collection[str]) -> None:
        """Forget all other channels. A mask that these all have alike becomes one of every channel."""
        for kind, channel in list(self.segments):
            if channel != EVERY_CHANNEL and channel not in channels:
                del self.segments[kind, channel]
        for kind in sorted({kind for kind, _ in self.segments}):
            by_channel = [self._of_kind(kind, channel) for channel in channels]
            if all(np.array_equal(segments, by_channel[0]) for segments in by_channel):
                for channel in channels:
                    self.segments.pop((kind, channel), None)
                self.add(kind, by_channel[0])

    def _of_kind(self, kind: str, channel: str) -> Ints:
        return self.segments.get((kind, channel), as_segments([]))


@dataclass(frozen=True)
class Signal:
    """`volts` has a row per name, in the precision that FIF stores. Uncalibrated, its unit is unknown.

    `band_hz` is the pass band, and `notches_hz` the (low, high) ranges that line noise has spoilt. `cutoff_hz` is
    that of the low-pass, if it is known: the pass band may end before it.
    """

    volts: NDArray[np.float32]
    names: Sequence[str]
    sfreq: float
    masks: Masks
    calibrated: bool
    intracranial: bool
    band_hz: Sequence[float]
    notches_hz: Sequence[Sequence[float]]
    cutoff_hz: float | None = None

    def channel(self, name: str) -> tuple[Floats, Ints]:
        """A channel's samples in µV, and its clean segments."""
        return np.multiply(self.volts[self.names.index(name)], 1e6, dtype=np.float64), self.masks.clean(name)

    def channels(self) -> Iterator[tuple[str, Floats, Ints]]:
        for name in self.names:
            yield name, *self.channel(name)

    def pooled_names(self, common: Sequence[str] | None) -> list[str]:
        """The channels that a pooled value is taken over, given those the cohort has in common."""
        return [name for name in self.names if common is None or name in common]
