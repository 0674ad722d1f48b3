"""python -m tests.calibration.spectral: the spectral check's verdicts on simulated signals, at 15 v 15.

Cohorts are drawn from a pool of each kind of recording, whose measures the workflow's own steps take.
"""

import sys
import zlib
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.pipeline.features import collect_values
from eegcomplexity.pipeline.in_memory import RecordingInMemory, run_analyses
from eegcomplexity.pipeline.measures import choose_primary, list_analyses
from eegcomplexity.preprocessing.spectral_copy import copy_spectrum
from eegcomplexity.settings import merge, resolve
from eegcomplexity.stats.comparisons import GROUP, Comparison
from eegcomplexity.stats.estimates import estimate_effect
from eegcomplexity.stats.kinds import PRIMARY
from eegcomplexity.stats.samples import Sample
from eegcomplexity.stats.spectral_check import BEYOND_SPECTRUM, split_effect

SFREQ, SECONDS, CHANNELS, GROUP_SIZE, POOL_SIZE, N_COHORTS = 200, 90, ["Fz", "O1"], 15, 100, 400
CHECKED = ["q", "tail_exponent", "entropy_d6_tau1", "mean_dimension", "lempel_ziv", "sample_entropy", "higuchi"]
SETTINGS = resolve(
    {
        "analyses": list(NAMES),
        "qstat": {"resamples": 0, "tail_surrogates": 0, "tail_min_intervals": 10},
        "attractors": {"n_surrogates": 0},
        "statistics": {"primary": CHECKED},
    }
)


@dataclass(frozen=True)
class Kind:
    """`drift` is the SD of the log amplitudes of alpha and of the background, which wander over some 20 s."""

    exponent: float = 1.4
    alpha: float = 0.7
    drift: float = 0.0
    n_masks: int = 4
    rhythm: str = ""


BASE = Kind()
ONLY_SPECTRUM = {
    "slope": (BASE, Kind(exponent=1.9)),
    "alpha power": (BASE, Kind(alpha=1.5)),
    "slow drift": (BASE, Kind(drift=0.5)),
    "all three": (BASE, Kind(exponent=1.9, alpha=1.5, drift=0.5)),
    "all three, and more masks": (BASE, Kind(exponent=1.9, alpha=1.5, drift=0.5, n_masks=15)),
}
ONLY_WAVEFORM = {
    "sawtooth": (Kind(alpha=0, rhythm="scrambled"), Kind(alpha=0, rhythm="sawtooth")),
    "weak sawtooth": (Kind(alpha=0, rhythm="weak scrambled"), Kind(alpha=0, rhythm="weak sawtooth")),
}
N_SAMPLES = SECONDS * SFREQ
FREQS = np.fft.rfftfreq(N_SAMPLES, 1 / SFREQ)
PASS_BAND = 1 / np.sqrt((1 + (FREQS / 45) ** 24) * (1 + (0.5 / np.maximum(FREQS, 1e-3)) ** 8))


def noise(rng, gains):
    samples = np.fft.irfft(gains * np.fft.rfft(rng.normal(size=N_SAMPLES)))
    return samples / samples.std()


def simulate(kind, rng):
    exponent, alpha, peak_hz = rng.normal(kind.exponent, 0.15), kind.alpha * rng.lognormal(0, 0.2), rng.normal(10, 0.6)
    envelopes = [np.exp(kind.drift * noise(rng, (FREQS > 0) & (FREQS < 0.08))) for _ in range(2)]
    rows = []
    for _ in CHANNELS:
        row = envelopes[0] * noise(rng, PASS_BAND * np.maximum(FREQS, 0.5) ** (-exponent / 2))
        row += envelopes[1] * alpha * noise(rng, np.exp(-((FREQS - peak_hz) ** 2) / 2))
        if kind.rhythm:
            cycles = np.cumsum(peak_hz - 4 + 0.5 * noise(rng, (FREQS > 0) & (FREQS < 1))) / SFREQ
            spectrum = PASS_BAND * np.fft.rfft(cycles % 1)
            if "scrambled" in kind.rhythm:
                spectrum *= np.exp(2j * np.pi * rng.random(len(FREQS)))
            row += (3 if "weak" in kind.rhythm else 6) * np.fft.irfft(spectrum)
        rows.append(10e-6 * row)
    volts, masks = np.array(rows, np.float32), Masks(N_SAMPLES)
    starts = SFREQ * np.sort(rng.choice(SECONDS, kind.n_masks, replace=False))
    masks.add("artifact", np.column_stack([starts, starts + SFREQ]))
    for start in starts:
        volts[:, start : start + SFREQ] += 3e-4
    return Signal(volts, CHANNELS, SFREQ, masks, True, False, [0.5, 45], [])


