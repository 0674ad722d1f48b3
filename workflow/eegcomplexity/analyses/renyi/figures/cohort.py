"""The figures of any cohort: its curves, its delays, and its groups by region (after Guisande and Montani 2024)."""

from itertools import product
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eegcomplexity.analyses.renyi.curve_tables import PATTERN_COLUMNS, QUANTITIES, add_region_all
from eegcomplexity.analyses.renyi.figures.plane import (
    COMPLEXITY_LABEL,
    ENTROPY_LABEL,
    RENYI_ORDER,
    SHOWN_ORDERS,
    SYSTEM_ENTRIES,
    describe_delay,
    draw_plane,
    draw_ringed_curve,
    highlight_entry,
    highlight_orders,
    label_axes,
    select_one_delay,
    significant_ranges,
)
from eegcomplexity.analyses.renyi.settings import CHARACTERISTIC
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.plotting import style
from eegcomplexity.plotting.intervals import sd_ellipse
from eegcomplexity.stats.group_panels import draw_by_grouping, label_panels
from eegcomplexity.stats.results import NotDrawn, OtherDesign, Results
from eegcomplexity.tables.files import select_rows

_MARKER_OF_ORDER = {1: "o", 7: "s"}
_ORDER_ENTRIES = {
    f"{RENYI_ORDER} = {q}": {"color": style.GREY, "marker": marker, "ls": ""} for q, marker in _MARKER_OF_ORDER.items()
}
# The rows of a curve at the orders 0.5, 1, 1.5 and so on.
_RING_ROWS = slice(40, None, 50)
_PEAK: dict[str, Any] = {"color": "#CC6677", "marker": "o", "ms": 3, "ls": ""}
_DELAY: dict[str, Any] = {"color": "#332288", "lw": 1, "ls": ":"}
_ZOOMED_SPACINGS = 6
_MOST_REGIONS_WITH_BOXES = 24
_MOST_REGIONS_WITH_DOTS = 48


def draw_mean_curves(results: Results) -> Figure:
    """Draw each condition's mean curve in the plane, with a panel per dimension and delay."""
    means = select_one_delay(results.rows("renyi_groups", "entropy", group=ALL, region=ALL))
    palette = style.colours(results.conditions)
    by_pattern = means.groupby(["delay", "dimension"])
    figure, axes = style.panels(by_pattern.ngroups, (2.6, 2.5))
    ranges = significant_ranges(results, "condition", region=ALL)
    is_marked = False
    for ax, ((delay, dimension), curves) in zip(axes, by_pattern, strict=True):
        in_panel = select_rows(ranges, dimension=dimension, delay=delay, delay_kind=curves["delay_kind"].iloc[0])
        is_marked |= highlight_orders(ax, curves, "condition", in_panel, palette)
        for condition, curve in curves.groupby("condition"):
            _draw_mean_curve(ax, curve, palette[str(condition)])
        ax.set_title(f"D = {dimension}, {describe_delay(curves)}")
        ax.xaxis.set_major_locator(MaxNLocator(4))
        label_axes(ax)
    style.legend(figure, style.line_entries(palette) | _ORDER_ENTRIES | highlight_entry(is_marked))
    return figure


def draw_curves_by_group(results: Results) -> Figure:
    """Draw each group's mean curve in the plane, at the largest dimension, with the SD over its participants."""
    dimension = int(results.rows("renyi", "entropy", channel=ALL)["dimension"].max())
    curves = select_one_delay(results.rows("renyi_regions", "entropy", region=ALL, dimension=dimension))
    participants = results.per_participant(curves, ["q"], ["entropy", "complexity"])
    figure, axes = draw_by_grouping(results, participants, _draw_mean_curve)
    levels = results.cohort.participants.reindex(participants["subject"]).set_index(participants.index)
    groupings = [group for group in results.groupings if levels[group].notna().any()]
    is_marked = False
    for ax, (group, condition) in zip(axes, product(groupings, results.conditions_in(curves)), strict=True):
        of_condition = curves[curves["condition"] == condition]
        ax.set_title(f"{ax.get_title()}\nD = {dimension}, {describe_delay(of_condition)}")
        pattern = of_condition[["condition", "region", *PATTERN_COLUMNS]].iloc[0]
        ranges = significant_ranges(results, group, **pattern)
        in_panel = select_rows(participants.assign(level=levels[group]), condition=condition)
        is_marked |= highlight_orders(ax, in_panel, "level", ranges, style.group_colours(results.design.groups[group]))
    axes[0].xaxis.set_major_locator(MaxNLocator(4))
    label_panels(axes, ENTROPY_LABEL, COMPLEXITY_LABEL, parse_math=True)
    style.legend(figure, _ORDER_ENTRIES | highlight_entry(is_marked))
    return figure


