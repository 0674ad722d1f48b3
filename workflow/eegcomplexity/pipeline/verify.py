"""Comparing a study's tables with an earlier copy."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.files import read_json
from eegcomplexity.core.names import MISSING
from eegcomplexity.pipeline.catalogue import all_tables, find_tables
from eegcomplexity.tables.files import read_table
from eegcomplexity.tables.schema import FORMAT_VERSION, Table

# Wide enough for another processor's rounding, as an iterative fit amplifies it.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-4, 1e-7
# A number in a sentence, such as a claim's effect size. A wording may change, but not these.
_NUMBER_IN_TEXT = re.compile(r"(?<=[=\[] )-?\d[\d.e+-]*|(?<=\[)-?\d[\d.]*|-?\d[\d.]*(?=\])")
# A later release adds measures and tests, which these tables hold as rows. These columns tell a row's kind.
_KIND_OF_ROW = {
    "measures": ["measure"],
    "descriptives": ["measure"],
    "tests": ["family", "measure"],
    "skipped": ["family", "test", "condition", "term"],
    "confounds": ["group", "variable"],
    "claims": ["claim"],
    "sensitivity": ["variant"],
    "cluster_summary": ["quantity"],
}


def verify(fresh: Mapping[str, str], reference: str | None) -> str:
    """Return a line that says what agreed. Anything that moved is an error that names it."""
    if reference is None:
        raise StudyError("Name the results to compare with: snakemake verify --config reference=FOLDER")
    folder = Path(reference).expanduser()
    earlier = _earlier_tables(folder)
    if any(name in fresh and path.samefile(fresh[name]) for name, path in earlier.items()):
        raise StudyError(f"{folder} is the study's own results folder. Compare with a copy made earlier.")
    changes, grown = [], []
    for name, path in earlier.items():
        table = all_tables()[name]
        if name not in fresh:
            changes.append(f"{table.file}: the study no longer makes this table")
            continue
        old, new = read_table(path, table), read_table(fresh[name])
        if name == "skipped":
            # Its rows are split by their reasons, and an added measure may be skipped for one of its own.
            old, new = (frame[_KIND_OF_ROW[name]].drop_duplicates() for frame in (old, new))
        comparable = _without_new_kinds(name, old, new)
        if len(comparable) < len(new):
            grown.append(table.file)
        changes += [f"{table.file}: {change}" for change in _describe_changes(table, old, comparable)]
    if changes:
        raise StudyError("\n  ".join([f"The results differ from {folder}:", *changes]))
    tolerance = f"a relative {RELATIVE_TOLERANCE:g} and an absolute {ABSOLUTE_TOLERANCE:g}"
    agreement = f"{len(earlier)} tables agree with {folder}, within {tolerance}."
    if unchecked := sorted(fresh.keys() - earlier.keys()):
        agreement += f" These are not in it, so were not checked: {listing(unchecked)}."
    if grown:
        agreement += f" Measures and tests that it lacks were not checked, in {listing(grown)}."
    return agreement


def _without_new_kinds(name: str, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    if name not in _KIND_OF_ROW:
        return new
    old_kinds, new_kinds = (pd.MultiIndex.from_frame(frame[_KIND_OF_ROW[name]].fillna(MISSING)) for frame in (old, new))
    return new[new_kinds.isin(old_kinds)]


def _earlier_tables(folder: Path) -> dict[str, Path]:
    # A table that is made only for the figures comes from no recording.
    paths = {name: path for name, path in find_tables(folder).items() if all_tables()[name].stage != "figures"}
    if not paths:
        raise StudyError(f"{folder} holds no results: it has no tables/ or stats/ of a study.")
    provenance = folder / "provenance.json"
    if provenance.is_file() and read_json(provenance)["format_version"] > FORMAT_VERSION:
        raise StudyError(f"{folder} is in a newer format than this version reads.")
    return paths


def _describe_changes(table: Table, old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    # Rows are paired by their labels. A measured number that sorts them is compared like any other.
    key = [column for column in table.key if column in old and column not in (*table.prose, *table.measured_key)]
    old, new = _index_by_labels(table, old, key), _index_by_labels(table, new, key)
    for what, rows in (("gone", old.index.difference(new.index)), ("new", new.index.difference(old.index))):
        if len(rows):
            yield f"{len(rows)} rows are {what}, such as {_describe_row(key, rows[0])}"
    paired = old.index.intersection(new.index)
    for column in old.columns:
        if column not in new:
            yield f"the column '{column}' is gone"
            continue
        was, now = old.loc[paired, column], new.loc[paired, column]
        if column in table.prose:
            same = np.array(list(map(_says_as_much, was, now)), dtype=bool)
        elif was.dtype == now.dtype == float:
            same = np.isclose(now, was, RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE, equal_nan=True)
        else:
            same = (was.astype("str").fillna("") == now.astype("str").fillna("")).to_numpy()
        if not same.all():
            first = int(np.argmin(same))
            example = f"{was.iloc[first]} to {now.iloc[first]} at {_describe_row(key, paired[first])}"
            yield f"'{column}' moved in {np.sum(~same)} of {len(same)} rows, such as from {example}"


def _says_as_much(old: object, new: object) -> bool:
    """A sentence may be reworded and may quote more results, but must quote the old ones in their order."""
    if not (isinstance(old, str) and isinstance(new, str)):
        return isinstance(old, str) == isinstance(new, str)
    quoted = iter(_NUMBER_IN_TEXT.findall(new))
    return all(number in quoted for number in _NUMBER_IN_TEXT.findall(old))


def _index_by_labels(table: Table, frame: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    if set(table.prose) & set(table.key):
        # Another wording would sort the rows in another order.
        frame = frame.sort_values([column for column in frame.columns if column not in table.prose])
    labels = frame[key].astype("str").fillna(MISSING)
    labels["repeat"] = labels.groupby(key).cumcount()
    return frame.drop(columns=key).set_axis(pd.MultiIndex.from_frame(labels))


def _describe_row(key: list[str], labels: tuple[object, ...]) -> str:
    return ", ".join(f"{column} {label}" for column, label in zip(key, labels, strict=False) if label != MISSING)
