"""The smoothing kernel of Abramov et al. 2024 (their Eq. 2)."""

from functools import lru_cache

import numpy as np
import scipy

from eegcomplexity.core.arrays import Floats

_LONGEST_DIRECT_KERNEL = 64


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
    if n_taps <= _LONGEST_DIRECT_KERNEL:
        convolved = np.convolve(signal, kernel)
    else:
        convolved = scipy.signal.oaconvolve(signal, kernel)
    lead = (n_taps - 1) // 2
    smoothed = convolved[lead : lead + len(signal)]
    at_start, at_end = coverage[:n_taps], coverage[n_taps:]
    smoothed[: len(at_start)] /= at_start
    smoothed[len(signal) - len(at_end) :] /= at_end
    return np.asarray(smoothed, dtype=np.float64)


@lru_cache(maxsize=16)
def _kernel_and_coverage(n_taps: int, n_samples: int) -> tuple[Floats, Floats]:
    """Compute the kernel, and at each sample of a signal the sum of the taps that overlap the signal."""
    kernel = gaussian_kernel(n_taps)
    taps_before = np.append(0, np.cumsum(kernel))
    stops = np.arange(n_samples) + (n_taps - 1) // 2 + 1
    last, first = np.clip([stops, stops - n_samples], 0, n_taps)
    return kernel, taps_before[last] - taps_before[first]
