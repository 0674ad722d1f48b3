import os
from pathlib import Path

import mne
import numpy as np
import pytest
from scipy.io import loadmat

from .recordings import eeg, write_edf

mne.set_log_level("error")

TEN_TWENTY_NAMES = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()


def pytest_collection_modifyitems(items):
    """Start with the long tests, so that no worker is left with one at the end."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which are not part of the repository."""
    folder = os.environ.get("EEG_TEST_DATA")
    if not folder:
        pytest.skip("set EEG_TEST_DATA to a folder of real EEG: see docs/development.md")
    assert Path(folder).is_dir(), f"EEG_TEST_DATA names {folder}, which is no folder"
    return Path(folder).resolve()


@pytest.fixture(scope="session", params=["simulated", "real"] if os.environ.get("EEG_TEST_DATA") else ["simulated"])
def eeg_origin(request):
    """Comparisons with other libraries run on simulated EEG, and also on real EEG if there is any."""
    return request.param


@pytest.fixture(scope="session")
def eeg_files(eeg_origin, request, tmp_path_factory):
    """36 EDF files of a minute or more at 500 Hz, whose first 19 channels are EEG."""
    if eeg_origin == "real":
        return sorted((request.getfixturevalue("data") / "arithmetic").glob("*.edf"))
    folder, names = tmp_path_factory.mktemp("simulated_eeg"), TEN_TWENTY_NAMES
    return [write_edf(folder / f"{seed}.edf", eeg(60, 500, seed, names), names, seconds=60) for seed in range(36)]


@pytest.fixture(scope="session")
def eeg_channel(eeg_origin, request):
    """Three minutes of O1 at 500 Hz, in µV, without a file's padding."""
    if eeg_origin == "real":
        file = request.getfixturevalue("data") / "arithmetic/Subject01_1.edf"
        return mne.io.read_raw(file).get_data("EEG O1")[0, :90_000] * 1e6
    return eeg(180, 500, names=["O1"])[0]


@pytest.fixture(scope="session")
def coarse_eeg_channel(eeg_origin, request):
    """One channel at 128 Hz, digitised so coarsely that consecutive samples are often equal."""
    if eeg_origin == "real":
        return loadmat(request.getfixturevalue("data") / "adhd/ADHD/v15p.mat")["v15p"][:, 0]
    return np.round(eeg(120, 128, names=["Fz"])[0] / 4)
