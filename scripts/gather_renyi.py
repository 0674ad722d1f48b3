"""Gather the Rényi curves, average them by region, and find q_max."""

from _job import run

from eegcomplexity.analyses.renyi.cohort_steps import GATHER_RENYI
from eegcomplexity.pipeline.cohort_job import run_cohort_step

run(lambda job: run_cohort_step(GATHER_RENYI, job))
