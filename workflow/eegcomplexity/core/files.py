"""The workflow's own files: where they are, and writing them so that a killed job leaves no half of one."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import TypeAdapter

from eegcomplexity.core.errors import StudyError

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]
# For a workflow that imports this one as a module.
SNAKEFILE = str(ROOT / "workflow/Snakefile")


@cache
def read_yaml(path: Path) -> Any:
    """Read one of the workflow's own YAML files. Callers share the result, so they must not change it."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load(path.read_text(encoding="utf-8"), loader)


Record = TypeVar("Record")

DISK_FULL = "The disk is full. Make room, and run the same command again to resume."
# Snakemake writes about this much before its first job.
_LEAST_FREE_BYTES = 2**18


def require_free_space(*folders: Path) -> None:
    for folder in folders:
        if folder.is_dir() and shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
            raise StudyError(DISK_FULL)


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a place to write, which becomes `path` only once the block has ended well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".partial-{os.getpid()}-{path.name}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_json(path: Path | str, content: object) -> None:
    with atomic_write(Path(path)) as partial:
        partial.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def read_json(path: Path | str) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def to_plain(record: object, kind: Any = None) -> Any:
    """Turn a dataclass, or a value of another `kind`, into dicts and lists. A job cannot unpickle our classes."""
    return TypeAdapter(kind or type(record)).dump_python(record)


def from_plain(values: object, kind: type[Record]) -> Record:
    return TypeAdapter(kind).validate_python(values)


def read_record(path: Path | str, kind: type[Record]) -> Record:
    return from_plain(read_json(path), kind)


def checksums(paths: Iterable[str]) -> dict[str, str]:
    """Compute each file's SHA-256."""
    digests = {}
    for path in paths:
        with Path(path).open("rb") as file:
            digests[str(path)] = hashlib.file_digest(file, "sha256").hexdigest()
    return digests
