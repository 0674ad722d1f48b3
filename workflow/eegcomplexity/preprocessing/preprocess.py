"""The steps from a recording to a filtered, cleaned signal, in their order, with a log of what was done."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from eegcomplexity.core.arrays import Ints
from eegcomplexity.core.channel_names import BIPOLAR, OWN_AVERAGE, is_usual_reference
from eegcomplexity.core.errors import DataError, listing
from eegcomplexity.core.names import ASLEEP
from eegcomplexity.core.segments import tie_proportion
from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.preprocessing.artifacts import find_artifacts
from eegcomplexity.preprocessing.cleaning import clean_channels, count_blinks, needs_fallback, remove_heartbeat
from eegcomplexity.preprocessing.decomposition import Decomposition
from eegcomplexity.preprocessing.doubts import UNRELATED, doubt_amplitudes, find_step, find_unrelated_channels
from eegcomplexity.preprocessing.filters import filter_channel, find_notches_hz, narrow_by_filters, resample_to_volts
from eegcomplexity.preprocessing.pass_band import find_recorded_band
from eegcomplexity.preprocessing.raw_spectrum import RawSpectrum, compute_raw_spectrum
from eegcomplexity.preprocessing.screening import choose_line_hz, find_empty_channels, find_faults, screen
from eegcomplexity.preprocessing.settings import ComponentFitSettings, FilterStepSettings, PreprocessSettings
from eegcomplexity.readers.channels import LeftOut
from eegcomplexity.readers.load import Extras, LoadedRecording, load_files, load_raw
from eegcomplexity.readers.selection import Hypnogram, Selection
from eegcomplexity.tables.rows import Frames, Row

# Enough to name every bad channel of any montage.
_MAX_LISTED_CHANNELS = 500
# An integer format may store 0 as up to a step of its converter.
_MAX_ZERO_UV = 1.0


class AbsentStage(DataError):
    """A night lacks a sleep stage, which is no fault of the recording."""


@dataclass(frozen=True)
class PreprocessingLog:
    """What preprocessing found and did.

    `doubts` are the notes that say why the measures may not be those of resting EEG. `bad_channels` holds each one's
    reason. `columns` of quality.tsv and the `channels`' columns of channels.tsv are those that the signal cannot give.
    `stages` has the signal's segments in each sleep stage, if it is a night with a hypnogram.
    """

    notes: list[str]
    doubts: list[str]
    bad_channels: dict[str, str]
    not_analysed: dict[str, LeftOut]
    columns: Row
    channels: dict[str, Row]
    tables: Frames
    raw_spectrum: RawSpectrum
    stages: dict[str, Ints]

    @property
    def recorded_channels(self) -> list[str]:
        """The EEG channels, whether good or bad."""
        return list(self.channels | self.bad_channels)

    @property
    def reason(self) -> str:
        """The notes, as quality.tsv shows them."""
        return "; ".join([*self.doubts, *self.notes])


def preprocess_files(
    selection: Selection, settings: FilterStepSettings, decomposition: Decomposition | None = None
) -> tuple[Signal, PreprocessingLog]:
    """Read a recording from its files and preprocess it. A `DataError` names the files.

    With ICA on and no `decomposition`, one is fitted first. `settings` must then be a whole study's, with its seed.
    """
    recording, decomposition = _load_with_components(partial(load_files, selection), settings, decomposition)
    try:
        return _preprocess(recording, settings.preprocess, decomposition, dict(selection.component_choices))
    except DataError as error:
        file_names = [Path(file.path).name for file in selection.files]
        raise DataError(f"{listing(file_names)}: {error}") from error


def preprocess_raw(
    raw: Any, settings: FilterStepSettings, hypnogram: Hypnogram | None = None
) -> tuple[Signal, PreprocessingLog]:
    """Preprocess a recording in memory, which is not changed. With ICA on, `settings` must be a whole study's."""
    recording, decomposition = _load_with_components(partial(load_raw, raw, hypnogram=hypnogram), settings, None)
    return _preprocess(recording, settings.preprocess, decomposition, choices={})


def _load_with_components(
    load: Callable[..., LoadedRecording], settings: FilterStepSettings, decomposition: Decomposition | None
) -> tuple[LoadedRecording, Decomposition | None]:
    steps = settings.preprocess
    if steps.ica and decomposition is None:
        # The workflow has a rule for the fit, so its filtering never imports this.
        from eegcomplexity.preprocessing.ica import fit_recording

        decomposition = fit_recording(load, ComponentFitSettings.select(settings.plain()))
    # A new reference's channels must be read even if they are not analysed.
    reference = steps.rereference if isinstance(steps.rereference, list) else []
    extras = Extras(reference, ecg=steps.remove_cardiac, eog=needs_fallback(decomposition, steps))
    return load(settings, extras), decomposition


