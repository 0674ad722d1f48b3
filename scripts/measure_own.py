"""Apply one of the study's own functions to each recording."""

from _job import run

from eegcomplexity.analyses.own.steps import MEASURE_OWN
from eegcomplexity.pipeline.recording_job import run_recording_step

run(lambda job: run_recording_step(MEASURE_OWN, job))
