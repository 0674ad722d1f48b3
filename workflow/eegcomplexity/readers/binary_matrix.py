"""MATLAB and NumPy files: a plain matrix of samples, or FieldTrip's raw data structure with one trial or several."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import h5py
import numpy as np
from pymatreader import read_mat
from scipy.io import loadmat, whosmat

from eegcomplexity.core.errors import DataError, listing, suggest
from eegcomplexity.readers import source
from eegcomplexity.readers.columns import Matrix
from eegcomplexity.readers.source import UNFILTERED, Annotation, Band, Channel, SegmentStart, Source, StoredArray

_MATLAB_NUMERIC_CLASS = re.compile("double|single|u?int")
_RATE_NAME = re.compile("fs|srate|sfreq|fsample|sampl(e|ing)_?(rate|freq(uency)?)", re.IGNORECASE)

Struct = Mapping[str, Any]

_FIELDTRIP_FIELDS = {"trial", "time", "label"}
_FIELDTRIP_KINDS = {"trigger": "stim", "lfp": "seeg", "ieeg": "seeg", "ekg": "ecg"}


def read_matlab(path: Path, variable: str | None) -> Matrix:
    with source.parsing("MATLAB"):
        _, shapes = _list_variables(path)
        chosen = _choose_variable(shapes, variable)
        if h5py.is_hdf5(path):
            with h5py.File(path, "r") as file:
                return _as_matrix(file, chosen, shapes)
        content = loadmat(str(path), appendmat=False, variable_names=[chosen, *_find_rates(shapes)])
        return _as_matrix(content, chosen, shapes)


def read_numpy(path: Path, variable: str | None) -> Matrix:
    with source.parsing("NumPy"):
        content = np.load(path, mmap_mode="r", allow_pickle=False)
        if isinstance(content, np.ndarray):
            return Matrix(_check_real(content))
        shapes = {}
        for name in content.files:
            with content.zip.open(f"{name}.npy") as member:
                shapes[name] = _read_npy_shape(member)
        return _as_matrix(content, _choose_variable(shapes, variable), shapes)


def open_fieldtrip(path: Path, variable: str | None) -> Source | None:
    """Open the named struct, or else the file's only data. Return None if that is not a FieldTrip struct."""
    if path.suffix.lower() != ".mat":
        return None
    with source.parsing("MATLAB"):
        structs, shapes = _list_variables(path)
        wanted = [name for name in structs if variable in (None, name)]
        source.check_size(sum(structs[name] for name in wanted))
        content = read_mat(path, variable_names=wanted, ignore_fields=["previous"]) if wanted else {}
    names = [name for name in wanted if isinstance(content[name], dict) and set(content[name]) >= _FIELDTRIP_FIELDS]
    if not names:
        return None
    if not variable and len(every := names + _with_long_axes(shapes, fewest=2)) > 1:
        raise DataError(f"it holds several sets of data: {listing(every)}. Name one in matrix.variable")
    return _join_trials(content[names[0]])


def _as_matrix(content: Mapping[str, StoredArray], name: str, shapes: Mapping[str, Sequence[int]]) -> Matrix:
    """Read the chosen variable, and the sampling rate if the file has just one."""
    rates = set()
    for rate_name in _find_rates(shapes):
        rate = content[rate_name][...]
        if rate.dtype.kind in "fiu" and rate.item() > 0:
            rates.add(float(rate.item()))
    return Matrix(_check_real(content[name][...]), sfreq=rates.pop() if len(rates) == 1 else None)


def _find_rates(shapes: Mapping[str, Sequence[int]]) -> list[str]:
    return [name for name, shape in shapes.items() if _RATE_NAME.fullmatch(name) and np.prod(shape) == 1]


def _read_npy_shape(file: IO[bytes]) -> Sequence[int]:
    if np.lib.format.read_magic(file) == (1, 0):
        return np.lib.format.read_array_header_1_0(file)[0]
    return np.lib.format.read_array_header_2_0(file)[0]


def _choose_variable(shapes: Mapping[str, Sequence[int]], variable: str | None) -> str:
    """Choose the named variable or else the only matrix, and refuse one that is too large before it is read."""
    name = variable or _find_only_matrix(shapes)
    if name not in shapes:
        raise DataError(f"it has no numeric variable '{name}'. {suggest(name, shapes)}")
    source.check_size(float(np.prod(shapes[name], dtype=float)))
    return name


