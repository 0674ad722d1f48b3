"""Matching the rows of the user's participants table to the subjects and sessions that were recorded."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.names import IDENTITY, MISSING, column_key, loose_key
from eegcomplexity.readers.spreadsheet import TABLE_SUFFIXES, Spreadsheet, read_spreadsheet
from eegcomplexity.readers.text import open_text, to_number
from eegcomplexity.study.columns import SUBJECT_COLUMNS, choose_one, find_differing_rows, find_spellings
from eegcomplexity.study.entries import match_label, match_labels
from eegcomplexity.study.participant_values import level_key, to_range
from eegcomplexity.study.settings import ParticipantTableSettings

_SESSION_COLUMNS = ("session", "session_id", "ses")
# Names that mark a file as a table of participants, though only their values can make them its subject column.
_LIKELY_SUBJECT_COLUMN = re.compile("(subject|subj|participant|patient|record|study)(id|no|nr|num|number|code)")
_PLUS = re.compile(r"\++|\+/[-−]|±")
_MINUSES = ("-", "−", "–", "—")
_SETTING = "participant_table.subject_column"


@dataclass
class ParticipantRow:
    """The text that describes one session of one participant. `table_row` says where a table lists it, if one does."""

    subject: str
    session: str
    cells: dict[str, str] = field(default_factory=dict)
    table_row: str | None = None

    def fill_blanks(self, cells: Mapping[str, str]) -> list[str]:
        """Copy cells into the row's blanks, and list the columns in which it already has another value."""
        conflicting = []
        for column, cell in cells.items():
            if not self.cells.get(column):
                self.cells[column] = cell
            elif cell and level_key(column, self.cells[column]) != level_key(column, cell):
                conflicting.append(column)
        return conflicting

    def add_cells(self, cells: Mapping[str, str], source: str) -> None:
        """Fill the row's blanks, and refuse a value that conflicts with an earlier one."""
        for column in self.fill_blanks(cells):
            cell, earlier = cells[column], self.cells[column]
            raise StudyError(
                f"{source} gives {self.subject} the {column} '{cell}', which conflicts with '{earlier}'. "
                "If they are of different sessions, tell those apart in a column named 'session'."
            )


def fill_from_table(rows: Sequence[ParticipantRow], path: Path, settings: ParticipantTableSettings) -> list[str]:
    """Copy a table's cells into the rows that they describe. Return a warning for whatever has no match."""
    by_subject = index_rows(rows)
    sheet = read_subject_table(path, by_subject, settings)
    session_column = sheet.find(_SESSION_COLUMNS) or _find_visits(sheet)
    value_columns = [column for column in sheet.columns if column not in (sheet.key_column, session_column)]
    recorded_as = match_subjects(sheet, sheet.key_column, by_subject)

    warnings, unrecorded = list(sheet.warnings), []
    for number, cells in _restore_minus_signs(sheet).items():
        subject = sheet.rows[number][sheet.key_column]
        session = sheet.rows[number][session_column] if session_column else ""
        if not subject:
            warnings.append(f"{path.name}, row {number} names no subject, and was not used.")
        elif number not in recorded_as:
            unrecorded.append(subject)
        elif described := _select_sessions(by_subject[recorded_as[number]], session):
            values = {rename_if_identity(column): cells[column] for column in value_columns}
            for row in described:
                row.add_cells(values, source=f"{path}, row {number}")
                row.table_row = f"{path.name}, row {number}"
        else:
            unrecorded.append(f"{subject} (session {session})")

    # The table's columns exist even if none of its rows has a recording.
    for row in rows:
        row.fill_blanks({column: "" for column in value_columns if column not in IDENTITY})
    listed = {row.subject for row in rows if row.table_row}
    lacking = [row for row in rows if not row.table_row]
    names = {f"{row.subject} (session {row.session})" if row.subject in listed else row.subject for row in lacking}
    if unlisted := sorted(names):
        warnings.append(f"Recordings with no row in {path.name}: {listing(unlisted, 500)}.")
    if unrecorded:
        warnings.append(f"Rows of {path.name} with no recording: {listing(unrecorded, 500)}.")
    return warnings


def index_rows(rows: Sequence[ParticipantRow]) -> dict[str, dict[str, ParticipantRow]]:
    """Index rows by subject and session."""
    by_subject: dict[str, dict[str, ParticipantRow]] = defaultdict(dict)
    for row in rows:
        by_subject[row.subject][row.session] = row
    return by_subject


def interpret_cells(
    typed: Mapping[str, str], missing_codes: Mapping[str, Sequence[str]], units_per_year: Mapping[str, float]
) -> dict[str, str]:
    """Blank the codes for missing values, and only then convert ages to years, which would disguise a code."""
    cells = dict(typed)
    for name, codes in missing_codes.items():
        column = column_key(name)
        if column in cells and level_key(column, cells[column]) in {level_key(column, code) for code in codes}:
            cells[column] = ""
    for column, count in units_per_year.items():
        if (age := to_number(cells.get(column, ""))) is not None:
            cells[column] = repr(age / count)
        elif ages := to_range(cells.get(column, "")):
            cells[column] = "-".join(f"{end / count:.6f}" for end in ages)
    return cells


