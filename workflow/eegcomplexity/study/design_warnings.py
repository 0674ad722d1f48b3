"""What a user must know about how their sessions and covariates are used. The terminal and the report say the same."""

from collections.abc import Iterator, Sequence

import pandas as pd

from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ALL
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.study.design import MOST_LEVELS, Design
from eegcomplexity.study.participants import Participants, Value
from eegcomplexity.study.sessions import AVERAGE, COMPARE, SessionPlan, line_up_sessions, order_by_meaning

_TO_COMPARE = f"statistics.sessions: {COMPARE}"
_READ_MANUAL = "docs/statistics.md#sessions says how sessions are lined up and used."
# Groups are unlike if the proportions of them that have some session differ by more than this.
_UNLIKE_PROPORTIONS = 0.1


def warn_of_sessions(recordings: pd.DataFrame, participants: pd.DataFrame, design: Design) -> list[StudyWarning]:
    """`recordings` has the columns subject, session and condition. `participants` is participants.tsv."""
    plan = design.sessions
    recordings = recordings[["subject", "session", "condition"]].drop_duplicates()
    warnings = []
    if plan.use != COMPARE and plan.order:
        text = "statistics.session_order has no effect unless sessions are compared."
        warnings.append(StudyWarning(text, _TO_COMPARE, Severity.NOTE))
    if plan.use == AVERAGE:
        warnings += _warn_of_averaging(recordings, participants, design)
    if plan.compares:
        warnings += _warn_of_guesses(plan)
    elif plan.use in (AVERAGE, COMPARE):
        warnings += _warn_of_changing_groups(participants, design)
    in_use = {labels[0] for labels in recordings.itertuples(index=False) if plan.is_in_use(*labels)}
    if left_out := sorted(set(recordings["subject"]) - in_use):
        session, tests = (plan.order[0], "all but the sessions' tests") if plan.compares else (plan.use, "all tests")
        text = f"{len(left_out)} participants have no session '{session}', and are left out of {tests}"
        warnings.append(StudyWarning(f"{text}: {listing(left_out)}.", advice=_READ_MANUAL))
    return warnings


def describe_sessions_used(plan: SessionPlan) -> str:
    """Say which sessions the statistics use, unless they are averaged."""
    if plan.use == AVERAGE:
        return ""
    if plan.use != COMPARE:
        return f"The statistics and figures use the session '{plan.use}' alone."
    if not plan.compares:
        return "No participant has a condition in two sessions, so no sessions were compared or averaged."
    text = (
        f"Sessions were compared in the order {', '.join(plan.order)}. The other tests, the claims, the descriptives "
        f"and the figures use the baseline, '{plan.order[0]}'."
    )
    if plan.are_visits:
        subject, visits = max(plan.counted_as.items(), key=lambda item: len(item[1]))
        example = ", then ".join(sorted(visits, key=lambda label: plan.order.index(visits[label])))
        text += f" Participants do not share the names of their sessions, so each one's were numbered: {subject} has "
        text += f"{example}."
    return text


def warn_of_covariates(participants: Participants, design: Design) -> list[StudyWarning]:
    """Warn of each covariate that looks like codes, or that some participants lack."""
    warnings = []
    for name in filter(participants.columns.get, design.covariates):
        values = participants.columns[name]
        used_as_number = name == design.age or name in design.correlates or name in design.items
        if name in design.numbers and not used_as_number and (codes := _find_likely_codes(values)):
            text = (
                f"The covariate '{name}' holds only the whole numbers {listing(codes)}, and is adjusted for as a "
                "straight line. If they are codes, as for sites, that can leave a false effect."
            )
            setting = f"statistics.categorical: [{', '.join([*design.categorical, name])}]"
            warnings.append(StudyWarning(text, setting, Severity.SERIOUS))
        subjects = [subject for subject, _ in participants.keys]
        with_value = {subject for subject, value in zip(subjects, values, strict=True) if value is not None}
        if lacking := sorted(set(subjects) - with_value):
            text = (
                f"Participants with no value of the covariate '{name}' are left out of the adjusted tests "
                f"({len(lacking)} of {len(set(subjects))}): {listing(lacking, 50)}."
            )
            warnings.append(StudyWarning(text, advice="Fill in their values, or take it out of statistics.covariates."))
    return warnings


