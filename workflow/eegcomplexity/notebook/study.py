"""What `load_study` returns: a results folder's tables, and what the folder records of its own study.

Nothing here writes to the folder. A run that stopped early, or a copy, may lack any of the records.
"""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from eegcomplexity.core.errors import StudyError, counted, listing
from eegcomplexity.core.files import from_plain, read_json
from eegcomplexity.core.names import IDENTITY, MISSING
from eegcomplexity.core.settings import PlainSettings
from eegcomplexity.notebook.results import DescribedTables
from eegcomplexity.pipeline.catalogue import all_tables, find_tables, study_tables
from eegcomplexity.readers.selection import Selection
from eegcomplexity.settings import resolve
from eegcomplexity.study.design import Design, make_design, read_design
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participants import Participants
from eegcomplexity.study.settings import DesignStepSettings
from eegcomplexity.tables.files import StoredTables, read_table
from eegcomplexity.tables.schema import FORMAT_VERSION, Column

if TYPE_CHECKING:
    from eegcomplexity.notebook.plots import Gallery


def load_study(folder: str | os.PathLike[str]) -> "StudyResults":
    r"""Open a study's results.

    Parameters
    ----------
    folder : str or path
        The results folder, such as ``"results/pilot"``. It may have been moved, be of an earlier release, or be of a
        run that stopped early. It is never written to.

    Returns
    -------
    mapping of str to pandas.DataFrame
        The tables of ``tables/`` and ``stats/`` by name, each read when it is first asked for. It prints as a summary,
        and has the methods ``list_tables``, ``list_columns``, ``list_figures`` and ``plot``.

    Raises
    ------
    StudyError
        If the folder holds no result tables, or results of a newer format.

    Examples
    --------
    A folder with one made-up table stands in for a study's here.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     pathlib.Path(folder, "tables").mkdir()
    ...     _ = pathlib.Path(folder, "tables/quality.tsv").write_text("subject\tsfreq\n01\t250\n")
    ...     study = load_study(folder)
    ...     print(study["quality"]["subject"].item(), study.list_columns("quality").loc["sfreq", "unit"])
    01 Hz
    """
    path = Path(folder).expanduser().absolute()
    if not path.is_dir():
        fault = "is a file" if path.exists() else "does not exist"
        raise StudyError(f"{path} {fault}. Give a study's results folder, such as results/<study>.")
    version = read_provenance(path).get("format_version", FORMAT_VERSION)
    if version > FORMAT_VERSION:
        raise StudyError(
            f"{path} holds results of format {version}, and this version of eeg-complexity reads up to format "
            f"{FORMAT_VERSION}. Upgrade it."
        )
    if not find_tables(path):
        raise StudyError(f"{path} holds no result tables. {_advise(path)}")
    return StudyResults(path)


