"""Each finding's figure: (a) the participants' values, (b) the effect over the scalp, (c) its specification curve.

The curve (Simonsohn et al. 2020) shows the finding's estimates above the choices behind each. Lengths are in inches.
"""

from dataclasses import astuple, dataclass, replace
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.plotting import sheet, style
from eegcomplexity.plotting.intervals import fit_line, margin_of_mean
from eegcomplexity.plotting.scalp_maps import FEWEST_SITES, interpolate_map, locate_sites, select_sites
from eegcomplexity.plotting.style import DIVERGING, GREY, INK, Axes
from eegcomplexity.report.figures import Drawing
from eegcomplexity.report.forest import (
    EFFECT_NAMES,
    QUIET,
    VERDICT_MARKS,
    Mark,
    as_heading,
    draw_estimates,
    span_estimates,
    spell_effect,
    spell_p,
)
from eegcomplexity.report.tables import list_rows, rows_of_finding
from eegcomplexity.stats.checks import CONFOUND, CONFOUNDED, ESTIMATOR, FRAGILE, NOT_FOUND, PARTICIPANTS, SETTINGS, TEST
from eegcomplexity.stats.comparisons import CONDITION, CORRELATE, SESSION
from eegcomplexity.stats.results import NotDrawn, Results
from eegcomplexity.stats.settings import PRIMARY
from eegcomplexity.tables.rows import Row

_MOST_FIGURES = 60

_WIDTH, _MARGIN = 8.0, 0.1
_HEADING_POINTS, _HEADING_LINE = 9.5, 0.16
_SUBHEADING_POINTS = 8.5
# This leaves room for the label of simulated data.
_HEADING_WIDTH = 6.7
_MIDDLE_LEFT, _RIGHT_LEFT = 3.05, 5.05
_UPPER_HEIGHT = 1.75
_PARTICIPANTS_HEIGHTS = (3.0, 3.7)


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
    variants = _arrange_variants(rows_of_finding(results, "sensitivity", finding), finding["verdict"])
    choices = _list_choices(variants)
    title = sheet.fit_text(as_heading(finding["title"]), _HEADING_WIDTH, 1, _HEADING_POINTS)
    question = sheet.fit_text(_spell_question(finding), _WIDTH - 2 * _MARGIN, 3, _SUBHEADING_POINTS)

    letters_top = _MARGIN + _HEADING_LINE * (1 + sheet.count_lines(question)) + 0.14
    top = letters_top + 0.24
    grid_top = top + _UPPER_HEIGHT + 0.12
    grid_height = sum(row.height for row in choices) + _LEGEND_HEIGHT
    least_height, most_height = _PARTICIPANTS_HEIGHTS
    bottom = max(grid_top + grid_height, top + least_height)
    figure = Figure((_WIDTH, bottom + _MARGIN))
    sheet.place_text(figure, title, _MARGIN, _MARGIN, size=_HEADING_POINTS)
    sheet.place_text(figure, question, _MARGIN, _MARGIN + _HEADING_LINE + 0.02, size=_SUBHEADING_POINTS, color=QUIET)
    _name_panels(figure, finding, letters_top, len(results.conditions))

    values = rows_of_finding(results, "finding_values", finding)
    area = sheet.Area(_MARGIN, top, _MIDDLE_LEFT - 0.2 - _MARGIN, min(bottom - top, most_height))
    _draw_participants(figure, area, finding, values, results)
    area = sheet.Area(_MIDDLE_LEFT, top, _RIGHT_LEFT - 0.1 - _MIDDLE_LEFT, _UPPER_HEIGHT)
    channels = rows_of_finding(results, "finding_channels", finding)
    _draw_effect_map(figure, area, channels, EFFECT_NAMES[finding["effect_name"]], results.has_scalp_sites)
    curve_left = _MIDDLE_LEFT + _LABELS_WIDTH
    area = sheet.Area(curve_left, top, _WIDTH - _MARGIN - curve_left, _UPPER_HEIGHT)
    _draw_curve(figure, area, finding, variants)
    _draw_choices(figure, replace(area, top=grid_top, height=grid_height), variants, choices)
    return figure


def _leave_out(_results: Results) -> Figure:
    raise NotDrawn(f"with over {_MOST_FIGURES} findings, the last of those that were not found have no figure")


def _spell_question(finding: Row) -> str:
    question = finding["question"]
    if pd.notna(finding["covariates"]):
        question += f", adjusted for {finding['covariates']}"
    effect = spell_effect(finding["effect"], finding["effect_low"], finding["effect_high"])
    p = spell_p(finding["p_adjusted"], equals="= ")
    return f"{as_heading(question)}. {EFFECT_NAMES[finding['effect_name']]} = {effect}, adjusted p {p}"


