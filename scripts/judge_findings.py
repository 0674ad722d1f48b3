"""Test the primary measures, and try each finding against the choices that could have made it."""

from _job import Job, run

from eegcomplexity.core.files import from_plain
from eegcomplexity.core.measure import Measure
from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.cohort_job import write_tables
from eegcomplexity.pipeline.findings import find_and_judge, read_variant
from eegcomplexity.pipeline.variants import VariantFiles
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.study.design import read_design
from eegcomplexity.tables.files import StoredTables, read_table


@run
def main(job: Job) -> None:
    tables, measures = StoredTables(table_paths(job.input)), from_plain(job.params.measures, list[Measure])
    design = read_design(job.input.design).design
    variants = [read_variant(from_plain(files, VariantFiles), tables, measures) for files in job.params.variants]
    of_copies = read_table(job.input.of_copies[0]) if job.input.of_copies else None
    settings = InferenceStepSettings.select(job.params.settings)
    write_tables(job, find_and_judge(tables, design, measures, job.params.primary, variants, settings, of_copies))
