"""Finding a folder's hypnograms for `init`, and the length of each night's stages."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.names import MISSING, STAGES
from eegcomplexity.core.segments import lengths
from eegcomplexity.draft.survey import Headers, list_markers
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

# A larger table is a recording, and slow to read as a hypnogram.
_MOST_BYTES = 3e5
_MOST_CODES = 10
_NAMES_STAGES = re.compile(r"hypno(?!s)|\.hyp|stages?\b|staging|scoring", re.IGNORECASE)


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
