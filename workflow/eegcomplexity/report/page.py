"""Putting the report's page together. The template escapes all text."""

import base64
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from eegcomplexity.analyses.registry import import_optional
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.core.warning_record import StudyWarning, worst_first
from eegcomplexity.plotting.cards import HEIGHT, WIDTH, RecordingKey
from eegcomplexity.report.cohort import tabulate_participants, trace_flow
from eegcomplexity.report.methods import methods_citations, methods_paragraphs
from eegcomplexity.report.quality import describe_cleaning, recording_cards, summarise_harmonising
from eegcomplexity.report.tables import (
    list_rows,
    list_variants,
    name_levels,
    show_analysis_tables,
    show_table,
    show_with_names,
)
from eegcomplexity.report.texts import MEANINGS, count_verdicts, load_texts, name_verdict, section_of
from eegcomplexity.report.warnings import result_warnings
from eegcomplexity.settings import resolve
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.kinds import PRIMARY
from eegcomplexity.stats.results import AnalysisReport, Results
from eegcomplexity.tables.rows import Row

# The rule's code digest finds a file by its name in a string, so a part can be included only if it is listed here.
_PARTS = (
    "templates/base.html",
    "templates/page.html",
    "templates/pooled.html",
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
# These have their own places on the page, ahead of the analyses.
_PLACED_APART = ("findings", "cleaning")
_CLAIM_COLUMNS = ["claim", "verdict", "observed", "caveat", "published", "source"]


@dataclass(frozen=True)
class PageFigure:
    """`png` is the picture in base 64. If there is none, `reason` says why."""

    name: str
    file: str
    caption: str
    reason: str
    png: str


def render_report(
    results: Results,
    *,
    provenance: Mapping[str, Any],
    warnings: Sequence[StudyWarning],
    figure_folder: Path,
    reasons_not_drawn: Mapping[str, str],
    pictures: Mapping[RecordingKey, Row],
    n_with_traces: int,
) -> str:
    """Write the page. `warnings` are those about the cohort and its participants, and the analyses add their own."""
    settings = resolve(results.settings)
    texts, reports = load_texts(settings.analyses_in_order), _load_reports(settings.analyses_in_order)
    figures = {}
    for name, reason in reasons_not_drawn.items():
        png = "" if reason else base64.b64encode((figure_folder / f"{name}.png").read_bytes()).decode()
        file = f"{name}.png" if settings.outputs == "lean" else f"{name}.pdf"
        figures[name] = PageFigure(name, file, texts.caption_of(name), reason, png)
    sections = {name: section for name, section in texts.sections.items() if name not in _PLACED_APART}
    if not settings.windows.seconds:
        del sections["windows"]
    quality, confounds = results.table("quality"), name_levels(results.table("confounds"), results.design)
    excluded = quality.loc[quality["status"] != "ok", [*IDENTITY, "reason"]]
    return load_template("page.html").render(
        settings=settings,
        simulated=results.simulated,
        figures=figures,
        findings=_list_findings(results),
        untested=_list_untested(results),
        warnings=worst_first([*result_warnings(results, settings, reports.values()), *warnings]),
        n_participants=len(results.cohort.participants),
        n_recordings=len(quality),
        usable=results.table("quality", status="ok"),
        flow=trace_flow(results, settings),
        excluded=show_table("quality", excluded, "Left out"),
        participant_tables=tabulate_participants(results, settings),
        flagged=show_table("confounds", confounds[confounds["flagged"]].drop(columns="flagged"), "Flagged confounds"),
        checks=[show_with_names(results, name) for name in ("confounds", "skipped", "factors")],
        cleaning=describe_cleaning(results),
        components=show_table("components", results.table("components", removed=True), "Removed components"),
        harmonising=summarise_harmonising(results, settings),
        harmonised=show_table("harmonised", results.table("harmonised")),
        quality=show_table("quality", quality),
        bad_channels=show_table("channels", results.table("channels", status="bad"), "Bad channels"),
        cards=recording_cards(results, reports.values(), pictures),
        n_with_traces=n_with_traces,
        canvas=(WIDTH, HEIGHT),
        sections=sections,
        # A section that has its analysis's name also shows that analysis's tests.
        section_tables={
            name: show_analysis_tables(results, name, section.tables, reports.get(name))
            for name, section in sections.items()
        },
        claims=list_rows(results.table("claims")[_CLAIM_COLUMNS].fillna("")),
        methods=methods_paragraphs(results, settings, provenance),
        citations=[*texts.citations, *methods_citations(results)],
        provenance=provenance,
        all_settings=json.dumps(results.settings, indent=1, ensure_ascii=False),
    )


def load_template(name: str) -> jinja2.Template:
    files = [Path(__file__).parent / part for part in _PARTS]
    environment = jinja2.Environment(
        loader=jinja2.DictLoader({file.name: file.read_text(encoding="utf-8") for file in files}),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(name_verdict=name_verdict, count_verdicts=count_verdicts, section_of=section_of)
    return environment.get_template(name, globals={"verdict_meanings": MEANINGS})


def _load_reports(analyses: Sequence[str]) -> dict[str, AnalysisReport]:
    modules = {name: import_optional(f"eegcomplexity.analyses.{name}.report") for name in analyses}
    return {name: module.REPORT for name, module in modules.items() if module}


def _list_findings(results: Results) -> list[Row]:
    """List the rows of findings.tsv by rank and as text, each with its rows of sensitivity.tsv as `variants`."""
    findings = []
    for finding in list_rows(results.table("findings").sort_values("rank")):
        variants = list_rows(list_variants(results, finding))
        findings.append(_as_text(finding) | {"rank": int(finding["rank"]), "variants": list(map(_as_text, variants))})
    return findings


def _list_untested(results: Results) -> list[str]:
    """Say which primary tests could not be made, and why."""
    lines = []
    for row in results.table("skipped", family=PRIMARY).fillna("").to_dict("records"):
        is_of_one_condition = len(results.conditions) > 1 and row["condition"] in results.conditions
        where = f" in {results.design.name_level('condition', row['condition'])}" if is_of_one_condition else ""
        measures = f" ({row['measures']})" if row["measures"] else ""
        lines.append(f"{row['term']}{where}{measures}: {row['reason']}.")
    return lines


def _as_text(row: Row) -> Row:
    """Format the numbers of a finding or a variant. What is missing becomes ""."""
    numbers = {
        "n": "" if pd.isna(row["n"]) else f"{row['n']:.0f}",
        "difference": _format_interval(row, "difference"),
        "effect": _format_interval(row, "effect"),
        "p": _format_p(row["p"]),
        "p_adjusted": _format_p(row["p_adjusted"]),
    }
    return {column: "" if pd.isna(cell) else cell for column, cell in row.items()} | numbers


def _format_interval(row: Row, column: str) -> str:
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
