"""The comparisons that a study's design calls for, and the tests of each kind.

Findings, exploratory tests and claims all ask a `Comparison`, and all take their test from `TESTS`. A finding asks a
few signed differences or slopes, each by one test. The exploratory tests ask more, in every condition, by every test.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import connected_components

from eegcomplexity.core.arrays import Bools
from eegcomplexity.core.names import ALL, STAGES
from eegcomplexity.stats import cohort as cohorts
from eegcomplexity.stats import parametric
from eegcomplexity.stats.ancova import ancova, omnibus_ancova, paired_ancova, pairwise_ancova
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.correlations import adjusted_slope_t, partial_correlation, pearson, slope_t, spearman
from eegcomplexity.stats.inference import TestResult
from eegcomplexity.stats.kinds import PRIMARY
from eegcomplexity.stats.nonparametric import brunner_munzel, mann_whitney, wilcoxon
from eegcomplexity.study.design import MOST_LEVELS, Design, spell_contrast

# The kinds of comparison. Each of the first six can be one signed difference or slope, and so a finding.
GROUP, CONDITION, CORRELATE = "group", "condition", "correlate"
SESSION, GROUP_BY_SESSION, CROSSOVER = "session", "group x session", "crossover"
SEVERAL_GROUPS, SEVERAL_CONDITIONS, GROUP_BY_CONDITION = "several groups", "several conditions", "group x condition"
# A measure's correlation with a series or with time, over each recording's windows. It is only ever a finding.
SERIES = "series"
OVER_SESSIONS = (SESSION, GROUP_BY_SESSION, CROSSOVER)
# A finding states a correlate's slope, so it tests that. The classical test of r assumes one variance.
_SLOPE = "slope"

Test = Callable[..., TestResult]
# The tests of each kind, without covariates and with them. The first is the one that findings and claims use.
TESTS: dict[tuple[str, bool], list[Test]] = {
    (GROUP, False): [parametric.welch_t, parametric.t_test, mann_whitney, brunner_munzel],
    (GROUP, True): [ancova],
    (SEVERAL_GROUPS, False): [parametric.welch_anova, parametric.anova, parametric.games_howell, parametric.tukey_hsd],
    (SEVERAL_GROUPS, True): [omnibus_ancova, pairwise_ancova],
    (CONDITION, False): [parametric.paired_t, wilcoxon],
    (CONDITION, True): [paired_ancova],
    (SEVERAL_CONDITIONS, False): [parametric.rm_anova],
    (SESSION, False): [parametric.paired_t, wilcoxon],
    (SERIES, False): [parametric.paired_t],
    (CORRELATE, False): [pearson, spearman],
    (CORRELATE, True): [partial_correlation],
    (_SLOPE, False): [slope_t],
    (_SLOPE, True): [adjusted_slope_t],
}
# A comparison that is listed with this test keeps it, with covariates or without. See repeated_measures.py.
MIXED_MODEL = "mixed_model"

# With more, findings compare each condition with the first alone.
_MOST_CONDITIONS_IN_PAIRS = 3
_CONTROL_WORDS = {"control", "controls", "ctrl", "hc", "healthy", "neurotypical", "placebo", "sham", "typical"}
# These may mean something else within a longer name, as in "normal pressure hydrocephalus".
_CONTROL_NAMES = {"cn", "con", "ctl", "nc", "normal", "td", "typically developing", "untreated", "vehicle", "waitlist"}

# The labels of the side that is subtracted, and then those of the other. With no sides, all the labels are compared.
Sides = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Comparison:
    """A question that can be asked of any measure.

    The fields up to `role` label its rows of tests.tsv, and are all that an analysis's own test needs. `topic` is part
    of its correction family, and `role` overrides the usual role of the `test`.

    The rest say which values to gather. They come from the `conditions`. `column` is the grouping, whose `levels` are
    compared, or the correlate. `cells` are the conditions or sessions that are compared. Conditions are not `paired` if
    they are mostly of different participants. `within` names a grouping, and the one level of it that takes part.
    A finding is about one `channel` or region.
    """

    topic: str
    test: str = ""
    term: str = ""
    condition: str = ALL
    contrast: str = ""
    uses_labels: bool = False
    covariates: Sequence[str] = ()
    role: str | None = None

    kind: str = ""
    conditions: Sequence[str] = ()
    column: str = ""
    levels: Sides = ()
    cells: Sides = ()
    paired: bool = True
    within: tuple[str, str] | None = None
    channel: str = ALL

    @property
    def is_modelled(self) -> bool:
        return self.test == MIXED_MODEL

    def adjusted_for(self, covariates: Sequence[str]) -> "Comparison":
        """Set the covariates, and the test that suits them."""
        if self.is_modelled:
            return replace(self, covariates=covariates)
        test = choose_test(self.kind if self.paired else GROUP, bool(covariates), self.role)
        return replace(self, covariates=covariates, test=name_test(test))


def choose_test(kind: str, is_adjusted: bool, role: str | None) -> Test:
    return TESTS[_SLOPE if (kind, role) == (CORRELATE, PRIMARY) else kind, is_adjusted][0]


def list_comparisons(cohort: Cohort, role: str) -> list[Comparison]:
    """List the design's comparisons and its planned contrasts, for the role `PRIMARY` or `EXPLORATORY`.

    A finding is adjusted for the study's covariates. Exploratory tests are listed both without them and with them.
    """
    comparisons = [
        *_compare_groups(cohort, role),
        *_compare_conditions(cohort, role),
        *_compare_sessions(cohort, role),
        *(Comparison(name, term=name, kind=CORRELATE, column=name) for name in cohort.design.correlates),
        *_compare_as_planned(cohort, role),
    ]
    listed = []
    for comparison in _assign_conditions(cohort, role, comparisons):
        covariates = list_covariates(cohort, comparison)
        if role == PRIMARY:
            comparison = replace(comparison, topic=PRIMARY, role=PRIMARY)
        if role == PRIMARY or comparison.is_modelled:
            listed.append(comparison.adjusted_for(covariates))
            continue
        listed.append(comparison.adjusted_for([]))
        if covariates and (comparison.kind, True) in TESTS:
            listed.append(comparison.adjusted_for(covariates))
    if role == PRIMARY:
        over_windows = Comparison(PRIMARY, contrast="over windows", role=PRIMARY, kind=SERIES, conditions=[ALL])
        return _drop_repeats(listed) + [replace(over_windows, term=name).adjusted_for([]) for name in cohort.by_series]
    return listed


def list_covariates(cohort: Cohort, comparison: Comparison) -> list[str]:
    """List the study's covariates for a comparison, which cannot be adjusted for what it compares."""
    names = [] if comparison.kind == SERIES else list(cohort.design.covariates)
    if comparison.kind in (SESSION, GROUP_BY_SESSION) and cohort.by_session:
        # If more took a treatment first than last, its effect would be mistaken for that of the sessions.
        names = [name for name in dict.fromkeys([*names, *cohorts.find_crossovers(cohort)]) if name != SESSION]
    elif comparison.kind in (SEVERAL_CONDITIONS, GROUP_BY_CONDITION):
        names = [name for name in names if name != CONDITION]
    return [name for name in names if name != comparison.column]


