"""Curry files, of versions 6 to 9.

The maker's reader drops events that are not in UTF-8, gives no units, and misreads samples stored channel by channel.
"""

import re
from pathlib import Path

import numpy as np

from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.readers.formats import files_of
from eegcomplexity.readers.source import Annotation, Channel, Source, StoredArray, array_reader, check_size, parsing
from eegcomplexity.readers.text import decode, to_number

_COMPRESSED = "{2912E8D8-F5C8-4E25-A8E7-A1385967DA09}"
_SAMPLE_BYTES = 4
# Stimuli and responses have lower types. The meaning of the others is not published.
_FIRST_UNKNOWN_EVENT_TYPE = 200_000


def open_curry(path: Path) -> Source:
    texts = {file.suffix.lower(): decode(file.read_bytes()).replace("\r", "") for file in files_of(path)[1:]}
    # The parameters and the labels have a file each before version 8.
    needed = [".dap", ".rs3"]
    if path.suffix.lower() == ".cdt":
        needed = [".dpo" if ".dpo" in texts and ".dpa" not in texts else ".dpa"]
    for suffix in needed:
        if suffix not in texts:
            raise DataError(f"its companion {suffix} file is missing")
    header = "\n".join(texts[suffix] for suffix in needed)
    n_samples, n_channels, n_epochs = (int(_number(header, key)) for key in ("NumSamples", "NumChannels", "NumTrials"))
    sfreq = _find_sfreq(header)
    duration_s = n_samples * n_epochs / sfreq
    n_values = n_samples * n_epochs * n_channels
    check_size(n_values, duration_s)
    samples = _read_samples(path, header, n_values)
    channels = _read_channels(header, sfreq)
    if len(channels) != n_channels:
        raise DataError(f"its header names {len(channels)} channels, but claims {n_channels}")

    if _field(header, "DataSampOrder") == "CHAN":
        samples = np.hstack(list(samples.reshape(n_epochs, n_channels, n_samples)))
    else:
        samples = samples.reshape(-1, n_channels).T

    annotations, notes = _read_events(texts.get(".cef") or texts.get(".ceo", ""), sfreq)
    epoch_s = n_samples / sfreq
    for epoch, (n_averaged, _, event_type, is_accepted, *_) in enumerate(_read_table(header, "EPOCH_INFORMATION", 7)):
        if n_averaged > 1:
            raise DataError("it holds averages, not a recording")
        if n_epochs > 1:
            labels = [str(event_type)] if is_accepted else [str(event_type), "BAD_rejected"]
            annotations += [Annotation(epoch * epoch_s, epoch_s, label) for label in labels]
    source = Source(channels, duration_s, array_reader(samples), annotations, notes=notes)
    return source.cut_at(epoch * epoch_s for epoch in range(n_epochs))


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


def _read_samples(path: Path, header: str, n_values: int) -> StoredArray:
    """Read the values in the order in which they are stored."""
    advice = "Save it from Curry as raw float"
    if _field(header, "DataGuid") == _COMPRESSED:
        raise DataError(f"it is compressed. {advice}")
    if _number(header, "FrequencyDomain"):
        raise DataError("it holds spectra, not a recording")
    if n_values <= 0:
        raise DataError(f"its header states no length. {advice}")
    if _field(header, "DataFormat") == "ASCII":
        with parsing("Curry"):
            return np.fromfile(path, np.float32, n_values, sep=" ").reshape(n_values)
    if _field(header, "DataByteOrder") not in ("", "INTEL"):
        raise DataError(f"its byte order is not read. {advice}")
    n_bytes = path.stat().st_size
    if n_bytes != _SAMPLE_BYTES * n_values:
        raise DataError(f"it has {n_bytes} bytes, but its header describes {_SAMPLE_BYTES * n_values}. {advice}")
    return np.memmap(path, "<f4", "r")


def _read_channels(header: str, sfreq: float) -> list[Channel]:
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


def _read_table(text: str, name: str, n_columns: int) -> list[list[int]]:
    with parsing("Curry"):
        return list(np.array(_find_section(text, name, "_LIST").split(), int).reshape(-1, n_columns).tolist())


def _read_events(text: str, sfreq: float) -> tuple[list[Annotation], list[str]]:
    """Make an annotation of each event's type, and another of its remark. A note names the unknown types."""
    annotations = []
    unknown_types = set()
    remarks = iter(_find_section(text, "REMARK_LIST", "_LIST").split("\n"))
    for sample, _, event_type, _, start, stop, *_ in _read_table(text, "NUMBER_LIST", 11):
        onset_s = (start if stop > start else sample) / sfreq
        duration_s = max(stop - start, 0) / sfreq
        annotations.append(Annotation(onset_s, duration_s, str(event_type)))
        if remark := next(remarks, "").strip():
            annotations.append(Annotation(onset_s, duration_s, remark))
        if event_type >= _FIRST_UNKNOWN_EVENT_TYPE:
            unknown_types.add(event_type)
    notes = []
    if types := listing(sorted(unknown_types)):
        notes.append(f"its events of type {types} are not understood: any pause that they mark is not a gap here")
    if text and "NUMBER_LIST END_LIST" not in text:
        notes.append("its file of events holds no whole list of them, and was not read")
    return annotations, notes
