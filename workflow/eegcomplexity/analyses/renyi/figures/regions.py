"""Two groups' Rényi curves and spectra in each region (after Figures 7 to 9 and A1 of Guisande and Montani 2024).

The figures show the comparisons of the table renyi_comparison. Most have a row for each region, and blocks that have a
column for each condition. The whole atlas needs over a hundred panels, so they are placed by hand.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eegcomplexity.analyses.renyi import statistics
from eegcomplexity.analyses.renyi.curve_tables import ORDERS, PATTERN_COLUMNS, QUANTITIES, add_region_all
from eegcomplexity.analyses.renyi.figures import plane
from eegcomplexity.analyses.renyi.statistics import ChannelSummary, ParticipantCurves
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.core.segments import runs
from eegcomplexity.plotting import sheet, style
from eegcomplexity.stats.panels import level_entries
from eegcomplexity.stats.results import NotDrawn, OtherDesign, Results, require_any
from eegcomplexity.tables.files import select_rows

_MOST_REGIONS = 24
# In inches.
_NAMES_WIDTH, _AXIS_WIDTH, _GAP = 1.35, 0.65, 0.12
_LEAST_BLOCK_WIDTH, _LEAST_PANEL_WIDTH = 3.0, 1.15
_LEAST_BLOCK_HEIGHT, _LEAST_PANEL_HEIGHT = 2.2, 1.1
_TOP, _BOTTOM = 1.05, 0.85
_DIFFERENT: dict[str, Any] = {"label": "participants differ", "c": style.INK, "lw": 2.5, "solid_capstyle": "projecting"}
_ZOOMED_ORDERS = ((0.1, 1), (1, 2), (3, 7))
_N_RINGS = 12
_TOP_RIGHT = {"xy": (1, 1), "xycoords": "axes fraction", "textcoords": "offset points", "ha": "right", "va": "top"}
_MEDIAN_RANGE_HZ = (0.5, 30)
_STEP_HZ = 0.1
_POWER_LABEL, _FREQUENCY_LABEL = "Proportion of total power per Hz", "Frequency (Hz)"
_CHANNEL_KEY = [*IDENTITY, "channel"]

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


def _select_compared_regions(results: Results, delay_kind: str | None = None) -> ComparedRegions:
    """Select the first grouping's first contrast at one delay, in the regions where it was made in most conditions."""
    if not _has_design_by_region(results):
        raise OtherDesign("the study does not compare groups by region as Guisande and Montani 2024 do")
    rows = results.table("renyi_comparison", group=results.group)
    if delay_kind:
        if results.table("renyi_peak", delay_kind=delay_kind).empty:
            raise OtherDesign(f"the study has no {delay_kind} delay")
        rows = rows[rows["delay_kind"] == delay_kind]
    rows = require_any(plane.select_one_delay(rows), "no region has enough participants in two groups")
    n_contrasts, contrast = rows["contrast"].nunique(), rows["contrast"].iloc[0]
    rows = rows[rows["contrast"] == contrast]
    if (rows["region"] != ALL).any():
        rows = rows[rows["region"] != ALL]
    sizes = rows.groupby("region")["n"].agg(["size", "sum"])
    regions = sorted(sizes.nlargest(_MOST_REGIONS, ["size", "sum"]).index)
    rows = rows[rows["region"].isin(regions)]

    levels = plane.name_contrasts(results.levels)[contrast]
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
    legend = level_entries(results, levels)
    return ComparedRegions(rows, results.conditions_in(rows), regions, subjects, palette, legend, " ".join(notes))


def _has_design_by_region(results: Results) -> bool:
    """Tell whether groups are matched for age, or are compared in regions of intracranial recordings."""
    if _is_matched(results.table("renyi_comparison")):
        return True
    quality = results.table("quality", status="ok")
    is_intracranial = "intracranial" in quality and quality["intracranial"].any()
    return bool(is_intracranial and results.design.groupings and not results.table("regions").empty)


def _is_matched(comparisons: pd.DataFrame) -> bool:
    return "matched" in comparisons and bool(comparisons["matched"].any())


def _is_listed(subjects: pd.Index, listed: str) -> list[bool]:
    """Find subjects in a text such as "a,b - c,d". It is not split, because a name may hold either separator."""
    text = f",{listed},".replace(" - ", ",")
    return [f",{subject},".replace(" - ", ",") in text for subject in subjects]


