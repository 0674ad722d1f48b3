"""A table that a user typed: its sheet, header and key column, and warnings for cells that cannot be used."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median_low

from eegcomplexity.core.errors import StudyError, listing, suggest
from eegcomplexity.core.names import column_key, loose_key
from eegcomplexity.readers.text import count_filled, is_missing, to_number
from eegcomplexity.readers.worksheets import UNCALCULATED, Worksheet, read_worksheets

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_MAX_TITLE_ROWS = 20

# Such as #DIV/0! and #NAME?, which a CSV file has in its author's language: #WERT!, #¡VALOR!.
_ERROR_VALUE = re.compile(r"#[¡¿]?[A-ZÀ-Þ/]{3,}0?[!?]")


@dataclass(frozen=True)
class Spreadsheet:
    """`rows` maps each row's number in the file to its cells. A missing value is "".

    `raw_rows` keeps marks such as "-" and "?" as they were typed. `unreadable` says, by row and column, what a cell
    holds in place of a value. A caller must pass `warnings` on, or refuse the table.
    """

    path: Path
    columns: list[str]
    rows: dict[int, dict[str, str]]
    raw_rows: dict[int, dict[str, str]] = field(default_factory=dict)
    key_column: str = ""
    warnings: list[str] = field(default_factory=list)
    unreadable: dict[tuple[int, str], str] = field(default_factory=dict)

    def find(self, names: Collection[str]) -> str | None:
        """Find the column with the first of these names that the table has, however it is punctuated."""
        matches = (column for name in names for column in self.columns if loose_key(column) == loose_key(name))
        return next(matches, None)

    def number(self, row: int, column: str) -> float | None:
        """Read a cell that must hold a number or nothing."""
        if (row, column) in self.unreadable:
            raise StudyError(f"{self.path}, row {row}, column '{column}' holds {self.unreadable[row, column]}.")
        cell = self.rows[row].get(column, "")
        value = to_number(cell)
        if cell and value is None:
            raise StudyError(f"{self.path}, row {row}, column '{column}': '{cell}' is not a number.")
        return value


@dataclass(frozen=True)
class _Table:
    """A worksheet's header, which starts in the row `header_number`, and the rows under it."""

    worksheet: Worksheet
    header_number: int
    header: list[str]
    body: dict[int, list[str]]
    key_index: int

    @property
    def keys(self) -> list[str]:
        """The filled cells of the key column."""
        cells = [row[self.key_index] for row in self.body.values() if self.key_index < len(row)]
        return [cell for cell in cells if not is_missing(cell)]


def read_spreadsheet(
    path: Path,
    key_columns: Collection[str],
    *,
    sheet: str | None = None,
    key_values: Callable[[list[str]], bool] | None = None,
    sheet_setting: str | None = None,
) -> Spreadsheet:
    """Read the table whose header row is the first to hold one of `key_columns`.

    Failing that, the key is the column whose filled cells satisfy `key_values`. Of a workbook, the worksheet named
    `sheet` is read, or else the first visible one with a key. Messages offer `sheet_setting` as the way to name one.
    """
    worksheets = read_worksheets(path)
    if sheet is None:
        candidates = [worksheet for worksheet in worksheets if worksheet.rows and not worksheet.is_hidden]
    else:
        candidates = [_find_worksheet(path, worksheets, sheet)]
    tables = [table for worksheet in candidates if (table := _find_by_name(worksheet, key_columns))]
    if not tables and key_values:
        tables = [table for worksheet in candidates if (table := _find_by_values(path, worksheet, key_values))]
    if not tables:
        raise StudyError(_explain_no_key(path, next(iter(key_columns)), candidates, worksheets))
    # A sheet of notes may mention the key column too.
    table = min(tables, key=lambda table: _is_notes(table, tables))

    warnings = []
    unread = [worksheet for worksheet in worksheets if worksheet.rows and worksheet is not table.worksheet]
    if unread and sheet is None:
        remedy = f"`{sheet_setting}` chooses the sheet." if sheet_setting else "Put the sheet to be read first."
        read = f"only the sheet '{table.worksheet.name}' was read"
        warnings.append(f"{path.name}: {read}, not {_name_worksheets(unread)}. {remedy}")
    return _name_cells(path, table, warnings)


