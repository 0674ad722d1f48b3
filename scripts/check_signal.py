"""Write a recording's filtered signal if its batch's job did not keep it, or say why it has none."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.core.errors import StudyError
from eegcomplexity.pipeline.filter_job import write_filtered
from eegcomplexity.pipeline.signal_files import load_signal
from eegcomplexity.preprocessing.cohort import read_outcomes


@run
def main(job: Job) -> None:
    outcome = read_outcomes(job.input.filtered)[job.wildcards.recording]
    if not outcome.header:
        raise StudyError(f"{job.output[0]} cannot be made, as its recording is excluded: {outcome.reason}")
    if not Path(job.output[0]).exists():
        signal = load_signal(job.input.filtered, job.wildcards.recording, outcome.header)
        write_filtered(signal, Path(job.output[0]), job.params.simulated)
