"""Write the study's report."""

import json
from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import atomic_write, read_json, read_record
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.cohort_job import read_rows
from eegcomplexity.pipeline.features import excluded_subjects
from eegcomplexity.preprocessing.cohort import CohortSummary
from eegcomplexity.report.page import render_report
from eegcomplexity.report.texts import FigureIndex
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import read_design
from eegcomplexity.tables.files import StoredTables

# A card's traces take some 60 kB, and the report should stay small enough to mail.
_MOST_WITH_TRACES = 100


@run
def main(job: Job) -> list[Path]:
    paths, provenance, study = table_paths(job.input), read_json(job.input.provenance), read_design(job.input.design)
    excluded = excluded_subjects(job.params.analyses, StoredTables(paths))
    cohort, figures = read_record(job.input.cohort, CohortSummary), read_record(job.input.figure_index, FigureIndex)
    rows = [row for frame in read_rows(job, "pictures") for row in frame[[*IDENTITY, "json"]].to_numpy()]
    pictures = {tuple(identity): json.loads(text) for *identity, text in rows}
    results = Results(paths, study.design, provenance["settings"], provenance["simulated"], excluded)

    def write(file: Path, n_with_traces: int) -> Path:
        page = render_report(
            results,
            provenance=provenance,
            warnings=cohort.warnings + study.warnings + figures.warnings,
            figure_folder=Path(job.input.figures),
            reasons_not_drawn=figures.reasons_not_drawn,
            pictures=pictures,
            n_with_traces=n_with_traces,
        )
        with atomic_write(file) as partial:
            partial.write_text(page, encoding="utf-8")
        return file

    all_traces = write(Path(job.output[0]), _MOST_WITH_TRACES).with_name("all_traces.html")
    all_traces.unlink(missing_ok=True)
    return [write(all_traces, len(pictures))] if len(pictures) > _MOST_WITH_TRACES else []
