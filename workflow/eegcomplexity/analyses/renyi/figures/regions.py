"""Two groups' Rényi curves and spectra in each region (after Figures 7 to 9 and A1 of Guisande and Montani 2024)."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from eegcomplexity.analyses.renyi.curve_tables import ORDERS, PATTERN_COLUMNS, QUANTITIES, add_region_all
from eegcomplexity.analyses.renyi.figures.plane import (
    COMPLEXITY_LABEL,
    ENTROPY_LABEL,
    RENYI_ORDER,
    describe_delay,
    draw_ringed_curve,
    label_axes,
    significant_ranges,
)
from eegcomplexity.analyses.renyi.figures.region_grid import (
    Block,
    Cell,
    ComparedRegions,
    draw_region_grid,
    select_compared_regions,
)
from eegcomplexity.analyses.renyi.participant_curves import (
    ChannelSummary,
    ParticipantCurves,
    ellipses_apart,
    participant_curves,
)
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.core.segments import runs
from eegcomplexity.plotting import style
from eegcomplexity.stats.results import NotDrawn, Results
from eegcomplexity.tables.files import select_rows

_APART: dict[str, Any] = {"color": "#E4E4E4"}
_DIFFERENT: dict[str, Any] = {"color": style.INK, "lw": 2.5, "solid_capstyle": "projecting"}
_ZOOMED_ORDERS = ((0.1, 1), (1, 2), (3, 7))
_N_RINGS = 12
_TOP_RIGHT = {"xy": (1, 1), "xycoords": "axes fraction", "textcoords": "offset points", "ha": "right", "va": "top"}
_MEDIAN_RANGE_HZ = (0.5, 30)
_STEP_HZ = 0.1
_POWER_LABEL, _FREQUENCY_LABEL = "Proportion of total power per Hz", "Frequency (Hz)"
_CHANNEL_KEY = [*IDENTITY, "channel"]


def draw_against_order(results: Results, delay_kind: str) -> Figure:
    """Draw H and C against the order, at the largest dimension."""
    compared = select_compared_regions(results, delay_kind)
    dimension = int(compared.rows["dimension"].iloc[0])
    key = ["condition", "region", *PATTERN_COLUMNS]
    wanted = compared.rows[key].astype({"dimension": int, "delay": int})
    rows = results.rows("renyi_regions", "entropy", dimension=dimension, delay_kind=delay_kind).merge(wanted)
    summaries = {}
    for curves in participant_curves(rows):
        summaries[curves.key.condition, curves.key.region] = _summarise_levels(curves, compared)
    ranges = significant_ranges(results, results.group, contrast=compared.rows["contrast"].iloc[0])
    ranges = ranges.merge(compared.rows[key])

    def draw(quantity: str, ax: style.Axes, cell: Cell) -> None:
        _draw_bands(ax, summaries[cell], compared.palette, QUANTITIES.index(quantity))
        for found in select_rows(ranges, condition=cell[0], region=cell[1], quantity=quantity).to_dict("records"):
            ax.plot([found["q_low"], found["q_high"]], [0.04] * 2, transform=ax.get_xaxis_transform(), **_DIFFERENT)

    titles = zip(QUANTITIES, (ENTROPY_LABEL, COMPLEXITY_LABEL), strict=True)
    blocks = [Block(title, RENYI_ORDER, partial(draw, quantity), _format_curve) for quantity, title in titles]
    delays = {
        str(name): f"delay {delay:.0f}" for name, delay in compared.rows.groupby("condition")["delay"].first().items()
    }
    figure = draw_region_grid(compared, blocks, f"D = {dimension}.", delays)
    style.legend(figure, compared.legend | {"SD ellipses apart": _APART | {"lw": 8}, "participants differ": _DIFFERENT})
    return figure


def draw_one_region(results: Results) -> Figure:
    """Draw the comparison whose curves separate most: at every dimension, and at the largest in more detail."""
    compared = select_compared_regions(results)
    shown = compared.rows.nlargest(1, "share_apart")
    where = shown[["condition", "region", "delay", "delay_kind"]].iloc[0]
    by_dimension = {}
    for curves in participant_curves(results.rows("renyi_regions", "entropy", **where)):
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
    figure.text(0.01, 0.985, f"{names}, {describe_delay(shown)}. {compared.note}", va="top")
    style.legend(figure, compared.legend)
    return figure


def draw_power_laws(results: Results) -> Figure:
    """Draw the mean spectra with their mean power-law fits, and beside them notched box plots of k."""
    compared = select_compared_regions(results)
    channels = _list_channels(results, compared)
    if "power_law_offset" not in results.table("aperiodic"):
        raise NotDrawn("these results were stored without the power-law fits")
    fits = channels.merge(results.rows("aperiodic", "power_law_k"))
    if fits.empty:
        raise NotDrawn("none of the compared channels has a k")
    k, offset, low_hz, high_hz = (
        fits[[f"power_law_{name}"]].to_numpy() for name in ("k", "offset", "low_hz", "high_hz")
    )
    freqs, density, total_power = _read_spectra(results, fits, low_hz.min(), high_hz.max())
    is_fitted = (low_hz <= freqs) & (freqs <= high_hz)
    density = np.where(is_fitted, density, np.nan)
    fitted = np.where(is_fitted, 10**offset * freqs**-k / total_power[:, None], np.nan)

    def draw_fits(ax: style.Axes, cell: Cell) -> None:
        for place, colour, rows in _split_by_level(fits, compared, cell):
            ax.plot(freqs, _average_runs(density, rows).mean().to_numpy(), color=colour, lw=0.9)
            ax.plot(freqs, _average_runs(fitted, rows).mean().to_numpy(), color=colour, lw=0.9, ls="--")
            r_squared = _average_runs(fits[["power_law_r_squared"]].to_numpy(), rows).mean().item()
            ax.annotate(f"R² {r_squared:.2f}", xytext=(0, -8 * place), size=6.5, color=colour, **_TOP_RIGHT)

    def draw_boxes(ax: style.Axes, cell: Cell) -> None:
        for place, colour, rows in _split_by_level(fits, compared, cell):
            line = {"color": colour, "lw": 0.9}
            parts = dict.fromkeys(("boxprops", "whiskerprops", "medianprops"), line)
            # One channel whose k follows an alpha peak would set the scale of every panel, so outliers are not drawn.
            exponents = _average_runs(k, rows).to_numpy()
            options = {"notch": True, "widths": 0.6, "showcaps": False, "manage_ticks": False, "showfliers": False}
            ax.boxplot(exponents, positions=[place], **options, **parts)

    blocks = [
        Block(_POWER_LABEL, _FREQUENCY_LABEL, draw_fits, _format_spectrum),
        Block("Power-law exponent k", "", draw_boxes, _format_boxes),
    ]
    figure = draw_region_grid(compared, blocks)
    style.legend(figure, compared.legend | {"power-law fit": {"color": style.INK, "ls": "--", "lw": 0.9}})
    return figure


def draw_median_spectra(results: Results) -> Figure:
    """Draw the median of the channels' spectra, in a band from the lower quartile to the upper."""
    compared = select_compared_regions(results)
    channels = _list_channels(results, compared)
    freqs, density, _ = _read_spectra(results, channels, *_MEDIAN_RANGE_HZ)

    def draw(ax: style.Axes, cell: Cell) -> None:
        for _, colour, rows in _split_by_level(channels, compared, cell):
            lower, median, upper = _average_runs(density, rows).quantile([0.25, 0.5, 0.75]).to_numpy()
            ax.fill_between(freqs, lower, upper, color=colour, alpha=0.22, lw=0)
            ax.plot(freqs, median, color=colour, lw=0.9)

    figure = draw_region_grid(compared, [Block(_POWER_LABEL, _FREQUENCY_LABEL, draw, _format_spectrum)])
    style.legend(figure, compared.legend)
    return figure