def draw_participant_planes(results: Results) -> Figure:
    """Draw a dot per participant and condition among the reference systems, with a panel per order and delay."""
    rows = _select_one_pattern(results.rows("renyi", "entropy", channel=ALL))
    dimension = int(rows["dimension"].iloc[0])
    participants = results.per_participant(rows, ["delay", "delay_kind", "q"], ["entropy", "complexity"])
    by_delay_and_order = participants[participants["q"].isin(SHOWN_ORDERS)].groupby(["delay", "q"])
    palette = style.colours(results.conditions)
    figure, axes = style.panels(by_delay_and_order.ngroups, (3.6, 2.8), most=2)
    for ax, (_, points) in zip(axes, by_delay_and_order, strict=True):
        draw_plane(ax, results, dimension, points["q"].iloc[0])
        ax.set_title(f"{ax.get_title()}\n{describe_delay(points)}")
        colours = points["condition"].map(palette).tolist()
        style.scatter(ax, points["entropy"], points["complexity"], colours, s=9, zorder=3)
    style.legend(figure, style.dot_entries(palette) | SYSTEM_ENTRIES)
    return figure


def draw_group_curves(results: Results) -> Figure:
    """Draw each group's mean curve in the three-dimensional space, with a panel per condition."""
    means = _select_one_pattern(results.rows("renyi_groups", "entropy", group=results.group, region=ALL))
    conditions = results.conditions_in(means)
    palette = style.group_colours(results.levels)
    figure, axes = style.panels(len(conditions), (3.3, 3.2), subplot_kw={"projection": "3d"})
    for ax, condition in zip(axes, conditions, strict=True):
        curves = means[means["condition"] == condition]
        for level, curve in curves.groupby("level"):
            draw_ringed_curve(ax, curve, curve.iloc[_RING_ROWS], palette[str(level)])
        ax.set_title(f"{style.wrap_label(condition)}\nD = {means['dimension'].iloc[0]}, {describe_delay(curves)}")
        label_axes(ax)
    style.legend(figure, results.with_level_names(style.line_entries(palette)))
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
            by_delay, colour = participants.groupby("delay")["complexity"], palette[str(condition)]
            mean, sd = by_delay.mean(), by_delay.std()
            ax.plot(mean.index, mean.to_numpy(), color=colour)
            ax.fill_between(mean.index, mean - sd, mean + sd, color=colour, alpha=0.12, lw=0)
        for condition, delay in zip(characteristic["condition"], characteristic["delay"], strict=True):
            ax.axvline(delay, color=palette[condition], lw=0.8, ls=":")
        ax.set(title=f"D = {dimension:.0f}", xlabel="Delay (samples)", ylabel="Shannon complexity")
    entries = style.line_entries(palette)
    if not characteristic.empty:
        entries["characteristic delay"] = {"color": style.GREY, "ls": ":"}
    style.legend(figure, entries)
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
    figure, axes = style.grid(len(conditions), 2, (4.4, 1.7), sharey=True, width_ratios=(2, 1))
    for (whole, zoomed), condition in zip(axes, conditions, strict=True):
        rows = select_rows(examples, condition=condition)
        key = {column: rows[column].iloc[0] for column in (*IDENTITY, "channel")}
        spacing = select_rows(results.table("renyi_channels"), **key)["characteristic_delay"].item()
        measured, in_use = delays[condition]["measured"], delays[condition]["delay"]
        first_lags = rows[rows["lag"] <= _ZOOMED_SPACINGS * max(spacing, in_use)]
        for ax, shown in ((whole, rows), (zoomed, first_lags)):
            peaks = shown[shown["is_peak"]]
            ax.plot(shown["lag"], shown["autocorrelation"], color=style.INK, lw=0.7)
            ax.plot(peaks["lag"], peaks["autocorrelation"], **_PEAK)
        zoomed.axvline(in_use, **_DELAY)
        channel = style.wrap_label(f"{key['subject']}, {key['channel']}", 60)
        whole.set_title(f"{style.wrap_label(condition, 60)}\n{channel}: mean spacing {spacing:.1f}")
        whole.set_ylabel("Autocorrelation")
        zoomed.set_title(f"mean over channels {measured:.1f}\ndelay in use {in_use:.0f}")
    for ax in axes[-1]:
        ax.set_xlabel("Lag (samples)")
    style.legend(figure, {"peak": _PEAK, "delay in use": _DELAY})
    return figure


