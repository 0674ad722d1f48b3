"""EDF, EDF+ and BDF files.

MNE and edfio pass over what decides whether the samples mean what they seem to: the units as written, each signal's own
rate, a wrong length, and the time stamps of the records. They also refuse a file for faults that do no harm here.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.readers import source as sources
from eegcomplexity.readers.annotations import add_biosemi_marks, is_status
from eegcomplexity.readers.pass_band import parse_prefilter
from eegcomplexity.readers.source import NO_GAPS, UNFILTERED, Annotation, Channel, SegmentStart, Source
from eegcomplexity.readers.text import to_number
from eegcomplexity.readers.units import microvolts_per

# A program that exports Status as one more signal stretches its 17 bits over the file's 24.
_MAX_STRETCHED_GAIN = 2**17 / 2**24

# The header has this many bytes for the file, and as many again for each signal.
_HEADER_BYTES = 256
_EDF_FIRST_BYTE = b"0"
_BDF_FIRST_BYTE = b"\xff"
_SIGNAL_FIELD_BYTES = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefilter": 80,
    "number of samples": 8,
    "reserved": 32,
}
_ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")
# An onset, an optional duration, and any number of labels.
_ANNOTATION_LIST = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\x00]*)")


@dataclass(frozen=True)
class SignalHeader:
    """`n_samples` is the number in each record, and `place` is their bytes in it.

    A sample is `gain` times the stored integer plus `offset`, in `unit`. Without `has_scale`, it is the integer.
    """

    label: str
    unit: str
    prefilter: str
    n_samples: int
    place: slice
    has_scale: bool
    gain: float
    offset: float


@dataclass(frozen=True)
class Header:
    """`claimed_records` is -1 when the writer did not know. `n_records` counts those that are complete."""

    signals: list[SignalHeader]
    annotation_places: list[slice]
    is_bdf: bool
    record_bytes: int
    record_s: float
    claimed_records: int
    n_records: int
    discontinuous: bool
    data_start: int
    notes: list[str]
    start: datetime | None


def open_edf(path: Path) -> Source:
    header = read_header(path)
    _check_header(path, header)

    stamps_s, annotations = read_annotations(path, header)
    if 0 < header.claimed_records <= len(stamps_s):
        # What follows the last time stamp is padding.
        header = replace(header, n_records=len(stamps_s))
    # Times count from the first record's time stamp, which need not be 0.
    origin_s = stamps_s[0] if stamps_s else 0.0
    record_starts_s = [stamp_s - origin_s for stamp_s in stamps_s]
    annotations = [Annotation(onset_s - origin_s, duration_s, label) for onset_s, duration_s, label in annotations]

    segment_starts = _find_segment_starts(header, record_starts_s)
    notes = [*header.notes, *_note_length(header), *_note_unread_filters(header.signals)]
    if len(segment_starts) > 1 and not header.discontinuous:
        notes.append("its header says that it is continuous, but its time stamps show gaps, which were kept")
    source = Source(
        channels=[_describe_channel(signal, header) for signal in header.signals],
        duration_s=header.n_records * header.record_s,
        read=partial(_read_samples, path, header),
        annotations=annotations,
        segment_starts=segment_starts,
        start=header.start,
        notes=notes,
    )
    return add_biosemi_marks(source) if header.is_bdf else source


def _check_header(path: Path, header: Header) -> None:
    if not header.signals:
        raise DataError("it holds no signals, only annotations")
    if header.record_s <= 0:
        raise DataError("its header is damaged: the record duration is not above 0")
    named_as_bdf = path.suffix.lower() == ".bdf"
    if header.is_bdf != named_as_bdf:
        raise DataError(f"it is {'BDF' if header.is_bdf else 'EDF'}, but its name ends in {path.suffix}")
    n_records = max(header.claimed_records, header.n_records)
    samples_per_record = sum(signal.n_samples for signal in header.signals)
    sources.check_size(n_records * samples_per_record, n_records * header.record_s)
    if not header.n_records:
        raise DataError("it is cut short: no samples follow the header")


def _describe_channel(signal: SignalHeader, header: Header) -> Channel:
    sfreq = round(signal.n_samples / header.record_s, 9)
    if header.is_bdf and is_status(signal.label):
        return Channel(signal.label, sfreq, signal.unit, kind="stim", kind_is_stated=True)
    fault = "" if signal.has_scale else "its header gives it no scale"
    band_hz = parse_prefilter(signal.prefilter) or UNFILTERED
    return Channel(signal.label, sfreq, signal.unit, fault=fault, band_hz=band_hz)


def _note_length(header: Header) -> list[str]:
    present_s = header.n_records * header.record_s
    claimed_s = header.claimed_records * header.record_s
    if 0 < claimed_s < present_s:
        return [f"its header counts {claimed_s:g} s of records, but the file holds {present_s:g} s, which were read"]
    return sources.note_truncation(present_s, claimed_s)


def _note_unread_filters(signals: Sequence[SignalHeader]) -> list[str]:
    voltages = [signal for signal in signals if microvolts_per(signal.unit)]
    labels = [signal.label for signal in voltages if parse_prefilter(signal.prefilter) is None]
    return [f"the filters that its header states for {listing(labels, 3)} were not understood"] if labels else []


def _read_samples(path: Path, header: Header, rows: list[int], start: int, stop: int) -> Floats:
    """Read signals of one rate, in their own units."""
    per_record = header.signals[rows[0]].n_samples
    first_record, n_skipped = divmod(start, per_record)
    n_records = -(-stop // per_record) - first_record
    position = header.data_start + first_record * header.record_bytes
    records = np.fromfile(path, np.uint8, n_records * header.record_bytes, offset=position)
    records = records.reshape(n_records, header.record_bytes)

    samples = np.empty((len(rows), stop - start))
    for index, row in enumerate(rows):
        signal = header.signals[row]
        stored = records[:, signal.place].ravel()
        if header.is_bdf:
            low, middle, high = stored.reshape(-1, 3).T
            integers = low + 256.0 * middle + 65536.0 * high.view(np.int8)
        else:
            integers = stored.view("<i2")
        samples[index] = integers[n_skipped : n_skipped + stop - start]
        # Amplifiers store Status as bits, whatever scale the header gives it.
        holds_bits = header.is_bdf and is_status(signal.label) and signal.gain > _MAX_STRETCHED_GAIN
        if not holds_bits:
            samples[index] *= signal.gain
            samples[index] += signal.offset
    return samples


def _find_segment_starts(header: Header, record_starts_s: Sequence[float]) -> Sequence[SegmentStart]:
    """Start a segment at each record that does not begin where the one before ends."""
    all_stamped = len(record_starts_s) == header.n_records
    if header.discontinuous:
        if not all_stamped:
            raise DataError("it is EDF+D, but not every record has a time stamp, so its gaps are unknown")
        tolerance_s = header.record_s / max(signal.n_samples for signal in header.signals) / 2
    elif all_stamped and (np.diff(record_starts_s) > header.record_s / 2).all():
        # Writers of continuous files round their stamps, so only a whole missing record or more is a gap.
        tolerance_s = 0.99 * header.record_s
    else:
        return NO_GAPS
    starts = list(NO_GAPS)
    for record in range(1, header.n_records):
        gap_s = record_starts_s[record] - record_starts_s[record - 1] - header.record_s
        if abs(gap_s) > tolerance_s:
            starts.append(SegmentStart(position_s=record * header.record_s, clock_s=record_starts_s[record]))
    return starts


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        fixed = file.read(_HEADER_BYTES)
        if len(fixed) < _HEADER_BYTES or fixed[:1] not in (_EDF_FIRST_BYTE, _BDF_FIRST_BYTE):
            raise DataError("it is not an EDF or BDF file: the header is missing or cut short")
        n_signals = int(_parse_number(fixed[252:256], "number of signals"))
        if n_signals < 1:
            raise DataError("it holds no signals")
        signal_bytes = file.read(_HEADER_BYTES * n_signals)
    if len(signal_bytes) < _HEADER_BYTES * n_signals:
        raise DataError(f"it is cut short within its header of {n_signals} signals")

    is_bdf = fixed[:1] == _BDF_FIRST_BYTE
    signals = []
    record_bytes = 0
    # The header holds all the labels, then all the transducers, and so on. A record holds each signal in turn.
    layout = [(name, f"S{size}", (n_signals,)) for name, size in _SIGNAL_FIELD_BYTES.items()]
    table = np.frombuffer(signal_bytes, layout)
    for index in range(n_signals):
        fields = {name: bytes(table[name][0, index]) for name in _SIGNAL_FIELD_BYTES}
        signals.append(_parse_signal(fields, first_byte=record_bytes, sample_bytes=3 if is_bdf else 2))
        record_bytes = signals[-1].place.stop
    file_bytes = path.stat().st_size
    data_start, notes = _find_data_start(_number_or_nan(fixed[184:192]), n_signals, file_bytes, record_bytes)
    claimed_records = _number_or_nan(fixed[236:244])
    return Header(
        signals=[signal for signal in signals if signal.label not in _ANNOTATION_LABELS],
        annotation_places=[signal.place for signal in signals if signal.label in _ANNOTATION_LABELS],
        is_bdf=is_bdf,
        record_bytes=record_bytes,
        record_s=_parse_number(fixed[244:252], "record duration"),
        claimed_records=int(claimed_records) if claimed_records > 0 else -1,
        n_records=(file_bytes - data_start) // record_bytes,
        discontinuous=fixed[192:197] in (b"EDF+D", b"BDF+D"),
        data_start=data_start,
        notes=notes,
        start=_parse_start(fixed[168:184]),
    )


def _parse_start(field: bytes) -> datetime | None:
    try:
        return datetime.strptime(_decode(field).replace(":", "."), "%d.%m.%y%H.%M.%S")
    except ValueError:
        return None


def _find_data_start(stated: float, n_signals: int, file_bytes: int, record_bytes: int) -> tuple[int, list[str]]:
    """Find where the samples start. If the header's length is in doubt, whole records must fill the rest."""
    expected = _HEADER_BYTES * (n_signals + 1)
    if stated == expected:
        return expected, []
    fault = f"its header length is given as {stated:g} bytes, but {n_signals} signals take {expected}"
    starts = [expected, int(stated)] if expected < stated < file_bytes else [expected]
    fitting = [start for start in starts if (file_bytes - start) % record_bytes == 0]
    if len(fitting) != 1:
        raise DataError(f"{fault}, and the file's size does not tell where the samples start")
    return fitting[0], [f"{fault}: {fitting[0]} fits the file's size and was used"]


