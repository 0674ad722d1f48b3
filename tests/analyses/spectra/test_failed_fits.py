"""The reasons for fits that fail, and the warnings about the range of those that do not."""

import numpy as np
import pandas as pd
import pytest

from eegcomplexity.analyses.spectra.report import warn_of_fitted_ranges
from eegcomplexity.analyses.spectra.settings import SpectraStepSettings
from eegcomplexity.analyses.spectra.steps import measure_spectra
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.settings import resolve
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import write_table
from eegcomplexity.tables.schema import common_tables

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NOISE = np.random.default_rng(0).normal(0, 1e-5, 4000)
TONE = NOISE + 1e-3 * np.sin(2 * np.pi * 10 * np.arange(4000) / 200)


class OneRecording:
    wanted = Wanted()

    def __init__(self, rows):
        volts = np.array(rows, dtype=np.float32)
        self.signal = Signal(volts, ["Cz", "Pz"], 200, Masks(4000, {}), True, False, (0, 100), [])


def fits_of(rows, **study):
    settings = SpectraStepSettings.select(resolve(study).plain() | {"common_channels": None, "common_sfreq": 200})
    return measure_spectra(OneRecording(rows), settings)["aperiodic"].set_index("channel")


def test_a_spectrum_that_cannot_be_fitted_has_a_reason_and_is_left_out_of_the_mean():
    fits = fits_of([0 * NOISE, NOISE])
    assert "FOOOF could not fit" in fits.loc["Cz", "reason"]
    assert fits.loc["all", "exponent"] == fits.loc["Pz", "exponent"] == pytest.approx(0, abs=0.2)
    assert np.isnan(fits.loc["all", "power_law_k"])


def test_unlike_reasons_are_both_pooled():
    fits = fits_of([0 * NOISE, TONE])
    assert fits.loc["Cz", "reason"] != fits.loc["Pz", "reason"]
    for channel in ("Cz", "Pz"):
        assert f"in 1 of 2 channels: {fits.loc[channel, 'reason']}" in fits.loc["all", "reason"]


@pytest.mark.parametrize("range_hz", [[10.1, 10.4], [10, 10.4]])
def test_a_range_of_under_two_frequencies_gives_no_k(range_hz):
    fits = fits_of([NOISE, TONE], spectra={"power_law_hz": range_hz})
    assert fits["exponent"].notna().all()
    assert fits["reason"].str.fullmatch("no k: .* holds fewer than two of the spectrum's frequencies").all()


def results_of(folder, low_hz, high_hz, **preprocess):
    quality = pd.DataFrame({"status": "ok", "sfreq": 1000, "low_hz": low_hz, "high_hz": high_hz})
    write_table(str(folder / "quality.tsv"), common_tables()["quality"], quality)
    settings = resolve({"preprocess": preprocess}).plain()
    return Results({"quality": str(folder / "quality.tsv")}, Design(["n/a"]), settings, simulated=True)


def test_a_fit_that_runs_into_the_studys_own_roll_off_is_warned_of(tmp_path):
    (warning,) = warn_of_fitted_ranges(results_of(tmp_path, [0.5], [53], lowpass_hz=100, lowpass_method="gaussian"))
    assert "too high by about 0.1" in warning.text or "too high by about 0.2" in warning.text
    assert warning.setting == "preprocess.lowpass_method: fir"
    assert not list(warn_of_fitted_ranges(results_of(tmp_path, [0.5], [40], lowpass_hz=40)))


def test_unequal_lower_edges_are_warned_of_if_they_limit_the_fit(tmp_path):
    assert list(warn_of_fitted_ranges(results_of(tmp_path, [0.5, 2.1], 100)))
    assert not list(warn_of_fitted_ranges(results_of(tmp_path, [0.1, 0.5], 100)))
