"""Histograms of intervals with their fits, on log axes.

Those of recordings and channels follow Abramov et al. 2025 (Figure 1, Supplementary Information S1). Those of groups,
and of a participant on each group's lines, follow Abramov et al. 2024 (Figures 1 and 4).
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from eegcomplexity.analyses.qstat.exclusions import drop_excluded
from eegcomplexity.analyses.qstat.figures.fits import require_adhd_design, require_pooled_fits
from eegcomplexity.analyses.qstat.model import Bins, QExponential, model_density
from eegcomplexity.analyses.qstat.report import exclusions_of, study_estimator
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import ALL, IDENTITY, MISSING, describe_recording
from eegcomplexity.plotting import style
from eegcomplexity.plotting.cards import split_by_recording
from eegcomplexity.stats.cohort import rows_in_use
from eegcomplexity.stats.results import NotDrawn, Results
from eegcomplexity.tables.files import select_rows

_INTERVAL_LABEL, _DENSITY_LABEL = "Interval (ms)", "Density (1/ms)"
_WIDEST_RATIO = 1e5
_CURVE_STYLES: dict[str, dict[str, Any]] = {
    "likelihood": {"color": "#332288", "lw": 1.4},
    "least_squares": {"color": "#CC6677", "lw": 1.4},
    "q = 1": {"color": "#44AA99", "lw": 1.2, "ls": "--"},
}
_TAIL_STYLE: dict[str, Any] = {"color": "#E69F00", "lw": 2.2, "solid_capstyle": "butt", "zorder": 3}

_LEFT_OUT_BACKGROUND = "#FBE9E7"
_WIDE_BINS: dict[str, Any] = {"marker": "D", "ms": 3.5, "ls": "", "color": "#E69F00", "zorder": 3}
_N_WIDE_BINS = 20
# The rhythms whose periods the paper marks, from the shortest, and the frequencies between them.
_BANDS = ("γ", "β", "α", "θ", "δ")
_BAND_EDGES_HZ = np.array([32, 12.5, 7.5, 4])
# With more groups, their c and q would cover the curves.
_MOST_WRITTEN = 3


@dataclass(frozen=True)
class Histogram:
    counts: Ints
    bins: Bins

    @classmethod
    def from_tables(cls, intervals: pd.DataFrame, fits: pd.DataFrame) -> "Histogram":
        """Add up rows of `intervals`. The bins leave out the median of the windows in these rows of `qfit`."""
        counts = intervals.groupby("interval_ms")["count"].sum()
        window_ms = fits[["left_out_low_ms", "left_out_high_ms"]].median().dropna().tolist()
        return cls(counts.to_numpy(np.int64), Bins(2 * float(counts.index[0]), len(counts), window_ms or None))

    @property
    def observed(self) -> Floats:
        return self.bins.density(self.counts)

    def draw(self, ax: style.Axes) -> None:
        _draw_bins(ax, self.bins.centres_ms, self.observed, self.bins.kept)

    def draw_fit(self, ax: style.Axes, fit: Mapping[Any, Any], estimator: str, **line: Any) -> None:
        model = QExponential(fit["b"], fit["c"], fit["h"], fit["q"])
        ax.plot(self.bins.centres_ms, model_density(model, estimator, self.counts, self.bins), **line)


def plot_distributions(results: Results) -> Figure:
    """Show the recordings with the lowest, median and highest q of each condition."""
    fits = require_pooled_fits(results)
    curves = results.table("qfit_curves").set_index(list(IDENTITY))
    # Results of the first release have no such table.
    has_tails = "tail" in results.paths
    tails = split_by_recording(results.table("tail", channel=ALL).dropna(subset="tail_exponent")) if has_tails else {}
    examples_by_condition = []
    for condition in results.conditions_in(fits):
        by_q = fits[fits["condition"] == condition].sort_values("q")
        positions = np.unique([0, len(by_q) // 2, len(by_q) - 1])
        examples_by_condition.append(by_q.iloc[positions])

    n_columns = max(map(len, examples_by_condition))
    figure, axes = style.grid(len(examples_by_condition), n_columns, (3.0, 2.4), sharex=True, sharey=True)
    line_styles = dict(_CURVE_STYLES)
    for row_axes, examples in zip(axes, examples_by_condition, strict=True):
        for ax, fit in zip(row_axes, examples.to_dict("records"), strict=False):
            recording = tuple(fit[key] for key in IDENTITY)
            _draw_distribution(ax, curves.loc[[recording]], fit["estimator"])
            label = style.recording_label(fit["subject"], fit["condition"])
            title = f"{label}\nq = {fit['q']:.3f}, c = {fit['c']:.2f}"
            if recording in tails:
                tail = tails[recording].iloc[0]
                _draw_tail(ax, curves.loc[[recording]], tail)
                title += f", α = {tail['tail_exponent']:.2f}"
                line_styles["tail exponent α"] = _TAIL_STYLE
            ax.set_title(title)
        for spare in row_axes[len(examples) :]:
            spare.set_axis_off()

    observed = curves.loc[curves["observed"] > 0, "observed"]
    lowest_shown = max(observed.min() / 2, observed.max() / 3e4)
    axes[0, 0].set(ylim=(lowest_shown, 2 * observed.max()), xlim=(2, None))
    _label_outer_axes(axes)
    style.legend(figure, line_styles | _bin_entries(not curves["kept"].all()))
    return figure


def _draw_distribution(ax: style.Axes, curves: pd.DataFrame, chosen_estimator: str) -> None:
    """Draw a recording's histogram, both estimators' fits, and the q = 1 fit by the study's estimator."""
    for estimator, curve in curves.groupby("estimator"):
        ax.plot(curve["interval_ms"], curve["fitted"], **_CURVE_STYLES[str(estimator)])
    bins = curves[curves["estimator"] == chosen_estimator]
    ax.plot(bins["interval_ms"], bins["boltzmann"], **_CURVE_STYLES["q = 1"])
    _draw_bins(ax, bins["interval_ms"], bins["observed"], bins["kept"])
    style.log_axes(ax)


