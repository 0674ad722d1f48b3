"""Recordings listed in a sheet, a row each."""

import math
import re
from difflib import get_close_matches
from pathlib import Path

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import IDENTITY, loose_key
from eegcomplexity.readers.formats import is_recording_folder
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.readers.spreadsheet import Spreadsheet, read_spreadsheet
from eegcomplexity.study import columns as known_columns
from eegcomplexity.study.columns import SUBJECT_COLUMNS
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.paths import describe_missing_path

_PATH_COLUMNS = "path file_path file file_name eeg_file eeg_path recording".split()
_ROW_COUNTER = re.compile(r"(segment|epoch|trial|part|row|index|)(id|number|no|nr)?")
_ELECTRODE_NAME = re.compile(r"[a-z]\d|[a-z]z\b", re.IGNORECASE)
_WHOLE_FILE_S = (0.0, math.inf)


def read_sheet(path: Path) -> list[Entry]:
    """Make an entry for each row. Columns that neither identify nor select a recording describe its participant."""
    try:
        sheet = read_spreadsheet(path, _PATH_COLUMNS[:1])
    except StudyError:
        # The other spellings come second, as a title such as "File:" above the header would fit them.
        sheet = read_spreadsheet(path, _PATH_COLUMNS)
    columns = _find_columns(sheet)
    times = known_columns.find_time_columns(sheet)
    used = [*columns.values(), *times.values()]
    others = [column for column in sheet.columns if column not in used]
    _refuse_unclear_columns(sheet, others, columns, times)
    known_columns.check_cells(sheet, used)

    identities = _read_identities(sheet, columns)
    participant_columns = _find_participant_columns(sheet, others, columns)
    entries = []
    for row_number, row in sheet.rows.items():
        channels = known_columns.split_channel_names(row.get(columns.get("channel", ""), ""))
        file = SelectedFile(str(_locate_file(sheet, row_number, columns["path"])), {name: name for name in channels})
        segment_s = known_columns.read_segment_s(sheet, row_number, times)
        selection = Selection((file,), segments_s=() if segment_s == _WHOLE_FILE_S else (segment_s,))
        cells = {column: row[column] for column in participant_columns} | identities[row_number]
        entries.append(Entry.from_cells(selection, cells))
    return entries


def _find_columns(sheet: Spreadsheet) -> dict[str, str]:
    """Find the sheet's own name for each of path, subject, session, condition, run and channel that it has."""
    path_column, subject_column = sheet.find(_PATH_COLUMNS), sheet.find(SUBJECT_COLUMNS)
    if not path_column or not subject_column or not sheet.rows:
        raise StudyError(f"{sheet.path} needs a column named 'subject', and a row for each recording.")
    columns = {"path": path_column, "subject": subject_column}
    columns |= {key: key for key in ("session", "condition", "run") if key in sheet.columns}
    identity_columns = [columns[key] for key in IDENTITY if key in columns]
    for key in [key for key in IDENTITY if key not in columns]:
        spellings = known_columns.find_spellings(sheet, key)
        # A `task` or `state` that each participant has just one of describes the participant.
        varying = [name for name in spellings if known_columns.find_differing_rows(sheet, name, identity_columns)]
        spellings = [name for name in spellings if name.startswith(key) or name in varying]
        if chosen := known_columns.choose_one(sheet, key, spellings):
            columns[key] = chosen

    spellings = [name for name in known_columns.find_spellings(sheet, "channel") if not name.startswith("bad")]
    # `electrodes` may also be their number or their make.
    spellings = [name for name in spellings if name.startswith("channel") or _names_channels(sheet, name)]
    if chosen := known_columns.choose_one(sheet, "channels", spellings):
        columns["channel"] = chosen
    return columns


