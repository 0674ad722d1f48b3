import logging
import struct

import mne
import numpy as np
import pytest

from eegcomplexity import DataError
from eegcomplexity.readers import source as limits
from eegcomplexity.readers.load import open_file
from eegcomplexity.readers.settings import MatrixSettings

from ..recordings import NAMES, SFREQ, assert_same, clean_seconds, eeg, unfiltered
from .amplifier_files import write_ant, write_curry, write_egi_raw, write_mff, write_neuroscan, write_xdf, xdf_stream

EEG = eeg()
N_SAMPLES = EEG.shape[1]
STAMPS_S = 1000 + np.arange(N_SAMPLES) / SFREQ
NET = np.random.default_rng(0).normal(0, 10, (33, 6 * SFREQ))
WRITERS = {
    "neuroscan.cnt": lambda path: write_neuroscan(path, EEG, bits=16),
    "ant.cnt": lambda path: write_ant(path, EEG),
    "egi.raw": lambda path: write_egi_raw(path, EEG),
    "egi.mff": lambda path: write_mff(path, [NET], [None]),
    "curry.cdt": lambda path: write_curry(path, EEG, version=8),
    "lsl.xdf": lambda path: write_xdf(path, xdf_stream("amp", "EEG", EEG, STAMPS_S)),
}


def opened(path, **matrix):
    return open_file(path, MatrixSettings(**matrix), {})


def samples_of(source):
    return source.read(list(range(len(source.channels))), 0, round(source.duration_s * source.channels[0].sfreq))


@pytest.mark.parametrize("name", WRITERS)
def test_the_limit_on_size_holds(tmp_path, monkeypatch, name):
    path = WRITERS[name](tmp_path / name)
    monkeypatch.setattr(limits, "MAX_SAMPLES", 1000)
    with pytest.raises(DataError, match="too large"):
        opened(path)


