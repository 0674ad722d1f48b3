"""Spectra, resampling and surrogates of a signal that has clean segments."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.segments import as_segments, window_starts

# Each taper is a - (1 - a) cos(2 pi t), for t from 0 to 1.
_TAPER_CONSTANT = {"hann": 0.5, "hamming": 0.54, "boxcar": 1.0}
_SAMPLES_PER_BATCH = 2**20


@lru_cache(maxsize=1024)
def fast_length(n: int) -> int:
    """Find a length from `n` up, and at most a tenth more, that has only small prime factors.

    `scipy.fft.next_fast_len` often picks another. The length decides which random phase each frequency of a
    surrogate gets, and where the notch and the resampler sample the spectrum, so results depend on this choice.
    """
    odd_factors = (1, 3, 5, 9, 15, 25, 27, 45, 75)
    return min(odd << (math.ceil(n / odd) - 1).bit_length() for odd in odd_factors)


def window_spectra(signal: Floats, starts: Ints, length: int, sfreq: float, taper: str = "hann") -> Iterator[Floats]:
    """Compute the one-sided power density of each window minus its mean, and yield them in batches of rows.

    `scipy.signal` gives the same to the last bit or two. FOOOF magnifies that, enough to move an attractor beyond
    the tolerance of `verify`, and on short recordings `welch` takes seven times as long.
    """
    weights = _taper_weights(taper, length)
    batch = max(1, _SAMPLES_PER_BATCH // length)
    for first in range(0, len(starts), batch):
        windows = sliding_window_view(signal, length)[starts[first : first + batch]]
        windows -= windows.mean(axis=1, keepdims=True)
        windows *= weights
        spectra = scipy.fft.rfft(windows)
        power = spectra.real**2 + spectra.imag**2
        power /= sfreq * np.sum(weights**2)
        power[:, 1 : (length + 1) // 2] *= 2
        yield power


@lru_cache(maxsize=8)
def _taper_weights(taper: str, length: int) -> Floats:
    constant = _TAPER_CONSTANT[taper]
    return np.asarray(constant - (1 - constant) * np.cos(2 * np.pi * np.arange(length) / length))


def mean_spectrum(
    signal: Floats, segments: Ints, sfreq: float, seconds: float, overlap: float, taper: str = "hann"
) -> tuple[Floats, Floats]:
    """Compute the frequencies and Welch's power density, averaged over the windows that fit inside `segments`."""
    length = round(seconds * sfreq)
    starts = window_starts(segments, length, max(1, round(length * (1 - overlap))))
    if not len(starts):
        raise DataError(f"too short: no clean segment of {seconds:g} s")
    batches = window_spectra(signal, starts, length, sfreq, taper)
    total = np.sum([power.sum(axis=0) for power in batches], axis=0)
    return frequencies(length, sfreq), total / len(starts)


def frequencies(length: int, sfreq: float) -> Floats:
    """Compute the frequency of each bin, rounded so that a bin on a band's edge compares as equal to it."""
    return np.asarray(np.round(np.fft.rfftfreq(length, 1 / sfreq), 9), dtype=np.float64)


def rate_ratio(sfreq: float, new_sfreq: float) -> Fraction:
    return Fraction(new_sfreq / sfreq).limit_denominator(2000)


def resample(signal: Floats, ratio: Fraction) -> Floats:
    """Resample by `ratio` with the FFT, keeping the time of the first sample."""
    if ratio == 1:
        return signal
    up, down = ratio.numerator, ratio.denominator
    margin = down * math.ceil(64 / min(up, down))
    mean = signal.mean()
    periods = fast_length(math.ceil((len(signal) + 2 * margin) / down))
    padded = _pad_with_mirror_images(signal - mean, margin, periods * down)
    # A bin at the lower of the two Nyquist frequencies is dropped, since that rate cannot hold its phase.
    spectrum = scipy.fft.rfft(padded)[: (periods * min(up, down) + 1) // 2]
    spectrum /= down / up
    first = margin * up // down
    n_resampled = (len(signal) - 1) * up // down + 1
    resampled: Floats = scipy.fft.irfft(spectrum, periods * up)[first : first + n_resampled]
    resampled += mean
    return resampled


def _pad_with_mirror_images(signal: Floats, margin: int, length: int) -> Floats:
    """Add a fading mirror image at each end, then zeros, so that the FFT's wrap-around cannot ring into the signal."""
    if len(signal) > margin:
        # This is what `np.pad` gives, which takes as long as a short segment's FFT.
        before = 2 * signal[0] - signal[margin:0:-1]
        after = 2 * signal[-1] - signal[-2 : -margin - 2 : -1]
    else:
        mirrored = np.pad(signal, margin, mode="reflect", reflect_type="odd")
        before, after = mirrored[:margin], mirrored[-margin:]
    fade = _fade_in(margin)
    zeros = np.zeros(length - len(signal) - 2 * margin)
    return np.concatenate([before * fade, signal, after * fade[::-1], zeros])


@lru_cache(maxsize=8)
def _fade_in(length: int) -> Floats:
    return np.asarray(np.sin(np.linspace(0, np.pi / 2, length)) ** 2)


def resample_segments(signal: Floats, segments: Ints, ratio: Fraction) -> tuple[Floats, Ints]:
    """Resample each segment by itself, and return the results laid end to end, with their new segments."""
    if ratio == 1:
        return signal, segments
    pieces = [resample(signal[start:stop], ratio) for start, stop in segments]
    edges = np.cumsum([0, *map(len, pieces)])
    return np.concatenate([signal[:0], *pieces]), as_segments(np.column_stack([edges[:-1], edges[1:]]))


def randomise_phases(signal: Floats, seed: int) -> Floats:
    """Make a surrogate with the signal's power spectrum. One seed rotates every channel's phases alike."""
    length = fast_length(len(signal))
    spectrum = scipy.fft.rfft(signal, length)
    spectrum[1:-1] *= _phase_rotations(len(spectrum) - 2, seed)
    return np.asarray(scipy.fft.irfft(spectrum, length)[: len(signal)])


@lru_cache(maxsize=1)
def _phase_rotations(count: int, seed: int) -> NDArray[np.complex128]:
    return np.asarray(np.exp(2j * np.pi * np.random.default_rng(seed).random(count)))
