"""How far q can be trusted (after Abramov et al. 2025), and the choice of the fits and the groups that figures show."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eegcomplexity.analyses.qstat.exclusions import drop_excluded
from eegcomplexity.analyses.qstat.report import exclusions_of, study_estimator
from eegcomplexity.analyses.qstat.statistics import list_adhd_groupings
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.plotting import style
from eegcomplexity.stats.results import NotDrawn, OtherDesign, Results

TSALLIS_Q = "Tsallis index q"
PARAMETER_LABELS = {"ln_b": "ln b", "c": "Exponent c", "h": "Exponent h", "q": TSALLIS_Q}

_HIGHEST_MISFIT_PERCENT = 100
_LINE_STYLES: dict[str, dict[str, Any]] = {
    "study": {"color": "#332288", "lw": 1.4},
    "wide": {"color": "#CC6677", "lw": 1.4, "ls": "--"},
}


def require_pooled_fits(results: Results) -> pd.DataFrame:
    """Read the pooled fits by the study's estimator, but for those left out. With none, the figure is not drawn."""
    fits = results.rows("qfit", "q", channel=ALL, estimator=study_estimator(results))
    fits = drop_excluded(fits, exclusions_of(results))
    if fits.empty:
        raise NotDrawn("every pooled fit is left out")
    return fits


def has_adhd_design(results: Results) -> bool:
    """Tell whether the grouping that figures show has the ADHD paper's design."""
    return results.group in list_adhd_groupings(results.design, study_estimator(results))


def require_adhd_design(results: Results) -> Results:
    """Reorder the groupings so that figures show the first grouping that has the paper's design."""
    groupings = list_adhd_groupings(results.design, study_estimator(results))
    if not groupings:
        raise OtherDesign("the study has no group with ADHD, and does not fit its groups by least squares")
    if results.group == groupings[0]:
        return results
    groups = {groupings[0]: results.design.groups[groupings[0]]} | results.design.groups
    return replace(results, design=replace(results.design, groups=groups))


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
    style.legend(figure, style.dot_entries(palette))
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
        _draw_along_h(q_ax, profile, fit, "q")
        _draw_along_h(misfit_ax, profile, fit, "excess_misfit")
        q_ax.vlines(fit["h"], fit["q_low"], fit["q_high"], style.INK, lw=1.2, zorder=3)
        q_ax.set_title(style.recording_label(fit["subject"], fit["condition"]))
        misfit_ax.set_xlabel(PARAMETER_LABELS["h"])
    axes[0, 0].set_ylabel(TSALLIS_Q)
    # A bound can make the misfit so large at one end that the rest would look level.
    highest = min(axes[1, 0].get_ylim()[1], max(_HIGHEST_MISFIT_PERCENT, 1.2 * examples["excess_misfit"].max()))
    axes[1, 0].set(ylabel="Misfit above the best (%)", ylim=(-0.05 * highest, highest))
    entries = {"study's bounds of b, c, q": _LINE_STYLES["study"], "wide bounds": _LINE_STYLES["wide"]}
    style.legend(figure, entries | style.dot_entries({"reported fit": style.INK}))
    return figure


def _draw_along_h(ax: style.Axes, profile: pd.DataFrame, fit: "pd.Series[Any]", column: str) -> None:
    for bounds, rows in profile.groupby("bounds"):
        ax.plot(rows["h"], rows[column], **_LINE_STYLES[str(bounds)])
    ax.plot(fit["h"], fit[column], "o", color=style.INK, ms=4, zorder=3)
