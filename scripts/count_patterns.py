"""Compute each recording's Rényi curves and timescales."""

from _job import run

from eegcomplexity.analyses.renyi.steps import COUNT_PATTERNS
from eegcomplexity.pipeline.recording_job import run_recording_step

run(lambda job: run_recording_step(COUNT_PATTERNS, job))
