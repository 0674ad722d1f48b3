"""The result tables' files and columns, as columns.yaml declares them."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import yaml

from eegcomplexity.study.names import IDENTITY

# Raised when a stored result can no longer be read as it is.
FORMAT_VERSION = 1
_KINDS = ("text", "flag", "count")


@dataclass(frozen=True)
class Column:
    """`kind` is "text", "flag", "count" or "number"."""

    meaning: str
    kind: str = "number"
    unit: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Column":
        if not (found := re.fullmatch(r"(.*) \[(.+)\]", text)):
            return cls(text)
        return cls(found[1], kind=found[2]) if found[2] in _KINDS else cls(found[1], unit=found[2])


@dataclass(frozen=True)
class Table:
    file: str
    about: str
    key: list[str]
    columns: dict[str, Column]


@cache
def tables() -> dict[str, Table]:
    text = Path(__file__).with_name("columns.yaml").read_text(encoding="utf-8")
    declared = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    result = {}
    for name, table in declared["tables"].items():
        identity = list(IDENTITY) if table.get("per_recording") else []
        texts = dict.fromkeys(identity) | table["columns"]
        columns = {column: Column.parse(text or declared["shared"][column]) for column, text in texts.items()}
        result[name] = Table(table["file"], table["about"], identity + table["key"], columns)
    return result
