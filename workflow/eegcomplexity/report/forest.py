"""The forest plot of the findings, and the drawing of effects that each finding's own figure shares.

A verdict has its own marker and word, so that it survives printing in grey.
"""

import re
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.markers import CARETLEFTBASE, CARETRIGHTBASE

from eegcomplexity.plotting import sheet
from eegcomplexity.plotting.style import INK, Axes
from eegcomplexity.report.texts import name_verdict
from eegcomplexity.stats.checks import CONFOUNDED, FRAGILE, NOT_FOUND, ROBUST
from eegcomplexity.stats.claims import INCONCLUSIVE
from eegcomplexity.stats.replication import NOT_REPLICATED, REPLICATED
from eegcomplexity.stats.results import NotDrawn, Results

# Lengths are in inches.
_WIDTH, _MARGIN = 8.0, 0.1
_TOP, _BOTTOM = 0.42, 0.48
_TITLE_LEFT, _TITLE_WIDTH = 0.42, 2.3
_PLOT_LEFT, _PLOT_WIDTH = 2.8, 2.5
_ESTIMATE_RIGHT, _P_RIGHT, _VERDICT_LEFT = 6.55, 7.1, 7.22
_QUESTION_WIDTH = 6.4
_ROW_PADDING = 0.05
_HEADING_POINTS = 8
# One huge effect would squeeze all the others onto the line at 0.
_USUAL_REACH = 4


QUIET = "#666666"
# A pooled effect has no verdict of its own.
POOLED = ""
EFFECT_NAMES = {"cohens_d": "Cohen's d", "cohens_dz": "Cohen's dz", "standardised_slope": "Standardised slope"}


_VERDICT_MARKS: dict[str, dict[str, Any]] = {
    ROBUST: {"color": "#117733", "marker": "s"},
    FRAGILE: {"color": "#B36B00", "marker": "^"},
    CONFOUNDED: {"color": "#882255", "marker": "X"},
    NOT_FOUND: {"color": QUIET, "marker": "o", "ms": 4.6, "mew": 0.9, "mfc": "white"},
    REPLICATED: {"color": "#117733", "marker": "D"},
    NOT_REPLICATED: {"color": "#882255", "marker": "D"},
    INCONCLUSIVE: {"color": QUIET, "marker": "D"},
    POOLED: {"color": INK, "marker": "D"},
}


@dataclass(frozen=True)
class _Heading:
    question: str
    effect_name: str
    top: float
    height: float


def draw_forest(results: Results) -> Figure:
    findings = results.table("findings").sort_values("rank")
    if findings.empty:
        raise NotDrawn("the study has no findings")
    return draw_effects(findings, "Finding", "Adj. p")


def draw_effects(findings: pd.DataFrame, title_header: str, p_header: str) -> Figure:
    """Draw a line for each row, which has the columns of findings.tsv."""
    headings, rows, bottom = _lay_out(findings)
    figure = Figure((_WIDTH, bottom + _BOTTOM))
    _draw_panel(figure, rows, headings, bottom)
    for heading in headings:
        middle = heading.top + heading.height / 2
        sheet.shade(figure, sheet.Area(_MARGIN, heading.top, _WIDTH - 2 * _MARGIN, heading.height))
        sheet.place_text(figure, heading.question, 1.5 * _MARGIN, middle, va="center", size=_HEADING_POINTS)
        right = _WIDTH - 1.5 * _MARGIN
        sheet.place_text(figure, heading.effect_name, right, middle, va="center", ha="right", color=QUIET)
    _write_columns(figure, rows, title_header, p_header)
    return figure


def _lay_out(findings: pd.DataFrame) -> tuple[list[_Heading], pd.DataFrame, float]:
    """Return the headings, the findings with their `label` and `middle`, and where the last row ends.

    Questions come in the order of their best findings. A block holds one kind of effect size.
    """
    headings, rows = [], []
    top = _TOP
    for (question, effect_name), block in findings.groupby(["question", "effect_name"], sort=False, dropna=False):
        text = sheet.fit_text(as_heading(str(question)), _QUESTION_WIDTH, 3, _HEADING_POINTS)
        height = sheet.count_lines(text) * sheet.LINE_INCHES + 1.5 * _ROW_PADDING
        headings.append(_Heading(text, EFFECT_NAMES[str(effect_name)], top, height))
        top += headings[-1].height + _ROW_PADDING / 2
        for finding in block.to_dict("records"):
            label = sheet.fit_text(as_heading(finding["title"]), _TITLE_WIDTH, 3)
            height = sheet.count_lines(label) * sheet.LINE_INCHES + _ROW_PADDING
            rows.append(finding | {"label": label, "middle": top + height / 2})
            top += height
        top += _ROW_PADDING
    return headings, pd.DataFrame(rows), top


