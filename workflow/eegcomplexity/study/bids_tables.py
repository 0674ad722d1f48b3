"""The participants' columns that a BIDS dataset keeps in its sessions and scans files."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path

from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.names import MISSING, column_key
from eegcomplexity.readers.formats import describe_placeholder
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.readers.text import read_json_sidecar
from eegcomplexity.study.bids import parse_entities
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.labels import level_key, match_label
from eegcomplexity.study.participant_rows import ParticipantRow, rename_if_identity
from eegcomplexity.study.participant_values import convert_to_years, read_age_units

# The cells of a table's rows, for each session.
_CellsBySession = dict[str, list[dict[str, str]]]

# Keys, and what could identify a participant: a recording's date, and its file's original name.
_NOT_JOINED = {"participant_id", "session_id", "filename", "acq_time", "source"}


def find_bids_tables(root: Path, entries: Iterable[Entry]) -> list[Path]:
    """List the sessions and scans files that have columns to join, and the dictionaries that describe them."""
    candidates: dict[str, None] = {}
    for entry in entries:
        subject, session = f"sub-{entry.subject}", f"ses-{entry.session}"
        if entry.session == MISSING:
            candidates[f"{root}/{subject}/{subject}_scans.tsv"] = None
        else:
            candidates[f"{root}/{subject}/{subject}_sessions.tsv"] = None
            candidates[f"{root}/{subject}/{session}/{subject}_{session}_scans.tsv"] = None
    files = []
    for table in map(Path, filter(_may_have_columns, candidates)):
        files.append(table)
        files += filter(os.path.lexists, _name_dictionaries(table))
    return list(dict.fromkeys(files))


def fill_from_bids_tables(
    rows: Sequence[ParticipantRow], entries: Sequence[Entry], files: Sequence[Path], *, overrule: bool
) -> list[str]:
    """Copy each session's cells into its row, and give warnings. If they `overrule`, they replace earlier values."""
    rows_by_subject: dict[str, dict[str, ParticipantRow]] = defaultdict(dict)
    for row in rows:
        rows_by_subject[row.subject][row.session] = row
    recorded = {_name_scan(file.path) for entry in entries for file in entry.selection.files}
    present = set(files)
    read_units = cache(read_age_units)

    warnings = []
    varying, conflicting = set(), set()
    for table in (file for file in files if file.suffix == ".tsv"):
        sessions = rows_by_subject[parse_entities(table.name)["sub"]]
        try:
            cells_by_session, table_warnings = _read_table(table, list(sessions), recorded)
        except StudyError as error:
            warnings.append(f"{error} It was not used.")
            continue
        units_per_year, unit_warnings = read_units(tuple(path for path in _name_dictionaries(table) if path in present))
        warnings += table_warnings + unit_warnings
        for session, row in sessions.items():
            cells, of_recordings = _find_shared_cells(cells_by_session[session])
            varying |= of_recordings
            conflicting |= _fill_row(row, convert_to_years(cells, units_per_year), overrule)
            if table.name.endswith("_sessions.tsv") and not cells_by_session[session]:
                warnings.append(f"{table.name} has no row for the session {session}.")

    if varying:
        warnings.append(
            f"These BIDS columns vary within a session, and were not used there: {listing(sorted(varying))}."
        )
    if conflicting:
        used = "The session's values" if overrule else "The participants table's values"
        warnings.append(
            f"The participants table and a BIDS sessions or scans file disagree on {listing(sorted(conflicting))}. "
            f"{used} were used."
        )
    return warnings


def _may_have_columns(path: str) -> bool:
    """Look at the header alone, as most of these files hold only dates and there may be thousands."""
    try:
        with open(path, "rb") as file:
            header = file.readline(2000).decode("utf-8-sig", errors="replace")
    except OSError:
        return os.path.lexists(path)
    columns = set(header.casefold().split())
    return not columns or not columns <= _NOT_JOINED


