"""From the `recordings` setting, whatever its kind, to one entry per recording."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.readers.formats import (
    SUFFIXES,
    UNREAD_FORMATS,
    drop_exported_originals,
    find_format,
    is_companion,
    is_recording_folder,
    recording_stem,
    recording_suffix,
)
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.readers.spreadsheet import TABLE_SUFFIXES
from eegcomplexity.readers.text import tidy
from eegcomplexity.study.atlas import CHANNEL_TABLE, PATIENT_TABLE, find_in_atlas
from eegcomplexity.study.bids import Choice, find_in_bids
from eegcomplexity.study.bids_tables import find_bids_tables
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participant_rows import looks_like_participants
from eegcomplexity.study.paths import describe_missing_path, find_by_pattern, has_wildcards, split_pattern
from eegcomplexity.study.sheet import read_sheet


@dataclass(frozen=True)
class Dataset:
    """Recordings, the folder that they were found from, and the tables that come with them."""

    entries: list[Entry]
    folder: Path
    participants: Path | None = None
    sheet: Path | None = None
    is_bids: bool = False
    bids_tables: list[Path] = field(default_factory=list)


def find_recordings(recordings: str, pattern: str | None, condition_labels: Sequence[str], bids: Choice) -> Dataset:
    """Find what the setting `recordings` names: a folder, a sheet, one file or a pattern."""
    path = Path(recordings).expanduser()
    if path.is_dir() and not is_recording_folder(path):
        if pattern:
            return Dataset(find_by_pattern(path, pattern, condition_labels), path)
        return find_in_folder(path, bids)
    if os.path.lexists(path):
        if path.suffix.lower() in TABLE_SUFFIXES:
            return Dataset(read_sheet(path), path.parent, sheet=path)
        return Dataset([_name_after_file(path)], path.parent)
    if not has_wildcards(str(path)):
        raise StudyError(f"The setting 'recordings' names nothing: {describe_missing_path(path)}")
    folder, pattern = split_pattern(str(path))
    return Dataset(find_by_pattern(folder, pattern, condition_labels), folder)


def find_in_folder(folder: Path, bids: Choice) -> Dataset:
    """Read a folder as the iEEG atlas, or else as BIDS, or else as one file per participant."""
    if (folder / CHANNEL_TABLE).is_file():
        dataset = Dataset(find_in_atlas(folder), folder, participants=folder / PATIENT_TABLE)
    elif entries := find_in_bids(folder, bids):
        table = folder / "participants.tsv"
        participants = table if os.path.lexists(table) else None
        dataset = Dataset(entries, folder, participants, is_bids=True, bids_tables=find_bids_tables(folder, entries))
    else:
        dataset = Dataset([_name_after_file(file) for file in list_recording_files(folder)], folder)
    if not dataset.entries:
        raise StudyError(_describe_empty_folder(folder))
    return dataset


def list_recording_files(folder: Path) -> list[Path]:
    """List the recordings at any depth: files with headers, or else binary matrices, or else text ones."""
    with_headers, binary_matrices, text_matrices = [], [], []
    for file in sorted(_walk_visible_files(folder)):
        file_format = find_format(file)
        if file_format is None:
            continue
        if file_format.has_header:
            with_headers.append(file)
        elif recording_suffix(file).removesuffix(".gz") in TABLE_SUFFIXES:
            text_matrices.append(file)
        else:
            binary_matrices.append(file)
    for files in (with_headers, binary_matrices, text_matrices):
        recordings = [file for file in files if not is_companion(file) and not looks_like_participants(file)]
        if recordings:
            return drop_exported_originals(recordings)
    return []


def _describe_empty_folder(folder: Path) -> str:
    suffixes = {recording_suffix(file) for file in _walk_visible_files(folder)}
    unread = [name for suffix, name in UNREAD_FORMATS.items() if suffix in suffixes]
    exception = f" but {listing(unread)} files, which are not read" if unread else ""
    return f"{folder} holds no recordings{exception}. These are read: {listing(SUFFIXES, len(SUFFIXES))}."


def _walk_visible_files(folder: Path) -> Iterator[Path]:
    """List the files at any depth. A folder that is one recording counts as a file."""
    for parent, subfolders, names in os.walk(folder, followlinks=True):
        recording_folders = [name for name in subfolders if is_recording_folder(Path(parent, name))]
        names += recording_folders
        # The walk enters only the folders that are left in this list.
        subfolders[:] = [
            name for name in subfolders if name not in recording_folders and _may_hold_recordings(Path(parent, name))
        ]
        for name in names:
            if not name.casefold().startswith((".", "~$", "readme")):
                yield Path(parent, name)


def _may_hold_recordings(folder: Path) -> bool:
    """Rule out hidden folders, and a study's results, which may lie among the recordings."""
    return not folder.name.startswith(".") and not (folder / "work" / "filtered").is_dir()


def _name_after_file(file: Path) -> Entry:
    """Make an entry whose subject is the file's name."""
    return Entry(Selection((SelectedFile(str(file)),)), subject=tidy(recording_stem(file)))
