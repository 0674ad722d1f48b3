"""A filtered recording with its masks: what every analysis starts from."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.memory import allocate_samples
from eegcomplexity.core.segments import as_segments, between, inside, lengths, runs, to_mask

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

    def clean(self, *channels: str, within: Ints | None = None) -> Ints:
        """Find the segments that no mask of any of the channels touches, in the whole recording or `within` some."""
        wanted = {EVERY_CHANNEL, *channels}
        masked = [segments for (_, channel), segments in self.segments.items() if channel in wanted]
        if within is not None:
            # The empty segments keep a cut between two that adjoin.
            masked += [between(within, self.n_samples), within[:, [1, 1]]]
        return between(np.vstack([as_segments([]), *masked]), self.n_samples)

    def count_clean(self, channels: Iterable[str]) -> NDArray[np.int32]:
        """Count, at each sample, the channels that are clean."""
        counts = np.zeros(self.n_samples, dtype=np.int32)
        for name in channels:
            counts += to_mask(self.clean(name), self.n_samples)
        return counts

    def clean_in_any(self, channels: Iterable[str]) -> Ints:
        """Find the segments that at least one of the channels has clean. They are still cut at discontinuities."""
        return self.clean(within=runs(self.count_clean(channels) > 0))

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
    that of the low-pass, if it is known: the pass band may end before it. `clock` places the signal in its file:
    for each continuous piece, the second at which it starts among these samples, and on the file's clock.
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
    clock: Sequence[Sequence[float]] = ((0.0, 0.0),)

    def channel(self, name: str) -> tuple[Floats, Ints]:
        """A channel's samples in µV, and its clean segments."""
        return np.multiply(self.volts[self.names.index(name)], 1e6, dtype=np.float64), self.masks.clean(name)

    def channels(self) -> Iterator[tuple[str, Floats, Ints]]:
        for name in self.names:
            yield name, *self.channel(name)

    def pooled_names(self, common: Sequence[str] | None) -> list[str]:
        """The channels that a pooled value is taken over, given those the cohort has in common."""
        return [name for name in self.names if common is None or name in common]

    def pieces(self) -> tuple[Ints, Floats]:
        """The segments over which the file's clock runs on, and the time at which each starts."""
        clock_at = {round(position_s * self.sfreq): clock_s for position_s, clock_s in self.clock}
        starts = [sample for sample in clock_at if sample < self.masks.n_samples]
        return as_segments(list(pairwise([*starts, self.masks.n_samples]))), np.array([clock_at[at] for at in starts])

    def locate(self, ranges_s: ArrayLike) -> Ints:
        """Convert (start, stop) times on the file's clock to segments. A time that is not held goes to the cut."""
        pieces, starts_s = self.pieces()
        ends_s = np.maximum.accumulate(np.column_stack([starts_s, starts_s + lengths(pieces) / self.sfreq]).ravel())
        return as_segments(np.rint(np.interp(np.asarray(ranges_s, dtype=float), ends_s, pieces.ravel())))

    def cut(self, segments: Ints) -> "Signal":
        """Lay sorted, disjoint segments end to end, with their masks and times, and a join between each two.

        Channels with no clean sample there are dropped. If none is left, this raises a `DataError`.
        """
        segments = segments[lengths(segments) > 0]
        stops = np.cumsum(lengths(segments))
        masks = Masks(int(lengths(segments).sum()))

        def move(samples: Ints) -> Ints:
            return np.asarray((samples[..., None] - segments[:, 0]).clip(0, lengths(segments)).sum(axis=-1))

        for (kind, channel), masked in self.masks.segments.items():
            moved = move(masked)
            masks.add(kind, moved[(lengths(moved) > 0) | inside(segments, masked[:, 0], 1)], channel)
        joins = np.setdiff1d(stops[:-1], masks.segments.get((DISCONTINUITY, EVERY_CHANNEL), []))
        masks.add(DISCONTINUITY, as_segments(np.repeat(joins, 2)))
        names = [name for name in self.names if len(masks.clean(name))]
        if not names:
            raise DataError("no channel has any clean signal")
        masks.keep(names)

        volts = allocate_samples(len(names), masks.n_samples, np.float32)
        for row, name in enumerate(names):
            np.concatenate([self.volts[self.names.index(name), start:stop] for start, stop in segments], out=volts[row])
        pieces, starts_s = self.pieces()
        starts = np.union1d(segments[:, 0], pieces[inside(segments, pieces[:, 0], 1), 0])
        piece = np.searchsorted(pieces[:, 0], starts, side="right") - 1
        times_s = starts_s[piece] + (starts - pieces[piece, 0]) / self.sfreq
        clock = np.column_stack([move(starts) / self.sfreq, times_s]).tolist()
        return replace(self, volts=volts, names=names, masks=masks, clock=clock)
