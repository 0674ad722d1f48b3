"""What a reader must know before trusting the spectral measures."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from eegcomplexity.analyses.spectra.power_law import K_FOLLOWS_PEAK
from eegcomplexity.analyses.spectra.settings import Settings
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import FEW_EPOCHS
from eegcomplexity.core.names import ALL
from eegcomplexity.core.warning_record import StudyWarning
from eegcomplexity.numerics.smoothing import gaussian_kernel
from eegcomplexity.preprocessing.harmonise.settings import HarmoniseSettings
from eegcomplexity.preprocessing.pass_band import HARMFUL_BIAS, estimate_exponent_bias
from eegcomplexity.preprocessing.remedies import advise_harmonising
from eegcomplexity.preprocessing.settings import FilterStepSettings, PreprocessSettings
from eegcomplexity.stats.results import AnalysisReport, Results

_MANY_FOLLOW_A_PEAK = 0.05


def list_warnings(results: Results) -> Iterator[StudyWarning]:
    yield from warn_of_fitted_ranges(results)
    yield from _warn_of_k_following_peaks(results)
    fits = results.table("aperiodic", channel=ALL)
    if "n_epochs" in fits and (count := fits["n_epochs"].between(1, FEW_EPOCHS - 1).sum()):
        yield StudyWarning(
            f"The spectra of {count} of {len(fits)} recordings are means of under {FEW_EPOCHS} epochs, so are noisy.",
            advice="A shorter spectra.epoch_s fits more epochs between masks. n_epochs in the tables counts them.",
        )


def warn_of_fitted_ranges(results: Results) -> Iterator[StudyWarning]:
    """Warn if the recordings' pass bands gave their FOOOF fits different ranges, or the fits run into a filter."""
    quality = results.table("quality", status="ok")
    fit_low_hz, fit_high_hz = Settings.select(results.settings).fooof.range_hz
    lower_ends_hz = quality["low_hz"].clip(lower=fit_low_hz)
    upper_ends_hz = quality["high_hz"].clip(upper=fit_high_hz)
    if lower_ends_hz.nunique() > 1 or upper_ends_hz.nunique() > 1:
        yield StudyWarning(
            "Pass bands differ between recordings, so their spectra were fitted over different ranges.",
            advise_harmonising(HarmoniseSettings.select(results.settings), "band"),
            advice="A fooof.range_hz that lies inside every pass band serves too.",
        )

    # The study's Gaussian filters roll off well inside their pass band.
    preprocess = FilterStepSettings.select(results.settings).preprocess
    biases = [0.0]
    for sfreq, low_hz, high_hz in quality[["sfreq", "low_hz", "high_hz"]].dropna().drop_duplicates().to_numpy():
        loss_db = partial(_gaussian_loss_db, sfreq=sfreq, settings=preprocess)
        biases.append(estimate_exponent_bias(loss_db, max(low_hz, fit_low_hz), min(high_hz, fit_high_hz)))
    bias = max(biases, key=abs)
    if abs(bias) > HARMFUL_BIAS:
        yield StudyWarning(
            f"FOOOF's range runs into the roll-off of the study's Gaussian filters, so exponents may be too "
            f"{'high' if bias > 0 else 'low'} by about {abs(bias):.1f}.",
            # A low-pass steepens the spectrum, and a high-pass flattens it.
            f"preprocess.{'lowpass' if bias > 0 else 'highpass'}_method: fir",
            advice="Or narrow fooof.range_hz.",
        )


def _gaussian_loss_db(freqs: Floats, sfreq: float, settings: PreprocessSettings) -> Floats:
    gain = np.ones(len(freqs))
    if settings.highpass_hz and settings.highpass_method == "gaussian":
        gain *= 1 - _smoothing_gain(freqs, sfreq, settings.highpass_hz)
    if settings.lowpass_hz and settings.lowpass_hz < sfreq / 2 and settings.lowpass_method == "gaussian":
        gain *= _smoothing_gain(freqs, sfreq, settings.lowpass_hz)
    return np.asarray(-20 * np.log10(np.maximum(np.abs(gain), 1e-6)))


def _smoothing_gain(freqs: Floats, sfreq: float, cutoff_hz: float) -> Floats:
    kernel = gaussian_kernel(round(sfreq / cutoff_hz))
    lags_s = (np.arange(len(kernel)) - (len(kernel) - 1) / 2) / sfreq
    return np.asarray(np.cos(2 * np.pi * np.outer(freqs, lags_s)) @ kernel)


def _warn_of_k_following_peaks(results: Results) -> Iterator[StudyWarning]:
    fits = results.table("aperiodic")
    # A table that the first release wrote has no codes.
    if "reason_code" not in fits:
        return
    codes = fits.loc[fits["channel"] != ALL, "reason_code"]
    proportion = codes.str.contains(K_FOLLOWS_PEAK, na=False).mean()
    if proportion > _MANY_FOLLOW_A_PEAK:
        yield StudyWarning(
            f"In {proportion:.0%} of channels the power-law exponent k follows a peak and not the spectrum's slope.",
            advice="Use FOOOF's exponent, which allows for peaks, or move spectra.power_law_hz clear of them.",
        )


REPORT = AnalysisReport(warnings=list_warnings)
