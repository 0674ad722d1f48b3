import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from eegcomplexity import StudyError
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.readers.text import open_text

TABLE = [["subject", "age", "group"], ["P01", 20, "pat"], ["P02", 21, "pat"], ["P03", 22, "con"], ["P04", 23, "con"]]
SWAPPED = [["subject", "group"], ["P01", "con"], ["P03", "pat"]]
GROUPS = ["pat", "pat", "con", "con"]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def read(folder, table, **options):
    if isinstance(table, bytes):
        path = folder / "t.csv"
        path.write_bytes(table)
    else:
        path = folder / "t.xlsx"
        table.save(path)
    return read_spreadsheet(path, ["subject", "id"], **options)


def read_edited(folder, book, *replacements):
    """Read a workbook with the stored values that other programs write, and openpyxl does not."""
    book.save(folder / "plain.xlsx")
    with zipfile.ZipFile(folder / "plain.xlsx") as plain, zipfile.ZipFile(folder / "t.xlsx", "w") as edited:
        for name in plain.namelist():
            text = plain.read(name).decode().replace("<v />", "<v/>").replace("<v></v>", "<v/>")
            for old, new in replacements:
                text = text.replace(old, new)
            edited.writestr(name, text)
    return read_spreadsheet(folder / "t.xlsx", ["subject"])


def column(sheet, name):
    return [row[name] for row in sheet.rows.values()]


def are_recorded(cells):
    return "P01" in cells


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_by_name(tmp_path, state):
    book = workbook(old=SWAPPED, final=TABLE)
    book.active = 1
    book["old"].sheet_state = state
    sheet = read(tmp_path, book, sheet_setting="table.sheet")
    assert column(sheet, "group") == GROUPS
    assert sheet.warnings == [
        "t.xlsx: only the sheet 'final' was read, not 'old' (hidden). `table.sheet` chooses the sheet."
    ]
    assert column(read(tmp_path, book, sheet="old"), "group") == ["con", "pat"]
    book["final"]["A1"] = "who"
    with pytest.raises(StudyError, match=r"'final' has: who, age, group\. Not searched: 'old' \(hidden\)"):
        read(tmp_path, book)


@pytest.mark.parametrize(
    "notes",
    [
        [["Study log"], ["Entered by JS"]],
        [["Subject"]],
        [["Variable", "Meaning"], ["subject", "Code"], ["age", "Years"], ["group", "Diagnosis"]],
    ],
)
def test_a_sheet_of_notes_is_passed_over_and_named(tmp_path, notes):
    sheet = read(tmp_path, workbook(README=notes, Data=TABLE, Empty=[]))
    assert column(sheet, "group") == GROUPS
    assert sheet.warnings == ["t.xlsx: only the sheet 'Data' was read, not 'README'. Put the sheet to be read first."]


def test_the_first_of_two_tables_is_read_unless_one_is_named(tmp_path):
    book = workbook(Patients=TABLE[:3], Controls=TABLE[:1] + TABLE[3:], Empty=[])
    sheet = read(tmp_path, book)
    assert column(sheet, "subject") == ["P01", "P02"]
    assert "not 'Controls'" in sheet.warnings[0]
    sheet = read(tmp_path, book, sheet="controls")
    assert (column(sheet, "subject"), sheet.warnings) == (["P03", "P04"], [])
    with pytest.raises(StudyError, match=r"no sheet 'Control'\. Did you mean 'Controls'"):
        read(tmp_path, book, sheet="Control")
    with pytest.raises(StudyError, match="the sheet 'Empty' is empty"):
        read(tmp_path, book, sheet="Empty")
    with pytest.raises(StudyError, match="not a workbook"):
        read(tmp_path, b"id\n1", sheet="Controls")


def test_a_key_column_is_found_by_its_values(tmp_path):
    sheet = read(tmp_path, b"Export, wave 1\nage,Record No.,apoe\n20,P01,-\n21,P02,+", key_values=are_recorded)
    assert (sheet.key_column, column(sheet, "age")) == ("record_no.", ["20", "21"])
    assert (sheet.rows[3]["apoe"], sheet.raw_rows[3]["apoe"]) == ("", "-")
    assert read(tmp_path, b"twin,ID\nP01,P02", key_values=are_recorded).key_column == "id"
    with pytest.raises(StudyError, match=r"several columns .*: code, twin"):
        read(tmp_path, b"code,twin\nP01,P02\nP02,P01", key_values=are_recorded)


