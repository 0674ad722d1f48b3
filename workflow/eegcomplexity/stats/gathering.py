"""Taking a comparison's values out of a cohort: of all the outcomes, or of one measure for a finding.

Whatever the cohort lacks raises `Unsupported`, because a variant's cohort may lack a great deal.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats import comparisons
from eegcomplexity.stats.cohort import Cohort, find_crossovers, is_pooled, sessions_with, why_incomparable
from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.covariates import (
    covariate_matrix,
    covariates_by_session,
    measures_among,
    with_logarithms,
    without_covariates,
)
from eegcomplexity.stats.inference import Unsupported
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.stats.repeated_measures import attach_model
from eegcomplexity.stats.samples import Covariate, Sample


def gather_outcomes(log: StatisticsLog, cohort: Cohort, comparison: Comparison) -> Sample:
    """Gather every outcome that an exploratory comparison can test, and log the others as skipped."""
    is_planned = comparison.topic != comparisons.CONDITION
    if comparison.kind == comparisons.CONDITION and (comparison.covariates or is_planned):
        # The reasons in skipped.tsv name these comparisons' conditions in the order of their contrast.
        comparison = replace(comparison, conditions=[*comparison.cells[1], *comparison.cells[0]])
    _require_recordings(cohort, comparison)
    require_comparable_covariates(cohort, comparison)

    outcomes = cohort.outcomes(next(iter(cohort.values)))
    for measure in outcomes.columns.unique("measure"):
        if reason := why_incomparable(cohort, measure, comparison.conditions):
            is_measure = outcomes.columns.get_level_values("measure") == measure
            # The main effect of the conditions has already logged it for their interactions.
            if comparison.kind != comparisons.GROUP_BY_CONDITION:
                log.skip(comparison, reason, outcomes.columns[is_measure])
            outcomes = outcomes.loc[:, ~is_measure]
    if comparison.is_modelled or comparison.within:
        outcomes = outcomes.loc[:, is_pooled(outcomes.columns)]
    return _gather(cohort, comparison, without_covariates(log, comparison, cohort, outcomes).columns)


def gather_measure(cohort: Cohort, comparison: Comparison, measure: str, confounds: Sequence[str] = ()) -> Sample:
    """Gather a finding's values, with its own channel first, and the cohort's own covariates and any `confounds`."""
    if comparison.kind == comparisons.SERIES:
        cohort = cohort.by_series.get(comparison.term, replace(cohort, values={}))
        if not cohort.values or measure not in cohort.measures:
            raise Unsupported("it was not measured in windows")
    if not cohort.values or measure not in cohort.measures:
        raise Unsupported("no recording gave a value of the measure")
    if comparison.column and comparison.column not in cohort.participants:
        raise Unsupported(f"the participants have no column '{comparison.column}'")
    comparison = comparison.adjusted_for([*choose_covariates(cohort, comparison, measure), *confounds])
    is_averaged = comparison.kind in (comparisons.GROUP, comparisons.CORRELATE)
    if is_averaged and (usable := [condition for condition in comparison.conditions if condition in cohort.values]):
        comparison = replace(comparison, conditions=usable)
    _require_recordings(cohort, comparison)
    if not is_averaged and (reason := why_incomparable(cohort, measure, comparison.conditions)):
        raise Unsupported(reason)
    require_comparable_covariates(cohort, comparison)

    columns = cohort.columns[cohort.columns.get_level_values("measure") == measure]
    is_tested = columns.get_level_values("channel") == comparison.channel
    if not is_tested.any():
        value = "pooled value" if comparison.channel == ALL else f"value in '{comparison.channel}'"
        raise Unsupported(f"no recording gave a {value} of the measure")
    sample = _gather(cohort, comparison, columns[np.argsort(~is_tested, kind="stable")])
    if comparison.is_modelled:
        return attach_model(cohort, sample)
    if is_averaged:
        return _average_sample(sample)
    return sample if comparison.paired else _as_groups(sample)


def choose_covariates(cohort: Cohort, comparison: Comparison, measure: str) -> list[str]:
    """List a finding's covariates: the comparison's, except for the measure itself or its logarithm."""
    names = comparisons.list_covariates(cohort, comparison) if cohort.values else []
    return [name for name in names if measure not in with_logarithms(measures_among(cohort, [name]))]


def average_conditions(values: Floats) -> Floats:
    """Average (participant, condition, column) over the conditions, allowing for those that a participant lacks.

    It is the participant's term in a least-squares fit of participant + condition, in which the conditions sum to 0.
    """
    if values.shape[1] == 1:
        return values[:, 0]
    is_known = np.isfinite(values)
    counts = is_known.sum(axis=1, keepdims=True)
    weights = is_known / np.maximum(counts, 1)
    known = np.where(is_known, values, 0)
    means = (weights * known).sum(axis=1, keepdims=True)
    # The normal equations of the conditions' terms, once the participants' are eliminated.
    shared = np.einsum("iak,ibk->kab", weights, is_known)
    normal = is_known.sum(axis=0).T[..., None] * np.eye(values.shape[1]) - shared
    deviations = (is_known * (known - means)).sum(axis=0)
    of_conditions = np.einsum("kab,bk->ak", np.linalg.pinv(normal, rcond=1e-10), deviations)
    return np.where(counts[:, 0] > 0, means[:, 0] - (weights * of_conditions).sum(axis=1), np.nan)


def _gather(cohort: Cohort, comparison: Comparison, columns: pd.Index) -> Sample:
    """Stack the columns and the covariates over the comparison's conditions, or over its sessions."""
    if comparison.kind in comparisons.OVER_SESSIONS:
        sessions = sessions_with(cohort, comparison.condition)
        cells, frames = list(sessions), [session.values[comparison.condition] for session in sessions.values()]
    else:
        cells, frames = list(comparison.conditions), [cohort.values[name] for name in comparison.conditions]
    positions = cohort.columns.get_indexer(columns)
    values = np.stack([frame.to_numpy(float)[:, positions] for frame in frames], axis=1)
    values[~np.isfinite(values)] = np.nan
    if comparison.within:
        group, level = comparison.within
        values[(cohort.participants[group] != level).to_numpy()] = np.nan

    covariates = [_gather_covariate(cohort, comparison, name) for name in comparison.covariates]
    if comparison.is_modelled:
        for covariate in covariates:
            values[~np.isfinite(covariate.values).all(axis=2)] = np.nan

    signs = np.ones(len(cells))
    if comparison.cells:
        subtracted, added = comparison.cells
        signs = np.isin(cells, added).astype(float) - np.isin(cells, subtracted)
    predictor = None
    if comparison.kind == comparisons.CORRELATE:
        predictor = cohort.numbers(comparison.column)
    elif comparison.column and comparison.kind != comparisons.CROSSOVER:
        predictor = cohort.codes(comparison.column, comparison.levels)
    weights = np.tile(signs, (len(values), 1))
    return Sample(comparison, cohort.participants.index, cells, columns, values, weights, predictor, covariates)


