"""The standard measures as public functions of one array. As in the tables, each is a mean over epochs."""

import math
import warnings
from collections.abc import Sequence

import pandas as pd
from numpy.typing import ArrayLike

from eegcomplexity.analyses.standard import steps
from eegcomplexity.analyses.standard.complexity import default_tolerances
from eegcomplexity.analyses.standard.epochs import average_epochs, cut_epochs
from eegcomplexity.analyses.standard.settings import StandardSettings
from eegcomplexity.core.arrays import Floats, checked_series
from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.core.segments import as_segments
from eegcomplexity.core.settings import validate_arguments
from eegcomplexity.core.signal import checked_sfreq

_DEFAULTS = StandardSettings()


def lempel_ziv(signal: ArrayLike, sfreq: float, *, epoch_s: float = _DEFAULTS.epoch_s) -> float:
    """Compute the Lempel-Ziv complexity of a signal that is split at its median.

    Parameters
    ----------
    signal : array_like, shape (n_samples,)
        One continuous segment of one channel, in any unit.
    sfreq : float
        The sampling rate, in Hz.
    epoch_s : float
        Length of the epochs whose values are averaged, in seconds.

    Returns
    -------
    float
        c·log2(n) / n, for c phrases in an epoch of n samples. It is about 1 for white noise, and lower for a rhythm.

    References
    ----------
    Lempel and Ziv (1976), normalised as by Kaspar and Schuster (1987).

    Examples
    --------
    >>> import numpy as np
    >>> from eegcomplexity import lempel_ziv
    >>> noise = np.random.default_rng(0).standard_normal(15_000)
    >>> round(lempel_ziv(noise, 250), 1)
    1.1
    """
    return _average("lempel_ziv", _cut_epochs(signal, sfreq, epoch_s))


def sample_entropy(signal: ArrayLike, sfreq: float, *, epoch_s: float = _DEFAULTS.epoch_s) -> float:
    """Compute the sample entropy, with m = 2 and r = 0.2 SD of each epoch.

    Parameters
    ----------
    signal : array_like, shape (n_samples,)
        One continuous segment of one channel, in any unit.
    sfreq : float
        The sampling rate, in Hz.
    epoch_s : float
        Length of the epochs whose values are averaged, in seconds.

    Returns
    -------
    float
        -ln(A / B), where B pairs of templates match for 2 samples and A of them for 3. White noise has about 2.2.

    References
    ----------
    Richman and Moorman (2000).

    Examples
    --------
    >>> import numpy as np
    >>> from eegcomplexity import sample_entropy
    >>> noise = np.random.default_rng(0).standard_normal(15_000)
    >>> round(sample_entropy(noise, 250), 1)
    2.2
    """
    return _average("sample_entropy", _cut_epochs(signal, sfreq, epoch_s))


def higuchi(signal: ArrayLike, sfreq: float, *, epoch_s: float = _DEFAULTS.epoch_s) -> float:
    """Compute Higuchi's fractal dimension, over lags of 1 to 10 samples.

    Parameters
    ----------
    signal : array_like, shape (n_samples,)
        One continuous segment of one channel, in any unit.
    sfreq : float
        The sampling rate, in Hz.
    epoch_s : float
        Length of the epochs whose values are averaged, in seconds.

    Returns
    -------
    float
        D in L(k) ∝ k^-D, where L is the curve's length at lag k. It is 1 for a smooth curve and 2 for white noise.

    References
    ----------
    Higuchi (1988).

    Examples
    --------
    >>> import numpy as np
    >>> from eegcomplexity import higuchi
    >>> noise = np.random.default_rng(0).standard_normal(15_000)
    >>> round(higuchi(noise, 250), 1), round(higuchi(noise.cumsum(), 250), 1)
    (2.0, 1.5)
    """
    return _average("higuchi", _cut_epochs(signal, sfreq, epoch_s))


