"""Fitting a recording's components by extended infomax, and labelling them with ICLabel."""

import math
import warnings
from typing import Any

import mne
import numpy as np
from threadpoolctl import threadpool_limits

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.channel_names import are_sites, site_positions, standard_montage
from eegcomplexity.core.errors import listing
from eegcomplexity.preprocessing.ica.decomposition import Component, Decomposition
from eegcomplexity.preprocessing.ica.labels import label_components
from eegcomplexity.preprocessing.ica.training_data import TrainingData, drop_often_masked, prepare_training_data
from eegcomplexity.preprocessing.raw_spectrum import compute_raw_spectrum
from eegcomplexity.preprocessing.screening import choose_line_hz, find_faults, mask_missing_and_flat
from eegcomplexity.preprocessing.settings import ComponentFitSettings
from eegcomplexity.readers.load import LoadedRecording, load_files, load_raw
from eegcomplexity.readers.selection import Selection

MIN_CHANNELS_FOR_ICA = 10
_MIN_COMPONENTS = 8
_MAX_COMPONENTS = 64
_MIN_SECONDS = 20
# n components need this times n² seconds: 30 samples at 250 Hz for each weight.
_SECONDS_PER_WEIGHT = 0.12
# A principal component with less variance than this, of the median one's or of the largest's, is rounding error.
_MIN_VARIANCE_OF_MEDIAN = 1e-3
_MIN_VARIANCE_OF_LARGEST = 1e-7
_MAX_ITERATIONS = 500
_TOLERANCE = 1e-5
# The network computes in single precision, with as many threads as it likes.
_PROBABILITY_DECIMALS = 3


def fit_files(selection: Selection, settings: ComponentFitSettings) -> Decomposition:
    """Read a recording from its files, and fit its components."""
    return _fit_recording(load_files(selection, settings, reference_channels=[], with_ecg=False), settings)


def fit_raw(raw: Any, settings: ComponentFitSettings) -> Decomposition:
    """Fit the components of a recording in memory, which is not changed."""
    return _fit_recording(load_raw(raw, settings, reference_channels=[], with_ecg=False), settings)


def _fit_recording(recording: LoadedRecording, settings: ComponentFitSettings) -> Decomposition:
    if recording.intracranial:
        return _without_ica("the recording is intracranial")
    if not are_sites(recording.eeg):
        return _without_ica("the channels' positions are unknown")
    mask_missing_and_flat(recording, settings.preprocess, old_reference=None)
    bad_channels = find_faults(recording.eeg, recording, settings.preprocess, old_reference=None)
    good_channels = [name for name in recording.eeg if name not in bad_channels]
    positions = site_positions()
    channels = drop_often_masked([name for name in good_channels if name in positions], recording.masks)
    if len(channels) < MIN_CHANNELS_FOR_ICA:
        return _without_ica(
            f"it needs {MIN_CHANNELS_FOR_ICA} good channels with a known position, and has {len(channels)}"
        )

    eeg = {name: recording.eeg[name] for name in channels}
    spectrum = compute_raw_spectrum(eeg, recording.masks, recording.sfreq)
    line_hz = choose_line_hz(spectrum, recording.line_hz, settings.preprocess)
    training = prepare_training_data(eeg, recording.masks, recording.sfreq, line_hz)
    seconds = training.samples.shape[1] / training.sfreq
    if seconds < _MIN_SECONDS:
        return _without_ica(f"it needs {_MIN_SECONDS} s that are clean in all channels, and has {seconds:g} s")
    rank = estimate_rank(training.samples)
    if rank < _MIN_COMPONENTS:
        return _without_ica(f"it needs {_MIN_COMPONENTS} independent signals, and the channels hold {rank}")

    notes = []
    if left_out := [name for name in good_channels if name not in channels]:
        notes.append(f"ICA was fitted without {listing(left_out)}: no known position, or often masked")
    n_supported = math.floor(math.sqrt(seconds / _SECONDS_PER_WEIGHT))
    n_components = min(rank, n_supported, _MAX_COMPONENTS)
    if n_components < len(channels) - 1:
        if n_components == rank:
            cause = "the channels hold no more independent signals"
        elif n_components == _MAX_COMPONENTS:
            cause = "that is the most it fits"
        else:
            cause = f"{seconds:g} s of clean signal support no more"
        notes.append(f"ICA was reduced to {n_components} components: {cause}")

    components, converged = _decompose(training, channels, n_components, settings.seed)
    if not converged:
        notes.append(f"ICA did not converge in {_MAX_ITERATIONS} iterations")
    return Decomposition(notes, channels, training.segments.tolist(), components)


def _without_ica(cause: str) -> Decomposition:
    return Decomposition(notes=[f"ICA was not fitted: {cause}"])


def estimate_rank(samples: Floats) -> int:
    """Count the rows' independent signals. An average reference, a copied channel or an earlier ICA lowers that."""
    variances = np.linalg.eigvalsh(np.cov(samples))
    floor = max(_MIN_VARIANCE_OF_MEDIAN * np.median(variances), _MIN_VARIANCE_OF_LARGEST * variances.max())
    return int(np.count_nonzero(variances > floor))


def _decompose(
    training: TrainingData, channels: list[str], n_components: int, seed: int
) -> tuple[list[Component], bool]:
    """Give the components, by falling variance, and whether the fit converged."""
    # This takes seconds to import.
    from mne.preprocessing import ICA

    # Threads in BLAS would make the rounding depend on their number. Both libraries warn that the band is not
    # 1-100 Hz, since `raw` does not know that it was filtered, and Picard of what `converged` says.
    with threadpool_limits(1), mne.use_log_level("error"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        raw = mne.io.RawArray(training.samples * 1e-6, mne.create_info(channels, training.sfreq, "eeg"))
        raw.set_montage(standard_montage())
        extended_infomax = {"ortho": False, "extended": True, "tol": _TOLERANCE}
        ica = ICA(n_components, method="picard", fit_params=extended_infomax, max_iter=_MAX_ITERATIONS, rng=seed)
        ica.fit(raw)
        probabilities = label_components(raw, ica)

        unmixing = ica.unmixing_matrix_ @ ica.pca_components_[:n_components]
        unmixing -= unmixing.mean(axis=1, keepdims=True)
        sources = unmixing @ training.samples
        patterns = ica.get_components().T
        variances = sources.var(axis=1) * (patterns**2).sum(axis=1)
    total_variance = training.samples.var(axis=1).sum()

    components = []
    for row in np.argsort(-variances, kind="stable"):
        largest_weight = patterns[row, np.abs(patterns[row]).argmax()]
        components.append(
            Component(
                unmixing=(unmixing[row] * largest_weight).tolist(),
                pattern=(patterns[row] / largest_weight).tolist(),
                probabilities=[round(float(value), _PROBABILITY_DECIMALS) for value in probabilities[row]],
                variance_explained=float(variances[row] / total_variance),
            )
        )
    return components, ica.n_iter_ < _MAX_ITERATIONS
