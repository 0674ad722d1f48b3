"""Drafting conditions from the markers of long files."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.core.names import ALL, MISSING
from eegcomplexity.readers.annotations import (
    eye_state,
    find_condition,
    find_event_labels,
    is_discontinuity,
    is_safe_to_show,
    label_key,
    marks_bad,
    read_triggers,
)
from eegcomplexity.readers.channels import choose_channels
from eegcomplexity.readers.load import open_file
from eegcomplexity.readers.source import Annotation, common_band_hz
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participants import Participants
from eegcomplexity.study.plan import Study

_SHORTEST_BLOCK_S = 5.0
_MOST_BLOCKS_OF_A_CONDITION = 12
_MOST_CONDITIONS = 8
_END = re.compile(r"(?i)(?<![a-z])(end|stop)(s|ed|ped)?(?![a-z])")
_REMARK = re.compile(r"(?i)^(start|begin)$|record|imped|calib|montage|blink|movement|swallow|muscle|art[ie]fa")


@dataclass(frozen=True)
class FileMarkers:
    name: str
    annotations: Sequence[Annotation]
    end_s: float

    @property
    def markers(self) -> list[Annotation]:
        return sorted(
            mark for mark in self.annotations if not is_discontinuity(mark.label) and not marks_bad(mark.label)
        )


def count_markers(files: Sequence[FileMarkers]) -> Counter[str]:
    """Count the files that have each marker. Free text that only one has may hold a name, and is not given."""
    counts = Counter(label for file in files for label in {marker.label for marker in file.markers})
    return Counter({label: count for label, count in counts.items() if count > 1 or is_safe_to_show(label)})


def draft_conditions(files: Sequence[FileMarkers]) -> tuple[list[dict[str, object]], list[str]]:
    """Give a condition for each marker that starts long blocks in most files, and the files that lack one."""
    labels_by_key = defaultdict(list)
    for label, _ in count_markers(files).most_common():
        labels_by_key[_key(label)].append(label)
    lengths_s = defaultdict(list)
    lacking = defaultdict(list)
    for file in files:
        blocks_s = _measure_blocks(file)
        for key, block_lengths_s in blocks_s.items():
            if len(block_lengths_s) <= _MOST_BLOCKS_OF_A_CONDITION or eye_state(key):
                lengths_s[key].append(median(block_lengths_s))
        for key in labels_by_key.keys() - blocks_s:
            lacking[key].append(file.name)

    ends = sorted(label for labels in labels_by_key.values() for label in labels if _END.search(label))
    conditions: list[dict[str, object]] = []
    problems = []
    for key, typical_s in lengths_s.items():
        labels = labels_by_key.get(key)
        if not labels or labels[0] in ends or _REMARK.search(labels[0]) or key == ALL:
            continue
        if len(typical_s) < len(files) / 2 or median(typical_s) < _SHORTEST_BLOCK_S:
            continue
        name = " ".join(labels[0].rpartition("/")[2].split())
        condition: dict[str, object] = {"name": name, "annotation": labels if len(labels) > 1 else labels[0]}
        conditions.append(condition | {"until": ends} if ends else condition)
        problems += [f"{file} has no marker '{name}', so it lacks that condition." for file in lacking[key]]
    return (conditions, problems) if 2 <= len(conditions) <= _MOST_CONDITIONS else ([], [])


def _key(label: str) -> str:
    return eye_state(label) or label_key(label.rpartition("/")[2])


def _measure_blocks(file: FileMarkers) -> dict[str, list[float]]:
    """Give the length of each block that each marker starts. Events within a block, such as stimuli, start none."""
    events = find_event_labels(file.markers)
    markers = [marker for marker in file.markers if marker.label not in events or eye_state(marker.label)]
    starts: list[Annotation] = []
    for marker in markers:
        if not starts or _key(marker.label) != _key(starts[-1].label):
            starts.append(marker)
    stops_s = [start.onset_s for start in starts[1:]] + [file.end_s]
    lengths_s = defaultdict(list)
    for start, stop_s in zip(starts, stops_s, strict=False):
        lengths_s[_key(start.label)].append(max(start.duration_s, stop_s - start.onset_s))
    return lengths_s


# What each analysis needs with its default settings, and what is missing without it.
SECONDS_NEEDED = {
    "qstat": (32.0, "the confidence intervals of qstat"),
    "spectra": (5.0, "spectra"),
    "attractors": (41.6, "attractors"),
    "standard": (5.0, "the standard measures"),
}
RENYI_SAMPLES_NEEDED = 3600
_MOST_TABLE_ROWS = 12
# Trigger codes are among the samples, which are slow to read.
_MOST_FILES_READ_FOR_TRIGGERS = 10


@dataclass
class HeaderSummary:
    """How many files have each sampling rate and each EEG channel, their markers, and what is wrong with any."""

    rates: Counter[str] = field(default_factory=Counter)
    channels: Counter[str] = field(default_factory=Counter)
    any_intracranial: bool = False
    bands_hz: set[tuple[float, float]] = field(default_factory=set)
    n_channels: dict[str, int] = field(default_factory=dict)
    sfreqs: dict[str, float] = field(default_factory=dict)
    durations_s: dict[str, float] = field(default_factory=dict)
    markers: dict[str, FileMarkers] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def summarise_headers(study: Study, folder: Path, with_triggers: bool) -> HeaderSummary:
    summary = HeaderSummary()
    settings = study.settings
    n_with_triggers = 0
    for entry in study.entries.values():
        selection = entry.selection
        file = selection.files[0]
        name = Path(file.path).relative_to(folder).as_posix()
        try:
            source = open_file(Path(file.path), settings.matrix, selection.sidecars)
            choice = choose_channels(source.channels, file.channels, settings.channels, selection.intracranial)
            markers = FileMarkers(name, source.annotations, source.end_clock_s)
            skips_triggers = n_with_triggers == _MOST_FILES_READ_FOR_TRIGGERS and not markers.markers
            if with_triggers and not markers.markers and not skips_triggers:
                markers = FileMarkers(name, read_triggers(source), source.end_clock_s)
                n_with_triggers += bool(markers.markers)
        except DataError as error:
            summary.problems.append(f"{name} will be left out: {error}.")
            continue
        summary.problems += [f"{name}: {note}." for note in source.notes]
        summary.rates[f"{choice.sfreq:g} Hz"] += 1
        summary.channels.update(choice.eeg.keys())
        summary.any_intracranial |= choice.intracranial
        summary.bands_hz.add(common_band_hz([source.channels[row] for row in choice.eeg.values()], choice.sfreq))
        summary.n_channels[file.path] = len(choice.eeg)
        summary.sfreqs[file.path] = choice.sfreq
        summary.durations_s[file.path] = source.duration_s
        if not skips_triggers:
            summary.markers[file.path] = markers
    return summary


def list_findings(study: Study, participants: Participants, headers: HeaderSummary) -> list[str]:
    entries = list(study.entries.values())
    subjects = sorted({entry.subject for entry in entries})
    conditions = Counter(entry.condition for entry in entries if entry.condition != MISSING)
    sessions = Counter(entry.session for entry in entries if entry.session != MISSING)
    runs = Counter(entry.run for entry in entries if entry.run != MISSING)
    levels = zip(participants.keys, participants.columns.get("group", []), strict=False)
    groups = Counter({subject: str(level) for (subject, _), level in levels if level is not None}.values())
    markers = count_markers(list(headers.markers.values()))
    common = [name for name, count in headers.channels.items() if count == headers.rates.total()]

    findings = [f"{len(entries)} recordings of {len(subjects)} participants: {listing(subjects, 5)}"]
    findings.append(f"Conditions: {_list_counts(conditions) or 'one'}")
    for title, counts in (("Groups", groups), ("Sessions", sessions), ("Runs", runs), ("Markers, by files", markers)):
        if counts:
            findings.append(f"{title}: {_list_counts(counts)}")
    return [
        *findings,
        f"Sampling rates: {_list_counts(headers.rates)}",
        f"EEG channels: {len(headers.channels)}, of which {len(common)} are in every recording: {listing(common, 25)}",
        f"Participants' columns: {listing(participants.columns, 25) or 'no table was found'}",
    ]


def tabulate_design(entries: Collection[Entry], conditions: Sequence[str], headers: HeaderSummary) -> list[str]:
    """Count the recordings of each participant and session by condition. Rows with gaps are the last to be cut."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for entry in entries:
        row = entry.subject if entry.session == MISSING else f"{entry.subject} {entry.session}"
        counts[row][entry.condition] += measure_s(entry, headers) != 0
    with_gaps = [row for row in counts if not all(counts[row][condition] for condition in conditions)]
    shown = sorted(list(dict.fromkeys([*with_gaps, *counts]))[:_MOST_TABLE_ROWS])
    table = [["participant", *("recordings" if name == MISSING else name for name in conditions)]]
    table += [[row, *(str(counts[row][condition] or "-") for condition in conditions)] for row in shown]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table]
    if len(counts) > len(shown):
        lines.append(f"  and {len(counts) - len(shown)} more")
    return [*lines, f"Gaps: {listing(with_gaps, 25) or 'none'}"]