def _summarise_levels(curves: ParticipantCurves, compared: ComparedRegions) -> dict[str, ChannelSummary]:
    subjects_by_level = compared.subjects[curves.key.condition, curves.key.region]
    return {level: curves.summarise_channels(subjects) for level, subjects in subjects_by_level.items()}


def _draw_bands(ax: style.Axes, levels: Mapping[str, ChannelSummary], palette: Mapping[str, str], index: int) -> None:
    for level, summary in levels.items():
        mean, sd = summary.mean[index], summary.sd[index]
        ax.fill_between(ORDERS, mean - sd, mean + sd, color=palette[level], alpha=0.22, lw=0)
        ax.plot(ORDERS, mean, color=palette[level], lw=1)
    first, second = levels.values()
    is_apart = ellipses_apart(first.mean - second.mean, first.sd, second.sd)
    for start, stop in runs(is_apart):
        # The edge keeps a single order visible.
        ax.axvspan(ORDERS[start], ORDERS[stop - 1], lw=0.8, zorder=0, **_APART)


def _draw_ringed_curves(
    ax: style.Axes, levels: Mapping[str, ChannelSummary], palette: Mapping[str, str], ringed_orders: Floats
) -> None:
    """Draw each level's curve from the first of the `ringed_orders` to the last."""
    ringed = np.searchsorted(ORDERS, ringed_orders.round(2))
    columns = [*QUANTITIES, *(f"{quantity}_sd" for quantity in QUANTITIES)]
    for level, summary in levels.items():
        curve = pd.DataFrame(np.vstack([summary.mean, summary.sd]).T, columns=columns).assign(q=ORDERS)
        draw_ringed_curve(ax, curve.iloc[ringed[0] : ringed[-1] + 1], curve.iloc[ringed], palette[level])
    label_axes(ax)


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
    style.log_axes(ax, "y")
    ax.yaxis.set_major_locator(LogLocator(numticks=5))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


def _format_boxes(ax: style.Axes) -> None:
    ax.set(xticks=[], xlim=(-0.7, 1.7))
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
