"""What a user says of single recordings: `exclude`, `bad_spans`, `component_choices`, `excluded_fits` and own values.

Each row names a subject, and perhaps a session, condition and run.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from eegcomplexity.core.errors import StudyError, join_names, listing, suggest
from eegcomplexity.core.names import ALL, IDENTITY, MISSING, column_key, describe_recording, loose_key
from eegcomplexity.readers.spreadsheet import Spreadsheet, read_spreadsheet
from eegcomplexity.study import columns as known_columns
from eegcomplexity.study.columns import SUBJECT_COLUMNS, TIME_ADVICE
from eegcomplexity.study.entries import Entry, match_label
from eegcomplexity.study.participant_rows import match_subjects, read_subject_table
from eegcomplexity.study.participant_values import find_likely_missing_codes
from eegcomplexity.study.settings import Exclusion, OwnMeasure

_REMARK_ADVICE = "A column that is only a remark needs 'note' in its name."

_CHOICE_COLUMNS = {"component": ("component", "components", "ic"), "remove": ("remove", "removed")}
# The other columns of tables/components.tsv, so that an edited copy of it serves.
_DESCRIPTIONS = ("label", "probability", "varianceexplained", "overruled", "carriesblinks")
_REMOVE = ("yes", "y", "remove", "true", "1", "1.0")
_KEEP = ("no", "n", "keep", "false", "0", "0.0")

# The tables' name for the pooled fit, the plain word, and the adults paper's.
_POOLED = (ALL, "pooled", "allch")
_CHANNEL_ADVICE = f"Name a channel, or write '{ALL}' for the pooled fit."


@dataclass(frozen=True)
class ListedFit:
    """`channel` is as typed, or `all`: only the fits can tell whether it exists. `place` is its file and row."""

    identity: dict[str, str]
    channel: str
    remark: str
    place: str


def match_exclusions(entries: list[Entry], exclusions: Sequence[Exclusion]) -> dict[str, str]:
    """Find the user's reason for each recording that `exclude` names. Of several, the first counts."""
    find = _recording_finder(entries)
    reasons: dict[str, str] = {}
    for number, exclusion in enumerate(exclusions, start=1):
        place = f"The setting 'exclude[{number}]'"
        named, fault = find(exclusion.plain(), place)
        if fault:
            raise StudyError(f"{place}: {fault}.")
        reasons = {entry.name: exclusion.reason for entry in named} | reasons
    if len(reasons) == len(entries):
        raise StudyError("The setting 'exclude' leaves no recording.")
    return reasons


def add_bad_segments(entries: list[Entry], path: Path) -> list[Entry]:
    """Add to each entry the segments and channels to leave out.

    A blank session, condition, run or channel means every one. Blank times mean the whole file.
    """
    sheet, columns = _read_table(path, "channel")
    times = known_columns.find_time_columns(sheet)
    columns |= times
    # Ignoring an unknown column would mask too much.
    named_as_remarks = filter(known_columns.is_remark, sheet.columns)
    remarks = [column for column in named_as_remarks if not known_columns.looks_like_time(sheet, column)]
    takes = ["channel", "start", "stop", "duration"]
    _refuse_unknown_columns(sheet, [*columns.values(), *remarks], takes, f"{TIME_ADVICE} {_REMARK_ADVICE}")
    if len(times) == 1 or not (times or "channel" in columns):
        raise StudyError(f"{path} needs the columns 'start' and 'stop', or 'channel', or all three.")

    selections = {entry.name: entry.selection for entry in entries}
    for row_number, named, fault in _match_recordings(sheet, columns, entries):
        start_s, stop_s = known_columns.read_segment_s(sheet, row_number, times)
        channels = known_columns.split_channel_names(sheet.rows[row_number].get(columns.get("channel", ""), ""))
        if not channels or [name.casefold() for name in channels] == [ALL]:
            channels = [""]
        if fault:
            known_columns.warn(f"{path}, row {row_number} masks nothing: {fault}.")
        files = [entry.selection.files for entry in named]
        for entry in named:
            selection = selections[entry.name]
            selections[entry.name] = replace(
                selection,
                bad_segments=(*selection.bad_segments, *((start_s, stop_s, channel) for channel in channels)),
                shares_bad_segments=selection.shares_bad_segments or files.count(selection.files) > 1,
            )
    return [replace(entry, selection=selections[entry.name]) for entry in entries]