def rename_if_identity(column: str) -> str:
    """Keep a column such as "condition" from colliding with the one that identifies a recording."""
    return f"participant_{column}" if column in IDENTITY else column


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
    return any(map(_LIKELY_SUBJECT_COLUMN.fullmatch, cells)) or not cells.isdisjoint(map(loose_key, SUBJECT_COLUMNS))


def read_subject_table(
    path: Path, subjects: Collection[str], settings: ParticipantTableSettings | None = None
) -> Spreadsheet:
    """Read a table. Its `key_column` names the subjects, and is found by any setting, its name, or its values."""
    read, remedy = partial(read_spreadsheet, path), "Name the right column 'subject'"
    if settings:
        read, remedy = partial(read, sheet=settings.sheet, sheet_setting="participant_table.sheet"), f"Set {_SETTING}"
        if settings.subject_column:
            return read([settings.subject_column])

    sheet = read(SUBJECT_COLUMNS, key_values=partial(_names_subjects, subjects=subjects))
    by_name = sheet.find(SUBJECT_COLUMNS)
    if by_name and match_subjects(sheet, by_name, subjects):
        return replace(sheet, key_column=by_name)

    by_values = []
    for column in sheet.columns:
        cells = [row[column] for row in sheet.rows.values() if row[column]]
        # Among bare numbers a score may match by chance, which is too little to overrule a column's name.
        if _names_subjects(cells, subjects) and not (by_name and all(map(str.isdigit, cells))):
            by_values.append(column)
    if not by_values:
        return replace(sheet, key_column=by_name or sheet.key_column)
    column, *others = by_values
    for other in others:
        if match_subjects(sheet, other, subjects) != match_subjects(sheet, column, subjects):
            raise StudyError(f"In {path}, '{column}' or '{other}' could name the subjects. {remedy} to choose.")
    note = (
        f"The column '{column}' of {path.name} was taken to name the subjects, as its values match the recordings. "
        f"{remedy} to confirm or change that."
    )
    return replace(sheet, key_column=column, warnings=[*sheet.warnings, note])


def _names_subjects(cells: list[str], subjects: Collection[str]) -> bool:
    """Tell whether filled cells match most of the subjects or, if there are fewer cells, whether most of them match."""
    numbers_in_groups = {subject.rpartition("-")[2] for subject in subjects}
    label_sets = (subjects, numbers_in_groups)
    return any(len(match_labels(cells, labels)) > min(len(cells), len(labels)) / 2 for labels in label_sets)


def match_subjects(sheet: Spreadsheet, subject_column: str, subjects: Collection[str]) -> dict[int, str]:
    """Find the recorded subject of each row that has one, by the row's number."""
    labels = {number: cells[subject_column] for number, cells in sheet.rows.items() if cells[subject_column]}
    matches = _match_rows(labels, {subject: subject for subject in subjects})

    # Where numbers restart in each group, a subject is `Patients-01`. Both parts may hold hyphens of their own.
    subjects_by_group: dict[str, dict[str, str]] = defaultdict(dict)
    for subject in subjects:
        for hyphen in re.finditer("-", subject):
            subjects_by_group[subject[: hyphen.start()].casefold()][subject[hyphen.end() :]] = subject
    # Any column may be the one that names the groups. The one that matches most of the remaining rows is used.
    best: dict[int, str] = {}
    for column in sheet.columns:
        labels_by_group: dict[str, dict[int, str]] = defaultdict(dict)
        for number in labels.keys() - matches:
            labels_by_group[sheet.rows[number][column].casefold()][number] = labels[number]
        attempt: dict[int, str] = {}
        for group in labels_by_group.keys() & subjects_by_group:
            attempt |= _match_rows(labels_by_group[group], subjects_by_group[group])
        best = max(best, attempt, key=len)
    return matches | best


def _match_rows(labels: Mapping[int, str], subjects_by_label: Mapping[str, str]) -> dict[int, str]:
    pairs = match_labels(labels.values(), subjects_by_label)
    return {number: subjects_by_label[pairs[label]] for number, label in labels.items() if label in pairs}


def _find_visits(sheet: Spreadsheet) -> str | None:
    """Find a column such as `visit` that tells a participant's rows apart. Any other describes the participant."""
    visits = [name for name in find_spellings(sheet, "session") if find_differing_rows(sheet, name, [sheet.key_column])]
    return choose_one(sheet, "session", visits)


def _restore_minus_signs(sheet: Spreadsheet) -> dict[int, dict[str, str]]:
    """Return the rows, with a dash as a level and not as a missing value in each column that also has `+`."""
    rows = {number: dict(cells) for number, cells in sheet.rows.items()}
    for column in sheet.columns:
        if any(_PLUS.fullmatch(cells[column]) for cells in rows.values()):
            for number, cells in sheet.raw_rows.items():
                if cells.get(column) in _MINUSES:
                    rows[number][column] = "-"
    return rows


def _select_sessions(rows_by_session: dict[str, ParticipantRow], session: str) -> list[ParticipantRow]:
    """Select the session that a table's row names, or all if either the row or the recordings name none."""
    if not session or list(rows_by_session) == [MISSING]:
        return list(rows_by_session.values())
    recorded = match_label(session, rows_by_session)
    return [] if recorded is None else [rows_by_session[recorded]]
