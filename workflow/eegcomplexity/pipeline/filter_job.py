"""Filtering a batch of recordings. One that cannot be used is an outcome to record, not a failure."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.files import checksums, read_record, to_plain
from eegcomplexity.core.signal import Signal
from eegcomplexity.pipeline.receipts import read_steadily
from eegcomplexity.pipeline.signal_files import Recipe, write_signal_batch
from eegcomplexity.pipeline.workers import working_on
from eegcomplexity.preprocessing.cohort import FilterOutcome, signal_file
from eegcomplexity.preprocessing.decomposition import Decomposition, decomposition_file
from eegcomplexity.preprocessing.pictures import picture_recording
from eegcomplexity.preprocessing.preprocess import preprocess_files
from eegcomplexity.preprocessing.quality import exclusion_tables, quality_tables
from eegcomplexity.preprocessing.settings import FilterStepSettings
from eegcomplexity.preprocessing.store import signal_header, write_fif
from eegcomplexity.readers.load import load_files
from eegcomplexity.readers.selection import Selection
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

    def filter_one(name: str) -> tuple[FilterOutcome, Frames]:
        entry, fif = entries[name], signal_file(folder, name)
        with working_on(name):
            decomposition = read_decomposition(components_folder, name)
            return _filter_recording(entry, settings, decomposition, fif, simulated, keep)

    selections = {name: to_plain(entry.selection) for name, entry in entries.items()}
    recipe = Recipe(keep, settings.plain(), components_folder, selections)
    return write_signal_batch(filter_one, list(entries), folder, recipe, n_workers)


def read_decomposition(folder: str | None, recording: str) -> Decomposition | None:
    return read_record(decomposition_file(Path(folder), recording), Decomposition) if folder else None


def write_filtered(signal: Signal, fif: Path, simulated: bool) -> None:
    write_fif(signal, fif, "Simulated EEG, filtered" if simulated else "Filtered EEG")


def take_pictures(signal: Signal, selection: Selection, settings: FilterStepSettings) -> Frames:
    """Draw a signal for its card. Cleaning works in place, so the recording is read again, and not held twice."""
    recorded = read_steadily(lambda: load_files(selection, settings, reference_channels=(), with_ecg=False))
    return picture_recording(signal, recorded)


def _filter_recording(
    entry: Entry,
    settings: FilterStepSettings,
    decomposition: Decomposition | None,
    fif: Path,
    simulated: bool,
    keep: bool,
) -> tuple[FilterOutcome, Frames]:
    try:
        signal, log = read_steadily(lambda: preprocess_files(entry.selection, settings, decomposition))
    except DataError as error:
        # An earlier run may have been able to use it.
        fif.unlink(missing_ok=True)
        return FilterOutcome(entry.identity, str(error)), exclusion_tables(str(error))
    write_filtered(signal, fif, simulated)
    outcome = FilterOutcome(
        identity=entry.identity,
        reason=log.reason,
        header=signal_header(signal),
        recorded_channels=list(log.recorded_channels),
        signal_sha256=hashlib.sha256(signal.volts.data).hexdigest(),
        inputs_sha256=checksums(entry.selection.paths_read()),
        left_out=log.unexpected,
        reference=log.reference,
    )
    # A signal that is not kept is a variant's, or has yet to be harmonised, and has no card.
    return outcome, quality_tables(signal, log) | (take_pictures(signal, entry.selection, settings) if keep else {})
