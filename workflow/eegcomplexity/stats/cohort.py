"""The values that statistics are run on: one per participant, condition and measure.

Runs are averaged, and so are the sessions that `statistics.sessions` puts in use.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import cast

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import ALL, WITH_SERIES
from eegcomplexity.study.design import Design
from eegcomplexity.study.sessions import AVERAGE, COMPARE, SessionPlan

COLUMN_LEVELS = ["analysis", "measure", "channel"]
# With more, each session is compared with the first alone.
_MOST_SESSIONS_IN_PAIRS = 4


@dataclass(frozen=True)
class Cohort:
    """The values that statistics are run on.

    Each condition's frame in `values` has the rows of `participants`, and columns (analysis, measure, channel).
    The `auxiliary` measures are reported and correlated, but are not outcomes. `quality` holds the numeric columns of
    quality.tsv, by condition and with the same rows. `definitions` says, for a measure whose definition may depend on
    the condition, what it is in each.

    If sessions are compared, all this is of the baseline, and `by_session` has a cohort of the same rows and columns
    for each session, in order. `by_series` has one for each series, whose values are the Fisher z of the measures'
    correlations with it over windows, in the one condition `all`.
    """

    values: dict[str, pd.DataFrame]
    participants: pd.DataFrame
    design: Design
    auxiliary: Collection[str] = ()
    quality: dict[str, pd.DataFrame] = field(default_factory=dict)
    definitions: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    by_session: dict[str, "Cohort"] = field(default_factory=dict)
    by_series: dict[str, "Cohort"] = field(default_factory=dict)

    @property
    def columns(self) -> pd.MultiIndex:
        """The labels of the columns, which every condition shares."""
        first_condition = next(iter(self.values.values()))
        return cast(pd.MultiIndex, first_condition.columns)

    @property
    def measures(self) -> list[str]:
        """The names of the measures, in the order of the columns."""
        return list(self.columns.unique("measure"))

    def pooled(self, condition: str) -> pd.DataFrame:
        """Select a condition's pooled values, with a column per measure."""
        pooled = select_columns(self.values[condition], "channel", [ALL])
        return pooled.droplevel(["analysis", "channel"], axis=1)

    def outcomes(self, condition: str) -> pd.DataFrame:
        """Select a condition's values without the auxiliary measures."""
        values = self.values[condition]
        is_auxiliary = values.columns.get_level_values("measure").isin(self.auxiliary)
        return values.loc[:, ~is_auxiliary]

    def codes(self, group: str, sides: Sequence[Collection[str]] | None = None) -> Floats:
        """Number each participant by the side that holds their level, from 0, or NaN if none does.

        A side is a set of levels. By default each level of the group is a side.
        """
        if not sides:
            sides = [[level] for level in self.design.groups[group]]
        code_of_level = {level: float(code) for code, side in enumerate(sides) for level in side}
        return np.asarray(self.participants[group].map(code_of_level).to_numpy(float))

    def numbers(self, column: str) -> Floats:
        """Read a participant column as numbers. Anything else is NaN."""
        return np.asarray(pd.to_numeric(self.participants[column], errors="coerce").to_numpy(float))


def make_cohort(
    measures: pd.DataFrame,
    participants: pd.DataFrame,
    design: Design,
    excluded: Mapping[str, Collection[str]] | None = None,
    auxiliary: Collection[str] = (),
    quality: pd.DataFrame | None = None,
    definitions: Mapping[str, Mapping[str, str]] | None = None,
) -> Cohort:
    """Average each participant's runs and sessions in use. `excluded` lists, by analysis, the subjects to leave out."""
    plan = design.sessions
    values = measures["value"]
    for analysis, subjects in (excluded or {}).items():
        values = values.mask((measures["analysis"] == analysis) & measures["subject"].isin(subjects))
    measures, is_z = measures.assign(value=values), measures["measure"].str.contains(WITH_SERIES, regex=False)
    measures, fisher_z = measures[~is_z], rows_in_use(measures[is_z], plan)
    in_use = rows_in_use(measures, plan)
    if in_use.empty and not measures.empty:
        session = plan.order[0] if plan.compares else plan.use
        raise StudyError(f"statistics.sessions needs the session '{session}', but none of its recordings is usable.")
    # `isin` converts the texts that it is given one by one.
    measured = (measures if plan.compares else in_use)["subject"].unique()
    participants = participants[participants["subject"].isin(measured)]

    described = per_participant(participants_in_use(participants, plan))
    cohort = Cohort(
        values=_average_measures(in_use, described.index, design.conditions),
        participants=described,
        design=design,
        auxiliary=tuple(auxiliary),
        quality={} if quality is None else _average_quality(rows_in_use(quality, plan), described.index),
        definitions=definitions or {},
    )
    if len(fisher_z):
        cohort = replace(cohort, by_series=dict(_split_by_series(cohort, fisher_z)))
    if not plan.compares:
        return cohort
    return replace(cohort, by_session=_split_by_session(cohort, measures, participants, quality))


