"""The conditions, discontinuities and bad segments that a recording's annotations and trigger channels mark."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from statistics import median

import numpy as np

from eegcomplexity.core.arrays import Ints
from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.core.names import loose_key
from eegcomplexity.readers.selection import AnnotatedCondition
from eegcomplexity.readers.source import Annotation, Channel, Source

# A segment's start and stop, in seconds on the file's clock.
TimeRange = tuple[float, float]

# An annotation this short marks a moment: a BrainVision marker lasts one sample.
_MOMENT_S = 0.05
# BrainVision puts a marker's type before its text.
_DISCONTINUITY = re.compile(
    r"(comment/|stimulus/)?(((bad|edge)[ _])?boundary|-99(\.0)?)|(comment/)?edge|(new segment|dc correction).*",
    re.IGNORECASE,
)
# As in MNE, any label that starts with "bad", except for a few ordinary words.
_BAD = re.compile(r"(comment/)?bad(?!minton|ger?s?\b)", re.IGNORECASE)
# What MNE puts between a label and the one channel that it applies to, when it writes EDF.
ON_CHANNEL = "@@"
# The parts of a clinical EEG that are not rest. An underscore or a digit may adjoin an abbreviation.
_PROCEDURES = {
    "photic stimulation": re.compile(r"(ph|f)ot(ic|o(?!diode|cell|sens))|strob|flash|(?<![a-z])(ips|sli)(?![a-z])"),
    "hyperventilation": re.compile(r"h[yi]perv|hyperpn|overbreath|(?<![a-z])(hvt?|hpn)(?![a-z])"),
    "calibration": re.compile(r"[ck]alib|(?<![a-z])(bio)?cal(?![a-z])"),
}
_ENDING = re.compile(r"(?<![a-z])(end|stop|off|post)")
_ARTIFACT = re.compile(r"art[ie]fa[ck]t|reject", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
# A letter, a digit, a plus or a decimal point.
_MEANINGFUL = re.compile(r"[^\W_]|\+|(?<=\d)\.(?=\d)")
_YEAR = re.compile(r"(19|20)\d\d")
# Labels are free text, and can hold a name or a date. One is shown only if it is made of these words and a code.
_PLAIN_WORDS = re.compile(
    r"[a-z]|ec|eo|eyes?|(eyes?)?(open(ed)?|closed?)|rest(ing)?|state|task|base(line)?|start|begin|end|stop|on|off|"
    r"onset|pre|post|block|trial|run|cond(ition)?|stim(ulus)?|sti|resp(onse)?|event|marker|comment|trig(ger)?|din|"
    r"target|standard|deviant|cue|fix(ation)?|left|right|go|nogo|sleep|stage|wake|n?rem|"
    r"photic|photo|stimulation|hz|hv|hyperventilation|calibration|"
    r"rec(ording)?|impedance|sync|status|optic|blink|move(ment)?|muscle|bad|new|segment|boundary|edge"
)
_MAX_SHOWN_LENGTH = 24
_MAX_CODE_DIGITS = 5
_EYE_STATES = {
    "eyes closed": re.compile(r"(rest(ing)?)?(ec|eyes?(closed?|shut)|closed?(eyes)?)"),
    "eyes open": re.compile(r"(rest(ing)?)?(eo|eyes?open(ed)?|open(eyes)?)"),
}
# A marker that comes this often and this fast is an event within a block, such as a stimulus.
_FEWEST_EVENTS = 5
_LONGEST_EVENT_GAP_S = 10.0

# MNE's name for the type, and that of BIDS.
_TRIGGER_KINDS = ("stim", "trig")
_CODE_CHANNEL = re.compile(r"status|trig(ger)?s?|sti ?(014|101)|stim|markers?|events?", re.IGNORECASE)
# A code that is held for longer lasts as long as it is held. A shorter one marks a moment.
_MAX_PULSE_S = 1.0
# A file's scale may move a code this far from a whole number.
_CODE_TOLERANCE = 0.25
# Codes that were stored as µV and read as volts lie below this.
_MAX_CODE_IN_VOLTS = 0.1

# The bits of BioSemi's Status.
_CODE_BITS = 0xFFFF
_UPPER_CODE_BITS = 0xFF00
_NEW_EPOCH_BIT = 1 << 16
_CMS_IN_RANGE_BIT = 1 << 20


def list_markers(source: Source, condition: AnnotatedCondition) -> list[Annotation]:
    """List the annotations, and the trigger codes too if the condition has a label that no annotation has."""
    present = {annotation.label for annotation in source.annotations}

    @cache
    def is_annotated(label: str) -> bool:
        return any(_is_one_of(other, [label]) for other in present)

    if all(map(is_annotated, [*condition.labels, *condition.end_labels])):
        return list(source.annotations)
    return [*source.annotations, *(code for code in read_triggers(source) if not is_annotated(code.label))]


def find_condition(annotations: Sequence[Annotation], condition: AnnotatedCondition) -> list[TimeRange]:
    """Find the segments that belong to a condition."""
    starts = []
    ends_s = []
    for annotation in annotations:
        if _is_one_of(annotation.label, condition.labels):
            starts.append(annotation)
        elif _ends_condition(annotation.label, condition):
            ends_s.append(annotation.onset_s)
    if not starts:
        labels = {annotation.label for annotation in annotations}
        hint = f"Its labels: {show_labels(labels)}" if labels else "It has no annotations or trigger codes at all"
        raise DataError(f"it has no annotation '{condition.labels[0]}' for the condition '{condition.name}'. {hint}")

    segments_s = []
    for start in starts:
        if condition.seconds:
            stop_s = start.onset_s + condition.seconds
        elif start.duration_s > _MOMENT_S:
            stop_s = start.onset_s + start.duration_s
        else:
            stop_s = min((end_s for end_s in ends_s if end_s > start.onset_s), default=math.inf)
        segments_s.append((start.onset_s, stop_s))
    return segments_s


def note_unlisted_markers(annotations: Sequence[Annotation], condition: AnnotatedCondition) -> Iterator[str]:
    """Note if a marker with no duration meets others that the study does not list, and that may start blocks."""
    starts = [annotation for annotation in annotations if _is_one_of(annotation.label, condition.labels)]
    segments_s = zip(starts, find_condition(annotations, condition), strict=True)
    open_ended_s = [segment_s for start, segment_s in segments_s if start.duration_s <= _MOMENT_S]
    if condition.seconds or not open_ended_s:
        return
    listed = [*condition.labels, *condition.end_labels]
    events = find_event_labels(annotations)
    # Where the condition's own marker repeats through its block, another that repeats may mark another block.
    if any(start.label in events for start in starts):
        events = set()
    ended_by, passed = set(), set()
    for onset_s, _, label in annotations:
        if label in passed or is_masking(label) or _is_one_of(label, listed):
            continue
        if _ends_condition(label, condition):
            if any(onset_s == stop_s for _, stop_s in open_ended_s):
                ended_by.add(label)
        elif label not in events and any(start_s < onset_s < stop_s for start_s, stop_s in open_ended_s):
            passed.add(label)
    if ended_by:
        yield f"the condition '{condition.name}' was ended at the marker {show_labels(ended_by)}"
    if passed:
        yield (
            f"the condition '{condition.name}' runs on through markers that `conditions` does not list "
            f"({show_labels(passed)}): if one ends it, give that as its `until`"
        )


def doubt_wordings(annotations: Sequence[Annotation], condition: AnnotatedCondition) -> Iterator[str]:
    """Say if the eyes' state that a condition asks for is also marked in words that the study does not list."""
    states = {eye_state(label) for label in condition.labels} - {None}
    labels = {annotation.label for annotation in annotations}
    alike = {label for label in labels if eye_state(label.rstrip("0123456789")) in states}
    if unlisted := {label for label in alike if not _is_one_of(label, [*condition.labels, *condition.end_labels])}:
        yield (
            f"the condition '{condition.name}' lacks the blocks that are marked in other words "
            f"({show_labels(unlisted)}): add those to its `annotation`"
        )


