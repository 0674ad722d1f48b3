"""The report's figures, drawn one at a time and handed to the user."""

import io
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import cast

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.errors import StudyError, suggest
from eegcomplexity.core.names import ALL, STAGES
from eegcomplexity.core.settings import PlainSettings
from eegcomplexity.notebook.study import StudyResults, find_design, read_figure_settings
from eegcomplexity.pipeline.catalogue import all_tables, study_tables
from eegcomplexity.pipeline.features import collect_values, excluded_subjects, long_table
from eegcomplexity.pipeline.measures import list_measures, load_measures
from eegcomplexity.plotting import style
from eegcomplexity.plotting.style import UNNAMED
from eegcomplexity.report.figures import Drawing, draw_figure, load_figures
from eegcomplexity.report.finding_figure import list_finding_figures
from eegcomplexity.report.texts import load_texts
from eegcomplexity.report.window_figures import list_window_figures
from eegcomplexity.settings import resolve
from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.descriptives import describe
from eegcomplexity.stats.results import MissingTable, NotDrawn, Results
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import conform, read_table
from eegcomplexity.tables.rows import Frames

_FINDING = re.compile(r"findings-\d+")
_SCREEN_DPI = 110
_RUN_AGAIN = "The run stopped before it, or was of an earlier release. Run the study to its end."
# All other figures compare or correlate participants, or need tables that only the workflow makes.
_OF_ONE_RECORDING = (
    "qstat-distributions",
    "qstat-scalp",
    "renyi-curves",
    "renyi-space",
    "renyi-delay",
    "renyi-autocorrelation",
    "renyi-exponent",
    "spectra-means",
    "spectra-fooof",
    "attractors-series",
    "attractors-trajectories",
    "attractors-variance",
    "attractors-dimension",
    "attractors-dynamics",
    "attractors-mapping",
    "attractors-predictions",
    "attractors-coupling",
    "cleaning-spectra",
)


@dataclass(frozen=True)
class Gallery:
    """`figures` are those that results of this kind may have. `why_no_others` ends the message for any other.

    `why_no_table` ends the message for a figure whose table is missing.
    """

    results: Results
    analyses: list[str]
    figures: Mapping[str, Drawing]
    why_no_others: str
    why_no_table: str

    def list_captions(self) -> dict[str, str]:
        """List the caption of each figure that can be drawn."""
        texts = load_texts(NAMES)
        captions = {}
        with style.temporary_style():
            for name in self.figures:
                with suppress(StudyError):
                    self._draw(name)
                    captions[name] = texts.caption_of(name)
        return captions

    def plot(self, name: str, ax: Axes | None) -> Figure:
        if name not in self.figures:
            raise StudyError(self._explain_absence(name))
        if ax is not None and not isinstance(ax, Axes):
            raise StudyError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
        with style.temporary_style():
            figure = self._draw(name)
            if ax is None:
                return _prepare_to_show(figure)
            # How many panels a figure has depends on the results, so it was first drawn apart.
            _require_fit(name, figure, ax)
            with style.drawing_on(ax):
                self._draw(name)
        return cast(Figure, ax.get_figure(root=True))

    def _draw(self, name: str) -> Figure:
        try:
            return draw_figure(name, self.figures[name], self.results)
        except NotDrawn as reason:
            raise StudyError(f"Cannot draw {name}: {reason}.") from None
        except MissingTable as missing:
            raise StudyError(f"Cannot draw {name}: it needs the table {missing}. {self.why_no_table}") from None
        except KeyError as missing:
            column = missing.args[0]
            if not self._predates(column):
                raise
            raise StudyError(
                f"Cannot draw {name}: it needs the column '{column}', which these results of an earlier release lack. "
                "Run the study again."
            ) from None

    def _predates(self, column: object) -> bool:
        """Tell whether a table that was read lacks this column, though it is declared today."""
        read = self.results.tables_read()
        return any(column in all_tables()[name].columns and column not in frame for name, frame in read)

    def _explain_absence(self, name: str) -> str:
        common = load_figures([])
        for analysis in NAMES:
            if analysis not in self.analyses and name not in common and name in load_figures([analysis]):
                return f"Cannot draw {name}: it needs the analysis {analysis}, which was not run."
        if name in load_figures(NAMES) or _FINDING.fullmatch(str(name)):
            return f"Cannot draw {name}: {self.why_no_others}"
        return f"There is no figure '{name}'. {suggest(name, self.figures)} list_figures() gives the names."


