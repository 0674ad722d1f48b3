"""EGI recordings: MFF folders, and simple binary (RAW) files."""

import io
import math
import re
import struct
from contextlib import redirect_stdout
from dataclasses import replace
from datetime import datetime
from itertools import accumulate
from pathlib import Path
from typing import Any

import mffpy
import mne
import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.segments import runs
from eegcomplexity.readers import source
from eegcomplexity.readers.annotations import ON_CHANNEL
from eegcomplexity.readers.formats import read_first_bytes
from eegcomplexity.readers.mne_raw import source_from_raw
from eegcomplexity.readers.source import Annotation, Band, Channel, SegmentStart, Source

_MFF_FILES = ("info.xml", "info1.xml", "epochs.xml", "sensorLayout.xml", "signal1.bin")
_MAX_PADDING_S = 1.0
_TIMING_CODES = ("sync", "TREV")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")

# The version, then after the time: the rate, channels, gain, bits, range in µV, samples and event codes.
_RAW_HEADER = struct.Struct(">I16x5hIH")
_RAW_TYPES: dict[int, np.dtype[Any]] = {2: np.dtype(">i2"), 4: np.dtype(">f4"), 6: np.dtype(">f8")}
_EPOCH_START = "epoc"


def open_egi_mff(folder: Path) -> Source:
    for name in _MFF_FILES:
        if not (folder / name).is_file():
            raise DataError(f"it is not a whole MFF folder: {name} is missing")
    try:
        raw, epochs, lengths, filters, segments = _parse_mff(folder)
    except DataError as error:
        if _DATE.search(str(error).replace(str(folder), "")):
            raise DataError("it cannot be read as EGI MFF: one of its times is not in the expected form") from None
        raise
    # MNE takes a channel that is bad in any segment for bad throughout.
    raw.info["bads"], names = [], dict(enumerate(raw.ch_names, start=1))
    triggers = [name for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind == "stim"]
    padded = source_from_raw(raw.drop_channels(triggers), kinds_are_stated=True)

    # MNE fills each pause with zeros. Epochs are timed in µs or ns, by version, so only their proportions are used.
    sfreq = float(raw.info["sfreq"])
    clock_starts = [round(epoch.beginTime / epochs[-1].endTime * int(raw.n_times)) for epoch in epochs]
    lengths = [_measure_signal(padded, start, length) for start, length in zip(clock_starts, lengths, strict=True)]
    starts = list(accumulate(lengths[:-1], initial=0))

    def read(rows: list[int], start: int, stop: int) -> Floats:
        pieces = []
        for first, length, clock_first in zip(starts, lengths, clock_starts, strict=True):
            low, high = max(start - first, 0), min(stop - first, length)
            if low < high:
                pieces.append(_read_quietly(padded, rows, clock_first + low, clock_first + high))
        return np.hstack(pieces)

    ticks_per_s = epochs[-1].endTime / padded.duration_s
    annotations, notes = _read_mff_events(folder, raw.info["meas_date"], padded, ticks_per_s)
    annotations += [annotation for annotation in padded.annotations if annotation.label == "BAD_EGI_PSG"]
    for segment in segments:
        labels = ["BAD_segment"] if segment["status"] == "bad" else []
        for listed in segment["channelStatus"] or []:
            if listed["exclusion"] == "badChannels" and listed["signalBin"] == 1:
                labels += [f"BAD_channel{ON_CHANNEL}{names[number]}" for number in names.keys() & listed["channels"]]
        start_s, stop_s = segment["beginTime"] / ticks_per_s, segment["endTime"] / ticks_per_s
        annotations += [Annotation(start_s, stop_s - start_s, label) for label in labels]

    band_hz = _find_band_hz(filters)
    segment_starts = [SegmentStart(at / sfreq, clock / sfreq) for at, clock in zip(starts, clock_starts, strict=True)]
    return replace(
        padded,
        channels=[replace(channel, band_hz=band_hz) for channel in padded.channels],
        duration_s=sum(lengths) / sfreq,
        read=read,
        annotations=sorted(annotations),
        segment_starts=segment_starts,
        notes=[*padded.notes, *notes],
    )


