"""The (c, q) plane, and c and q against age, band ratios and scores (after Abramov et al. 2024 and 2025)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, cycle, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eegcomplexity.analyses.qstat.figures.fits import (
    PARAMETER_LABELS,
    TSALLIS_Q,
    has_adhd_design,
    require_adhd_design,
    require_pooled_fits,
)
from eegcomplexity.analyses.qstat.statistics import REFIT_MEASURES, correlation_topic, refit_points
from eegcomplexity.core.measure import LOGARITHM
from eegcomplexity.core.names import ALL
from eegcomplexity.plotting import style
from eegcomplexity.stats.results import NotDrawn, Results

_MEAN: dict[str, Any] = {"marker": "o", "ms": 11, "mfc": "none", "mew": 1.8, "ls": "", "zorder": 4}
_OVERALL_LINE: dict[str, Any] = {"color": style.INK, "lw": 1, "ls": "--"}
_GROUP_LINE: dict[str, Any] = {"lw": 1, "ms": 5, "mfc": "white", "zorder": 4}
_SECOND_FIT = "second fit, which uses the labels"

_MOST_PAIRS = 6
_PAPERS_RATIOS = ("theta_over_beta1", "alpha_over_beta1")


def plot_plane(results: Results) -> Figure:
    """Show each condition's free fits by cluster, and then its second fits."""
    fits = require_pooled_fits(results)
    fits = fits[~fits["subject"].isin(results.table("q_exclusions")["subject"])]
    if fits.empty:
        raise NotDrawn("qstat.exclude_c_at_most leaves no participant")
    points = results.per_participant(fits, [], ["c", "q", "c_low", "c_high", "q_low", "q_high"])
    clusters = results.table("clusters")[["subject", "condition", "cluster"]]
    points = points.merge(clusters, how="left").fillna({"cluster": 1}).astype({"cluster": int})
    refits = results.table("refit", group=results.group).dropna(subset="q")
    conditions = results.conditions_in(points)
    panels = [(points, condition, f"free fit{_describe_clusters(results)}") for condition in conditions]
    panels += [(refits.assign(cluster=1), condition, _SECOND_FIT) for condition in results.conditions_in(refits)]

    figure, axes = style.panels(len(panels), (3.2, 2.9), most=2 if len(conditions) < 3 else 4)
    for ax, (rows, condition, fit) in zip(axes, panels, strict=True):
        _draw_points(ax, rows[rows["condition"] == condition], results.levels)
        ax.set(title=f"{style.wrap_label(condition)}\n{fit}", xlabel=PARAMETER_LABELS["c"], ylabel=TSALLIS_Q)

    markers = {f"cluster {cluster}": style.MARKERS[cluster - 1] for cluster in sorted(set(points["cluster"]))}
    mean_entry = {"mean": _MEAN | {"color": style.GREY}}
    style.legend(figure, _group_entries(results) | _marker_entries(markers) | mean_entry)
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
    for level, colour in style.group_colours(levels).items():
        members = points[points["level"] == level]
        if len(members):
            ax.plot(members["c"].mean(), members["q"].mean(), color=colour, **_MEAN)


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
    pairs = list(combinations(PARAMETER_LABELS, 2))
    markers = dict(zip(results.conditions, cycle(style.MARKERS)))
    everyone = pd.concat([results.participants(condition) for condition in markers])
    group_lines = results.table("group_fits", group=results.group).dropna(subset="lines")
    shows_group_lines = has_adhd_design(results) and len(group_lines) > 0
    figure, axes = style.panels(len(pairs), most=3)
    for ax, (y, x) in zip(axes, pairs, strict=True):
        for condition, marker in markers.items():
            participants = results.participants(condition)
            colours = style.participant_colours(results.levels, participants["level"])
            style.scatter(ax, participants[x], participants[y], colours, marker=marker)
        _draw_overall_line(ax, everyone[[x, y]].dropna())
        if shows_group_lines and x == "q" and y != "c":
            _draw_group_lines(ax, results, group_lines, y, markers)
        ax.set(xlabel=PARAMETER_LABELS[x], ylabel=PARAMETER_LABELS[y])
    lines = {"line through all": _OVERALL_LINE}
    if shows_group_lines:
        lines["a group's line"] = _GROUP_LINE | {"color": style.GREY}
    style.legend(figure, _group_entries(results) | _marker_entries(markers) | lines)
    return figure


