"""Gather the recordings' parts into the tables that the rule names."""

from typing import TYPE_CHECKING

from _job import Job, run

from eegcomplexity.tables.gather import gather_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def main(job: Job) -> None:
    gather_tables(job.input, dict(job.output.items()))


if __name__ == "__main__":
    run(main, snakemake)