def list_uncompared_groups(design: Design) -> dict[str, str]:
    """Say for each grouping column that is not compared why not."""
    counts = {group: len(levels) for group, levels in design.groups.items() if not design.compares(group)}
    return {group: f"'{group}' has {count} levels, not 2 to {MOST_LEVELS}" for group, count in counts.items()}


def name_test(test: Test) -> str:
    """Return a test's name in tests.tsv. A variant of a test shares its name."""
    return test.__name__.removeprefix("omnibus_").removeprefix("exact_")


def contrast_of(levels: Sequence[str]) -> str:
    """Name the difference that a test of two levels takes. A test of more has no direction."""
    return f"{levels[1]} - {levels[0]}" if len(levels) == 2 else ""


def spell_interaction(levels: Sequence[str], cells: Sequence[str]) -> str:
    """Name the difference between two cells, or with `levels`, the difference between two groups in that."""
    return f"({contrast_of(levels)}) x ({contrast_of(cells)})" if levels else contrast_of(cells)


def find_control(design: Design, group: str) -> str | None:
    """Find the one level whose code or name says that it is the control."""
    names = {level: design.decode(group, level) for level in design.groups[group]}
    controls = [level for level, name in names.items() if _names_a_control(level) or _names_a_control(name)]
    return controls[0] if len(controls) == 1 else None


