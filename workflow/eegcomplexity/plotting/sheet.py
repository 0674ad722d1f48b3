"""Figures laid out by hand, in inches from the top left corner. They take a fraction of a constrained layout's time."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ft2font import LoadFlags
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from eegcomplexity.plotting.fonts import find_font, load_full_font
from eegcomplexity.plotting.style import INK, SUPERSCRIPTS, Axes

TEXT_POINTS = 7.5
LINE_INCHES = 0.125
_PLAIN_POWERS = range(-3, 5)
_POINTS_PER_INCH = 72
_BASELINE_EMS = {"top": 0.8, "center": 0.32, "baseline": 0}
# Hinting makes small text in a PNG a little wider than the font says.
_HINTING_ALLOWANCE = 1.04


@dataclass(frozen=True)
class Area:
    left: float
    top: float
    width: float
    height: float

    def shorten(self, inches: float) -> "Area":
        return replace(self, height=self.height - inches)


def place_axes(figure: Figure, name: str, area: Area) -> Axes:
    ax = figure.add_axes(_as_rectangle(figure, area), label=name)
    ax.tick_params(labelsize=TEXT_POINTS, length=2.5, width=0.7, pad=2)
    ax.spines[:].set_linewidth(0.7)
    # Given these places, matplotlib does not measure every tick label to find them.
    ax.set_title("", y=1)
    ax.xaxis.set_label_coords(0.5, -0.2 / area.height)
    ax.yaxis.set_label_coords(0, 0.5)
    return ax


def place_text(figure: Figure, text: str, left: float, top: float, **options: Any) -> Text:
    defaults: dict[str, Any] = {"size": TEXT_POINTS, "color": INK, "va": "top", "linespacing": 1.15}
    options = defaults | options
    # Aligned by their outlines, words with and without a "y" would not stand on one line.
    if count_lines(text) == 1:
        top += _BASELINE_EMS[options["va"]] * options["size"] / _POINTS_PER_INCH
        options["va"] = "baseline"
    return figure.text(*_as_fractions(figure, left, top), text, **options)


def shade(figure: Figure, area: Area) -> None:
    """Put a pale band behind everything else."""
    x, y, width, height = _as_rectangle(figure, area)
    figure.add_artist(Rectangle((x, y), width, height, facecolor="#EFEFEF", linewidth=0, zorder=-1))


def label_x(ax: Axes, label: str, most_ticks: int) -> None:
    """Put a few ticks and a label on the x axis."""
    factor = _fix_ticks(ax.xaxis, most_ticks)
    ax.set_xlabel(f"{label} {factor}".strip(), size=TEXT_POINTS)


def label_y(ax: Axes, label: str, area: Area, unit: str = "") -> None:
    """Put a few ticks on the y axis, and its label just clear of them. A long label is cut, but never its unit."""
    scale = f"{_fix_ticks(ax.yaxis, 6)} {unit}".strip()
    ending = f" ({scale})" if scale else ""
    text = fit_text(label + ending, area.height)
    if not text.replace("\n", " ").endswith(ending):
        text = fit_text(label, area.height - measure_inches(ending)) + ending
    ax.set_ylabel(text, size=TEXT_POINTS, linespacing=1.1)
    ticks_width = max(map(measure_inches, ax.yaxis.get_major_formatter().format_ticks(ax.get_yticks())))
    ax.yaxis.set_label_coords(-(ticks_width + 0.1) / area.width, 0.5)


def _fix_ticks(axis: Any, most: int) -> str:
    """Put round ticks within the axis's present limits. Return any power of ten that their labels leave out."""
    low, high = axis.get_view_interval()
    candidates = MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    ticks = [tick for tick in candidates if low <= tick <= high]
    power = math.floor(math.log10(max(abs(low), abs(high))))
    if power in _PLAIN_POWERS:
        power = 0
    spacing = Decimal(f"{(candidates[1] - candidates[0]) / 10**power:.2e}").normalize()
    n_decimals = max(0, -int(spacing.as_tuple().exponent))
    axis.set_ticks(ticks, [f"{tick / 10**power:z.{n_decimals}f}".replace("-", "\N{MINUS SIGN}") for tick in ticks])
    return f"\N{MULTIPLICATION SIGN}10{str(power).translate(SUPERSCRIPTS)}" if power else ""


def measure_inches(text: str, points: float = TEXT_POINTS) -> float:
    """Measure the width of a line of text."""
    return sum(map(_character_ems, text)) * points / _POINTS_PER_INCH * _HINTING_ALLOWANCE


def fit_text(text: str, width: float, most_lines: int = 2, points: float = TEXT_POINTS) -> str:
    """Wrap text to a width in inches. What does not fit on the last line is replaced by an ellipsis."""
    lines: list[str] = []
    rest = " ".join(text.split())
    while measure_inches(rest, points) > width:
        if len(lines) == most_lines - 1:
            n_fitting = _count_fitting(rest, width - measure_inches("…", points), points)
            rest = rest[:n_fitting].rstrip() + "…"
            break
        n_fitting = _count_fitting(rest, width, points)
        last_space = rest.rfind(" ", 0, n_fitting + 1)
        end = last_space if last_space > 0 else n_fitting
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return "\n".join([*lines, rest])


def count_lines(text: str) -> int:
    return text.count("\n") + 1


def _count_fitting(text: str, width: float, points: float) -> int:
    used = 0.0
    for index, character in enumerate(text):
        used += measure_inches(character, points)
        if used > width:
            return max(index, 1)
    return len(text)


@cache
def _character_ems(character: str) -> float:
    font = find_font(character) or load_full_font()
    glyph = font.load_glyph(font.get_char_index(ord(character)), LoadFlags.NO_SCALE)
    return float(glyph.horiAdvance / font.units_per_EM)


def _as_fractions(figure: Figure, left: float, top: float) -> tuple[float, float]:
    return left / figure.get_figwidth(), 1 - top / figure.get_figheight()


def _as_rectangle(figure: Figure, area: Area) -> tuple[float, float, float, float]:
    x, y = _as_fractions(figure, area.left, area.top + area.height)
    return x, y, area.width / figure.get_figwidth(), area.height / figure.get_figheight()
