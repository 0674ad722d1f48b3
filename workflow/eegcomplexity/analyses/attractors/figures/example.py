"""One recording as an example: its spectrum, series and attractors (Figure 1), and two of those predicting each other.

The predictions follow Figures 2A-B, 4 and 5A-B.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from eegcomplexity.analyses.attractors.embedding import Neighbourhood, embed, find_neighbourhood, predict_points
from eegcomplexity.analyses.attractors.figures.cohort import (
    SCORE_TITLES,
    name_age_levels,
    parameter_colours,
    require_age_groups,
    with_age_level,
)
from eegcomplexity.analyses.attractors.settings import MeasureSettings
from eegcomplexity.analyses.spectra.figures import CURVE_LABELS
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.plotting import style
from eegcomplexity.stats.results import NotDrawn, Results
from eegcomplexity.tables.files import select_rows

_CURVE_STYLES: dict[str, dict[str, str | float]] = {
    "log_power": {"lw": 0.7},
    "model": {"lw": 1.2, "ls": "--"},
    "aperiodic": {"lw": 2, "alpha": 0.6},
}
_PAPERS_PAIR = ("alpha", "gamma")
_PREDICTED = "#D55E00"
_MARKS: dict[str, dict[str, Any]] = {
    "one time point": {"color": "#F0E442", "marker": "o", "ms": 8, "mec": style.INK, "mew": 0.6, "ls": ""},
    "its neighbours in the source": {"color": "#0072B2", "marker": "o", "ms": 3.5, "mew": 0, "ls": ""},
    "its prediction": {"color": _PREDICTED, "marker": "D", "ms": 5, "mew": 0, "ls": ""},
}
_LINES: dict[str, dict[str, Any]] = {
    "component": {"color": style.INK, "lw": 0.7},
    "prediction": {"color": _PREDICTED, "lw": 0.7, "ls": "--"},
}


@dataclass(frozen=True)
class CrossMap:
    """One direction of a pair. The points have a row for each of `times_s`, and `scores` is its row of `coupling`."""

    source: str
    target: str
    times_s: Floats
    source_points: Floats
    target_points: Floats
    predicted_points: Floats
    neighbourhood: Neighbourhood
    scores: "pd.Series[float]"

    @property
    def title(self) -> str:
        return style.wrap_label(f"{self.source} predicts {self.target}", 30)


def plot_spectra(results: Results) -> Figure:
    """Plot each age group's spectrum and fit in each condition, and one recording's with its bands shaded."""
    group = require_age_groups(results)
    recordings = _average_channels(results)
    participants = with_age_level(results, results.per_participant(recordings, ["frequency_hz"], list(CURVE_LABELS)))
    conditions = results.conditions_in(participants)
    colours = style.group_colours(results.design.groups[group])
    figure, axes = style.panels(len(conditions) + 1, (3.2, 2.7), sharey=True)
    for ax, condition in zip(axes, conditions, strict=False):
        for level, rows in select_rows(participants, condition=condition).groupby("level"):
            _draw_spectrum(ax, rows.groupby("frequency_hz")[list(CURVE_LABELS)].mean(), colours[str(level)])
        ax.set_title(style.wrap_label(condition))
    for ax in axes:
        ax.set(xlabel="Frequency (Hz)", ylabel="log₁₀ power")
    groups = {name: {"color": colours[level]} for level, name in name_age_levels(results, participants).items()}
    curves = {label: _CURVE_STYLES[column] | {"color": style.INK} for column, label in CURVE_LABELS.items()}
    style.legend(figure, groups | curves | _draw_bands(results, axes[-1], recordings))
    return figure


def plot_series(results: Results) -> Figure:
    """Plot one recording's z-scored series, each beside its first three delayed copies against each other."""
    identity = _require_example(results)
    series = results.rows("attractor_series", "value", **identity).sort_values("time_s")
    palette = _colours_of(results, series)
    figure = Figure((7.4, 1.45 * len(palette) + 0.8), layout="constrained")
    grid = figure.add_gridspec(len(palette), 2, width_ratios=(3.2, 1))
    for row, (parameter, colour) in enumerate(palette.items()):
        points = series[series["parameter"] == parameter]
        times_s, z_scores = points["time_s"].to_numpy(), stats.zscore(points["value"].to_numpy())
        is_interpolated = points["bridged"].to_numpy(bool)
        in_time = figure.add_subplot(grid[row, 0])
        in_time.plot(times_s, z_scores, color=colour, lw=0.7)
        in_time.plot(times_s[is_interpolated], z_scores[is_interpolated], ".", color=style.GREY, ms=3)
        in_time.set(ylabel=f"{style.wrap_label(parameter, 14)} (z)", xlim=(times_s[0], times_s[-1]))
        delayed: style.Axes = figure.add_subplot(grid[row, 1], projection="3d")
        delayed.plot(z_scores[2:], z_scores[1:-1], z_scores[:-2], color=colour, lw=0.3)
        _label_unitless_space(delayed, ["t", "t - 1", "t - 2"])
    in_time.set_xlabel("Time (s)")
    _label_recording(figure, identity)
    return figure