def _compare_groups(cohort: Cohort, role: str) -> Iterator[Comparison]:
    design = cohort.design
    for group in cohorts.stable_groups(cohort) if role == PRIMARY else design.groupings:
        comparison, levels = Comparison(group, term=group, kind=GROUP, column=group), design.groups[group]
        if role == PRIMARY:
            yield from (_between_levels(comparison, *pair) for pair in _pair_levels(design, group))
        elif len(levels) == 2:
            yield _between_levels(comparison, levels[:1], levels[1:])
        else:
            yield replace(comparison, kind=SEVERAL_GROUPS)


def _compare_conditions(cohort: Cohort, role: str) -> Iterator[Comparison]:
    if role == PRIMARY and "conditions" in cohort.design.exploratory_only:
        return
    comparison = Comparison(CONDITION, term=CONDITION, kind=CONDITION)
    # A finding keeps a condition that has no usable recording, so that its test is listed as skipped.
    conditions = list(cohort.design.conditions if role == PRIMARY else cohort.values)
    in_all_pairs = role != PRIMARY or len(conditions) <= _MOST_CONDITIONS_IN_PAIRS
    # Nights may be scored from sleep onset, so that none has the first stage.
    baseline = list(cohort.values if set(conditions) == set(STAGES) else conditions)[:1]
    for earlier, later in combinations(conditions, 2):
        if in_all_pairs or earlier in baseline or later in baseline:
            yield _between_conditions(cohort, role, comparison, [earlier], [later])
    if role != PRIMARY and len(conditions) > 1:
        together = replace(comparison, kind=SEVERAL_CONDITIONS, conditions=conditions)
        model = replace(together, test=MIXED_MODEL)
        yield from (together, model)
        yield from (_cross_with_group(model, GROUP_BY_CONDITION, group) for group in cohort.design.groupings)


def _compare_sessions(cohort: Cohort, role: str) -> Iterator[Comparison]:
    if not cohort.design.sessions.compares:
        return
    for condition in cohort.design.conditions:
        model = Comparison(SESSION, MIXED_MODEL, SESSION, condition, kind=SESSION, conditions=[condition])
        yield from _compare_with_baseline(cohort, model) if role == PRIMARY else _explore_sessions(cohort, model)


def _compare_with_baseline(cohort: Cohort, model: Comparison) -> Iterator[Comparison]:
    """Ask how each later session differs from the first, in everyone and by group, and what a crossover does."""
    design, stable = cohort.design, cohorts.stable_groups(cohort)
    first, *later_sessions = _order_sessions(cohort, model.condition)
    for later in later_sessions:
        change = _between_cells(model, [first], [later])
        if "sessions" not in design.exploratory_only:
            yield change
        for group in stable:
            for pair in _pair_levels(design, group):
                contrast = spell_interaction([*pair[0], *pair[1]], [first, later])
                yield replace(_cross_with_group(change, GROUP_BY_SESSION, group), contrast=contrast, levels=pair)
    for group in design.groupings:
        if group not in stable:
            crossover = replace(model, term=group, kind=CROSSOVER, column=group)
            yield from (_between_levels(crossover, *pair) for pair in _pair_levels(design, group))


def _explore_sessions(cohort: Cohort, model: Comparison) -> Iterator[Comparison]:
    """Model all the sessions and whatever changes between them, then compare two at a time by paired tests."""
    design, stable = cohort.design, cohorts.stable_groups(cohort)
    sessions = list(cohorts.sessions_with(cohort, model.condition))
    yield model
    if len(sessions) < 2:
        return
    yield from (_cross_with_group(model, GROUP_BY_SESSION, group) for group in stable)
    for name in dict.fromkeys([*design.groupings, *design.correlates]):
        if (cohorts.column_by_session(cohort, name)[sessions].nunique(axis=1) > 1).any():
            yield replace(model, topic=f"{name} within participants", term=name, kind=CROSSOVER, column=name)
    for earlier, later in cohorts.session_pairs(sessions):
        change = _between_cells(replace(model, test=""), [earlier], [later])
        yield change
        for group in stable:
            topic = f"{SESSION} in {group}"
            for level in design.groups[group]:
                yield replace(change, topic=topic, term=f"{topic} {level}", within=(group, level))


