"""A finding's specification curve (Simonsohn et al. 2020): its estimates, above the choices behind each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eegcomplexity.plotting import sheet
from eegcomplexity.plotting.style import GREY, INK, Axes
from eegcomplexity.report.finding_figures import marks
from eegcomplexity.stats.findings import checks
from eegcomplexity.stats.findings.verdicts import CONFOUNDED, FRAGILE
from eegcomplexity.stats.settings import PRIMARY

# Lengths are in inches.
LABELS_WIDTH = 2.6
_INDENT, _ROW_PADDING, _LEGEND_HEIGHT = 0.15, 0.015, 0.24
_ROOMY_COLUMN = 0.1

# Each thing that is varied, with the label for the primary's own choice of it.
_PRIMARY_CHOICES = {
    checks.TEST: "Test: as planned",
    checks.PARTICIPANTS: "Participants: all",
    checks.CONFOUND: "Confounds: no further adjustment",
    checks.ESTIMATOR: "Estimator: the study's",
    checks.SETTINGS: "Settings: the study's",
}
_OTHER, _NOT_TRIED = "other", "not tried"
_MARKS = {
    PRIMARY: marks.Mark("primary", INK, "D"),
    _OTHER: marks.Mark("variant", marks.QUIET, "o"),
    _NOT_TRIED: marks.Mark("could not be tried", "#888888", "o", is_filled=False),
    FRAGILE: marks.VERDICT_MARKS[FRAGILE],
    CONFOUNDED: marks.VERDICT_MARKS[CONFOUNDED],
}
_DECIDING = (FRAGILE, CONFOUNDED)


@dataclass(frozen=True)
class ChoiceRow:
    """A row of the grid. `columns` are the places of the variants that make this choice."""

    label: str
    columns: list[int]
    is_primary_choice: bool
    colour: str = INK

    @property
    def height(self) -> float:
        return sheet.count_lines(self.label) * sheet.LINE_INCHES + _ROW_PADDING


def arrange_variants(variants: pd.DataFrame, verdict: str) -> pd.DataFrame:
    """Sort the variants by effect, with those that have none last, and give each its `role`: a key of the marks."""
    variants = variants.sort_values(["effect", "variant"], ignore_index=True)
    roles = np.where(variants["effect"].isna(), _NOT_TRIED, _OTHER).astype(object)
    # A confound that cannot be told apart from the effect has no estimate, yet decides the verdict.
    if verdict in _DECIDING:
        roles[variants["verdict"] == verdict] = verdict
    roles[variants["variant"] == PRIMARY] = PRIMARY
    return variants.assign(role=roles)


def list_choices(variants: pd.DataFrame) -> list[ChoiceRow]:
    """List the grid's rows: for each thing that is varied, the primary's choice and then the others."""
    rows = []
    others = variants[variants["role"] != PRIMARY].sort_values("variant")
    by_choice: dict[str, list[tuple[int, str, str]]] = {choice: [] for choice in _PRIMARY_CHOICES}
    for column, name, choice, description, role in others[["variant", "choice", "description", "role"]].itertuples():
        # The caveat calls a variant of the settings by its name.
        if choice == checks.SETTINGS and name not in description:
            description = f"{name} ({description})"
        by_choice[choice].append((column, description, role))
    for choice, alternatives in by_choice.items():
        if not alternatives:
            continue
        departing = {column for column, _, _ in alternatives}
        keeping = [column for column in range(len(variants)) if column not in departing]
        rows.append(ChoiceRow(_PRIMARY_CHOICES[choice], keeping, is_primary_choice=True))
        for column, description, role in alternatives:
            label = sheet.fit_text(description, LABELS_WIDTH - _INDENT - 0.05, 3)
            rows.append(ChoiceRow(label, [column], False, INK if role == _OTHER else _MARKS[role].colour))
    return rows


def measure_grid(choices: list[ChoiceRow]) -> float:
    """Give the height of the grid and the legend under it."""
    return sum(row.height for row in choices) + _LEGEND_HEIGHT


def draw_curve(figure: Figure, area: sheet.Area, finding: "pd.Series[Any]", variants: pd.DataFrame) -> None:
    ax = sheet.place_axes(figure, "variants", area)
    # Adjusting for a confound that almost equals the grouping gives an interval that would flatten all the others.
    reach = max(1.5 * variants["effect"].abs().max(), 3 * abs(finding["effect_low"]), 3 * abs(finding["effect_high"]))
    limits = marks.span_estimates(variants, reach)
    ax.set(xlim=(-0.5, len(variants) - 0.5), ylim=limits, xticks=[])
    ax.spines["bottom"].set_visible(False)
    sheet.label_y(ax, marks.EFFECT_NAMES[finding["effect_name"]], area)
    ax.axhline(0, color=INK, lw=0.6, gid="zero")
    ax.axhline(finding["effect"] / 2, color=marks.QUIET, lw=0.7, ls=(0, (4, 2)), gid="half")
    for role, rows in variants.groupby("role"):
        marker = _fit_marker(_MARKS[str(role)], area.width, len(variants))
        marks.draw_estimates(ax, rows.index.to_numpy(float), rows, marker, reach, upright=True, name=str(role))
    for column, role in variants.loc[variants["effect"].isna(), "role"].items():
        remark = "not tried" if role == _NOT_TRIED else "no estimate"
        backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
        options = {"rotation": 90, "ha": "center", "va": "center", "size": 6.5, "bbox": backing}
        ax.text(column, np.mean(limits), remark, color=_MARKS[role].colour, **options)


def draw_choices(
    figure: Figure, left: float, top: float, width: float, variants: pd.DataFrame, choices: list[ChoiceRow]
) -> None:
    """Draw the grid under the curve, with its labels to the left. Its y is in inches from the top of the figure."""
    height = measure_grid(choices)
    ax = sheet.place_axes(figure, "choices", sheet.Area(left, top, width, height))
    ax.set(xlim=(-0.5, len(variants) - 0.5), ylim=(top + height, top))
    ax.set_axis_off()
    labels_left = left - LABELS_WIDTH
    dots = []
    row_top = top
    for row in choices:
        middle = row_top + row.height / 2
        if row.is_primary_choice:
            sheet.shade(figure, sheet.Area(labels_left, row_top, LABELS_WIDTH + width, row.height))
        indent = 0.04 if row.is_primary_choice else _INDENT
        sheet.place_text(figure, row.label, labels_left + indent, middle, va="center", color=row.colour)
        dots += [(column, middle) for column in row.columns]
        row_top += row.height
    columns, middles = np.reshape(dots, (-1, 2)).T
    _draw_guides(ax, len(variants), top, row_top, [middle for _, middle in dots])
    roles = variants["role"].to_numpy()[columns.astype(int)]
    for role in sorted(set(roles)):
        marker = _fit_marker(_MARKS[role], width, len(variants))
        ax.plot(columns[roles == role], middles[roles == role], **marker, gid=role)
    _draw_legend(figure, set(variants["role"]), left + width, top + height - 0.07)


def _draw_guides(ax: Axes, n_columns: int, top: float, bottom: float, middles: list[float]) -> None:
    """Faint lines lead the eye from a label to its dot, and from there up to the estimate."""
    options = {"color": GREY, "lw": 0.3, "zorder": 1}
    ax.vlines(range(n_columns), top, bottom, **options)
    ax.hlines(sorted(set(middles)), -0.5, n_columns - 0.5, **options)


def _fit_marker(mark: marks.Mark, width: float, n_columns: int) -> dict[str, Any]:
    """Markers shrink where there are many variants, and those that decide the verdict stay the largest."""
    scale = min(1, width / n_columns / _ROOMY_COLUMN)
    if mark not in marks.VERDICT_MARKS.values():
        scale *= 0.8
    return mark.properties | {"ms": scale * mark.properties["ms"]}


def _draw_legend(figure: Figure, roles: set[str], right: float, middle: float) -> None:
    entries = {"half the primary": {"color": marks.QUIET, "lw": 0.7, "ls": (0, (4, 2))}}
    for role, mark in _MARKS.items():
        if role in roles and role != _OTHER:
            entries[f"makes it {mark.word}" if role in _DECIDING else mark.word] = _fit_marker(mark, _ROOMY_COLUMN, 1)
    sheet.place_legend(figure, entries, right, middle)
