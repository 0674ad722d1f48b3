"""Pool the findings of finished studies, and write the report."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import atomic_write
from eegcomplexity.pipeline.cohort_job import write_tables
from eegcomplexity.pipeline.pooling import pool_studies, read_cohorts
from eegcomplexity.report.pooled import render_pooled_report
from eegcomplexity.stats.settings import PooledCohort


@run
def main(job: Job) -> None:
    studies = read_cohorts([PooledCohort.model_validate(cohort) for cohort in job.params.cohorts])
    tables = pool_studies(studies)
    write_tables(job, tables)
    page = render_pooled_report(job.params.study, tables, studies, Path(job.output.figure))
    with atomic_write(Path(job.output.report)) as partial:
        partial.write_text(page, encoding="utf-8")
