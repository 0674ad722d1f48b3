"""A matrix of samples saved as text, gzipped or not.

pandas and NumPy must be told the delimiter, the decimal mark and the header's rows, which is most of the work here.
"""

import csv
import gzip
import re
import zlib
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pyarrow.csv

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError
from eegcomplexity.readers.columns import Mark, Matrix, is_marker_name, is_time_name, mark_codes
from eegcomplexity.readers.source import check_size
from eegcomplexity.readers.text import count_filled, delimiter_of, is_missing, open_text, tidy, to_number

_PRIVATE_COLUMN = re.compile(r"^((first|last|full|sur|file).?)?name$|subject|patient|participant|birth|date|^id$", re.I)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
# A column with more different numbers than this is a signal, and text in it is damage.
_MAX_CODES = 16

# The layout is found from the first lines.
_FIRST_LINES = 50
_LINES_PER_BLOCK = 2000

_GZIP_MAGIC = b"\x1f\x8b"
# Samples pack to between a third and a thirtieth of their size.
_MAX_PACKING_RATIO = 200
_ALWAYS_UNPACKED_CHARACTERS = 2**25
_MAX_CHARACTERS = 2**34
_MAX_LINE_CHARACTERS = 2**29
# Comments, OpenBCI's header, Emotiv's header, and Excel's hint at the delimiter.
_PREAMBLE = re.compile(r'"?\s*(#(?![A-Z/0]+[!?]|N/A)|%|title\s*:|sep=.\s*$)')
_SPACED_DECIMAL_COMMAS = re.compile(r"\s*(-?\d+,\d+\s+)+")

