"""Draw the study's figures."""

from pathlib import Path
from typing import TYPE_CHECKING

from _job import Job, run

from eegcomplexity.core.files import write_json
from eegcomplexity.pipeline.stored_results import open_results
from eegcomplexity.report.figures import draw_figures, load_figures
from eegcomplexity.report.finding_figure import list_finding_figures

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def main(job: Job) -> None:
    analyses = job.params.analyses
    results = open_results(job, analyses, job.params.settings, job.params.simulated)
    figures = load_figures(analyses) | list_finding_figures(results)
    reasons_not_drawn = draw_figures(figures, results, Path(job.output.figures), job.threads)
    write_json(job.output.index, reasons_not_drawn)


if __name__ == "__main__":
    run(main, snakemake)
