"""A variant's tables, made in one job by the steps that the study's own rules run one by one."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from eegcomplexity.core.analysis import RecordingStep, TableStore
from eegcomplexity.pipeline.analysis_steps import load_analysis
from eegcomplexity.pipeline.catalogue import all_tables, table_paths
from eegcomplexity.pipeline.cohort_job import read_rows, write_tables
from eegcomplexity.pipeline.measures import load_measures
from eegcomplexity.pipeline.recording_job import measure_batch, write_batch
from eegcomplexity.tables.files import StoredTables, conform, read_table
from eegcomplexity.tables.rows import Frames


class VariantTables(StoredTables):
    """A variant's tables, made from its batches when first asked for. Those among the job's outputs are written."""

    def __init__(self, job: Any) -> None:
        self._job, self._outputs = job, table_paths(job.output)
        super().__init__(dict(job.input.items()) | self._outputs)
        self._unwritten = set(job.params.tables) | self._outputs.keys()
        self._later_batches: list[Path] = []
        self._scratch = TemporaryDirectory()
        self._in_memory: Frames = {}

    def run_cohort_steps(self) -> None:
        """Run each analysis's steps that need the whole cohort, and the recording steps that must wait for those."""
        settings, store = self._job.params.settings, TableStore(self.rows, self.__getitem__, self.write)
        for analysis in self._job.params.analyses:
            for step in load_analysis(analysis).steps:
                if not isinstance(step, RecordingStep):
                    step.run(store, step.settings.select(settings))
                elif step.name not in load_measures(analysis).steps:
                    self._run_on_recordings(step)

    def rows(self, name: str) -> Iterator[pd.DataFrame]:
        if name in self._job.params.tables:
            yield from read_rows(self._job, name, self._later_batches)

    def write(self, name: str, frames: pd.DataFrame | Iterable[pd.DataFrame]) -> None:
        self._unwritten.discard(name)
        if name in self._outputs:
            write_tables(self._job, {name: frames})
        # A table among the job's inputs is the study's, which stands.
        elif name not in self._paths:
            parts = [frames] if isinstance(frames, pd.DataFrame) else list(frames) or [pd.DataFrame()]
            self._in_memory[name] = conform(all_tables()[name], pd.concat(parts, ignore_index=True))

    def write_outputs(self, but: Iterable[str]) -> None:
        for name in sorted((self._unwritten & self._outputs.keys()) - set(but)):
            self.write(name, self.rows(name))

    def __contains__(self, name: object) -> bool:
        return name in self._in_memory or name in self._unwritten or super().__contains__(name)

    def _read(self, name: str) -> pd.DataFrame:
        if name in self._unwritten:
            self.write(name, self.rows(name))
        return self._in_memory[name] if name in self._in_memory else read_table(self._paths[name])

    def _run_on_recordings(self, step: RecordingStep[Any]) -> None:
        for signals in self._job.input.signals:
            folder = Path(self._scratch.name, step.name, Path(signals).name)
            write_batch(measure_batch([step], self._job, signals, [], self), folder)
            self._later_batches.append(folder)
