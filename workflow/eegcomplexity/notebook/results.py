"""What `analyze` returns, and the methods and printed summary that a study's results share with it."""

import textwrap
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from html import escape
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from eegcomplexity.analyses.registry import NAMES, OWN
from eegcomplexity.core.errors import counted, suggest
from eegcomplexity.core.names import STAGES
from eegcomplexity.core.settings import PlainSettings
from eegcomplexity.pipeline.catalogue import all_tables, study_tables
from eegcomplexity.settings import Settings
from eegcomplexity.tables.rows import Frames
from eegcomplexity.tables.schema import Column

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from eegcomplexity.notebook.plots import Gallery

_WIDTH = 100
_HINT = 'Try ["{table}"], .list_tables(), .list_columns("{table}"), .list_figures() and .plot(name).'
_OF_SERIES = Column("The mean of a series in the window")
_ADDED_BY_USER = Column("Not a column of eeg-complexity")


class DescribedTables:
    """The methods that are added to a mapping of tables by name. Matplotlib is loaded only for a figure."""

    @abstractmethod
    def _summarise(self) -> tuple[str, dict[str, str], str]:
        """Return a title, a text for each label, and the table to start with."""

    @abstractmethod
    def _columns(self, table: str) -> Mapping[str, Column]: ...

    @abstractmethod
    def _gallery(self) -> "Gallery": ...

    def list_tables(self) -> pd.DataFrame:
        """List the tables by name, with what each holds."""
        declared = all_tables()
        names = self._table_names()
        about = [declared[name].about if name in declared else "" for name in names]
        return pd.DataFrame({"about": about}, index=pd.Index(names, name="table"))

    def list_columns(self, table: str) -> pd.DataFrame:
        """List a table's columns by name, with each one's ``unit``, ``type`` and ``meaning``.

        The unit is "" where there is none.
        """
        if table not in self._table_names():
            raise self._no_such_table(table)
        columns = self._columns(table)
        rows = [(column.unit or "", column.kind, column.meaning) for column in columns.values()]
        return pd.DataFrame(rows, pd.Index(list(columns), name="column"), columns=["unit", "type", "meaning"])

    def list_figures(self) -> pd.DataFrame:
        """List by name the figures that `plot` can draw from these results, with the report's ``caption`` of each.

        Each is tried, which takes some seconds.
        """
        captions = self._gallery().list_captions()
        return pd.DataFrame({"caption": list(captions.values())}, index=pd.Index(list(captions), name="figure"))

    def plot(self, name: str, *, ax: "Axes | None" = None) -> "Figure":
        """Draw one of the report's figures.

        Parameters
        ----------
        name : str
            Its name in ``figures/``, such as ``"spectra-means"``. `list_figures` gives the names.
        ax : matplotlib.axes.Axes, optional
            Where to draw a figure that has one panel.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, or the one that holds `ax`.

        Raises
        ------
        StudyError
            If there is no such figure, if these results cannot give it, or if it does not fit on `ax`.
        """
        return self._gallery().plot(name, ax)

    def _table_names(self) -> list[str]:
        return list(cast(Iterable[str], self))

    def _no_such_table(self, name: object) -> KeyError:
        if name in all_tables():
            return KeyError(f"These results lack the table '{name}': the step that makes it was not run.")
        return KeyError(f"There is no table '{name}'. {suggest(name, self._table_names())}")

    def _list_by_analysis(self) -> dict[str, str]:
        """Make a line of names for the common tables, and one for each analysis's."""
        common, present = study_tables([]), self._table_names()
        names = {"Tables": [name for name in common if name in present]}
        for analysis in (*NAMES, OWN):
            of_analysis = [name for name in study_tables([analysis]) if name not in common]
            names[f"  {analysis}"] = [name for name in of_analysis if name in present]
        return {label: ", ".join(listed) for label, listed in names.items() if listed}

    def __repr__(self) -> str:
        title, lines, example = self._summarise()
        lines |= self._list_by_analysis()
        indent = max(map(len, lines), default=0) + 4
        printed = [title]
        for label, text in lines.items():
            start = f"  {label}".ljust(indent)
            printed += textwrap.wrap(text, _WIDTH, initial_indent=start, subsequent_indent=" " * indent)
        return "\n".join([*printed, _HINT.format(table=example)])

    def _repr_html_(self) -> str:
        title, lines, example = self._summarise()
        left = 'style="text-align: left; vertical-align: top"'
        rows = ""
        for label, text in (lines | self._list_by_analysis()).items():
            rows += f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(text)}</td></tr>"
        hint = escape(_HINT.format(table=example))
        return f"<div><p><b>{escape(title)}</b></p><table>{rows}</table><p><small>{hint}</small></p></div>"

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(repr(self))

    def _ipython_key_completions_(self) -> list[str]:
        return self._table_names()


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


def present_recording(
    tables: Frames, settings: Settings, columns: Mapping[str, Column], simulated: bool
) -> RecordingResults:
    """Add to the tables what their units and figures need. `columns` describes the measures."""
    results = RecordingResults(tables)
    results.simulated = simulated
    results._analyses = tuple(settings.analyses_in_order)
    results._measure_settings = settings.plain()
    results._measure_columns = columns
    return results


def _describe_signal(tables: Frames) -> dict[str, str]:
    """The user may have changed the dict, and it must print all the same."""
    needed = ["condition", "n_channels", "sfreq", "seconds", "seconds_used", "low_hz", "high_hz", "reason"]
    quality = tables.get("quality")
    if not isinstance(quality, pd.DataFrame) or not set(needed) <= set(quality.columns):
        return {}
    lines = {}
    for stage, n_channels, sfreq, seconds, seconds_used, low_hz, high_hz, _ in quality[needed].to_numpy():
        described = "left out"
        if pd.notna(sfreq):
            described = f"{counted(n_channels, 'channel')} at {sfreq:g} Hz, {low_hz:.3g} to {high_hz:.4g} Hz, "
            described += f"{seconds_used:.0f} of {seconds:.0f} s used"
        lines[stage if stage in STAGES else "Signal"] = described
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
