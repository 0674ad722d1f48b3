"""Result tables as the page shows them."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from eegcomplexity.core.names import ALL, MISSING
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.stats.confound_variables import FAMILY as CONFOUNDS
from eegcomplexity.stats.kinds import AS_PUBLISHED
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import Design

_MOST_ROWS = 600
_MOST_TESTS = 2500
_TEST_COLUMNS = (
    "term measure channel contrast condition test n effect effect_low effect_high p p_adjusted role uses_labels "
    "effect_name covariates"
).split()


@dataclass(frozen=True)
class Cell:
    """A cell with a `number` is sorted by that."""

    text: str
    number: float | None = None


@dataclass(frozen=True)
class PageTable:
    """`columns` gives each name its meaning. `total` counts the rows of the file, which may be more than are shown."""

    title: str
    file: str
    columns: dict[str, str]
    rows: list[list[Cell]]
    total: int


def show_table(name: str, frame: pd.DataFrame, title: str = "", most_rows: int = _MOST_ROWS) -> PageTable:
    """Lay out the first rows of a result table, without the columns that are empty throughout."""
    table = all_tables()[name]
    has_values = frame.notna().any() & (frame.astype("str") != MISSING).any()
    shown = frame.head(most_rows).loc[:, has_values]
    meanings = {column: table.columns[column].meaning.replace("`", "") for column in shown.columns}
    rows = [list(map(_format_cell, row)) for row in shown.itertuples(index=False)]
    return PageTable(title or table.about, table.file, meanings, rows, len(frame))


def show_tests(
    results: Results, analysis: str, left_out: Collection[str] = (), note: str = ""
) -> tuple[PageTable, PageTable]:
    """Lay out an analysis's tests of pooled measures and whole curves: the design's, and the others."""
    tests, design = results.table("tests"), results.design
    of_analysis = tests["family"].str.startswith(f"{analysis}/")
    is_pooled = (tests["channel"] == ALL) | tests["test"].str.endswith("curve_permutation")
    tests = tests[of_analysis & is_pooled & ~tests["measure"].isin(left_out)]
    places = {term: place for place, term in enumerate([*design.groups, *design.correlates])}
    tests = tests.assign(
        as_published=tests["role"] == AS_PUBLISHED,
        topic=[TOPICS.index(topic) for topic in name_topics(tests, design)],
        place=tests["term"].map(places),
    )
    # By question and not by p, since a ranking invites picking.
    tests = tests.sort_values(["as_published", "uses_labels", "topic", "place", "term", "measure", "condition"])
    is_other = tests["topic"] == TOPICS.index(OTHERS)
    return (
        _show_test_rows(
            name_levels(tests[~is_other], design), f"Tests of the design's terms, on pooled measures.{note}"
        ),
        _show_test_rows(tests[is_other], "Measures tested against each other, or against their surrogates."),
    )


def _show_test_rows(tests: pd.DataFrame, title: str) -> PageTable:
    shown = tests[_TEST_COLUMNS]
    if (shown["channel"] == ALL).all():
        shown = shown.drop(columns="channel")
    if not shown["uses_labels"].any():
        shown = shown.drop(columns="uses_labels")
    return show_table("tests", shown, title, _MOST_TESTS)


def show_descriptives(results: Results, analysis: str, left_out: Collection[str] = (), note: str = "") -> PageTable:
    measures = {measure for of_analysis, measure, _ in results.cohort.columns if of_analysis == analysis}
    pooled = results.table("descriptives", channel=ALL).drop(columns="channel")
    of_analysis = name_levels(pooled[pooled["measure"].isin(measures.difference(left_out))], results.design)
    return show_table("descriptives", of_analysis, f"Pooled measures over participants.{note}")


def _format_cell(value: Any) -> Cell:
    if pd.isna(value):
        return Cell("")
    if pd.api.types.is_bool(value):
        return Cell("yes" if value else "no")
    if isinstance(value, str):
        return Cell(value)
    text = f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return Cell(text, float(f"{value:.6g}"))


def name_levels(frame: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Give a copy of a table for the page, with names in place of codes."""
    if not design.level_names or frame.empty:
        return frame
    rows = [_name_row({str(key): cell for key, cell in row.items()}, design) for row in frame.to_dict("records")]
    changed = [column for column in ("level", "contrast", "summary", "term") if column in frame]
    return frame.assign(**{column: [row[column] for row in rows] for column in changed})


def _name_row(row: dict[str, Any], design: Design) -> dict[str, Any]:
    term = row.get("group", row.get("term", ""))
    if isinstance(row.get("level"), str):
        row["level"] = design.name_level(term, row["level"])
    if isinstance(row.get("contrast"), str):
        row["contrast"] = design.name_contrast(term, row["contrast"])
    if isinstance(row.get("summary"), str) and term in design.level_names:
        # A confound's summary reads "A: 66, C: 67".
        codes = "|".join(map(re.escape, design.level_names[term]))
        row["summary"] = re.sub(
            f"(?:^|(?<=, ))({codes})(?=: )", lambda code: design.name_level(term, code[1]), row["summary"]
        )
    for group, names in design.level_names.items():
        # A test within one level has the level in its term, and the grouping only in its family.
        if any(part.endswith(f" by {group}") for part in str(row.get("family")).split("/")):
            terms = {f"condition in {level}": f"condition in {name}" for level, name in names.items()}
            row["term"] = terms.get(term, row.get("term"))
    return row


# A test that is of no term of the design, such as one of a measure against another or against its surrogate.
OTHERS = "others"
# In the order in which the report gives them.
TOPICS = ("groups", "conditions", "sessions", "crossovers", "contrasts", "interactions", "correlates", OTHERS)


def name_topics(tests: pd.DataFrame, design: Design) -> list[str]:
    """Give each test one of `TOPICS`, or `confounds`."""
    return [_name_topic(family, term, design) for family, term in zip(tests["family"], tests["term"], strict=True)]


def _name_topic(family: str, term: str, design: Design) -> str:
    if family.startswith(f"{CONFOUNDS}/"):
        return "confounds"
    if f"/{term} within participants" in family:
        return "crossovers"
    if term in [contrast.name for contrast in design.contrasts]:
        return "contrasts"
    if term == "session" or term.startswith("session in "):
        return "sessions"
    if " x " in term:
        return "interactions"
    if term in design.groups:
        return "groups"
    if term == "condition" or term.startswith("condition in "):
        return "conditions"
    return "correlates" if term in design.correlates else OTHERS
