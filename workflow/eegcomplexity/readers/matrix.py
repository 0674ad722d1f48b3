"""MATLAB, NumPy and text matrices, read with the `matrix` settings."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.names import loose_key
from eegcomplexity.core.signal import MIN_SFREQ
from eegcomplexity.readers.binary_matrix import open_fieldtrip, read_matlab, read_numpy
from eegcomplexity.readers.columns import Mark, Matrix, is_marker_name, mark_codes
from eegcomplexity.readers.sample_times import count_lost, find_segment_starts, find_time_rows, read_times
from eegcomplexity.readers.settings import MatrixSettings
from eegcomplexity.readers.source import Annotation, Channel, Source, array_reader, check_size
from eegcomplexity.readers.text_exports import recognise_export
from eegcomplexity.readers.text_matrix import read_text_matrix

_BINARY_READERS = {".mat": read_matlab, ".npy": read_numpy, ".npz": read_numpy}
_PEEKED_LINES = 3000
# A matrix whose longer side is less than this many times the other could be either way round.
_MIN_CLEAR_ASPECT = 4


def open_matrix(path: Path, settings: MatrixSettings) -> Source:
    if source := open_fieldtrip(path, settings.variable):
        _check_agreement(source.channels[0].sfreq, settings.sfreq)
        return source
    return _as_source(_read_matrix(path, settings.variable, n_named=len(settings.channels)), settings)


def open_array(values: Floats, settings: MatrixSettings) -> Source:
    """Open an array just as if it had been saved in a NumPy file."""
    return _as_source(_put_channels_first(Matrix(values), n_named=len(settings.channels)), settings)


def states_its_rate(path: Path, variable: str | None = None) -> bool:
    """Tell whether a file gives its sampling rate. One that cannot be read does not. Of text only the start is read."""
    try:
        if open_fieldtrip(path, variable):
            return True
        matrix = _read_matrix(path, variable, n_named=0, max_lines=_PEEKED_LINES)
        return bool(matrix.sfreq or read_times(matrix, sfreq=None, lost=None)[1])
    except (DataError, OSError):
        return False


def _as_source(matrix: Matrix, settings: MatrixSettings) -> Source:
    matrix = _split_lone_column(matrix, settings.channels)
    values = matrix.values
    _check_agreement(matrix.sfreq, settings.sfreq)
    lost = None if matrix.counter_row is None else count_lost(values[matrix.counter_row])
    times_s, sfreq, time_notes = read_times(matrix, settings.sfreq or matrix.sfreq, lost)
    if sfreq is None:
        raise DataError("it does not state its sampling rate. Give that in matrix.sfreq")
    if sfreq < MIN_SFREQ and matrix.kinds:
        raise DataError(f"it has {sfreq:.3g} rows a second, too few for EEG. Record every sample, not at intervals")
    duration_s = values.shape[1] / sfreq
    check_size(values.size, duration_s)

    left_out = {*find_time_rows(matrix), *matrix.text_rows}
    channel_rows = [row for row in range(len(values)) if row not in left_out]
    channels = _describe_channels(matrix, channel_rows, settings.channels, sfreq)
    marks = list(matrix.marks)
    for row in channel_rows:
        if matrix.labels and is_marker_name(matrix.labels[row]):
            marks += mark_codes(values[row])

    def read(picks: list[int], start: int, stop: int) -> Floats:
        return array_reader(values)([channel_rows[pick] for pick in picks], start, stop)

    segment_starts = find_segment_starts(times_s, sfreq, lost)
    source = Source(channels, duration_s, read, segment_starts=segment_starts, notes=matrix.notes + time_notes)
    return replace(source, annotations=sorted(_annotate(mark, source, sfreq) for mark in marks))


def _read_matrix(path: Path, variable: str | None, n_named: int, max_lines: int | None = None) -> Matrix:
    suffix = path.suffix.lower()
    if suffix in _BINARY_READERS:
        return _put_channels_first(_BINARY_READERS[suffix](path, variable), n_named)
    matrix = read_text_matrix(path, max_lines)
    if not (matrix.labels or matrix.clock_rows or matrix.text_rows):
        matrix = _put_channels_first(matrix, n_named)
    n_columns, n_samples = matrix.values.shape
    if n_columns > n_samples:
        raise DataError(f"its labels would make it {n_columns} channels of {n_samples} samples: too short, or sideways")
    return recognise_export(matrix)


def _check_agreement(file_sfreq: float | None, given_sfreq: float | None) -> None:
    if file_sfreq and given_sfreq and abs(file_sfreq / given_sfreq - 1) > 1e-3:
        raise DataError(f"it states a sampling rate of {file_sfreq:g} Hz, but matrix.sfreq is {given_sfreq:g} Hz")


def _put_channels_first(matrix: Matrix, n_named: int) -> Matrix:
    """Take the longer side for time, and note it where that is in doubt and the named channels do not confirm it."""
    if matrix.values.ndim not in (1, 2) or not matrix.values.size:
        raise DataError(f"it holds an array of shape {matrix.values.shape}, not a matrix of channels and samples")
    values = np.atleast_2d(matrix.values)
    n_rows, n_columns = values.shape
    if n_rows > n_columns:
        values = values.T
    n_channels, n_samples = values.shape
    if n_samples == n_named != n_channels:
        raise DataError(f"matrix.channels would make it {n_samples} channels of {n_channels} samples: too short")
    notes = list(matrix.notes)
    if n_samples < _MIN_CLEAR_ASPECT * n_channels and (n_channels != n_named or n_channels == n_samples):
        notes.append(f"it could be either way round, and was read as {n_channels} channels of {n_samples} samples")
    return replace(matrix, values=values, notes=notes)


def _split_lone_column(matrix: Matrix, names: list[str]) -> Matrix:
    """Divide a file's only column between the channels that the settings name, one after another."""
    if len(matrix.values) > 1 or len(names) == 1 or set(map(loose_key, matrix.labels)) & set(map(loose_key, names)):
        return matrix
    if not names:
        note = "it was read as one channel. Name that in matrix.channels, or all if it holds several end to end"
        return matrix if matrix.labels else replace(matrix, notes=[*matrix.notes, note])
    if matrix.values.size % len(names):
        raise DataError(f"it has one column, whose {matrix.values.size} values cannot be {len(names)} equal channels")
    note = f"its one column was read as the {len(names)} channels of matrix.channels, end to end"
    return replace(matrix, values=matrix.values.reshape(len(names), -1), labels=[], notes=[*matrix.notes, note])


