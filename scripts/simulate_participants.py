"""Write the simulated participants' table."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.simulate.cohort import write_participants


@run
def main(job: Job) -> None:
    write_participants(Path(job.output[0]), job.params.n_participants)
