"""Labelling components with ICLabel (Pion-Tonachini et al. 2019).

The network is mne-icalabel's, and the values are the same as its own. But it draws each scalp map pixel by pixel, loads
the network anew for each recording, and takes every core. `make bench ONLY=iclabel` measures that.
"""

from functools import cache
from importlib.metadata import distribution
from typing import Any

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from eegcomplexity.core.arrays import Floats

_NETWORK_FILE = "mne_icalabel/iclabel/network/assets/ICLabelNet.onnx"
_MAP_PIXELS = 32
_HEAD_RADIUS = 0.5
# The spectrum has a value for each Hz from 1, and the autocorrelation one for each 10 ms.
_N_VALUES = 100
_AUTOCORRELATION_WINDOW_S = 3
_MIN_NOTCH_DEPTH_DB = 5
_FEATURE_SCALE = 0.99


def label_components(sources: Floats, sfreq: int, patterns: Floats, positions: Floats) -> Floats:
    """Compute each component's probability of each of ICLabel's classes.

    `sources` last over 5 s, at 100 Hz or more. They and `patterns` have a row per component, and `positions` one per
    channel.
    """
    maps = _draw_maps(patterns.T, positions).transpose(2, 0, 1)
    spectra = np.array([[_compute_spectrum(source, sfreq)] for source in sources])
    correlations = np.array([[_autocorrelate(source, sfreq)] for source in sources])
    # The network averages over each map, its negative and their mirror images.
    features = {
        "topo": np.concatenate([maps, -maps, maps[:, :, ::-1], -maps[:, :, ::-1]]),
        "psds": np.concatenate(4 * [spectra]),
        "autocorr": np.concatenate(4 * [correlations]),
    }
    inputs = {name: _FEATURE_SCALE * images[:, None].astype(np.float32, order="C") for name, images in features.items()}
    return np.asarray(_load_network().run(None, inputs)[0])


@cache
def _load_network() -> Any:
    # Only a fit needs this, and it is slow to import.
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(str(distribution("mne-icalabel").locate_file(_NETWORK_FILE)), options)


def _draw_maps(patterns: Floats, positions: Floats) -> Floats:
    """Interpolate each column of `patterns` over EEGLAB's head, by a biharmonic spline (Sandwell 1987).

    A place on the head is a complex number: its real part is to the front, and its imaginary part to the right.
    """
    right, front, up = positions.T
    radii = np.arctan2(np.hypot(right, front), up) / np.pi
    # Sites below the equator are drawn in, until all lie within the head.
    radii *= _HEAD_RADIUS / max(_HEAD_RADIUS, 1.02 * radii.max())
    sites = radii * np.exp(1j * np.arctan2(right, front))
    steps = np.linspace(-_HEAD_RADIUS, _HEAD_RADIUS, _MAP_PIXELS)
    pixels = steps[:, None] + 1j * steps

    def greens_function(places: Any) -> Any:
        distances = np.abs(places[..., None] - sites)
        return scipy.special.xlogy(distances**2, distances) - distances**2

    weights, *_ = np.linalg.lstsq(greens_function(sites), patterns)
    maps = greens_function(pixels) @ weights
    maps[np.abs(pixels) > _HEAD_RADIUS] = 0
    return np.asarray(maps / np.abs(maps).max(axis=(0, 1)))


def _compute_spectrum(source: Floats, sfreq: int) -> Floats:
    """Compute the median power density of 1 s windows on ICLabel's scale, with any notch filled in."""
    taper = np.hamming(sfreq)
    powers = np.abs(scipy.fft.rfft(_cut_windows(source, sfreq) * taper)) ** 2
    density = np.median(powers, axis=0) / (sfreq * np.sum(taper**2))
    density[:-1] *= 2
    # ICLabel was trained on 20, not 10, times the logarithm of the power.
    decibels = 20 * np.log10(density[1 : _N_VALUES + 1])
    decibels = np.pad(decibels, (0, _N_VALUES - len(decibels)), mode="edge")
    for line_hz in (50, 60):
        below, at_line, above = decibels[line_hz - 2 : line_hz + 1]
        if min(below, above) - at_line > _MIN_NOTCH_DEPTH_DB:
            decibels[line_hz - 1] = (below + above) / 2
    return np.asarray(decibels / np.abs(decibels).max())


def _autocorrelate(source: Floats, sfreq: int) -> Floats:
    """Compute the mean autocorrelation of a source's windows, at lags of up to 1 s."""
    length = _AUTOCORRELATION_WINDOW_S * sfreq
    powers = np.abs(scipy.fft.rfft(_cut_windows(source, length), 2 * length)) ** 2
    products = scipy.fft.irfft(powers.mean(axis=0))[: sfreq + 1]
    covariances = products / (length - np.arange(sfreq + 1))
    return np.asarray(scipy.signal.resample_poly(covariances / covariances[0], _N_VALUES, sfreq)[1:])


def _cut_windows(source: Floats, length: int) -> Floats:
    """Cut windows that overlap by half, up to the last whole multiple of their length."""
    n_windows = 2 * (len(source) // length) - 1
    starts = np.ceil(np.arange(n_windows) * length / 2).astype(int)
    return np.asarray(sliding_window_view(source, length)[starts])
