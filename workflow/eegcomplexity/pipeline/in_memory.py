"""The workflow's steps on a cohort of one recording, with its tables kept in memory."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from eegcomplexity.core.analysis import RecordingStep, SharedProperties, TableStore
from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.names import ALL, IDENTITY, MISSING, STAGES
from eegcomplexity.core.signal import Signal
from eegcomplexity.pipeline.analysis_steps import load_analysis
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.features import collect_values, wide_table
from eegcomplexity.pipeline.measures import choose_primary, list_measures
from eegcomplexity.pipeline.window_plan import choose_window_measures, plan_windows
from eegcomplexity.pipeline.windows import harmonise_band, list_marks, measure_windows, tabulate_windows
from eegcomplexity.preprocessing.harmonise.signals import harmonise_recording
from eegcomplexity.preprocessing.harmonise.target import Target, choose_target, find_shortfall, measure_extent
from eegcomplexity.preprocessing.preprocess import AbsentStage, PreprocessingLog, cut_stage
from eegcomplexity.preprocessing.quality import exclusion_tables, quality_tables
from eegcomplexity.preprocessing.store import signal_header
from eegcomplexity.readers.source import Annotation
from eegcomplexity.settings import Settings
from eegcomplexity.study.paths import describe_missing_path
from eegcomplexity.study.tables import region_table
from eegcomplexity.tables.files import conform
from eegcomplexity.tables.rows import Frames, stack


class RecordingInMemory:
    """A `Recording` that keeps the rows that its steps make, and the tables that are `finished` from them."""

    def __init__(self, signal: Signal, condition: str = MISSING) -> None:
        self.identity = dict.fromkeys(IDENTITY, MISSING) | {"condition": condition}
        self._labels = {key: pd.array([label], dtype="str") for key, label in self.identity.items()}
        self.signal = signal
        self.wanted = Wanted()
        self.finished: Frames = {}
        self._rows: dict[str, list[pd.DataFrame]] = defaultdict(list)

    def rows(self, name: str) -> pd.DataFrame:
        return next(self._rows_if_any(name), pd.DataFrame())

    def cohort_table(self, name: str) -> pd.DataFrame:
        if name not in self.finished:
            self.write(name, self.rows(name))
        return self.finished[name].copy()

    def add_rows(self, frames: Frames) -> None:
        for name, frame in frames.items():
            # Repeating a converted label is much quicker than `assign` of the label itself.
            labels = {key: label.repeat(len(frame)) for key, label in self._labels.items()}
            identity = pd.DataFrame(labels, frame.index, copy=False)
            self._rows[name].append(pd.concat([frame, identity], axis="columns"))

    def write(self, name: str, frames: pd.DataFrame | Iterable[pd.DataFrame]) -> None:
        if not isinstance(frames, pd.DataFrame):
            frames = pd.concat(list(frames) or [pd.DataFrame()], ignore_index=True)
        self.finished[name] = conform(all_tables()[name], frames)

    def gather(self) -> None:
        """Finish each result table that has rows and that no cohort step wrote."""
        for name in list(self._rows):
            if name in all_tables() and name not in self.finished:
                self.write(name, self.rows(name))

    def as_cohort(self) -> TableStore:
        return TableStore(self._rows_if_any, self.cohort_table, self.write)

    def _rows_if_any(self, name: str) -> Iterator[pd.DataFrame]:
        if frames := [frame for frame in self._rows[name] if len(frame)]:
            yield pd.concat(frames, ignore_index=True)


def harmonise_alone(signal: Signal, quality: Frames, settings: Settings) -> tuple[Signal, Frames]:
    """Harmonise a cohort of one, if the settings ask for it."""
    if not settings.harmonise:
        return signal, quality
    extent = measure_extent(signal_header(signal))
    return harmonise_recording(signal, quality, extent, choose_target({"the recording": extent}, [], settings))


def run_analyses(
    recording: RecordingInMemory, analyses: Iterable[str], settings: Settings, cohort: Sequence[Signal] = ()
) -> None:
    """Run the analyses. Settings such as a length set to `auto` go by the `cohort`'s signals, if there are others."""
    durations_s = sorted(signal.masks.n_samples / signal.sfreq for signal in cohort or [recording.signal])
    available = settings.for_steps(SharedProperties(None, recording.signal.sfreq, durations_s))
    for name in analyses:
        for step in load_analysis(name).steps:
            if isinstance(step, RecordingStep):
                recording.add_rows(step.run(recording, step.settings.select(available)))
            else:
                step.run(recording.as_cohort(), step.settings.select(available))
        recording.gather()


