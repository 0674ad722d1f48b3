"""Which files a download fetches, and which of them make up each recording."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath

from eegcomplexity.core.errors import StudyError
from eegcomplexity.readers.formats import FORMATS, recording_suffix
from eegcomplexity.study.settings import DownloadSettings

# Names by the start that a recording's files share, so that each recording is not compared with every name.
NameIndex = dict[str, list[str]]

_FOLDER_SUFFIXES = {suffix for row in FORMATS if row.is_folder for suffix in row.suffixes}
_SUFFIXES_OF_SEVERAL_FILES = {".fif", *_FOLDER_SUFFIXES}.union(
    *(row.suffixes for row in FORMATS if row.companion_suffixes)
)


def download_names(settings: DownloadSettings) -> list[str]:
    """List the files to download, with each range such as {00..35} written out."""
    names = []
    pending = list(settings.files)
    while pending:
        name = pending.pop(0)
        if number_range := re.search(r"\{(\d+)\.\.(\d+)\}", name):
            first, last = number_range.groups()
            for number in range(int(first), int(last) + 1):
                pending.append(name.replace(number_range[0], str(number).zfill(len(first)), 1))
        elif _leads_out(name):
            raise StudyError(f"download.files names '{name}', which leads out of the download's folder.")
        else:
            names.append(name)
    return sorted(names)


def read_checksums(path: Path) -> dict[str, str]:
    """Read each name's checksum from a publisher's list."""
    checksums: dict[str, str] = {}
    for line in path.read_text(encoding="utf-8-sig", errors="replace").splitlines():
        checksum, _, listed_name = line.strip().partition(" ")
        # sha256sum puts a * before a file that it read as binary.
        name = listed_name.lstrip(" *").removeprefix("./")
        if name and not _leads_out(name):
            checksums.setdefault(name, checksum.lower())
    return checksums


def list_main_names(names: Sequence[str]) -> list[str]:
    """Leave out companion files, and name a folder that is one recording in the place of its files."""
    index = index_names(names)
    main_names = dict.fromkeys(map(_enclosing_recording, names))
    companions: set[str] = set()
    for name in filter(may_have_companions, main_names):
        companions.update(set(names_to_fetch(name, index)) - {name})
    return [name for name in main_names if name not in companions]


def may_have_companions(name: str) -> bool:
    return recording_suffix(PurePosixPath(name)) in _SUFFIXES_OF_SEVERAL_FILES


def index_names(names: Iterable[str]) -> NameIndex:
    index = defaultdict(list)
    for name in sorted(set(names)):
        index[_shared_start(name)].append(name)
    return dict(index)


def names_to_fetch(name: str, available: NameIndex) -> list[str]:
    """List a recording's files by their names alone: its main one and its companions, or those in its folder."""
    others = [other for other in available.get(_shared_start(name), []) if other != name]
    suffix = recording_suffix(PurePosixPath(name))
    if suffix in _FOLDER_SUFFIXES:
        return [other for other in others if other.startswith(f"{name}/")] or [name]
    stem = name[: len(name) - len(suffix)]
    pattern = re.escape(stem)
    endings = [ending for row in FORMATS if suffix in row.suffixes for ending in row.companion_suffixes]
    if suffix == ".fif" and "_split-01" in name:
        pattern, endings = pattern.replace(re.escape("_split-01"), r"_split-\d+"), [suffix]
    # The parts of a split file are numbered from 1, so anna-2.fif beside anna.fif alone is another recording.
    elif suffix == ".fif" and f"{stem}-1{name[-4:]}" in others:
        pattern, endings = rf"{pattern}-\d+", [suffix]
    companion = re.compile("|".join(f"{pattern}(?i:{re.escape(ending)})" for ending in endings))
    return [name, *filter(companion.fullmatch, others)]


def _shared_start(name: str) -> str:
    """Cut a name at its first dot, and remove the numbers of a split FIF file."""
    return re.sub(r"_split-\d+|(-\d+)+$", "", name.partition(".")[0])


def _enclosing_recording(name: str) -> str:
    folders = PurePosixPath(name).parents
    return next((str(folder) for folder in folders if folder.suffix.lower() in _FOLDER_SUFFIXES), name)


def _leads_out(name: str) -> bool:
    return Path(name).is_absolute() or ".." in Path(name).parts