def per_participant(participants: pd.DataFrame) -> pd.DataFrame:
    """Merge each participant's sessions: numbers are averaged, and a label that changes between them is missing."""
    by_subject = participants.drop(columns="session").groupby("subject")
    columns = {}
    for name in participants.columns.drop(["subject", "session"]):
        sessions = by_subject[name]
        if pd.api.types.is_numeric_dtype(participants[name]):
            columns[name] = sessions.mean()
        else:
            columns[name] = sessions.first().where(sessions.nunique() == 1)
    return pd.DataFrame(columns, index=by_subject.size().index)


def select_columns(frame: pd.DataFrame, level: str, wanted: Collection[str]) -> pd.DataFrame:
    """Select the columns whose analysis, measure or channel, as `level` says, is one of `wanted`."""
    return frame.loc[:, frame.columns.get_level_values(level).isin(wanted)]


def keep_channels_of(cohort: Cohort, measures: Collection[str]) -> Cohort:
    """Keep every pooled value, but the channels and regions of these measures only."""
    is_kept = is_pooled(cohort.columns) | cohort.columns.get_level_values("measure").isin(measures)
    return replace(
        cohort,
        values={condition: frame.loc[:, is_kept] for condition, frame in cohort.values.items()},
        by_session={name: keep_channels_of(session, measures) for name, session in cohort.by_session.items()},
    )


def is_pooled(columns: pd.Index) -> Bools:
    """Mark the columns that are pooled over channels."""
    return np.asarray(columns.get_level_values("channel") == ALL)


def why_incomparable(cohort: Cohort, measure: str, conditions: Sequence[str]) -> str:
    """Say how a measure's definition differs between the conditions, or return "" if it does not."""
    definitions = cohort.definitions.get(measure, {})
    known = {condition: definitions[condition] for condition in conditions if condition in definitions}
    if len(set(known.values())) < 2:
        return ""
    listed = ", ".join(f"{definition} in {condition}" for condition, definition in known.items())
    return f"the measure is not the same in each condition: it has {listed}"


def sessions_with(cohort: Cohort, condition: str) -> dict[str, Cohort]:
    return {name: session for name, session in cohort.by_session.items() if condition in session.values}


def session_pairs(sessions: list[str]) -> list[tuple[str, str]]:
    if len(sessions) > _MOST_SESSIONS_IN_PAIRS:
        return [(sessions[0], later) for later in sessions[1:]]
    return list(combinations(sessions, 2))


def stable_groups(cohort: Cohort) -> list[str]:
    """List the groupings in which most participants keep their level. Any others count at their baseline's."""
    stable = []
    for group in cohort.design.groupings:
        by_session = column_by_session(cohort, group)
        if 2 * (by_session.nunique(axis=1) > 1).sum() <= (by_session.count(axis=1) > 1).sum():
            stable.append(group)
    return stable


def find_crossovers(cohort: Cohort) -> list[str]:
    """List the groupings in which most participants change, and whose every level occurs in every session."""
    crossovers, stable = [], stable_groups(cohort)
    for group, levels in cohort.design.groups.items():
        is_changing = cohort.design.compares(group) and group not in stable
        if is_changing and (column_by_session(cohort, group).nunique() == len(levels)).all():
            crossovers.append(group)
    return crossovers


def column_by_session(cohort: Cohort, name: str) -> pd.DataFrame:
    return pd.DataFrame({label: session.participants[name] for label, session in cohort.by_session.items()})


