"""Figures that divide a table's rows between panels by condition and group, and their legends."""

import math
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from eegcomplexity.core.names import ALL
from eegcomplexity.plotting import style
from eegcomplexity.plotting.sheet import fit_text, measure_inches
from eegcomplexity.stats.results import Results, require_any
from eegcomplexity.tables.files import select_rows

# A figure, and the rows that belong in each of its panels.
Panels = tuple[Figure, dict[style.Axes, pd.DataFrame]]
# Draws the rows of one level's participants on a panel, in a colour, with their spread at an opacity.
DrawLevel = Callable[[style.Axes, pd.DataFrame, str, float], None]

_MOST_COLUMNS = 4
_LEVEL_NAME_INCHES, _TITLE_INCHES = 1.8, 0.8
_LEGEND_POINTS, _LEGEND_LINE_INCHES, _LEGEND_HANDLE_INCHES = 9, 0.18, 0.5


def level_entries(results: Results, levels: Iterable[str] = (), **line: Any) -> dict[str, dict[str, Any]]:
    """Make the legend's entries for these levels of the grouping that is shown, or else for all its levels."""
    colours, names = style.group_colours(results.levels), results.name_levels(list(levels) or results.levels)
    return style.line_entries({name: colours[level] for level, name in names.items()}, **line)


def by_condition(results: Results, rows: pd.DataFrame, size: tuple[float, float], **options: Any) -> Panels:
    """Make a titled panel for each condition that the rows have."""
    conditions = results.conditions_in(rows)
    figure, axes = style.panels(len(conditions), size, **options)
    panels = {}
    for ax, condition in zip(axes, conditions, strict=True):
        ax.set_title(style.wrap_label(condition))
        panels[ax] = select_rows(rows, condition=condition)
    return figure, panels


def by_level(results: Results, rows: pd.DataFrame, size: tuple[float, float], **options: Any) -> Panels:
    """Make a row of titled panels for each condition, with a column for each `level`. A panel may have no rows."""
    if results.group == ALL:
        return by_condition(results, rows, size, **options)
    names = require_any(results.name_levels(rows["level"]), f"no participant in it has a value of {results.group}")
    conditions = results.conditions_in(rows)
    figure, axes = style.grid(len(conditions), len(names), size, **options)
    panels = {}
    for ax, (condition, level) in zip(axes.ravel(), product(conditions, names), strict=True):
        ax.set_title(f"{style.wrap_label(condition, 32)}\n{style.wrap_label(names[level], 32)}")
        panels[ax] = select_rows(rows, condition=condition, level=level)
    return figure, panels


def draw_by_grouping(results: Results, rows: pd.DataFrame, draw_level: DrawLevel) -> Panels:
    """Draw a row of panels for each grouping, with a panel for each condition and a legend at its end.

    The panels share their scales. Their rows gain the columns `group` and `level`.
    """
    groupings = [results.showing(group) for group in results.design.groupings]
    groupings = [shown for shown in groupings if shown.with_level(rows)["level"].notna().any()]
    require_any(groupings, "the study has no groups to compare")
    conditions = results.conditions_in(rows)
    n_rows = math.ceil(len(conditions) / _MOST_COLUMNS)
    n_columns = math.ceil(len(conditions) / n_rows)
    size = (3.8 / math.sqrt(n_columns), 2.4)
    figure, axes = style.grid(len(groupings) * n_rows, n_columns, size, sharex=True, sharey=True)

    panels, legends = {}, []
    for shown, block in zip(groupings, axes.reshape(len(groupings), -1), strict=True):
        grouped, palette = shown.with_level(rows).assign(group=shown.group), style.group_colours(shown.levels)
        # Many bands would hide each other.
        opacity = float(np.clip(0.4 / grouped["level"].nunique(), 0.06, 0.18))
        for ax, condition in zip(block, conditions, strict=False):
            ax.set_title(style.wrap_label(condition))
            panels[ax] = select_rows(grouped, condition=condition)
            for level, of_level in panels[ax].groupby("level"):
                draw_level(ax, of_level, palette[str(level)], opacity)
        for spare in block[len(conditions) :]:
            spare.remove()
        legends.append(_add_legend(block[n_columns - 1], shown, grouped))
    if not style.given_panel():
        _make_room(figure, legends)
    return figure, panels


def _add_legend(ax: style.Axes, results: Results, rows: pd.DataFrame) -> list[str]:
    """Name and count the levels at the right of a panel. Return the legend's lines of text."""
    title, palette = style.wrap_label(results.group), style.group_colours(results.levels)
    sizes = rows.groupby("level")["subject"].nunique()
    handles, labels = [], []
    for level, name in results.name_levels(sizes.index).items():
        handles.append(Line2D([], [], color=palette[level]))
        labels.append(f"{fit_text(name.replace('_', ' '), _LEVEL_NAME_INCHES, 4, _LEGEND_POINTS)} (n = {sizes[level]})")
    legend = ax.legend(handles, labels, title=title, alignment="left", loc="upper left", bbox_to_anchor=(1, 1))
    # In our figure it has its own room. In the layout, a tall one would flatten the panel that it hangs from.
    legend.set_in_layout(ax is style.given_panel())
    return "\n".join([title, *labels]).split("\n")


def _make_room(figure: Figure, legends: list[list[str]]) -> None:
    """Enlarge the figure, so that the largest legend fits at the right of each grouping's panels."""
    width = max(measure_inches(line, _LEGEND_POINTS) for lines in legends for line in lines) + _LEGEND_HANDLE_INCHES
    height = max(map(len, legends)) * _LEGEND_LINE_INCHES + _TITLE_INCHES
    panels_width, panels_height = figure.get_size_inches()
    figure.set_size_inches(panels_width + width, max(panels_height, len(legends) * height + 0.3))
    figure.set_layout_engine("constrained", rect=(0, 0, panels_width / (panels_width + width), 1))
