"""Gather the study's own measures: the rows of its functions, and the values that its tables give."""

import pandas as pd

from _job import Job, run

from eegcomplexity.analyses.own.steps import tabulate_given
from eegcomplexity.pipeline.cohort_job import read_rows, write_tables
from eegcomplexity.tables.files import read_table


@run
def main(job: Job) -> None:
    given = tabulate_given(job.params.given, read_table(job.input.channels))
    write_tables(job, {"own": pd.concat([*read_rows(job, "own"), *given], ignore_index=True)})
