"""An MNE `Raw` as a source of samples, and the FIF files that it is saved in."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError
from eegcomplexity.readers.annotations import ON_CHANNEL, add_biosemi_marks, is_discontinuity, marks_bad
from eegcomplexity.readers.fif_tags import read_outline
from eegcomplexity.readers.formats import later_splits
from eegcomplexity.readers.source import BRAIN_KINDS, Annotation, Channel, Source, check_size, parsing

# MNE gives no unit to a channel whose type it doubts, though it has converted the samples to volts.
_OTHER_UNITS = {
    FIFF.FIFF_UNIT_T: "T",
    FIFF.FIFF_UNIT_T_M: "T/m",
    FIFF.FIFF_UNIT_CEL: "°C",
    FIFF.FIFF_UNIT_S: "S",
    FIFF.FIFF_UNIT_MOL: "mol",
    FIFF.FIFF_UNIT_SEC: "s",
}

_SAMPLE_BYTES = {"short": 2, "int": 4, "single": 4, "double": 8}


def source_from_raw(raw: Any, *, kinds_are_stated: bool = False, n_intact: int | None = None) -> Source:
    """Wrap a `Raw`. `n_intact` is the number of samples that can be read, if the file is cut short."""
    sfreq = float(raw.info["sfreq"])
    duration_s = (raw.n_times if n_intact is None else n_intact) / sfreq
    check_size(float(raw.n_times) * len(raw.ch_names), duration_s)

    band_hz = (float(raw.info["highpass"]), float(raw.info["lowpass"]))
    channels = []
    for label, kind, details in zip(raw.ch_names, raw.get_channel_types(), raw.info["chs"], strict=True):
        unit = _OTHER_UNITS.get(details["unit"], "V")
        fault = "marked bad in the file" if label in raw.info["bads"] else ""
        channels.append(Channel(label, sfreq, unit, kind, fault, band_hz, kind_is_stated=kinds_are_stated))

    def read(rows: list[int], start: int, stop: int) -> Floats:
        with parsing("samples"):
            return np.asarray(raw.get_data(rows, start, stop, verbose="error"))

    start = raw.info["meas_date"] and raw.info["meas_date"].replace(tzinfo=None) + timedelta(seconds=raw.first_time)
    source = Source(channels, duration_s, read, _read_annotations(raw), line_hz=raw.info["line_freq"], start=start)
    return add_biosemi_marks(source.with_notes(*dict.fromkeys(_note_pending_projectors(raw, channels))))


def open_fif(path: Path) -> Source:
    splits = later_splits(path)
    for number, split in enumerate(splits, start=2):
        if not split.is_file():
            raise DataError(f"it is split over several files, and part {number} is missing or was renamed")
    with parsing("FIF"):
        raw = mne.io.read_raw_fif(path, verbose="error")

    outlines = [read_outline(file) for file in [path, *splits]]
    notes = []
    n_intact = int(raw.n_times)
    if outlines[0].is_later_split:
        notes.append("it is a later part of a split recording, and the earlier parts were not read")
    if any(outline.is_truncated for outline in outlines):
        # MNE counts the buffer that was cut among the samples.
        n_intact -= outlines[-1].last_buffer_bytes // (_SAMPLE_BYTES[raw.orig_format] * len(raw.ch_names))
        notes.append(f"the file is cut short: all after {n_intact / raw.info['sfreq']:g} s is missing")
    return source_from_raw(raw, kinds_are_stated=True, n_intact=n_intact).with_notes(*notes)


def _note_pending_projectors(raw: Any, channels: list[Channel]) -> Iterator[str]:
    """Name the projectors that would change the EEG, by their kind: a description is free text."""
    eeg_names = {channel.label for channel in channels if channel.kind in BRAIN_KINDS}
    for projector in raw.info["projs"]:
        if projector["active"] or eeg_names.isdisjoint(projector["data"]["col_names"]):
            continue
        if projector["kind"] == FIFF.FIFFV_PROJ_ITEM_EEG_AVREF:
            yield (
                "its projector 'Average EEG reference' was never applied, and is not applied here: "
                "`preprocess.rereference: average` gives that reference"
            )
        else:
            yield "its SSP projectors were never applied, and are not applied here: use MNE's apply_proj first"


def _read_annotations(raw: Any) -> list[Annotation]:
    marked = raw.annotations
    annotations = []
    fields = marked.onset, marked.duration, marked.description, marked.ch_names
    for onset_s, duration_s, label, channel_names in zip(*fields, strict=True):
        times_s = float(onset_s - raw.first_time), float(np.nan_to_num(duration_s))
        if channel_names and marks_bad(label):
            annotations += [Annotation(*times_s, f"{label}{ON_CHANNEL}{name}") for name in channel_names]
        elif not channel_names or is_discontinuity(label):
            annotations.append(Annotation(*times_s, str(label)))
    return annotations
