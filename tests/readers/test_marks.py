"""What EDF, BDF, BrainVision, FIF and Nihon Kohden files say of themselves."""

import math
import struct

import edfio
import mne
import numpy as np
import pytest

from eegcomplexity import DataError
from eegcomplexity.readers.brainvision import open_brainvision
from eegcomplexity.readers.edf import open_edf
from eegcomplexity.readers.formats import files_of, is_companion
from eegcomplexity.readers.load import open_file
from eegcomplexity.readers.mne_raw import open_fif, source_from_raw
from eegcomplexity.readers.nihon_kohden import open_nihon_kohden
from eegcomplexity.readers.pass_band import parse_prefilter
from eegcomplexity.readers.selection import AnnotatedCondition, Selection
from eegcomplexity.readers.settings import MatrixSettings
from eegcomplexity.readers.timeline import choose_segments

from ..recordings import NAMES, SFREQ, as_raw, write_edf

NOISE = np.random.default_rng(0).normal(0, 20, (6, 4000)).round(1)
CMS_IN_RANGE = 1 << 20


def timeline(source, label=None, *end_labels):
    condition = AnnotatedCondition("c", (label,), end_labels) if label else None
    return choose_segments(source, Selection((), annotated=condition), SFREQ)


def clean_s(source):
    return (timeline(source).make_masks().clean("Fz") / SFREQ).tolist()


def condition_s(source, *labels):
    return (timeline(source, *labels).segments / SFREQ).tolist()


def all_samples(source):
    return source.read(list(range(len(source.channels))), 0, round(source.duration_s * SFREQ))


def overwrite(path, position, content):
    with path.open("r+b") as file:
        file.seek(position)
        file.write(content)
    return path


def write_bdf(path, status):
    full_range = (-(2**23), 2**23 - 1)
    signals = [
        edfio.BdfSignal(NOISE[0], SFREQ, label="Fz", physical_dimension="uV"),
        edfio.BdfSignal(status.astype(float), SFREQ, label="Status", physical_range=full_range),
    ]
    edfio.Bdf(signals).write(path)
    return path


def write_brainvision(folder, *markers):
    as_raw(NOISE).export(folder / "a.vhdr")
    lines = [f"Mk{number}={marker}" for number, marker in enumerate(markers, 1)]
    (folder / "a.vmrk").write_text("\n".join(["[Marker Infos]", *lines]))
    return folder / "a.vhdr"