def test_cells_merged_down_are_filled_and_those_merged_across_are_named(tmp_path):
    book = workbook(S=[["Subject"], *TABLE, ["P05", "withdrew"], ["P06", 30]])
    for area in ("A1:C1", "C3:C4", "C5:C6", "B7:C7", "A8:A9"):
        book["S"].merge_cells(area)
    sheet = read(tmp_path, book)
    assert column(sheet, "group") == [*GROUPS, "", ""]
    assert sheet.warnings == ["t.xlsx: cells merged across columns count for the first only: B7:C7."]


@pytest.mark.parametrize(
    ("header", "areas", "names"),
    [
        ([["id", "MMSE"], [None, "pre", "post"]], ["A1:A2", "B1:C1"], ["id", "mmse_pre", "mmse_post"]),
        ([["Who", None, "MMSE"], ["id", "age"]], ["A1:B1", "C1:C2"], ["id", "age", "mmse"]),
        ([["id", "pre", "post", "Note"]], ["D1:D9"], ["id", "pre", "post"]),
    ],
)
def test_merged_headers(tmp_path, header, areas, names):
    book = workbook(S=[*header, ["P01", 25, 28]])
    for area in areas:
        book["S"].merge_cells(area)
    (row,) = read(tmp_path, book).rows.values()
    assert [row[name] for name in names] == ["P01", "25", "28"]


def test_a_formula_gives_its_stored_value_or_a_warning(tmp_path):
    book = workbook(S=[["subject", "age"], ["P01", "=2020-2000"], ["P02", '=""']])
    for sheet in (read(tmp_path, book), read_edited(tmp_path, book, ("<v/>", "<v>0</v>"))):
        assert column(sheet, "age") == ["", ""]
        assert sheet.warnings[0].startswith("t.xlsx, rows 2, 3, column 'age': a formula with no stored value")
        with pytest.raises(StudyError, match="row 2, column 'age' holds a formula"):
            sheet.number(2, "age")
    for value in ("20", "0"):
        stored = [("2000</f><v/>", f"2000</f><v>{value}</v>"), ('r="B3"', 'r="B3" t="str"')]
        sheet = read_edited(tmp_path, book, *stored, ('fullCalcOnLoad="1"', ""))
        assert (column(sheet, "age"), sheet.warnings) == ([value, ""], [])


def test_what_a_merged_area_hides_is_not_read(tmp_path):
    book = workbook(S=[["subject", "age", "group"], ["P01", 20, "=1+1"]])
    merged = '</sheetData><mergeCells><mergeCell ref="B2:C2"/></mergeCells>'
    sheet = read_edited(tmp_path, book, ("</sheetData>", merged))
    assert (column(sheet, "group"), sheet.unreadable) == ([""], {})


def test_error_cells_are_missing_with_a_warning(tmp_path):
    sheet = read(tmp_path, workbook(S=[["id", "group"], [1, "#REF!"], [2, "#N/A"], [3, "#1"]]))
    assert column(sheet, "group") == ["", "", "#1"]
    assert sheet.warnings == ["t.xlsx, row 2, column 'group': the error #REF! was read as missing."]
    sheet = read(tmp_path, b"id;score\n1;#DIV/0!\n2;#WERT!")
    assert (column(sheet, "score"), len(sheet.warnings)) == (["", ""], 2)


def test_hidden_rows_are_read_with_a_warning(tmp_path):
    book = workbook(S=TABLE)
    book["S"].row_dimensions[3].hidden = True
    book["S"]["Z1048576"].number_format = "0.0"
    sheet = read(tmp_path, book)
    assert column(sheet, "group") == GROUPS
    assert sheet.warnings[0].startswith("t.xlsx, row 3: hidden or filtered out")


def test_a_column_with_no_name_is_named_unless_it_numbers_the_rows(tmp_path):
    sheet = read(tmp_path, b",id,,age,\n0,P01,left,20,\n1,P02,,21,")
    assert sheet.warnings == ["t.csv: column 3 has no name, and was not read. It has: left."]


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (7, "000", "007"),
        (7, '"P"00', "P07"),
        (7, r"\S\-000", "S-007"),
        (7, '0" years"', "7"),
        (7.25, "00", "7.25"),
        (0.85, "0%", "0.85"),
        (1200, "#,##0", "1200"),
        (True, "General", "True"),
        (date(2023, 1, 11), "dd/mm/yy", "2023-01-11"),
        (datetime(2023, 1, 11, 9, 30), "dd/mm/yy hh:mm", "2023-01-11 09:30:00"),
        (time(1, 30), "h:mm", "01:30:00"),
    ],
)
def test_formatted_cells(tmp_path, value, number_format, text):
    book = workbook(S=[["id"], [value]])
    book["S"]["A2"].number_format = number_format
    assert column(read(tmp_path, book), "id") == [text]


