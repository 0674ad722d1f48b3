"""The cohort's dimensions and components (Figures 2C, 2D and 3), and its cross-mapping scores (Figures 5C-F and 6).

In a study with age groups, as the paper's is, they are split by those.
"""

from itertools import cycle, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eegcomplexity.analyses.attractors.measures import name_pair
from eegcomplexity.core.names import ALL
from eegcomplexity.plotting import style
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.results import NotDrawn, OtherDesign, Results
from eegcomplexity.tables.files import select_rows

SCORE_TITLES = {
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


def plot_variance(results: Results) -> Figure:
    """Plot the variance that each component explains, with a panel per condition, and per age group if any."""
    components = results.rows("attractor_components", "variance_explained")
    components = components.assign(percent=100 * components["variance_explained"])
    return _plot_by_component(results, components, "percent", "Variance explained (%)", _splits_by_age(results))


def plot_component_scores(results: Results) -> Figure:
    """Plot how well the other attractors predict each component of a target, by age group and condition."""
    require_age_groups(results)
    scores = results.rows("coupling_components", "score").rename(columns={"target": "parameter"})
    return _plot_by_component(results, scores, "score", "Correlation with prediction", by_age=True)


def plot_dynamics(results: Results) -> Figure:
    """Plot each component's mean frequency and largest Lyapunov exponent, by parameter, and by age group if any."""
    palette = parameter_colours(results)
    by_age = _splits_by_age(results)
    figure, axes = style.grid(2 if by_age else 1, len(_DYNAMICS_LABELS), (3.3, 2.6))
    entries = style.line_entries(palette)
    for position, (column, label) in enumerate(_DYNAMICS_LABELS.items()):
        components = results.rows("attractor_components", column)
        _draw_by_parameter(axes[0, position], _common_components(results, components, column), column, label, palette)
        if by_age:
            entries |= _draw_by_age(results, axes[1, position], components, column, label)
            axes[0, position].set_title("By parameter")
            axes[1, position].set_title("By age group and condition")
    style.legend(figure, entries)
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
        _draw_dimensions(ax, select_rows(participants, condition=condition), parameters, levels)
        ax.set_xticks(range(len(parameters)), tick_labels, rotation=30, ha="right", rotation_mode="anchor")
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        ax.set(title=style.wrap_label(condition), ylabel=f"Dimension at {n_windows:.0f} windows")
    entries = style.dot_entries(style.group_colours(levels))
    style.legend(figure, {results.design.name_level(group, level): entry for level, entry in entries.items()})
    return figure


def plot_coupling(results: Results) -> Figure:
    """Plot the matrices of mean cross-mapping scores and their controls, with a row per condition."""
    coupling = results.rows("coupling", "score")
    # Results of the first release lack a control.
    score_columns = [column for column in SCORE_TITLES if column in coupling and coupling[column].notna().any()]
    participants = results.per_participant(coupling, ["source", "target"], score_columns)
    conditions = results.conditions_in(participants)
    parameters = list(parameter_colours(results))
    figure, axes = style.grid(len(conditions), len(score_columns), (3.2, 3.2))
    for ax, (condition, column) in zip(axes.ravel(), product(conditions, score_columns), strict=True):
        _draw_score_matrix(ax, select_rows(participants, condition=condition), column, parameters)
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
        for ax, (level, name) in zip(row_of_axes, names.items(), strict=True):
            rows = select_rows(participants, condition=condition, level=level)
            scores = _draw_score_matrix(ax, rows, "score", parameters)
            _star_pairs(ax, scores, dict(zip(tests["measure"], tests["p_adjusted"], strict=True)))
            ax.set_title(_title_group(name, condition, rows))
    _add_colour_bar(figure, axes)
    return figure


def parameter_colours(results: Results) -> dict[str, str]:
    """Assign each of the study's parameters a colour, with the paper's first and in their usual order."""
    present = set(results.table("attractors")["parameter"])
    usual = [parameter for parameter in _USUAL_ORDER if parameter in present]
    others = sorted(present - set(_USUAL_ORDER))
    return style.colours(usual + others)


def require_age_groups(results: Results) -> str:
    """Return the grouping by age, without which a figure that follows the paper is not drawn."""
    if results.design.age_grouping is None:
        raise OtherDesign("the study has no age groups")
    return results.design.age_grouping


def with_age_level(results: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """Select the rows of participants who have an age group, with that as `level`."""
    group = require_age_groups(results)
    rows = rows.assign(level=rows["subject"].map(results.cohort.participants[group])).dropna(subset="level")
    if rows.empty:
        raise NotDrawn(f"no participant with an attractor has a value of {group}")
    return rows


def name_age_levels(results: Results, rows: pd.DataFrame) -> dict[str, str]:
    """Look up the name to show for each age group that the rows have, in the study's order."""
    group, present = require_age_groups(results), set(rows["level"])
    return {
        level: results.design.name_level(group, level) for level in results.design.groups[group] if level in present
    }


def _splits_by_age(results: Results) -> bool:
    group = results.design.age_grouping
    return group is not None and bool(results.cohort.participants[group].notna().any())


def _title_group(name: str, condition: str, rows: pd.DataFrame) -> str:
    return f"{style.wrap_label(condition)}\n{style.wrap_label(name)} (n = {rows['subject'].nunique()})"


def _common_components(results: Results, components: pd.DataFrame, column: str, by_age: bool = False) -> pd.DataFrame:
    """Average by participant, and keep the components that half of the attractors retain: the rest are a biased few."""
    rows = results.per_participant(components, ["parameter", "component"], [column])
    by = ["condition", "parameter"]
    if by_age:
        rows, by = with_age_level(results, rows), ["level", *by]
    n_retaining = rows.groupby([*by, "component"])[column].transform("count")
    n_attractors = n_retaining.groupby([rows[name] for name in by]).transform("max")
    return rows[n_retaining >= n_attractors / 2]


def _plot_by_component(results: Results, components: pd.DataFrame, column: str, label: str, by_age: bool) -> Figure:
    """Plot a column against the component's number, with a panel per condition, and with `by_age` a row per group."""
    rows = _common_components(results, components, column, by_age)
    conditions, palette = results.conditions_in(rows), parameter_colours(results)
    if by_age:
        names = name_age_levels(results, rows)
        figure, axes = style.grid(len(names), len(conditions), (3, 2.4), sharex=True, sharey=True)
        for ax, (level, condition) in zip(axes.ravel(), product(names, conditions), strict=True):
            selected = select_rows(rows, level=level, condition=condition)
            _draw_by_parameter(ax, selected, column, label, palette)
            ax.set_title(_title_group(names[level], condition, selected))
            ax.tick_params(labelbottom=True)
    else:
        figure, axes = style.panels(len(conditions), (3, 2.5), sharey=True)
        for ax, condition in zip(axes, conditions, strict=True):
            _draw_by_parameter(ax, select_rows(rows, condition=condition), column, label, palette)
            ax.set_title(style.wrap_label(condition))
    style.legend(figure, style.line_entries(palette))
    return figure


def _draw_by_parameter(ax: style.Axes, rows: pd.DataFrame, column: str, label: str, palette: dict[str, str]) -> None:
    """Draw each parameter's mean of a column against the component's number."""
    for parameter, colour in palette.items():
        means = rows[rows["parameter"] == parameter].groupby("component")[column].mean()
        ax.plot(means.index, means.to_numpy(), color=colour, marker="o", ms=3, mew=0)
    _label_component_axes(ax, label)


def _draw_by_age(results: Results, ax: style.Axes, components: pd.DataFrame, column: str, label: str) -> dict[str, Any]:
    """Draw the mean over parameters, up to the last component that is common in all of them. Return the legend."""
    rows = _common_components(results, components, column, by_age=True)
    colours = style.group_colours(results.design.groups[require_age_groups(results)])
    line_styles = dict(zip(results.conditions_in(rows), cycle(_LINE_STYLES), strict=False))
    for (level, condition), selected in rows.groupby(["level", "condition"]):
        means = selected.groupby(["component", "parameter"])[column].mean().unstack().dropna().mean(axis=1)
        ax.plot(means.index, means.to_numpy(), color=colours[str(level)], ls=line_styles[str(condition)])
    _label_component_axes(ax, label)

    entries = {name: {"color": colours[level], "lw": 4} for level, name in name_age_levels(results, rows).items()}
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


def _draw_score_matrix(ax: style.Axes, participants: pd.DataFrame, column: str, parameters: list[str]) -> pd.DataFrame:
    """Draw the mean over participants, and return it, with a row per target and a column per source."""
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