def find_procedures(
    annotations: Sequence[Annotation], condition: AnnotatedCondition | None
) -> dict[str, list[TimeRange]]:
    """Find when each procedure is marked as under way, except one that the condition is meant to hold."""
    wanted = " ".join([condition.name, *condition.labels]).casefold() if condition else ""
    ranges_s = defaultdict(list)
    for onset_s, duration_s, label in annotations:
        for procedure, words in _PROCEDURES.items():
            if words.search(label.casefold()) and not words.search(wanted) and not marks_bad(label):
                # A marker of the end says that it was under way just before.
                ended = _ENDING.search(label.casefold())
                range_s = (onset_s - _MOMENT_S, onset_s) if ended else (onset_s, onset_s + max(duration_s, _MOMENT_S))
                ranges_s[procedure].append(range_s)
    return ranges_s


def find_event_labels(annotations: Sequence[Annotation]) -> set[str]:
    """Find the labels of events that recur within a block, such as stimuli and responses."""
    onsets_s = defaultdict(list)
    for annotation in annotations:
        onsets_s[annotation.label].append(annotation.onset_s)
    events = set()
    for label, times_s in onsets_s.items():
        gaps_s = [later - earlier for earlier, later in pairwise(sorted(times_s))]
        if len(times_s) >= _FEWEST_EVENTS and median(gaps_s) < _LONGEST_EVENT_GAP_S:
            events.add(label)
    return events


