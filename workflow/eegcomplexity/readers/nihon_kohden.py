"""Nihon Kohden files."""

import re
import weakref
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import mne
import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError
from eegcomplexity.readers.formats import sibling
from eegcomplexity.readers.mne_raw import source_from_raw
from eegcomplexity.readers.source import Channel, Source, parsing

_DEVICE_NAME = re.compile(rb"(EEG|QI|DAE|JE)-")
_SECTION_OR_NAME = re.compile(rb"\[.*|\d+=[^=]*")
_AUXILIARY_INPUT = re.compile(r"(DC|NA)\d.*|\$.*|Z")
# MNE puts both half a sample before each block but the first.
_BLOCK_EDGE_LABELS = ("EDGE boundary", "BAD boundary")


def open_nihon_kohden(path: Path) -> Source:
    with path.open("rb") as file:
        if not _DEVICE_NAME.match(file.read(4)):
            raise DataError("it is not a Nihon Kohden file. If it is BrainVision data, its .vhdr file is missing")
    folder = TemporaryDirectory()
    link = _gather_files(path, Path(folder.name))
    with parsing("Nihon Kohden"):
        raw = mne.io.read_raw_nihon(link, encoding="latin-1", verbose="error")
    source = source_from_raw(raw)

    sfreq = raw.info["sfreq"]
    edges_s = [annotation.onset_s for annotation in source.annotations if annotation.label in _BLOCK_EDGE_LABELS]
    block_starts = {round(edge_s * sfreq + 0.5) for edge_s in edges_s}
    annotations = [annotation for annotation in source.annotations if annotation.label not in _BLOCK_EDGE_LABELS]
    if not sibling(path, ".21e"):
        source = source.with_notes(f"{path.stem}.21E is missing, so its channels have the maker's default names")

    def read(rows: list[int], start: int, stop: int) -> Floats:
        """Read one block at a time, as MNE fails across their edges."""
        edges = [start, *sorted(edge for edge in block_starts if start < edge < stop), stop]
        return np.hstack([source.read(rows, first, last) for first, last in pairwise(edges)])

    weakref.finalize(read, folder.cleanup)
    corrected = replace(source, channels=list(map(_correct_kind, source.channels)), read=read, annotations=annotations)
    return corrected.cut_at(start / sfreq for start in block_starts)


def _gather_files(path: Path, folder: Path) -> Path:
    """Show MNE just the files that are used, under the upper-case suffixes that it looks for."""
    link = folder / "recording.EEG"
    link.symlink_to(path.absolute())
    if log_file := sibling(path, ".log"):
        link.with_suffix(".LOG").symlink_to(log_file.absolute())
    if names_file := sibling(path, ".21e"):
        # MNE fails on a blank line or a comment.
        lines = [line for line in names_file.read_bytes().splitlines() if _SECTION_OR_NAME.fullmatch(line)]
        link.with_suffix(".21E").write_bytes(b"\n".join(lines))
    return link


def _correct_kind(channel: Channel) -> Channel:
    """Correct MNE's guess that any name with a Z in it, such as CZ, is an auxiliary input."""
    if channel.kind == "misc" and not _AUXILIARY_INPUT.fullmatch(channel.label):
        return replace(channel, kind="eeg")
    return channel
