"""Curry files, of versions 6 to 9."""

import logging
import re
from pathlib import Path
from typing import Any

import curryreader
import numpy as np

from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.readers.formats import files_of
from eegcomplexity.readers.source import (
    Annotation,
    Channel,
    Source,
    array_reader,
    check_size,
    parsing,
    start_segments_at,
)
from eegcomplexity.readers.text import decode, to_number

_COMPRESSED = "{2912E8D8-F5C8-4E25-A8E7-A1385967DA09}"
_SAMPLE_BYTES = 4
# Stimuli and responses have lower types. The meaning of the others is not published.
_FIRST_UNKNOWN_EVENT_TYPE = 200_000


def open_curry(path: Path) -> Source:
    header = _read_header(path)
    n_samples, n_channels, n_epochs = (int(_number(header, key)) for key in ("NumSamples", "NumChannels", "NumTrials"))
    sfreq = _find_sfreq(header)
    duration_s = n_samples * n_epochs / sfreq
    check_size(n_samples * n_epochs * n_channels, duration_s)
    _check_storage(path, header, n_values=n_samples * n_epochs * n_channels)
    channels = _read_channels(header, sfreq)
    if len(channels) != n_channels:
        raise DataError(f"its header names {len(channels)} channels, but claims {n_channels}")

    content = _load(path)
    samples = content["data"].T
    if _field(header, "DataSampOrder") == "CHAN":
        # The library takes every file to be stored sample after sample, and then transposes this kind.
        samples = np.hstack(samples.reshape(n_epochs, n_channels, n_samples))

    annotations, notes = _read_events(content, sfreq)
    epoch_s = n_samples / sfreq
    starts = start_segments_at(epoch * epoch_s for epoch in range(n_epochs))
    if n_epochs > 1:
        annotations += _label_epochs(content["epochinfo"], epoch_s)
    if any(n_averaged > 1 for n_averaged, *_ in content["epochinfo"]):
        raise DataError("it holds averages, not a recording")
    return Source(channels, duration_s, array_reader(samples), annotations, starts, notes=notes)


def _load(path: Path) -> dict[str, Any]:
    # The library sets up the whole program's logging, unless that already has a handler.
    handler = logging.NullHandler()
    logging.root.addHandler(handler)
    try:
        with parsing("Curry"):
            return dict(curryreader.read(str(path), plotdata=0, verbosity=1))
    finally:
        logging.root.removeHandler(handler)


def _read_header(path: Path) -> str:
    """Read the text of the parameters and the labels, which have a file each before version 8."""
    by_suffix = {file.suffix.lower(): file for file in files_of(path)}
    needed = [".dap", ".rs3"]
    if path.suffix.lower() == ".cdt":
        needed = [".dpo" if ".dpo" in by_suffix and ".dpa" not in by_suffix else ".dpa"]
    for suffix in needed:
        if suffix not in by_suffix:
            raise DataError(f"its companion {suffix} file is missing")
    return "\n".join(decode(by_suffix[suffix].read_bytes()) for suffix in needed).replace("\r", "")


def _field(text: str, key: str) -> str:
    """Find a value by a key such as NumSamples, which version 6 writes as NUM_SAMPLES."""
    either_spelling = "_?".join(re.findall("[A-Z][a-z]*", key))
    line = re.search(rf"^\s*{either_spelling}[ \t]*=(.*)$", text, re.MULTILINE | re.IGNORECASE)
    return line[1].strip() if line else ""


def _number(text: str, key: str, default: float = 0.0) -> float:
    number = to_number(_field(text, key))
    return default if number is None else number


def _find_sfreq(header: str) -> float:
    sfreq = _number(header, "SampleFreqHz")
    interval_us = _number(header, "SampleTimeUsec")
    if sfreq <= 0 and interval_us <= 0:
        raise DataError("its header states no sampling rate")
    if sfreq > 0 and interval_us > 0 and abs(sfreq * interval_us / 1e6 - 1) > 0.01:
        raise DataError(f"its header states two sampling rates, {sfreq:g} and {1e6 / interval_us:g} Hz")
    return sfreq if sfreq > 0 else 1e6 / interval_us