def _describe_channels(matrix: Matrix, rows: list[int], given_names: list[str], sfreq: float) -> list[Channel]:
    if not matrix.kinds:
        names = _name_channels(matrix.labels, given_names, rows, n_rows=len(matrix.values))
        return [Channel(name, sfreq, unit="") for name in names]

    # The user's names are for an export's EEG, or for all its columns.
    eeg_rows = [row for row in rows if matrix.kinds[row] == "eeg"]
    named_rows = eeg_rows if len(given_names) == len(eeg_rows) else rows
    labels = matrix.labels
    if given_names and not any(loose_key(label) in map(loose_key, given_names) for label in labels):
        if len(given_names) not in (len(named_rows), len(labels)):
            raise DataError(f"it has {len(eeg_rows)} EEG channels, but matrix.channels names {len(given_names)}")
        renamed = dict(zip(named_rows, _name_channels([], given_names, named_rows, len(labels)), strict=True))
        labels = [renamed.get(row, label) for row, label in enumerate(labels)]
    units = [matrix.eeg_unit if kind == "eeg" else "" for kind in matrix.kinds]
    return [Channel(labels[row], sfreq, units[row], matrix.kinds[row], kind_is_stated=True) for row in rows]


def _name_channels(labels: list[str], given_names: list[str], channel_rows: list[int], n_rows: int) -> list[str]:
    """Use the file's labels, unless the settings give wholly different names to just as many channels."""
    n_channels = len(channel_rows)
    given_keys = {loose_key(name) for name in given_names}
    any_name_matches = any(loose_key(label) in given_keys for label in labels)
    if labels and (any_name_matches or len(given_names) != n_channels):
        return [labels[row] for row in channel_rows]
    if len(given_names) == n_rows:
        return [given_names[row] for row in channel_rows]
    if not given_names:
        return [str(number) for number in range(1, n_channels + 1)]
    if len(given_names) != n_channels:
        raise DataError(f"it has {n_channels} channels, but matrix.channels names {len(given_names)}")
    return given_names


def _annotate(mark: Mark, source: Source, sfreq: float) -> Annotation:
    """Put a mark on the recording's clock, which runs on during gaps."""
    onset_s = source.clock_s(mark.start / sfreq)
    stop_s = source.clock_s((mark.stop - 1) / sfreq) + 1 / sfreq if mark.stop > mark.start else onset_s
    return Annotation(onset_s, stop_s - onset_s, mark.label)
