"""The columns of the tables whose rows name recordings: their usual spellings, and the times that they hold."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterable

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import loose_key
from eegcomplexity.readers.spreadsheet import Spreadsheet
from eegcomplexity.study.participant_values import level_key

SUBJECT_COLUMNS = "subject participant_id subject_id participant id sub subj patient patient_id".split()
_SPELLINGS = {
    "session": re.compile(r"(session|sess|ses|visit|timepoint)(s|id|name|label|number|no|nr)?"),
    "condition": re.compile(r"(condition|cond|task|state)(s|id|name|label)?"),
    "run": re.compile(r"run(s|id|number|no|nr)?"),
    "channel": re.compile(r"(eeg|bad)?(channel|chan|ch|electrode|elec|sensor|lead)(name|label)?s?"),
}
_REMARK_WORDS = set("comment note remark reason description why cause rater annotator".split())
_ARTIFACT_KIND = re.compile(r"art[ie]facts?(type|kind)?")
# A spreadsheet shows these where a value is unknown. Read as blanks, they would mean the whole file.
_UNKNOWN = ("?", "#n/a")

TIME_ADVICE = "Times are 'start' and 'stop', or 'onset' and 'duration', in seconds or with a unit: (s), (ms) or (min)."
_MS_PER_UNIT = {
    **dict.fromkeys("ms msec msecs millisecond milliseconds".split(), 1),
    **dict.fromkeys("s sec secs second seconds".split(), 1000),
    **dict.fromkeys("min mins minute minutes".split(), 60_000),
    **dict.fromkeys("h hr hrs hour hours".split(), 3_600_000),
}
_NAMES = {
    "start": "start|onset|begin|beginning|from|tmin",
    "stop": "stop|end|offset|finish|to|until|tmax",
    "duration": "duration|dur|length",
}
_PREFIX = "(?:t|time|bad|segment|span|epoch|interval|window|crop|artifact|artefact)?"
_UNIT = f"(?:(?:in)?(?P<unit>{'|'.join(_MS_PER_UNIT)}))?"
_TIME_SPELLINGS = {role: re.compile(f"{_PREFIX}(?:{names})(?:time)?{_UNIT}") for role, names in _NAMES.items()}

_TIME_WORD = re.compile(
    r"\b(t|time)?(start|stop|begin|beginning|end|finish|onset|offset|duration|dur)(s|time|sample|samp|frame|index)?s?\b"
    r"|\b(tmin|tmax|crop|trim|skip|timestamp|(first|last|from|to) ?samp(le)?)\b"
    r"|^(t|times?|from|to|until|len|length|latency|secs?|seconds|ms|minutes)"
    r"( (in )?(s|secs?|seconds|ms|min|samples?))?$"
)
_SEGMENT_WORDS = set("segment span epoch interval window period range time times from to length".split())
# With one of these, a time is something about the participant: `age_at_onset`, `disease duration`, `reaction_time`.
_PARTICIPANT_WORDS = set(
    "age year y yr month week day date disease illness symptom disorder diagnosis epilepsy episode treatment therapy "
    "medication education sleep reaction response rt signal score".split()
)
_NUMBERS = re.compile(r"[\d\s.,:;+–-]*\d\s*(ms|s|sec|min)?")
_RANGE_OR_CLOCK = re.compile(r"[\d.,]+ ?[:–-] ?[\d.,:]+ ?s?")


def warn(*texts: str) -> None:
    for text in texts:
        logging.getLogger(__name__).warning("Warning: %s", text)


def find_spellings(sheet: Spreadsheet, name: str) -> list[str]:
    """List the columns that may mean `name`: session, condition, run or channel."""
    return [column for column in sheet.columns if _SPELLINGS[name].fullmatch(loose_key(column))]


def choose_one(sheet: Spreadsheet, name: str, columns: list[str]) -> str | None:
    """Return the column that means `name`, if there is one, and refuse two."""
    if len(columns) > 1:
        raise StudyError(
            f"{sheet.path}: both '{columns[0]}' and '{columns[1]}' could be the {name}. Remove or rename one."
        )
    return columns[0] if columns else None


def find_label_columns(sheet: Spreadsheet, keys: Iterable[str]) -> dict[str, str]:
    """Find the table's own name for each of these that it has: session, condition, run or channel."""
    return {key: column for key in keys if (column := choose_one(sheet, key, find_spellings(sheet, key)))}


def find_differing_rows(sheet: Spreadsheet, column: str, alike_in: list[str]) -> tuple[int, int] | None:
    """Find two rows that agree in the columns `alike_in`, and have different values in `column`."""
    rows_by_value: dict[tuple[str, ...], dict[object, int]] = defaultdict(dict)
    for row_number, row in sheet.rows.items():
        if row[column]:
            seen = rows_by_value[tuple(row[name].casefold() for name in alike_in)]
            seen.setdefault(level_key(column, row[column]), row_number)
            if len(seen) > 1:
                return min(seen.values()), row_number
    return None


def is_remark(column: str) -> bool:
    """Tell whether a column is free text for the reader, such as `Notes` or `reason for exclusion`."""
    if _ARTIFACT_KIND.fullmatch(loose_key(column)):
        return True
    return any(word.removesuffix("s") in _REMARK_WORDS for word in _split_words(column))


