"""The record of what a study's results were made from."""

import platform
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import pandas as pd

from eegcomplexity.core.analysis import SharedProperties
from eegcomplexity.core.files import ROOT
from eegcomplexity.settings import Settings
from eegcomplexity.tables.schema import FORMAT_VERSION
from eegcomplexity.version import __version__

_PACKAGES = "numpy scipy numba mne pandas pyarrow statsmodels scikit-learn matplotlib seaborn".split()


def describe_provenance(
    settings: Settings,
    shared: SharedProperties,
    *,
    harmonised_to: Mapping[str, Any] | None,
    inputs_sha256: Mapping[str, str],
    source: str,
    simulated: bool,
) -> dict[str, Any]:
    """Make the record. It holds no time and no machine's name, so that equal runs give equal records."""
    packages = {"python": platform.python_version()}
    for name in _PACKAGES:
        with suppress(PackageNotFoundError):
            packages[name] = version(name)
    recorded_settings = settings.plain()
    del recorded_settings["reference"]
    return {
        "format_version": FORMAT_VERSION,
        "code": {"version": __version__, "commit": _git_commit(), "digest": source},
        "simulated": simulated,
        "seed": settings.seed,
        "settings": recorded_settings,
        "common": {"channels": shared.channels, "sfreq": shared.sfreq, **settings.resolve_for_cohort(shared)},
        "harmonised_to": harmonised_to,
        "packages": packages,
        "inputs_sha256": dict(sorted(inputs_sha256.items())),
    }


def describe_signals(quality: pd.DataFrame, channels: pd.DataFrame) -> dict[str, Any]:
    """Describe a typical analysed signal, so that another cohort can be compared without this one's tables."""
    typical = quality.loc[quality["status"] == "ok", ["low_hz", "high_hz", "seconds_used"]].median().round(2)
    n_recordings = channels.loc[channels["status"].isin(["ok", "bad"]), "channel"].value_counts()
    return {
        "band_hz": [typical["low_hz"], typical["high_hz"]],
        "seconds": typical["seconds_used"],
        "channels": sorted(n_recordings.index[n_recordings == n_recordings.max()]),
    }


def _git_commit() -> str | None:
    if not (ROOT / ".git").exists():
        return None
    command = ["git", "-C", str(ROOT), "describe", "--always", "--dirty", "--abbrev=40"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None