def add_component_choices(entries: list[Entry], path: Path) -> list[Entry]:
    """Add to each entry the independent components that the user keeps or removes."""
    sheet, columns = _read_table(path)
    for key, spellings in _CHOICE_COLUMNS.items():
        named = [name for name in sheet.columns if loose_key(name) in spellings]
        column = known_columns.choose_one(sheet, f"column '{key}'", named)
        if not column:
            raise StudyError(f"{path} needs a column '{key}'. It has {listing(sheet.columns)}.")
        columns[key] = column
    remarks = [name for name in sheet.columns if known_columns.is_remark(name) or loose_key(name) in _DESCRIPTIONS]
    _refuse_unknown_columns(sheet, [*columns.values(), *remarks], list(_CHOICE_COLUMNS), _REMARK_ADVICE)

    choices: dict[str, dict[int, bool]] = defaultdict(dict)
    first_rows: dict[tuple[str, int], int] = {}
    for row_number, entry in _match_single_recordings(sheet, columns, entries, "each numbers its own components"):
        component, remove = _read_choice(sheet, row_number, columns)
        first_row = first_rows.setdefault((entry.name, component), row_number)
        if choices[entry.name].setdefault(component, remove) != remove:
            raise StudyError(
                f"{path}: rows {first_row} and {row_number} disagree on component {component} of {entry.name}."
            )
    return [
        replace(entry, selection=replace(entry.selection, component_choices=tuple(sorted(choices[entry.name].items()))))
        for entry in entries
    ]


def read_excluded_fits(entries: list[Entry], path: Path) -> list[ListedFit]:
    """List the fits to leave out of the statistics. A row names one recording, and one or more of its channels."""
    sheet, columns = _read_table(path, "channel")
    if "channel" not in columns:
        raise StudyError(f"{path} needs a column 'channel'. It has {listing(sheet.columns)}. {_CHANNEL_ADVICE}")
    # Ignoring a column such as `exclude`, with yes and no, would leave out every row.
    remarks = [column for column in sheet.columns if known_columns.is_remark(column)]
    _refuse_unknown_columns(sheet, [*columns.values(), *remarks], ["channel", "reason"], "Every row is left out.")

    listed = []
    for row_number, entry in _match_single_recordings(sheet, columns, entries, "each has its own fits"):
        row, place = sheet.rows[row_number], f"{path}, row {row_number}"
        channels = known_columns.split_channel_names(row[columns["channel"]])
        if not channels:
            raise StudyError(f"{place} names no channel. {_CHANNEL_ADVICE}")
        remark = "; ".join(" ".join(row[column].split()) for column in remarks if row[column])
        for channel in channels:
            listed.append(ListedFit(entry.identity, ALL if channel.casefold() in _POOLED else channel, remark, place))
    return listed


def _read_choice(sheet: Spreadsheet, row_number: int, columns: dict[str, str]) -> tuple[int, bool]:
    """Read a component's number, and whether to remove it."""
    row, place = sheet.rows[row_number], f"{sheet.path}, row {row_number}"
    number, choice = row[columns["component"]], row[columns["remove"]]
    # A cell such as 1,2 or 1,000 may be a list, so it is not read as a decimal.
    digits = number.removesuffix(".0")
    if not digits.isdecimal():
        raise StudyError(
            f"{place}, column '{columns['component']}': '{number}' is not a component's number. "
            "Give one whole number a row, as in tables/components.tsv."
        )
    if choice.casefold() not in _REMOVE + _KEEP:
        raise StudyError(f"{place}, column '{columns['remove']}': '{choice}' is not understood. Write yes or no.")
    return int(digits), choice.casefold() in _REMOVE


def _read_table(path: Path, *further_keys: str) -> tuple[Spreadsheet, dict[str, str]]:
    """Read a table, with its own name for each of subject, session, condition, run and the further keys that it has."""
    sheet = read_spreadsheet(path, SUBJECT_COLUMNS)
    columns = known_columns.find_label_columns(sheet, [*IDENTITY[1:], *further_keys])
    return sheet, {"subject": sheet.find(SUBJECT_COLUMNS) or ""} | columns


def _refuse_unknown_columns(sheet: Spreadsheet, known: Collection[str], takes: list[str], advice: str) -> None:
    """Refuse a column that is not `known`, and say which the table `takes` besides a recording's labels."""
    names = [*IDENTITY, *takes]
    for column in sheet.columns:
        if column not in known:
            close = get_close_matches(loose_key(column), names, n=1, cutoff=0.75)
            guess = f" Did you mean '{close[0]}'?" if close else ""
            raise StudyError(
                f"{sheet.path} has an unknown column '{column}'.{guess} The table takes {join_names(names)}. {advice}"
            )


def _index_subjects(entries: Sequence[Entry]) -> dict[str, list[Entry]]:
    by_subject = defaultdict(list)
    for entry in entries:
        by_subject[entry.subject].append(entry)
    return by_subject


def _match_recordings(
    sheet: Spreadsheet, columns: dict[str, str], entries: Sequence[Entry]
) -> Iterator[tuple[int, list[Entry], str]]:
    """Yield each row's number, the recordings that it names, and the reason if there are none."""
    known_columns.check_cells(sheet, list(columns.values()))
    find = _recording_finder(entries)
    for row_number, row in sheet.rows.items():
        if not row[columns["subject"]]:
            raise StudyError(f"{sheet.path}, row {row_number} names no subject.")
        labels = {key: row[columns[key]] for key in IDENTITY if key in columns}
        yield row_number, *find(labels, f"{sheet.path}, row {row_number}")


