"""Recordings in the MNI Open iEEG Atlas, where a file holds one region of many patients."""

from collections import defaultdict
from pathlib import Path

from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.study.entries import Entry

CHANNEL_TABLE = "Information/ChannelInformation.csv"
PATIENT_TABLE = "Information/PatientInformation.csv"
_REGION_TABLE = "Information/RegionInformation.csv"
_STAGE_OF_LETTER = {"W": "W", "N": "N2", "D": "N3", "R": "REM"}


def find_in_atlas(root: Path) -> list[Entry]:
    """Make an entry for each patient and sleep stage, from whichever region files are there.

    Only the files' channel labels tell which patients were recorded in a stage, so their headers are read.
    """
    region_rows = _read_rows(root / _REGION_TABLE, ["region_name", "region_#"])
    region_names = {row["region_#"]: row["region_name"] for row in region_rows}
    contact_rows = _read_rows(root / CHANNEL_TABLE, ["channel_name", "patient", "hemisphere", "region"])
    contacts = {row["channel_name"]: row for row in contact_rows}

    # By patient and stage: the contact behind each label of each file, and the contacts of each region.
    channels: dict[tuple[str, str], dict[Path, dict[str, str]]] = defaultdict(dict)
    regions: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(dict)
    for file in sorted(root.glob("*/[!.]*.[eE][dD][fF]")):
        # A label that a file repeats counts once.
        for label in dict.fromkeys(_read_labels(file)):
            name, stage_letter = label[:-1], label[-1:]
            if name not in contacts or stage_letter not in _STAGE_OF_LETTER:
                raise StudyError(f"{file} has a channel '{label}' that {root / CHANNEL_TABLE} does not list.")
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
        header = read_header(file)
    except DataError as error:
        raise StudyError(f"{file}: {error}. Download it again, or remove it.") from error
    return [signal.label for signal in header.signals if not signal.is_annotation]


def _read_rows(path: Path, required_columns: list[str]) -> list[dict[str, str]]:
    """Read one of the atlas's tables, without the single quotes around its text."""
    sheet = read_spreadsheet(path, required_columns)
    for column in required_columns:
        if column not in sheet.columns:
            raise StudyError(f"{path} needs a column named '{column}'.")
    return [{column: cell.strip("'") for column, cell in row.items()} for row in sheet.rows.values()]
