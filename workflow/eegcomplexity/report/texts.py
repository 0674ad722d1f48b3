"""Each analysis's sections, captions and citations, as its report.yaml gives them, and then the report's own."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from eegcomplexity.analyses.registry import analysis_folder
from eegcomplexity.core.files import PACKAGE, from_plain, read_yaml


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


def load_texts(analyses: Iterable[str]) -> ReportTexts:
    texts = ReportTexts({}, {}, [])
    for folder in [*map(analysis_folder, analyses), PACKAGE / "report"]:
        of_analysis = from_plain(read_yaml(folder / "report.yaml"), ReportTexts)
        texts.sections.update(of_analysis.sections)
        texts.captions.update(of_analysis.captions)
        texts.citations.extend(of_analysis.citations)
    return texts


def section_of(figure: str) -> str:
    return figure.partition("-")[0]