def dfa(signal: ArrayLike, sfreq: float, *, epoch_s: float = _DEFAULTS.epoch_s) -> float:
    """Compute the exponent of detrended fluctuation analysis, of the signal itself and not of its envelope.

    Parameters
    ----------
    signal : array_like, shape (n_samples,)
        One continuous segment of one channel, in any unit.
    sfreq : float
        The sampling rate, in Hz.
    epoch_s : float
        Length of the epochs whose values are averaged, in seconds.

    Returns
    -------
    float
        The slope of ln F(n) on ln n, for boxes from 4 samples to a tenth of an epoch. White noise has about 0.5.

    References
    ----------
    Peng et al. (1994).

    Examples
    --------
    >>> import numpy as np
    >>> from eegcomplexity import dfa
    >>> noise = np.random.default_rng(0).standard_normal(15_000)
    >>> round(dfa(noise, 250), 1), round(dfa(noise.cumsum(), 250), 1)
    (0.5, 1.5)
    """
    return _average("dfa", _cut_epochs(signal, sfreq, epoch_s))


def multiscale_entropy(
    signal: ArrayLike,
    sfreq: float,
    *,
    epoch_s: float = _DEFAULTS.epoch_s,
    scales_ms: Sequence[float] = tuple(_DEFAULTS.scales_ms),
) -> pd.DataFrame:
    """Compute the sample entropy after averaging consecutive samples over each of several time scales.

    Parameters
    ----------
    signal : array_like, shape (n_samples,)
        One continuous segment of one channel, in any unit.
    sfreq : float
        The sampling rate, in Hz.
    epoch_s : float
        Length of the epochs whose values are averaged, in seconds.
    scales_ms : sequence of float
        The scales, in ms and not in samples. Each is rounded to whole samples.

    Returns
    -------
    pandas.DataFrame
        A row per scale, with the columns of multiscale.tsv. `entropy` keeps the tolerance of the original epoch, and
        `entropy_rescaled` takes it anew at each scale. A value that is missing has a `reason`.

    References
    ----------
    Costa et al. (2002).

    Examples
    --------
    Averaging takes variance from white noise, so its entropy falls with the scale.

    >>> import numpy as np
    >>> from eegcomplexity import multiscale_entropy
    >>> noise = np.random.default_rng(0).standard_normal(15_000)
    >>> multiscale_entropy(noise, 250, scales_ms=[4, 16])["entropy"].round(1).tolist()
    [2.2, 1.5]
    """
    epochs = _cut_epochs(signal, sfreq, epoch_s)
    tolerances = default_tolerances(epochs)
    rows = []
    for scale_ms in validate_arguments(StandardSettings, scales_ms=scales_ms).scales_ms:
        factor = steps.samples_per_point(scale_ms, sfreq)
        if factor == 0:
            raise StudyError(f"scales_ms must be in ms, and {scale_ms:g} ms is under half a sample at {sfreq:g} Hz.")
        scale = {"scale_ms": scale_ms, "scale_used_ms": 1000 * factor / sfreq}
        missing = {"entropy": math.nan, "entropy_rescaled": math.nan, "n_epochs": 0, "reason": ""}
        rows.append(scale | missing | steps.measure_scale(epochs, tolerances, factor))
    return pd.DataFrame(rows)


def _cut_epochs(signal: ArrayLike, sfreq: float, epoch_s: float) -> Floats:
    samples, sfreq = checked_series(signal, "signal"), checked_sfreq(sfreq)
    epoch_s = validate_arguments(StandardSettings, epoch_s=epoch_s).epoch_s
    if len(samples) < round(epoch_s * sfreq):
        raise DataError(f"the signal is too short: it lasts {len(samples) / sfreq:.3g} s, and epoch_s is {epoch_s:g} s")
    return cut_epochs(samples, as_segments([0, len(samples)]), sfreq, epoch_s)


def _average(measure: str, epochs: Floats) -> float:
    row = average_epochs({measure: steps.FUNCTIONS[measure](epochs)})
    if measure not in row:
        raise DataError(row["reason"])
    if row.get("reason"):
        warnings.warn(f"{row['reason']}, which were left out", stacklevel=3)
    return float(row[measure])
