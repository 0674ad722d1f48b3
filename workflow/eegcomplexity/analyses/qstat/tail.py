"""The tail exponent: how heavy the tail of the intervals is, with one parameter and no bounds.

It is the exponent of a truncated power law, by maximum likelihood. An interval's position is
u = ln(x / low) / ln(high / low), from 0 to 1. Under the density x^-α, u has the density exp(-(α - 1) ln(high / low) u).
So the likelihood needs only the mean position.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray

from eegcomplexity.analyses.qstat.events import EVENT_RATE_HZ, Intervals, SmoothedSignal, crossing_intervals
from eegcomplexity.analyses.qstat.settings import LIMIT_CUTS_EEG, TailStepSettings
from eegcomplexity.core.analysis import Recording, RecordingStep
from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.errors import DataError, add_reason, record_reason
from eegcomplexity.core.names import ALL
from eegcomplexity.core.segments import to_mask
from eegcomplexity.numerics.fourier import fast_length, rate_ratio
from eegcomplexity.numerics.smoothing import gaussian_kernel
from eegcomplexity.tables.rows import Frames, Row, stack

_FEWEST_EPOCHS = 8
# With this proportion of normal samples beyond it, the amplitude limit lowers the events' threshold by 5%.
_OFTEN_BEYOND_LIMIT = 0.005
# Newton's method starts within 5%, and each step squares the error.
_NEWTON_STEPS = 5
# Below this, the Langevin function's closed form loses more digits than its series does.
_SERIES_BELOW = 0.02
# Intervals that are all this near one end of the range, as in a test signal, differ only by rounding.
_NEAREST_POSITION = 1e-6

# A segment that ended abruptly would spread power to high frequencies, and so give the surrogates more events.
_FADE_S = 0.1


@dataclass(frozen=True)
class TailFitter:
    """Fits the intervals from `low_ms` to `high_ms`, if there are at least `min_intervals`.

    `fit` and `bootstrap` must be given only the intervals that are within that range.
    """

    low_ms: float
    high_ms: float
    min_intervals: int

    def is_within(self, lengths_ms: Floats) -> Bools:
        return (lengths_ms >= self.low_ms) & (lengths_ms <= self.high_ms)

    def fit(self, lengths_ms: Floats) -> float:
        if len(lengths_ms) < self.min_intervals:
            raise DataError(
                f"too few intervals from {self.low_ms:g} to {self.high_ms:g} ms: "
                f"{len(lengths_ms)}, {self.min_intervals} needed"
            )
        return float(self._exponents(np.log(lengths_ms / self.low_ms).mean()))

    def bootstrap(self, tail: Intervals, epoch_s: float, n_resamples: int, seed: int) -> tuple[float, float]:
        """Find the 95% percentile confidence interval by resampling whole epochs, all channels together."""
        _, epochs, counts = np.unique(tail.onsets_s // epoch_s, return_inverse=True, return_counts=True)
        n_epochs = len(counts)
        if n_epochs < _FEWEST_EPOCHS:
            raise DataError(f"too short: {n_epochs} epochs, {_FEWEST_EPOCHS} needed")
        log_sums = np.bincount(epochs, weights=np.log(tail.lengths_ms / self.low_ms))
        drawn = np.random.default_rng(seed).integers(n_epochs, size=(n_resamples, n_epochs))
        exponents = self._exponents(log_sums[drawn].sum(axis=1) / counts[drawn].sum(axis=1))
        # Plain percentiles are too narrow when epochs are few (Hesterberg 2015).
        student_t = scipy.special.stdtrit(n_epochs - 1, 0.975)
        quantile = scipy.special.ndtr(-student_t * math.sqrt(n_epochs / (n_epochs - 1)))
        low, high = np.quantile(exponents, [quantile, 1 - quantile], method="weibull")
        return float(low), float(high)

    def _exponents(self, mean_logs: Floats) -> Floats:
        """Solve the likelihood equation, mean position = (1 - Langevin((α - 1) ln(high / low) / 2)) / 2."""
        log_range = math.log(self.high_ms / self.low_ms)
        positions = mean_logs / log_range
        if np.any(np.minimum(positions, 1 - positions) < _NEAREST_POSITION):
            raise DataError(f"the intervals all lie at one end of {self.low_ms:g} to {self.high_ms:g} ms")
        return 1 + 2 * _inverse_langevin(1 - 2 * positions) / log_range


def _inverse_langevin(y: Floats) -> Floats:
    """Solve coth(x) - 1/x = y by Newton's method, from the approximation of Cohen 1991."""
    x = y * (3 - y**2) / (1 - y**2)
    for _ in range(_NEWTON_STEPS):
        is_small = np.abs(x) < _SERIES_BELOW
        large = np.where(is_small, 1, x)
        coth = 1 / np.tanh(large)
        value = np.where(is_small, x / 3 - x**3 / 45 + 2 * x**5 / 945, coth - 1 / large)
        slope = np.where(is_small, 1 / 3 - x**2 / 15, 1 - coth**2 + 1 / large**2)
        x = x - (value - y) / slope
    return x


