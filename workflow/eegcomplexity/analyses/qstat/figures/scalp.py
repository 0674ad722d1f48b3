"""q over the scalp and between channels (after Abramov et al. 2025, Figures 4-6 and 8)."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import mne
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patheffects import withStroke

from eegcomplexity.analyses.qstat.figures.fits import TSALLIS_Q
from eegcomplexity.core.channel_names import site_positions, standard_montage
from eegcomplexity.core.names import ALL
from eegcomplexity.plotting import style
from eegcomplexity.plotting.scalp_maps import FEWEST_SITES, select_sites
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.results import NotDrawn, Results

_HEAD_SPHERE_M = (0, 0, 0, 0.095)
_SIGNIFICANT = {"marker": "o", "markerfacecolor": "white", "markeredgecolor": "black", "markersize": 5, "linewidth": 0}
_HALO = [withStroke(linewidth=1.4, foreground="white")]
_PAIR_MARKS: dict[str, dict[str, Any]] = {
    f"adjusted p < {ALPHA}": {"marker": "o", "ls": "", "mfc": "white", "mec": "black", "mew": 0.5},
    f"p < {ALPHA} only before adjustment": {"marker": "+", "ls": "", "mec": "black", "mew": 0.6, "path_effects": _HALO},
}
_PAPERS_BANDS = ("absolute_theta", "absolute_beta1")


def plot_q_maps(results: Results) -> Figure:
    """Map mean q in each condition, and mark the channels where the conditions differ."""
    descriptives = results.rows("descriptives", "mean", measure="q", group=ALL)
    means = descriptives.pivot(index="channel", columns="condition", values="mean")
    means = means.loc[_require_sites(results, means.index), results.conditions_in(descriptives)]
    limits = (means.min().min(), means.max().max())
    anovas = results.tests(test="rm_anova", measure="q")
    significant = anovas.loc[anovas["p_adjusted"] < ALPHA, "channel"]

    figure, axes = style.panels(means.shape[1], (2.3, 2.3))
    for ax, (condition, values) in zip(axes, means.items(), strict=True):
        image = _draw_map(ax, values, significant, style.SEQUENTIAL, limits)
        ax.set_title(style.wrap_label(condition))
    figure.colorbar(image, ax=axes, label=f"Mean {TSALLIS_Q}", shrink=0.8)
    return figure


def plot_power_maps(results: Results) -> Figure:
    """Map the correlation of q with power in the paper's two bands, or else the study's first two."""
    tests = results.tests(test="pearson", measure="q")
    bands = [term for term in tests["term"].unique() if term.startswith("absolute_")]
    shown = [band for band in _PAPERS_BANDS if band in bands] or bands[:2]
    if not shown:
        raise NotDrawn("q was not correlated with band power")
    sites = _require_sites(results, tests["channel"].unique())
    tests = tests[tests["channel"].isin(sites)].set_index("channel")

    panels = []
    for band, condition in product(shown, results.conditions):
        rows = tests[(tests["term"] == band) & (tests["condition"] == condition)]
        if len(rows) >= FEWEST_SITES:
            title = f"{style.wrap_label(band.removeprefix('absolute_'))}\n{style.wrap_label(condition)}"
            panels.append((title, rows))
    if not panels:
        raise NotDrawn("too few channels have a correlation")

    figure, axes = style.panels(len(panels), (2.3, 2.4), most=max(4, len(results.conditions)))
    for ax, (title, rows) in zip(axes, panels, strict=True):
        significant = rows.index[rows["p_adjusted"] < ALPHA]
        image = _draw_map(ax, rows["effect"], significant, style.DIVERGING, (-1, 1))
        ax.set_title(title)
    figure.colorbar(image, ax=axes, label="r of q with band power", shrink=0.8)
    return figure


def plot_channel_pairs(results: Results) -> Figure:
    """Show the paired t of q between every two channels, as a matrix for each condition, and mark the significant."""
    tests = results.tests(test="paired_t", measure="q", contrast="channel - term")
    if tests.empty:
        raise NotDrawn("no two channels could be compared")
    channels = _front_to_back({*tests["channel"], *tests["term"]})
    conditions = results.conditions_in(tests)
    largest_t = tests["statistic"].abs().max()

    side_inches = float(np.clip(0.14 * len(channels) + 0.9, 2.6, 6.5))
    most_columns = 3 if side_inches < 4.5 else 2
    figure, axes = style.panels(len(conditions), (side_inches, side_inches), most=most_columns)
    for ax, condition in zip(axes, conditions, strict=True):
        rows = tests[tests["condition"] == condition]
        t = rows.pivot(index="term", columns="channel", values="statistic").reindex(index=channels, columns=channels)
        # Each pair was tested in one direction only.
        image = ax.imshow(t.fillna(-t.T), cmap=style.DIVERGING, vmin=-largest_t, vmax=largest_t)
        _mark_significant_pairs(ax, rows, channels, cell_points=72 * (side_inches - 0.7) / len(channels))
        _label_channels(ax, channels)
        ax.set_title(style.wrap_label(condition))
    figure.colorbar(image, ax=axes, label="Paired t of q, column minus row", shrink=0.7)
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


def _require_sites(results: Results, names: Iterable[str]) -> list[str]:
    """Keep the names that are channels with a standard position. With too few, the figure is not drawn."""
    used = set(results.table("channels", status="ok")["channel"])
    sites = select_sites(name for name in names if name in used)
    if not results.has_scalp_sites or len(sites) < FEWEST_SITES:
        raise NotDrawn(f"a scalp map needs {FEWEST_SITES} channels or more with standard positions")
    return sites


def _draw_map(
    ax: style.Axes, values: "pd.Series[float]", significant: Iterable[str], colour_map: str, limits: tuple[float, float]
) -> AxesImage:
    values = values.dropna()
    if len(values) < FEWEST_SITES:
        raise NotDrawn(f"a condition has q in fewer than {FEWEST_SITES} channels")
    info = mne.create_info(list(values.index), 1.0, "eeg").set_montage(standard_montage())
    image: AxesImage
    image, _ = mne.viz.plot_topomap(
        values.to_numpy(),
        info,
        mask=values.index.isin(significant),
        mask_params=_SIGNIFICANT,
        cmap=colour_map,
        vlim=limits,
        contours=0,
        sphere=_HEAD_SPHERE_M,
        axes=ax,
        show=False,
    )
    return image
