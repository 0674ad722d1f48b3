"""What `init` sees in a folder: the files' headers and markers, the design, and the quality of a few recordings."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.core.names import MISSING
from eegcomplexity.pipeline.measures import list_measures
from eegcomplexity.preprocessing.preprocess import preprocess_files
from eegcomplexity.preprocessing.quality import quality_tables
from eegcomplexity.preprocessing.settings import FilterStepSettings
from eegcomplexity.readers.annotations import find_condition, is_masking, is_safe_to_show, read_triggers
from eegcomplexity.readers.channels import choose_channels
from eegcomplexity.readers.load import open_file
from eegcomplexity.readers.source import Annotation, common_band_hz
from eegcomplexity.readers.timeline import merge_ranges
from eegcomplexity.settings import resolve
from eegcomplexity.study.design import Design
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participants import Participants
from eegcomplexity.study.plan import Study

# By analysis, a primary measure with the default settings. Its record says how much signal it needs.
USUAL_MEASURES = {measure.analysis: measure for measure in list_measures(resolve({}), NAMES) if measure.primary}
_MOST_TABLE_ROWS = 12
# Progress is shown once a task has lasted this long.
_QUIET_S = 2
# Trigger codes are among the samples, which are slow to read.
_MOST_FILES_READ_FOR_TRIGGERS = 10

_MOST_RECORDINGS = 16
_LOOK_S = 100.0
# The look ends after this many samples, a few seconds' work, so that it does not depend on the computer's speed.
_MOST_SAMPLES = 2e7
_MOST_SAMPLES_OF_ONE = _MOST_SAMPLES / 4
_COLUMNS = ["low_hz", "high_hz", "n_channels", "blinks_per_minute", "channel_correlation"]


@dataclass(frozen=True)
class FileMarkers:
    name: str
    annotations: Sequence[Annotation]
    end_s: float

    @property
    def markers(self) -> list[Annotation]:
        return sorted(mark for mark in self.annotations if not is_masking(mark.label))


@dataclass(frozen=True)
class Header:
    """What a readable file says of a participant's EEG. `markers` is None if its trigger codes were not read."""

    channels: list[str]
    intracranial: bool
    sfreq: float
    band_hz: tuple[float, float]
    duration_s: float
    markers: FileMarkers | None
    stages_s: dict[str, float] | None = None


# By file and subject, which stay the same when conditions are cut from the files.
Headers = dict[tuple[Path, str], Header]


@dataclass(frozen=True)
class Survey:
    """A study as it is drafted, with the headers of its readable recordings."""

    study: Study
    participants: Participants
    design: Design
    headers: Headers

    @property
    def entries(self) -> list[Entry]:
        return list(self.study.entries.values())

    @property
    def any_intracranial(self) -> bool:
        return any(header.intracranial for header in self.headers.values())

    @cached_property
    def groups(self) -> dict[str, str]:
        """The group of each subject that has one."""
        levels = zip(self.participants.keys, self.participants.columns.get("group", []), strict=False)
        return {subject: str(level) for (subject, _), level in levels if level is not None}

    @cached_property
    def lengths_s(self) -> list[float]:
        """The lengths of the usable recordings, where they are known."""
        return [length_s for length_s in map(self.measure_s, self.entries) if length_s]

    def measure_s(self, entry: Entry) -> float | None:
        """Measure a recording's length: 0 if it cannot be read or lacks its marker, and None if that is not known."""
        header = self.headers.get((entry.path, entry.subject))
        if header is None:
            return 0.0
        if entry.selection.stage:
            return header.stages_s[entry.selection.stage] if header.stages_s else None
        if entry.selection.annotated is None:
            return header.duration_s
        if header.markers is None:
            return None
        return float(np.diff(np.clip(_locate_condition_s(entry, header), 0, header.markers.end_s)).sum())


