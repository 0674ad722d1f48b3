"""Guessing a pattern from the names of a folder's recordings."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

# The ways in which a name may divide into a person and what follows, likeliest first.
_DIVISIONS = (r"(.+)(_)([^_]+)", r"(.+)(-)([^-]+)", r"(.+)( )([^ ]+)", r"(.*\d)()([A-Za-z]+\d*)")
_MOST_CONDITIONS = 12


def guess_pattern(names: Sequence[str]) -> str | None:
    """For paths relative to the folder. None if no one pattern fits them all."""
    paths = [PurePosixPath(name) for name in names]
    if len({(len(path.parts), path.suffix.lower()) for path in paths}) > 1:
        return None
    stems, suffix = [path.stem for path in paths], paths[0].suffix
    folders = [[path.parts[depth] for path in paths] for depth in range(len(paths[0].parts) - 1)]
    varying = [depth for depth, level in enumerate(folders) if len(set(level)) > 1]
    fields = [level[0] for level in folders]
    if len(set(stems)) < len(stems):
        if len(varying) != 1:
            return None
        # The same file name recurs: of folder and name, the one with more values is the person.
        by_folder = len(set(folders[varying[0]])) >= len(set(stems))
        fields[varying[0]], name = ("{subject}", "{condition}") if by_folder else ("{condition}", "{subject}")
        return "/".join([*fields, name + suffix])
    name, people = _divide(stems)
    for depth in varying:
        pairs, n_folders = set(zip(people, folders[depth], strict=True)), len(set(folders[depth]))
        is_group = len(pairs) == len(set(people)) > n_folders and "{group}" not in fields
        fields[depth] = "{group}" if is_group else "*"
    return "/".join([*fields, name + suffix])


def _divide(stems: list[str]) -> tuple[str, list[str]]:
    """A name's pattern, and each file's person. An ending is a condition if people recur with it."""
    for division in _DIVISIONS:
        matches = [match for stem in stems if (match := re.fullmatch(division, stem))]
        if len(matches) < len(stems):
            continue
        people, marks, endings = map(list, zip(*(match.groups() for match in matches), strict=True))
        # With no separator, a letter that starts every ending serves as one.
        letters = {ending.rstrip("0123456789") for ending in endings}
        mark = marks[0] or (letters.pop() if len(letters) == 1 else "")
        n_people, n_endings = len(set(people)), len(set(endings))
        named_alike = not any(re.search(r"\d", person) for person in people) and all(e.isdigit() for e in endings)
        if mark and 1 < n_endings <= _MOST_CONDITIONS and n_people < len(stems) and not named_alike:
            return f"{{subject}}{mark}{{condition}}", people
    return "{subject}", stems
