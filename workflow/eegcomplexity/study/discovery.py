"""From the `recordings` setting to one entry per recording: a pattern, a sheet, BIDS, the iEEG atlas or a folder."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from eegcomplexity.core.errors import DataError, StudyError, listing
from eegcomplexity.readers import formats
from eegcomplexity.readers.formats import SUFFIXES, UNREAD_FORMATS
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.readers.spreadsheet import TABLE_SUFFIXES, read_spreadsheet
from eegcomplexity.readers.text import tidy
from eegcomplexity.study.bids import Choice, find_in_bids
from eegcomplexity.study.bids_tables import find_bids_tables
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participant_rows import looks_like_participants
from eegcomplexity.study.paths import describe_missing_path, find_by_pattern, has_wildcards, split_pattern
from eegcomplexity.study.sheet import read_sheet

# The MNI Open iEEG Atlas, in which a file holds one region of many patients.
_CHANNEL_TABLE = "Information/ChannelInformation.csv"
_PATIENT_TABLE = "Information/PatientInformation.csv"
_REGION_TABLE = "Information/RegionInformation.csv"
_STAGE_OF_LETTER = {"W": "W", "N": "N2", "D": "N3", "R": "REM"}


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
    if path.is_dir() and not formats.is_recording_folder(path):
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
    if (folder / _CHANNEL_TABLE).is_file():
        dataset = Dataset(_find_in_atlas(folder), folder, participants=folder / _PATIENT_TABLE)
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
    by_rank = defaultdict(list)
    for file in sorted(walk_visible_files(folder)):
        if file_format := formats.find_format(file):
            by_rank[not file_format.has_header, file_format.name == "Text"].append(file)
    for _, found in sorted(by_rank.items()):
        if files := [file for file in found if not formats.is_companion(file) and not looks_like_participants(file)]:
            return _drop_exported_originals(files)
    return []


def _drop_exported_originals(recordings: Sequence[Path]) -> list[Path]:
    """Leave out an amplifier's own file if an export has the same name."""
    originals = {path for path in recordings if (row := formats.find_format(path)) and row.is_native}
    stems = {path: formats.recording_stem(path).casefold() for path in recordings}
    exported = {stems[path] for path in recordings if path not in originals}
    return [path for path in recordings if path not in originals or stems[path] not in exported]


def _describe_empty_folder(folder: Path) -> str:
    suffixes = {formats.recording_suffix(file) for file in walk_visible_files(folder)}
    unread = [name for suffix, name in UNREAD_FORMATS.items() if suffix in suffixes]
    exception = f" but {listing(unread)} files, which are not read" if unread else ""
    return f"{folder} holds no recordings{exception}. These are read: {listing(SUFFIXES, len(SUFFIXES))}."


def walk_visible_files(folder: Path) -> Iterator[Path]:
    """List the files at any depth. A folder that is one recording counts as a file."""
    for parent, subfolders, names in os.walk(folder, followlinks=True):
        recording_folders = [name for name in subfolders if formats.is_recording_folder(Path(parent, name))]
        names += recording_folders
        others = [name for name in subfolders if name not in recording_folders]
        # The walk enters only the folders that are left in this list.
        subfolders[:] = [name for name in others if _may_hold_recordings(Path(parent, name))]
        for name in names:
            if not name.casefold().startswith((".", "~$", "readme")):
                yield Path(parent, name)


def _may_hold_recordings(folder: Path) -> bool:
    """Rule out hidden folders, and a study's results, which may lie among the recordings."""
    return not folder.name.startswith(".") and not (folder / "work" / "filtered").is_dir()


def _name_after_file(file: Path) -> Entry:
    """Make an entry whose subject is the file's name."""
    return Entry(Selection((SelectedFile(str(file)),)), subject=tidy(formats.recording_stem(file)))


def _find_in_atlas(root: Path) -> list[Entry]:
    """Make an entry for each patient and sleep stage, from whichever region files are there.

    Only the files' channel labels tell which patients were recorded in a stage, so their headers are read.
    """
    region_rows = _read_atlas_table(root / _REGION_TABLE, ["region_name", "region_#"])
    region_names = {row["region_#"]: row["region_name"] for row in region_rows}
    contact_rows = _read_atlas_table(root / _CHANNEL_TABLE, ["channel_name", "patient", "hemisphere", "region"])
    contacts = {row["channel_name"]: row for row in contact_rows}

    # By patient and stage: the contact behind each label of each file, and the contacts of each region.
    channels: dict[tuple[str, str], dict[Path, dict[str, str]]] = defaultdict(dict)
    regions: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(dict)
    for file in sorted(root.glob("*/[!.]*.[eE][dD][fF]")):
        # A label that a file repeats counts once.
        for label in dict.fromkeys(_read_labels(file)):
            name, stage_letter = label[:-1], label[-1:]
            if name not in contacts or stage_letter not in _STAGE_OF_LETTER:
                raise StudyError(f"{file} has a channel '{label}' that {root / _CHANNEL_TABLE} does not list.")
            contact = contacts[name]
            recording = contact["patient"], _STAGE_OF_LETTER[stage_letter]
            region = region_names.get(contact["region"], contact["region"])
            channels[recording].setdefault(file, {})[label] = name
            regions[recording].setdefault(f"{region} {contact['hemisphere']}", []).append(name)

    entries = []
    for (patient, stage), by_file in channels.items():
        selection = Selection(tuple(SelectedFile(str(file), by_file[file]) for file in by_file), intracranial=True)
        entries.append(Entry(selection, patient, condition=stage, regions=regions[patient, stage]))
    return entries


def _read_labels(file: Path) -> list[str]:
    # This import loads NumPy, which planning any other study must not wait for.
    from eegcomplexity.readers.edf import read_header

    try:
        return [signal.label for signal in read_header(file).signals]
    except DataError as error:
        raise StudyError(f"{file}: {error}. Download it again, or remove it.") from error


def _read_atlas_table(path: Path, required_columns: list[str]) -> list[dict[str, str]]:
    """Read one of the atlas's tables, without the single quotes around its text."""
    sheet = read_spreadsheet(path, required_columns)
    for column in required_columns:
        if column not in sheet.columns:
            raise StudyError(f"{path} needs a column named '{column}'.")
    return [{column: cell.strip("'") for column, cell in row.items()} for row in sheet.rows.values()]
