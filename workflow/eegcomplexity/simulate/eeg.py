"""Simulated EEG: sources under the scalp, mixed into 20 channels, with blinks, line noise and an ECG.

Planted effects, as docs/running.md#the-demo describes them:
- age: the background's exponent falls from 1.6 at 20 years to 1.0 at 80, and beta grows;
- condition: posterior alpha is about three times as large with the eyes closed;
- group: frontal theta is twice as large in patients. Sex has no effect.
"""

import zlib
from dataclasses import dataclass
from pathlib import Path

import edfio
import numpy as np
from numpy.random import Generator

from eegcomplexity.core.arrays import Floats
from eegcomplexity.simulate.cohort import OLDEST, YOUNGEST, SimulatedParticipant

# Left to right and back to front, on a head of radius 1.
Position = tuple[float, float]

SITES: dict[str, Position] = {
    "Fp1": (-0.31, 0.95), "Fp2": (0.31, 0.95),
    "F7": (-0.81, 0.59), "F3": (-0.41, 0.51), "Fz": (0, 0.5), "F4": (0.41, 0.51), "F8": (0.81, 0.59),
    "T7": (-1, 0), "C3": (-0.5, 0), "Cz": (0, 0), "C4": (0.5, 0), "T8": (1, 0),
    "P7": (-0.81, -0.59), "P3": (-0.41, -0.51), "Pz": (0, -0.5), "P4": (0.41, -0.51), "P8": (0.81, -0.59),
    "O1": (-0.31, -0.95), "Oz": (0, -1), "O2": (0.31, -0.95),
}  # fmt: skip
_SITE_POSITIONS = np.array(list(SITES.values()), dtype=np.float64)
_EYES = (0, 1.15)
_EACH_EYE = [(-0.35, 1.6), (0.35, 1.6)]
_MEAN_BLINK_INTERVAL_S = 4
_BLINK_RISE_S = 0.12
_MEAN_POP_INTERVAL_S = 200
_LINE_HZ = 50


@dataclass(frozen=True)
class _Rhythm:
    centre_hz: float
    width_hz: float
    amplitude_uv: float
    sources: list[Position]


@dataclass(frozen=True)
class _Grid:
    """A recording's sample times, and the frequencies of its Fourier transform."""

    times_s: Floats
    freqs_hz: Floats


def simulate_eeg(
    participant: SimulatedParticipant,
    condition: str,
    seconds: int,
    sfreq: int,
    seed: int,
    *,
    realistic_artifacts: bool = False,
) -> tuple[Floats, Floats]:
    """Simulate EEG with a row per site, and an ECG, both in µV."""
    # A participant's traits are the same in every condition. The noise is not.
    trait_rng = np.random.default_rng([seed, participant.number])
    noise_rng = np.random.default_rng([seed, participant.number, zlib.crc32(condition.encode())])
    n_samples = seconds * sfreq
    freqs_hz = np.asarray(np.fft.rfftfreq(n_samples, 1 / sfreq), dtype=np.float64)
    grid = _Grid(times_s=np.arange(n_samples) / sfreq, freqs_hz=freqs_hz)
    eyes_closed = "closed" in condition
    age_proportion = (participant.age - YOUNGEST) / (OLDEST - YOUNGEST)

    exponent = 1.6 - 0.6 * age_proportion + trait_rng.normal(0, 0.06)
    background_sd_uv = trait_rng.uniform(10, 14)
    eeg_uv = _simulate_background(exponent, background_sd_uv, grid, noise_rng)

    for rhythm in _draw_rhythms(participant.group, age_proportion, eyes_closed, trait_rng):
        amplitude_uv = rhythm.amplitude_uv * trait_rng.lognormal(0, 0.12)
        for source in rhythm.sources:
            source_uv = _simulate_rhythm(rhythm, amplitude_uv, grid, noise_rng)
            eeg_uv += _project_to_scalp(source_uv, source, spread=0.6)

    mean_blink_interval_s = 120 if eyes_closed else 20
    n_blinks = noise_rng.poisson(seconds / mean_blink_interval_s)
    blinks_uv = 120 * _make_pulses(grid.times_s, noise_rng.uniform(0, seconds, n_blinks), width_s=0.07)
    if not realistic_artifacts:
        eeg_uv += _project_to_scalp(blinks_uv, _EYES, spread=0.35)
    else:
        # Generators of their own leave all else as it is without them.
        blink_rng, pop_rng = noise_rng.spawn(2)
        if not eyes_closed:
            eeg_uv += _simulate_realistic_blinks(grid.times_s, blink_rng)
        pops_s = pop_rng.uniform(0, seconds, pop_rng.poisson(seconds / _MEAN_POP_INTERVAL_S))
        eeg_uv[list(SITES).index("T7")] += 600 * _make_pulses(grid.times_s, pops_s, width_s=0.03)

    line_amplitudes_uv = noise_rng.uniform(1, 4, len(SITES))
    eeg_uv += np.outer(line_amplitudes_uv, np.sin(2 * np.pi * _LINE_HZ * grid.times_s))
    sensor_noise_uv = noise_rng.normal(0, 0.5, eeg_uv.shape)
    eeg_uv += sensor_noise_uv

    mean_beat_interval_s = trait_rng.uniform(0.75, 1.0)
    beats_s = np.cumsum(noise_rng.normal(mean_beat_interval_s, 0.04, 2 * seconds))
    return eeg_uv, _simulate_ecg(beats_s, grid.times_s, noise_rng)


