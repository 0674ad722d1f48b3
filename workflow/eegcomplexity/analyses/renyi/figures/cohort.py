"""The figures of any cohort: its curves, its delays, and its groups by region (after Guisande and Montani 2024)."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eegcomplexity.analyses.renyi.curve_tables import PATTERN_COLUMNS, QUANTITIES, add_region_all
from eegcomplexity.analyses.renyi.figures import plane
from eegcomplexity.analyses.renyi.settings import CHARACTERISTIC
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.plotting import style
from eegcomplexity.stats.panels import by_condition, draw_by_grouping, level_entries
from eegcomplexity.stats.results import NotDrawn, OtherDesign, Results, require_any
from eegcomplexity.tables.files import select_rows

_MARKER_OF_ORDER = {1: "o", 7: "s"}
# The rows of a curve at the orders 0.5, 1, 1.5 and so on.
_RING_ROWS = slice(40, None, 50)
_ZOOMED_SPACINGS = 6
_MOST_REGIONS_WITH_BOXES = 24
_MOST_REGIONS_WITH_DOTS = 48


def draw_mean_curves(results: Results) -> Figure:
    """Draw each condition's mean curve in the plane, with a panel per dimension and delay."""
    means = plane.select_one_delay(results.rows("renyi_groups", "entropy", group=ALL, region=ALL))
    palette = style.colours(results.conditions)
    by_pattern = means.groupby(["delay", "dimension"])
    figure, axes = style.panels(by_pattern.ngroups, (2.6, 2.5))
    ranges = plane.significant_ranges(results, "condition", region=ALL)
    for ax, ((delay, dimension), curves) in zip(axes, by_pattern, strict=True):
        in_panel = select_rows(ranges, dimension=dimension, delay=delay, delay_kind=curves["delay_kind"].iloc[0])
        plane.highlight_orders(ax, curves, "condition", in_panel, palette)
        for condition, curve in curves.groupby("condition"):
            _draw_mean_curve(ax, curve, palette[str(condition)])
        ax.set_title(f"D = {dimension}, {plane.describe_delay(curves)}")
        ax.xaxis.set_major_locator(MaxNLocator(4))
        plane.label_axes(ax)
    style.legend(figure, style.line_entries(palette))
    return figure


def draw_curves_by_group(results: Results) -> Figure:
    """Draw each group's mean curve in the plane, at the largest dimension, with the SD over its participants."""
    dimension = int(results.rows("renyi", "entropy", channel=ALL)["dimension"].max())
    curves = plane.select_one_delay(results.rows("renyi_regions", "entropy", region=ALL, dimension=dimension))
    participants = results.per_participant(curves, [*PATTERN_COLUMNS, "q"], ["entropy", "complexity"])
    figure, panels = draw_by_grouping(results, participants, _draw_mean_curve)
    for ax, rows in panels.items():
        group, pattern = rows["group"].iloc[0], rows[["condition", *PATTERN_COLUMNS]].iloc[0]
        ranges = plane.significant_ranges(results, group, region=ALL, **pattern)
        plane.highlight_orders(ax, rows, "level", ranges, style.group_colours(results.design.groups[group]))
        ax.set_title(f"{ax.get_title()}\nD = {dimension}, {plane.describe_delay(rows)}")
        ax.xaxis.set_major_locator(MaxNLocator(4))
    style.label_panels(panels, plane.ENTROPY_LABEL, plane.COMPLEXITY_LABEL)
    style.legend(figure)
    return figure


def draw_participant_planes(results: Results) -> Figure:
    """Draw a dot per participant and condition among the reference systems, with a panel per order and delay."""
    rows = _select_one_pattern(results.rows("renyi", "entropy", channel=ALL))
    dimension = int(rows["dimension"].iloc[0])
    participants = results.per_participant(rows, ["delay", "delay_kind", "q"], ["entropy", "complexity"])
    by_delay_and_order = participants[participants["q"].isin(plane.SHOWN_ORDERS)].groupby(["delay", "q"])
    palette = style.colours(results.conditions)
    figure, axes = style.panels(by_delay_and_order.ngroups, (3.6, 2.8), most=2)
    for ax, (_, points) in zip(axes, by_delay_and_order, strict=True):
        plane.draw_plane(ax, results, dimension, points["q"].iloc[0])
        ax.set_title(f"{ax.get_title()}\n{plane.describe_delay(points)}")
        colours = points["condition"].map(palette).tolist()
        style.scatter(ax, points["entropy"], points["complexity"], colours, s=9, zorder=3)
    style.legend(figure, style.line_entries(palette, **style.DOT))
    return figure


