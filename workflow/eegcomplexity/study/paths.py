"""The paths that a user gives: patterns such as data/{subject}_{condition}.edf, and paths that lead nowhere."""

import glob
import os
import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path

from eegcomplexity.core.errors import StudyError, listing, suggest
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.readers.formats import is_companion, is_recording_folder
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.readers.text import tidy
from eegcomplexity.study.entries import Entry

# A wildcard is a {field} or a *.
_WILDCARD = re.compile(r"\{(\w+)\}|\*")
_SHORTEST_TEXT = "[^/]+?"
_LONGEST_TEXT = "[^/]+"
_DAY = r"(?:19|20)\d\d(?:[-_.]\d\d[-_.]\d\d|(?:0[1-9]|1[0-2])[0-3]\d)|[0-3]\d[-_.][0-3]\d[-_.](?:19|20)\d\d"
# A date, and perhaps a time of day.
DATE = rf"(?:{_DAY})(?:[-T_ ][0-2]\d[-_.:h]?[0-5]\d(?:[-_.:]?[0-5]\d)?)?"


def has_wildcards(text: str) -> bool:
    return bool(_WILDCARD.search(text))


def split_pattern(pattern: str) -> tuple[Path, str]:
    """Split a pattern into the folder that it starts in, and the rest. A real folder's name may have braces."""
    folder, names = Path(), list(Path(pattern).parts)
    while len(names) > 1 and (not has_wildcards(names[0]) or (folder / names[0]).is_dir()):
        folder /= names.pop(0)
    return folder, "/".join(names)


def find_by_pattern(folder: Path, pattern: str, condition_labels: Sequence[str] = ()) -> list[Entry]:
    """Make an entry for each file under `folder` that fits the pattern."""
    candidates = glob.glob(_translate_to_glob(pattern), root_dir=folder)
    names = sorted(name for name in candidates if not (folder / name).is_dir() or is_recording_folder(folder / name))
    entries = match_pattern(folder, pattern, names, condition_labels)
    if not entries:
        raise StudyError(f"No file matches {folder / pattern}. {_describe_folder(folder)}")
    return entries


def match_pattern(
    folder: Path, pattern: str, names: Iterable[str], condition_labels: Sequence[str] = ()
) -> list[Entry]:
    """Make an entry for each of the `names`, relative to `folder`, that fits the pattern.

    Where a name can be divided in two ways, the `condition_labels` that the study expects settle it. Failing that,
    the subject takes what the other fields leave.
    """
    _check_fields(pattern)
    expressions = []
    longest_first = sorted(condition_labels, key=len, reverse=True)
    if expected_label := "|".join(map(re.escape, longest_first)):
        expressions.append(_translate_to_regex(pattern, condition=expected_label))
    if "{session}" in pattern:
        # The subject must not take the first part of a date.
        expressions.append(_translate_to_regex(pattern, subject=_LONGEST_TEXT, session=DATE))
    expressions.append(_translate_to_regex(pattern, subject=_LONGEST_TEXT))

    entries = []
    for name in names:
        file = folder / name
        matches = [match for expression in expressions if (match := expression.fullmatch(name))]
        is_office_lock = file.name.startswith("~$")
        if matches and not is_office_lock and not is_companion(file):
            cells = {field: tidy(value) for field, value in matches[0].groupdict().items()}
            entries.append(Entry.from_cells(Selection((SelectedFile(str(file)),)), cells))
    return entries


def find_own_file(pattern: str, entry: Entry, folder: Path) -> str:
    """Find the file that a pattern names for one recording, from the working directory or else from `folder`.

    {subject:.7} is a label's first 7 characters, and * and ? are wildcards. If there is none, return what was sought.
    """
    labels = {**entry.fields, **entry.identity}

    def fill(field: re.Match[str]) -> str:
        if field[1] not in labels:
            raise StudyError(f"The pattern {pattern} has an unknown field '{field[1]}'. {suggest(field[1], labels)}")
        return format(labels[field[1]], field[2] or "")

    sought = os.path.expanduser(re.sub(r"\{(\w+)(?::(\.\d+))?\}", fill, pattern))
    for candidate in (sought, str(folder / sought)):
        found = sorted(glob.glob(candidate.replace("[", "[[]")))
        if len(found) > 1:
            raise StudyError(f"The pattern {pattern} fits several files for {entry.path.name}: {listing(found, 3)}.")
        if found:
            return found[0]
    return sought


def describe_missing_path(path: Path) -> str:
    """Name the first step of a path that does not exist, and suggest the nearest name that does."""
    path = path.absolute()
    existing_folder = next(folder for folder in path.parents if folder.is_dir())
    missing_name = path.relative_to(existing_folder).parts[0]
    close_names = get_close_matches(missing_name, os.listdir(existing_folder), n=1)
    guess = f" Did you mean '{close_names[0]}'?" if close_names else ""
    return f"{existing_folder / missing_name} does not exist.{guess}"


def _describe_folder(folder: Path) -> str:
    if not folder.is_dir():
        return describe_missing_path(folder)
    names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
    return f"{folder.resolve()} holds: {listing(names, most=5) or 'nothing'}."


def _check_fields(pattern: str) -> None:
    """Refuse a pattern without a subject, or with a field that looks like a misspelt part of the identity."""
    fields = [field.casefold() for field in _WILDCARD.findall(pattern) if field]
    for field in fields:
        if field not in IDENTITY and get_close_matches(field, IDENTITY, cutoff=0.8):
            raise StudyError(f"The pattern {pattern} has an unknown field '{field}'. {suggest(field, IDENTITY)}")
    if "subject" not in fields:
        raise StudyError(f"The pattern {pattern} needs a {{subject}} field.")


def _split_suffix(pattern: str) -> tuple[str, str]:
    stem, suffix = os.path.splitext(pattern)
    inner_stem, inner_suffix = os.path.splitext(stem)
    if suffix.lower() == ".gz" and not has_wildcards(inner_suffix):
        return inner_stem, inner_suffix + suffix
    return stem, suffix


def _translate_to_glob(pattern: str) -> str:
    """Write a glob that finds every file that may fit. It allows any suffix, as a suffix's case is ignored."""
    stem, _ = _split_suffix(pattern)
    # Splitting gives literal text and wildcards in turn.
    literals = _WILDCARD.split(stem)[::2]
    with_stars = "*".join(map(glob.escape, literals)) + "*"
    return re.sub(r"\*+", "*", with_stars)


def _translate_to_regex(pattern: str, **field_expressions: str) -> re.Pattern[str]:
    """Write a regular expression with a group for each field. A field that is not given takes the shortest text."""
    stem, suffix = _split_suffix(pattern)
    if has_wildcards(suffix):
        stem, suffix = pattern, ""
    parts = _WILDCARD.split(stem)
    expression = re.escape(parts[0])
    seen_fields = set()
    for name, literal in zip(parts[1::2], parts[2::2], strict=True):
        if name is None:
            expression += "[^/]*"
        elif not name.isidentifier():
            raise StudyError(f"The pattern's field {{{name}}} must start with a letter.")
        elif (field := name.casefold()) in seen_fields:
            expression += f"(?P={field})"
        else:
            expression += f"(?P<{field}>{field_expressions.get(field, _SHORTEST_TEXT)})"
            seen_fields.add(field)
        expression += re.escape(literal)
    return re.compile(f"{expression}(?i:{re.escape(suffix)})")
