"""Sleep stages as conditions: from a study's plan to each stage's signal and measures."""

import mne
import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import signal as scipy_signal

from eegcomplexity import analyze
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import STAGES
from eegcomplexity.core.segments import to_mask
from eegcomplexity.draft.study_file import draft_study
from eegcomplexity.pipeline import components_job
from eegcomplexity.pipeline.batches import plan_batches
from eegcomplexity.pipeline.filter_job import filter_recordings
from eegcomplexity.pipeline.signal_files import load_signal, release_signals
from eegcomplexity.preprocessing.cohort import read_outcomes, summarise_cohort
from eegcomplexity.preprocessing.decomposition import Decomposition
from eegcomplexity.preprocessing.preprocess import preprocess_files, preprocess_raw
from eegcomplexity.readers.selection import Hypnogram, SelectedFile, Selection
from eegcomplexity.settings import resolve
from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.comparisons import list_comparisons
from eegcomplexity.stats.kinds import PRIMARY
from eegcomplexity.study.design import Design
from eegcomplexity.study.plan import plan_study

from tests.cohorts import null_cohort
from tests.preprocessing.test_ica import KEEP_ALL, Mixture, without_ica
from tests.recordings import NO_CLEANING, SFREQ, as_raw, eeg, write_edf

CODES = {5: "W", 4: "REM", 3: "N1", 2: "N2", 1: "N3"}


