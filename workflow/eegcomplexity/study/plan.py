"""A study's recordings and tables: what the workflow must know before its first job.

The Snakefile imports this module, so neither it nor its imports may load NumPy, pandas or MNE.
"""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from eegcomplexity.core.errors import StudyError, suggest
from eegcomplexity.core.names import ALL, MISSING, as_labels
from eegcomplexity.readers.formats import FORMATS, describe_placeholder, recording_suffix
from eegcomplexity.readers.selection import AnnotatedCondition, SelectedFile, Selection
from eegcomplexity.simulate.cohort import PATTERN, SIMULATED_TABLE, simulated_participants
from eegcomplexity.study.design import Design, make_design
from eegcomplexity.study.discovery import Dataset, find_recordings, merge_segments_of_recordings
from eegcomplexity.study.download_plan import NameIndex, download_names, list_main_names, names_to_fetch
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.labels import match_labels
from eegcomplexity.study.participants import Participants, find_dictionary, join_participants
from eegcomplexity.study.paths import describe_missing_path, match_pattern
from eegcomplexity.study.review_tables import ListedFit, add_bad_segments, add_component_choices, read_excluded_fits
from eegcomplexity.study.settings import Condition, DesignStepSettings, StudySettings

Origin = Literal["files", "download", "simulate"]
_OUTPUT_FOLDERS = ("filtered", "work", "tables", "stats", "figures", "sensitivity")
_MATRIX_SUFFIXES = {suffix for row in FORMATS if not row.has_header for suffix in row.suffixes}


@dataclass(frozen=True)
class Study:
    """`results` is the output folder, and `origin` is where the recordings come from.

    `participant_files` are all that the participants' columns are read from: their table, its dictionary, and the
    `bids_tables` of sessions and scans. `tables` adds the sheet, the bad segments, the choices of components and the
    excluded fits to those that can be read.
    """

    settings: StudySettings
    results: str
    origin: Origin
    entries: dict[str, Entry]
    participants: Path | None
    bids_tables: list[Path]
    participant_files: list[Path]
    tables: list[Path]
    excluded_fits: list[ListedFit] = field(default_factory=list)

    @property
    def conditions(self) -> set[str]:
        """The conditions that are recorded, or that the settings name."""
        recorded = {entry.condition for entry in self.entries.values()}
        return recorded | {condition.name for condition in self.settings.conditions}

    def downloads_of(self, entry: Entry, available: NameIndex) -> list[str]:
        """List the files to download for a recording. Its companions are those among the `available` names."""
        folder = Path(self.results, "raw")
        name = Path(entry.selection.files[0].path).relative_to(folder).as_posix()
        return [str(folder / file) for file in names_to_fetch(name, available)]

    def participants_and_design(self) -> tuple[Participants, Design]:
        """Read the participants table, and work out the design from it."""
        entries = list(self.entries.values())
        settings = DesignStepSettings(
            conditions=self.settings.conditions,
            statistics=self.settings.statistics,
            participant_table=self.settings.participant_table,
        )
        participants = join_participants(
            entries, self.participants, settings.statistics, self.bids_tables, table_settings=settings.participant_table
        )
        return participants, make_design(entries, participants, settings)


def plan_study(settings: StudySettings) -> Study:
    """Find the recordings and tables, and check them against the settings. No signal is read."""
    results = f"results/{settings.study}"
    origin, dataset = _find_dataset(settings, raw_folder=Path(results, "raw"))
    if settings.bids and not dataset.is_bids:
        raise StudyError("The setting 'bids' needs `recordings` to be a BIDS folder, with no `pattern`.")

    entries = drop_ignored_files(dataset.entries, settings.ignore_files, dataset.folder)
    if settings.group_in_subject:
        entries = put_group_in_subject(entries)
    entries = apply_conditions(entries, settings.conditions)
    entries = merge_segments_of_recordings(entries)
    bad_segments_table = None
    if settings.bad_spans:
        bad_segments_table = _locate_table("bad_spans", settings.bad_spans, dataset.folder)
        entries = add_bad_segments(entries, bad_segments_table)
    choices_table = None
    if settings.component_choices:
        choices_table = _locate_table("component_choices", settings.component_choices, dataset.folder)
        _refuse_table_among_output(choices_table, Path(results))
        entries = add_component_choices(entries, choices_table)
    fits_table = None
    if settings.excluded_fits:
        fits_table = _locate_table("excluded_fits", settings.excluded_fits, dataset.folder)
        _refuse_table_among_output(fits_table, Path(results))

    participants_table = dataset.participants
    table_is_downloaded = origin == "download" and participants_table is not None
    if settings.participants and not table_is_downloaded:
        participants_table = _locate_table("participants", settings.participants, dataset.folder)

    participant_files = list(dataset.bids_tables)
    if participants_table:
        dictionaries = _find_dictionary(participants_table, table_is_downloaded, settings)
        participant_files = [participants_table, *dictionaries, *participant_files]
    # The join only warns of a dictionary or a session's table that is not yet fetched.
    readable = [file for file in participant_files if origin != "files" or file.exists()]

    study = Study(
        settings=settings,
        results=results,
        origin=origin,
        entries={entry.name: entry for entry in entries},
        participants=participants_table,
        bids_tables=dataset.bids_tables,
        participant_files=participant_files,
        tables=[table for table in (dataset.sheet, *readable, bad_segments_table, choices_table, fits_table) if table],
        excluded_fits=read_excluded_fits(entries, fits_table) if fits_table else [],
    )
    _check_study(study)
    return study


