"""The cells of a table that a user typed, as the text that its author sees: from a workbook, or a CSV or TSV file.

Planning reads these, so pandas is not used. It would also lose merged cells, hidden rows and leading zeros.
"""

import csv
import io
import re
import warnings
import zipfile
import zlib
from dataclasses import dataclass, field
from datetime import datetime, time
from pathlib import Path
from typing import Any

from eegcomplexity.core.errors import StudyError
from eegcomplexity.readers.text import delimiter_of, encoding_of, tidy

# Stands for the value of a formula that no spreadsheet program has calculated.
UNCALCULATED = "#UNCALCULATED!"
# A number format that pads with zeros, perhaps after a fixed text: 000, "P"00 or \P00.
_PADDED = re.compile(r'(?P<prefix>(?:"[^"]*"|\\.)*)(?P<zeros>00+)')
_XLSX_FIRST_BYTES = b"PK\x03\x04"
_XLS_FIRST_BYTES = b"\xd0\xcf\x11\xe0"
_CALCULATE_ON_OPENING = re.compile(rb'fullCalcOnLoad="(1|true)"')
_PARSER_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, OSError, SyntaxError, TypeError, ValueError)

_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"-?\d+([.,])\d+")

# An encoding detector needs prose: it takes a table in Shift-JIS or Mac Roman for Western text. These refuse one.
_LETTER = "A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœŸ"
_ACCENTED = "À-ÖØ-öø-ÿŠšŽžŒœŸ"
# Letters and whatever is not ASCII, with the escape sequence of ISO-2022.
_WORD = re.compile(r"[A-Za-z\x1b$\x80-\x9f\xa1-\U0010ffff]+")
_PUNCTUATION = "$«»‹›„“”‚‘’–—…•¡¿"
# What other encodings look like when read as Windows-1252, and Western words do not.
_NOT_WESTERN = re.compile(
    "|".join(
        [
            r"\ufffd|\x1b\$",  # A byte that Windows-1252 does not use; ISO-2022.
            "ï»¿|[ÂÃ][\xa1-\xbf€‚ƒ„†‡ˆ‰Š‹ŒŽ˜™šœžŸ–—]|â€",  # UTF-8 in part.
            f"[{_ACCENTED}]{{4}}",  # Cyrillic or Greek, also beside ASCII letters.
            f"[¤¦¨¬¯¸ƒˆ˜‰¶][{_LETTER}]|^[¢¥©][a-z]$",  # Big5 and Shift-JIS, whose second byte may be ASCII.
            "[^A-Za-z]‚|‚[¡-¿]",  # Hiragana in Shift-JIS.
            f"[{_LETTER}][‚„†‡‹›”¡¢£¥§©«»³¹¼¾¿][a-z]",  # Mac Roman, DOS and Central European letters in a word.
            f"[a-z][ŠŽŒŸ]|[{_LETTER}][ŠŽŒŸ][a-z]",  # Mac Roman's ä, é, å and ü.
            "^(ì|Ì|’j|³²|¿©)$",  # The Russian, Japanese and Korean for a sex, which may be a table's only such word.
        ]
    )
)
# Western words that have no ASCII letter.
_ALL_ACCENTED = re.compile("þ[áéíóúý]ð?|[óæ]ð|çà|öö|[øå]{2}", re.IGNORECASE)


@dataclass(frozen=True)
class MergedCells:
    """Rows count from 1, as in the file, and columns from 0."""

    name: str
    rows: range
    columns: range


@dataclass(frozen=True)
class Worksheet:
    """`rows` holds the rows that have data, by their numbers. A text file is one worksheet with no name."""

    rows: dict[int, list[str]]
    name: str = ""
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    merged: list[MergedCells] = field(default_factory=list)