def _check_storage(path: Path, header: str, n_values: int) -> None:
    """Refuse what the library would misread."""
    advice = "Save it from Curry as raw float"
    if _field(header, "DataGuid") == _COMPRESSED:
        raise DataError(f"it is compressed. {advice}")
    if _number(header, "FrequencyDomain"):
        raise DataError("it holds spectra, not a recording")
    if n_values <= 0:
        raise DataError(f"its header states no length. {advice}")
    if _field(header, "DataFormat") == "ASCII":
        return
    if _field(header, "DataByteOrder") not in ("", "INTEL"):
        raise DataError(f"its byte order is not read. {advice}")
    n_bytes = path.stat().st_size
    if n_bytes != _SAMPLE_BYTES * n_values:
        raise DataError(f"it has {n_bytes} bytes, but its header describes {_SAMPLE_BYTES * n_values}. {advice}")


def _read_channels(header: str, sfreq: float) -> list[Channel]:
    """Read each group of channels. The library gives no units, and splits a label at its spaces."""
    channels = []
    positions: list[str] = []
    for group, labels in re.findall(r"^LABELS(\w*) START_LIST.*\n((?:.*\n)*?)LABELS\1 END_LIST", header, re.MULTILINE):
        device = _find_section(header, f"DEVICE_PARAMETERS{group}", "")
        if _number(device, "CommonScale", default=1.0) != 1:
            raise DataError("its header states a scale, which is not read. Save it from Curry as raw float")
        is_eeg = "MAG" not in group and "OTHER" not in group
        for label in labels.splitlines():
            # Eye and heart leads are often left in the EEG's group, so that is no evidence.
            kind = "eeg" if is_eeg else "misc"
            channels.append(Channel(label.strip(), sfreq, _field(device, "DataUnit"), kind, kind_is_stated=not is_eeg))
        positions += _find_section(header, f"CHAN_IN_FILE{group}", "_LIST").split()
    if len(positions) != len(channels) or not all(position.isdecimal() for position in positions):
        return channels
    # A channel at position 0, such as the reference, is named but not stored.
    by_position = dict(zip(map(int, positions), channels, strict=True))
    return [by_position[position] for position in sorted(by_position) if position]


def _find_section(header: str, name: str, ending: str) -> str:
    section = re.search(rf"^{name} START{ending}\b.*\n((?:.*\n)*?){name} END{ending}\b", header, re.MULTILINE)
    return section[1] if section else ""


def _read_events(content: dict[str, Any], sfreq: float) -> tuple[list[Annotation], list[str]]:
    """Make an annotation of each event's type, and another of its remark. A note names the unknown types."""
    annotations = []
    unknown_types = set()
    remarks = iter(content["annotations"])
    for sample, event_type, start, stop in np.asarray(content["events"], int).tolist():
        onset_s = (start if stop > start else sample) / sfreq
        duration_s = max(stop - start, 0) / sfreq
        annotations.append(Annotation(onset_s, duration_s, str(event_type)))
        if remark := next(remarks, "").strip():
            annotations.append(Annotation(onset_s, duration_s, remark))
        if event_type >= _FIRST_UNKNOWN_EVENT_TYPE:
            unknown_types.add(event_type)
    if not unknown_types:
        return annotations, []
    types = listing(sorted(unknown_types))
    return annotations, [f"its events of type {types} are not understood: any pause that they mark is not a gap here"]


def _label_epochs(epoch_table: Any, epoch_s: float) -> list[Annotation]:
    annotations = []
    for epoch, (_, _, event_type, is_accepted, *_) in enumerate(epoch_table):
        annotations.append(Annotation(epoch * epoch_s, epoch_s, str(int(event_type))))
        if not is_accepted:
            annotations.append(Annotation(epoch * epoch_s, epoch_s, "BAD_rejected"))
    return annotations
