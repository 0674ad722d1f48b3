"""The participants' columns, joined to the recordings and read as numbers or as levels."""

import os
import re
from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from eegcomplexity.core.errors import StudyError, listing, suggest
from eegcomplexity.core.names import column_key
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.readers.text import to_number
from eegcomplexity.study.bids_tables import fill_from_bids_tables, read_level_names
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.labels import level_key, unify_spelling
from eegcomplexity.study.participant_rows import ParticipantRow, fill_from_table
from eegcomplexity.study.participant_values import (
    Range,
    convert_to_years,
    find_ranges,
    is_age,
    is_identifier,
    read_age_units,
)
from eegcomplexity.study.settings import Cut, DesignSettings, ParticipantTableSettings

# These columns hold levels even where they are coded as numbers.
USUAL_GROUPS = ("group", "diagnosis", "sex", "gender")
_CHECK_TABLE = "Check the table against docs/participants.md."

Value = str | float | None


@dataclass(frozen=True)
class Participants:
    """The values of each column, for each (subject, session) that has a recording.

    `level_names` gives, by column, the names that a BIDS dictionary has for its coded levels.
    """

    keys: list[tuple[str, str]]
    columns: dict[str, list[Value]]
    warnings: list[StudyWarning]
    level_names: dict[str, dict[str, str]] = field(default_factory=dict)


def join_participants(
    entries: Sequence[Entry],
    path: Path | None,
    settings: DesignSettings,
    bids_tables: Sequence[Path] = (),
    table_settings: ParticipantTableSettings | None = None,
) -> Participants:
    """Gather the columns of the table at `path`, of the recordings' paths or sheet, and of the study's cuts.

    `bids_tables` are a BIDS dataset's sessions and scans files, and their dictionaries.
    """
    rows_by_key = {(entry.subject, entry.session): ParticipantRow(entry.subject, entry.session) for entry in entries}
    rows = list(rows_by_key.values())
    table_settings = table_settings or ParticipantTableSettings()
    warnings: list[StudyWarning] = []
    # What only the user can mend, in their table.
    faults = []
    if not path and (table_settings.sheet or table_settings.subject_column):
        raise StudyError("participant_table describes a table, but there is none. Name it in 'participants'.")
    if path:
        faults += fill_from_table(rows, path, table_settings)
        # Before ages are converted, which would disguise a code.
        blank_missing_codes(rows, table_settings.missing_codes)
        units_per_year, unit_warnings = read_age_units(find_dictionary(path))
        faults += unit_warnings
        for row in rows:
            row.cells = convert_to_years(row.cells, units_per_year)
    if bids_tables:
        # A session says more than the dataset's row for its participant, but less than the user's own table.
        is_users_own = path is not None and path.name != "participants.tsv"
        faults += fill_from_bids_tables(rows, entries, bids_tables, overrule=not is_users_own)
    for entry in entries:
        rows_by_key[entry.subject, entry.session].add_cells(entry.fields, source="A recording's path or row")

    names = _list_column_names(rows)
    for name in table_settings.missing_codes:
        find_column(name, names, "participant_table.missing_codes")
    blank_missing_codes(rows, table_settings.missing_codes)
    uncut = [cut for cut in settings.cuts if cut.optional and column_key(cut.column) not in names]
    warnings += map(warn_of_uncut, uncut)
    ranges = {}
    for name in dict.fromkeys(map(column_key, table_settings.midpoints)):
        if all(column_key(cut.column) != name for cut in uncut):
            ranges[name], notes = take_midpoints(rows, find_column(name, names, "participant_table.midpoints"))
            warnings += notes
    identifiers = _find_identifiers(rows, names, settings, table_settings)
    if identifiers:
        text = (
            f"These columns could identify a participant, and are left out of the results: {listing(identifiers, 50)}."
        )
        advice = "To keep one, list it in participant_table.keep_columns."
        warnings.append(StudyWarning(text, severity=Severity.NOTE, advice=advice))

    columns: dict[str, list[Value]] = {}
    for name in names:
        if name in identifiers:
            continue
        faults += blank_impossible_ages(rows, name)
        cells = [row.cells.get(name, "") for row in rows]
        if name not in map(column_key, table_settings.missing_codes):
            warnings += warn_of_likely_codes(name, cells)
        if _holds_numbers(name, cells, settings):
            columns[name] = [to_number(cell) for cell in cells]
            faults += _warn_of_text_among_numbers(name, rows)
            warnings += suggest_midpoints(name, cells)
        else:
            columns[name] = list(unify_spelling(name, cells))
    for cut in settings.cuts:
        if cut in uncut:
            continue
        name = find_column(cut.column, columns, "statistics.cuts")
        levels, of_cut = cut_into_levels(rows, columns[name], ranges.get(name, {}), cut)
        columns[column_key(cut.name)] = list(levels)
        warnings += of_cut
    faults += _warn_of_empty_groups(rows, columns, settings, has_table=path is not None)

    dictionaries = [file for file in bids_tables if file.suffix == ".json"]
    if path:
        dictionaries += find_dictionary(path)
    # A table's row that describes several sessions warns once for each.
    of_faults = [StudyWarning(fault, advice=_CHECK_TABLE) for fault in dict.fromkeys(faults)]
    return Participants(list(rows_by_key), columns, of_faults + warnings, read_level_names(dictionaries, columns))


