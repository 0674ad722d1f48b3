"""Who and what was analysed: the flow from recordings to participants, and the participants as a paper's Table 1."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import pandas as pd

from eegcomplexity.core.errors import counted, plural
from eegcomplexity.core.names import IDENTITY, MISSING, column_key
from eegcomplexity.settings import Settings
from eegcomplexity.stats.cohort import rows_in_use
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import MOST_LEVELS, Design
from eegcomplexity.study.participant_values import is_identifier

_RECORDING_ROWS = {"seconds_used": "Usable signal per recording (s)", "n_channels": "Channels analysed"}
_NUMBERING = re.compile(r"(.*_)?(id|code|index)")
# A longer text is a remark, and no category.
_LONGEST_LEVEL = 40


@dataclass(frozen=True)
class FlowBox:
    """`details` divide the count, as by group, or qualify it. `losses` lie on the way to the next box."""

    count: int
    label: str
    details: list[str] = field(default_factory=list)
    losses: list["FlowBox"] = field(default_factory=list)


@dataclass(frozen=True)
class ParticipantRow:
    """A variable's own row, or one that `is_detail` of it: a level, the range, or the count of missing values."""

    label: str
    cells: list[str]
    is_detail: bool = False


@dataclass(frozen=True)
class ParticipantTable:
    """`grouping` is "" if the study has none. `sizes` gives each column's heading and its number of participants."""

    grouping: str
    sizes: list[tuple[str, int]]
    rows: list[ParticipantRow]


def trace_flow(results: Results, settings: Settings) -> list[FlowBox]:
    """Count the recordings that were found, those that were analysed, and the participants in the statistics."""
    design = results.design
    groups = results.table("participants")[["subject", "session", *design.groups]]
    found = results.table("quality")[list(IDENTITY)]
    found = found.merge(groups, how="left", on=["subject", "session"])
    is_usable = (results.table("quality")["status"] == "ok").to_numpy()
    usable, excluded = found[is_usable], found[~is_usable]

    causes = name_causes(results, settings)
    first = _count(found, f"{plural(len(found), 'recording')} found", design)
    first.losses.extend(_count(rows, f"excluded: {cause}", design) for cause, rows in excluded.groupby(causes))
    if n_ignored := len(settings.ignore_files):
        first.details.append(f"Not counting the {n_ignored} that ignore_files lists")

    analysed = _count(usable, f"{plural(len(usable), 'recording')} analysed", design)
    analysed.losses.extend(_list_later_losses(found, usable, design))
    conditions = usable["condition"].value_counts().reindex(results.conditions).drop(MISSING, errors="ignore")
    if len(conditions):
        counts = [f"{design.name_level('condition', str(name))} {count}" for name, count in conditions.items()]
        analysed.details.append(f"condition: {', '.join(counts)}")
    if n_duplicates := results.table("quality", status="ok")["duplicate_of"].count():
        analysed.details.append(f"Including {counted(n_duplicates, 'duplicate')} of another recording")

    participants = results.cohort.participants
    last = _count(participants, f"{plural(len(participants), 'participant')} in the statistics", design)
    for analysis, subjects in results.excluded.items():
        if subjects:
            last.details.append(f"{len(subjects)} left out of the statistics of {analysis}")
    return [first, analysed, last]


def name_causes(results: Results, settings: Settings) -> "pd.Series[str]":
    """Say why each excluded row of quality.tsv was excluded, in the user's words if `exclude` names it."""
    excluded, left_out = results.table("quality").query("status != 'ok'"), results.table("harmonised", kept=False)
    own_s = excluded[list(IDENTITY)].merge(left_out, how="left")["seconds_used"].set_axis(excluded.index)
    causes = pd.Series("could not be read, or had no usable signal", index=excluded.index)
    causes[own_s.notna()] = "had a pass band or sampling rate too low to harmonise"
    causes[excluded["seconds"] == 0] = "were of a sleep stage that the night lacked"
    if "duration" in settings.harmonise:
        common_s = results.table("quality", status="ok")["seconds_used"].min()
        causes[own_s < common_s] = "had too little clean signal to harmonise"
    return causes.mask(excluded["reason"].isin([each.reason for each in settings.exclude]), excluded["reason"])


def _list_later_losses(found: pd.DataFrame, usable: pd.DataFrame, design: Design) -> list[FlowBox]:
    losses = []
    without_any = found[~found["subject"].isin(usable["subject"])].drop_duplicates("subject")
    if len(without_any):
        label = f"{plural(len(without_any), 'participant')} with no usable recording"
        losses.append(_count(without_any, label, design))
    n_unused = len(usable) - len(rows_in_use(usable, design.sessions))
    if n_unused and not design.sessions.compares:
        losses.append(FlowBox(n_unused, f"{plural(n_unused, 'recording')} of sessions that are not used"))
    return losses


