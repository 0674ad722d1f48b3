"""Covariates as the columns of a design matrix.

A covariate belongs to the participant, or to the recording: a pooled measure or a column of quality.tsv.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import StudyError, suggest
from eegcomplexity.core.measure import LOGARITHM
from eegcomplexity.core.names import column_key
from eegcomplexity.stats.cohort import Cohort, sessions_with
from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.inference import subtract_beyond_rounding
from eegcomplexity.stats.log import StatisticsLog


def covariate_names(cohort: Cohort, term: str) -> list[str]:
    """List the study's covariates for a test of `term`, which cannot be adjusted for itself."""
    return [name for name in cohort.design.covariates if name != term]


def covariate_matrix(cohort: Cohort, names: Sequence[str], conditions: Sequence[str]) -> Floats:
    """Build a matrix with a row per participant, and NaN where a covariate is missing.

    A number takes one column. A category takes one for each level but the first. A covariate that belongs to a
    recording is averaged over the `conditions`, and is missing unless each of them has it.
    """
    columns = [np.empty((len(cohort.participants), 0))]
    for name in names:
        if name not in cohort.participants:
            by_condition = [_recorded_values(cohort, name, condition) for condition in conditions]
            columns.append(np.mean(by_condition, axis=0)[:, None])
            continue
        values = cohort.participants[name]
        if pd.api.types.is_numeric_dtype(values) and name not in cohort.design.categorical:
            columns.append(values.to_numpy(float)[:, None])
        else:
            # A single level keeps its column, which tells who lacks the covariate.
            indicators = pd.get_dummies(values, drop_first=values.nunique() > 1, dtype=float).to_numpy(float)
            if not indicators.size:
                indicators = np.zeros((len(values), 1))
            columns.append(np.where(values.isna().to_numpy()[:, None], np.nan, indicators))
    return np.hstack(columns)


def covariates_by_session(cohort: Cohort, names: Sequence[str], condition: str) -> list[Floats]:
    """Build the matrix of covariates in each session that has the condition."""
    sessions = sessions_with(cohort, condition)
    # One cohort with a row for each participant in each session, so that a category is coded alike in all.
    quality = [session.quality[condition] for session in sessions.values() if condition in session.quality]
    stacked = replace(
        cohort,
        values={condition: pd.concat([session.values[condition] for session in sessions.values()])},
        participants=pd.concat([session.participants for session in sessions.values()]),
        quality={condition: pd.concat(quality)} if quality else {},
    )
    return np.split(covariate_matrix(stacked, names, [condition]), len(sessions))


def paired_covariates(
    cohort: Cohort, names: Sequence[str], first: Sequence[str], second: Sequence[str]
) -> tuple[Floats, Floats]:
    """Build the matrix of the participants' covariates, and of the recordings' in `first` minus `second`."""
    of_participant = [name for name in names if name in cohort.participants]
    of_recording = [name for name in names if name not in cohort.participants]
    in_first = covariate_matrix(cohort, of_recording, first)
    in_second = covariate_matrix(cohort, of_recording, second)
    return covariate_matrix(cohort, of_participant, []), subtract_beyond_rounding(in_first, in_second)


def measures_among(cohort: Cohort, names: Sequence[str]) -> list[str]:
    """List the measures that these covariates name. A participant column of the same name comes first."""
    keys = {column_key(name) for name in names if name not in cohort.participants}
    return [measure for measure in cohort.measures if column_key(measure) in keys]


def with_logarithms(measures: Sequence[str]) -> list[str]:
    """Name each measure both as it is and as its logarithm, whichever of the two is given."""
    plain = [measure.removeprefix(LOGARITHM) for measure in measures]
    return plain + [LOGARITHM + measure for measure in plain]


def without_covariates(
    log: StatisticsLog, comparison: Comparison, cohort: Cohort, values: pd.DataFrame
) -> pd.DataFrame:
    """Leave out the measures that the question is adjusted for, in every channel, and log them as skipped.

    A measure and its logarithm count as one.
    """
    adjusted_for = with_logarithms(measures_among(cohort, comparison.covariates))
    is_covariate = values.columns.get_level_values("measure").isin(adjusted_for)
    if is_covariate.any():
        reason = "the measure is a covariate, so cannot be adjusted for itself"
        log.skip(comparison, reason, values.columns[is_covariate])
    return values.loc[:, ~is_covariate]


def _recorded_values(cohort: Cohort, name: str, condition: str) -> Floats:
    if measures := measures_among(cohort, [name]):
        return np.asarray(cohort.pooled(condition).reindex(columns=measures[:1]).to_numpy(float)[:, 0])
    quality = cohort.quality.get(condition, pd.DataFrame())
    if name in quality:
        return np.asarray(quality[name].to_numpy(float))
    advice = suggest(name, [*cohort.participants.columns, *cohort.measures, *quality.columns])
    raise StudyError(
        f"statistics.covariates names '{name}', which is not a participant column, a measure of features.tsv or a "
        f"numeric column of quality.tsv. {advice}"
    )
