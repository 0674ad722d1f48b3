"""FOOOF (Donoghue et al. 2020): each spectrum as an aperiodic component plus Gaussian peaks, in log10 power.

The algorithm itself is in fooof_kernel.py.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eegcomplexity.analyses.spectra.fooof_kernel import fit_rows
from eegcomplexity.core.arrays import Bools, Floats, Ints, as_numbers
from eegcomplexity.core.errors import DataError, suggest

MODES = ("fixed", "knee")
_FEWEST_BINS = 8

# What tells spectra in dB or log10 from those in linear units, as far as their values allow.
_ADVICE = "Pass 10 ** (power / 10) for dB, or 10 ** power for log10"
_JUDGED_HZ = (1, 45)
_NARROWEST_FREQUENCY_RATIO = 4
# The highest value of a logarithm that is positive throughout lies between these.
_LOG_MAXIMA = (0.5, 200)
_MIN_FALL_CORRELATION = 0.5
_SHALLOWEST_LINEAR_EXPONENT = 0.5


@dataclass(frozen=True)
class SpectralFits:
    """FOOOF fits of several spectra, as `fit_spectra` returns them.

    A spectrum that could not be fitted has NaN throughout, and no rows in `peaks`.

    Attributes
    ----------
    freqs : ndarray, shape (n_freqs,)
        The frequencies that were fitted, in Hz.
    offset : ndarray, shape (n_spectra,)
        Offset of the aperiodic component, in log10 power.
    knee : ndarray, shape (n_spectra,)
        Its knee, in Hz^exponent. It is 0 in fixed mode.
    exponent : ndarray, shape (n_spectra,)
        Its exponent.
    r_squared : ndarray, shape (n_spectra,)
        Squared correlation of `model` with `log_power`.
    n_peaks : ndarray, shape (n_spectra,)
        Number of peaks.
    log_power : ndarray, shape (n_spectra, n_freqs)
        The spectra, in log10 power.
    aperiodic : ndarray, shape (n_spectra, n_freqs)
        The aperiodic component, in log10 power.
    model : ndarray, shape (n_spectra, n_freqs)
        The aperiodic component plus the peaks, in log10 power.
    peaks : ndarray, shape (total number of peaks, 3)
        Each peak's centre in Hz, log10 power above the aperiodic component, and width in Hz, which is twice the
        Gaussian's SD. The rows are sorted by spectrum and then by centre.
    peak_rows : ndarray of int, shape (total number of peaks,)
        The spectrum that each row of `peaks` belongs to.

    Notes
    -----
    The aperiodic component is ``offset - log10(knee + freqs**exponent)``.

    Examples
    --------
    >>> import numpy as np
    >>> from eegcomplexity import fit_spectra
    >>> freqs = np.arange(1, 45.5, 0.5)
    >>> fits = fit_spectra(freqs, [1 / freqs, 1 / freqs**2])
    >>> fits.exponent.round(2).tolist()
    [1.0, 2.0]
    >>> fits.model.shape
    (2, 89)
    """

    freqs: Floats
    offset: Floats
    knee: Floats
    exponent: Floats
    r_squared: Floats
    n_peaks: Floats
    log_power: Floats
    aperiodic: Floats
    model: Floats
    peaks: Floats
    peak_rows: Ints

    def __repr__(self) -> str:
        fitted = ~np.isnan(self.offset)
        lines = [f"FOOOF fits from {self.freqs[0]:g} to {self.freqs[-1]:g} Hz: {fitted.sum()} of {len(fitted)} spectra"]
        columns = {"exponent": self.exponent, "offset": self.offset, "peaks": self.n_peaks, "R²": self.r_squared}
        if self.knee[fitted].any():
            columns["knee"] = self.knee
        for name, column in columns.items():
            values = column[fitted]
            if len(values) == 1:
                lines.append(f"  {name} {values[0]:.3g}")
            elif len(values):
                lines.append(f"  {name}: median {np.median(values):.3g}, from {values.min():.3g} to {values.max():.3g}")
        return "\n".join(lines)


def fit_spectra(
    freqs: ArrayLike,
    power: ArrayLike,
    freq_range: Sequence[float] = (1, 45),
    peak_width_limits: Sequence[float] = (1, 6),
    peak_threshold: float = 2.0,
    aperiodic_mode: str = "fixed",
) -> SpectralFits:
    """Fit the FOOOF model to one or more power spectra.

    Parameters
    ----------
    freqs : array_like, shape (n_freqs,)
        Frequencies in Hz, which rise in even steps.
    power : array_like, shape (n_freqs,) or (n_spectra, n_freqs)
        Power in linear units, a spectrum to a row.
    freq_range : (float, float)
        Lowest and highest frequency to fit, in Hz.
    peak_width_limits : (float, float)
        Narrowest and widest peak, in Hz.
    peak_threshold : float
        How many SD a peak must stand above the flattened spectrum.
    aperiodic_mode : {"fixed", "knee"}
        Whether the knee is held at 0 or is fitted.

    Returns
    -------
    SpectralFits
        A fit for each spectrum. One that is constant over `freq_range`, or has a power there that is not positive
        and finite, gives NaN with a warning, and does not affect the others.

    Raises
    ------
    DataError
        If `power` lacks a column for each frequency, fewer than 8 frequencies lie in `freq_range`, those are
        unevenly spaced, an option is not valid, or `power` is often negative, as dB and log10 are.

    Warns
    -----
    UserWarning
        If the spectra are positive, but have the size and the gentle fall of EEG in dB or log10.

    Notes
    -----
    The model of a spectrum P is an aperiodic component plus Gaussian peaks::

        log10 P(f) = offset - log10(knee + f**exponent) + sum(height * exp(-(f - centre)**2 / (2 * sd**2)))

    Unlike in the fooof package, the knee cannot be negative, and a perfect power law has no peaks.

    References
    ----------
    Donoghue T et al. (2020). Parameterizing neural power spectra into periodic and aperiodic components. Nature
    Neuroscience 23, 1655-1665.

    Examples
    --------
    A spectrum that falls as 1/f^1.5, with an alpha peak:

    >>> import numpy as np
    >>> from eegcomplexity import fit_spectra
    >>> freqs = np.arange(1, 45.5, 0.5)
    >>> log_power = 2 - 1.5 * np.log10(freqs) + 0.6 * np.exp(-((freqs - 10) ** 2) / 2)
    >>> fits = fit_spectra(freqs, 10**log_power)
    >>> print(f"{fits.exponent[0]:.1f}")
    1.5
    >>> fits.peaks[0].round(1).tolist()
    [10.0, 0.6, 2.0]
    """
    all_freqs = as_numbers(freqs, "frequencies")
    spectra = np.atleast_2d(as_numbers(power, "power"))
    if all_freqs.ndim != 1 or spectra.ndim != 2 or spectra.shape[1] != len(all_freqs):
        raise DataError(f"power of shape {spectra.shape} needs one column per frequency, {all_freqs.size}")
    fits = fit_fooof(all_freqs, spectra, freq_range, peak_width_limits, peak_threshold, aperiodic_mode)
    _check_linear_power(all_freqs, spectra, spectra[:, np.isin(all_freqs, fits.freqs)])
    if n_failed := np.isnan(fits.offset).sum():
        warnings.warn(
            f"{n_failed} of {len(spectra)} spectra could not be fitted, and give NaN. Power must vary, and be finite "
            "and above 0, in linear units and not in dB or log10",
            stacklevel=2,
        )
    return fits


def fit_fooof(
    freqs: Floats,
    power: Floats,
    freq_range: Sequence[float],
    peak_width_limits: Sequence[float],
    peak_threshold: float,
    aperiodic_mode: str,
) -> SpectralFits:
    """Fit spectra that are known to be in linear units. `fit_spectra` describes the arguments and the model."""
    spectra = np.atleast_2d(np.asarray(power, dtype=np.float64))
    _check_options(peak_width_limits, peak_threshold, aperiodic_mode)
    in_range = _select_frequencies(freqs, freq_range)
    fitted_freqs = freqs[in_range]
    with np.errstate(divide="ignore", invalid="ignore"):
        log_power = np.ascontiguousarray(np.log10(spectra[:, in_range]))

    narrowest_hz, widest_hz = peak_width_limits
    parameters, aperiodic, model, gaussians, n_peaks = fit_rows(
        fitted_freqs, log_power, narrowest_hz / 2, widest_hz / 2, float(peak_threshold), aperiodic_mode == "knee"
    )
    offset, knee, exponent = parameters.T
    failed = np.isnan(offset)
    log_power[failed] = np.nan
    peaks, peak_rows = _list_peaks(fitted_freqs, gaussians, n_peaks, model, aperiodic)
    return SpectralFits(
        freqs=fitted_freqs,
        offset=offset,
        knee=knee,
        exponent=exponent,
        r_squared=_correlate_rows(log_power, model) ** 2,
        n_peaks=np.where(failed, np.nan, n_peaks),
        log_power=log_power,
        aperiodic=aperiodic,
        model=model,
        peaks=peaks,
        peak_rows=peak_rows,
    )


def _check_options(peak_width_limits: Sequence[float], peak_threshold: float, aperiodic_mode: str) -> None:
    if aperiodic_mode not in MODES:
        raise DataError(f"unknown mode '{aperiodic_mode}'. {suggest(aperiodic_mode, MODES)}")
    if not 0 < peak_width_limits[0] <= peak_width_limits[1]:
        raise DataError(f"peak_width_limits must be positive and rise, not {peak_width_limits}")
    if not peak_threshold > 0:
        raise DataError(f"peak_threshold must be positive, not {peak_threshold}")


def _select_frequencies(freqs: Floats, freq_range: Sequence[float]) -> Bools:
    """Mark the frequencies to fit, and check that they are enough and evenly spaced."""
    low_hz, high_hz = freq_range[0], freq_range[1]
    in_range = (freqs > 0) & (freqs >= low_hz) & (freqs <= high_hz)
    if in_range.sum() < _FEWEST_BINS:
        raise DataError(f"only {in_range.sum()} frequencies lie in {low_hz:g}-{high_hz:g} Hz, {_FEWEST_BINS} needed")
    steps_hz = np.diff(freqs[in_range])
    if not (steps_hz[0] > 0 and np.abs(steps_hz - steps_hz[0]).max() <= 1e-8 + 1e-3 * steps_hz[0]):
        raise DataError("the frequencies must rise in even steps")
    return in_range


def _list_peaks(
    freqs: Floats, gaussians: Floats, n_peaks: Ints, model: Floats, aperiodic: Floats
) -> tuple[Floats, Ints]:
    """Turn the first `n_peaks` Gaussians of each spectrum into `peaks` and `peak_rows`."""
    peak_rows = np.repeat(np.arange(len(n_peaks)), n_peaks)
    is_peak = np.arange(gaussians.shape[1]) < n_peaks[:, None]
    centres_hz, _, sigmas_hz = gaussians[is_peak].T
    # A peak's power is the model's height at the nearest bin, so it includes the peaks that overlap it.
    centres_in_bins = (centres_hz - freqs[0]) / (freqs[1] - freqs[0])
    nearest_bins = np.ceil(centres_in_bins - 0.5).astype(int).clip(0, len(freqs) - 1)
    heights = model[peak_rows, nearest_bins] - aperiodic[peak_rows, nearest_bins]
    peaks = np.column_stack([centres_hz, heights, 2 * sigmas_hz])
    return peaks[np.lexsort((centres_hz, peak_rows))], peak_rows


def _correlate_rows(first: Floats, second: Floats) -> Floats:
    """Compute Pearson's r between each row of `first` and the same row of `second`, or its only one."""
    first, second = (rows - rows.mean(axis=-1, keepdims=True) for rows in (first, second))
    with np.errstate(invalid="ignore"):
        return np.asarray(np.vecdot(first, second) / np.sqrt(np.vecdot(first, first) * np.vecdot(second, second)))


