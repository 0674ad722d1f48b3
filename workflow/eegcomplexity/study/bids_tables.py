"""What BIDS adds to the participants table: sessions and scans files, and JSON dictionaries of units and levels."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.names import MISSING, column_key, loose_key
from eegcomplexity.readers.formats import describe_placeholder
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.readers.text import read_json_sidecar
from eegcomplexity.study.bids import parse_entities
from eegcomplexity.study.entries import Entry, match_label
from eegcomplexity.study.participant_rows import ParticipantRow, index_rows, interpret_cells, rename_if_identity
from eegcomplexity.study.participant_values import is_age, level_key

# Keys, and what could identify a participant: a recording's date, and its file's original name.
_NOT_JOINED = {"participant_id", "session_id", "filename", "acq_time", "source"}
_DAYS_PER_YEAR = 365.25
_UNITS_PER_YEAR = {
    "(in)?(years?|yrs?|y|a)(old|ofage)?|na|": 1.0,
    "(in)?(months?|mos?)(old|ofage)?": 12.0,
    "(in)?(weeks?|wks?|w)(old|ofage)?": _DAYS_PER_YEAR / 7,
    "(in)?(days?|d)(old|ofage)?": _DAYS_PER_YEAR,
    "hours?|h": _DAYS_PER_YEAR * 24,
    "minutes?|min": _DAYS_PER_YEAR * 24 * 60,
    "seconds?|s": _DAYS_PER_YEAR * 24 * 3600,
}
# A longer text is a description, and no legend has room for it.
_LONGEST_NAME = 60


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
        files += [table, *filter(os.path.lexists, _name_dictionaries(table))]
    return list(dict.fromkeys(files))


def find_dictionary(table: Path | None) -> list[Path]:
    """Find the JSON file that describes a TSV table's columns. Return a list of one or none."""
    if table and table.suffix == ".tsv" and os.path.lexists(table.with_suffix(".json")):
        return [table.with_suffix(".json")]
    return []


def fill_from_bids_tables(
    rows: Sequence[ParticipantRow],
    entries: Sequence[Entry],
    files: Sequence[Path],
    missing_codes: Mapping[str, Sequence[str]],
    *,
    overrule: bool,
) -> list[str]:
    """Copy each session's cells into its row, and return warnings. If they `overrule`, they replace earlier values."""
    by_subject = index_rows(rows)
    recorded = {_name_scan(file.path) for entry in entries for file in entry.selection.files}
    present = set(files)
    read_units = cache(read_age_units)

    warnings = []
    varying, conflicting = set(), set()
    for table in (file for file in files if file.suffix == ".tsv"):
        sessions = by_subject[parse_entities(table.name)["sub"]]
        try:
            cells_by_session, table_warnings = _read_table(table, list(sessions), recorded)
        except StudyError as error:
            warnings.append(f"{error} It was not used.")
            continue
        units_per_year, unit_warnings = read_units(tuple(path for path in _name_dictionaries(table) if path in present))
        warnings += table_warnings + unit_warnings
        for session, row in sessions.items():
            if table.name.endswith("_sessions.tsv") and not cells_by_session[session]:
                warnings.append(f"{table.name} has no row for the session {session}.")
            cells, of_recordings = _find_shared_cells(cells_by_session[session])
            varying |= of_recordings
            cells = interpret_cells(cells, missing_codes, units_per_year)
            for column in row.fill_blanks(cells):
                conflicting.add(column)
                if overrule:
                    row.cells[column] = cells[column]

    if varying:
        columns = listing(sorted(varying))
        warnings.append(f"These BIDS columns vary within a session, and were not used there: {columns}.")
    if conflicting:
        used = "The session's values" if overrule else "The participants table's values"
        warnings.append(
            f"The participants table and a BIDS sessions or scans file disagree on {listing(sorted(conflicting))}. "
            f"{used} were used."
        )
    return warnings