def cut_stage(night: Signal, log: PreprocessingLog, stage: str) -> tuple[Signal, PreprocessingLog]:
    """Cut one stage from a cleaned night. With no `stage`, return the whole."""
    if not stage:
        return night, log
    if not len(log.stages[stage]):
        raise AbsentStage(f"no epoch is scored as {stage}")
    signal = night.cut(log.stages[stage])
    emptied = {name: f"masked throughout {stage}" for name in night.names if name not in signal.names}
    uncounted = dict.fromkeys(["blinks_per_minute", "blinks_left_per_minute"] if stage in ASLEEP else [], np.nan)
    notes = log.notes + [f"{name} is {reason}" for name, reason in emptied.items()]
    return signal, replace(log, notes=notes, bad_channels=log.bad_channels | emptied, columns=log.columns | uncounted)


def _preprocess(
    recording: LoadedRecording,
    settings: PreprocessSettings,
    decomposition: Decomposition | None,
    choices: Mapping[int, bool],
) -> tuple[Signal, PreprocessingLog]:
    """Run every step. The channels, samples and masks change in place, so that a long recording is held only once."""
    eeg, masks, sfreq = recording.eeg, recording.masks, recording.sfreq
    notes = list(recording.notes)
    reference = _name_reference(recording, settings)
    bad_channels: dict[str, str] = {}

    def drop(reasons: Mapping[str, str]) -> None:
        bad_channels.update(reasons)
        for name in reasons:
            del eeg[name]
        if not eeg:
            raise _no_usable_channel(bad_channels)

    # A channel of zeros that was the reference is no fault: the new reference gives it a signal.
    old_reference = _find_old_reference(recording) if settings.rereference else None
    drop(screen(recording, settings, old_reference))
    if list(eeg) == [old_reference]:
        raise _no_usable_channel(dict.fromkeys(eeg, "flat throughout"))
    _check_new_reference(recording, bad_channels, settings, old_reference)

    measured = {name: samples for name, samples in eeg.items() if name != old_reference}
    ties = {name: tie_proportion(samples, masks.clean(name)) for name, samples in measured.items()}
    steps_uv = {name: find_step(samples, masks.clean(name)) for name, samples in measured.items()}
    spectrum = compute_raw_spectrum(measured, masks, sfreq)
    recorded = find_recorded_band(recording.band_hz, spectrum, settings)
    notes += recorded.notes
    unrelated = find_unrelated_channels(measured, recording)
    if any(kind == "calibration" for kind, _ in masks.segments):
        notes.append("a calibration signal, the same in all channels, was masked")
        recording.procedures_s.pop("calibration", None)

    if settings.rereference:
        notes += _rereference(recording, to_average=settings.rereference == "average")
        if old_reference:
            notes.append(f"{old_reference} is zero throughout, and was taken for the recording's reference")
        if old_reference in eeg:
            ties[old_reference] = tie_proportion(eeg[old_reference], masks.clean(old_reference))
        drop(find_empty_channels(eeg, masks))

    line_hz = choose_line_hz(spectrum, recording.line_hz, settings)
    low_hz, high_hz = narrow_by_filters(recorded.band_hz, sfreq, settings)
    _, cutoff_hz = narrow_by_filters((low_hz, recorded.cutoff_hz), sfreq, settings)
    for name, samples in eeg.items():
        filter_channel(samples, masks.clean(name), sfreq, line_hz, settings)

    blinks, blinks_per_minute = count_blinks(recording)
    cleaning = clean_channels(recording, decomposition, choices, blinks, line_hz, settings)
    notes += cleaning.notes
    drop(cleaning.bad_channels)

    # Blinks and artifacts are masked after filtering, and their samples are kept.
    filtered_segments = {name: masks.clean(name) for name in eeg}
    if len(cleaning.rejected_blinks):
        masks.add("blink", cleaning.rejected_blinks)
        drop(find_empty_channels(eeg, masks))

    if settings.remove_cardiac:
        notes.append(remove_heartbeat(eeg, recording.ecg, masks, sfreq))

    if settings.reject_artifacts:
        in_microvolts = recording.calibrated and not recording.intracranial
        masks.add("artifact", find_artifacts(eeg, masks, sfreq, settings, recording.stages, in_microvolts))
        drop(find_empty_channels(eeg, masks))

    if bad_channels:
        notes.append(f"bad channels dropped: {listing(bad_channels, _MAX_LISTED_CHANNELS)}")
    masks.keep(eeg)
    doubts = [*recording.doubts, *cleaning.doubts, *(f"{name} is {UNRELATED}" for name in unrelated)]
    for procedure, time_s in recording.procedures_s.items():
        doubts.append(f"{procedure} is marked in the analysed part, first at {time_s:.0f} s of the file")
    doubts += doubt_amplitudes(recording, steps_uv)
    _, blinks_left_per_minute = count_blinks(recording)

    stages = Masks(masks.n_samples, {(stage, ""): segments for stage, segments in recording.stages.items()})
    _, stages, _ = resample_to_volts({}, {}, stages, sfreq, settings.resample_hz or sfreq)
    volts, masks, sfreq = resample_to_volts(eeg, filtered_segments, masks, sfreq, settings.resample_hz or sfreq)
    signal = Signal(
        volts=volts,
        names=list(eeg),
        sfreq=sfreq,
        masks=masks,
        calibrated=recording.calibrated,
        intracranial=recording.intracranial,
        band_hz=(low_hz, min(high_hz, sfreq / 2)),
        notches_hz=find_notches_hz(spectrum, line_hz, sfreq),
        cutoff_hz=min(cutoff_hz, sfreq / 2),
        clock=recording.segment_starts,
    )
    columns = {
        "reference": reference,
        "mains_hz": line_hz or np.nan,
        "stated_high_hz": recording.band_hz[1],
        "lowpass_hz": narrow_by_filters((0, sfreq / 2), recording.sfreq, settings)[1],
        "blinks_per_minute": blinks_per_minute,
        "blinks_left_per_minute": blinks_left_per_minute,
        "eye_correction": cleaning.eye_correction,
        "n_components_removed": cleaning.n_components_removed,
    }
    channels = {}
    for name in eeg:
        reason = UNRELATED if name in unrelated else ""
        channels[name] = {"tie_share": ties[name], "step_uv": steps_uv.get(name, np.nan), "reason": reason}
    return signal, PreprocessingLog(
        notes=notes,
        doubts=doubts,
        bad_channels=bad_channels,
        not_analysed=recording.not_analysed,
        columns=columns,
        channels=channels,
        tables=cleaning.tables,
        raw_spectrum=spectrum,
        stages={stage: segments for (stage, _), segments in stages.segments.items()},
    )


