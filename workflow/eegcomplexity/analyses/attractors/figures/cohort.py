"""The cohort's dimensions and components (Figures 2C, 2D and 3). With age groups, they are split by those."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eegcomplexity.analyses.attractors.figures.selection import (
    choose_example_recording,
    keep_common_components,
    name_age_levels,
    panels_by_age,
    parameter_colours,
    require_age_groups,
    title_group,
    with_age_level,
)
from eegcomplexity.analyses.attractors.measure_names import name_pair
from eegcomplexity.analyses.attractors.settings import MeasureSettings
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.plotting import style
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.results import NotDrawn, Results
from eegcomplexity.tables.files import select_rows

_DYNAMICS_LABELS = {"mean_frequency_hz": "Mean frequency (Hz)", "lyapunov_per_s": "Largest Lyapunov exponent (1/s)"}
_LINE_STYLES = ("-", "--", ":", "-.", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 4)))


def plot_variance(results: Results) -> Figure:
    """Plot the variance that each component explains, with a panel per condition, and per age group if any."""
    if _splits_by_age(results):
        figure, panels = panels_by_age(results, _common_components_by_age(results, "variance_explained"))
    else:
        components = _common_components(results, "variance_explained")
        conditions = results.conditions_in(components)
        figure, axes = style.panels(len(conditions), (3, 2.5), sharey=True)
        panels = []
        for ax, condition in zip(axes, conditions, strict=True):
            ax.set_title(style.wrap_label(condition))
            panels.append((ax, components[components["condition"] == condition]))
    palette = parameter_colours(results)
    for ax, rows in panels:
        draw_by_component(
            ax, rows.assign(percent=100 * rows["variance_explained"]), "percent", "Variance explained (%)", palette
        )
    style.legend(figure, style.line_entries(palette))
    return figure


def plot_dimensions(results: Results) -> Figure:
    """Plot each participant's dimension by parameter and group, with a panel per condition."""
    attractors = results.rows("attractors", "dimension")
    participants = results.per_participant(attractors, ["parameter"], ["dimension"])
    group, levels = results.group, results.levels
    if _splits_by_age(results):
        group = require_age_groups(results)
        participants, levels = with_age_level(results, participants), results.design.groups[group]
    parameters = list(parameter_colours(results))
    tick_labels = [style.wrap_label(parameter, 12) for parameter in parameters]
    n_windows = attractors["n_windows"].iloc[0]
    conditions = results.conditions_in(participants)
    figure, axes = style.panels(len(conditions), (3.8, 2.8), most=3, sharey=True)
    for ax, condition in zip(axes, conditions, strict=True):
        _draw_dimensions(ax, participants[participants["condition"] == condition], parameters, levels)
        ax.set_xticks(range(len(parameters)), tick_labels, rotation=30, ha="right", rotation_mode="anchor")
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        ax.set(title=style.wrap_label(condition), ylabel=f"Dimension at {n_windows:.0f} windows")
    entries = style.dot_entries(style.group_colours(levels))
    style.legend(figure, {results.design.name_level(group, level): entry for level, entry in entries.items()})
    return figure


def plot_dynamics(results: Results) -> Figure:
    """Plot each component's mean frequency and largest Lyapunov exponent, by parameter, and by age group if any."""
    palette = parameter_colours(results)
    by_age = _splits_by_age(results)
    figure, axes = style.grid(2 if by_age else 1, len(_DYNAMICS_LABELS), (3.3, 2.6))
    entries = style.line_entries(palette)
    for position, (column, label) in enumerate(_DYNAMICS_LABELS.items()):
        draw_by_component(axes[0, position], _common_components(results, column), column, label, palette)
        if by_age:
            entries |= _draw_by_age(results, axes[1, position], column, label)
            axes[0, position].set_title("By parameter")
            axes[1, position].set_title("By age group and condition")
    style.legend(figure, entries)
    return figure


