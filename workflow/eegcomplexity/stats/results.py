"""A study's tables as figures and the report see them, each read when it is first needed."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sized
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from eegcomplexity.core.channel_names import are_sites
from eegcomplexity.core.names import ALL
from eegcomplexity.core.settings import PlainSettings
from eegcomplexity.core.warning_record import StudyWarning
from eegcomplexity.plotting.cards import CardPanel, RecordingKey
from eegcomplexity.stats.cohort import Cohort, make_cohort, rows_in_use
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import read_table, select_rows

Items = TypeVar("Items", bound=Sized)


class NotDrawn(Exception):
    """The study has nothing to show in a figure. The message says why."""


class OtherDesign(NotDrawn):
    """A figure serves one paper's design, and the study has another. The report does not mention it."""


class MissingTable(KeyError):
    """The results lack the table of this name. In the workflow, that is a bug."""


def require_any(items: Items, reason: str) -> Items:
    """Return what a figure is to show. If that is empty, the figure is not drawn."""
    if len(items) == 0:
        raise NotDrawn(reason)
    return items


@dataclass(frozen=True)
class Results:
    """`paths` gives each table's file, or the table itself if it has none.

    `excluded` lists, by analysis, the subjects left out of its statistics.

    For figures, `settings` holds only the analyses' `measure_settings`. For the report it holds every setting.
    """

    paths: Mapping[str, str | pd.DataFrame]
    design: Design
    settings: PlainSettings
    simulated: bool
    excluded: Mapping[str, list[str]] = field(default_factory=dict)
    is_one_recording: bool = False
    _frames: dict[tuple[Any, ...], pd.DataFrame] = field(default_factory=dict)

    def table(self, name: str, /, **where: Any) -> pd.DataFrame:
        """Read the rows of a table whose columns have the given values."""
        key = (name, *where.items())
        if key not in self._frames:
            self._frames[key] = self.read(name, **where)
        return self._frames[key]

    def read(self, name: str, /, **where: Any) -> pd.DataFrame:
        """Do the same without keeping the rows in memory."""
        if name not in self.paths:
            raise MissingTable(name)
        source = self.paths[name]
        return select_rows(source, **where) if isinstance(source, pd.DataFrame) else read_table(source, **where)

    def tables_read(self) -> list[tuple[str, pd.DataFrame]]:
        """List the rows that have been asked for so far, each with its table's name."""
        return [(name, frame) for (name, *_), frame in self._frames.items()]

    def rows(self, name: str, required: str, /, **where: Any) -> pd.DataFrame:
        """Read the rows of the sessions in use that have a `required` value. With none, the figure is not drawn."""
        rows = rows_in_use(self.table(name, **where), self.design.sessions).dropna(subset=required)
        return require_any(rows, f"the table {name} holds no {required}")

    def tests(self, **where: Any) -> pd.DataFrame:
        return select_rows(self.table("tests"), **where)

    @cached_property
    def cohort(self) -> Cohort:
        measures, participants, quality = map(self.table, ("measures", "participants", "quality"))
        return make_cohort(measures, participants, self.design, self.excluded, quality=quality)

    @cached_property
    def conditions(self) -> list[str]:
        return list(self.cohort.values)

    def conditions_in(self, rows: pd.DataFrame) -> list[str]:
        """List the conditions that the rows have, in the study's order."""
        present = set(rows["condition"])
        return [condition for condition in self.conditions if condition in present]

    @cached_property
    def has_scalp_sites(self) -> bool:
        """Whether the channels in use are sites on the scalp, as opposed to intracranial contacts."""
        return are_sites(set(self.table("channels", status="ok")["channel"]))

    @cached_property
    def group(self) -> str:
        """The grouping that a figure shows if it has room for only one: the study's first, or `all`."""
        return next(iter(self.design.groupings), ALL)

    def showing(self, group: str) -> "Results":
        """Return the same results with another `group`."""
        shown = copy(self)
        vars(shown).update(group=group, cohort=self.cohort)
        return shown

    @property
    def levels(self) -> list[str]:
        return self.design.groups.get(self.group, [ALL])

    def name_levels(self, present: Iterable[str]) -> dict[str, str]:
        """Look up the name to show for each of these levels, in the study's order."""
        known = set(present)
        return {level: self.design.name_level(self.group, level) for level in self.levels if level in known}

    def with_level(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add each participant's group to the rows, as `level`."""
        if self.group == ALL:
            return rows.assign(level=ALL)
        return rows.assign(level=rows["subject"].map(self.cohort.participants[self.group]))

    def participants(self, condition: str) -> pd.DataFrame:
        """Tabulate each participant's pooled measures, as they were tested."""
        return self.with_level(self.cohort.pooled(condition).reset_index())

    def per_participant(self, rows: pd.DataFrame, by: list[str], values: list[str]) -> pd.DataFrame:
        """Average each participant's runs, and their sessions that are in use."""
        rows = rows_in_use(rows, self.design.sessions)
        return self.with_level(rows.groupby(["subject", "condition", *by])[values].mean().reset_index())


@dataclass(frozen=True)
class AnalysisReport:
    """What an analysis adds to the report besides its figures and texts. Its report.py names this record `REPORT`.

    `warnings` says what a reader must know before trusting its numbers. `card_panels` gives a small drawing for each
    recording's card. `in_files_only` lists measures that are too many for the page's tables, and says what they are.
    """

    warnings: Callable[[Results], Iterable[StudyWarning]]
    card_panels: Callable[[Results], Mapping[RecordingKey, CardPanel]] | None = None
    in_files_only: Callable[[Results], tuple[Collection[str], str]] | None = None