def _draw_grid(
    compared: ComparedRegions, blocks: Sequence[Block], note: str = "", subtitles: Mapping[str, str] | None = None
) -> Figure:
    """Draw the blocks side by side, with the legend below. `subtitles` go under the conditions' names."""
    n_rows, n_columns = len(compared.regions), len(compared.conditions)
    block_width = max(_LEAST_BLOCK_WIDTH * 2 / len(blocks), n_columns * _LEAST_PANEL_WIDTH)
    block_height = max(_LEAST_BLOCK_HEIGHT, n_rows * _LEAST_PANEL_HEIGHT)
    width, height = block_width / n_columns, block_height / n_rows
    figure = Figure((_NAMES_WIDTH + len(blocks) * (_AXIS_WIDTH + block_width), _TOP + block_height + _BOTTOM))
    write = partial(sheet.place_text, figure)
    write(f"{note} {compared.note}".strip(), 0.1, 0.1)
    for row, region in enumerate(compared.regions):
        name = sheet.fit_text("all channels" if region == ALL else region.replace("_", " "), _NAMES_WIDTH, 4)
        write(name, 0.1, _TOP + (row + 0.5) * height, va="center")
    for place, block in enumerate(blocks):
        left = _NAMES_WIDTH + _AXIS_WIDTH + place * (_AXIS_WIDTH + block_width)
        for text, top in ((block.title, 0.35), (block.x_label, _TOP + block_height + 0.15)):
            write(text, left + (block_width - _GAP) / 2, top, ha="center", size=9.5, parse_math=True)
        for (row, region), (column, condition) in product(enumerate(compared.regions), enumerate(compared.conditions)):
            area = sheet.Area(left + column * width, _TOP + row * height, width - _GAP, height - _GAP)
            ax = sheet.place_axes(figure, region, area)
            block.format_axes(ax)
            ax.tick_params(labelleft=column == 0, labelbottom=row == n_rows - 1)
            if (condition, region) in compared.subjects:
                block.draw(ax, (condition, region))
            else:
                write("too few\nparticipants", area.left + area.width / 2, area.top + 0.35, ha="center", color="grey")
            if row == 0:
                title = sheet.fit_text(style.wrap_label(condition, 80), area.width)
                ax.set_title(f"{title}\n{subtitles[condition]}" if subtitles else title, size=sheet.TEXT_POINTS, y=1)
        _share_limits(figure.axes[-n_rows * n_columns :])
    style.legend(figure, compared.legend)
    return figure


def _share_limits(axes: Sequence[style.Axes]) -> None:
    """Shared axes would each update all the others, whenever one is drawn in."""
    for ax in axes:
        axes[0].update_datalim(ax.dataLim.get_points())
    axes[0].autoscale_view()
    for ax in axes:
        ax.set(xlim=axes[0].get_xlim(), ylim=axes[0].get_ylim())


def draw_against_order(results: Results, delay_kind: str) -> Figure:
    """Draw H and C against the order, at the largest dimension."""
    compared = _select_compared_regions(results, delay_kind)
    dimension = int(compared.rows["dimension"].iloc[0])
    key = ["condition", "region", *PATTERN_COLUMNS]
    wanted = compared.rows[key].astype({"dimension": int, "delay": int})
    rows = results.rows("renyi_regions", "entropy", dimension=dimension, delay_kind=delay_kind).merge(wanted)
    summaries = {}
    for curves in statistics.participant_curves(rows):
        summaries[curves.key.condition, curves.key.region] = _summarise_levels(curves, compared)
    ranges = plane.significant_ranges(results, results.group, contrast=compared.rows["contrast"].iloc[0])
    ranges = ranges.merge(compared.rows[key])

    def draw(quantity: str, ax: style.Axes, cell: Cell) -> None:
        _draw_bands(ax, summaries[cell], compared.palette, QUANTITIES.index(quantity))
        for found in select_rows(ranges, condition=cell[0], region=cell[1], quantity=quantity).to_dict("records"):
            ax.plot([found["q_low"], found["q_high"]], [0.04] * 2, transform=ax.get_xaxis_transform(), **_DIFFERENT)

    titles = zip(QUANTITIES, (plane.ENTROPY_LABEL, plane.COMPLEXITY_LABEL), strict=True)
    blocks = [Block(title, plane.RENYI_ORDER, partial(draw, quantity), _format_curve) for quantity, title in titles]
    delays = {row["condition"]: f"delay {row['delay']:.0f}" for row in compared.rows.to_dict("records")}
    return _draw_grid(compared, blocks, f"D = {dimension}.", delays)


