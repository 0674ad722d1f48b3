"""Every result table: the common ones, and those that each analysis declares."""

import os
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from eegcomplexity.analyses.registry import NAMES, OWN, analysis_folder
from eegcomplexity.tables.schema import Stage, Table, common_tables, load_tables


@cache
def all_tables() -> dict[str, Table]:
    return study_tables([*NAMES, OWN])


def study_tables(analyses: Iterable[str]) -> dict[str, Table]:
    """List the tables of a study that runs these analyses."""
    tables = dict(common_tables())
    for name in analyses:
        tables |= load_tables(analysis_folder(name) / "tables.yaml")
    return tables


def table_names(analyses: Iterable[str], stage: Stage) -> list[str]:
    return [table.name for table in study_tables(analyses).values() if table.stage == stage]


def table_paths(files: Mapping[str, Any]) -> dict[str, str]:
    """Pick the result tables from a job's named inputs or outputs."""
    return {name: str(path) for name, path in files.items() if name in all_tables()}


def find_tables(results: Path) -> dict[str, Path]:
    """Find the result tables that a folder holds."""
    return {name: results / table.file for name, table in all_tables().items() if os.path.isfile(results / table.file)}
