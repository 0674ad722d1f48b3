"""A study's recordings and tables: what the workflow must know before its first job.

The Snakefile imports this module, so neither it nor its imports may load NumPy, pandas or MNE.
"""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from eegcomplexity.core.errors import StudyError, listing, suggest
from eegcomplexity.core.names import ALL, MISSING, STAGES, as_labels, describe_recording
from eegcomplexity.readers.formats import MATRIX_SUFFIXES, describe_placeholder, recording_suffix
from eegcomplexity.readers.selection import AnnotatedCondition, SelectedFile, Selection
from eegcomplexity.simulate.cohort import PATTERN, SIMULATED_TABLE, simulated_participants
from eegcomplexity.study import review_tables
from eegcomplexity.study.bids_tables import find_dictionary
from eegcomplexity.study.design import Design, make_design
from eegcomplexity.study.discovery import Dataset, find_recordings
from eegcomplexity.study.download_plan import NameIndex, download_names, list_main_names, names_to_fetch
from eegcomplexity.study.entries import Entry, match_labels
from eegcomplexity.study.participants import Participants, join_participants
from eegcomplexity.study.paths import describe_missing_path, find_own_file, match_pattern
from eegcomplexity.study.review_tables import ListedFit
from eegcomplexity.study.settings import Condition, StageSettings, StudySettings

Origin = Literal["files", "download", "simulate"]
_OUTPUT_FOLDERS = ("filtered", "work", "tables", "stats", "figures", "sensitivity")


@dataclass(frozen=True)
class Study:
    """`results` is the output folder, and `origin` is where the recordings come from.

    `participant_files` are all that the participants' columns are read from: their table, its dictionary, and the
    `bids_tables` of sessions and scans. `tables` adds the sheet, the bad segments, the choices of components, the
    excluded fits and the tables of own measures to those that can be read. `own_values` has the last ones' rows.

    `exclusions` gives the user's reason for each of the `entries` that is left out. It is filtered with its batch all
    the same, so that no signal is made again when the list changes.
    """

    settings: StudySettings
    results: str
    origin: Origin
    entries: dict[str, Entry]
    exclusions: dict[str, str]
    participants: Path | None
    bids_tables: list[Path]
    participant_files: list[Path]
    tables: list[Path]
    excluded_fits: list[ListedFit]
    own_values: dict[str, list[dict[str, Any]]]

    @property
    def conditions(self) -> set[str]:
        """The conditions that are recorded, or that the settings name."""
        recorded = {entry.condition for entry in self.entries.values()}
        return recorded | {condition.name for condition in self.settings.conditions}

    def downloads_of(self, entry: Entry, available: NameIndex) -> list[str]:
        """List the files to download for a recording. Its companions are those among the `available` names."""
        folder = Path(self.results, "raw")
        names = names_to_fetch(entry.path.relative_to(folder).as_posix(), available)
        return [str(folder / name) for name in names] + entry.selection.hypnogram_files

    def participants_and_design(self) -> tuple[Participants, Design]:
        """Read the participants table, and work out the design from it."""
        entries, settings = list(self.entries.values()), self.settings
        participants = join_participants(entries, self.participants, self.bids_tables, settings)
        return participants, make_design(entries, participants, settings)


def plan_study(settings: StudySettings) -> Study:
    """Find the recordings and tables, and check them against the settings. No signal is read."""
    results = f"results/{settings.study}"
    origin, dataset = _find_dataset(settings, raw_folder=Path(results, "raw"))
    if settings.bids and not dataset.is_bids:
        raise StudyError("The setting 'bids' needs `recordings` to be a BIDS folder, with no `pattern`.")

    entries = _drop_ignored_files(dataset, settings.ignore_files)
    if settings.stages:
        entries = _add_hypnograms(entries, settings.stages, dataset.folder)
    if settings.group_in_subject:
        entries = [_put_group_in_subject(entry) for entry in entries]
    entries = _merge_segments(entries if settings.stages else _apply_conditions(entries, settings.conditions))

    bad_spans = _locate_table("bad_spans", settings.bad_spans, dataset.folder)
    choices = _locate_table("component_choices", settings.component_choices, dataset.folder)
    fits = _locate_table("excluded_fits", settings.excluded_fits, dataset.folder)
    own_tables = {own: _locate_table("own_measures", own.table, dataset.folder) for own in settings.own_measures}
    for table in (choices, fits, *own_tables.values()):
        if table and _is_among_output(table, results):
            raise StudyError(f"{table} is among the study's results, which a run replaces. Edit a copy kept elsewhere.")
    if bad_spans:
        entries = review_tables.add_bad_segments(entries, bad_spans)
    if choices:
        entries = review_tables.add_component_choices(entries, choices)
    if settings.stages:
        entries = _merge_segments([_take_stage(entry, stage) for entry in entries for stage in STAGES])

    participants, dictionaries = _find_participants(settings, origin, dataset)
    participant_files = [file for file in (participants, *dictionaries, *dataset.bids_tables) if file]
    # The join only warns of a dictionary or a session's table that is not yet fetched.
    readable = [file for file in participant_files if origin != "files" or file.exists()]

    study = Study(
        settings=settings,
        results=results,
        origin=origin,
        entries={entry.name: entry for entry in entries},
        exclusions=review_tables.match_exclusions(entries, settings.exclude),
        participants=participants,
        bids_tables=dataset.bids_tables,
        participant_files=participant_files,
        tables=[table for table in (dataset.sheet, *readable, bad_spans, choices, fits, *own_tables.values()) if table],
        excluded_fits=review_tables.read_excluded_fits(entries, fits) if fits else [],
        own_values={
            own.name: review_tables.read_own_values(path, own, entries) for own, path in own_tables.items() if path
        },
    )
    _check_study(study)
    return study