def draw_group_curves(results: Results) -> Figure:
    """Draw each group's mean curve in the three-dimensional space, with a panel per condition."""
    means = _select_one_pattern(results.rows("renyi_groups", "entropy", group=results.group, region=ALL))
    figure, panels = by_condition(results, means, (3.3, 3.2), subplot_kw={"projection": "3d"})
    for ax, curves in panels.items():
        for level, curve in curves.groupby("level"):
            plane.draw_ringed_curve(ax, curve, curve.iloc[_RING_ROWS], style.group_colours(results.levels)[str(level)])
        ax.set_title(f"{ax.get_title()}\nD = {means['dimension'].iloc[0]}, {plane.describe_delay(curves)}")
        plane.label_axes(ax)
    style.legend(figure, level_entries(results))
    return figure


def draw_delay_scan(results: Results) -> Figure:
    """Draw Shannon complexity against delay, and mark the characteristic delays that lie within the scan."""
    scan = results.per_participant(results.rows("renyi_delays", "complexity"), ["dimension", "delay"], ["complexity"])
    characteristic = results.table("renyi_characteristic")
    characteristic = characteristic[characteristic["delay"] <= scan["delay"].max()]
    palette = style.colours(results.conditions)
    figure, axes = style.panels(scan["dimension"].nunique(), (2.6, 2.4), sharey=True)
    for ax, (dimension, rows) in zip(axes, scan.groupby("dimension"), strict=True):
        for condition, participants in rows.groupby("condition"):
            style.draw_band(ax, participants.groupby("delay")["complexity"], palette[str(condition)], opacity=0.12)
        for condition, delay in zip(characteristic["condition"], characteristic["delay"], strict=True):
            ax.axvline(delay, color=palette[condition], lw=0.8, ls=":", label="characteristic delay")
        ax.set(title=f"D = {dimension:.0f}", xlabel="Delay (samples)", ylabel="Shannon complexity")
    style.legend(figure, style.line_entries(palette))
    return figure


def draw_autocorrelations(results: Results) -> Figure:
    """Draw each condition's example with its peaks, and beside it the first lags with the delay in use (Figure 3)."""
    if results.table("renyi_peak", delay_kind=CHARACTERISTIC).empty:
        raise OtherDesign("the study has no characteristic delay")
    if "renyi_autocorrelation" not in results.paths or results.table("renyi_autocorrelation").empty:
        raise NotDrawn("no channel's autocorrelation was stored")
    examples = results.table("renyi_autocorrelation")
    delays = results.table("renyi_characteristic").set_index("condition").to_dict("index")
    conditions = [condition for condition in results.design.conditions if condition in set(examples["condition"])]
    figure, axes = style.grid(len(conditions), 2, (4.4, 1.9), sharey=True, width_ratios=(2, 1))
    for (whole, zoomed), condition in zip(axes, conditions, strict=True):
        rows = select_rows(examples, condition=condition)
        key = {column: rows[column].iloc[0] for column in (*IDENTITY, "channel")}
        spacing = select_rows(results.table("renyi_channels"), **key)["characteristic_delay"].item()
        measured, in_use = delays[condition]["measured"], delays[condition]["delay"]
        first_lags = rows[rows["lag"] <= _ZOOMED_SPACINGS * max(spacing, in_use)]
        for ax, shown in ((whole, rows), (zoomed, first_lags)):
            peaks = shown[shown["is_peak"]]
            ax.plot(shown["lag"], shown["autocorrelation"], color=style.INK, lw=0.7)
            ax.plot(peaks["lag"], peaks["autocorrelation"], "o", color="#CC6677", ms=3, label="peak")
        zoomed.axvline(in_use, color="#332288", lw=1, ls=":", label="delay in use")
        channel = style.wrap_label(f"{key['subject']}, {key['channel']}", 60)
        whole.set_title(f"{style.wrap_label(condition, 60)}\n{channel}: mean spacing {spacing:.1f}")
        zoomed.set_title(f"mean over channels {measured:.1f}\ndelay in use {in_use:.0f}")
    style.label_panels(axes.ravel(), "Lag (samples)", "Autocorrelation")
    style.legend(figure)
    return figure


