"""Compute the reference systems' curves and the complexity bounds."""

from _job import Job, run

from eegcomplexity.analyses.renyi.settings import SystemStepSettings
from eegcomplexity.analyses.renyi.systems import system_tables
from eegcomplexity.pipeline.cohort_job import write_tables


@run
def main(job: Job) -> None:
    write_tables(job, system_tables(SystemStepSettings.select(job.params.settings)))
