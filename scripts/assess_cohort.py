"""Gather the quality tables, and find duplicates and what the usable recordings have in common."""

from dataclasses import replace
from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import to_plain, write_json
from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.cohort_job import read_rows, write_tables
from eegcomplexity.pipeline.leftovers import remove_unused_work
from eegcomplexity.preprocessing.cohort import read_outcomes, summarise_cohort
from eegcomplexity.preprocessing.duplicates import find_cohort_duplicates, note_duplicates, warn_of_duplicates


@run
def main(job: Job) -> None:
    outcomes = read_outcomes(*job.input.batches, without=job.params.exclusions)
    cohort = summarise_cohort(outcomes, job.params.stop_if_excluded, len(job.params.exclusions))
    duplicates = find_cohort_duplicates(job.input.batches, outcomes)
    cohort = replace(cohort, warnings=cohort.warnings + warn_of_duplicates(duplicates, outcomes))

    rows = {name: read_rows(job, name) for name in table_paths(job.output)}
    noted = (note_duplicates(frame, duplicates, outcomes) for frame in rows["quality"])
    write_tables(job, rows | {"quality": noted})
    write_json(job.output.cohort, to_plain(cohort))
    remove_unused_work(Path(job.output.cohort).parent, {Path(folder).name for folder in job.input.batches})