def rows_in_use(rows: pd.DataFrame, plan: SessionPlan) -> pd.DataFrame:
    """Keep the sessions that may be averaged into one value per participant: all, the named one, or the baseline.

    A table that has no sessions is left as it is.
    """
    if plan.use == AVERAGE or "session" not in rows or rows.empty:
        return rows
    recordings = rows[["subject", "session"]].assign(condition=rows.get("condition", ALL))
    by_recording = recordings.groupby(list(recordings.columns), sort=False, dropna=False)
    is_in_use = np.array([plan.is_in_use(*labels) for labels in by_recording.head(1).itertuples(index=False)])
    return rows[is_in_use[by_recording.ngroup()]].reset_index(drop=True)


def participants_in_use(participants: pd.DataFrame, plan: SessionPlan) -> pd.DataFrame:
    """Return the participants' columns as they were in the sessions in use."""
    # Where conditions have different baselines, no one session describes them all.
    if plan.use == AVERAGE or plan.baselines or (plan.use == COMPARE and not plan.compares):
        return participants
    return participants_in_session(name_sessions(participants, plan), plan.order[0] if plan.compares else plan.use)


def participants_in_session(participants: pd.DataFrame, session: str) -> pd.DataFrame:
    """Blank what other sessions say in the columns that change. What never changes, such as sex, holds for all."""
    is_in_session = participants["session"] == session
    n_values = participants.drop(columns="session").groupby("subject").nunique()
    changing = n_values.columns[(n_values > 1).any()]
    return participants.assign(**{name: participants[name].where(is_in_session) for name in changing})


def name_sessions(rows: pd.DataFrame, plan: SessionPlan) -> pd.DataFrame:
    """Call each row's session what the plan calls it, such as `visit 2` for a date."""
    if not plan.counted_as:
        return rows
    names = list(map(plan.name_session, rows["subject"].tolist(), rows["session"].tolist()))
    return rows.assign(session=pd.Series(names, rows.index, dtype=str))


def _split_by_session(
    baseline: Cohort, measures: pd.DataFrame, participants: pd.DataFrame, quality: pd.DataFrame | None
) -> dict[str, Cohort]:
    plan, subjects = baseline.design.sessions, baseline.participants.index
    measures, participants = name_sessions(measures, plan), name_sessions(participants, plan)
    quality = None if quality is None else name_sessions(quality, plan)
    by_session = {}
    for session in plan.order:
        rows = measures[measures["session"] == session]
        if rows.empty:
            continue
        means = _average_measures(rows, subjects, baseline.design.conditions)
        by_session[session] = replace(
            baseline,
            values={condition: frame.reindex(columns=baseline.columns) for condition, frame in means.items()},
            participants=per_participant(participants_in_session(participants, session)),
            quality={} if quality is None else _average_quality(quality[quality["session"] == session], subjects),
        )
    return by_session


def _split_by_series(cohort: Cohort, fisher_z: pd.DataFrame) -> Iterator[tuple[str, Cohort]]:
    names = fisher_z["measure"].str.split(WITH_SERIES, n=1, expand=True)
    for series, rows in fisher_z.assign(measure=names[0], condition=ALL).groupby(names[1]):
        yield str(series), replace(cohort, values=_average_measures(rows, cohort.participants.index, [ALL]))


def _average_measures(measures: pd.DataFrame, subjects: pd.Index, conditions: Sequence[str]) -> dict[str, pd.DataFrame]:
    keys = ["condition", "subject", *COLUMN_LEVELS]
    means = measures.groupby(keys)["value"].mean().unstack(COLUMN_LEVELS).sort_index(axis=1)
    present = means.index.unique("condition")
    return {name: pd.DataFrame(means.xs(name)).reindex(subjects) for name in conditions if name in present}


def _average_quality(quality: pd.DataFrame, subjects: pd.Index) -> dict[str, pd.DataFrame]:
    by_condition = {}
    for condition, rows in quality[quality["status"] == "ok"].groupby("condition"):
        numbers = rows.set_index("subject").select_dtypes("number").astype(float)
        by_condition[str(condition)] = numbers.groupby("subject").mean().reindex(subjects)
    return by_condition