def _find_worksheet(path: Path, worksheets: list[Worksheet], name: str) -> Worksheet:
    names = [worksheet.name for worksheet in worksheets]
    if not any(names):
        raise StudyError(f"{path} is not a workbook, so it has no sheet '{name}'.")
    for worksheet in worksheets:
        if column_key(worksheet.name) == column_key(name):
            if not worksheet.rows:
                raise StudyError(f"{path}: the sheet '{worksheet.name}' is empty.")
            return worksheet
    raise StudyError(f"{path} has no sheet '{name}'. {suggest(name, names)}")


def _top_rows(worksheet: Worksheet) -> dict[int, list[str]]:
    return dict(list(worksheet.rows.items())[:_MAX_TITLE_ROWS])


def _find_by_name(worksheet: Worksheet, key_columns: Collection[str]) -> _Table | None:
    key_indices = {}
    for number, cells in _top_rows(worksheet).items():
        names = [loose_key(cell) for cell in cells]
        if keys := [loose_key(name) for name in key_columns if loose_key(name) in names]:
            key_indices[number] = names.index(keys[0])
    if not key_indices:
        return None
    # A title of one word, such as "Participants", is not the header, unless the table has only one column.
    header_number = min(key_indices, key=lambda number: count_filled(worksheet.rows[number]) == 1)
    return _table_at(worksheet, header_number, key_indices[header_number])


def _find_by_values(path: Path, worksheet: Worksheet, key_values: Callable[[list[str]], bool]) -> _Table | None:
    # The header is the first row that is as wide as most are. A title is narrower.
    widths = {number: 1 + count_filled(cells[1:]) for number, cells in _top_rows(worksheet).items()}
    usual_width = median_low(widths.values())
    header_number = next(number for number, width in widths.items() if width >= usual_width)
    unkeyed = _table_at(worksheet, header_number, key_index=0)

    tables = {}
    for index, name in enumerate(unkeyed.header):
        table = replace(unkeyed, key_index=index)
        if name and table.keys and key_values(table.keys):
            tables[name] = table
    if len({tuple(table.keys) for table in tables.values()}) > 1:
        raise StudyError(f"{path} has several columns that could identify its rows: {listing(tables)}. Name one.")
    return next(iter(tables.values()), None)


def _table_at(worksheet: Worksheet, number: int, key_index: int) -> _Table:
    """Read the header that starts in this row. Merged cells can make "MMSE" over "pre" one name."""
    header = list(worksheet.rows[number])
    first_index = next(index for index, name in enumerate(header) if name)
    last_number = number
    for merged in worksheet.merged:
        index = merged.columns.start
        if number in merged.rows and merged.rows.start in worksheet.rows and index < len(header):
            header[index] = worksheet.rows[merged.rows.start][index]
            # Only the first name gives the header's height, as a tall note may stand beside the table.
            if index == first_index:
                last_number = merged.rows[-1]

    lines = {number: header}
    lines |= {n: list(worksheet.rows[n]) for n in range(number + 1, last_number + 1) if n in worksheet.rows}
    if len(lines) > 1:
        for merged in worksheet.merged:
            line = lines.get(merged.rows.start, [])
            for index in merged.columns:
                if index < len(line) and merged.rows[-1] < last_number:
                    line[index] = line[merged.columns.start]
        header = [" ".join(filter(None, parts)) for parts in zip(*lines.values(), strict=True)]
    body = {n: cells for n, cells in worksheet.rows.items() if n > last_number}
    return _Table(worksheet, number, header, body, key_index)


def _is_notes(table: _Table, tables: list[_Table]) -> bool:
    """Tell a lone word, or a codebook that lists another table's columns, from a table of data."""
    listed = {loose_key(cell) for cell in table.keys if to_number(cell) is None}
    for other in tables:
        names = [loose_key(name) for index, name in enumerate(other.header) if name and index != other.key_index]
        if other is not table and 2 * len(listed.intersection(names)) >= len(names) > 0:
            return True
    return not table.keys


def _name_worksheets(worksheets: list[Worksheet]) -> str:
    return listing([f"'{sheet.name}' (hidden)" if sheet.is_hidden else f"'{sheet.name}'" for sheet in worksheets], 50)