def draw_one_region(results: Results) -> Figure:
    """Draw the comparison whose curves separate most: at every dimension, and at the largest in more detail."""
    compared = _select_compared_regions(results)
    shown = compared.rows.nlargest(1, "share_apart")
    where = shown[["condition", "region", "delay", "delay_kind"]].iloc[0]
    by_dimension = {}
    for curves in statistics.participant_curves(results.rows("renyi_regions", "entropy", **where)):
        by_dimension[curves.key.dimension] = _summarise_levels(curves, compared)
    largest = max(by_dimension)

    n_columns = max(len(by_dimension), len(_ZOOMED_ORDERS) + 1)
    figure = Figure((3.4 * n_columns, 6.8))
    # A constrained layout leaves no room for the label of a third axis.
    grid = figure.add_gridspec(2, n_columns, left=0.01, right=0.96, bottom=0.12, top=0.89, wspace=0.2, hspace=0.25)
    for column, (dimension, levels) in enumerate(sorted(by_dimension.items())):
        ax = figure.add_subplot(grid[0, column], projection="3d", title=f"D = {dimension}")
        _draw_ringed_curves(ax, levels, compared.palette, np.linspace(ORDERS[0], ORDERS[-1], _N_RINGS))
    for column, (low, high) in enumerate(_ZOOMED_ORDERS):
        ax = figure.add_subplot(grid[1, column], projection="3d", title=f"D = {largest}, orders {low} to {high}")
        _draw_ringed_curves(ax, by_dimension[largest], compared.palette, np.linspace(low, high, _N_RINGS))
    ax = figure.add_subplot(grid[1, -1], title=f"D = {largest}, in the plane", box_aspect=1.05, anchor="E")
    # A curve moves fastest at the low orders.
    _draw_ringed_curves(ax, by_dimension[largest], compared.palette, np.geomspace(ORDERS[0], ORDERS[-1], _N_RINGS))
    names = ", ".join(style.wrap_label(where[column], 80) for column in ("region", "condition"))
    figure.text(0.01, 0.985, f"{names}, {plane.describe_delay(shown)}. {compared.note}", va="top")
    style.legend(figure, compared.legend)
    return figure


def draw_power_laws(results: Results) -> Figure:
    """Draw the mean spectra with their mean power-law fits, and beside them notched box plots of k."""
    compared = _select_compared_regions(results)
    channels = _list_channels(results, compared)
    if "power_law_offset" not in results.table("aperiodic"):
        raise NotDrawn("these results were stored without the power-law fits")
    fits = channels.merge(results.rows("aperiodic", "power_law_k"))
    require_any(fits, "none of the compared channels has a k")
    k, offset, low_hz, high_hz = (
        fits[[f"power_law_{name}"]].to_numpy() for name in ("k", "offset", "low_hz", "high_hz")
    )
    freqs, density, total_power = _read_spectra(results, fits, low_hz.min(), high_hz.max())
    is_fitted = (low_hz <= freqs) & (freqs <= high_hz)
    density = np.where(is_fitted, density, np.nan)
    fitted = np.where(is_fitted, 10**offset * freqs**-k / total_power[:, None], np.nan)

    def draw_fits(ax: style.Axes, cell: Cell) -> None:
        for place, colour, rows in _split_by_level(fits, compared, cell):
            ax.plot(freqs, _average_runs(density, rows).mean(), color=colour, lw=0.9)
            ax.plot(freqs, _average_runs(fitted, rows).mean(), color=colour, lw=0.9, ls="--", label="power-law fit")
            r_squared = _average_runs(fits[["power_law_r_squared"]].to_numpy(), rows).mean().item()
            ax.annotate(f"R² {r_squared:.2f}", xytext=(0, -8 * place), size=6.5, color=colour, **_TOP_RIGHT)

    def draw_boxes(ax: style.Axes, cell: Cell) -> None:
        for place, colour, rows in _split_by_level(fits, compared, cell):
            # One channel whose k follows an alpha peak would set the scale of every panel, so outliers are not drawn.
            style.draw_box(ax, _average_runs(k, rows).to_numpy(), place, colour, widths=0.6, showfliers=False)

    spectra = Block(_POWER_LABEL, _FREQUENCY_LABEL, draw_fits, _format_spectrum)
    return _draw_grid(compared, [spectra, Block("Power-law exponent k", "", draw_boxes, _format_boxes)])


def draw_median_spectra(results: Results) -> Figure:
    """Draw the median of the channels' spectra, in a band from the lower quartile to the upper."""
    compared = _select_compared_regions(results)
    channels = _list_channels(results, compared)
    freqs, density, _ = _read_spectra(results, channels, *_MEDIAN_RANGE_HZ)

    def draw(ax: style.Axes, cell: Cell) -> None:
        for _, colour, rows in _split_by_level(channels, compared, cell):
            lower, median, upper = _average_runs(density, rows).quantile([0.25, 0.5, 0.75]).to_numpy()
            ax.fill_between(freqs, lower, upper, color=colour, alpha=0.22, lw=0)
            ax.plot(freqs, median, color=colour, lw=0.9)

    return _draw_grid(compared, [Block(_POWER_LABEL, _FREQUENCY_LABEL, draw, _format_spectrum)])