class Surrogates:
    """Makes `count` surrogates of each channel of one recording. Every channel's phases are rotated alike.

    Resampling and smoothing are linear, so one inverse FFT in single precision does both with the rotation.
    """

    def __init__(self, n_samples: int, sfreq: float, *, smoothing_ms: int | None, count: int, seed: int) -> None:
        self._sfreq = sfreq
        self._ratio = rate_ratio(sfreq, EVENT_RATE_HZ)
        periods = fast_length(math.ceil(n_samples / self._ratio.denominator))
        self._length = periods * self._ratio.denominator
        self._resampled_length = periods * self._ratio.numerator
        # As in `resample`, only the frequencies below both Nyquist frequencies are kept.
        self._n_bins = (min(self._length, self._resampled_length) + 1) // 2

        gain = np.full(self._n_bins, float(self._ratio))
        if smoothing_ms:
            gain *= np.abs(scipy.fft.rfft(gaussian_kernel(smoothing_ms), self._resampled_length)[: self._n_bins])
        rng = np.random.default_rng(seed)
        self._filters = []
        for _ in range(count):
            rotations = np.exp(2j * np.pi * rng.random(self._n_bins))
            rotations[0] = 1
            self._filters.append((gain * rotations).astype(np.complex64))

    def of_channel(self, signal_uv: Floats, segments: Ints) -> Iterator[SmoothedSignal]:
        """Make signals with the mean and power spectrum of the clean segments, and cut them at the same places."""
        spectrum = self._clean_spectrum(signal_uv, segments)
        up, down = self._ratio.numerator, self._ratio.denominator
        starts = segments[:, 0] * up // down
        stops = (segments[:, 1] - 1) * up // down + 1
        filtered = np.zeros(self._resampled_length // 2 + 1, dtype=np.complex64)
        for response in self._filters:
            np.multiply(spectrum, response, out=filtered[: self._n_bins])
            surrogate_uv = scipy.fft.irfft(filtered, self._resampled_length)
            segments_uv = [surrogate_uv[start:stop] for start, stop in zip(starts, stops, strict=True)]
            yield SmoothedSignal(segments_uv, segments[:, 0] / self._sfreq, self._sfreq * up / down)

    def _clean_spectrum(self, signal_uv: Floats, segments: Ints) -> NDArray[np.complex64]:
        if not len(segments):
            return np.zeros(self._n_bins, dtype=np.complex64)
        is_clean = to_mask(segments, len(signal_uv))
        mean_uv = signal_uv.mean(where=is_clean)
        weights = is_clean.astype(np.float32)
        for start, stop in segments:
            rise = _fade_in(min(round(_FADE_S * self._sfreq), (stop - start) // 2))
            weights[start : start + len(rise)] = rise
            weights[stop - len(rise) : stop] = rise[::-1]
        faded_uv = np.zeros(self._length, dtype=np.float32)
        np.subtract(signal_uv, mean_uv, out=faded_uv[: len(weights)], where=is_clean)
        faded_uv[: len(weights)] *= weights
        spectrum: NDArray[np.complex64] = scipy.fft.rfft(faded_uv)[: self._n_bins]
        # The power spreads over the masked time too. The amplitude limit is in µV, so the scale matters.
        spectrum *= math.sqrt(self._length / np.square(weights, out=weights).sum())
        spectrum[0] = mean_uv * self._length
        return spectrum


@lru_cache(maxsize=8)
def _fade_in(length: int) -> Floats:
    return np.asarray(np.sin(np.linspace(0, np.pi / 2, length + 2)[1:-1]) ** 2)


def fit_tails(recording: Recording, settings: TailStepSettings) -> Frames:
    """Fit the tail of each channel's intervals, and that of the common channels' together."""
    signal = recording.signal
    low_ms, high_ms = settings.qstat.tail_ms
    fitter = TailFitter(low_ms, high_ms, settings.qstat.tail_min_intervals)
    # A recording with no intervals at all has a table with no columns.
    events = recording.rows("events").reindex(columns=["channel", "onset_s", "interval_ms"])
    events = events[fitter.is_within(events["interval_ms"].to_numpy(float))]
    limit_uv = settings.intervals.amplitude_limit_uv if signal.calibrated else None
    smoothing_ms, count = settings.intervals.smoothing_ms, settings.qstat.tail_surrogates
    surrogates = Surrogates(
        signal.masks.n_samples, signal.sfreq, smoothing_ms=smoothing_ms, count=count, seed=settings.seed
    )
    surrogates_ms: dict[str, list[Floats]] = {name: [] for name in signal.names}
    beyond_limit = {}
    for name, samples_uv, segments in signal.channels():
        is_clean = to_mask(segments, len(samples_uv))
        beyond_limit[name] = np.mean(samples_uv < -(limit_uv or np.inf), where=is_clean) if len(segments) else 0.0
        for surrogate in surrogates.of_channel(samples_uv, segments):
            lengths_ms = crossing_intervals(surrogate, settings.intervals.threshold_sd, limit_uv).lengths_ms
            surrogates_ms[name].append(lengths_ms[fitter.is_within(lengths_ms)])

    rows = []
    sources = {name: [name] for name in signal.names} | {ALL: signal.pooled_names(settings.common_channels)}
    for name, channels in sources.items():
        selected = events[events["channel"].isin(channels)]
        tail = Intervals(selected["onset_s"].to_numpy(float), selected["interval_ms"].to_numpy(float))
        by_surrogate = zip(*(surrogates_ms[channel] for channel in channels), strict=True)
        rows.append({"channel": name} | _fit_tail(fitter, tail, list(map(np.concatenate, by_surrogate)), settings))
        if channels and (proportion := np.mean([beyond_limit[channel] for channel in channels])) > _OFTEN_BEYOND_LIMIT:
            text = (
                f"{proportion:.1%} of the samples lie beyond intervals.amplitude_limit_uv, which lowers the threshold"
            )
            add_reason(rows[-1], f"{text} of the events behind this and q", code=LIMIT_CUTS_EEG)
    return {"tail": stack(rows)}


def _fit_tail(fitter: TailFitter, tail: Intervals, surrogates_ms: list[Floats], settings: TailStepSettings) -> Row:
    """Fit the exponent. Its confidence interval, halves and surrogates may each fail without the others."""
    row: Row = {"n_intervals": len(tail.lengths_ms), "from_ms": fitter.low_ms, "to_ms": fitter.high_ms}
    with record_reason(row):
        row["tail_exponent"] = fitter.fit(tail.lengths_ms)
        if settings.qstat.resamples:
            with record_reason(row, "no confidence interval"):
                ends = fitter.bootstrap(tail, settings.qstat.block_s, settings.qstat.resamples, settings.seed)
                row["tail_low"], row["tail_high"] = ends
        with record_reason(row, "no halves"):
            row["tail_first_half"], row["tail_second_half"] = map(fitter.fit, tail.halves())
        if surrogates_ms:
            with record_reason(row, "no surrogate"):
                row["tail_surrogate"] = np.mean([fitter.fit(lengths_ms) for lengths_ms in surrogates_ms])
                row["tail_excess"] = row["tail_exponent"] - row["tail_surrogate"]
    return row


FIT_TAILS = RecordingStep("tail", TailStepSettings, fit_tails)
