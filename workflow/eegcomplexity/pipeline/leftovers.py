"""Files in a results folder that no rule of the study, as it is now, lists among its outputs."""

import os
import shutil
import sys
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path


def remove_unused_work(work: Path, batches: Collection[str]) -> None:
    """Remove the folders of batches that are gone, and the files that format 1 kept for each recording."""
    for folder in work.glob("*/batch-*"):
        if folder.is_dir() and folder.name not in batches:
            shutil.rmtree(folder)
    for pattern in ("*/sub-*.npz", "filtered/sub-*.json", "characteristic_delays.json"):
        for file in work.glob(pattern):
            file.unlink()


def list_signals(folder: Path) -> list[Path]:
    """MNE numbers the further files of a long signal."""
    return [*folder.glob("sub-*_eeg.fif"), *folder.glob("sub-*_eeg-*.fif")]


def delete_files(paths: Iterable[Path], *, only_lists: bool) -> None:
    """Delete as Snakemake does: name each file, and spare one that is write-protected. A folder goes once empty."""
    for path in sorted(set(paths), reverse=True):
        if path.is_file() and os.access(path, os.W_OK):
            print("Would delete" if only_lists else "Deleting", path, file=sys.stderr)
            if not only_lists:
                path.unlink()
        elif path.is_dir() and not only_lists and not any(path.iterdir()):
            path.rmdir()


def find_leftover_results(results: Path, table_files: Collection[str], recordings: Collection[str]) -> list[str]:
    """List the tables and signals that are not the study's. They are a user's results, so they are not removed."""
    leftovers = _list_other_tables(results, table_files)
    table = results / "tables/harmonised.tsv"
    is_harmonised = table.is_file() and len(table.read_bytes().splitlines()) > 1
    for folder, current in (("filtered", recordings), ("harmonised", recordings if is_harmonised else ())):
        names = sorted(file.name for file in results.glob(f"{folder}/*_eeg.fif"))
        leftovers += [f"{folder}/{name}" for name in names if name.removesuffix("_eeg.fif") not in current]
    return leftovers


def find_leftover_variants(results: Path, variants: Mapping[str, Collection[str]]) -> list[str]:
    """List the folders of variants that are gone, and the tables that the others no longer make.

    `variants` gives each one's table files.
    """
    leftovers = []
    for folder in sorted(results.glob("sensitivity/[!.]*")):
        within = f"sensitivity/{folder.name}"
        if folder.name not in variants:
            leftovers.append(within)
            continue
        leftovers += [f"{within}/{name}" for name in _list_other_tables(folder, variants[folder.name])]
    return leftovers


def _list_other_tables(results: Path, table_files: Collection[str]) -> list[str]:
    files = sorted(results.glob("tables/[!.]*")) + sorted(results.glob("stats/[!.]*"))
    names = [file.relative_to(results).as_posix() for file in files if file.suffix != ".json"]
    return [name for name in names if name not in table_files]
