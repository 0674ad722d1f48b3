"""Spectral attractors and their coupling (after Pourdavood and Jacob 2024). report.yaml has the captions.

In a study with age groups, as the paper's is, the cohort's figures are split by those.
"""

from dataclasses import dataclass
from itertools import cycle, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy import stats

from eegcomplexity.analyses.attractors.embedding import Neighbourhood, embed, find_neighbourhood, predict_points
from eegcomplexity.analyses.attractors.measures import name_pair
from eegcomplexity.analyses.attractors.settings import MeasureSettings
from eegcomplexity.analyses.spectra.figures import CURVES
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.plotting import style
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.panels import by_condition, by_level, level_entries
from eegcomplexity.stats.results import NotDrawn, OtherDesign, Results, require_any
from eegcomplexity.tables.files import select_rows

_SCORE_TITLES = {
    "score": "Score",
    "score_null": "Target shifted in time",
    "score_surrogate": "Phase-randomised EEG",
    "score_excluded": "Nearby time points excluded",
}
_USUAL_ORDER = ("delta", "theta", "alpha", "beta", "gamma", "exponent")
_DYNAMICS_LABELS = {"mean_frequency_hz": "Mean frequency (Hz)", "lyapunov_per_s": "Largest Lyapunov exponent (1/s)"}
_LINE_STYLES = ("-", "--", ":", "-.", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 4)))
# A larger matrix has no room for a number in each cell.
_MOST_ANNOTATED_PARAMETERS = 7
# An adjusted p gets a star for each of these that it is below.
_STAR_LIMITS = (ALPHA, 0.01, 0.001)
_PAPERS_PAIR = ("alpha", "gamma")
_PREDICTED = "#D55E00"


# The cohort's dimensions and components (Figures 2C, 2D and 3), and its cross-mapping scores (Figures 5C-F and 6)


def plot_variance(results: Results) -> Figure:
    """Plot the variance that each component explains, with a panel per condition, and per age group if any."""
    components = results.rows("attractor_components", "variance_explained")
    components = components.assign(percent=100 * components["variance_explained"])
    return _plot_by_component(_by_age_or(results, ALL), components, "percent", "Variance explained (%)")


def plot_component_scores(results: Results) -> Figure:
    """Plot how well the other attractors predict each component of a target, by age group and condition."""
    results = _require_age_groups(results)
    scores = results.rows("coupling_components", "score").rename(columns={"target": "parameter"})
    return _plot_by_component(results, scores, "score", "Correlation with prediction")


def plot_dynamics(results: Results) -> Figure:
    """Plot each component's mean frequency and largest Lyapunov exponent, by parameter, and by age group if any."""
    palette, by_age = _parameter_colours(results), _by_age_or(results, ALL)
    figure, axes = style.grid(1 if by_age.group == ALL else 2, len(_DYNAMICS_LABELS), (3.3, 2.6))
    entries = style.line_entries(palette)
    for (ax, *below), (column, label) in zip(axes.T, _DYNAMICS_LABELS.items(), strict=True):
        components = results.rows("attractor_components", column)
        _draw_by_parameter(ax, _common_components(results.showing(ALL), components, column), column, label, palette)
        if below:
            ax.set_title("By parameter")
            entries |= _draw_by_age(below[0], by_age, _common_components(by_age, components, column), column, label)
    style.legend(figure, entries)
    return figure


def plot_dimensions(results: Results) -> Figure:
    """Plot each participant's dimension and each group's mean, by parameter, with a panel per condition."""
    attractors = results.rows("attractors", "dimension")
    results = _by_age_or(results, results.group)
    participants = results.per_participant(attractors, ["parameter"], ["dimension"])
    parameters, palette = list(_parameter_colours(results)), style.group_colours(results.levels)
    tick_labels, half_width = [style.wrap_label(parameter, 12) for parameter in parameters], 0.3 / len(palette)
    figure, panels = by_condition(results, participants, (3.8, 2.8), most=3, sharey=True)
    for ax, rows in panels.items():
        for (parameter, level), dimensions in rows.groupby(["parameter", "level"])["dimension"]:
            centre, colour = parameters.index(str(parameter)) + style.dodge(level, palette), palette[str(level)]
            # Participants are spread sideways in a fixed order, so that equal dimensions stay visible.
            spread = 0.73 * np.linspace(-half_width, half_width, len(dimensions) + 2)[1:-1]
            ax.scatter(centre + spread, dimensions, s=7, lw=0, alpha=0.45, color=colour)
            ax.hlines(dimensions.mean(), centre - half_width, centre + half_width, color=colour, lw=2)
        ax.set_xticks(range(len(parameters)), tick_labels, rotation=30, ha="right", rotation_mode="anchor")
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    style.label_panels(panels, "", f"Dimension at {attractors['n_windows'].iloc[0]:.0f} windows")
    style.legend(figure, level_entries(results, **style.DOT))
    return figure


