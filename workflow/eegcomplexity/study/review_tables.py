"""The user's table of segments and channels to leave out: the setting `bad_spans`."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

from eegcomplexity.core.errors import StudyError, listing, suggest
from eegcomplexity.core.names import ALL, IDENTITY, MISSING, loose_key
from eegcomplexity.readers.spreadsheet import Spreadsheet, read_spreadsheet
from eegcomplexity.study.columns import (
    SUBJECT_COLUMNS,
    TIME_ADVICE,
    TimeColumn,
    choose_one,
    find_spellings,
    find_time_columns,
    is_remark,
    looks_like_time,
    read_segment_s,
    refuse_unknown_cells,
)
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.labels import match_label
from eegcomplexity.study.sheet import report_warnings, split_channel_names

_log = logging.getLogger(__name__)


def add_bad_segments(entries: list[Entry], path: Path) -> list[Entry]:
    """Give each entry the rows of the table that apply to it.

    A blank session, condition, run or channel means every one. Blank times mean the whole file.
    """
    sheet = read_spreadsheet(path, SUBJECT_COLUMNS)
    times = find_time_columns(sheet)
    columns = _find_bad_segment_columns(sheet, times)
    refuse_unknown_cells(sheet, [*columns.values(), *(column.name for column in times.values())])
    report_warnings(sheet)

    known_labels = list_known_labels(entries)
    entries_by_subject = defaultdict(list)
    for entry in entries:
        entries_by_subject[entry.subject].append(entry)
    bad_segments: dict[str, list[tuple[float, float, str]]] = defaultdict(list)
    for row_number, row in sheet.rows.items():
        wanted = read_identity(sheet, row_number, columns, known_labels)
        start_s, stop_s = read_segment_s(sheet, row_number, times)
        channels = split_channel_names(row.get(columns.get("channel", ""), ""))
        if not channels or [name.casefold() for name in channels] == [ALL]:
            channels = [""]
        named = [entry for entry in entries_by_subject[wanted["subject"]] if wanted.items() <= entry.identity.items()]
        if not named:
            identity = ", ".join(f"{key} {label}" for key, label in wanted.items())
            _log.warning("Warning: %s, row %s masks nothing: no recording has %s.", path, row_number, identity)
        for entry in named:
            bad_segments[entry.name] += [(start_s, stop_s, channel) for channel in channels]

    marked = []
    for entry in entries:
        selection = replace(entry.selection, bad_segments=tuple(bad_segments[entry.name]))
        marked.append(replace(entry, selection=selection))
    return marked


def _find_bad_segment_columns(sheet: Spreadsheet, times: dict[str, TimeColumn]) -> dict[str, str]:
    """Find the table's own name for each column. An unknown one is refused, as ignoring it would mask too much."""
    columns = find_label_columns(sheet, "channel")
    used = [*columns.values(), *(column.name for column in times.values())]
    for column in sheet.columns:
        if column not in used and (not is_remark(column) or looks_like_time(sheet, column)):
            close = get_close_matches(loose_key(column), [*IDENTITY, "start", "stop", "duration", "channel"], 1, 0.75)
            guess = f" Did you mean '{close[0]}'?" if close else ""
            raise StudyError(
                f"{sheet.path} has an unknown column '{column}'.{guess} The table takes subject, session, condition, "
                f"run, channel and times. {TIME_ADVICE} A column that is only a remark needs 'note' in its name."
            )
    if len(times) == 1 or not (times or "channel" in columns):
        raise StudyError(f"{sheet.path} needs the columns 'start' and 'stop', or 'channel', or all three.")
    return columns


_SPELLINGS = {"component": ("component", "components", "ic"), "remove": ("remove", "removed")}
# The other columns of tables/components.tsv, so that an edited copy of it serves.
_DESCRIPTIONS = ("label", "probability", "varianceexplained", "overruled")
_REMOVE = ("yes", "y", "remove", "true", "1", "1.0")
_KEEP = ("no", "n", "keep", "false", "0", "0.0")