def _find_only_matrix(shapes: Mapping[str, Sequence[int]]) -> str:
    """Find the one matrix. A vector is taken for a single channel only if there is no matrix."""
    candidates = _with_long_axes(shapes, fewest=2) or _with_long_axes(shapes, fewest=1)
    if len(candidates) != 1:
        held = f"several: {listing(candidates)}. Name one in matrix.variable" if candidates else "none"
        raise DataError(f"it must hold one numeric matrix, and holds {held}")
    return candidates[0]


def _with_long_axes(shapes: Mapping[str, Sequence[int]], fewest: int) -> list[str]:
    return [name for name, shape in shapes.items() if sum(length > 1 for length in shape) >= fewest]


def _check_real(values: StoredArray) -> StoredArray:
    if values.dtype.kind not in "fiu":
        raise DataError(f"it holds values of type {values.dtype}, not real numbers")
    return np.squeeze(values)


def _list_variables(path: Path) -> tuple[dict[str, float], dict[str, Sequence[int]]]:
    """List the structs' sizes and the arrays' shapes. Only version 7.3, which can pass 4 GB, tells the sizes."""
    if not h5py.is_hdf5(path):
        variables = whosmat(str(path), appendmat=False)
        structs = {name: 0.0 for name, _, kind in variables if kind == "struct"}
        return structs, {name: shape for name, shape, kind in variables if _MATLAB_NUMERIC_CLASS.match(kind)}
    with h5py.File(path, "r") as file:
        shapes = {name: item.shape for name, item in file.items() if isinstance(item, h5py.Dataset)}
        names = [name for name in file if name not in shapes and set(file[name]) >= _FIELDTRIP_FIELDS]
        return {name: _count_samples(file, file[name]["trial"]) for name in names}, shapes


def _count_samples(file: h5py.File, trials: h5py.Dataset) -> float:
    if not h5py.check_ref_dtype(trials.dtype):
        return float(trials.size)
    return float(sum(file[reference].size for reference in trials[()].ravel()))


def _join_trials(struct: Struct) -> Source:
    """Lay the trials end to end, with a discontinuity between each two."""
    labels = _as_texts(struct["label"])
    times = [np.ravel(_as_numbers(time, "time")) for time in _as_cells(struct["time"])]
    trials = [_as_numbers(trial, "trial") for trial in _as_cells(struct["trial"])]
    if not trials or len(trials) != len(times):
        raise DataError("its FieldTrip struct does not have one time axis for each trial")
    trials = [_check_shape(trial, len(labels), len(time)) for trial, time in zip(trials, times, strict=True)]
    sfreq = _find_sfreq(struct, times[0])
    lengths = [trial.shape[1] for trial in trials]
    source.check_size(len(labels) * sum(lengths), sum(lengths) / sfreq)

    codes = _find_codes(struct, len(trials))
    pieces = []
    starts = []
    annotations = []
    n_kept = n_passed = 0
    for number, first_sample in enumerate(_place_trials(struct, lengths)):
        if codes:
            annotations.append(Annotation(first_sample / sfreq, lengths[number] / sfreq, codes[number]))
        n_repeated = max(0, n_passed - first_sample)
        if n_repeated < lengths[number]:
            pieces.append(trials[number][:, n_repeated:])
            starts.append(SegmentStart(n_kept / sfreq, (first_sample + n_repeated) / sfreq))
            n_kept += lengths[number] - n_repeated
            n_passed = first_sample + lengths[number]
    values = pieces[0] if len(pieces) == 1 else np.hstack(pieces)
    notes = ["its trials overlap: each moment is used once"] if n_kept < sum(lengths) else []
    channels = _describe_channels(struct, labels, sfreq)
    return Source(channels, n_kept / sfreq, source.array_reader(values), annotations, starts, notes=notes)


def _as_cells(value: Any) -> list[Any]:
    """A cell array of one is read as its content."""
    is_cells = isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object)
    return list(value) if is_cells else [value]


def _as_texts(value: Any) -> list[str]:
    return [str(text).strip() for text in np.ravel(np.array(value, dtype=object))]