def lacks_rate(path: Path, variable: str | None = None) -> bool:
    """Tell whether a recording needs `matrix.sfreq`. One that is not there to look at does not stop the study."""
    if recording_suffix(path) not in _MATRIX_SUFFIXES:
        return False
    if not path.exists():
        return recording_suffix(path) in (".npy", ".npz")
    # This import is slow, and most studies have no matrix.
    from eegcomplexity.readers.matrix import states_its_rate

    return not describe_placeholder(path) and not states_its_rate(path, variable)


def _find_dataset(settings: StudySettings, raw_folder: Path) -> tuple[Origin, Dataset]:
    """Find the user's files, or else list those that jobs will download or simulate into `raw_folder`."""
    if settings.recordings:
        labels = list_file_labels(settings.conditions)
        return "files", find_recordings(settings.recordings, settings.pattern, labels, settings.bids)
    if settings.download.url:
        return "download", _list_downloads(settings, raw_folder)
    if settings.simulate.n_people:
        return "simulate", _list_simulations(settings.simulate.n_people, settings.simulate.conditions, raw_folder)
    raise StudyError("The setting 'recordings' is needed: a pattern, a folder or a sheet.")


def _list_downloads(settings: StudySettings, folder: Path) -> Dataset:
    names = download_names(settings.download)
    pattern = settings.pattern or "{subject}.edf"
    entries = match_pattern(folder, pattern, list_main_names(names), list_file_labels(settings.conditions))
    if not entries:
        raise StudyError(f"None of download.files matches the pattern {pattern}.")
    if settings.participants and settings.participants in names:
        return Dataset(entries, folder, participants=folder / settings.participants)
    return Dataset(entries, folder)


def _list_simulations(n_participants: int, conditions: list[str], folder: Path) -> Dataset:
    entries = []
    for participant in simulated_participants(n_participants):
        for condition in conditions:
            file = folder / PATTERN.format(subject=participant.subject, condition=condition)
            entries.append(Entry(Selection((SelectedFile(str(file)),)), participant.subject, condition=condition))
    return Dataset(entries, folder, participants=folder / SIMULATED_TABLE)


def _find_dictionary(table: Path, is_downloaded: bool, settings: StudySettings) -> list[Path]:
    if not is_downloaded:
        return find_dictionary(table)
    name = str(settings.participants).removesuffix(".tsv") + ".json"
    return [table.with_suffix(".json")] if name in download_names(settings.download) else []


def _locate_table(setting: str, value: str, recordings_folder: Path) -> Path:
    """Look for a table relative to the working directory, and then to the recordings."""
    path = Path(value).expanduser()
    for candidate in (path, recordings_folder / path):
        if candidate.is_file() or candidate.is_symlink():
            return candidate
    raise StudyError(f"The setting '{setting}' names no file: {describe_missing_path(path)}")


def _check_study(study: Study) -> None:
    files: list[Path] = []
    for entry in study.entries.values():
        files += [Path(file.path) for file in entry.selection.files]
    if study.settings.matrix.sfreq is None:
        _refuse_matrices(files, study.settings.matrix.variable)
    if any(entry.condition == ALL for entry in study.entries.values()):
        raise StudyError(
            f"The condition '{ALL}' would be mistaken for every condition. "
            f"Rename it, as in `conditions: [{{name: whole, label: {ALL}}}]`."
        )
    input_folders = {file.parent for file in files}
    if study.participants:
        input_folders.add(study.participants.parent)
    _refuse_input_among_output(input_folders, Path(study.results))
    if study.participants and (placeholder := describe_placeholder(study.participants)):
        raise StudyError(f"{study.participants} is {placeholder}.")
    # A table that a job has yet to write is checked by the job that reads it.
    if study.participants is None or study.participants.is_file():
        study.participants_and_design()