def lacks_rate(path: Path, variable: str | None = None) -> bool:
    """Tell whether a recording needs `matrix.sfreq`. One that is not there to look at does not stop the study."""
    if recording_suffix(path) not in MATRIX_SUFFIXES:
        return False
    if not path.exists():
        return recording_suffix(path) in (".npy", ".npz")
    # This import is slow, and most studies have no matrix.
    from eegcomplexity.readers.matrix import states_its_rate

    return not describe_placeholder(path) and not states_its_rate(path, variable)


def _find_dataset(settings: StudySettings, raw_folder: Path) -> tuple[Origin, Dataset]:
    """Find the user's files, or else list those that jobs will download or simulate into `raw_folder`."""
    labels = [label for condition in settings.conditions for label in condition.file_labels]
    if settings.recordings:
        return "files", find_recordings(settings.recordings, settings.pattern, labels, settings.bids)
    if settings.download.url:
        pattern = settings.pattern or "{subject}.edf"
        entries = match_pattern(raw_folder, pattern, list_main_names(download_names(settings.download)), labels)
        if not entries:
            raise StudyError(f"None of download.files matches the pattern {pattern}.")
        return "download", Dataset(entries, raw_folder)
    if settings.simulate.n_people:
        return "simulate", _list_simulations(settings.simulate.n_people, settings.simulate.conditions, raw_folder)
    raise StudyError("The setting 'recordings' is needed: a pattern, a folder or a sheet.")


def _list_simulations(n_participants: int, conditions: list[str], folder: Path) -> Dataset:
    entries = []
    for participant in simulated_participants(n_participants):
        for condition in conditions:
            file = folder / PATTERN.format(subject=participant.subject, condition=condition)
            entries.append(Entry(Selection((SelectedFile(str(file)),)), participant.subject, condition=condition))
    return Dataset(entries, folder, participants=folder / SIMULATED_TABLE)


def _find_participants(settings: StudySettings, origin: Origin, dataset: Dataset) -> tuple[Path | None, list[Path]]:
    """Find the participants table and its JSON dictionary. Those of a download are known only by their names."""
    downloads = download_names(settings.download) if origin == "download" else []
    if settings.participants and settings.participants in downloads:
        dictionary = settings.participants.removesuffix(".tsv") + ".json"
        return dataset.folder / settings.participants, [dataset.folder / dictionary] if dictionary in downloads else []
    table = _locate_table("participants", settings.participants, dataset.folder) or dataset.participants
    return table, find_dictionary(table)


def _locate_table(setting: str, value: str | None, recordings_folder: Path) -> Path | None:
    """Look for a table relative to the working directory, and then to the recordings."""
    if not value:
        return None
    path = Path(value).expanduser()
    for candidate in (path, recordings_folder / path):
        if candidate.is_file() or candidate.is_symlink():
            return candidate
    raise StudyError(f"The setting '{setting}' names no file: {describe_missing_path(path)}")


def _drop_ignored_files(dataset: Dataset, names: Sequence[str]) -> list[Entry]:
    """Leave out the files with these names, which are relative to the dataset's folder."""
    ignored = {dataset.folder / name for name in names}
    for path in sorted(ignored - {entry.path for entry in dataset.entries}):
        if path.is_dir():
            raise StudyError(f"The setting 'ignore_files' names the folder {path}. List its files.")
        if not os.path.lexists(path):
            raise StudyError(f"The setting 'ignore_files' names no file: {describe_missing_path(path)}")
    kept = [entry for entry in dataset.entries if entry.path not in ignored]
    if not kept:
        raise StudyError("The setting 'ignore_files' leaves no recording.")
    return kept


def _put_group_in_subject(entry: Entry) -> Entry:
    """Call a participant <group>-<subject>, so that the same number in two groups is two participants."""
    if not entry.fields.get("group"):
        raise StudyError(
            f"The setting 'group_in_subject' needs a group for {entry.path}: "
            "a {group} field in the pattern, or a group column in the sheet."
        )
    return replace(entry, subject=f"{entry.fields['group']}-{entry.subject}")


