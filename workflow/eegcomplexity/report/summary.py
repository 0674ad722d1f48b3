"""The last lines on the terminal."""

import json
from collections.abc import Iterable
from pathlib import Path

_MOST_LOG_LINES, _LONGEST_WARNING = 25, 300


def summary_lines(results: Path) -> list[str]:
    cohort, design, report = results / "work/cohort.json", results / "work/design.json", results / "report.html"
    if not cohort.is_file():
        return [f"Results: {results}"]
    found = json.loads(cohort.read_bytes())
    warnings = found["warnings"] + (json.loads(design.read_bytes())["warnings"] if design.is_file() else [])
    lines = [f"Warning: {text[:_LONGEST_WARNING]}{'...' * (len(text) > _LONGEST_WARNING)}" for text in warnings[:8]]
    if len(warnings) > len(lines):
        lines.append(f"{len(warnings) - len(lines)} more warnings are in {results}/logs/join_participants.log")
    used, excluded, quality = len(found["usable"]), found["n_excluded"], results / "tables/quality.tsv"
    lines.append(f"{used} of {used + excluded} recordings were analysed.")
    if found["n_with_notes"]:
        lines.append(f"{found['n_with_notes']} with a note, such as a bad channel: see {quality}")
    if excluded:
        lines.append(
            f"{excluded} {'was' if excluded == 1 else 'were'} excluded and left out: {quality} gives each reason."
        )
    # A report that is older than some table is from before this run, which made one stage only.
    newest = max(file.stat().st_mtime for folder in ("tables", "stats") for file in results.glob(f"{folder}/*"))
    current = report.is_file() and report.stat().st_mtime >= newest
    return [*lines, f"Report: {report.absolute()}" if current else f"Results: {results.absolute()}"]


def failure_lines(logs: Iterable[str]) -> list[str]:
    """The end of the first failed job's log, which Snakemake's own message would bury."""
    paths = [Path(log) for log in dict.fromkeys(logs) if Path(log).is_file()]
    if not paths:
        return []
    text = paths[0].read_text(encoding="utf-8", errors="replace").splitlines()
    return [*text[-_MOST_LOG_LINES:], f"The whole log is {paths[0]}"]
