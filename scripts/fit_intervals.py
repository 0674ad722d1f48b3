"""Fit each recording's interval distributions."""

from _job import run

from eegcomplexity.analyses.qstat.fit_step import FIT_INTERVALS
from eegcomplexity.pipeline.recording_job import run_recording_step

run(lambda job: run_recording_step(FIT_INTERVALS, job))
