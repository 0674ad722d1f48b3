"""Result tables as the page shows them: selected, ordered by topic, and with the levels' names in place of codes."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, cast

import pandas as pd

from eegcomplexity.core.names import ALL, MISSING
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.stats.confounds import FAMILY as CONFOUNDS
from eegcomplexity.stats.kinds import AS_PUBLISHED
from eegcomplexity.stats.results import AnalysisReport, Results
from eegcomplexity.study.design import Design
from eegcomplexity.tables.rows import Row

# A test that is of no term of the design, such as one of a measure against another or against its surrogate.
OTHER = "other"
# What a test may be about, in the order of the page. The words are those of the findings' `kind`, where it has one.
_TOPICS = ("group", "condition", "session", "crossover", "contrast", "interaction", "correlate", OTHER)
# What a finding's variants change, in the order of its table and its figure.
_CHOICES = ("nothing", "test", "participants", "confound", "estimator", "settings")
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


def show_analysis_tables(
    results: Results, analysis: str, own_tables: list[str], report: AnalysisReport | None
) -> list[PageTable]:
    """Lay out an analysis's tests of the design, its descriptives, its own tables, and then its other tests."""
    left_out: Collection[str] = ()
    note = ""
    if report and report.in_files_only:
        left_out, what = report.in_files_only(results)
        note = f" The file also has {what}."
    tests = _select_tests(results, analysis, left_out)
    is_other = tests["topic"] == _TOPICS.index(OTHER)
    measures = {measure for of_analysis, measure, _ in results.cohort.columns if of_analysis == analysis}
    pooled = results.table("descriptives", channel=ALL).drop(columns="channel")
    descriptives = name_levels(pooled[pooled["measure"].isin(measures.difference(left_out))], results.design)
    of_design, others = name_levels(tests[~is_other], results.design), name_levels(tests[is_other], results.design)
    return [
        _show_tests(of_design, f"Tests of the design's terms, on pooled measures.{note}"),
        show_table("descriptives", descriptives, f"Pooled measures over participants.{note}"),
        *(show_with_names(results, name) for name in own_tables),
        _show_tests(others, "Measures tested against each other, or against their surrogates."),
    ]


def list_rows(frame: pd.DataFrame) -> list[Row]:
    return cast(list[Row], frame.to_dict("records"))


def show_with_names(results: Results, name: str) -> PageTable:
    return show_table(name, name_levels(results.table(name), results.design))


def rows_of_finding(results: Results, name: str, finding: Row) -> pd.DataFrame:
    """Select a table's rows of one finding. A part of its key may be missing, as a correlate's contrast is."""
    rows = results.table(name)
    for column in all_tables()["findings"].key:
        # A map has every channel, and findings of the second release have none.
        if column == "channel" and (name == "finding_channels" or column not in finding):
            continue
        rows = rows[rows[column].isna()] if pd.isna(finding[column]) else rows[rows[column] == finding[column]]
    return rows


def list_variants(results: Results, finding: Row) -> pd.DataFrame:
    variants = rows_of_finding(results, "sensitivity", finding)
    return variants.sort_values("choice", key=lambda choices: choices.map(_CHOICES.index), kind="stable")


def _select_tests(results: Results, analysis: str, left_out: Collection[str]) -> pd.DataFrame:
    """Select and sort an analysis's tests of pooled measures and of whole curves."""
    tests, design = results.table("tests"), results.design
    of_analysis = tests["family"].str.startswith(f"{analysis}/")
    is_pooled = (tests["channel"] == ALL) | tests["test"].str.endswith("curve_permutation")
    tests = tests[of_analysis & is_pooled & ~tests["measure"].isin(left_out)]
    places = {term: place for place, term in enumerate([*design.groups, *design.correlates])}
    tests = tests.assign(
        as_published=tests["role"] == AS_PUBLISHED,
        topic=[_TOPICS.index(topic) for topic in name_topics(tests, design)],
        place=tests["term"].map(places),
    )
    # By question and not by p, since a ranking invites picking.
    return tests.sort_values(["as_published", "uses_labels", "topic", "place", "term", "measure", "condition"])


def _show_tests(tests: pd.DataFrame, title: str) -> PageTable:
    shown = tests[_TEST_COLUMNS]
    if (shown["channel"] == ALL).all():
        shown = shown.drop(columns="channel")
    if not shown["uses_labels"].any():
        shown = shown.drop(columns="uses_labels")
    return show_table("tests", shown, title, _MOST_TESTS)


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
    """Return a copy of a table with the names of groups, conditions and sessions in place of their codes."""
    if not design.shown_names or frame.empty:
        return frame
    rows = [_name_row(row, design) for row in list_rows(frame)]
    changed = [column for column in ("level", "contrast", "summary", "term", "condition", "session") if column in frame]
    return frame.assign(**{column: [row[column] for row in rows] for column in changed})


def _name_row(row: Row, design: Design) -> Row:
    term: Any = row.get("group", row.get("term", ""))
    if isinstance(row.get("level"), str):
        row["level"] = design.name_level(term, row["level"])
    for column in row.keys() & {"condition", "session"}:
        row[column] = design.name_level(column, row[column])
    if isinstance(row.get("contrast"), str):
        row["contrast"] = design.name_contrast(term, row["contrast"])
        if interaction := re.fullmatch(r"\((.+)\) x \((.+)\)", row["contrast"]):
            of_groups, of_cells = map(design.name_contrast, term.rpartition(" x ")[::2], interaction.groups())
            row["contrast"] = f"({of_groups}) x ({of_cells})"
    if isinstance(row.get("summary"), str) and term in design.shown_names:
        # A confound's summary reads "A: 66, C: 67".
        codes = "|".join(map(re.escape, design.shown_names[term]))
        pattern = f"(?:^|(?<=, ))({codes})(?=: )"
        row["summary"] = re.sub(pattern, lambda code: design.name_level(term, code[1]), row["summary"])
    for group, names in design.shown_names.items():
        # A test within one level has the level in its term, and the grouping only in its family.
        if any(part.endswith(f" by {group}") for part in str(row.get("family")).split("/")):
            terms = {f"condition in {level}": f"condition in {name}" for level, name in names.items()}
            row["term"] = terms.get(term, row.get("term"))
    return row


def name_topics(tests: pd.DataFrame, design: Design) -> list[str]:
    """Name what each row of tests.tsv is about: one of the page's topics, or `confound`."""
    return [_name_topic(family, term, design) for family, term in zip(tests["family"], tests["term"], strict=True)]


def _name_topic(family: str, term: str, design: Design) -> str:
    if family.startswith(f"{CONFOUNDS}/"):
        return "confound"
    if f"/{term} within participants" in family:
        return "crossover"
    if term in [contrast.name for contrast in design.contrasts]:
        return "contrast"
    if term == "session" or term.startswith("session in "):
        return "session"
    if " x " in term:
        return "interaction"
    if term in design.groups:
        return "group"
    if term == "condition" or term.startswith("condition in "):
        return "condition"
    return "correlate" if term in design.correlates else OTHER
