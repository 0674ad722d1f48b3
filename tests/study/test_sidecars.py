import math

import numpy as np
import pybv
import pytest

from eegcomplexity.readers.load import open_file
from eegcomplexity.readers.settings import MatrixSettings
from eegcomplexity.readers.sidecars import apply_sidecars
from eegcomplexity.readers.source import Annotation, Channel, SegmentStart, Source

from ..recordings import NAMES, SFREQ, clean_seconds, eeg, unfiltered, write_edf
from .bids_folders import plan, write_files

REST = "sub-01/eeg/sub-01_task-rest"
KINDS = {"description": "eeg.json", "channels": "channels.tsv", "events": "events.tsv"}


def with_sidecars(folder, labels=("C3",), header=None, **contents):
    source = Source(
        [Channel(label, 100, "uV") for label in labels], **({"duration_s": 6, "read": None} | (header or {}))
    )
    write_files(folder, {KINDS[kind]: content for kind, content in contents.items()})
    return apply_sidecars(source, {kind: [str(folder / KINDS[kind])] for kind in contents})


def selection_of(root, **settings):
    (entry,) = plan(root, **settings).entries.values()
    return entry.selection


def test_epochs_are_inherited_key_by_key(tmp_path):
    write_edf(tmp_path / f"{REST}_eeg.edf")
    files = {
        "eeg.json": {"RecordingType": "epoched", "EpochLength": 2, "PowerLineFrequency": 60},
        "task-rest_eeg.json": {"EpochLength": 5},
        "task-other_eeg.json": {"EpochLength": 1},
        f"{REST}_eeg.json": {"SamplingFrequency": SFREQ, "SoftwareFilters": "n/a"},
    }
    write_files(tmp_path, files)
    selection = selection_of(tmp_path)
    assert clean_seconds(unfiltered(selection)[0]) == [[0, 5], [5, 10], [10, 15], [15, 20]]
    source = open_file(tmp_path / f"{REST}_eeg.edf", MatrixSettings(), selection.sidecars)
    assert (source.line_hz, list(source.notes)) == (60, [])


@pytest.mark.parametrize(
    ("header", "onsets_s"),
    [
        ({"duration_s": 6.03}, [2.01, 4.02]),
        ({"segment_starts": [SegmentStart(0, 0), SegmentStart(2, 10)]}, [10, 12]),
        ({"segment_starts": [SegmentStart(time_s, time_s) for time_s in (0, 1.9, 3.8)]}, []),
    ],
)
def test_epochs_follow_the_files_samples_and_clock(tmp_path, header, onsets_s):
    source = with_sidecars(tmp_path, header=header, description={"RecordingType": "epoched", "EpochLength": 2})
    assert [annotation.onset_s for annotation in source.annotations] == pytest.approx(onsets_s)
    assert not source.notes


@pytest.mark.parametrize(
    ("contents", "note"),
    [
        ({"description": {"RecordingType": "epoched"}}, "no usable EpochLength"),
        ({"description": {"RecordingType": "epoched", "EpochLength": 2000}}, "no usable EpochLength"),
        ({"description": {"RecordingType": "epoched", "EpochLength": 2.5}}, "whole number"),
        ({"description": {"RecordingType": "discontinuous"}}, "nothing marks where"),
        ({"description": {"EpochLength": 2}}, "no RecordingType"),
        ({"channels": "name|status\n|bad"}, "(no name)"),
        ({"description": {"RecordingType": "trials"}}, "RecordingType is not understood"),
        ({"description": {"SamplingFrequency": 250}}, "250 Hz, is not the file's"),
        ({"description": {"PowerLineFrequency": "European"}}, "PowerLineFrequency"),
        ({"description": {"SoftwareFilters": {"Butterworth": {"cutoff": 30}}}}, "SoftwareFilters is not understood"),
        ({"description": {"SoftwareFilters": "see the paper"}}, "SoftwareFilters is not understood"),
        ({"channels": "name|status\nC3|noisy"}, "the status 'noisy'"),
        ({"channels": "name|type\nC3|scalp"}, "the type 'scalp'"),
        ({"channels": "name|units\nC3|mV"}, "the unit 'mV' where the file has 'uV'"),
        ({"channels": "name|low_cutoff\nC3|slow"}, "not a frequency"),
        ({"channels": "name|low_cutoff\nC3|70"}, "taken for a low-pass"),
        ({"events": "onset|duration|kind\n1|1|x"}, "no column trial_type or value"),
        ({"events": "onset|trial_type\nn/a|x"}, "no onset"),
        ({"events": "onset|trial_type\n1500|x"}, "after the recording ends"),
    ],
)
def test_what_is_not_understood_leaves_a_note(tmp_path, contents, note):
    (only_note,) = with_sidecars(tmp_path, **contents).notes
    assert note in only_note