def draw_by_component(ax: style.Axes, rows: pd.DataFrame, column: str, label: str, palette: dict[str, str]) -> None:
    """Draw each parameter's mean of a column against the component's number."""
    for parameter, colour in palette.items():
        means = rows[rows["parameter"] == parameter].groupby("component")[column].mean()
        ax.plot(means.index, means.to_numpy(), color=colour, marker="o", ms=3, mew=0)
    _label_component_axes(ax, label)


def _splits_by_age(results: Results) -> bool:
    group = results.design.age_grouping
    return group is not None and bool(results.cohort.participants[group].notna().any())


def _participant_components(results: Results, column: str) -> pd.DataFrame:
    components = results.rows("attractor_components", column)
    return results.per_participant(components, ["parameter", "component"], [column])


def _common_components(results: Results, column: str) -> pd.DataFrame:
    return keep_common_components(_participant_components(results, column), column, ["condition", "parameter"])


def _common_components_by_age(results: Results, column: str) -> pd.DataFrame:
    rows = with_age_level(results, _participant_components(results, column))
    return keep_common_components(rows, column, ["level", "condition", "parameter"])


def _draw_by_age(results: Results, ax: style.Axes, column: str, label: str) -> dict[str, dict[str, object]]:
    """Draw the mean over parameters, up to the last component that is common in all of them. Give the legend."""
    rows = _common_components_by_age(results, column)
    colours = style.group_colours(results.design.groups[require_age_groups(results)])
    line_styles = dict(zip(results.conditions_in(rows), cycle(_LINE_STYLES), strict=False))
    for (level, condition), selected in rows.groupby(["level", "condition"]):
        means = selected.groupby(["component", "parameter"])[column].mean().unstack().dropna().mean(axis=1)
        ax.plot(means.index, means.to_numpy(), color=colours[str(level)], ls=line_styles[str(condition)])
    _label_component_axes(ax, label)

    entries: dict[str, dict[str, object]] = {}
    for level, name in name_age_levels(results, rows).items():
        entries[name] = {"color": colours[level], "lw": 4}
    if len(line_styles) > 1:
        entries |= {condition: {"color": style.INK, "ls": line_style} for condition, line_style in line_styles.items()}
    return entries


def _label_component_axes(ax: style.Axes, label: str) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.set(xlabel="Component", ylabel=label)


def _draw_dimensions(ax: style.Axes, participants: pd.DataFrame, parameters: list[str], levels: list[str]) -> None:
    """Draw a dot per participant and a line at the mean, with the groups side by side at each parameter."""
    palette = style.group_colours(levels)
    n_groups = len(palette)
    half_width = 0.3 / n_groups
    for (parameter, level), rows in participants.groupby(["parameter", "level"]):
        colour = palette[str(level)]
        group_offset = 0.7 * ((levels.index(str(level)) + 0.5) / n_groups - 0.5)
        centre = parameters.index(str(parameter)) + group_offset
        # Participants are spread sideways in a fixed order, so that equal dimensions stay visible.
        spread = np.linspace(-0.22, 0.22, len(rows) + 2)[1:-1] / n_groups
        ax.scatter(centre + spread, rows["dimension"], s=7, lw=0, alpha=0.45, color=colour)
        ax.hlines(rows["dimension"].mean(), centre - half_width, centre + half_width, color=colour, lw=2)


SCORE_TITLES = {
    "score": "Score",
    "score_null": "Target shifted in time",
    "score_surrogate": "Phase-randomised EEG",
    "score_excluded": "Nearby time points excluded",
}
# A larger matrix has no room for a number in each cell.
_MOST_ANNOTATED_PARAMETERS = 7
# An adjusted p gets a star for each of these that it is below.
_STAR_LIMITS = (ALPHA, 0.01, 0.001)


