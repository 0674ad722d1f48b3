"""XDF files, as LabRecorder writes them: one stream of EEG, and the streams of markers beside it."""

import logging
from dataclasses import replace
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf
from scipy.ndimage import minimum_filter1d

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.readers.sample_times import place_segments
from eegcomplexity.readers.settings import MatrixSettings
from eegcomplexity.readers.source import Annotation, Channel, Source, array_reader, check_size, parsing

Stream = dict[str, Any]

_VALUE_BYTES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8}
_EEG_TYPES = ("eeg", "exg", "ieeg", "ecog", "seeg")
# The types that a channel may state and that say nothing about it.
_VAGUE_TYPES = ("", "exg", "unknown", "signal")
_KINDS = {"ekg": "ecg", "trigger": "stim", "marker": "stim", "markers": "stim"}
_KINDS |= {kind: kind for kind in ("eeg", "ecog", "seeg", "eog", "ecg", "emg", "stim")}
# A late sample is a gap only if all that follow within this time are late too.
_CATCH_UP_S = 1.0
# A gap is longer than this many times the usual change in the delay of the time stamps.
_MIN_GAP_JITTERS = 10
_RATE_TOLERANCE = 0.01


def open_xdf(path: Path, settings: MatrixSettings) -> Source:
    with parsing("XDF"):
        headers = pyxdf.resolve_streams(str(path))
    chosen = _choose_stream(headers, settings.variable)
    # No header states a length, so the file's size stands for it.
    check_size(path.stat().st_size / _VALUE_BYTES[chosen["channel_format"]])
    marker_ids = [header["stream_id"] for header in headers if _holds_markers(header)]
    streams, notes = _load_streams(path, [chosen["stream_id"], *marker_ids])
    eeg = streams.pop(chosen["stream_id"])
    samples, stamps_s, sfreq = eeg["time_series"], eeg["time_stamps"], chosen["nominal_srate"]
    if len(stamps_s) < 2:
        raise DataError(f"its stream {chosen['name']} holds no samples")
    duration_s = len(samples) / sfreq
    check_size(samples.size, duration_s)

    resets = [start for start, _ in eeg["info"]["clock_segments"]]
    starts = sorted({0, *resets, *_find_gaps(stamps_s, sfreq)} - {len(stamps_s)})
    notes += _note_rate(stamps_s, starts, sfreq)
    if streams and np.diff(stamps_s).min() < -_CATCH_UP_S:
        streams = {}
        notes.append("its clock runs backwards at a reset, so its markers cannot be placed and were not read")

    channels = _read_channels(eeg["info"], samples.shape[1], sfreq)
    segment_starts = place_segments({start: float(stamps_s[start] - stamps_s[0]) for start in starts[1:]}, sfreq, {})
    source = Source(channels, duration_s, array_reader(samples.T), segment_starts=segment_starts, notes=notes)
    return replace(source, annotations=_place_markers(list(streams.values()), stamps_s, source))


def _choose_stream(headers: list[Stream], wanted: str | None) -> Stream:
    signals = [header for header in headers if header["nominal_srate"] > 0 and header["channel_format"] in _VALUE_BYTES]
    candidates = [header for header in signals if (header["type"] or "").casefold() in _EEG_TYPES]
    named = [header for header in signals if wanted and wanted in (header["name"], str(header["stream_id"]))]
    if len(named) > 1:
        # One device may give all its streams one name.
        named = [header for header in named if header in candidates]
    if wanted:
        candidates = named
    if len(candidates) == 1:
        return candidates[0]
    if not signals:
        raise DataError("it has no stream with a regular sampling rate")
    problem = "several streams" if candidates else "no stream"
    sought = f"named {wanted}" if wanted else "of EEG"
    choices = [f"{header['stream_id']} ({header['name']}, {header['type']})" for header in candidates or signals]
    raise DataError(f"it has {problem} {sought}. Give one's number or name in matrix.variable: {listing(choices, 20)}")


def _holds_markers(header: Stream) -> bool:
    is_typed = (header["type"] or "").casefold().startswith(("marker", "event", "trigger"))
    return header["nominal_srate"] == 0 and (is_typed or header["channel_format"] == "string")