def _name_panels(figure: Figure, finding: Row, top: float, n_conditions: int) -> None:
    mark = VERDICT_MARKS[finding["verdict"]]
    is_averaged = n_conditions > 1 and finding["condition"] == ALL and finding["kind"] != CONDITION
    first = "(a) Participants' means over conditions" if is_averaged else "(a) Participants"
    write = partial(sheet.place_text, figure, top=top, size=_SUBHEADING_POINTS)
    write(first, _MARGIN)
    write("(b) Effect by channel", _MIDDLE_LEFT)
    write("(c) Effect by variant", _RIGHT_LEFT)
    write(mark.word, _WIDTH - _MARGIN, ha="right", color=mark.colour)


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
    sheet.label_y(ax, as_heading(finding["title"]), plot, unit)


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
        line, margin = fit_line(x, y, at)
        ax.fill_between(at, line - margin, line + margin, color=GREY, alpha=0.35, lw=0, gid="band")
        ax.plot(at, line, color=INK, lw=1.3, gid="line")
    sheet.label_x(ax, label, 5)
    return ax, area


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
        mean, margin = present.mean(), margin_of_mean(present)
        ax.plot([place, place], [mean - margin, mean + margin], color=INK, lw=1.1, gid="interval")
        ax.plot(place, mean, "_", ms=9, color=INK, mew=1.6, gid="mean")
        if np.isfinite(copies[:, cell]).any():
            ax.plot(x[:, cell], copies[:, cell], **_copy_properties(n_participants), label=_COPIES)
            ax.plot(place + 0.1 * sides[cell], np.nanmean(copies[:, cell]), "_", ms=9, color=_COPY_GREY, mew=1.6)


def _choose_colours(finding: Row, results: Results) -> dict[str, str]:
    """Look up, by name, the colours of levels and conditions in other figures. Sessions have none."""
    design, term = results.design, str(finding["term"])
    if finding["kind"] == CONDITION:
        return style.colours(results.conditions)
    grouping_of_term = {f"{group} x {SESSION}": group for group in design.groups}
    for contrast in design.contrasts:
        if contrast.group:
            grouping_of_term[contrast.name] = contrast.group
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

_PIXELS = 96
# An odd number, so that 0 is white.
_COLOURS = mpl.colormaps[DIVERGING].resampled(21)
_NOSE = ([-0.14, 0, 0.14], [0.99, 1.14, 0.99])
_BAR_HEIGHT, _BAR_AND_LABELS_HEIGHT = 0.07, 0.37


def _draw_effect_map(
    figure: Figure, area: sheet.Area, channels: pd.DataFrame, effect_name: str, has_scalp_sites: bool
) -> None:
    """Map the channels' effects on a scale that is symmetric about 0, or say why there is no map."""
    channels = channels[np.isfinite(channels["effect"])]
    effects = dict(zip(channels["channel"], channels["effect"], strict=True))
    sites = select_sites(effects) if has_scalp_sites else []
    if len(sites) < FEWEST_SITES:
        remark = sheet.fit_text(_explain_no_map(len(effects), has_scalp_sites), area.width - 0.2, 4)
        sheet.place_text(figure, remark, area.left, area.top + 0.05, color=QUIET)
        return
    effects = {site: effects[site] for site in sites}
    limit = _round_up(max(map(abs, effects.values())))
    side = area.height - _BAR_AND_LABELS_HEIGHT
    _draw_head(figure, sheet.Area(area.left, area.top - 0.03, side, side), effects, limit)
    bar_top = area.top + side + 0.03
    _draw_colour_bar(figure, sheet.Area(area.left + 0.15, bar_top, side - 0.3, _BAR_HEIGHT), limit)
    sheet.place_text(figure, effect_name, area.left + side / 2, bar_top + _BAR_HEIGHT + 0.17, ha="center")


def _explain_no_map(n_channels: int, has_scalp_sites: bool) -> str:
    if n_channels == 0:
        return "No map: this effect has no values for single channels."
    if not has_scalp_sites:
        return "No map: the channels have no positions on the scalp."
    return f"No map: it needs {FEWEST_SITES} channels with positions on the scalp."


def _round_up(largest_effect: float) -> float:
    """The scale never ends below 0.5, or the map of no effect would be as vivid as any other."""
    step = 0.1 if largest_effect < 3 else 1
    return max(0.5, float(np.ceil(largest_effect / step) * step))


