"""ANT Neuro CNT files."""

import os
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from antio import read_cnt
from antio.parser import read_data, read_info, read_triggers

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.readers.formats import read_first_bytes, sibling
from eegcomplexity.readers.source import Annotation, Channel, Source, check_size, parsing

# The recording stops for an impedance check. The others are the codes of a discontinuity and of a DC reset.
_DISCONTINUITY_LABELS = ("impedance", "__", "Rs")
_AUXILIARY_INPUT = re.compile(r"(BIP|AUX) ?\d+", re.IGNORECASE)


def open_ant(path: Path) -> Source:
    _check_is_whole(path)
    with parsing("ANT Neuro CNT"), _refusing_damage():
        cnt = read_cnt(path)
        labels, units, references, _, _ = read_info(cnt, encoding="latin-1")
        sfreq = float(cnt.get_sample_frequency())
        n_samples = cnt.get_sample_count()
    if sfreq <= 0:
        raise DataError("its header states no sampling rate")
    duration_s = n_samples / sfreq
    check_size(n_samples * len(labels), duration_s)

    channels = []
    eeg_references = {}
    for label, unit, reference in zip(labels, units, references, strict=True):
        if _AUXILIARY_INPUT.fullmatch(label):
            channels.append(Channel(label, sfreq, unit, kind="misc", kind_is_stated=True))
        else:
            channels.append(Channel(label, sfreq, unit))
            eeg_references[label] = reference

    def read(rows: list[int], start: int, stop: int) -> Floats:
        with parsing("samples"), _refusing_damage():
            return np.asarray(read_data(cnt, start, stop)[rows])

    annotations, cuts_s = _read_events(cnt, sfreq, duration_s)
    notes = [*_note_references(eeg_references), *_note_segments(path, n_marked=len(cuts_s) + 1)]
    return Source(channels, duration_s, read, annotations, notes=notes).cut_at(cuts_s)


def _check_is_whole(path: Path) -> None:
    """The library is written in C, and is not safe on a file that lacks the index at its end."""
    header = read_first_bytes(path)
    size_field = header[4:12] if header.startswith(b"RF64") else header[4:8]
    if not 0 < int.from_bytes(size_field, "little") <= path.stat().st_size:
        raise DataError("it is cut short: the index at its end, which is needed to unpack it, is missing")


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """The library may return the samples of a damaged block, and only prints that its checksum is wrong."""
    with tempfile.TemporaryFile() as printed:
        standard_error = os.dup(2)
        os.dup2(printed.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(standard_error, 2)
            os.close(standard_error)
            printed.seek(0)
            if b"checksum error" in printed.read():
                raise DataError("it is damaged: a block of its samples fails its checksum")


def _read_events(cnt: Any, sfreq: float, duration_s: float) -> tuple[list[Annotation], list[float]]:
    """Read the annotations, and the times of the discontinuities."""
    with parsing("ANT Neuro events"):
        onsets, lengths, labels, _, disconnections = read_triggers(cnt)
    annotations = []
    cuts_s = set()
    for onset, length, label in zip(onsets, lengths, labels, strict=True):
        annotations.append(Annotation(onset / sfreq, length / sfreq, label))
        if label in _DISCONTINUITY_LABELS:
            cuts_s.add(onset / sfreq)
    for start in disconnections["start"]:
        stop_s = min((stop / sfreq for stop in disconnections["stop"] if stop >= start), default=duration_s)
        annotations.append(Annotation(start / sfreq, stop_s - start / sfreq, "BAD_disconnection"))
        cuts_s.add(stop_s)
    return annotations, [cut_s for cut_s in cuts_s if 0 < cut_s < duration_s]


def _note_references(references: dict[str, str]) -> Iterator[str]:
    counts = Counter(reference for reference in references.values() if reference)
    if len(counts) > 1:
        usual = counts.most_common(1)[0][0]
        others = [f"{label} to {reference}" for label, reference in references.items() if reference not in ("", usual)]
        yield f"most channels are referenced to {usual}, but {listing(others)}"


def _note_segments(path: Path, n_marked: int) -> Iterator[str]:
    if file := sibling(path, ".seg"):
        stated = re.search(rb"NumberSegments\s*=\s*(\d+)", read_first_bytes(file))
        if not stated or int(stated[1]) > n_marked:
            yield "its .seg file lists pauses that its events do not mark: these were not treated as gaps"