def _draw_overall_line(ax: style.Axes, points: pd.DataFrame) -> None:
    """Regress the second column on the first. A parameter that is fixed, or always on one bound, gives no line."""
    if len(points) < 3 or np.ptp(points.to_numpy(), axis=0).min() < 1e-6:
        return
    x, y = points.to_numpy().T
    ends = np.array([x.min(), x.max()])
    ax.plot(ends, np.polyval(np.polyfit(x, y, 1), ends), **_OVERALL_LINE)
    ax.set_title(f"r = {np.corrcoef(x, y)[0, 1]:z.2f}")


def _draw_group_lines(
    ax: style.Axes, results: Results, group_lines: pd.DataFrame, parameter: str, markers: Mapping[str, str]
) -> None:
    """Draw the second fit's lines in q (Eq. 3) over each group's range. Their ends have the condition's marker."""
    colours = style.group_colours(results.levels)
    for lines in group_lines.to_dict("records"):
        participants = results.participants(lines["condition"])
        q = participants.loc[participants["level"] == lines["level"], "q"]
        ends = np.array([q.min(), q.max()])
        values = lines[f"{parameter}_slope"] * ends + lines[f"{parameter}_intercept"]
        ax.plot(ends, values, color=colours[lines["level"]], marker=markers[lines["condition"]], **_GROUP_LINE)


def plot_normalisation(results: Results) -> Figure:
    """Show how near each pooled fit is to the limit beyond which it is no density."""
    fits_by_title = {"free fit": results.with_level(require_pooled_fits(results))}
    refits = results.table("refit", group=results.group).dropna(subset="q")
    if has_adhd_design(results) and len(refits):
        fits_by_title[_SECOND_FIT] = refits
    highest = np.nanmax([1, *(fits["normalisation"].max() for fits in fits_by_title.values())])
    figure, axes = style.panels(len(fits_by_title), (4, 2.8))
    for ax, (title, fits) in zip(axes, fits_by_title.items(), strict=True):
        style.scatter(ax, fits["q"], fits["normalisation"], style.participant_colours(results.levels, fits["level"]))
        ax.axhline(1, color=style.INK, lw=1, ls="--")
        ax.set(xlabel=TSALLIS_Q, ylabel="(c + 1)(q − 1) / h", ylim=(0, 1.1 * highest))
        if len(axes) > 1:
            ax.set_title(title)
    style.legend(figure, _group_entries(results) | {"limit": {"color": style.INK, "ls": "--"}})
    return figure


@dataclass(frozen=True)
class _Pair:
    """A measure, and what it is plotted against: a band ratio, or else a column of the participants."""

    measure: str
    correlate: str
    is_band_ratio: bool = False
    is_second_fit: bool = False


def plot_age(results: Results) -> Figure:
    age = results.design.age
    if not age or age not in results.design.correlates:
        raise NotDrawn("age is not among the study's correlates")
    return _plot_pairs(results, [_Pair("q", age)])


def plot_band_ratios(results: Results) -> Figure:
    """Show q against the paper's two ratios, or else the study's first two."""
    ratios = [name for name in results.cohort.measures if "_over_" in name and not name.startswith(LOGARITHM)]
    shown = [name for name in _PAPERS_RATIOS if name in ratios] or ratios[:2]
    if not shown:
        raise NotDrawn("band ratios were not computed")
    return _plot_pairs(results, [_Pair("q", name, is_band_ratio=True) for name in shown])


