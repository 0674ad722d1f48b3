"""Spectral parameters in sliding windows (Pourdavood and Jacob 2024, EEG processing).

The control is phase-randomised EEG (Prichard and Theiler 1994), which is passed through the same windows.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eegcomplexity.analyses.attractors.settings import AttractorStepSettings
from eegcomplexity.analyses.spectra.bands import PassBand, find_pass_band, fit_in_pass_band, select_band_bins
from eegcomplexity.analyses.spectra.settings import BandSettings
from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.errors import NO_USABLE_CHANNEL, DataError
from eegcomplexity.core.segments import between, inside, lengths
from eegcomplexity.core.signal import Signal
from eegcomplexity.numerics.fourier import frequencies, randomise_phases, window_spectra

EXPONENT = "exponent"
# A site about midway between two channels, as F1 is between Fz and F3, takes both.
_TIED_DISTANCE_RATIO = 1.05
_LEAST_CLEAN_PROPORTION = 0.1


@dataclass(frozen=True)
class SlidingFits:
    """Each channel's fits, with a row per window, which is NaN if the window is rejected.

    `periodic` is log power minus the aperiodic fit at `freqs`, and `fitted_band` is the range of those frequencies.
    """

    freqs: Floats
    fitted_band: PassBand
    exponents: Mapping[str, Floats]
    periodic: Mapping[str, Floats]

    def average_channels(self, parameter: str, channels: Sequence[str], bands: Sequence[BandSettings]) -> Floats:
        """Compute the series of the exponent, or of the periodic power in one of `bands`.

        A window that any of the channels lacks is missing, since a mean over fewer would jump.
        """
        if parameter == EXPONENT:
            by_channel = [self.exponents[channel] for channel in channels]
        else:
            band = next(band for band in bands if band.name == parameter)
            bins = select_band_bins(self.freqs, band, bands, self.fitted_band)
            by_channel = [self.periodic[channel][:, bins].mean(axis=1) for channel in channels]
        return np.asarray(np.mean(by_channel, axis=0))


def nearest_channels(wanted: Sequence[str], present: Sequence[str], positions: Mapping[str, Floats]) -> list[str]:
    """Choose each wanted channel if it is present, or else the channels nearest to it on the scalp."""
    candidates = [name for name in present if name in positions]
    chosen = set()
    for name in wanted:
        if name in present:
            chosen.add(name)
        elif name in positions and candidates:
            distances = {other: math.dist(positions[name], positions[other]) for other in candidates}
            farthest = _TIED_DISTANCE_RATIO * min(distances.values())
            chosen.update(other for other in candidates if distances[other] <= farthest)
    return sorted(chosen)


def choose_windows(signal: Signal, channels: Sequence[str], settings: AttractorStepSettings) -> tuple[Ints, int]:
    """Find the first samples of the cleanest `n_windows` consecutive windows, and a window's length in samples.

    Here a window is clean if it is so in any channel.
    """
    if not channels:
        raise DataError(NO_USABLE_CHANNEL)
    window_samples = round(settings.attractors.window_s * signal.sfreq)
    n_samples = signal.masks.n_samples
    starts = np.round(np.arange(0, n_samples, settings.attractors.step_s * signal.sfreq)).astype(np.int64)
    starts = starts[starts + window_samples <= n_samples]
    is_clean = np.any([inside(signal.masks.clean(channel), starts, window_samples) for channel in channels], axis=0)
    return starts[cleanest_segment(is_clean, settings.n_windows)], window_samples


def cleanest_segment(is_clean: Bools, n_windows: int) -> slice:
    """Find the earliest `n_windows` consecutive windows of which the fewest are rejected."""
    if len(is_clean) < n_windows:
        raise DataError(f"too short: {len(is_clean)} windows, {n_windows} needed")
    running_count = np.append(0, np.cumsum(is_clean))
    n_clean_by_start = running_count[n_windows:] - running_count[:-n_windows]
    first = int(np.argmax(n_clean_by_start))
    return slice(first, first + n_windows)


def fit_windows(
    signal: Signal, channels: Sequence[str], starts: Ints, window_samples: int, settings: AttractorStepSettings
) -> SlidingFits:
    """Fit FOOOF to each channel in those of the windows at `starts` that are clean."""
    freqs = frequencies(window_samples, signal.sfreq)
    pass_band = find_pass_band(signal, settings.common_sfreq)
    # Fitting no spectrum gives the range of the fit, or the reason that there is none.
    fitted_freqs = fit_in_pass_band(freqs, np.empty((0, len(freqs))), pass_band, settings.fooof).freqs

    exponents, periodic = {}, {}
    for channel in channels:
        exponents[channel] = np.full(len(starts), np.nan)
        periodic[channel] = np.full((len(starts), len(fitted_freqs)), np.nan)
        samples, segments = signal.channel(channel)
        clean_windows = np.flatnonzero(inside(segments, starts, window_samples))
        n_fitted = 0
        for batch in window_spectra(samples, starts[clean_windows], window_samples, signal.sfreq):
            fits = fit_in_pass_band(freqs, batch, pass_band, settings.fooof)
            windows = clean_windows[n_fitted : n_fitted + len(batch)]
            exponents[channel][windows] = fits.exponent
            periodic[channel][windows] = fits.log_power - fits.aperiodic
            n_fitted += len(batch)
    fitted_band = replace(pass_band, low_hz=fitted_freqs[0], high_hz=fitted_freqs[-1])
    return SlidingFits(fitted_freqs, fitted_band, exponents, periodic)


def interpolate_rejected(series: Floats, max_proportion: float) -> Floats:
    """Interpolate linearly over the missing windows, if they are at most `max_proportion` of the series."""
    known = np.isfinite(series)
    proportion = np.mean(~known)
    if proportion > max_proportion or not known.any():
        raise DataError(f"too many rejected windows: {proportion:.0%}, at most {max_proportion:.0%} allowed")
    steps = np.arange(len(series))
    return np.asarray(np.interp(steps, steps[known], series[known]))


def make_surrogates(
    signal: Signal, channels: Sequence[str], starts: Ints, window_samples: int, n_surrogates: int, seed: int
) -> Iterator[Signal]:
    """Randomise the phases of the samples that the windows at `starts` cover, alike in all of `channels`.

    A surrogate keeps the recording's time axis and masks. Its spectra and cross-spectra are those of the segments
    that are clean in every channel, so that no artifact's power is spread over it.
    """
    first, stop = starts[0], starts[-1] + window_samples
    segments = _find_shared_segments(signal, channels, first, stop, window_samples)
    rows = [signal.volts[signal.names.index(channel), first:stop] for channel in channels]
    tapered = [_taper_segments(row.astype(np.float64), segments, window_samples) for row in rows]
    for surrogate_seed in np.random.SeedSequence(seed).generate_state(n_surrogates):
        volts = np.zeros((len(channels), signal.masks.n_samples), dtype=np.float32)
        for row, samples in enumerate(tapered):
            volts[row, first:stop] = randomise_phases(samples, int(surrogate_seed))
        yield replace(signal, volts=volts, names=list(channels))


def _find_shared_segments(signal: Signal, channels: Sequence[str], first: int, stop: int, shortest: int) -> Ints:
    """Find the segments from `first` to `stop` that are clean in every channel, counting samples from `first`."""
    masked = []
    for channel in channels:
        # The gaps between clean segments include the empty ones, which are discontinuities.
        edges = np.concatenate([[0], signal.masks.clean(channel).ravel(), [signal.masks.n_samples]])
        masked.append(edges.reshape(-1, 2))
    segments = between(np.vstack(masked) - first, stop - first)
    segments = segments[lengths(segments) >= shortest]
    proportion = lengths(segments).sum() / (stop - first)
    if proportion < _LEAST_CLEAN_PROPORTION:
        raise DataError(
            f"{proportion:.0%} of the series is clean in all channels at once, {_LEAST_CLEAN_PROPORTION:.0%} needed"
        )
    return segments


def _taper_segments(samples: Floats, segments: Ints, window_samples: int) -> Floats:
    """Fade each segment in and out, with zeros between them.

    A step at a segment's end, or where the FFT wraps around, would add power at every frequency. Each fade is half
    a Hann window, so it leaks no more than the analysis's own windows do.
    """
    fade = np.hanning(window_samples)[: window_samples // 2]
    tapered = np.zeros(len(samples))
    for start, stop in segments:
        tapered[start:stop] = samples[start:stop] - samples[start:stop].mean()
        tapered[start : start + len(fade)] *= fade
        tapered[stop - len(fade) : stop] *= fade[::-1]
    return tapered
