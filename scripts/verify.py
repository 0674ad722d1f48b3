"""Compare the study's tables with an earlier copy."""

import sys

from _job import Job, run

from eegcomplexity.pipeline.catalogue import table_paths
from eegcomplexity.pipeline.verify import verify


@run
def main(job: Job) -> None:
    print(verify(table_paths(job.input), job.params.reference), file=sys.__stderr__)
