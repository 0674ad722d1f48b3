import inspect

import numpy as np
import pytest
from scipy import optimize, signal

from eegcomplexity import DataError, analyze, embed, fit_spectra
from eegcomplexity.analyses.renyi.systems import power_law_noise
from eegcomplexity.analyses.spectra.power_law import power_law_exponent
from eegcomplexity.settings import resolve

from ... import oracles
from ...recordings import NO_CLEANING, as_raw

FREQS = np.arange(0, 60.5, 0.5)


def spectrum(offset, knee, exponent, peaks, seed=0):
    hz = np.maximum(FREQS, 0.1)
    log_power = offset - np.log10(knee + hz**exponent) + np.random.default_rng(seed).normal(0, 0.005, len(hz))
    return 10 ** (
        log_power + sum(height * np.exp(-(((hz - centre) / width * 2) ** 2) / 2) for centre, height, width in peaks)
    )


def spectra_of(x, sfreq, preprocess=NO_CLEANING, **settings):
    return analyze(as_raw([x], ["Cz"], sfreq), analyses=["spectra"], preprocess=preprocess, **settings)


def noise(exponent, sfreq, seconds=200):
    x = power_law_noise(exponent, sfreq * seconds, np.random.default_rng(0))
    return 5 * x / np.diff(x).std()


@pytest.mark.slow
def test_fits_agree_with_fooof(eeg_files):
    freqs, power = oracles.window_spectra(eeg_files, per_file=8)
    ours, theirs = fit_spectra(freqs, power), oracles.fooof_fits(freqs, power)
    errors = abs(ours.exponent - [model.aperiodic_params_[1] for model in theirs])
    assert np.median(errors) < 1e-3
    assert np.percentile(errors, 95) < 0.02
    assert np.mean(ours.n_peaks == [model.n_peaks_ for model in theirs]) >= 0.99
    assert np.median(abs(ours.r_squared - [model.r_squared_ for model in theirs])) < 1e-3
    assert np.median(abs(ours.peaks - np.vstack([model.peak_params_ for model in theirs])), axis=0).max() < 0.01


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("mode", ["fixed", "knee"])
def test_simulated_parameters_are_recovered(mode, seed):
    rng = np.random.default_rng(seed)
    offset, exponent, centre = rng.uniform([-12, 1.5, 9], [3, 2.5, 25])
    knee = rng.uniform(3, 8) ** exponent * (mode == "knee")
    fit = fit_spectra(FREQS, spectrum(offset, knee, exponent, [(centre, 0.6, 2)], seed), aperiodic_mode=mode)
    assert (fit.offset[0], fit.exponent[0]) == pytest.approx((offset, exponent), abs=0.08)
    assert fit.knee[0] == pytest.approx(knee, rel=0.25)
    assert fit.peaks[fit.peaks[:, 1].argmax()] == pytest.approx([centre, 0.6, 2], abs=0.15)


@pytest.mark.parametrize("fault", [0, -1, np.nan, np.inf])
def test_a_bad_spectrum_spoils_its_own_row_only(fault):
    power = np.tile(spectrum(1, 0, 1.5, [(10, 0.5, 2)]), (3, 1))
    power[1, 20] = fault
    with pytest.warns(UserWarning, match="1 of 3 spectra could not be fitted"):
        fit = fit_spectra(FREQS, power)
    assert np.isnan([fit.exponent[1], fit.offset[1], fit.n_peaks[1], fit.r_squared[1]]).all()
    assert fit.exponent[0] == fit.exponent[2] == fit_spectra(FREQS, power[0]).exponent[0]


def test_a_pure_power_law_has_no_peaks():
    fit = fit_spectra(FREQS[1:], FREQS[1:] ** -2.0)
    assert (fit.exponent[0], fit.n_peaks[0]) == pytest.approx((2, 0))


def test_wrong_arguments_are_refused():
    with pytest.raises(DataError, match="one column per frequency"):
        fit_spectra(FREQS, np.ones((len(FREQS), 2)))
    with pytest.raises(DataError, match="even steps"):
        fit_spectra(np.geomspace(1, 45, 50), np.ones(50))


def test_the_api_has_the_workflows_defaults():
    defaults, settings = (
        {k: p.default for k, p in inspect.signature(fit_spectra).parameters.items()},
        resolve({}).plain(),
    )
    in_the_api = [
        list(defaults["freq_range"]),
        list(defaults["peak_width_limits"]),
        defaults["peak_threshold"],
        defaults["aperiodic_mode"],
    ]
    assert in_the_api == list(settings["fooof"].values())
    assert inspect.signature(embed).parameters["lags"].default == settings["attractors"]["lags"]