def write_nihon_kohden(path, blocks, electrodes):
    """Each block is channels x time, in steps of the converter."""
    content = bytearray(0x2000)
    content[:16] = content[0x81:0x91] = b"EEG-1100A V01.00"
    content[0x17FE] = 1
    struct.pack_into("<BI", content, 0x91, 1, 0x400)
    content[0x400 + 17] = len(blocks)
    for index, block in enumerate(blocks):
        struct.pack_into("<I", content, 0x400 + 18 + 20 * index, len(content))
        content += struct.pack("<26xHI6xB", SFREQ, block.shape[1] * 10 // SFREQ, len(electrodes))
        content += b"".join(struct.pack("B9x", electrode) for electrode in electrodes)
        content += (np.vstack([block, block[:1]]).T + 0x8000).astype("<u2").tobytes()
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_edf_samples_are_those_that_mne_reads(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    as_raw(NOISE).export(path)
    expected = mne.io.read_raw(path).get_data([4, 1], 123, 3001) * 1e6
    np.testing.assert_allclose(open_edf(path).read([4, 1], 123, 3001), expected, rtol=1e-14)


def test_records_beyond_a_stale_count_are_read(tmp_path):
    source = open_edf(write_edf(tmp_path / "a.edf", NOISE, claimed=5))
    np.testing.assert_allclose(all_samples(source), NOISE, atol=1e-9)
    assert "counts 5 s of records, but the file holds 20 s" in source.notes[0]


def test_padding_after_the_last_time_stamp_is_not_read(tmp_path):
    path = write_edf(tmp_path / "a.edf", NOISE, starts=range(20))
    path.write_bytes(path.read_bytes() + bytes(9000))
    assert (open_edf(path).duration_s, open_edf(path).notes) == (20, [])


def test_gaps_in_a_file_that_claims_to_be_continuous(tmp_path):
    path = write_edf(tmp_path / "a.edf", NOISE, starts=[*range(8), *range(30, 42)])
    assert clean_s(open_edf(overwrite(path, 192, b"EDF+C"))) == [[0, 8], [8, 20]]


@pytest.mark.parametrize(
    ("position", "content"), [(8, b"X X X X id=QUJD=="), (168, b"31.02.yy"), (176, b"24.00.60"), (236, b"        ")]
)
def test_an_unused_edf_field_excludes_nothing(tmp_path, position, content):
    source = open_edf(overwrite(write_edf(tmp_path / "a.edf", NOISE), position, content))
    np.testing.assert_allclose(all_samples(source), NOISE, atol=1e-9)
    assert source.notes == []


def test_a_wrong_header_length_is_named(tmp_path):
    path = overwrite(write_edf(tmp_path / "a.edf", NOISE), 184, b"256     ")
    np.testing.assert_allclose(all_samples(open_edf(path)), NOISE, atol=1e-9)
    assert "header length is given as 256 bytes" in open_edf(path).notes[0]
    path.write_bytes(path.read_bytes()[:-7])
    with pytest.raises(DataError, match="header length"):
        open_edf(path)


@pytest.mark.parametrize(
    ("text", "band_hz"),
    [
        ("HP:10 sec", (0.0159, math.inf)),
        ("HP:160mHz", (0.16, math.inf)),
        ("HP:.5Hz", (0.5, math.inf)),
        ("HP:0,16HzLP:1kHzN:50Hz", (0.16, 1000)),
        ("HP: DC; LP: 417 Hz", (0, 417)),
        ("HP:0Hz LP:0Hz N:0Hz", (0, math.inf)),
        ("HPF 1 LPF 70 Notch 50Hz", (1, 70)),
        ("HP:1 LP:35 Hz Notch:50", (1, 35)),
        ("TC=300ms HFF=35", (0.5305, 35)),
        ("0.5-70 Hz", (0.5, 70)),
        ("Notch 48-52Hz", (0, math.inf)),
    ],
)
def test_prefilter_texts(text, band_hz):
    assert parse_prefilter(text) == pytest.approx(band_hz, rel=1e-3)


@pytest.mark.parametrize("text", ["HP:70Hz LP:1Hz", "Tiefpass 30 Hz"])
def test_a_prefilter_that_is_not_understood_is_noted(tmp_path, text):
    assert "not understood" in open_edf(write_edf(tmp_path / "a.edf", NOISE, prefilter=text)).notes[0]


def test_biosemi_pauses_and_cms_out_of_range(tmp_path):
    status = np.full(4000, CMS_IN_RANGE)
    status[:200] |= 1 << 16
    status[1000:1200] |= 1 << 16
    status[3000:3200] = 0
    path = write_bdf(tmp_path / "a.bdf", status)
    assert clean_s(open_edf(path)) == [[0, 5], [5, 15], [16, 20]]
    assert clean_s(source_from_raw(mne.io.read_raw_bdf(path))) == [[0, 5], [5, 20]]


@pytest.mark.parametrize("idle", [0, CMS_IN_RANGE, CMS_IN_RANGE + 0xFF00 - 2**23])
def test_biosemi_triggers_cut_conditions(tmp_path, idle):
    status = np.full(4000, idle)
    status[200:220] += 1
    status[2000:2020] += 2
    source = open_edf(write_bdf(tmp_path / "a.bdf", status))
    assert condition_s(source, "1", "2") == [[1, 10]]
    assert condition_s(source, "2", "1") == [[10, 20]]
    assert clean_s(source) == [[0, 20]]
    with pytest.raises(DataError, match=r"Its labels: '1', '2'$"):
        condition_s(source, "3")


def test_stim_channels_of_a_raw_give_way_to_its_annotations():
    lines = np.zeros((2, 4000))
    lines[0, 400:1000] = 7
    lines[1, 3000:3002] = 1
    info = mne.create_info(["Fz", "STI 014", "DIN1"], SFREQ, ["eeg", "stim", "stim"])
    raw = mne.io.RawArray(np.vstack([NOISE[0], lines]), info, first_samp=500)
    assert condition_s(source_from_raw(raw), "7") == [[2, 5]]
    assert condition_s(source_from_raw(raw), "DIN1") == [[15, 20]]
    raw.set_annotations(mne.Annotations([2], [1], ["7"]))
    assert condition_s(source_from_raw(raw), "7", "DIN1") == [[2, 3]]


def test_no_name_or_date_is_listed_among_the_labels():
    labels = ["eyes open", "Stimulus/S  1", "Anna Smith", "12.05.1951", "19510512", "J.D.", "start Anna"]
    raw = as_raw(NOISE).set_annotations(mne.Annotations(range(7), 0, labels))
    with pytest.raises(DataError, match=r"Its labels: 'Stimulus/S  1', 'eyes open', and 5 in free text[a-z ,]*$"):
        condition_s(source_from_raw(raw), "closed")


@pytest.mark.parametrize(("label", "is_bad"), [("BADmuscle", True), ("badblink", True), ("badminton", False)])
def test_labels_that_start_with_bad(label, is_bad):
    source = source_from_raw(as_raw(NOISE).set_annotations(mne.Annotations([4], [2], [label])))
    assert clean_s(source) == ([[0, 4], [6, 20]] if is_bad else [[0, 20]])


@pytest.mark.parametrize(("label", "duration_s"), [("BAD_start", 0), ("Artefact", 2)])
def test_marks_that_mask_nothing_are_noted(label, duration_s):
    source = source_from_raw(as_raw(NOISE).set_annotations(mne.Annotations([4], [duration_s], [label])))
    assert "mask nothing" in timeline(source).notes[0]


def test_a_pending_projector_is_named(tmp_path):
    raw = as_raw(NOISE).set_eeg_reference(projection=True)
    raw.save(tmp_path / "pending_raw.fif")
    raw.apply_proj().save(tmp_path / "applied_raw.fif")
    assert "'Average EEG reference' was never applied" in open_fif(tmp_path / "pending_raw.fif").notes[0]
    assert open_fif(tmp_path / "applied_raw.fif").notes == []


def test_a_numbered_fif_is_a_split_only_if_it_says_so(tmp_path):
    first, second = (as_raw(NOISE).save(tmp_path / name, verbose="error")[0] for name in ("anna.fif", "anna-1.fif"))
    assert (files_of(first)[1:], is_companion(second)) == ([], False)

    parts = as_raw(np.tile(NOISE, 8)).save(tmp_path / "b_raw.fif", split_size="1.3MB")
    assert len(parts) > 2
    assert files_of(parts[0])[1:] == parts[1:]
    assert [is_companion(part) for part in parts] == [False] + [True] * (len(parts) - 1)
    parts[1].unlink()
    parts[1].symlink_to("absent")
    assert is_companion(parts[1])
    with pytest.raises(DataError, match=r"b_raw-1\.fif .*datalad get"):
        open_file(parts[0], MatrixSettings(), {})


@pytest.mark.parametrize("marker", ["New Segment,,1001,1,0", "New Segment,,1001,1,0,20201399000000000000"])
def test_a_first_new_segment_is_a_discontinuity(tmp_path, marker):
    assert clean_s(open_brainvision(write_brainvision(tmp_path, marker))) == [[0, 5], [5, 20]]


def test_brainvision_epochs_positions_and_units(tmp_path):
    header = write_brainvision(tmp_path)
    text = header.read_text().replace("Pz,,0.1,µV", "Pz,,0.1,uv").replace("O1,,0.1,µV", "O1,,0.1,lx")
    text = text.replace("[Common Infos]", "[Common Infos]\nSegmentationType=FIXTIME\nSegmentDataPoints=2000")
    positions = "".join(f"Ch{number}=0,0,0\n" for number in range(1, len(NAMES) + 1))
    header.write_text(text.replace("[Channel Infos]", f"[Coordinates]\n{positions}[Channel Infos]"))
    source = open_brainvision(header)
    assert clean_s(source) == [[0, 10], [10, 20]]
    described = [(channel.kind, channel.unit) for channel in source.channels]
    assert described == [("eeg", "V")] * 4 + [("eeg", "uv"), ("misc", "lx")]
    np.testing.assert_allclose(all_samples(source)[4], NOISE[4], atol=1e-4)


@pytest.mark.parametrize("suffix", [".eeg", ".vmrk"])
def test_a_companion_that_was_not_fetched_is_named(tmp_path, suffix):
    header = write_brainvision(tmp_path)
    header.with_suffix(suffix).unlink()
    header.with_suffix(suffix).symlink_to("absent")
    with pytest.raises(DataError, match=rf"a\{suffix} .*datalad get"):
        open_file(header, MatrixSettings(), {})
    header.unlink()
    header.symlink_to("absent")
    assert is_companion(tmp_path / "a.eeg")


def test_nihon_kohden_blocks_and_default_names(tmp_path):
    steps = np.round(NOISE[:3] * 10)
    source = open_nihon_kohden(write_nihon_kohden(tmp_path / "a.EEG", np.split(steps, [1000, 3000], 1), [0, 16, 17]))
    assert [(channel.label, channel.kind) for channel in source.channels] == [(n, "eeg") for n in ("FP1", "FZ", "CZ")]
    assert clean_s(source) == [[0, 5], [5, 15], [15, 20]]
    np.testing.assert_allclose(source.read([0, 2], 500, 3500) * 1e6, steps[[0, 2], 500:3500] * 3200 / 2**15, atol=1e-3)


def test_nihon_kohden_names_in_lower_case_and_an_unused_patient_file(tmp_path):
    path = write_nihon_kohden(tmp_path / "a.eeg", [NOISE[:2]], [0, 1])
    (tmp_path / "a.21e").write_text("[ELECTRODE]\r\n0000=O1\r\n\r\n0001=O2\r\n")
    (tmp_path / "a.pnt").write_text("anonymised")
    assert [channel.label for channel in open_nihon_kohden(path).channels] == ["O1", "O2"]
    assert files_of(path)[1:] == [tmp_path / "a.21e"]


def test_a_brainvision_comment_excludes_nothing(tmp_path):
    header = write_brainvision(tmp_path)
    header.write_text(f"{header.read_text()}\n[Comment]\nRecorded\n[Comment]\nby Anna")
    assert "comment was not understood" in open_brainvision(header).notes[0]
    header.write_text(header.read_text().replace("[Binary Infos]", "[Binary Infos]\nAnna"))
    with pytest.raises(DataError, match=r"damaged[^A]*$"):
        open_brainvision(header)


@pytest.mark.parametrize("name", ["a.bdf", "a.edf", "cut_raw.fif"])
def test_status_as_mne_saves_it(tmp_path, name):
    status = np.zeros(4000)
    status[[200, 2000]] = 1, 20
    info = mne.create_info(["Fz", "Status"], SFREQ, ["eeg", "stim"])
    raw, path = mne.io.RawArray([NOISE[0] * 1e-6, status], info), tmp_path / name
    if path.suffix == ".fif":
        raw.save(path)
        path.write_bytes(path.read_bytes()[:-1000])
        source = open_fif(path)
    else:
        raw.export(path, physical_range="channelwise")
        source = open_edf(path)
    assert condition_s(source, "1", "20") == [[1, 10]]
    assert clean_s(source) == [[0, source.duration_s]]


@pytest.mark.parametrize(("label", "other"), [("CS+", "CS-"), ("CS-", "CS+"), ("photic 1.5 Hz", "photic 15 Hz")])
def test_a_plus_or_a_decimal_point_tells_markers_apart(label, other):
    raw = mne.io.RawArray(NOISE * 1e-6, mne.create_info(6, SFREQ, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([1, 6], [2, 3], [label, other]))
    assert condition_s(source_from_raw(raw), label) == [[1, 3]]
