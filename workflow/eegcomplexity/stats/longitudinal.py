"""The models of repeated measures, over conditions and over sessions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.comparable import comparable_outcomes
from eegcomplexity.stats.covariates import covariate_names
from eegcomplexity.stats.inference import FEWEST_PARTICIPANTS, FEWEST_PER_GROUP
from eegcomplexity.stats.log import Comparison, StatisticsLog, contrast_of
from eegcomplexity.stats.mixed_model import CELLS, GROUPS, INTERACTION, Term, fit_mixed_model, judge_term
from eegcomplexity.stats.repeated_measures import (
    Gather,
    RepeatedMeasures,
    keep_modelled,
    over_conditions,
    over_sessions,
    sessions_with,
)
from eegcomplexity.stats.session_tables import describe_sessions, tabulate_reliability
from eegcomplexity.stats.session_tests import crossover_tests, find_crossovers, paired_session_tests, stable_groups
from eegcomplexity.tables.rows import Frames

_CONDITION, _SESSION = "condition", "session"


def longitudinal_tests(log: StatisticsLog, cohort: Cohort) -> Frames:
    """Model the pooled measures, and give the tables that go with the tests."""
    if len(cohort.values) > 1:
        question = Comparison(_CONDITION, "mixed_model", _CONDITION, covariates=covariate_names(cohort, _CONDITION))
        outcomes = comparable_outcomes(log, question, cohort, list(cohort.values))
        gather = partial(over_conditions, log, cohort, outcomes)
        _model_factor(log, question, cohort, gather, cohort.design.groupings)
    if cohort.design.sessions.compares:
        for condition in cohort.design.conditions:
            _compare_sessions(log, cohort, condition)
    return {"session_descriptives": describe_sessions(cohort), "reliability": tabulate_reliability(cohort)}


def session_covariate_names(cohort: Cohort) -> list[str]:
    # Where more took a treatment first than last, its effect would pass for the sessions'.
    return list(dict.fromkeys([*covariate_names(cohort, _SESSION), *find_crossovers(cohort)]))


def _compare_sessions(log: StatisticsLog, cohort: Cohort, condition: str) -> None:
    question = Comparison(_SESSION, "mixed_model", _SESSION, condition, covariates=session_covariate_names(cohort))
    if len(sessions_with(cohort, condition)) < 2:
        log.skip(question, "fewer than two sessions have a usable recording")
        return
    _model_factor(log, question, cohort, partial(over_sessions, log, cohort), stable_groups(cohort))
    crossover_tests(log, cohort, condition)
    paired_session_tests(log, cohort, condition)


def _model_factor(log: StatisticsLog, question: Comparison, cohort: Cohort, gather: Gather, groups: list[str]) -> None:
    """Test the conditions or the sessions, as `question` asks, and then their interaction with each grouping."""
    for batch in gather(question).batches():
        strata, levels = stratify(cohort, groups, batch)
        _model_main_effect(log, question, batch, strata, levels)
    for group in groups:
        term = f"{group} x {question.term}"
        names = [name for name in question.covariates if name != group]
        interaction = replace(question, topic=term, term=term, covariates=names)
        for batch in gather(interaction).batches():
            others = [other for other in groups if other != group]
            codes = np.where(find_unfollowed(cohort, others, batch), np.nan, cohort.codes(group))
            _model_groups(log, interaction, batch, codes, cohort.design.groups[group], group, question.term)


def _model_main_effect(
    log: StatisticsLog, question: Comparison, batch: RepeatedMeasures, strata: Floats, levels: Sequence[str]
) -> None:
    with log.attempt(question, batch.columns):
        batch, strata, _ = keep_modelled(log, question, batch, strata, levels, fewest=1)
        fit = fit_mixed_model(batch.values, strata, batch.covariates)
        terms = [(replace(question, contrast=contrast_of(batch.cells)), CELLS)]
        if question.term == _SESSION and len(batch.cells) > 2:
            terms += _ask_in_pairs(question, batch.cells, [])
        for asked, term in terms:
            with log.attempt(asked, batch.columns):
                log.record(asked, batch.columns, fit.group_sizes[0].sum(), judge_term(fit, term))


def _model_groups(
    log: StatisticsLog,
    question: Comparison,
    batch: RepeatedMeasures,
    codes: Floats,
    levels: Sequence[str],
    group: str,
    factor: str,
) -> None:
    with log.attempt(question, batch.columns):
        batch, codes, levels = keep_modelled(log, question, batch, codes, levels, fewest=2)
        fit = fit_mixed_model(batch.values, codes, batch.covariates)
        has_one_difference = len(levels) == len(batch.cells) == 2
        contrast = spell_interaction(levels, batch.cells) if has_one_difference else ""
        terms = [(replace(question, contrast=contrast), INTERACTION)]
        if factor == _CONDITION:
            # Over sessions a mean would mix baseline and treatment. The baseline has tests of its own.
            terms.append((replace(question, topic=group, term=group, contrast=contrast_of(levels)), GROUPS))
        elif not has_one_difference:
            terms += _ask_in_pairs(question, batch.cells, levels)
        for asked, term in terms:
            with log.attempt(asked, batch.columns):
                log.record(asked, batch.columns, fit.group_sizes[0].sum(), judge_term(fit, term))


def _ask_in_pairs(
    question: Comparison, cells: Sequence[str], levels: Sequence[str]
) -> Iterator[tuple[Comparison, Term]]:
    """Compare each later session with the first: in all participants, or between each two `levels`."""
    question = replace(question, topic=f"{question.topic} in pairs")
    for later in range(1, len(cells)):
        pair = [cells[0], cells[later]]
        if not levels:
            yield replace(question, contrast=contrast_of(pair)), Term(False, (later, 0))
        for second, first in combinations(range(len(levels)), 2):
            contrast = spell_interaction([levels[second], levels[first]], pair)
            yield replace(question, contrast=contrast), Term((first, second), (later, 0))


def spell_interaction(levels: Sequence[str], cells: Sequence[str]) -> str:
    return f"({contrast_of(levels)}) x ({contrast_of(cells)})"


def stratify(cohort: Cohort, groups: Sequence[str], batch: RepeatedMeasures) -> tuple[Floats, Sequence[str]]:
    """Give each level of the first grouping its own means, or one group's dropouts would be filled in from another's.

    Participants with a rare level, or none, join the commonest.
    """
    codes, levels = np.zeros(len(batch.values)), [ALL]
    if groups:
        own_codes = cohort.codes(groups[0])
        present, sizes = np.unique(own_codes[batch.is_known.any(axis=1) & np.isfinite(own_codes)], return_counts=True)
        if (sizes >= FEWEST_PARTICIPANTS).any():
            is_common = np.isin(own_codes, present[sizes >= FEWEST_PARTICIPANTS])
            codes, levels = np.where(is_common, own_codes, present[sizes.argmax()]), cohort.design.groups[groups[0]]
    return np.where(find_unfollowed(cohort, groups, batch), np.nan, codes), levels


def find_unfollowed(cohort: Cohort, groups: Sequence[str], batch: RepeatedMeasures) -> Bools:
    """Mark the members of levels that were recorded just once by design, who say nothing about a change."""
    n_cells = batch.is_known.sum(axis=1)
    is_unfollowed = np.zeros(len(n_cells), bool)
    for group in groups:
        codes = cohort.codes(group)
        for code in range(len(cohort.design.groups[group])):
            of_level = n_cells[codes == code]
            if (of_level > 1).sum() < FEWEST_PER_GROUP <= (of_level == 1).sum():
                is_unfollowed |= codes == code
    return is_unfollowed
