"""What a recording's BIDS sidecars add to its header: its JSON description, channels.tsv and events.tsv."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.core.errors import DataError, StudyError, listing
from eegcomplexity.core.names import pair_labels
from eegcomplexity.readers.annotations import find_discontinuities_s, is_masking, label_key
from eegcomplexity.readers.formats import describe_placeholder
from eegcomplexity.readers.pass_band import apply_filters, narrow_band, read_cutoff_hz
from eegcomplexity.readers.source import BRAIN_KINDS, Annotation, Channel, Source
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.readers.text import is_missing, read_json_sidecar, tidy, to_number
from eegcomplexity.readers.units import microvolts_per

# A sidecar may round the rate, but by no more than this proportion.
_RATE_TOLERANCE = 0.005

Row = Mapping[str, str]

_OTHER_KINDS = set(
    "adc audio dac ecg emg eog eyegaze gsr heog misc other pd ppg pupil ref resp sysclock temp trig veog".split()
)
# A lone cut-off beyond these is in the wrong column: EEG is not high-passed so high, nor low-passed so low.
_MAX_HIGH_PASS_HZ = 25.0
_MIN_LOW_PASS_HZ = 5.0
# By these, `EEG C3-REF` in the file is `C3` in the table.
_SPELLINGS: tuple[Callable[[str], str], ...] = (
    tidy,
    lambda label: tidy(label).casefold(),
    lambda label: clean_name(label, intracranial=True).casefold(),
    lambda label: clean_name(label).casefold(),
)

_LABEL_COLUMNS = ("trial_type", "value")
# An event and a marker are the same one if their onsets round to the same hundredth of a second, or to neighbours.
_TICK_S = 0.01


def apply_sidecars(source: Source, sidecars: Mapping[str, Sequence[str]]) -> Source:
    """Apply sidecars, given from the most general to the nearest, as BIDS inherits them.

    A nearer JSON file overrides single keys. Of each kind of table, only the nearest counts.
    """
    for paths in sidecars.values():
        for path in map(Path, paths):
            if placeholder := describe_placeholder(path):
                raise DataError(f"its sidecar {path.name} is {placeholder}")
    try:
        description: dict[str, Any] = {}
        for name in sidecars.get("description", ()):
            description |= read_json_sidecar(Path(name))
        if sidecars.get("channels"):
            source = _apply_channels(source, Path(sidecars["channels"][-1]))
        if sidecars.get("events"):
            source = _apply_events(source, Path(sidecars["events"][-1]))
    except StudyError as error:
        raise DataError(f"its sidecar is not valid: {error}") from error

    source = _apply_line_frequency(source, description)
    source = _check_rate(source, description)
    source = _apply_recording_type(source, description)
    return apply_filters(source, description)


def _apply_line_frequency(source: Source, description: Mapping[str, Any]) -> Source:
    text = _text_of(description, "PowerLineFrequency")
    if not text:
        return source
    line_hz = to_number(text.removesuffix("hz").strip())
    if line_hz is None or line_hz < 0:
        return source.with_notes("its sidecar's PowerLineFrequency is not a frequency, and was not used")
    return replace(source, line_hz=line_hz or source.line_hz)


def _check_rate(source: Source, description: Mapping[str, Any]) -> Source:
    stated_hz = to_number(_text_of(description, "SamplingFrequency"))
    if not stated_hz or any(abs(each.sfreq - stated_hz) <= _RATE_TOLERANCE * stated_hz for each in source.channels):
        return source
    return source.with_notes(f"its sidecar's SamplingFrequency, {stated_hz:g} Hz, is not the file's, which was used")


def _apply_recording_type(source: Source, description: Mapping[str, Any]) -> Source:
    recording_type = _text_of(description, "RecordingType")
    epoch_s = to_number(_text_of(description, "EpochLength")) or 0.0
    cuts_s = {*(start.clock_s for start in source.segment_starts), *find_discontinuities_s(source.annotations)}
    n_marked = sum(0 < cut_s < source.end_clock_s for cut_s in cuts_s)
    if not recording_type and 0 < 2 * epoch_s <= source.duration_s and not n_marked:
        return source.with_notes("its sidecar has an EpochLength but no RecordingType: it was taken as continuous")
    if recording_type in ("", "continuous"):
        return source
    if recording_type not in ("epoched", "discontinuous"):
        return source.with_notes("its sidecar's RecordingType is not understood: it was taken as continuous")

    sfreq = max((channel.sfreq for channel in source.channels), default=0.0)
    if recording_type == "epoched" and 2 <= epoch_s * sfreq < 2 * source.duration_s * sfreq:
        n_epochs = round(source.duration_s / epoch_s)
        return source if n_marked >= n_epochs - 1 else _mark_epochs(source, epoch_s, sfreq)
    if n_marked:
        return source
    cause = "gives no usable EpochLength" if recording_type == "epoched" else "nothing marks where"
    return source.with_notes(f"its sidecar says that it is {recording_type}, but {cause}: it was taken as continuous")


def _mark_epochs(source: Source, epoch_s: float, sfreq: float) -> Source:
    """Put a boundary between each epoch and the next."""
    n_samples = round(source.duration_s * sfreq)
    stated_length = round(epoch_s * sfreq)
    # Writers differ on whether an epoch's length counts the samples at both of its ends.
    lengths = [length for length in (stated_length, stated_length + 1, stated_length - 1) if n_samples % length == 0]
    if lengths:
        epoch_s = lengths[0] / sfreq
    else:
        source = source.with_notes(f"it does not hold a whole number of its sidecar's epochs of {epoch_s:g} s")

    n_epochs = math.ceil((source.duration_s - 0.5 / sfreq) / epoch_s)
    boundaries = [Annotation(source.clock_s(epoch * epoch_s), 0.0, "boundary") for epoch in range(1, n_epochs)]
    return replace(source, annotations=[*source.annotations, *boundaries])


def _text_of(description: Mapping[str, Any], key: str) -> str:
    """Read a value as text in lower case, or "" if it is absent or n/a."""
    value = description.get(key)
    text = "" if value is None else tidy(value).casefold()
    return "" if is_missing(text) else text


def _apply_channels(source: Source, path: Path) -> Source:
    """Update each channel from its row. Each kind of fault in the table leaves one note."""
    rows_by_name = defaultdict(list)
    sheet = read_spreadsheet(path, ["name"])
    for row in sheet.rows.values():
        rows_by_name[row.get("name", "")].append(row)
    names_by_label = pair_labels([channel.label for channel in source.channels], rows_by_name, _SPELLINGS)

    channels = []
    names_by_fault = defaultdict(list)
    for channel in source.channels:
        name = names_by_label.get(channel.label)
        for row in rows_by_name[name] if name else []:
            channel, faults = _update_channel(channel, row, path.name)
            for fault in faults:
                names_by_fault[fault].append(name)
        channels.append(channel)

    matched_names = set(names_by_label.values())
    for name, rows in rows_by_name.items():
        # A reader may have turned a trigger channel into annotations.
        if name not in matched_names and rows[0].get("type", "").casefold() != "trig":
            names_by_fault["rows that match no channel of the file, which were not used"].append(name or "no name")
    notes = [f"{path.name} has {fault} ({listing(names, 5)})" for fault, names in names_by_fault.items()]
    return replace(source, channels=channels).with_notes(*sheet.warnings, *notes)


def _update_channel(channel: Channel, row: Row, sidecar_name: str) -> tuple[Channel, list[str]]:
    faults = []
    if kind := row.get("type", "").casefold():
        channel = replace(channel, kind=kind, kind_is_stated=True)
        if kind not in BRAIN_KINDS | _OTHER_KINDS and not kind.startswith("meg"):
            faults.append(f"the type '{row['type']}', which BIDS does not define and is not taken for EEG")

    status = row.get("status", "")
    if status.casefold() == "bad":
        channel = replace(channel, fault=f"marked bad in {sidecar_name}")
    elif status.casefold() not in ("", "good"):
        faults.append(f"the status '{status}', which is neither good nor bad and was not used")

    channel, unit_fault = _apply_unit(channel, row.get("units", ""))
    channel, cutoff_fault = _apply_cutoffs(channel, row)
    if channel.kind in BRAIN_KINDS:
        faults += filter(None, [unit_fault, cutoff_fault])
    return channel, faults


def _apply_unit(channel: Channel, unit: str) -> tuple[Channel, str]:
    """Use the table's unit where the file gives no voltage."""
    if not unit:
        return channel, ""
    file_size, stated_size = microvolts_per(channel.unit), microvolts_per(unit)
    if file_size is None:
        return replace(channel, unit=unit), ""
    if stated_size is None:
        return channel, f"the unit '{unit}', which is no voltage, so the file's unit was used"
    # MNE gives volts whatever the file holds, and some converters copy that into the table.
    if stated_size != file_size and microvolts_per("V") not in (stated_size, file_size):
        return channel, f"the unit '{unit}' where the file has '{channel.unit}', which was used"
    return channel, ""


