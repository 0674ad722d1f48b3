"""Recordings in a BIDS EEG or iEEG folder. The task is the condition."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

from eegcomplexity.core.errors import StudyError, listing, suggest
from eegcomplexity.core.names import MISSING, as_labels
from eegcomplexity.readers.formats import UNREAD_FORMATS, find_format, is_companion, recording_suffix
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.study.entries import Entry, match_label

Entities = dict[str, str]
# The labels that are wanted of each entity, and of "datatype".
Choice = Mapping[str, str | list[str]]

_DATA_FILES = [f"{folders}/{kind}/sub-*_{kind}.*" for kind in ("eeg", "ieeg") for folders in ("sub-*", "sub-*/ses-*")]
_IDENTITY_OF_ENTITY = {"sub": "subject", "ses": "session", "task": "condition", "run": "run"}


def find_in_bids(root: Path, choice: Choice) -> list[Entry]:
    """Make an entry for each recording that the setting `bids` chooses. A folder that is not BIDS has none."""
    found = [file for pattern in _DATA_FILES for file in root.glob(pattern)]
    files = sorted((file for file in found if file.suffix != ".json"), key=str)
    recordings = _select_recordings(files)
    if all(recording_suffix(file) in UNREAD_FORMATS for file in recordings):
        if recordings or _is_described_as_bids(root):
            raise StudyError(_describe_unreadable(root, files))
        return []
    entities = _choose({file: _describe_file(file) for file in recordings}, choice)
    _refuse_alternatives(entities)
    list_sidecars = cache(_list_sidecars)
    return [_make_entry(root, file, list_sidecars) for file in entities]


def select_one_file(file: Path) -> Selection:
    """Select a recording as a study of its folder would: with its sidecars, if it lies in a BIDS dataset."""
    # Links are not followed, since DataLad's lead out of the dataset's layout.
    file = Path(os.path.abspath(file))
    for pattern in _DATA_FILES:
        if file.match(pattern) and file.parent.is_dir() and _select_recordings([file]):
            root = file.parents[pattern.count("/")]
            return _make_entry(root, file, _list_sidecars).selection
    return Selection((SelectedFile(str(file)),))


def parse_entities(name: str) -> Entities:
    """Read the key-value pairs of a name such as sub-01_task-rest_eeg.edf."""
    pairs = (pair.partition("-") for pair in name.split("_")[:-1])
    return {key: value for key, _, value in pairs}


def _describe_file(file: Path) -> Entities:
    return parse_entities(file.name) | {"datatype": file.parent.name}


def _select_recordings(files: Sequence[Path]) -> list[Path]:
    """Keep the main files. One that is not read is kept to be reported, unless it has a copy that is read."""
    readable = [file for file in files if (row := find_format(file)) and row.has_header and not is_companion(file)]
    read_stems = {os.path.splitext(file)[0] for file in readable}
    unread = [file for file in files if recording_suffix(file) in UNREAD_FORMATS]
    return readable + [file for file in unread if os.path.splitext(file)[0] not in read_stems]


def _is_described_as_bids(root: Path) -> bool:
    """A description that was only copied along with loose recordings does not count."""
    if not os.path.lexists(root / "dataset_description.json"):
        return False
    names = [path.name for path in root.iterdir() if path.is_dir()]
    return any(name.startswith("sub-") or name in ("sourcedata", "derivatives") for name in names)


def _describe_unreadable(root: Path, files: Sequence[Path]) -> str:
    formats = sorted({UNREAD_FORMATS.get(recording_suffix(file), recording_suffix(file)) for file in files})
    if formats:
        return (
            f"{root} is a BIDS dataset whose recordings are in a format that is not read: {listing(formats)}. "
            "Convert them to EDF or BrainVision."
        )
    return (
        f"{root} is a BIDS dataset with no recording in sub-*/[ses-*/]eeg or ieeg. If DataLad installed it, fetch "
        "them with `datalad get`. To read files that lie elsewhere in it, give the setting 'pattern'."
    )


def _choose(entities: dict[Path, Entities], choice: Choice) -> dict[Path, Entities]:
    """Keep the files that have one of the wanted labels for each key. A file without that entity has n/a."""
    known_keys = set().union(*entities.values())
    chosen = entities
    for key, wanted in choice.items():
        if key not in known_keys:
            raise StudyError(f"The setting 'bids' names '{key}', which no recording has. {suggest(key, known_keys)}")
        labels = {of_file.get(key, MISSING) for of_file in entities.values()}
        kept_labels = set()
        for label in as_labels(wanted):
            found = match_label(label.removeprefix(f"{key}-"), labels)
            if found is None:
                raise StudyError(f"No recording has the {key} '{label}' of `bids`. {suggest(label, sorted(labels))}")
            kept_labels.add(found)
        chosen = {file: of_file for file, of_file in chosen.items() if of_file.get(key, MISSING) in kept_labels}
    if not chosen:
        raise StudyError(f"No recording has all that the setting 'bids' asks for at once: {listing(choice)}.")
    return chosen


def _refuse_alternatives(entities: Mapping[Path, Entities]) -> None:
    """Refuse files that differ only in what is no part of a recording's identity, and say how to choose."""
    first_files: dict[tuple[str | None, ...], Path] = {}
    for file, of_file in entities.items():
        first = first_files.setdefault(tuple(map(of_file.get, _IDENTITY_OF_ENTITY)), file)
        for key in sorted(entities[first].keys() | of_file.keys()):
            one, other = entities[first].get(key, MISSING), of_file.get(key, MISSING)
            if one != other:
                raise StudyError(
                    f"Two files are given for one recording: {first} and {file}. Choose with the setting "
                    f"'bids', as in `bids: {{{key}: {one}}}` or `bids: {{{key}: {other}}}`."
                )


def _make_entry(root: Path, file: Path, list_sidecars: Callable[[Path], list[str]]) -> Entry:
    """Make a recording's entry, with the sidecars that it inherits from the root down."""
    entities = _describe_file(file)
    datatype = entities["datatype"]
    kind_of_ending = {"channels.tsv": "channels", "events.tsv": "events", f"{datatype}.json": "description"}
    sidecars: dict[str, tuple[str, ...]] = dict.fromkeys(kind_of_ending.values(), ())
    depth = len(file.parts) - len(root.parts)
    for folder in reversed(file.parents[:depth]):
        for name in list_sidecars(folder):
            kind = kind_of_ending.get(name.rpartition("_")[2])
            if kind and parse_entities(name).items() <= entities.items():
                sidecars[kind] += (str(folder / name),)
    selection = Selection((SelectedFile(str(file)),), sidecars=sidecars, intracranial=datatype == "ieeg")
    return Entry.from_cells(selection, {key: entities.get(entity, "") for entity, key in _IDENTITY_OF_ENTITY.items()})


def _list_sidecars(folder: Path) -> list[str]:
    """List a folder's sidecars. One with fewer entities is more general, and comes first."""
    names = [name for name in os.listdir(folder) if name.endswith((".tsv", ".json")) and not name.startswith(".")]
    return sorted(names, key=lambda name: (name.count("_"), len(name), name))