def plot_trajectories(results: Results) -> Figure:
    """Plot one recording's attractors in their first three components."""
    identity = _choose_recording(results)
    series = results.rows("attractor_series", "pc1", **identity).fillna(0)
    palette = _colours_of(results, series)
    figure, axes = style.panels(len(palette), (3, 2.8), most=3, subplot_kw={"projection": "3d"})
    for ax, parameter in zip(axes, palette, strict=True):
        points = series[series["parameter"] == parameter]
        ax.plot(points["pc1"], points["pc2"], points["pc3"], color=palette[parameter], lw=0.8)
        ax.set(xlabel="Component 1", ylabel="Component 2")
        ax.set_title(style.wrap_label(parameter), y=0.9)
        style.label_space(ax, "Component 3")
    _label_recording(figure, identity)
    return figure


def plot_mapping(results: Results) -> Figure:
    """Plot a point's neighbours in the source and the target, the predicted attractor, and the scores."""
    identity, maps = map_example(results)
    palette = parameter_colours(results)
    figure = Figure((10.4, 5.9), layout="constrained")
    grid = figure.add_gridspec(len(maps), 4, width_ratios=(1, 1, 1, 0.8))
    for row, cross_map in enumerate(maps):
        source, target, predicted = (figure.add_subplot(grid[row, column], projection="3d") for column in range(3))
        _draw_attractor(source, cross_map.source_points, palette[cross_map.source], f"source: {cross_map.source}")
        _draw_attractor(target, cross_map.target_points, palette[cross_map.target], f"target: {cross_map.target}")
        _draw_attractor(predicted, cross_map.predicted_points, _PREDICTED, f"predicted {cross_map.target}")
        _mark_middle_point(source, target, cross_map)
        _draw_scores(figure.add_subplot(grid[row, 3]), cross_map)
    _add_legend(figure, _MARKS, identity)
    return figure


def plot_predictions(results: Results) -> Figure:
    """Plot every retained component of two attractors, with its prediction by the other attractor."""
    identity, maps = map_example(results)
    most_components = max(cross_map.target_points.shape[1] for cross_map in maps)
    figure, axes = style.panels(len(maps), (4.6, 1 + 0.3 * most_components))
    for ax, cross_map in zip(axes, maps[::-1], strict=True):
        numbers = np.arange(1, cross_map.target_points.shape[1] + 1)
        # A prediction keeps its component's scale, so that a shrunken one shows.
        heights = 2.1 * np.abs(cross_map.target_points).max(axis=0)
        ax.plot(cross_map.times_s, numbers - cross_map.target_points / heights, **_LINES["component"])
        ax.plot(cross_map.times_s, numbers - cross_map.predicted_points / heights, **_LINES["prediction"])
        ax.set(
            title=cross_map.title, xlabel="Time (s)", ylabel=style.wrap_label(f"Component of {cross_map.target}", 40)
        )
        ax.set(yticks=numbers, ylim=(most_components + 0.7, 0.3), xlim=cross_map.times_s[[0, -1]])
    _add_legend(figure, _LINES, identity)
    return figure


