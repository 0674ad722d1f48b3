"""Show how far the data determine q."""

from _job import Job, run

from eegcomplexity.analyses.qstat.determination import determination_tables
from eegcomplexity.analyses.qstat.settings import DeterminationStepSettings
from eegcomplexity.core.names import ALL
from eegcomplexity.pipeline.cohort_job import write_tables
from eegcomplexity.tables.files import read_table


@run
def main(job: Job) -> None:
    qfit, pooled_intervals = read_table(job.input.qfit), read_table(job.input.intervals, channel=ALL)
    settings = DeterminationStepSettings.select(job.params.settings)
    write_tables(job, determination_tables(qfit, pooled_intervals, settings))
