"""Long recordings: samples in a temporary file, and what is said when memory runs out."""

import os
import signal
import sys

import numpy as np
import pytest

from eegcomplexity.core import memory
from eegcomplexity.core.errors import StudyError
from eegcomplexity.pipeline.workers import map_in_workers, working_on
from eegcomplexity.preprocessing.preprocess import preprocess_raw
from eegcomplexity.preprocessing.store import read_signal, signal_header, write_fif
from eegcomplexity.settings import resolve

from tests.recordings import as_raw, eeg


def test_samples_in_a_temporary_file_give_the_same_signal(tmp_path, monkeypatch):
    raw, settings = as_raw(eeg(30)), resolve({"preprocess": {"rereference": "average"}})
    expected, _ = preprocess_raw(raw, settings)
    monkeypatch.setattr(memory, "_MOST_BYTES_IN_MEMORY", 0)
    monkeypatch.setattr(memory, "_RELEASE_INTERVAL_S", 0.001)
    cleaned, _ = preprocess_raw(raw, settings)
    write_fif(cleaned, tmp_path / "a_eeg.fif", "")
    stored = read_signal(tmp_path / "a_eeg.fif", signal_header(cleaned))
    assert not cleaned.volts.flags.owndata
    assert not stored.volts.flags.owndata
    np.testing.assert_array_equal(stored.volts, expected.volts)


def test_a_lack_of_room_names_the_recording_and_its_need(capsys):
    with working_on("short"):
        memory.log_memory_needed(19, 100 * 256)
    with working_on("night"):
        memory.log_memory_needed(64, 8 * 3600 * 500)
    assert capsys.readouterr().out.startswith("night has 64 channels of 14,400,000 samples, and needs about")
    with pytest.raises(StudyError, match=r"recording night: .* 8000000.0 GB .* TMPDIR"), working_on("night"):
        memory.allocate_samples(10**3, 10**12, np.float64)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks workers")
def test_a_killed_worker_is_a_message():
    with pytest.raises(StudyError, match="lack of memory"):
        list(map_in_workers(lambda _: os.kill(os.getpid(), signal.SIGKILL), [1, 2], n_workers=2))
