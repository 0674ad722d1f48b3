"""Which segments of a file are read, and where a time on its clock falls once they are laid end to end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegcomplexity.core.arrays import Ints
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.segments import as_segments, lengths
from eegcomplexity.core.signal import DISCONTINUITY, Masks
from eegcomplexity.readers.annotations import (
    TimeRange,
    find_bad_segments,
    find_condition,
    find_discontinuities_s,
    list_markers,
    note_unlisted_markers,
    note_unmasked,
)
from eegcomplexity.readers.selection import Selection
from eegcomplexity.readers.source import SegmentStart, Source

# Segments this close together touch, whatever the rounding of their times.
_TOUCHING_S = 1e-6


@dataclass(frozen=True)
class Timeline:
    """`segments` are those that are read, in samples of the file."""

    source: Source
    sfreq: float
    segments: Ints
    notes: list[str]

    def locate(self, ranges_s: Sequence[TimeRange]) -> Ints:
        """Convert times on the clock to samples of the segments laid end to end."""
        file_samples = _to_file_samples(self.source, ranges_s, self.sfreq)
        # A sample's new position is the number of samples that are read before it, summed over the segments.
        offsets = file_samples[..., None] - self.segments[:, 0]
        n_read_before = np.clip(offsets, 0, lengths(self.segments))
        return as_segments(n_read_before.sum(axis=-1))

    def list_starts(self) -> list[SegmentStart]:
        """List where the clock jumps among the segments laid end to end. Of starts in one place, the last holds."""
        times_s = [self.source.clock_s(start / self.sfreq) for start in self.segments[:, 0]]
        times_s = sorted(times_s + [start.clock_s for start in self.source.segment_starts])
        positions_s = self.locate([(time_s, time_s) for time_s in times_s])[:, 0] / self.sfreq
        return list(map(SegmentStart, positions_s, times_s))

    def make_masks(self) -> Masks:
        """Mask the discontinuities, and the segments that are annotated as bad."""
        masks = Masks(int(lengths(self.segments).sum()))
        gaps_s = [start.clock_s for start in self.source.segment_starts[1:]]
        gaps_s += find_discontinuities_s(self.source.annotations)
        gaps = self.locate([(time_s, time_s) for time_s in gaps_s])
        segment_stops = np.cumsum(lengths(self.segments))
        discontinuities = np.union1d(gaps, segment_stops)
        discontinuities = discontinuities[(discontinuities > 0) & (discontinuities < masks.n_samples)]
        masks.add(DISCONTINUITY, as_segments(np.repeat(discontinuities, 2)))
        masks.add("annotated", self.locate(find_bad_segments(self.source.annotations)))
        return masks


def choose_segments(source: Source, selection: Selection, sfreq: float) -> Timeline:
    """Choose the selection's times, or the whole file, and within that the annotated condition if there is one."""
    ranges_s = _merge(selection.segments_s) or [(0.0, math.inf)]
    end_s = source.end_clock_s
    notes = note_unmasked(source.annotations)
    late_stops_s = [stop_s for _, stop_s in ranges_s if end_s + 1 / sfreq < stop_s < math.inf]
    if late_stops_s:
        notes.append(f"it ends at {end_s:g} s, before the stop at {late_stops_s[-1]:g} s")

    if selection.annotated:
        markers = list_markers(source, selection.annotated)
        condition_s = _merge(find_condition(markers, selection.annotated))
        notes += note_unlisted_markers(markers, selection.annotated)
        ranges_s = _intersect(ranges_s, condition_s)
    segments = _to_file_samples(source, ranges_s, sfreq)
    if not (lengths(segments) > 1).any():
        raise DataError(f"the chosen segment holds no samples: the file ends at {end_s:g} s")
    return Timeline(source, sfreq, segments[lengths(segments) > 0], notes)


def _to_file_samples(source: Source, ranges_s: Sequence[TimeRange], sfreq: float) -> Ints:
    return as_segments([round(source.position_s(time_s) * sfreq) for range_s in ranges_s for time_s in range_s])


def _merge(ranges_s: Sequence[TimeRange]) -> list[TimeRange]:
    """Sort the ranges, and make one of those that touch or overlap."""
    merged: list[TimeRange] = []
    for start_s, stop_s in sorted(ranges_s):
        if merged and start_s <= merged[-1][1] + _TOUCHING_S:
            earlier_start_s, earlier_stop_s = merged.pop()
            merged.append((earlier_start_s, max(stop_s, earlier_stop_s)))
        else:
            merged.append((start_s, stop_s))
    return merged


def _intersect(ranges_s: Sequence[TimeRange], others_s: Sequence[TimeRange]) -> list[TimeRange]:
    overlaps = [(max(one[0], other[0]), min(one[1], other[1])) for one in ranges_s for other in others_s]
    return [(start_s, stop_s) for start_s, stop_s in overlaps if start_s < stop_s]
