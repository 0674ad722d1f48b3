import numpy as np
import pytest
from scipy import signal as dsp

from eegcomplexity import DataError, analyze
from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.preprocessing.cleaning import find_beats
from eegcomplexity.preprocessing.filters import remove_line_noise
from eegcomplexity.preprocessing.quality import quality_tables
from eegcomplexity.settings import resolve
from eegcomplexity.simulate.cohort import simulated_participants
from eegcomplexity.simulate.eeg import simulate_eeg
from eegcomplexity.study.plan import plan_study

from ..recordings import NAMES, as_raw, assert_same, clean_seconds, eeg, quality_row, read, unfiltered, write_edf


def saved(tmp_path, rows, names=NAMES, sfreq=200):
    as_raw(rows, names, sfreq).save(tmp_path / "a_eeg.fif", fmt="double", overwrite=True)
    return tmp_path / "a_eeg.fif"


@pytest.mark.parametrize(
    ("label", "name"),
    [
        *((label, "Fp1") for label in ("EEG Fp1-REF", "FP1-A1", "Fp1.", "EEG FP1-LE", "fp1")),
        *(("T3", "T7"), ("EEG T6-Ref", "P8"), ("Fcz.", "FCz"), ("Fp1-F7", "Fp1-F7")),
        *(("EEG T3-T5", "T7-P7"), ("LAH1", "LAH1")),
    ],
)
def test_one_name_per_site(label, name):
    assert clean_name(label) == name


def test_other_signals_labelled_as_eeg_are_not_analysed(tmp_path):
    others = ["EEG EKG1-REF", "EOG left", "EMG", "Status", "PHOTIC-REF", "EEG A1-REF", "EEG A2-A1", "DC01", "M2"]
    rows = [*eeg(), *np.random.default_rng(0).normal(0, 10, (len(others), 4000))]
    assert_same(unfiltered(write_edf(tmp_path / "a.edf", rows, NAMES + others))[0])


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["1", "LAH1", "all"], ["1", "LAH1", "all#2"]),
        (["EEG 000", "EEG 001", "EEG 002"], ["000", "001", "002"]),
        (["Cz", "Cz", "Pz"], ["Cz", "Cz#2", "Pz"]),
        (["A1", "A2", "A3"],) * 2,
    ],
)
def test_unplaced_and_repeated_names_are_analysed(tmp_path, labels, names):
    assert_same(unfiltered(write_edf(tmp_path / "a.edf", eeg()[:3], labels))[0], eeg()[:3], names)


def test_padding_held_samples_and_nan_are_masked_and_no_filter_rings_across(tmp_path):
    rows = eeg()
    rows[:, 3600:], rows[1, 1000:1100], rows[2, 2000:2200] = 0.003, 3000, np.nan
    signal, _ = read(saved(tmp_path, rows), preprocess={"reject_artifacts": False})
    assert [clean_seconds(signal, name) for name in NAMES[:3]] == [[[0, 18]], [[0, 5], [5.5, 18]], [[0, 10], [11, 18]]]
    alone, _ = read(saved(tmp_path, rows[:, :1000]), preprocess={"reject_artifacts": False, "mains_hz": 50})
    np.testing.assert_allclose(signal.volts[1, :1000], alone.volts[1], atol=1e-10)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda x: 0 * x + 4, "flat"),
        (lambda x: x.clip(-15, 15), "clipped"),
        (lambda x: x * 20, "noisy"),
        (lambda x: x / 100, "nearly flat"),
        (lambda x: np.where(np.arange(4000) > 900, np.nan, x), "missing for"),
    ],
)
def test_bad_channels_are_dropped_and_listed(tmp_path, spoil, cause):
    rows = eeg()
    rows[3] = spoil(rows[3])
    signal, log = read(saved(tmp_path, rows))
    assert "Cz" not in signal.names
    bad_channels = quality_tables(signal, log)["channels"].query("status == 'bad'")
    assert [cause in reason for reason in bad_channels["reason"]] == [True]
    assert "Cz" in log.reason


def test_a_recording_with_no_usable_channel_is_refused(tmp_path):
    with pytest.raises(DataError, match=r"a_eeg\.fif: no channel is usable"):
        read(saved(tmp_path, 0 * eeg()))


def test_the_high_pass_is_the_papers(tmp_path):
    kernel = np.exp(-(np.linspace(-(2**0.5), 2**0.5, 400) ** 2) / 2)
    expected = eeg()[0] - dsp.convolve(eeg()[0], kernel / kernel.sum(), "same")
    signal, _ = unfiltered(saved(tmp_path, eeg()), preprocess={"highpass_hz": 0.5})
    np.testing.assert_allclose(signal.volts[0, 200:-200] * 1e6, expected[200:-200], atol=1e-4)


