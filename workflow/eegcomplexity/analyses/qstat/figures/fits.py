"""The fitted c and q: how far q can be trusted, the (c, q) plane, their correlates, and q over the scalp.

The figures follow Abramov et al. 2024 and 2025.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, cycle, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from eegcomplexity.analyses.qstat.exclusions import drop_excluded
from eegcomplexity.analyses.qstat.report import exclusions_of, study_estimator
from eegcomplexity.analyses.qstat.statistics import REFIT_MEASURES, correlation_topic, list_adhd_groupings, refit_points
from eegcomplexity.core.channel_names import site_positions
from eegcomplexity.core.measure import LOGARITHM
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.plotting import style
from eegcomplexity.plotting.scalp_maps import FEWEST_SITES, draw_scalp, select_sites
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.panels import by_condition, level_entries
from eegcomplexity.stats.results import OtherDesign, Results, require_any
from eegcomplexity.tables.files import select_rows

TSALLIS_Q = "Tsallis index q"
_PARAMETER_LABELS = {"ln_b": "ln b", "c": "Exponent c", "h": "Exponent h", "q": TSALLIS_Q}
_HIGHEST_MISFIT_PERCENT = 100
_BOUNDS: dict[str, dict[str, Any]] = {
    "study": {"label": "study's bounds of b, c, q", "color": "#332288", "lw": 1.4},
    "wide": {"label": "wide bounds", "color": "#CC6677", "lw": 1.4, "ls": "--"},
}
_GROUP_LINE: dict[str, Any] = {"label": "a group's line", "lw": 1, "ms": 5, "mfc": "white", "zorder": 4}
_SECOND_FIT = "second fit, which uses the labels"
_MOST_SCORES = 3
_PAPERS_RATIOS = ("theta_over_beta1", "alpha_over_beta1")
_HALO = [withStroke(linewidth=1.4, foreground="white")]
_PAIR_MARKS: dict[str, dict[str, Any]] = {
    f"adjusted p < {ALPHA}": {"marker": "o", "ls": "", "mfc": "white", "mec": "black", "mew": 0.5},
    f"p < {ALPHA} only before adjustment": {"marker": "+", "ls": "", "mec": "black", "mew": 0.6, "path_effects": _HALO},
}
_PAPERS_BANDS = ("absolute_theta", "absolute_beta1")


def require_pooled_fits(results: Results) -> pd.DataFrame:
    """Read the pooled fits by the study's estimator, but for those left out. With none, the figure is not drawn."""
    fits = results.rows("qfit", "q", channel=ALL, estimator=study_estimator(results))
    return require_any(drop_excluded(fits, exclusions_of(results)), "every pooled fit is left out")


def _has_adhd_design(results: Results) -> bool:
    """Tell whether the grouping that figures show has the ADHD paper's design."""
    return results.group in list_adhd_groupings(results.design, study_estimator(results))


def require_adhd_design(results: Results) -> Results:
    """Show the first grouping that has the paper's design."""
    groupings = list_adhd_groupings(results.design, study_estimator(results))
    if not groupings:
        raise OtherDesign("the study has no group with ADHD, and does not fit its groups by least squares")
    return results.showing(groupings[0])


def plot_reliability(results: Results) -> Figure:
    """Compare q between halves, with its surrogate's, and with the mean of the channels."""
    fits = require_pooled_fits(results)
    fits = fits.merge(results.table("features")[[*IDENTITY, "q_channel_mean"]])
    palette = style.colours(results.conditions)
    colours = fits["condition"].map(palette).tolist()
    median_q = fits["q"].median()
    panels = [
        ("q_first_half", "q_second_half", "q, first half", "q, second half"),
        ("q", "q_surrogate", "Pooled q", "q after phase randomisation"),
        ("q", "q_channel_mean", "Pooled q", "Mean of the channels' q"),
    ]
    figure, axes = style.panels(len(panels), (2.8, 2.6))
    for ax, (x, y, x_label, y_label) in zip(axes, panels, strict=True):
        style.scatter(ax, fits[x], fits[y], colours)
        ax.axline((median_q, median_q), slope=1, color=style.GREY, lw=0.8, zorder=0)
        ends = (*ax.get_xlim(), *ax.get_ylim())
        limits = (min(ends), max(ends))
        ax.set(xlabel=x_label, ylabel=y_label, xlim=limits, ylim=limits)
    style.legend(figure, style.line_entries(palette, **style.DOT))
    return figure


