"""Each finding's figure: (a) the participants' values, (b) the effect over the scalp, (c) the effect in each check.

It is meant for a journal, so it shows no verdict and no setting. Lengths are in inches.
"""

from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from scipy.special import stdtrit

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.plotting import sheet, style
from eegcomplexity.plotting.scalp_maps import FEWEST_SITES, OUTER_RING, draw_scalp, locate_sites, select_sites
from eegcomplexity.plotting.style import DIVERGING, GREY, INK, Axes
from eegcomplexity.report import forest
from eegcomplexity.report.figures import Drawing
from eegcomplexity.report.forest import EFFECT_NAMES, QUIET
from eegcomplexity.report.tables import list_rows, list_variants, rows_of_finding
from eegcomplexity.stats.checks import NOT_FOUND, SETTINGS
from eegcomplexity.stats.comparisons import CONDITION, CORRELATE, SERIES, SESSION
from eegcomplexity.stats.confounds import VARIABLE_TITLES
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.results import NotDrawn, Results
from eegcomplexity.tables.rows import Row

_MOST_FIGURES = 60

# A journal's two columns.
_WIDTH, _MARGIN = 7.2, 0.1
_HEADING_POINTS = 8.5
_UPPER_TOP, _UPPER_HEIGHT = 0.4, 3.0
_LEFT_WIDTH, _RIGHT_LEFT = 3.2, 3.7


def list_finding_figures(results: Results) -> dict[str, Drawing]:
    """Name a figure for each finding, by its rank. In a long list, the last of those not found are not drawn."""
    findings = results.table("findings").sort_values("rank")
    is_found = findings["verdict"] != NOT_FOUND
    n_spare = _MOST_FIGURES - is_found.sum()
    is_drawn = is_found | ((~is_found).cumsum() <= n_spare)
    figures: dict[str, Drawing] = {}
    for rank, drawn in zip(findings["rank"].astype(int), is_drawn, strict=True):
        figures[f"findings-{rank}"] = partial(draw_finding, rank=rank) if drawn else _leave_out
    return figures


def draw_finding(results: Results, rank: int) -> Figure:
    finding = list_rows(results.table("findings", rank=rank))[0]
    variants = list_variants(results, finding)
    variants["label"] = [_label_variant(variant) for variant in list_rows(variants)]
    variants["height"] = variants["label"].map(sheet.count_lines) * sheet.LINE_INCHES + _ROW_PADDING
    question = sheet.fit_text(f"(c) {_spell_question(finding)}", _WIDTH - 2 * _MARGIN, 3, _HEADING_POINTS)
    question_top = _UPPER_TOP + _UPPER_HEIGHT + 0.2
    lower_top = question_top + 0.15 * sheet.count_lines(question) + 0.2
    lower = sheet.Area(_CHECKS_LEFT, lower_top, _CHECKS_WIDTH, variants["height"].sum())
    figure = Figure((_WIDTH, lower.top + lower.height + 0.45))

    is_averaged = len(results.conditions) > 1 and finding["condition"] == ALL and finding["kind"] != CONDITION
    write = partial(sheet.place_text, figure, size=_HEADING_POINTS)
    write("(a) Participants' means over conditions" if is_averaged else "(a) Participants", _MARGIN, _MARGIN)
    write("(b) Effect by channel", _RIGHT_LEFT, _MARGIN)
    write(question, _MARGIN, question_top)

    area = sheet.Area(_MARGIN, _UPPER_TOP, _LEFT_WIDTH, _UPPER_HEIGHT)
    _draw_participants(figure, area, finding, rows_of_finding(results, "finding_values", finding), results)
    channels = rows_of_finding(results, "finding_channels", finding)
    _draw_effect_map(figure, channels, EFFECT_NAMES[finding["effect_name"]], results.has_scalp_sites)
    _draw_checks(figure, lower, finding, variants)
    return figure


def _leave_out(_results: Results) -> Figure:
    raise NotDrawn(f"with over {_MOST_FIGURES} findings, the last of those that were not found have no figure")


def _spell_question(finding: Row) -> str:
    question = finding["question"]
    if pd.notna(finding["covariates"]):
        titles = [VARIABLE_TITLES.get(name, name) for name in finding["covariates"].split(", ")]
        question += f", adjusted for {', '.join(titles)}"
    return f"{forest.as_heading(question)} (Holm-adjusted p {forest.spell_p(finding['p_adjusted'], equals='= ')})"


# (a) Participants

_AXIS_WIDTH = 0.72
_GOLDEN_RATIO = (np.sqrt(5) - 1) / 2
_FEWEST_FOR_A_LINE = 3
_COPIES, _COPY_GREY = "copy with the same spectrum", "#888888"


