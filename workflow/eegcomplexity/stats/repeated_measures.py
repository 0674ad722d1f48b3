"""Applying the model of repeated measures to a comparison, with the groups and cells that have enough values.

An exploratory comparison tests every term of the model. A finding tests one difference in the same model.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ALL
from eegcomplexity.stats import comparisons
from eegcomplexity.stats import mixed_model as linear_model
from eegcomplexity.stats.cohort import Cohort, column_by_session, stable_groups
from eegcomplexity.stats.comparisons import CROSSOVER, GROUP_BY_CONDITION, OVER_SESSIONS, Comparison, Sides
from eegcomplexity.stats.inference import FEWEST_PARTICIPANTS, FEWEST_PER_GROUP, Unsupported, batch_complete_cases
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.stats.mixed_model import CELLS, GROUPS, INTERACTION, Pair, Term
from eegcomplexity.stats.samples import Sample

# The most numbers that one of a fit's arrays may hold.
_LARGEST_ARRAY = 4_000_000


def run_model(log: StatisticsLog, cohort: Cohort, sample: Sample) -> None:
    """Fit the model to each column, and log the tests of its terms."""
    for batch in _batch_columns(sample):
        if sample.comparison.kind == CROSSOVER:
            _test_crossover(log, cohort, batch)
            continue
        with log.attempt(sample.comparison, batch.columns):
            modelled, codes, levels = _keep_modelled(cohort, batch, log)
            fit = linear_model.fit_mixed_model(modelled.values, codes, modelled.covariate_columns)
            for asked, term in _list_terms(sample.comparison, modelled.cells, levels):
                with log.attempt(asked, batch.columns):
                    log.record(asked, batch.columns, fit.group_sizes[0].sum(), linear_model.judge_term(fit, term))


def attach_model(cohort: Cohort, sample: Sample) -> Sample:
    """Build the model that tests a finding over sessions, and keep the values that it uses."""
    comparison = sample.comparison
    if comparison.column and comparison.column not in cohort.design.groups:
        raise Unsupported(f"'{comparison.column}' is not among the groups")
    if comparison.kind == CROSSOVER:
        return _attach_crossover_model(cohort, sample)
    sample, codes, levels = _keep_modelled(cohort, sample)
    cells = _locate(comparison.cells, sample.cells)
    term = Term(_locate(comparison.levels, levels) if comparison.levels else False, cells)
    model = partial(linear_model.mixed_model, codes=codes, covariates=sample.covariate_columns, term=term)
    return replace(sample.without(np.isnan(codes)), model=model)


def _batch_columns(sample: Sample) -> Iterator[Sample]:
    """Batch the columns that lack the same values, so that a fit can take them together."""
    n_participants, n_cells, n_covariates = sample.covariate_columns.shape
    most_columns = 1 + _LARGEST_ARRAY // (n_cells**2 * max(n_participants * (n_covariates + 3), n_cells**2))
    for _, in_batch in batch_complete_cases(np.isfinite(np.vstack(list(sample.values)))):
        positions = np.flatnonzero(in_batch)
        for start in range(0, len(positions), most_columns):
            yield sample.keep_columns(positions[start : start + most_columns])


def _list_terms(
    comparison: Comparison, cells: Sequence[str], levels: Sequence[str]
) -> Iterator[tuple[Comparison, Term]]:
    """List the main effect of the cells, or their interaction with the comparison's groups, and the tests after it."""
    if not comparison.column:
        levels = []
    is_one_difference = len(cells) == 2 and len(levels) <= 2
    contrast = comparisons.spell_interaction(levels, cells) if is_one_difference else ""
    yield replace(comparison, contrast=contrast), INTERACTION if levels else CELLS
    if comparison.kind == GROUP_BY_CONDITION:
        # Over sessions a group's mean would mix baseline and treatment. The baseline has tests of its own.
        group = comparison.column
        yield replace(comparison, topic=group, term=group, contrast=comparisons.contrast_of(levels)), GROUPS
    if comparison.kind in OVER_SESSIONS and not is_one_difference:
        in_pairs = replace(comparison, topic=f"{comparison.topic} in pairs")
        for later in range(1, len(cells)):
            sessions = [cells[0], cells[later]]
            if not levels:
                yield replace(in_pairs, contrast=comparisons.contrast_of(sessions)), Term(False, (later, 0))
            for subtracted, added in combinations(range(len(levels)), 2):
                contrast = comparisons.spell_interaction([levels[subtracted], levels[added]], sessions)
                yield replace(in_pairs, contrast=contrast), Term((added, subtracted), (later, 0))