def plot_coupling(results: Results) -> Figure:
    """Plot the matrices of mean cross-mapping scores and their controls, with a row per condition."""
    coupling = results.rows("coupling", "score")
    # Results of the first release lack a control.
    score_columns = [column for column in SCORE_TITLES if column in coupling and coupling[column].notna().any()]
    participants = results.per_participant(coupling, ["source", "target"], score_columns)
    conditions = results.conditions_in(participants)
    parameters = list(parameter_colours(results))
    figure, axes = style.grid(len(conditions), len(score_columns), (3.2, 3.2))
    for row_of_axes, condition in zip(axes, conditions, strict=True):
        in_condition = participants[participants["condition"] == condition]
        for ax, column in zip(row_of_axes, score_columns, strict=True):
            _draw_score_matrix(ax, in_condition, column, parameters)
            ax.set_title(f"{style.wrap_label(condition)}\n{SCORE_TITLES[column]}")
    _add_colour_bar(figure, axes)
    return figure


def plot_pairs(results: Results) -> Figure:
    """Plot each age group's matrix of scores, with a row per condition, and star the pairs that differ by group."""
    group = require_age_groups(results)
    participants = results.per_participant(results.rows("coupling", "score"), ["source", "target"], ["score"])
    participants = with_age_level(results, participants)
    names, conditions = name_age_levels(results, participants), results.conditions_in(participants)
    parameters = list(parameter_colours(results))
    test = "welch_t" if len(results.design.groups[group]) == 2 else "welch_anova"
    figure, axes = style.grid(len(conditions), len(names), (3.2, 3.2))
    for row_of_axes, condition in zip(axes, conditions, strict=True):
        tests = results.tests(test=test, term=group, condition=condition, channel=ALL)
        # A planned contrast may have the grouping's name.
        tests = tests[tests["family"].str.endswith(f"/{group}/{test}/pooled")]
        in_condition = participants[participants["condition"] == condition]
        for ax, (level, name) in zip(row_of_axes, names.items(), strict=True):
            rows = in_condition[in_condition["level"] == level]
            scores = _draw_score_matrix(ax, rows, "score", parameters)
            _star_pairs(ax, scores, dict(zip(tests["measure"], tests["p_adjusted"], strict=True)))
            ax.set_title(title_group(name, condition, rows))
    _add_colour_bar(figure, axes)
    return figure


def plot_component_scores(results: Results) -> Figure:
    """Plot how well the other attractors predict each component of a target, by age group and condition."""
    require_age_groups(results)
    scores = results.rows("coupling_components", "score").rename(columns={"target": "parameter"})
    rows = with_age_level(results, results.per_participant(scores, ["parameter", "component"], ["score"]))
    figure, panels = panels_by_age(results, keep_common_components(rows, "score", ["level", "condition", "parameter"]))
    palette = parameter_colours(results)
    for ax, selected in panels:
        draw_by_component(ax, selected, "score", "Correlation with prediction", palette)
    style.legend(figure, style.line_entries(palette))
    return figure


def _draw_score_matrix(ax: style.Axes, participants: pd.DataFrame, column: str, parameters: list[str]) -> pd.DataFrame:
    """Draw the mean over participants, and give it, with a row per target and a column per source."""
    means = participants.groupby(["target", "source"])[column].mean()
    scores = means.unstack().reindex(index=parameters, columns=parameters)
    labels = [style.wrap_label(parameter, 12) for parameter in parameters]
    values = scores.to_numpy(float)
    ax.imshow(values, vmin=-1, vmax=1, cmap=style.DIVERGING, aspect="auto")
    if len(labels) <= _MOST_ANNOTATED_PARAMETERS:
        style.write_in_cells(ax, values, size=6)
    ax.set_xticks(range(len(labels)), labels, rotation=90)
    ax.set_yticks(range(len(labels)), labels)
    ax.set(xlabel="Source", ylabel="Target")
    ax.spines[:].set_visible(False)
    return scores


