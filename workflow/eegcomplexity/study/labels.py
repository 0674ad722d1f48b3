"""Telling when two spellings mean the same: `sub-01` in a table and `1` in a file name, or `F` and `female`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from eegcomplexity.core.names import pair_labels
from eegcomplexity.readers.text import to_number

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


def match_labels(labels: Iterable[str], candidates: Iterable[str]) -> dict[str, str]:
    """Pair labels with candidates: exactly, then without case, then as `sub-01`, `01` and `1` agree."""
    return pair_labels(labels, candidates, (str, str.casefold, _strip_identifier))


def match_label(label: str, candidates: Iterable[str]) -> str | None:
    """Find the one candidate that a label can mean."""
    return match_labels([label], candidates).get(label)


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


def _strip_identifier(label: str) -> str:
    """Remove a prefix such as `sub-`, the `.0` that a spreadsheet adds, and leading zeros."""
    without_prefix = re.sub(r"^(subject|subj|sub|session|ses|visit|run)[-_ ]?|^s(?=\d)", "", label.casefold())
    without_decimal = re.sub(r"(?<=\d)\.0$", "", without_prefix)
    return re.sub(r"(?<!\d)0+(?=\d)", "", without_decimal)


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