def _draw_tail(ax: style.Axes, curves: pd.DataFrame, tail: "pd.Series[float]") -> None:
    """Draw the power law over the bins within its range, with the same area as they have."""
    bins = curves.drop_duplicates("interval_ms")
    bins = bins[bins["interval_ms"].between(tail["from_ms"], tail["to_ms"])]
    if bins["observed"].sum() > 0:
        shape = (bins["interval_ms"] / tail["from_ms"]) ** -tail["tail_exponent"]
        ax.plot(bins["interval_ms"], shape * bins["observed"].sum() / shape.sum(), **_TAIL_STYLE)


def plot_channel_fits(
    identity: Mapping[str, str],
    intervals: pd.DataFrame,
    qfit: pd.DataFrame,
    exclusions: pd.DataFrame,
    estimator: str,
    *,
    simulated: bool,
) -> Figure:
    """Show the pooled histogram and each channel's with both fits. The tables hold this recording's rows."""
    recording = describe_recording(identity)
    if qfit.empty:
        raise StudyError(f"There are no fits of {recording}, as it is not usable. tables/quality.tsv says why.")
    channels = [ALL, *sorted(set(qfit["channel"]) - {ALL})]
    n_columns = max(4, int(np.ceil(np.sqrt(len(channels)))))
    figure, axes = style.panels(len(channels), (2.6, 2.2), most=n_columns)
    densities = []
    for ax, channel in zip(axes, channels, strict=True):
        fits = qfit[qfit["channel"] == channel]
        histogram = Histogram.from_tables(intervals[intervals["channel"] == channel], fits)
        histogram.draw(ax)
        centres_ms, wide_density = _merge_bins(histogram)
        ax.plot(centres_ms, wide_density, **_WIDE_BINS)
        densities += [histogram.observed, wide_density]
        for fit in fits.dropna(subset="q").to_dict("records"):
            histogram.draw_fit(ax, fit, fit["estimator"], **_CURVE_STYLES[fit["estimator"]])
        name = f"{ALL} (pooled)" if channel == ALL else channel
        if rules := exclusions.loc[exclusions["channel"] == channel, "rule"].tolist():
            name += f", left out by {' and '.join(rules)}"
            ax.set_facecolor(_LEFT_OUT_BACKGROUND)
        ax.set_title(f"{name}\n{_describe_fits(fits, estimator)}", size="small")
        if ax.get_subplotspec().is_first_col():
            ax.set_ylabel(_DENSITY_LABEL)
    for ax in axes[-axes[0].get_gridspec().ncols :]:
        ax.set_xlabel(_INTERVAL_LABEL)

    bins = histogram.bins
    _set_density_axes(axes, np.concatenate(densities), bins.centres_ms[-1])
    source = "Simulated data: " if simulated else ""
    by_estimator = f"q, c and the tails' misfit are by {estimator.replace('_', ' ')}. RMSE is always by least squares."
    figure.suptitle(f"{source}{recording}\n{by_estimator}")
    curves = {name: _CURVE_STYLES[name] for name in sorted(set(qfit["estimator"]))}
    style.legend(figure, curves | _bin_entries(not bins.kept.all()) | {"mean over wider bins": _WIDE_BINS})
    return figure


