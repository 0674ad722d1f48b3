"""What the figures by region show, which is the comparisons of the table renyi_comparison, and how they are laid out.

There is a row for each region, and blocks that have a column for each condition. The whole atlas needs over a hundred
panels. They are placed by hand, as a constrained layout of them takes seconds.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from eegcomplexity.analyses.renyi.figures.plane import name_contrasts, select_one_delay
from eegcomplexity.core.names import ALL
from eegcomplexity.plotting import style
from eegcomplexity.plotting.sheet import fit_text
from eegcomplexity.stats.results import NotDrawn, OtherDesign, Results

_MOST_REGIONS = 24
# In inches.
_NAMES_WIDTH, _AXIS_WIDTH, _GAP = 1.35, 0.65, 0.12
_LEAST_BLOCK_WIDTH, _LEAST_PANEL_WIDTH = 3.0, 1.15
_LEAST_BLOCK_HEIGHT, _LEAST_PANEL_HEIGHT = 2.2, 1.1
_TOP, _BOTTOM = 1.05, 0.95
_POINTS = 8

# A condition and a region.
Cell = tuple[str, str]


@dataclass(frozen=True)
class ComparedRegions:
    """Two levels of a grouping. `rows` are theirs in renyi_comparison, and `subjects` gives each cell's, by level.

    `palette` gives each level its colour, `legend` has their entries, and `note` says who and what is shown.
    """

    rows: pd.DataFrame
    conditions: list[str]
    regions: list[str]
    subjects: dict[Cell, dict[str, pd.Index]]
    palette: dict[str, str]
    legend: dict[str, dict[str, Any]]
    note: str


@dataclass(frozen=True)
class Block:
    """Panels of one scale. `draw` fills one that was compared, and `format_axes` sets the scales and ticks of any."""

    title: str
    x_label: str
    draw: Callable[[style.Axes, Cell], None]
    format_axes: Callable[[style.Axes], None]


def select_compared_regions(results: Results, delay_kind: str | None = None) -> ComparedRegions:
    """Select the first grouping's first contrast at one delay, in the regions where it was made in most conditions."""
    if not _has_design_by_region(results):
        raise OtherDesign("the study does not compare groups by region as Guisande and Montani 2024 do")
    rows = results.table("renyi_comparison", group=results.group)
    if delay_kind:
        if results.table("renyi_peak", delay_kind=delay_kind).empty:
            raise OtherDesign(f"the study has no {delay_kind} delay")
        rows = rows[rows["delay_kind"] == delay_kind]
    rows = select_one_delay(rows)
    if rows.empty:
        raise NotDrawn("no region has enough participants in two groups")
    n_contrasts, contrast = rows["contrast"].nunique(), rows["contrast"].iloc[0]
    rows = rows[rows["contrast"] == contrast]
    if (rows["region"] != ALL).any():
        rows = rows[rows["region"] != ALL]
    sizes = rows.groupby("region")["n"].agg(["size", "sum"])
    regions = sorted(sizes.nlargest(_MOST_REGIONS, ["size", "sum"]).index)
    rows = rows[rows["region"].isin(regions)]

    levels = name_contrasts(results.levels)[contrast]
    level_of_subject = results.cohort.participants[results.group]
    subjects = {}
    for row in rows.to_dict("records"):
        chosen = level_of_subject[_is_listed(level_of_subject.index, row["subjects"])]
        subjects[row["condition"], row["region"]] = {level: chosen.index[chosen == level] for level in levels}

    notes = []
    if _is_matched(rows):
        notes.append(f"Matched for age: {rows['n'].iloc[0] / 2:.0f} participants of each group.")
    if len(regions) < len(sizes):
        notes.append(f"Regions shown: {len(regions)} of {len(sizes)}.")
    if n_contrasts > 1:
        notes.append(f"Pairs of groups shown: 1 of {n_contrasts}.")
    palette = {level: style.group_colours(results.levels)[level] for level in levels}
    legend = results.with_level_names(style.line_entries(palette))
    return ComparedRegions(rows, results.conditions_in(rows), regions, subjects, palette, legend, " ".join(notes))


