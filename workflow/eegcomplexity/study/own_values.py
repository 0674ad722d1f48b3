"""The values of an own measure that a table gives, by subject and perhaps session, condition, run and channel."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from eegcomplexity.core.errors import StudyError, listing, suggest
from eegcomplexity.core.names import ALL, IDENTITY, MISSING, column_key, describe_recording
from eegcomplexity.readers.spreadsheet import Spreadsheet
from eegcomplexity.study.columns import choose_one, find_spellings
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.labels import match_label
from eegcomplexity.study.participant_rows import match_subjects, read_subject_table
from eegcomplexity.study.participant_values import find_likely_missing_codes
from eegcomplexity.study.settings import OwnMeasure

_log = logging.getLogger(__name__)


def read_own_values(path: Path, own: OwnMeasure, entries: Sequence[Entry]) -> list[dict[str, Any]]:
    """List the numbers in the measure's column, each with a recording's identity, a `channel`, and any `reason`."""
    # This import loads NumPy, which planning any other study must not wait for.
    from eegcomplexity.core.channel_names import clean_name

    sheet = read_subject_table(path, {entry.subject for entry in entries})
    name = own.column or own.name
    column = column_key(name) if column_key(name) in sheet.columns else sheet.find([name])
    if not column:
        raise StudyError(f"{path} has no column '{name}', which own_measures needs. {suggest(name, sheet.columns)}")
    channel_column = choose_one(sheet, "channel", find_spellings(sheet, "channel")) or ""
    codes = find_likely_missing_codes([row[column] for row in sheet.rows.values()])

    values: dict[tuple[str, str], dict[str, Any]] = {}
    for row_number, named in _match_recordings(sheet, entries).items():
        value, label = sheet.number(row_number, column), sheet.rows[row_number].get(channel_column, "")
        channel = ALL if label.casefold() in ("", ALL) else label
        reason = f"the table's {value:g} was used, but may mean missing" if value in codes else ""
        for entry in named if value is not None else ():
            row = entry.identity | {"channel": channel, "value": value, "reason": reason}
            if values.setdefault((entry.name, clean_name(channel).casefold()), row)["value"] != value:
                raise StudyError(
                    f"{path}, row {row_number} gives a second '{column}' for {describe_recording(entry.identity)}. "
                    "Keep one row, or tell them apart by the study's sessions, conditions or runs, or by channel."
                )
    if not values:
        raise StudyError(f"{path}: no number in the column '{column}' is of a recording of this study.")
    return list(values.values())


def _match_recordings(sheet: Spreadsheet, entries: Sequence[Entry]) -> dict[int, list[Entry]]:
    """Find the recordings of each row, by its number. A blank label, or one of a kind that none has, fits any."""
    by_subject = defaultdict(list)
    for entry in entries:
        by_subject[entry.subject].append(entry)
    labels = {key: {entry.identity[key] for entry in entries} - {MISSING} for key in IDENTITY[1:]}
    columns = {key: choose_one(sheet, key, find_spellings(sheet, key)) or "" for key in labels if labels[key]}
    match = cache(lambda key, cell: match_label(cell, labels[key]))

    matched = {}
    for row_number, subject in sorted(match_subjects(sheet, sheet.key_column, by_subject).items()):
        cells = sheet.rows[row_number]
        wanted = {key: match(key, cells[column]) for key, column in columns.items() if cells.get(column)}
        if named := [entry for entry in by_subject[subject] if wanted.items() <= entry.identity.items()]:
            matched[row_number] = named
    for warning in sheet.warnings:
        _log.warning("Warning: %s", warning)
    if unmatched := sorted(sheet.rows.keys() - matched.keys()):
        _log.warning("Warning: These rows of %s fit no recording: %s.", sheet.path.name, listing(unmatched))
    return matched
