"""The first and the last lines on the terminal.

The Snakefile imports this, so it reads the findings' table without pandas.
"""

import csv
import re
import textwrap
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from eegcomplexity.core.errors import counted, listing
from eegcomplexity.core.files import read_record
from eegcomplexity.core.names import MISSING
from eegcomplexity.core.warning_record import worst_first
from eegcomplexity.pipeline.plan import Plan
from eegcomplexity.pipeline.receipts import receipt_path
from eegcomplexity.preprocessing.cohort import CohortSummary
from eegcomplexity.report.texts import NOT_FOUND, count_verdicts, name_verdict
from eegcomplexity.study.design import read_design

_MOST_LOG_LINES, _MOST_WARNINGS, _LONGEST_WARNING = 25, 8, 300
_MOST_FINDINGS = 5
# The apostrophe that keeps a spreadsheet from running a cell as a formula.
_PROTECTION = re.compile(r"^'(?='*[=+@-])")


def opening_lines(plan: Plan) -> list[str]:
    """Describe the study. A run may make only a part of it."""
    study = plan.study
    n_participants = len({entry.subject for entry in study.entries.values()})
    recordings = counted(len(study.entries), "SIMULATED recording" if study.origin == "simulate" else "recording")
    analyses = ", ".join(plan.main.analyses) or "none"
    variants = f", with {counted(len(plan.variants), 'variant')} of the settings" if plan.variants else ""
    return [
        f"Study '{plan.settings.study}': {recordings} of {counted(n_participants, 'participant')}.",
        f"Its analyses: {analyses}{variants}. Results go to {study.results}.",
    ]


def summary_lines(
    results: Path, leftovers: Sequence[str], *, rules: Collection[str], finding_sources: Iterable[str], simulated: bool
) -> list[str]:
    """Sum up a run.

    `leftovers` are the files of earlier runs that the study no longer makes. `rules` are those whose results the run
    made or found up to date. `finding_sources` are the tables that the findings are made from.
    """
    if "assess_cohort" not in rules:
        return [f"Results: {results}"]
    cohort = read_record(results / "work/cohort.json", CohortSummary)
    lines = _warning_lines(results, cohort)
    if leftovers:
        files = listing(leftovers, 4)
        lines.append(f"Warning: These are left from an earlier run, and are not kept up to date: {files}.")
    n_usable, n_excluded, quality = len(cohort.usable), cohort.n_excluded, results / "tables/quality.tsv"
    # The features are collected from every analysis of the study.
    outcome = "analysed" if "collect_features" in rules else "usable after preprocessing"
    lines.append(f"{n_usable} of {counted(n_usable + n_excluded, 'recording')} {_was(n_usable)} {outcome}.")
    if cohort.n_with_notes:
        lines.append(f"{cohort.n_with_notes} with a note, such as a bad channel: see {quality}")
    if n_excluded:
        lines.append(f"{n_excluded} {_was(n_excluded)} excluded and left out: {quality} gives each reason.")
    findings = results / "stats/findings.tsv"
    if _is_current(findings, map(Path, finding_sources)):
        lines += _finding_lines(findings, simulated)
    if _is_current(results / "report.html", [*results.glob("tables/*"), *results.glob("stats/*")]):
        return [*lines, f"Report: {results.absolute() / 'report.html'}"]
    if (results / "report.html").is_file():
        lines.append(
            "The report and provenance.json are of an earlier run. Run with no target to bring them up to date."
        )
    return [*lines, f"Results: {results.absolute()}"]


def pooled_lines(results: Path) -> list[str]:
    lines = []
    for row in sorted(_read_rows(results / "stats/pooled.tsv"), key=lambda row: row["verdict"] != "replicated"):
        lines.append(f"[{name_verdict(row['verdict'])}] {row['title']}")
        lines += [f"  {row['caveat']}"] if row["caveat"] != MISSING else []
    return [*lines, f"Report: {results.absolute() / 'report.html'}"]


def failure_lines(logs: Iterable[str]) -> list[str]:
    """Read the end of the first failed job's log, which Snakemake's own message would bury."""
    for log in map(Path, logs):
        if log.is_file():
            lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
            return [*lines[-_MOST_LOG_LINES:], f"The whole log is {log}"]
    return []


def _was(count: int) -> str:
    return "was" if count == 1 else "were"


def _warning_lines(results: Path, cohort: CohortSummary) -> list[str]:
    warnings = list(cohort.warnings)
    # A file in work/ that has no receipt may be of an earlier format.
    if receipt_path(results / "logs/join_participants.log").is_file():
        warnings += read_design(results / "work/design.json").warnings
    lines = []
    for warning in worst_first(warnings)[:_MOST_WARNINGS]:
        text = textwrap.shorten(warning.text, _LONGEST_WARNING, placeholder="...")
        lines.append(f"Warning: {replace(warning, text=text)}")
    if len(warnings) > _MOST_WARNINGS:
        lines.append(f"{len(warnings) - _MOST_WARNINGS} more warnings are in {results}/logs/join_participants.log")
    return lines


def _is_current(output: Path, sources: Iterable[Path]) -> bool:
    """An output that is older than one of its tables is from before this run, which made one stage only."""
    if not output.is_file():
        return False
    made_at = output.stat().st_mtime
    return all(source.is_file() and source.stat().st_mtime <= made_at for source in sources)


def _finding_lines(table: Path, simulated: bool) -> list[str]:
    """List the first few findings and the main question with their verdicts, and count the rest."""
    findings = sorted(_read_rows(table), key=lambda finding: int(finding["rank"]))
    heading = "Findings in SIMULATED data" if simulated else "Findings"
    if not findings:
        return [f"{heading}: none, as no primary measure could be tested. The report says why."]
    found = [finding for finding in findings if finding["verdict"] != NOT_FOUND]
    lines = [f"{heading} ({count_verdicts(finding['verdict'] for finding in findings)}):"]
    if not found:
        lines = [f"{heading}: none. No primary test of {len(findings)} is significant after Holm's adjustment."]
    first = found[:_MOST_FINDINGS]
    main = [finding for finding in findings if finding.get("is_main") == "true" and finding not in first]
    for finding in first + main:
        opening = "Main question:" if finding in main else f"{finding['rank']}."
        lines.append(f"  {opening} [{name_verdict(finding['verdict'])}] {finding['sentence']}")
        if finding["verdict"] != "robust" and finding["caveat"] != MISSING:
            lines.append(f"     {finding['caveat']}")
        if finding["verdict"] != NOT_FOUND and finding.get("spectral_sentence", MISSING) != MISSING:
            lines.append(f"     {finding['spectral_sentence']}")
    if rest := [finding for finding in found if finding not in first + main]:
        lines.append(f"  And {len(rest)} more ({count_verdicts(finding['verdict'] for finding in rest)}) in {table}")
    return lines


def _read_rows(table: Path) -> list[dict[str, str]]:
    with table.open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return [{column: _PROTECTION.sub("", cell) for column, cell in row.items()} for row in rows]