def _draw_head(figure: Figure, area: sheet.Area, effects: dict[str, float], limit: float) -> None:
    ax = sheet.place_axes(figure, "scalp", area)
    ax.set(xlim=(-1.1, 1.1), ylim=(-1.04, 1.16))
    ax.set_axis_off()
    head = ax.add_artist(Circle((0, 0), 1, fill=False, color=INK, lw=0.8))
    pixels = interpolate_map(effects, _PIXELS)
    # "none" leaves the scaling to the PDF's reader, which keeps the outline sharp at any size.
    image = ax.imshow(pixels, _COLOURS, vmin=-limit, vmax=limit, extent=(-1, 1, -1, 1), interpolation="none")
    image.set_clip_path(head)
    ax.plot(*_NOSE, color=INK, lw=0.8)
    size = 2.4 if len(effects) < 40 else 1.3
    ax.plot(*locate_sites(effects).T, "o", ms=size, mew=size / 6, mec="white", color=INK, gid="sites")


def _draw_colour_bar(figure: Figure, area: sheet.Area, limit: float) -> None:
    """matplotlib's own colour bar would take as long as the map."""
    steps = np.linspace(0, 1, _COLOURS.N)
    sheet.place_swatches(figure, area, _COLOURS(steps))
    for fraction, label in ((0, f"\N{MINUS SIGN}{limit:g}"), (0.5, "0"), (1, f"+{limit:g}")):
        sheet.place_text(figure, label, area.left + fraction * area.width, area.top + area.height + 0.04, ha="center")


# (c) Specification curve

_LABELS_WIDTH = 2.6
_INDENT, _ROW_PADDING, _LEGEND_HEIGHT = 0.15, 0.015, 0.24
_ROOMY_COLUMN = 0.1

# Each thing that is varied, with the label for the primary's own choice of it.
_PRIMARY_CHOICES = {
    TEST: "Test: as planned",
    PARTICIPANTS: "Participants: all",
    CONFOUND: "Confounds: no further adjustment",
    ESTIMATOR: "Estimator: the study's",
    SETTINGS: "Settings: the study's",
}
_OTHER, _NOT_TRIED = "other", "not tried"
_MARKS = {
    PRIMARY: Mark("primary", INK, "D"),
    _OTHER: Mark("variant", QUIET, "o"),
    _NOT_TRIED: Mark("could not be tried", "#888888", "o", is_filled=False),
    FRAGILE: VERDICT_MARKS[FRAGILE],
    CONFOUNDED: VERDICT_MARKS[CONFOUNDED],
}
_DECIDING = (FRAGILE, CONFOUNDED)
_HALF_LINE: dict[str, Any] = {"color": QUIET, "lw": 0.7, "ls": (0, (4, 2))}


@dataclass(frozen=True)
class _ChoiceRow:
    """A row of the grid. `columns` are the places of the variants that make this choice."""

    label: str
    columns: list[int]
    is_primary_choice: bool
    colour: str = INK

    @property
    def height(self) -> float:
        return sheet.count_lines(self.label) * sheet.LINE_INCHES + _ROW_PADDING


def _arrange_variants(variants: pd.DataFrame, verdict: str) -> pd.DataFrame:
    """Sort the variants by effect, with those that have none last, and give each its `role`: a key of the marks."""
    variants = variants.sort_values(["effect", "variant"], ignore_index=True)
    roles = np.where(variants["effect"].isna() | variants["verdict"].isna(), _NOT_TRIED, _OTHER).astype(object)
    # A confound that cannot be told apart from the effect has no estimate, yet decides the verdict.
    if verdict in _DECIDING:
        roles[variants["verdict"] == verdict] = verdict
    roles[variants["variant"] == PRIMARY] = PRIMARY
    return variants.assign(role=roles)


def _list_choices(variants: pd.DataFrame) -> list[_ChoiceRow]:
    """List the grid's rows: for each thing that is varied, the primary's choice and then the others."""
    rows = []
    others = variants[variants["role"] != PRIMARY].sort_values("variant")
    by_choice: dict[str, list[tuple[int, str, str]]] = {choice: [] for choice in _PRIMARY_CHOICES}
    for column, name, choice, description, role in others[["variant", "choice", "description", "role"]].itertuples():
        # The caveat calls a variant of the settings by its name.
        if choice == SETTINGS and name not in description:
            description = f"{name} ({description})"
        by_choice[choice].append((column, description, role))
    for choice, alternatives in by_choice.items():
        if not alternatives:
            continue
        departing = {column for column, _, _ in alternatives}
        keeping = [column for column in range(len(variants)) if column not in departing]
        rows.append(_ChoiceRow(_PRIMARY_CHOICES[choice], keeping, is_primary_choice=True))
        for column, description, role in alternatives:
            label = sheet.fit_text(description, _LABELS_WIDTH - _INDENT - 0.05, 3)
            rows.append(_ChoiceRow(label, [column], False, INK if role == _OTHER else _MARKS[role].colour))
    return rows


