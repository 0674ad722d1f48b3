"""Receipts: each job's record of what its results were made from, kept with those results.

Snakemake keeps its own record in the hidden .snakemake/ folder. Results that are copied without that folder it
judges by their dates alone, and would pass as fresh under any settings.
"""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.core.files import checksums, read_json, write_json

Result = TypeVar("Result")


class Fingerprint(NamedTuple):
    """A file with the same `stamp` is taken as unchanged. Any other is judged by its checksum."""

    stamp: str
    sha256: str


# A file that is missing or cannot be read has None.
Fingerprints = dict[str, Fingerprint | None]

# Many jobs name one file, which is read once for as long as its stamp stays the same.
_known: dict[str, Fingerprint] = {}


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


def run_with_receipt(main: Callable[[Any], Iterable[Path | str] | None], job: Any) -> None:
    """`main` returns any files that it wrote besides the job's outputs.

    The param `files` lists a user's files, as Snakemake cannot take every name as an input.
    """
    receipt = receipt_path(job.log[0])
    receipt.unlink(missing_ok=True)
    input_paths = [str(path) for path in job.input if path != job.input.get("recheck")] + job.params.get("files", [])
    inputs = take_fingerprints(input_paths)
    other_outputs = main(job) or []
    outputs = take_fingerprints([*job.output, *other_outputs])
    write_json(receipt, make_receipt(dict(job.params.items()), input_paths, inputs, outputs))


def renew_receipt(job: Any) -> None:
    """Vouch for a job's results as they are, as if it had just run."""
    if all(map(os.path.exists, job.output)):
        written = _read_receipt(receipt_path(job.log[0])).get("outputs", [])
        run_with_receipt(lambda _: filter(os.path.exists, written), job)


def is_current(path: Path, params: Mapping[str, Any], step_folder: Callable[[str], str]) -> bool:
    """Tell whether a job last finished with these params, and its inputs and outputs are still as they were.

    `step_folder` gives the folder from which a step's batches are taken now, which a variant's settings decide.
    """
    receipt = _read_receipt(path)
    if receipt.get("params") != _as_json(params):
        return False
    for folder in map(Path, receipt["input_paths"]):
        if folder.match("work/*/batch-*") and folder.parent != Path(step_folder(folder.parent.name)):
            return False
    if set(_list_files(receipt["input_paths"])) != receipt["inputs"].keys():
        return False
    files = receipt["inputs"] | receipt["outputs"]
    return all(_is_unchanged(file, stored and Fingerprint(*stored)) for file, stored in files.items())


def recall_checksums(path: Path) -> None:
    """Take up an earlier run's checksums. Without them, every run would read all of a study that was copied."""
    if path.is_file():
        _known.update({file: Fingerprint(*stored) for file, stored in read_json(path).items()})


def keep_checksums(path: Path) -> None:
    write_json(path, _known)


def read_steadily(read: Callable[[], Result]) -> Result:
    """Let a `DataError` stand only if it is the file's, and not that of a drive that was away for a moment.

    The job's receipt would else vouch for an exclusion that the files do not explain.
    """
    try:
        return read()
    except DataError:
        for file, fingerprint in list(_known.items()):
            if not _is_unchanged(file, fingerprint):
                raise StudyError(
                    f"{file} changed or went missing while it was in use. Run the same command again."
                ) from None
        return read()


def _read_receipt(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (FileNotFoundError, json.JSONDecodeError):
        return {}


def _as_json(params: Mapping[str, Any]) -> Any:
    return json.loads(json.dumps(dict(params)))


def _list_files(paths: Iterable[Path | str]) -> list[str]:
    files = []
    for path in map(Path, paths):
        files.extend(sorted(map(str, path.glob("[!.]*"))) if os.path.isdir(path) else [str(path)])
    return files


def _is_unchanged(file: str, stored: Fingerprint | None) -> bool:
    if stored and stored.stamp == _stamp(file):
        return True
    now = _take_fingerprint(file)
    return (now and now.sha256) == (stored and stored.sha256)


def _stamp(file: str) -> str | None:
    """An archive gives many files one size and date. The inode and the time of change tell such files apart."""
    try:
        status = os.stat(file)
    except OSError:
        return None
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ino} {status.st_ctime_ns}"


def _take_fingerprint(file: str) -> Fingerprint | None:
    if not (stamp := _stamp(file)):
        return None
    if file not in _known or _known[file].stamp != stamp:
        try:
            _known[file] = Fingerprint(stamp, checksums([file])[file])
        except OSError:
            return None
    return _known[file]
