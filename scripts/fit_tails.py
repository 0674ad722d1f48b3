"""Fit each recording's tail exponents."""

from _job import run

from eegcomplexity.analyses.qstat.tail import FIT_TAILS
from eegcomplexity.pipeline.recording_job import run_recording_step

run(lambda job: run_recording_step(FIT_TAILS, job))
