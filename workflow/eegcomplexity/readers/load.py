"""Reading the chosen channels and segments of a recording into memory, in microvolts."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.channel_names import read_references
from eegcomplexity.core.errors import DataError, listing, suggest
from eegcomplexity.core.memory import allocate_samples, log_memory_needed
from eegcomplexity.core.segments import as_segments, lengths
from eegcomplexity.core.signal import EVERY_CHANNEL, MAX_SFREQ, MIN_SFREQ, Masks
from eegcomplexity.readers.channels import ChannelChoice, LeftOut, choose_channels, is_counter, no_eeg_error
from eegcomplexity.readers.formats import MATRIX_SUFFIXES, recording_suffix, require_format
from eegcomplexity.readers.selection import Hypnogram, SelectedFile, Selection
from eegcomplexity.readers.settings import MatrixSettings, ReaderSettings
from eegcomplexity.readers.sidecars import apply_sidecars
from eegcomplexity.readers.source import SegmentStart, Source, common_band_hz, intersect_bands
from eegcomplexity.readers.timeline import Timeline, choose_segments
from eegcomplexity.readers.units import scale_to_microvolts


@dataclass(frozen=True)
class LoadedRecording:
    """A recording before preprocessing. Its samples are in µV if it is `calibrated`.

    `references` holds the reference that each channel's label states, if any.
    `reference_names` are the channels of a new reference, and `reference_only` holds those that are not analysed.
    `marked_bad` gives the reason for each channel that the file or the user marks as bad, and `not_analysed` for each
    that was not chosen. `ecg` and `eog` are in the file's own units. `doubts` are notes on lost parts of a condition.
    `procedures_s` gives the time in the file of the first analysed mark of each procedure that is not rest.
    `stages` has the segments of each sleep stage, if there is a hypnogram.
    """

    eeg: dict[str, Floats]
    references: dict[str, str]
    reference_names: list[str]
    reference_only: dict[str, Floats]
    ecg: Floats | None
    eog: dict[str, Floats]
    sfreq: float
    masks: Masks
    segment_starts: list[SegmentStart]
    calibrated: bool
    intracranial: bool
    band_hz: tuple[float, float]
    line_hz: float | None
    marked_bad: dict[str, str]
    not_analysed: dict[str, LeftOut]
    notes: list[str]
    doubts: list[str] = field(default_factory=list)
    procedures_s: dict[str, float] = field(default_factory=dict)
    stages: dict[str, Ints] = field(default_factory=dict)

    def masks_outside(self, stages: Sequence[str]) -> Masks:
        """Return masks that leave only what lies outside these sleep stages."""
        hidden = {(stage, EVERY_CHANNEL): segments for stage, segments in self.stages.items() if stage in stages}
        return Masks(self.masks.n_samples, self.masks.segments | hidden)


class Extras(NamedTuple):
    """What is read besides the analysed channels. `reference` has the labels of a new reference's channels."""

    reference: Sequence[str] = ()
    ecg: bool = False
    eog: bool = False


_EEG_ONLY = Extras()


def load_files(selection: Selection, settings: ReaderSettings, extras: Extras = _EEG_ONLY) -> LoadedRecording:
    """Read a recording from its files. If there are several, each holds other channels over the same time."""
    opened = []
    for file in selection.files:
        with _naming(file):
            source = open_file(Path(file.path), settings.matrix, selection.sidecars)
            choice = choose_channels(source.channels, file.channels, settings.channels, selection.intracranial)
        opened.append((file, source, choice))
    with _naming(*selection.files):
        choices = [choice for _, _, choice in opened]
        _require_channels(choices, extras.reference, named_in="preprocess.rereference")
        _require_channels(choices, [label for _, _, label in selection.bad_segments if label], "the table bad_spans")

    combined = None
    for file, source, choice in opened:
        with _naming(file):
            unit = settings.matrix_unit if recording_suffix(Path(file.path)) in MATRIX_SUFFIXES else settings.unit
            recording = _load_source(source, choice, selection, unit, extras)
            combined = _combine(combined, recording) if combined else recording
    assert combined
    return combined