def _name_dictionaries(table: Path) -> list[Path]:
    """Name the JSON files from which a table may inherit, from the dataset's root down."""
    entities = parse_entities(table.name)
    kind = table.stem.rpartition("_")[2]
    root = table.parents[len(entities)]
    subject = f"sub-{entities['sub']}"
    paths = [root / f"{kind}.json", root / subject / f"{subject}_{kind}.json", table.with_suffix(".json")]
    return list(dict.fromkeys(paths))


def _read_table(table: Path, sessions: list[str], recorded: set[str]) -> tuple[_CellsBySession, list[str]]:
    if placeholder := describe_placeholder(table):
        raise StudyError(f"{table.name} is {placeholder}.")
    cells_by_session: _CellsBySession = defaultdict(list)
    if table.name.endswith("_sessions.tsv"):
        sheet = read_spreadsheet(table, ["session_id"])
        for cells in sheet.rows.values():
            if session := match_label(cells.get("session_id", "").removeprefix("ses-"), sessions):
                cells_by_session[session].append(_select_cells(cells))
    else:
        sheet = read_spreadsheet(table, ["filename"])
        session = parse_entities(table.name).get("ses", MISSING)
        for cells in sheet.rows.values():
            if _name_scan(cells.get("filename", "")) in recorded:
                cells_by_session[session].append(_select_cells(cells))
    return cells_by_session, sheet.warnings


def _name_scan(path: str) -> str:
    return re.split(r"[/\\]", path)[-1].partition(".")[0]


def _select_cells(cells: dict[str, str]) -> dict[str, str]:
    selected = {}
    for column, cell in cells.items():
        if column not in _NOT_JOINED and not re.match(r"\d{4}-\d\d-\d\d", cell):
            selected[rename_if_identity(column)] = cell
    return selected


def _find_shared_cells(table_rows: list[dict[str, str]]) -> tuple[dict[str, str], set[str]]:
    """Give the cells on which a session's rows agree, and the columns on which they do not."""
    shared: dict[str, str] = {}
    varying = set()
    for cells in table_rows:
        for column, cell in cells.items():
            if shared.setdefault(column, cell) != cell:
                varying.add(column)
    return {column: cell for column, cell in shared.items() if column not in varying}, varying


def _fill_row(row: ParticipantRow, cells: dict[str, str], overrule: bool) -> set[str]:
    """Copy cells into a row, and give the columns in which it had another value."""
    conflicting = set()
    for column, cell in cells.items():
        earlier = row.cells.get(column)
        if earlier and cell and level_key(column, earlier) != level_key(column, cell):
            conflicting.add(column)
        if not earlier or (overrule and column in conflicting):
            row.cells[column] = cell
    return conflicting


# A longer text is a description, and no legend has room for it.
_LONGEST_NAME = 60


def read_level_names(
    dictionaries: Sequence[Path], columns: Mapping[str, Sequence[object]]
) -> dict[str, dict[str, str]]:
    """Give the name of each level that has one, by column. A later dictionary overrides an earlier."""
    described = {}
    for path in dictionaries:
        try:
            entries = read_json_sidecar(path)
        except StudyError:
            # Reading the ages' units has already warned of this file.
            continue
        for name, entry in entries.items():
            if isinstance(entry, dict) and isinstance(entry.get("Levels"), dict):
                described[column_key(name)] = entry["Levels"]

    names_by_column = {}
    for column, descriptions in described.items():
        levels = sorted({value for value in columns.get(column, []) if isinstance(value, str)})
        names = _name_levels(column, levels, descriptions)
        are_distinct = len({names.get(level, level) for level in levels}) == len(levels)
        if names and are_distinct:
            names_by_column[column] = names
    return names_by_column


def _name_levels(column: str, levels: Sequence[str], descriptions: Mapping[str, object]) -> dict[str, str]:
    name_by_key = {}
    for code, description in descriptions.items():
        # BIDS allows a text, or an object that holds one.
        text = description.get("Description") if isinstance(description, dict) else description
        if isinstance(text, str) and 0 < len(text.strip()) <= _LONGEST_NAME:
            name_by_key[level_key(column, code.strip())] = " ".join(text.split())
    return {level: name_by_key[key] for level in levels if (key := level_key(column, level)) in name_by_key}