def _refuse_unclear_columns(
    sheet: Spreadsheet, others: list[str], columns: dict[str, str], times: dict[str, str]
) -> None:
    """Refuse a column that would be taken to describe the participant, but may be meant to select a recording."""
    absent = [name for name in ("session", "condition", "run", "channel") if name not in columns]
    for column in others:
        # A name with more letters lost or added is also misspelt, but `cognition` is not `condition`.
        other_lengths = [name for name in absent if len(name) != len(column)]
        close_names = get_close_matches(column, other_lengths, n=1, cutoff=0.8)
        if meant := known_columns.find_misspelt(column, absent) or next(iter(close_names), None):
            raise StudyError(f"{sheet.path} has an unknown column '{column}'. Did you mean '{meant}'?")
        lists_channels = re.search("chan(nel|s)|electrode", column) and _names_channels(sheet, column)
        if lists_channels and not known_columns.is_remark(column):
            raise StudyError(
                f"{sheet.path}: the column '{column}' lists channels. "
                "Those to analyse go in 'channels', and bad ones in the table `bad_spans`."
            )
        if known_columns.looks_like_time(sheet, column):
            raise StudyError(known_columns.describe_unclear_time(sheet, column))
    if len(times) == 1:
        # On its own, `onset` may be that of an illness.
        (only,) = times.values()
        if not known_columns.ms_per_unit(only) and only not in ("start", "stop"):
            raise StudyError(known_columns.describe_unclear_time(sheet, only))


def _find_participant_columns(sheet: Spreadsheet, others: list[str], columns: dict[str, str]) -> list[str]:
    """Leave out the remarks on single rows, and refuse any other column that differs within a recording."""
    session_columns = [columns[key] for key in ("subject", "session") if key in columns]
    recording_columns = [columns[key] for key in (*IDENTITY, "path") if key in columns]
    kept = []
    for column in others:
        describes_row = known_columns.is_remark(column) or _ROW_COUNTER.fullmatch(loose_key(column))
        if describes_row and known_columns.find_differing_rows(sheet, column, session_columns):
            continue
        if rows := known_columns.find_differing_rows(sheet, column, recording_columns):
            raise StudyError(
                f"{sheet.path}: rows {rows[0]} and {rows[1]} are segments of one recording, but differ in '{column}'. "
                "To keep them apart, give each its own condition or run."
            )
        kept.append(column)
    return kept


def _names_channels(sheet: Spreadsheet, column: str) -> bool:
    return any(_ELECTRODE_NAME.search(row[column]) for row in sheet.rows.values())


def _read_identities(sheet: Spreadsheet, columns: dict[str, str]) -> dict[int, dict[str, str]]:
    """Read each row's identity. Labels that differ only in case are one, spelt as in the first row that has it."""
    spellings: dict[str, dict[str, str]] = {key: {} for key in IDENTITY if key in columns}
    identities = {}
    first_rows: dict[tuple[str, ...], int] = {}
    for row_number, row in sheet.rows.items():
        if not row[columns["path"]] or not row[columns["subject"]]:
            raise StudyError(f"{sheet.path}, row {row_number} needs both a path and a subject.")
        cells = {key: row[columns[key]] for key in spellings}
        identity = {key: spellings[key].setdefault(cell.casefold(), cell) for key, cell in cells.items()}
        identities[row_number] = identity
        _refuse_twins(sheet, first_rows.setdefault(tuple(identity.values()), row_number), row_number, columns)

    for key, by_folded in spellings.items():
        by_form: dict[str, str] = {}
        for label in by_folded.values():
            alike = by_form.setdefault(loose_key(re.sub(r"(?<!\d)0+(?=\d)|^sub-", "", label)), label)
            if alike != label:
                text = f"'{alike}' and '{label}' differ in more than case, so they are two {key}s."
                known_columns.warn(f"{sheet.path}: {text}")
    return identities


def _refuse_twins(sheet: Spreadsheet, first_number: int, second_number: int, columns: dict[str, str]) -> None:
    """Refuse two files for one recording, where the user may have counted on case to tell them apart."""
    first, second = sheet.rows[first_number], sheet.rows[second_number]
    if first[columns["path"]] == second[columns["path"]]:
        return
    for key in IDENTITY:
        if key in columns and first[columns[key]] != second[columns[key]]:
            raise StudyError(
                f"{sheet.path}: rows {first_number} and {second_number} give two files for one recording, as "
                f"'{first[columns[key]]}' and '{second[columns[key]]}' differ only in case and are one {key}."
            )


def _locate_file(sheet: Spreadsheet, row_number: int, column: str) -> Path:
    """Look for a row's file relative to the sheet, and then to the working directory."""
    as_written = Path(sheet.rows[row_number][column].replace("\\", "/")).expanduser()
    beside_sheet = sheet.path.parent / as_written
    for file in (beside_sheet, as_written):
        if file.is_file() or file.is_symlink() or is_recording_folder(file):
            return file
    raise StudyError(f"{sheet.path}, row {row_number}: {describe_missing_path(beside_sheet)}")
