"""The calls of the Python API that take a study's settings."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
from numpy.typing import ArrayLike

from eegcomplexity.analyses.qstat.fit import Fit
from eegcomplexity.analyses.qstat.of_arrays import fit_histogram_of
from eegcomplexity.analyses.qstat.settings import Settings as QStatSettings
from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.core.signal import Signal
from eegcomplexity.notebook.results import RecordingResults, present_recording
from eegcomplexity.pipeline.features import describe_columns
from eegcomplexity.pipeline.in_memory import analyse_signal, analyse_windows, harmonise_alone
from eegcomplexity.pipeline.measures import check_own_measures, list_measures
from eegcomplexity.preprocessing.preprocess import PreprocessingLog, preprocess_files, preprocess_raw
from eegcomplexity.preprocessing.quality import quality_tables
from eegcomplexity.preprocessing.store import signal_as_raw
from eegcomplexity.readers.formats import is_recording_folder
from eegcomplexity.readers.in_memory import open_object
from eegcomplexity.readers.load import open_file
from eegcomplexity.readers.source import Source
from eegcomplexity.settings import Settings, resolve
from eegcomplexity.study.bids import select_one_file
from eegcomplexity.study.paths import describe_missing_path

_MARK = "simulated"
_EDF_PATIENT_CODE = slice(8, 8 + len(_MARK))


def analyze(source: Any = None, *, raw: Any = None, **settings: Any) -> RecordingResults:
    """Preprocess and analyse one recording, with the same steps as the workflow.

    Parameters
    ----------
    source : str, Path, mne.io.Raw, mne.Epochs or ndarray
        The recording, which is not changed. A file is read by the workflow's own readers, with its BIDS sidecars.
        Epochs have a discontinuity between them. An array of channels by samples needs the ``matrix`` settings.
    raw : mne.io.Raw
        Another name for `source`.
    **settings
        Those of a study file, such as ``analyses=["qstat"]`` or ``renyi={"dimensions": [4]}``. In
        ``own_measures``, a ``function`` may be the callable itself, and so may a whole item. With ``stages``, such
        as ``{"files": "night.csv", "codes": {0: "W", ...}}``, each sleep stage has its rows, named in ``condition``.
        ``windows={"seconds": 30}`` adds the table ``windows``, which ``plot("windows-1")`` draws.

    Returns
    -------
    dict of str to pandas.DataFrame
        The result tables by name. What an analysis cannot measure is a missing value with a ``reason``. The dict prints
        as a summary, and has the methods ``list_tables``, ``list_columns``, ``list_figures`` and ``plot``.

    Raises
    ------
    StudyError
        If a setting is wrong, or is one that needs a study: ``bad_spans``, ``component_choices``,
        ``excluded_fits``, a table in ``own_measures``, or a condition cut by annotation.
    DataError
        If the recording cannot be used.

    Examples
    --------
    A minute of simulated white noise has a flat spectrum.

    >>> import mne, numpy as np
    >>> noise = np.random.default_rng(0).normal(0, 10e-6, (2, 12_000))
    >>> raw = mne.io.RawArray(noise, mne.create_info(["Cz", "Pz"], 200, "eeg"), verbose=False)
    >>> features = analyze(raw, analyses=["spectra"])["features"]
    >>> abs(features["exponent"].item()) < 0.1
    True
    """
    if (source is None) == (raw is None):
        raise DataError("analyze takes one recording: a path, an MNE Raw or Epochs, or a NumPy array")
    resolved = _resolve_for_one_recording(settings, "analyze")
    recording = raw if source is None else source
    signal, log = _preprocess(recording, resolved)
    windows = {}
    if resolved.windows.seconds:
        windows = analyse_windows(signal, log, resolved, _open(recording, resolved).annotations)
    tables, columns = analyse_signal(signal, log, resolved) | windows, describe_columns(list_measures(resolved))
    return present_recording(tables, resolved, columns, _is_marked_as_simulated(recording))


def clean(source: Any, **settings: Any) -> Any:
    """Preprocess one recording, and return the signal that `analyze` and the workflow would analyse.

    Parameters
    ----------
    source : str, Path, mne.io.Raw, mne.Epochs or ndarray
        The recording, as for `analyze`. It is not changed.
    **settings
        Those of a study file, such as ``preprocess={"ica": True}`` or ``harmonise=["band"]``.

    Returns
    -------
    mne.io.Raw
        The good EEG channels, in volts, as in the workflow's FIF file. Each mask is an annotation ``BAD_<kind>``, of
        one channel or of all. Samples that were masked before filtering are zero.

    Raises
    ------
    StudyError, DataError
        As `analyze` does.

    Warns
    -----
    UserWarning
        With what `analyze` gives as the ``reason`` in its table ``quality``, such as the channels that were dropped.

    Examples
    --------
    >>> import numpy as np
    >>> from eegcomplexity import clean
    >>> noise_uv = np.random.default_rng(0).normal(0, 10, (2, 12_000))
    >>> cleaned = clean(noise_uv, matrix={"sfreq": 200, "channels": ["Cz", "Pz"], "unit": "uV"})
    >>> cleaned.ch_names, cleaned.info["highpass"]
    (['Cz', 'Pz'], 0.5)
    """
    resolved = _resolve_for_one_recording(settings, "clean")
    signal, log = _preprocess(source, resolved)
    signal, tables = harmonise_alone(signal, quality_tables(signal, log), resolved)
    if reason := tables["quality"]["reason"].item():
        warnings.warn(reason, stacklevel=2)
    return signal_as_raw(signal, "Harmonised EEG" if resolved.harmonise else "Filtered EEG")


def _resolve_for_one_recording(settings: dict[str, Any], call: str) -> Settings:
    resolved = resolve(settings)
    if resolved.bad_spans or any(condition.annotation for condition in resolved.conditions):
        raise StudyError(f"{call} takes no bad_spans, and cuts no conditions. Annotate or crop the Raw itself.")
    for name in ("component_choices", "excluded_fits", "exclude"):
        if getattr(resolved, name):
            raise StudyError(f"{call} takes no {name}: that names the recordings of a study.")
    if any(own.table for own in resolved.own_measures):
        raise StudyError(f"{call} takes no table in own_measures: that table names the recordings of a study.")
    check_own_measures(resolved)
    return resolved


def _preprocess(source: Any, settings: Settings) -> tuple[Signal, PreprocessingLog]:
    hypnogram = settings.stages.hypnogram(os.path.expanduser(settings.stages.files or "")) if settings.stages else None
    if not isinstance(source, str | os.PathLike):
        return preprocess_raw(source, settings, hypnogram)
    path = Path(source).expanduser()
    if path.is_dir() and not is_recording_folder(path):
        raise DataError(
            f"{path} is a folder, not one recording. Give one of its files, or run it as a study with "
            "`eeg-complexity init` and `run`"
        )
    if not os.path.lexists(path):
        raise DataError(f"the path names no recording: {describe_missing_path(path)}")
    return preprocess_files(replace(select_one_file(path), hypnogram=hypnogram), settings)


def _open(recording: Any, settings: Settings) -> Source:
    if not isinstance(recording, str | os.PathLike):
        return open_object(recording, settings.matrix)
    path = Path(recording).expanduser()
    return open_file(path, settings.matrix, select_one_file(path).sidecars)


def _is_marked_as_simulated(source: Any) -> bool:
    """The workflow marks what it simulates: in an EDF file's patient code, and in a FIF file's description."""
    info = getattr(source, "info", None)
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.suffix == ".edf":
            with path.open("rb") as file:
                return file.read(_EDF_PATIENT_CODE.stop)[_EDF_PATIENT_CODE] == _MARK.encode()
        if path.suffix == ".fif":
            info = mne.io.read_info(path, verbose="error")
    if not isinstance(info, mne.Info):
        return False
    patient_code = (info["subject_info"] or {}).get("his_id")
    return patient_code == _MARK or str(info["description"]).casefold().startswith(_MARK)


def fit_intervals(intervals_ms: ArrayLike, estimator: str = "likelihood", **settings: Any) -> Fit:
    """Fit the q-exponential distribution to intervals between events.

    Parameters
    ----------
    intervals_ms : array_like
        The intervals, in milliseconds.
    estimator : {"likelihood", "least_squares"}
        Maximum likelihood over the histogram's bins, or the papers' least squares on its density.
    **settings
        The ``intervals`` and ``qstat`` sections of a study file. By default 80-120 ms is left out of the fit.

    Returns
    -------
    Fit
        A `QExponential` that also has ``at_bound`` and ``status``.

    Raises
    ------
    DataError
        If the intervals are too few, hold NaN or negative values or cannot be in ms, or if the fit does not converge.
    StudyError
        If a setting is wrong.

    References
    ----------
    Abramov et al. 2025, Eqs. 3 and 4.

    Examples
    --------
    >>> import numpy as np
    >>> from eegcomplexity import QExponential
    >>> simulated = QExponential(b=0.1, c=2.2, h=1.2, q=1.25).sample(200_000, np.random.default_rng(0))
    >>> round(fit_intervals(simulated).q, 2)
    1.25
    """
    return fit_histogram_of(intervals_ms, estimator, QStatSettings.select(resolve(settings).plain()))
