"""Receipts: each job's record of what its results were made from, kept with those results.

Snakemake keeps its own record in the hidden .snakemake/ folder. Results that are copied without that folder it
judges by their dates alone, and would pass as fresh under any settings.
"""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from eegcomplexity.core.files import checksums


class Fingerprint(NamedTuple):
    """A file with the same size and date is taken as unchanged. Any other is judged by its checksum."""

    size: int
    modified_ns: int
    sha256: str


# A file that is missing or cannot be read has None.
Fingerprints = dict[str, Fingerprint | None]


def receipt_path(log: Path | str) -> Path:
    """Name a job's receipt after its log, results/<study>/logs/<job>.log. A workflow may import a rule renamed."""
    results, study, _, *job = Path(log).parts
    return Path(results, study, "work/receipts", *job).with_suffix(".json")


def take_fingerprints(paths: Iterable[Path | str]) -> Fingerprints:
    """Take the fingerprints of these files, and of the files in these folders."""
    return {file: _take_fingerprint(file) for file in _list_files(paths)}


def make_receipt(
    params: Mapping[str, Any], input_paths: Iterable[str], inputs: Fingerprints, outputs: Fingerprints
) -> dict[str, Any]:
    return {"params": _as_json(params), "input_paths": list(input_paths), "inputs": inputs, "outputs": outputs}


def is_current(path: Path, params: Mapping[str, Any], step_folder: Callable[[str], str]) -> bool:
    """Tell whether a job last finished with these params, and its inputs and outputs are still as they were.

    `step_folder` gives the folder from which a step's batches are taken now, which a variant's settings decide.
    """
    try:
        receipt = json.loads(path.read_bytes())
    except (FileNotFoundError, json.JSONDecodeError):
        return False
    if receipt["params"] != _as_json(params):
        return False
    for folder in map(Path, receipt["input_paths"]):
        if folder.match("work/*/batch-*") and folder.parent != Path(step_folder(folder.parent.name)):
            return False
    if set(_list_files(receipt["input_paths"])) != receipt["inputs"].keys():
        return False
    files = receipt["inputs"] | receipt["outputs"]
    return all(_is_unchanged(file, stored) for file, stored in files.items())


def _as_json(params: Mapping[str, Any]) -> Any:
    return json.loads(json.dumps(dict(params)))


def _list_files(paths: Iterable[Path | str]) -> list[str]:
    files = []
    for path in map(Path, paths):
        files.extend(sorted(map(str, path.glob("[!.]*"))) if path.is_dir() else [str(path)])
    return files


def _is_unchanged(file: str, stored: list[Any] | None) -> bool:
    """`stored` is a fingerprint as JSON holds it."""
    if stored is None:
        return _take_fingerprint(file) is None
    recorded = Fingerprint(*stored)
    if not os.path.exists(file):
        return False
    status = os.stat(file)
    if (status.st_size, status.st_mtime_ns) == (recorded.size, recorded.modified_ns):
        return True
    now = _take_fingerprint(file)
    return now is not None and now.sha256 == recorded.sha256


def _take_fingerprint(file: str) -> Fingerprint | None:
    try:
        status = os.stat(file)
        return Fingerprint(status.st_size, status.st_mtime_ns, _checksum(file, status.st_ino, status.st_ctime_ns))
    except OSError:
        return None


@cache
def _checksum(file: str, _inode: int, _changed_ns: int) -> str:
    """Many jobs name one file, which is read once for as long as it stays the same."""
    return checksums([file])[file]
