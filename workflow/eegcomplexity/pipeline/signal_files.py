"""A batch's signal files. With lean outputs most are removed after use, so each batch says how to make them again."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eegcomplexity.core.files import from_plain, read_record, to_plain, write_json
from eegcomplexity.core.signal import Signal
from eegcomplexity.preprocessing.cohort import OUTCOMES_FILE, FilterOutcome, SignalHeader, read_outcomes, signal_file
from eegcomplexity.preprocessing.settings import FilterStepSettings
from eegcomplexity.preprocessing.store import read_signal
from eegcomplexity.readers.selection import Selection
from eegcomplexity.tables.batch_tables import BatchWriter
from eegcomplexity.tables.rows import Frames

# What became of each recording, and its rows, by name.
Prepared = dict[str, tuple[FilterOutcome, Frames]]
# It is hidden, so that it is no input of the analyses' receipts.
_RECIPE_FILE = ".recipe.json"


@dataclass(frozen=True)
class Recipe:
    """How a batch's signals were made: from recordings' `selections`, or else from the filtered batch `source`.

    Where there are `selections`, `source` is the folder of their components, if any.
    """

    keep: bool
    settings: dict[str, Any]
    source: str | None
    selections: dict[str, Any] | None = None

    def how_filtered(self, recording: str) -> tuple[Selection, FilterStepSettings]:
        assert self.selections
        return from_plain(self.selections[recording], Selection), FilterStepSettings.select(self.settings)


def write_signal_batch(prepared: Prepared, folder: Path, recipe: Recipe) -> list[Path]:
    """Write the batch's tables and outcomes, and list the signal files that are to be kept."""
    outcomes, writer = {}, BatchWriter()
    for name, (outcome, frames) in prepared.items():
        outcomes[name] = outcome
        writer.add(name, outcome.identity, frames)
        print(f"{name} is {folder.parent.name}." if outcome.header else f"{name} is excluded: {outcome.reason}")
    writer.write(folder)
    write_json(folder / OUTCOMES_FILE, to_plain(outcomes, dict[str, FilterOutcome]))
    write_json(folder / _RECIPE_FILE, to_plain(recipe))
    return [signal_file(folder, name) for name, outcome in outcomes.items() if outcome.header and recipe.keep]


def load_signal(folder: Path | str, recording: str, header: SignalHeader) -> Signal:
    try:
        return read_signal(signal_file(folder, recording), header)
    except FileNotFoundError:
        return _make_again(read_recipe(folder), recording)


def release_signals(folder: Path | str) -> None:
    """Remove a batch's signals, unless they are to be kept. MNE numbers the further files of a long one."""
    if not read_recipe(folder).keep:
        for first in (signal_file(folder, recording) for recording in read_outcomes(folder)):
            for file in [first, *first.parent.glob(f"{first.stem}-*.fif")]:
                file.unlink(missing_ok=True)


def read_recipe(folder: Path | str) -> Recipe:
    return read_record(Path(folder, _RECIPE_FILE), Recipe)


def _make_again(recipe: Recipe, recording: str) -> Signal:
    # Few jobs come here, and the others should not wait for these imports.
    from eegcomplexity.pipeline.filter_job import read_decomposition
    from eegcomplexity.preprocessing.harmonise.signals import harmonise_signal
    from eegcomplexity.preprocessing.harmonise.target import Target
    from eegcomplexity.preprocessing.preprocess import cut_stage, preprocess_files

    if recipe.selections:
        selection, settings = recipe.how_filtered(recording)
        cleaned = preprocess_files(selection.whole, settings, read_decomposition(recipe.source, recording))
        return cut_stage(*cleaned, selection.stage)[0]
    assert recipe.source
    header = read_outcomes(recipe.source)[recording].header
    assert header
    return harmonise_signal(load_signal(recipe.source, recording, header), from_plain(recipe.settings, Target))
