"""Apply one of the study's own functions to each recording."""

from typing import TYPE_CHECKING

from _job import Job, run

from eegcomplexity.analyses.own.steps import MEASURE_OWN
from eegcomplexity.pipeline.recording_job import run_recording_step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def main(job: Job) -> None:
    run_recording_step(MEASURE_OWN, job)


if __name__ == "__main__":
    run(main, snakemake)