def recording_gallery(tables: Frames, analyses: list[str], settings: PlainSettings, simulated: bool) -> Gallery:
    """Present one recording as a study of one participant, so that the report's code can draw it."""
    stages = [stage for stage in STAGES if "features" in tables and stage in set(tables["features"]["condition"])]
    design = Design(stages or [UNNAMED])
    names = {"subject": "recording"} | ({} if stages else {"condition": UNNAMED})
    labelled = {}
    for name in tables.keys() & all_tables().keys():
        labels = {column: label for column, label in names.items() if column in tables[name]}
        labelled[name] = tables[name].assign(**labels)
    study_tables = labelled | _make_cohort_tables(labelled, analyses, settings, design)
    results = Results(study_tables, design, settings, simulated, is_one_recording=True)
    figures = {name: draw for name, draw in load_figures(analyses).items() if name in _OF_ONE_RECORDING}
    return Gallery(
        results=results,
        analyses=analyses,
        figures=figures | list_window_figures(results),
        why_no_others="only a study has it, and this is one recording. Run a study, and open it with load_study.",
        why_no_table="The settings did not call for the step that makes it.",
    )


def study_gallery(folder: Path, paths: Mapping[str, Path]) -> Gallery:
    """Open a results folder for the report's code to draw. `paths` are its tables."""
    recorded, design = read_figure_settings(folder), find_design(folder)
    if recorded is None or design is None:
        raise StudyError(
            f"Figures need the study's settings and design, and {folder} has no whole record of them in "
            "provenance.json or work/. Run the study to its end."
        )
    sources: dict[str, str | pd.DataFrame] = {}
    for name, table in study_tables(recorded.analyses).items():
        if name in paths:
            has_sidecar = paths[name].with_suffix(".json").is_file()
            needs_declaration = paths[name].suffix == ".tsv" and not has_sidecar
            sources[name] = read_table(paths[name], table) if needs_declaration else str(paths[name])

    study = StudyResults(folder)
    excluding = [analysis for analysis in recorded.analyses if load_measures(analysis).exclusions in sources]
    results = Results(sources, design, recorded.settings, study.simulated, excluded_subjects(excluding, study))

    figures = load_figures(recorded.analyses) | list_window_figures(results)
    why_no_others = f"it needs the table 'findings'. {_RUN_AGAIN}"
    if "findings" in sources:
        of_findings = list_finding_figures(results)
        figures |= of_findings
        why_no_others = f"the study has {len(of_findings)} findings, which are ranked from 1."
    return Gallery(results, recorded.analyses, figures, why_no_others, _RUN_AGAIN)


def _make_cohort_tables(tables: Frames, analyses: list[str], settings: PlainSettings, design: Design) -> Frames:
    """Make the tables that figures read and that only a study has. Nothing is tested."""
    participants = tables["quality"][["subject", "session"]].drop_duplicates()
    values = collect_values(list_measures(resolve(settings), analyses), tables)
    measures = long_table(values, tables["regions"])
    made = {
        "participants": participants,
        "measures": measures,
        "descriptives": describe(make_cohort(measures, participants, design)),
        "tests": conform(all_tables()["tests"], pd.DataFrame()),
    }
    if "renyi_regions" in tables:
        curves = tables["renyi_regions"].drop(columns=["subject", "session", "run"])
        made["renyi_groups"] = curves.assign(group=ALL, level=ALL)
    return made


def _require_fit(name: str, figure: Figure, ax: Axes) -> None:
    """Refuse axes on which this figure cannot be drawn."""
    panels = [panel for panel in figure.axes if panel.get_label() != "<colorbar>"]
    if len(panels) > 1:
        raise StudyError(
            f"{name} has {len(panels)} panels with these results, so it cannot be drawn on one ax. "
            "Leave out ax: the panels are in the figure's .axes."
        )
    if figure.get_layout_engine() is None:
        raise StudyError(f"{name} has text laid out round its panel, so it needs a figure of its own. Leave out ax.")
    if panels[0].name != ax.name:
        raise StudyError(f"{name} needs an ax with projection='{panels[0].name}', not '{ax.name}'.")


def _prepare_to_show(figure: Figure) -> Figure:
    # Ticks are made at the first drawing, from the rcParams of that moment.
    figure.draw_without_rendering()
    # Jupyter learns to show figures only once pyplot has made one, and pyplot would keep each of ours in memory.
    vars(figure)["_repr_png_"] = partial(_as_png, figure)
    return figure


def _as_png(figure: Figure) -> bytes:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_SCREEN_DPI)
    return png.getvalue()
