"""List the fits that are left out of the statistics."""

from _job import run

from eegcomplexity.analyses.qstat.exclusions import EXCLUDE_FITS
from eegcomplexity.pipeline.cohort_job import run_cohort_step

run(lambda job: run_cohort_step(EXCLUDE_FITS, job))
