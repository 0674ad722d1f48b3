"""Subtracting eye, heart and muscle activity from the filtered channels.

Independent components are subtracted in the study's own reference and band. A recording that cannot have ICA has its
EOG regressed out (after Gratton, Coles and Donchin 1983) if there is eye activity, or else its blinks rejected. With or
without ICA, the mean heartbeat can be subtracted, timed by the ECG channel.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import mne
import numpy as np
import scipy

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.names import ALL, ASLEEP, NON_REM
from eegcomplexity.core.segments import as_segments, inside, lengths, runs, tie_proportion, to_mask
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.smoothing import smooth
from eegcomplexity.preprocessing.blinks import MIN_BLINKS, find_blinks
from eegcomplexity.preprocessing.decomposition import Decomposition
from eegcomplexity.preprocessing.filters import filter_channel
from eegcomplexity.preprocessing.raw_spectrum import compute_spectra, is_stored, to_decibels
from eegcomplexity.preprocessing.settings import PreprocessSettings
from eegcomplexity.readers.load import LoadedRecording
from eegcomplexity.readers.units import typical_sd
from eegcomplexity.tables.rows import Frames, stack

_SPECTRUM_OVERLAP = 0.5

# As in the fit, slow drifts would bias the patterns.
_HIGHPASS_HZ = 1.0
# A channel's weights, on the components or on the EOG, are estimated from no less than this.
_MIN_REGRESSION_S = 10
# Removal should make a typical second smaller. In 71 of 72 real recordings it grew by 2% at most.
_MAX_GROWTH = 1.2

# The EOG's weights are estimated between about 0.5 and 5 Hz, where the eyes outweigh both drift and the brain.
_DRIFT_S = 1.0
_SMOOTHING_S = 0.1
_MAX_EOG_TIE_PROPORTION = 0.9
# A combination of EOG channels with less than this proportion of the largest one's variance is not used.
_MIN_VARIANCE = 1e-6
# An EOG that explains less than this of every channel's variance in that band may be an unplugged input.
_MIN_EXPLAINED = 0.05
# Blinks and saccades raise an EOG's mean power to this many times that of its quiet windows. EEG alone gives 2-4.
_MIN_EYE_POWER_RATIO = 5
_QUIET_QUANTILE = 0.2
_QUIET_WINDOW_S = 0.5
# The eyes make little alpha, so a greater loss than this is EEG that the EOG picked up.
_ALPHA_HZ = (8, 13)
_MAX_ALPHA_LOST = 0.2

_MIN_BEATS = 20
# A longer recording's beats are thinned evenly to this many before they are averaged.
_MAX_BEATS = 2000
_MIN_BEAT_INTERVAL_S = 0.3
# The epoch around each R peak.
_BEFORE_S = 0.15
_AFTER_S = 0.4
# A channel's mean beat must reach this many standard errors, which chance hardly ever does.
_DETECTION_Z = 5.0
# The mean beat also holds leftover EEG, so it is shrunk to 0 where it is within this many.
_SHRINKAGE_Z = 2


@dataclass(frozen=True)
class Cleaning:
    """What was done. `rejected_blinks` are yet to be masked, and `bad_channels` to be dropped."""

    eye_correction: str = "none"
    n_components_removed: float = np.nan
    notes: list[str] = field(default_factory=list)
    tables: Frames = field(default_factory=dict)
    bad_channels: dict[str, str] = field(default_factory=dict)
    rejected_blinks: Ints = field(default_factory=lambda: as_segments([]))
    doubts: list[str] = field(default_factory=list)


def count_blinks(recording: LoadedRecording) -> tuple[Ints | None, float]:
    """Find the blinks and their number per unmasked minute awake, or None and NaN if they cannot be seen."""
    eeg, masks, sfreq = recording.eeg, recording.masks_outside(ASLEEP), recording.sfreq
    blinks = find_blinks(eeg, masks, sfreq, calibrated=recording.calibrated, intracranial=recording.intracranial)
    if blinks is None:
        return None, np.nan
    n_clean_samples = np.median([lengths(masks.clean(name)).sum() for name in eeg])
    return blinks, float(len(blinks) * 60 * sfreq / n_clean_samples)


def needs_fallback(decomposition: Decomposition | None, settings: PreprocessSettings) -> bool:
    """Tell whether eye activity is to be removed, and ICA cannot do it."""
    return decomposition is not None and not decomposition.components and "eye" in settings.ica_remove


def clean_channels(
    recording: LoadedRecording,
    decomposition: Decomposition | None,
    choices: Mapping[int, bool],
    blinks: Ints | None,
    line_hz: float | None,
    settings: PreprocessSettings,
) -> Cleaning:
    """Remove components in place, or correct eye activity without them. `choices` overrule the components' labels."""
    if decomposition and decomposition.components:
        return _remove_components(recording, decomposition, choices, settings)
    cleaning = Cleaning()
    if needs_fallback(decomposition, settings):
        cleaning = _correct_eyes_without_ica(recording, blinks, line_hz, settings)
    notes = (decomposition.notes if decomposition else []) + cleaning.notes
    if choices:
        notes.append("its rows of the table component_choices were not applied: it has no components")
    return replace(cleaning, notes=notes)


