"""What `analyze` and `clean` take, against the workflow's own jobs."""

import json

import mne
import numpy as np
import pandas as pd
import pytest

import eegcomplexity as ec
from eegcomplexity.pipeline.filter_job import filter_recordings
from eegcomplexity.pipeline.harmonise_job import harmonise_recordings
from eegcomplexity.preprocessing.harmonise.target import Target
from eegcomplexity.settings import resolve
from eegcomplexity.study.discovery import find_recordings

from ..recordings import NAMES, NO_CLEANING, SFREQ, as_raw, eeg, write_edf

SPECTRA = {"analyses": ["spectra"]}
MATRIX = {"sfreq": SFREQ, "channels": list(NAMES), "unit": "uV"}


def filtered_by_the_workflow(recordings, part):
    (entry,) = find_recordings(str(recordings), None, [], {}).entries
    return filter_recordings({"one": entry}, resolve({}), part, simulated=False, n_workers=1)[0]


def annotations_of(raw):
    return list(zip(raw.annotations.description, raw.annotations.ch_names, strict=True))


def assert_equals_fif(raw, fif):
    stored = mne.io.read_raw_fif(fif)
    np.testing.assert_array_equal(raw.get_data(), stored.get_data())
    for key in ("ch_names", "sfreq", "highpass", "lowpass", "description"):
        assert raw.info[key] == pytest.approx(stored.info[key])
    assert annotations_of(raw) == annotations_of(stored)
    np.testing.assert_allclose(raw.annotations.onset, stored.annotations.onset, atol=1e-5)
    np.testing.assert_allclose(raw.annotations.duration, stored.annotations.duration, atol=1e-5)


def joins_s(raw):
    return raw.annotations.onset[raw.annotations.description == "BAD_join"].tolist()


def test_clean_gives_the_workflows_filtered_and_harmonised_files(tmp_path):
    starts = [*range(10), *range(15, 25)]
    file = write_edf(tmp_path / "gap.edf", starts=starts, marks=[(3, 1, b"BAD_move")])
    cleaned = ec.clean(file)
    assert {"BAD_join", "BAD_annotated"} <= set(cleaned.annotations.description)
    assert_equals_fif(cleaned, filtered_by_the_workflow(file, tmp_path / "work/filtered/1"))

    target = Target([2.0, 30.0], 100.0, 12.0, band_is_stated=True)
    (fif,) = harmonise_recordings(
        tmp_path / "work/filtered/1", target, tmp_path / "work/harmonised/1", simulated=False, n_workers=1
    )
    stated = {"band_hz": [2, 30], "sfreq": 100, "seconds": 12}
    assert_equals_fif(ec.clean(str(file), harmonise=["band", "duration"], harmonise_to=stated), fif)


@pytest.mark.parametrize("session", ["", "ses-a"])
def test_a_file_in_a_bids_folder_is_read_with_its_sidecars(tmp_path, monkeypatch, session):
    root = tmp_path / "bids"
    stem = "_".join(filter(None, ["sub-1", session, "task-rest"]))
    file = write_edf(root / "sub-1" / session / "eeg" / f"{stem}_eeg.edf")
    rows = [f"{name}\tEEG\tuV\t{'bad' if name == NAMES[0] else 'good'}" for name in NAMES]
    file.with_name(f"{stem}_channels.tsv").write_text("\n".join(["name\ttype\tunits\tstatus", *rows]))
    (root / "task-rest_eeg.json").write_text(json.dumps({"PowerLineFrequency": 60}))
    monkeypatch.chdir(file.parent)
    with pytest.warns(UserWarning, match=f"bad channels dropped: {NAMES[0]}"):
        cleaned = ec.clean(file.name)
    assert_equals_fif(cleaned, filtered_by_the_workflow(root, tmp_path / "work/filtered/1"))


def test_a_path_a_raw_and_an_array_give_the_same_numbers_and_are_not_changed(tmp_path):
    microvolts = eeg()
    expected = ec.analyze(raw=as_raw(microvolts), **SPECTRA)["features"].select_dtypes("number")
    for source in (write_edf(tmp_path / "a.edf"), microvolts, microvolts.T):
        features = ec.analyze(source, matrix=MATRIX, **SPECTRA)["features"]
        pd.testing.assert_frame_equal(features.select_dtypes("number"), expected, rtol=1e-3)
    np.testing.assert_array_equal(microvolts, eeg())


