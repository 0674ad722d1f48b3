"""A recording that is a Python object and not a file: an MNE `Raw` or `Epochs`, or an array."""

import os
from dataclasses import replace
from typing import Any

import mne
import numpy as np

from eegcomplexity.core.arrays import Floats, as_numbers
from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.readers.annotations import is_masking
from eegcomplexity.readers.epoch_overlap import JoinedEpochs, join_epochs
from eegcomplexity.readers.matrix import open_array
from eegcomplexity.readers.mne_raw import source_from_raw
from eegcomplexity.readers.settings import MatrixSettings
from eegcomplexity.readers.source import Annotation, Source, parsing

_FEWEST_SHARED_SAMPLES = 8
_MIN_SHARED_CORRELATION = 0.9


def open_object(recording: Any, matrix: MatrixSettings) -> Source:
    """Open an MNE `Raw` or `Epochs`, whose channels' types are the user's word, or an array."""
    if isinstance(recording, mne.io.BaseRaw):
        return source_from_raw(recording, kinds_are_stated=True)
    if isinstance(recording, mne.BaseEpochs):
        return _source_from_epochs(recording)
    if not isinstance(recording, np.ndarray):
        kinds = "a path, an MNE Raw or Epochs, or a NumPy array"
        raise DataError(f"a recording is {kinds}, not {type(recording).__name__}{_advise(recording)}")
    if recording.ndim == 3:
        raise DataError(
            f"the array has shape {recording.shape}, not channels by samples. If it holds epochs, give "
            "mne.EpochsArray(volts, info)"
        )
    if matrix.sfreq is None:
        raise DataError('an array does not state its sampling rate. Give it in Hz, as in matrix={"sfreq": 250}')
    return open_array(as_numbers(recording, "array"), matrix)


def _advise(recording: Any) -> str:
    if isinstance(recording, mne.Evoked):
        return ". Averaging removes the ongoing EEG that is measured here: give the Epochs or the Raw"
    if hasattr(recording, "columns"):
        return '. Give the EEG columns as frame.to_numpy(), with matrix={"sfreq": ..., "channels": [...]}'
    if not isinstance(recording, list | tuple):
        return ""
    if any(isinstance(item, str | os.PathLike | mne.io.BaseRaw | mne.BaseEpochs) for item in recording):
        return ". Give one recording at a time, or run a cohort with `eeg-complexity init` and `run`"
    return '. If these are samples, give np.array(samples), with matrix={"sfreq": ...}'


def _source_from_epochs(epochs: Any) -> Source:
    """Lay the epochs end to end, with a discontinuity between them. A moment that several hold is there once."""
    with parsing("Epochs"):
        # Loading drops bad epochs, which must not happen to the user's own.
        epochs = epochs.copy().drop_bad(verbose="error")
        samples = epochs.get_data(verbose="error")
    if not len(samples):
        raise DataError("it has no epochs: all were dropped")
    if np.iscomplexobj(samples):
        raise DataError("its samples are complex, not real numbers")
    joined = join_epochs(samples, _find_stated_overlaps(epochs, samples))
    source = source_from_raw(mne.io.RawArray(joined.samples, epochs.info, verbose="error"), kinds_are_stated=True)
    source = joined.replace_samples(source, len(samples) * samples.shape[2] / epochs.info["sfreq"])
    event_names = [name for name, code in epochs.event_id.items() if code in epochs.events[:, 2]]
    if len(event_names) > 1:
        source = source.with_notes(f"the epochs of several events were analysed together: {listing(event_names)}")
    return replace(source, annotations=_place_annotations(epochs, joined))


def _find_stated_overlaps(epochs: Any, samples: Floats) -> dict[int, int]:
    """Find the samples that an epoch shares with the one before, even if they were filtered or resampled since.

    The events of an `EpochsArray` are often made up, so the samples must bear an overlap out.
    """
    length = samples.shape[2]
    # Events keep the rate of the recording that they came from, which MNE does not publish.
    event_sfreq = getattr(epochs, "_raw_sfreq", epochs.info["sfreq"])
    shifts = np.round(np.diff(epochs.events[:, 0]) * epochs.info["sfreq"] / event_sfreq).astype(int)
    overlaps = {}
    for index, shift in enumerate(shifts.tolist(), start=1):
        n_shared = length - shift
        if shift > 0 and n_shared >= _FEWEST_SHARED_SAMPLES:
            earlier, later = samples[index - 1, :, shift:], samples[index, :, :n_shared]
            if _are_alike(earlier, later):
                overlaps[index] = n_shared
    return overlaps


def _are_alike(first: Floats, second: Floats) -> bool:
    """Tell whether most of the channels that vary correlate closely."""
    first = first - first.mean(axis=1, keepdims=True)
    second = second - second.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    n_alike = np.count_nonzero((first * second).sum(axis=1) > _MIN_SHARED_CORRELATION * norms)
    return bool(n_alike > np.count_nonzero(norms > 0) / 2)


def _place_annotations(epochs: Any, joined: JoinedEpochs) -> list[Annotation]:
    """Move the bad segments and discontinuities within each epoch to where that epoch now lies."""
    sfreq = epochs.info["sfreq"]
    annotations = []
    for origin, of_epoch in zip(joined.origins, epochs.get_annotations_per_epoch(), strict=True):
        for onset_s, duration_s, label in of_epoch:
            start_s = max(onset_s - epochs.tmin, 0)
            stop_s = min(onset_s + duration_s - epochs.tmin, len(epochs.times) / sfreq)
            if start_s <= stop_s and is_masking(label):
                annotations.append(Annotation(origin / sfreq + start_s, stop_s - start_s, str(label)))
    return annotations
