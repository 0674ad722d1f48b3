import contextlib
import resource
import subprocess
import sys
from functools import partialmethod

import edfio
import mne
import numpy as np
import pytest

from eegcomplexity import DataError
from eegcomplexity.core.files import ROOT
from eegcomplexity.preprocessing.store import read_signal, signal_header, write_fif
from eegcomplexity.readers.edf import open_edf, read_annotations, read_header

from ..recordings import NAMES, assert_same, clean_seconds, eeg, quality_row, read, unfiltered, write_edf


@pytest.mark.parametrize("unit", [b"uV", b"uv", b"UV", b"\xb5V", "µV".encode(), "μV".encode(), b"\x83\xcaV", b"microV"])
def test_every_spelling_of_microvolts(tmp_path, unit):
    signal, log = unfiltered(write_edf(tmp_path / "a.edf", units=unit))
    assert_same(signal)
    assert log.reason == ""


@pytest.mark.parametrize(
    "unit",
    [
        b"uV",
        b" uV",
        b"uV\0",
        b"uv",
        b"\xb5V",
        "µV".encode(),
        "μV".encode(),
        b"\x83\xcaV",
        b"mV",
        b"mv",
        b"nV",
        b"V",
        b"",
    ],
)
def test_samples_are_in_the_files_own_unit_whatever_mne_makes_of_it(tmp_path, unit):
    path = write_edf(tmp_path / "a.edf", units=[unit, b"mV"] * 3)
    expected = [signal.data for signal in edfio.read_edf(path).signals]
    np.testing.assert_allclose(open_edf(path).read([2, 1], 0, 4000), [expected[2], expected[1]], atol=1e-9)


def test_mixed_units(tmp_path):
    assert_same(unfiltered(write_edf(tmp_path / "a.edf", units=[b"mV", b"uV"] * 3, per_unit=[1000, 1] * 3))[0])


@pytest.mark.parametrize(("unit", "size", "name"), [(b"", 1, "uV"), (b".V", 1, "uV"), (b"", 1000, "mV")])
def test_a_missing_unit_is_told_from_the_amplitude(tmp_path, unit, size, name):
    signal, log = unfiltered(write_edf(tmp_path / "a.edf", units=unit, per_unit=size))
    assert_same(signal)
    assert f"{name} fits the amplitude" in log.reason


def test_the_studys_unit_comes_before_a_guess(tmp_path):
    signal, log = unfiltered(write_edf(tmp_path / "a.edf", units=b"", per_unit=1000), unit="mV")
    assert_same(signal)
    assert log.reason == ""


@pytest.mark.parametrize(("unit", "gain"), [(b"", 0.015), (b"V", 1)])
def test_no_credible_unit_means_no_amplitude_thresholds(tmp_path, unit, gain):
    signal, log = unfiltered(write_edf(tmp_path / "a.edf", units=unit, per_unit=gain))
    assert not signal.calibrated
    assert "thresholds in µV were not applied" in log.reason
    assert np.isnan(quality_row(signal, log)["median_sd_uv"])


def test_gaps_are_discontinuities_and_annotations_keep_their_time(tmp_path):
    starts = [*range(8), *range(30, 42)]
    signal, _ = unfiltered(write_edf(tmp_path / "a.edf", starts=starts, marks=[(35, 2, b"BAD_move")]))
    assert clean_seconds(signal) == [[0, 8], [8, 13], [15, 20]]


def test_a_faster_channel_leaves_the_eeg_its_own_rate(tmp_path):
    signal, _ = unfiltered(write_edf(tmp_path / "a.edf", [*eeg(), eeg(sfreq=1000)[0]], [*NAMES, "ECG"]))
    assert signal.sfreq == 200
    assert_same(signal)


def test_a_file_cut_short_is_used_and_says_so(tmp_path):
    path = write_edf(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[: -6 * 400 * 5 + 77])
    signal, log = unfiltered(path)
    assert_same(signal, eeg()[:, :3000])
    assert "5 s of 20 s are missing" in log.reason


@pytest.mark.parametrize(
    ("name", "options"), [("a.edf", {"claimed": -1}), ("a.edf", {"marks": [(1, 0, b"ferm\xe9s")]}), ("A.EDF", {})]
)
def test_harmless_oddities(tmp_path, name, options):
    assert_same(unfiltered(write_edf(tmp_path / name, **options))[0])


def test_the_headers_filters_set_the_pass_band(tmp_path):
    assert read(write_edf(tmp_path / "a.edf", prefilter="HP:1.6Hz LP:35Hz N:50Hz"))[0].band_hz == (1.6, 35)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n<!DOCTYPE html><html>Not found</html>", "web page"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0", "Git LFS pointer"),
        (b"PK\x03\x04" + bytes(600), "not an EDF"),
    ],
)
def test_placeholders_are_named(tmp_path, content, cause):
    (tmp_path / "a.edf").write_bytes(content)
    with pytest.raises(DataError, match=f"a.edf: .*{cause}"):
        read(tmp_path / "a.edf")