def _count(rows: pd.DataFrame, label: str, design: Design) -> FlowBox:
    details = []
    for grouping in design.groupings:
        sizes = rows[grouping].value_counts().reindex(design.groups[grouping], fill_value=0)
        counts = [f"{design.name_level(grouping, str(level))} {size}" for level, size in sizes.items()]
        if n_missing := rows[grouping].isna().sum():
            counts.append(f"missing {n_missing}")
        details.append(f"{grouping}: {', '.join(counts)}")
    return FlowBox(len(rows), label, details)


def tabulate_participants(results: Results, settings: Settings) -> list[ParticipantTable]:
    """Describe the participants who are in the statistics, once for each grouping."""
    design, participants = results.design, results.cohort.participants
    kept_identifiers = [column_key(name) for name in settings.participant_table.keep_columns]
    shown = [name for name in participants.columns if _is_descriptive(participants[name], design, kept_identifiers)]
    recordings = pd.concat(results.cohort.quality.values())[list(_RECORDING_ROWS)].groupby(level=0).mean()

    tables = []
    for grouping in design.groupings or [""]:
        columns = _split_subjects(participants, grouping, design)
        members = [subjects for _, subjects in columns]
        rows: list[ParticipantRow] = []
        for name in shown:
            if name in design.numbers:
                rows += _describe_numbers(name, participants[name], members)
            elif name != grouping:
                rows += _describe_categories(name, participants[name], members, design)
        for name, label in _RECORDING_ROWS.items():
            rows += _describe_numbers(label, recordings[name], members)
        tables.append(ParticipantTable(grouping, [(heading, len(subjects)) for heading, subjects in columns], rows))
    return tables


def _is_descriptive(column: pd.Series, design: Design, kept_identifiers: Collection[str]) -> bool:
    """Tell a variable that describes a group from an identifier, a remark or a questionnaire's single item."""
    name, values = str(column.name), column.dropna()
    if values.empty or name in design.items or is_identifier(name, list(map(str, values))):
        return False
    if name in design.groups:
        return design.compares(name)
    if name in (*design.correlates, *design.covariates, *design.categorical):
        return name in design.numbers or not values.is_unique
    if name in kept_identifiers or _NUMBERING.fullmatch(name):
        return False
    if name in design.numbers:
        return True
    return 1 < values.nunique() <= min(MOST_LEVELS, len(values) / 2) and values.str.len().max() <= _LONGEST_LEVEL


def _split_subjects(participants: pd.DataFrame, grouping: str, design: Design) -> list[tuple[str, pd.Index]]:
    """List the table's columns, each as its heading and its participants."""
    columns = []
    if grouping:
        for level in design.groups[grouping]:
            # The code stays beside its name here, as the key to the tables' files.
            name = design.name_level(grouping, level)
            heading = level if name == level else f"{name} ({level})"
            columns.append((heading, participants.index[participants[grouping] == level]))
        if participants[grouping].isna().any():
            columns.append((f"No {grouping}", participants.index[participants[grouping].isna()]))
    return [*columns, ("All", participants.index)]


def _describe_numbers(label: str, values: pd.Series, members: list[pd.Index]) -> Iterator[ParticipantRow]:
    # One decimal, or more if it takes them to show two digits of the SD.
    decimals = max(1, 1 - math.floor(math.log10(values.std()))) if values.std() > 1e-9 else 1
    means, ranges = [], []
    for subjects in members:
        known = values.reindex(subjects).dropna()
        if known.empty:
            means.append("")
            ranges.append("")
            continue
        sd = f" ({known.std():.{decimals}f})" if len(known) > 1 else ""
        means.append(f"{known.mean():.{decimals}f}{sd}")
        ranges.append(f"{round(known.min(), decimals):.12g} to {round(known.max(), decimals):.12g}")
    yield ParticipantRow(f"{label}, mean (SD)", means)
    if values.nunique() > 1:
        yield ParticipantRow("range", ranges, is_detail=True)
    yield from _count_missing(values, members)


def _describe_categories(
    name: str, values: pd.Series, members: list[pd.Index], design: Design
) -> Iterator[ParticipantRow]:
    yield ParticipantRow(f"{name}, n (%)", [""] * len(members))
    for level in design.groups.get(name) or sorted(values.dropna().unique()):
        cells = []
        for subjects in members:
            is_level = values.reindex(subjects).dropna() == level
            cells.append(f"{is_level.sum()} ({is_level.mean():.0%})" if len(is_level) else "")
        yield ParticipantRow(design.name_level(name, level), cells, is_detail=True)
    yield from _count_missing(values, members)


def _count_missing(values: pd.Series, members: list[pd.Index]) -> Iterator[ParticipantRow]:
    counts = [values.reindex(subjects).isna().sum() for subjects in members]
    if any(counts):
        yield ParticipantRow("missing", list(map(str, counts)), is_detail=True)
