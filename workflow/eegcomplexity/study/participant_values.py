"""Recognising what a participant column holds: a level, an age, a range, a missing value's code or a private detail."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from eegcomplexity.core.names import loose_key
from eegcomplexity.readers.text import to_number

_AT_OTHER_EVENT = re.compile(r"at_.*(onset|diagnos|dx|seizure|episode|injury|stroke|death)")
_AT_RECORDING = re.compile(r"at_.*(eeg|record|scan|mri|visit|session|test|assess|exam|baseline|enrol|consent|study)")
_RANGE = re.compile(r"\s*(\d[\d.,]*)\s*(?:[-‐‑–—−]|to)\s*(\d[\d.,]*)\s*", re.IGNORECASE)

_USUAL_CODES = {-9999, -999, -99, -88, -77, -9, -1, 99, 777, 888, 999, 9999, 99999}
# -1 beside 1 is a way to code two levels.
_LEAST_GAP = 2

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
# Any name with one of these holds birth dates if its cells are dates, unlike `birth_weight`.
_OF_BIRTH = re.compile("dob|bi?rth|born|bda(y|te)|^geb|naiss|nacim|nasc")
_DATE = re.compile(r"\d[-/.]\d\d?[-/.]\d|^\d{8}$|(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\D*\d\d")
_BIRTH_DATE_WORD = re.compile(r"(?<![a-z])dob(?![a-z])|bi?rth[\W_]*(dat|dt)")
_EMAIL = re.compile(r"[\w.+-]+@[\w-]+\.[A-Za-z]{2,}")

_SEX_COLUMNS = ("sex", "gender")
_SEXES = {"f": "F", "female": "F", "woman": "F", "girl": "F", "m": "M", "male": "M", "man": "M", "boy": "M"}
_WORDS_FOR_SEX = set(
    "sex gender geschlecht sexe genre sexo genero sesso genere geslacht kon plec cinsiyet пол 性别 性別".split()
)
_FEMALE = (
    "f female woman girl fem w weiblich frau femme feminin fille mujer femenino mulher feminino femmina femminile donna"
    " v vrouw k kvinna kobieta kadin kadın ж жен женскии 女 女性"
).split()
_MALE = (
    "m male man boy masc mannlich maennlich mann h homme masculin garcon hombre varon masculino homem maschio maschile"
    " uomo mezczyzna e erkek м муж мужскои 男 男性"
).split()
_IBERIAN = {"mujer", "mulher", "hombre", "homem", "varon"}


def is_age(column: str) -> bool:
    return bool(re.fullmatch(r"age([\W_]+(\(?(in_)?(years?|yrs?|y)\)?|at_.*))?", column))


def is_current_age(column: str) -> bool:
    """Tell an age that may be the one at the recording from one such as `age_at_onset`."""
    return is_age(column) and not _AT_OTHER_EVENT.search(column)


def find_age(columns: Iterable[str]) -> str | None:
    """Find the participants' age. An age at an unknown event serves only if there is no other."""
    ages = list(filter(is_current_age, columns))
    at_recording = [column for column in ages if "at_" not in column or _AT_RECORDING.search(column)]
    return next(iter(at_recording or ages), None)


def to_range(cell: str) -> tuple[float, float] | None:
    """Read the ends of a range such as `20-25` or `20 to 25`, or return None if the cell holds anything else."""
    match = _RANGE.fullmatch(cell)
    low, high = map(to_number, match.groups()) if match else (None, None)
    return None if low is None or high is None or low > high else (low, high)


def find_likely_missing_codes(cells: Sequence[str]) -> list[float]:
    """List the values such as -99 that are far from a column's others, or are numbers among its levels."""
    parsed = set(map(to_number, set(cells) - {""}))
    numbers = {number for number in parsed if number is not None}
    codes, others = sorted(numbers & _USUAL_CODES), numbers - _USUAL_CODES
    if not others:
        return codes if None in parsed else []
    lowest, highest = min(others), max(others)
    gap = max(highest - lowest, _LEAST_GAP)
    return [code for code in codes if code > highest + gap or code < lowest - gap or code < -1 < 0 <= lowest]


def is_identifier(column: str, cells: Sequence[str]) -> bool:
    """Tell by a column's name, without any remark in brackets, or by birth dates or e-mail addresses in it."""
    name = loose_key(strip_accents(re.sub(r"[(\[].*", "", column)))
    if _IDENTIFIER.fullmatch(_DATE_FORMAT.sub("", name)) or _BIRTH_DATE_WORD.search(column):
        return True
    if _OF_BIRTH.search(loose_key(column)) and any(map(_DATE.search, cells)):
        return True
    return any("@" in cell and _EMAIL.search(cell) for cell in cells)


def level_key(column: str, cell: str) -> str:
    """Reduce a cell to the form that every spelling of a level shares."""
    number = to_number(cell)
    if number is not None:
        return repr(number)
    if cell.casefold() in _SEXES and _is_sex(column):
        cell = _SEXES[cell.casefold()]
    return cell.casefold()


def unify_spelling(column: str, cells: list[str]) -> list[str | None]:
    """Spell each level in one way: the commonest, or F and M for the sexes. A blank cell becomes None."""
    spellings = {"f": "F", "m": "M"} if column in _SEX_COLUMNS else {}
    if _is_sex(column):
        cells = _merge_sexes(column, cells)
    counts = Counter(cells)
    for cell in sorted(counts, key=lambda cell: (-counts[cell], cell)):
        spellings.setdefault(level_key(column, cell), cell)
    return [spellings[level_key(column, cell)] if cell else None for cell in cells]


def strip_accents(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))


def _is_sex(column: str) -> bool:
    return not _WORDS_FOR_SEX.isdisjoint(re.split(r"[\W_]+", strip_accents(column)))


def _merge_sexes(column: str, cells: list[str]) -> list[str]:
    """Write F and M where a sex is spelt in several ways. A column with one spelling for each keeps its own."""
    words = {cell: strip_accents(cell.casefold()).rstrip(".") for cell in set(cells)}
    present = set(words.values())
    sexes = dict.fromkeys(_FEMALE, "F") | dict.fromkeys(_MALE, "M")
    if present & _IBERIAN or (column.startswith(("sexo", "genero", "género")) and present & {"h", "v"}):
        # M is for mujer beside H or V, and for masculino beside F. With signs of both it could be either.
        sexes["v"] = "M"
        if "f" not in present and not present & {"masculino", "femenino", "feminino", "male", "female"}:
            sexes["m"] = "F"
        elif "m" in present and ("f" not in present or present & {"h", "v"}):
            return cells
    spellings = {cell.casefold(): sexes[word] for cell, word in words.items() if word in sexes}
    if len(spellings) == len(set(spellings.values())):
        return cells
    return [spellings.get(cell.casefold(), cell) for cell in cells]
