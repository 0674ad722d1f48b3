"""Simulated noise, and the artifacts and blinks that are planted in it."""

import numpy as np
from scipy import fft, signal

from eegcomplexity.core.segments import to_mask
from eegcomplexity.core.signal import Masks
from eegcomplexity.preprocessing.artifacts import find_artifacts
from eegcomplexity.preprocessing.settings import PreprocessSettings

SFREQ = 128
NOISES = ("white", "1/f", "1/f²", "waxing alpha")
ARTIFACTS = ("pop", "movement", "muscle")


def shaped_noise(rng, n_channels, seconds, gain):
    """Give Gaussian noise of SD 1 whose amplitude spectrum is `gain` of the frequencies."""
    spectrum = fft.rfft(rng.standard_normal((n_channels, seconds * SFREQ), dtype=np.float32))
    rows = fft.irfft(spectrum * gain(fft.rfftfreq(seconds * SFREQ, 1 / SFREQ)).astype(np.float32))
    return rows.astype(float) / rows.std(axis=1, keepdims=True)


def noise(rng, kind, n_channels, seconds):
    """Give independent channels above 0.5 Hz. Alpha has a log-normal envelope, over 1/f noise of its own size."""
    exponent = {"white": 0, "1/f²": 2}.get(kind, 1)
    rows = shaped_noise(rng, n_channels, seconds, lambda hz: (hz >= 0.5) * np.maximum(hz, 0.5) ** (-exponent / 2))
    if kind == "waxing alpha":
        envelope = np.exp(0.5 * shaped_noise(rng, n_channels, seconds, lambda hz: (hz > 0) & (hz < 0.5)))
        rows += envelope * shaped_noise(rng, n_channels, seconds, lambda hz: abs(hz - 10) < 1)
    return rows / rows.std(axis=1, keepdims=True)


def artifact(rng, kind):
    """Give 1 s, in SD of the background: a pop of 10, a movement of 15, or 0.5 s of muscle with an SD of 4."""
    times = np.arange(SFREQ) / SFREQ
    if kind == "pop":
        return 10 * (times >= 0.2) * np.exp(-(times - 0.2) / 0.15)
    if kind == "movement":
        return 15 * np.sin(np.pi * times) ** 2
    return 4 * (abs(times - 0.5) < 0.25) * shaped_noise(rng, 1, 1, lambda hz: hz > 20)[0]


def rejected_epochs(rows, rule, masks=None, **settings):
    masks = masks or Masks(rows.shape[1])
    eeg = {str(index): row for index, row in enumerate(rows)}
    segments = find_artifacts(eeg, masks, SFREQ, PreprocessSettings(reject_rule=rule, **settings))
    return to_mask(segments, masks.n_samples)[::SFREQ]


def plant_artifacts(rng, rows, kind, in_all_channels, every=10):
    """Add an artifact to one epoch in `every`, and give those epochs."""
    epochs = np.arange(every // 2, rows.shape[1] // SFREQ, every)
    for epoch in epochs:
        channels = slice(None) if in_all_channels else rng.integers(len(rows))
        rows[channels, epoch * SFREQ : (epoch + 1) * SFREQ] += artifact(rng, kind)
    return epochs


def blink_train(rng, seconds, per_minute, highpass_hz=None):
    """Give blinks of 100-200 µV and 0.25-0.4 s, and the samples of their peaks. The high-pass is an amplifier's."""
    interval_s = 60 / per_minute
    times_s = np.arange(1, seconds - 1, interval_s)
    peaks = np.round(SFREQ * (times_s + rng.uniform(0, min(0.5, interval_s / 4), len(times_s)))).astype(int)
    train = np.zeros(seconds * SFREQ)
    for peak in peaks:
        half = round(rng.uniform(0.125, 0.2) * SFREQ)
        train[peak - half : peak + half + 1] += rng.uniform(100, 200) * np.hanning(2 * half + 1)
    if highpass_hz:
        train = signal.sosfilt(signal.butter(2, highpass_hz, "highpass", fs=SFREQ, output="sos"), train)
    return train, peaks


def frontal_slowing(rng, kind, seconds):
    """Give delta of about 40 µV: steady, waxing and waning, or in rhythmic bursts of 3 s."""
    if kind == "bursts":
        burst = 100 * signal.windows.tukey(3 * SFREQ, 0.4) * np.sin(2 * np.pi * 2 * np.arange(3 * SFREQ) / SFREQ)
        return np.resize(np.append(np.zeros(7 * SFREQ), burst), seconds * SFREQ)
    delta = 40 * shaped_noise(rng, 1, seconds, lambda hz: (hz > 1) & (hz < 4))[0]
    if kind == "waxing":
        delta *= np.exp(0.5 * shaped_noise(rng, 1, seconds, lambda hz: (hz > 0) & (hz < 0.3))[0])
    return delta