@pytest.mark.parametrize(
    ("filters", "band_hz"),
    [
        ({"Anti-aliasing filter": {"half-amplitude cutoff (Hz)": 40, "Roll-off": "6dB/Octave"}}, (0, 40)),
        ({"HighpassFilter": {"CutoffFrequency": 2, "Order": 4}, "Low-pass": "30 Hz"}, (2, 30)),
        ({"FIR": {"Type": "high-pass", "Cutoff": 1, "TransitionBandwidth (Hz)": 2}}, (1, math.inf)),
        ({"Bandpass": {"LowCutoff": 1, "HighCutoff": 35}}, (1, 35)),
        ({"Bandpass": {"Cutoff (Hz)": [1, 35]}}, (1, 35)),
        ({"Filter": {"Description": "0.4-45 Hz"}}, (0.4, 45)),
        ({"Highpass RC": {"Time constant (s)": 10}}, (1 / (20 * math.pi), math.inf)),
        ({"Notch": {"Frequency": [48, 52]}, "Highpass": "n/a"}, (0, math.inf)),
        ({"FIR": {"Type": "band-stop", "Cutoff": [48, 52]}}, (0, math.inf)),
    ],
)
def test_filters_narrow_the_band(tmp_path, filters, band_hz):
    source = with_sidecars(tmp_path, description={"SoftwareFilters": filters})
    assert source.channels[0].band_hz == pytest.approx(band_hz)
    assert not source.notes


@pytest.mark.parametrize(
    ("cells", "band_hz"),
    [("2|30", (2, 30)), ("30|2", (2, 30)), ("0.0|30", (0, 30)), ("n/a|30", (0, 30)), ("2|n/a", (2, math.inf))],
)
def test_a_lone_cutoff_is_used(tmp_path, cells, band_hz):
    source = with_sidecars(tmp_path, channels=f"name|low_cutoff|high_cutoff\nC3|{cells}")
    assert (source.channels[0].band_hz, source.notes) == (band_hz, [])


def test_rows_match_labels_that_are_spelt_otherwise(tmp_path):
    labels = ["EEG C3-REF", "T3", "O1-A1", "O1-A2"]
    source = with_sidecars(tmp_path, labels, channels="name|status\nC3|bad\nt7|BAD\nO1|bad\nP9|good")
    assert [bool(channel.fault) for channel in source.channels] == [True, True, False, False]
    assert source.notes == ["channels.tsv has rows that match no channel of the file, which were not used (O1, P9)"]


def test_depth_contacts_are_analysed_without_the_scalp_channels(tmp_path):
    types = {"LA1": "SEEG", "LA2": "SEEG", "DC1": "SEEG", "DC2": "SEEG", "Fz": "EEG", "Cz": "EEG"}
    write_edf(tmp_path / "sub-1/ieeg/sub-1_task-x_ieeg.edf", names=list(types))
    rows = "".join(f"{name}|{kind}\n" for name, kind in types.items())
    write_files(tmp_path, {"sub-1/ieeg/sub-1_task-x_channels.tsv": f"name|type\n{rows}"})
    assert list(unfiltered(selection_of(tmp_path))[0].names) == ["LA1", "LA2", "DC1", "DC2"]


@pytest.mark.parametrize("value", ["S  1", "Stimulus/S  1", "1", "1.0"])
def test_an_event_gives_its_duration_to_the_files_marker(tmp_path, value):
    pybv.write_brainvision(
        data=eeg() * 1e-6,
        sfreq=SFREQ,
        ch_names=NAMES,
        fname_base="sub-01_task-rest_eeg",
        folder_out=tmp_path / "sub-01/eeg",
        events=np.array([[5 * SFREQ, 1]]),
    )
    write_files(tmp_path, {f"{REST}_events.tsv": f"onset|duration|trial_type|value\n5|10|closed|{value}"})
    signal, _ = unfiltered(selection_of(tmp_path, conditions=[{"name": "closed", "annotation": "S 1"}]))
    assert clean_seconds(signal) == [[0, 10]]


def test_events_replace_only_the_markers_of_their_names(tmp_path):
    markers = [Annotation(1, 0, "go"), Annotation(2, 1, "BAD"), Annotation(3, 0, "other"), Annotation(5, 1, "stop")]
    events = "onset|duration|trial_type\n1.5|1|go\n4|1|BAD\n5|n/a|stop"
    source = with_sidecars(tmp_path, header={"annotations": markers}, events=events)
    assert sorted(source.annotations) == [(1.5, 1, "go"), (2, 1, "BAD"), (3, 0, "other"), (4, 1, "BAD"), (5, 1, "stop")]


def test_an_event_does_not_replace_a_marker_of_the_other_sign(tmp_path):
    marker = Annotation(3, 1, "CS-")
    source = with_sidecars(tmp_path, header={"annotations": [marker]}, events="onset\tduration\ttrial_type\n1\t1\tCS+")
    assert source.annotations == [marker, Annotation(1, 1, "CS+")]