def _refuse_matrices(files: list[Path], variable: str | None) -> None:
    for file in dict.fromkeys(files):
        if lacks_rate(file, variable):
            raise StudyError(f"{file} has no header. Give its sampling rate in Hz as the setting 'matrix.sfreq'.")


def _is_among_output(path: Path, results: Path) -> bool:
    path, results = path.resolve(), results.resolve()
    return any(path.is_relative_to(results / name) for name in _OUTPUT_FOLDERS)


def _refuse_input_among_output(input_folders: set[Path], results: Path) -> None:
    for folder in input_folders:
        if _is_among_output(folder, results):
            raise StudyError(f"{folder} holds input, and the study would write to it. Give the study another name.")


def _refuse_table_among_output(table: Path, results: Path) -> None:
    if _is_among_output(table, results):
        raise StudyError(f"{table} is among the study's results, which a run replaces. Edit a copy kept elsewhere.")


def drop_ignored_files(entries: list[Entry], names: Sequence[str], folder: Path) -> list[Entry]:
    """Leave out the files with these names, which are relative to `folder`."""
    if not names:
        return entries
    ignored = {folder / name for name in names}
    found = {Path(entry.selection.files[0].path) for entry in entries}
    for path in sorted(ignored - found):
        if path.is_dir():
            raise StudyError(f"The setting 'ignore_files' names the folder {path}. List its files.")
        if not os.path.lexists(path):
            raise StudyError(f"The setting 'ignore_files' names no file: {describe_missing_path(path)}")
    kept = [entry for entry in entries if Path(entry.selection.files[0].path) not in ignored]
    if not kept:
        raise StudyError("The setting 'ignore_files' leaves no recording.")
    return kept


def put_group_in_subject(entries: list[Entry]) -> list[Entry]:
    """Call each participant <group>-<subject>, so that the same number in two groups is two participants."""
    renamed = []
    for entry in entries:
        group = entry.fields.get("group")
        if not group:
            raise StudyError(
                f"The setting 'group_in_subject' needs a group for {entry.selection.files[0].path}: "
                "a {group} field in the pattern, or a group column in the sheet."
            )
        renamed.append(replace(entry, subject=f"{group}-{entry.subject}"))
    return renamed


def list_file_labels(conditions: Sequence[Condition]) -> list[str]:
    """List the labels by which these conditions may appear in file names or a sheet."""
    labels = []
    for condition in conditions:
        labels += as_labels(condition.name if condition.label is None else condition.label)
    return labels


def apply_conditions(entries: list[Entry], conditions: Sequence[Condition]) -> list[Entry]:
    """Rename conditions, and make an entry for each that is cut from a file by its annotations."""
    recorded_labels = sorted({entry.condition for entry in entries} - {MISSING})
    conditions_by_label = _assign_labels(conditions, recorded_labels)
    annotated_by_name = _describe_annotated(conditions)
    applied = []
    for entry in entries:
        if entry.condition not in conditions_by_label:
            applied.append(entry)
            continue
        for condition in conditions_by_label[entry.condition]:
            selection = replace(entry.selection, annotated=annotated_by_name.get(condition.name))
            applied.append(replace(entry, condition=condition.name, selection=selection))
    return applied


def _assign_labels(conditions: Sequence[Condition], recorded_labels: list[str]) -> dict[str, list[Condition]]:
    """Find the conditions that the recordings with each label become."""
    conditions_by_label = defaultdict(list)
    unrecorded = []
    for condition in conditions:
        if condition.annotation is not None and condition.label is None:
            # It is cut from every file.
            labels = [*recorded_labels, MISSING]
        else:
            labels = list(match_labels(list_file_labels([condition]), recorded_labels).values())
        if not labels:
            unrecorded.append(condition)
        for label in labels:
            conditions_by_label[label].append(condition)

    # A preset may name conditions that a part of its cohort lacks. A typo also leaves a label unclaimed.
    unclaimed = [label for label in recorded_labels if label not in conditions_by_label]
    if unrecorded and unclaimed:
        label = list_file_labels(unrecorded)[0]
        raise StudyError(f"No recording has the condition '{label}' of `conditions`. {suggest(label, unclaimed)}")
    return dict(conditions_by_label)


def _describe_annotated(conditions: Sequence[Condition]) -> dict[str, AnnotatedCondition]:
    """Describe the conditions that are cut by annotation. The start of any of them ends the one before."""
    end_labels = []
    for condition in conditions:
        if condition.annotation is not None:
            end_labels += as_labels(condition.annotation)
    annotated = {}
    for condition in conditions:
        if condition.annotation is not None:
            labels = tuple(as_labels(condition.annotation))
            ends = (*end_labels, *as_labels(condition.until or []))
            annotated[condition.name] = AnnotatedCondition(condition.name, labels, ends, condition.seconds)
    return annotated
