"""Gather the channels' timescales, and settle each condition's characteristic delay."""

from _job import run

from eegcomplexity.analyses.renyi.cohort_steps import GATHER_TIMESCALES
from eegcomplexity.pipeline.cohort_job import run_cohort_step

run(lambda job: run_cohort_step(GATHER_TIMESCALES, job))
