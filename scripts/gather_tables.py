"""Gather the recordings' rows into the tables that the rule names."""

from _job import Job, run

from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.cohort_job import read_rows, write_tables


@run
def main(job: Job) -> None:
    write_tables(job, {name: read_rows(job, name) for name in table_paths(job.output)})