def test_k_is_scipys_least_squares():
    freqs = np.arange(10, 40.5, 0.5)
    power = 3 * freqs**-2.2 * np.random.default_rng(0).lognormal(0, 0.2, len(freqs))
    (_, k), _ = optimize.curve_fit(lambda f, a, k: a * f**-k, freqs, power, [1, 2], xtol=1e-14, ftol=1e-14)
    assert power_law_exponent(freqs, power) == pytest.approx(k, abs=1e-5)


def test_a_sines_power_lands_in_its_band():
    t = np.arange(12_000) / 200
    x = (
        10 * np.sin(2 * np.pi * 10 * t)
        + 4 * np.sin(2 * np.pi * 20 * t)
        + np.random.default_rng(0).normal(0, 0.05, len(t))
    )
    tables = spectra_of(x, 200)
    power = tables["bandpower"].query("channel == 'all'").set_index("band")
    assert power.loc[["alpha", "beta1"], "absolute"].tolist() == pytest.approx([50, 8], rel=1e-3)
    assert power["relative"].sum() == pytest.approx(1)
    assert tables["features"]["alpha_over_beta1"][0] == pytest.approx((50 / 20) / (8 / 51), rel=1e-3)
    assert "k follows a peak" in tables["aperiodic"]["reason"][0]
    assert tables["aperiodic"]["reason_code"].tolist() == ["k_follows_peak"] * 2


@pytest.mark.parametrize("peaked", [["Cz"], ["Pz"], ["Cz", "Pz"]])
def test_only_a_k_that_follows_a_peak_has_the_code(peaked):
    background = noise(1, 200, seconds=60)
    with_alpha = background + 50 * np.sin(2 * np.pi * 10 * np.arange(len(background)) / 200)
    names = ["Cz", "Pz"]
    samples = [with_alpha if name in peaked else background for name in names]
    tables = analyze(as_raw(samples, names, 200), analyses=["spectra"], preprocess=NO_CLEANING)
    fits = tables.pop("aperiodic").set_index("channel")
    expected = [*peaked, "all"] if peaked == names else peaked
    assert fits["reason_code"].dropna().to_dict() == dict.fromkeys(expected, "k_follows_peak")
    assert fits["reason"].dropna().index.tolist() == expected
    assert "reason_code" not in tables["bandpower"]


def test_a_shared_edge_goes_to_the_lower_band():
    x = 10 * np.sin(2 * np.pi * 8 * np.arange(12_000) / 200) + np.random.default_rng(0).normal(0, 0.05, 12_000)
    power = spectra_of(x, 200, spectra={"taper": "boxcar"})["features"]
    assert power["relative_theta"][0] > 0.999


@pytest.mark.parametrize("notched_before", [True, False])
def test_the_fit_interpolates_over_a_notch(notched_before):
    x = noise(1.5, 250)
    hum = x + 30 * np.sin(2 * np.pi * 50 * np.arange(len(x)) / 250)
    x = signal.filtfilt(*signal.iirnotch(50, 20, 250), x) if notched_before else hum
    features = spectra_of(x, 250, {"reject_artifacts": False}, fooof={"range_hz": [2, 70]})["features"]
    assert features["exponent"][0] == pytest.approx(1.5, abs=0.06)


@pytest.mark.parametrize("in_header", [True, False])
def test_the_fit_stays_inside_the_pass_band(in_header):
    raw = as_raw([noise(1.5, 250)], ["Cz"], 250).filter(None, 25)
    tables = analyze(
        raw if in_header else as_raw(raw.get_data() * 1e6, ["Cz"], 250), analyses=["spectra"], preprocess=NO_CLEANING
    )
    assert tables["features"]["exponent"][0] == pytest.approx(1.5, abs=0.1)
    gamma = tables["bandpower"].query("band == 'gamma'")
    assert gamma["absolute"].isna().all()
    assert gamma["reason"].str.contains("pass band").all()


def test_a_band_above_nyquist_is_missing_with_its_reason():
    power = spectra_of(noise(1, 80), 80)["bandpower"].query("channel == 'all'").set_index("band")
    assert power["absolute"].isna().to_dict() == {band: band == "gamma" for band in power.index}
    assert "Nyquist" in power.loc["gamma", "reason"]
