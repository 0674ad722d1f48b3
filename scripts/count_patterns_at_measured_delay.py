"""Compute each recording's Rényi curves at its condition's measured delay."""

from _job import run

from eegcomplexity.analyses.renyi.steps import COUNT_PATTERNS_AT_MEASURED_DELAY
from eegcomplexity.pipeline.recording_job import run_recording_step

run(lambda job: run_recording_step(COUNT_PATTERNS_AT_MEASURED_DELAY, job))
