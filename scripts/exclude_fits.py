"""List the fits that are left out of the statistics."""

from typing import TYPE_CHECKING

from _job import Job, run

from eegcomplexity.analyses.qstat.exclusions import choose_exclusions
from eegcomplexity.analyses.qstat.settings import ExclusionStepSettings
from eegcomplexity.core.files import from_plain
from eegcomplexity.pipeline.cohort_job import write_tables
from eegcomplexity.study.review_tables import ListedFit
from eegcomplexity.tables.files import read_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def main(job: Job) -> None:
    listed = [from_plain(fit, ListedFit) for fit in job.params.listed]
    rmse_above = ExclusionStepSettings.select(job.params.settings).qstat.exclude_rmse_above
    inherited = None
    if job.params.shared_rules:
        of_study = read_table(job.input.of_study[0])
        inherited = of_study[of_study["rule"].isin(job.params.shared_rules)]
    exclusions = choose_exclusions(read_table(job.input.qfit), listed, rmse_above, inherited)
    write_tables(job, {"qfit_exclusions": exclusions})


if __name__ == "__main__":
    run(main, snakemake)
