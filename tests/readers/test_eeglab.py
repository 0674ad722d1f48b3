"""What EEGLAB files say of themselves."""

import mne
import numpy as np
import pytest
from scipy.io import savemat

from eegcomplexity import DataError
from eegcomplexity.readers.eeglab import open_eeglab
from eegcomplexity.readers.formats import files_of
from eegcomplexity.readers.load import open_file
from eegcomplexity.readers.settings import MatrixSettings

from ..recordings import NAMES, SFREQ, as_raw
from .test_marks import NOISE, all_samples, clean_s, condition_s


def struct_array(**columns):
    return np.array(list(zip(*columns.values(), strict=True)), dtype=[(name, object) for name in columns])


def write_set(path, samples=NOISE, **fields):
    """`samples` is channels x time, or channels x time x epochs."""
    n_channels, length, n_epochs = np.atleast_3d(samples).shape
    header = {"nbchan": n_channels, "pnts": length, "trials": n_epochs, "srate": SFREQ, "xmin": 0}
    savemat(path, header | {"data": samples.astype("f4"), "chanlocs": struct_array(labels=NAMES)} | fields)
    return path


def cut_epochs(starts, length):
    return np.stack([NOISE[:, start : start + length] for start in starts], axis=-1)


def assert_samples(source, microvolts=NOISE):
    np.testing.assert_allclose(all_samples(source) * 1e6, microvolts, atol=1e-4)


def test_samples_and_events_are_those_that_mne_reads(data):
    path = data / "formats/eeglab/test_raw_2021.set"
    source, raw = open_eeglab(path), mne.io.read_raw_eeglab(path)
    assert [channel.label for channel in source.channels] == raw.ch_names
    np.testing.assert_array_equal(source.read([0, 1, 2], 0, raw.n_times), raw.get_data())
    assert [mark.label for mark in source.annotations] == list(raw.annotations.description)
    assert [mark.onset_s for mark in source.annotations] == pytest.approx(raw.annotations.onset, abs=1e-6)


def test_the_data_file_of_the_same_name_is_read_and_tracked(tmp_path):
    header = write_set(tmp_path / "s01.set", data="s02.fdt")
    (5 * NOISE).T.astype("<f4").tofile(tmp_path / "s02.fdt")
    NOISE.T.astype("<f4").tofile(tmp_path / "unrelated.fdt")
    assert_samples(open_eeglab(header), 5 * NOISE)
    assert files_of(header)[1:] == [tmp_path / "s02.fdt"]

    write_set(tmp_path / "s02.set", data="s02.fdt")
    with pytest.raises(DataError, match=r"s01\.fdt is missing"):
        open_eeglab(header)
    (tmp_path / "s01.fdt").symlink_to("fetched")
    with pytest.raises(DataError, match=r"s01\.fdt .*datalad get"):
        open_file(header, MatrixSettings(), {})

    (tmp_path / "unrelated.fdt").rename(tmp_path / "fetched")
    assert_samples(open_eeglab(header))
    assert open_eeglab(header).notes == ["its header names another data file, but s01.fdt was read"]
    assert files_of(header)[1:] == [tmp_path / "s01.fdt"]


@pytest.mark.parametrize("kind", ["boundary", -99.0, "-99"])
def test_boundaries_and_numbers_as_types(tmp_path, kind):
    events = struct_array(type=[kind, 1.0, 10.0, 99.0], latency=[1001.5, 2001, 3001, 3501], duration=[900, [], [], []])
    source = open_eeglab(write_set(tmp_path / "a.set", event=events))
    assert clean_s(source) == [[0, 5.005], [5.005, 20]]
    assert condition_s(source, "1", "10") == condition_s(source, "1.0", "10") == [[10, 15]]
    assert condition_s(source, "99") == [[17.5, 20]]


@pytest.mark.parametrize("baseline_removed", [False, True])
def test_overlapping_epochs_give_each_moment_once(tmp_path, baseline_removed):
    epochs = cut_epochs([0, 400, 800, 800, 1000, 3000], 1000)
    if baseline_removed:
        epochs -= epochs[:, :50].mean(axis=1, keepdims=True)
    source = open_eeglab(write_set(tmp_path / "a.set", epochs))
    assert clean_s(source) == [[0, 10], [10, 15]]
    assert_samples(source, np.hstack([NOISE[:, :2000] - NOISE[:, :1] + epochs[:, :1, 0], epochs[:, :, -1]]))
    assert "15 s of 30 s" in source.notes[0]


def test_overlapping_epochs_out_of_order(tmp_path):
    source = open_eeglab(write_set(tmp_path / "a.set", cut_epochs([0, 1200, 600, 1800], 1000)))
    assert_samples(source, NOISE[:, np.r_[:1000, 1600:2200, 1000:1600, 2200:2800]])


def test_a_shared_event_shows_the_overlap_of_epochs_that_were_changed(tmp_path):
    events = struct_array(type="aaa", latency=[1, 601, 1001], epoch=[1, 1, 2], urevent=[1, 2, 2])
    source = open_eeglab(write_set(tmp_path / "a.set", cut_epochs([0, 600], 1000) * [1, 1.1], event=events))
    assert clean_s(source) == [[0, 5], [5, 8]]


def test_epoch_labels_cut_conditions_and_rejected_epochs_are_masked(tmp_path):
    events = struct_array(
        type=["open", "closed", "closed", "press", "open", "closed"],
        latency=[201, 901, 1201, 1500, 2201, 3201],
        epoch=[1, 1, 2, 2, 3, 4],
    )
    epochs = cut_epochs(range(0, 4000, 1000), 1000)
    source = open_eeglab(
        write_set(tmp_path / "a.set", epochs, event=events, xmin=-1, reject={"rejmanual": [0, 0, 1, 0]})
    )
    assert condition_s(source, "open") == [[0, 5], [10, 15]]
    assert condition_s(source, "closed") == [[5, 10], [15, 20]]
    assert condition_s(source, "press") == [[5, 10]]
    assert clean_s(source) == [[0, 5], [5, 10], [15, 20]]


def test_epoch_labels_as_mne_exports_them(tmp_path):
    events = np.array([[300, 0, 1], [1500, 0, 2], [3000, 0, 1]])
    epochs = mne.Epochs(as_raw(NOISE), events, {"open": 1, "closed": 2}, -1, 2.995, baseline=None, preload=True)
    epochs.export(tmp_path / "a.set")
    assert condition_s(open_eeglab(tmp_path / "a.set"), "open") == [[0, 4], [8, 12]]


def test_only_a_type_that_the_file_gives_is_stated(tmp_path):
    locations = struct_array(labels=NAMES, type=["EEG", "EKG", "", [], "scalp", "EOG"])
    channels = open_eeglab(write_set(tmp_path / "a.set", chanlocs=locations)).channels
    assert [channel.kind for channel in channels] == ["eeg", "ecg", "eeg", "eeg", "eeg", "eog"]
    assert [channel.kind_is_stated for channel in channels] == [True, True, False, False, False, True]


def test_the_size_is_checked_before_the_samples_are_loaded(tmp_path):
    with pytest.raises(DataError, match="too large"):
        open_eeglab(write_set(tmp_path / "a.set", trials=1e6))
