"""Dividing a study's recordings into batches. Starting a job takes longer than analysing a short recording.

A recording stays in the batch that it was first filtered in, so a change to the cohort reruns no other batch.
"""

import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path

from eegcomplexity.core.files import read_json, write_json
from eegcomplexity.readers.selection import group_stages
from eegcomplexity.study.plan import Study

Batches = dict[str, list[str]]

_BATCHES_FILE = "work/batches.json"
# A full batch keeps a job busy for about half a minute, and holds its rows in a few hundred MB.
_FULL_MB, _MOST_RECORDINGS = 100, 64
# A cluster seldom gives one job more cores than this.
_MOST_WORKERS = 8
_ALONE_MB = _FULL_MB / 2
_MB_BEFORE_DOWNLOAD = 5
_BYTES_PER_SIMULATED_SAMPLE = 42


def plan_batches(study: Study, n_cores: int) -> Batches:
    """List each batch's recordings, in the order of the tables. A night's stages are assigned as one."""
    groups = group_stages({name: entry.selection for name, entry in study.entries.items()})
    sizes = recording_megabytes(study)
    folder = Path(study.results, "work/filtered")
    filtered = {batch: recordings for batch, recordings in read_batches(study).items() if (folder / batch).is_dir()}
    by_first = {names[0]: names for names in groups}
    assigned = assign_batches({names[0]: sum(map(sizes.__getitem__, names)) for names in groups}, filtered, n_cores)
    places = {name: place for place, name in enumerate(study.entries)}
    return {
        batch: sorted((name for first in firsts for name in by_first[first]), key=places.__getitem__)
        for batch, firsts in assigned.items()
    }


def read_batches(study: Study) -> Batches:
    path = Path(study.results, _BATCHES_FILE)
    return read_json(path) if path.is_file() else {}


def write_batches(study: Study, batches: Batches) -> None:
    """Keep the batches for the next run, and for a cluster's jobs, which plan the study again."""
    if batches != read_batches(study):
        write_json(Path(study.results, _BATCHES_FILE), batches)


def assign_batches(megabytes: Mapping[str, float], earlier: Mapping[str, Sequence[str]], n_cores: int) -> Batches:
    """Leave recordings in their `earlier` batches, and make new batches of the others."""
    earlier_batch = {recording: batch for batch, recordings in earlier.items() for recording in recordings}
    batches: Batches = defaultdict(list)
    for recording in megabytes:
        if recording in earlier_batch:
            batches[earlier_batch[recording]].append(recording)
    new = {recording: size for recording, size in megabytes.items() if recording not in earlier_batch}
    free_names = (name for number in count(1) if (name := f"batch-{number}") not in batches)
    for recordings in _divide(new, n_cores):
        batches[next(free_names)] = recordings
    return dict(batches)


def recording_megabytes(study: Study) -> dict[str, float]:
    """Estimate each recording's size. Recordings that are cut from one file each count their part of it."""
    if study.origin == "simulate":
        n_samples = study.settings.simulate.seconds * study.settings.simulate.sfreq
        return dict.fromkeys(study.entries, n_samples * _BYTES_PER_SIMULATED_SAMPLE / 1e6)
    paths = {name: entry.selection.paths_read() for name, entry in study.entries.items()}
    n_users = Counter(path for read in paths.values() for path in read)
    return {name: sum(_file_megabytes(path) / n_users[path] for path in read) for name, read in paths.items()}


def _file_megabytes(path: str) -> float:
    return os.path.getsize(path) / 1e6 if os.path.exists(path) else _MB_BEFORE_DOWNLOAD


def _divide(megabytes: Mapping[str, float], n_cores: int) -> Iterator[list[str]]:
    """Put a long recording in a batch of its own, and divide the others evenly into a multiple of `n_cores`.

    Those that fit in one batch stay together, as its job's workers share one start.
    """
    loads = {}
    for recording, size in megabytes.items():
        if size >= _ALONE_MB:
            yield [recording]
        else:
            loads[recording] = max(size / _FULL_MB, 1 / _MOST_RECORDINGS)
    total = sum(loads.values())
    n_batches = 1 if total <= 1 and n_cores <= _MOST_WORKERS else n_cores * math.ceil(total / n_cores)
    members = defaultdict(list)
    load_before = 0.0
    for recording, load in loads.items():
        members[int((load_before + load / 2) / total * n_batches)].append(recording)
        load_before += load
    yield from members.values()
