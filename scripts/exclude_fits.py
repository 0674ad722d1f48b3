"""List the fits that are left out of the statistics."""

from typing import TYPE_CHECKING

from _job import Job, run

from eegcomplexity.analyses.qstat.exclusions import EXCLUDE_FITS
from eegcomplexity.pipeline.cohort_job import run_cohort_step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def main(job: Job) -> None:
    run_cohort_step(EXCLUDE_FITS, job)


if __name__ == "__main__":
    run(main, snakemake)
