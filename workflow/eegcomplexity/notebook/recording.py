"""What `analyze` returns: the results of one recording."""

import os
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import mne
import pandas as pd

from eegcomplexity.core.errors import counted
from eegcomplexity.core.names import STAGES
from eegcomplexity.core.settings import PlainSettings
from eegcomplexity.notebook.results import DescribedTables
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.features import describe_columns
from eegcomplexity.pipeline.measures import list_measures
from eegcomplexity.settings import Settings
from eegcomplexity.tables.rows import Frames
from eegcomplexity.tables.schema import Column

if TYPE_CHECKING:
    from eegcomplexity.notebook.plots import Gallery

_MARK = "simulated"
_EDF_PATIENT_CODE = slice(8, 8 + len(_MARK))
_OF_SERIES = Column("The mean of a series in the window")
_ADDED_BY_USER = Column("Not a column of eeg-complexity")


class RecordingResults(DescribedTables, dict[str, pd.DataFrame]):
    """A dict of one recording's tables. Set `simulated` to have its summary and figures labelled as simulated."""

    simulated: bool = False
    # It is made as any dict is, since other libraries copy a dict by calling its class.
    _analyses: tuple[str, ...] = ()
    _measure_settings: PlainSettings = MappingProxyType({})
    _measure_columns: Mapping[str, Column] = MappingProxyType({})

    def __missing__(self, name: str) -> pd.DataFrame:
        raise self._no_such_table(name)

    def _columns(self, table: str) -> Mapping[str, Column]:
        declared = dict(all_tables()[table].columns) if table in all_tables() else {}
        if table in ("features", "windows"):
            declared |= self._measure_columns
            declared |= dict.fromkeys(self[table].filter(regex="^series_").columns, _OF_SERIES)
        return {name: declared.get(name, _ADDED_BY_USER) for name in self[table].columns}

    def _summarise(self) -> tuple[str, dict[str, str], str]:
        title = "Results of one recording" + (" (simulated data)" if self.simulated else "")
        return title, _describe_signal(self) | _count_reasons(self), "features"

    def _gallery(self) -> "Gallery":
        from eegcomplexity.notebook.plots import recording_gallery

        return recording_gallery(self, list(self._analyses), self._measure_settings, self.simulated)


def present_recording(tables: Frames, settings: Settings, source: object) -> RecordingResults:
    """Add to the tables what their units and figures need. `source` is what the user gave as the recording."""
    results = RecordingResults(tables)
    results.simulated = _is_marked_as_simulated(source)
    results._analyses = tuple(settings.analyses_in_order)
    results._measure_settings = settings.plain()
    results._measure_columns = describe_columns(list_measures(settings))
    return results


def _is_marked_as_simulated(source: Any) -> bool:
    """The workflow marks what it simulates: in an EDF file's patient code, and in a FIF file's description."""
    info = getattr(source, "info", None)
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.suffix == ".edf":
            with path.open("rb") as file:
                return file.read(_EDF_PATIENT_CODE.stop)[_EDF_PATIENT_CODE] == _MARK.encode()
        if path.suffix == ".fif":
            info = mne.io.read_info(path, verbose="error")
    if not isinstance(info, mne.Info):
        return False
    patient_code = (info["subject_info"] or {}).get("his_id")
    return patient_code == _MARK or str(info["description"]).casefold().startswith(_MARK)


def _describe_signal(tables: Frames) -> dict[str, str]:
    """The user may have changed the dict, and it must print all the same."""
    needed = ["condition", "n_channels", "sfreq", "seconds", "seconds_used", "low_hz", "high_hz", "reason"]
    quality = tables.get("quality")
    if not isinstance(quality, pd.DataFrame) or not set(needed) <= set(quality.columns):
        return {}
    lines = {}
    for stage, n_channels, sfreq, seconds, seconds_used, low_hz, high_hz, _ in quality[needed].to_numpy():
        lines[stage if stage in STAGES else "Signal"] = (
            "left out"
            if pd.isna(sfreq)
            else (
                f"{counted(n_channels, 'channel')} at {sfreq:g} Hz, {low_hz:.3g} to {high_hz:.4g} Hz, "
                f"{seconds_used:.0f} of {seconds:.0f} s used"
            )
        )
    notes = "; ".join(quality["reason"].dropna().unique())
    return lines | ({"Notes": notes} if notes else {})


def _count_reasons(tables: Frames) -> dict[str, str]:
    """Point to the rows that say why a value is missing or must be read with care."""
    counts = []
    for name, table in tables.items():
        if name == "quality" or not isinstance(table, pd.DataFrame) or "reason" not in table:
            continue
        if n_rows := table["reason"].count():
            counts.append(f"{name} ({n_rows} of {counted(len(table), 'row')})")
    return {"See `reason` in": ", ".join(counts)} if counts else {}