def _explain_no_key(path: Path, key: str, searched: list[Worksheet], worksheets: list[Worksheet]) -> str:
    sentences = [f"{path} needs a column named '{key}'."]
    for worksheet in searched:
        fullest = max(_top_rows(worksheet).values(), key=count_filled)
        owner = f"The sheet '{worksheet.name}'" if len(worksheets) > 1 else "It"
        sentences.append(f"{owner} has: {listing(filter(None, fullest))}.")
    others = [worksheet for worksheet in worksheets if worksheet.rows and worksheet not in searched]
    if others:
        sentences.append(f"Not searched: {_name_worksheets(others)}.")
    return " ".join(sentences)


def _name_cells(path: Path, table: _Table, warnings: list[str]) -> Spreadsheet:
    """Put the cells under their columns' names, and add to `warnings`."""
    if UNCALCULATED in table.header:
        raise StudyError(f"{path}, row {table.header_number} names a column by {_describe_fault(UNCALCULATED)}.")
    names = [column_key(name) for name in table.header]
    columns = [name for name in names if name]
    for column in columns:
        if columns.count(column) > 1:
            raise StudyError(f"{path} has two columns named '{column}'.")

    body = {}
    for number, cells in table.body.items():
        if cells == table.worksheet.rows[table.header_number]:
            continue
        if any(cells[len(names) :]):
            raise StudyError(f"{path}, row {number} has more cells than the header has columns.")
        body[number] = cells + [""] * (len(names) - len(cells))
    _fill_merged_down(table.worksheet, body)

    rows, raw_rows, unreadable = {}, {}, {}
    for number, cells in body.items():
        raw_row = raw_rows[number] = {name: cell for name, cell in zip(names, cells, strict=False) if name}
        for column, cell in raw_row.items():
            if cell == UNCALCULATED or _ERROR_VALUE.fullmatch(cell):
                unreadable[number, column] = _describe_fault(cell)
                raw_row[column] = ""
        rows[number] = {column: "" if is_missing(cell) else cell for column, cell in raw_row.items()}
    warnings += _warn_of_unreadable(unreadable, path)
    warnings += _warn_of_unnamed(names, body, path)
    warnings += _warn_of_layout(table.worksheet, body, path)
    return Spreadsheet(path, columns, rows, raw_rows, names[table.key_index], warnings, unreadable)


def _fill_merged_down(worksheet: Worksheet, body: dict[int, list[str]]) -> None:
    for merged in worksheet.merged:
        first_row = body.get(merged.rows.start, [])
        index = merged.columns.start
        for number in merged.rows:
            if number in body and index < len(first_row):
                body[number][index] = first_row[index]


def _describe_fault(cell: str) -> str:
    if cell == UNCALCULATED:
        return "a formula with no stored value (open the workbook in a spreadsheet program, and save it)"
    return f"the error {cell}"


def _name_rows(numbers: list[int]) -> str:
    return f"row {numbers[0]}" if len(numbers) == 1 else f"rows {listing(numbers)}"


def _warn_of_unreadable(unreadable: dict[tuple[int, str], str], path: Path) -> Iterator[str]:
    numbers_by_fault = defaultdict(list)
    for (number, column), fault in unreadable.items():
        numbers_by_fault[column, fault].append(number)
    for (column, fault), numbers in numbers_by_fault.items():
        yield f"{path.name}, {_name_rows(numbers)}, column '{column}': {fault} was read as missing."


def _warn_of_unnamed(names: list[str], body: dict[int, list[str]], path: Path) -> Iterator[str]:
    for index, name in enumerate(names):
        if name:
            continue
        cells = [row[index] for row in body.values() if not is_missing(row[index])]
        # pandas and R number the rows in a first column with no name.
        is_row_numbers = index == 0 and all(cell.isdigit() for cell in cells)
        if cells and not is_row_numbers:
            yield (f"{path.name}: column {index + 1} has no name, and was not read. It has: {listing(cells, 3)}.")


def _warn_of_layout(worksheet: Worksheet, body: dict[int, list[str]], path: Path) -> Iterator[str]:
    if hidden := [number for number in body if number in worksheet.hidden_rows]:
        yield (
            f"{path.name}, {_name_rows(hidden)}: hidden or filtered out, and read all the same. "
            "Delete a row to leave it out."
        )
    # Text across columns is usually a remark, such as "withdrew", and not the value of each.
    across = []
    for merged in worksheet.merged:
        cells = body.get(merged.rows.start, [])[merged.columns.start : merged.columns.stop]
        if len(cells) > 1 and not is_missing(cells[0]):
            across.append(merged.name)
    if across:
        yield f"{path.name}: cells merged across columns count for the first only: {listing(across)}."
