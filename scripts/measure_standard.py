"""Measure each recording's standard complexity measures."""

from _job import run

from eegcomplexity.analyses.standard.steps import MEASURE_STANDARD
from eegcomplexity.pipeline.recording_job import run_recording_step

run(lambda job: run_recording_step(MEASURE_STANDARD, job))
