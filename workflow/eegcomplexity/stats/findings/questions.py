"""The comparisons that a study's design asks of every primary measure. Each is one signed difference or slope."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import connected_components

from eegcomplexity.core.arrays import Bools
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.log import contrast_of
from eegcomplexity.stats.longitudinal import spell_interaction
from eegcomplexity.stats.session_tests import stable_groups
from eegcomplexity.study.design import Design, spell_contrast

GROUP, CONDITION, CORRELATE = "group", "condition", "correlate"
SESSION, GROUP_BY_SESSION, CROSSOVER = "session", "group x session", "crossover"
OVER_SESSIONS = (SESSION, GROUP_BY_SESSION, CROSSOVER)

# With more, each condition is compared with the first alone.
_MOST_CONDITIONS_IN_PAIRS = 3
_CONTROL_WORDS = {"control", "controls", "ctrl", "hc", "healthy", "neurotypical", "placebo", "sham", "typical"}
# These may mean something else within a longer name, as in "normal pressure hydrocephalus".
_CONTROL_NAMES = {"cn", "con", "ctl", "nc", "normal", "td", "typically developing", "untreated", "vehicle", "waitlist"}

# The labels of the side that is subtracted, and then those of the other.
Sides = tuple[Sequence[str], Sequence[str]]
_NO_SIDES: Sides = ((), ())


@dataclass(frozen=True)
class Planned:
    """`term` and `contrast` are as in tests.tsv. The values come from the `conditions`.

    `column` is the grouping, whose `levels` are compared, or the correlate. `cells` are the conditions or sessions that
    are compared. Conditions are not `paired` if they are mostly of different participants.
    """

    kind: str
    term: str
    contrast: str
    conditions: Sequence[str]
    column: str = ""
    levels: Sides = _NO_SIDES
    cells: Sides = _NO_SIDES
    paired: bool = True

    @property
    def condition(self) -> str:
        return self.conditions[0] if len(self.conditions) == 1 else ALL


def list_comparisons(cohort: Cohort) -> list[Planned]:
    """List the design's own comparisons, and then the planned contrasts that are not among them."""
    comparisons = [*_compare_groups(cohort), *_compare_conditions(cohort), *_compare_sessions(cohort)]
    for name in cohort.design.correlates:
        comparisons += [Planned(CORRELATE, name, "", averaged, name) for averaged in _sets_to_average(cohort)]
    distinct: dict[object, Planned] = {}
    for comparison in [*comparisons, *_compare_as_planned(cohort)]:
        # The order of the sides changes only the sign.
        sides = [frozenset(map(frozenset, pair)) for pair in (comparison.levels, comparison.cells)]
        distinct.setdefault((comparison.kind, comparison.column, comparison.condition, *sides), comparison)
    return list(distinct.values())


def find_control(design: Design, group: str) -> str | None:
    """Give the one level whose code or name says that it is the control."""
    controls = []
    for level in design.groups[group]:
        if _names_a_control(level) or _names_a_control(design.name_level(group, level)):
            controls.append(level)
    return controls[0] if len(controls) == 1 else None


def find_recorded(cohort: Cohort, conditions: Sequence[str]) -> Bools:
    """Mark the participants who have a value in any of the conditions."""
    is_recorded = np.zeros(len(cohort.participants), bool)
    for condition in conditions:
        if condition in cohort.values:
            is_recorded |= np.isfinite(cohort.values[condition].to_numpy(float)).any(axis=1)
    return is_recorded


def _names_a_control(label: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)
    words = re.findall(r"[a-z]+", spaced.casefold())
    return not _CONTROL_WORDS.isdisjoint(words) or " ".join(words) in _CONTROL_NAMES


def _pair_levels(design: Design, group: str) -> list[tuple[str, str]]:
    """The first of a pair is subtracted. Where there is a control, that is always the control."""
    levels, control = design.groups[group], find_control(design, group)
    if control is None:
        return list(combinations(levels, 2))
    return [(control, level) for level in levels if level != control]


def _compare_groups(cohort: Cohort) -> Iterator[Planned]:
    design = cohort.design
    groups = stable_groups(cohort) if cohort.by_session else design.groupings
    for group in groups:
        for earlier, later in _pair_levels(design, group):
            for averaged in _sets_to_average(cohort):
                yield Planned(GROUP, group, contrast_of([earlier, later]), averaged, group, ([earlier], [later]))


def _compare_conditions(cohort: Cohort) -> Iterator[Planned]:
    conditions = cohort.design.conditions
    for earlier, later in combinations(conditions, 2):
        if len(conditions) <= _MOST_CONDITIONS_IN_PAIRS or earlier == conditions[0]:
            yield _contrast_conditions(cohort, CONDITION, ([earlier], [later]))


def _compare_as_planned(cohort: Cohort) -> Iterator[Planned]:
    for planned in cohort.design.contrasts:
        sides = (planned.second, planned.first)
        if planned.group is None:
            yield _contrast_conditions(cohort, planned.name, sides)
            continue
        contrast = spell_contrast(planned.first, planned.second)
        for averaged in _sets_to_average(cohort):
            yield Planned(GROUP, planned.name, contrast, averaged, planned.group, sides)


def _contrast_conditions(cohort: Cohort, term: str, sides: Sides) -> Planned:
    contrast = spell_contrast(sides[1], sides[0])
    paired = _share_participants(find_recorded(cohort, sides[0]), find_recorded(cohort, sides[1]))
    return Planned(CONDITION, term, contrast, [*sides[0], *sides[1]], cells=sides, paired=paired)


def _compare_sessions(cohort: Cohort) -> Iterator[Planned]:
    design = cohort.design
    if not design.sessions.compares:
        return
    stable = stable_groups(cohort)
    changing = [group for group in design.groups if design.compares(group) and group not in stable]
    for condition in design.conditions:
        first, *later_sessions = _order_sessions(cohort, condition)
        for later in later_sessions:
            sessions = [first, later]
            change = Planned(SESSION, SESSION, contrast_of(sessions), [condition], cells=([first], [later]))
            yield change
            for group in stable:
                of_group = replace(change, kind=GROUP_BY_SESSION, term=f"{group} x {SESSION}", column=group)
                for pair in _pair_levels(design, group):
                    yield replace(of_group, contrast=spell_interaction(pair, sessions), levels=([pair[0]], [pair[1]]))
        for group in changing:
            for pair in _pair_levels(design, group):
                yield Planned(CROSSOVER, group, contrast_of(pair), [condition], group, ([pair[0]], [pair[1]]))


def _order_sessions(cohort: Cohort, condition: str) -> list[str]:
    """List the sessions from the condition's first. One without it stays, so that its test is listed as skipped."""
    order = list(cohort.design.sessions.order)
    for position, name in enumerate(order[:-1]):
        if name in cohort.by_session and condition in cohort.by_session[name].values:
            return order[position:]
    return order


def _sets_to_average(cohort: Cohort) -> list[list[str]]:
    """Give all the conditions as one set if shared participants link them, and else each by itself."""
    conditions = list(cohort.values)
    recorded = [find_recorded(cohort, [condition]) for condition in conditions]
    links = np.array([[_share_participants(first, second) for second in recorded] for first in recorded])
    if conditions and connected_components(links)[0] == 1:
        return [conditions]
    return [[condition] for condition in conditions]


def _share_participants(in_first: Bools, in_second: Bools) -> bool:
    """Tell whether at least half of the smaller set of participants are in the other too."""
    return bool(2 * (in_first & in_second).sum() >= min(in_first.sum(), in_second.sum()))