def find_misspelt(column: str, names: Iterable[str]) -> str | None:
    """Find the name that is one slip of the keyboard from a column's. `state` is two from `start`."""
    typed = loose_key(column)
    for name in names:
        for index in range(len(name) + 1):
            if typed[:index] != name[:index]:
                break
            typed_end, name_end = typed[index:], name[index:]
            is_added_or_swapped = name_end in (typed_end[1:], typed_end[:2][::-1] + typed_end[2:])
            is_dropped_or_changed = name_end[1:] in (typed_end, typed_end[1:])
            if is_added_or_swapped or is_dropped_or_changed:
                return name
    return None


def check_cells(sheet: Spreadsheet, columns: list[str]) -> None:
    """Refuse a `?` or a formula with no value in `columns`, where a blank means everything. Log what was not read."""
    for row_number, row in sheet.raw_rows.items():
        for column in columns:
            place = f"{sheet.path}, row {row_number}, column '{column}'"
            if fault := sheet.unreadable.get((row_number, column)):
                raise StudyError(f"{place} holds {fault}.")
            if row.get(column, "").casefold() in _UNKNOWN:
                raise StudyError(f"{place}: '{row[column]}' is not understood. Give a value, or leave the cell blank.")
    warn(*sheet.warnings)


def split_channel_names(cell: str) -> list[str]:
    """Split a cell at commas, semicolons or bars, or else at spaces. A label such as `EEG Fp1` stays in one piece."""
    separator = "[,;|]" if re.search("[,;|]", cell) else r"(?<!EEG)(?<!POL) "
    return [name.strip() for name in re.split(separator, cell) if name.strip()]


def find_time_columns(sheet: Spreadsheet) -> dict[str, str]:
    """Find which of start, stop and duration the table gives, and refuse a set that can be read in two ways."""
    times = {}
    for role, spelling in _TIME_SPELLINGS.items():
        named = [name for name in sheet.columns if spelling.fullmatch(loose_key(name))]
        # Without its brackets, `t (min)` would be `tmin`.
        if column := choose_one(sheet, role, [name for name in named if not re.match(r"t_?[(\[]", name)]):
            times[role] = column

    if "duration" in times and "start" not in times:
        raise StudyError(describe_unclear_time(sheet, times["duration"]))
    # Except beside an onset, an offset may as well be where a segment starts.
    if "offset" in times.get("stop", "") and "onset" not in times.get("start", ""):
        raise StudyError(describe_unclear_time(sheet, times["stop"]))
    without_unit = [column for column in times.values() if not ms_per_unit(column)]
    not_seconds = [column for column in times.values() if ms_per_unit(column) not in (None, 1000)]
    if without_unit and not_seconds:
        raise StudyError(f"{sheet.path}: '{not_seconds[0]}' has a unit and '{without_unit[0]}' has none. Give it one.")
    return times


def ms_per_unit(time_column: str) -> int | None:
    """Look up the unit that a time column's name states, if it states one."""
    matches = (spelling.fullmatch(loose_key(time_column)) for spelling in _TIME_SPELLINGS.values())
    return _MS_PER_UNIT.get(next(filter(None, matches))["unit"])


def describe_unclear_time(sheet: Spreadsheet, column: str) -> str:
    return (
        f"{sheet.path}: the column '{column}' looks like a time, but its meaning is not clear. {TIME_ADVICE} "
        "If it is something else, rename it or move it to the participants table."
    )


def looks_like_time(sheet: Spreadsheet, column: str) -> bool:
    """Tell by its name and its cells whether a column may be meant to choose a part of a recording."""
    words = _split_words(column)
    cells = [row[column] for row in sheet.rows.values() if _NUMBERS.fullmatch(row[column])]
    if not cells or any(word.removesuffix("s") in _PARTICIPANT_WORDS for word in words):
        return False
    if _TIME_WORD.search(" ".join(words)):
        return True
    if any(find_misspelt(word, ["start", "stop", "onset", "duration"]) for word in words[:1]):
        return len(words) == 1 or words[-1] in _MS_PER_UNIT
    if _SEGMENT_WORDS.isdisjoint(words):
        return False
    return words[-1] in _MS_PER_UNIT or any(_RANGE_OR_CLOCK.fullmatch(cell) for cell in cells)


def read_segment_s(sheet: Spreadsheet, row_number: int, times: dict[str, str]) -> tuple[float, float]:
    """Read a row's start and stop in seconds. A blank is the start or the end of the file."""
    place = f"{sheet.path}, row {row_number}"
    seconds = {role: _read_seconds(sheet, row_number, column) for role, column in times.items()}
    start_s = seconds.get("start") or 0.0
    stop_s = seconds.get("stop")
    duration_s = seconds.get("duration")
    if duration_s is not None and stop_s is None:
        stop_s = round(start_s + duration_s, 9)
    elif duration_s is not None and stop_s is not None:
        # Each of the three may have been rounded to a hundredth of a second.
        if abs(start_s + duration_s - stop_s) > 0.015:
            raise StudyError(f"{place}: '{times['duration']}' is not the time from start to stop.")
    elif "duration" in times and "stop" not in times and seconds["start"] is not None:
        raise StudyError(f"{place} has a start, but no '{times['duration']}'.")
    if stop_s is None:
        stop_s = math.inf
    if start_s < 0 or stop_s <= start_s:
        raise StudyError(f"{place}: start must be 0 or more, and before stop.")
    return start_s, stop_s


def _read_seconds(sheet: Spreadsheet, row_number: int, column: str) -> float | None:
    value, unit_ms = sheet.number(row_number, column), ms_per_unit(column) or 1000
    return value if value is None or unit_ms == 1000 else round(value * unit_ms / 1000, 9)


def _split_words(column: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", column)