def _as_numbers(value: Any, field: str) -> StoredArray:
    with source.parsing("FieldTrip"):
        numbers = np.asarray(value)
    if numbers.dtype.kind not in "fiu":
        raise DataError(f"the field '{field}' of its FieldTrip struct does not hold real numbers")
    return numbers


def _check_shape(trial: StoredArray, n_channels: int, n_samples: int) -> StoredArray:
    trial = np.atleast_2d(trial)
    if trial.shape != (n_channels, n_samples) or n_samples < 2:
        raise DataError(
            f"a trial has the shape {trial.shape}, for {n_channels} labels and {n_samples} times. "
            "Convert the struct with ft_checkdata(data, 'datatype', 'raw')"
        )
    return trial


def _find_sfreq(struct: Struct, times_s: StoredArray) -> float:
    span_s = float(times_s[-1] - times_s[0])
    if not 0 < span_s < np.inf:
        raise DataError("the time axis of its FieldTrip struct does not rise")
    measured = (len(times_s) - 1) / span_s
    stated = np.ravel(_as_numbers(struct.get("fsample", []), "fsample"))
    if not stated.size:
        return round(measured, 3)
    if not abs(stated[0] / measured - 1) < 1e-3:
        raise DataError(f"its fsample is {stated[0]:g} Hz, but its time axis gives {measured:g} Hz")
    return float(stated[0])


def _place_trials(struct: Struct, lengths: list[int]) -> list[int]:
    """Find where each trial starts, counted from the first. `sampleinfo` is stale after resampling or appending."""
    limits = _as_numbers(struct.get("sampleinfo", []), "sampleinfo")
    if limits.size == 2 * len(lengths):
        firsts, lasts = limits.reshape(-1, 2).astype(float).T
        if np.array_equal(lasts - firsts + 1, lengths) and np.all(np.diff(firsts) > 0):
            return [int(first - firsts[0]) for first in firsts]
    return [0, *np.cumsum(lengths[:-1]).tolist()]


def _find_codes(struct: Struct, n_trials: int) -> list[str]:
    """Label each trial by the first column of `trialinfo`, where FieldTrip puts its trigger code."""
    table = struct.get("trialinfo")
    if not isinstance(table, np.ndarray | int | float):
        return []
    codes = np.asarray(table)
    if codes.dtype.kind not in "fiu" or not codes.size or codes.size % n_trials:
        return []
    return [f"{code:g}" for code in codes.reshape(n_trials, -1)[:, 0]]


def _describe_channels(struct: Struct, labels: list[str], sfreq: float) -> list[Channel]:
    kinds = _read_header(struct, "chantype")
    units = _read_header(struct, "chanunit")
    band_hz = _find_band_hz(struct.get("cfg"))
    channels = []
    for label in labels:
        kind = kinds.get(label, "eeg").lower()
        kind, unit = _FIELDTRIP_KINDS.get(kind, kind), units.get(label, "")
        channels.append(Channel(label, sfreq, unit, kind, band_hz=band_hz, kind_is_stated=label in kinds))
    return channels


def _read_header(struct: Struct, field: str) -> dict[str, str]:
    """Map labels to a field of `hdr`, which describes the original file and so may have other channels."""
    header = struct.get("hdr")
    if not isinstance(header, dict) or field not in header:
        return {}
    pairs = zip(_as_texts(header.get("label", [])), _as_texts(header[field]), strict=False)
    return {label: text for label, text in pairs if text not in ("", "unknown")}


def _find_band_hz(cfg: Any) -> Band:
    """Read the filters of the last step that made the struct."""
    low_hz, high_hz = UNFILTERED
    for prefix in ("hp", "lp", "bp"):
        if isinstance(cfg, dict) and str(cfg.get(f"{prefix}filter")) == "yes":
            cutoffs_hz = np.ravel(_as_numbers(cfg.get(f"{prefix}freq", []), f"cfg.{prefix}freq"))
            if cutoffs_hz.size and prefix != "lp":
                low_hz = max(low_hz, float(cutoffs_hz[0]))
            if cutoffs_hz.size and prefix != "hp":
                high_hz = min(high_hz, float(cutoffs_hz[-1]))
    return low_hz, high_hz
