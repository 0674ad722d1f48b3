"""Numbers that a table gives only as a range, such as an age of 20-25."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import column_key, loose_key
from eegcomplexity.readers.formats import describe_placeholder
from eegcomplexity.readers.text import read_json_sidecar, to_number
from eegcomplexity.study.labels import strip_accents

_RANGE = re.compile(r"\s*(\d[\d.,]*)\s*(?:[-‐‑–—−]|to)\s*(\d[\d.,]*)\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Range:
    low: float
    high: float

    @property
    def midpoint(self) -> float:
        return (self.low + self.high) / 2

    def straddles(self, edges: Sequence[float]) -> bool:
        """Tell whether an edge lies inside. Tables have 20-25 beside 25-30, so a range may end at an edge."""
        return any(self.low < edge < self.high for edge in edges)


def to_range(cell: str) -> Range | None:
    """Read a cell such as `20-25` or `20 to 25`, or give None if it holds anything else."""
    match = _RANGE.fullmatch(cell)
    if not match:
        return None
    low, high = map(to_number, match.groups())
    if low is None or high is None or low > high:
        return None
    return Range(low, high)


def find_ranges(cells: Sequence[str]) -> Mapping[int, Range]:
    """Give the ranges among a column's cells, by their position."""
    ranges = {}
    for position, cell in enumerate(cells):
        if found := to_range(cell):
            ranges[position] = found
    return ranges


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
_AT_OTHER_EVENT = re.compile(r"at_.*(onset|diagnos|dx|seizure|episode|injury|stroke|death)")
_AT_RECORDING = re.compile(r"at_.*(eeg|record|scan|mri|visit|session|test|assess|exam|baseline|enrol|consent|study)")


def is_age(column: str) -> bool:
    return bool(re.fullmatch(r"age([\W_]+(\(?(in_)?(years?|yrs?|y)\)?|at_.*))?", column))


def is_current_age(column: str) -> bool:
    """Tell an age that may be the one at the recording from one such as `age_at_onset`."""
    return is_age(column) and not _AT_OTHER_EVENT.search(column)


def find_age(columns: Iterable[str]) -> str | None:
    """Find the participants' age. An age at an unknown event serves only if there is no other."""
    ages = list(filter(is_current_age, columns))
    for column in ages:
        if "at_" not in column or _AT_RECORDING.search(column):
            return column
    return ages[0] if ages else None


def read_age_units(dictionaries: Sequence[Path]) -> tuple[dict[str, float], list[str]]:
    """Give how many of each age column's units make a year, and warnings. A later dictionary overrides an earlier."""
    columns: dict[str, Any] = {}
    warnings = []
    for path in dictionaries:
        if placeholder := describe_placeholder(path):
            warnings.append(f"{path.name} is {placeholder}. Ages were taken as years.")
            continue
        try:
            columns |= {column_key(name): entry for name, entry in read_json_sidecar(path).items()}
        except StudyError as error:
            warnings.append(f"{error}. Ages were taken as years.")

    units_per_year = {}
    for column, entry in columns.items():
        if not is_age(column) or not isinstance(entry, dict):
            continue
        unit = entry.get("Units") or entry.get("units") or ""
        counts = [count for names, count in _UNITS_PER_YEAR.items() if re.fullmatch(names, loose_key(unit))]
        if not counts:
            warnings.append(f"The unit '{unit}' of the column '{column}' is not understood, and was taken as years.")
        elif counts[0] != 1:
            units_per_year[column] = counts[0]
    return units_per_year, warnings


def convert_to_years(cells: Mapping[str, str], units_per_year: Mapping[str, float]) -> dict[str, str]:
    converted = dict(cells)
    for column, count in units_per_year.items():
        age = to_number(cells.get(column, ""))
        if age is not None:
            converted[column] = repr(age / count)
        elif ages := to_range(cells.get(column, "")):
            converted[column] = f"{ages.low / count:.6f}-{ages.high / count:.6f}"
    return converted


_WHOSE = "(patient|participant|subject|child|parent|mother|father|guardian|contact|home|pt)?s?"
_NAMES = (
    "(first|last|middle|full|given|family|maiden|sur|fore|nick|vor|nach|familien|f|l)?names?|name(first|last)|initials"
    "|nom|prenom|nomdefamille|nombres?(completo)?|apellidos?|nome(completo)?|cognome|sobrenome|(voor|achter)?naam"
    "|姓名|氏名|фио|имя|фамилия"
)
_BIRTH_DATES = (
    "dob|born|birth(date|day)|dateofbirth|geburts(datum|tag)|gebdatum|geboortedatum|date(de)?naissance"
    "|fecha(de)?nacimiento|data(de)?nascimento|data(di)?nascita|出生日期|生年月日|датарождения"
)
_CONTACTS = (
    "e?mail(address)?|(tele|cell|mobile)?phone(number|no)?|tel|telefono?|mobile(number|no)|(street|postal)?address"
    "|street|adresse|anschrift|direccion|post(al)?code|zip(code)?|plz"
)
_NUMBERS = (
    "mrn|ssn|cpf|dni|bsn|nationalid"
    "|(medicalrecord|hospital|nhs|socialsecurity|insurance|passport)(number|num|no|nr)|medicalrecord"
)
_IDENTIFIER = re.compile(f"{_WHOSE}({_NAMES}|{_BIRTH_DATES}|{_CONTACTS}|{_NUMBERS})(of{_WHOSE})?")
_DATE_FORMAT = re.compile(r"(dd|mm|yyyy){3}$")
_EMAIL = re.compile(r"[\w.+-]+@[\w-]+\.[A-Za-z]{2,}")


def is_identifier(column: str, cells: Sequence[str]) -> bool:
    """Tell by a column's name, without any remark in brackets, or by an e-mail address among its cells."""
    name = loose_key(strip_accents(re.sub(r"[(\[].*", "", column)))
    if _IDENTIFIER.fullmatch(_DATE_FORMAT.sub("", name)):
        return True
    return any("@" in cell and _EMAIL.search(cell) for cell in cells)