def _tabulate_change(before: Mapping[str, Floats], cleaned: LoadedRecording) -> Frames:
    """Tabulate the spectra before and after cleaning, of the channel that changed most and of the mean channel."""
    if not before:
        return {}
    freqs, after = compute_spectra(cleaned.eeg, cleaned.masks, cleaned.sfreq, _SPECTRUM_OVERLAP)
    stored = is_stored(freqs)
    most_changed = max(before, key=lambda name: np.abs(before[name] - after[name])[stored].sum())
    rows = []
    for channel, names in ((most_changed, [most_changed]), (ALL, list(before))):
        row = {"channel": channel, "frequency_hz": freqs[stored]}
        for column, spectra in (("before_db", before), ("after_db", after)):
            row[column] = to_decibels(np.mean([spectra[name][stored] for name in names], axis=0))
        rows.append(row)
    return {"cleaning_spectra": stack(rows)}


def _remove_components(
    recording: LoadedRecording, decomposition: Decomposition, choices: Mapping[int, bool], settings: PreprocessSettings
) -> Cleaning:
    """Subtract the unwanted components in place. If there are none, neither samples nor masks change."""
    eeg, masks, sfreq = recording.eeg, recording.masks, recording.sfreq
    labelled, removed = _choose_components(decomposition, choices, settings)
    change, bad_channels, doubts = {}, {}, []
    if removed:
        # Where a fitted channel is masked no source is known, so no channel can be cleaned.
        has_sources = to_mask(masks.clean(*decomposition.channels), masks.n_samples)
        masks.add("ica", runs((masks.count_clean(eeg) > 0) & ~has_sources))
        _, before = compute_spectra(eeg, masks, sfreq, _SPECTRUM_OVERLAP)
        patterns, sources = _find_sources(recording, decomposition, removed)
        bad_channels = {name: "masked in nearly all that ICA was fitted on" for name in eeg if name not in patterns}
        growth = _measure_growth(recording, patterns, sources)
        if growth > _MAX_GROWTH and labelled:
            removed, sources = labelled, {number: sources[number] for number in labelled}
            growth = _measure_growth(recording, patterns, sources)
        if growth > _MAX_GROWTH:
            doubts.append(
                f"removing components made its typical amplitude {growth - 1:.0%} larger, as an artifact of the "
                "reference can: mask that, or use the average reference"
            )
        for name, pattern in patterns.items():
            _subtract_sources(eeg[name], pattern, sources)
        change = _tabulate_change(before, recording)
    tables = _tabulate_components(decomposition, removed, choices) | change
    removed_labels = [decomposition.components[number].label for number in removed]
    eye_correction = "ica" if "eye" in [*settings.ica_remove, *removed_labels] else "none"
    return Cleaning(eye_correction, len(removed), decomposition.notes, tables, bad_channels, doubts=doubts)


def _choose_components(
    decomposition: Decomposition, choices: Mapping[int, bool], settings: PreprocessSettings
) -> tuple[list[int], list[int]]:
    """List the components to remove by their labels, and those by the blinks too, unless the user has chosen."""
    n_components = len(decomposition.components)
    for number in choices:
        if not 0 <= number < n_components:
            raise DataError(
                f"it has no component {number}, which the table component_choices names. "
                f"Its components are 0-{n_components - 1}"
            )
    labelled, removed = [], []
    for number, component in enumerate(decomposition.components):
        is_artifact = component.label in settings.ica_remove and component.probability >= settings.ica_probability
        if choices.get(number, is_artifact):
            labelled.append(number)
        if choices.get(number, is_artifact or (component.carries_blinks and "eye" in settings.ica_remove)):
            removed.append(number)
    return labelled, removed


def _find_sources(
    recording: LoadedRecording, decomposition: Decomposition, removed: Sequence[int]
) -> tuple[dict[str, Floats], dict[int, Floats]]:
    """Compute the weights of each channel that can be cleaned, and the time course of each removed component."""
    eeg, masks, sfreq = recording.eeg, recording.masks, recording.sfreq
    unmixing = np.array([component.unmixing for component in decomposition.components])
    # A fitted channel that is gone has become the reference, and so is zero.
    weights = {name: unmixing[:, column] for column, name in enumerate(decomposition.channels) if name in eeg}
    patterns = _estimate_patterns(eeg, masks, sfreq, decomposition, weights)
    sources = {}
    for number in removed:
        source = np.zeros(masks.n_samples)
        for name, channel_weights in weights.items():
            source += channel_weights[number] * eeg[name]
        # In non-REM sleep, an eye component holds the frontal slow waves.
        component = decomposition.components[number]
        spared = NON_REM if component.label == "eye" or component.carries_blinks else ()
        is_clean = to_mask(recording.masks_outside(spared).clean(*decomposition.channels), masks.n_samples)
        sources[number] = np.where(is_clean, source - source[is_clean].mean() if is_clean.any() else 0, 0)
    return patterns, sources


def _subtract_sources(samples: Floats, pattern: Floats, sources: Mapping[int, Floats]) -> Floats:
    for number, source in sources.items():
        samples -= pattern[number] * source
    return samples


def _measure_growth(recording: LoadedRecording, patterns: Mapping[str, Floats], sources: Mapping[int, Floats]) -> float:
    """Compute the factor by which removal would change the median channel's typical SD.

    An artifact of the reference that comes with the blinks gives their source a weight in every channel. Subtracting
    it then adds the source's noise to all.
    """
    factors = []
    for name, pattern in patterns.items():
        samples, sfreq = recording.eeg[name], recording.sfreq
        if sd_before := typical_sd(samples, sfreq):
            factors.append(typical_sd(_subtract_sources(samples.copy(), pattern, sources), sfreq) / sd_before)
    return float(np.median(factors or [1]))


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
        segments = masks.clean(*decomposition.channels, name, within=fitted_segments)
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


def _tabulate_components(decomposition: Decomposition, removed: Sequence[int], choices: Mapping[int, bool]) -> Frames:
    columns = ("label", "probability", "variance_explained", "carries_blinks")
    rows, maps = [], []
    for number, component in enumerate(decomposition.components):
        described = {name: getattr(component, name) for name in columns}
        rows.append({"component": number, **described, "removed": number in removed, "overruled": number in choices})
        maps.append({"component": number, "channel": decomposition.channels, "weight": component.pattern})
    return {"components": stack(rows), "component_maps": stack(maps)}