def plot_coupling(results: Results) -> Figure:
    """Plot the matrices of mean cross-mapping scores and their controls, with a row per condition."""
    coupling = results.rows("coupling", "score")
    # Results of the first release lack a control.
    score_columns = [column for column in _SCORE_TITLES if column in coupling and coupling[column].notna().any()]
    participants = results.per_participant(coupling, ["source", "target"], score_columns)
    conditions = results.conditions_in(participants)
    figure, axes = style.grid(len(conditions), len(score_columns), (3.2, 3.2))
    for ax, (condition, column) in zip(axes.ravel(), product(conditions, score_columns), strict=True):
        _draw_score_matrix(ax, results, select_rows(participants, condition=condition), column, {})
        ax.set_title(f"{style.wrap_label(condition)}\n{_SCORE_TITLES[column]}")
    figure.colorbar(ax.images[0], ax=axes, label="Cross-mapping score", shrink=min(0.8, 1.6 / len(conditions)))
    return figure


def plot_pairs(results: Results) -> Figure:
    """Plot each age group's matrix of scores, with a row per condition, and star the pairs that differ by group."""
    results = _require_age_groups(results)
    participants = results.per_participant(results.rows("coupling", "score"), ["source", "target"], ["score"])
    test = "welch_t" if len(results.levels) == 2 else "welch_anova"
    tests = results.tests(test=test, term=results.group, channel=ALL)
    # A planned contrast may have the grouping's name.
    tests = tests[tests["family"].str.endswith(f"/{results.group}/{test}/pooled")].set_index("measure")
    figure, panels = by_level(results, participants, (3.2, 3.2))
    for ax, rows in panels.items():
        p_by_measure = tests.loc[tests["condition"].isin(rows["condition"]), "p_adjusted"].to_dict()
        _draw_score_matrix(ax, results, rows, "score", p_by_measure)
        ax.set_title(f"{ax.get_title()} (n = {rows['subject'].nunique()})")
    figure.colorbar(ax.images[0], ax=list(panels), label="Cross-mapping score", shrink=0.7)
    return figure


def _parameter_colours(results: Results) -> dict[str, str]:
    """Assign each of the study's parameters a colour, with the paper's first and in their usual order."""
    present = set(results.table("attractors")["parameter"])
    usual = [parameter for parameter in _USUAL_ORDER if parameter in present]
    others = sorted(present - set(_USUAL_ORDER))
    return style.colours(usual + others)


def _require_age_groups(results: Results) -> Results:
    """Show the grouping by age, without which a figure that follows the paper is not drawn."""
    if results.design.age_grouping is None:
        raise OtherDesign("the study has no age groups")
    return results.showing(results.design.age_grouping)


def _by_age_or(results: Results, otherwise: str) -> Results:
    """Show the grouping by age if any participant has a level of it, or else another."""
    group = results.design.age_grouping
    return results.showing(group if group and results.cohort.participants[group].notna().any() else otherwise)


def _common_components(results: Results, components: pd.DataFrame, column: str) -> pd.DataFrame:
    """Average by participant, and keep the components that half of the attractors retain: the rest are a biased few."""
    rows = results.per_participant(components, ["parameter", "component"], [column]).dropna(subset="level")
    by = ["level", "condition", "parameter"]
    n_retaining = rows.groupby([*by, "component"])[column].transform("count")
    n_attractors = n_retaining.groupby([rows[name] for name in by]).transform("max")
    return rows[n_retaining >= n_attractors / 2]


def _plot_by_component(results: Results, components: pd.DataFrame, column: str, label: str) -> Figure:
    """Plot a column against the component's number, with a panel per condition and group."""
    common, palette = _common_components(results, components, column), _parameter_colours(results)
    figure, panels = by_level(results, common, (3, 2.5), sharex=True, sharey=True)
    for ax, rows in panels.items():
        _draw_by_parameter(ax, rows, column, label, palette)
        if not results.is_one_recording:
            ax.set_title(f"{ax.get_title()} (n = {rows['subject'].nunique()})")
    style.legend(figure, style.line_entries(palette))
    return figure


def _draw_by_parameter(ax: style.Axes, rows: pd.DataFrame, column: str, label: str, palette: dict[str, str]) -> None:
    """Draw each parameter's mean of a column against the component's number."""
    for parameter, colour in palette.items():
        means = rows[rows["parameter"] == parameter].groupby("component")[column].mean()
        ax.plot(means.index, means.to_numpy(), color=colour, marker="o", ms=3, mew=0)
    _label_component_axes(ax, label)


