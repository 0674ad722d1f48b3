"""Hypnograms. Every kind is read as annotations, and one rule turns those into the stages' times."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import dropwhile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.core.names import STAGES, loose_key
from eegcomplexity.readers.annotations import label_key, show_labels
from eegcomplexity.readers.edf import read_annotations, read_header
from eegcomplexity.readers.selection import Hypnogram
from eegcomplexity.readers.source import Annotation, Source, parsing
from eegcomplexity.readers.text import to_number
from eegcomplexity.readers.worksheets import read_worksheets

UNSCORED = "unscored"
# Stages 3 and 4 of Rechtschaffen and Kales are N3. A bare number is none of these.
_SPELLINGS = {
    "W": "w|wk|wake|awake|wakefulness|(s|stage)0",
    "N1": "(n|s|stage|n(on)?rem)1",
    "N2": "(n|s|stage|n(on)?rem)2",
    "N3": "(n|s|stage|n(on)?rem)[34]|sws",
    "REM": "r|rem",
    UNSCORED: "|na|nan|u|l|m|mt|uns|unscored|notscored|unknown|nostage|movementtime",
}
_WORDS = {stage: re.compile(f"(comment|sleep|stage)*({spellings})(sleep)?") for stage, spellings in _SPELLINGS.items()}
# As an annotation, this is an event within a stage. In a table, it is an epoch and no title.
_MOVEMENT = re.compile("mov|mvt|art|lights", re.IGNORECASE)
_PROFUSION_CODES = {"0": "W", "1": "N1", "2": "N2", "3": "N3", "4": "N3", "5": "REM"}
_UNIT = "(in)?(?P<unit>s|secs?|seconds|ms|min|minutes)?"
_COLUMNS = {
    "onset": re.compile(f"((onset|start|begin|clock|elapsed)(time)?|time(stamp|hhmmss)?|t|sec|seconds){_UNIT}"),
    "duration": re.compile(f"(duration|dur|length){_UNIT}"),
    "stop": re.compile(f"(stop|end|offset)(time)?{_UNIT}"),
    "epoch": re.compile("epochs?(number|no|nr|index)?"),
    "stage": re.compile("(sleep)?(stages?|staging|score|scoring)(code|label)?|hypno(gram)?|label|description"),
}
_SECONDS_PER_UNIT = {"ms": 0.001, "min": 60, "minutes": 60}
_CLOCK = re.compile(r"(?:\S+[ T])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?) ?([ap]m)?", re.IGNORECASE)
_DAY_S = 86_400
# Some writers give every marker a nominal duration, which is no longer than this.
_NOMINAL_DURATION_S = 1


def name_stage(label: str, codes: Mapping[str, str]) -> str | None:
    """Name the stage that a label stands for, which may be `UNSCORED`, or return None if that is not known."""
    for code, stage in codes.items():
        if label_key(code) == label_key(label):
            return stage if stage in STAGES else UNSCORED
    return next((stage for stage, words in _WORDS.items() if words.fullmatch(loose_key(label))), None)


def find_stages(source: Source, hypnogram: Hypnogram) -> tuple[list[Annotation], list[str], list[str]]:
    """Find when each stage starts on the recording's clock, and its duration. Also return notes, and doubts."""
    name = f"its hypnogram {Path(hypnogram.path).name}" if hypnogram.path else "it"
    try:
        marks, start = read_hypnogram(hypnogram, source.start) if hypnogram.path else (source.annotations, None)
    except DataError as error:
        raise DataError(f"{name} cannot be used: {error}") from error
    stages = {label: name_stage(label, hypnogram.codes) for label in {mark.label for mark in marks}}
    unknown = {label for label, stage in stages.items() if not stage}
    is_table = bool(hypnogram.path) and not hypnogram.path.lower().endswith((".edf", ".bdf", ".xml"))
    has_numbers = is_table and not hypnogram.codes and any(to_number(label) is not None for label in unknown)
    if has_numbers or not set(stages.values()) & set(STAGES):
        raise DataError(
            f"{name} has {f'labels that name no stage ({show_labels(unknown)})' if unknown else 'no stages'}. Tools "
            "number the stages differently: give their meanings as `stages.codes`, or hypnograms as `stages.files`"
        )

    notes, doubts = [], []
    if is_table and unknown:
        notes.append(f"{name} has labels that name no stage, and are left out: {show_labels(unknown)}")
    offset_s = (start - source.start).total_seconds() if start and source.start else 0.0
    if abs(offset_s) >= source.end_clock_s:
        # Anonymising often changes just the date.
        if offset_s % _DAY_S:
            doubts.append(f"{name} states a start far from the recording's, but was taken to start with it")
        offset_s = 0.0
    elif offset_s:
        notes.append(f"{name} starts at {offset_s:g} s of the recording, and was aligned with it")

    # Other annotations, such as arousals, do not end a stage. Any row of a table does.
    marks = sorted(mark._replace(onset_s=mark.onset_s + offset_s) for mark in marks if is_table or stages[mark.label])
    scored = _end_marks([mark._replace(label=stages[mark.label] or UNSCORED) for mark in marks], source.end_clock_s)
    stop_s = max(onset_s + duration_s for onset_s, duration_s, _ in scored)
    staged_stop_s = max(onset_s + duration_s for onset_s, duration_s, stage in scored if stage != UNSCORED)
    is_long = staged_stop_s - source.end_clock_s > hypnogram.epoch_s
    if is_long or source.end_clock_s - stop_s > hypnogram.epoch_s:
        # Epochs that are only counted may have another length, or start later than the recording.
        is_counted = is_table and all(mark.duration_s == hypnogram.epoch_s for mark in scored)
        text = f"{name} is scored until {stop_s:.0f} s, and the signal ends at {source.end_clock_s:.0f} s"
        advice = ": check `stages.epoch_s`, and that both start together" if is_counted else ""
        (doubts if is_long or is_counted or stop_s < source.end_clock_s / 2 else notes).append(text + advice)
    return scored, notes, doubts


