"""Harmonising a batch of filtered recordings, into a folder of the same shape as the filtered one."""

import hashlib
from dataclasses import replace
from pathlib import Path

from eegcomplexity.core.files import to_plain
from eegcomplexity.numerics.fourier import rate_ratio
from eegcomplexity.pipeline.filter_job import take_pictures
from eegcomplexity.pipeline.signal_files import Recipe, load_signal, read_recipe, release_signals, write_signal_batch
from eegcomplexity.pipeline.workers import map_in_workers, working_on
from eegcomplexity.preprocessing.cohort import FilterOutcome, read_outcomes, signal_file
from eegcomplexity.preprocessing.harmonise.signals import harmonise_recording, tabulate_extent
from eegcomplexity.preprocessing.harmonise.target import Target, find_shortfall, measure_extent
from eegcomplexity.preprocessing.quality import exclusion_tables
from eegcomplexity.preprocessing.store import signal_header, write_fif
from eegcomplexity.tables.batch_tables import read_recording_rows
from eegcomplexity.tables.rows import Frames


def harmonise_recordings(
    filtered: Path, target: Target, folder: Path, *, simulated: bool, keep: bool = True, n_workers: int
) -> list[Path]:
    """Write what became of every recording to `folder`. Write each usable one's signal, and list those to `keep`."""
    before, filtering = read_outcomes(filtered), read_recipe(filtered)
    table_names = sorted(file.stem for file in filtered.glob("*.parquet"))

    def harmonise_one(name: str) -> tuple[FilterOutcome, Frames]:
        outcome, fif = before[name], signal_file(folder, name)
        tables = {table: read_recording_rows(filtered, table, name) for table in table_names}
        # An earlier run may have been able to use a recording that this one cannot.
        fif.unlink(missing_ok=True)
        if not outcome.header:
            return outcome, tables
        extent = measure_extent(outcome.header)
        if shortfall := find_shortfall(extent, target):
            reason = f"{name} cannot be harmonised: {shortfall}"
            excluded = replace(outcome, reason=reason, header=None, signal_sha256="")
            return excluded, exclusion_tables(reason) | tabulate_extent(extent, kept=False)
        with working_on(name):
            signal = load_signal(filtered, name, outcome.header)
            signal, frames = harmonise_recording(signal, tables, extent, target)
            write_fif(signal, fif, "Simulated EEG, harmonised" if simulated else "Harmonised EEG")
            if keep:
                # Over a night, the rate that was asked for would drift from the file's clock by seconds.
                exact = replace(signal, sfreq=outcome.header.sfreq * rate_ratio(outcome.header.sfreq, signal.sfreq))
                frames |= take_pictures(exact, *filtering.how_filtered(name))
        reason, checksum = frames["quality"]["reason"].item(), hashlib.sha256(signal.volts.data).hexdigest()
        return replace(outcome, reason=reason, header=signal_header(signal), signal_sha256=checksum), frames

    recipe = Recipe(keep, to_plain(target), str(filtered))
    prepared = dict(zip(before, map_in_workers(harmonise_one, list(before), n_workers), strict=True))
    kept = write_signal_batch(prepared, folder, recipe)
    release_signals(filtered)
    return kept