def test_an_array_has_the_unit_that_is_given_and_its_masked_samples_are_missing():
    # By its amplitude alone, it would be taken for µV.
    samples = np.ma.masked_array(eeg() / 4)
    samples[:, 5 * SFREQ : 6 * SFREQ] = np.ma.masked
    with pytest.warns(UserWarning, match="no EEG has"):
        cleaned = ec.clean(samples, matrix=MATRIX | {"unit": "nV"}, preprocess=NO_CLEANING)
    np.testing.assert_allclose(cleaned.get_data(stop=SFREQ), eeg()[:, :SFREQ] / 4e9, rtol=1e-6)
    assert (cleaned.annotations.onset.tolist(), cleaned.annotations.duration.tolist()) == ([5], [1])


def test_the_edges_of_epochs_are_discontinuities_and_their_bad_segments_are_masked():
    raw = as_raw(eeg()).set_annotations(mne.Annotations([9, 16], [2, 1], "BAD_move"))
    epochs = mne.make_fixed_length_epochs(raw, 5, reject_by_annotation=False)[[1, 3]]
    cleaned = ec.clean(epochs, preprocess=NO_CLEANING)
    assert not epochs.preload
    np.testing.assert_allclose(cleaned.get_data(start=7 * SFREQ), raw.get_data(start=17 * SFREQ), rtol=1e-6)
    marks = [(mark["description"], mark["onset"], mark["duration"]) for mark in cleaned.annotations]
    assert marks == [("BAD_annotated", 4, 1), ("BAD_join", 5, 0), ("BAD_annotated", 6, 1)]


def test_made_up_events_are_not_taken_for_an_overlap():
    volts = eeg().reshape(len(NAMES), 4, -1).swapaxes(0, 1) * 1e-6
    cleaned = ec.clean(mne.EpochsArray(volts, as_raw(eeg()).info))
    assert (cleaned.n_times, joins_s(cleaned)) == (20 * SFREQ, [5, 10, 15])


@pytest.mark.parametrize("resampled", [False, True])
def test_overlapping_epochs_give_each_moment_once(resampled):
    epochs = mne.make_fixed_length_epochs(as_raw(eeg()), 8, overlap=4, preload=True)
    if resampled:
        epochs.resample(SFREQ / 2)
    with pytest.warns(UserWarning, match="each moment was used once, 20 s of 32 s"):
        cleaned = ec.clean(epochs, preprocess=NO_CLEANING)
    if not resampled:
        np.testing.assert_allclose(cleaned.get_data() * 1e6, eeg(), atol=1e-3)


@pytest.mark.parametrize("call", [ec.analyze, ec.clean])
def test_what_is_not_one_recording_is_refused_with_advice(call, tmp_path):
    raw = as_raw(eeg())
    epochs = mne.make_fixed_length_epochs(raw, 5)
    write_edf(tmp_path / "rest.edf")
    cases = [
        (epochs.average(), "give the Epochs or the Raw"),
        (epochs.copy().drop_bad().drop(range(4)), "no epochs"),
        ([tmp_path / "rest.edf"], "one recording at a time"),
        (tmp_path, "is a folder"),
        (tmp_path / "reset.edf", "Did you mean 'rest.edf'"),
        (raw.to_data_frame(), "to_numpy"),
        (eeg(), "does not state its sampling rate"),
        (eeg().tolist(), "np.array"),
        (epochs.get_data(), "EpochsArray"),
        (None, "a path, an MNE Raw"),
        ({}, "not dict"),
    ]
    for source, advice in cases:
        with pytest.raises(ec.DataError, match=advice):
            call(source)
    with pytest.raises(ec.DataError, match="real numbers"):
        call(eeg() * 1j, matrix=MATRIX)


def test_two_recordings_are_refused():
    with pytest.raises(ec.DataError, match="takes one recording"):
        ec.analyze(eeg(), raw=as_raw(eeg()))
