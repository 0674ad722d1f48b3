"""Which participant columns and conditions the statistics use."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, permutations
from pathlib import Path

from eegcomplexity.core.errors import StudyError, join_names, suggest
from eegcomplexity.core.files import read_record
from eegcomplexity.core.names import as_labels, column_key
from eegcomplexity.core.warning_record import StudyWarning
from eegcomplexity.study.entries import Entry, match_labels
from eegcomplexity.study.participant_values import find_age, is_current_age
from eegcomplexity.study.participants import USUAL_GROUPS, Participants, find_columns
from eegcomplexity.study.sessions import SessionPlan, plan_sessions
from eegcomplexity.study.settings import Condition, Contrast, LabelsByCode, WithDesign

# A column with more levels than this is likelier a name than a grouping.
MOST_LEVELS = 8
_AGE_GROUPING = re.compile(r"age[\W_]*(group|grp|band|bin|range|class|category|cat)?")
_AGE_LEVEL = re.compile(r"(?i)^(young|old|elder|middle|senior|child|adolescent|adult)")


@dataclass(frozen=True)
class PlannedContrast:
    """A comparison of `first` with `second`: levels of the column `group`, or conditions if that is None."""

    name: str
    group: str | None
    first: list[str]
    second: list[str]


@dataclass(frozen=True)
class Design:
    """`groups` gives each grouping column's levels. `numbers` are the columns that hold numbers.

    `level_names` gives, by grouping column, the dataset's own name of a coded level. `labels` gives the user's, also
    under `condition` and `session`: those are only shown, and decide nothing. Tables and settings use the codes.
    One of the `covariates` that is no participant column must be a measure or a column of quality.tsv.
    `cut_from` gives the column of numbers that each cut divides.
    """

    conditions: Sequence[str]
    groups: dict[str, list[str]] = field(default_factory=dict)
    correlates: Sequence[str] = field(default_factory=list)
    covariates: Sequence[str] = field(default_factory=list)
    items: Sequence[str] = field(default_factory=list)
    contrasts: list[PlannedContrast] = field(default_factory=list)
    numbers: Sequence[str] = field(default_factory=list)
    age: str | None = None
    level_names: dict[str, dict[str, str]] = field(default_factory=dict)
    categorical: Sequence[str] = field(default_factory=list)
    sessions: SessionPlan = field(default_factory=SessionPlan)
    cut_from: dict[str, str] = field(default_factory=dict)
    exploratory_only: Sequence[str] = field(default_factory=list)
    labels: dict[str, dict[str, str]] = field(default_factory=dict)

    def compares(self, group: str) -> bool:
        """Tell whether a grouping column has enough levels to compare, and not too many."""
        return 2 <= len(self.groups[group]) <= MOST_LEVELS

    @property
    def groupings(self) -> list[str]:
        """The grouping columns whose levels are compared."""
        return list(filter(self.compares, self.groups))

    @property
    def age_grouping(self) -> str | None:
        """The first grouping that is cut from age, or is named like `age_group`."""
        for group in self.groupings:
            if is_current_age(self.cut_from.get(group, "")) or _AGE_GROUPING.fullmatch(group):
                return group
        return None

    def is_by_age(self, group: str) -> bool:
        """Tell whether a grouping differs in age by design: it is the age grouping, or its levels name ages."""
        levels = [self.decode(group, level) for level in self.groups.get(group, [])]
        return group == self.age_grouping or (bool(levels) and all(map(_AGE_LEVEL.search, levels)))

    def is_cut_from_age(self, group: str) -> bool:
        return group in self.cut_from and self.cut_from[group] == self.age

    def decode(self, group: str, level: str) -> str:
        return self.level_names.get(group, {}).get(level, level)

    @property
    def shown_names(self) -> dict[str, dict[str, str]]:
        """By column, the names to show in place of codes."""
        columns = self.level_names | self.labels
        return {column: self.level_names.get(column, {}) | self.labels.get(column, {}) for column in columns}

    def name_level(self, column: str, level: str) -> str:
        """Return the name to show for a level of a grouping, or for a `condition` or a `session`."""
        return self.labels.get(column, {}).get(level) or self.decode(column, level)

    def name_contrast(self, term: str, contrast: str) -> str:
        """Spell a contrast such as "C - A" with names. `term` is a grouping column, or a planned contrast's name."""
        candidates = [planned for planned in self.contrasts if planned.name == term]
        if term in self.shown_names:
            levels = {"condition": self.conditions, "session": self.sessions.order, **self.groups}[term]
            candidates += [PlannedContrast(term, term, [first], [second]) for first, second in permutations(levels, 2)]
        # The text is matched whole, because a level may itself hold + or -.
        for candidate in candidates:
            if contrast == spell_contrast(candidate.first, candidate.second):
                first = [self.name_level(candidate.group or "condition", level) for level in candidate.first]
                second = [self.name_level(candidate.group or "condition", level) for level in candidate.second]
                return spell_contrast(first, second)
        return contrast


