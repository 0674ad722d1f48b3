"""What a study's results were made from: the packages that decide a number, the code and the signals."""

import subprocess
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, packages_distributions, version
from pathlib import Path
from typing import Any

import pandas as pd

from eegcomplexity.core.files import ROOT, read_json, write_json
from eegcomplexity.pipeline.source_code import imported_modules

_READERS = "antio charset-normalizer edfio h5py mffpy openpyxl pymatreader pyxdf".split()
_OF_SIGNALS = [*"numpy scipy numba llvmlite mne mne-icalabel onnxruntime".split(), *_READERS]
_OF_TABLES = "numpy scipy numba mne pandas pyarrow statsmodels scikit-learn matplotlib seaborn".split()
# It is hidden, so that it is no input of the analyses' receipts.
_RECORD = ".versions.json"


def record_versions(batch: Path) -> None:
    """Keep with a filtered batch the versions in its job's environment, which may not be that of the record's job."""
    write_json(batch / _RECORD, _find_versions(_OF_SIGNALS))


def list_versions(batches: Iterable[str], own_code: Sequence[str]) -> dict[str, str]:
    """Add to the batches' records the packages of this job, and those that a user's code imports.

    Batches that were filtered before and after an upgrade give a package two versions.
    """
    modules = [module for file in own_code for module in imported_modules(Path(file).read_text(errors="replace"))]
    providers = packages_distributions() if modules else {}
    of_own_code = sorted({name for module in modules for name in providers.get(module.partition(".")[0], [])})
    records = [read_json(file) for batch in batches for file in Path(batch).glob(_RECORD)]
    records.append(_find_versions(_OF_TABLES + of_own_code))
    names = dict.fromkeys(name for record in records for name in record)
    return {name: " and ".join(sorted({record[name] for record in records if name in record})) for name in names}


def describe_signals(quality: pd.DataFrame, channels: pd.DataFrame) -> dict[str, Any]:
    """Describe a typical analysed signal, so that another cohort can be compared without this one's tables."""
    typical = quality.loc[quality["status"] == "ok", ["low_hz", "high_hz", "seconds_used"]].median().round(2)
    n_recordings = channels.loc[channels["status"].isin(["ok", "bad"]), "channel"].value_counts()
    return {
        "band_hz": [typical["low_hz"], typical["high_hz"]],
        "seconds": typical["seconds_used"],
        "channels": sorted(n_recordings.index[n_recordings == n_recordings.max()]),
    }


def find_git_commit() -> str | None:
    if not (ROOT / ".git").exists():
        return None
    command = ["git", "-C", str(ROOT), "describe", "--always", "--dirty", "--abbrev=40"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def _find_versions(names: Iterable[str]) -> dict[str, str]:
    versions = {}
    for name in names:
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions
