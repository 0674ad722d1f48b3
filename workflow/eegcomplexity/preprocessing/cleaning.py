"""Taking eye, heart and muscle activity out of the filtered channels: by ICA, or by what a recording allows instead."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.names import ALL
from eegcomplexity.core.segments import as_segments, lengths
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.fourier import frequencies, mean_spectrum
from eegcomplexity.preprocessing.blinks import find_blinks
from eegcomplexity.preprocessing.clean_segments import clean_in_any, spoilt_by
from eegcomplexity.preprocessing.eog import regress_out_eog
from eegcomplexity.preprocessing.faults import tie_proportion
from eegcomplexity.preprocessing.filters import filter_segment
from eegcomplexity.preprocessing.ica.decomposition import Decomposition
from eegcomplexity.preprocessing.ica.removal import choose_components, component_tables, subtract_components
from eegcomplexity.preprocessing.settings import PreprocessSettings
from eegcomplexity.readers.load import LoadedRecording
from eegcomplexity.tables.rows import Frames, stack

_SPECTRUM_WINDOW_S = 2
_MAX_STORED_FREQUENCY_HZ = 100
_MAX_EOG_TIE_PROPORTION = 0.9


@dataclass(frozen=True)
class Cleaning:
    """What was done. `rejected_blinks` are yet to be masked, and `bad_channels` to be dropped."""

    eye_correction: str = "none"
    n_components_removed: float = np.nan
    notes: list[str] = field(default_factory=list)
    tables: Frames = field(default_factory=dict)
    bad_channels: dict[str, str] = field(default_factory=dict)
    rejected_blinks: Ints = field(default_factory=lambda: as_segments([]))


def look_for_blinks(eeg: Mapping[str, Floats], recording: LoadedRecording) -> tuple[Ints | None, float]:
    """Give the blinks and their number per minute of unmasked signal, or None and NaN if they cannot be seen."""
    masks, sfreq = recording.masks, recording.sfreq
    blinks = find_blinks(eeg, masks, sfreq, calibrated=recording.calibrated, intracranial=recording.intracranial)
    if blinks is None:
        return None, np.nan
    n_clean_samples = np.median([lengths(masks.clean(name)).sum() for name in eeg])
    return blinks, float(len(blinks) * 60 * sfreq / n_clean_samples)


def remove_components(
    eeg: Mapping[str, Floats],
    recording: LoadedRecording,
    decomposition: Decomposition,
    choices: Mapping[int, bool],
    settings: PreprocessSettings,
) -> Cleaning:
    """Subtract the unwanted components in place. If there are none, neither samples nor masks change."""
    masks, sfreq = recording.masks, recording.sfreq
    removed = choose_components(decomposition, choices, settings)
    tables = component_tables(decomposition, removed, choices)
    bad_channels = {}
    if removed:
        masks.add("ica", spoilt_by(masks, decomposition.channels, eeg))
        before = _compute_spectra(eeg, masks, sfreq)
        bad_channels = subtract_components(eeg, masks, sfreq, decomposition, removed)
        tables |= _spectra_table(before, _compute_spectra(eeg, masks, sfreq), sfreq)
    removed_labels = [decomposition.components[number].label for number in removed]
    return Cleaning(
        eye_correction="ica" if "eye" in [*settings.ica_remove, *removed_labels] else "none",
        n_components_removed=len(removed),
        tables=tables,
        bad_channels=bad_channels,
    )


def correct_eyes_without_ica(
    eeg: Mapping[str, Floats],
    recording: LoadedRecording,
    blinks: Ints | None,
    line_hz: float | None,
    settings: PreprocessSettings,
) -> Cleaning:
    """Regress out the EOG in place. Failing that, reject the blinks."""
    masks, sfreq = recording.masks, recording.sfreq
    notes = []
    if recording.eog:
        before = _compute_spectra(eeg, masks, sfreq)
        eog = _filter_eog(recording, eeg, line_hz, settings)
        if regress_out_eog(eeg, eog, masks, sfreq):
            tables = _spectra_table(before, _compute_spectra(eeg, masks, sfreq), sfreq)
            return Cleaning("eog_regression", notes=["the EOG was regressed out instead"], tables=tables)
        notes.append("the EOG is too short or too poor to regress out")
    if blinks is None:
        return Cleaning(notes=[*notes, "eye activity was not corrected: no channel shows blinks"])
    return Cleaning("blink_rejection", notes=[*notes, "blinks were rejected instead"], rejected_blinks=blinks)


def _filter_eog(
    recording: LoadedRecording, channels: Iterable[str], line_hz: float | None, settings: PreprocessSettings
) -> dict[str, Floats]:
    """Filter the EOG as the EEG was. A flat channel is left out first, as filtering would hide that it is."""
    segments = clean_in_any(recording.masks, channels)
    eog = {}
    for name, samples in recording.eog.items():
        if tie_proportion(samples, segments) < _MAX_EOG_TIE_PROPORTION:
            for start, stop in segments:
                samples[start:stop] = filter_segment(samples[start:stop], recording.sfreq, line_hz, settings)
            eog[name] = samples
    return eog


def _compute_spectra(eeg: Mapping[str, Floats], masks: Masks, sfreq: float) -> dict[str, Floats]:
    spectra = {}
    for name, samples in eeg.items():
        clean = masks.clean(name)
        if (lengths(clean) >= round(_SPECTRUM_WINDOW_S * sfreq)).any():
            _, spectra[name] = mean_spectrum(samples, clean, sfreq, _SPECTRUM_WINDOW_S, overlap=0.5)
    return spectra


def _spectra_table(before: Mapping[str, Floats], after: Mapping[str, Floats], sfreq: float) -> Frames:
    """Give the spectra of the channel that lost most power, and their mean over channels."""
    if not before:
        return {}
    freqs = frequencies(round(_SPECTRUM_WINDOW_S * sfreq), sfreq)
    stored = (freqs > 0) & (freqs <= _MAX_STORED_FREQUENCY_HZ)
    most_changed = max(before, key=lambda name: np.abs(before[name] - after[name])[stored].sum())
    rows = []
    for channel, names in ((most_changed, [most_changed]), (ALL, list(before))):
        row = {"channel": channel, "frequency_hz": freqs[stored]}
        for column, spectra in (("before_db", before), ("after_db", after)):
            power = np.mean([spectra[name][stored] for name in names], axis=0)
            row[column] = 10 * np.log10(np.maximum(power, 1e-30))
        rows.append(row)
    return {"cleaning_spectra": stack(rows)}
