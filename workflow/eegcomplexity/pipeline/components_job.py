"""Fitting the independent components of a batch of recordings."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.files import to_plain, write_json
from eegcomplexity.pipeline.receipts import read_steadily
from eegcomplexity.pipeline.workers import map_in_workers, working_on
from eegcomplexity.preprocessing.decomposition import Decomposition, decomposition_file
from eegcomplexity.preprocessing.ica import fit_recording
from eegcomplexity.preprocessing.settings import ComponentFitSettings
from eegcomplexity.readers.load import load_files
from eegcomplexity.readers.selection import Selection, group_stages


def fit_components(
    selections: Mapping[str, Selection], settings: ComponentFitSettings, folder: Path, *, n_workers: int
) -> None:
    """Write each recording's decomposition to `folder`. A night's stages have the same one."""

    def fit_one(name: str) -> Decomposition:
        with working_on(name):
            try:
                return read_steadily(lambda: fit_recording(partial(load_files, selections[name].whole), settings))
            except DataError as error:
                # Filtering meets the same fault, and excludes the recording.
                return Decomposition(notes=[f"ICA was not fitted: {error}"])

    folder.mkdir(parents=True, exist_ok=True)
    groups = group_stages(selections)
    for names, fitted in zip(groups, map_in_workers(fit_one, [names[0] for names in groups], n_workers), strict=True):
        for name in names:
            write_json(decomposition_file(folder, name), to_plain(fitted))
            print("; ".join([f"{name} has {len(fitted.components)} components", *fitted.notes]))