def test_an_absurd_size_is_refused_from_the_header_under_a_memory_cap(tmp_path):
    path = write_edf(tmp_path / "a.edf", claimed=99_999_999)
    program = f"from tests.recordings import read; read({str(path)!r})"

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))

    done = subprocess.run(
        [sys.executable, "-c", program],
        preexec_fn=cap,
        capture_output=True,
        text=True,
        env={"OMP_NUM_THREADS": "1", "PYTHONPATH": str(ROOT)},
    )
    assert "a.edf: it is too large" in done.stderr.splitlines()[-1]


def test_the_filtered_file_opens_in_mne_without_the_headers_names(tmp_path):
    rows = eeg()
    rows[0, 1000:1400] = 7
    rows[:, 3000:3010] += 900
    path = write_edf(
        tmp_path / "a.edf", rows, patient="X F 02-MAY-1951 Secret_Name", marks=[(2, 1, b"BAD Secret_Name")]
    )
    signal, _ = read(path)
    write_fif(signal, tmp_path / "a_eeg.fif", "")
    raw = mne.io.read_raw(tmp_path / "a_eeg.fif")
    assert {"BAD_flat", "BAD_artifact", "BAD_annotated"} == set(raw.annotations.description)
    assert (raw.info["subject_info"], raw.info["meas_date"]) == (None, None)
    assert (raw.info["highpass"], raw.info["lowpass"]) == pytest.approx(signal.band_hz)
    assert b"Secret" not in (tmp_path / "a_eeg.fif").read_bytes()
    again = read_signal(tmp_path / "a_eeg.fif", signal_header(signal))
    np.testing.assert_array_equal(again.volts, signal.volts)
    assert clean_seconds(again) == clean_seconds(signal)


@pytest.mark.parametrize("seed", range(15))
def test_the_header_parser_reads_what_edfio_writes(tmp_path, seed):
    rng = np.random.default_rng(seed)
    rates, seconds = rng.choice([50, 128, 256], rng.integers(1, 6)).tolist(), int(rng.integers(2, 9))
    signals = [
        edfio.EdfSignal(rng.normal(size=rate * seconds), rate, label=f"c {i}", physical_dimension="mV")
        for i, rate in enumerate(rates)
    ]
    marks = sorted(
        (round(rng.uniform(0, seconds - 1), 3), float(rng.integers(3)), f"é {i}") for i in range(rng.integers(1, 5))
    )
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(*mark) for mark in marks]).write(tmp_path / "a.edf")
    header = read_header(tmp_path / "a.edf")
    assert [(s.label, s.unit, s.n_samples) for s in header.signals] == [
        (f"c {i}", "mV", rate) for i, rate in enumerate(rates)
    ]
    assert read_annotations(tmp_path / "a.edf", header) == (list(range(seconds)), marks)


def test_a_damaged_header_gives_a_data_error_or_a_signal(tmp_path):
    rng = np.random.default_rng(0)
    intact = write_edf(tmp_path / "a.edf", eeg(6)[:2], NAMES[:2], starts=range(6)).read_bytes()
    filled = [i for i in range(1024) if intact[i] != 32]
    usable = 0
    for _ in range(300):
        damaged = bytearray(intact[: rng.choice([len(intact)] * 5 + [rng.integers(1024, len(intact))])])
        for place in rng.choice(filled, 2):
            damaged[place] = rng.choice(list(b"0129-. e\x00\xff"))
        (tmp_path / "b.edf").write_bytes(damaged)
        with contextlib.suppress(DataError):
            assert np.isfinite(read(tmp_path / "b.edf")[0].volts).all()
            usable += 1
    assert 30 < usable < 290


def test_a_filtered_signal_that_is_split_over_files_reads_back(tmp_path, monkeypatch):
    signal, _ = read(write_edf(tmp_path / "a.edf", eeg(600)))
    monkeypatch.setattr(mne.io.RawArray, "save", partialmethod(mne.io.RawArray.save, split_size="2MB"))
    write_fif(signal, tmp_path / "a_eeg.fif", "")
    assert len(list(tmp_path.glob("*.fif"))) > 2
    np.testing.assert_array_equal(read_signal(tmp_path / "a_eeg.fif", signal_header(signal)).volts, signal.volts)
    np.testing.assert_array_equal(mne.io.read_raw(tmp_path / "a_eeg.fif").get_data(), signal.volts)
