"""The smoothing kernel of Abramov et al. 2024 (their Eq. 2)."""

import math
from functools import lru_cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from eegcomplexity.core.arrays import Floats
from eegcomplexity.numerics.fourier import fast_length

_LONGEST_DIRECT_KERNEL = 64
_KERNELS_PER_BLOCK = 8


def gaussian_kernel(n_taps: int) -> Floats:
    """Sample exp(-x²/2) for x from -√2 to √2, and scale it to sum to 1."""
    kernel = np.exp(-(np.linspace(-np.sqrt(2), np.sqrt(2), n_taps) ** 2) / 2)
    return np.asarray(kernel / kernel.sum())


def smooth(signal: Floats, n_taps: int) -> Floats:
    """Convolve with the kernel. Near an end, the taps that overlap the signal are rescaled to 1."""
    if n_taps < 2:
        return signal
    # All signals of two kernels or longer have the same ends.
    kernel, coverage = _kernel_and_coverage(n_taps, min(len(signal), 2 * n_taps))
    is_short = n_taps <= _LONGEST_DIRECT_KERNEL
    convolved = np.convolve(signal, kernel) if is_short else _convolve_in_blocks(signal, n_taps)
    lead = (n_taps - 1) // 2
    smoothed = convolved[lead : lead + len(signal)]
    at_start, at_end = coverage[:n_taps], coverage[n_taps:]
    smoothed[: len(at_start)] /= at_start
    smoothed[len(signal) - len(at_end) :] /= at_end
    return np.asarray(smoothed, dtype=np.float64)


def _convolve_in_blocks(signal: Floats, n_taps: int) -> Floats:
    """Convolve with the kernel by overlap-save. Importing `scipy.signal` for this would take a second."""
    overlap, n_convolved = n_taps - 1, len(signal) + n_taps - 1
    n_fft = fast_length(min(_KERNELS_PER_BLOCK * n_taps, n_convolved + overlap))
    hop = n_fft - overlap
    padded = np.zeros(math.ceil(n_convolved / hop) * hop + overlap)
    padded[overlap : overlap + len(signal)] = signal
    spectra = scipy.fft.rfft(sliding_window_view(padded, n_fft)[::hop])
    spectra *= _kernel_spectrum(n_taps, n_fft)
    return np.asarray(scipy.fft.irfft(spectra, n_fft)[:, overlap:].ravel())


@lru_cache(maxsize=16)
def _kernel_spectrum(n_taps: int, n_fft: int) -> NDArray[np.complex128]:
    return np.asarray(scipy.fft.rfft(gaussian_kernel(n_taps), n_fft))


@lru_cache(maxsize=16)
def _kernel_and_coverage(n_taps: int, n_samples: int) -> tuple[Floats, Floats]:
    """Compute the kernel, and at each sample of a signal the sum of the taps that overlap the signal."""
    kernel = gaussian_kernel(n_taps)
    taps_before = np.append(0, np.cumsum(kernel))
    stops = np.arange(n_samples) + (n_taps - 1) // 2 + 1
    last, first = np.clip([stops, stops - n_samples], 0, n_taps)
    return kernel, taps_before[last] - taps_before[first]