def add_component_choices(entries: list[Entry], path: Path) -> list[Entry]:
    """Give each entry the rows that name it. A row must name one recording, as each numbers its own components."""
    sheet = read_spreadsheet(path, SUBJECT_COLUMNS)
    columns = _find_choice_columns(sheet)
    choices: dict[str, dict[int, bool]] = defaultdict(dict)
    first_rows: dict[tuple[str, int], int] = {}
    for row_number, entry in match_recordings(sheet, columns, entries, "each numbers its own components"):
        component = _read_component(sheet, row_number, columns["component"])
        remove = _read_choice(sheet, row_number, columns["remove"])
        first_row = first_rows.setdefault((entry.name, component), row_number)
        if choices[entry.name].setdefault(component, remove) != remove:
            raise StudyError(
                f"{path}: rows {first_row} and {row_number} disagree on component {component} of {entry.name}."
            )

    chosen = []
    for entry in entries:
        selection = replace(entry.selection, component_choices=tuple(sorted(choices[entry.name].items())))
        chosen.append(replace(entry, selection=selection))
    return chosen


def _find_choice_columns(sheet: Spreadsheet) -> dict[str, str]:
    columns = find_label_columns(sheet)
    for key, spellings in _SPELLINGS.items():
        chosen = choose_one(sheet, f"column '{key}'", [name for name in sheet.columns if loose_key(name) in spellings])
        if not chosen:
            raise StudyError(f"{sheet.path} needs a column '{key}'. It has {listing(sheet.columns)}.")
        columns[key] = chosen
    for column in sheet.columns:
        if column not in columns.values() and loose_key(column) not in _DESCRIPTIONS and not is_remark(column):
            raise StudyError(
                f"{sheet.path} has an unknown column '{column}'. The table takes subject, session, condition, run, "
                "component and remove. A column that is only a remark needs 'note' in its name."
            )
    return columns


def _read_component(sheet: Spreadsheet, row_number: int, column: str) -> int:
    cell = sheet.rows[row_number][column]
    # A cell such as 1,2 or 1,000 may be a list, so it is not read as a decimal.
    digits = cell.removesuffix(".0")
    if not digits.isdecimal():
        raise StudyError(
            f"{sheet.path}, row {row_number}, column '{column}': '{cell}' is not a component's number. "
            "Give one whole number a row, as in tables/components.tsv."
        )
    return int(digits)


def _read_choice(sheet: Spreadsheet, row_number: int, column: str) -> bool:
    cell = sheet.rows[row_number][column]
    if cell.casefold() not in _REMOVE + _KEEP:
        raise StudyError(
            f"{sheet.path}, row {row_number}, column '{column}': '{cell}' is not understood. Write yes or no."
        )
    return cell.casefold() in _REMOVE


# qfit.tsv's name for the pooled fit, the plain word, and the adults paper's.
_POOLED = (ALL, "pooled", "allch")
_CHANNEL_ADVICE = f"Name a channel, or write '{ALL}' for the pooled fit."


@dataclass(frozen=True)
class ListedFit:
    """`channel` is as typed, or `all`: only the fits can tell whether it exists. `place` is its file and row."""

    identity: dict[str, str]
    channel: str
    remark: str
    place: str


def read_excluded_fits(entries: list[Entry], path: Path) -> list[ListedFit]:
    """List the fits that the table names. A row must name one recording, and may name several of its channels."""
    sheet = read_spreadsheet(path, SUBJECT_COLUMNS)
    columns = _find_columns(sheet)
    remark_columns = [column for column in sheet.columns if column not in columns.values()]
    listed = []
    for row_number, entry in match_recordings(sheet, columns, entries, "each has its own fits"):
        row = sheet.rows[row_number]
        place = f"{path}, row {row_number}"
        channels = split_channel_names(row[columns["channel"]])
        if not channels:
            raise StudyError(f"{place} names no channel. {_CHANNEL_ADVICE}")
        remarks = [" ".join(row[column].split()) for column in remark_columns if row[column]]
        for channel in channels:
            name = ALL if channel.casefold() in _POOLED else channel
            listed.append(ListedFit(entry.identity, name, "; ".join(remarks), place))
    return listed


