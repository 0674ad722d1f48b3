"""The report's fixed texts: sections, captions and citations from each report.yaml, and what the verdicts mean.

The Snakefile imports this, so it imports nothing slow.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from eegcomplexity.analyses.registry import analysis_folder
from eegcomplexity.core.files import PACKAGE, from_plain, read_yaml
from eegcomplexity.core.warning_record import StudyWarning

NOT_FOUND = "not_found"
MEANINGS = {
    "robust": "The adjusted p is below 0.05, and the effect survives every check and variant that could be made.",
    "fragile": "It is significant, but a check or variant removes over half of the effect, or its significance.",
    "confounded": "Adjusting for a confound removes over half of it or its significance, or cannot be done.",
    NOT_FOUND: "The adjusted p is 0.05 or more. An effect within the confidence interval may still exist.",
}


@dataclass(frozen=True)
class ReportSection:
    """A section shows the figures named <section>-<name>, then `tables`. `simulated` figures show no recording."""

    title: str
    tables: list[str] = field(default_factory=list)
    simulated: bool = False


@dataclass(frozen=True)
class ReportTexts:
    sections: dict[str, ReportSection]
    captions: dict[str, str]
    citations: list[str]

    def caption_of(self, figure: str) -> str:
        """The figures of single findings, findings-<rank>, share a caption."""
        section, _, name = figure.partition("-")
        return self.captions[f"{section}-each" if name.isdigit() else figure]


@dataclass(frozen=True)
class FigureIndex:
    """What the figures' job tells the report. `reasons_not_drawn` has "" for each figure that was drawn."""

    reasons_not_drawn: dict[str, str]
    warnings: list[StudyWarning]


def load_texts(analyses: Iterable[str]) -> ReportTexts:
    """Read the analyses' texts, and then the report's own."""
    texts = ReportTexts({}, {}, [])
    for folder in [*map(analysis_folder, analyses), PACKAGE / "report"]:
        of_analysis = from_plain(read_yaml(folder / "report.yaml"), ReportTexts)
        texts.sections.update(of_analysis.sections)
        texts.captions.update(of_analysis.captions)
        texts.citations.extend(of_analysis.citations)
    return texts


def section_of(figure: str) -> str:
    return figure.partition("-")[0]


def name_verdict(verdict: str) -> str:
    return verdict.replace("_", " ")


def count_verdicts(verdicts: Iterable[str]) -> str:
    """Spell the counts as in "2 robust, 1 fragile, 9 not found"."""
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]} {name_verdict(verdict)}" for verdict in MEANINGS if counts[verdict])
