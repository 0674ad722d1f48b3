"""Fitting the independent components of a batch of recordings."""

from collections.abc import Mapping
from pathlib import Path

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.files import to_plain, write_json
from eegcomplexity.pipeline.receipts import read_steadily
from eegcomplexity.pipeline.workers import map_in_workers, working_on
from eegcomplexity.preprocessing.decomposition import Decomposition, decomposition_file
from eegcomplexity.preprocessing.ica import fit_files
from eegcomplexity.preprocessing.settings import ComponentFitSettings
from eegcomplexity.readers.selection import Selection


def fit_components(
    selections: Mapping[str, Selection], settings: ComponentFitSettings, folder: Path, *, n_workers: int
) -> None:
    """Write each recording's decomposition to `folder`."""

    def fit_one(name: str) -> Decomposition:
        with working_on(name):
            try:
                return read_steadily(lambda: fit_files(selections[name], settings))
            except DataError as error:
                # Filtering meets the same fault, and excludes the recording.
                return Decomposition(notes=[f"ICA was not fitted: {error}"])

    folder.mkdir(parents=True, exist_ok=True)
    for name, fitted in zip(selections, map_in_workers(fit_one, list(selections), n_workers), strict=True):
        write_json(decomposition_file(folder, name), to_plain(fitted))
        print("; ".join([f"{name} has {len(fitted.components)} components", *fitted.notes]))
