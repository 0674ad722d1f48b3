"""The entropy-complexity plane: its labels, its bounds, and the reference systems in it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from eegcomplexity.analyses.renyi.settings import FIXED
from eegcomplexity.analyses.renyi.tables import TABLES
from eegcomplexity.plotting import style
from eegcomplexity.stats.covariates import covariate_names
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import spell_contrast
from eegcomplexity.tables.files import conform, select_rows


def draw_system_planes(results: Results) -> Figure:
    """Draw the reference systems between the bounds, with a row per dimension and a column per order."""
    dimensions = results.table("renyi_bounds")["dimension"].unique().tolist()
    figure, axes = style.grid(len(dimensions), len(SHOWN_ORDERS), (2.5, 2.2))
    for row, dimension in zip(axes, dimensions, strict=True):
        for ax, q in zip(row, SHOWN_ORDERS, strict=True):
            draw_plane(ax, results, dimension, q)
    style.legend(figure, system_legend_entries())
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
        label_plane(space)
        label_plane(plane)
        style.label_space(space, RENYI_ORDER)
        space.set_title(f"D = {dimension}", y=0.95)
    figure.colorbar(colour_scale, ax=figure.axes, label="Exponent k of the noise", shrink=0.6)
    return figure


# These need no recording.
SYSTEM_FIGURES: dict[str, Callable[[Results], Figure]] = {
    "systems-planes": draw_system_planes,
    "systems-noise": draw_noise_curves,
}


SHOWN_ORDERS = (0.7, 1.0, 1.4, 4.0)
RENYI_ORDER = "Rényi order q"
ENTROPY_LABEL, COMPLEXITY_LABEL = r"Entropy $H_q$", r"Complexity $C_q$"


@dataclass(frozen=True)
class _SystemStyle:
    label: str
    marker: str

    @property
    def line_properties(self) -> dict[str, Any]:
        return {"marker": self.marker, "ls": "", "ms": 4, "mfc": "none", "mew": 0.8, "color": "#555555"}


_SYSTEM_STYLES = {
    "logistic": _SystemStyle("logistic map", "^"),
    "henon": _SystemStyle("Hénon map", "v"),
    "schuster": _SystemStyle("Schuster maps", "D"),
    "white_noise": _SystemStyle("white noise", "s"),
    "power_law_noise": _SystemStyle("power-law noise, k 1 to 5", "x"),
}


def label_plane(ax: style.Axes) -> None:
    ax.set_xlabel(ENTROPY_LABEL, parse_math=True)
    ax.set_ylabel(COMPLEXITY_LABEL, parse_math=True)


def draw_plane(ax: style.Axes, results: Results, dimension: int, q: float) -> None:
    """Shade the area between the bounds of complexity, and mark the reference systems."""
    bounds = results.table("renyi_bounds", dimension=dimension, q=q)
    ax.fill_between(
        bounds["entropy"], bounds["minimum"], bounds["maximum"], facecolor="#F2F2F2", edgecolor=style.GREY, lw=0.7
    )
    for system, points in results.table("renyi_systems", dimension=dimension, q=q).groupby("system"):
        ax.plot(points["entropy"], points["complexity"], **_SYSTEM_STYLES[str(system)].line_properties)
    ax.set(title=f"D = {dimension}, {RENYI_ORDER} = {q:g}", xlim=(0, 1.03), ylim=(-0.02, None))
    label_plane(ax)


def describe_delay(rows: pd.DataFrame) -> str:
    kind = "delay" if rows["delay_kind"].iloc[0] == FIXED else "characteristic delay"
    return f"{kind} {rows['delay'].iloc[0]:.0f}"


def draw_sd_rings(ax: style.Axes, points: pd.DataFrame, colour: str) -> None:
    """Draw a level ring of one SD in H and C round each of some points of a curve in the space."""
    angles = np.linspace(0, 2 * np.pi, 40)
    for centre in points.to_dict("records"):
        entropy = centre["entropy"] + centre["entropy_sd"] * np.cos(angles)
        complexity = centre["complexity"] + centre["complexity_sd"] * np.sin(angles)
        ax.plot(entropy, complexity, centre["q"], color=colour, lw=0.6, alpha=0.5)


def system_legend_entries() -> dict[str, dict[str, Any]]:
    return {system.label: system.line_properties for system in _SYSTEM_STYLES.values()}


_HALO = {"lw": 6, "alpha": 0.25, "solid_capstyle": "butt"}


def significant_ranges(results: Results, term: str, **where: Any) -> pd.DataFrame:
    """Give the ranges of a term's tests that have an adjusted p below 0.05. With covariates, those tests count."""
    if "renyi_orders" not in results.paths:
        return conform(TABLES["renyi_orders"], pd.DataFrame())
    ranges = select_rows(results.table("renyi_orders"), term=term, **where)
    has_covariates = bool(covariate_names(results.cohort, term))
    return ranges[(ranges["test"].str.startswith("adjusted_") == has_covariates) & (ranges["p_adjusted"] < ALPHA)]


def name_contrasts(names: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Give each pair of levels or conditions, in the study's order, by the name of its contrast."""
    return {spell_contrast([later], [earlier]): (earlier, later) for earlier, later in combinations(names, 2)}


def highlight_orders(
    ax: style.Axes, curves: pd.DataFrame, column: str, ranges: pd.DataFrame, palette: Mapping[str, str]
) -> bool:
    """Put a halo round the mean curve of each value of `column` where it differs from another. Tell if any does."""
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
    return not ranges.empty


def highlight_entry(is_marked: bool) -> dict[str, dict[str, Any]]:
    return {"orders that differ": {"color": style.INK} | _HALO} if is_marked else {}
