"""The report's figures: listing them, drawing them to files, and the one of cleaning, which belongs to no analysis."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from eegcomplexity.analyses.registry import NAMES, import_optional
from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ALL
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.pipeline.workers import map_in_workers
from eegcomplexity.plotting import style
from eegcomplexity.plotting.fonts import add_fallback_fonts, list_undrawable_words
from eegcomplexity.report.forest import draw_forest
from eegcomplexity.report.texts import FigureIndex, load_texts, section_of
from eegcomplexity.stats.results import NotDrawn, OtherDesign, Results

Drawing = Callable[[Results], Figure]

_DPI = 150
_MARGIN_INCHES = 0.07
_SIMULATED = "Simulated data"
_SIMULATED_STYLE: dict[str, Any] = {"ha": "right", "size": "small", "color": "#666666"}
_STAGES = {"before_db": "before", "after_db": "after"}


def load_figures(analyses: Iterable[str]) -> dict[str, Drawing]:
    """List the analyses' figures and the report's own, but not those of single findings, which depend on results."""
    figures: dict[str, Drawing] = {}
    for name in analyses:
        if module := import_optional(f"eegcomplexity.analyses.{name}.figures"):
            figures |= module.FIGURES
    return figures | {"findings-forest": draw_forest, "cleaning-spectra": draw_cleaning_spectra}


def draw_figures(
    figures: Mapping[str, Drawing], results: Results, folder: Path, n_workers: int, *, with_pdf: bool = True
) -> FigureIndex:
    """Save each figure as PNG, and perhaps as PDF. A figure of another design than the study's is not listed."""
    folder.mkdir(parents=True, exist_ok=True)
    style.apply_style(for_pdf=with_pdf)

    def draw(name: str) -> tuple[dict[str, str], set[str]]:
        try:
            figure = draw_figure(name, figures[name], results)
        except OtherDesign:
            return {}, set()
        except NotDrawn as reason:
            return {name: str(reason)}, set()
        save_figure(figure, folder, name, with_pdf)
        return {name: ""}, list_undrawable_words(figure)

    reasons_not_drawn: dict[str, str] = {}
    undrawable: set[str] = set()
    for reason, words in map_in_workers(draw, list(figures), n_workers):
        reasons_not_drawn |= reason
        undrawable |= words
    text = f"The figures show boxes in place of {listing(sorted(undrawable))}: no installed font has those letters."
    advice = "Install one that has, such as Noto Sans, and delete figures/. Or give other names in `labels`."
    warning = StudyWarning(text, severity=Severity.NOTE, advice=advice)
    return FigureIndex(reasons_not_drawn, [warning] if undrawable else [])


def draw_figure(name: str, drawing: Drawing, results: Results) -> Figure:
    """Draw a figure with the conditions' proper names, in fonts that have their letters, and say if it is simulated."""
    design = results.design
    with style.naming({condition: design.name_level("condition", condition) for condition in design.conditions}):
        figure = drawing(results)
    if results.simulated or section_of(name) in _list_simulated_sections():
        label_as_simulated(figure)
    add_fallback_fonts(style.given_panel() or figure)
    return figure


@cache
def _list_simulated_sections() -> list[str]:
    return [name for name, section in load_texts(NAMES).sections.items() if section.simulated]


def label_as_simulated(figure: Figure) -> None:
    """Write the label at the figure's top right, or at that of a user's panel, whose neighbours may show real data."""
    if ax := style.given_panel():
        ax.annotate(_SIMULATED, (0.99, 0.99), xycoords="axes fraction", va="top", **_SIMULATED_STYLE)
        return
    label = figure.suptitle(_SIMULATED, x=0.995, **_SIMULATED_STYLE)
    # A constrained layout moves it from here.
    label.set_y(1 - _MARGIN_INCHES / figure.get_figheight())


def save_figure(figure: Figure, folder: Path, name: str, with_pdf: bool) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        image = _render(figure)
        if section_of(name) == "findings":
            image = _reduce_colours(image)
        image.save(folder / f"{name}.png", dpi=(_DPI, _DPI))
        if with_pdf:
            # The layout is costly, and holds for both files. With "none", matplotlib would still rehearse it.
            figure.set_layout_engine(None)
            figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})


def _render(figure: Figure) -> Image.Image:
    """Lay out and draw the figure in one pass, where `savefig` takes two."""
    figure.set_dpi(_DPI)
    for ax in figure.axes:
        # To measure a spine, matplotlib would work out all its ticks again.
        ax.spines[:].set_in_layout(False)
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _reduce_colours(image: Image.Image) -> Image.Image:
    """A palette makes the file a third of the size, which counts where the report embeds dozens."""
    reduced = image.quantize(256, Image.Quantize.FASTOCTREE)
    # The background, which is the commonest colour, was averaged with the palest greys.
    palette = np.reshape(reduced.getpalette() or [], (-1, 3))
    palette[np.argmax(reduced.histogram())] = 255
    reduced.putpalette(palette.astype(np.uint8).tobytes())
    return reduced


def draw_cleaning_spectra(results: Results) -> Figure:
    """Draw the spectra before and after cleaning: of the channel that changed most, and of all channels."""
    spectra = results.rows("cleaning_spectra", "after_db")
    spectra = spectra[spectra["frequency_hz"] > 0]
    is_pooled = spectra["channel"] == ALL
    palette = style.colours(list(_STAGES.values()))
    figure, axes = style.panels(2, size=(3.6, 2.6), sharey=True)
    titles = ("Each recording's most changed channel", "Mean over channels")
    for ax, title, rows in zip(axes, titles, (spectra[~is_pooled], spectra[is_pooled]), strict=True):
        # Recordings at different rates may have slightly different bins.
        by_frequency = rows.groupby((rows["frequency_hz"] * 2).round().clip(lower=1) / 2)
        for column, stage in _STAGES.items():
            decibels = by_frequency[column]
            median = decibels.median()
            ax.plot(median.index, median, color=palette[stage])
            lower, upper = decibels.quantile(0.25), decibels.quantile(0.75)
            ax.fill_between(median.index, lower, upper, color=palette[stage], alpha=0.2, linewidth=0)
        style.log_axes(ax, "x", subs=(1, 2, 5))
        ax.set(title=title, xlabel="Frequency (Hz)")
    axes[0].set_ylabel("Power density (dB)")
    style.legend(figure, style.line_entries(palette))
    return figure
