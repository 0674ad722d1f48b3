"""q over the scalp and between channels (after Abramov et al. 2025, Figures 4-6 and 8)."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from eegcomplexity.analyses.qstat.figures.fits import TSALLIS_Q
from eegcomplexity.core.channel_names import site_positions
from eegcomplexity.core.names import ALL
from eegcomplexity.plotting import style
from eegcomplexity.plotting.scalp_maps import FEWEST_SITES, draw_scalp, select_sites
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.panels import by_condition
from eegcomplexity.stats.results import Results, require_any
from eegcomplexity.tables.files import select_rows

_HALO = [withStroke(linewidth=1.4, foreground="white")]
_PAIR_MARKS: dict[str, dict[str, Any]] = {
    f"adjusted p < {ALPHA}": {"marker": "o", "ls": "", "mfc": "white", "mec": "black", "mew": 0.5},
    f"p < {ALPHA} only before adjustment": {"marker": "+", "ls": "", "mec": "black", "mew": 0.6, "path_effects": _HALO},
}
_PAPERS_BANDS = ("absolute_theta", "absolute_beta1")


def plot_q_maps(results: Results) -> Figure:
    """Map mean q in each condition, and mark the channels where the conditions differ."""
    means = _select_sites(results, results.rows("descriptives", "mean", measure="q", group=ALL))
    p_adjusted = results.tests(test="rm_anova", measure="q").groupby("channel")["p_adjusted"].min()
    means = means.assign(effect=means["mean"], p_adjusted=p_adjusted.reindex(means.index))
    maps = [([condition], select_rows(means, condition=condition)) for condition in results.conditions]
    limits = {"vmin": means["mean"].min(), "vmax": means["mean"].max()}
    return _plot_maps(results, maps, f"Mean {TSALLIS_Q}", cmap=style.SEQUENTIAL, **limits)


def plot_power_maps(results: Results) -> Figure:
    """Map the correlation of q with power in the paper's two bands, or else the study's first two."""
    tests = results.tests(test="pearson", measure="q")
    bands = [term for term in tests["term"].unique() if term.startswith("absolute_")]
    shown = [band for band in _PAPERS_BANDS if band in bands] or bands[:2]
    require_any(shown, "q was not correlated with band power")
    tests = _select_sites(results, tests.dropna(subset="effect"))
    maps = []
    for band, condition in product(shown, results.conditions):
        maps.append(([band.removeprefix("absolute_"), condition], select_rows(tests, term=band, condition=condition)))
    return _plot_maps(results, maps, "r of q with band power", cmap=style.DIVERGING, vmin=-1, vmax=1)


def _select_sites(results: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """Select the rows of the channels that have a standard position on the scalp, and index them by channel."""
    sites = select_sites(results.table("channels", status="ok")["channel"].unique()) if results.has_scalp_sites else []
    return rows[rows["channel"].isin(sites)].set_index("channel")


def _plot_maps(results: Results, maps: list[tuple[list[str], pd.DataFrame]], label: str, **colours: Any) -> Figure:
    """Draw the maps that have enough sites. Each is its title's lines, and the sites' `effect` and `p_adjusted`."""
    maps = [(title, sites) for title, sites in maps if len(sites) >= FEWEST_SITES]
    require_any(maps, f"a scalp map needs values at {FEWEST_SITES} channels or more with standard positions")
    figure, axes = style.panels(len(maps), (2.3, 2.4), most=max(4, len(results.conditions)))
    for ax, (title, sites) in zip(axes, maps, strict=True):
        image = draw_scalp(ax, sites["effect"], sites["p_adjusted"] < ALPHA, **colours)
        ax.set_title("\n".join(map(style.wrap_label, title)))
    figure.colorbar(image, ax=axes, label=label, shrink=0.8)
    return figure


def plot_channel_pairs(results: Results) -> Figure:
    """Show the paired t of q between every two channels, as a matrix for each condition, and mark the significant."""
    tests = results.tests(test="paired_t", measure="q", contrast="channel - term")
    require_any(tests, "no two channels could be compared")
    channels = _front_to_back({*tests["channel"], *tests["term"]})
    largest_t = tests["statistic"].abs().max()

    side_inches = float(np.clip(0.14 * len(channels) + 0.9, 2.6, 6.5))
    figure, panels = by_condition(results, tests, (side_inches, side_inches), most=3 if side_inches < 4.5 else 2)
    for ax, rows in panels.items():
        t = rows.pivot(index="term", columns="channel", values="statistic").reindex(index=channels, columns=channels)
        # Each pair was tested in one direction only.
        image = ax.imshow(t.fillna(-t.T), cmap=style.DIVERGING, vmin=-largest_t, vmax=largest_t)
        _mark_significant_pairs(ax, rows, channels, cell_points=72 * (side_inches - 0.7) / len(channels))
        _label_channels(ax, channels)
    figure.colorbar(image, ax=list(panels), label="Paired t of q, column minus row", shrink=0.7)
    style.legend(figure, _PAIR_MARKS)
    return figure


def _mark_significant_pairs(ax: style.Axes, tests: pd.DataFrame, channels: list[str], cell_points: float) -> None:
    """Mark both cells of each pair. The paper goes by the unadjusted p, so that has a mark of its own."""
    position = {channel: index for index, channel in enumerate(channels)}
    survives = tests["p_adjusted"] < ALPHA
    selections = [tests[survives], tests[(tests["p"] < ALPHA) & ~survives]]
    for pairs, mark in zip(selections, _PAIR_MARKS.values(), strict=True):
        first, second = pairs["channel"].map(position).tolist(), pairs["term"].map(position).tolist()
        ax.plot(first + second, second + first, ms=min(6, 0.45 * cell_points), **mark)


def _front_to_back(channels: Iterable[str]) -> list[str]:
    """Sort channels from front to back, and then by name. One with no position counts as central."""
    forward_m = {site: position[1] for site, position in site_positions().items()}
    return sorted(channels, key=lambda channel: (-forward_m.get(channel, 0), channel))


def _label_channels(ax: style.Axes, channels: list[str]) -> None:
    step = 1 + len(channels) // 70
    font_size = 7 if len(channels) < 40 else 5
    ticks = range(0, len(channels), step)
    labels = [channel[:10] for channel in channels[::step]]
    ax.set_xticks(ticks, labels, rotation=90, size=font_size)
    ax.set_yticks(ticks, labels, size=font_size)