def _correct_eyes_without_ica(
    recording: LoadedRecording, blinks: Ints | None, line_hz: float | None, settings: PreprocessSettings
) -> Cleaning:
    """Regress out the EOG in place. Failing that, reject the blinks. In non-REM sleep, the EOG holds slow waves."""
    eeg, masks, sfreq = recording.eeg, recording.masks_outside(NON_REM), recording.sfreq
    notes = []
    if recording.eog and len(segments := masks.clean_in_any(eeg)):
        eog = {}
        for name, samples in recording.eog.items():
            # A flat channel is left out first, as filtering would hide that it is.
            if tie_proportion(samples, segments) < _MAX_EOG_TIE_PROPORTION:
                filter_channel(samples, segments, sfreq, line_hz, settings)
                eog[name] = samples
        _, before = compute_spectra(eeg, recording.masks, sfreq, _SPECTRUM_OVERLAP)
        has_blinks = blinks is not None and len(blinks) >= MIN_BLINKS
        if eog and not has_blinks and not any(_shows_eye_activity(lead, segments, sfreq) for lead in eog.values()):
            notes.append("the EOG was not regressed out: no eye activity stands out in it")
        elif regress_out_eog(eeg, eog, masks, sfreq):
            tables = _tabulate_change(before, recording)
            notes = ["the EOG was regressed out instead", *_note_lost_alpha(tables)]
            return Cleaning("eog_regression", notes=notes, tables=tables)
        else:
            notes.append("the EOG is too short or too poor to regress out")
    if blinks is None:
        return Cleaning(notes=[*notes, "eye activity was not corrected: no channel shows blinks"])
    return Cleaning("blink_rejection", notes=[*notes, "blinks were rejected instead"], rejected_blinks=blinks)


def _shows_eye_activity(eog: Floats, segments: Ints, sfreq: float) -> bool:
    """Tell whether an EOG holds more than the EEG that it picks up, which a regression would take out of the EEG."""
    power = _keep_eye_band(eog, segments, sfreq) ** 2
    window_powers = scipy.ndimage.uniform_filter1d(power, round(_QUIET_WINDOW_S * sfreq))
    return bool(power.mean() >= _MIN_EYE_POWER_RATIO * np.quantile(window_powers, _QUIET_QUANTILE))


def _note_lost_alpha(tables: Frames) -> list[str]:
    if not tables:
        return []
    spectra = tables["cleaning_spectra"]
    alpha = spectra[(spectra["channel"] == ALL) & spectra["frequency_hz"].between(*_ALPHA_HZ)]
    before, after = (10 ** (alpha[["before_db", "after_db"]] / 10)).sum()
    lost = 1 - after / before
    return [f"that took EEG with it: {lost:.0%} of the alpha power"] if lost > _MAX_ALPHA_LOST else []


def regress_out_eog(eeg: Mapping[str, Floats], eog: Mapping[str, Floats], masks: Masks, sfreq: float) -> bool:
    """Subtract from each channel, in place, its regression on the EOG. Tell whether that could be done.

    The EOG must have been filtered as the EEG has, or neither. Masked samples are neither used nor changed.
    """
    clean = {name: masks.clean(name) for name in eeg}
    fitted = {name: segments[lengths(segments) >= _DRIFT_S * sfreq] for name, segments in clean.items()}
    if not eeg or min(lengths(segments).sum() for segments in fitted.values()) < _MIN_REGRESSION_S * sfreq:
        return False
    is_used = to_mask(np.vstack(list(clean.values())), masks.n_samples)
    usable = [samples for samples in eog.values() if _is_usable_eog(samples[is_used])]
    if not usable:
        return False
    # The EOG's unit may be unknown, and its offset is no eye activity.
    regressors = np.array([(samples - samples[is_used].mean()) / samples[is_used].std() for samples in usable])

    weights, explained = {}, []
    segments, slow_eog = None, np.empty(0)
    for name, samples in eeg.items():
        if segments is None or not np.array_equal(segments, fitted[name]):
            segments = fitted[name]
            slow_eog = np.array([_keep_eye_band(regressor, segments, sfreq) for regressor in regressors])
        slow_eeg = _keep_eye_band(samples, segments, sfreq)
        covariances = slow_eog @ slow_eeg
        weights[name] = np.linalg.lstsq(slow_eog @ slow_eog.T, covariances, rcond=_MIN_VARIANCE)[0]
        explained.append(weights[name] @ covariances > _MIN_EXPLAINED * (slow_eeg @ slow_eeg))
    if not any(explained):
        return False

    for name, samples in eeg.items():
        for start, stop in clean[name]:
            samples[start:stop] -= weights[name] @ regressors[:, start:stop]
    return True