def find_short_recordings(entries: Collection[Entry], headers: HeaderSummary, analyses: Sequence[str]) -> list[str]:
    """Say which recordings are too short for each analysis, even before anything is masked."""
    too_short = defaultdict(list)
    for entry in entries:
        duration_s = measure_s(entry, headers)
        if not duration_s:
            continue
        name = " ".join(label for label in entry.identity.values() if label != MISSING)
        for analysis, (needed_s, what) in SECONDS_NEEDED.items():
            if analysis in analyses and duration_s < needed_s:
                too_short[f"{what} ({needed_s:g} s needed)"].append(name)
        if "renyi" in analyses and duration_s * headers.sfreqs[entry.selection.files[0].path] < RENYI_SAMPLES_NEEDED:
            too_short[f"the longest patterns of renyi ({RENYI_SAMPLES_NEEDED} samples needed)"].append(name)
    return [
        f"{len(names)} of {len(entries)} recordings are too short for {what}: {listing(names, 5)}."
        for what, names in too_short.items()
    ]


def locate_samples_s(entry: Entry, headers: HeaderSummary) -> list[tuple[float, float]] | None:
    """Give the times of a condition that markers cut from a file, or None if it is not cut or they were not read."""
    path, condition = entry.selection.files[0].path, entry.selection.annotated
    if condition is None or path not in headers.markers:
        return None
    try:
        return list(find_condition(headers.markers[path].annotations, condition))
    except DataError:
        return []


def measure_s(entry: Entry, headers: HeaderSummary) -> float | None:
    """Give a recording's length: 0 if it cannot be read or lacks its marker, and None if that is not yet known."""
    path, condition = entry.selection.files[0].path, entry.selection.annotated
    if path not in headers.durations_s or condition is None:
        return headers.durations_s.get(path, 0.0)
    segments_s = locate_samples_s(entry, headers)
    if segments_s is None:
        return None
    file = headers.markers[path]
    total_s = reached_s = 0.0
    for start_s, stop_s in sorted(segments_s):
        total_s += max(0.0, min(stop_s, file.end_s) - max(start_s, reached_s))
        reached_s = max(reached_s, stop_s)
    return total_s


def _list_counts(counts: Counter[str]) -> str:
    return listing([f"{name} ({counts[name]})" for name in sorted(counts)], 15)
