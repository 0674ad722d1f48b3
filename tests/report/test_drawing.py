"""Which figures are saved, and which the report is told of."""

import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import matplotlib as mpl
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure

from eegcomplexity.plotting import fonts, style
from eegcomplexity.report.figures import draw_figure, draw_figures
from eegcomplexity.stats.results import NotDrawn, OtherDesign

from .small_study import DESIGN, small_study


def refusing(reason):
    def draw(_results):
        raise reason

    return draw


def test_a_figure_of_another_design_is_neither_drawn_nor_mentioned(tmp_path):
    figures = {
        "standard-drawn": lambda _results: Figure(),
        "standard-empty": refusing(NotDrawn("no values")),
        "standard-foreign": refusing(OtherDesign("no age groups")),
    }
    index = draw_figures(figures, small_study(tmp_path), tmp_path / "figures", 1)
    assert index.reasons_not_drawn == {"standard-drawn": "", "standard-empty": "no values"}
    assert {file.name for file in tmp_path.glob("figures/*")} == {"standard-drawn.png", "standard-drawn.pdf"}


def test_lean_outputs_have_no_pdf(tmp_path):
    draw_figures({"standard-drawn": lambda _: Figure()}, small_study(tmp_path), tmp_path / "lean", 1, with_pdf=False)
    assert [file.name for file in tmp_path.glob("lean/*")] == ["standard-drawn.png"]


@pytest.fixture
def system_fonts(tmp_path, monkeypatch):
    """The system has one font. It has the Hiragana letter の, which DejaVu Sans lacks, and no Chinese."""
    font = shutil.copy(Path(mpl.get_data_path(), "fonts/ttf/STIXGeneral.ttf"), tmp_path)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda paths=None, fontext="ttf": [font][: fontext == "ttf"])
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    for name in ("find_font", "_list_system_fonts", "_register"):
        monkeypatch.setattr(fonts, name, cache(getattr(fonts, name).__wrapped__))


def titled(title):
    figure = Figure()
    figure.text(0.5, 0.5, title)
    return figure


@pytest.mark.usefixtures("system_fonts")
def test_a_letter_comes_from_the_systems_fonts_or_else_its_label_is_named_once(tmp_path):
    figures = {"standard-a": lambda _: titled("の (患者)"), "standard-b": lambda _: titled("Müller θ\n患者")}
    (warning,) = draw_figures(figures, small_study(tmp_path), tmp_path / "figures", 1).warnings
    assert "in place of 患者:" in warning.text
    assert b"STIXGeneral" in (tmp_path / "figures/standard-a.pdf").read_bytes()
    assert b"STIXGeneral" not in (tmp_path / "figures/standard-b.pdf").read_bytes()


def test_titles_and_legends_give_a_condition_its_proper_name(tmp_path):
    def draw(results):
        figure, (ax,) = style.panels(1)
        ax.set(title=style.wrap_label("rest"), xlabel=style.recording_label("p1", "rest"))
        style.legend(figure, style.line_entries(style.colours(results.conditions)))
        return figure

    results = small_study(tmp_path, design=replace(DESIGN, labels={"condition": {"rest": "Eyes closed"}}))
    figure = draw_figure("standard-a", draw, results)
    shown = figure.axes[0].get_title(), figure.axes[0].get_xlabel(), figure.legends[0].texts[0].get_text()
    assert shown == ("Eyes closed", "p1, Eyes closed", "Eyes closed")
    assert style.wrap_label("rest") == "rest"