def _end_marks(marks: Sequence[Annotation], end_s: float) -> list[Annotation]:
    """Let a mark with no duration last until the next. The last one lasts to the end, unless every epoch has a mark."""
    gaps_s = np.diff([mark.onset_s for mark in marks])
    marks_epochs = len(gaps_s) > 1 and np.ptp(gaps_s) < 1 and len({mark.label for mark in marks}) < len(gaps_s)
    last_s = gaps_s[-1] if marks_epochs else max(end_s - marks[-1].onset_s, 0)
    return [
        mark if mark.duration_s > _NOMINAL_DURATION_S else mark._replace(duration_s=float(gap_s))
        for mark, gap_s in zip(marks, [*gaps_s, last_s], strict=True)
    ]


def read_hypnogram(hypnogram: Hypnogram, start: datetime | None) -> tuple[Sequence[Annotation], datetime | None]:
    """Read a hypnogram's labels as it spells them, and the time from which it counts, if it states one.

    Times of day are counted from the recording's `start`.
    """
    path = Path(hypnogram.path)
    if not path.is_file():
        raise DataError(f"{path} does not exist")
    if path.suffix.lower() in (".edf", ".bdf"):
        header = read_header(path)
        return read_annotations(path, header)[1], header.start
    if path.suffix.lower() == ".xml":
        with parsing("XML"):
            return _read_xml(ElementTree.parse(path).getroot(), hypnogram.epoch_s), None
    try:
        rows = next(sheet.rows for sheet in read_worksheets(path) if sheet.rows)
    except StudyError as error:
        raise DataError(str(error).rstrip(".")) from error
    return _read_table(rows, hypnogram, start), None


def _read_xml(root: ElementTree.Element, epoch_s: float) -> list[Annotation]:
    """Read Profusion's code for each epoch, or else the NSRR's events, such as "Stage 2 sleep|2"."""
    if codes := [(epoch.text or "").strip() for epoch in root.iter("SleepStage")]:
        epoch_s = float(root.findtext("EpochLength", epoch_s))
        stages = [_PROFUSION_CODES.get(code, UNSCORED) for code in codes]
        return [Annotation(number * epoch_s, epoch_s, stage) for number, stage in enumerate(stages)]
    marks = []
    for event in root.iter("ScoredEvent"):
        if label := event.findtext("EventConcept", "").partition("|")[0]:
            marks.append(Annotation(float(event.findtext("Start", "")), float(event.findtext("Duration", 0)), label))
    return marks


