"""Gather the recordings' windows, and correlate them with time and with each one's series."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import from_plain
from eegcomplexity.core.measure import Measure
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.pipeline.cohort_job import read_rows, write_tables
from eegcomplexity.pipeline.windows import tabulate_windows
from eegcomplexity.settings import WindowSettings
from eegcomplexity.study.settings import RegionStepSettings
from eegcomplexity.study.tables import region_table
from eegcomplexity.tables.batch_tables import read_batch_table
from eegcomplexity.tables.files import read_table, write_table


@run
def main(job: Job) -> None:
    folders, recordings = {Path(folder).name: Path(folder) for folder in job.input.batches}, []
    for name, batch in job.params.recordings:
        if len(rows := read_batch_table(folders[batch], "windows", [name])):
            recordings.append(({key: rows[key].iloc[0] for key in IDENTITY}, rows, job.params.series.get(name)))
    named = RegionStepSettings.select(job.params.settings).regions
    regions = region_table(read_table(job.input.channels), named, job.params.dataset_regions)
    measures, settings = from_plain(job.params.measures, list[Measure]), WindowSettings.select(job.params.windows)
    for table, rows in tabulate_windows(recordings, measures, regions, settings):
        write_table(job.output[table.name], table, rows)
    write_tables(job, {"marks": read_rows(job, "marks")})