def _draw_curve(figure: Figure, area: sheet.Area, finding: Row, variants: pd.DataFrame) -> None:
    ax = sheet.place_axes(figure, "variants", area)
    # Adjusting for a confound that almost equals the grouping gives an interval that would flatten all the others.
    reach = max(1.5 * variants["effect"].abs().max(), 3 * abs(finding["effect_low"]), 3 * abs(finding["effect_high"]))
    limits = span_estimates(variants, reach)
    ax.set(xlim=(-0.5, len(variants) - 0.5), ylim=limits, xticks=[])
    ax.spines["bottom"].set_visible(False)
    sheet.label_y(ax, EFFECT_NAMES[finding["effect_name"]], area)
    ax.axhline(0, color=INK, lw=0.6, gid="zero")
    ax.axhline(finding["effect"] / 2, **_HALF_LINE, gid="half")
    for role, rows in variants.groupby("role"):
        marker = _fit_marker(_MARKS[str(role)], area.width, len(variants))
        draw_estimates(ax, rows.index.to_numpy(float), rows, marker, reach, upright=True, name=str(role))
    for column, role in variants.loc[variants["effect"].isna(), "role"].items():
        remark = "not tried" if role == _NOT_TRIED else "no estimate"
        backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
        options = {"rotation": 90, "ha": "center", "va": "center", "size": 6.5, "bbox": backing}
        ax.text(column, np.mean(limits), remark, color=_MARKS[role].colour, **options)


def _draw_choices(figure: Figure, area: sheet.Area, variants: pd.DataFrame, choices: list[_ChoiceRow]) -> None:
    """Draw the grid under the curve, with its labels to the left. Its y is in inches from the top of the figure."""
    left, top, width, height = astuple(area)
    ax = sheet.place_axes(figure, "choices", area)
    ax.set(xlim=(-0.5, len(variants) - 0.5), ylim=(top + height, top))
    ax.set_axis_off()
    labels_left = left - _LABELS_WIDTH
    dots = []
    row_top = top
    for row in choices:
        middle = row_top + row.height / 2
        if row.is_primary_choice:
            sheet.shade(figure, sheet.Area(labels_left, row_top, _LABELS_WIDTH + width, row.height))
        indent = 0.04 if row.is_primary_choice else _INDENT
        sheet.place_text(figure, row.label, labels_left + indent, middle, va="center", color=row.colour)
        dots += [(column, middle) for column in row.columns]
        row_top += row.height
    columns, middles = np.reshape(dots, (-1, 2)).T
    # Faint lines lead the eye from a label to its dot, and from there up to the estimate.
    ax.vlines(range(len(variants)), top, row_top, color=GREY, lw=0.3, zorder=1)
    ax.hlines(np.unique(middles), -0.5, len(variants) - 0.5, color=GREY, lw=0.3, zorder=1)
    roles = variants["role"].to_numpy()[columns.astype(int)]
    for role in sorted(set(roles)):
        marker = _fit_marker(_MARKS[role], width, len(variants))
        ax.plot(columns[roles == role], middles[roles == role], **marker, gid=role)
    _draw_legend(figure, set(variants["role"]), left + width, top + height - 0.07)


def _fit_marker(mark: Mark, width: float, n_columns: int) -> dict[str, Any]:
    """Markers shrink where there are many variants, and those that decide the verdict stay the largest."""
    scale = min(1, width / n_columns / _ROOMY_COLUMN)
    if mark not in VERDICT_MARKS.values():
        scale *= 0.8
    return mark.properties | {"ms": scale * mark.properties["ms"]}


def _draw_legend(figure: Figure, roles: set[str], right: float, middle: float) -> None:
    entries = {"half the primary": _HALF_LINE}
    for role, mark in _MARKS.items():
        if role in roles and role != _OTHER:
            entries[f"makes it {mark.word}" if role in _DECIDING else mark.word] = _fit_marker(mark, _ROOMY_COLUMN, 1)
    sheet.place_legend(figure, entries, right, middle)
