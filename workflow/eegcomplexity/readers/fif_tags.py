"""What a FIF file's chain of tags shows, read without MNE so that planning a study stays quick."""

import struct
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PureWindowsPath

# A tag starts with its kind, its data type, the size of its data, and the position of the next tag.
_TAG_HEADER = struct.Struct(">iIii")
_FILE_ID = 100
_DIRECTORY = 102
_REFERENCE_ROLE = 115
_REFERENCE_NUMBER = 117
_REFERENCE_NAME = 118
_DATA_BUFFER = 300
_ROLE_PREVIOUS = 1
_ROLE_NEXT = 2
_MAX_NAME_BYTES = 1024


@dataclass
class Outline:
    """`is_truncated` tells whether the file ends before its tags do. The names are those of a split's neighbours."""

    is_fif: bool = False
    is_truncated: bool = False
    last_buffer_bytes: int = 0
    is_later_split: bool = False
    previous_name: str = ""
    next_name: str = ""


def read_outline(path: Path) -> Outline:
    try:
        status = path.stat()
        return _read_outline(path, status.st_mtime_ns, status.st_size)
    except (OSError, ValueError):
        # The file is absent, or a damaged one gave an impossible name. Opening the recording reports it.
        return Outline()


@lru_cache(maxsize=4096)
def _read_outline(path: Path, _modified_ns: int, _size: int) -> Outline:
    """The file's time and size are arguments so that a change renews the cache."""
    outline = Outline()
    role = position = 0
    with path.open("rb", buffering=0) as file:
        while len(header := file.read(_TAG_HEADER.size)) == _TAG_HEADER.size:
            kind, _, n_bytes, next_position = _TAG_HEADER.unpack(header)
            if not outline.is_fif and kind != _FILE_ID:
                return outline
            outline.is_fif = True
            is_reference = _REFERENCE_ROLE <= kind <= _REFERENCE_NAME and 0 < n_bytes <= _MAX_NAME_BYTES
            content = file.read(n_bytes) if is_reference else b""
            if kind == _DATA_BUFFER:
                outline.last_buffer_bytes = n_bytes
            elif kind == _REFERENCE_ROLE:
                role = int.from_bytes(content)
                outline.is_later_split |= role == _ROLE_PREVIOUS
            elif kind == _REFERENCE_NAME and role == _ROLE_PREVIOUS:
                outline.previous_name = PureWindowsPath(content.decode("latin-1")).name
            elif kind == _REFERENCE_NAME and role == _ROLE_NEXT:
                outline.next_name = PureWindowsPath(content.decode("latin-1")).name
            elif kind == _REFERENCE_NUMBER and role == _ROLE_NEXT and not outline.next_name:
                # Older files give only the number that ends the next part's name.
                number = int.from_bytes(content)
                outline.next_name = f"{path.stem.removesuffix(f'-{number - 1}')}-{number}{path.suffix}"
            next_position = next_position or position + _TAG_HEADER.size + n_bytes
            # The last tag points to -1. A directory of tags, if there is one, follows all the samples.
            if next_position <= position or kind == _DIRECTORY:
                return outline
            position = file.seek(next_position)
    outline.is_truncated = outline.is_fif
    return outline