def _apply_cutoffs(channel: Channel, row: Row) -> tuple[Channel, str]:
    low_hz = read_cutoff_hz(row.get("low_cutoff", ""))
    high_hz = read_cutoff_hz(row.get("high_cutoff", ""))
    fault = ""
    if low_hz is None or high_hz is None:
        fault = "a cut-off that is not a frequency, which was not used"
    low_hz, high_hz = low_hz or 0.0, high_hz or 0.0
    if low_hz and high_hz:
        # Datasets disagree on which of the two columns is the high-pass.
        low_hz, high_hz = sorted([low_hz, high_hz])
    elif low_hz > _MAX_HIGH_PASS_HZ:
        fault = f"a lone low_cutoff of {low_hz:g} Hz, which was taken for a low-pass"
        low_hz, high_hz = 0.0, low_hz
    elif 0 < high_hz < _MIN_LOW_PASS_HZ:
        fault = f"a lone high_cutoff of {high_hz:g} Hz, which was taken for a high-pass"
        low_hz, high_hz = high_hz, 0.0
    narrowed = narrow_band(channel, (low_hz, high_hz or math.inf))
    if narrowed is None:
        return channel, "cut-offs that leave no pass band, which were not used"
    return narrowed, fault


def _apply_events(source: Source, path: Path) -> Source:
    """Add an annotation for each event's `trial_type`, and one for its `value`. They overrule the file's own."""
    sheet = read_spreadsheet(path, ["onset"])
    events = []
    n_untimed = n_late = 0
    for row_number, row in sheet.rows.items():
        # A table written by pandas has the code 1 as 1.0.
        labels = [re.sub(r"^(-?\d+)\.0+$", r"\1", row[column]) for column in _LABEL_COLUMNS if row.get(column)]
        if not labels:
            continue
        onset_s = sheet.number(row_number, "onset")
        if onset_s is None:
            n_untimed += 1
            continue
        if onset_s > source.end_clock_s + _TICK_S:
            n_late += 1
        duration_s = sheet.number(row_number, "duration") or 0.0
        events += [Annotation(onset_s, duration_s, label) for label in dict.fromkeys(labels)]

    notes = list(sheet.warnings)
    if sheet.rows and not sheet.find(_LABEL_COLUMNS):
        notes.append(f"{path.name} has no column trial_type or value, so its events were not used")
    if n_untimed:
        notes.append(f"{path.name} has events with no onset, which were not used ({n_untimed})")
    if n_late:
        notes.append(f"{path.name} has events that start after the recording ends ({n_late})")
    return replace(source, annotations=_merge_events(source.annotations, events)).with_notes(*notes)