def plot_scores(results: Results) -> Figure:
    return _plot_pairs(results, _pair_with_scores(results, is_second_fit=False))


def plot_second_fit_scores(results: Results) -> Figure:
    results = require_adhd_design(results)
    pairs = _pair_with_scores(results, is_second_fit=True)
    # With no second fit, this raises NotDrawn.
    results.rows("refit", "q", group=results.group)
    return _plot_pairs(results, pairs)


def _pair_with_scores(results: Results, *, is_second_fit: bool) -> list[_Pair]:
    design = results.design
    pairs = []
    for name in design.correlates:
        if name != design.age and name in design.numbers:
            pairs += [_Pair(measure, name, is_second_fit=is_second_fit) for measure in ("c", "q")]
    if not pairs:
        raise NotDrawn("the study has no correlate but age")
    return pairs


def _plot_pairs(results: Results, pairs: Sequence[_Pair]) -> Figure:
    """Draw a panel for each pair in each condition."""
    require_pooled_fits(results)
    panels = list(product(pairs[:_MOST_PAIRS], results.conditions))
    # Three conditions keep a column each.
    most_columns = 3 if len(results.conditions) == 3 else 4
    figure, axes = style.panels(len(panels), most=most_columns)
    for ax, (pair, condition) in zip(axes, panels, strict=True):
        _draw_pair(ax, results, pair, condition)
    style.legend(figure, _group_entries(results))
    return figure


def _draw_pair(ax: style.Axes, results: Results, pair: _Pair, condition: str) -> None:
    """Draw a dot per participant, and the least-squares line if the correlation was tested."""
    participants = results.participants(condition)
    correlates = participants if pair.is_band_ratio else results.cohort.participants
    x = np.asarray(correlates[pair.correlate], float)
    tests = results.tests(test="pearson", channel=ALL, condition=condition, term=pair.correlate)
    if pair.is_second_fit:
        refits = refit_points(results.cohort, results.table("refit"), results.group)
        y = refits[condition][pair.measure].to_numpy() if condition in refits else np.full(len(x), np.nan)
        of_grouping = tests["family"].str.startswith(f"qstat/{correlation_topic(results.group, pair.correlate)}/")
        tests = tests[of_grouping & (tests["measure"] == REFIT_MEASURES[pair.measure])]
    else:
        y = participants[pair.measure].to_numpy()
        tests = tests[tests["measure"] == pair.measure]
    style.scatter(ax, x, y, style.participant_colours(results.levels, participants["level"]))

    title = style.wrap_label(condition)
    if len(tests):
        r, p_adjusted = tests.iloc[0][["effect", "p_adjusted"]]
        has_both = np.isfinite(x + y)
        x, y = x[has_both], y[has_both]
        ends = np.array([x.min(), x.max()])
        slope = r * y.std() / x.std()
        ax.plot(ends, y.mean() + slope * (ends - x.mean()), color=style.INK, lw=1)
        title += f"\nr = {r:.2f}, adjusted p = {p_adjusted:.2g}"
    if pair.is_second_fit:
        title += f"\n{_SECOND_FIT}"

    x_label = style.wrap_label(pair.correlate.replace("_over_", " / "), 30)
    if pair.correlate == results.design.age:
        x_label += " (years)"
    elif pair.is_band_ratio:
        x_label += " (ratio)"
    ax.set(title=title, xlabel=x_label, ylabel=PARAMETER_LABELS[pair.measure])


def _group_entries(results: Results) -> dict[str, dict[str, Any]]:
    return results.with_level_names(style.dot_entries(style.group_colours(results.levels)))


def _marker_entries(markers: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    """Make the legend's entries for marker shapes. A single shape needs none."""
    if len(markers) < 2:
        return {}
    return {name: {"color": style.GREY, "marker": marker, "ls": ""} for name, marker in markers.items()}
