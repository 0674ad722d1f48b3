"""The conditions that `init` finds within recordings: blocks that markers start, and the stages of hypnograms."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from pathlib import Path
from statistics import median

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.names import ALL, MISSING, STAGES
from eegcomplexity.core.segments import lengths
from eegcomplexity.draft.survey import FileMarkers, Headers, count_markers, list_markers
from eegcomplexity.readers.annotations import eye_state, find_event_labels, label_key
from eegcomplexity.readers.formats import is_companion, read_first_bytes
from eegcomplexity.readers.hypnogram import name_stage, read_hypnogram
from eegcomplexity.readers.load import open_file
from eegcomplexity.readers.spreadsheet import TABLE_SUFFIXES
from eegcomplexity.readers.text import to_number
from eegcomplexity.readers.timeline import choose_segments
from eegcomplexity.study.discovery import walk_visible_files
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.plan import Study
from eegcomplexity.study.settings import StageSettings

_SHORTEST_BLOCK_S = 5.0
_MOST_BLOCKS_OF_A_CONDITION = 12
_MOST_CONDITIONS = 8
_END = re.compile(r"(?i)(?<![a-z])(end|stop)(s|ed|ped)?(?![a-z])")
_REMARK = re.compile(r"(?i)^(start|begin)$|record|imped|calib|montage|blink|movement|swallow|muscle|art[ie]fa")

# A larger table is a recording, and slow to read as a hypnogram.
_MOST_BYTES = 3e5
_MOST_CODES = 10
_NAMES_STAGES = re.compile(r"hypno(?!s)|\.hyp|stages?\b|staging|scoring", re.IGNORECASE)


def draft_conditions(files: Sequence[FileMarkers]) -> tuple[list[dict[str, object]], list[str]]:
    """Draft a condition for each marker that starts long blocks in most files, and name the files that lack one."""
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
    """Measure each block that each marker starts. Events within a block, such as stimuli, start none."""
    events = find_event_labels(file.markers)
    markers = [marker for marker in file.markers if marker.label not in events or eye_state(marker.label)]
    starts = [next(block) for _, block in groupby(markers, key=lambda marker: _key(marker.label))]
    stops_s = [start.onset_s for start in starts[1:]] + [file.end_s]
    lengths_s = defaultdict(list)
    for start, stop_s in zip(starts, stops_s, strict=False):
        lengths_s[_key(start.label)].append(max(start.duration_s, stop_s - start.onset_s))
    return lengths_s


def is_hypnogram(path: Path) -> bool:
    """Tell whether a file scores stages in words, or in a few numbers under a name or a heading that says so."""
    suffix = path.suffix.lower()
    is_table = suffix in (*TABLE_SUFFIXES, ".hyp") and path.is_file() and path.stat().st_size <= _MOST_BYTES
    if not (is_table or suffix == ".xml" or (suffix == ".edf" and is_companion(path))):
        return False
    try:
        marks, _ = read_hypnogram(StageSettings().hypnogram(str(path)), start=datetime.min)
    except DataError:
        return False
    labels = {mark.label for mark in marks}
    are_codes = 1 < len(labels) <= _MOST_CODES and all(to_number(label) is not None for label in labels)
    is_named = _NAMES_STAGES.search(f"{path.parent.name} {path.name} {read_first_bytes(path).decode(errors='replace')}")
    return _name_sleep(labels) or bool(are_codes and is_named)


def draft_stages(study: Study, folder: Path, headers: Headers) -> dict[str, object] | None:
    """Draft the setting `stages`, by the pattern that gives most recordings a hypnogram, or by their annotations."""
    names = sorted(file.relative_to(folder).as_posix() for file in walk_visible_files(folder) if is_hypnogram(file))
    patterns = Counter(pattern for entry in study.entries.values() for pattern in _list_patterns(entry, names))
    if len(names) == len(study.entries) == 1:
        patterns[names[0]] = 1
    if patterns:
        return {"files": patterns.most_common(1)[0][0]}
    return {} if any(_name_sleep({mark.label for mark in file.markers}) for file in list_markers(headers)) else None


def measure_stages(study: Study, headers: Headers) -> list[str]:
    """Add each stage's length to the nights' headers, and list what is wrong with the hypnograms."""
    problems = []
    for entry in study.entries.values():
        key, night = (entry.path, entry.subject), entry.selection.whole
        if key in headers and entry.condition == STAGES[0]:
            source, sfreq = open_file(entry.path, study.settings.matrix, night.sidecars), headers[key].sfreq
            try:
                timeline = choose_segments(source, night, sfreq)
            except DataError as error:
                problems.append(f"{entry.path.name} will be left out: {error}.")
                continue
            stages_s = {stage: float(lengths(segments).sum() / sfreq) for stage, segments in timeline.stages.items()}
            headers[key] = replace(headers[key], stages_s=stages_s)
            problems += [f"{entry.path.name}: {doubt}." for doubt in timeline.doubts]
    return problems


def _name_sleep(labels: set[str]) -> bool:
    """Tell whether labels name stages of sleep. S1 and R alone are likelier a stimulus and a response."""
    stages = {name_stage(label, {}) for label in labels if not re.fullmatch(r"(?i)s\W*\d|r", label)}
    return len(stages & set(STAGES)) > 1


def _list_patterns(entry: Entry, names: Sequence[str]) -> list[str]:
    """List the patterns that would give this recording each of the files, with the most exact first."""
    exact, loose = [], []
    for name in (name for name in names if entry.subject[:-1] in name):
        for key, label in {**entry.fields, **entry.identity}.items():
            if label != MISSING and label:
                name = re.sub(rf"{re.escape(label)}(?!\d|\w*}})", f"{{{key}}}", name)
        if "{subject}" in name:
            exact.append(name)
        # Sleep-EDF ends the name with a letter for the scorer: SC4001E0-PSG.edf has SC4001EC-Hypnogram.edf.
        shortened = f"{{subject:.{len(entry.subject) - 1}}}?"
        name = re.sub(rf"{re.escape(entry.subject[:-1])}[A-Z](?=-)", shortened, name) if entry.subject[1:] else name
        name = re.sub(r"(?<=[}])[A-Z]+(?=-)", lambda letters: "?" * len(letters[0]), name)
        if "{subject" in name:
            loose.append(name)
    return list(dict.fromkeys(exact + loose))