def _draw_participants(figure: Figure, area: sheet.Area, finding: Row, values: pd.DataFrame, results: Results) -> None:
    """Draw each participant's value against the correlate, or else by group and by condition or session."""
    # Results of the second release have no copies.
    values = values.assign(copy_value=values.get("copy_value", np.nan))[np.isfinite(values["value"])]
    if values.empty:
        sheet.place_text(figure, "No participant has a value.", area.left, area.top + 0.05, color=QUIET)
        return
    plot = sheet.Area(area.left + _AXIS_WIDTH, area.top, area.width - _AXIS_WIDTH, area.height)
    if finding["kind"] == CORRELATE:
        ax, plot = _draw_scatter(figure, plot, values.dropna(subset="correlate"), finding["term"])
    else:
        ax, plot = _draw_columns(figure, plot, values, _choose_colours(finding, results))
    if copies := [line for line in ax.lines if line.get_label() == _COPIES]:
        ax.legend(handles=copies[:1], loc="lower left", bbox_to_anchor=(0, 0.97), borderaxespad=0, handletextpad=0)
    unit: str = finding["unit"] if pd.notna(finding["unit"]) else ""
    title = finding["title"]
    if finding["kind"] == SERIES:
        title = f"correlation of the {title} with {_spell(finding['term'])}"
        ax.axhline(0, color=INK, lw=0.6)
    sheet.label_y(ax, forest.as_heading(title), plot, unit)


def _draw_scatter(figure: Figure, area: sheet.Area, values: pd.DataFrame, term: str) -> tuple[Axes, sheet.Area]:
    label = sheet.fit_text(f"{_spell(term)} (n = {len(values)})", area.width)
    area = area.shorten(0.22 + sheet.LINE_INCHES * sheet.count_lines(label))
    ax = sheet.place_axes(figure, "participants", area)
    x, y = values["correlate"].to_numpy(), values["value"].to_numpy()
    ax.plot(x, y, **_dot_properties(len(x), QUIET), gid="values")
    if values["copy_value"].notna().any():
        ax.plot(x, values["copy_value"], **_copy_properties(len(x)), label=_COPIES)
    if len(x) >= _FEWEST_FOR_A_LINE and np.ptp(x) > 0:
        at = np.linspace(x.min(), x.max(), 30)
        line, margin = _fit_line(x, y, at)
        ax.fill_between(at, line - margin, line + margin, color=GREY, alpha=0.35, lw=0, gid="band")
        ax.plot(at, line, color=INK, lw=1.3, gid="line")
    sheet.label_x(ax, label, 5)
    return ax, area


def _fit_line(x: Floats, y: Floats, at: Floats) -> tuple[Floats, Floats]:
    """Compute the least-squares line at the points `at`, and half the width of its 95% confidence interval there."""
    n = len(x)
    centred = x - x.mean()
    sum_of_squares = np.sum(centred**2)
    slope = np.sum(centred * y) / sum_of_squares
    residual_variance = np.sum((y - y.mean() - slope * centred) ** 2) / (n - 2)
    standard_error = np.sqrt(residual_variance * (1 / n + (at - x.mean()) ** 2 / sum_of_squares))
    return y.mean() + slope * (at - x.mean()), stdtrit(n - 2, 1 - ALPHA / 2) * standard_error


def _draw_columns(
    figure: Figure, area: sheet.Area, values: pd.DataFrame, palette: dict[str, str]
) -> tuple[Axes, sheet.Area]:
    """Each level has a column of dots, or a pair of columns if it has two cells. What is subtracted is on the left."""
    values = values.fillna({"level": "", "cell": "", "level_order": 0, "cell_order": 0})
    values = values.sort_values(["level_order", "cell_order", "subject"])
    levels, cells = list(values["level"].unique()), list(values["cell"].unique())
    level_width = area.width / len(levels)
    cell_labels = [sheet.fit_text(_spell(cell), level_width / len(cells) - 0.04, 4) for cell in cells]
    level_labels = []
    for level in levels:
        name = sheet.fit_text(_spell(level), level_width - 0.06, 5)
        n_participants = values.loc[values["level"] == level, "subject"].nunique()
        level_labels.append(f"{name}\nn = {n_participants}".strip())
    cells_height = sheet.LINE_INCHES * max(map(sheet.count_lines, cell_labels)) + 0.03 if any(cells) else 0
    area = area.shorten(0.06 + cells_height + sheet.LINE_INCHES * max(map(sheet.count_lines, level_labels)))
    ax = sheet.place_axes(figure, "participants", area)
    ax.set(xlim=(-0.5, len(levels) * len(cells) - 0.5), xticks=[])

    write = partial(sheet.place_text, figure, ha="center")
    labels_top = area.top + area.height + 0.06
    for index, level in enumerate(levels):
        level_left = area.left + index * level_width
        by_cell = partial(values[values["level"] == level].pivot, index="subject", columns="cell")
        own, copies = (by_cell(values=name).reindex(columns=cells).to_numpy(float) for name in ("value", "copy_value"))
        colours = [palette.get(level or cell, QUIET) for cell in cells]
        _draw_level(ax, own, copies, index * len(cells), colours)
        write(level_labels[index], level_left + level_width / 2, labels_top + cells_height)
        for place, label in enumerate(cell_labels):
            write(label, level_left + (place + 0.5) * level_width / len(cells), labels_top)
    return ax, area


