"""The one visual style, and the layout of panels."""

import math
import textwrap
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from itertools import cycle
from types import MappingProxyType
from typing import Any

import matplotlib as mpl
import matplotlib.style
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from eegcomplexity.core.names import ALL, MISSING
from eegcomplexity.plotting.fonts import FULL_FONT, register_small_font

# A panel may be three-dimensional, and matplotlib declares no types for those.
Axes = Any

# Colour-blind-safe. Groups have Okabe and Ito's colours, and all else has Tol's.
_GROUP_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#F0E442", "#000000"]
_OTHER_COLOURS = ["#332288", "#44AA99", "#CC6677", "#999933", "#88CCEE", "#882255", "#DDCC77", "#117733", "#AA4499"]
INK, GREY = "#222222", "#B0B0B0"
DIVERGING, SEQUENTIAL = "RdBu_r", "viridis"
MARKERS = "os^DvP*X"
DOT: dict[str, Any] = {"marker": "o", "ls": ""}
# The condition of a recording that is drawn alone, outside any study.
UNNAMED = ""
_LEGEND_HANDLE_INCHES = 0.6
_LEGEND_CHARACTER_INCHES = 0.075
_LEGEND_ROW_INCHES = 0.2
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_GIVEN_PANEL: ContextVar[Axes | None] = ContextVar("given_panel", default=None)
_NAMES: ContextVar[Mapping[str, str]] = ContextVar("names", default=MappingProxyType({}))


def apply_style(*, for_pdf: bool = True) -> None:
    """Set matplotlib's defaults for every figure that this process draws."""
    # The colour codes, such as "k", are no rcParams: a change to them could not be restored.
    sns.set_theme("paper", "ticks", color_codes=False, rc={"axes.spines.top": False, "axes.spines.right": False})
    mpl.rcParams.update(
        {
            # Users' labels may hold $, which must not start a formula.
            "text.parse_math": False,
            "font.family": register_small_font() if for_pdf else FULL_FONT,
            # Given this place, matplotlib does not measure every tick label to find it.
            "axes.titley": 1.0,
            "pdf.fonttype": 42,
            "legend.frameon": False,
            "axes.formatter.useoffset": False,
            "figure.constrained_layout.h_pad": 0.07,
            "figure.constrained_layout.w_pad": 0.07,
        }
    )


@contextmanager
def temporary_style() -> Iterator[None]:
    """Use the style in place of the user's own rcParams, and then put those back."""
    with matplotlib.style.context("default"):
        apply_style()
        yield


@contextmanager
def drawing_on(ax: Axes) -> Iterator[None]:
    """Have a figure of one panel drawn on a user's axes, and leave the rest of their figure as it is."""
    token = _GIVEN_PANEL.set(ax)
    try:
        yield
    finally:
        _GIVEN_PANEL.reset(token)


@contextmanager
def naming(names: Mapping[str, str]) -> Iterator[None]:
    """Have every title, legend and other label that is one of these codes show its name."""
    token = _NAMES.set(names)
    try:
        yield
    finally:
        _NAMES.reset(token)


def given_panel() -> Axes | None:
    """Return the axes of `drawing_on`, within its block."""
    return _GIVEN_PANEL.get()


def group_colours(levels: Sequence[str]) -> dict[str, str]:
    """Assign each level of a grouping its colour. A study with no groups is drawn in ink."""
    if list(levels) == [ALL]:
        return {ALL: INK}
    return dict(zip(levels, _GROUP_COLOURS, strict=False))


def colours(names: Sequence[str]) -> dict[str, str]:
    """Assign a colour to each of several things that are not groups, such as conditions or bands."""
    return dict(zip(names, cycle(_OTHER_COLOURS), strict=False))