def test_fir_resampling_and_reference_agree_with_mne(tmp_path):
    steps = {"highpass_hz": 1, "highpass_method": "fir", "lowpass_hz": 30, "resample_hz": 100, "rereference": "average"}
    signal, _ = unfiltered(saved(tmp_path, eeg()), preprocess=steps)
    raw = as_raw(eeg()).set_eeg_reference("average").filter(1, None).filter(None, 30).resample(100)
    np.testing.assert_allclose(signal.volts[:, 50:-50], raw.get_data()[:, 50:-50], atol=5e-8)
    assert signal.band_hz == (1, 30)


def test_the_gaussian_low_pass_is_the_papers(tmp_path):
    kernel = np.exp(-(np.linspace(-(2**0.5), 2**0.5, 5) ** 2) / 2)
    kernel /= kernel.sum()
    signal, _ = unfiltered(saved(tmp_path, eeg()), preprocess={"lowpass_hz": 40, "lowpass_method": "gaussian"})
    np.testing.assert_allclose(signal.volts[0, 2:-2] * 1e6, dsp.convolve(eeg()[0], kernel, "valid"), atol=1e-4)
    _, gain = dsp.freqz(kernel, worN=[signal.band_hz[1]], fs=200)
    assert abs(gain[0]) ** 2 == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize(("reference", "gap_row"), [(["A1", "A2"], 5), ("average", 3)])
def test_a_gap_in_a_reference_channel_is_masked_in_every_channel(tmp_path, reference, gap_row):
    rows = eeg()
    rows[gap_row, 1000:1400] = np.nan
    path = saved(tmp_path, rows, [*NAMES[:4], "A1", "A2"])
    assert clean_seconds(unfiltered(path)[0], "Fp1") == [[0, 20]]
    signal, _ = unfiltered(path, preprocess={"rereference": reference})
    assert [clean_seconds(signal, name) for name in NAMES[:4]] == [[[0, 5], [7, 20]]] * 4


def test_the_ears_can_be_the_reference(tmp_path):
    signal, _ = unfiltered(saved(tmp_path, eeg(), [*NAMES[:4], "A1", "A2"]), preprocess={"rereference": ["A1", "A2"]})
    assert_same(signal, eeg()[:4] - eeg()[4:].mean(axis=0), NAMES[:4])


def test_line_noise_is_removed_to_the_very_ends():
    t = np.arange(5003) / 500
    brain, hum = (
        np.sin(2 * np.pi * 11 * t),
        100 * np.sin(2 * np.pi * 50.02 * t + 1) + 30 * np.sin(2 * np.pi * 150.06 * t),
    )
    error = abs(remove_line_noise(brain + hum, 500, 50) - brain)
    assert error[1000:-1000].max() < 0.5
    assert error.max() < 10


