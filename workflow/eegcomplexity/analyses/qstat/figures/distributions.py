"""Histograms of intervals with their fits, on log axes.

Those of recordings and channels follow Abramov et al. 2025 (Figure 1, Supplementary Information S1). Those of groups,
and of a participant on each group's lines, follow Abramov et al. 2024 (Figures 1 and 4).
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eegcomplexity.analyses.qstat.exclusions import drop_excluded
from eegcomplexity.analyses.qstat.figures.fits import require_adhd_design, require_pooled_fits
from eegcomplexity.analyses.qstat.model import WINDOW_COLUMNS, Bins, QExponential, model_density
from eegcomplexity.analyses.qstat.report import exclusions_of, study_estimator
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import ALL, IDENTITY, describe_recording
from eegcomplexity.plotting import style
from eegcomplexity.stats.cohort import rows_in_use
from eegcomplexity.stats.panels import by_level, level_entries
from eegcomplexity.stats.results import Results, require_any
from eegcomplexity.tables.files import select_rows

_WIDEST_RATIO = 1e5
_FITS: dict[str, dict[str, Any]] = {
    "likelihood": {"label": "likelihood", "color": "#332288", "lw": 1.4},
    "least_squares": {"label": "least squares", "color": "#CC6677", "lw": 1.4},
}
_TAIL: dict[str, Any] = {"label": "tail exponent α", "color": "#E69F00", "lw": 2.2, "solid_capstyle": "butt"}
_LEFT_OUT_BACKGROUND = "#FBE9E7"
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
        window_ms = fits[WINDOW_COLUMNS].median().dropna().tolist()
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
    fits = require_pooled_fits(results).sort_values("q")
    by_condition = [select_rows(fits, condition=condition) for condition in results.conditions_in(fits)]
    examples = [rows.iloc[np.unique([0, len(rows) // 2, len(rows) - 1])] for rows in by_condition]
    figure, axes = style.grid(len(examples), max(map(len, examples)), (3.0, 2.5))
    for row_axes, of_condition in zip(axes, examples, strict=True):
        for ax, fit in zip(row_axes, of_condition.to_dict("records"), strict=False):
            _draw_distribution(ax, results, fit)
        for spare in row_axes[len(of_condition) :]:
            spare.set_axis_off()
    _set_density_axes(axes.ravel())
    style.legend(figure)
    return figure


def _draw_distribution(ax: style.Axes, results: Results, fit: Mapping[Any, Any]) -> None:
    """Draw a recording's histogram, both estimators' fits, the q = 1 fit by the study's estimator, and the tail."""
    identity = {column: fit[column] for column in IDENTITY}
    curves = select_rows(results.table("qfit_curves"), **identity)
    for estimator, curve in curves.groupby("estimator"):
        ax.plot(curve["interval_ms"], curve["fitted"], **_FITS[str(estimator)])
    bins = select_rows(curves, estimator=fit["estimator"])
    ax.plot(bins["interval_ms"], bins["boltzmann"], color="#44AA99", lw=1.2, ls="--", label="q = 1")
    _draw_bins(ax, bins["interval_ms"], bins["observed"], bins["kept"])
    title = f"{style.recording_label(fit['subject'], fit['condition'])}\nq = {fit['q']:.3f}, c = {fit['c']:.2f}"
    # Results of the first release have no such table.
    if "tail" in results.paths:
        tails = select_rows(results.table("tail", channel=ALL), **identity)
        for _, tail in tails.dropna(subset="tail_exponent").iterrows():
            _draw_tail(ax, bins, tail)
            title += f", α = {tail['tail_exponent']:.2f}"
    ax.set_title(title)


