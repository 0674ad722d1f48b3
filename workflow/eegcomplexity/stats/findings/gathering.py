"""Taking a comparison's values out of a cohort. What a cohort lacks is `Unsupported`, as a variant's may lack much."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.comparable import why_incomparable
from eegcomplexity.stats.covariates import covariate_matrix, covariate_names, measures_among, with_logarithms
from eegcomplexity.stats.findings.questions import (
    CONDITION,
    CORRELATE,
    CROSSOVER,
    GROUP_BY_SESSION,
    OVER_SESSIONS,
    SESSION,
    Planned,
)
from eegcomplexity.stats.findings.sample import Covariate, Sample
from eegcomplexity.stats.findings.session_models import with_session_model
from eegcomplexity.stats.inference import Unsupported
from eegcomplexity.stats.longitudinal import session_covariate_names
from eegcomplexity.stats.repeated_measures import covariates_by_session, sessions_with
from eegcomplexity.stats.session_tests import find_crossovers


def gather_sample(cohort: Cohort, measure: str, comparison: Planned, confounds: Sequence[str] = ()) -> Sample:
    """Gather a measure's values, with the study's covariates and then any `confounds`."""
    if not cohort.values or measure not in cohort.measures:
        raise Unsupported("no recording gave a value of the measure")
    if comparison.column and comparison.column not in cohort.participants:
        raise Unsupported(f"the participants have no column '{comparison.column}'")
    names = [*choose_covariates(cohort, measure, comparison), *confounds]
    if comparison.kind in OVER_SESSIONS:
        return _gather_sessions(cohort, measure, comparison, names)
    if comparison.kind == CONDITION:
        return _gather_conditions(cohort, measure, comparison, names)
    return _gather_participants(cohort, measure, comparison, names)


def choose_covariates(cohort: Cohort, measure: str, comparison: Planned) -> list[str]:
    """List the study's covariates, but for the term itself, and the measure itself or its logarithm."""
    if comparison.kind in (SESSION, GROUP_BY_SESSION) and cohort.by_session:
        names = [name for name in session_covariate_names(cohort) if name != comparison.column]
    else:
        names = covariate_names(cohort, comparison.column)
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


def _gather_participants(cohort: Cohort, measure: str, comparison: Planned, names: list[str]) -> Sample:
    conditions = [condition for condition in comparison.conditions if condition in cohort.values]
    _require_conditions(cohort, conditions or comparison.conditions, names)
    channels, values = _stack_values([cohort.values[condition] for condition in conditions], measure)
    covariates = []
    for name in names:
        by_condition = np.stack([covariate_matrix(cohort, [name], [condition]) for condition in conditions], axis=1)
        of_used_recordings = np.where(np.isfinite(values[..., :1]), by_condition, np.nan)
        means = by_condition[:, 0] if name in cohort.participants else average_conditions(of_used_recordings)
        covariates.append(Covariate(name, means[:, None]))
    if comparison.kind == CORRELATE:
        predictor = pd.to_numeric(cohort.participants[comparison.column], errors="coerce").to_numpy(float)
    else:
        predictor = cohort.codes(comparison.column, comparison.levels)
    averages, weights = average_conditions(values)[:, None], np.ones((len(values), 1))
    return Sample(comparison, cohort.participants.index, channels, averages, weights, predictor, covariates)


def _gather_conditions(cohort: Cohort, measure: str, comparison: Planned, names: list[str]) -> Sample:
    conditions = comparison.conditions
    _require_conditions(cohort, conditions, names)
    if reason := why_incomparable(cohort, measure, conditions):
        raise Unsupported(reason)
    for covariate in measures_among(cohort, names):
        if reason := why_incomparable(cohort, covariate, conditions):
            raise Unsupported(f"'{covariate}' cannot be a covariate here, because {reason}")
    channels, values = _stack_values([cohort.values[condition] for condition in conditions], measure)
    covariates = []
    for name in names:
        by_condition = np.stack([covariate_matrix(cohort, [name], [condition]) for condition in conditions], axis=1)
        covariates.append(Covariate(name, by_condition, changes=name not in cohort.participants))
    signs = np.repeat([-1.0, 1.0], [len(side) for side in comparison.cells])
    weights = np.tile(signs, (len(values), 1))
    sample = Sample(comparison, cohort.participants.index, channels, values, weights, None, covariates)
    return sample if comparison.paired else _as_groups(sample)


def _as_groups(sample: Sample) -> Sample:
    """Make each side's participants a group. The few who are on both sides are left out."""
    weights = sample.weights * np.isfinite(sample.values[..., 0])
    is_subtracted, is_added = weights.min(axis=1) < 0, weights.max(axis=1) > 0

    def on_own_side(values: Floats) -> Floats:
        subtracted, added = replace(sample, weights=weights).side_means(values)
        return np.where(is_added[:, None], added, subtracted)[:, None]

    return replace(
        sample,
        values=on_own_side(sample.values),
        weights=np.ones((len(weights), 1)),
        predictor=np.where(is_added != is_subtracted, is_added, np.nan),
        covariates=[Covariate(covariate.name, on_own_side(covariate.values)) for covariate in sample.covariates],
    )


def _gather_sessions(cohort: Cohort, measure: str, comparison: Planned, names: list[str]) -> Sample:
    condition = comparison.condition
    sessions = sessions_with(cohort, condition)
    if len(sessions) < 2:
        raise Unsupported("fewer than two sessions have a usable recording")
    for session in sessions.values():
        _require_conditions(session, [condition], names)
    channels, values = _stack_values([session.values[condition] for session in sessions.values()], measure)
    crossovers = [] if comparison.kind == CROSSOVER else find_crossovers(cohort)
    covariates = []
    for name in names:
        by_session = np.stack(covariates_by_session(cohort, [name], condition), axis=1)
        covariates.append(Covariate(name, by_session, changes=name in crossovers or name not in cohort.participants))
        values[~np.isfinite(by_session).all(axis=2)] = np.nan
    no_weights = np.zeros(values.shape[:2])
    sample = Sample(comparison, cohort.participants.index, channels, values, no_weights, None, covariates)
    return with_session_model(sample, cohort, list(sessions))


def _require_conditions(cohort: Cohort, conditions: Sequence[str], covariates: Sequence[str]) -> None:
    for condition in conditions:
        if condition not in cohort.values:
            raise Unsupported(f"no recording of '{condition}' is usable")
        for name in covariates:
            is_known = name in cohort.participants or name in cohort.quality.get(condition, ())
            if not is_known and not measures_among(cohort, [name]):
                raise Unsupported(f"no recording gave a value of '{name}'")


def _stack_values(frames: Sequence[pd.DataFrame], measure: str) -> tuple[list[str], Floats]:
    """Give a measure's channels, with the pooled value first, and its values as (participant, frame, channel)."""
    columns = frames[0].columns
    positions = np.flatnonzero(columns.get_level_values("measure") == measure)
    position_of = dict(zip(columns.get_level_values("channel")[positions], positions, strict=True))
    if ALL not in position_of:
        raise Unsupported("no recording gave a pooled value of the measure")
    position_of = {ALL: position_of[ALL]} | position_of
    values = np.stack([frame.to_numpy(float)[:, list(position_of.values())] for frame in frames], axis=1)
    return list(position_of), np.where(np.isfinite(values), values, np.nan)