def _gather_covariate(cohort: Cohort, comparison: Comparison, name: str) -> Covariate:
    changes = name not in cohort.participants
    if comparison.kind in comparisons.OVER_SESSIONS:
        by_cell = covariates_by_session(cohort, [name], comparison.condition)
        changes |= comparison.kind != comparisons.CROSSOVER and name in find_crossovers(cohort)
    else:
        by_cell = [covariate_matrix(cohort, [name], [condition]) for condition in comparison.conditions]
    return Covariate(np.stack(by_cell, axis=1), changes)


def _average_sample(sample: Sample) -> Sample:
    """Average over the conditions. A recording's covariate counts only where the recording has the tested value."""
    is_used = np.isfinite(sample.values[..., :1])
    covariates = []
    for covariate in sample.covariates:
        means = covariate.values[:, 0]
        if covariate.changes:
            means = average_conditions(np.where(is_used, covariate.values, np.nan))
        covariates.append(Covariate(means[:, None]))
    values = average_conditions(sample.values)[:, None]
    return replace(sample, cells=[ALL], values=values, weights=np.ones((len(values), 1)), covariates=covariates)


def _as_groups(sample: Sample) -> Sample:
    """Make each side's participants a group. The few who are on both sides are left out."""
    weights = sample.weights * np.isfinite(sample.values[..., 0])
    is_subtracted, is_added = weights.min(axis=1) < 0, weights.max(axis=1) > 0

    def on_own_side(values: Floats) -> Floats:
        subtracted, added = replace(sample, weights=weights).side_means(values)
        return np.where(is_added[:, None], added, subtracted)[:, None]

    return replace(
        sample,
        cells=[ALL],
        values=on_own_side(sample.values),
        weights=np.ones((len(weights), 1)),
        predictor=np.where(is_added != is_subtracted, is_added, np.nan),
        covariates=[Covariate(on_own_side(covariate.values)) for covariate in sample.covariates],
    )


def _require_recordings(cohort: Cohort, comparison: Comparison) -> None:
    """Refuse a comparison if one of its cells has no usable recording, or lacks a covariate."""
    sources = [cohort]
    if comparison.kind in comparisons.OVER_SESSIONS:
        sources = list(sessions_with(cohort, comparison.condition).values())
        if len(sources) < 2:
            raise Unsupported("fewer than two sessions have a usable recording")
    for source, condition in product(sources, comparison.conditions):
        if condition not in source.values:
            raise Unsupported(f"no recording of '{condition}' is usable")
        for name in comparison.covariates:
            is_known = name in source.participants or name in source.quality.get(condition, ())
            if not is_known and not measures_among(source, [name]):
                raise Unsupported(f"no recording gave a value of '{name}'")


def require_comparable_covariates(cohort: Cohort, comparison: Comparison) -> None:
    """Refuse to adjust a difference between conditions for a measure that they define differently."""
    if comparison.kind == comparisons.CONDITION and comparison.covariates:
        for measure in measures_among(cohort, comparison.covariates):
            if reason := why_incomparable(cohort, measure, comparison.conditions):
                raise Unsupported(f"'{measure}' cannot be a covariate here, because {reason}")