def draw_exponents(results: Results) -> Figure:
    """Draw notched box plots of the channels' power-law exponents, in the regions with most participants."""
    if "aperiodic" not in results.paths:
        raise NotDrawn("k needs the analysis `spectra`")
    members = add_region_all(results.table("regions"), results.table("renyi_channels"))
    channels = results.with_level(results.rows("aperiodic", "power_law_k").merge(members))
    n_participants = channels.groupby("region")["subject"].nunique()
    regions = sorted(n_participants.nlargest(_MOST_REGIONS_WITH_BOXES).index)
    conditions = results.conditions_in(channels)
    palette = style.group_colours(results.levels)
    panel_size = (2.7, 0.9 + 0.22 * len(regions) * len(palette))
    figure, axes = style.panels(len(conditions), panel_size, sharey=True, sharex=True)
    for ax, condition in zip(axes, conditions, strict=True):
        grouped = channels[channels["condition"] == condition].dropna(subset="level")
        if not grouped.empty:
            sns.boxplot(
                grouped,
                x="power_law_k",
                y="region",
                order=regions,
                hue="level",
                hue_order=list(palette),
                palette=palette,
                notch=True,
                fill=False,
                gap=0.2,
                fliersize=2,
                linewidth=1,
                legend=False,
                ax=ax,
            )
        ax.set(title=style.wrap_label(condition), xlabel="Power-law exponent k", ylabel="")
        _label_regions(ax, regions)
    style.legend(figure, results.with_level_names(style.line_entries(palette)))
    return figure


def draw_region_differences(results: Results) -> Figure:
    """Draw the first contrast's differences in H and C at q_max, with a dot per region and condition."""
    comparisons = results.table("renyi_comparison", group=results.group)
    if comparisons.empty:
        raise NotDrawn("no region has enough participants in two groups")
    contrast = comparisons["contrast"].iloc[0]
    comparisons = select_one_delay(comparisons[comparisons["contrast"] == contrast])
    regions = sorted(comparisons["region"].unique())[:_MOST_REGIONS_WITH_DOTS]
    shown = comparisons[comparisons["region"].isin(regions)].to_dict("records")
    palette = style.colours(results.conditions)
    figure, axes = style.panels(2, (3.6, 1.2 + 0.36 * len(regions)), sharey=True)
    contrast_label = style.wrap_label(results.design.name_contrast(results.group, contrast), 40)
    for ax, quantity in zip(axes, QUANTITIES, strict=True):
        for comparison in shown:
            # The conditions are spread within their region's row.
            offset = (results.conditions.index(comparison["condition"]) + 0.5) / len(palette) - 0.5
            y = regions.index(comparison["region"]) + 0.6 * offset
            colour = palette[comparison["condition"]]
            fill = colour if comparison["curves_apart"] else "white"
            ax.plot(comparison[f"{quantity}_difference"], y, "o", mfc=fill, mec=colour, mew=1.2)
        ax.axvline(0, color=style.GREY, lw=0.8, zorder=1)
        for row in range(0, len(regions), 2):
            ax.axhspan(row - 0.5, row + 0.5, color="#F4F4F4", lw=0, zorder=0)
        ax.xaxis.set_major_locator(MaxNLocator(4))
        ax.set_xlabel(f"{quantity.capitalize()} at q max\n{contrast_label}")
        ax.set_ylim(len(regions) - 0.5, -0.5)
        _label_regions(ax, regions)
    delays = comparisons.groupby("condition")["delay"].first()
    if delays.nunique() > 1:
        palette = {f"{name}, delay {delays[name]:.0f}": colour for name, colour in palette.items() if name in delays}
    style.legend(figure, style.dot_entries(palette))
    return figure


def _select_one_pattern(rows: pd.DataFrame) -> pd.DataFrame:
    """Select the largest dimension, at one delay."""
    return select_one_delay(select_rows(rows, dimension=rows["dimension"].max()))


def _draw_mean_curve(ax: style.Axes, curves: pd.DataFrame, colour: str, opacity: float = 0) -> None:
    """Draw the mean of one or more curves. At the marked orders, several also get the ellipse of their SD."""
    mean = curves.groupby("q")[["entropy", "complexity"]].mean()
    ax.plot(mean["entropy"].to_numpy(), mean["complexity"].to_numpy(), color=colour, lw=1.3)
    for q, marker in _MARKER_OF_ORDER.items():
        points = curves.loc[curves["q"] == q, ["entropy", "complexity"]].to_numpy()
        ax.plot(*points.mean(axis=0), marker, color=colour, ms=4, zorder=3)
        if len(points) > 1:
            ax.fill(*sd_ellipse(points).T, facecolor=(colour, opacity), edgecolor=(colour, 0.6), lw=0.5)


def _label_regions(ax: style.Axes, regions: list[str]) -> None:
    names = ["all channels" if region == ALL else region for region in regions]
    ax.set_yticks(range(len(regions)), [style.wrap_label(name, 32) for name in names])