def eye_state(label: str) -> str | None:
    """Say whether a label means eyes open or eyes closed, if it means either."""
    key = loose_key(label.rpartition("/")[2])
    return next((state for state, spellings in _EYE_STATES.items() if spellings.fullmatch(key)), None)


def is_discontinuity(label: str) -> bool:
    return bool(_DISCONTINUITY.fullmatch(label))


def marks_bad(label: str) -> bool:
    return bool(_BAD.match(label)) and not is_discontinuity(label)


def is_masking(label: str) -> bool:
    """Tell a mark of a bad segment or a discontinuity from that of an event."""
    return bool(_BAD.match(label)) or is_discontinuity(label)


def find_discontinuities_s(annotations: Sequence[Annotation]) -> list[float]:
    return [annotation.onset_s for annotation in annotations if is_discontinuity(annotation.label)]


def find_bad_segments(annotations: Sequence[Annotation]) -> dict[str, list[TimeRange]]:
    """Find the bad segments by their channel's label, which is "" for those of every channel."""
    ranges_s = defaultdict(list)
    for onset_s, duration_s, label in annotations:
        if marks_bad(label):
            ranges_s[label.partition(ON_CHANNEL)[2]].append((onset_s, onset_s + duration_s))
    return ranges_s


def note_unmasked(annotations: Sequence[Annotation]) -> Iterator[str]:
    """Note if annotations seem to mark artifacts, but mask nothing."""
    if n_without_duration := sum(marks_bad(label) and not duration_s > 0 for _, duration_s, label in annotations):
        yield f"BAD annotations with no duration mask nothing, and it has {n_without_duration}"
    if n_not_bad := sum(bool(_ARTIFACT.search(label)) and not _BAD.match(label) for _, _, label in annotations):
        yield f"annotations of artifacts that do not start with BAD mask nothing, and it has {n_not_bad}"


def is_safe_to_show(label: str) -> bool:
    numbers = re.findall(r"\d+", label)
    if len(label) > _MAX_SHOWN_LENGTH or len(numbers) > 1:
        return False
    if numbers and (len(numbers[0]) > _MAX_CODE_DIGITS or _YEAR.fullmatch(numbers[0])):
        return False
    words = re.findall(r"[^\W\d_]+", label.casefold())
    may_be_initials = sum(len(word) == 1 for word in words) > 1
    return not may_be_initials and all(_PLAIN_WORDS.fullmatch(word) for word in words)


def label_key(label: str) -> str:
    """Ignore case and punctuation, except a plus and in a number: "CS+" is not "CS-", and "1.0" is "1" but not "-1"."""
    if _NUMBER.fullmatch(label.strip()):
        return re.sub(r"\.0+$", "", label.strip())
    return "".join(_MEANINGFUL.findall(label.casefold()))


def is_status(label: str) -> bool:
    return label.casefold() == "status"


def read_triggers(source: Source) -> list[Annotation]:
    """Make an annotation of each code. Of several lines that are only on or off, each is labelled by its name."""
    rows = [row for row, channel in enumerate(source.channels) if _is_trigger(channel)]
    annotations = []
    for row in rows:
        channel = source.channels[row]
        steps = _read_steps(source, row)
        if steps is None:
            continue
        edges, values = steps
        if is_status(channel.label):
            # Inputs that are not connected stay high.
            idle_bits = np.bitwise_and.reduce(values) & _UPPER_CODE_BITS
            values &= _CODE_BITS & ~idle_bits
        is_on_or_off = len(np.unique(values[values > 0])) == 1
        is_one_line = len(rows) > 1 and is_on_or_off and not _CODE_CHANNEL.fullmatch(channel.label)
        for onset_s, duration_s, code in _list_positive_runs(source, edges, values, channel.sfreq):
            label = channel.label if is_one_line else str(code)
            annotations.append(Annotation(onset_s, duration_s if duration_s > _MAX_PULSE_S else 0.0, label))
    return annotations


