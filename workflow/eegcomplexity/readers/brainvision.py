"""BrainVision files."""

import configparser
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne
from mne.io.constants import FIFF

from eegcomplexity.core.errors import DataError
from eegcomplexity.readers.annotations import ON_CHANNEL, marks_bad
from eegcomplexity.readers.formats import brainvision_field, brainvision_file, sibling, stated_file
from eegcomplexity.readers.mne_raw import source_from_raw
from eegcomplexity.readers.source import Annotation, Channel, Source, check_size, note_truncation, parsing
from eegcomplexity.readers.text import decode
from eegcomplexity.readers.units import microvolts_per

# Positions and impedances are never used. MNE can fail on them, and takes a channel with no position for no EEG.
_UNUSED = re.compile(rb"^\[Coordinates\].*?(?=^\[|\Z)|^Impedance[^\n]*", re.MULTILINE | re.DOTALL)
# A marker's type, text, first sample (from 1) and number of samples.
_MARKER = re.compile(r"Mk\d+=([^,]*),([^,]*),\s*(-?\d+)\s*(?:,\s*(\d*)\s*(?:,\s*(\d*))?.*)?")


def open_brainvision(header: Path) -> Source:
    _check_header(header)
    data_file = brainvision_file(header, "DataFile")
    if data_file is None:
        raise DataError(f"its companion file {header.stem}.eeg is missing")
    marker_file = brainvision_file(header, "MarkerFile")
    if marker_file is None and brainvision_field(header, "MarkerFile"):
        raise DataError(f"its companion file {header.stem}.vmrk, which marks its gaps and bad segments, is missing")

    raw, notes = _open_raw(header, data_file)
    source = source_from_raw(raw)
    channels = []
    for row, channel in enumerate(source.channels):
        is_in_volts = raw.info["chs"][row]["unit"] == FIFF.FIFF_UNIT_V
        channels.append(channel if is_in_volts else _with_stated_unit(channel, header, row))
    annotations = [*source.annotations, *(_read_markers(marker_file, raw) if marker_file else [])]
    notes += [*source.notes, *_check_length(header, source), *_note_doubts(header, data_file)]
    source = replace(source, channels=channels, annotations=annotations, notes=notes)
    return source.cut_at(_find_epoch_starts_s(header, raw.n_times, raw.info["sfreq"]))


def _check_header(header: Path) -> None:
    """Refuse what MNE would read as if it were an ordinary recording."""
    if brainvision_field(header, "DataFile") is None:
        raise DataError("it is not a BrainVision header: it names no DataFile")
    if (brainvision_field(header, "DataType") or "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise DataError("it holds no EEG over time: its DataType is not TIMEDOMAIN")
    if brainvision_field(header, "UseBigEndianOrder") == "YES":
        raise DataError("its samples are big-endian, which is not read")


def _open_raw(header: Path, data_file: Path) -> tuple[Any, list[str]]:
    """Open it with the header's comment, which is free text that may state the filters, or failing that without."""
    content = _UNUSED.sub(b"", header.read_bytes())
    try:
        return _parse_header(content, data_file), []
    except DataError:
        raw = _parse_header(content.partition(b"[Comment]")[0], data_file)
    return raw, ["its header's comment was not understood, so any filters that it states were not read"]


def _parse_header(content: bytes, data_file: Path) -> Any:
    with TemporaryDirectory() as folder:
        copy = Path(folder) / "header.vhdr"
        copy.write_bytes(content)
        overrides = {"data_fname": data_file.absolute(), "marker_fname": False}
        with parsing("BrainVision"):
            try:
                return mne.io.read_raw_brainvision(copy, overrides=overrides, verbose="error")
            except configparser.ParsingError as error:
                # Its message quotes the line, which could hold a name.
                raise DataError("its header is damaged: a line is not of the form key=value") from error


def _with_stated_unit(channel: Channel, header: Path, row: int) -> Channel:
    """Pass on a unit that MNE did not convert to volts. It may yet be a voltage, in another spelling."""
    fields = (brainvision_field(header, f"Ch{row + 1}", "[Channel Infos]") or "").split(",")
    if channel.kind != "misc" or len(fields) < 4:
        return channel
    unit = fields[3].strip()
    return replace(channel, unit=unit, kind="eeg" if microvolts_per(unit) else channel.kind)


def _read_markers(path: Path, raw: Any) -> list[Annotation]:
    """Read every marker. MNE drops the first New Segment, wherever it is, and fails on a faulty date."""
    sfreq, names = raw.info["sfreq"], dict(enumerate(raw.ch_names, start=1))
    annotations: list[Annotation] = []
    for line in decode(path.read_bytes()).splitlines():
        if not re.match(r"Mk\d+=", line):
            continue
        marker = _MARKER.fullmatch(line)
        if not marker:
            raise DataError(f"its companion file {path.name} is damaged at marker {len(annotations) + 1}")
        kind, text, first_sample, n_samples, channel = marker.groups()
        label = f"{kind}/{text}".replace(r"\1", ",")
        if marks_bad(label) and (name := names.get(int(channel or 0))):
            label += ON_CHANNEL + name
        annotations.append(Annotation((int(first_sample) - 1) / sfreq, int(n_samples or 0) / sfreq, label))
    return annotations


def _find_epoch_starts_s(header: Path, n_samples: int, sfreq: float) -> list[float]:
    """Cut a segmented export into its epochs, which its markers need not show."""
    stated_length = brainvision_field(header, "SegmentDataPoints") or ""
    is_segmented = brainvision_field(header, "SegmentationType") in ("MARKERBASED", "FIXTIME")
    length = int(stated_length) if is_segmented and stated_length.isdecimal() else 0
    return [start / sfreq for start in range(0, n_samples, length or n_samples + 1)]


def _note_doubts(header: Path, data_file: Path) -> Iterator[str]:
    """Note what is doubtful, without the name in the header: a file's old name can be a person's."""
    if stated_file(header, brainvision_field(header, "DataFile") or "") not in (None, data_file):
        yield f"its header names another data file, but {data_file.name} was read"
    if data_file.stem != header.stem and sibling(data_file, ".vhdr"):
        yield f"{header.stem}.eeg is missing, and the data file that was read has another header's name"
    if brainvision_field(header, "Averaged") == "YES":
        yield "it is an average of epochs, not ongoing EEG"


def _check_length(header: Path, source: Source) -> list[str]:
    """Compare the samples with the length that the header claims, and note if some are missing."""
    claimed_points = brainvision_field(header, "DataPoints") or ""
    if not claimed_points.isdecimal():
        return []
    sfreq = source.channels[0].sfreq
    claimed_s = int(claimed_points) / sfreq
    check_size(claimed_s * sfreq * len(source.channels), claimed_s)
    notes = note_truncation(source.duration_s, claimed_s)
    if notes and brainvision_field(header, "DataOrientation") == "VECTORIZED":
        raise DataError(f"{notes[0]}, and it is stored channel after channel, so whole channels are lost")
    return notes