_MONTH = r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = rf"\d{{1,4}}[-/.](?:\d\d?|{_MONTH})[-/.]\d{{1,4}}|(?:\d\d? )?{_MONTH}\.?(?: \d\d?)?,? (?:19|20)\d\d(?![-/.\d])"
_CLOCK = re.compile(
    rf"(?:(?:{_DATE})[ T_,]+)?(?:(\d\d?):)?(\d\d?):(\d\d)(?:[.,:](\d+))? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_DATE_OR_CLOCK = re.compile(rf"({_DATE}|(19|20)\d\d[01]\d[0-3]\d\d*)T?|\d\d?:\d\d[\d:.,+Z-]*", re.IGNORECASE)


@dataclass
class _Table:
    """A file's cells as they are laid out. `texts` holds each column's runs of text, where `numbers` has NaN.

    `first_text_line` gives the line on which each of those columns first has text. `short_row` describes a row
    that is damaged unless it is the last.
    """

    header: list[str] = field(default_factory=list)
    n_columns: int = 0
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    texts: dict[int, list[Mark]] = field(default_factory=lambda: defaultdict(list))
    first_text_line: dict[int, int] = field(default_factory=dict)
    clock_columns: set[int] = field(default_factory=set)
    short_row: str = ""
    notes: list[str] = field(default_factory=list)


def read_text_matrix(path: Path, max_lines: int | None = None) -> Matrix:
    """Read a table whose labels, if it has any, head the columns or start the rows."""
    try:
        preamble, delimiter, lines = _split_file(path)
        table = _parse_table(islice(lines, max_lines), delimiter)
    except csv.Error as error:
        raise DataError(f"it is not a table of numbers: {error}") from error
    values = np.frombuffer(table.numbers).reshape(-1, table.n_columns)
    is_wide = len(values) < table.n_columns
    if is_wide and 0 in table.texts:
        matrix = _label_rows(table, values)
    elif is_wide and not table.texts and not table.clock_columns and count_filled(table.header) < table.n_columns - 1:
        matrix = Matrix(values[:, ~np.isnan(values).all(axis=0)])
    else:
        matrix = _label_columns(table, values)
    return replace(matrix, preamble=preamble, notes=table.notes)


def _split_file(path: Path) -> tuple[str, str | None, Iterator[str]]:
    """Read the comments that open a file, its delimiter (None for any spaces), and the lines after the comments."""
    lines = _read_lines(path)
    preamble = []
    first_lines = []
    for line in lines:
        if _PREAMBLE.match(line):
            preamble.append(line)
        elif line.strip():
            first_lines = [line, *islice(lines, _FIRST_LINES - 1)]
            break

    filled_lines = [line for line in first_lines if line.strip() and not line.startswith("#")]
    delimiter = delimiter_of(filled_lines)
    if delimiter == "," and _SPACED_DECIMAL_COMMAS.fullmatch(filled_lines[-1] + " "):
        delimiter = None
    return "".join(preamble), delimiter, chain(first_lines, lines)


def _read_lines(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        opener = gzip.open if file.read(2) == _GZIP_MAGIC else open
    limit = min(_MAX_CHARACTERS, max(_ALWAYS_UNPACKED_CHARACTERS, _MAX_PACKING_RATIO * path.stat().st_size))
    line_limit = min(limit, _MAX_LINE_CHARACTERS)
    n_characters = 0
    try:
        with open_text(path, opener) as text:
            while line := text.readline(line_limit):
                n_characters += len(line)
                if n_characters > limit or len(line) == line_limit:
                    raise DataError(f"it is too large: it holds more than {n_characters / 1e6:.0f} MB of text")
                yield line
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise DataError(f"it cannot be unpacked: {error}") from error


def _split_on_spaces(line: str) -> list[str]:
    if '"' in line:
        return next(csv.reader([line.strip()], delimiter=" ", skipinitialspace=True))
    return line.split()


def _parse_table(lines: Iterator[str], delimiter: str | None) -> _Table:
    table = _Table()
    lines = _take_plain_blocks(lines, delimiter, table)
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True) if delimiter else map(_split_on_spaces, lines)
    for line_number, cells in enumerate(rows, start=1):
        if not any(tidy(cell) for cell in cells) or cells == table.header:
            continue
        if table.short_row:
            raise DataError(table.short_row)
        if not table.n_columns:
            if _is_heading(cells, table.header):
                # Of several lines of text the first fullest names the columns: others are a title, or units.
                table.header = max(table.header, cells, key=count_filled)
                continue
            table.n_columns = len(_pad_markers(cells, table.header))
        if len(cells) < table.n_columns:
            cells = _pad_markers(cells, table.header)
        if len(cells) == table.n_columns:
            _add_row(table, cells, line_number)
            check_size(len(table.numbers))
            continue
        table.short_row = f"row {line_number} of its table is damaged: {len(cells)} values, not {table.n_columns}"
        # Only a last sample may be incomplete: in a wide table the row is a whole channel.
        if len(cells) > table.n_columns or len(table.numbers) < table.n_columns**2:
            raise DataError(table.short_row)
    if not table.n_columns:
        raise DataError("it holds no rows of numbers")
    if table.short_row:
        table.notes.append("its last row is incomplete, and was left out")
    return table


def _take_plain_blocks(lines: Iterator[str], delimiter: str | None, table: _Table) -> Iterator[str]:
    """Add each block of plain numbers to the table at once, and yield its lines blank. Yield all others as they are."""
    yield from islice(lines, _FIRST_LINES)
    while 0 < table.n_columns < _LINES_PER_BLOCK and (block := list(islice(lines, _LINES_PER_BLOCK))):
        values = None if table.short_row else _parse_block(block, delimiter, table.n_columns)
        if values is None:
            yield from block
        else:
            table.numbers.frombytes(values.tobytes())
            check_size(len(table.numbers))
            yield from [""] * len(block)
    yield from lines


def _parse_block(lines: list[str], delimiter: str | None, n_columns: int) -> Floats | None:
    """Read full rows of numbers, or return None. Unlike pandas, Arrow rounds them just as `float` does."""
    types = dict.fromkeys(map(str, range(n_columns)), "float64")
    try:
        block = pyarrow.csv.read_csv(
            pyarrow.py_buffer("".join(lines).encode()),
            pyarrow.csv.ReadOptions(column_names=list(types), use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter or " "),
            pyarrow.csv.ConvertOptions(column_types=types, null_values=[""] if delimiter else []),
        )
    except pyarrow.ArrowInvalid:
        return None
    if not block.num_rows:
        return None
    values: Floats = block.combine_chunks().to_batches()[0].to_tensor(null_to_nan=True).to_numpy()
    # A row of empty cells is no sample.
    return None if np.isnan(values).all(axis=1).any() else values


def _is_heading(cells: list[str], header: list[str]) -> bool:
    """Tell a line of names from the first line of samples, which may have some text too."""
    texts = [tidy(cell) for cell in cells if _parse_cell(cell) is None]
    n_clocks = sum(_clock_seconds(text) is not None for text in texts)
    n_words = len(texts) - n_clocks
    first_cell = tidy(cells[0])
    starts_with_value = to_number(first_cell) is not None or _clock_seconds(first_cell) is not None
    if starts_with_value and len(cells) == count_filled(header) and count_filled(cells) > 1:
        return False
    n_values = count_filled(cells) - len(texts)
    # A row of units may have a dash for each column that has none.
    if header and not n_clocks and (n_words or "-" in cells) and all(to_number(tidy(cell)) is None for cell in cells):
        return True
    # A title may have a time or two. More are the time row of a wide table.
    if n_clocks > 2:
        n_values += n_clocks
    return n_words >= n_values


def _pad_markers(cells: list[str], header: list[str]) -> list[str]:
    """Fill in the last cells of a row that has no marker, which some programs leave off."""
    absent = header[len(cells) :]
    return cells + [""] * len(absent) if all(map(is_marker_name, absent)) else cells


def _add_row(table: _Table, cells: list[str], line_number: int) -> None:
    row = len(table.numbers) // table.n_columns
    for column, cell in enumerate(cells):
        number = _parse_cell(cell)
        if number is None and (number := _clock_seconds(tidy(cell))) is not None:
            table.clock_columns.add(column)
        if number is None:
            number = np.nan
            table.first_text_line.setdefault(column, line_number)
            _extend_runs(table.texts[column], row, tidy(cell))
        table.numbers.append(number)


def _extend_runs(runs: list[Mark], row: int, text: str) -> None:
    if runs and runs[-1].stop == row and runs[-1].label == text:
        runs[-1].stop += 1
    else:
        runs.append(Mark(row, row + 1, text))


def _parse_cell(cell: str) -> float | None:
    """Read a number, or NaN for a missing value, or None for any other text."""
    try:
        return float(cell or "nan")
    except ValueError:
        text = tidy(cell)
        return np.nan if is_missing(text) else to_number(text)


def _label_rows(table: _Table, values: Floats) -> Matrix:
    for column in table.texts:
        if column > 0 or not np.isnan(values[:, 0]).all():
            raise _damage(table, column)
    labels = [""] * len(values)
    for run in table.texts[0]:
        labels[run.start : run.stop] = [_without_dates(run.label)] * (run.stop - run.start)
    return Matrix(values[:, 1:], labels)


def _label_columns(table: _Table, values: Floats) -> Matrix:
    """Match the header to the columns, and drop those that have no label and are empty."""
    n_columns = values.shape[1]
    header = [tidy(cell) for cell in table.header]
    if not header and not table.texts and _numbers_the_columns(values[0]):
        values = values[1:]
    if len(header) == n_columns - 1 and n_columns - 1 in table.texts:
        header.append("marker")
    labels = _align_header(header, values)
    n_labels = count_filled(labels)
    labels += [""] * (n_columns - len(labels))

    has_numbers = np.any(~np.isnan(values), axis=0)
    kept = [column for column in range(n_columns) if has_numbers[column] or labels[column] or column in table.texts]
    # A line of text that does not name each column, or each but an index, is a title.
    is_labelled = n_labels > 0 and n_labels in (len(kept), len(kept) - 1)
    marks = []
    for column in table.texts:
        marks += _mark_texts(table, column, values[:, column], labels[column] if is_labelled else "")
    return Matrix(
        values.T if len(kept) == n_columns else values.T[kept],
        labels=[labels[column] for column in kept] if is_labelled else [],
        clock_rows=[kept.index(column) for column in sorted(table.clock_columns - set(table.texts))],
        text_rows=[kept.index(column) for column in table.texts],
        marks=marks,
    )


def _numbers_the_columns(row: Floats) -> bool:
    """Recognise the header that pandas gives to columns with no names."""
    numbers = row[1:] if np.isnan(row[0]) else row
    return len(numbers) > 2 and np.array_equal(numbers, np.arange(len(numbers)))


def _mark_texts(table: _Table, column: int, numbers: Floats, label: str) -> list[Mark]:
    """Turn a column of text into marks, without names and dates. Refuse a signal that has text in it."""
    runs = table.texts[column]
    codes = np.unique(numbers[~np.isnan(numbers)])
    is_signal = len(codes) > _MAX_CODES or np.any(codes % 1) or _SPREADSHEET_ERROR.fullmatch(runs[0].label)
    if is_signal and not is_marker_name(label):
        raise _damage(table, column)
    if label and is_time_name(label):
        table.notes.append("its time column is not understood, so gaps cannot be found")
        return []
    never_changes = runs[0].stop - runs[0].start == len(numbers)
    if never_changes or _PRIVATE_COLUMN.search(label):
        return []
    # Text that changes with every sample is numbers in a form that is not understood.
    if len(runs) > len(numbers) / 2 and not is_marker_name(label):
        raise _damage(table, column)
    marks = [Mark(run.start, run.stop, _without_dates(run.label)) for run in runs]
    if column not in table.clock_columns:
        marks += mark_codes(numbers)
    return [mark for mark in marks if mark.label]


def _align_header(header: list[str], values: Floats) -> list[str]:
    """Complete a header that is one name short. R's write.table numbers the rows, and leaves that column out of it."""
    n_columns = values.shape[1]
    if not header or len(header) != n_columns - 1:
        return header
    first_column = values[:, 0]
    last_column = values[:, -1]
    starts_with_row_numbers = _is_rising(first_column) and not is_time_name(header[0])
    if np.isnan(last_column).all():
        if not header[-1]:
            return _align_header(header[:-1], values[:, :-1])
        # Only a trailing separator, unless the first column could be R's and the last a dead channel.
        if not (starts_with_row_numbers and np.all(first_column % 1 == 0)):
            return header
    elif starts_with_row_numbers:
        return ["", *header]
    elif _is_rising(last_column):
        return header
    raise DataError(f"its header is one name short, with {len(header)} for {n_columns} columns. Name them all")


def _is_rising(column: Floats) -> bool:
    return len(column) > 1 and bool(np.all(np.diff(column) > 0))


def _damage(table: _Table, column: int) -> DataError:
    """Name a cell that should be a number. Other text than a spreadsheet's error could be a name or a date."""
    text = table.texts[column][0].label
    cell = f"'{text}'" if _SPREADSHEET_ERROR.fullmatch(text) else f"the text in column {column + 1}"
    return DataError(f"row {table.first_text_line[column]} of its table is damaged: {cell} is not a number")


def _clock_seconds(text: str) -> float | None:
    """Read a time of day, with or without a date, as seconds since midnight. Return None for any other text."""
    match = _CLOCK.fullmatch(text)
    if not match:
        return None
    hours, minutes, seconds, decimals = match.groups(default="0")
    return 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{decimals}")


def _without_dates(text: str) -> str:
    return " ".join(_DATE_OR_CLOCK.sub("", text).split())
