"""Choosing components, and subtracting them from channels that keep the study's own reference and band."""

from collections.abc import Mapping, Sequence

import mne
import numpy as np

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.segments import as_segments, lengths, to_mask
from eegcomplexity.core.signal import Masks
from eegcomplexity.preprocessing.clean_segments import clean_in_all
from eegcomplexity.preprocessing.ica.decomposition import Decomposition
from eegcomplexity.preprocessing.settings import PreprocessSettings
from eegcomplexity.tables.rows import Frames, stack

# As in the fit, slow drifts would bias the patterns.
_HIGHPASS_HZ = 1.0
# A channel's weights are estimated from no less than this.
_MIN_REGRESSION_S = 10


def choose_components(
    decomposition: Decomposition, choices: Mapping[int, bool], settings: PreprocessSettings
) -> list[int]:
    """List the components to remove: by their class and its probability, unless the user has chosen."""
    n_components = len(decomposition.components)
    for number in choices:
        if not 0 <= number < n_components:
            raise DataError(
                f"it has no component {number}, which the table component_choices names. "
                f"Its components are 0-{n_components - 1}"
            )
    removed = []
    for number, component in enumerate(decomposition.components):
        is_artifact = component.label in settings.ica_remove and component.probability >= settings.ica_probability
        if choices.get(number, is_artifact):
            removed.append(number)
    return removed


def subtract_components(
    eeg: Mapping[str, Floats], masks: Masks, sfreq: float, decomposition: Decomposition, removed: Sequence[int]
) -> dict[str, str]:
    """Subtract the components from each channel in place. Give the reason for any channel that could not be cleaned."""
    unmixing = np.array([component.unmixing for component in decomposition.components])
    # A fitted channel that is gone has become the reference, and so is zero.
    weights = {name: unmixing[:, column] for column, name in enumerate(decomposition.channels) if name in eeg}
    patterns = _estimate_patterns(eeg, masks, sfreq, decomposition, weights)
    not_cleaned = {name: "masked in nearly all that ICA was fitted on" for name in eeg if name not in patterns}
    if not patterns:
        return not_cleaned

    is_clean = to_mask(clean_in_all(masks, decomposition.channels), masks.n_samples)
    # All are computed before any channel changes.
    sources = {}
    for number in removed:
        source = np.zeros(masks.n_samples)
        for name, channel_weights in weights.items():
            source += channel_weights[number] * eeg[name]
        sources[number] = np.where(is_clean, source - source[is_clean].mean(), 0)
    for name, pattern in patterns.items():
        samples = eeg[name]
        for number, source in sources.items():
            samples -= pattern[number] * source
    return not_cleaned


def _estimate_patterns(
    eeg: Mapping[str, Floats], masks: Masks, sfreq: float, decomposition: Decomposition, weights: Mapping[str, Floats]
) -> dict[str, Floats]:
    """Regress each channel on all sources, over the fitted segments.

    Unlike the fit's own patterns, these are against the study's reference: they include what a component adds to all
    channels alike. They also exist for channels that were not fitted.
    """
    fitted_segments = as_segments(decomposition.segments)
    channels_by_segments: dict[tuple[int, ...], list[str]] = {}
    for name in eeg:
        segments = clean_in_all(masks, [*decomposition.channels, name], within=fitted_segments)
        if lengths(segments).sum() >= _MIN_REGRESSION_S * sfreq:
            channels_by_segments.setdefault(tuple(segments.ravel()), []).append(name)

    patterns: dict[str, Floats] = {}
    for edges, names in channels_by_segments.items():
        coefficients = _regress_on_sources(eeg, names, weights, as_segments(edges), sfreq)
        patterns.update(zip(names, coefficients.T, strict=True))
    return patterns


def _regress_on_sources(
    eeg: Mapping[str, Floats], names: Sequence[str], weights: Mapping[str, Floats], segments: Ints, sfreq: float
) -> Floats:
    """Solve the normal equations, summed a segment at a time. The result has a row per source."""
    unmixing = np.array(list(weights.values())).T
    rows = list(dict.fromkeys([*weights, *names]))
    target_rows = [rows.index(name) for name in names]
    source_products = np.zeros((len(unmixing), len(unmixing)))
    cross_products = np.zeros((len(unmixing), len(names)))
    for start, stop in segments:
        samples = np.array([eeg[name][start:stop] for name in rows])
        samples -= samples.mean(axis=1, keepdims=True)
        highpassed = mne.filter.filter_data(samples, sfreq, _HIGHPASS_HZ, None, verbose="error")
        sources = unmixing @ highpassed[: len(weights)]
        source_products += sources @ sources.T
        cross_products += sources @ highpassed[target_rows].T
    return np.asarray(np.linalg.lstsq(source_products, cross_products)[0])


def component_tables(decomposition: Decomposition, removed: Sequence[int], choices: Mapping[int, bool]) -> Frames:
    """Describe each component and its map."""
    rows, maps = [], []
    for number, component in enumerate(decomposition.components):
        rows.append(
            {
                "component": number,
                "label": component.label,
                "probability": component.probability,
                "variance_explained": component.variance_explained,
                "removed": number in removed,
                "overruled": number in choices,
            }
        )
        maps.append({"component": number, "channel": decomposition.channels, "weight": component.pattern})
    return {"components": stack(rows), "component_maps": stack(maps)}
