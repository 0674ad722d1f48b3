"""The result tables' files and columns, as YAML files declare them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Literal, cast

from eegcomplexity.core.files import read_yaml
from eegcomplexity.core.names import IDENTITY

# Raised when a stored result can no longer be read as it is.
FORMAT_VERSION = 1
_COMMON = Path(__file__).with_name("common.yaml")
_DECLARATIONS = (
    "quality.yaml",
    "components.yaml",
    "harmonised.yaml",
    "common.yaml",
    "inference.yaml",
    "adjusted_means.yaml",
    "sessions.yaml",
    "claims.yaml",
    "findings.yaml",
    "windows.yaml",
    "pooled.yaml",
)

Kind = Literal["text", "flag", "count", "number"]
Stage = Literal["tables", "statistics", "tests", "findings", "figures", "windows", "pooled"]


@dataclass(frozen=True)
class Column:
    meaning: str
    kind: Kind = "number"
    unit: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Column":
        """Read a meaning that may end with a unit or a type in brackets."""
        bracketed = re.fullmatch(r"(.*) \[(.+)\]", text)
        if not bracketed:
            return cls(text)
        meaning, remark = bracketed.groups()
        if remark in ("text", "flag", "count"):
            return cls(meaning, kind=cast(Kind, remark))
        return cls(meaning, unit=remark)


@dataclass(frozen=True)
class Table:
    """common.yaml explains each field."""

    name: str
    file: str
    about: str
    key: list[str]
    columns: dict[str, Column]
    prose: list[str]
    stage: Stage = "tables"
    measured_key: Sequence[str] = ()
    curves: bool = False

    @property
    def curve_columns(self) -> list[str]:
        """The columns of a table of curves that lean outputs keep in single precision."""
        return [name for name, column in self.columns.items() if column.kind == "number" and name not in self.key]


def common_tables() -> dict[str, Table]:
    """List the tables that belong to no one analysis."""
    return {name: table for file in _DECLARATIONS for name, table in load_tables(_COMMON.with_name(file)).items()}


@cache
def load_tables(path: Path) -> dict[str, Table]:
    """Read the tables that a YAML file declares, by name."""
    declarations = read_yaml(path)
    shared = read_yaml(_COMMON)["shared"] | declarations.get("shared", {})
    tables = {}
    for name, declared in declarations["tables"].items():
        identity = list(IDENTITY) if declared.get("per_recording") else []
        meanings = dict.fromkeys(identity) | declared["columns"]
        key = identity + declared["key"]
        columns = {column: Column.parse(text or shared[column]) for column, text in meanings.items()}
        if "measures" in declared:
            measures = {item.name: Column(item.meaning, unit=item.unit) for item in resolve_name(declared["measures"])}
            columns = {column: columns[column] for column in key} | measures | columns
        prose = ["reason", *declared.get("prose", [])]
        optional = {field: declared[field] for field in ("stage", "measured_key", "curves") if field in declared}
        tables[name] = Table(name, declared["file"], declared["about"], key, columns, prose, **optional)
    return tables
