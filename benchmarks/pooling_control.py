"""How often the claim that pooling raises q gets a verdict on simulated noise. docs/qstat.md has the figures.

python -m benchmarks.pooling_control [RECORDINGS] [SECONDS ...]
"""

import sys

import numpy as np
import pandas as pd
from scipy import fft, stats

from eegcomplexity.analyses.qstat.events import event_intervals
from eegcomplexity.analyses.qstat.fit_step import pooling_control
from eegcomplexity.analyses.qstat.settings import EventSettings

from tests import oracles

SFREQ, N_CHANNELS, COHORT = 1000, 8, 20
# The correlation between channels, and the range of their spectral exponents.
KINDS = {"independent": (0, (1, 1)), "correlated": (0.9, (1, 1)), "copies": (1, (1, 1)), "differing": (0, (0.3, 2))}


def noise_events(kind, seconds, rng):
    """The intervals of 1/f channels of 0.5-45 Hz."""
    correlation, exponents = KINDS[kind]
    freqs = fft.rfftfreq(seconds * SFREQ, 1 / SFREQ)
    freqs = freqs[freqs <= 45]
    white = rng.normal(size=(N_CHANNELS + 1, len(freqs), 2)) @ [1, 1j]
    mixed = np.sqrt(correlation) * white[0] + np.sqrt(1 - correlation) * white[1:]
    gains = (freqs >= 0.5) * np.maximum(freqs, 0.5) ** (-np.linspace(*exponents, N_CHANNELS)[:, None] / 2)
    frames = []
    for channel, samples in enumerate(fft.irfft(mixed * gains, seconds * SFREQ)):
        segments = np.array([[0, len(samples)]])
        found = event_intervals(samples, segments, SFREQ, EventSettings(amplitude_limit_uv=None))
        frames.append(
            pd.DataFrame({"channel": f"E{channel}", "onset_s": found.onsets_s, "interval_ms": found.lengths_ms})
        )
    return pd.concat(frames)


def differences(events, fitter, rng):
    """The paper's difference, the excess with intervals dealt one by one, and the product's excess."""
    lengths_ms = events["interval_ms"].to_numpy()
    channels = pd.factorize(events["channel"])[0]
    counts = fitter.bins.histograms(lengths_ms, channels, N_CHANNELS)
    q = {f"E{channel}": fitter.fit(histogram).q for channel, histogram in enumerate(counts)}
    mean_q = np.mean(list(q.values()))
    singly = [
        fitter.fit(dealt).q for dealt in fitter.bins.histograms(lengths_ms, rng.permutation(channels), N_CHANNELS)
    ]
    return {
        "pooled - channels": fitter.fit(counts.sum(axis=0)).q - mean_q,
        "dealt singly": np.mean(singly) - mean_q,
        "pooling_excess": pooling_control(fitter, events, q, epoch_s=4, seed=0)["pooling_excess"],
    }


def main(n_recordings=400, *durations_s):
    fitter = oracles.fitter("likelihood")
    for seconds in durations_s or (60, 180):
        for number, kind in enumerate(KINDS):
            rng = np.random.default_rng([seconds, number])
            table = pd.DataFrame(
                [differences(noise_events(kind, seconds, rng), fitter, rng) for _ in range(n_recordings)]
            )
            for name, column in table.round(9).items():
                values = column.to_numpy()
                # Cohorts are drawn with replacement, so they share the error of the mean.
                cohorts = rng.choice(values, (4000, COHORT))
                rate = np.mean(stats.ttest_1samp(cohorts, 0, axis=1).pvalue < 0.05) if values.any() else 0
                print(
                    f"{seconds} s, {kind}, {name}: {values.mean():+.4f} ± {stats.sem(values):.4f}, {rate:.1%}",
                    flush=True,
                )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
