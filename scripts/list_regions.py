"""List the usable channels of each region."""

from _job import Job, run

from eegcomplexity.pipeline.cohort_job import write_tables
from eegcomplexity.study.settings import RegionStepSettings
from eegcomplexity.study.tables import region_table
from eegcomplexity.tables.files import read_table


@run
def main(job: Job) -> None:
    settings = RegionStepSettings.select(job.params.settings)
    regions = region_table(read_table(job.input.channels), settings.regions, job.params.dataset_regions)
    write_tables(job, {"regions": regions})
