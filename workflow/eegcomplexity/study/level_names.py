"""The names that a BIDS table's JSON dictionary gives to coded levels, such as "Healthy" for C."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import column_key
from eegcomplexity.readers.text import read_json_sidecar
from eegcomplexity.study.levels import level_key

# A longer text is a description, and no legend has room for it.
_LONGEST_NAME = 60


def read_level_names(
    dictionaries: Sequence[Path], columns: Mapping[str, Sequence[object]]
) -> dict[str, dict[str, str]]:
    """Give the name of each level that has one, by column. A later dictionary overrides an earlier."""
    described = {}
    for path in dictionaries:
        try:
            entries = read_json_sidecar(path)
        except StudyError:
            # Reading the ages' units has already warned of this file.
            continue
        for name, entry in entries.items():
            if isinstance(entry, dict) and isinstance(entry.get("Levels"), dict):
                described[column_key(name)] = entry["Levels"]

    names_by_column = {}
    for column, descriptions in described.items():
        levels = sorted({value for value in columns.get(column, []) if isinstance(value, str)})
        names = _name_levels(column, levels, descriptions)
        are_distinct = len({names.get(level, level) for level in levels}) == len(levels)
        if names and are_distinct:
            names_by_column[column] = names
    return names_by_column


def _name_levels(column: str, levels: Sequence[str], descriptions: Mapping[str, object]) -> dict[str, str]:
    name_by_key = {}
    for code, description in descriptions.items():
        # BIDS allows a text, or an object that holds one.
        text = description.get("Description") if isinstance(description, dict) else description
        if isinstance(text, str) and 0 < len(text.strip()) <= _LONGEST_NAME:
            name_by_key[level_key(column, code.strip())] = " ".join(text.split())
    return {level: name_by_key[key] for level in levels if (key := level_key(column, level)) in name_by_key}
