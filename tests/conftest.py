import os
from pathlib import Path

import mne
import pytest

mne.set_log_level("error")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which are not part of the repository."""
    folder = os.environ.get("EEG_TEST_DATA")
    if not folder:
        pytest.skip("set EEG_TEST_DATA to a folder of real EEG: see docs/development.md")
    assert Path(folder).is_dir(), f"EEG_TEST_DATA names {folder}, which is no folder"
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def real_channel(data):
    """Three minutes of one channel at 500 Hz, in µV, without the file's padding."""
    return mne.io.read_raw(data / "arithmetic/Subject01_1.edf").get_data("EEG O1")[0, :90_000] * 1e6