def _merge_events(markers: Sequence[Annotation], events: Sequence[Annotation]) -> list[Annotation]:
    """Put the events in the place of the markers that have their names. A bad segment or a cut is never dropped."""
    event_names = {label_key(event.label) for event in events}
    events = list(events)
    positions = {(label_key(event.label), round(event.onset_s / _TICK_S)): i for i, event in enumerate(events)}
    kept = []
    for marker in markers:
        if is_masking(marker.label):
            kept.append(marker)
            continue
        # BrainVision's "Stimulus/S  1" may be listed as it is, as "S 1", or as the code 1.
        name = label_key(marker.label.rpartition("/")[2])
        names = [label_key(marker.label), name, re.sub(r"^[sr](?=\d+$)", "", name)]
        tick = round(marker.onset_s / _TICK_S)
        keys = [(other, near) for other in names for near in (tick, tick - 1, tick + 1)]
        position = next((positions[key] for key in keys if key in positions), None)
        if position is not None:
            duration_s = events[position].duration_s or marker.duration_s
            events[position] = events[position]._replace(duration_s=duration_s)
            # It stays, so that a condition can still be named as the file has it.
            kept.append(Annotation(events[position].onset_s, duration_s, marker.label))
        elif event_names.isdisjoint(names[:2]):
            kept.append(marker)
    return list(dict.fromkeys([*kept, *events]))