def _draw_panel(figure: Figure, rows: pd.DataFrame, headings: list[_Heading], bottom: float) -> None:
    """The panel's y is in inches from the top of the figure, like the text beside it."""
    ax = sheet.place_axes(figure, "effects", sheet.Area(_PLOT_LEFT, _TOP, _PLOT_WIDTH, bottom - _TOP))
    reach = max(_USUAL_REACH, 2 * rows["effect"].abs().median())
    ax.set(xlim=span_estimates(rows, reach), ylim=(bottom, _TOP), yticks=[], facecolor="none")
    ax.spines["left"].set_visible(False)
    sheet.label_x(ax, "Effect, with its 95% confidence interval", 7)
    # A long plot needs its scale at both ends.
    ax.tick_params(labeltop=len(rows) > 12)

    # The upright lines break at the headings, whose text may cross the panel.
    starts = [heading.top + heading.height for heading in headings]
    ends = [heading.top for heading in headings[1:]] + [bottom]
    for tick in ax.get_xticks():
        ax.vlines([tick] * len(starts), starts, ends, color=INK if tick == 0 else "#E2E2E2", lw=0.6, zorder=1)

    for verdict, of_verdict in rows.groupby("verdict"):
        draw_estimates(ax, of_verdict, _VERDICT_MARKS[str(verdict)], reach, str(verdict))


def _write_columns(figure: Figure, rows: pd.DataFrame, title_header: str, p_header: str) -> None:
    write_header = partial(sheet.place_text, figure, top=_TOP - 0.07, color=QUIET, va="baseline")
    write_header(title_header, 1.5 * _MARGIN)
    write_header("Effect [95% CI]", _ESTIMATE_RIGHT, ha="right")
    write_header(p_header, _P_RIGHT, ha="right")
    write_header("Verdict", _VERDICT_LEFT)
    for row in rows.to_dict("records"):
        write = partial(sheet.place_text, figure, top=row["middle"], va="center")
        write("" if pd.isna(row["rank"]) else f"{row['rank']:.0f}", _TITLE_LEFT - 0.07, ha="right", color=QUIET)
        write(row["label"], _TITLE_LEFT)
        write(spell_effect(row["effect"], row["effect_low"], row["effect_high"]), _ESTIMATE_RIGHT, ha="right")
        write(spell_p(row["p_adjusted"]), _P_RIGHT, ha="right")
        write(name_verdict(row["verdict"]), _VERDICT_LEFT, color=_VERDICT_MARKS[row["verdict"]]["color"])


def spell_effect(effect: float, low: float, high: float) -> str:
    """Write an effect with its confidence interval."""
    if not np.isfinite(effect):
        return "no estimate"
    text = f"{effect:z.2f}"
    if np.isfinite(low) and np.isfinite(high):
        text += f" [{low:z.2f}, {high:z.2f}]"
    return text.replace("-", "\N{MINUS SIGN}")


def spell_p(p: float, equals: str = "") -> str:
    return "< 0.001" if p < 0.001 else f"{equals}{p:.3f}"


def as_heading(text: str) -> str:
    """Start with a capital, and show underscores as spaces. A symbol such as q, θ/β1 or pH keeps its case."""
    text = text.replace("_", " ")
    return text[0].upper() + text[1:] if re.match("[a-z]{3}", text) else text


def span_estimates(estimates: pd.DataFrame, reach: float) -> tuple[float, float]:
    """Choose limits for an axis that shows 0, and the estimates as far as `reach` on either side of it."""
    values = estimates[["effect", "effect_low", "effect_high"]].clip(-reach, reach).fillna(0).to_numpy()
    low, high = float(values.min(initial=0)), float(values.max(initial=0))
    margin = 0.07 * (high - low or 1)
    return low - margin, high + margin


def draw_estimates(ax: Axes, rows: pd.DataFrame, marker: dict[str, Any], reach: float, name: str) -> None:
    """Draw each row's effect and interval at its `middle`. One beyond `reach` ends there, in an arrowhead."""
    effect, low, high, middles = rows[["effect", "effect_low", "effect_high", "middle"]].to_numpy(float).T
    colour = marker["color"]
    # One broken line is quicker to draw than a line for each.
    ends = np.column_stack([low, high, np.full(len(rows), np.nan)]).clip(-reach, reach).ravel()
    ax.plot(ends, np.repeat(middles, 3), color=colour, lw=1.1, solid_capstyle="butt", gid=f"{name} intervals")
    shown = np.where(np.abs(effect) <= reach, effect, np.nan)
    ax.plot(shown, middles, **({"ls": "", "ms": 5.5, "mew": 0} | marker), gid=name)
    for end, beyond, arrow in ((-reach, low < -reach, CARETLEFTBASE), (reach, high > reach, CARETRIGHTBASE)):
        if beyond.any():
            ax.plot([end] * beyond.sum(), middles[beyond], ls="", marker=arrow, ms=6, mew=0, color=colour, gid="beyond")