def _load_streams(path: Path, stream_ids: list[int]) -> tuple[dict[int, Stream], list[str]]:
    """Load streams on the recorder's clock. The library only logs that it skipped a damaged part."""
    errors = BufferingHandler(capacity=2**31)
    errors.setLevel(logging.ERROR)
    logger = logging.getLogger("pyxdf")
    logger.addHandler(errors)
    try:
        with parsing("XDF"):
            # Its smoothing of the time stamps would hide every gap of less than a second.
            streams, _ = pyxdf.load_xdf(str(path), select_streams=stream_ids, dejitter_timestamps=False)
    finally:
        logger.removeHandler(errors)
    notes = ["the file is damaged or cut short: the parts that could be read were used"] if errors.buffer else []
    return {stream["info"]["stream_id"]: stream for stream in streams}, notes


def _read_channels(info: Stream, n_channels: int, sfreq: float) -> list[Channel]:
    described = _child(_child(info, "desc"), "channels")
    entries = described.get("channel", []) if isinstance(described, dict) else []
    if entries and len(entries) != n_channels:
        raise DataError(f"its stream has {n_channels} channels, but describes {len(entries)}")
    channels = []
    for number, entry in enumerate(entries or [None] * n_channels, start=1):
        label = _child(entry, "label") or _child(entry, "name") or f"Ch{number}"
        stated_type = (_child(entry, "type") or "").casefold()
        kind = "eeg" if stated_type in _VAGUE_TYPES else _KINDS.get(stated_type, "misc")
        # Many programs give every channel the type of its stream, so "EEG" is no evidence.
        channels.append(Channel(label, sfreq, _child(entry, "unit") or "", kind, kind_is_stated=kind != "eeg"))
    return channels


def _child(element: Any, tag: str) -> Any:
    """Return the first child of an XML element as the library stores it, or None."""
    return element[tag][0] if isinstance(element, dict) and element.get(tag) else None


def _find_gaps(stamps_s: Floats, sfreq: float) -> list[int]:
    """Find the samples that follow a loss. Samples that only arrived late are followed by ones that catch up."""
    delays_s = stamps_s - np.arange(len(stamps_s)) / sfreq
    half = max(1, round(_CATCH_UP_S * sfreq / 2))
    least_before_s = minimum_filter1d(delays_s, 2 * half + 1, origin=half, mode="nearest")[:-1]
    least_after_s = minimum_filter1d(delays_s, 2 * half + 1, origin=-half, mode="nearest")[1:]
    lasting_s = least_after_s - least_before_s
    lasting_s -= np.median(lasting_s)
    shortest_gap_s = max(0.75 / sfreq, _MIN_GAP_JITTERS * float(np.median(np.abs(lasting_s))))
    steps_s = np.diff(delays_s)
    is_gap = (steps_s > shortest_gap_s) & (lasting_s > shortest_gap_s)
    # At the end there is no time to catch up, so a gap must stand out from the late samples elsewhere.
    is_gap[-2 * half :] &= steps_s[-2 * half :] > 2 * np.percentile(np.abs(steps_s), 99.5)
    is_jump = np.abs(steps_s) > _CATCH_UP_S
    return [int(sample) + 1 for sample in np.flatnonzero(is_gap | is_jump)]


def _note_rate(stamps_s: Floats, starts: list[int], sfreq: float) -> list[str]:
    steps_s = np.delete(np.diff(stamps_s), [start - 1 for start in starts[1:]])
    if steps_s.sum() <= 0 or abs(steps_s.mean() * sfreq - 1) <= _RATE_TOLERANCE:
        return []
    return [f"its stated rate of {sfreq:g} Hz was used, but its time stamps give {1 / steps_s.mean():.4g} Hz"]


def _place_markers(streams: list[Stream], stamps_s: Floats, source: Source) -> list[Annotation]:
    """Put each marker at the sample that was stamped at its time, as the amplifier's clock drifts from the stamps."""
    sfreq = source.channels[0].sfreq
    rising_s = np.maximum.accumulate(stamps_s)
    annotations = []
    for stream in streams:
        samples = np.searchsorted(rising_s, stream["time_stamps"] - 0.5 / sfreq)
        for sample, values in zip(samples.tolist(), stream["time_series"], strict=True):
            label = values[0] if isinstance(values[0], str) else f"{values[0]:.15g}"
            annotations.append(Annotation(source.clock_s(sample / sfreq), 0.0, label))
    return sorted(annotations)