def test_a_damaged_workbook_is_refused(tmp_path):
    with pytest.raises(StudyError, match=r"not a readable \.xlsx"):
        read_edited(tmp_path, workbook(S=TABLE), ("</sheetData>", ""))


@pytest.mark.parametrize(
    ("row", "income"),
    [
        ("21,5;1.200", None),
        ("21.5;1,200", None),
        ("21,5;1,200", 1.2),
        ("21.5;1.200", 1.2),
        ("21;1.200", 1.2),
        ("21;１２．５", 12.5),
    ],
)
def test_a_mark_of_thousands_is_not_taken_for_a_decimal_mark(tmp_path, row, income):
    sheet = read(tmp_path, f"id;age;income\n1;{row}".encode())
    if income is None:
        with pytest.raises(StudyError, match="thousands or decimals"):
            sheet.number(2, "income")
    else:
        assert sheet.number(2, "income") == income


FOREIGN = {
    "shift_jis": "男 女 患者 健常 対照群 うつ病 右 左 男性 女性 コントロール ｱﾘ",
    "euc_jp": "男 女性 患者",
    "iso2022_jp": "男 患者",
    "gbk": "男 女性 患者 对照 是 否 抑郁症",
    "big5": "男 女 病人 對照 是 右",
    "euc_kr": "남 여 환자 대조군 정상",
    "cp1251": "м М муж да контроль",
    "koi8_r": "муж да контроль",
    "cp866": "муж контроль",
    "cp1253": "ναι ασθενής",
    "cp1255": "זכר",
    "cp1256": "ذكر",
    "cp1250": "Małgorzata mężczyzna",
    "mac_roman": "Müller männlich José contrôlé Genève Straße Málaga français",
    "cp850": "Müller männlich Köln témoin",
}


@pytest.mark.parametrize("encoding", FOREIGN)
def test_other_encodings_are_refused(tmp_path, encoding):
    misread = []
    for word in FOREIGN[encoding].split():
        try:
            read(tmp_path, f"id,group\n1,{word}\n".encode(encoding))
            misread.append(word)
        except StudyError as error:
            assert "line 2" in str(error)  # noqa: PT017
        assert column(read(tmp_path, f"id,group\n1,{word}\n".encode()), "group") == [word]
    assert misread == []


def test_utf8_mixed_with_windows_1252_is_refused(tmp_path):
    for start in ("id,site\n1,Köln\n", "\ufeffid,site\n"):
        with pytest.raises(StudyError, match="Save it as UTF-8"):
            read(tmp_path, start.encode() + "2,Köln\n".encode("cp1252"))


def test_western_text_is_read(tmp_path):
    texts = (
        "Köln|Größe|Müller-Lüdenscheidt|créée|« été »|«été»|à|çà et là|Œuvre|cœur|l’été|AÇÃO|São João|IRMÃ|¿Qué?|¡Sí!|"
        "Muñoz|1ª|nº 2|2ºB|col·legi|Hämeenlinna|päättää|Jäätmäe|Ø|Å|Ærø|Guðþór|þú|Þórður|Miloš|Šárka|Žižek|KOŠICE|"
        "’s-Hertogenbosch|1990’s|„gut“|“à”|µV²/Hz|µ²|37°C|37 ºc|mean±sd|±½|1½h|5 €|€€€|£5|§3a|m³|2×3|pre–post|——|died†|"
        "Ritalin®|so…|groupeÉtude|5‰|US$|José"
    ).split("|")
    content = "id\tnote\n" + "\n".join(f"{number}\t{text}" for number, text in enumerate(texts))
    assert column(read(tmp_path, content.encode("cp1252")), "note") == texts
    assert column(read(tmp_path, "id,name\n1,José".encode("cp1252")), "name") == ["José"]


UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252"])
@pytest.mark.parametrize("word", ["ö", "José", "µV", "°", "±½", "AÇÃO", "1ª", "Šárka"])
def test_the_shortest_tables_are_read_in_each_encoding(tmp_path, encoding, word):
    for ending in ("", "\n", "\r\n"):
        assert column(read(tmp_path, f"id\n{word}{ending}".encode(encoding)), "id") == [word]


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("shift", range(4))
def test_a_long_file_is_decoded_wherever_its_characters_fall(tmp_path, encoding, shift):
    text = "x" * shift + "1.5,-2.25,µV 閉眼\n" * 5000
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    with open_text(tmp_path / "a.csv") as file:
        assert file.read() == text
