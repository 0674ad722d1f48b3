"""Choose the band, rate and length that the cohort's recordings are brought to."""

from _job import Job, run

from eegcomplexity.core.files import to_plain, write_json
from eegcomplexity.preprocessing.cohort import read_outcomes
from eegcomplexity.preprocessing.harmonise.settings import HarmoniseSettings
from eegcomplexity.preprocessing.harmonise.target import Target, choose_target, list_subgroups, measure_extent
from eegcomplexity.study.design import read_design
from eegcomplexity.tables.files import read_table


@run
def main(job: Job) -> None:
    outcomes = read_outcomes(*job.input.batches, without=job.params.excluded)
    extents = {name: measure_extent(outcome.header) for name, outcome in outcomes.items() if outcome.header}
    # If no recording is usable there is nothing to choose, and assess_cohort gives the reasons.
    target = Target()
    if extents:
        identities = {name: outcome.identity for name, outcome in outcomes.items()}
        groups = read_design(job.input.design).design.groups
        subgroups = list_subgroups(identities, read_table(job.input.participants), list(groups))
        target = choose_target(extents, subgroups, HarmoniseSettings.select(job.params.settings))
    write_json(job.output[0], to_plain(target))
