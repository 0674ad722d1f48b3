"""Matching the rows of the user's participants table to the subjects and sessions that were recorded."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.names import IDENTITY, MISSING, loose_key
from eegcomplexity.readers.spreadsheet import TABLE_SUFFIXES, Spreadsheet, read_spreadsheet
from eegcomplexity.readers.text import open_text
from eegcomplexity.study.columns import SUBJECT_COLUMNS
from eegcomplexity.study.labels import level_key, match_label, match_labels
from eegcomplexity.study.settings import ParticipantTableSettings

_SESSION_COLUMNS = ("session", "session_id", "ses")
# Names that mark a file as a table of participants, though only their values can make them its subject column.
_LIKELY_SUBJECT_COLUMN = re.compile("(subject|subj|participant|patient|record|study)(id|no|nr|num|number|code)")
_PLUS = re.compile(r"\++|\+/[-−]|±")
_MINUSES = ("-", "−", "–", "—")


@dataclass
class ParticipantRow:
    """The text that describes one session of one participant. `table_row` says where a table lists it, if one does."""

    subject: str
    session: str
    cells: dict[str, str] = field(default_factory=dict)
    table_row: str | None = None

    def add_cells(self, cells: Mapping[str, str], source: str) -> None:
        """Fill the row's blanks, and refuse a value that conflicts with an earlier one."""
        for column, cell in cells.items():
            earlier = self.cells.get(column)
            if not earlier:
                self.cells[column] = cell
            elif cell and level_key(column, earlier) != level_key(column, cell):
                raise StudyError(
                    f"{source} gives {self.subject} the {column} '{cell}', which conflicts with '{earlier}'."
                )


def fill_from_table(rows: Sequence[ParticipantRow], path: Path, settings: ParticipantTableSettings) -> list[str]:
    """Copy a table's cells into the rows that they describe, and give a warning for whatever has no match."""
    sheet, subject_column, warnings = read_participant_table(path, {row.subject for row in rows}, settings)
    session_column = sheet.find(_SESSION_COLUMNS)
    value_columns = [column for column in sheet.columns if column not in (subject_column, session_column)]

    sessions_by_subject: dict[str, dict[str, ParticipantRow]] = defaultdict(dict)
    for row in rows:
        sessions_by_subject[row.subject][row.session] = row
    recorded_as = match_rows(sheet, subject_column, sessions_by_subject)
    minus_signs = _find_minus_signs(sheet)

    unrecorded = []
    for row_number, cells in sheet.rows.items():
        subject = cells[subject_column]
        session = cells[session_column] if session_column else ""
        if not subject:
            warnings.append(f"{path.name}, row {row_number} names no subject, and was not used.")
            continue
        if row_number not in recorded_as:
            unrecorded.append(subject)
            continue
        described_rows = _select_sessions(sessions_by_subject[recorded_as[row_number]], session)
        if not described_rows:
            unrecorded.append(f"{subject} (session {session})")
        with_signs = cells | minus_signs[row_number]
        values = {rename_if_identity(column): with_signs[column] for column in value_columns}
        for row in described_rows:
            row.add_cells(values, source=f"{path}, row {row_number}")
            row.table_row = f"{path.name}, row {row_number}"

    # The table's columns exist even if none of its rows has a recording.
    blanks = {column: "" for column in value_columns if column not in IDENTITY}
    for row in rows:
        row.add_cells(blanks, source=str(path))

    unlisted = sorted({row.subject for row in rows if row.table_row is None})
    if unlisted:
        warnings.append(f"Recordings with no row in {path.name}: {listing(unlisted, 500)}.")
    if unrecorded:
        warnings.append(f"Rows of {path.name} with no recording: {listing(unrecorded, 500)}.")
    return warnings


def looks_like_participants(path: Path) -> bool:
    """Tell from its first lines whether a file is a table with a subject column."""
    suffix = path.suffix.lower()
    if suffix not in TABLE_SUFFIXES:
        return False
    if suffix == ".xlsx":
        return True
    try:
        with open_text(path) as file:
            text = file.read(2000)
    except OSError:
        # A link to a file that is not yet fetched has only its name to go by.
        return path.stem.casefold() == "participants"
    cells = {loose_key(cell) for cell in re.split("[\t;,|\r\n]", text)}
    if any(map(_LIKELY_SUBJECT_COLUMN.fullmatch, cells)):
        return True
    return any(loose_key(column) in cells for column in SUBJECT_COLUMNS)


def _find_minus_signs(sheet: Spreadsheet) -> dict[int, dict[str, str]]:
    """Give each row's cells in which a dash is a level and not a missing value, because its column also has `+`."""
    signs: dict[int, dict[str, str]] = defaultdict(dict)
    for column in sheet.columns:
        if any(_PLUS.fullmatch(cells[column]) for cells in sheet.rows.values()):
            for number, cells in sheet.raw_rows.items():
                if cells.get(column) in _MINUSES:
                    signs[number][column] = "-"
    return signs


