"""q-statistics of plain arrays, for the Python API: the checks on a user's signal and intervals."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from eegcomplexity.analyses.qstat.events import event_intervals
from eegcomplexity.analyses.qstat.fit import Fit, make_fitter, require_converged
from eegcomplexity.analyses.qstat.settings import EstimatorSettings, EventSettings, Settings, TailSettings
from eegcomplexity.analyses.qstat.tail import TailFitter
from eegcomplexity.core.arrays import Floats, as_numbers, checked_series
from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.core.segments import as_segments
from eegcomplexity.core.settings import validate_arguments
from eegcomplexity.core.signal import MAX_SD_UV, MIN_SD_UV, checked_sfreq

_EVENTS = EventSettings()
_TAIL = TailSettings()
_SHORTEST_SIGNAL_S = 1
_EARLIEST_TAIL_END_MS = 10

# The median interval of EEG is about 100 ms, so another unit puts it far beyond one of these.
_SHORTEST_MEDIAN_MS = 2.0
_LONGEST_MEDIAN_MS = 10_000.0


def find_intervals(
    signal_uv: ArrayLike,
    sfreq: float,
    *,
    threshold_sd: float = _EVENTS.threshold_sd,
    amplitude_limit_uv: float | None = _EVENTS.amplitude_limit_uv,
    smoothing_ms: int | None = _EVENTS.smoothing_ms,
) -> Floats:
    """Find the intervals between a signal's events, which are its downward crossings of a threshold.

    Parameters
    ----------
    signal_uv : array_like, shape (n_samples,)
        One continuous segment of one channel, in µV. It must already be high-pass filtered, as by `clean`.
    sfreq : float
        The sampling rate, in Hz.
    threshold_sd : float
        The threshold is minus this many SD of the negative samples.
    amplitude_limit_uv : float or None
        Samples below minus this are left out of that SD. With None, the signal may be in any unit.
    smoothing_ms : int or None
        Length of the low-pass kernel that is applied first, at 1000 Hz.

    Returns
    -------
    ndarray, shape (n_intervals,)
        The intervals in ms, in the order of time, for `fit_intervals` and `tail_exponent`.

    Raises
    ------
    DataError
        If the signal is not one-dimensional, is flat, holds NaN, lasts under 1 s, is not centred on zero, has an
        amplitude that cannot be in µV, or has fewer than two events.
    StudyError
        If an option is out of range.

    References
    ----------
    Abramov et al. (2025). Neurophysiological correlates to the human brain complexity through q-statistical analysis
    of electroencephalogram.

    Examples
    --------
    A rhythm of 10 Hz has an event every 100 ms.

    >>> import numpy as np
    >>> from eegcomplexity import find_intervals
    >>> rhythm_uv = 20 * np.sin(2 * np.pi * 10 * np.arange(2500) / 250)
    >>> intervals_ms = find_intervals(rhythm_uv, 250)
    >>> len(intervals_ms), round(np.median(intervals_ms))
    (99, 100)
    """
    events = validate_arguments(
        EventSettings, threshold_sd=threshold_sd, amplitude_limit_uv=amplitude_limit_uv, smoothing_ms=smoothing_ms
    )
    samples_uv, sfreq = checked_series(signal_uv, "signal"), checked_sfreq(sfreq)
    if len(samples_uv) < _SHORTEST_SIGNAL_S * sfreq:
        raise DataError(f"the signal is too short: {len(samples_uv) / sfreq:.3g} s, {_SHORTEST_SIGNAL_S} s needed")
    _check_amplitude(samples_uv, needs_microvolts=events.amplitude_limit_uv is not None)
    intervals = event_intervals(samples_uv, as_segments([0, len(samples_uv)]), sfreq, events)
    if not len(intervals.lengths_ms):
        raise DataError(f"too few events: the signal crosses -{events.threshold_sd:g} SD less than twice")
    return intervals.lengths_ms


def tail_exponent(
    intervals_ms: ArrayLike,
    *,
    tail_ms: Sequence[float] = tuple(_TAIL.tail_ms),
    tail_min_intervals: int = _TAIL.tail_min_intervals,
) -> float:
    """Fit the exponent α of the density x^-α to the long intervals, by maximum likelihood.

    Parameters
    ----------
    intervals_ms : array_like
        The intervals in ms, as `find_intervals` gives them. Those of several channels may be put together.
    tail_ms : (float, float)
        The shortest and the longest interval that is fitted, in ms. The power law is truncated at both.
    tail_min_intervals : int
        Fewest intervals within `tail_ms` that are fitted.

    Returns
    -------
    float
        The exponent. A lower one means more long intervals. `analyze` also gives its confidence interval.

    Raises
    ------
    DataError
        If the intervals hold NaN or negative values, cannot be in ms, or are too few within `tail_ms`.
    StudyError
        If an option is out of range.

    References
    ----------
    Clauset, Shalizi and Newman (2009), for fitting a power law by maximum likelihood.

    Examples
    --------
    Simulated intervals with the density x^-3:

    >>> import numpy as np
    >>> from eegcomplexity import tail_exponent
    >>> intervals_ms = 100 * (1 + np.random.default_rng(0).pareto(2, 100_000))
    >>> round(tail_exponent(intervals_ms), 1)
    3.0
    """
    tail = validate_arguments(TailSettings, tail_ms=tail_ms, tail_min_intervals=tail_min_intervals)
    low_ms, high_ms = tail.tail_ms
    if high_ms < _EARLIEST_TAIL_END_MS:
        raise StudyError(f"tail_ms must be in ms, and {low_ms:g} to {high_ms:g} looks like seconds.")
    lengths_ms = _checked_intervals(intervals_ms, (low_ms, high_ms))
    fitter = TailFitter(low_ms, high_ms, tail.tail_min_intervals)
    return fitter.fit(lengths_ms[fitter.is_within(lengths_ms)])


def fit_histogram_of(intervals: ArrayLike, estimator: str, settings: Settings) -> Fit:
    """Count the intervals in a histogram and fit it. A fit that does not converge is an error."""
    if settings.qstat.left_out_ms == "alpha":
        raise StudyError(
            "qstat.left_out_ms: alpha needs a recording's spectrum, which intervals alone do not give. "
            "Give [low, high] in ms, or analyse the recording."
        )
    fitter = make_fitter(estimator, settings.intervals, settings.qstat)
    in_settings = settings.qstat.estimator
    if in_settings not in (estimator, EstimatorSettings().estimator):
        warnings.warn(
            f"qstat.estimator does not apply here, so the fit is by {estimator}. Give estimator='{in_settings}'",
            stacklevel=3,
        )
    bins = fitter.bins
    intervals_ms = _checked_intervals(intervals, (bins.width_ms, bins.width_ms * bins.count))
    if bins.left_out_ms and bins.left_out_ms[1] < bins.centres_ms[0]:
        raise StudyError(f"qstat.left_out_ms must be in ms, and {list(bins.left_out_ms)} ends before the first bin.")
    return require_converged(fitter.fit(bins.histogram(intervals_ms)))


def _check_amplitude(samples: Floats, *, needs_microvolts: bool) -> None:
    mean, sd = samples.mean(), samples.std()
    if needs_microvolts and not MIN_SD_UV <= sd <= MAX_SD_UV:
        raise DataError(
            f"the signal must be in µV, and no EEG has an SD of {sd:.3g} µV. Multiply volts by 1e6, or give "
            "amplitude_limit_uv=None if the unit is unknown"
        )
    if abs(mean) > sd / 2:
        raise DataError(
            f"the threshold is measured from zero, and the signal has a mean of {mean:.3g} with an SD of {sd:.3g}. "
            "High-pass filter it first, as `clean` does"
        )


def _checked_intervals(values: ArrayLike, fitted_ms: tuple[float, float]) -> Floats:
    """Flatten `values`, and refuse them if they cannot be intervals in ms.

    `fitted_ms` is the shortest and the longest interval that the fit resolves. A median between them is never refused.
    """
    intervals_ms = np.ravel(as_numbers(values, "intervals"))
    if not (intervals_ms >= 0).all():
        raise DataError("the intervals hold NaN or negative values")
    if not len(intervals_ms):
        raise DataError("too few events: there are no intervals")
    median = np.median(intervals_ms)
    if median < min(_SHORTEST_MEDIAN_MS, fitted_ms[0]):
        raise DataError(
            f"the intervals must be in ms, and their median of {median:.3g} looks like seconds. Multiply them by 1000"
        )
    if median > max(_LONGEST_MEDIAN_MS, fitted_ms[1]):
        raise DataError(
            f"the intervals must be in ms, and their median of {median:.3g} is far too long. They may be in a "
            "smaller unit, or be the events' times and not their differences"
        )
    return intervals_ms