def read_annotations(path: Path, header: Header) -> tuple[list[float], list[Annotation]]:
    """Read the records' time stamps and the annotations, in seconds on the file's clock."""
    record_starts_s: dict[int, float] = {}
    annotations = []
    with path.open("rb") as file:
        for record in range(header.n_records):
            for place in header.annotation_places:
                file.seek(header.data_start + record * header.record_bytes + place.start)
                for onset, duration, labels in _ANNOTATION_LIST.findall(file.read(place.stop - place.start)):
                    # A record's first onset is its time stamp.
                    record_starts_s.setdefault(record, float(onset))
                    for label in filter(None, labels.split(b"\x14")):
                        annotations.append(Annotation(float(onset), float(duration or 0), _decode(label)))
    return list(record_starts_s.values()), annotations


def _parse_signal(fields: dict[str, bytes], first_byte: int, sample_bytes: int) -> SignalHeader:
    label = _decode(fields["label"])

    n_samples = _parse_number(fields["number of samples"], f"number of samples of the signal '{label}'")
    if n_samples < 1:
        raise DataError(f"its header is damaged: the signal '{label}' has {n_samples:g} samples per record")

    physical_min = _number_or_nan(fields["physical minimum"])
    digital_min = _number_or_nan(fields["digital minimum"])
    physical_range = _number_or_nan(fields["physical maximum"]) - physical_min
    digital_range = _number_or_nan(fields["digital maximum"]) - digital_min
    has_scale = abs(physical_range) > 0 and abs(digital_range) > 0
    gain = physical_range / digital_range if has_scale else 1.0
    return SignalHeader(
        label=label,
        unit=_decode(fields["unit"]),
        prefilter=_decode(fields["prefilter"]),
        n_samples=int(n_samples),
        place=slice(first_byte, first_byte + int(n_samples) * sample_bytes),
        has_scale=has_scale,
        gain=gain,
        offset=physical_min - digital_min * gain if has_scale else 0.0,
    )


def _parse_number(field: bytes, field_name: str) -> float:
    value = _number_or_nan(field)
    if math.isnan(value):
        raise DataError(f"its header is damaged: the {field_name} is not a number")
    return value


def _number_or_nan(field: bytes) -> float:
    value = to_number(_decode(field))
    return value if value is not None and math.isfinite(value) else math.nan


def _decode(field: bytes) -> str:
    field = field.split(b"\x00")[0].strip()
    try:
        return field.decode("utf-8")
    except UnicodeDecodeError:
        return field.decode("latin-1")
