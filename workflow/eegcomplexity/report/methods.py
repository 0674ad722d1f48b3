"""A methods text, written from the settings that were used."""

from collections.abc import Mapping, Sequence
from typing import Any

import jinja2

from eegcomplexity.core.files import PACKAGE, read_yaml
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.report.findings_methods import findings_paragraph
from eegcomplexity.report.statistics_methods import statistics_paragraphs
from eegcomplexity.stats.results import Results


def methods_citations(results: Results) -> list[str]:
    """List the papers behind ICA and the findings, if the study has them."""
    by_step = read_yaml(PACKAGE / "report" / "citations.yaml")
    citations = []
    if results.table("quality", status="ok")["n_components_removed"].count():
        citations += by_step["ica"]
    if not results.table("findings").empty:
        citations += by_step["findings"]
    return citations


def methods_paragraphs(provenance: Mapping[str, Any], analyses: Sequence[str], results: Results) -> list[str]:
    """Write the methods, of the usable recordings. Each analysis adds its own methods.txt."""
    quality = results.table("quality", status="ok")
    loader = jinja2.FileSystemLoader([PACKAGE / "report", PACKAGE])
    environment = jinja2.Environment(loader=loader, trim_blocks=True, undefined=jinja2.StrictUndefined)
    text = environment.get_template("methods.txt").render(
        settings=provenance["settings"],
        analyses=analyses,
        provenance=provenance,
        quality=quality,
        components=results.table("components").merge(quality[list(IDENTITY)]),
        harmonised=results.table("harmonised"),
        statistics=[findings_paragraph(results), *statistics_paragraphs(results)],
    )
    return [" ".join(paragraph.split()) for paragraph in text.split("\n\n") if paragraph.strip()]