def draw_exponents(results: Results) -> Figure:
    """Draw notched box plots of the channels' power-law exponents, in the regions with most participants."""
    if "aperiodic" not in results.paths:
        raise NotDrawn("k needs the analysis `spectra`")
    members = add_region_all(results.table("regions"), results.table("renyi_channels"))
    channels = results.with_level(results.rows("aperiodic", "power_law_k").merge(members))
    regions = sorted(channels.groupby("region")["subject"].nunique().nlargest(_MOST_REGIONS_WITH_BOXES).index)
    palette = style.group_colours(results.levels)
    panel_size = (2.7, 0.9 + 0.22 * len(regions) * len(palette))
    figure, panels = by_condition(results, channels, panel_size, sharey=True, sharex=True)
    for ax, rows in panels.items():
        for (region, level), k in rows[rows["region"].isin(regions)].groupby(["region", "level"])["power_law_k"]:
            y = regions.index(region) + style.dodge(level, palette)
            style.draw_box(ax, k, y, palette[str(level)], widths=0.58 / len(palette), orientation="horizontal")
        ax.set_xlabel("Power-law exponent k")
        _label_regions(ax, regions)
    style.legend(figure, level_entries(results))
    return figure


def draw_region_differences(results: Results) -> Figure:
    """Draw the first contrast's differences in H and C at q_max, with a dot per region and condition."""
    comparisons = results.table("renyi_comparison", group=results.group)
    require_any(comparisons, "no region has enough participants in two groups")
    contrast = comparisons["contrast"].iloc[0]
    comparisons = plane.select_one_delay(comparisons[comparisons["contrast"] == contrast])
    regions = sorted(comparisons["region"].unique())[:_MOST_REGIONS_WITH_DOTS]
    shown = comparisons[comparisons["region"].isin(regions)].to_dict("records")
    palette = style.colours(results.conditions)
    figure, axes = style.panels(2, (3.6, 1.2 + 0.36 * len(regions)), sharey=True)
    contrast_label = style.wrap_label(results.design.name_contrast(results.group, contrast), 40)
    for ax, quantity in zip(axes, QUANTITIES, strict=True):
        for comparison in shown:
            y = regions.index(comparison["region"]) + style.dodge(comparison["condition"], palette)
            colour = palette[comparison["condition"]]
            fill = colour if comparison["curves_apart"] else "white"
            ax.plot(comparison[f"{quantity}_difference"], y, "o", mfc=fill, mec=colour, mew=1.2)
        ax.axvline(0, color=style.GREY, lw=0.8, zorder=1)
        ax.xaxis.set_major_locator(MaxNLocator(4))
        ax.set_xlabel(f"{quantity.capitalize()} at q max\n{contrast_label}")
        _label_regions(ax, regions)
    delays = comparisons.groupby("condition")["delay"].first()
    if delays.nunique() > 1:
        palette = {f"{name}, delay {delays[name]:.0f}": colour for name, colour in palette.items() if name in delays}
    style.legend(figure, style.line_entries(palette, **style.DOT))
    return figure


def _select_one_pattern(rows: pd.DataFrame) -> pd.DataFrame:
    """Select the largest dimension, at one delay."""
    return plane.select_one_delay(select_rows(rows, dimension=rows["dimension"].max()))


def _draw_mean_curve(ax: style.Axes, curves: pd.DataFrame, colour: str, opacity: float = 0) -> None:
    """Draw the mean of one or more curves. At the marked orders, several also get the ellipse of their SD."""
    mean = curves.groupby("q")[["entropy", "complexity"]].mean()
    ax.plot(mean["entropy"].to_numpy(), mean["complexity"].to_numpy(), color=colour, lw=1.3)
    for q, marker in _MARKER_OF_ORDER.items():
        points = curves.loc[curves["q"] == q, ["entropy", "complexity"]].to_numpy()
        ax.plot(*points.mean(axis=0), marker, color=colour, ms=4, zorder=3, label=f"{plane.RENYI_ORDER} = {q}")
        if len(points) > 1:
            ax.fill(*_sd_ellipse(points).T, facecolor=(colour, opacity), edgecolor=(colour, 0.6), lw=0.5)


def _sd_ellipse(points: Floats) -> Floats:
    """Compute the outline that lies one SD from the mean of points in a plane, allowing for their correlation."""
    variances, directions = np.linalg.eigh(np.cov(points.T))
    angles = np.linspace(0, 2 * np.pi, 61)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(points.mean(axis=0) + (circle * np.sqrt(variances.clip(min=0))) @ directions.T)


def _label_regions(ax: style.Axes, regions: list[str]) -> None:
    """Give each region a row of the y axis, from the top, and shade every other one."""
    names = ["all channels" if region == ALL else region for region in regions]
    ax.set_yticks(range(len(regions)), [style.wrap_label(name, 32) for name in names])
    ax.set_ylim(len(regions) - 0.5, -0.5)
    for row in range(0, len(regions), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="#F4F4F4", lw=0, zorder=0)
