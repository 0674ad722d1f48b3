"""Finding the columns, levels and conditions that a claim names, however the study spells them."""

from collections.abc import Iterable

import pandas as pd

from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import as_labels, loose_key
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.inference import Unsupported

# One name, or several of which any may match.
Spellings = str | list[str]


def match_names(spellings: Spellings, names: Iterable[str]) -> list[str]:
    """Find the names that the spellings stand for, in the spellings' order.

    Case and punctuation are ignored, except where they alone tell two names apart, as in APOE4+ and APOE4-.
    """
    names = list(names)
    matches = []
    for spelling in as_labels(spellings):
        alike = [name for name in names if loose_key(name) == loose_key(spelling)]
        if len(alike) > 1:
            alike = [name for name in alike if name.casefold() == spelling.casefold()]
        if alike and alike[0] not in matches:
            matches.append(alike[0])
    return matches


def require_names(spellings: Spellings, names: Iterable[str], kind: str) -> list[str]:
    """Match names as `match_names` does, or raise `Unsupported` if none matches. `kind` says what they name."""
    matches = match_names(spellings, names)
    if not matches:
        raise Unsupported(f"the study has no {kind} named {' or '.join(as_labels(spellings)[:3])}")
    return matches


def find_numeric_column(cohort: Cohort, spellings: Spellings) -> str:
    """Find a numeric participant column. `age` stands for the study's age column, whatever its name."""
    age_column = cohort.design.age or "age"
    wanted = [age_column if loose_key(name) == "age" else name for name in as_labels(spellings)]
    return require_names(wanted, cohort.design.numbers, "measure or numeric participant column")[0]


def find_grouping(cohort: Cohort, group: Spellings, in_level: Spellings) -> str:
    """Find the first of the named participant columns that has the level, or else the first."""
    columns = require_names(group, cohort.participants.columns, "participant column")
    return next((column for column in columns if _match_levels(cohort, column, in_level)), columns[0])


def require_levels(cohort: Cohort, column: str, spellings: Spellings) -> list[str]:
    """Find a column's levels by their codes or their names, or raise `Unsupported` with the levels that it has."""
    matches = _match_levels(cohort, column, spellings)
    if not matches:
        wanted = " or ".join(as_labels(spellings)[:3])
        present = listing(cohort.design.name_level(column, level) for level in list_levels(cohort, column))
        raise Unsupported(f"the study has no level of {column} named {wanted}: it has {present or 'none'}")
    return matches


def list_levels(cohort: Cohort, column: str) -> list[str]:
    return sorted(str(level) for level in cohort.participants[column].unique() if pd.notna(level))


def _match_levels(cohort: Cohort, column: str, spellings: Spellings) -> list[str]:
    """A level's name may end in the word "group", as in "Healthy Group"."""
    levels = list_levels(cohort, column)
    matches = match_names(spellings, levels)
    level_of_name = {cohort.design.name_level(column, level): level for level in levels}
    with_suffix = [f"{spelling} group" for spelling in as_labels(spellings)]
    for name in match_names([*as_labels(spellings), *with_suffix], level_of_name):
        if level_of_name[name] not in matches:
            matches.append(level_of_name[name])
    return matches
