"""EEGLAB files, continuous or epoched.

MNE's reader cannot be told which data file to read, and keeps neither the times of an epoch's events nor its marks.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np
from pymatreader import read_mat

from eegcomplexity.core.errors import DataError
from eegcomplexity.readers.annotations import is_discontinuity, is_masking
from eegcomplexity.readers.epoch_overlap import JoinedEpochs, join_epochs
from eegcomplexity.readers.formats import eeglab_file, stated_file
from eegcomplexity.readers.source import Annotation, Channel, Source, array_reader, check_size, note_truncation, parsing

_HEADER_FIELDS = ("nbchan", "pnts", "trials", "srate", "xmin", "chanlocs", "event", "reject")
_FDT_SAMPLE = np.dtype("<f4")
# EEGLAB states no unit, and works in µV.
_VOLTS_PER_UNIT = 1e-6
_KIND_SYNONYMS = {"ekg": "ecg", "heog": "eog", "veog": "eog", "trig": "stim", "trigger": "stim"}
_REJECTION_FIELDS = ("rejmanual", "rejglobal", "rejthresh", "rejconst", "rejjp", "rejkurt", "rejfreq")


class _Event(NamedTuple):
    """`sample` and `epoch` count from 0. Copies of one event in several epochs have the same `original`."""

    sample: float
    n_samples: float
    label: str
    epoch: int
    original: float


def open_eeglab(path: Path) -> Source:
    fields = read_fields(path, _HEADER_FIELDS)
    sfreq = _as_number(fields.get("srate"))
    n_channels, length, n_epochs = (int(_as_number(fields.get(name), 1)) for name in ("nbchan", "pnts", "trials"))
    if not sfreq > 0 or min(n_channels, length, n_epochs) < 1:
        raise DataError("it is not one EEGLAB dataset: it states no sampling rate, or no samples")
    check_size(n_channels * length * n_epochs, length * n_epochs / sfreq)

    data = fields["data"] if "data" in fields else read_fields(path, ["data"]).get("data")
    if isinstance(data, str):
        stored, notes = _map_data_file(path, data, n_channels, length * n_epochs, sfreq)
    else:
        stored, notes = _arrange_samples(data, n_channels, length, n_epochs), []
    if _find_flagged(fields, ["gcompreject"]):
        notes.append("it has ICA components that are flagged for rejection, but they were never removed")

    channels = _describe_channels(fields.get("chanlocs"), n_channels, sfreq)
    source = Source(channels, stored.shape[1] / sfreq, array_reader(stored, _VOLTS_PER_UNIT), notes=notes)
    events = _list_events(fields.get("event"), length)
    if n_epochs > 1:
        return _join_epochs(source, fields, events, length)
    annotations = [Annotation(event.sample / sfreq, event.n_samples / sfreq, event.label) for event in events]
    return replace(source, annotations=annotations)


def read_fields(path: Path, names: Sequence[str]) -> dict[str, Any]:
    """Read at least the named fields. Older files keep all in a struct, which may itself be in another."""
    with parsing("EEGLAB"):
        fields: dict[str, Any] = read_mat(path, variable_names=["EEG", *names])
    while isinstance(fields.get("EEG"), dict):
        fields = fields["EEG"]
    return fields


def _map_data_file(
    header: Path, stated_name: str, n_channels: int, n_claimed: int, sfreq: float
) -> tuple[Any, list[str]]:
    """Map the samples as channels x time. The notes leave out the stated name, which can be a person's."""
    if stated_name.lower().endswith(".dat"):
        raise DataError("its samples are in EEGLAB's old .dat format. Save it again with a newer EEGLAB")
    file = eeglab_file(header, stated_name)
    if file is None:
        raise DataError(f"its companion file {header.stem}.fdt is missing")
    n_present = file.stat().st_size // (_FDT_SAMPLE.itemsize * n_channels)
    if not n_present:
        raise DataError(f"its companion file {file.name} holds no samples")
    if n_present > n_claimed:
        notes = [f"{file.name} holds more samples than its header counts, so it may belong to another dataset"]
    else:
        notes = note_truncation(n_present / sfreq, n_claimed / sfreq)
    if stated_file(header, stated_name) not in (None, file):
        notes.append(f"its header names another data file, but {file.name} was read")
    return np.memmap(file, _FDT_SAMPLE, "r", shape=(min(n_present, n_claimed), n_channels)).T, notes


def _arrange_samples(data: Any, n_channels: int, length: int, n_epochs: int) -> Any:
    """Arrange the samples within a .set as channels x time."""
    is_numeric = isinstance(data, np.ndarray) and data.dtype.kind in "fiu"
    if not is_numeric or data.size != n_channels * length * n_epochs or (n_channels > 1 and len(data) != n_channels):
        raise DataError("its samples are missing, or are not of the size that its header states")
    return data.reshape((n_channels, length * n_epochs), order="F")


def _describe_channels(locations: Any, n_channels: int, sfreq: float) -> list[Channel]:
    rows = _as_rows(locations, "labels") or [{}] * n_channels
    if len(rows) != n_channels:
        raise DataError(f"its header is damaged: it has {n_channels} channels, but names {len(rows)}")
    labels = [_as_text(row.get("labels")) or f"EEG {index:03}" for index, row in enumerate(rows)]
    with parsing("EEGLAB"):
        # MNE numbers the names that repeat.
        labels = mne.create_info(labels, sfreq, verbose="error").ch_names
    known_kinds = mne.io.get_channel_type_constants()
    channels = []
    for label, row in zip(labels, rows, strict=True):
        kind = _as_text(row.get("type")).strip().lower()
        kind = _KIND_SYNONYMS.get(kind, kind)
        is_stated = kind in known_kinds
        channels.append(Channel(label, sfreq, "V", kind if is_stated else "eeg", kind_is_stated=is_stated))
    return channels


