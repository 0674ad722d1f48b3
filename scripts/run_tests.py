"""Run the study's statistical tests."""

from _job import Job, run

from eegcomplexity.core.files import from_plain
from eegcomplexity.core.measure import Measure
from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.cohort_job import write_tables
from eegcomplexity.pipeline.statistics import run_statistics
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.study.design import read_design
from eegcomplexity.tables.files import StoredTables


@run
def main(job: Job) -> None:
    tables = StoredTables(table_paths(job.input))
    design = read_design(job.input.design).design
    settings = InferenceStepSettings.select(job.params.settings)
    measures = from_plain(job.params.measures, list[Measure])
    write_tables(job, run_statistics(tables, design, measures, settings, job.params.primary))
