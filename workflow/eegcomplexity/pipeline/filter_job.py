"""Filtering a batch of recordings. One that cannot be used is an outcome to record, not a failure."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.files import checksums, read_record, to_plain
from eegcomplexity.core.signal import Signal
from eegcomplexity.pipeline.receipts import read_steadily
from eegcomplexity.pipeline.signal_files import Prepared, Recipe, write_signal_batch
from eegcomplexity.pipeline.workers import map_in_workers, working_on
from eegcomplexity.preprocessing.cohort import FilterOutcome, signal_file
from eegcomplexity.preprocessing.decomposition import Decomposition, decomposition_file
from eegcomplexity.preprocessing.pictures import picture_recording
from eegcomplexity.preprocessing.preprocess import AbsentStage, PreprocessingLog, cut_stage, preprocess_files
from eegcomplexity.preprocessing.quality import exclusion_tables, quality_tables
from eegcomplexity.preprocessing.settings import FilterStepSettings
from eegcomplexity.preprocessing.store import signal_header, write_fif
from eegcomplexity.readers.load import load_files
from eegcomplexity.readers.selection import Selection, group_stages
from eegcomplexity.study.entries import Entry
from eegcomplexity.tables.rows import Frames


def filter_recordings(
    entries: Mapping[str, Entry],
    settings: FilterStepSettings,
    folder: Path,
    *,
    simulated: bool,
    keep: bool = True,
    n_workers: int,
    components_folder: str | None = None,
) -> list[Path]:
    """Write what became of every recording to `folder`. Write each usable one's signal, and list those to `keep`."""

    def filter_together(names: Sequence[str]) -> Prepared:
        with working_on(names[0]):
            decomposition = read_decomposition(components_folder, names[0])
            whole = entries[names[0]].selection.whole
            try:
                cleaned = read_steadily(lambda: preprocess_files(whole, settings, decomposition))
            except DataError as error:
                return {name: exclude(name, error) for name in names}
            inputs_sha256 = checksums(whole.paths_read())
            return {name: store(name, *cleaned, inputs_sha256) for name in names}

    def exclude(name: str, error: DataError) -> tuple[FilterOutcome, Frames]:
        # An earlier run may have been able to use it.
        signal_file(folder, name).unlink(missing_ok=True)
        reason, is_absent = str(error), isinstance(error, AbsentStage)
        return FilterOutcome(entries[name].identity, reason, is_absent=is_absent), exclusion_tables(reason, is_absent)

    def store(
        name: str, signal: Signal, log: PreprocessingLog, inputs_sha256: dict[str, str]
    ) -> tuple[FilterOutcome, Frames]:
        entry = entries[name]
        try:
            signal, log = cut_stage(signal, log, entry.selection.stage)
        except DataError as error:
            return exclude(name, type(error)(f"{entry.path.name}: {error}"))
        write_filtered(signal, signal_file(folder, name), simulated)
        outcome = FilterOutcome(
            identity=entry.identity,
            reason=log.reason,
            header=signal_header(signal),
            recorded_channels=log.recorded_channels,
            signal_sha256=hashlib.sha256(signal.volts.data).hexdigest(),
            inputs_sha256=inputs_sha256,
            left_out=[channel for channel, left_out in log.not_analysed.items() if not left_out.expected],
            reference=log.columns["reference"],
        )
        # A signal that is not kept is a variant's, or has yet to be harmonised, and has no card.
        return outcome, quality_tables(signal, log) | (take_pictures(signal, entry.selection, settings) if keep else {})

    selections = {name: entry.selection for name, entry in entries.items()}
    recipe = Recipe(keep, settings.plain(), components_folder, to_plain(selections, dict[str, Selection]))
    prepared: Prepared = {}
    for of_group in map_in_workers(filter_together, group_stages(selections), n_workers):
        prepared |= of_group
    return write_signal_batch({name: prepared[name] for name in entries}, folder, recipe)


def read_decomposition(folder: str | None, recording: str) -> Decomposition | None:
    return read_record(decomposition_file(Path(folder), recording), Decomposition) if folder else None


def write_filtered(signal: Signal, fif: Path, simulated: bool) -> None:
    write_fif(signal, fif, "Simulated EEG, filtered" if simulated else "Filtered EEG")


def take_pictures(signal: Signal, selection: Selection, settings: FilterStepSettings) -> Frames:
    """Draw a signal for its card. Cleaning works in place, so the recording is read again, and not held twice."""
    recorded = read_steadily(lambda: load_files(selection, settings))
    return picture_recording(signal, recorded)