def _warn_of_averaging(recordings: pd.DataFrame, participants: pd.DataFrame, design: Design) -> Iterator[StudyWarning]:
    repeated = recordings[recordings.duplicated(["subject", "condition"], keep=False)]
    if repeated.empty:
        return
    yield StudyWarning(
        f"Sessions are averaged in {repeated['subject'].nunique()} participants, so no change between them is tested.",
        _TO_COMPARE,
        advice=f"Or name one of {listing(order_by_meaning(set(repeated['session'])), 4)}.",
    )
    keys = list(zip(participants["subject"], participants["session"], strict=True))
    plan = line_up_sessions(keys)
    sessions = pd.Series([plan.name_session(*key) for key in keys], participants.index)
    has_session = pd.crosstab(participants["subject"], sessions) > 0
    for group in design.groupings:
        by_level = has_session.groupby(participants.groupby("subject")[group].first())
        gaps = by_level.mean().max() - by_level.mean().min()
        if gaps.max() > _UNLIKE_PROPORTIONS:
            session = str(gaps.idxmax())
            counts = [f"{has.sum()} of {len(has)} in {level}" for level, has in by_level[session]]
            yield StudyWarning(
                f"The levels of '{group}' do not have the same sessions, so averaging can make a false group effect. "
                f"These have '{session}': {listing(counts)}.",
                _TO_COMPARE,
                Severity.SERIOUS,
            )


def _warn_of_changing_groups(participants: pd.DataFrame, design: Design) -> Iterator[StudyWarning]:
    for name in dict.fromkeys([*design.groups, *design.correlates]):
        n_changing = (participants.groupby("subject")[name].nunique() > 1).sum()
        if n_changing and name != design.age:
            fate = "who are left out of its comparisons" if name in design.groups else "whose values are averaged"
            text = f"The column '{name}' changes between the sessions of {n_changing} participants, {fate}."
            if design.sessions.use == AVERAGE:
                yield StudyWarning(text, _TO_COMPARE, advice="That tests it within participants.")
            else:
                yield StudyWarning(text, advice=_READ_MANUAL)


def _warn_of_guesses(plan: SessionPlan) -> Iterator[StudyWarning]:
    if plan.is_alphabetical:
        yield StudyWarning(
            f"The sessions' names do not tell their order, so it was taken to be {listing(plan.order)}. "
            "The first is the baseline.",
            "statistics.session_order",
        )
    if plan.counted_as and not plan.are_visits:
        renamed = {f"'{label}' as '{session}'" for own in plan.counted_as.values() for label, session in own.items()}
        yield StudyWarning(
            f"{len(plan.counted_as)} participants have sessions of other names than the rest. These count as follows: "
            f"{listing(sorted(renamed))}.",
            advice=_READ_MANUAL,
        )
    for condition, baseline in plan.baselines.items():
        used = "whichever session has it" if baseline == ALL else f"the session '{baseline}'"
        yield StudyWarning(
            f"The condition '{condition}' is not repeated from '{plan.order[0]}' on, so its tests use {used}. Its "
            "difference from another condition may be one between sessions.",
            advice=_READ_MANUAL,
        )


def _find_likely_codes(values: Sequence[Value]) -> list[int]:
    """List the values if they are a few whole numbers that repeat. Two lie on a line however they are coded."""
    numbers = [value for value in values if isinstance(value, float)]
    distinct = sorted(set(numbers))
    # A study of many sites has more codes than a grouping has levels, but each code then has several participants.
    are_few = len(distinct) <= max(MOST_LEVELS, len(numbers) / 10)
    if are_few and 2 < len(distinct) < len(numbers) and all(number.is_integer() for number in distinct):
        return [int(number) for number in distinct]
    return []
