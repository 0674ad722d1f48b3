"""Summarise how far the cohort's q can be trusted."""

from _job import Job, run

from eegcomplexity.analyses.qstat.exclusions import drop_excluded
from eegcomplexity.analyses.qstat.fit_summary import summarise_fits
from eegcomplexity.pipeline.cohort_job import write_tables
from eegcomplexity.tables.files import read_table


@run
def main(job: Job) -> None:
    qfit = drop_excluded(read_table(job.input.qfit), read_table(job.input.qfit_exclusions))
    summary = summarise_fits(qfit, read_table(job.input.qfit_wide), read_table(job.input.tail))
    write_tables(job, {"qfit_summary": summary})