def _draw_tail(ax: style.Axes, bins: pd.DataFrame, tail: "pd.Series[float]") -> None:
    """Draw the power law over the bins within its range, with the same area as they have."""
    bins = bins[bins["interval_ms"].between(tail["from_ms"], tail["to_ms"])]
    if bins["observed"].sum() > 0:
        shape = (bins["interval_ms"] / tail["from_ms"]) ** -tail["tail_exponent"]
        ax.plot(bins["interval_ms"], shape * bins["observed"].sum() / shape.sum(), zorder=3, **_TAIL)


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
    for ax, channel in zip(axes, channels, strict=True):
        fits = qfit[qfit["channel"] == channel]
        histogram = Histogram.from_tables(intervals[intervals["channel"] == channel], fits)
        histogram.draw(ax)
        ax.scatter(*_merge_bins(histogram), s=12, marker="D", color="#E69F00", zorder=3, label="mean over wider bins")
        for fit in fits.dropna(subset="q").to_dict("records"):
            histogram.draw_fit(ax, fit, fit["estimator"], **_FITS[fit["estimator"]])
        name = f"{ALL} (pooled)" if channel == ALL else channel
        if rules := exclusions.loc[exclusions["channel"] == channel, "rule"].tolist():
            name += f", left out by {' and '.join(rules)}"
            ax.set_facecolor(_LEFT_OUT_BACKGROUND)
        ax.set_title(f"{name}\n{_describe_fits(fits, estimator)}", size="small")
    _set_density_axes(axes)
    source = "Simulated data: " if simulated else ""
    by_estimator = f"q, c and the tails' misfit are by {estimator.replace('_', ' ')}. RMSE is always by least squares."
    figure.suptitle(f"{source}{recording}\n{by_estimator}")
    style.legend(figure)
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
    curves = curves.merge(results.table("group_fits")[["group", "condition", "level", "n", "q", "c"]])
    figure, panels = by_level(results, curves, (3.0, 2.5))
    for ax, curve in panels.items():
        about = "no fit"
        if len(curve):
            level, n, q, c = curve[["level", "n", "q", "c"]].iloc[0]
            _draw_bins(ax, curve["interval_ms"], curve["observed"], curve["kept"])
            ax.plot(curve["interval_ms"], curve["fitted"], color=style.group_colours(results.levels)[level], lw=1.4)
            about = f"n = {n:.0f}, " + (f"q = {q:.3f}, c = {c:.2f}" if pd.notna(q) else "no fit")
        ax.set_title(f"{ax.get_title()}\n{about}")
    # The bands' letters need room.
    _set_density_axes(panels, headroom=8)
    _mark_bands(next(iter(panels)))
    style.legend(figure)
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
    placement = results.with_level(placement.rename(columns={"level": "lines_of"}))
    figure, panels = by_level(results, placement[placement["subject"].isin(_choose_examples(placement))], (3.0, 2.6))
    for ax, rows in panels.items():
        about = "no fit"
        if len(rows):
            subject, condition = rows[["subject", "condition"]].iloc[0]
            _draw_on_lines(ax, results, _read_histogram(results, subject, condition), rows)
            about = style.wrap_label(f"{subject}: {_describe_placement(results, rows)}", 32)
        ax.set_title(f"{ax.get_title()}\n{about}")
    _set_density_axes(panels)
    entries = level_entries(results, placement["lines_of"])
    style.legend(figure, {f"on the lines of {name}": entry for name, entry in entries.items()})
    return figure


def _choose_examples(placement: pd.DataFrame) -> list[str]:
    """Choose each level's member at the median distance from it, among those who have the most conditions."""
    examples = []
    for _, on_own_lines in placement[placement["lines_of"] == placement["level"]].groupby("level"):
        members = on_own_lines.groupby("subject")["distance"].agg(["size", "mean"])
        complete = members[members["size"] == members["size"].max()].sort_values("mean", kind="stable")
        examples.append(str(complete.index[len(complete) // 2]))
    return require_any(examples, "no member of a group could be placed")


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
        colour = colours[fit["lines_of"]]
        histogram.draw_fit(ax, fit, study_estimator(results), color=colour, lw=1.3)
        text = f"c = {fit['c']:.2f}, q = {fit['q']:.2f}"
        if len(rows) <= _MOST_WRITTEN:
            ax.text(0.24, 0.04 + 0.08 * position, text, color=colour, size=7.5, transform=ax.transAxes)


def _describe_placement(results: Results, rows: pd.DataFrame) -> str:
    if rows["neither"].isna().any():
        return "too few members to place"
    if rows["neither"].any():
        return "placed in neither" if len(rows) == 2 else "placed in none"
    level = rows.loc[rows["placed"], "lines_of"].iloc[0]
    return f"placed in {results.design.name_level(results.group, level)}"


def _draw_bins(ax: style.Axes, centres_ms: Any, observed: Any, kept: Any) -> None:
    """Draw a dot for each bin that has intervals. Those that were left out of the fit are grey."""
    for label, colour, bins in (("fitted bins", style.INK, kept), ("bins not fitted", style.GREY, ~kept)):
        if (shown := bins & (observed > 0)).any():
            ax.scatter(centres_ms[shown], observed[shown], s=4, lw=0, color=colour, label=label)


def _set_density_axes(axes: Collection[style.Axes], headroom: float = 2) -> None:
    """Set the same log axes in every panel, which hold all the dots. A curve may fall far below them."""
    dots = [dot for ax in axes for scatter in ax.collections for dot in scatter.get_offsets().tolist()]
    intervals_ms, densities = np.transpose(dots or [(1000, 1)])
    lowest = max(densities.min(), densities.max() / _WIDEST_RATIO)
    for ax in axes:
        style.log_axes(ax, numticks=8)
        ax.set(xlim=(2, 1.1 * intervals_ms.max()), ylim=(lowest / 2, headroom * densities.max()))
    style.label_panels(axes, "Interval (ms)", "Density (1/ms)")