def _list_events(struct: Any, epoch_length: int) -> list[_Event]:
    events = []
    for row in _as_rows(struct, "latency"):
        sample = _as_number(row["latency"]) - 1
        if math.isnan(sample):
            continue
        label = _as_text(row.get("type"))
        if is_discontinuity(label):
            # A boundary lies half-way between two samples.
            sample = math.ceil(sample)
        epoch = int(_as_number(row.get("epoch"), sample // epoch_length + 1)) - 1
        events.append(_Event(sample, _as_number(row.get("duration"), 0), label, epoch, _as_number(row.get("urevent"))))
    return events


def _find_flagged(fields: Mapping[str, Any], names: Sequence[str]) -> set[int]:
    """Find the epochs or components that any of the named lists flags for rejection."""
    lists = fields.get("reject")
    if not isinstance(lists, dict):
        return set()
    named_lists = [np.ravel(lists.get(name, [])).tolist() for name in names]
    return {index for flags in named_lists for index, flag in enumerate(flags) if _as_number(flag, 0)}


def _join_epochs(source: Source, fields: Mapping[str, Any], events: Sequence[_Event], length: int) -> Source:
    sfreq = source.channels[0].sfreq
    n_channels = len(source.channels)
    n_epochs = round(source.duration_s * sfreq) // length
    if not n_epochs:
        raise DataError("it is cut short within its first epoch")
    samples = source.read(list(range(n_channels)), 0, n_epochs * length)
    epochs = samples.reshape(n_channels, n_epochs, length).swapaxes(0, 1)
    events = [event for event in events if 0 <= event.epoch < n_epochs]
    # From here on, an event's sample counts from the start of its epoch.
    events = [event._replace(sample=event.sample - event.epoch * length) for event in events]
    joined = join_epochs(epochs, _find_stated_overlaps(events, length))
    source = joined.replace_samples(source, source.duration_s)
    annotations = _label_epochs(events, joined, -_as_number(fields.get("xmin"), 0) * sfreq, sfreq)
    rejected = sorted(epoch for epoch in _find_flagged(fields, _REJECTION_FIELDS) if epoch < n_epochs)
    annotations += [_annotate_epoch(joined, epoch, "BAD_epoch", sfreq) for epoch in rejected]
    if rejected:
        source = source.with_notes(f"epochs that are marked for rejection were masked: {len(rejected)} of {n_epochs}")
    return replace(source, annotations=annotations)


def _find_stated_overlaps(events: Sequence[_Event], length: int) -> dict[int, int]:
    """Find the samples that an epoch shares with the one before, from an event that both hold."""
    samples = {(event.original, event.epoch): event.sample for event in events if event.original > 0}
    overlaps = {}
    for (original, epoch), sample in samples.items():
        shift = round(samples.get((original, epoch - 1), sample) - sample)
        if 0 < shift < length:
            overlaps[epoch] = length - shift
    return overlaps


def _label_epochs(events: Sequence[_Event], joined: JoinedEpochs, zero_sample: float, sfreq: float) -> list[Annotation]:
    """Label each epoch by its events, except for those of a neighbour's kind that only fall within it."""
    annotations = []
    by_epoch = defaultdict(list)
    for event in events:
        if is_masking(event.label):
            onset_s = (joined.origins[event.epoch] + event.sample) / sfreq
            annotations.append(Annotation(onset_s, event.n_samples / sfreq, event.label))
        else:
            by_epoch[event.epoch].append(event)

    time_locking: set[tuple[int, str]] = set()
    for members in by_epoch.values():
        nearest = min(abs(event.sample - zero_sample) for event in members)
        time_locking |= {(event.epoch, event.label) for event in members if abs(event.sample - zero_sample) == nearest}
    locking_labels = {label for _, label in time_locking}
    for epoch, members in by_epoch.items():
        start, stop = joined.spans[epoch]
        if start == stop:
            continue
        for label in sorted({event.label for event in members}):
            if (epoch, label) in time_locking or label not in locking_labels:
                annotations.append(_annotate_epoch(joined, epoch, label, sfreq))
    return annotations


def _annotate_epoch(joined: JoinedEpochs, epoch: int, label: str, sfreq: float) -> Annotation:
    start, stop = joined.spans[epoch]
    return Annotation(start / sfreq, (stop - start) / sfreq, label)


def _as_rows(struct: Any, key: str) -> list[Mapping[str, Any]]:
    """List the elements of a struct array that has the field `key`. It is read as lists, unless it has one element."""
    if isinstance(struct, list):
        return [row for row in struct if isinstance(row, dict) and key in row]
    if not isinstance(struct, dict) or key not in struct:
        return []
    if not _is_sequence(struct[key]):
        return [struct]
    n_rows = len(struct[key])
    columns = {name: values for name, values in struct.items() if _is_sequence(values) and len(values) == n_rows}
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def _as_number(value: Any, default: float = math.nan) -> float:
    """Read a field's number, or `default` if it is empty, text or not finite."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, int | float | np.integer | np.floating) and math.isfinite(value):
        return float(value)
    return default


def _as_text(value: Any) -> str:
    """Read a field's text, or its number without a needless ".0"."""
    if isinstance(value, str):
        return str(value)
    number = _as_number(value)
    return "" if math.isnan(number) else f"{number:.15g}"


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim > 0)