def plot_profiles(results: Results) -> Figure:
    """Show q and the misfit along h, for the recordings at the quartiles of pooled q."""
    fits = require_pooled_fits(results).sort_values("q", kind="stable")
    estimator = fits["estimator"].iloc[0]
    profiles = results.rows("qfit_profile", "q", estimator=estimator)
    misfits = results.table("qfit_wide", estimator=estimator)[[*IDENTITY, "excess_misfit"]]
    positions = np.unique(np.array([1, 2, 3]) * len(fits) // 4)
    examples = fits.iloc[positions].merge(misfits)

    figure, axes = style.grid(2, len(examples), (2.8, 2.0), sharex=True, sharey="row")
    for position, (q_ax, misfit_ax) in enumerate(axes.T):
        example = examples.iloc[[position]]
        profile = profiles.merge(example[list(IDENTITY)])
        fit = example.iloc[0]
        for ax, column in ((q_ax, "q"), (misfit_ax, "excess_misfit")):
            for bounds, rows in profile.groupby("bounds"):
                ax.plot(rows["h"], rows[column], **_BOUNDS[str(bounds)])
            ax.plot(fit["h"], fit[column], "o", color=style.INK, ms=4, zorder=3, label="reported fit")
        q_ax.vlines(fit["h"], fit["q_low"], fit["q_high"], style.INK, lw=1.2, zorder=3)
        q_ax.set_title(style.recording_label(fit["subject"], fit["condition"]))
        misfit_ax.set_xlabel(_PARAMETER_LABELS["h"])
    axes[0, 0].set_ylabel(TSALLIS_Q)
    # A bound can make the misfit so large at one end that the rest would look level.
    highest = min(axes[1, 0].get_ylim()[1], max(_HIGHEST_MISFIT_PERCENT, 1.2 * examples["excess_misfit"].max()))
    axes[1, 0].set(ylabel="Misfit above the best (%)", ylim=(-0.05 * highest, highest))
    style.legend(figure)
    return figure


def plot_plane(results: Results) -> Figure:
    """Show each condition's free fits by cluster, and then its second fits."""
    fits = require_pooled_fits(results)
    fits = fits[~fits["subject"].isin(results.table("q_exclusions")["subject"])]
    require_any(fits, "qstat.exclude_c_at_most leaves no participant")
    points = results.per_participant(fits, [], ["c", "q", "c_low", "c_high", "q_low", "q_high"])
    clusters = results.table("clusters")[["subject", "condition", "cluster"]]
    points = points.merge(clusters, how="left").fillna({"cluster": 1}).astype({"cluster": int})
    refits = results.table("refit", group=results.group).dropna(subset="q")
    conditions = results.conditions_in(points)
    panels = [(points, condition, f"free fit{_describe_clusters(results)}") for condition in conditions]
    panels += [(refits.assign(cluster=1), condition, _SECOND_FIT) for condition in results.conditions_in(refits)]

    figure, axes = style.panels(len(panels), (3.2, 2.9), most=2 if len(conditions) < 3 else 4)
    for ax, (rows, condition, fit) in zip(axes, panels, strict=True):
        _draw_points(ax, select_rows(rows, condition=condition), results.levels)
        ax.set(title=f"{style.wrap_label(condition)}\n{fit}", xlabel=_PARAMETER_LABELS["c"], ylabel=TSALLIS_Q)
    markers = {f"cluster {cluster}": style.MARKERS[cluster - 1] for cluster in sorted(set(points["cluster"]))}
    style.legend(figure, _list_entries(results, markers))
    return figure


def _draw_points(ax: style.Axes, points: pd.DataFrame, levels: list[str]) -> None:
    """Draw each participant with their cluster's marker and any confidence intervals, and each group's mean."""
    for cluster in sorted(set(points["cluster"])):
        rows = points[points["cluster"] == cluster]
        colours = style.participant_colours(levels, rows["level"])
        style.scatter(ax, rows["c"], rows["q"], colours, marker=style.MARKERS[cluster - 1], zorder=3)
        if "q_low" in rows:
            ax.hlines(rows["q"], rows["c_low"], rows["c_high"], colours, lw=0.6, alpha=0.3)
            ax.vlines(rows["c"], rows["q_low"], rows["q_high"], colours, lw=0.6, alpha=0.3)
    for level, (c, q) in points.groupby("level")[["c", "q"]].mean().iterrows():
        colour = style.group_colours(levels)[str(level)]
        ax.plot(c, q, "o", color=colour, ms=11, mfc="none", mew=1.8, zorder=4, label="mean")


def _describe_clusters(results: Results) -> str:
    """Say what the test against one population found, if it ran. It is one test of all conditions."""
    values = results.table("cluster_summary").dropna(subset="value").set_index("quantity")["value"]
    if "one_population_p" not in values:
        return ""
    found = "one cluster" if values["n_clusters"] == 1 else f"{values['n_clusters']:.0f} clusters"
    return f": {found}, p = {values['one_population_p']:.2g}"


def plot_parameters(results: Results) -> Figure:
    """Show every two of the four fitted parameters against each other, with their lines."""
    require_pooled_fits(results)
    pairs = list(combinations(_PARAMETER_LABELS, 2))
    markers = dict(zip(results.conditions, cycle(style.MARKERS)))
    everyone = pd.concat({condition: results.participants(condition) for condition in markers})
    figure, axes = style.panels(len(pairs), most=3)
    for ax, (y, x) in zip(axes, pairs, strict=True):
        for condition, marker in markers.items():
            rows = everyone.loc[[condition]]
            style.scatter(ax, rows[x], rows[y], style.participant_colours(results.levels, rows["level"]), marker=marker)
        if _draw_line(ax, everyone[x], everyone[y], ls="--", label="line through all"):
            ax.set_title(f"r = {everyone[x].corr(everyone[y]):z.2f}")
        if x == "q" and y != "c" and _has_adhd_design(results):
            _draw_group_lines(ax, results, y, markers)
        ax.set(xlabel=_PARAMETER_LABELS[x], ylabel=_PARAMETER_LABELS[y])
    style.legend(figure, _list_entries(results, markers))
    return figure


def _draw_line(ax: style.Axes, x: Any, y: Any, **line: Any) -> bool:
    """Draw the least-squares line, and tell if there is one. A parameter that is fixed, or on one bound, has none."""
    points = np.column_stack([x, y])[np.isfinite(x + y)]
    if len(points) < 3 or np.ptp(points, axis=0).min() < 1e-6:
        return False
    ends = np.quantile(points[:, 0], [0, 1])
    ax.plot(ends, np.polyval(np.polyfit(points[:, 0], points[:, 1], 1), ends), color=style.INK, lw=1, **line)
    return True


def _draw_group_lines(ax: style.Axes, results: Results, parameter: str, markers: Mapping[str, str]) -> None:
    """Draw the second fit's lines in q (Eq. 3) over each group's range. Their ends have the condition's marker."""
    colours = style.group_colours(results.levels)
    for lines in results.table("group_fits", group=results.group).dropna(subset="lines").to_dict("records"):
        participants = results.participants(lines["condition"])
        q = participants.loc[participants["level"] == lines["level"], "q"]
        ends = np.array([q.min(), q.max()])
        values = lines[f"{parameter}_slope"] * ends + lines[f"{parameter}_intercept"]
        ax.plot(ends, values, color=colours[lines["level"]], marker=markers[lines["condition"]], **_GROUP_LINE)


def plot_normalisation(results: Results) -> Figure:
    """Show how near each pooled fit is to the limit beyond which it is no density."""
    fits_by_title = {"free fit": results.with_level(require_pooled_fits(results))}
    refits = results.table("refit", group=results.group).dropna(subset="q")
    if _has_adhd_design(results) and len(refits):
        fits_by_title[_SECOND_FIT] = refits
    highest = np.nanmax([1, *(fits["normalisation"].max() for fits in fits_by_title.values())])
    figure, axes = style.panels(len(fits_by_title), (4, 2.8))
    for ax, (title, fits) in zip(axes, fits_by_title.items(), strict=True):
        style.scatter(ax, fits["q"], fits["normalisation"], style.participant_colours(results.levels, fits["level"]))
        ax.axhline(1, color=style.INK, lw=1, ls="--", label="limit")
        ax.set(xlabel=TSALLIS_Q, ylabel="(c + 1)(q − 1) / h", ylim=(0, 1.1 * highest))
        if len(axes) > 1:
            ax.set_title(title)
    style.legend(figure, _list_entries(results, {}))
    return figure


def plot_age(results: Results) -> Figure:
    ages = [name for name in results.design.correlates if name == results.design.age]
    return _plot_correlates(results, ["q"], require_any(ages, "age is not among the study's correlates"), " (years)")


def plot_band_ratios(results: Results) -> Figure:
    """Show q against the paper's two ratios, or else the study's first two."""
    ratios = [name for name in results.cohort.measures if "_over_" in name and not name.startswith(LOGARITHM)]
    shown = [name for name in _PAPERS_RATIOS if name in ratios] or ratios[:2]
    return _plot_correlates(results, ["q"], require_any(shown, "band ratios were not computed"), " (ratio)")


def plot_scores(results: Results, *, is_second_fit: bool = False) -> Figure:
    design = results.design
    scores = [name for name in design.correlates if name != design.age and name in design.numbers]
    require_any(scores, "the study has no correlate but age")
    return _plot_correlates(results, ["c", "q"], scores[:_MOST_SCORES], is_second_fit=is_second_fit)


def plot_second_fit_scores(results: Results) -> Figure:
    results = require_adhd_design(results)
    # With no second fit, this raises NotDrawn.
    results.rows("refit", "q", group=results.group)
    return plot_scores(results, is_second_fit=True)


def _plot_correlates(
    results: Results, measures: Sequence[str], correlates: Sequence[str], unit: str = "", *, is_second_fit: bool = False
) -> Figure:
    """Draw a panel for each measure and condition against each correlate: a participant column, or a band ratio."""
    require_pooled_fits(results)
    panels = list(product(correlates, measures, results.conditions))
    # Three conditions keep a column each.
    figure, axes = style.panels(len(panels), most=3 if len(results.conditions) == 3 else 4)
    for ax, (correlate, measure, condition) in zip(axes, panels, strict=True):
        _draw_correlation(ax, results, correlate, measure, condition, is_second_fit)
        x_label = style.wrap_label(correlate.replace("_over_", " / "), 30)
        ax.set(xlabel=x_label + unit, ylabel=_PARAMETER_LABELS[measure])
    style.legend(figure, _list_entries(results, {}))
    return figure


def _draw_correlation(
    ax: style.Axes, results: Results, correlate: str, measure: str, condition: str, is_second_fit: bool
) -> None:
    """Draw a dot per participant, and the least-squares line if the correlation was tested."""
    participants = results.participants(condition)
    columns = results.cohort.participants if correlate in results.design.correlates else participants
    x, y = np.asarray(columns[correlate], float), participants[measure].to_numpy()
    tests = results.tests(test="pearson", channel=ALL, condition=condition, term=correlate)
    if is_second_fit:
        refits = refit_points(results.cohort, results.table("refit"), results.group)
        y = refits[condition][measure].to_numpy() if condition in refits else np.full(len(x), np.nan)
        tests = tests[tests["family"].str.startswith(f"qstat/{correlation_topic(results.group, correlate)}/")]
    style.scatter(ax, x, y, style.participant_colours(results.levels, participants["level"]))
    title = style.wrap_label(condition)
    tests = select_rows(tests, measure=REFIT_MEASURES[measure] if is_second_fit else measure)
    if len(tests):
        _draw_line(ax, x, y)
        title += f"\nr = {tests['effect'].iloc[0]:.2f}, adjusted p = {tests['p_adjusted'].iloc[0]:.2g}"
    ax.set_title(f"{title}\n{_SECOND_FIT}" if is_second_fit else title)


def _list_entries(results: Results, markers: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    """Make the legend's entries for the groups' colours and for the markers' shapes. A single shape needs none."""
    shapes = {name: {"color": style.GREY, "marker": marker, "ls": ""} for name, marker in markers.items()}
    return level_entries(results, **style.DOT) | (shapes if len(shapes) > 1 else {})


# q over the scalp and between channels (Abramov et al. 2025, Figures 4-6 and 8)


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