def _star_pairs(ax: style.Axes, scores: pd.DataFrame, p_by_measure: dict[str, float]) -> None:
    values = scores.to_numpy(float)
    for row, column in np.argwhere(np.isfinite(values)):
        p = p_by_measure.get(name_pair(scores.columns[column], scores.index[row]), np.nan)
        if stars := "*" * sum(p < limit for limit in _STAR_LIMITS):
            colour = "white" if abs(values[row, column]) > 0.6 else style.INK
            ax.text(column, row - 0.22, stars, ha="center", va="center", size=8, color=colour, in_layout=False)


def _add_colour_bar(figure: Figure, axes: style.Axes) -> None:
    figure.colorbar(axes[0, 0].images[0], ax=axes, label="Cross-mapping score", shrink=min(0.8, 1.6 / len(axes)))


_CURVE_LABELS = {"log_power": "spectrum", "model": "full model", "aperiodic": "aperiodic fit"}
_CURVE_STYLES: dict[str, dict[str, str | float]] = {
    "log_power": {"lw": 0.7},
    "model": {"lw": 1.2, "ls": "--"},
    "aperiodic": {"lw": 2, "alpha": 0.6},
}


def plot_spectra(results: Results) -> Figure:
    """Plot each age group's spectrum and fit in each condition, and one recording's with its bands shaded."""
    group = require_age_groups(results)
    if "spectra" not in results.paths:
        raise NotDrawn("it needs the analysis spectra")
    recordings = _average_channels(results)
    participants = with_age_level(results, results.per_participant(recordings, ["frequency_hz"], list(_CURVE_LABELS)))
    conditions = results.conditions_in(participants)
    colours = style.group_colours(results.design.groups[group])
    figure, axes = style.panels(len(conditions) + 1, (3.2, 2.7), sharey=True)
    for ax, condition in zip(axes, conditions, strict=False):
        for level, rows in participants[participants["condition"] == condition].groupby("level"):
            _draw_curves(ax, rows.groupby("frequency_hz")[list(_CURVE_LABELS)].mean(), colours[str(level)])
        ax.set_title(style.wrap_label(condition))

    entries: dict[str, dict[str, str | float]] = {}
    for level, name in name_age_levels(results, participants).items():
        entries[name] = {"color": colours[level]}
    entries |= {label: _CURVE_STYLES[column] | {"color": style.INK} for column, label in _CURVE_LABELS.items()}
    entries |= _draw_example(results, axes[-1], recordings)
    for ax in axes:
        ax.set(xlabel="Frequency (Hz)", ylabel="log₁₀ power")
    style.legend(figure, entries)
    return figure


def _average_channels(results: Results) -> pd.DataFrame:
    """Average each recording's fitted spectra over the channels that its series are taken from."""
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
    return spectra.groupby([*IDENTITY, "frequency_hz"])[list(_CURVE_LABELS)].mean().reset_index()


def _draw_curves(ax: style.Axes, curves: pd.DataFrame, colour: str) -> None:
    for column, line_style in _CURVE_STYLES.items():
        ax.plot(curves.index, curves[column].to_numpy(), color=colour, **line_style)


def _draw_example(results: Results, ax: style.Axes, recordings: pd.DataFrame) -> dict[str, dict[str, str | float]]:
    """Shade each band between the spectrum and its aperiodic fit, and give the bands' entries of the legend."""
    identity = choose_example_recording(results)
    curves = select_rows(recordings, **identity).set_index("frequency_hz")
    _draw_curves(ax, curves, style.INK)
    palette = parameter_colours(results)
    entries: dict[str, dict[str, str | float]] = {}
    for band in MeasureSettings.select(results.settings).attractors.bands:
        in_band = curves[(curves.index >= band.low_hz) & (curves.index <= band.high_hz)]
        ax.axvspan(band.low_hz, band.high_hz, color=palette[band.name], alpha=0.12, lw=0)
        ax.fill_between(in_band.index, in_band["aperiodic"], in_band["log_power"], color=palette[band.name], lw=0)
        entries[band.name] = {"color": palette[band.name], "lw": 6}
    ax.set_title(style.recording_label(identity["subject"], identity["condition"]))
    return entries
