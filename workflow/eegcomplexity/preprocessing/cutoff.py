"""The cut-offs of a low-pass that a spectrum is consistent with, whatever the EEG behind it.

`pass_band` asks where a fit is spoilt, which depends on the EEG. This asks which filter was used, which must not.
The spectrum is modelled as (EEG + muscle) × response + noise floor, for each of many Butterworth responses.
"""

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.preprocessing.pass_band import Band, average_in_log_bins, compute_loss_db, list_responses
from eegcomplexity.preprocessing.raw_spectrum import RawSpectrum, to_decibels

_FIT_HZ = (2.0, 150.0)
# Theta and alpha peaks are too varied to model, and are left out.
_PEAKS_HZ = (6.0, 13.5)
_FEWEST_BINS = 24
# Each response is 3 dB down at one of these, which are 4% apart.
_HALF_POWER_HZ = 15 * 1.04 ** np.arange(60)
# Orders and passes. A first-order filter cannot be told from a knee.
_SHAPES = np.array([(2, 1), (2, 2), (3, 1), (4, 1), (4, 2), (8, 1), (16, 1), (40, 2)])
# This far below its level at 15 Hz, a spectrum shows leakage more than it does the filter.
_DEEPEST_DB = 40

# The EEG in dB is an offset, a slope, a knee and three beta peaks. The last four are penalised for their size.
_BETA_HZ, _BETA_SD_HZ = np.array([16, 20, 24]), 3.0
_PENALTIES = np.array([0, 0, 0.005, 0.02, 0.02, 0.02, 0, 0])
_DAMPING = np.array([1e-6, 1e-6, 0, 0, 0, 0, 0.02, 0.02])
_BETA, _FLOOR, _MUSCLE = slice(3, 6), 6, 7
_N_STEPS = 6
_LARGEST_STEP_DB = 15

# Misfits within a factor and a margin of the best: as good, nearly as good, and not ruled out.
_AS_GOOD, _NEARLY_AS_GOOD, _POSSIBLE = (1.02, 0.02), (1.2, 0.2), (2.0, 1.0)


def find_cutoff_range_hz(spectrum: RawSpectrum) -> Band:
    """Find the lowest and highest frequency at which the recording may be 3 dB down, or NaN if too little shows.

    The highest is the Nyquist frequency if there may be no filter. One that the noise floor hides gives a wide range.
    """
    freqs = spectrum.freqs
    nyquist_hz = freqs.max(initial=0)
    top_hz = min(_FIT_HZ[1], 0.94 * nyquist_hz)
    is_usable = (freqs >= _FIT_HZ[0]) & (freqs <= top_hz) & ((freqs < _PEAKS_HZ[0]) | (freqs > _PEAKS_HZ[1]))
    is_usable &= spectrum.is_clear_of_line_noise()
    freqs, decibels = average_in_log_bins(freqs[is_usable], spectrum.decibels[is_usable])
    if len(freqs) < _FEWEST_BINS:
        return np.nan, np.nan
    deepest_db = np.interp([15], freqs, decibels) - _DEEPEST_DB
    decibels = to_decibels(_to_power(decibels) + _to_power(deepest_db))

    cutoffs_hz, responses = _list_lowpasses(top_hz, 2 * nyquist_hz)
    # The last is no filter at all.
    cutoffs_hz = np.append(cutoffs_hz, nyquist_hz)
    misfits = _fit_behind(freqs, decibels, np.vstack([compute_loss_db(freqs, responses), np.zeros(len(freqs))]))

    def select(factor: float, margin: float) -> Floats:
        return np.asarray(cutoffs_hz[misfits <= factor * misfits.min() + margin])

    if nyquist_hz in select(*_POSSIBLE):
        return round(select(*_NEARLY_AS_GOOD).min(), 1), nyquist_hz
    return round(select(*_AS_GOOD).min(), 1), round(select(*_AS_GOOD).max(), 1)


def _to_power(decibels: Floats) -> Floats:
    return np.asarray(np.exp(decibels * np.log(10) / 10))


def _list_lowpasses(top_hz: float, sfreq: float) -> tuple[Floats, Floats]:
    """List digital and analogue responses, and the frequency at which each is 3 dB down."""
    responses = list_responses(_HALF_POWER_HZ[top_hz > _HALF_POWER_HZ], _SHAPES, [sfreq, 1e9])
    half_power_hz, orders, passes, sfreqs = responses.T.copy()
    ratio = (2 ** (1 / passes) - 1) ** (0.5 / orders)
    responses[:, 0] = sfreqs / np.pi * np.arctan(np.tan(np.pi * half_power_hz / sfreqs) / ratio)
    return half_power_hz, responses


def _fit_behind(freqs: Floats, decibels: Floats, losses_db: Floats) -> Floats:
    """Fit the model behind every row of losses at once, by Gauss-Newton steps, and return each misfit.

    The misfit is Cauchy's above the model, where there may be a rhythm, and squares below it.
    """
    peaks = np.exp(-(((freqs[:, None] - _BETA_HZ) / _BETA_SD_HZ) ** 2) / 2)
    basis = np.column_stack([np.ones(len(freqs)), np.log(freqs), freqs[0] / freqs, peaks])
    parameters = _guess_parameters(basis[:, :2], decibels, losses_db)
    gains = _to_power(-losses_db)

    def compare() -> tuple[Floats, Floats]:
        """Compute the residuals in dB, and their derivatives by the parameters."""
        eeg = _to_power(parameters[:, :_FLOOR] @ basis.T) * gains
        muscle = _to_power(parameters[:, [_MUSCLE]]) * gains
        floor = _to_power(parameters[:, [_FLOOR]])
        total = eeg + floor + muscle
        jacobian = np.stack([*(basis.T[:, None, :] * (eeg / total)), floor / total, muscle / total], axis=1)
        return decibels - to_decibels(total), jacobian

    for _ in range(_N_STEPS):
        residuals, jacobian = compare()
        weighted = jacobian / (1 + np.maximum(residuals, 0) ** 2)[:, None, :]
        gradient = weighted @ residuals[:, :, None] - (_PENALTIES * parameters)[:, :, None]
        curvature = weighted @ jacobian.transpose(0, 2, 1) + np.diag(_PENALTIES + _DAMPING)
        step = np.linalg.solve(curvature, gradient)[:, :, 0]
        parameters += step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / _LARGEST_STEP_DB)
        parameters[:, _BETA] = np.maximum(parameters[:, _BETA], 0)
    residuals, _ = compare()
    misfits = np.minimum(residuals, 0) ** 2 + np.log1p(np.maximum(residuals, 0) ** 2)
    return np.asarray(misfits.sum(axis=1) + parameters**2 @ _PENALTIES)


def _guess_parameters(line: Floats, decibels: Floats, losses_db: Floats) -> Floats:
    """Start from the power law through the bins that are clear of the floor and of the stop band."""
    weights = np.where(decibels > decibels.min() + 6, 1, 1e-3) * np.where(losses_db < 20, 1, 1e-3)
    weighted = weights[:, None, :] * line.T
    parameters = np.zeros((len(losses_db), len(_PENALTIES)))
    parameters[:, :2] = np.linalg.solve(weighted @ line, weighted @ (decibels + losses_db)[:, :, None])[:, :, 0]
    parameters[:, _FLOOR] = decibels.min() - 2
    parameters[:, _MUSCLE] = parameters[:, :2] @ [1, np.log(50)] - 8
    return parameters