def measure(signal, with_excesses=False):
    """The checked measures and then, if asked, the excesses of q and the tail over their own surrogates."""
    measures, settings = choose_primary(SETTINGS), SETTINGS
    if with_excesses:
        measures += [replace(each, source=each.excess) for each in measures if each.excess]
        measures.append(replace(measures[0], source=replace(measures[0].source, column="q_surrogate")))
        settings = resolve(merge(SETTINGS.plain(), {"qstat": {"tail_surrogates": 4}}))
    recording = RecordingInMemory(signal)
    recording.wanted = Wanted([each.source for each in measures], by_channel=False)
    recording.write("regions", pd.DataFrame())
    run_analyses(recording, list_analyses(measures), settings)
    return collect_values(measures, recording.finished).query("channel == 'all'")["value"].to_numpy()


@cache
def pool(kind, size):
    """The measures by recording: of the original, of its copy, and the own excess of those that have one."""
    rng, n = np.random.default_rng(zlib.crc32(repr(kind).encode())), len(CHECKED)
    values = np.full((size, 3, n), np.nan)
    for index in range(size):
        signal = simulate(kind, rng)
        measured = measure(signal, with_excesses=True)
        values[index, 0], values[index, 2, :2] = measured[:n], measured[n : n + 2]
        values[index, 1] = measure(copy_spectrum(signal, SETTINGS.seed, f"{kind} {index}"))
    return values


def as_sample(values):
    n = len(values)
    groups = np.repeat([0.0, 1.0], n // 2)
    columns = pd.Index(["measure"])
    return Sample(
        Comparison(PRIMARY, role=PRIMARY, kind=GROUP),
        pd.RangeIndex(n),
        ["all"],
        columns,
        values[:, None, None],
        np.ones((n, 1)),
        groups,
        [],
    )


def count_verdicts(kinds, pool_size=POOL_SIZE, n_cohorts=N_COHORTS):
    """For each measure, the proportion of cohorts in which it differs, and in which it is beyond the spectrum."""
    rng, counts = np.random.default_rng(0), np.zeros((len(CHECKED), 2))
    for _ in range(n_cohorts):
        drawn = np.vstack([rng.choice(pool(kind, pool_size), GROUP_SIZE, replace=False) for kind in kinds])
        drawn[np.isnan(drawn[:, :2]).any(axis=1, keepdims=True).repeat(3, axis=1)] = np.nan
        for index, (originals, copies, own) in enumerate(drawn.T):
            own_excess = estimate_effect(as_sample(own)) if np.isfinite(own).any() else None
            check = split_effect(as_sample(originals), as_sample(copies), own_excess)
            counts[index] += check.share is not None, check.verdict == BEYOND_SPECTRUM
    return pd.DataFrame(counts / n_cohorts, CHECKED, ["differs", "beyond"])


if __name__ == "__main__":
    size = int(sys.argv[1]) if sys.argv[1:] else POOL_SIZE
    for name, kinds in (ONLY_SPECTRUM | ONLY_WAVEFORM).items():
        print(name, count_verdicts(kinds, size).T.to_string(float_format="{:.1%}".format), sep="\n", flush=True)
