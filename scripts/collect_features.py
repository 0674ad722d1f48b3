"""Put the measures of every analysis side by side."""

from _job import Job, run

from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.features import write_features
from eegcomplexity.tables.files import StoredTables


@run
def main(job: Job) -> None:
    write_features(job, StoredTables(table_paths(job.input)))
