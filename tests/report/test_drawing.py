"""Which figures are saved, and which the report is told of."""

from matplotlib.figure import Figure

from eegcomplexity.report.figures import draw_figures
from eegcomplexity.stats.results import NotDrawn, OtherDesign

from .small_study import small_study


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
    reasons = draw_figures(figures, small_study(tmp_path), tmp_path / "figures", 1)
    assert reasons == {"standard-drawn": "", "standard-empty": "no values"}
    assert {file.name for file in tmp_path.glob("figures/*")} == {"standard-drawn.png", "standard-drawn.pdf"}


def test_lean_outputs_have_no_pdf(tmp_path):
    draw_figures({"standard-drawn": lambda _: Figure()}, small_study(tmp_path), tmp_path / "lean", 1, with_pdf=False)
    assert [file.name for file in tmp_path.glob("lean/*")] == ["standard-drawn.png"]
