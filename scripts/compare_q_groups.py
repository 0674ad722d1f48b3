"""Compare the groups in the (c, q) plane."""

from _job import Job, run

from eegcomplexity.analyses.qstat.exclusions import drop_excluded
from eegcomplexity.analyses.qstat.group_step import q_group_tables
from eegcomplexity.analyses.qstat.settings import GroupStepSettings
from eegcomplexity.core.names import ALL
from eegcomplexity.pipeline.cohort_job import write_tables
from eegcomplexity.stats.cohort import participants_in_use, rows_in_use
from eegcomplexity.study.design import read_design
from eegcomplexity.tables.files import read_table


@run
def main(job: Job) -> None:
    design = read_design(job.input.design).design
    exclusions = read_table(job.input.qfit_exclusions)
    stored = read_table(job.input.qfit), read_table(job.input.intervals, channel=ALL)
    qfit, pooled_intervals = (rows_in_use(drop_excluded(rows, exclusions), design.sessions) for rows in stored)
    participants = participants_in_use(read_table(job.input.participants), design.sessions)
    settings = GroupStepSettings.select(job.params.settings)
    write_tables(job, q_group_tables(qfit, participants, pooled_intervals, design, settings))
