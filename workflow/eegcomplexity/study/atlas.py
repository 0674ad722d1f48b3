"""Recordings in the MNI Open iEEG Atlas, where a file holds one region of many patients."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.study.entries import Entry

CHANNEL_TABLE = "Information/ChannelInformation.csv"
PATIENT_TABLE = "Information/PatientInformation.csv"
_REGION_TABLE = "Information/RegionInformation.csv"
_STAGE_OF_LETTER = {"W": "W", "N": "N2", "D": "N3", "R": "REM"}


@dataclass(frozen=True)
class _Contact:
    """A row of the atlas's channel table. `region` includes the hemisphere."""

    name: str
    patient: str
    region: str


@dataclass(frozen=True)
class _RecordedContact:
    """Where a contact's signal in one sleep stage is stored."""

    contact: _Contact
    file: Path
    label: str


def find_in_atlas(root: Path) -> list[Entry]:
    """Make an entry for each patient and sleep stage, from whichever region files are there.

    Only the files' channel labels tell which patients were recorded in a stage, so their headers are read.
    """
    contacts = _read_contacts(root)
    by_recording: dict[tuple[str, str], list[_RecordedContact]] = defaultdict(list)
    for file in sorted(root.glob("*/[!.]*.[eE][dD][fF]")):
        for label in _read_labels(file):
            name, stage_letter = label[:-1], label[-1:]
            if name not in contacts or stage_letter not in _STAGE_OF_LETTER:
                raise StudyError(f"{file} has a channel '{label}' that {root / CHANNEL_TABLE} does not list.")
            contact, stage = contacts[name], _STAGE_OF_LETTER[stage_letter]
            by_recording[contact.patient, stage].append(_RecordedContact(contact, file, label))
    return [_make_entry(patient, stage, recorded) for (patient, stage), recorded in by_recording.items()]


def _make_entry(patient: str, stage: str, recorded: list[_RecordedContact]) -> Entry:
    channels_by_file: dict[Path, dict[str, str]] = defaultdict(dict)
    regions: dict[str, list[str]] = defaultdict(list)
    # A label that a file repeats counts once.
    for signal in dict.fromkeys(recorded):
        channels_by_file[signal.file][signal.label] = signal.contact.name
        regions[signal.contact.region].append(signal.contact.name)
    files = tuple(SelectedFile(str(file), channels) for file, channels in channels_by_file.items())
    return Entry(Selection(files, intracranial=True), patient, condition=stage, regions=dict(regions))


def _read_contacts(root: Path) -> dict[str, _Contact]:
    region_rows = _read_rows(root / _REGION_TABLE, ["region_name", "region_#"])
    region_names = {row["region_#"]: row["region_name"] for row in region_rows}
    contacts = {}
    for row in _read_rows(root / CHANNEL_TABLE, ["channel_name", "patient", "hemisphere", "region"]):
        name = row["channel_name"]
        region = region_names.get(row["region"], row["region"])
        contacts[name] = _Contact(name, row["patient"], f"{region} {row['hemisphere']}")
    return contacts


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
    rows = []
    for row in sheet.rows.values():
        rows.append({column: cell.strip("'") for column, cell in row.items()})
    return rows
