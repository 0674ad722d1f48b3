"""A finding in plain words."""

import math

from eegcomplexity.core.errors import join_names
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.confound_variables import VARIABLE_TITLES
from eegcomplexity.stats.findings.primary_tests import PrimaryTest
from eegcomplexity.stats.findings.questions import (
    CONDITION,
    CORRELATE,
    CROSSOVER,
    GROUP,
    GROUP_BY_SESSION,
    OVER_SESSIONS,
    SESSION,
    Planned,
    find_control,
)
from eegcomplexity.stats.inference import ALPHA, Interval
from eegcomplexity.study.design import Design

_PREPOSITIONS = {GROUP: "in", GROUP_BY_SESSION: "in", CONDITION: "in", SESSION: "at", CROSSOVER: "with"}
# A label this short, such as F or 2, needs its column's name beside it.
_LONGEST_CODE = 2


def name_levels(comparison: Planned, design: Design) -> list[str]:
    """Name the levels that are subtracted, and the others."""
    return [" + ".join(design.name_level(comparison.column, level) for level in side) for side in comparison.levels]


def name_cells(comparison: Planned) -> list[str]:
    return [" + ".join(side) for side in comparison.cells]


def write_question(comparison: Planned, design: Design) -> str:
    """Spell a comparison in the direction of its difference."""
    if comparison.kind == CORRELATE:
        question = f"slope on {comparison.column}"
    else:
        subtracted, added = _name_sides(comparison, design)
        question = f"{added} minus {subtracted}"
    if comparison.kind == GROUP_BY_SESSION:
        question = f"change {_span(comparison)}, {question}"
    if comparison.condition != ALL and len(design.conditions) > 1:
        question += f" ({comparison.condition})"
    return question


def write_sentence(test: PrimaryTest, design: Design, title: str, unit: str) -> str:
    """State a finding, or that none was found. It speaks of the others against the control, whichever is subtracted."""
    comparison, difference = test.sample.comparison, test.estimate.difference
    is_found = test.p_adjusted < ALPHA
    # Without this, a confidence interval that excludes 0 would seem to contradict the sentence.
    once_corrected = " after correction for multiple tests" if test.estimate.p < ALPHA else ""
    if comparison.kind == CORRELATE:
        correlate = comparison.column
        if is_found:
            verb = "rises" if difference.size > 0 else "falls"
            statement = f"the {title} {verb} with {correlate}, by {_format_magnitude(difference, unit)}"
        else:
            statement = f"no association was found between the {title} and {correlate}{once_corrected}"
            statement += f": the slope is {_format_interval(difference, unit)}"
        statement += f" per unit of {correlate}"
    else:
        reference, other = _name_sides(comparison, design)
        if comparison.column and list(comparison.levels[1]) == [find_control(design, comparison.column)]:
            reference, other, difference = other, reference, difference.times(-1)
        subject, adjectives = f"the {title}", ("higher", "lower")
        if comparison.kind == GROUP_BY_SESSION:
            subject, adjectives = f"the change in the {title} {_span(comparison)}", ("more positive", "more negative")
        if is_found:
            adjective = adjectives[0] if difference.size > 0 else adjectives[1]
            where = _PREPOSITIONS[comparison.kind]
            size = _format_magnitude(difference, unit)
            statement = f"{subject} is {adjective} {where} {other} than {where} {reference}, by {size}"
        else:
            size = _format_interval(difference, unit)
            statement = f"no difference was found in {subject}{once_corrected}: {other} minus {reference} is {size}"
    sentence = ", ".join([statement, *_list_qualifiers(test, design)])
    return f"{sentence[0].upper()}{sentence[1:]}."


def format_number(value: float, precision: float) -> str:
    """Round a value to the second significant digit of `precision`."""
    decimals = max(0, 1 - math.floor(math.log10(precision))) if precision > 0 else 2
    return f"{value:z.{decimals}f}"


def with_unit(number: str, unit: str) -> str:
    return f"{number} {unit}" if unit else number


def _list_qualifiers(test: PrimaryTest, design: Design) -> list[str]:
    comparison = test.sample.comparison
    qualifiers = []
    if comparison.condition != ALL and len(design.conditions) > 1:
        qualifiers.append(f"in {_label(CONDITION, comparison.condition)}")
    elif comparison.condition == ALL and comparison.kind != CONDITION:
        qualifiers.append("averaged over the conditions")
    if not comparison.paired:
        qualifiers.append("in different participants")
    if design.sessions.compares and comparison.kind not in OVER_SESSIONS:
        qualifiers.append("at baseline")
    if names := test.sample.covariate_names:
        qualifiers.append(f"adjusted for {join_names(VARIABLE_TITLES.get(name, name) for name in names)}")
    return qualifiers


def _name_sides(comparison: Planned, design: Design) -> list[str]:
    if comparison.column:
        return [_label(comparison.column, name) for name in name_levels(comparison, design)]
    return [_label(comparison.kind, name) for name in name_cells(comparison)]


def _span(comparison: Planned) -> str:
    earlier, later = (_label(SESSION, name) for name in name_cells(comparison))
    return f"from {earlier} to {later}"


def _label(column: str, name: str) -> str:
    is_code = len(name) <= _LONGEST_CODE or name.isdigit() or name.casefold() in ("yes", "true", "false")
    return f"{column} {name}" if is_code else name


def _format_magnitude(interval: Interval, unit: str) -> str:
    """Give an interval without its sign, which the sentence has put in words."""
    return _format_interval(interval.times(math.copysign(1, interval.size)), unit)


def _format_interval(interval: Interval, unit: str) -> str:
    margin = (interval.high - interval.low) / 2
    size, low, high = (format_number(value, margin) for value in (interval.size, interval.low, interval.high))
    return f"{with_unit(size, unit)} (95% CI {low} to {high})"
