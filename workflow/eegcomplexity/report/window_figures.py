"""The primary measures over time: each recording's course, and the cohort's mean."""

from collections.abc import Callable
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eegcomplexity.core.names import ALL, IDENTITY, MISSING, TIME, describe_recording
from eegcomplexity.plotting import style
from eegcomplexity.plotting.style import GREY, INK, Axes
from eegcomplexity.report.tables import list_rows
from eegcomplexity.stats.panels import level_entries
from eegcomplexity.stats.results import Results
from eegcomplexity.tables.files import select_rows
from eegcomplexity.tables.rows import Row

# From the bottom up, as hypnograms are drawn.
_HEIGHTS = {"N3": 0, "N2": 1, "N1": 2, "REM": 3, "W": 4}


def list_window_figures(results: Results, most: int | None = None) -> dict[str, Callable[[Results], Figure]]:
    """Name the figures of a study that has windows. Those of recordings are numbered in the order of the tables."""
    if "window_correlations" not in results.paths:
        return {}
    recordings = list_rows(results.table("window_correlations")[list(IDENTITY)].drop_duplicates())
    each = {f"windows-{n}": partial(draw_course, identity=labels) for n, labels in enumerate(recordings[:most], 1)}
    return {**({"windows-mean": draw_mean_course} if len(recordings) > 1 else {}), **each}


def draw_course(results: Results, identity: Row) -> Figure:
    is_night = identity["condition"] == ALL
    labels = {key: label for key, label in identity.items() if label != ALL}
    measures, windows = _list_measures(results), select_rows(results.table("windows"), **labels)
    pooled = _in_minutes(windows[windows["channel"] == ALL])
    series = pooled.filter(regex="^series_").dropna(axis=1, how="all")
    figure, axes = _stack_panels(is_night + len(series.columns) + len(measures))
    if not results.is_one_recording:
        axes[-1].set_xlabel(f"Time in the file (min): {describe_recording(dict.fromkeys(IDENTITY, MISSING) | labels)}")
    if is_night:
        axes[0].step(pooled.index, pooled["condition"].map(_HEIGHTS), where="post", color=INK, lw=0.9)
        axes[0].set(yticks=list(_HEIGHTS.values()), yticklabels=list(_HEIGHTS), ylim=(-0.4, 4.4))
    for ax, name in zip(axes[is_night:], series, strict=False):
        ax.plot(series[name].dropna(), color=INK, lw=0.9)
        ax.set_ylabel(style.wrap_label(str(name).removeprefix("series_"), 16))
    for ax, measure in zip(axes[-len(measures) :], measures, strict=True):
        values = _in_minutes(windows[windows["channel"] == measure["channel"]])[measure["measure"]]
        ax.plot(values, ".-", ms=2, lw=0.7, color=style.colours([ALL])[ALL])
        _label_measure(ax, measure)
    marks = select_rows(results.table("marks"), **identity)
    for minute, label in zip(marks["start_s"] / 60, marks["label"], strict=True):
        if pooled.index[0] <= minute <= pooled.index[-1] and not is_night:
            for ax in axes:
                ax.axvline(minute, color=GREY, lw=0.7, zorder=0)
            place = {"transform": axes[0].get_xaxis_transform(), "ha": "right", "va": "top", "in_layout": False}
            axes[0].text(minute, 1, label[:20], rotation=90, size=6, **place)
    return figure


def draw_mean_course(results: Results) -> Figure:
    """Draw a line for each group, and for each condition but the stages of a night."""
    measures, are_nights = _list_measures(results), (results.table("window_correlations")["condition"] == ALL).any()
    windows = results.table("windows").assign(condition=ALL) if are_nights else results.table("windows")
    styles = dict(zip(windows["condition"].unique(), cycle(["-", "--", ":", "-."]), strict=False))
    palette, (figure, axes) = style.group_colours(results.levels), _stack_panels(len(measures))
    for ax, measure in zip(axes, measures, strict=True):
        name = measure["measure"]
        values = results.per_participant(windows[windows["channel"] == measure["channel"]], ["start_s"], [name])
        for (level, condition), rows in values.groupby(["level", "condition"]):
            course = _in_minutes(rows.groupby("start_s")[name].agg(["mean", "sem", "count"]).reset_index())
            mean = course["mean"].where(course["count"] >= rows["subject"].nunique() / 2)
            colour = palette.get(str(level), GREY)
            ax.plot(mean, color=colour, ls=styles[condition], lw=0.9)
            ax.fill_between(mean.index, mean - course["sem"], mean + course["sem"], color=colour, alpha=0.2, lw=0)
        _label_measure(ax, measure)
    of_conditions = {name: {"color": INK, "ls": ls} for name, ls in styles.items() if len(styles) > 1}
    style.legend(figure, level_entries(results) | of_conditions)
    return figure


def _list_measures(results: Results) -> list[Row]:
    rows = results.table("window_correlations", series=TIME)[["measure", "channel", "title", "unit"]]
    return list_rows(rows.drop_duplicates().fillna(""))


def _stack_panels(count: int) -> tuple[Figure, list[Axes]]:
    figure, axes = style.grid(count, 1, size=(6.4, 1.15), sharex=True)
    axes[-1, 0].set_xlabel("Time in the file (min)")
    return figure, list(axes[:, 0])


def _label_measure(ax: Axes, measure: Row) -> None:
    title = measure["title"] + ("" if measure["channel"] == ALL else f", {measure['channel']}")
    ax.set(title=title[0].upper() + title[1:], ylabel=measure["unit"])


def _in_minutes(windows: pd.DataFrame) -> pd.DataFrame:
    """Index windows by their start, with an empty row in each gap, which breaks a line."""
    starts_s = np.sort(windows["start_s"].to_numpy())
    step_s = np.diff(starts_s).min(initial=np.inf)
    gaps_s = starts_s[:-1][np.diff(starts_s) > 1.5 * step_s] + step_s
    return windows.set_index(windows["start_s"] / 60).reindex(np.union1d(starts_s, gaps_s) / 60)