def open_egi_raw(path: Path) -> Source:
    header = read_first_bytes(path)
    version, sfreq, n_channels, _, n_bits, range_uv, n_samples, n_codes = _RAW_HEADER.unpack_from(header)
    if version not in _RAW_TYPES:
        raise DataError("it is a segmented EGI file. Export the continuous recording, or use its MFF")
    n_values = n_samples * (n_channels + n_codes)
    source.check_size(n_values, n_samples / sfreq)
    data_start = _RAW_HEADER.size + 4 * n_codes
    if not 0 < n_values * _RAW_TYPES[version].itemsize <= path.stat().st_size - data_start:
        raise DataError(f"it is cut short: it holds less than the {n_samples / sfreq:g} s that its header claims")
    codes = np.fromfile(path, "S4", n_codes, offset=_RAW_HEADER.size)
    values = np.memmap(path, _RAW_TYPES[version], "r", data_start, (n_samples, n_channels + n_codes)).T
    # MNE's reader takes the range of a file in amplifier units for volts.
    step_v = 1e-6 * (range_uv / 2.0**n_bits if n_bits and range_uv else 1.0)

    annotations = []
    for code, is_on in zip(np.char.decode(codes, "latin-1").tolist(), values[n_channels:] != 0, strict=True):
        if code not in _TIMING_CODES:
            spans = runs(is_on).tolist()
            annotations += [Annotation(start / sfreq, (stop - start) / sfreq, code) for start, stop in spans]
    starts_s = {annotation.onset_s for annotation in annotations if annotation.label == _EPOCH_START}
    channels = [Channel(f"E{row + 1}", float(sfreq), "V", kind_is_stated=True) for row in range(n_channels)]
    read = source.array_reader(values, step_v)
    return Source(channels, n_samples / sfreq, read, sorted(annotations)).cut_at(starts_s)


def _measure_signal(padded: Source, start: int, length: int) -> int:
    """Measure an epoch without the zeros that Net Station leaves at its end to correct a filter's delay."""
    n_inspected = min(length, round(padded.channels[0].sfreq * _MAX_PADDING_S))
    rows = [row for row, channel in enumerate(padded.channels) if channel.kind == "eeg"]
    has_signal = _read_quietly(padded, rows, start + length - n_inspected, start + length).any(axis=0)
    return length - int(np.argmax(np.flip(has_signal)))


def _read_quietly(padded: Source, rows: list[int], start: int, stop: int) -> Floats:
    with redirect_stdout(io.StringIO()):
        return padded.read(rows, start, stop)


def _parse_mff(folder: Path) -> tuple[Any, list[Any], list[int], list[dict[str, Any]], list[dict[str, Any]]]:
    """Read MNE's recording, the epochs between pauses, their lengths in samples, the filters and any segments."""
    # mffpy prints a remark whenever it lists the epochs of a continuous recording.
    with source.parsing("EGI MFF"), redirect_stdout(io.StringIO()):
        reader = mffpy.Reader(str(folder))
        if reader.mff_flavor == "averaged":
            raise DataError("it holds averages, not a recording")
        epochs = list(reader.epochs)
        block_lengths = reader.block_sample_counts["EEG"]
        lengths = [sum(block_lengths[epoch.block_slice]) for epoch in epochs]
        # The pauses count, as MNE keeps an index of every moment.
        n_padded = lengths[0] * epochs[-1].endTime / (epochs[0].endTime - epochs[0].beginTime)
        source.check_size(n_padded * reader.num_channels["EEG"], n_padded / reader.sampling_rates["EEG"])
        filters = mffpy.XML.from_file(str(folder / "info1.xml")).filters
        categories = reader.categories.categories if (folder / "categories.xml").is_file() else {}
        segments = [segment for of_category in categories.values() for segment in of_category]
        return mne.io.read_raw_egi(folder, verbose="error"), epochs, lengths, filters, segments


def _find_band_hz(filters: list[dict[str, Any]]) -> Band:
    cutoffs = [(stated["type"].casefold(), stated["cutoffFrequency"][0]) for stated in filters]
    high_passes = [(cutoff_hz, math.inf) for kind, cutoff_hz in cutoffs if kind == "highpass"]
    low_passes = [(0.0, cutoff_hz) for kind, cutoff_hz in cutoffs if kind == "lowpass" and cutoff_hz > 0]
    return source.intersect_bands(*high_passes, *low_passes)


def _read_mff_events(
    folder: Path, start: datetime, padded: Source, ticks_per_s: float
) -> tuple[list[Annotation], list[str]]:
    """Read the tracks of events. MNE sets their durations to 0, and passes over one that it cannot parse."""
    sfreq = padded.channels[0].sfreq
    annotations, notes = [], []
    for track in folder.glob("Events*.xml"):
        try:
            with source.parsing("events"):
                events = mffpy.XML.from_file(str(track)).events
        except DataError:
            notes = ["one of its tracks of events is damaged, and was not read"]
            continue
        for event in events:
            onset_s = round((event["beginTime"] - start).total_seconds() * sfreq) / sfreq
            if 0 <= onset_s <= padded.duration_s and event["code"] not in _TIMING_CODES:
                annotations.append(Annotation(onset_s, event["duration"] / ticks_per_s, event["code"]))
    return annotations, notes
