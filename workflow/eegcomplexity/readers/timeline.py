"""Which segments of a file are read, and where a time on its clock falls once they are laid end to end."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from eegcomplexity.core.arrays import Ints
from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.core.names import STAGES
from eegcomplexity.core.segments import as_segments, between, inside, lengths, runs, to_mask
from eegcomplexity.core.signal import DISCONTINUITY, EVERY_CHANNEL, Masks
from eegcomplexity.readers import annotations
from eegcomplexity.readers.annotations import TimeRange
from eegcomplexity.readers.hypnogram import UNSCORED, find_stages
from eegcomplexity.readers.selection import AnnotatedCondition, Selection
from eegcomplexity.readers.source import Annotation, SegmentStart, Source

# Segments this close together touch, whatever the rounding of their times.
_TOUCHING_S = 1e-6
# Some writers give every marker a nominal duration, which is no longer than this.
_NOMINAL_DURATION_S = 2


@dataclass(frozen=True)
class Timeline:
    """`segments` are those that are read, in samples of the file. `stages` lie among them, laid end to end."""

    source: Source
    sfreq: float
    segments: Ints
    notes: list[str]
    doubts: list[str]
    condition: AnnotatedCondition | None
    stages: dict[str, Ints]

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

    def note_outside(self, ranges_s: Sequence[TimeRange]) -> list[str]:
        """Note if any of these times from `bad_spans` holds none of the samples that are read."""
        outside_s = list(compress(ranges_s, lengths(self.locate(ranges_s)) == 0))
        if not outside_s:
            return []
        clock_s, sample_s = self.source.clock_s, 1 / self.sfreq
        ends_s = [(start * sample_s, (stop - 1) * sample_s) for start, stop in self.segments]
        parts_s = [(clock_s(first_s), clock_s(last_s) + sample_s) for first_s, last_s in ends_s]
        outside, parts = (listing(f"{start:g}-{stop:g} s" for start, stop in each) for each in (outside_s, parts_s))
        return [f"bad_spans masks nothing at {outside}, as the analysed part is {parts} of the file"]

    def make_masks(self, find_name: Callable[[str], str | None] = str) -> Masks:
        """Mask the discontinuities, and the segments that are annotated as bad. `find_name` names a channel's label."""
        masks = Masks(int(lengths(self.segments).sum()))
        gaps_s = [start.clock_s for start in self.source.segment_starts[1:]]
        gaps_s += annotations.find_discontinuities_s(self.source.annotations)
        gaps = self.locate([(time_s, time_s) for time_s in gaps_s])
        segment_stops = np.cumsum(lengths(self.segments))
        discontinuities = np.union1d(gaps, segment_stops)
        discontinuities = discontinuities[(discontinuities > 0) & (discontinuities < masks.n_samples)]
        masks.add(DISCONTINUITY, as_segments(np.repeat(discontinuities, 2)))
        if self.stages:
            masks.add(UNSCORED, between(np.vstack(list(self.stages.values())), masks.n_samples))
        labels = {channel.label for channel in self.source.channels}
        for label, ranges_s in annotations.find_bad_segments(self.source.annotations).items():
            # A mark on a channel that the file does not have may mean any.
            name = find_name(label) if label in labels else EVERY_CHANNEL
            if name is not None:
                masks.add("annotated", self.locate(ranges_s), name)
        return masks

    def find_procedures_s(self, masks: Masks) -> dict[str, float]:
        """Find when each procedure, such as photic stimulation, is first marked in the signal that is left."""
        first_s, clean = {}, masks.clean(EVERY_CHANNEL)
        for procedure, ranges_s in annotations.find_procedures(self.source.annotations, self.condition).items():
            is_analysed = [inside(clean, np.arange(start, stop), 1).any() for start, stop in self.locate(ranges_s)]
            if any(is_analysed):
                first_s[procedure], _ = min(compress(ranges_s, is_analysed))
        return first_s


def choose_segments(source: Source, selection: Selection, sfreq: float) -> Timeline:
    """Choose the selection's times, or the whole file, and within that the annotated condition or the stage, if any."""
    ranges_s = merge_ranges(selection.segments_s) or [(0.0, math.inf)]
    end_s = source.end_clock_s
    notes = list(annotations.note_unmasked(source.annotations))
    late_stops_s = [stop_s for _, stop_s in ranges_s if end_s + 1 / sfreq < stop_s < math.inf]
    if late_stops_s:
        notes.append(f"it ends at {end_s:g} s, before the stop at {late_stops_s[-1]:g} s")

    doubts: list[str] = []
    if selection.annotated:
        markers = annotations.list_markers(source, selection.annotated)
        condition_s = merge_ranges(annotations.find_condition(markers, selection.annotated))
        notes += annotations.note_unlisted_markers(markers, selection.annotated)
        doubts += annotations.doubt_wordings(markers, selection.annotated)
        doubts += _doubt_durations(markers, selection.annotated, condition_s, end_s)
        ranges_s = _intersect(ranges_s, condition_s)
    segments = _to_file_samples(source, ranges_s, sfreq)
    if not (lengths(segments) > 1).any():
        raise DataError(f"the chosen segment holds no samples: the file ends at {end_s:g} s")
    stages = {}
    if selection.hypnogram:
        scored, stage_notes, stage_doubts = find_stages(source, selection.hypnogram)
        notes, doubts = notes + stage_notes, doubts + stage_doubts
        names = [UNSCORED, *STAGES]
        stage_at = np.zeros(segments.max(), dtype=np.int8)
        for onset_s, duration_s, stage in scored:
            ((start, stop),) = _to_file_samples(source, [(onset_s, onset_s + duration_s)], sfreq)
            stage_at[start:stop] = names.index(stage)
        is_read = to_mask(segments, len(stage_at))
        if selection.stage:
            is_read &= stage_at == names.index(selection.stage)
            segments = runs(is_read)
        stage_at = stage_at[is_read]
        if not stage_at.any():
            raise DataError(f"no stage is scored within its {end_s:g} s")
        stages = {stage: runs(stage_at == names.index(stage)) for stage in STAGES}
    return Timeline(source, sfreq, segments[lengths(segments) > 0], notes, doubts, selection.annotated, stages)


def _doubt_durations(
    markers: Sequence[Annotation], condition: AnnotatedCondition, condition_s: Sequence[TimeRange], end_s: float
) -> Iterator[str]:
    """Say if the markers' own durations leave under half of what the condition would have without them."""
    moments = [marker._replace(duration_s=0) for marker in markers]
    unended_s = merge_ranges(annotations.find_condition(moments, condition))
    kept_s, possible_s = (np.diff(np.minimum(ranges_s, end_s)) for ranges_s in (condition_s, unended_s))
    if (condition.has_until or kept_s.max() <= _NOMINAL_DURATION_S) and kept_s.sum() < possible_s.sum() / 2:
        yield (
            f"the markers of the condition '{condition.name}' have durations, which overrule `until` and leave "
            f"{kept_s.sum():g} s of {possible_s.sum():g}: give `seconds`, or the times in a sheet of recordings"
        )


def _to_file_samples(source: Source, ranges_s: Sequence[TimeRange], sfreq: float) -> Ints:
    return as_segments([round(source.position_s(time_s) * sfreq) for range_s in ranges_s for time_s in range_s])


def merge_ranges(ranges_s: Sequence[TimeRange]) -> list[TimeRange]:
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
