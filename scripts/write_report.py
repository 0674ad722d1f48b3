"""Write the study's report."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import atomic_write, read_json, read_record
from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.features import excluded_subjects
from eegcomplexity.preprocessing.cohort import CohortSummary
from eegcomplexity.report.page import render_report
from eegcomplexity.report.texts import FigureIndex
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import read_design
from eegcomplexity.tables.files import StoredTables


def main(job: Job) -> None:
    paths, provenance, study = table_paths(job.input), read_json(job.input.provenance), read_design(job.input.design)
    excluded = excluded_subjects(job.params.analyses, StoredTables(paths))
    cohort, figures = read_record(job.input.cohort, CohortSummary), read_record(job.input.figure_index, FigureIndex)
    page = render_report(
        Results(paths, study.design, provenance["settings"], provenance["simulated"], excluded),
        provenance=provenance,
        warnings=cohort.warnings + study.warnings + figures.warnings,
        figure_folder=Path(job.input.figures),
        reasons_not_drawn=figures.reasons_not_drawn,
    )
    with atomic_write(Path(job.output[0])) as partial:
        partial.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    run(main)