def _merge_bins(histogram: Histogram) -> tuple[Floats, Floats]:
    """Compute the centres and densities of bins that widen with the interval.

    A log axis hides empty bins, so a sparse tail's dots lie above even a true curve. These do not.
    """
    edges = np.unique(np.geomspace(1, histogram.bins.count, _N_WIDE_BINS + 1).round().astype(int))
    means = np.add.reduceat(histogram.observed, edges[:-1]) / np.diff(edges)
    centres_ms = np.sqrt(edges[:-1] * edges[1:]) * histogram.bins.width_ms
    return centres_ms[means > 0], means[means > 0]


def _describe_fits(fits: pd.DataFrame, estimator: str) -> str:
    """Describe the study's estimates, and the RMSE that `qstat.exclude_rmse_above` goes by."""
    fit = fits[fits["estimator"] == estimator].iloc[0]
    if pd.isna(fit["q"]):
        return f"{fit['status'].replace('_', ' ')}, {fit['n_intervals']:.0f} intervals"
    text = f"q = {fit['q']:.3f}, c = {fit['c']:.2f}"
    if fit["at_bound"] != "none":
        text += f", bound: {fit['at_bound']}"
    text += f"\ntails {fit['left_tail_misfit']:+z.1f}, {fit['right_tail_misfit']:+z.1f}"
    rmse = fits.loc[fits["estimator"] == "least_squares", "rmse"].iloc[0]
    return text if pd.isna(rmse) else f"{text}; RMSE {rmse:.2g}"


def plot_group_distributions(results: Results) -> Figure:
    """Show each group's pooled histogram in each condition, with its fit."""
    results = require_adhd_design(results)
    curves = results.rows("group_curves", "observed", group=results.group)
    fits = results.table("group_fits", group=results.group).set_index(["condition", "level"])
    conditions = results.conditions_in(curves)
    levels = [level for level in results.levels if level in set(curves["level"])]
    colours = style.group_colours(results.levels)

    figure, axes = style.grid(len(conditions), len(levels), (3.0, 2.4))
    for ax, (condition, level) in zip(axes.ravel(), product(conditions, levels), strict=True):
        curve = select_rows(curves, condition=condition, level=level)
        title = _name_panel(results.design.name_level(results.group, level), condition)
        if curve.empty:
            ax.set_title(f"{title}\nno fit")
            continue
        _draw_bins(ax, curve["interval_ms"], curve["observed"], curve["kept"])
        ax.plot(curve["interval_ms"], curve["fitted"], color=colours[level], lw=1.4)
        n, q, c = fits.loc[(condition, level), ["n", "q", "c"]]
        ax.set_title(f"{title}\nn = {n:.0f}" + (f", q = {q:.3f}, c = {c:.2f}" if pd.notna(q) else ", no fit"))
    _set_density_axes(axes.ravel(), curves["observed"].to_numpy(), curves["interval_ms"].max())
    for ax in axes.ravel():
        # This makes room for the bands' letters.
        ax.set_ylim(top=4 * ax.get_ylim()[1])
    _mark_bands(axes[0, 0])
    _label_outer_axes(axes)
    style.legend(figure, _bin_entries(not curves["kept"].all()))
    return figure


def _mark_bands(ax: style.Axes) -> None:
    shortest_ms, longest_ms = ax.get_xlim()
    edges_ms = np.clip([shortest_ms, *(1000 / _BAND_EDGES_HZ), longest_ms], shortest_ms, longest_ms)
    for band, start_ms, stop_ms in zip(_BANDS, edges_ms[:-1], edges_ms[1:], strict=True):
        if start_ms < stop_ms:
            ax.axvline(start_ms, color=style.GREY, lw=0.5, zorder=0)
            ax.text(np.sqrt(start_ms * stop_ms), 0.91, band, ha="center", transform=ax.get_xaxis_transform())


def plot_individuals(results: Results) -> Figure:
    """Show one member of each group in each condition, fitted on every group's lines."""
    results = require_adhd_design(results)
    placement = results.rows("placement", "q", group=results.group)
    examples = _choose_examples(results, placement)
    conditions = results.conditions_in(placement)

    figure, axes = style.grid(len(conditions), len(examples), (3.0, 2.5))
    histograms = []
    for ax, (condition, (level, subject)) in zip(axes.ravel(), product(conditions, examples.items()), strict=True):
        rows = select_rows(placement, condition=condition, subject=subject)
        title = _name_panel(f"{subject} ({results.design.name_level(results.group, level)})", condition)
        if rows.empty:
            ax.set_title(f"{title}\nno fit")
            continue
        histograms.append(_read_histogram(results, subject, condition))
        _draw_on_lines(ax, results, histograms[-1], rows)
        ax.set_title(f"{title}\n{_describe_placement(results, rows)}")
    bins = histograms[0].bins
    observed = np.concatenate([histogram.observed for histogram in histograms])
    _set_density_axes(axes.ravel(), observed, bins.centres_ms[-1])
    _label_outer_axes(axes)
    colours = style.group_colours(results.levels)
    tried = {level: colour for level, colour in colours.items() if level in set(placement["level"])}
    entries = results.with_level_names(style.line_entries(tried))
    on_lines = {f"on the lines of {name}": entry for name, entry in entries.items()}
    style.legend(figure, on_lines | _bin_entries(not bins.kept.all()))
    return figure


