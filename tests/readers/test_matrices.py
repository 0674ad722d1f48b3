"""Text exports, time and text columns, and FieldTrip structs."""

import gzip

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from eegcomplexity.core.errors import DataError
from eegcomplexity.readers.matrix import open_matrix, states_its_rate
from eegcomplexity.readers.settings import MatrixSettings
from eegcomplexity.readers.units import typical_sd

from ..recordings import assert_same, unfiltered

N = 1536
SAMPLES = np.arange(N)
EEG = np.random.default_rng(0).normal(0, 20, (4, N)).round(2)
ZEROS = np.zeros(N, int)
MUSE = ["TP9", "AF7", "AF8", "TP10"]
SITES = ["AF3", "T7", "Pz", "T8"]
EXG = [f"EXG Channel {number}" for number in range(4)]
UNIX_S = 1.6e9


def write(path, header, columns, keep=SAMPLES, delimiter=","):
    rows = [delimiter.join(str(column[sample]) for column in columns) for sample in keep]
    text = "\n".join([*header, *rows, ""]).encode()
    path.write_bytes(gzip.compress(text) if path.suffix == ".gz" else text)
    return path


def clocks(sfreq):
    """These pass midnight."""
    times = np.datetime64("2023-01-01T23:59:58") + (SAMPLES * 1000 / sfreq).astype("timedelta64[ms]")
    return [str(time).replace("T", " ") for time in times]


def opened(path, **settings):
    return open_matrix(path, MatrixSettings(**settings))


def assert_read(source, names, sfreq, values=EEG, gaps=()):
    rows = [row for row, channel in enumerate(source.channels) if channel.kind == "eeg"]
    assert [source.channels[row].label for row in rows] == names
    assert source.channels[0].sfreq == sfreq
    np.testing.assert_array_equal(source.read(rows, 0, round(source.duration_s * sfreq)), values)
    assert [round(start.position_s * sfreq) for start in source.segment_starts[1:]] == list(gaps)


