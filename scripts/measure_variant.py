"""Take a batch of recordings through the steps that the param `steps` names, and keep the rows of `tables`."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.core.analysis import RecordingStep
from eegcomplexity.pipeline.analysis_steps import load_analysis
from eegcomplexity.pipeline.recording_job import measure_batch, write_batch
from eegcomplexity.pipeline.signal_files import release_signals


@run
def main(job: Job) -> None:
    steps = [step for name in job.params.analyses for step in load_analysis(name).steps]
    named = [step for step in steps if isinstance(step, RecordingStep) and step.name in job.params.steps]
    measured = measure_batch(named, job, job.input.filtered, job.input.shared, {})
    write_batch(measured, Path(job.output[0]), only=job.params.tables)
    release_signals(job.input.filtered)