@pytest.mark.parametrize("name", ["neuroscan.cnt", "ant.cnt", "egi.raw", "curry.cdt"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, name):
    path = WRITERS[name](tmp_path / name)
    path.write_bytes(path.read_bytes()[:-5000])
    with pytest.raises(DataError, match=r"cut short|its header describes"):
        opened(path)


@pytest.mark.parametrize(("bits", "step_uv"), [(16, 0.1), (32, 0.1), (32, 1e-6)])
@pytest.mark.parametrize("n_claimed", [0, 1234, N_SAMPLES])
@pytest.mark.parametrize("block_length", [1, 40])
def test_neuroscan_sample_size_is_found(tmp_path, bits, step_uv, n_claimed, block_length):
    options = {"bits": bits, "step_uv": step_uv, "n_claimed": n_claimed, "block_length": block_length}
    source = opened(write_neuroscan(tmp_path / "a.cnt", EEG, **options))
    np.testing.assert_allclose(samples_of(source) * 1e6, EEG, atol=1e-3)


def test_neuroscan_sample_size_is_not_guessed_without_evidence(tmp_path):
    with pytest.raises(DataError, match="16 or 32 bits"):
        opened(write_neuroscan(tmp_path / "a.cnt", EEG * 0, bits=16))


def test_neuroscan_pauses_and_triggers(tmp_path):
    path = write_neuroscan(tmp_path / "a.cnt", EEG, bits=32, events=[(401, 7, 0), (1000, 0, 0xE0)])
    signal, _ = unfiltered(path)
    assert_same(signal)
    assert clean_seconds(signal) == [[0, 5], [5, 20]]
    assert list(opened(path).annotations) == [(2, 0, "7")]


def test_neuroscan_long_names_are_not_marks_of_bad_channels(tmp_path):
    names = ["FCC3h", "FCC4h", "AFF1h", "AFF2h", "CPP5h", "Cz"]
    path = write_neuroscan(tmp_path / "a.cnt", EEG, bits=16, names=names)
    content = bytearray(path.read_bytes())
    content[900 + 75 * 1 + 14] = 1
    path.write_bytes(content)
    assert [channel.label for channel in opened(path).channels if channel.fault] == ["FCC4h"]


def test_neuroscan_rejections_last_to_the_next_acceptance_or_the_end(tmp_path):
    events = [(201, 0, 0xD0), (401, 0, 0xC0), (501, 0, 0xC0), (801, 0, 0xD0), (3001, 0, 0xC0)]
    signal, _ = unfiltered(write_neuroscan(tmp_path / "a.cnt", EEG, bits=16, events=events))
    assert clean_seconds(signal) == [[0, 2], [4, 15]]


def test_neuroscan_is_read_as_mne_reads_it(tmp_path):
    events = [(1, 3, 0), (401, 0, 0xC0), (601, 0, 2), (801, 0, 0xD0)]
    path = write_neuroscan(tmp_path / "a.cnt", EEG, bits=32, events=events, block_length=40)
    content = bytearray(path.read_bytes())
    struct.pack_into("<??", content, 438, True, True)
    struct.pack_into("<f2xf", content, 869, 0.5, 70)
    struct.pack_into("<h", content, 900 + 47, -300)
    path.write_bytes(content)
    source, raw = opened(path), mne.io.read_raw_cnt(path, data_format="int32", preload=True, verbose="error")
    np.testing.assert_allclose(source.read([2, 0], 35, 1234), raw.get_data([2, 0], 35, 1234), rtol=1e-6)
    assert source.channels[0].band_hz == (raw.info["highpass"], raw.info["lowpass"]) == (0.5, 70)
    marks = raw.annotations
    assert source.annotations == list(zip(marks.onset, marks.duration, marks.description, strict=True))


def test_ant_leaves_out_auxiliary_inputs_and_notes_mixed_references(tmp_path):
    references = ["Fz"] + ["CPz"] * (len(NAMES) - 1) + [""]
    path = write_ant(tmp_path / "a.cnt", np.vstack([EEG, EEG[0]]), [*NAMES, "BIP1"], references)
    signal, _ = unfiltered(path)
    assert list(signal.names) == list(NAMES)
    np.testing.assert_allclose(signal.volts * 1e6, EEG, atol=0.01)
    assert opened(path).notes == [f"most channels are referenced to CPz, but {NAMES[0]} to Fz"]


def test_ant_damaged_samples_are_refused(tmp_path):
    path = write_ant(tmp_path / "a.cnt", EEG)
    content = path.read_bytes()
    path.write_bytes(content[:5000] + bytes(5000) + content[10_000:])
    with pytest.raises(DataError, match="checksum"):
        unfiltered(path)


@pytest.mark.parametrize("version", [2, 4])
def test_egi_raw_in_amplifier_units_or_microvolts(tmp_path, version):
    path = write_egi_raw(tmp_path / "a.raw", EEG, version=version, codes={"epoc": [0, 1000], "eyes": slice(200, 600)})
    signal, _ = unfiltered(path)
    assert list(signal.names) == [f"E{number + 1}" for number in range(len(EEG))]
    np.testing.assert_allclose(signal.volts * 1e6, EEG, atol=0.07)
    assert clean_seconds(signal) == [[0, 5], [5, 20]]
    assert [mark[:2] for mark in opened(path).annotations if mark.label == "eyes"] == [pytest.approx((1, 2))]


def test_mff_pauses_are_gaps_and_not_zeros(tmp_path, capsys):
    epochs = np.hsplit(NET, 3)
    epochs[0] = np.pad(epochs[0], [(0, 0), (0, 20)])
    source = opened(write_mff(tmp_path / "a.mff", epochs, [None, 1_400_000, 0]))
    assert list(source.segment_starts) == [(0, 0), (2, 3.5), (4, 5.5)]
    np.testing.assert_allclose(samples_of(source) * 1e6, NET, atol=1e-4)
    np.testing.assert_allclose(source.read([3], 390, 810) * 1e6, NET[[3], 390:810], atol=1e-4)
    assert not capsys.readouterr().out


def test_mff_events_keep_their_durations(tmp_path):
    folder = write_mff(tmp_path / "a.mff", [NET], [None])
    (folder / "Events_a.xml").write_text(
        '<eventTrack xmlns="http://www.egi.com/event_mff"><name>a</name><trackType>STIM</trackType><event><beginTime>'
        "2020-01-02T04:04:06.006000+01:00</beginTime><duration>2000000</duration><code>eyec</code></event></eventTrack>"
    )
    assert opened(folder).annotations == [(1, 2, "eyec")]


def test_mff_bad_segments_are_masked_and_cost_no_channel(tmp_path):
    folder = write_mff(tmp_path / "a.mff", np.hsplit(NET, 3), [None, 0, 0])
    segments = "".join(
        f'<seg status="{status}"><beginTime>{start_us}</beginTime><endTime>{start_us + 2_000_000}</endTime>'
        '<evtBegin>0</evtBegin><evtEnd>0</evtEnd><channelStatus><channels signalBin="1" exclusion="badChannels">'
        f"{channels}</channels></channelStatus></seg>"
        for status, start_us, channels in [("good", 0, ""), ("bad", 2_000_000, "1 2"), ("good", 4_000_000, "3")]
    )
    (folder / "categories.xml").write_text(
        f'<categories xmlns="http://www.egi.com/categories_mff"><cat><name>a</name><segments>{segments}</segments>'
        "</cat></categories>"
    )
    signal, log = unfiltered(folder)
    assert clean_seconds(signal, "E1") == [[0, 2], [4, 6]]
    assert clean_seconds(signal, "E3") == [[0, 2]]
    assert not {"E1", "E2"} & set(log.bad_channels)


def test_mff_faults_are_named_without_the_date(tmp_path):
    folder = write_mff(tmp_path / "a.mff", [NET], [None])
    (folder / "Events_a.xml").write_text("<eventTrack")
    assert opened(folder).notes == ["one of its tracks of events is damaged, and was not read"]
    info = folder / "info.xml"
    info.write_text(info.read_text().replace(".006000", ""))
    with pytest.raises(DataError, match="one of its times") as refusal:
        opened(folder)
    assert "2020" not in str(refusal.value)
    info.unlink()
    with pytest.raises(DataError, match=r"info\.xml is missing"):
        opened(folder)


@pytest.mark.parametrize(("name", "version"), [("a.dat", 6), ("a.dat", 7), ("a.cdt", 8)])
@pytest.mark.parametrize("order", ["SAMP", "CHAN"])
def test_curry_versions_orders_and_epochs(tmp_path, monkeypatch, name, version, order):
    monkeypatch.setattr(logging.root, "handlers", [])
    signal, _ = unfiltered(write_curry(tmp_path / name, EEG / 1e3, version=version, order=order, unit="mV", n_epochs=2))
    assert_same(signal)
    assert clean_seconds(signal) == [[0, 10], [10, 20]]
    assert not logging.root.handlers


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "names", ["a.cdt a.cdt.dpa a.cdt.ceo", "A.CDT A.CDT.DPA A.CDT.CEF", "A.CDT A.CDT.dpa A.cdt.cef"]
)
def test_curry_events_in_any_encoding_and_names_in_any_case(tmp_path, encoding, names):
    main, header, events = (tmp_path / name for name in names.split())
    write_curry(tmp_path / "x.cdt", EEG, version=8).rename(main)
    (tmp_path / "x.cdt.dpa").rename(header)
    lines = ["NUMBER_LIST START_LIST", "200 0 4 -1 200 200 0 0 0 0 0", "400 0 5 -1 400 800 0 0 0 0 0"]
    lines += ["NUMBER_LIST END_LIST", "REMARK_LIST START_LIST", "", "Augen geöffnet", "REMARK_LIST END_LIST"]
    events.write_bytes("\r\n".join(lines).encode(encoding))
    assert_same(unfiltered(main)[0])
    assert opened(main).annotations == [(1, 0, "4"), (2, 2, "5"), (2, 2, "Augen geöffnet")]
    events.write_text(lines[0])
    assert "holds no whole list" in opened(main).notes[0]