def load_raw(
    raw: Any, settings: ReaderSettings, extras: Extras = _EEG_ONLY, hypnogram: Hypnogram | None = None
) -> LoadedRecording:
    """Copy the whole length of a recording in memory: an MNE `Raw` or `Epochs`, or an array."""
    # The workflow's jobs read only files, and should not wait for the readers that this imports.
    from eegcomplexity.readers.in_memory import open_object

    source = open_object(raw, settings.matrix)
    choice = choose_channels(source.channels, {}, settings.channels, intracranial=False)
    _require_channels([choice], extras.reference, named_in="preprocess.rereference")
    selection = Selection(files=(), hypnogram=hypnogram)
    return _load_source(source, choice, selection, settings.matrix_unit, extras)


def open_file(path: Path, matrix: MatrixSettings, sidecars: Mapping[str, Sequence[str]]) -> Source:
    """Open a recording with its format's reader, and add what its BIDS sidecars say."""
    row = require_format(path)
    # Each reader's library is slow to import, so only the one that is needed is.
    module, function = row.opener.split(".")
    opener = getattr(import_module(f"eegcomplexity.readers.{module}"), function)
    source = opener(path, matrix) if row.has_streams or not row.has_header else opener(path)
    return apply_sidecars(source, sidecars)


@contextmanager
def _naming(*files: SelectedFile) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise DataError(f"{listing(Path(file.path).name for file in files)}: {error}") from error


def _require_channels(choices: Sequence[ChannelChoice], labels: Sequence[str], named_in: str) -> None:
    for label in labels:
        if not any(choice.find_name(label) for choice in choices):
            names = [name for choice in choices for name in choice.rows]
            raise DataError(f"it has no channel '{label}', which {named_in} names. {suggest(label, names)}")


def _combine(first: LoadedRecording, other: LoadedRecording) -> LoadedRecording:
    """Put two files' channels together. What either file masks in every channel is masked in all."""
    if other.sfreq != first.sfreq or other.masks.n_samples != first.masks.n_samples:
        raise DataError("its rate or length is not that of the recording's other files")
    if repeated := sorted(first.eeg.keys() & other.eeg.keys()):
        raise DataError(f"another file of the recording has {listing(repeated)} too")
    for (kind, channel), segments in other.masks.segments.items():
        present = first.masks.segments.get((kind, channel), as_segments([])).tolist()
        first.masks.add(kind, as_segments([pair for pair in segments.tolist() if pair not in present]), channel)

    eeg = first.eeg | other.eeg
    reference_only = first.reference_only | other.reference_only
    not_analysed = first.not_analysed | other.not_analysed
    return replace(
        first,
        eeg=eeg,
        references=first.references | other.references,
        reference_names=list(dict.fromkeys(first.reference_names + other.reference_names)),
        reference_only={name: samples for name, samples in reference_only.items() if name not in eeg},
        ecg=other.ecg if first.ecg is None else first.ecg,
        eog=other.eog | first.eog,
        calibrated=first.calibrated and other.calibrated,
        band_hz=intersect_bands(first.band_hz, other.band_hz),
        line_hz=first.line_hz or other.line_hz,
        marked_bad=first.marked_bad | other.marked_bad,
        not_analysed={name: left_out for name, left_out in not_analysed.items() if name not in eeg},
        notes=first.notes + other.notes,
        doubts=list(dict.fromkeys(first.doubts + other.doubts)),
        procedures_s=other.procedures_s | first.procedures_s,
    )


