"""Put the measures of every analysis side by side."""

from typing import TYPE_CHECKING

from _job import Job, run

from eegcomplexity.core.files import from_plain
from eegcomplexity.core.measure import Measure
from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.cohort_job import write_tables
from eegcomplexity.pipeline.features import collect_values, long_table, wide_table
from eegcomplexity.tables.files import StoredTables, write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def main(job: Job) -> None:
    tables = StoredTables(table_paths(job.input))
    measures = from_plain(job.params.measures, list[Measure])
    values = collect_values(measures, tables)
    write_tables(job, {"measures": long_table(values, tables["regions"])})
    write_table(job.output.features, *wide_table(measures, values, tables["quality"], tables["participants"]))


if __name__ == "__main__":
    run(main, snakemake)