def _keep_modelled(
    cohort: Cohort, sample: Sample, log: StatisticsLog | None = None
) -> tuple[Sample, Floats, list[str]]:
    """Keep enough groups, and two or more cells in which each has values, with as many values as possible.

    Return the sample, the participants' codes and the levels that are left. The `log` is told of what is left out.
    """
    is_known = np.isfinite(sample.values[..., 0])
    codes, levels = _group_participants(cohort, sample.comparison, is_known)
    fewest_groups = 2 if sample.comparison.column else 1
    counts = np.array([is_known[codes == code].sum(axis=0) for code in range(len(levels))])
    choices = []
    for n_groups in range(len(levels), fewest_groups - 1, -1):
        for groups in map(list, combinations(range(len(levels)), n_groups)):
            cells = np.flatnonzero((counts[groups] >= FEWEST_PER_GROUP).all(axis=0)).tolist()
            if len(cells) > 1:
                choices.append((counts[groups][:, cells].sum(), groups, cells))
    if not choices:
        who = "fewer than two groups have" if fewest_groups > 1 else "no group has"
        raise Unsupported(f"{who} {FEWEST_PER_GROUP} participants in the same two of {listing(sample.cells)}")
    _, groups, cells = max(choices, key=lambda choice: choice[0])
    left_out = [level for code, level in enumerate(levels) if code not in groups and counts[code].any()]
    left_out += [cell for position, cell in enumerate(sample.cells) if position not in cells]
    if left_out and log:
        log.skip(sample.comparison, f"the model ran without {listing(left_out)}, for lack of values", sample.columns)
    return sample.keep_cells(cells), np.where(np.isin(codes, groups), codes, np.nan), [levels[code] for code in groups]


def _group_participants(cohort: Cohort, comparison: Comparison, is_known: Bools) -> tuple[Floats, Sequence[str]]:
    """Return the codes and levels of the model's groups. `is_known` marks each participant's cells that have a value.

    Even a main effect has groups, those of the first grouping, or one group's dropouts would be imputed from another's.
    There, participants with a rare level, or none, join the commonest.
    """
    groupings = stable_groups(cohort) if comparison.kind in OVER_SESSIONS else cohort.design.groupings
    codes, levels = np.zeros(len(is_known)), [ALL]
    if comparison.column:
        codes, levels = cohort.codes(comparison.column), cohort.design.groups[comparison.column]
    elif groupings:
        own_codes = cohort.codes(groupings[0])
        present, sizes = np.unique(own_codes[is_known.any(axis=1) & np.isfinite(own_codes)], return_counts=True)
        if (sizes >= FEWEST_PARTICIPANTS).any():
            is_common = np.isin(own_codes, present[sizes >= FEWEST_PARTICIPANTS])
            codes, levels = np.where(is_common, own_codes, present[sizes.argmax()]), cohort.design.groups[groupings[0]]
    others = [group for group in groupings if group != comparison.column]
    return np.where(_find_unfollowed(cohort, others, is_known.sum(axis=1)), np.nan, codes), levels


def _find_unfollowed(cohort: Cohort, groupings: Sequence[str], n_cells: Ints) -> Bools:
    """Mark the members of levels that were recorded just once by design, who say nothing about a change."""
    is_unfollowed = np.zeros(len(n_cells), bool)
    for group in groupings:
        codes = cohort.codes(group)
        for code in range(len(cohort.design.groups[group])):
            of_level = n_cells[codes == code]
            if (of_level > 1).sum() < FEWEST_PER_GROUP <= (of_level == 1).sum():
                is_unfollowed |= codes == code
    return is_unfollowed


def _test_crossover(log: StatisticsLog, cohort: Cohort, sample: Sample) -> None:
    """Test a correlate's slope within participants, or a grouping's levels: all together, and any more in pairs."""
    comparison = sample.comparison
    levels, changing = _code_by_session(cohort, sample)
    together = replace(comparison, contrast=comparisons.contrast_of(levels))
    terms: list[tuple[Comparison, bool | Pair]] = [(together, bool(levels))]
    if len(levels) > 2:
        for subtracted, added in combinations(range(len(levels)), 2):
            contrast = comparisons.contrast_of([levels[subtracted], levels[added]])
            in_pairs = replace(comparison, topic=f"{comparison.topic} in pairs", contrast=contrast)
            terms.append((in_pairs, (added, subtracted)))
    for asked, which in terms:
        with log.attempt(asked, sample.columns):
            result = linear_model.crossover_model(sample.values, changing, sample.covariate_columns, which)
            log.record(asked, sample.columns, np.nan, result)


def _attach_crossover_model(cohort: Cohort, sample: Sample) -> Sample:
    levels, codes = _code_by_session(cohort, sample)
    pair = _locate(sample.comparison.levels, levels)
    weights = np.zeros(codes.shape)
    for code, sign in zip(pair, (1, -1), strict=True):
        in_side = (codes == code) & np.isfinite(sample.values[..., 0])
        weights += sign * in_side / np.maximum(in_side.sum(axis=1, keepdims=True), 1)
    model = partial(linear_model.crossover_model, changing=codes, covariates=sample.covariate_columns, levels=pair)
    return replace(sample, weights=weights, model=model)


def _code_by_session(cohort: Cohort, sample: Sample) -> tuple[list[str], Floats]:
    """Return the levels that occur in the sessions, and their codes. A correlate has no levels, but its numbers."""
    column = sample.comparison.column
    by_session = column_by_session(cohort, column)[list(sample.cells)]
    if not sample.comparison.levels and column not in cohort.design.groupings:
        return [], by_session.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    present = [level for level in cohort.design.groups[column] if (by_session == level).any(axis=None)]
    code_of_level = {level: float(code) for code, level in enumerate(present)}
    return present, by_session.map(code_of_level.get).to_numpy(float)


def _locate(sides: Sides, modelled: Sequence[str]) -> Pair:
    """Find the positions of the label that is added and of the one that is subtracted."""
    (subtracted,), (added,) = sides
    for label in (subtracted, added):
        if label not in modelled:
            raise Unsupported(f"'{label}' lacks the {FEWEST_PER_GROUP} participants in each group and session it needs")
    return modelled.index(added), modelled.index(subtracted)
