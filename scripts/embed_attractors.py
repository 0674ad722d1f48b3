"""Build each recording's spectral attractors."""

from _job import run

from eegcomplexity.analyses.attractors.steps import EMBED_ATTRACTORS
from eegcomplexity.pipeline.recording_job import run_recording_step

run(lambda job: run_recording_step(EMBED_ATTRACTORS, job))