def _is_usable_eog(samples: Floats) -> bool:
    """Tell whether an EOG channel has no gaps, and is not mostly flat or clipped."""
    if not np.isfinite(samples).all():
        return False
    lower, upper = np.quantile(samples, [0.25, 0.75])
    return bool(upper > lower and np.mean(np.diff(samples) == 0) < _MAX_EOG_TIE_PROPORTION)


def _keep_eye_band(samples: Floats, segments: Ints, sfreq: float) -> Floats:
    """Band-pass each segment, and put them end to end."""
    n_drift, n_smoothing = round(_DRIFT_S * sfreq), round(_SMOOTHING_S * sfreq)
    pieces = [samples[start:stop] for start, stop in segments]
    return np.concatenate([smooth(piece - smooth(piece, n_drift), n_smoothing) for piece in pieces])


def remove_heartbeat(eeg: Mapping[str, Floats], ecg: Floats | None, masks: Masks, sfreq: float) -> str:
    """Subtract each channel's mean beat in place if it stands out from chance, and return a note of what was done."""
    if ecg is None:
        return "the heartbeat was not removed: there is no ECG channel"
    beats = find_beats(ecg, sfreq)
    if len(beats) < _MIN_BEATS:
        return f"the heartbeat was not removed: the ECG shows only {len(beats)} beats"
    offsets = np.arange(-round(_BEFORE_S * sfreq), round(_AFTER_S * sfreq))
    n_corrected = 0
    for name, samples in eeg.items():
        template = _estimate_template(samples, masks.clean(name), beats, offsets, sfreq)
        if template is not None:
            n_corrected += 1
            for beat in beats:
                positions = beat + offsets
                in_recording = (positions >= 0) & (positions < len(samples))
                samples[positions[in_recording]] -= template[in_recording]
    return f"a heartbeat was found and removed in {n_corrected} of {len(eeg)} channels"


def find_beats(ecg: Floats, sfreq: float) -> Ints:
    """Find the samples of the R peaks, of either polarity."""
    qrs = smooth(ecg, round(0.02 * sfreq)) - smooth(ecg, round(0.12 * sfreq))
    # An epoch of 2 s holds at least one beat.
    epochs = np.array_split(qrs, max(1, round(len(qrs) / (2 * sfreq))))
    upward_height = float(np.median([epoch.max() for epoch in epochs]))
    downward_height = -float(np.median([epoch.min() for epoch in epochs]))
    upright = qrs if upward_height >= downward_height else -qrs
    min_height = max(upward_height, downward_height) / 2
    beats, _ = scipy.signal.find_peaks(upright, height=min_height, distance=_MIN_BEAT_INTERVAL_S * sfreq)
    return np.asarray(beats)


def _estimate_template(samples: Floats, clean: Ints, beats: Ints, offsets: Ints, sfreq: float) -> Floats | None:
    """Average a channel around the beats in its clean segments. Return None if they are too few or leave no trace."""
    clean_beats = beats[inside(clean, beats + offsets[0], len(offsets))]
    if len(clean_beats) < _MIN_BEATS:
        return None
    averaged_beats = clean_beats[:: 1 + len(clean_beats) // _MAX_BEATS]
    epochs = samples[averaged_beats[:, None] + offsets]
    epochs -= np.median(epochs, axis=1, keepdims=True)
    template: Floats = epochs.mean(axis=0)
    template -= np.median(template)

    z_squared = template**2 * len(epochs) / epochs.var(axis=0, ddof=1).mean()
    if z_squared.max() < _DETECTION_Z**2:
        return None
    smoothed_z_squared = np.maximum(smooth(z_squared, round(0.04 * sfreq)), 1e-12)
    template *= np.clip(1 - _SHRINKAGE_Z**2 / smoothed_z_squared, 0, 1)
    return template