def _summarise_levels(curves: ParticipantCurves, compared: ComparedRegions) -> dict[str, ChannelSummary]:
    subjects_by_level = compared.subjects[curves.key.condition, curves.key.region]
    return {level: curves.summarise_channels(subjects) for level, subjects in subjects_by_level.items()}


def _draw_bands(ax: style.Axes, levels: Mapping[str, ChannelSummary], palette: Mapping[str, str], index: int) -> None:
    for level, summary in levels.items():
        mean, sd = summary.mean[index], summary.sd[index]
        ax.fill_between(ORDERS, mean - sd, mean + sd, color=palette[level], alpha=0.22, lw=0)
        ax.plot(ORDERS, mean, color=palette[level], lw=1)
    first, second = levels.values()
    is_apart = statistics.ellipses_apart(first.mean - second.mean, first.sd, second.sd)
    for start, stop in runs(is_apart):
        # The edge keeps a single order visible.
        ax.axvspan(ORDERS[start], ORDERS[stop - 1], color="#E4E4E4", lw=0.8, zorder=0, label="SD ellipses apart")


def _draw_ringed_curves(
    ax: style.Axes, levels: Mapping[str, ChannelSummary], palette: Mapping[str, str], ringed_orders: Floats
) -> None:
    """Draw each level's curve from the first of the `ringed_orders` to the last."""
    ringed = np.searchsorted(ORDERS, ringed_orders.round(2))
    columns = [*QUANTITIES, *(f"{quantity}_sd" for quantity in QUANTITIES)]
    for level, summary in levels.items():
        curve = pd.DataFrame(np.vstack([summary.mean, summary.sd]).T, columns=columns).assign(q=ORDERS)
        plane.draw_ringed_curve(ax, curve.iloc[ringed[0] : ringed[-1] + 1], curve.iloc[ringed], palette[level])
    plane.label_axes(ax)


def _list_channels(results: Results, compared: ComparedRegions) -> pd.DataFrame:
    """List the compared participants' channels in each recording and region, with their `level`."""
    if "spectra" not in results.paths:
        raise NotDrawn("it needs the analysis `spectra`")
    chosen = []
    for (condition, region), subjects_by_level in compared.subjects.items():
        for level, subjects in subjects_by_level.items():
            chosen += [(condition, region, level, subject) for subject in subjects]
    members = add_region_all(results.table("regions"), results.table("renyi_channels"))
    return members.merge(pd.DataFrame(chosen, columns=["condition", "region", "level", "subject"]))


def _read_spectra(
    results: Results, channels: pd.DataFrame, low_hz: float, high_hz: float
) -> tuple[Floats, Floats, Floats]:
    """Return one grid of frequencies, each channel's spectrum on it over its total power, and that total.

    A channel without a spectrum is NaN.
    """
    stored = results.rows("spectra", "log_power")
    stored_freqs, log_power = stored["frequency_hz"].to_numpy(), stored["log_power"].to_numpy()
    rows_of_channel = stored.groupby(_CHANNEL_KEY).indices
    freqs = np.linspace(low_hz, high_hz, round((high_hz - low_hz) / _STEP_HZ) + 1)
    density, total_power = np.full((len(channels), len(freqs)), np.nan), np.full(len(channels), np.nan)
    for index, key in enumerate(channels[_CHANNEL_KEY].itertuples(index=False, name=None)):
        if (rows := rows_of_channel.get(key)) is not None:
            its_freqs, power = stored_freqs[rows], 10 ** log_power[rows]
            total_power[index] = power.sum() * (its_freqs[1] - its_freqs[0])
            density[index] = np.interp(freqs, its_freqs, power / total_power[index], left=np.nan, right=np.nan)
    if np.isnan(total_power).all():
        raise NotDrawn("none of the compared channels has a spectrum")
    return freqs, density, total_power


def _split_by_level(
    channels: pd.DataFrame, compared: ComparedRegions, cell: Cell
) -> Iterator[tuple[int, str, pd.DataFrame]]:
    """Yield each level's place, colour and channels in a cell, if it has any."""
    in_cell = select_rows(channels, condition=cell[0], region=cell[1])
    for place, (level, colour) in enumerate(compared.palette.items()):
        if not (rows := select_rows(in_cell, level=level)).empty:
            yield place, colour, rows


def _average_runs(values: Floats, rows: pd.DataFrame) -> pd.DataFrame:
    """Take these rows of the values, and average each channel's over its runs and sessions."""
    return pd.DataFrame(values[rows.index], rows.index).groupby([rows["subject"], rows["channel"]]).mean()


def _format_curve(ax: style.Axes) -> None:
    ax.set_xticks([1, 3, 5, 7])
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def _format_spectrum(ax: style.Axes) -> None:
    style.log_axes(ax, "y", numticks=5)
    ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


def _format_boxes(ax: style.Axes) -> None:
    ax.set(xticks=[], xlim=(-0.7, 1.7))
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