@pytest.mark.parametrize("name", ["v4.txt", "v6.txt", "v6.txt.gz", "brainflow.csv"])
def test_openbci_gives_its_eeg_its_rate_and_its_lost_packets(tmp_path, name):
    keep = np.delete(SAMPLES, [700, 701])
    arrivals = UNIX_S + (SAMPLES // 10 + 1) / 20
    start = [SAMPLES % 256, *EEG, *EEG[:3] / 1000]
    header = ["%OpenBCI Raw EEG Data", "%Number of channels = 4", "%Sample Rate = 200.0 Hz"]
    if name.startswith("v4"):
        path = write(tmp_path / name, header, [*start, clocks(200), arrivals * 1000], keep, ", ")
    elif name.startswith("v6"):
        labels = ["Sample Index", *EXG, "Accel 0", "Accel 1", "Accel 2", "Timestamp", "Timestamp (Formatted)"]
        path = write(tmp_path / name, [*header, ", ".join(labels)], [*start, arrivals, clocks(200)], keep, ", ")
    else:
        path = write(tmp_path / name, [], [*start, *[ZEROS] * 5, arrivals, ZEROS], keep, "\t")
    source = opened(path)
    assert_read(source, EXG, 200, EEG[:, keep], gaps=[700])
    assert source.end_clock_s == pytest.approx(N / 200)
    assert source.channels[1].unit == "uV"
    assert all(channel.kind_is_stated for channel in source.channels)
    assert states_its_rate(path)
    assert_read(opened(path, channels=SITES), SITES, 200, EEG[:, keep], gaps=[700])
    with pytest.raises(DataError, match=r"matrix\.sfreq"):
        opened(path, sfreq=250)


def test_an_unknown_brainflow_board_is_noted(tmp_path):
    columns = [SAMPLES % 200, *EEG, *EEG[:3] / 2000, UNIX_S + SAMPLES / 200, ZEROS]
    source = opened(write(tmp_path / "a.csv", [], columns, delimiter="\t"))
    assert_read(source, EXG, 200)
    assert "columns 2-5" in source.notes[0]


@pytest.mark.parametrize("jitter_s", [0, 0.004])
@pytest.mark.parametrize("lost_packets", [[], [20, 50, 58, 100]])
def test_a_lost_muse_packet_is_a_gap_and_a_late_one_is_not(tmp_path, jitter_s, lost_packets):
    keep = SAMPLES[~np.isin(SAMPLES // 12, lost_packets)]
    times = UNIX_S + SAMPLES / 256 + np.random.default_rng(1).normal(0, jitter_s, N // 12).repeat(12)
    header = [",".join(["timestamps", *MUSE, "Right AUX", "Marker0"])]
    source = opened(write(tmp_path / "a.csv", header, [times.round(3), *EEG, EEG[0], (SAMPLES == 1280) * 2], keep))
    assert_read(source, MUSE, 256, EEG[:, keep], gaps=np.flatnonzero(np.diff(keep) > 1) + 1)
    assert [(mark.onset_s, mark.label) for mark in source.annotations] == [(pytest.approx(5, abs=0.02), "2")]


def test_heavy_loss_among_bursts_does_not_lower_a_muses_rate(tmp_path):
    rng = np.random.default_rng(3)
    keep = SAMPLES[(rng.random(N // 12) > 0.1).repeat(12)]
    arrivals = np.maximum.accumulate(SAMPLES[::12] / 256 + rng.exponential(0.012, N // 12)).repeat(12)
    path = write(tmp_path / "a.csv", [",".join(["timestamps", *MUSE])], [UNIX_S + arrivals, *EEG], keep)
    assert opened(path).channels[0].sfreq == opened(path, sfreq=256).channels[0].sfreq == 256
    assert "were lost" in opened(path).notes[0]


def test_mind_monitor_has_rows_for_events_and_must_record_every_sample(tmp_path):
    header = [",".join(["TimeStamp", "Delta_TP9", *(f"RAW_{site}" for site in MUSE), "Battery", "Elements"])]
    path = write(tmp_path / "a.csv", header, [clocks(256), EEG[0] / 50, *EEG, ZEROS])
    lines = path.read_text().splitlines()
    lines.insert(257, f"{clocks(256)[256]},,,,,,,/muse/elements/blink")
    path.write_text("\n".join(lines))
    source = opened(path)
    assert_read(source, MUSE, 256)
    assert source.annotations == [(1, 0, "/muse/elements/blink")]
    with pytest.raises(DataError, match="Record every sample"):
        opened(write(path, header, [clocks(1), EEG[0], *EEG, ZEROS]))


@pytest.mark.parametrize(
    "header",
    [
        ["title:Ann, recorded:01.02.15 10.00.00, sampling:128, labels:COUNTER INTERPOLATED AF3 T7 Pz T8 CQ_T7, chan:7"],
        [
            "title:Ann, start timestamp:1600000000.1, sampling rate:eeg_128;mot_64",
            "EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.T7,EEG.Pz,EEG.T8,CQ.T7",
        ],
        ["COUNTER,INTERPOLATED,AF3,T7,Pz,T8,CQ_T7"],
    ],
)
def test_emotiv(tmp_path, header):
    keep = np.delete(SAMPLES, 1000)
    source = opened(write(tmp_path / "a.csv", header, [SAMPLES % 128, (SAMPLES == 256) * 1, *EEG, SAMPLES % 5], keep))
    assert_read(source, SITES, 128, EEG[:, keep], gaps=[1000])
    assert source.annotations == [(2, 1 / 128, "BAD_interpolated")]


@pytest.mark.parametrize("header", [[], [",".join(["Timestamp", *SITES])]])
@pytest.mark.parametrize("whole_seconds", [False, True])
def test_a_clock_column_gives_the_rate_and_is_no_label(tmp_path, header, whole_seconds):
    times = [clock[:19] if whole_seconds else clock for clock in clocks(250)]
    source = opened(write(tmp_path / "a.csv", header, [times, *EEG]), sfreq=250 if whole_seconds else None)
    assert_read(source, SITES if header else ["1", "2", "3", "4"], 250)


def test_text_columns_are_annotations_without_names_or_dates(tmp_path):
    events = np.where(SAMPLES == 250, "start 2023-01-01 10:00:00", "")
    states = np.where(SAMPLES < 500, "open", "closed")
    header = [",".join(["State", *SITES, "Who", "Day", "Event"])]
    path = write(tmp_path / "a.csv", header, [states, *EEG, ["Ann"] * N, [time[:10] for time in clocks(250)], events])
    assert not states_its_rate(path)
    assert_same(unfiltered(path, matrix={"sfreq": 250})[0], EEG, SITES)
    marks = [(mark.onset_s, round(mark.duration_s * 250), mark.label) for mark in opened(path, sfreq=250).annotations]
    assert marks == [(0, 500, "open"), (1, 1, "start"), (2, N - 500, "closed")]


def test_an_index_gives_no_rate(tmp_path):
    assert not states_its_rate(write(tmp_path / "a.csv", [",".join(["time", *SITES])], [SAMPLES, *EEG]))
    assert_read(opened(write(tmp_path / "a.csv", [",".join(["time_ms", *SITES])], [SAMPLES, *EEG])), SITES, 1000)


@pytest.mark.parametrize(
    ("label", "step"),
    [
        ("Time (sec)", 0.004),
        ("Time (msec)", 4),
        ("milliseconds", 4),
        ("Elapsed time [ms]", 4),
        ("Time (µs)", 4e3),
        ("t_usec", 4e3),
        ("Time (microseconds)", 4e3),
        ("timestamp_ns", 4e6),
        ("nanoseconds", 4e6),
    ],
)
def test_a_time_column_is_read_in_the_unit_that_it_names(tmp_path, label, step):
    assert_read(opened(write(tmp_path / "a.csv", [",".join([label, *SITES])], [SAMPLES * step, *EEG])), SITES, 250)


def test_a_matrix_is_never_read_sideways_in_silence(tmp_path):
    path = write(tmp_path / "a.csv", [",".join(f"s{sample}" for sample in SAMPLES)], EEG.T, keep=range(4))
    with pytest.raises(DataError, match="sideways"):
        opened(path, sfreq=250)
    np.save(tmp_path / "a.npy", EEG.reshape(64, -1))
    assert "either way round" in opened(tmp_path / "a.npy", sfreq=250).notes[0]


def test_a_gzipped_file_is_bounded_and_must_be_whole(tmp_path):
    path = tmp_path / "a.csv.gz"
    path.write_bytes(gzip.compress(b"0" * 2**20) * 40)
    with pytest.raises(DataError, match="too large"):
        opened(path, sfreq=250)
    path.write_bytes(write(path, [], EEG).read_bytes()[:-100])
    with pytest.raises(DataError, match="cannot be unpacked"):
        opened(path, sfreq=250)


def cells(items):
    array = np.empty(len(items), object)
    array[:] = list(items)
    return array


def fieldtrip(limits):
    return {
        "label": cells(SITES),
        "trial": cells([EEG[:, start:stop] for start, stop in limits]),
        "time": cells([np.arange(stop - start) / 200 for start, stop in limits]),
        "sampleinfo": np.add(limits, [1.0, 0]),
        "trialinfo": np.arange(1.0, len(limits) + 1)[:, None],
    }


def save_7_3(path, struct):
    def store(group, name, value):
        if isinstance(value, str):
            data, matlab_class = np.array([[ord(letter)] for letter in value], "u2"), "char"
        elif value.dtype == object:
            references = [[store(file["#refs#"], f"{name}{n}", item).ref] for n, item in enumerate(value)]
            data, matlab_class = np.array(references, h5py.ref_dtype), "cell"
        else:
            data, matlab_class = np.atleast_2d(value).T, "double"
        dataset = group.create_dataset(name, data=data)
        dataset.attrs["MATLAB_class"] = np.bytes_(matlab_class)
        return dataset

    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_group("#refs#")
        file.create_group("data").attrs["MATLAB_class"] = np.bytes_("struct")
        for name, value in struct.items():
            store(file["data"], name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


@pytest.mark.parametrize("save", [lambda path, struct: savemat(path, {"data": struct}), save_7_3])
@pytest.mark.parametrize(
    ("limits", "gaps"), [([(0, N)], []), ([(0, 400), (600, 1000)], [400]), ([(0, 400), (200, 900)], [400])]
)
def test_fieldtrip_trials_give_each_moment_once(tmp_path, save, limits, gaps):
    save(tmp_path / "a.mat", fieldtrip(limits))
    source = opened(tmp_path / "a.mat")
    keep = np.unique(np.concatenate([np.arange(*limit) for limit in limits]))
    assert_read(source, SITES, 200, EEG[:, keep], gaps)
    assert source.annotations == [(a / 200, (b - a) / 200, str(n)) for n, (a, b) in enumerate(limits, 1)]
    assert states_its_rate(tmp_path / "a.mat")


def test_a_matlab_file_chooses_by_variable_and_checks_its_rate(tmp_path):
    header = {"label": cells(SITES[::-1]), "chantype": cells(["eog", "eeg", "eeg", "eeg"])}
    one = fieldtrip([(0, N)]) | {"hdr": header, "cfg": {"hpfilter": "yes", "hpfreq": 2}}
    path = tmp_path / "a.mat"
    savemat(path, {"one": one, "two": one | {"fsample": 250}, "x": EEG, "fs": 128})
    assert_read(opened(path, variable="one"), SITES[:3], 200, EEG[:3])
    assert opened(path, variable="one").channels[0].band_hz[0] == 2
    assert_read(opened(path, variable="x", channels=SITES), SITES, 128)
    for settings, cause in [
        ({}, "matrix.variable"),
        ({"variable": "two"}, "time axis"),
        ({"variable": "one", "sfreq": 256}, "matrix.sfreq"),
    ]:
        with pytest.raises(DataError, match=cause):
            opened(path, **settings)


@pytest.mark.parametrize(
    ("name", "n_channels", "sfreq"),
    [
        ("openbci/gui-v6.txt", 8, 250),
        ("muse/data_2017-09-13-15.55.05.csv", 4, 256),
        ("emotiv/signal-1.csv.gz", 14, 128),
    ],
)
def test_real_exports(data, name, n_channels, sfreq):
    signal, _ = unfiltered(data / "formats" / name)
    assert (len(signal.names), signal.sfreq, signal.calibrated) == (n_channels, sfreq, True)
    assert 3 < np.median([typical_sd(row * 1e6, sfreq) for row in signal.volts]) < 500


@pytest.mark.parametrize("header", [[], ["uV"]])
def test_one_column_holds_the_named_channels_end_to_end(tmp_path, header):
    path = tmp_path / "a.txt"
    write(path, header, [EEG.ravel()], keep=range(EEG.size))
    source = open_matrix(path, MatrixSettings(sfreq=128, channels=SITES))
    assert [channel.label for channel in source.channels] == SITES
    np.testing.assert_array_equal(source.read([0, 1, 2, 3], 0, N), EEG)
    assert "4 channels of matrix.channels, end to end" in source.notes[0]
    with pytest.raises(DataError, match="cannot be 5 equal channels"):
        open_matrix(path, MatrixSettings(sfreq=128, channels=[*SITES, "Cz"]))


def test_one_column_with_no_name_leaves_a_note(tmp_path):
    np.save(tmp_path / "a.npy", EEG.ravel())
    assert "several end to end" in open_matrix(tmp_path / "a.npy", MatrixSettings(sfreq=128)).notes[0]
    assert not open_matrix(tmp_path / "a.npy", MatrixSettings(sfreq=128, channels=["Cz"])).notes