def _draw_level(ax: Axes, values: Floats, copies: Floats, first_column: int, colours: list[str]) -> None:
    """`values` and `copies` have a row per participant and a column per cell."""
    n_participants, n_cells = values.shape
    is_paired = n_cells > 1
    # Steps of the golden ratio spread the dots evenly, with nothing left to chance.
    jitter = (np.arange(n_participants) * _GOLDEN_RATIO + 0.5) % 1 - 0.5
    centres = first_column + np.arange(n_cells)
    # Means stand outside a pair of columns, clear of the lines between them.
    sides = np.where(np.arange(n_cells) < n_cells - 1, -1, 1)
    x = centres - 0.06 * sides + jitter[:, None] * (0.16 if is_paired else 0.36)
    if is_paired:
        gaps = np.full((n_participants, 1), np.nan)
        joined = np.hstack([x, gaps]).ravel(), np.hstack([values, gaps]).ravel()
        ax.plot(*joined, color=GREY, lw=0.5 if n_participants < 60 else 0.25, zorder=1, gid="pairs")
    for cell, colour in enumerate(colours):
        is_present = np.isfinite(values[:, cell])
        if not is_present.any():
            continue
        present = values[is_present, cell]
        ax.plot(x[is_present, cell], present, **_dot_properties(n_participants, colour), gid="values")
        place = centres[cell] + sides[cell] * (0.22 if is_paired else 0.26)
        mean, margin = present.mean(), _margin_of_mean(present)
        ax.plot([place, place], [mean - margin, mean + margin], color=INK, lw=1.1, gid="interval")
        ax.plot(place, mean, "_", ms=9, color=INK, mew=1.6, gid="mean")
        if np.isfinite(copies[:, cell]).any():
            ax.plot(x[:, cell], copies[:, cell], **_copy_properties(n_participants), label=_COPIES)
            ax.plot(place + 0.1 * sides[cell], np.nanmean(copies[:, cell]), "_", ms=9, color=_COPY_GREY, mew=1.6)


def _margin_of_mean(values: Floats) -> float:
    """Compute half the width of the mean's 95% confidence interval, from Student's t. One value has none."""
    n = len(values)
    return float(stdtrit(n - 1, 1 - ALPHA / 2) * np.std(values, ddof=1) / np.sqrt(n)) if n > 1 else np.nan


def _choose_colours(finding: Row, results: Results) -> dict[str, str]:
    """Look up, by name, the colours of levels and conditions in other figures. Sessions have none."""
    design, term = results.design, str(finding["term"])
    if finding["kind"] == CONDITION:
        return style.colours([design.name_level(CONDITION, name) for name in results.conditions])
    grouping_of_term = {f"{group} x {SESSION}": group for group in design.groups}
    grouping_of_term |= {contrast.name: contrast.group for contrast in design.contrasts if contrast.group}
    group = grouping_of_term.get(term, term)
    palette = style.group_colours(design.groups.get(group, []))
    return {design.name_level(group, level): colour for level, colour in palette.items()}


def _dot_properties(n_participants: int, colour: str) -> dict[str, Any]:
    size = float(np.clip(np.sqrt(700 / n_participants), 1.8, 4))
    return {"marker": "o", "ls": "", "ms": size, "mew": 0, "color": colour, "alpha": 0.75}


def _copy_properties(n_participants: int) -> dict[str, Any]:
    return _dot_properties(n_participants, _COPY_GREY) | {"mfc": "none", "mew": 0.6, "zorder": 1.5, "gid": "copies"}


def _spell(label: str) -> str:
    return label.replace("_", " ")


# (b) Scalp map

# Pale enough to read the electrodes' names on. With an odd number of colours, 0 is white.
_COLOURS = ListedColormap(mpl.colormaps[DIVERGING](np.linspace(0.18, 0.82, 21)))
_HEAD = sheet.Area(_RIGHT_LEFT, 0.27, 3.0, 3.0)
_BAR = sheet.Area(6.72, 1.1, 0.07, 1.4)
_MANY_SITES = 32