def _recording_finder(entries: Sequence[Entry]) -> Callable[[Mapping[str, str], str], tuple[list[Entry], str]]:
    """Make a function that finds the recordings with the labels typed at a place, and the reason if there are none."""
    known = {key: {getattr(entry, key) for entry in entries} for key in IDENTITY}
    # Until a night is split into its stages, a row that names one of them is for the whole night.
    are_nights = any(entry.selection.hypnogram and not entry.selection.stage for entry in entries)
    keys = [key for key in IDENTITY if not (are_nights and key == "condition")]
    by_subject = _index_subjects(entries)

    def find(typed: Mapping[str, str], place: str) -> tuple[list[Entry], str]:
        wanted = {}
        for key in filter(typed.get, keys):
            label = typed[key] if typed[key] in known[key] else match_label(typed[key], known[key])
            if label is None:
                raise StudyError(f"{place}: no {key} is '{typed[key]}'. {suggest(typed[key], sorted(known[key]))}")
            wanted[key] = label
        named = [entry for entry in by_subject[wanted["subject"]] if wanted.items() <= entry.identity.items()]
        identity = ", ".join(f"{key} {label}" for key, label in wanted.items())
        return named, "" if named else f"no recording has {identity}"

    return find


def _match_single_recordings(
    sheet: Spreadsheet, columns: dict[str, str], entries: Sequence[Entry], why_only_one: str
) -> Iterator[tuple[int, Entry]]:
    """Yield each row's number with its recording, and refuse a row that names none or several."""
    for row_number, named, fault in _match_recordings(sheet, columns, entries):
        if fault:
            raise StudyError(f"{sheet.path}, row {row_number}: {fault}.")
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
        yield row_number, named[0]


def read_own_values(path: Path, own: OwnMeasure, entries: Sequence[Entry]) -> list[dict[str, Any]]:
    """List the numbers in the measure's column, each with a recording's identity, a `channel`, and any `reason`."""
    # This import loads NumPy, which planning any other study must not wait for.
    from eegcomplexity.core.channel_names import clean_name

    sheet = read_subject_table(path, {entry.subject for entry in entries})
    name = own.column or own.name
    column = column_key(name) if column_key(name) in sheet.columns else sheet.find([name])
    if not column:
        raise StudyError(f"{path} has no column '{name}', which own_measures needs. {suggest(name, sheet.columns)}")
    channel_column = known_columns.find_label_columns(sheet, ["channel"]).get("channel", "")
    codes = find_likely_missing_codes([row[column] for row in sheet.rows.values()])

    values: dict[tuple[str, str], dict[str, Any]] = {}
    for row_number, named in _match_values(sheet, entries).items():
        value, label = sheet.number(row_number, column), sheet.rows[row_number].get(channel_column, "")
        channel = ALL if label.casefold() in ("", ALL) else label
        reason = f"the table's {value:g} was used, but may mean missing" if value in codes else ""
        for entry in named if value is not None else ():
            row = entry.identity | {"channel": channel, "value": value, "reason": reason}
            if values.setdefault((entry.name, clean_name(channel).casefold()), row)["value"] != value:
                raise StudyError(
                    f"{path}, row {row_number} gives a second '{column}' for {describe_recording(entry.identity)}. "
                    "Keep one row, or tell them apart by the study's sessions, conditions or runs, or by channel."
                )
    if not values:
        raise StudyError(f"{path}: no number in the column '{column}' is of a recording of this study.")
    return list(values.values())


def _match_values(sheet: Spreadsheet, entries: Sequence[Entry]) -> dict[int, list[Entry]]:
    """Find the recordings of each row, by its number. A blank label, or one of a kind that none has, fits any."""
    by_subject = _index_subjects(entries)
    labels = {key: {entry.identity[key] for entry in entries} - {MISSING} for key in IDENTITY[1:]}
    columns = known_columns.find_label_columns(sheet, filter(labels.get, labels))
    match = cache(lambda key, cell: match_label(cell, labels[key]))

    matched = {}
    for row_number, subject in sorted(match_subjects(sheet, sheet.key_column, by_subject).items()):
        cells = sheet.rows[row_number]
        wanted = {key: match(key, cells[column]) for key, column in columns.items() if cells.get(column)}
        if named := [entry for entry in by_subject[subject] if wanted.items() <= entry.identity.items()]:
            matched[row_number] = named
    known_columns.warn(*sheet.warnings)
    if unmatched := sorted(sheet.rows.keys() - matched.keys()):
        known_columns.warn(f"These rows of {sheet.path.name} fit no recording: {listing(unmatched)}.")
    return matched