def _choose_examples(results: Results, placement: pd.DataFrame) -> dict[str, str]:
    """Choose each level's member at the median distance from it, among those who have the most conditions."""
    own_levels = placement["subject"].map(results.cohort.participants[results.group])
    on_own_lines = placement[placement["level"] == own_levels]
    examples = {}
    for level in results.levels:
        members = select_rows(on_own_lines, level=level).groupby("subject")["distance"].agg(["size", "mean"])
        if len(members):
            complete = members[members["size"] == members["size"].max()].sort_values("mean", kind="stable")
            examples[level] = str(complete.index[len(complete) // 2])
    if not examples:
        raise NotDrawn("no member of a group could be placed")
    return examples


def _read_histogram(results: Results, subject: str, condition: str) -> Histogram:
    """Pool the participant's recordings as their second fit did."""
    in_use = []
    for name in ("intervals", "qfit"):
        rows = select_rows(results.table(name, channel=ALL), subject=subject, condition=condition)
        in_use.append(rows_in_use(drop_excluded(rows, exclusions_of(results)), results.design.sessions))
    return Histogram.from_tables(*in_use)


def _draw_on_lines(ax: style.Axes, results: Results, histogram: Histogram, rows: pd.DataFrame) -> None:
    colours = style.group_colours(results.levels)
    histogram.draw(ax)
    for position, fit in enumerate(reversed(rows.to_dict("records"))):
        colour = colours[fit["level"]]
        histogram.draw_fit(ax, fit, study_estimator(results), color=colour, lw=1.3)
        text = f"c = {fit['c']:.2f}, q = {fit['q']:.2f}"
        if len(rows) <= _MOST_WRITTEN:
            ax.text(0.24, 0.04 + 0.08 * position, text, color=colour, size=7.5, transform=ax.transAxes)


def _describe_placement(results: Results, rows: pd.DataFrame) -> str:
    if rows["neither"].isna().any():
        return "too few members to place"
    if rows["neither"].any():
        return "placed in neither" if len(rows) == 2 else "placed in none"
    level = rows.loc[rows["placed"], "level"].iloc[0]
    return style.wrap_label(f"placed in {results.design.name_level(results.group, level)}", 32)


def _name_panel(who: str, condition: str) -> str:
    name = style.wrap_label(who, 32)
    return name if condition == MISSING else f"{name}\n{style.wrap_label(condition, 32)}"


def _label_outer_axes(axes: style.Axes) -> None:
    for ax in axes[:, 0]:
        ax.set_ylabel(_DENSITY_LABEL)
    for ax in axes[-1]:
        ax.set_xlabel(_INTERVAL_LABEL)


def _draw_bins(ax: style.Axes, centres_ms: Any, observed: Any, kept: Any) -> None:
    """Draw a dot for each bin that has intervals. Those that were left out of the fit are grey."""
    colours = np.where(kept[observed > 0], style.INK, style.GREY)
    ax.scatter(centres_ms[observed > 0], observed[observed > 0], s=4, lw=0, c=colours)


def _set_density_axes(axes: Iterable[style.Axes], observed: Floats, longest_ms: float) -> None:
    """Set the same log axes in every panel, which hold these densities. A curve may fall far below them."""
    occupied = observed[observed > 0]
    highest = occupied.max() if len(occupied) else 1
    lowest = max(occupied.min(initial=highest), highest / _WIDEST_RATIO)
    for ax in axes:
        style.log_axes(ax)
        ax.set(xlim=(2, longest_ms), ylim=(lowest / 2, 2 * highest))
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(LogLocator(numticks=8))
            # Minor ticks take most of the time of a figure with many panels.
            axis.set_minor_locator(NullLocator())


def _bin_entries(any_left_out: bool) -> dict[str, dict[str, Any]]:
    """Make the legend's entries for the dots."""
    left_out = {"bins not fitted": style.GREY} if any_left_out else {}
    return style.dot_entries({"fitted bins": style.INK} | left_out)