def _draw_effect_map(figure: Figure, channels: pd.DataFrame, effect_name: str, has_scalp_sites: bool) -> None:
    """Map the channels' effects on a scale that is symmetric about 0, or say why there is no map."""
    # Results of the second release have no p.
    channels = channels.set_index("channel").reindex(columns=["effect", "p_adjusted"]).dropna(subset="effect")
    sites = channels.loc[select_sites(channels.index) if has_scalp_sites else []]
    if len(sites) < FEWEST_SITES:
        sheet.place_text(figure, _explain_no_map(len(channels), has_scalp_sites), _HEAD.left, _UPPER_TOP, color=QUIET)
        return
    # The scale never ends below 0.5, or the map of no effect would be as vivid as any other.
    limit = max(0.5, float(np.ceil(10 * sites["effect"].abs().max()) / 10))
    ax = sheet.place_axes(figure, "scalp", _HEAD)
    image = draw_scalp(ax, sites["effect"], sites["p_adjusted"] < ALPHA, cmap=_COLOURS, vmin=-limit, vmax=limit)
    _name_sites(ax, sites["p_adjusted"].sort_values(kind="stable").index)

    bar = sheet.place_axes(figure, "scale", _BAR)
    figure.colorbar(image, bar, ticks=[-limit, 0, limit])
    sheet.place_text(figure, effect_name.replace(" s", "\ns"), _WIDTH - _MARGIN, _BAR.top - 0.35, ha="right")
    if sites["p_adjusted"].notna().any():
        key = f"\N{WHITE CIRCLE} p < {ALPHA} by permutation, adjusted over channels"
        sheet.place_text(figure, key, _HEAD.left + _HEAD.width / 2, _HEAD.top + _HEAD.height + 0.04, ha="center")


def _explain_no_map(n_channels: int, has_scalp_sites: bool) -> str:
    if n_channels == 0:
        return "No map: this effect has no values for single channels."
    if not has_scalp_sites:
        return "No map: the channels have no positions on the scalp."
    return f"No map: it needs {FEWEST_SITES} channels with positions on the scalp."


def _name_sites(ax: Axes, sites: pd.Index) -> None:
    """Name the electrodes in the given order. In a dense cap, a name with no room is left out."""
    points = 5.5 if len(sites) > _MANY_SITES else 7
    per_inch = np.ptp(ax.get_xlim()) / _HEAD.width
    named: list[Bbox] = []
    for name, (x, y) in zip(sites, OUTER_RING * locate_sites(sites), strict=True):
        width, height = sheet.measure_inches(name, points) * per_inch, points / 72 * per_inch
        box = Bbox.from_bounds(x - width / 2, y, width, height)
        if not box.count_overlaps(named):
            ax.text(x, y + 0.03, name, size=points, color=INK, ha="center")
            named.append(box)


# (c) Checks

_CHECKS_LEFT, _CHECKS_WIDTH = 2.9, 2.9
_ROW_PADDING = 0.04


def _label_variant(variant: Row) -> str:
    """A variant of the settings goes by its name, because its description is YAML."""
    label = f"variant “{variant['variant']}”" if variant["choice"] == SETTINGS else variant["description"]
    return sheet.fit_text(label[0].upper() + _spell(label[1:]), _CHECKS_LEFT - 2 * _MARGIN, 3)


def _draw_checks(figure: Figure, area: sheet.Area, finding: Row, variants: pd.DataFrame) -> None:
    """Draw a row for each variant. The panel's y is in inches from the top of the figure, like the text beside it."""
    ax = sheet.place_axes(figure, "variants", area)
    ax.set(ylim=(area.top + area.height, area.top), yticks=[])
    ax.spines["left"].set_visible(False)
    ax.axvline(0, color=INK, lw=0.6, gid="zero")
    ax.axvline(finding["effect"], color=QUIET, lw=0.7, ls=(0, (4, 2)), gid="planned")
    # Adjusting for a confound that almost equals the grouping gives an interval that would flatten all the others.
    reach = max(1.5 * variants["effect"].abs().max(), 3 * abs(finding["effect_low"]), 3 * abs(finding["effect_high"]))
    rows = variants.assign(middle=area.top + variants["height"].cumsum() - variants["height"] / 2)
    ax.set_xlim(forest.span_estimates(rows, reach))
    forest.draw_estimates(ax, rows, {"marker": "s", "ms": 4, "color": INK}, reach, "effects")
    effect_name = EFFECT_NAMES[finding["effect_name"]]
    sheet.label_x(ax, f"{effect_name}, with its 95% confidence interval", 6)
    write = partial(sheet.place_text, figure, va="center")
    write(f"{effect_name} [95% CI]", _WIDTH - _MARGIN, area.top - 0.08, ha="right", color=QUIET)
    for row in list_rows(rows):
        write(row["label"], area.left - _MARGIN, row["middle"], ha="right")
        estimate = forest.spell_effect(row["effect"], row["effect_low"], row["effect_high"])
        write(estimate, _WIDTH - _MARGIN, row["middle"], ha="right")
