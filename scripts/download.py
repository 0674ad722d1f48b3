"""Download one file, and verify it if the checksums are among the inputs."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.study.download import fetch


@run
def main(job: Job) -> None:
    checksums = Path(job.input.checksums) if job.input.get("checksums") else None
    fetch(job.params.url, job.params.name, Path(job.output[0]), checksums)