def _no_usable_channel(reasons: Mapping[str, str]) -> DataError:
    faults = [f"{name} is {reason}" for name, reason in reasons.items()]
    return DataError(f"no channel is usable: {listing(faults, 3)}")


def _find_old_reference(recording: LoadedRecording) -> str | None:
    """Find the electrode that the others were recorded against, if it is stored as a channel of zeros.

    A dead channel looks the same. So this must be the only such one among the usual references and the new ones.
    """
    found = []
    for name, samples in (recording.eeg | recording.reference_only).items():
        if name not in recording.marked_bad and (is_usual_reference(name) or name in recording.reference_names):
            values = samples[np.isfinite(samples)]
            if len(values) and np.ptp(values) == 0 and abs(values[0]) <= _MAX_ZERO_UV:
                found.append(name)
    return found[0] if len(found) == 1 else None


def _check_new_reference(
    recording: LoadedRecording, bad_channels: Mapping[str, str], settings: PreprocessSettings, old_reference: str | None
) -> None:
    """Refuse a reference with a bad channel, which would spoil all the others, whether or not it is analysed."""
    reasons = dict(bad_channels)
    if recording.reference_only:
        faults = find_faults(recording.eeg | recording.reference_only, recording, settings, old_reference)
        reasons |= {name: fault for name, fault in faults.items() if name in recording.reference_only}
    for name in recording.reference_names:
        if name in reasons:
            reference = listing(recording.reference_names)
            raise DataError(f"a channel of its new reference, {reference}, is bad: {name} is {reasons[name]}")


def _name_reference(recording: LoadedRecording, settings: PreprocessSettings) -> str:
    """Name the reference that the signal will have, or return "" if it is not known."""
    cap = sorted(name for name in recording.eeg if recording.references.get(name) != BIPOLAR)
    if not settings.rereference or not cap:
        return ", ".join(sorted(set(recording.references.values())))
    if settings.rereference == "average":
        # The checksum tells two caps of one size apart. Bad channels count, as they belong to the cap.
        return f"{OWN_AVERAGE} {len(cap)} channels (cap {zlib.crc32(' '.join(cap).encode()):08x})"
    return " + ".join(settings.rereference)


def _rereference(recording: LoadedRecording, *, to_average: bool) -> list[str]:
    """Subtract the mean of the reference channels from every channel but bipolar pairs, in place. Return any notes."""
    stated = set(recording.references.values())
    notes = ["its bipolar channels have no reference to change, and stay as recorded"] if BIPOLAR in stated else []
    if len(old := sorted(stated - {BIPOLAR})) > 1:
        notes.append(f"its labels state different references ({listing(old)}), which a new one does not make equal")
    changed = {name: row for name, row in recording.eeg.items() if recording.references.get(name) != BIPOLAR}
    reference = changed
    if not changed:
        return notes
    if not to_average:
        available = recording.eeg | recording.reference_only
        reference = {name: samples for name, samples in available.items() if name in recording.reference_names}
    mean = sum(reference.values()) / len(reference)
    for samples in changed.values():
        samples -= mean

    # What is masked in a reference channel now spoils every channel.
    for (_, channel), segments in list(recording.masks.segments.items()):
        if channel in reference:
            recording.masks.add("reference", segments)
    return notes