def _has_design_by_region(results: Results) -> bool:
    """Tell whether groups are matched for age, or are compared in regions of intracranial recordings."""
    if _is_matched(results.table("renyi_comparison")):
        return True
    quality = results.table("quality", status="ok")
    is_intracranial = "intracranial" in quality and quality["intracranial"].any()
    return bool(is_intracranial and results.groupings and not results.table("regions").empty)


def _is_matched(comparisons: pd.DataFrame) -> bool:
    return "matched" in comparisons and bool(comparisons["matched"].any())


def _is_listed(subjects: pd.Index, listed: str) -> list[bool]:
    """Find subjects in a text such as "a,b - c,d". It is not split, because a name may hold either separator."""
    text = f",{listed},".replace(" - ", ",")
    return [f",{subject},".replace(" - ", ",") in text for subject in subjects]


def draw_region_grid(
    compared: ComparedRegions, blocks: Sequence[Block], note: str = "", subtitles: Mapping[str, str] | None = None
) -> Figure:
    """Draw the blocks side by side, with room for a legend below. `subtitles` go under the conditions' names."""
    n_rows, n_columns = len(compared.regions), len(compared.conditions)
    block_width = max(_LEAST_BLOCK_WIDTH * 2 / len(blocks), n_columns * _LEAST_PANEL_WIDTH)
    block_height = max(_LEAST_BLOCK_HEIGHT, n_rows * _LEAST_PANEL_HEIGHT)
    panel_width, panel_height = block_width / n_columns, block_height / n_rows
    width, height = _NAMES_WIDTH + len(blocks) * (_AXIS_WIDTH + block_width), _TOP + block_height + _BOTTOM
    figure = Figure((width, height))
    figure.text(0.1 / width, 1 - 0.1 / height, f"{note} {compared.note}".strip(), va="top", size=_POINTS)

    for row, region in enumerate(compared.regions):
        name = fit_text("all channels" if region == ALL else region.replace("_", " "), _NAMES_WIDTH, 4, _POINTS)
        middle = _BOTTOM + block_height - (row + 0.5) * panel_height
        figure.text(0.1 / width, middle / height, name, va="center", size=_POINTS)
    for place, block in enumerate(blocks):
        left = _NAMES_WIDTH + _AXIS_WIDTH + place * (_AXIS_WIDTH + block_width)
        centre = (left + (block_width - _GAP) / 2) / width
        figure.text(centre, 1 - 0.35 / height, block.title, ha="center", va="top", parse_math=True)
        figure.text(centre, (_BOTTOM - 0.45) / height, block.x_label, ha="center")
        edges = {"left": left / width, "right": (left + block_width - _GAP) / width}
        edges |= {"bottom": _BOTTOM / height, "top": 1 - _TOP / height}
        spacing = {"wspace": _GAP / (panel_width - _GAP), "hspace": _GAP / (panel_height - _GAP)}
        axes = figure.subplots(n_rows, n_columns, squeeze=False, gridspec_kw=edges | spacing)
        _fill_block(axes, compared, block)
        for ax, condition in zip(axes[0], compared.conditions, strict=True):
            lines = [fit_text(style.wrap_label(condition, 80), panel_width - _GAP, 2, _POINTS)]
            lines += [subtitles[condition]] if subtitles else []
            ax.set_title("\n".join(lines), size=_POINTS, pad=4)
    return figure


def _fill_block(axes: style.Axes, compared: ComparedRegions, block: Block) -> None:
    drawn = []
    for row, region in zip(axes, compared.regions, strict=True):
        for ax, condition in zip(row, compared.conditions, strict=True):
            block.format_axes(ax)
            ax.tick_params(
                labelsize=7, length=2, pad=2, labelleft=ax is row[0], labelbottom=region == compared.regions[-1]
            )
            if (condition, region) in compared.subjects:
                block.draw(ax, (condition, region))
                drawn.append(ax.dataLim)
            else:
                place = {"ha": "center", "va": "center", "transform": ax.transAxes}
                ax.text(0.5, 0.5, "too few\nparticipants", size=7, color="#777777", **place)
    # Shared axes would each update all the others, whenever one is drawn in.
    first = axes[0, 0]
    for extent in drawn:
        first.update_datalim(extent.get_points())
    first.autoscale_view()
    for ax in axes.ravel():
        ax.set(xlim=first.get_xlim(), ylim=first.get_ylim())
