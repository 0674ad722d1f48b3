"""The table of formats, and the files that make up a recording. Planning uses it, so it imports nothing slow."""

import os
import re
import struct
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from pathlib import Path, PurePosixPath, PureWindowsPath

from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.readers.fif_tags import read_outline
from eegcomplexity.readers.text import open_text

_CURRY_7_COMPANIONS = (".dap", ".rs3", ".cef", ".ceo")
_CURRY_8_COMPANIONS = (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo")
_BRAINVISION_SUFFIXES = {"DataFile": (".eeg", ".dat"), "MarkerFile": (".vmrk",)}
# What a failed or unfinished download leaves under a file's name, by its first bytes.
_PLACEHOLDERS = {
    (b"version https://git-lfs",): "a Git LFS pointer, not the recording. Fetch it with `git lfs pull`",
    (b"/annex/objects", b"../", b".git/annex/"): "a git-annex pointer, not the recording. Fetch it with `datalad get`",
    (b"<!doctype", b"<html", b"<?xml", b"<head"): "a web page (HTML), not a recording. Download it again",
}
_BYTE_ORDER_MARK_AND_SPACES = b"\xef\xbb\xbf \r\n\t"


@dataclass(frozen=True)
class Format:
    """A format. `opener` names the module of this package, and the function in it, that makes a `Source` of a path.

    The opener of a format that has no header or `has_streams` is also given the `matrix` settings.
    `companion_suffixes` take the place of the main file's suffix. `recognises` tells its files from others that have
    the same suffix. A file that `is_native` to an amplifier often lies beside its export.
    """

    name: str
    suffixes: tuple[str, ...]
    opener: str
    companion_suffixes: tuple[str, ...] = ()
    recognises: Callable[[Path], bool] | None = None
    has_header: bool = True
    has_streams: bool = False
    is_folder: bool = False
    is_native: bool = False


def _is_ant(path: Path) -> bool:
    return bool(re.match(rb"RIFF.{4}CNT |RF64.{8}CNT ", read_first_bytes(path), re.DOTALL))


def _is_neuroscan(path: Path) -> bool:
    """A file that is not yet fetched counts too, so that it is reported."""
    return bool(re.match(rb"Version \d\.\d+\x00", read_first_bytes(path)) or describe_placeholder(path))


def _is_egi_raw(path: Path) -> bool:
    """It has no signature, but starts with a version from 2 to 7, a time, a rate and a number of channels."""
    header = read_first_bytes(path)
    if len(header) < 36:
        return False
    version, _, month, day, hour, minute, second, _, sfreq, n_channels = struct.unpack_from(">I6HI2h", header)
    is_time = month <= 12 and day <= 31 and hour <= 24 and minute <= 60 and second <= 60
    return bool(2 <= version <= 7 and is_time and sfreq > 0 and n_channels > 0)


def _has_curry_header(path: Path) -> bool:
    return sibling(path, ".dap") is not None


FORMATS = (
    Format("EDF", (".edf",), "edf.open_edf"),
    Format("BDF", (".bdf",), "edf.open_edf"),
    Format("BrainVision", (".vhdr",), "brainvision.open_brainvision", (".eeg", ".dat", ".vmrk")),
    Format("EEGLAB", (".set",), "eeglab.open_eeglab", (".fdt",)),
    Format("FIF", (".fif",), "mne_raw.open_fif"),
    # Its .pnt file holds only the patient and the date, so it is never opened.
    Format("Nihon Kohden", (".eeg",), "nihon_kohden.open_nihon_kohden", (".21e", ".log")),
    Format("ANT Neuro", (".cnt",), "ant.open_ant", (".evt", ".trg", ".seg"), _is_ant, is_native=True),
    Format("Neuroscan", (".cnt",), "neuroscan.open_neuroscan", (), _is_neuroscan, is_native=True),
    Format("EGI MFF", (".mff",), "egi.open_egi_mff", is_folder=True, is_native=True),
    Format("EGI RAW", (".raw",), "egi.open_egi_raw", (), _is_egi_raw, is_native=True),
    Format("Curry 6 and 7", (".dat",), "curry.open_curry", _CURRY_7_COMPANIONS, _has_curry_header, is_native=True),
    Format("Curry 8 and 9", (".cdt",), "curry.open_curry", _CURRY_8_COMPANIONS, is_native=True),
    Format("XDF", (".xdf",), "xdf.open_xdf", has_streams=True, is_native=True),
    Format("MATLAB", (".mat",), "matrix.open_matrix", has_header=False),
    Format("NumPy", (".npy", ".npz"), "matrix.open_matrix", has_header=False),
    Format("Text", (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz"), "matrix.open_matrix", has_header=False),
)
SUFFIXES = tuple(dict.fromkeys(suffix for row in FORMATS for suffix in row.suffixes))
MATRIX_SUFFIXES = {suffix for row in FORMATS if not row.has_header for suffix in row.suffixes}
# Formats that BIDS allows and that are not read, by suffix.
UNREAD_FORMATS = {".nwb": "NWB", ".mefd": "MEF3"}
_FOLDER_SUFFIXES = {".mefd"}.union(*(row.suffixes for row in FORMATS if row.is_folder))


def find_format(path: Path) -> Format | None:
    """Find a recording's format by its suffix, and by its content where other files have that suffix too."""
    suffix = recording_suffix(path)
    rows = (row for row in FORMATS if suffix in row.suffixes)
    return next((row for row in rows if row.recognises is None or row.recognises(path)), None)


def require_format(path: Path) -> Format:
    """Find the format of a recording that is about to be opened, or say why it cannot be."""
    suffix = recording_suffix(path)
    if suffix in UNREAD_FORMATS:
        raise DataError(f"its format, {UNREAD_FORMATS[suffix]}, is not read. Convert it to EDF, BrainVision or FIF")
    _check_content_is_present(path)
    if row := find_format(path):
        return row
    if names := " or ".join(row.name for row in FORMATS if suffix in row.suffixes):
        raise DataError(f"it is not a recording of {names}, or its header is missing. No other {suffix} file is read")
    raise DataError(f"its format is not read. These are: {listing(SUFFIXES, len(SUFFIXES))}")


def _check_content_is_present(path: Path) -> None:
    """Refuse a recording if any of its files is a placeholder, such as DataLad leaves, or cannot be opened."""
    for file in dict.fromkeys([path, *files_of(path)]):
        subject = "it" if file == path else f"its companion file {file.name}"
        if placeholder := describe_placeholder(file):
            raise DataError(f"{subject} is {placeholder}")
        if is_recording_folder(file):
            continue
        try:
            file.open("rb").close()
        except OSError as error:
            raise DataError(f"{subject} cannot be opened: {error.strerror}") from error
        if file == path and not file.stat().st_size:
            raise DataError("it is empty")


def recording_suffix(path: Path | PurePosixPath) -> str:
    """Return the suffix in lower case. That of a gzipped file has two parts, as in `.csv.gz`."""
    suffix = path.suffix.lower()
    return path.with_suffix("").suffix.lower() + suffix if suffix == ".gz" else suffix


def recording_stem(path: Path | PurePosixPath) -> str:
    """Return a name without its suffix, which may have two parts, as `.csv.gz` does."""
    return path.name[: len(path.name) - len(recording_suffix(path))]


def is_recording_folder(path: Path) -> bool:
    """Tell whether a folder is one recording, so that a search for recordings must not enter it."""
    return path.suffix.lower() in _FOLDER_SUFFIXES and path.is_dir()


def files_of(path: Path) -> list[Path]:
    """List every file that is read for a recording, links to files that are not yet fetched included."""
    if is_recording_folder(path):
        visible = path.rglob("[!.]*")
        return sorted(file for file in visible if not file.is_dir())
    match path.suffix.lower():
        case ".vhdr":
            companions = [brainvision_file(path, key) for key in _BRAINVISION_SUFFIXES]
        case ".set":
            companions = [_find_eeglab_data(path)]
        case ".fif":
            companions = list(later_splits(path))
        case _:
            row = find_format(path)
            companions = [sibling(path, suffix) for suffix in row.companion_suffixes] if row else []
    return [path, *(file for file in companions if file and _is_present(file))]


def is_companion(path: Path) -> bool:
    """Tell whether a file that has a recording's suffix is only a part of another recording."""
    if any(is_recording_folder(folder) for folder in path.parents):
        return True
    if path.suffix.lower() == ".eeg":
        if sibling(path, ".vhdr"):
            return True
        return any(path == brainvision_file(header, "DataFile") for header in _list_beside(path, ".vhdr"))
    if path.suffix.lower() == ".edf":
        # A hypnogram has one signal, which is its annotations.
        return read_first_bytes(path)[252:271].split() == [b"1", b"EDF", b"Annotations"]
    return path.suffix.lower() == ".fif" and _is_later_split(path)


def describe_placeholder(path: Path) -> str | None:
    """Say what lies here instead of a file's content, and how to fetch that, or return None."""
    if path.is_symlink() and not path.exists():
        return "a broken link. If it is part of a DataLad dataset, fetch it with `datalad get`"
    first_text = read_first_bytes(path).lstrip(_BYTE_ORDER_MARK_AND_SPACES).lower()
    is_markup = path.suffix.lower() in (".xml", ".plist", ".html") and first_text.startswith(b"<")
    for prefixes, description in _PLACEHOLDERS.items():
        if first_text.startswith(prefixes) and not is_markup:
            return description
    return None


def read_first_bytes(path: Path) -> bytes:
    """Read the start of a file, or nothing if it cannot be read."""
    try:
        with path.open("rb") as file:
            return file.read(300)
    except OSError:
        return b""


def sibling(path: Path, suffix: str) -> Path | None:
    """Find the file or link with the same stem and this suffix, each part of which may be in upper case."""
    spellings = product(*((f".{part}", f".{part.upper()}") for part in suffix.split(".")[1:]))
    return next(filter(_is_present, (path.with_suffix("".join(parts)) for parts in spellings)), None)


def stated_file(header: Path, stated_name: str) -> Path | None:
    """Find the file that a header names, perhaps with a folder of the computer that wrote it."""
    files = (header.parent / name for name in (stated_name, PureWindowsPath(stated_name).name))
    return next(filter(_is_present, files), None)


def brainvision_file(header: Path, key: str) -> Path | None:
    """Find the `DataFile` or `MarkerFile`. One with the header's stem wins, since renaming leaves stale names."""
    stated = stated_file(header, brainvision_field(header, key) or "")
    if stated and stated.stem == header.stem:
        return stated
    same_stem = (sibling(header, suffix) for suffix in _BRAINVISION_SUFFIXES[key])
    return next(filter(None, same_stem), stated)


def brainvision_field(header: Path, key: str, section: str = "") -> str | None:
    """Read a field's value: the first after the heading `section`, if there is one."""
    try:
        with open_text(header) as file:
            text = file.read(2**16)
    except OSError:
        return None
    line = re.search(rf"^{key}=(.*)$", text[max(0, text.find(section)) :], re.MULTILINE)
    return line[1].strip() if line else None


def eeglab_file(header: Path, stated_name: str) -> Path | None:
    """Find the .fdt file. One with the header's stem wins, and one with another header's stem is not taken."""
    if same_stem := sibling(header, ".fdt"):
        return same_stem
    stated = stated_file(header, PureWindowsPath(stated_name).name)
    return stated if stated and stated.suffix.lower() == ".fdt" and not sibling(stated, ".set") else None


def later_splits(first: Path) -> list[Path]:
    """List the further parts of a split FIF recording, as each names the next. The last may be missing."""
    parts = [first]
    while (next_name := read_outline(parts[-1]).next_name) and first.parent / next_name not in parts:
        parts.append(first.parent / next_name)
    return parts[1:]


def _is_present(path: Path) -> bool:
    # Unlike Path's methods, these take a name that is too long as absent.
    return os.path.isfile(path) or os.path.islink(path)


def _find_eeglab_data(header: Path) -> Path | None:
    same_stem = sibling(header, ".fdt")
    if same_stem or all(sibling(file, ".set") for file in _list_beside(header, ".fdt")):
        return same_stem
    # The name is deep in the .set, which is slow to open, so look only if a data file has no header of its own name.
    from eegcomplexity.readers.eeglab import read_fields

    try:
        data = read_fields(header, ["data"]).get("data")
    except DataError:
        # Reading the recording reports it.
        return None
    return eeglab_file(header, data) if isinstance(data, str) else None


def _is_later_split(path: Path) -> bool:
    """Go by what the file says. If it cannot say, as when it has not been fetched, go by the first part or the name."""
    unnumbered_name = re.sub(r"-\d+(\.fif)$", r"\1", path.name)
    first = path.with_name(re.sub(r"_split-\d+", "_split-01", unnumbered_name))
    is_named_as_split = first != path and _is_present(first)
    outline = read_outline(path)
    if outline.is_later_split:
        return is_named_as_split or stated_file(path, outline.previous_name) is not None
    if outline.is_fif or not is_named_as_split:
        return False
    return path in later_splits(first) or not read_outline(first).is_fif


def _list_beside(path: Path, suffix: str) -> tuple[Path, ...]:
    return _list_folder(path.parent, suffix, path.parent.stat().st_mtime_ns) if path.parent.is_dir() else ()


@lru_cache(maxsize=64)
def _list_folder(folder: Path, suffix: str, _modified_ns: int) -> tuple[Path, ...]:
    """List the visible files with a suffix. The folder's time is an argument so that a change renews the cache."""
    return tuple(file for file in folder.glob("[!.]*") if file.suffix.lower() == suffix)
