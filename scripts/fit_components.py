"""Fit and label the independent components of a batch of recordings."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import from_plain
from eegcomplexity.pipeline.components_job import fit_components
from eegcomplexity.preprocessing.settings import ComponentFitSettings
from eegcomplexity.readers.selection import Selection


@run
def main(job: Job) -> None:
    selections = from_plain(job.params.selections, dict[str, Selection])
    settings = ComponentFitSettings.select(job.params.settings)
    fit_components(selections, settings, Path(job.output[0]), n_workers=job.threads)