def _find_columns(sheet: Spreadsheet) -> dict[str, str]:
    """An unknown column is refused: one such as `exclude`, with yes and no, would otherwise leave out every row."""
    columns = find_label_columns(sheet, "channel")
    if "channel" not in columns:
        raise StudyError(f"{sheet.path} needs a column 'channel'. It has {listing(sheet.columns)}. {_CHANNEL_ADVICE}")
    unknown = [column for column in sheet.columns if column not in columns.values() and not is_remark(column)]
    if unknown:
        raise StudyError(
            f"{sheet.path} has an unknown column '{unknown[0]}'. The table takes subject, session, condition, run, "
            "channel and reason. Every row is left out, by both estimators."
        )
    return columns


def find_label_columns(sheet: Spreadsheet, *further_keys: str) -> dict[str, str]:
    """Find the table's own name for each of subject, session, condition, run and the further keys that it has."""
    columns = {"subject": sheet.find(SUBJECT_COLUMNS) or ""}
    for key in ("session", "condition", "run", *further_keys):
        if column := choose_one(sheet, key, find_spellings(sheet, key)):
            columns[key] = column
    return columns


def list_known_labels(entries: Sequence[Entry]) -> dict[str, set[str]]:
    return {key: {getattr(entry, key) for entry in entries} for key in IDENTITY}


def read_identity(
    sheet: Spreadsheet, row_number: int, columns: dict[str, str], known_labels: dict[str, set[str]]
) -> dict[str, str]:
    """Read the subject, session, condition and run that a row names, spelt as the recordings spell them."""
    row = sheet.rows[row_number]
    if not row[columns["subject"]]:
        raise StudyError(f"{sheet.path}, row {row_number} names no subject.")
    identity = {}
    for key in IDENTITY:
        cell = row.get(columns.get(key, ""))
        if not cell:
            continue
        label = cell if cell in known_labels[key] else match_label(cell, known_labels[key])
        if label is None:
            advice = suggest(cell, sorted(known_labels[key]))
            raise StudyError(f"{sheet.path}, row {row_number}: no {key} is '{cell}'. {advice}")
        identity[key] = label
    return identity


def match_recordings(
    sheet: Spreadsheet, columns: dict[str, str], entries: Sequence[Entry], why_only_one: str
) -> Iterator[tuple[int, Entry]]:
    """Check a table whose rows each name one recording, and give each row's number with that recording."""
    refuse_unknown_cells(sheet, list(columns.values()))
    report_warnings(sheet)
    known_labels = list_known_labels(entries)
    entries_by_subject = defaultdict(list)
    for entry in entries:
        entries_by_subject[entry.subject].append(entry)
    for row_number in sheet.rows:
        wanted = read_identity(sheet, row_number, columns, known_labels)
        candidates = entries_by_subject[wanted["subject"]]
        yield row_number, _find_recording(sheet, row_number, columns, wanted, candidates, why_only_one)


def _find_recording(
    sheet: Spreadsheet,
    row_number: int,
    columns: dict[str, str],
    wanted: dict[str, str],
    entries: list[Entry],
    why_only_one: str,
) -> Entry:
    """Find the one recording that a row names, by the labels that are `wanted`."""
    named = [entry for entry in entries if wanted.items() <= entry.identity.items()]
    if not named:
        identity = ", ".join(f"{key} {label}" for key, label in wanted.items())
        raise StudyError(f"{sheet.path}, row {row_number}: no recording has {identity}.")
    # Among several, n/a stands for the recording that has no such label, as it does in the results.
    cells = sheet.raw_rows[row_number]
    absent = {key: MISSING for key in IDENTITY if key in columns and cells.get(columns[key]) == MISSING}
    named = [entry for entry in named if absent.items() <= entry.identity.items()] or named
    if len(named) > 1:
        differing = [key for key in IDENTITY if len({entry.identity[key] for entry in named}) > 1]
        raise StudyError(
            f"{sheet.path}, row {row_number} fits {len(named)} recordings, and {why_only_one}. "
            f"Give its {listing(differing)}."
        )
    return named[0]