def _draw_by_age(ax: style.Axes, results: Results, rows: pd.DataFrame, column: str, label: str) -> dict[str, Any]:
    """Draw the mean over parameters, up to the last component that is common in all of them. Return the legend."""
    colours = style.group_colours(results.levels)
    line_styles = dict(zip(results.conditions_in(rows), cycle(_LINE_STYLES), strict=False))
    for (level, condition), selected in rows.groupby(["level", "condition"]):
        means = selected.groupby(["component", "parameter"])[column].mean().unstack().dropna().mean(axis=1)
        ax.plot(means.index, means.to_numpy(), color=colours[str(level)], ls=line_styles[str(condition)])
    ax.set_title("By age group and condition")
    _label_component_axes(ax, label)
    conditions = {condition: {"color": style.INK, "ls": line_style} for condition, line_style in line_styles.items()}
    return level_entries(results, rows["level"], lw=4) | (conditions if len(conditions) > 1 else {})


def _label_component_axes(ax: style.Axes, label: str) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.set(xlabel="Component", ylabel=label)


def _draw_score_matrix(
    ax: style.Axes, results: Results, participants: pd.DataFrame, column: str, p_by_measure: dict[Any, float]
) -> None:
    """Draw the mean over participants, with a row per target and a column per source, and star the pairs by their p."""
    names = list(_parameter_colours(results))
    scores = participants.groupby(["target", "source"])[column].mean().unstack().reindex(index=names, columns=names)
    texts = pd.DataFrame("", names, names)
    for target, source in product(names, names):
        stars = "*" * sum(p_by_measure.get(name_pair(source, target), np.nan) < limit for limit in _STAR_LIMITS)
        number = format(scores.at[target, source], "z.2f") if len(names) <= _MOST_ANNOTATED_PARAMETERS else ""
        texts.at[target, source] = f"{stars}\n{number}".strip()
    labels = {name: style.wrap_label(name, 12) for name in names}
    style.draw_matrix(ax, scores.rename(index=labels, columns=labels), texts)
    ax.set(xlabel="Source", ylabel="Target")


# One recording's spectrum, series and attractors (Figure 1), and two that predict each other (Figures 2A-B, 4 and 5A-B)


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
    results = _require_age_groups(results)
    recordings = _average_channels(results)
    participants = results.per_participant(recordings, ["frequency_hz"], list(CURVES))
    conditions, colours = results.conditions_in(participants), style.group_colours(results.levels)
    figure, axes = style.panels(len(conditions) + 1, (3.2, 2.7), sharey=True)
    for ax, condition in zip(axes, conditions, strict=False):
        for level, rows in select_rows(participants, condition=condition).groupby("level"):
            _draw_spectrum(ax, rows, colours[str(level)])
        ax.set_title(style.wrap_label(condition))
    _draw_bands(axes[-1], results, recordings)
    style.label_panels(axes, "Frequency (Hz)", "log₁₀ power")
    style.legend(figure, level_entries(results, participants["level"]))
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
    palette = _parameter_colours(results)
    figure = Figure((10.4, 5.9), layout="constrained")
    grid = figure.add_gridspec(len(maps), 4, width_ratios=(1, 1, 1, 0.8))
    for row, cross_map in enumerate(maps):
        source, target, predicted = (figure.add_subplot(grid[row, column], projection="3d") for column in range(3))
        _draw_attractor(source, cross_map.source_points, palette[cross_map.source], f"source: {cross_map.source}")
        _draw_attractor(target, cross_map.target_points, palette[cross_map.target], f"target: {cross_map.target}")
        _draw_attractor(predicted, cross_map.predicted_points, _PREDICTED, f"predicted {cross_map.target}")
        _mark_middle_point(source, target, cross_map)
        _draw_scores(figure.add_subplot(grid[row, 3]), cross_map)
    style.legend(figure, title=_name_recording(identity))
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
        actual, predicted = numbers - cross_map.target_points / heights, numbers - cross_map.predicted_points / heights
        ax.plot(cross_map.times_s, actual, color=style.INK, lw=0.7, label="component")
        ax.plot(cross_map.times_s, predicted, color=_PREDICTED, lw=0.7, ls="--", label="prediction")
        ax.set(title=cross_map.title, xlabel="Time (s)", xlim=cross_map.times_s[[0, -1]], yticks=numbers)
        ax.set(ylabel=style.wrap_label(f"Component of {cross_map.target}", 40), ylim=(most_components + 0.7, 0.3))
    style.legend(figure, title=_name_recording(identity))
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
        source_points, target_points = attractors[source].points, attractors[target].points
        times_s, scores = series["time_s"].unique()[: len(target_points)], coupling.loc[[(source, target)]].iloc[0]
        predicted = predict_points(neighbourhood, attractors[target])
        maps.append(CrossMap(source, target, times_s, source_points, target_points, predicted, neighbourhood, scores))
    return identity, maps