def _compare_as_planned(cohort: Cohort, role: str) -> Iterator[Comparison]:
    for planned in cohort.design.contrasts:
        comparison = Comparison(f"contrast {planned.name}", term=planned.name, kind=CONDITION)
        if planned.group:
            yield _between_levels(replace(comparison, kind=GROUP, column=planned.group), planned.second, planned.first)
        else:
            yield _between_conditions(cohort, role, comparison, planned.second, planned.first)


def _between_levels(comparison: Comparison, subtracted: Sequence[str], added: Sequence[str]) -> Comparison:
    return replace(comparison, contrast=spell_contrast(added, subtracted), levels=(subtracted, added))


def _between_cells(comparison: Comparison, subtracted: Sequence[str], added: Sequence[str]) -> Comparison:
    return replace(comparison, contrast=spell_contrast(added, subtracted), cells=(subtracted, added))


def _between_conditions(
    cohort: Cohort, role: str, comparison: Comparison, subtracted: Sequence[str], added: Sequence[str]
) -> Comparison:
    paired = role != PRIMARY or _share_participants(cohort, subtracted, added)
    return replace(_between_cells(comparison, subtracted, added), conditions=[*subtracted, *added], paired=paired)


def _cross_with_group(comparison: Comparison, kind: str, group: str) -> Comparison:
    term = f"{group} x {comparison.term}"
    return replace(comparison, topic=term, term=term, kind=kind, column=group)


def _assign_conditions(cohort: Cohort, role: str, comparisons: Sequence[Comparison]) -> Iterator[Comparison]:
    """Repeat a comparison between participants in each condition.

    A finding takes the conditions' average instead, if shared participants link them all.
    """
    conditions = list(cohort.values)
    condition_sets = [[condition] for condition in conditions]
    if role == PRIMARY and len(conditions) > 1:
        links = [[_share_participants(cohort, first, second) for second in condition_sets] for first in condition_sets]
        if connected_components(np.array(links))[0] == 1:
            condition_sets = [conditions]
    for comparison in comparisons:
        if comparison.conditions:
            yield comparison
            continue
        for used in condition_sets:
            yield replace(comparison, conditions=used, condition=used[0] if len(used) == 1 else ALL)


def _drop_repeats(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Leave out the planned contrasts that the design already makes. The order of the sides changes only the sign."""
    distinct: dict[object, Comparison] = {}
    for comparison in comparisons:
        sides = [frozenset(map(frozenset, pair)) for pair in (comparison.levels, comparison.cells)]
        distinct.setdefault((comparison.kind, comparison.column, comparison.condition, *sides), comparison)
    return list(distinct.values())


def _pair_levels(design: Design, group: str) -> list[Sides]:
    """Pair each level with the control, which is subtracted, or with every other level if there is no control."""
    levels, control = design.groups[group], find_control(design, group)
    if control is None:
        return [([earlier], [later]) for earlier, later in combinations(levels, 2)]
    return [([control], [level]) for level in levels if level != control]


def _names_a_control(label: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)
    words = re.findall(r"[a-z]+", spaced.casefold())
    return not _CONTROL_WORDS.isdisjoint(words) or " ".join(words) in _CONTROL_NAMES


def _order_sessions(cohort: Cohort, condition: str) -> list[str]:
    """List the sessions from the condition's first. One without it stays, so that its test is listed as skipped."""
    order = list(cohort.design.sessions.order)
    for position, name in enumerate(order[:-1]):
        if name in cohort.by_session and condition in cohort.by_session[name].values:
            return order[position:]
    return order


def _share_participants(cohort: Cohort, first: Sequence[str], second: Sequence[str]) -> bool:
    """Tell whether two sets of conditions share at least half of the participants of the one that has fewer."""
    in_first, in_second = _find_recorded(cohort, first), _find_recorded(cohort, second)
    return bool(2 * (in_first & in_second).sum() >= min(in_first.sum(), in_second.sum()))


def _find_recorded(cohort: Cohort, conditions: Sequence[str]) -> Bools:
    """Mark the participants who have a value in any of the conditions."""
    is_recorded = np.zeros(len(cohort.participants), bool)
    for condition in conditions:
        if condition in cohort.values:
            is_recorded |= np.isfinite(cohort.values[condition].to_numpy(float)).any(axis=1)
    return is_recorded