def write_edf(path: Path, eeg: Floats, ecg: Floats, sfreq: int) -> None:
    """Write simulated signals, in µV, as an EDF file."""
    labels = [f"EEG {site}" for site in SITES] + ["ECG"]
    signals = []
    for label, row in zip(labels, [*eeg, ecg], strict=True):
        signals.append(edfio.EdfSignal(row, sfreq, label=label, physical_dimension="uV", physical_range=(-2000, 2000)))
    edfio.Edf(signals, patient=edfio.Patient(code="simulated")).write(path)


def _simulate_background(exponent: float, sd_uv: float, grid: _Grid, rng: Generator) -> Floats:
    """Mix a 1/f source under each site, so that neighbouring channels correlate."""
    amplitude_spectrum = np.maximum(grid.freqs_hz, 0.7) ** (-exponent / 2)
    background = np.zeros((len(SITES), len(grid.times_s)))
    for site in SITES.values():
        background += _project_to_scalp(_draw_noise(amplitude_spectrum, grid, rng), site, spread=0.4)
    return np.asarray(sd_uv * background / np.std(background, axis=1, keepdims=True))


def _draw_rhythms(group: str, age_proportion: float, eyes_closed: bool, rng: Generator) -> list[_Rhythm]:
    """Draw the peak frequencies of the three rhythms, whose amplitudes carry the planted effects."""
    alpha_uv = 12.0 if eyes_closed else 4.0
    theta_uv = 6.0 if group == "patient" else 3.0
    beta_uv = 1.5 + 1.5 * age_proportion
    posterior_alpha = _Rhythm(rng.normal(10, 0.5), 0.7, alpha_uv, sources=[(-0.3, -0.85), (0.3, -0.85)])
    frontal_theta = _Rhythm(rng.normal(6, 0.3), 0.8, theta_uv, sources=[(0.0, 0.5)])
    central_beta = _Rhythm(rng.normal(20, 1.5), 2.5, beta_uv, sources=[(-0.5, 0.0), (0.5, 0.0)])
    return [posterior_alpha, frontal_theta, central_beta]


def _simulate_rhythm(rhythm: _Rhythm, amplitude_uv: float, grid: _Grid, rng: Generator) -> Floats:
    """Simulate one source: narrow-band noise that slowly waxes and wanes."""
    peak_spectrum = np.exp(-(((grid.freqs_hz - rhythm.centre_hz) / rhythm.width_hz) ** 2) / 2)
    carrier = _draw_noise(peak_spectrum, grid, rng)
    slow_spectrum = np.exp(-((grid.freqs_hz / 0.15) ** 2))
    envelope = np.exp(0.35 * _draw_noise(slow_spectrum, grid, rng))
    return np.asarray(amplitude_uv * envelope * carrier)


def _simulate_realistic_blinks(times_s: Floats, rng: Generator) -> Floats:
    """Simulate lids that close faster than they open, with a field that falls steeply but reaches every site."""
    onsets_s = np.cumsum(1 + rng.exponential(_MEAN_BLINK_INTERVAL_S - 1, round(times_s[-1])))
    source_uv = np.zeros(len(times_s))
    for onset_s in onsets_s[onsets_s < times_s[-1]]:
        start, stop = np.searchsorted(times_s, [onset_s, onset_s + 1])
        phase = (times_s[start:stop] - onset_s) / _BLINK_RISE_S
        source_uv[start:stop] += 160 * rng.lognormal(0, 0.2) * (phase * np.exp(1 - phase)) ** 3
    # Each eye's field falls with the cube of the distance.
    weights = sum(np.linalg.norm(_SITE_POSITIONS - eye, axis=1) ** -3 for eye in np.array(_EACH_EYE))
    return np.outer(weights / np.max(weights), source_uv)


def _simulate_ecg(beats_s: Floats, times_s: Floats, rng: Generator) -> Floats:
    r_waves_uv = 900 * _make_pulses(times_s, beats_s, width_s=0.012)
    t_waves_uv = 200 * _make_pulses(times_s, beats_s + 0.25, width_s=0.04)
    return r_waves_uv + t_waves_uv + rng.normal(0, 10, len(times_s))


def _draw_noise(amplitude_spectrum: Floats, grid: _Grid, rng: Generator) -> Floats:
    """Draw noise of zero mean and unit SD with this amplitude spectrum."""
    real = rng.standard_normal(len(amplitude_spectrum))
    imaginary = rng.standard_normal(len(amplitude_spectrum))
    spectrum = amplitude_spectrum * (real + 1j * imaginary)
    spectrum[0] = 0
    noise = np.fft.irfft(spectrum, len(grid.times_s))
    return np.asarray(noise / noise.std())


def _project_to_scalp(signal: Floats, source: Position, spread: float) -> Floats:
    """Compute a source's signal at each site. Its weight falls with distance as a Gaussian of SD `spread`."""
    squared_distances = np.sum((_SITE_POSITIONS - np.array(source)) ** 2, axis=1)
    weights = np.exp(-squared_distances / (2 * spread**2))
    return np.outer(weights, signal)


def _make_pulses(times_s: Floats, centres_s: Floats, width_s: float) -> Floats:
    """Add up Gaussian pulses of unit height, each cut off at five SDs."""
    train = np.zeros(len(times_s))
    for centre_s in centres_s:
        start, stop = np.searchsorted(times_s, [centre_s - 5 * width_s, centre_s + 5 * width_s])
        train[start:stop] += np.exp(-(((times_s[start:stop] - centre_s) / width_s) ** 2) / 2)
    return train
