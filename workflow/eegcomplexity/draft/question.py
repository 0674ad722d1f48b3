"""The one question that a drafted study asks: what is compared, in which measures, and adjusted for what."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from eegcomplexity.draft.survey import Survey
from eegcomplexity.stats.comparisons import find_control
from eegcomplexity.study.design import MOST_LEVELS
from eegcomplexity.study.participants import Value
from eegcomplexity.study.sessions import line_up_sessions

THETA_OVER_ALPHA = "log10_theta_over_alpha"
# Of each set, the first measure is taken whose range in Hz the pass band holds. docs/findings.md has sources.
_PRIMARY = (
    {"log10_theta_over_beta1": (5, 25), THETA_OVER_ALPHA: (5, 12)},
    # Among theta and alpha alone, relative alpha would only repeat their ratio.
    {"relative_alpha": (5, 25), "log10_absolute_alpha": (8, 12)},
    {"exponent": (5, 25)},
)

_SEX = ("sex", "gender")
_GROUPING = re.compile(r"(?<![a-z])(group|grp|diagnosis|diag|dx|arm|treatment)(?![a-z])")
_NO_SCORE = re.compile(r"(^|_)(year|date|id|code)($|_)|^(eeg|file|rec[a-z]*)?_?(duration|length|seconds)|samples")
_FEWEST_TO_ADJUST = 12
_MOST_LACKING = 0.1


@dataclass(frozen=True)
class Question:
    """The values of the keys of `statistics`, and the `text` that asks it.

    `unadjusted` says why age or sex is no covariate. The other columns could be groups or correlates instead.
    """

    text: str
    groups: list[str]
    correlates: list[str]
    exploratory_only: list[str]
    covariates: list[str]
    unadjusted: dict[str, str]
    other_groups: list[str]
    other_correlates: list[str]


def choose_measures(low_hz: float, high_hz: float) -> list[str]:
    """Choose the primary measures that this pass band can give."""
    names = []
    for ranges_hz in _PRIMARY:
        fitting = [name for name, (low, high) in ranges_hz.items() if low_hz <= low and high <= high_hz]
        names += fitting[:1]
    return [*names, "lempel_ziv"]


def choose_question(survey: Survey) -> Question:
    """Ask about the grouping, or else the conditions, the sessions or age."""
    design, columns = survey.design, survey.participants.columns
    values = {name: set(column) - {None} for name, column in columns.items()}
    # A column with two numbers is likelier a code for groups than a score.
    scores = [name for name in design.numbers if len(values[name]) > 2 and not _GROUPING.fullmatch(name)]
    categories = [name for name in columns if name not in scores and 2 <= len(values[name]) <= MOST_LEVELS]
    repeated = ["conditions"] if len(design.conditions) > 1 else []
    if line_up_sessions(survey.participants.keys).compares:
        repeated.append("sessions")

    groups, correlates = _list_groupings(survey, categories)[:1], []
    if groups:
        text = f"Do the levels of `{groups[0]}` differ?"
    elif repeated:
        text = f"Do the {repeated.pop(0)} differ?"
    elif design.age in scores:
        text, correlates = "Does the EEG change with age?", [design.age]
    else:
        text = "None, since no groups, conditions, sessions or ages were found. The measures will be described."

    sex = next((name for name in _SEX if values.get(name)), None)
    candidates = [name for name in (design.age, sex) if name and name not in correlates]
    obstacles = {name: _find_obstacle(survey, name, groups) for name in candidates}
    return Question(
        text,
        groups,
        correlates,
        exploratory_only=repeated,
        covariates=[name for name in candidates if not obstacles[name]],
        unadjusted={name: obstacle for name, obstacle in obstacles.items() if obstacle},
        other_groups=[name for name in categories if name not in groups],
        other_correlates=[name for name in scores if name not in correlates and not _NO_SCORE.search(name)],
    )


def _list_groupings(survey: Survey, categories: list[str]) -> list[str]:
    """List the categories that are named like a grouping or have a control level, the likeliest first."""
    levels = {name: list(map(str, set(survey.participants.columns[name]) - {None})) for name in categories}
    design = replace(survey.design, groups=levels, level_names=survey.participants.level_names)
    usual = [name for name in ("group", "diagnosis") if name in categories]
    # A column such as `vision` has the level `normal`, and is no grouping.
    with_control = [name for name in categories if (find_control(design, name) or "normal").casefold() != "normal"]
    return [*usual, *filter(_GROUPING.fullmatch, categories), *with_control, *filter(_GROUPING.search, categories)]


def _find_obstacle(survey: Survey, covariate: str, groups: list[str]) -> str:
    """Say why adjusting for a column would do harm, or return "" if it would not."""
    keys, columns = survey.participants.keys, survey.participants.columns
    levels = columns[groups[0]] if groups else [""] * len(keys)
    subjects: dict[Value, set[str]] = defaultdict(set)
    known: dict[Value, dict[str, Any]] = defaultdict(dict)
    for (subject, _), level, value in zip(keys, levels, columns[covariate], strict=True):
        if level is not None:
            subjects[level].add(subject)
            if value is not None:
                known[level][subject] = value

    if any(len(known[level]) < (1 - _MOST_LACKING) * len(subjects[level]) for level in subjects):
        return "the participants who lack it would be lost"
    if len(set().union(*subjects.values())) < _FEWEST_TO_ADJUST:
        return "there are too few participants"
    if len(set(columns[covariate]) - {None}) < 2:
        return "it is the same in everyone"
    # One or two participants may lie apart by chance.
    ranges = [(min(own.values()), max(own.values())) for own in known.values() if len(own) > 2]
    if any(highest < lowest for _, highest in ranges for lowest, _ in ranges):
        return "the groups do not overlap in it, so their difference cannot be told from its effect"
    return ""
