"""Test the primary measures, and try each finding against the choices that could have made it."""

from typing import TYPE_CHECKING

from _job import Job, run

from eegcomplexity.core.files import from_plain
from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.cohort_job import write_tables
from eegcomplexity.pipeline.design_file import read_design
from eegcomplexity.pipeline.findings import find_and_judge
from eegcomplexity.pipeline.variant_results import read_variant
from eegcomplexity.pipeline.variants import VariantFiles
from eegcomplexity.tables.files import StoredTables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def main(job: Job) -> None:
    tables, analyses = StoredTables(table_paths(job.input)), job.params.analyses
    design = read_design(job.input.design).design
    variants = [read_variant(from_plain(files, VariantFiles), tables, analyses) for files in job.params.variants]
    write_tables(job, find_and_judge(tables, design, analyses, job.params.titles, job.params.settings, variants))


if __name__ == "__main__":
    run(main, snakemake)