def wrap_label(label: object, width: int = 24) -> str:
    """Wrap a user's label, or the name that `naming` gives it, to two lines that fit above a panel."""
    text = "all recordings" if label == MISSING else _NAMES.get().get(str(label), str(label)).replace("_", " ")
    lines = textwrap.wrap(text, width, max_lines=2, placeholder="…")
    return "\n".join(lines) or str(label)


def recording_label(subject: str, condition: str) -> str:
    return wrap_label(subject if condition in (MISSING, UNNAMED) else f"{subject}, {wrap_label(condition, 80)}", 32)


def grid(n_rows: int, n_columns: int, size: tuple[float, float] = (2.7, 2.4), **options: Any) -> tuple[Figure, Any]:
    """Make a figure and its rows of panels. `size` is a panel's width and height in inches."""
    if ax := given_panel():
        return ax.figure, np.array([[ax]])
    panel_width, panel_height = size
    figure = Figure((max(n_columns * panel_width, 3.2) + 0.8, n_rows * panel_height + 0.7), layout="constrained")
    axes = figure.subplots(n_rows, n_columns, squeeze=False, **options)
    for ax in axes.ravel() if options.get("sharex") else ():
        ax.tick_params(labelbottom=True)
    return figure, axes


def panels(
    count: int, size: tuple[float, float] = (2.7, 2.4), most: int = 4, **options: Any
) -> tuple[Figure, list[Axes]]:
    """Make a figure of `count` panels, in rows of at most `most`."""
    n_rows = math.ceil(count / most)
    n_columns = math.ceil(count / n_rows)
    figure, axes = grid(n_rows, n_columns, size, **options)
    for spare in axes.ravel()[count:]:
        spare.remove()
    return figure, list(axes.ravel()[:count])


def label_panels(axes: Collection[Axes], x: str, y: str) -> None:
    """Label the x axis of panels that have one scale, and the y axis of those at the left. A label may be a formula."""
    for ax in axes:
        ax.set_xlabel(x, parse_math=True)
        if len(axes) == 1 or ax.get_subplotspec().is_first_col():
            ax.set_ylabel(y, parse_math=True)
        else:
            ax.tick_params(labelleft=False)


def legend(figure: Figure, entries: Mapping[str, Mapping[str, Any]] | None = None, title: str | None = None) -> None:
    """Put one legend under the panels: of the entries, each a line's properties, and of all that has a `label`."""
    given = given_panel()
    handles: dict[str, Any] = {name: Line2D([], [], **properties) for name, properties in (entries or {}).items()}
    for ax in [given] if given else figure.axes:
        for artist, label in zip(*ax.get_legend_handles_labels(), strict=True):
            handle = handles.setdefault(label, copy(artist))
            # A mark that takes the colour of each group stands for none of them.
            if isinstance(artist, Line2D) and artist.get_color() != handle.get_color():
                handle.set_color("grey")
    if not handles:
        return
    labels = [wrap_label(label, 34) for label in handles]
    if given:
        if own_legend := given.get_legend():
            given.add_artist(own_legend)
        given.legend(handles.values(), labels)
        return
    longest_line = max(len(line) for line in "\n".join(labels).split("\n"))
    entry_inches = _LEGEND_HANDLE_INCHES + _LEGEND_CHARACTER_INCHES * longest_line
    entries_per_row = max(1, int(figure.get_figwidth() / entry_inches))
    n_rows = math.ceil(len(labels) / entries_per_row)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_INCHES * (n_rows - 1))
    n_columns = math.ceil(len(labels) / n_rows)
    figure.legend(handles.values(), labels, title=title, loc="outside lower center", ncols=n_columns)


def line_entries(palette: Mapping[str, str], **line: Any) -> dict[str, dict[str, Any]]:
    """Make a legend entry with a line for each name of the palette. `all` and `n/a` need none."""
    return {name: line | {"color": colour} for name, colour in palette.items() if name not in (ALL, MISSING, UNNAMED)}