def read_worksheets(path: Path) -> list[Worksheet]:
    """Read every worksheet, hidden or not."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise StudyError(f"{path} cannot be read: {error.strerror}.") from error
    if content.startswith(_XLS_FIRST_BYTES):
        raise StudyError(f"{path} is an old Excel file, or has a password. Save it as .xlsx or .csv, with none.")
    if content.startswith(_XLSX_FIRST_BYTES):
        worksheets = _read_workbook(path, content)
    else:
        rows = _split(path, _decode(path, content))
        worksheets = [Worksheet(_without_comments(dict(enumerate(rows, start=1))))]
    if not any(worksheet.rows for worksheet in worksheets):
        raise StudyError(f"{path} is empty.")
    return worksheets


def _without_comments(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    """Keep the rows that are neither empty nor comments."""
    return {number: cells for number, cells in rows.items() if any(cells) and not cells[0].startswith("# ")}


def _read_workbook(path: Path, content: bytes) -> list[Worksheet]:
    # openpyxl imports NumPy, which the Snakefile otherwise does without.
    from openpyxl import load_workbook

    try:
        # It warns of what it would lose in saving, such as drop-down lists.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            sheets = load_workbook(io.BytesIO(content), data_only=True).worksheets
            with_formulas = load_workbook(io.BytesIO(content), read_only=True).worksheets
            filled_cells = [_list_filled_cells(sheet) for sheet in with_formulas]
        awaits_calculation = _awaits_calculation(content)
    except _PARSER_ERRORS as error:
        raise StudyError(f"{path} is not a readable .xlsx workbook: {error}.") from error

    worksheets = []
    for sheet, filled in zip(sheets, filled_cells, strict=True):
        rows = _without_comments(_read_rows(sheet, filled, awaits_calculation))
        hidden_rows = frozenset(number for number, row in sheet.row_dimensions.items() if row.hidden)
        merged = [
            MergedCells(area.coord, range(area.min_row, area.max_row + 1), range(area.min_col - 1, area.max_col))
            for area in sorted(sheet.merged_cells.ranges, key=lambda area: area.bounds)
        ]
        worksheets.append(Worksheet(rows, sheet.title, sheet.sheet_state != "visible", hidden_rows, merged))
    return worksheets


def _awaits_calculation(content: bytes) -> bool:
    # openpyxl reports this flag as set where the file does not have it.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        return _CALCULATE_ON_OPENING.search(archive.read("xl/workbook.xml")) is not None


def _list_filled_cells(read_only_sheet: Any) -> list[Any]:
    # An ordinary sheet, or one that keeps its stated size, has a million rows of cells if its last is merely formatted.
    read_only_sheet.reset_dimensions()
    return [cell for row in read_only_sheet.iter_rows() for cell in row if cell.value is not None]


def _read_rows(sheet: Any, filled: list[Any], awaits_calculation: bool) -> dict[int, list[str]]:
    """Read the values that `sheet` stores for the `filled` cells, which tell where it has formulas."""
    from openpyxl.cell import MergedCell

    # A merged area may hide what its other cells held.
    shown = [cell for cell in filled if not isinstance(sheet[cell.coordinate], MergedCell)]
    texts = {(cell.row, cell.column): _as_text(sheet[cell.coordinate]) for cell in shown}
    results = [sheet[cell.coordinate] for cell in shown if cell.data_type == "f"]
    # XlsxWriter, which pandas uses, stores 0 for every formula.
    has_no_results = awaits_calculation and not any(cell.value for cell in results)
    for cell in results:
        # The type "str" with no value is a formula that gave "".
        if has_no_results or (cell.value is None and cell.data_type != "str"):
            texts[cell.row, cell.column] = UNCALCULATED

    width = max((column for (_, column), text in texts.items() if text), default=0)
    numbers = sorted({number for number, _ in texts})
    return {number: [texts.get((number, column), "") for column in range(1, width + 1)] for number in numbers}


def _as_text(cell: Any) -> str:
    """Write a cell's value in full, but with the leading zeros that make it a label."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if type(value) in (int, float) and value >= 0 and float(value).is_integer():
        padded = _PADDED.fullmatch(cell.number_format)
        if padded:
            prefix = re.sub(r'["\\]', "", padded["prefix"])
            return tidy(prefix + str(int(value)).zfill(len(padded["zeros"])))
        return str(int(value))
    return tidy(value)


def _decode(path: Path, content: bytes) -> str:
    encoding = encoding_of(content)
    text = content.decode(encoding, errors="replace").replace("\x00", "")
    text = re.sub("\r+\n?", "\n", text)
    # ISO-2022, as in Japanese mail, is valid UTF-8 but for its meaning.
    if encoding == "cp1252" or "\x1b$" in text:
        for number, line in enumerate(text.split("\n"), start=1):
            for word in _WORD.findall(line):
                if _NOT_WESTERN.search(word) or _is_another_script(word.strip(_PUNCTUATION)):
                    raise StudyError(
                        f"{path} is in neither UTF-8 nor Windows-1252: line {number} would read {word!r}. "
                        "Save it as UTF-8 or .xlsx."
                    )
    return text


def _is_another_script(word: str) -> bool:
    """Words of other scripts have no ASCII letter. Nor have "à", "±½" and a few more, which are let through."""
    if len(word) < 2 or re.search("[A-Za-z]", word) or _ALL_ACCENTED.fullmatch(word):
        return False
    return len(set(word)) > 2 or re.search(f"[{_ACCENTED}¤¦¨¬¯¸ƒˆ˜]", word) is not None


def _split(path: Path, text: str) -> list[list[str]]:
    # Excel may declare the delimiter on the first line.
    declared = re.match(r"\"?sep=(.)\"?\n", text)
    try:
        delimiter = declared[1] if declared else delimiter_of(text.split("\n")[:200]) or ","
        rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise StudyError(f"{path} is not a table: {error}.") from error

    if text.count('"') % 2:
        for number, row in enumerate(rows, start=1):
            if any("\n" in cell for cell in row):
                raise StudyError(f"{path}, row {number} opens a quotation mark that is never closed.")
    _mark_thousands(rows, delimiter)
    return [[tidy(cell) for cell in row] for row in rows]


def _mark_thousands(rows: list[list[str]], delimiter: str) -> None:
    """Keep 1,200 or 1.200 from being read as a number where the file has another use for that mark."""
    decimals = (_DECIMAL.fullmatch(cell.strip()) for row in rows for cell in row)
    decimal_marks = {decimal[1] for decimal in decimals if decimal and not _THOUSANDS.fullmatch(decimal[0])}
    if delimiter == "," or decimal_marks == {"."}:
        doubtful_mark = ","
    elif decimal_marks == {","}:
        doubtful_mark = "."
    else:
        return
    for row in rows:
        for index, cell in enumerate(row):
            if doubtful_mark in cell and _THOUSANDS.fullmatch(cell.strip()):
                row[index] = f"{cell} (thousands or decimals?)"
