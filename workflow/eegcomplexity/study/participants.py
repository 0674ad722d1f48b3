"""The participants' columns, joined to the recordings and read as numbers or as levels."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from eegcomplexity.core.errors import StudyError, listing, suggest
from eegcomplexity.core.names import column_key
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.readers.text import to_number
from eegcomplexity.study.bids_tables import fill_from_bids_tables, find_dictionary, read_age_units, read_level_names
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participant_rows import ParticipantRow, fill_from_table, interpret_cells
from eegcomplexity.study.participant_values import (
    find_age,
    find_likely_missing_codes,
    is_age,
    is_identifier,
    to_range,
    unify_spelling,
)
from eegcomplexity.study.settings import Cut, DesignSettings, ParticipantTableSettings, WithDesign

# These columns hold levels even where they are coded as numbers.
USUAL_GROUPS = ("group", "diagnosis", "sex", "gender")
_OLDEST_YEARS = 120
# BIDS writes 89+ for the oldest, whose ages could identify them. A lower one, such as 65+, is a band of ages.
_CAPPED_AGE = re.compile(r"(>=?|≥) ?[89]\d|[89]\d ?\+")
_AGE_IN_OTHER_UNITS = re.compile(r"(?<![a-z])age[\W_]*(in_?)?(months?|m(th|o)?s?|weeks?|wk?s?|days?|d)(?![a-z])")
_WITH_UNIT = re.compile(r"-?\d[\d.,]* ?([a-zµμ%°/²]+)")
_CHECK_TABLE = "Check the table against docs/participants.md."

Value = str | float | None


@dataclass(frozen=True)
class Participants:
    """The values of each column, for each (subject, session) that has a recording.

    `level_names` holds, by column, the names that a BIDS dictionary has for its coded levels.
    """

    keys: list[tuple[str, str]]
    columns: dict[str, list[Value]]
    warnings: list[StudyWarning]
    level_names: dict[str, dict[str, str]] = field(default_factory=dict)


def join_participants(
    entries: Sequence[Entry], path: Path | None, bids_tables: Sequence[Path], study: WithDesign
) -> Participants:
    """Gather the columns of the table at `path`, of the recordings' paths or sheet, and of the study's cuts.

    `bids_tables` are a BIDS dataset's sessions and scans files, and their dictionaries.
    """
    settings, table_settings = study.statistics, study.participant_table
    # Faults are the warnings that no setting fixes: the user must correct the table.
    rows, faults = _gather_rows(entries, path, bids_tables, table_settings)
    names = dict.fromkeys(name for row in rows for name in row.cells)
    texts = {name: [row.cells.get(name, "") for row in rows] for name in names}
    with_codes = find_columns(table_settings.missing_codes, names, "participant_table.missing_codes")

    uncut = [cut for cut in settings.cuts if cut.optional and column_key(cut.column) not in names]
    warnings = [_warn_of_uncut(cut) for cut in uncut]
    absent = {column_key(cut.column) for cut in uncut}
    with_ranges = [name for name in table_settings.midpoints if column_key(name) not in absent]
    for name in find_columns(with_ranges, names, "participant_table.midpoints"):
        warnings += _take_midpoints(name, texts[name])
    warnings += _drop_identifiers(texts, settings, table_settings.keep_columns)

    columns: dict[str, list[Value]] = {}
    places = [row.table_row or row.subject for row in rows]
    for name, cells in texts.items():
        warnings += _read_capped_ages(name, cells)
        faults += _blank_impossible_ages(name, cells, places)
        if name not in with_codes:
            warnings += _warn_of_likely_codes(name, cells)
        if _holds_numbers(name, cells, settings):
            columns[name] = [to_number(cell) for cell in cells]
            faults += _warn_of_text_among_numbers(name, cells, places)
            warnings += _suggest_midpoints(name, cells)
        else:
            columns[name] = list(unify_spelling(name, cells))
            faults += _doubt_levels(name, set(map(str, filter(None, columns[name]))), settings)
    warnings += _warn_of_age_units(columns, settings)
    for cut in settings.cuts:
        if cut not in uncut:
            warnings += _add_cut(columns, rows, cut)
    faults += _warn_of_empty_groups(rows, columns, settings, has_table=path is not None)

    # A table's row that describes several sessions warns once for each.
    of_faults = [StudyWarning(fault, advice=_CHECK_TABLE) for fault in dict.fromkeys(faults)]
    dictionaries = [file for file in bids_tables if file.suffix == ".json"] + find_dictionary(path)
    keys = [(row.subject, row.session) for row in rows]
    return Participants(keys, columns, of_faults + warnings, read_level_names(dictionaries, columns))


def find_columns(names: Iterable[str], columns: Collection[str], setting: str) -> list[str]:
    """Find the participant columns that a setting names, or raise a `StudyError` that suggests one."""
    found = []
    for name in names:
        if column_key(name) not in columns:
            advice = suggest(name, columns) if columns else "Name a table in the setting 'participants'."
            raise StudyError(f"{setting} names '{name}', which is not a participant column. {advice}")
        found.append(column_key(name))
    return found


def _gather_rows(
    entries: Sequence[Entry], path: Path | None, bids_tables: Sequence[Path], settings: ParticipantTableSettings
) -> tuple[list[ParticipantRow], list[str]]:
    """Collect the text that describes each subject and session from all its sources, with the faults in them."""
    rows_by_key = {(entry.subject, entry.session): ParticipantRow(entry.subject, entry.session) for entry in entries}
    rows = list(rows_by_key.values())
    faults = []
    if path:
        faults += fill_from_table(rows, path, settings)
        units_per_year, unit_faults = read_age_units(find_dictionary(path))
        faults += unit_faults
        for row in rows:
            row.cells = interpret_cells(row.cells, settings.missing_codes, units_per_year)
    elif settings.sheet or settings.subject_column:
        raise StudyError("participant_table describes a table, but there is none. Name it in 'participants'.")
    # A session says more than the dataset's row for its participant, but less than the user's own table.
    is_users_own = path is not None and path.name != "participants.tsv"
    faults += fill_from_bids_tables(rows, entries, bids_tables, settings.missing_codes, overrule=not is_users_own)
    for entry in entries:
        fields = interpret_cells(entry.fields, settings.missing_codes, units_per_year={})
        rows_by_key[entry.subject, entry.session].add_cells(fields, source="A recording's path or row")
    return rows, faults


def _take_midpoints(column: str, cells: list[str]) -> list[StudyWarning]:
    """Replace each range among the cells by its midpoint, and return a note if there was one."""
    ranges = {index: found for index, cell in enumerate(cells) if (found := to_range(cell))}
    if not ranges:
        return []
    for index, (low, high) in ranges.items():
        cells[index] = repr((low + high) / 2)
    low, high = max(ranges.values(), key=lambda ends: ends[1] - ends[0])
    text = (
        f"The ranges in the column '{column}' were read as their midpoints. The widest is "
        f"{low:g}-{high:g}, read as {(low + high) / 2:g}."
    )
    advice = "Its means, SDs and correlations are approximate: say so where you report them."
    return [StudyWarning(text, severity=Severity.NOTE, advice=advice)]


def _drop_identifiers(texts: dict[str, list[str]], settings: DesignSettings, keep: list[str]) -> list[StudyWarning]:
    """Remove the columns that identify a person, unless the settings ask for them, and return a note of those."""
    wanted = set(find_columns(keep, texts, "participant_table.keep_columns"))
    wanted |= settings.level_columns | settings.number_columns | set(map(column_key, settings.covariates))
    identifiers = [name for name, cells in texts.items() if name not in wanted and is_identifier(name, cells)]
    if not identifiers:
        return []
    for name in identifiers:
        del texts[name]
    text = f"These columns could identify a participant, and are left out of the results: {listing(identifiers, 50)}."
    advice = "To keep one, list it in participant_table.keep_columns."
    return [StudyWarning(text, severity=Severity.NOTE, advice=advice)]


def _read_capped_ages(column: str, cells: list[str]) -> list[StudyWarning]:
    """Replace each age such as 89+ by its number, and return a note if there was one."""
    capped = sorted(set(filter(_CAPPED_AGE.fullmatch, cells)))
    if not capped or not is_age(column):
        return []
    cells[:] = [cell.strip(">=≥+ ") if cell in capped else cell for cell in cells]
    text = f"In the column '{column}', {listing(capped)} was read as that number, though the age may be higher."
    return [StudyWarning(text, severity=Severity.NOTE, advice="Say so where you report ages.")]


def _warn_of_age_units(columns: Collection[str], settings: DesignSettings) -> list[StudyWarning]:
    """Point out an age that is passed over because it is not in years."""
    others = list(filter(_AGE_IN_OTHER_UNITS.search, columns))
    if not others or find_age(columns) or settings.number_columns.intersection(others):
        return []
    text = f"The column '{others[0]}' is not in years, so it is not taken for the age, as a correlate or a confound."
    return [StudyWarning(text, advice="Add a column 'age' in years, or list this one in statistics.correlates.")]


def _blank_impossible_ages(column: str, cells: list[str], places: Sequence[str]) -> list[str]:
    """Make the ages that nobody can have missing, and return a fault for each."""
    if not is_age(column):
        return []
    in_years = not re.search("month|week|day", column)
    faults = []
    for index, age in enumerate(map(to_number, cells)):
        if age is not None and (age < 0 or (in_years and age > _OLDEST_YEARS)):
            cells[index] = ""
            where = f"{places[index]}, column '{column}'"
            faults.append(f"{where}: {age:g} is not an age in years, so it counts as missing.")
    return faults


def _holds_numbers(column: str, cells: list[str], settings: DesignSettings) -> bool:
    """Tell a column of numbers from one of levels: by its name, its use in the settings, or most of its cells."""
    if column in USUAL_GROUPS or column in settings.level_columns:
        return False
    return is_age(column) or column in settings.number_columns or _most_cells(cells, to_number)


def _most_cells(cells: Sequence[str], read: Callable[[str], object]) -> bool:
    """Tell whether `read` understands most of the cells that are filled."""
    filled = [cell for cell in cells if cell]
    return sum(read(cell) is not None for cell in filled) > len(filled) / 2


def _add_cut(columns: dict[str, list[Value]], rows: Sequence[ParticipantRow], cut: Cut) -> list[StudyWarning]:
    """Add a column of groups. An edge belongs to the group above it, and a range that straddles one to neither."""
    (column,) = find_columns([cut.column], columns, "statistics.cuts")
    levels: list[Value] = []
    undecided = []
    for row, value in zip(rows, columns[column], strict=True):
        low, high = to_range(row.cells.get(column, "")) or (0, 0)
        # Tables have 20-25 beside 25-30, so a range may end at an edge.
        if isinstance(value, float) and any(low < edge < high for edge in cut.edges):
            undecided.append(f"{row.subject} ({low:g}-{high:g})")
            value = None
        levels.append(cut.labels[bisect_right(cut.edges, value)] if isinstance(value, float) else None)
    columns[column_key(cut.name)] = levels
    if not undecided:
        return []
    text = (
        f"These participants' ranges of '{cut.column}' lie on both sides of an edge of the cut '{cut.name}', so they "
        f"are in none of its groups: {listing(dict.fromkeys(undecided), 500)}."
    )
    return [StudyWarning(text, advice="Move the edge in statistics.cuts to where no range crosses it.")]


def _warn_of_uncut(cut: Cut) -> StudyWarning:
    text = f"The participants have no column '{cut.column}', so the groups of '{cut.name}' were not cut from it."
    return StudyWarning(text, advice="To compare them, name a table that has the column in `participants`.")


def _warn_of_likely_codes(column: str, cells: Sequence[str]) -> list[StudyWarning]:
    """Point out a value such as -99. It may be real, so it is kept."""
    codes = listing(f"{code:g}" for code in find_likely_missing_codes(cells))
    text = f"The column '{column}' holds {codes}, which was used as a value but may mean missing."
    return [StudyWarning(text, f"participant_table.missing_codes: {{{column}: [{codes}]}}")] if codes else []


def _warn_of_text_among_numbers(column: str, cells: Sequence[str], places: Sequence[str]) -> Iterator[str]:
    for place, cell in zip(places, cells, strict=True):
        if cell and to_number(cell) is None:
            yield f"{place}, column '{column}': '{cell}' is not a number, so it counts as missing."


def _doubt_levels(column: str, levels: set[str], settings: DesignSettings) -> Iterator[str]:
    """Point out levels that are likely numbers with their unit, or one level that was typed in two ways."""
    units = {match and match[1] for match in map(_WITH_UNIT.fullmatch, levels)}
    if len(levels) > 2 and len(units) == 1 and all(units) and column not in {*USUAL_GROUPS, *settings.level_columns}:
        yield f"The column '{column}' has a unit in its cells, as in '{min(levels)}', so they are levels, not numbers."
    first_with: dict[str, str] = {}
    for level in sorted(levels):
        first = first_with.setdefault(unicodedata.normalize("NFKC", level).casefold().rstrip(".,;: "), level)
        if first != level:
            yield f"In the column '{column}', '{first}' and '{level}' look alike, but count as two levels."


def _suggest_midpoints(column: str, cells: Sequence[str]) -> list[StudyWarning]:
    """Name the setting, if most of a column of numbers was lost because it holds ranges."""
    text = f"The column '{column}' holds ranges, which count as missing unless they are read as their midpoints."
    return [StudyWarning(text, f"participant_table.midpoints: [{column}]")] if _most_cells(cells, to_range) else []


def _warn_of_empty_groups(
    rows: Sequence[ParticipantRow], columns: dict[str, list[Value]], settings: DesignSettings, has_table: bool
) -> Iterator[str]:
    """Name those who have no level. Participants missing from the table are reported earlier."""
    listed = {row.subject for row in rows if row.table_row or not has_table}
    names = map(column_key, USUAL_GROUPS if settings.groups is None else settings.groups)
    for name in filter(columns.get, names):
        grouped = {row.subject for row, value in zip(rows, columns[name], strict=True) if value is not None}
        if ungrouped := listing(sorted(listed - grouped), 500):
            yield f"Participants with no value in the column '{name}' are left out of its comparisons: {ungrouped}."
