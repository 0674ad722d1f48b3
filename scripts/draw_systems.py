"""Draw the reference systems' figures."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.analyses.renyi.figures.plane import SYSTEM_FIGURES
from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.report.figures import draw_figures
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import Design


@run
def main(job: Job) -> None:
    results = Results(table_paths(job.input), Design(conditions=[]), settings={}, simulated=True)
    draw_figures(SYSTEM_FIGURES, results, Path(job.output[0]), job.threads)