def test_curry_text_samples_and_rejected_epochs(tmp_path):
    path = write_curry(tmp_path / "a.cdt", EEG, version=8, n_epochs=2)
    np.savetxt(path, EEG.T)
    with (tmp_path / "a.cdt.dpa").open("a") as header:
        header.write("DataFormat = ASCII\nEPOCH_INFORMATION START_LIST\n1 1 7 0 0 0 0\n1 1 8 1 0 0 0\n")
        header.write("EPOCH_INFORMATION END_LIST\n")
    signal, _ = unfiltered(path)
    np.testing.assert_allclose(samples_of(opened(path)), EEG, atol=1e-3)
    assert clean_seconds(signal) == [[10, 20]]


def test_curry_channel_that_is_named_but_not_stored(tmp_path):
    positions = [0, *range(1, len(NAMES) + 1)]
    path = write_curry(tmp_path / "a.dat", EEG, version=7, names=["Ref", *NAMES], positions=positions)
    assert_same(unfiltered(path)[0])


def test_xdf_gaps_and_markers(tmp_path):
    stamps_s = STAMPS_S + 0.06 * (STAMPS_S >= 1005) + 30 * (STAMPS_S >= 1010)
    path = write_xdf(
        tmp_path / "a.xdf",
        xdf_stream("amp", "ACC", EEG[:3], STAMPS_S, labels="XYZ"),
        xdf_stream("amp", "EEG", EEG, stamps_s),
        xdf_stream("task", "Markers", ["open", "closed"], [1002, 1042.06], sfreq=0),
    )
    signal, _ = unfiltered(path)
    assert_same(signal)
    assert clean_seconds(signal) == [[0, 5], [5, 10], [10, 20]]
    source = opened(path)
    assert {mark.label: source.position_s(mark.onset_s) for mark in source.annotations} == pytest.approx(
        {"open": 2, "closed": 12}
    )
    assert not source.notes