def make_design(entries: Sequence[Entry], participants: Participants, settings: WithDesign) -> Design:
    """Check the columns and labels that the settings name, and choose the usual ones where they name none."""
    statistics = settings.statistics
    columns = participants.columns
    # An optional cut whose column is absent has made no groups.
    cuts = [cut for cut in statistics.cuts if column_key(cut.column) in columns]
    uncut = {column_key(cut.name) for cut in statistics.cuts}.difference(columns)
    # A column of numbers has no levels, and a cut's keep the order of its labels.
    levels = {name: sorted({value for value in values if isinstance(value, str)}) for name, values in columns.items()}
    levels |= {column_key(cut.name): cut.labels for cut in cuts}
    conditions = _order_conditions(entries, settings.conditions)
    age = find_age(columns)

    if statistics.groups is None:
        group_names = [name for name in USUAL_GROUPS if name in columns]
        group_names += [column_key(cut.name) for cut in cuts]
    else:
        wanted = [name for name in statistics.groups if column_key(name) not in uncut]
        group_names = find_columns(wanted, columns, "statistics.groups")
    groups = {name: levels[name] for name in group_names}
    contrasts = [_plan_contrast(contrast, groups, conditions) for contrast in statistics.contrasts]

    if statistics.correlates is None:
        correlates = [age] if age else []
    else:
        correlates = find_columns(statistics.correlates, columns, "statistics.correlates")

    items = find_columns(statistics.items, columns, "statistics.items")
    categorical = find_columns(statistics.categorical, columns, "statistics.categorical")
    cut_from = {column_key(cut.name): column_key(cut.column) for cut in cuts}
    _refuse_categories_as_numbers(categorical, correlates=correlates, items=items, cuts=list(cut_from.values()))

    sessions = plan_sessions(entries, participants, statistics)
    return Design(
        conditions=conditions,
        groups=groups,
        correlates=correlates,
        covariates=list(dict.fromkeys(map(column_key, statistics.covariates))),
        items=items,
        contrasts=contrasts,
        numbers=[name for name in columns if not levels[name] and name not in groups and name not in categorical],
        age=None if age in categorical else age,
        level_names={name: names for name, names in participants.level_names.items() if name in groups},
        categorical=categorical,
        sessions=sessions,
        cut_from=cut_from,
        exploratory_only=statistics.exploratory_only,
        labels=_place_labels(settings.labels, {"condition": conditions, "session": sessions.order, **groups}),
    )


def _place_labels(labels: LabelsByCode, levels: Mapping[str, Sequence[str]]) -> dict[str, dict[str, str]]:
    """Find the column of each label. A code that several have, as F may be a diagnosis and a sex, must be settled."""
    by_code = {code: label for code, label in labels.items() if isinstance(label, str)}
    matches = {column: match_labels(by_code, levels[column]) for column in levels}
    placed: dict[str, dict[str, str]] = {}
    for key, label in labels.items():
        if isinstance(label, str):
            columns = [column for column in levels if key in matches[column]]
            wholly_labelled = [column for column in columns if len(matches[column]) == len(levels[column])]
            columns = wholly_labelled or columns
            if len(columns) > 1:
                raise StudyError(
                    f"labels names '{key}', which is a level of {join_names(columns)}. "
                    f"Say of which, as in labels: {{{columns[0]}: {{{key}: {label}}}}}."
                )
            if not columns:
                advice = suggest(key, chain(*levels.values()))
                raise StudyError(f"labels names '{key}', which is no group, condition or session. {advice}")
            column, names = columns[0], {key: label}
        else:
            (column,), names = find_columns([key], levels, "labels"), label
        matched = _match_levels("labels", list(names), levels[column])
        placed.setdefault(column, {}).update(zip(matched, names.values(), strict=True))
    return placed


def spell_contrast(first: Sequence[str], second: Sequence[str]) -> str:
    return f"{' + '.join(first)} - {' + '.join(second)}"


def _order_conditions(entries: Sequence[Entry], listed: Sequence[Condition]) -> list[str]:
    """Put the recorded conditions in the order of the settings, with any others after them."""
    recorded = {entry.condition for entry in entries}
    in_settings = [condition.name for condition in listed if condition.name in recorded]
    return in_settings + sorted(recorded.difference(in_settings))


def _refuse_categories_as_numbers(categorical: Sequence[str], **numbers_by_setting: list[str]) -> None:
    for setting, numbers in numbers_by_setting.items():
        for name in categorical:
            if name in numbers:
                raise StudyError(
                    f"statistics.categorical makes '{name}' a category, but statistics.{setting} uses it as a number. "
                    "Leave it out of one of them."
                )


def _plan_contrast(contrast: Contrast, groups: dict[str, list[str]], conditions: list[str]) -> PlannedContrast:
    if contrast.group is None:
        group, choices = None, conditions
    else:
        (group,) = find_columns([contrast.group], groups, "statistics.contrasts")
        choices = groups[group]
    first = _match_levels(f"The contrast '{contrast.name}'", as_labels(contrast.first), choices)
    second = _match_levels(f"The contrast '{contrast.name}'", as_labels(contrast.second), choices)
    if set(first) & set(second):
        raise StudyError(f"The contrast '{contrast.name}' has the same level on both sides.")
    return PlannedContrast(contrast.name, group, first, second)


def _match_levels(setting: str, labels: list[str], choices: Sequence[str]) -> list[str]:
    """Spell the labels that a setting names as the study's levels or conditions are spelt."""
    matches = match_labels(labels, choices)
    for label in labels:
        if label not in matches:
            raise StudyError(f"{setting} names '{label}'. {suggest(label, choices)}")
    return [matches[label] for label in labels]


@dataclass(frozen=True)
class DesignFile:
    """`warnings` are those about the participants and their sessions."""

    design: Design
    warnings: list[StudyWarning]


def read_design(path: Path | str) -> DesignFile:
    return read_record(path, DesignFile)