def _read_table(rows: dict[int, list[str]], hypnogram: Hypnogram, start: datetime | None) -> list[Annotation]:
    """Read a label for each epoch, or a table of onsets."""
    header, rows = _split_header(rows, hypnogram.codes)
    width = max(map(len, rows.values()), default=0)
    columns = [[cells[index] if index < len(cells) else "" for cells in rows.values()] for index in range(width)]
    roles = {}
    for index, name in reversed(list(enumerate(header[:width]))):
        roles |= {role: index for role, spelling in _COLUMNS.items() if spelling.fullmatch(loose_key(name))}

    filled = [index for index in range(width) if any(columns[index])]
    in_words = [index for index in filled if any(name_stage(cell, {}) in STAGES for cell in set(columns[index]))]
    is_plain = 0 < len(filled) <= (1 if roles else 3) + len(roles)
    stage = roles["stage"] if "stage" in roles else in_words[0] if len(in_words) == 1 else None
    if stage is None and (in_words or not is_plain or filled[-1] in roles.values()):
        raise DataError("it is not clear which column holds the stages. Name it `stage`")
    stage = filled[-1] if stage is None else stage
    if not roles.keys() & {"onset", "epoch"}:
        roles |= dict(zip(("onset", "duration"), (index for index in filled if index != stage), strict=False))

    def read_times_s(role: str) -> list[float]:
        name = loose_key(header[roles[role]]) if roles[role] < len(header) else ""
        stated = _COLUMNS[role].fullmatch(name)
        unit_s = _SECONDS_PER_UNIT.get(stated.groupdict().get("unit", ""), 1) if stated else 1
        cells = dict(zip(rows, columns[roles[role]], strict=True))
        if role == "duration":
            return [(to_number(cell) or 0) * unit_s for cell in cells.values()]
        return _read_times_s(cells, unit_s, start)

    if "onset" in roles or "epoch" in roles:
        onsets_s = read_times_s("onset" if "onset" in roles else "epoch")
    elif empty := set(range(min(rows), max(rows))) - rows.keys():
        raise DataError(f"row {min(empty)} is empty. Remove it, or write ? if it is an unscored epoch")
    else:
        onsets_s = list(range(len(rows)))
    is_named = "onset" in roles and _COLUMNS["onset"].fullmatch(loose_key("".join(header[roles["onset"] :][:1])))
    if "onset" not in roles or (not is_named and set(np.diff(onsets_s)) == {1}):
        # These count the epochs, from 0 or 1.
        onsets_s = [(number - min(onsets_s[0], 1)) * hypnogram.epoch_s for number in onsets_s]
        durations_s = [hypnogram.epoch_s] * len(rows)
    elif "duration" in roles or "stop" in roles:
        durations_s = read_times_s("duration") if "duration" in roles else np.subtract(read_times_s("stop"), onsets_s)
    else:
        durations_s = [0.0] * len(rows)
    labels = [cell if (code := to_number(cell)) is None else f"{code:g}" for cell in columns[stage]]
    return list(map(Annotation, onsets_s, durations_s, labels))


def _split_header(rows: dict[int, list[str]], codes: Mapping[str, str]) -> tuple[list[str], dict[int, list[str]]]:
    """Find the columns' names, if there are any, and the rows below them or below a title."""
    if all(len(cells) == 1 for cells in rows.values()):
        # Spaces may divide the columns, and a label's words too.
        spaced = r"[\d.:]+(?= )|\S.*"
        rows = {number: re.findall(spaced, cell) if cell[0].isdigit() else [cell] for number, (cell,) in rows.items()}
    for number, cells in rows.items():
        n_named = sum(any(name.fullmatch(loose_key(cell)) for name in _COLUMNS.values()) for cell in cells)
        if n_named and not any(to_number(cell) for cell in cells):
            return cells, {later: cells for later, cells in rows.items() if later > number}

    def is_title(row: tuple[int, list[str]]) -> bool:
        cells = [cell for cell in row[1] if cell]
        is_label = any(
            to_number(cell) is not None or name_stage(cell, codes) or _MOVEMENT.match(cell) for cell in cells
        )
        return not is_label or len(row[1]) != len(rows[max(rows)])

    return [], dict(dropwhile(is_title, rows.items()))


def _read_times_s(cells: Mapping[int, str], unit_s: float, start: datetime | None) -> list[float]:
    """Read numbers, or else hh:mm:ss. Unless those start at 0, they are times of day."""
    clocks = [clock for cell in cells.values() if (clock := _CLOCK.fullmatch(cell))]
    if len(clocks) < len(cells):
        numbers = {row: to_number(cell) for row, cell in cells.items()}
        for row in (row for row, number in numbers.items() if number is None):
            raise DataError(f"row {row} has no time in seconds or as hh:mm:ss. Call the columns `onset` and `stage`")
        return [unit_s * (number or 0) for number in numbers.values()]
    times_s = []
    for hours, minutes, seconds, half in (clock.groups() for clock in clocks):
        hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
        times_s.append(3600 * hour + 60 * int(minutes) + (to_number(seconds) or 0))
    if not times_s[0]:
        return times_s
    if not start:
        raise DataError("it has times of day, and the recording's start is not known. Give the onsets in seconds")
    start_s = 3600 * start.hour + 60 * start.minute + start.second
    return list(np.unwrap([start_s, *times_s], period=_DAY_S)[1:] - start_s)