def find_dictionary(table: Path) -> list[Path]:
    """Find the JSON file in which BIDS describes a TSV table's columns. Give a list of one or none."""
    dictionary = table.with_suffix(".json")
    return [dictionary] if table.suffix == ".tsv" and os.path.lexists(dictionary) else []


def find_column(name: str, columns: Collection[str], setting: str) -> str:
    """Find the participant column that a setting names, or raise a `StudyError` that suggests one."""
    if column_key(name) not in columns:
        advice = suggest(name, columns) if columns else "Name a table in the setting 'participants'."
        raise StudyError(f"{setting} names '{name}', which is not a participant column. {advice}")
    return column_key(name)


def _list_column_names(rows: Sequence[ParticipantRow]) -> list[str]:
    """List the columns in the order in which they first appear."""
    names: list[str] = []
    for row in rows:
        names.extend(row.cells)
    return list(dict.fromkeys(names))


def _find_identifiers(
    rows: Sequence[ParticipantRow], names: list[str], settings: DesignSettings, table_settings: ParticipantTableSettings
) -> list[str]:
    """List the columns that identify a person, unless the settings ask for them."""
    wanted = {find_column(name, names, "participant_table.keep_columns") for name in table_settings.keep_columns}
    used = [*(settings.groups or []), *(settings.correlates or []), *settings.covariates, *settings.items]
    used += [*settings.categorical, *(cut.column for cut in settings.cuts)]
    wanted.update(map(column_key, used))
    identifiers = []
    for name in names:
        if name not in wanted and is_identifier(name, [row.cells.get(name, "") for row in rows]):
            identifiers.append(name)
    return identifiers


def _warn_of_empty_groups(
    rows: Sequence[ParticipantRow], columns: dict[str, list[Value]], settings: DesignSettings, has_table: bool
) -> list[str]:
    """A participant whom the table does not list at all has been warned of already."""
    listed = {row.subject for row in rows if row.table_row or not has_table}
    warnings = []
    for name in map(column_key, USUAL_GROUPS if settings.groups is None else settings.groups):
        if name not in columns:
            continue
        grouped = {row.subject for row, value in zip(rows, columns[name], strict=True) if value is not None}
        if ungrouped := sorted(listed - grouped):
            warnings.append(
                f"Participants with no value in the column '{name}' are left out of its comparisons: "
                f"{listing(ungrouped, 500)}."
            )
    return warnings


def _holds_numbers(name: str, cells: list[str], settings: DesignSettings) -> bool:
    """Tell a column of numbers from one of levels: by its name, its use in the settings, or most of its cells."""
    used_as_levels = [*(settings.groups or []), *settings.categorical]
    if name in USUAL_GROUPS or name in map(column_key, used_as_levels):
        return False
    used_as_numbers = [*(settings.correlates or []), *settings.items]
    used_as_numbers += [cut.column for cut in settings.cuts]
    if is_age(name) or name in map(column_key, used_as_numbers):
        return True
    filled = [cell for cell in cells if cell]
    numeric = [cell for cell in filled if to_number(cell) is not None]
    return len(numeric) > len(filled) / 2


def _warn_of_text_among_numbers(name: str, rows: Sequence[ParticipantRow]) -> list[str]:
    warnings = []
    for row in rows:
        cell = row.cells.get(name, "")
        if cell and to_number(cell) is None:
            where = row.table_row or row.subject
            warnings.append(f"{where}, column '{name}': '{cell}' is not a number, so it counts as missing.")
    return warnings


_OLDEST_YEARS = 120
_USUAL_CODES = {-9999, -999, -99, -88, -77, -9, -1, 99, 777, 888, 999, 9999, 99999}
# -1 beside 1 is a way to code two levels.
_LEAST_GAP = 2


