"""Hypnograms. Every kind is read as annotations, and one rule turns those into the stages' times."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import pairwise, takewhile, zip_longest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.core.names import STAGES, loose_key
from eegcomplexity.readers.annotations import label_key, show_labels
from eegcomplexity.readers.edf import read_annotations, read_header
from eegcomplexity.readers.selection import Hypnogram
from eegcomplexity.readers.source import Annotation, Source, parsing
from eegcomplexity.readers.text import is_missing, to_number
from eegcomplexity.readers.worksheets import read_worksheets

UNSCORED = "unscored"
# Stages 3 and 4 of Rechtschaffen and Kales are N3. A bare number is none of these.
_SPELLINGS = {
    "W": "w|wk|wake|awake|wakefulness|(s|stage)0",
    "N1": "(n|s|stage|n(on)?rem)1",
    "N2": "(n|s|stage|n(on)?rem)2",
    "N3": "(n|s|stage|n(on)?rem)[34]|sws",
    "REM": "r|rem",
    UNSCORED: "na|nan|u|l|m|mt|uns|unscored|notscored|unknown|nostage|movementtime",
}
_WORDS = {stage: re.compile(f"(comment|sleep|stage)*({spellings})(sleep)?") for stage, spellings in _SPELLINGS.items()}
# Any number or time, a short code, or a word for an epoch that is left out.
_LABEL = re.compile(r"-?\d[-+\d.,:e]*$|[^t]{1,2}$|mov|mvt|art[ie]f|lights", re.IGNORECASE)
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
    return next((stage for stage, words in _WORDS.items() if words.fullmatch(_key(label))), None)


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
    if is_table and marks[-1].duration_s < source.end_clock_s / 2 < scored[-1].duration_s:
        doubts.append(
            f"{name} ends with {scored[-1].label} at {scored[-1].onset_s:g} s, which was taken to last to the end"
        )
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
    marks_epochs = any(one.label == other.label for one, other in pairwise(marks[:-1])) and np.ptp(gaps_s) < 1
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
    columns = list(zip_longest(*rows.values(), fillvalue=""))
    named: dict[str, int] = {}
    units_s = {}
    for role, spelling in _COLUMNS.items():
        for index, name in reversed(list(enumerate(header[: len(columns)]))):
            if match := spelling.fullmatch(_key(name)):
                named[role], units_s[role] = index, _SECONDS_PER_UNIT.get(match.groupdict().get("unit", ""), 1)

    others = [index for index, cells in enumerate(columns) if any(cells) and index not in named.values()]
    in_words = [index for index in others if any(name_stage(cell, {}) in STAGES for cell in set(columns[index]))]
    by_place = others if named or len(others) > 3 else others[-1:]
    candidates = [named["stage"]] if "stage" in named else in_words or by_place
    if len(candidates) != 1:
        raise DataError("it is not clear which column holds the stages, or it has none. Name it `stage`")
    labels = [cell if (code := to_number(cell)) is None else f"{code:g}" for cell in columns[candidates[0]]]

    places = dict(zip(("onset", "duration"), (index for index in others if index not in candidates), strict=False))
    places = named if named.keys() & {"onset", "epoch"} else places | named
    times_s = {}
    for role in sorted(places.keys() - {"stage"}):
        # BIDS writes n/a for a duration that it does not know.
        cells = ["0" if role == "duration" and is_missing(cell) else cell for cell in columns[places[role]]]
        times_s[role] = _read_times_s(dict(zip(rows, cells, strict=True)), units_s.get(role, 1), start)
    if not times_s and (empty := set(range(min(rows), max(rows))) - rows.keys()):
        raise DataError(f"row {min(empty)} is empty. Remove it, or write ? if it is an unscored epoch")
    onsets_s = times_s.get("onset", times_s.get("epoch", np.arange(len(rows), dtype=float)))
    if "onset" not in named and (np.diff(onsets_s) < 0).any():
        raise DataError("its first column of numbers does not rise. Name its columns, such as `onset` and `stage`")

    durations_s = times_s.get("duration", times_s.get("stop", onsets_s) - onsets_s)
    if "onset" not in named and ("onset" not in places or (np.diff(onsets_s) == 1).all()):
        # These count the epochs, from 0 or 1.
        onsets_s = (onsets_s - min(onsets_s[0], 1)) * hypnogram.epoch_s
        durations_s = np.full(len(rows), hypnogram.epoch_s)
    return list(map(Annotation, onsets_s.tolist(), durations_s.tolist(), labels))


def _split_header(rows: dict[int, list[str]], codes: Mapping[str, str]) -> tuple[list[str], dict[int, list[str]]]:
    """Find the columns' names, if there are any, and the rows below those and any title."""
    if all(len(cells) == 1 for cells in rows.values()):
        # Spaces may divide the columns, and a label's words too.
        rows = {number: re.findall(r"[\d.:]+(?= )|\S.*", cell) for number, (cell,) in rows.items()}
    counts = Counter(cell for cells in rows.values() for cell in cells)

    def is_header(cells: list[str]) -> bool:
        return any(spelling.fullmatch(_key(cell)) for cell in cells for spelling in _COLUMNS.values())

    def is_title(cells: list[str]) -> bool:
        # To take an epoch for a title would shift all the others.
        has_label = any(counts[cell] > 1 or _LABEL.match(cell) or name_stage(cell, codes) for cell in cells if cell)
        return is_header(cells) or not has_label or len(cells) < len(rows[max(rows)])

    titles = list(takewhile(is_title, rows.values()))
    return next(filter(is_header, reversed(titles)), []), dict(list(rows.items())[len(titles) :])


def _key(label: str) -> str:
    return loose_key(label.replace("?", "unknown"))


def _read_times_s(cells: Mapping[int, str], unit_s: float, start: datetime | None) -> Floats:
    """Read numbers, or else hh:mm:ss. Unless those start at 0, they are times of day."""
    clocks = [clock for cell in cells.values() if (clock := _CLOCK.fullmatch(cell))]
    if len(clocks) < len(cells):
        if faulty := [row for row, cell in cells.items() if to_number(cell) is None]:
            raise DataError(f"row {faulty[0]} has no time in seconds or as hh:mm:ss where one is expected")
        return np.array([unit_s * (to_number(cell) or 0) for cell in cells.values()])
    times_s = []
    for hours, minutes, seconds, half in (clock.groups() for clock in clocks):
        hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
        times_s.append(3600 * hour + 60 * int(minutes) + (to_number(seconds) or 0))
    if not times_s[0]:
        return np.array(times_s)
    if not start:
        raise DataError("it has times of day, and the recording's start is not known. Give the onsets in seconds")
    start_s = 3600 * start.hour + 60 * start.minute + start.second
    return np.asarray(np.unwrap([start_s, *times_s], period=_DAY_S)[1:] - start_s)
