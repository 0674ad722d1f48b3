"""The controls of cross-mapping on simulated signals. Run as `python -m benchmarks.coupling [CASE ...]`."""

import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import stats

from eegcomplexity.analyses.attractors.settings import AttractorStepSettings
from eegcomplexity.analyses.attractors.steps import embed_attractors
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.segments import as_segments
from eegcomplexity.core.signal import Masks, Signal

SFREQ, NAMES, N_WINDOWS = 128, ["Fz", "Pz"], 140
N_SAMPLES = 58 * SFREQ
COHORT_SIZE, N_COHORTS = 20, 2000


def filtered_noise(rng, n_rows, gain):
    """Gaussian noise of unit variance. It is cut from a longer series, so that its ends do not meet."""
    freqs = np.fft.rfftfreq(2 * N_SAMPLES, 1 / SFREQ)
    rows = np.fft.irfft(np.fft.rfft(rng.standard_normal((n_rows, 2 * N_SAMPLES))) * gain(freqs))
    return rows[:, :N_SAMPLES] / rows.std()


def simulate(seed, masked=False, modulation=None):
    """Two correlated channels of 1/f noise. Theta and alpha may be added, with `shared` or `independent` envelopes."""
    rng = np.random.default_rng(seed)
    noise = filtered_noise(rng, 3, lambda freqs: (freqs >= 0.5) / np.sqrt(np.maximum(freqs, 0.5)))
    rows = noise[:2] + noise[2]
    if modulation:
        envelopes = np.exp(0.7 * filtered_noise(rng, 2, lambda freqs: (freqs > 0.03) & (freqs < 0.3)))
        rows[0] += envelopes[0] * filtered_noise(rng, 1, lambda freqs: abs(freqs - 5.5) < 1.5)[0]
        alpha_envelope = envelopes[0 if modulation == "shared" else 1]
        rows[1] += alpha_envelope * filtered_noise(rng, 1, lambda freqs: abs(freqs - 10) < 2)[0]
    masks = Masks(N_SAMPLES)
    if masked:
        for channel in ["", "", *NAMES]:
            start = rng.integers(N_SAMPLES - SFREQ)
            masks.add("amplitude", as_segments([start, start + SFREQ]), channel)
            rows[NAMES.index(channel) if channel else slice(None), start : start + SFREQ] += 100
    return Signal((1e-5 * rows).astype(np.float32), NAMES, SFREQ, masks, True, False, [0.5, 64], [])


def measure_coupling(signal, n_surrogates=1, n_windows=N_WINDOWS, seed=0):
    settings = AttractorStepSettings(
        attractors={"n_surrogates": n_surrogates},
        fooof={},
        seed=seed,
        n_windows=n_windows,
        common_channels=None,
        common_sfreq=signal.sfreq,
    )
    return embed_attractors(SimpleNamespace(wanted=Wanted(), signal=signal), settings)["coupling"]


def measure_pool(seeds, n_surrogates=1, **kind):
    tables = [measure_coupling(simulate(seed, **kind), n_surrogates).assign(recording=seed) for seed in seeds]
    return pd.concat(tables).eval("over_shifts = score - score_null")


def summarise(pool):
    """Give each excess's mean, and how often a source's t test rejects in cohorts drawn from the pool.

    The pool's own error in the mean raises that rate: to about 6% for cohorts of a tenth of the pool.
    """
    rng, rows = np.random.default_rng(0), {}
    for column in ("over_shifts", "excess", "excess_aligned"):
        by_source = pool.pivot_table(column, "recording", "source").to_numpy()
        cohorts = by_source[rng.integers(len(by_source), size=(COHORT_SIZE, N_COHORTS))]
        rows[column] = {
            "mean": by_source.mean(),
            "standard_error": stats.sem(by_source.mean(axis=1)),
            "rejected": np.mean(stats.ttest_1samp(cohorts, 0).pvalue <= 0.05),
        }
    return pd.DataFrame(rows).T.round(4)


def main(cases):
    for case in cases:
        if case == "p":
            plain, masked = [*range(1000, 1015), *range(1030, 1089, 2)], [*range(1015, 1030), *range(1031, 1089, 2)]
            pools = [measure_pool(plain, 19), measure_pool(masked, 19, masked=True)]
            rates = (pd.concat(pools).set_index("recording")[["p", "p_surrogate"]] <= 0.05).groupby("recording").mean()
            summary = rates.agg(["mean", "sem"])
        elif case in ("noise", "masked"):
            first = 0 if case == "noise" else 200
            pool = measure_pool(range(first, first + 200), masked=case == "masked")
            summary = summarise(pool).assign(p_below_5_percent=np.mean(pool["p"] <= 0.05))
        else:
            pool = measure_pool(range(2000, 2040), modulation=case)
            summary = summarise(pool.query("source in ['theta', 'alpha'] and target in ['theta', 'alpha']"))
        print(case, summary, sep="\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["noise", "masked", "shared", "independent", "p"])