def _load_source(
    source: Source, choice: ChannelChoice, selection: Selection, fallback_unit: str, extras: Extras
) -> LoadedRecording:
    sfreq = choice.sfreq
    if not MIN_SFREQ <= sfreq <= MAX_SFREQ:
        raise DataError(f"its sampling rate, {sfreq:g} Hz, is outside {MIN_SFREQ}-{MAX_SFREQ} Hz")
    timeline = choose_segments(source, selection, sfreq)

    reference_rows = _find_reference_rows(source, choice, extras.reference)
    rows = choice.eeg | reference_rows
    log_memory_needed(len(rows), int(lengths(timeline.segments).sum()))
    data = _read_segments(source, list(rows.values()), timeline.segments)
    samples = dict(zip(rows, data, strict=True))
    choice = _without_counters(choice, samples)
    channels = {name: source.channels[row] for name, row in (choice.eeg | reference_rows).items()}
    units = [channel.unit for channel in channels.values()]
    calibrated, unit_notes = scale_to_microvolts([samples[name] for name in channels], units, sfreq, fallback_unit)

    masks = timeline.make_masks(choice.find_name)
    marked_bad = {name: channel.fault for name, channel in channels.items() if channel.fault}
    for start_s, stop_s, label in selection.bad_segments:
        name = choice.find_name(label) if label else EVERY_CHANNEL
        if name is None:
            # It is in another of the recording's files.
            continue
        if name != EVERY_CHANNEL and start_s == 0 and stop_s == math.inf:
            marked_bad[name] = "marked bad in the table bad_spans"
        else:
            masks.add("user", timeline.locate([(start_s, stop_s)]), name)
    outside = timeline.note_outside([(start_s, stop_s) for start_s, stop_s, _ in selection.bad_segments])
    is_in_file = all(start_s < source.end_clock_s for start_s, _, _ in selection.bad_segments)
    # A row that also names another part of this file is likely meant for that.
    notes, doubts = (outside, []) if selection.shares_bad_segments and is_in_file else ([], outside)

    return LoadedRecording(
        eeg={name: samples[name] for name in choice.eeg},
        references=read_references({name: channels[name].label for name in choice.eeg}),
        reference_names=list(reference_rows),
        reference_only={name: samples[name] for name in reference_rows if name not in choice.eeg},
        ecg=_read_at_eeg_samples(timeline, choice.ecg_row) if extras.ecg and choice.ecg_row is not None else None,
        eog={name: _read_at_eeg_samples(timeline, row) for name, row in choice.eog_rows.items() if extras.eog},
        sfreq=sfreq,
        masks=masks,
        segment_starts=timeline.list_starts(),
        calibrated=calibrated,
        intracranial=choice.intracranial,
        band_hz=common_band_hz([channels[name] for name in choice.eeg], sfreq),
        line_hz=source.line_hz,
        marked_bad=marked_bad,
        not_analysed=choice.not_analysed,
        notes=[*source.notes, *choice.notes, *timeline.notes, *unit_notes, *notes],
        doubts=timeline.doubts + doubts,
        procedures_s=timeline.find_procedures_s(masks),
        stages=timeline.stages,
    )


def _without_counters(choice: ChannelChoice, samples: dict[str, Floats]) -> ChannelChoice:
    if choice.by_user:
        return choice
    left_out = LeftOut("not EEG: it is a counter or a clock")
    counters = {name: left_out for name in choice.eeg if is_counter(samples[name])}
    eeg = {name: row for name, row in choice.eeg.items() if name not in counters}
    if not eeg:
        raise no_eeg_error(counters | choice.not_analysed)
    return replace(choice, eeg=eeg, not_analysed=choice.not_analysed | counters)


def _find_reference_rows(source: Source, choice: ChannelChoice, labels: Sequence[str]) -> dict[str, int]:
    rows = {name: choice.rows[name] for label in labels if (name := choice.find_name(label))}
    for name, row in rows.items():
        if source.channels[row].sfreq != choice.sfreq:
            raise DataError(f"the reference channel {name} is not sampled at the EEG's rate")
    return rows


def _read_segments(source: Source, rows: list[int], segments: Ints) -> Floats:
    """Read the segments end to end, a piece at a time."""
    data = allocate_samples(len(rows), int(lengths(segments).sum()), np.float64)
    n_filled = 0
    for start, stop in segments.tolist():
        for piece_start in range(start, stop, source.piece_length):
            n_samples = min(source.piece_length, stop - piece_start)
            data[:, n_filled : n_filled + n_samples] = source.read(rows, piece_start, piece_start + n_samples)
            n_filled += n_samples
    return data


def _read_at_eeg_samples(timeline: Timeline, row: int) -> Floats:
    """Read an ECG or EOG, which may have another sampling rate, and interpolate it at the EEG's samples."""
    source = timeline.source
    rate_ratio = source.channels[row].sfreq / timeline.sfreq
    n_samples = round(source.duration_s * timeline.sfreq * rate_ratio)
    samples = _read_segments(source, [row], as_segments([0, n_samples]))[0]
    eeg_samples = np.concatenate([np.arange(start, stop) for start, stop in timeline.segments])
    return np.asarray(np.interp(eeg_samples * rate_ratio, np.arange(len(samples)), np.nan_to_num(samples)))