def read_headers(study: Study, folder: Path, with_triggers: bool) -> tuple[Headers, list[str]]:
    """Read each recording's header and markers, and list what is wrong with any."""
    headers, problems = {}, []
    n_with_triggers = 0
    for entry in _show_progress(study.entries.values(), "Reading the recordings"):
        selection, name = entry.selection, entry.path.relative_to(folder).as_posix()
        try:
            source = open_file(entry.path, study.settings.matrix, selection.sidecars)
            wanted = selection.files[0].channels
            choice = choose_channels(source.channels, wanted, study.settings.channels, selection.intracranial)
            markers = FileMarkers(name, source.annotations, source.end_clock_s)
            skips_triggers = n_with_triggers == _MOST_FILES_READ_FOR_TRIGGERS and not markers.markers
            if with_triggers and not markers.markers and not skips_triggers:
                markers = FileMarkers(name, read_triggers(source), source.end_clock_s)
                n_with_triggers += bool(markers.markers)
        except DataError as error:
            problems.append(f"{name} will be left out: {error}.")
            continue
        problems += [f"{name}: {note}." for note in source.notes]
        band_hz = common_band_hz([source.channels[row] for row in choice.eeg.values()], choice.sfreq)
        known_markers = None if skips_triggers else markers
        header = Header(list(choice.eeg), choice.intracranial, choice.sfreq, band_hz, source.duration_s, known_markers)
        headers[entry.path, entry.subject] = header
    return headers, problems


def list_markers(headers: Headers) -> list[FileMarkers]:
    """List the markers of each file once, though it may hold several participants."""
    return list({path: header.markers for (path, _), header in headers.items() if header.markers}.values())


def describe_study(survey: Survey) -> list[str]:
    """Say what the recordings, their channels and the participants' columns are."""
    entries, headers = survey.entries, survey.headers.values()
    subjects = sorted({entry.subject for entry in entries})
    channels = Counter(channel for header in headers for channel in header.channels)
    common = [name for name, count in channels.items() if count == len(headers)]
    counts = {
        "Conditions": _list_counts(entry.condition for entry in entries) or "one",
        "Groups": _list_counts(survey.groups.values()),
        "Sessions": _list_counts(entry.session for entry in entries),
        "Runs": _list_counts(entry.run for entry in entries),
        "Markers, by files": _list_counts(count_markers(list_markers(survey.headers)).elements()),
    }
    return [
        f"{len(entries)} recordings of {len(subjects)} participants: {listing(subjects, 5)}",
        *(f"{title}: {listed}" for title, listed in counts.items() if listed),
        f"Sampling rates: {_list_counts(f'{header.sfreq:g} Hz' for header in headers)}",
        f"EEG channels: {len(channels)}, of which {len(common)} are in every recording: {listing(common, 25)}",
        f"Participants' columns: {listing(survey.participants.columns, 25) or 'no table was found'}",
        *_tabulate_design(survey),
    ]


def find_short_recordings(survey: Survey) -> list[str]:
    """Say which recordings are too short for each analysis, even before anything is masked."""
    too_short = defaultdict(list)
    for entry in survey.entries:
        duration_s = survey.measure_s(entry)
        if not duration_s:
            continue
        name = " ".join(label for label in entry.identity.values() if label != MISSING)
        for analysis, measure in USUAL_MEASURES.items():
            if duration_s < (needed_s := measure.seconds_needed(survey.headers[entry.path, entry.subject].sfreq)):
                too_short[f"{analysis} ({needed_s:.3g} s needed for the {measure.title})"].append(name)
    return [
        f"{len(names)} of {len(survey.entries)} recordings are too short for {what}: {listing(names, 5)}."
        for what, names in too_short.items()
    ]