def test_a_real_nights_stages_match_its_hypnogram_and_scipy(data):
    night, hypnogram = data / "sleep/sleeper.edf", data / "sleep/sleeper_stages.csv"
    spectra = {"epoch_s": 5, "epoch_overlap": 0, "taper": "hann"}
    stages = {"files": hypnogram, "codes": CODES}
    results = analyze(night, stages=stages, analyses=["spectra", "standard"], preprocess=NO_CLEANING, spectra=spectra)
    features, quality = (results[name].set_index("condition") for name in ("features", "quality"))

    samples = mne.io.read_raw_edf(night, verbose="error").get_data()[0] * 1e6
    scored = pd.read_csv(hypnogram)
    changes = np.round(scored["Time"].to_numpy() * 100).astype(int)
    for code, stage in CODES.items():
        bouts = [samples[changes[row] : changes[row + 1]] for row in np.flatnonzero(scored["Stage"][:-1] == code)]
        assert quality.loc[stage, "seconds"] == pytest.approx(sum(map(len, bouts)) / 100)
        epochs = np.vstack([bout[: len(bout) // 500 * 500].reshape(-1, 500) for bout in bouts])
        freqs, power = scipy_signal.periodogram(epochs, 100, "hann")
        # The first and last bin of each band. An edge that two bands share goes to the lower.
        for band, low_hz, high_hz in [("delta", 1, 4), ("theta", 4.2, 8), ("alpha", 8.2, 12), ("beta1", 15, 25)]:
            expected = power.mean(axis=0)[(freqs > low_hz - 0.01) & (freqs < high_hz + 0.01)].sum() / 5
            assert features.loc[stage, f"absolute_{band}"] == pytest.approx(expected, rel=1e-4)
    assert features[["lempel_ziv", "sample_entropy", "higuchi"]].idxmin().tolist() == ["N3"] * 3


@pytest.mark.parametrize("rule", ["papers", "calibrated"])
def test_sleeps_own_waves_are_neither_artifacts_nor_blinks(rule):
    time_s = np.arange(180 * SFREQ) / SFREQ
    samples = np.random.default_rng(0).normal(0, 3, (3, len(time_s))) + eeg(180, names=["Fp1", "Fp2", "Fz"])

    def bump(at_s, width_s):
        return np.exp(-(((time_s - at_s) / width_s) ** 2) / 2)

    k_complexes_s, spindles_s, artifacts_s = [65.5, 75.5, 85.5, 95.5], [70.5, 90.5], [30.5, 105.5, 115.5, 150.5]
    samples += sum(180 * bump(at_s, 0.12) for at_s in [*k_complexes_s, 30.5])
    samples += sum(60 * bump(at_s, 0.3) * np.sin(2 * np.pi * 13 * time_s) for at_s in spindles_s)
    samples += 100 * np.sin(2 * np.pi * 1.1 * time_s) * (time_s >= 120)
    samples += 900 * (bump(105.5, 0.1) + bump(150.5, 0.1))
    samples += bump(115.5, 0.2) * np.random.default_rng(1).normal(0, 40, samples.shape)
    raw = as_raw(samples, ["Fp1", "Fp2", "Fz"]).set_annotations(mne.Annotations([0, 60, 120], 60, ["W", "N2", "N3"]))
    settings = resolve({"preprocess": {"reject_rule": rule, "ica": True}})
    signal, log = preprocess_raw(raw, settings, Hypnogram("", {}, 30))

    is_clean = to_mask(signal.masks.clean("Fz"), len(time_s))
    assert is_clean[np.multiply(k_complexes_s + spindles_s, SFREQ).astype(int)].all()
    assert not is_clean[np.multiply(artifacts_s, SFREQ).astype(int)].any()
    assert is_clean[120 * SFREQ :].mean() > 0.9
    assert not log.doubts


def test_an_eye_component_is_subtracted_in_wake_and_not_in_deep_sleep(tmp_path):
    mixture = Mixture(tmp_path)
    (tmp_path / "night.txt").write_text("W\nN3\n")
    selection = Selection((SelectedFile(mixture.recorded),), hypnogram=Hypnogram(str(tmp_path / "night.txt"), {}, 20))
    settings = resolve({"preprocess": KEEP_ALL | {"ica": True}})
    cleaned = preprocess_files(selection, settings, mixture.decomposition)[0].volts
    change_uv = 1e6 * np.abs(cleaned - without_ica(mixture.recorded)[0].volts)
    assert change_uv[:, : 20 * SFREQ].max() > 100
    assert change_uv[:, 20 * SFREQ :].max() == 0


@pytest.fixture
def nights(tmp_path, monkeypatch):
    """s1 has every stage, and s10 has no REM."""
    monkeypatch.chdir(tmp_path)
    for seed, (subject, stages) in enumerate({"s1": "W N1 N2 N3 R N2", "s10": "W N1 N2 N3 ? N2"}.items()):
        write_edf(tmp_path / f"data/{subject}.edf", eeg(180, seed=seed, names=["Cz"]), ["Cz"])
        (tmp_path / f"data/{subject}_scored.txt").write_text("\n".join(stages.split()))
    return {"recordings": "data", "stages": {"files": "data/{subject}_scored.txt"}}


def test_a_night_is_filtered_as_one_and_may_lack_a_stage(nights, tmp_path):
    (tmp_path / "bad.csv").write_text("subject,condition,start,stop\ns1,N2,160,170\n")
    settings = resolve(nights | {"bad_spans": "bad.csv", "preprocess": {"resample_hz": 128}})
    study = plan_study(settings)
    assert study.participants_and_design()[1].conditions == list(STAGES)
    assert [len(names) for names in plan_batches(study, n_cores=64).values()] == [5, 5]

    folder = tmp_path / "results/work/filtered/batch-1"
    filter_recordings(study.entries, settings, folder, simulated=False, keep=False, n_workers=1)
    outcomes = read_outcomes(folder)
    assert summarise_cohort(outcomes, stop_if_excluded=True).n_excluded == 1
    assert outcomes["sub-s10_cond-REM"].reason == "s10.edf: no epoch is scored as REM"
    header = outcomes["sub-s1_cond-N2"].header
    assert (header.n_samples, header.clock) == (60 * 128, [[0, 60], [30, 150]])
    assert ("user", "", [[40 * 128, 50 * 128]]) in header.masks

    stored = load_signal(folder, "sub-s1_cond-N2", header)
    release_signals(folder)
    np.testing.assert_array_equal(load_signal(folder, "sub-s1_cond-N2", header).volts, stored.volts)


def test_a_night_is_decomposed_once(nights, tmp_path, monkeypatch):
    fitted = []
    monkeypatch.setattr(components_job, "fit_recording", lambda load, _: fitted.extend(load.args) or Decomposition([]))
    selections = {name: entry.selection for name, entry in plan_study(resolve(nights)).entries.items()}
    components_job.fit_components(selections, None, tmp_path / "components", n_workers=1)
    assert [selection.stage for selection in fitted] == ["", ""]
    assert len(list((tmp_path / "components").iterdir())) == 10


def test_analyze_harmonises_the_stages_with_each_other(nights):
    results = analyze("data/s10.edf", stages="data/s10_scored.txt", analyses=["standard"], harmonise=["duration"])
    quality = results["quality"].set_index("condition")
    assert quality["status"].to_dict() == dict.fromkeys(STAGES[:4], "ok") | {"REM": "excluded"}
    assert quality["seconds_used"].nunique() == 1


def test_a_hypnogram_is_never_shared_or_chosen_among_several(nights):
    for files, message in [("data/s1_scored.txt", "to both"), ("data/{subject}*.txt", "several"), ("x", "fits no")]:
        with pytest.raises(StudyError, match=message):
            plan_study(resolve(nights | {"stages": {"files": files}}))


def test_init_finds_hypnograms_and_says_who_lacks_a_stage(nights, tmp_path):
    draft = draft_study(tmp_path / "data", None, tmp_path / "study.yaml")
    assert yaml.safe_load(draft.text)["stages"] == {"files": "{subject}_scored.txt"}
    assert "Gaps: s10" in draft.findings


def test_init_pairs_sleep_edfs_names(data, tmp_path):
    for night, scorer in (("SC4001E", "C"), ("SC4002E", "H")):
        write_edf(tmp_path / f"{night}0-PSG.edf")
        (tmp_path / f"{night}{scorer}-Hypnogram.edf").symlink_to(data / "formats/edf/SC4001EC-Hypnogram.edf")
    study = plan_study(resolve(yaml.safe_load(draft_study(tmp_path, None, tmp_path / "a/b/c/d/study.yaml").text)))
    pairs = {(entry.path.name[:8], entry.selection.hypnogram.path[-22:-14]) for entry in study.entries.values()}
    assert pairs == {("SC4001E0", "SC4001EC"), ("SC4002E0", "SC4002EH")}


def test_findings_do_without_wake_if_no_night_has_it():
    frames = null_cohort(6, conditions=STAGES[2:])
    cohort = make_cohort(frames["measures"], frames["participants"], Design(STAGES))
    compared = [list(comparison.conditions) for comparison in list_comparisons(cohort, PRIMARY)]
    assert ["N2", "N3"] in compared
    assert ["N2", "REM"] in compared
