"""Putting the report together."""

import base64
import json
import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from eegcomplexity.analyses.registry import import_optional
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.core.warning_record import StudyWarning, worst_first
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.plotting.cards import HEIGHT, WIDTH
from eegcomplexity.report.cohort import tabulate_participants, trace_flow
from eegcomplexity.report.methods import methods_citations, methods_paragraphs
from eegcomplexity.report.quality import describe_cleaning, recording_cards, summarise_harmonising
from eegcomplexity.report.tables import PageTable, name_levels, show_descriptives, show_table, show_tests
from eegcomplexity.report.texts import (
    MEANINGS,
    NOT_FOUND,
    ReportTexts,
    count_verdicts,
    load_texts,
    name_verdict,
    section_of,
)
from eegcomplexity.report.warnings import result_warnings
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.kinds import PRIMARY
from eegcomplexity.stats.results import AnalysisReport, Results


@dataclass(frozen=True)
class PageFigure:
    """`png` is the picture in base 64. If there is none, `reason` says why."""

    name: str
    caption: str
    reason: str
    png: str


def embed_figures(folder: Path, reasons_not_drawn: Mapping[str, str], texts: ReportTexts) -> dict[str, PageFigure]:
    figures = {}
    for name, reason in reasons_not_drawn.items():
        png = "" if reason else base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
        figures[name] = PageFigure(name, texts.caption_of(name), reason, png)
    return figures


# The rule's code digest finds a file by its name in a string, so a part can be included only if it is listed here.
_PARTS = (
    "templates/page.html",
    "templates/macros.html",
    "templates/findings.html",
    "templates/warnings.html",
    "templates/cohort.html",
    "templates/quality.html",
    "templates/analyses.html",
    "templates/claims.html",
    "templates/methods.html",
    "templates/screen.css",
    "templates/print.css",
    "templates/page.js",
)


def load_template() -> jinja2.Template:
    files = [Path(__file__).parent / part for part in _PARTS]
    environment = jinja2.Environment(
        loader=jinja2.DictLoader({file.name: file.read_text(encoding="utf-8") for file in files}),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["name_verdict"] = name_verdict
    return environment.get_template("page.html", globals={"verdict_meanings": MEANINGS})


# These have their own places on the page, ahead of the analyses.
_PLACED_APART = ("findings", "cleaning")
_CLAIM_COLUMNS = ["claim", "verdict", "observed", "caveat", "published", "source"]


@dataclass(frozen=True)
class PageSection:
    """A section that is `simulated` shows no recording, and so explores nothing."""

    id: str
    title: str
    simulated: bool
    figures: list[PageFigure]
    tables: list[PageTable]


def render_report(
    results: Results,
    analyses: Sequence[str],
    *,
    provenance: Mapping[str, Any],
    warnings: Sequence[StudyWarning],
    figure_folder: Path,
    reasons_not_drawn: Mapping[str, str],
) -> str:
    """Write the page. `warnings` are those about the cohort and its participants, and the analyses add their own."""
    texts, reports = load_texts(analyses), _load_reports(analyses)
    figures = embed_figures(figure_folder, reasons_not_drawn, texts)
    quality, confounds = results.table("quality"), name_levels(results.table("confounds"), results.design)
    excluded = quality.loc[quality["status"] != "ok", [*IDENTITY, "reason"]]
    return load_template().render(
        study=results.settings["study"],
        simulated=results.simulated,
        findings=lay_out_findings(results, figures),
        warnings=worst_first([*result_warnings(results, reports), *warnings]),
        n_participants=len(results.cohort.participants),
        n_recordings=len(quality),
        usable=results.table("quality", status="ok"),
        flow=trace_flow(results),
        excluded=show_table("quality", excluded, "Left out"),
        participant_tables=tabulate_participants(results),
        flagged=show_table("confounds", confounds[confounds["flagged"]].drop(columns="flagged"), "Flagged confounds"),
        checks=[_show_with_names(results, name) for name in ("confounds", "skipped", "factors")],
        cleaning=describe_cleaning(results),
        cleaning_figures=_select_figures(figures, "cleaning"),
        components=show_table("components", results.table("components", removed=True), "Removed components"),
        harmonising=summarise_harmonising(results),
        harmonised=show_table("harmonised", results.table("harmonised")),
        quality_tables=[
            show_table("quality", quality),
            show_table("channels", results.table("channels", status="bad"), "Bad channels"),
        ],
        cards=recording_cards(results, reports),
        canvas=(WIDTH, HEIGHT),
        sections=_lay_out_sections(results, texts, figures),
        claims=results.table("claims")[_CLAIM_COLUMNS].fillna("").to_dict("records"),
        methods=methods_paragraphs(provenance, analyses, results),
        citations=[*texts.citations, *methods_citations(results)],
        provenance=provenance,
        settings=json.dumps(results.settings, indent=1, ensure_ascii=False),
    )


def _show_with_names(results: Results, table: str) -> PageTable:
    return show_table(table, name_levels(results.table(table), results.design))


def _load_reports(analyses: Sequence[str]) -> list[AnalysisReport]:
    modules = [import_optional(f"eegcomplexity.analyses.{name}.report") for name in analyses]
    return [module.REPORT for module in modules if module]


def _select_figures(figures: Mapping[str, PageFigure], section: str) -> list[PageFigure]:
    return [figure for name, figure in figures.items() if section_of(name) == section]


def _find_left_out(results: Results, section: str) -> tuple[Collection[str], str]:
    """Give the measures that a section's tables leave out, and the sentence that says so."""
    for report in _load_reports([section] if section in results.settings["analyses"] else []):
        if report.in_files_only:
            measures, what = report.in_files_only(results)
            return measures, f" The file also has {what}."
    return (), ""


def _lay_out_sections(results: Results, texts: ReportTexts, figures: Mapping[str, PageFigure]) -> list[PageSection]:
    """A section that has its analysis's name also shows that analysis's tests."""
    sections = []
    for name, section in texts.sections.items():
        if name in _PLACED_APART:
            continue
        left_out, note = _find_left_out(results, name)
        of_design, of_measures = show_tests(results, name, left_out, note)
        own_tables = [_show_with_names(results, table) for table in section.tables]
        tables = [of_design, show_descriptives(results, name, left_out, note), *own_tables, of_measures]
        sections.append(PageSection(name, section.title, section.simulated, _select_figures(figures, name), tables))
    return sections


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