def sample_quality(survey: Survey) -> pd.DataFrame:
    """Compute the rows of quality.tsv for the start of some recordings, as the default settings filter them."""
    settings = FilterStepSettings(matrix=survey.study.settings.matrix)
    rows = []
    n_samples = 0.0
    for entry in _show_progress(_spread_over_design(survey), "Checking their quality"):
        header = survey.headers[entry.path, entry.subject]
        samples_per_s = header.sfreq * len(header.channels) * len(entry.selection.files)
        look_s = min(_LOOK_S, _MOST_SAMPLES_OF_ONE / samples_per_s)
        start_s = min((start_s for start_s, _ in _locate_condition_s(entry, header)), default=0.0)
        selection = replace(entry.selection, segments_s=((start_s, start_s + look_s),), hypnogram=None, stage="")
        try:
            signal, log = preprocess_files(selection, settings)
        except DataError:
            # The run leaves it out, and says why.
            continue
        rows.append(quality_tables(signal, log)["quality"].iloc[0])
        n_samples += signal.volts.size
        if len(rows) == _MOST_RECORDINGS or n_samples >= _MOST_SAMPLES:
            break
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=float)


def _show_progress(entries: Iterable[Entry], task: str) -> Iterable[Entry]:
    shown: Iterable[Entry] = tqdm(entries, task, leave=False, unit=" recordings", delay=_QUIET_S, mininterval=1)
    return shown


def _locate_condition_s(entry: Entry, header: Header) -> list[tuple[float, float]]:
    """List, in order, the segments that markers cut from a file for this recording."""
    if entry.selection.annotated is None or header.markers is None:
        return []
    try:
        return merge_ranges(find_condition(header.markers.annotations, entry.selection.annotated))
    except DataError:
        return []


def count_markers(files: Sequence[FileMarkers]) -> Counter[str]:
    """Count the files that have each marker. Free text that only one has may hold a name, and is left out."""
    counts = Counter(label for file in files for label in sorted({marker.label for marker in file.markers}))
    return Counter({label: count for label, count in counts.items() if count > 1 or is_safe_to_show(label)})


def _list_counts(labels: Iterable[str]) -> str:
    counts = Counter(label for label in labels if label != MISSING)
    return listing([f"{label} ({counts[label]})" for label in sorted(counts)], 15)


def _tabulate_design(survey: Survey) -> list[str]:
    """Count the recordings of each participant and session by condition. Rows with gaps are the last to be cut."""
    conditions = survey.design.conditions
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for entry in survey.entries:
        row = entry.subject if entry.session == MISSING else f"{entry.subject} {entry.session}"
        counts[row][entry.condition] += survey.measure_s(entry) != 0
    with_gaps = [row for row in counts if not all(counts[row][condition] for condition in conditions)]
    shown = sorted(list(dict.fromkeys([*with_gaps, *counts]))[:_MOST_TABLE_ROWS])
    table = [["participant", *("recordings" if name == MISSING else name for name in conditions)]]
    table += [[row, *(str(counts[row][condition] or "-") for condition in conditions)] for row in shown]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table]
    if len(counts) > len(shown):
        lines.append(f"  and {len(counts) - len(shown)} more")
    return [*lines, f"Gaps: {listing(with_gaps, 25) or 'none'}"]


def _spread_over_design(survey: Survey) -> list[Entry]:
    """Take the readable recordings from each group, condition and session in turn, evenly spaced within each."""
    cells = defaultdict(list)
    for entry in survey.entries:
        # One stage stands for its night.
        if survey.measure_s(entry) != 0 and entry.selection.stage in ("", "N2"):
            cells[survey.groups.get(entry.subject), entry.condition, entry.session].append(entry)
    turns = []
    for entries in cells.values():
        # Twice as many as are needed, since some may prove unusable.
        n_taken = min(len(entries), 2 * math.ceil(_MOST_RECORDINGS / len(cells)))
        spaced = [entries[index] for index in np.linspace(0, len(entries) - 1, n_taken).round().astype(int)]
        turns += list(enumerate(spaced[::2] + spaced[1::2]))
    return [entry for _, entry in sorted(turns, key=lambda turn: turn[0])]
