"""Make a variant's measures, and any other tables that its rule names."""

from _job import Job, run

from eegcomplexity.pipeline.features import write_features
from eegcomplexity.pipeline.variant_job import VariantTables
from eegcomplexity.study.settings import RegionStepSettings
from eegcomplexity.study.tables import region_table


@run
def main(job: Job) -> None:
    tables = VariantTables(job)
    regions = RegionStepSettings.select(job.params.settings).regions
    tables.write("regions", region_table(tables["channels"], regions, job.params.dataset_regions))
    tables.run_cohort_steps()
    tables.write_outputs(but=["measures", "features"])
    write_features(job, tables)