def map_example(results: Results) -> tuple[dict[str, str], list[CrossMap]]:
    """Embed two stored series again, since only three components are stored, and map each to the other."""
    identity = _require_example(results)
    coupling = results.rows("coupling", "score", **identity).set_index(["source", "target"])
    series = results.rows("attractor_series", "value", **identity).sort_values("time_s")
    settings = MeasureSettings.select(results.settings)
    mixing_seed = settings.seed if settings.attractors.mixing else None

    # Without the paper's pair, the attractors of the lowest and the highest dimension are taken.
    ranked = results.rows("attractors", "dimension", **identity).sort_values(["dimension", "parameter"])["parameter"]
    pair = _PAPERS_PAIR if set(_PAPERS_PAIR) <= set(ranked) else (ranked.iloc[0], ranked.iloc[-1])
    attractors = {}
    for parameter in pair:
        values = series.loc[series["parameter"] == parameter, "value"].to_numpy(float)
        attractors[parameter] = embed(values, settings.attractors.lags, mixing_seed=mixing_seed)
    maps = []
    for source, target in (pair, pair[::-1]):
        neighbourhood = find_neighbourhood(attractors[source], exclusion=0)
        cross_map = CrossMap(
            source=source,
            target=target,
            times_s=series["time_s"].unique()[: len(attractors[target].points)],
            source_points=attractors[source].points,
            target_points=attractors[target].points,
            predicted_points=predict_points(neighbourhood, attractors[target]),
            neighbourhood=neighbourhood,
            scores=coupling.loc[[(source, target)]].iloc[0],
        )
        maps.append(cross_map)
    return identity, maps


def _require_example(results: Results) -> dict[str, str]:
    """Choose the recording whose series and maps are shown: the only one, or one of a study of the paper's design."""
    if not results.is_one_recording:
        require_age_groups(results)
    return _choose_recording(results)


def _choose_recording(results: Results) -> dict[str, str]:
    """Choose the recording with the most attractors, and of those the least interpolated."""
    attractors = results.rows("attractors", "dimension")
    recordings = attractors.groupby(list(IDENTITY))["fraction_bridged"].agg(["count", "mean"])
    ranked = recordings.sort_values(["count", "mean"], ascending=[False, True])
    return dict(zip(IDENTITY, ranked.index[0], strict=True))


def _colours_of(results: Results, series: pd.DataFrame) -> dict[str, str]:
    embedded = set(series["parameter"])
    return {name: colour for name, colour in parameter_colours(results).items() if name in embedded}


def _average_channels(results: Results) -> pd.DataFrame:
    """Average each recording's fitted spectra over the channels that its series are taken from."""
    if "spectra" not in results.paths:
        raise NotDrawn("it needs the analysis spectra")
    attractors = results.rows("attractors", "dimension")
    used = attractors[list(IDENTITY)].assign(channel=attractors["channels"].str.split(","))
    used = used.explode("channel").drop_duplicates()
    by_channel = []
    for channel, recordings in used.groupby("channel"):
        fitted = results.read("spectra", channel=channel).dropna(subset="model")
        by_channel.append(fitted.merge(recordings[list(IDENTITY)]))
    # Sampling rates that are not whole numbers give slightly different grids.
    spectra = pd.concat(by_channel).round({"frequency_hz": 1})
    if spectra.empty:
        raise NotDrawn("the attractors' channels have no FOOOF fit")
    return spectra.groupby([*IDENTITY, "frequency_hz"])[list(CURVE_LABELS)].mean().reset_index()


def _draw_spectrum(ax: style.Axes, curves: pd.DataFrame, colour: str) -> None:
    for column, line_style in _CURVE_STYLES.items():
        ax.plot(curves.index, curves[column].to_numpy(), color=colour, **line_style)


