"""Read, mask and filter a batch of recordings."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import from_plain
from eegcomplexity.pipeline.filter_job import filter_recordings
from eegcomplexity.pipeline.provenance import record_versions
from eegcomplexity.preprocessing.settings import FilterStepSettings
from eegcomplexity.study.entries import Entry


@run
def main(job: Job) -> list[Path]:
    record_versions(Path(job.output[0]))
    return filter_recordings(
        from_plain(job.params.entries, dict[str, Entry]),
        FilterStepSettings.select(job.params.settings),
        Path(job.output[0]),
        simulated=job.params.simulated,
        keep=job.params.keep,
        n_workers=job.threads,
        components_folder=job.input.components or None,
    )
