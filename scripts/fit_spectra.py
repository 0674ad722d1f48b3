"""Measure each recording's spectra."""

from _job import run

from eegcomplexity.analyses.spectra.steps import FIT_SPECTRA
from eegcomplexity.pipeline.recording_job import run_recording_step

run(lambda job: run_recording_step(FIT_SPECTRA, job))