def read_age_units(dictionaries: Sequence[Path]) -> tuple[dict[str, float], list[str]]:
    """Read how many of each age column's units make a year, with warnings. A later dictionary overrides an earlier."""
    entries, faults = _read_dictionaries(dictionaries)
    warnings = [f"{fault}. Ages were taken as years." for fault in faults]
    units_per_year = {}
    for column, entry in dict(entries).items():
        if not is_age(column):
            continue
        unit = entry.get("Units") or entry.get("units") or ""
        counts = [count for names, count in _UNITS_PER_YEAR.items() if re.fullmatch(names, loose_key(unit))]
        if not counts:
            warnings.append(f"The unit '{unit}' of the column '{column}' is not understood, and was taken as years.")
        elif counts[0] != 1:
            units_per_year[column] = counts[0]
    return units_per_year, warnings


def read_level_names(
    dictionaries: Sequence[Path], columns: Mapping[str, Sequence[object]]
) -> dict[str, dict[str, str]]:
    """Read the names of coded levels, such as "Healthy" for C, by column. A later dictionary overrides an earlier."""
    # Unreadable dictionaries are reported with the ages' units.
    entries, _ = _read_dictionaries(dictionaries)
    described = {column: entry["Levels"] for column, entry in entries if isinstance(entry.get("Levels"), dict)}
    names_by_column = {}
    for column, descriptions in described.items():
        name_by_key = {}
        for code, description in descriptions.items():
            # BIDS allows a text, or an object that holds one.
            text = description.get("Description") if isinstance(description, dict) else description
            if isinstance(text, str) and 0 < len(text.strip()) <= _LONGEST_NAME:
                name_by_key[level_key(column, code.strip())] = " ".join(text.split())
        levels = sorted({value for value in columns.get(column, []) if isinstance(value, str)})
        names = {level: name_by_key[key] for level in levels if (key := level_key(column, level)) in name_by_key}
        are_distinct = len({names.get(level, level) for level in levels}) == len(levels)
        if names and are_distinct:
            names_by_column[column] = names
    return names_by_column


def _read_dictionaries(paths: Sequence[Path]) -> tuple[list[tuple[str, dict[str, Any]]], list[str]]:
    """List each described column with its description, and say why any file cannot be read."""
    entries, faults = [], []
    for path in paths:
        try:
            content = read_json_sidecar(path)
        except StudyError as error:
            placeholder = describe_placeholder(path)
            faults.append(f"{path.name} is {placeholder}" if placeholder else str(error))
        else:
            entries += [(column_key(name), entry) for name, entry in content.items() if isinstance(entry, dict)]
    return entries, faults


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


def _read_table(
    table: Path, sessions: list[str], recorded: set[str]
) -> tuple[dict[str, list[dict[str, str]]], list[str]]:
    """Read the rows of each session, and warnings. Only the rows of a scans file that name a `recorded` file count."""
    if placeholder := describe_placeholder(table):
        raise StudyError(f"{table.name} is {placeholder}.")
    lists_sessions = table.name.endswith("_sessions.tsv")
    sheet = read_spreadsheet(table, ["session_id" if lists_sessions else "filename"])
    cells_by_session = defaultdict(list)
    for cells in sheet.rows.values():
        if not lists_sessions and _name_scan(cells.get("filename", "")) in recorded:
            cells_by_session[parse_entities(table.name).get("ses", MISSING)].append(cells)
        elif lists_sessions and (session := match_label(cells.get("session_id", "").removeprefix("ses-"), sessions)):
            cells_by_session[session].append(cells)
    return cells_by_session, sheet.warnings


def _name_scan(path: str) -> str:
    return re.split(r"[/\\]", path)[-1].partition(".")[0]


def _find_shared_cells(table_rows: list[dict[str, str]]) -> tuple[dict[str, str], set[str]]:
    """Find the cells on which a session's rows agree, and the columns on which they do not. Dates are left out."""
    values = defaultdict(set)
    for cells in table_rows:
        for column, cell in cells.items():
            if column not in _NOT_JOINED and not re.match(r"\d{4}-\d\d-\d\d", cell):
                values[rename_if_identity(column)].add(cell)
    shared = {column: distinct.pop() for column, distinct in values.items() if len(distinct) == 1}
    return shared, values.keys() - shared