def _select_sessions(rows_by_session: dict[str, ParticipantRow], session: str) -> list[ParticipantRow]:
    """Select the session that a table's row names, or all if either the row or the recordings name none."""
    if not session or list(rows_by_session) == [MISSING]:
        return list(rows_by_session.values())
    recorded_session = match_label(session, rows_by_session)
    if recorded_session is None:
        return []
    return [rows_by_session[recorded_session]]


def rename_if_identity(column: str) -> str:
    """Keep a column such as "condition" from colliding with the one that identifies a recording."""
    return f"participant_{column}" if column in IDENTITY else column


_SETTING = "participant_table.subject_column"


def read_participant_table(
    path: Path, subjects: Collection[str], settings: ParticipantTableSettings
) -> tuple[Spreadsheet, str, list[str]]:
    """Read the table. Give it with its subject column, and the warnings about both."""
    read = partial(read_spreadsheet, path, sheet=settings.sheet, sheet_setting="participant_table.sheet")
    if settings.subject_column:
        sheet = read([settings.subject_column])
        return sheet, sheet.key_column, list(sheet.warnings)

    names_subjects = partial(_names_subjects, subjects=subjects)
    sheet = read(SUBJECT_COLUMNS, key_values=names_subjects)
    by_name = sheet.find(SUBJECT_COLUMNS)
    if by_name and match_rows(sheet, by_name, subjects):
        return sheet, by_name, list(sheet.warnings)

    by_values = [column for column in sheet.columns if names_subjects(_list_cells(sheet, column))]
    if by_name:
        # Among bare numbers a score may match by chance, which is too little to overrule a column's name.
        by_values = [column for column in by_values if not all(map(str.isdigit, _list_cells(sheet, column)))]
    if not by_values:
        return sheet, by_name or sheet.key_column, list(sheet.warnings)
    column, *others = by_values
    for other in others:
        if match_rows(sheet, other, subjects) != match_rows(sheet, column, subjects):
            raise StudyError(f"In {path}, '{column}' or '{other}' could name the subjects. Choose with {_SETTING}.")
    note = (
        f"The column '{column}' of {path.name} was taken to name the subjects, as its values match the recordings. "
        f"Set {_SETTING} to confirm or change that."
    )
    return sheet, column, [*sheet.warnings, note]


def match_rows(sheet: Spreadsheet, subject_column: str, subjects: Collection[str]) -> dict[int, str]:
    """Give the recorded subject of each row that has one, by the row's number."""
    labels = {number: cells[subject_column] for number, cells in sheet.rows.items() if cells[subject_column]}
    recorded_as = match_labels(labels.values(), subjects)
    matches = {number: recorded_as[label] for number, label in labels.items() if label in recorded_as}

    unmatched = {number: label for number, label in labels.items() if number not in matches}
    by_group = _split_by_group(subjects)
    if not unmatched or not by_group:
        return matches
    attempts = [_match_within_groups(sheet, unmatched, column, by_group) for column in sheet.columns]
    return matches | max(attempts, key=len)


def _split_by_group(subjects: Collection[str]) -> dict[str, dict[str, str]]:
    """Where numbers restart in each group, a subject is `Patients-01`. Index such subjects by group and number."""
    by_group: dict[str, dict[str, str]] = defaultdict(dict)
    for subject in subjects:
        # A group's name and a number may both hold hyphens.
        for index, character in enumerate(subject):
            if character == "-":
                by_group[subject[:index].casefold()][subject[index + 1 :]] = subject
    return dict(by_group)


def _match_within_groups(
    sheet: Spreadsheet, labels: dict[int, str], group_column: str, by_group: dict[str, dict[str, str]]
) -> dict[int, str]:
    matches: dict[int, str] = {}
    labels_by_group: dict[str, dict[int, str]] = defaultdict(dict)
    for number, label in labels.items():
        labels_by_group[sheet.rows[number][group_column].casefold()][number] = label
    for group, of_group in labels_by_group.items():
        subjects = by_group.get(group, {})
        recorded_as = match_labels(of_group.values(), subjects)
        matches |= {number: subjects[recorded_as[label]] for number, label in of_group.items() if label in recorded_as}
    return matches


def _names_subjects(cells: list[str], subjects: Collection[str]) -> bool:
    """Tell whether cells match most of the subjects or, if there are fewer cells, whether most of them match."""
    filled = [cell for cell in cells if cell]
    numbers_in_groups = {subject.rpartition("-")[2] for subject in subjects}
    for candidates in (subjects, numbers_in_groups):
        if len(match_labels(filled, candidates)) > min(len(filled), len(candidates)) / 2:
            return True
    return False


def _list_cells(sheet: Spreadsheet, column: str) -> list[str]:
    return [cells[column] for cells in sheet.rows.values() if cells[column]]