def _add_hypnograms(entries: list[Entry], stages: StageSettings, folder: Path) -> list[Entry]:
    """Give each night its hypnogram. One that lacks it is excluded when it is read."""
    paths = [find_own_file(stages.files, entry, folder) if stages.files else "" for entry in entries]
    found = {Path(path).resolve() for path in paths if os.path.isfile(path)}
    if stages.files and not found:
        raise StudyError(f"The setting 'stages.files' fits no recording: {describe_missing_path(Path(paths[0]))}")
    nights, owners = [], dict[str, Path]()
    for entry, path in zip(entries, paths, strict=True):
        if path and owners.setdefault(path, entry.path) != entry.path:
            raise StudyError(f"The setting 'stages.files' gives {path} to both {owners[path]} and {entry.path}.")
        # The recordings' own pattern may fit the hypnograms too.
        if entry.path.resolve() not in found or entry.path.resolve() == Path(path).resolve():
            nights.append(replace(entry, selection=replace(entry.selection, hypnogram=stages.hypnogram(path))))
    if len(conditions := sorted({entry.condition for entry in nights})) > 1:
        raise StudyError(
            f"With `stages`, the stages are the conditions, but the recordings have their own: {listing(conditions)}. "
            "Use just one, or make them sessions: {session} in the pattern, or that column in a sheet."
        )
    return nights


def _take_stage(night: Entry, stage: str) -> Entry:
    return replace(night, condition=stage, selection=replace(night.selection, stage=stage))


def _apply_conditions(entries: list[Entry], conditions: Sequence[Condition]) -> list[Entry]:
    """Rename conditions, and make an entry for each that is cut from a file by its annotations."""
    conditions_by_label = _assign_labels(conditions, sorted({entry.condition for entry in entries} - {MISSING}))
    # The start of any condition ends the one before.
    starts = [label for condition in conditions for label in as_labels(condition.annotation or [])]
    applied = []
    for entry in entries:
        if entry.condition not in conditions_by_label:
            applied.append(entry)
        for condition in conditions_by_label.get(entry.condition, []):
            annotated = None
            if condition.annotation is not None:
                labels, ends = tuple(as_labels(condition.annotation)), (*starts, *as_labels(condition.until or []))
                annotated = AnnotatedCondition(condition.name, labels, ends, condition.seconds, bool(condition.until))
            selection = replace(entry.selection, annotated=annotated)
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
            labels = list(match_labels(condition.file_labels, recorded_labels).values())
        if not labels:
            unrecorded.append(condition.file_labels[0])
        for label in labels:
            conditions_by_label[label].append(condition)

    # A preset may name conditions that a part of its cohort lacks. A typo also leaves a label unclaimed.
    unclaimed = [label for label in recorded_labels if label not in conditions_by_label]
    if unrecorded and unclaimed:
        label = unrecorded[0]
        raise StudyError(f"No recording has the condition '{label}' of `conditions`. {suggest(label, unclaimed)}")
    return conditions_by_label


def _merge_segments(entries: list[Entry]) -> list[Entry]:
    """Merge the rows of a sheet that are segments of one recording, refuse any other repeat, and sort the entries."""
    by_name: dict[str, Entry] = {}
    for entry in entries:
        # Case is ignored, as some file systems ignore it.
        name = entry.name.casefold()
        by_name[name] = _merge_entries(by_name[name], entry) if name in by_name else entry
    return sorted(by_name.values(), key=lambda entry: tuple(entry.identity.values()))


def _merge_entries(earlier: Entry, later: Entry) -> Entry:
    first, second = earlier.selection, later.selection
    if first.files == second.files and first.segments_s and second.segments_s:
        return replace(earlier, selection=replace(first, segments_s=first.segments_s + second.segments_s))
    identity = describe_recording(later.identity)
    advice = "Remove one, or tell them apart by session, condition or run."
    if earlier.fields.get("group") != later.fields.get("group"):
        advice += " If numbers start again in each group, set `group_in_subject: true`."
    raise StudyError(f"Two files are given for one recording ({identity}): {earlier.path} and {later.path}. {advice}")


def _check_study(study: Study) -> None:
    matrix = study.settings.matrix
    files = dict.fromkeys(Path(file.path) for entry in study.entries.values() for file in entry.selection.files)
    for file in dict.fromkeys(entry.path for name, entry in study.entries.items() if name not in study.exclusions):
        if matrix.sfreq is None and lacks_rate(file, matrix.variable):
            raise StudyError(f"{file} has no header. Give its sampling rate in Hz as the setting 'matrix.sfreq'.")
    if any(entry.condition == ALL for entry in study.entries.values()):
        raise StudyError(
            f"The condition '{ALL}' would be mistaken for every condition. "
            f"Rename it, as in `conditions: [{{name: whole, label: {ALL}}}]`."
        )
    for folder in {file.parent for file in (*files, study.participants) if file}:
        if _is_among_output(folder, study.results):
            raise StudyError(f"{folder} holds input, and the study would write to it. Give the study another name.")
    if study.participants and (placeholder := describe_placeholder(study.participants)):
        raise StudyError(f"{study.participants} is {placeholder}.")
    # A table that a job has yet to write is checked by the job that reads it.
    if study.participants is None or study.participants.is_file():
        study.participants_and_design()


def _is_among_output(path: Path, results: str) -> bool:
    path, folder = path.resolve(), Path(results).resolve()
    return any(path.is_relative_to(folder / name) for name in _OUTPUT_FOLDERS)
