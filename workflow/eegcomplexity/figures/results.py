"""A study's tables as figures and the report see them, each read when first needed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from eegcomplexity.stats.cohort import Cohort, make_cohort
from eegcomplexity.study.design import Design
from eegcomplexity.study.names import ALL, Settings
from eegcomplexity.tables.files import read_table


class NotDrawn(Exception):
    """The study has nothing to show in a figure. The message says why."""


@dataclass(frozen=True)
class Results:
    paths: Mapping[str, Any]
    design: Design
    settings: Settings
    simulated: bool
    _read: dict[object, pd.DataFrame] = field(default_factory=dict)

    def table(self, name: str, **where: Any) -> pd.DataFrame:
        key = (name, *where.items())
        if key not in self._read:
            self._read[key] = read_table(self.paths[name], **where)
        return self._read[key]

    def rows(self, name: str, filled: str, **where: Any) -> pd.DataFrame:
        """The rows in which a column has a value, of which a figure needs some."""
        rows = self.table(name, **where).dropna(subset=filled)
        if rows.empty:
            raise NotDrawn(f"the table {name} holds no {filled}")
        return rows

    @cached_property
    def cohort(self) -> Cohort:
        without_q = self.table("q_exclusions")["subject"] if "q_exclusions" in self.paths else []
        return make_cohort(self.table("measures"), self.table("participants"), self.design, without_q)

    @cached_property
    def conditions(self) -> list[str]:
        return list(self.cohort.values)

    def conditions_in(self, rows: pd.DataFrame) -> list[str]:
        """Those that the rows have, in the study's order."""
        return [condition for condition in self.conditions if (rows["condition"] == condition).any()]

    @cached_property
    def group(self) -> str:
        """The grouping that figures show: the study's first, or `all`."""
        return next(filter(self.design.compares, self.design.groups), ALL)

    @property
    def levels(self) -> list[str]:
        return self.design.groups.get(self.group, [ALL])

    def with_level(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows of people, with each one's group as `level`."""
        known = ALL if self.group == ALL else rows["subject"].map(self.cohort.people[self.group])
        return rows.assign(level=known)

    def people(self, condition: str) -> pd.DataFrame:
        """A row per person: the pooled measures, as they were tested."""
        return self.with_level(self.cohort.pooled(condition).reset_index())

    def per_person(self, rows: pd.DataFrame, by: list[str], values: list[str]) -> pd.DataFrame:
        """Runs and sessions averaged."""
        return self.with_level(rows.groupby(["subject", "condition", *by])[values].mean().reset_index())

    def test(self, **where: Any) -> pd.DataFrame:
        rows = self.table("tests")
        for column, value in where.items():
            rows = rows[rows[column] == value]
        return rows
