"""Fit each recording's tail exponents."""

from typing import TYPE_CHECKING

from _job import Job, run

from eegcomplexity.analyses.qstat.tail import FIT_TAILS
from eegcomplexity.pipeline.recording_job import run_recording_step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def main(job: Job) -> None:
    run_recording_step(FIT_TAILS, job)


if __name__ == "__main__":
    run(main, snakemake)
