"""Draw the study's figures."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import to_plain, write_json
from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.features import excluded_subjects
from eegcomplexity.report.figures import draw_figures, load_figures
from eegcomplexity.report.finding_figure import list_finding_figures
from eegcomplexity.report.window_figures import list_window_figures
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import read_design
from eegcomplexity.tables.files import StoredTables


@run
def main(job: Job) -> None:
    paths, analyses = table_paths(job.input), job.params.analyses
    excluded = excluded_subjects(analyses, StoredTables(paths))
    results = Results(paths, read_design(job.input.design).design, job.params.settings, job.params.simulated, excluded)
    figures = load_figures(analyses) | list_finding_figures(results) | list_window_figures(results, most=40)
    with_pdf = job.params.outputs == "full"
    index = draw_figures(figures, results, Path(job.output.figures), job.threads, with_pdf=with_pdf)
    write_json(job.output.index, to_plain(index))
