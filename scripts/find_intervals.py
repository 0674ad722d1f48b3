"""Find the intervals between each recording's events."""

from typing import TYPE_CHECKING

from _job import Job, run

from eegcomplexity.analyses.qstat.events import FIND_INTERVALS
from eegcomplexity.pipeline.recording_job import run_recording_step

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def main(job: Job) -> None:
    run_recording_step(FIND_INTERVALS, job)


if __name__ == "__main__":
    run(main, snakemake)