def _draw_bands(results: Results, ax: style.Axes, recordings: pd.DataFrame) -> dict[str, Any]:
    """Shade each band between the spectrum and its aperiodic fit, and return the bands' entries of the legend."""
    identity = _choose_recording(results)
    curves = select_rows(recordings, **identity).set_index("frequency_hz")
    _draw_spectrum(ax, curves, style.INK)
    palette = parameter_colours(results)
    entries = {}
    for band in MeasureSettings.select(results.settings).attractors.bands:
        in_band = curves[(curves.index >= band.low_hz) & (curves.index <= band.high_hz)]
        ax.axvspan(band.low_hz, band.high_hz, color=palette[band.name], alpha=0.12, lw=0)
        ax.fill_between(in_band.index, in_band["aperiodic"], in_band["log_power"], color=palette[band.name], lw=0)
        entries[band.name] = {"color": palette[band.name], "lw": 6}
    ax.set_title(style.recording_label(identity["subject"], identity["condition"]))
    return entries


def _in_three_dimensions(points: Floats) -> Floats:
    """Return x, y and z as rows. A component that is not retained is 0."""
    return np.pad(points, [(0, 0), (0, 2)])[:, :3].T


def _draw_attractor(ax: style.Axes, points: Floats, colour: str, title: str) -> None:
    ax.plot(*_in_three_dimensions(points), color=colour, lw=0.5, alpha=0.55)
    ax.set_title(style.wrap_label(title))
    _label_unitless_space(ax, ["PC1", "PC2", "PC3"])


def _mark_middle_point(source: style.Axes, target: style.Axes, cross_map: CrossMap) -> None:
    middle = [len(cross_map.times_s) // 2]
    neighbours = cross_map.neighbourhood.neighbours[middle[0]]
    point_mark, neighbour_mark, prediction_mark = _MARKS.values()
    for ax, points in ((source, cross_map.source_points), (target, cross_map.target_points)):
        ax.plot(*_in_three_dimensions(points[neighbours]), **neighbour_mark)
        ax.plot(*_in_three_dimensions(points[middle]), **point_mark)
    error = np.vstack([cross_map.target_points[middle], cross_map.predicted_points[middle]])
    target.plot(*_in_three_dimensions(error), color=style.INK, lw=1.2)
    target.plot(*_in_three_dimensions(cross_map.predicted_points[middle]), **prediction_mark)


def _draw_scores(ax: style.Axes, cross_map: CrossMap) -> None:
    titles = {"correlation": "Pearson's r of the series"} | SCORE_TITLES
    scores = cross_map.scores[list(titles)].astype(float).dropna()
    colours = [_PREDICTED if column == "score" else style.GREY for column in scores.index]
    labels = [style.wrap_label(titles[column], 18) for column in scores.index]
    bars = ax.barh(labels, scores.to_numpy(), color=colours)
    for bar, score in zip(bars, scores, strict=True):
        ax.annotate(f" {score:z.2f}", (max(score, 0), bar.get_center()[1]), va="center", size=7, annotation_clip=False)
    ax.axvline(0, color=style.INK, lw=0.6)
    ax.invert_yaxis()
    ax.set(title=cross_map.title, xlabel="Correlation", xlim=(min(scores.min(), 0) - 0.05, 1))


def _label_unitless_space(ax: style.Axes, labels: list[str]) -> None:
    """Name a three-dimensional panel's axes, where only the shape matters."""
    for axis, label in zip((ax.xaxis, ax.yaxis, ax.zaxis), labels, strict=True):
        axis.set_ticks([])
        axis.set_label_text(label, size=7)
        axis.labelpad = -14
        axis.set_pane_color((0.96, 0.96, 0.96, 1))


def _label_recording(figure: Figure, identity: dict[str, str]) -> None:
    label = style.recording_label(identity["subject"], identity["condition"])
    if ax := style.given_panel():
        ax.set_title(f"{label}\n{ax.get_title()}")
    else:
        figure.supxlabel(label, size="medium")


def _add_legend(figure: Figure, entries: Mapping[str, Mapping[str, Any]], identity: dict[str, str]) -> None:
    """Name the recording in the legend's title, since a label under the panels would lie on the legend."""
    style.legend(figure, entries)
    figure.legends[0].set_title(style.recording_label(identity["subject"], identity["condition"]))
