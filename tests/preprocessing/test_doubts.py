"""What is not resting EEG, what is outside a method's range, and good signal that must not be lost."""

import mne
import numpy as np
import pytest

from eegcomplexity import DataError, analyze
from eegcomplexity.preprocessing.quality import quality_tables
from eegcomplexity.settings import resolve
from eegcomplexity.simulate.eeg import SITES
from eegcomplexity.study.plan import plan_study

from ..recordings import NAMES, SFREQ, as_raw, clean_seconds, eeg, read, unfiltered, write_edf

TIME_S = np.arange(60 * SFREQ) / SFREQ
NOISE = np.random.default_rng(0).normal(size=(len(NAMES), len(TIME_S)))


@pytest.fixture
def rows():
    """Simulated EEG whose channels share a reference, as real ones do."""
    samples = eeg(60)
    return (samples + eeg(60, seed=1)[3]).round(1)


def cut(folder, rows, marks, **condition):
    path = write_edf(folder / "P01.edf", rows, marks=marks)
    condition = {"name": "closed", "annotation": "Eyes closed"} | condition
    study = plan_study(resolve({"recordings": str(path), "conditions": [condition]}))
    return unfiltered(next(iter(study.entries.values())).selection)[1]


def test_ordinary_eeg_raises_no_doubt(tmp_path, rows):
    assert read(write_edf(tmp_path / "a.edf", rows))[1].doubts == []