def add_biosemi_marks(source: Source) -> Source:
    """Mark where Status says that recording resumed after a pause, or that the CMS electrode was out of range."""
    for row, channel in enumerate(source.channels):
        steps = _read_steps(source, row) if channel.kind == "stim" and is_status(channel.label) else None
        if steps is None:
            continue
        edges, values = steps
        new_epochs = _list_positive_runs(source, edges, values & _NEW_EPOCH_BIT, channel.sfreq)
        annotations = [*source.annotations, *(Annotation(onset_s, 0.0, "boundary") for onset_s, _, _ in new_epochs)]

        out_of_range = ~values & _CMS_IN_RANGE_BIT
        # Other makers never set this bit.
        if out_of_range.any() and not out_of_range.all():
            for onset_s, duration_s, _ in _list_positive_runs(source, edges, out_of_range, channel.sfreq):
                annotations.append(Annotation(onset_s, duration_s, "BAD_CMS"))
            source = source.with_notes("its Status channel says that CMS was out of range at times, which were masked")
        return replace(source, annotations=annotations)
    return source


def _is_trigger(channel: Channel) -> bool:
    return channel.kind in _TRIGGER_KINDS or bool(_CODE_CHANNEL.fullmatch(channel.label))


def _read_steps(source: Source, row: int) -> tuple[Ints, Ints] | None:
    """Read a channel as steps, with `values[i]` from `edges[i]` to `edges[i + 1]`. None means empty or analogue."""
    channel = source.channels[row]
    n_samples = round(source.duration_s * channel.sfreq)
    if not n_samples:
        return None
    starts = []
    levels = []
    for start in range(0, n_samples, source.piece_length):
        piece = source.read([row], start, min(start + source.piece_length, n_samples))[0]
        piece = np.nan_to_num(piece, posinf=0, neginf=0)
        changes = np.flatnonzero(np.diff(piece, prepend=np.nan))
        starts.append(start + changes)
        levels.append(piece[changes])
    values = np.concatenate(levels)
    if channel.unit == "V" and np.abs(values).max() < _MAX_CODE_IN_VOLTS:
        values *= 1e6
    if np.abs(values - values.round()).max() > _CODE_TOLERANCE:
        return None
    return np.append(np.concatenate(starts), n_samples), values.round().astype(np.int64)


def _list_positive_runs(source: Source, edges: Ints, values: Ints, sfreq: float) -> list[tuple[float, float, int]]:
    """List the onset on the clock, the duration and the value of each run of equal steps above zero."""
    is_new = np.append(True, values[1:] != values[:-1])
    runs = zip(pairwise(edges[np.append(is_new, True)].tolist()), values[is_new].tolist(), strict=True)
    return [(source.clock_s(start / sfreq), (stop - start) / sfreq, code) for (start, stop), code in runs if code > 0]


def _ends_condition(label: str, condition: AnnotatedCondition) -> bool:
    """A listed marker ends a condition. So does opening the eyes if they were closed, and the reverse."""
    if _is_one_of(label, condition.end_labels):
        return True
    state = eye_state(label)
    if state is None:
        return False
    condition_states = {eye_state(start_label) for start_label in condition.labels} - {None}
    return bool(condition_states) and state not in condition_states


def show_labels(labels: set[str]) -> str:
    shown = [f"'{label}'" for label in sorted(labels) if is_safe_to_show(label)]
    n_hidden = len(labels) - len(shown)
    parts = [listing(shown, most=20)] if shown else []
    if n_hidden:
        parts.append(f"{n_hidden} in free text, not shown in case of names or dates")
    return ", and ".join(parts)


def _is_one_of(label: str, wanted_labels: Sequence[str]) -> bool:
    """Match a label with or without its type, so that BrainVision's "Stimulus/S  1" is also "S 1"."""
    wanted = {label_key(wanted_label) for wanted_label in wanted_labels}
    without_type = label.rpartition("/")[2]
    return label_key(label) in wanted or label_key(without_type) in wanted