class StudyResults(DescribedTables, StoredTables):
    """The tables in `folder`, by name."""

    _paths: Mapping[str, Path]

    # A Mapping would read every table to compare two.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(self, folder: Path) -> None:
        super().__init__(find_tables(folder))
        self.folder = folder

    @property
    def simulated(self) -> bool:
        """Whether the workflow simulated the study's recordings."""
        if provenance := read_provenance(self.folder):
            return bool(provenance["simulated"])
        if "participants" not in self:
            return any(self.folder.glob("work/receipts/simulate_recording*"))
        participants = _read(self.folder, "participants")
        return "data" in participants and bool((participants["data"] == "simulated").all())

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._paths:
            raise self._no_such_table(name)
        return super().__getitem__(name)

    def _read(self, name: str) -> pd.DataFrame:
        """Read a table with the types that `analyze` gives."""
        frame, types = _read(self.folder, name), {"count": "Int64", "flag": "boolean"}
        kinds = {column: declared.kind for column, declared in all_tables()[name].columns.items() if column in frame}
        return frame.astype({column: types[kind] for column, kind in kinds.items() if kind in types})

    def _columns(self, table: str) -> Mapping[str, Column]:
        """Only the sidecar knows the columns that depend on the study, such as its measures."""
        declared = all_tables()[table].columns
        sidecar = self._paths[table].with_suffix(".json")
        if not sidecar.is_file():
            unknown = Column(f"Unknown, since {sidecar.name} is missing")
            return {name: declared.get(name, unknown) for name in self[table].columns}
        columns = {}
        for name, entry in read_json(sidecar).items():
            unit = None if entry["Units"] == MISSING else entry["Units"]
            columns[name] = declared.get(name, Column(entry["Description"], entry["Type"], unit))
        return columns

    def _summarise(self) -> tuple[str, dict[str, str], str]:
        title = f"Results of the study in {self.folder}" + (" (simulated data)" if self.simulated else "")
        lines = {}
        if "quality" in self:
            quality = self._read("quality")
            usable = quality[quality["status"] == "ok"]
            participants = counted(usable["subject"].nunique(), "participant")
            lines["Recordings"] = f"{len(usable)} of {len(quality)} usable, from {participants}"
            if conditions := sorted(set(usable["condition"]) - {MISSING}):
                lines["Conditions"] = listing(conditions)
        if "findings" in self:
            verdicts = self._read("findings")["verdict"].value_counts()
            lines["Findings"] = ", ".join(f"{verdict}: {n}" for verdict, n in verdicts.items()) or "none"
        if missing := [stage for stage in ("features", "tests") if stage not in self]:
            lines["Unfinished"] = f"The folder has no table of {' or '.join(missing)}."
        recorded = read_figure_settings(self.folder)
        if recorded and (leftovers := sorted(self._paths.keys() - study_tables(recorded.analyses).keys())):
            lines["Left over"] = f"{listing(leftovers)}: of analyses that the study no longer runs"
        example = next((name for name in ("findings", "features") if name in self), next(iter(self)))
        return title, lines, example

    def _gallery(self) -> "Gallery":
        from eegcomplexity.notebook.plots import study_gallery

        return study_gallery(self.folder, self._paths)


def _advise(folder: Path) -> str:
    """Say which folder was probably meant, or what is still to be run."""
    if (folder / "work").is_dir() or (folder / "filtered").is_dir():
        return "Its run stopped before the first table. Run the study again to resume."
    nearby = [folder.parent, *sorted(folder.glob("*")), *sorted(folder.glob("results/*"))]
    if studies := [path for path in nearby if find_tables(path)]:
        return f"These do: {listing(studies)}."
    return "Give the folder that holds tables/ and stats/, such as results/<study>."


@dataclass(frozen=True)
class FigureSettings:
    """`settings` holds at least the analyses' `measure_settings`."""

    analyses: list[str]
    settings: PlainSettings


def read_provenance(folder: Path) -> dict[str, Any]:
    path = folder / "provenance.json"
    provenance = _read_if_there(path)
    if path.is_file() and not isinstance(provenance.get("format_version"), int):
        raise StudyError(f"{path} gives no format_version, so eeg-complexity did not write it.")
    return provenance


def read_figure_settings(folder: Path) -> FigureSettings | None:
    """The receipt comes first: a run that stops at the tables renews it, but not provenance.json."""
    if receipt := _read_if_there(folder / "work/receipts/collect_features.json"):
        return from_plain(receipt["params"], FigureSettings)
    if settings := read_provenance(folder).get("settings"):
        return FigureSettings(settings["analyses"], settings)
    return None


def find_design(folder: Path) -> Design | None:
    """Read the study's design, or work it out again where work/ is gone or is of the first release."""
    stored = folder / "work/design.json"
    if "design" in _read_if_there(stored):
        return read_design(stored).design
    provenance = read_provenance(folder)
    if not provenance or not {"quality", "participants"} <= find_tables(folder).keys():
        return None
    identities = _read(folder, "quality")[list(IDENTITY)]
    entries = [Entry(Selection(()), *identity) for identity in identities.itertuples(index=False)]
    table = _read(folder, "participants")
    keys = list(zip(table.pop("subject"), table.pop("session"), strict=True))
    columns = {name: [None if pd.isna(value) else value for value in table[name]] for name in table.columns}
    settings = DesignStepSettings.select(resolve(provenance["settings"]).plain())
    return make_design(entries, Participants(keys, columns, warnings=[]), settings)


def _read(folder: Path, name: str) -> pd.DataFrame:
    table = all_tables()[name]
    return read_table(folder / table.file, table)


def _read_if_there(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        record = read_json(path)
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise StudyError(f"{path} is damaged: {error}.") from None
    if not isinstance(record, dict):
        raise StudyError(f"{path} is damaged: it holds no named entries.")
    return record
