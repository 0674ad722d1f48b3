"""Bring a batch of filtered recordings to the cohort's band, rate and length."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import from_plain
from eegcomplexity.pipeline.harmonise_job import harmonise_recordings
from eegcomplexity.preprocessing.harmonise.target import Target


@run
def main(job: Job) -> list[Path]:
    return harmonise_recordings(
        Path(job.input.filtered),
        from_plain(job.params.target, Target),
        Path(job.output[0]),
        simulated=job.params.simulated,
        keep=job.params.keep,
        n_workers=job.threads,
    )