def _require_example(results: Results) -> dict[str, str]:
    """Choose the recording whose series and maps are shown: the only one, or one of a study of the paper's design."""
    if not results.is_one_recording:
        _require_age_groups(results)
    return _choose_recording(results)


def _choose_recording(results: Results) -> dict[str, str]:
    """Choose the recording with the most attractors, and of those the least interpolated."""
    attractors = results.rows("attractors", "dimension")
    recordings = attractors.groupby(list(IDENTITY))["fraction_bridged"].agg(["count", "mean"])
    ranked = recordings.sort_values(["count", "mean"], ascending=[False, True])
    return dict(zip(IDENTITY, ranked.index[0], strict=True))


def _colours_of(results: Results, series: pd.DataFrame) -> dict[str, str]:
    embedded = set(series["parameter"])
    return {name: colour for name, colour in _parameter_colours(results).items() if name in embedded}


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
    require_any(spectra, "the attractors' channels have no FOOOF fit")
    return spectra.groupby([*IDENTITY, "frequency_hz"])[list(CURVES)].mean().reset_index()


def _draw_spectrum(ax: style.Axes, rows: pd.DataFrame, colour: str) -> None:
    for column, line in CURVES.items():
        ax.plot(rows.groupby("frequency_hz")[column].mean(), **line | {"color": colour})


def _draw_bands(ax: style.Axes, results: Results, recordings: pd.DataFrame) -> None:
    """Shade each band between one recording's spectrum and its aperiodic fit."""
    identity, palette = _choose_recording(results), _parameter_colours(results)
    curves = select_rows(recordings, **identity)
    _draw_spectrum(ax, curves, style.INK)
    for band in MeasureSettings.select(results.settings).attractors.bands:
        in_band, colour = curves[curves["frequency_hz"].between(band.low_hz, band.high_hz)], palette[band.name]
        ax.axvspan(band.low_hz, band.high_hz, color=colour, alpha=0.12, lw=0)
        ax.fill_between("frequency_hz", "aperiodic", "log_power", data=in_band, color=colour, lw=0, label=band.name)
    ax.set_title(_name_recording(identity))


def _plot_points(ax: style.Axes, points: Floats, *marker: str, **line: Any) -> None:
    """Plot the first three components. One that is not retained is 0."""
    ax.plot(*np.pad(points, [(0, 0), (0, 2)])[:, :3].T, *marker, **line)


def _draw_attractor(ax: style.Axes, points: Floats, colour: str, title: str) -> None:
    _plot_points(ax, points, color=colour, lw=0.5, alpha=0.55)
    ax.set_title(style.wrap_label(title))
    _label_unitless_space(ax, ["PC1", "PC2", "PC3"])


def _mark_middle_point(source: style.Axes, target: style.Axes, cross_map: CrossMap) -> None:
    middle = [len(cross_map.times_s) // 2]
    neighbours = cross_map.neighbourhood.neighbours[middle[0]]
    for ax, points in ((source, cross_map.source_points), (target, cross_map.target_points)):
        _plot_points(ax, points[middle], "o", c="#F0E442", ms=8, mec="k", mew=0.6, zorder=3, label="one time point")
        _plot_points(ax, points[neighbours], "o", c="#0072B2", ms=3.5, mew=0, label="its neighbours in the source")
    prediction = cross_map.predicted_points[middle]
    _plot_points(target, np.vstack([cross_map.target_points[middle], prediction]), c=style.INK, lw=1.2, zorder=3)
    _plot_points(target, prediction, "D", c=_PREDICTED, ms=5, mew=0, zorder=3, label="its prediction")


def _draw_scores(ax: style.Axes, cross_map: CrossMap) -> None:
    titles = {"correlation": "Pearson's r of the series"} | _SCORE_TITLES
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


def _name_recording(identity: dict[str, str]) -> str:
    return style.recording_label(identity["subject"], identity["condition"])


def _label_recording(figure: Figure, identity: dict[str, str]) -> None:
    if ax := style.given_panel():
        ax.set_title(f"{_name_recording(identity)}\n{ax.get_title()}")
    else:
        figure.supxlabel(_name_recording(identity), size="medium")


FIGURES = {
    "attractors-spectra": plot_spectra,
    "attractors-series": plot_series,
    "attractors-trajectories": plot_trajectories,
    "attractors-variance": plot_variance,
    "attractors-dimension": plot_dimensions,
    "attractors-dynamics": plot_dynamics,
    "attractors-mapping": plot_mapping,
    "attractors-predictions": plot_predictions,
    "attractors-components": plot_component_scores,
    "attractors-coupling": plot_coupling,
    "attractors-pairs": plot_pairs,
}
