"""The text files of OpenBCI, BrainFlow, Muse and Emotiv, whose makers say what each column is."""

import re
from dataclasses import replace

import numpy as np

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.names import loose_key
from eegcomplexity.readers.columns import Mark, Matrix, is_marker_name, is_time_name, is_unix_time, mark_codes

_OPENBCI_EEG = re.compile(r"EXG Channel \d+", re.IGNORECASE)
_OPENBCI_RATE = re.compile(r"Sample Rate\s*=\s*(\d+(?:\.\d+)?)", re.IGNORECASE)
_OPENBCI_N_CHANNELS = re.compile(r"Number of channels\s*=\s*(\d+)", re.IGNORECASE)
# The number of EEG columns by the place of the time stamp: Ganglion, Cyton, Ganglion on WiFi, Daisy and FreeEEG32.
_BRAINFLOW_N_CHANNELS = {13: 4, 22: 8, 23: 4, 30: 16, 33: 32}
_MUSE_SITES = {"tp9", "af7", "af8", "tp10"}
_MUSE_RATES = (220.0, 256.0)
_MIND_MONITOR_EEG = re.compile(r"RAW_(TP9|AF7|AF8|TP10|FP1|FP2)", re.IGNORECASE)
_EMOTIV_EEG = re.compile(r"(?:EEG\.)?((?:Fp|AF|F[CT]?|CP?|TP?|PO?|O|I)(?:\d\d?|z))", re.IGNORECASE)
_EMOTIV_RATE = re.compile(r"sampling(?: rate)?\s*:\s*(?:eeg_)?(\d+)", re.IGNORECASE)
_EMOTIV_LABELS = re.compile(r'labels\s*:([^,;"\n]+)')
# Emotiv's counter goes round once a second. TestBench's has one value more, for the battery's packet.
_EMOTIV_RATE_BY_HIGHEST_COUNT = {127: 128.0, 128: 128.0, 255: 256.0}


def recognise_export(matrix: Matrix) -> Matrix:
    """Add what the maker says of each column. Any other matrix is returned as it is."""
    recognisers = (_as_openbci, _as_mind_monitor, _as_muselsl, _as_emotiv, _as_brainflow)
    return next((export for recognise in recognisers if (export := recognise(matrix))), matrix)


def _as_openbci(matrix: Matrix) -> Matrix | None:
    labels = matrix.labels
    if not labels and "%OpenBCI" in matrix.preamble:
        labels = _name_openbci_v4(matrix)
    if not any(_OPENBCI_EEG.fullmatch(label) for label in labels):
        return None
    export = _describe(matrix, labels, _OPENBCI_EEG, counter="sampleindex")
    export = replace(export, sfreq=_find_number(_OPENBCI_RATE, matrix.preamble))
    # The GUI may write a first row of zeros before any sample arrives.
    is_sample = np.ones(matrix.values.shape[1], bool)
    is_sample[0] = np.any(matrix.values[export.rows_of("eeg"), 0])
    return _keep_samples(export, is_sample)


def _name_openbci_v4(matrix: Matrix) -> list[str]:
    """Before version 5 there is no row of names: an index, the EEG, three auxiliary columns and any times."""
    n_columns = len(matrix.values)
    time_rows = [row for row in range(n_columns) if row in matrix.clock_rows or is_unix_time(matrix.values[row])]
    n_signals = min(time_rows, default=n_columns) - 1
    fitting = [count for count in (4, 8, 16) if count <= n_signals <= count + 3]
    n_channels = int(_find_number(_OPENBCI_N_CHANNELS, matrix.preamble) or max(fitting, default=0))
    if not 0 < n_channels <= n_signals:
        raise DataError(f"its {n_columns} columns do not fit an OpenBCI board")
    labels = _name_exg(n_channels, n_columns)
    return ["Timestamp" if row in time_rows else label for row, label in enumerate(labels)]


def _name_exg(n_channels: int, n_columns: int) -> list[str]:
    eeg = [f"EXG Channel {number}" for number in range(n_channels)]
    others = [f"Aux Channel {number}" for number in range(n_columns - n_channels - 1)]
    return ["Sample Index", *eeg, *others]


def _as_brainflow(matrix: Matrix) -> Matrix | None:
    """BrainFlow has no header: a counter of one byte, the EEG, other sensors, the time and (since 4.0) a marker."""
    values = matrix.values
    if matrix.labels or len(values) < 4:
        return None
    time_rows = [row for row in (len(values) - 2, len(values) - 1) if is_unix_time(values[row])]
    counter = values[0, np.isfinite(values[0])]
    counts = len(counter) > 1 and np.all((counter % 1 == 0) & (counter >= 0))
    if not time_rows or not counts or np.mean(np.isin(np.diff(counter), (0, 1, 2))) < 0.8:
        return None
    time_row = time_rows[0]
    n_channels = _BRAINFLOW_N_CHANNELS.get(time_row)
    # Row numbers, samples and a time are not BrainFlow's alone.
    if not np.any(np.diff(counter) < 0) and (n_channels is None or counter.max() > 255):
        return None
    notes = list(matrix.notes)
    unit = "uV"
    if n_channels is None:
        # The EEG comes first, and in µV it varies far more than an accelerometer does in g.
        sds = np.nanstd(np.diff(values[1:time_row]), axis=1)
        n_channels = int(np.flatnonzero(~(sds < sds.max() / 100))[-1]) + 1
        unit = ""
        notes.append(f"its BrainFlow board is not known: columns 2-{n_channels + 1} were taken for EEG")
    labels = _name_exg(n_channels, time_row) + ["Timestamp", "Marker Channel"][: len(values) - time_row]
    return replace(_describe(matrix, labels, _OPENBCI_EEG, counter="sampleindex"), eeg_unit=unit, notes=notes)


