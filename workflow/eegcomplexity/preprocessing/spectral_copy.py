"""A copy of a signal that keeps its spectrum, as that changes over the seconds, and loses its waveform.

The copy has passed through a filter that delays each narrow band by a random time, and changes no band's power. Such
a filter leaves Gaussian noise of any spectrum as it is, so a measure has no bias in the copy. Randomising a whole
recording's phases would also even out its drift, and randomising each epoch's would leak power from the epoch's ends.
"""

from dataclasses import replace

import numpy as np
from scipy import fft

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.memory import allocate_samples
from eegcomplexity.core.signal import Signal

# Bands this wide get unrelated phases, which delays each by up to 0.7 s either way. Narrower ones would even out drift.
BAND_HZ = 0.7
# A quicker fade would spread the slowest waves' power upward, and a slower one would even out more drift.
_FADE_S = 0.5


def copy_spectrum(signal: Signal, seed: int, name: str = "") -> Signal:
    """Pass every channel through the same filter, which keeps their phase relations. The masks stay.

    Each recording's `name` gives it another filter. One for all would turn a regular rhythm into one other waveform.
    """
    turns = np.random.default_rng([seed, *name.encode()]).uniform(-0.5, 0.5, int(signal.sfreq / 2 / BAND_HZ) + 1)
    phases = 2 * np.pi * np.append(0, np.cumsum(turns))
    volts = allocate_samples(len(signal.names), signal.masks.n_samples, np.float32)
    for row, (_, samples_uv, segments) in enumerate(signal.channels()):
        loop, starts = _join_in_a_loop(samples_uv, segments, round(_FADE_S * signal.sfreq))
        spectrum = fft.rfft(loop)
        freqs = fft.rfftfreq(len(loop), 1 / signal.sfreq)
        spectrum *= np.exp(1j * np.interp(freqs, BAND_HZ * np.arange(len(phases)), phases))
        copy_uv = fft.irfft(spectrum, len(loop))
        for (first, stop), start in zip(segments, starts, strict=True):
            volts[row, first:stop] = 1e-6 * copy_uv.take(np.arange(start, start + stop - first), mode="wrap")
    return replace(signal, volts=volts)


def _join_in_a_loop(samples: Floats, segments: Ints, n_fade: int) -> tuple[Floats, list[int]]:
    """Fade each clean segment into the next, and the last into the first. Also return where each one starts.

    The filter would spread a masked artifact, or the step at a segment's end, over clean signal.
    """
    joined, starts, end, room = np.zeros(len(samples)), [], 0, 0
    for first, stop in segments:
        half = (stop - first) // 2
        n_shared = min(n_fade, room, half)
        start = end - n_shared
        starts.append(start)
        # One that is too short for even a quick fade has its neighbours' copy.
        if half >= n_fade / 4:
            joined[start:end] = _fade(joined[start:end], samples[first : first + n_shared])
            joined[end : start + stop - first] = samples[first + n_shared : stop]
            end, room = start + stop - first, half
    if not end:
        return np.zeros(1), starts
    length = fft.prev_fast_len(end - min(n_fade, room), real=False)
    joined[: end - length] = _fade(joined[length:end], joined[: end - length])
    return joined[:length], starts


def _fade(leaving: Floats, coming: Floats) -> Floats:
    """Go smoothly from one to the other. The squares of the weights sum to 1, so that the power stays the same."""
    angles = np.pi / 2 * np.sin(np.linspace(0, np.pi / 2, len(leaving))) ** 2
    return np.asarray(np.cos(angles) * leaving + np.sin(angles) * coming)