@pytest.mark.parametrize("wave", [np.sin(20 * np.pi * TIME_S), np.exp(-(TIME_S % 1) / 0.3) * (-1) ** (TIME_S // 1)])
def test_a_calibration_signal_is_masked(tmp_path, rows, wave):
    gains = np.linspace(49, 51, len(rows))[:, None]
    rows[:, 1100:3100] = (gains * wave + 0.5 * NOISE)[:, 1100:3100]
    signal, log = unfiltered(
        write_edf(tmp_path / "a.edf", rows, marks=[(6, 0, b"CAL")]), preprocess={"rereference": "average"}
    )
    (_, masked_from_s), (masked_to_s, _) = clean_seconds(signal)
    assert 4 <= masked_from_s <= 5.5
    assert 15.5 <= masked_to_s <= 17
    assert "calibration signal" in log.reason
    assert not log.doubts


@pytest.mark.parametrize(("gain", "hum_uv"), [(1, 1000), (0.05, 0)], ids=["common hum", "suppression"])
def test_eeg_is_not_taken_for_a_calibration_signal(tmp_path, rows, gain, hum_uv):
    rows[:, :3000] = (gain * rows + hum_uv * np.sin(100 * np.pi * TIME_S))[:, :3000]
    signal, _ = unfiltered(write_edf(tmp_path / "a.edf", rows))
    assert ("calibration", "") not in signal.masks.segments


@pytest.mark.parametrize(
    ("marks", "condition", "doubt"),
    [
        ([(t, 2, b"Photic stimulation") for t in range(30, 58, 4)], {}, "photic stimulation"),
        ([(30, 0, b"PHOTO 15Hz")], {}, "photic stimulation"),
        ([(30, 0, b"HV_1min")], {}, "hyperventilation"),
        ([(30, 0, b"Hyperventilation end")], {}, "hyperventilation"),
        ([(30, 0, b"HV")], {"until": "HV"}, None),
        ([(30, 0, b"HV"), (30, 30, b"BAD")], {}, None),
        ([(30, 0, b"HV")], {"annotation": "HV"}, None),
        ([(0, 0, b"Calibration end"), (30, 0, b"local lips")], {}, None),
    ],
)
def test_procedures_in_the_analysed_part_are_named(tmp_path, rows, marks, condition, doubt):
    doubts = cut(tmp_path, rows, [(0, 0, b"Eyes closed"), *marks], **condition).doubts
    assert doubts == ([f"{doubt} is marked in the analysed part, first at 30 s of the file"] if doubt else [])


@pytest.mark.parametrize(
    ("duration_s", "second", "condition", "doubt"),
    [
        (0, b"EC", {}, "in other words ('EC')"),
        (0, b"EC", {"annotation": ["Eyes closed", "EC"]}, None),
        (1, b"Eyes closed", {}, "leave 2 s of 50"),
        (5, b"Eyes closed", {"until": "Eyes open"}, "overrule `until` and leave 10 s of 50"),
        (5, b"Eyes closed", {}, None),
        (20, b"Eyes closed", {"until": "Eyes open"}, None),
    ],
)
def test_lost_blocks_of_a_condition_are_named(tmp_path, rows, duration_s, second, condition, doubt):
    marks = [(0, duration_s, b"Eyes closed"), (20, 0, b"Eyes open"), (30, duration_s, second)]
    doubts = cut(tmp_path, rows, marks, **condition).doubts
    assert doubt in doubts[0] if doubt else not doubts


@pytest.mark.parametrize(("names", "noise"), [(NAMES, 13 * NOISE[0]), (list(SITES)[:19], np.cumsum(NOISE[0]) / 2)])
def test_an_unplugged_electrode_is_named_under_any_reference(tmp_path, names, noise):
    rows = eeg(60, names=names) + eeg(60, seed=1)[3]
    rows[names.index("T7")] = noise + 10 * np.sin(100 * np.pi * TIME_S)
    tables = quality_tables(*read(write_edf(tmp_path / "a.edf", rows, names), preprocess={"rereference": "average"}))
    assert tables["quality"]["doubts"].item().startswith("T7 is unrelated")
    assert tables["channels"].query("reason != ''")["channel"].tolist() == ["T7"]


def test_a_good_electrode_with_no_neighbour_is_not_doubted(tmp_path):
    names = ["Fp1", "Fp2", "O1"]
    assert read(write_edf(tmp_path / "a.edf", eeg(60, names=names), names))[1].doubts == []


def test_swings_that_rejection_keeps_are_named(tmp_path, rows):
    rows += 3000 * np.sin(4 * np.pi * TIME_S) * np.clip(TIME_S / 30 - 0.5, 0, 1) ** 2
    _, log = read(write_edf(tmp_path / "a.edf", rows), preprocess={"reject_rule": "calibrated"})
    assert "swings beyond 500 µV" in log.doubts[0]


def test_steps_coarser_than_the_tolerance_are_named(tmp_path, rows):
    _, log = read(write_edf(tmp_path / "a.edf", 8 * (rows / 8).round()))
    assert "steps exceed sample entropy's tolerance" in log.doubts[0]


def test_measures_count_their_epochs_and_say_when_they_are_few(rows):
    raw = as_raw(rows).set_annotations(mne.Annotations(range(6, 60, 4), 0.5, "BAD", ch_names=[["Cz"]] * 14))
    results = analyze(raw, analyses=["spectra", "standard"], preprocess={"reject_artifacts": False})
    for name in ("bandpower", "ratios", "aperiodic", "alpha_peak", "standard"):
        table = results[name].set_index("channel")
        assert table["n_epochs"][["Cz"]].eq(1).all()
        assert table["n_epochs"][["Fz"]].eq(12 if name == "standard" else 23).all()
        assert set(table.index[table["reason"].str.contains("only 1 epoch", na=False)]) == {"Cz"}


@pytest.mark.parametrize(("sd_uv", "limit_uv", "is_cut"), [(15, 100, False), (60, 100, True), (60, None, False)])
def test_an_amplitude_limit_that_cuts_into_the_eeg_is_named(rows, sd_uv, limit_uv, is_cut):
    settings = {"intervals": {"amplitude_limit_uv": limit_uv}, "qstat": {"resamples": 0}}
    tail = analyze(as_raw(rows[:1] * sd_uv / rows[0].std(), NAMES[:1]), analyses=["qstat"], **settings)["tail"]
    assert tail["reason_code"].notna().tolist() == [is_cut] * 2


@pytest.mark.parametrize("suffix", ["edf", "fif", "vhdr"])
@pytest.mark.parametrize(("duration_s", "reason"), [(10, None), (40, "for 67% of the time"), (60, "throughout")])
def test_a_mark_on_one_channel_costs_no_other(tmp_path, rows, suffix, duration_s, reason):
    raw = as_raw(rows).set_annotations(mne.Annotations([0], [duration_s], ["BAD_loose"], ch_names=[["Cz"]]))
    path = tmp_path / f"a_eeg.{suffix}"
    raw.save(path) if suffix == "fif" else raw.export(path)
    if suffix == "vhdr":
        path.with_suffix(".vmrk").write_text(f"[Marker Infos]\nMk1=Bad Interval,,1,{duration_s * SFREQ},4")
    signal, log = unfiltered(path)
    assert clean_seconds(signal, "Fz") == [[0, 60]]
    if reason:
        assert log.bad_channels == {"Cz": f"marked bad by an annotation {reason}"}
    else:
        assert clean_seconds(signal, "Cz") == [[10, 60]]


def test_a_recording_that_is_marked_bad_throughout_is_not_called_flat(tmp_path, rows):
    with pytest.raises(DataError, match="Fp1 is marked bad by an annotation throughout"):
        read(write_edf(tmp_path / "a.edf", rows, marks=[(0, 60, b"BAD")]))


def test_masked_saturation_is_not_clipping(tmp_path, rows):
    rows[:, 2000:2800] = rows[:, 6000:6009] = 500
    signal, _ = unfiltered(write_edf(tmp_path / "a.edf", rows, marks=[(9, 6, b"BAD")]))
    assert (signal.names, clean_seconds(signal)) == (NAMES, [[0, 9], [15, 60]])
