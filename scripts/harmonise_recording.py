"""Bring a batch of filtered recordings to the cohort's band, rate and length."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import from_plain
from eegcomplexity.pipeline.harmonise_job import harmonise_recordings
from eegcomplexity.preprocessing.harmonise.target import Target


@run
def main(job: Job) -> list[Path]:
    filtered, folder = Path(job.input.filtered), Path(job.output[0])
    target, simulated, keep = from_plain(job.params.target, Target), job.params.simulated, job.params.keep
    return harmonise_recordings(filtered, target, folder, simulated=simulated, keep=keep, n_workers=job.threads)
