"""Find the intervals between each recording's events."""

from _job import run

from eegcomplexity.analyses.qstat.events import FIND_INTERVALS
from eegcomplexity.pipeline.recording_job import run_recording_step

run(lambda job: run_recording_step(FIND_INTERVALS, job))