def analyse_signal(signal: Signal, log: PreprocessingLog, settings: Settings) -> Frames:
    """Run the study's analyses on one preprocessed signal, and return its result tables by name."""
    if log.stages:
        return _analyse_stages(signal, log, settings)
    signal, quality = harmonise_alone(signal, quality_tables(signal, log), settings)
    return _measure(RecordingInMemory(signal), quality, settings)


def analyse_windows(
    signal: Signal, log: PreprocessingLog, settings: Settings, annotations: Sequence[Annotation]
) -> Frames:
    """Follow the primary measures over one preprocessed recording, which may be a night."""
    series = os.path.expanduser(settings.windows.series or "")
    if series and not os.path.isfile(series):
        raise StudyError(f"windows.series names no file: {describe_missing_path(Path(series))}")
    extents = {"the recording": measure_extent(signal_header(signal))}
    target = choose_target(extents, [], settings) if "band" in settings.harmonise else Target()
    parts = {} if log.stages else {MISSING: harmonise_band(signal, target)}
    for stage, segments in log.stages.items():
        with suppress(DataError):
            parts[stage] = harmonise_band(signal.cut(segments), target)
    shared = SharedProperties(None, target.sfreq or signal.sfreq, [])
    plan = plan_windows(settings, choose_window_measures(settings, choose_primary(settings)), shared)
    identity = dict.fromkeys(IDENTITY, MISSING) | {"condition": ALL if log.stages else MISSING}
    windows = measure_windows(parts, identity, plan)
    channels = stack([identity | {"condition": name, "channel": list(part.names)} for name, part in parts.items()])
    regions = region_table(channels.assign(status="ok"), settings.regions, [])
    made = tabulate_windows([(identity, windows, series)], plan.measures, regions, settings.windows)
    marks = conform(all_tables()["marks"], list_marks(annotations).assign(**identity))
    return {table.name: conform(table, rows) for table, rows in made} | {"marks": marks}


def _analyse_stages(night: Signal, log: PreprocessingLog, settings: Settings) -> Frames:
    """Analyse each stage of a night. One that is absent or unusable has only a row of `quality`, with the reason."""
    usable, excluded = {}, {}
    for stage in STAGES:
        try:
            signal, of_stage = cut_stage(night, log, stage)
            usable[stage] = signal, quality_tables(signal, of_stage)
        except DataError as error:
            excluded[stage] = exclusion_tables(str(error), isinstance(error, AbsentStage))
    if settings.harmonise:
        extents = {stage: measure_extent(signal_header(signal)) for stage, (signal, _) in usable.items()}
        target = choose_target(extents, [[stage] for stage in extents], settings)
        for stage, extent in extents.items():
            if shortfall := find_shortfall(extent, target):
                excluded[stage] = exclusion_tables(f"{stage} cannot be harmonised: {shortfall}")
                del usable[stage]
            else:
                usable[stage] = harmonise_recording(*usable[stage], extent, target)

    signals, rows = [signal for signal, _ in usable.values()], defaultdict(list)
    for stage, (signal, quality) in usable.items():
        for name, table in _measure(RecordingInMemory(signal, stage), quality, settings, signals).items():
            rows[name].append(table)
    for stage, tables in excluded.items():
        identity = dict.fromkeys(IDENTITY, MISSING) | {"condition": stage}
        rows["quality"].append(conform(all_tables()["quality"], tables["quality"].assign(**identity)))
    return {name: pd.concat(tables, ignore_index=True) for name, tables in rows.items()}


def _measure(
    recording: RecordingInMemory, quality: Frames, settings: Settings, cohort: Sequence[Signal] = ()
) -> Frames:
    recording.add_rows(quality)
    recording.gather()
    recording.write("regions", region_table(recording.cohort_table("channels"), settings.regions, []))
    run_analyses(recording, settings.analyses_in_order, settings, cohort)

    tables = recording.finished
    measures = list_measures(settings)
    participants = tables["quality"][["subject", "session"]]
    features = wide_table(measures, collect_values(measures, tables), tables["quality"], participants)
    return tables | {"features": conform(*features)}