def test_one_huge_artifact_does_not_hide_the_others(tmp_path):
    rows = np.random.default_rng(0).normal(0, 10, (6, 20_000))
    rows[0, [2100, 8100, 15_100]] += [50_000, 150, 150]
    signal, _ = read(saved(tmp_path, rows), preprocess={"highpass_hz": None})
    rejected = {second for a, b in signal.masks.segments["artifact", ""] // 200 for second in range(a, b)}
    assert {10, 40, 75} <= rejected
    assert len(rejected) < 12


def test_about_a_tenth_of_real_recordings_is_rejected(data):
    files = sorted((data / "arithmetic").glob("*_1.edf"))[::3]
    proportions = [quality_row(*read(file))["fraction_rejected"] for file in files]
    assert 0.06 < np.mean(proportions) < 0.16


@pytest.mark.parametrize("gain", [0.04, 0])
def test_a_planted_heartbeat_is_removed_and_clean_signal_is_left(tmp_path, gain):
    rows, ecg = simulate_eeg(simulated_participants(1)[0], "closed", 180, 200, 0)
    clean = rows[7:13]
    path = saved(tmp_path, [*(clean + gain * ecg), -ecg], [*NAMES, "ECG"])
    left = unfiltered(path, preprocess={"remove_cardiac": True})[0].volts * 1e6 - clean
    if gain:
        beats = find_beats(ecg, 200)
        assert abs(left[:, beats].mean()) < 0.1 * gain * ecg[beats].mean()
        assert left.var() < 0.2 * (gain * ecg).var()
    else:
        np.testing.assert_allclose(left, 0, atol=1e-4)


def test_alternating_segments_are_cut_by_annotation(tmp_path):
    marks = [(0, 4, b"EO"), (4, 0, b"EC"), (9, 5, b"EO"), (14, 0, b"EC"), (16, 1, b"BAD")]
    write_edf(tmp_path / "a.edf", marks=marks)
    conditions = [
        {"name": "open", "annotation": "EO"},
        {"name": "closed", "annotation": "EC"},
        {"name": "x", "annotation": "?"},
    ]
    closed, opened, absent = plan_study(
        resolve({"recordings": str(tmp_path), "conditions": conditions})
    ).entries.values()
    signal, _ = unfiltered(opened.selection)
    assert_same(signal, np.hstack([eeg()[:, :800], eeg()[:, 1800:2800]]))
    assert clean_seconds(signal) == [[0, 4], [4, 9]]
    assert clean_seconds(unfiltered(closed.selection)[0]) == [[0, 5], [5, 7], [8, 11]]
    with pytest.raises(DataError, match="no annotation"):
        read(absent.selection)


def test_a_sheet_cuts_segments_and_channels_and_a_table_marks_bad_ones(tmp_path):
    write_edf(tmp_path / "a.edf")
    (tmp_path / "sheet.csv").write_text(
        "path,subject,condition,start,stop,channels\na.edf,01,x,1,5,Fz Cz Pz\na.edf,01,x,10,,Fz Cz Pz\n"
    )
    (tmp_path / "bad.csv").write_text("subject,start,stop,channel\n1,11,12,\n1,,,pz\n1,2,3,Cz\n")
    (entry,) = plan_study(resolve({"recordings": str(tmp_path / "sheet.csv"), "bad_spans": "bad.csv"})).entries.values()
    signal, _ = unfiltered(entry.selection)
    assert {name: clean_seconds(signal, name) for name in signal.names} == {
        "Fz": [[0, 4], [4, 5], [6, 14]],
        "Cz": [[0, 1], [2, 4], [4, 5], [6, 14]],
    }


def with_bad_span(folder, row):
    """Select the second of two conditions in one file."""
    write_edf(folder / "a.edf")
    (folder / "sheet.csv").write_text("path,subject,condition,start,stop\na.edf,01,a,0,8\na.edf,01,b,10,\n")
    (folder / "bad.csv").write_text(f"subject,condition,start,stop\n{row}\n")
    study = plan_study(resolve({"recordings": str(folder / "sheet.csv"), "bad_spans": "bad.csv"}))
    return study.entries["sub-01_cond-b"].selection


@pytest.mark.parametrize(("row", "warns"), [("1,b,2,3", True), ("1,,2000,3000", True), ("1,,2,3", False)])
def test_a_bad_span_outside_the_analysed_part_is_pointed_out(tmp_path, row, warns):
    _, log = unfiltered(with_bad_span(tmp_path, row))
    assert "as the analysed part is 10-20 s of the file" in log.reason
    assert any("bad_spans" in doubt for doubt in log.doubts) == warns


def test_a_bad_span_that_reaches_the_analysed_part_needs_no_note(tmp_path):
    assert "bad_spans" not in unfiltered(with_bad_span(tmp_path, "1,b,9,11"))[1].reason


def test_a_blank_bad_span_is_the_reason_that_nothing_is_left(tmp_path):
    with pytest.raises(DataError, match="marked bad in the table bad_spans") as refusal:
        unfiltered(with_bad_span(tmp_path, "1,,,"))
    assert "flat" not in str(refusal.value)


def test_a_recording_too_short_for_some_analyses_gets_the_others():
    raw = as_raw(eeg(6))
    before = raw.get_data()
    tables = analyze(raw, preprocess={"reject_artifacts": False})
    np.testing.assert_array_equal(raw.get_data(), before)
    assert tables["attractors"]["reason"].str.contains("too short").all()
    assert tables["qfit"].query("channel == 'Cz'")["reason"].str.contains("too few events").all()
    assert tables["renyi"].groupby("dimension")["entropy"].count().astype(bool).tolist() == [True, True, True, False]
    assert tables["bandpower"]["absolute"].notna().all()


def test_a_single_second_gives_reasons_and_no_crash():
    tables = analyze(as_raw(eeg()[:, :100]), renyi={"dimensions": [6], "delays": [1, "characteristic"]})
    assert tables["features"].iloc[0, 4:].isna().all()
    assert all(tables[name]["reason"].notna().all() for name in ("qfit", "renyi", "bandpower", "aperiodic", "coupling"))


def test_a_misspelt_channel_in_the_settings_leaves_a_note(tmp_path):
    signal, log = read(saved(tmp_path, eeg()), channels={"exclude": ["t3", "Pzz"]})
    assert list(signal.names) == ["Fp1", "Fz", "Cz", "Pz", "O1"]
    assert "it has no Pzz," in log.reason


@pytest.mark.parametrize("asked", [False, True])
def test_channels_get_their_uncertainty_on_request(asked):
    fits = analyze(as_raw(eeg(60)[:2], NAMES[:2]), analyses=["qstat"], qstat={"per_channel_uncertainty": asked})["qfit"]
    has_all = fits[["q_low", "q_high", "q_first_half", "q_surrogate"]].notna().all(axis=1)
    assert has_all.tolist() == [asked] * 4 + [True] * 2
