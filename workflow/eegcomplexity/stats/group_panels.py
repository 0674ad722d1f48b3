"""The layout of a figure that compares the levels of every grouping, in every condition."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from eegcomplexity.plotting import style
from eegcomplexity.plotting.sheet import fit_text, measure_inches
from eegcomplexity.stats.results import NotDrawn, Results

# Draws the rows of one level's participants on a panel, in a colour, with their spread at an opacity.
DrawLevel = Callable[[style.Axes, pd.DataFrame, str, float], None]

_MOST_COLUMNS = 4
_PANEL_HEIGHT_INCHES, _TITLE_INCHES = 2.5, 0.8
_LEVEL_NAME_INCHES = 1.8
_LEGEND_POINTS, _LEGEND_LINE_INCHES, _LEGEND_HANDLE_INCHES = 9, 0.18, 0.5


def draw_by_grouping(results: Results, rows: pd.DataFrame, draw_level: DrawLevel) -> tuple[Figure, list[style.Axes]]:
    """Draw a row of panels for each grouping, with a panel for each condition and a legend at its end.

    Also return the panels, which share their scales.
    """
    levels_by_grouping = _find_levels(results, rows)
    conditions = results.conditions_in(rows)
    n_rows = math.ceil(len(conditions) / _MOST_COLUMNS)
    n_columns = math.ceil(len(conditions) / n_rows)
    labels = {group: _label_levels(results, group, rows, levels) for group, levels in levels_by_grouping.items()}
    given = style.given_panel()
    figure = given.figure if given else _make_figure(n_rows, n_columns, labels)
    grid = GridSpec(len(labels) * n_rows, n_columns, figure)

    axes: list[style.Axes] = []
    for block, (group, levels) in enumerate(levels_by_grouping.items()):
        palette = style.group_colours(results.design.groups[group])
        # Many bands would hide each other.
        opacity = float(np.clip(0.4 / len(labels[group]), 0.06, 0.18))
        for index, condition in enumerate(conditions):
            row, column = divmod(index, n_columns)
            first = axes[0] if axes else None
            ax = given or figure.add_subplot(grid[block * n_rows + row, column], sharex=first, sharey=first)
            ax.set_title(style.wrap_label(condition))
            for level, of_level in rows[rows["condition"] == condition].groupby(levels):
                draw_level(ax, of_level, palette[str(level)], opacity)
            if index == n_columns - 1:
                _add_legend(ax, group, labels[group], palette)
            axes.append(ax)
    return figure, axes


def label_panels(axes: Sequence[style.Axes], x: str, y: str, **options: bool) -> None:
    """Label every panel's x axis, and the y axis of those at the left."""
    for ax in axes:
        ax.set_xlabel(x, **options)
        if len(axes) == 1 or ax.get_subplotspec().is_first_col():
            ax.set_ylabel(y, **options)
        else:
            ax.tick_params(labelleft=False)


def _make_figure(n_rows: int, n_columns: int, labels: dict[str, dict[str, str]]) -> Figure:
    """Make room for each grouping's rows of panels, and at the right for the largest legend."""
    legend_width = legend_height = 0.0
    for group, of_group in labels.items():
        lines = "\n".join([style.wrap_label(group), *of_group.values()]).split("\n")
        longest = max(measure_inches(line, _LEGEND_POINTS) for line in lines)
        legend_width = max(legend_width, longest + _LEGEND_HANDLE_INCHES)
        legend_height = max(legend_height, _LEGEND_LINE_INCHES * len(lines) + _TITLE_INCHES)
    panels_width = n_columns * max(2.2, 4.4 / math.sqrt(n_columns))
    height = len(labels) * max(n_rows * _PANEL_HEIGHT_INCHES, legend_height) + 0.3
    layout = ConstrainedLayoutEngine(rect=(0, 0, panels_width / (panels_width + legend_width), 1))
    return Figure((panels_width + legend_width, height), layout=layout)


def _find_levels(results: Results, rows: pd.DataFrame) -> dict[str, "pd.Series[str]"]:
    """Look up each row's level in each grouping. A grouping in which none of the rows has a level is left out."""
    levels_by_grouping = {}
    for group in results.groupings:
        levels = rows["subject"].map(results.cohort.participants[group])
        if levels.notna().any():
            levels_by_grouping[group] = levels
    if not levels_by_grouping:
        raise NotDrawn("the study has no groups to compare")
    return levels_by_grouping


def _label_levels(results: Results, group: str, rows: pd.DataFrame, levels: "pd.Series[str]") -> dict[str, str]:
    sizes = rows.groupby(levels)["subject"].nunique()
    labels = {}
    for level in results.design.groups[group]:
        if level in sizes:
            name = results.design.name_level(group, level).replace("_", " ")
            labels[level] = f"{fit_text(name, _LEVEL_NAME_INCHES, 4, _LEGEND_POINTS)} (n = {sizes[level]})"
    return labels


def _add_legend(ax: style.Axes, group: str, labels: dict[str, str], palette: dict[str, str]) -> None:
    handles = [Line2D([], [], color=palette[level]) for level in labels]
    place = {"alignment": "left", "loc": "upper left", "bbox_to_anchor": (1, 1)}
    legend = ax.legend(handles, labels.values(), title=style.wrap_label(group), **place)
    # In our figure it has its own room. In the layout, a tall one would flatten the panel that it hangs from.
    legend.set_in_layout(ax is style.given_panel())
