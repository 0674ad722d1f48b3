"""The findings as the page opens with them."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.report.page_figures import PageFigure
from eegcomplexity.report.verdicts import NOT_FOUND, count_verdicts
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.kinds import PRIMARY
from eegcomplexity.stats.results import Results

_CHOICES = ("nothing", "test", "participants", "confound", "estimator", "settings")


@dataclass(frozen=True)
class Estimate:
    """A row of findings.tsv or of sensitivity.tsv, as text. What is missing is ""."""

    n: str
    difference: str
    effect: str
    p: str
    p_adjusted: str
    verdict: str
    caveat: str


@dataclass(frozen=True)
class PageFinding:
    """`variants` pairs each variant's name with its estimate."""

    rank: int
    title: str
    unit: str
    question: str
    sentence: str
    estimate: Estimate
    figure: PageFigure | None
    variants: list[tuple[str, Estimate]]


@dataclass(frozen=True)
class PageFindings:
    """`untested` says which primary tests could not be made, and why."""

    found: list[PageFinding]
    not_found: list[PageFinding]
    counts: str
    untested: list[str]
    forest: PageFigure | None
    has_default_measures: bool
    has_variants: bool


def lay_out_findings(results: Results, figures: Mapping[str, PageFigure]) -> PageFindings:
    table, key = results.table("findings").sort_values("rank"), all_tables()["findings"].key
    sensitivity = results.table("sensitivity").sort_values("choice", key=_order_choices, kind="stable")
    findings = []
    for row in table.fillna(dict.fromkeys([*key, "unit"], "")).to_dict("records"):
        is_of_finding = (sensitivity[key].fillna("") == [row[column] for column in key]).all(axis=1)
        variants = sensitivity[is_of_finding].to_dict("records")
        finding = PageFinding(
            rank=int(row["rank"]),
            title=row["title"],
            unit=row["unit"],
            question=row["question"],
            sentence=row["sentence"],
            estimate=_format_estimate(row),
            figure=figures.get(f"findings-{row['rank']:.0f}"),
            variants=[(_name_variant(variant), _format_estimate(variant)) for variant in variants],
        )
        findings.append(finding)
    return PageFindings(
        found=[finding for finding in findings if finding.estimate.verdict != NOT_FOUND],
        not_found=[finding for finding in findings if finding.estimate.verdict == NOT_FOUND],
        counts=count_verdicts(table["verdict"]),
        untested=_list_untested(results),
        forest=figures.get("findings-forest"),
        has_default_measures=results.settings["statistics"]["primary"] is None,
        has_variants=bool(results.settings["sensitivity"]),
    )


def _order_choices(choices: "pd.Series[str]") -> "pd.Series[int]":
    return choices.map(_CHOICES.index)


def _name_variant(row: Mapping[Hashable, Any]) -> str:
    """A caveat calls one of the study's own variants by its name, and a check by its description."""
    return f"{row['variant']} ({row['description']})" if row["choice"] == "settings" else row["description"]


def _list_untested(results: Results) -> list[str]:
    lines = []
    for row in results.table("skipped", family=PRIMARY).fillna("").to_dict("records"):
        is_of_one_condition = len(results.conditions) > 1 and row["condition"] in results.conditions
        where = f" in {row['condition']}" if is_of_one_condition else ""
        measures = f" ({row['measures']})" if row["measures"] else ""
        lines.append(f"{row['term']}{where}{measures}: {row['reason']}.")
    return lines


def _format_estimate(row: Mapping[Hashable, Any]) -> Estimate:
    return Estimate(
        n="" if pd.isna(row["n"]) else f"{row['n']:.0f}",
        difference=_format_interval(row, "difference"),
        effect=_format_interval(row, "effect"),
        p=_format_p(row["p"]),
        p_adjusted=_format_p(row["p_adjusted"]),
        verdict="" if pd.isna(row["verdict"]) else row["verdict"],
        caveat="" if pd.isna(row["caveat"]) else row["caveat"],
    )


def _format_interval(row: Mapping[Hashable, Any], column: str) -> str:
    numbers = [row[column], row[f"{column}_low"], row[f"{column}_high"]]
    if pd.isna(row[column]):
        return ""
    largest = max(abs(number) for number in numbers if math.isfinite(number))
    # All three get the decimals that give the largest three digits.
    decimals = 2 if column == "effect" or not largest else max(0, 2 - math.floor(math.log10(largest)))
    value, low, high = (f"{number:.{decimals}f}" for number in numbers)
    return value if pd.isna(numbers).any() else f"{value} [{low}, {high}]"


def _format_p(p: float) -> str:
    if pd.isna(p):
        return ""
    if p < 0.001:
        return "< 0.001"
    # With two digits, a p just below 0.05 would seem not to be.
    return f"{p:.3g}" if round(p, 3) == ALPHA else f"{p:.2g}"