def test_xdf_late_packets_are_no_gaps_but_a_clock_reset_is(tmp_path):
    delays_s = np.repeat(np.random.default_rng(0).exponential(0.01, N_SAMPLES // 10), 10)
    stamps_s = STAMPS_S + delays_s - 900 * (STAMPS_S >= 1010)
    source = opened(write_xdf(tmp_path / "a.xdf", xdf_stream("amp", "EEG", EEG, stamps_s)))
    assert list(source.segment_starts) == [(0, 0), (10, 10)]


def test_xdf_with_two_eeg_streams_needs_a_choice(tmp_path):
    streams = xdf_stream("left", "EEG", EEG * 2, STAMPS_S), xdf_stream("right", "EEG", EEG, STAMPS_S)
    path = write_xdf(tmp_path / "a.xdf", *streams)
    with pytest.raises(DataError, match=r"matrix.variable: 1 \(left, EEG\), 2 \(right, EEG\)"):
        opened(path)
    assert_same(unfiltered(path, matrix={"variable": "right"})[0])
    np.testing.assert_allclose(samples_of(opened(path, variable="1")), EEG * 2, atol=1e-4)


def test_xdf_that_is_cut_short_or_off_its_rate_is_noted(tmp_path):
    path = write_xdf(tmp_path / "a.xdf", xdf_stream("amp", "EEG", EEG, STAMPS_S * 1.25))
    path.write_bytes(path.read_bytes()[:-1000])
    source = opened(path)
    assert source.duration_s == 19
    assert "cut short" in source.notes[0]
    assert "160 Hz" in source.notes[1]


def test_real_ant_file_matches_its_brainvision_export(data):
    original = opened(data / "formats/ant/test-ref.cnt")
    export = mne.io.read_raw_brainvision(data / "formats/ant/test-ref.vhdr", verbose="error")
    assert [channel.label for channel in original.channels] == export.ch_names
    assert original.channels[0].sfreq == export.info["sfreq"] == 500
    np.testing.assert_allclose(samples_of(original), export.get_data() * 1e6, atol=0.01)


def test_real_ant_file_with_a_damaged_block_is_refused(data, tmp_path):
    content = (data / "formats/ant/test-ref.cnt").read_bytes()
    (tmp_path / "a.cnt").write_bytes(content[:50_000] + bytes(10_000) + content[60_000:])
    with pytest.raises(DataError, match="checksum"):
        opened(tmp_path / "a.cnt").read([0], 0, 1900)


def test_real_curry_file_matches_the_bdf_it_was_made_from(data):
    signal, _ = unfiltered(data / "formats/curry/test_bdf_stim_channel Curry 8.cdt")
    original, _ = unfiltered(data / "formats/bdf/test_bdf_stim_channel.bdf")
    assert (list(signal.names), signal.sfreq) == (["C3", "C4", "Cz"], 500)
    np.testing.assert_allclose(signal.volts, original.volts, atol=5e-8)


def test_real_mff_matches_mne_without_its_padding(data):
    folder = data / "formats/egi/test_egi_multiepoch_paused.mff"
    source = opened(folder)
    padded = mne.io.read_raw_egi(folder, verbose="error").get_data("eeg")
    np.testing.assert_array_equal(samples_of(source), padded[:, padded.any(axis=0)])
    assert [start.clock_s for start in source.segment_starts] == [0, 1.772, 12.296]


def test_real_neuroscan_file_is_16_bit(data):
    signal, _ = unfiltered(data / "formats/neuroscan/scan41_short.cnt")
    assert (signal.sfreq, signal.volts.shape[1]) == (400, 3070)
    assert not {"VEOGR", "HEOG"} & set(signal.names)
    assert np.median(signal.volts.std(axis=1)) == pytest.approx(33e-6, rel=0.05)


def test_real_xdf_files(data):
    muse = opened(data / "formats/xdf/muse.xdf")
    assert [channel.label for channel in muse.channels] == ["TP9", "AF7", "AF8", "TP10", "AUX_RIGHT"]
    assert (muse.channels[0].sfreq, len(muse.segment_starts), muse.notes) == (256, 1, [])
    assert samples_of(muse)[1].std() == pytest.approx(8.3, abs=0.01)
    resets = opened(data / "formats/xdf/clock_resets.xdf")
    assert [start.position_s for start in resets.segment_starts] == [0, 128.76]
    assert len(resets.annotations) == 175