def _check_linear_power(freqs: Floats, spectra: Floats, fitted: Floats) -> None:
    """Refuse spectra that cannot be linear, and warn of those that are unlikely to be.

    `fitted` holds the columns that are to be fitted. One negative value there is a fault of its own spectrum only.
    """
    n_negative = np.count_nonzero((fitted < 0).sum(axis=1) > 1)
    if n_negative and n_negative >= len(spectra) / 10:
        raise DataError(
            f"power must be in linear units, and is negative in {n_negative} of {len(spectra)} spectra. {_ADVICE}"
        )
    judged = (freqs >= _JUDGED_HZ[0]) & (freqs <= _JUDGED_HZ[1])
    freqs = freqs[judged]
    if len(freqs) < _FEWEST_BINS or freqs.max() < _NARROWEST_FREQUENCY_RATIO * freqs.min():
        return
    n_doubtful = _count_doubtful(freqs, spectra[:, judged])
    if n_doubtful > len(spectra) / 2:
        warnings.warn(
            f"power must be in linear units, and {n_doubtful} of {len(spectra)} spectra fall as gently as EEG does in "
            f"dB or log10. If that is their unit, the fits are wrong. {_ADVICE}",
            stacklevel=3,
        )


def _count_doubtful(freqs: Floats, spectra: Floats) -> int:
    """Count the spectra that have the size of a logarithm, and that fall steadily but far less than linear EEG does."""
    spectra = spectra[np.isfinite(spectra).all(axis=1)]
    highest = spectra.max(axis=1)
    has_log_size = (highest > _LOG_MAXIMA[0]) & (highest < _LOG_MAXIMA[1])
    least_linear_fall = (np.median(freqs) / freqs.min()) ** _SHALLOWEST_LINEAR_EXPONENT
    is_shallow = highest < least_linear_fall * np.median(spectra, axis=1)
    falls = _correlate_rows(spectra, np.log(freqs)) < -_MIN_FALL_CORRELATION
    return int(np.count_nonzero(has_log_size & is_shallow & falls))