def _as_muselsl(matrix: Matrix) -> Matrix | None:
    signals = {loose_key(label) for label in matrix.labels if not is_time_name(label) and not is_marker_name(label)}
    if "timestamps" not in map(loose_key, matrix.labels) or signals - {"rightaux", "leftaux"} != _MUSE_SITES:
        return None
    export = _describe(matrix, matrix.labels, re.compile("|".join(_MUSE_SITES), re.IGNORECASE))
    return replace(export, device_rates=_MUSE_RATES)


def _as_mind_monitor(matrix: Matrix) -> Matrix | None:
    if "rawtp9" not in map(loose_key, matrix.labels):
        if {"deltatp9", "alphatp9"} <= set(map(loose_key, matrix.labels)):
            raise DataError("it holds Mind Monitor's band powers, and no raw EEG")
        return None
    export = replace(_describe(matrix, matrix.labels, _MIND_MONITOR_EEG), device_rates=_MUSE_RATES)
    # An event has a row of its own.
    return _keep_samples(export, np.isfinite(matrix.values[export.rows_of("eeg")]).sum(axis=0) > 0)


def _as_emotiv(matrix: Matrix) -> Matrix | None:
    labels = matrix.labels
    if not labels and (listed := _EMOTIV_LABELS.search(matrix.preamble)):
        labels = listed[1].split()
        if len(labels) != len(matrix.values):
            raise DataError(f"its header names {len(labels)} columns, but it has {len(matrix.values)}")
    keys = [loose_key(label).removeprefix("eeg") for label in labels]
    if "counter" not in keys or not {"interpolated", "rawcq"} & set(keys):
        return None
    export = _describe(matrix, labels, _EMOTIV_EEG, counter="counter")
    sfreq = _find_number(_EMOTIV_RATE, matrix.preamble)
    counter = matrix.values[keys.index("counter")]
    if sfreq is None and export.time_row is None and np.any(np.diff(counter) < 0):
        sfreq = _EMOTIV_RATE_BY_HIGHEST_COUNT.get(counter.max())
    interpolated = mark_codes(matrix.values[keys.index("interpolated")] > 0) if "interpolated" in keys else []
    marks = export.marks + [replace(run, label="BAD_interpolated") for run in interpolated]
    return replace(export, sfreq=sfreq, marks=marks)


def _describe(matrix: Matrix, labels: list[str], eeg: re.Pattern[str], counter: str | None = None) -> Matrix:
    """Set each column's kind. A group in the pattern `eeg` is the name without the maker's prefix."""
    names = list(labels)
    kinds = []
    counter_row = None
    stamp_rows = []
    for row, label in enumerate(labels):
        key = loose_key(label)
        if match := eeg.fullmatch(label):
            names[row] = match[match.lastindex or 0]
            kinds.append("eeg")
        elif key.removeprefix("eeg") == counter:
            counter_row = row
            kinds.append("misc")
        elif is_time_name(label) or "timestamp" in key or row in matrix.clock_rows:
            kinds.append("time")
            if key in ("time", "timestamp", "timestamps") and row not in matrix.text_rows:
                stamp_rows.append(row)
        else:
            kinds.append("stim" if is_marker_name(label) else "misc")
    # A spreadsheet rounds time stamps until they are all alike.
    stamp_rows = [row for row in stamp_rows if counter_row is None or np.ptp(matrix.values[row]) > 0]
    time_row = stamp_rows[-1] if stamp_rows else None
    return replace(matrix, labels=names, kinds=kinds, eeg_unit="uV", time_row=time_row, counter_row=counter_row)


def _keep_samples(export: Matrix, is_sample: np.typing.NDArray[np.bool_]) -> Matrix:
    """Drop the file's rows that are no samples. Their marks go to the next sample."""
    if is_sample.all():
        return export
    if not is_sample.any():
        raise DataError("it holds no samples")
    n_before = [0, *np.cumsum(is_sample).tolist()]
    marks = [Mark(n_before[mark.start], n_before[mark.stop], mark.label) for mark in export.marks]
    return replace(export, values=export.values[:, is_sample], marks=marks)


def _find_number(pattern: re.Pattern[str], text: str) -> float | None:
    match = pattern.search(text)
    return (float(match[1]) or None) if match else None