def blank_missing_codes(rows: Sequence[ParticipantRow], codes_by_column: Mapping[str, Sequence[str]]) -> None:
    for name, codes in codes_by_column.items():
        column = column_key(name)
        keys = {level_key(column, code) for code in codes}
        for row in rows:
            if column in row.cells and level_key(column, row.cells[column]) in keys:
                row.cells[column] = ""


def blank_impossible_ages(rows: Sequence[ParticipantRow], column: str) -> list[str]:
    """Make the ages that nobody can have missing, and give a warning for each."""
    if not is_age(column):
        return []
    in_years = not re.search("month|week|day", column)
    warnings = []
    for row in rows:
        age = to_number(row.cells.get(column, ""))
        if age is not None and (age < 0 or (in_years and age > _OLDEST_YEARS)):
            row.cells[column] = ""
            where = row.table_row or row.subject
            warnings.append(f"{where}, column '{column}': {age:g} is not an age in years, so it counts as missing.")
    return warnings


def warn_of_likely_codes(column: str, cells: Sequence[str]) -> list[StudyWarning]:
    """Point out a value such as -99 that is far from the column's others. It may be real, so it is kept."""
    distinct = set(cells) - {""}
    numbers = {number for number in map(to_number, distinct) if number is not None}
    codes, others = numbers & _USUAL_CODES, numbers - _USUAL_CODES
    if others:
        lowest, highest = min(others), max(others)
        gap = max(highest - lowest, _LEAST_GAP)
        codes = {code for code in codes if code > highest + gap or code < lowest - gap or code < -1 < 0 <= lowest}
    elif all(to_number(cell) is not None for cell in distinct):
        return []
    if not codes:
        return []
    listed = listing(f"{code:g}" for code in sorted(codes))
    text = f"The column '{column}' holds {listed}, which was used as a value but may mean missing."
    return [StudyWarning(text, f"participant_table.missing_codes: {{{column}: [{listed}]}}")]


def take_midpoints(rows: Sequence[ParticipantRow], column: str) -> tuple[Mapping[int, Range], list[StudyWarning]]:
    """Replace each range in a column by its midpoint. Give the ranges by the position of their row, and a note."""
    ranges = find_ranges([row.cells.get(column, "") for row in rows])
    if not ranges:
        return {}, []
    for position, found in ranges.items():
        rows[position].cells[column] = repr(found.midpoint)
    widest = max(ranges.values(), key=lambda found: found.high - found.low)
    text = (
        f"The ranges in the column '{column}' were read as their midpoints. The widest is "
        f"{widest.low:g}-{widest.high:g}, read as {widest.midpoint:g}."
    )
    advice = "Its means, SDs and correlations are approximate: say so where you report them."
    return ranges, [StudyWarning(text, severity=Severity.NOTE, advice=advice)]


def suggest_midpoints(column: str, cells: Sequence[str]) -> list[StudyWarning]:
    """Name the setting, if most of a column of numbers was lost because it holds ranges."""
    if len(find_ranges(cells)) <= sum(map(bool, cells)) / 2:
        return []
    text = f"The column '{column}' holds ranges, which count as missing unless they are read as their midpoints."
    return [StudyWarning(text, f"participant_table.midpoints: [{column}]")]


def cut_into_levels(
    rows: Sequence[ParticipantRow], values: Sequence[object], ranges: Mapping[int, Range], cut: Cut
) -> tuple[list[str | None], list[StudyWarning]]:
    """Give each value its label. An edge belongs to the group above it, and a range that straddles one to neither."""
    levels: list[str | None] = []
    undecided = []
    for position, (row, value) in enumerate(zip(rows, values, strict=True)):
        found = ranges.get(position)
        if not isinstance(value, float):
            levels.append(None)
        elif found and found.straddles(cut.edges):
            levels.append(None)
            undecided.append(f"{row.subject} ({found.low:g}-{found.high:g})")
        else:
            levels.append(cut.labels[bisect_right(cut.edges, value)])
    if not undecided:
        return levels, []
    text = (
        f"These participants' ranges of '{cut.column}' lie on both sides of an edge of the cut '{cut.name}', so they "
        f"are in none of its groups: {listing(dict.fromkeys(undecided), 500)}."
    )
    return levels, [StudyWarning(text, advice="Move the edge in statistics.cuts to where no range crosses it.")]


def warn_of_uncut(cut: Cut) -> StudyWarning:
    text = f"The participants have no column '{cut.column}', so the groups of '{cut.name}' were not cut from it."
    return StudyWarning(text, advice="To compare them, name a table that has the column in `participants`.")