def scatter(ax: Axes, x: Any, y: Any, colour: Any, **options: Any) -> None:
    """Draw a scatter plot whose dots are smaller the more there are."""
    size = float(np.clip(1500 / max(len(x), 1), 6, 24))
    defaults = {"s": size, "color": colour, "alpha": 0.8, "linewidths": 0}
    ax.scatter(x, y, **(defaults | options))
    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_scale() == "linear":
            axis.set_major_locator(MaxNLocator(4))


def draw_band(ax: Axes, values: Any, colour: str, opacity: float = 0.2, spread: str = "std") -> None:
    """Draw the mean of values that are grouped by x, in a band of their `std` or `sem`."""
    mean, half_width = values.mean(), values.agg(spread)
    ax.plot(mean.index, mean.to_numpy(), color=colour)
    ax.fill_between(mean.index, mean - half_width, mean + half_width, color=colour, alpha=opacity, lw=0)


def draw_box(ax: Axes, values: Any, position: float, colour: str, **options: Any) -> None:
    """Draw a notched box plot in one colour."""
    line = {"color": colour, "lw": 0.9}
    lines = {"boxprops": line, "whiskerprops": line, "medianprops": line, "flierprops": {"mec": colour, "ms": 2}}
    ax.boxplot(values, positions=[position], notch=True, showcaps=False, manage_ticks=False, **lines, **options)


def draw_matrix(ax: Axes, matrix: pd.DataFrame, texts: pd.DataFrame | None = None) -> None:
    """Draw values from -1 to 1 in the diverging colours, and write in each cell its value, or else its text."""
    values = matrix.to_numpy(float)
    ax.imshow(values, cmap=DIVERGING, vmin=-1, vmax=1, aspect="auto")
    for row, column in np.argwhere(np.isfinite(values)):
        text = f"{values[row, column]:z.2f}" if texts is None else texts.iat[row, column]
        colour = "white" if abs(values[row, column]) > 0.6 else INK
        ax.text(column, row, text, ha="center", va="center", size=6.5, color=colour, in_layout=False)
    ax.set_xticks(range(len(matrix.columns)), matrix.columns, rotation=40, ha="right", rotation_mode="anchor")
    ax.set_yticks(range(len(matrix)), matrix.index)


def dodge(name: object, names: Collection[str]) -> float:
    """Compute how far to move one of several things from a tick, so that they stand side by side."""
    return 0.7 * ((list(names).index(str(name)) + 0.5) / len(names) - 0.5)


def participant_colours(levels: Sequence[str], level_of_each: Iterable[object]) -> list[str]:
    """List the colour of each participant's group. One with no group is grey."""
    palette = group_colours(levels)
    return [palette.get(level, GREY) if isinstance(level, str) else GREY for level in level_of_each]


def log_axes(ax: Axes, which: str = "xy", **ticks: Any) -> None:
    """Make the axes that `which` names logarithmic, with labels that need no formula. `ticks` are LogLocator's."""
    for name in which:
        getattr(ax, f"set_{name}scale")("log")
        axis = getattr(ax, f"{name}axis")
        axis.set_major_locator(LogLocator(**ticks))
        axis.set_major_formatter(FuncFormatter(_power_of_ten))
        # Minor ticks take most of the time of a figure with many panels.
        axis.set_minor_locator(NullLocator())


def label_space(ax: Axes, z: str) -> None:
    """Label a three-dimensional panel's z axis, and keep its labels apart with few ticks and a smaller box."""
    ax.set_zlabel(z)
    ax.set_box_aspect(None, zoom=0.82)
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.set_major_locator(MaxNLocator(4, prune="both"))
        axis.set_pane_color((1, 1, 1, 0))
    ax.tick_params(pad=0, labelsize=7)


def _power_of_ten(value: float, _position: int) -> str:
    if 0.01 <= value <= 1000:
        return f"{value:g}"
    exponent = round(math.log10(value))
    return "10" + str(exponent).translate(SUPERSCRIPTS)
