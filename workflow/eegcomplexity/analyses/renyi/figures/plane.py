"""The entropy-complexity plane and space: their labels, the reference systems in them, and what marks a curve.

The systems' own figures follow Figures 5 and 6 of Guisande and Montani 2024.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from eegcomplexity.analyses.renyi.settings import FIXED
from eegcomplexity.plotting import style
from eegcomplexity.stats.covariates import covariate_names
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import spell_contrast
from eegcomplexity.tables.files import conform, select_rows
from eegcomplexity.tables.schema import load_tables

SHOWN_ORDERS = (0.7, 1.0, 1.4, 4.0)
RENYI_ORDER = "Rényi order q"
ENTROPY_LABEL, COMPLEXITY_LABEL = r"Entropy $H_q$", r"Complexity $C_q$"
_HALO = {"label": "orders that differ", "lw": 6, "alpha": 0.25, "solid_capstyle": "butt"}
# Each reference system's label and marker.
_SYSTEMS = {
    "logistic": ("logistic map", "^"),
    "henon": ("Hénon map", "v"),
    "schuster": ("Schuster maps", "D"),
    "white_noise": ("white noise", "s"),
    "power_law_noise": ("power-law noise, k 1 to 5", "x"),
}
_SYSTEM_STYLE = {"ls": "", "ms": 4, "mfc": "none", "mew": 0.8, "color": "#555555"}


def draw_system_planes(results: Results) -> Figure:
    """Draw the reference systems between the bounds, with a row per dimension and a column per order."""
    dimensions = results.table("renyi_bounds")["dimension"].unique().tolist()
    figure, axes = style.grid(len(dimensions), len(SHOWN_ORDERS), (2.5, 2.2))
    for ax, (dimension, q) in zip(axes.ravel(), product(dimensions, SHOWN_ORDERS), strict=True):
        draw_plane(ax, results, dimension, q)
    style.legend(figure)
    return figure


def draw_noise_curves(results: Results) -> Figure:
    """Draw the curves of power-law noise in the space, and below that in the plane."""
    noise = results.table("renyi_systems", system="power_law_noise")
    colour_scale = ScalarMappable(Normalize(noise["value"].min(), noise["value"].max()), colormaps[style.SEQUENTIAL])
    n_columns = noise["dimension"].nunique()
    figure = Figure((3.2 * n_columns + 1, 6), layout="constrained")
    for column, (dimension, curves) in enumerate(noise.groupby("dimension"), 1):
        space = figure.add_subplot(2, n_columns, column, projection="3d")
        plane = figure.add_subplot(2, n_columns, n_columns + column)
        for _, curve in curves.groupby("value"):
            colour = colour_scale.to_rgba(curve["value"].iloc[0])
            space.plot(curve["entropy"], curve["complexity"], curve["q"], color=colour)
            plane.plot(curve["entropy"], curve["complexity"], color=colour)
        label_axes(space)
        label_axes(plane)
        space.set_title(f"D = {dimension}", y=0.95)
    figure.colorbar(colour_scale, ax=figure.axes, label="Exponent k of the noise", shrink=0.6)
    return figure


def draw_plane(ax: style.Axes, results: Results, dimension: int, q: float) -> None:
    """Shade the area between the bounds of complexity, and mark the reference systems."""
    bounds = results.table("renyi_bounds", dimension=dimension, q=q)
    ax.fill_between(
        bounds["entropy"], bounds["minimum"], bounds["maximum"], facecolor="#F2F2F2", edgecolor=style.GREY, lw=0.7
    )
    for system, (label, marker) in _SYSTEMS.items():
        points = select_rows(results.table("renyi_systems", dimension=dimension, q=q), system=system)
        ax.plot(points["entropy"], points["complexity"], marker=marker, label=label, **_SYSTEM_STYLE)
    ax.set(title=f"D = {dimension}, {RENYI_ORDER} = {q:g}", xlim=(0, 1.03), ylim=(-0.02, None))
    label_axes(ax)


def draw_ringed_curve(ax: style.Axes, curve: pd.DataFrame, ringed: pd.DataFrame, colour: str) -> None:
    """Draw a mean curve in the plane or the space, with a ring of one SD in H and C round each of the `ringed` rows."""
    coordinates = ["entropy", "complexity", "q"] if ax.name == "3d" else ["entropy", "complexity"]
    ax.plot(*(curve[name] for name in coordinates), color=colour, lw=1.6)
    angles = np.linspace(0, 2 * np.pi, 40)
    for ring in ringed.to_dict("records"):
        ring["entropy"] += ring["entropy_sd"] * np.cos(angles)
        ring["complexity"] += ring["complexity_sd"] * np.sin(angles)
        ax.plot(*(ring[name] for name in coordinates), color=colour, lw=0.6, alpha=0.5)


def label_axes(ax: style.Axes) -> None:
    """Label a panel of the plane or of the space."""
    ax.set_xlabel(ENTROPY_LABEL, parse_math=True)
    ax.set_ylabel(COMPLEXITY_LABEL, parse_math=True)
    if ax.name == "3d":
        style.label_space(ax, RENYI_ORDER)


def select_one_delay(rows: pd.DataFrame) -> pd.DataFrame:
    """Select the shortest fixed delay, or the characteristic one if no delay is fixed."""
    fixed = rows[rows["delay_kind"] == FIXED]
    if fixed.empty:
        return rows
    return select_rows(fixed, delay=fixed["delay"].min())


def describe_delay(rows: pd.DataFrame) -> str:
    kind = "delay" if rows["delay_kind"].iloc[0] == FIXED else "characteristic delay"
    return f"{kind} {rows['delay'].iloc[0]:.0f}"


def significant_ranges(results: Results, term: str, **where: Any) -> pd.DataFrame:
    """Select the ranges of a term's tests that have an adjusted p below 0.05. With covariates, those tests count."""
    if "renyi_orders" not in results.paths:
        return conform(load_tables(Path(__file__).parents[1] / "tables.yaml")["renyi_orders"], pd.DataFrame())
    ranges = select_rows(results.table("renyi_orders"), term=term, **where)
    has_covariates = bool(covariate_names(results.cohort, term))
    return ranges[(ranges["test"].str.startswith("adjusted_") == has_covariates) & (ranges["p_adjusted"] < ALPHA)]


def name_contrasts(names: Sequence[str]) -> dict[str, tuple[str, str]]:
    """List each pair of levels or conditions, in the study's order, by the name of its contrast."""
    return {spell_contrast([later], [earlier]): (earlier, later) for earlier, later in combinations(names, 2)}


def highlight_orders(
    ax: style.Axes, curves: pd.DataFrame, column: str, ranges: pd.DataFrame, palette: Mapping[str, str]
) -> None:
    """Put a halo round the mean curve of each value of `column` where it differs from another."""
    pairs = name_contrasts(list(palette))
    for name, colour in palette.items():
        its_ranges = ranges[ranges["contrast"].isin([contrast for contrast, pair in pairs.items() if name in pair])]
        if its_ranges.empty:
            continue
        mean = curves[curves[column] == name].groupby("q")[["entropy", "complexity"]].mean()
        orders = mean.index.to_numpy()[:, None]
        is_in_range = (its_ranges["q_low"].to_numpy() <= orders) & (orders <= its_ranges["q_high"].to_numpy())
        complexity = np.where(is_in_range.any(axis=1), mean["complexity"], np.nan)
        ax.plot(mean["entropy"].to_numpy(), complexity, color=colour, zorder=1, **_HALO)


# These need no recording.
SYSTEM_FIGURES = {"systems-planes": draw_system_planes, "systems-noise": draw_noise_curves}
