"""python -m tests.calibration.recordings: verdicts, where preprocessing measured the quality of simulated signals.

Cohorts of 20 v 20 are drawn from a pool of each kind of recording. Their measure is the logarithm of Hjorth's mobility
as recorded, which the exponent, a low-pass, line noise and coarse steps all move.
"""

import zlib
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache

import mne
import numpy as np
import pandas as pd

from eegcomplexity.preprocessing.preprocess import preprocess_raw
from eegcomplexity.settings import resolve

from ..recordings import NAMES, as_raw, quality_row
from ..stats.findings import studies
from benchmarks.roll_offs import Background, apply_filter, simulate

SFREQ, SECONDS, GROUP_SIZE = 128, 60, 20
ALPHA_PEAK, BETA_PEAK, DELTA_PEAK = (10, 1.2, 0.8), (20, 3.5, 0.3), (2, 1.2, 0.7)


@dataclass(frozen=True)
class Kind:
    """Participants vary in exponent, peaks and line noise. A filter is its cut-off in Hz, order and passes."""

    exponent: float = 1.4
    peaks: tuple = (ALPHA_PEAK, BETA_PEAK)
    highpass: tuple = ()
    lowpass: tuple = ()
    noise_uv: float = 0.5
    line_uv: float = 0.0
    step_uv: float = 0.1
    recorded_band_hz: tuple = ()


def steeper(kind):
    return kind, replace(kind, exponent=1.7)


def unequal_lowpasses(order, passes, **rest):
    return tuple(Kind(lowpass=(cutoff_hz, order, passes), **rest) for cutoff_hz in (30, 25))


TRUE_EFFECTS = {
    "no low-pass": steeper(Kind()),
    "one gentle low-pass": steeper(Kind(lowpass=(30, 2, 1))),
    "one low-pass, near the noise floor": steeper(Kind(lowpass=(40, 4, 1), noise_uv=3)),
    "one high-pass": steeper(Kind(highpass=(1, 2, 1))),
    "the same line noise": steeper(Kind(line_uv=3)),
    "the same coarse steps": steeper(Kind(step_uv=2)),
    "more delta, less beta": (Kind(highpass=(0.5, 2, 1)), Kind(peaks=(DELTA_PEAK, ALPHA_PEAK), highpass=(0.5, 2, 1))),
}
FALSE_EFFECTS = {
    "30 v 25 Hz, order 2": unequal_lowpasses(2, 1),
    "30 v 25 Hz, order 2, two passes": unequal_lowpasses(2, 2),
    "30 v 25 Hz, order 4, stated as 45": unequal_lowpasses(4, 1, recorded_band_hz=(0.5, 45)),
    "line noise": (Kind(), Kind(line_uv=10)),
    "coarser steps": (Kind(), Kind(step_uv=15)),
}


def record(kind, rng):
    """Simulate a recording in µV."""
    peaks = [(hz * rng.normal(1, 0.1), sd_hz, height * rng.uniform(0.5, 1.5)) for hz, sd_hz, height in kind.peaks]
    rows = simulate(Background(rng.normal(kind.exponent, 0.1), 1, peaks), SFREQ, SECONDS, len(NAMES), rng)
    for side in ("highpass", "lowpass"):
        if getattr(kind, side):
            rows = apply_filter(rows, SFREQ, side, *getattr(kind, side))
    rows += kind.noise_uv * rng.standard_normal(rows.shape)
    rows += kind.line_uv * rng.lognormal(0, 0.3) * np.sin(2 * np.pi * 50 * np.arange(rows.shape[1]) / SFREQ)
    return kind.step_uv * np.round(rows / kind.step_uv)


@cache
def measure_pool(kind, size):
    rng = np.random.default_rng(zlib.crc32(repr(kind).encode()))
    settings = resolve({"preprocess": {"recorded_band_hz": list(kind.recorded_band_hz) or None}})
    pool = []
    for _ in range(size):
        rows = record(kind, rng)
        quality = quality_row(*preprocess_raw(as_raw(rows, sfreq=SFREQ), settings)).to_dict()
        pool.append(quality | {"exponent": -np.log(np.diff(rows).std() / rows.std())})
    return pd.DataFrame(pool)


def judge_cohorts(kinds, n_cohorts, pool_size):
    """Return the verdict of each cohort whose effect is significant, and count the confounds that were checked."""
    rng = np.random.default_rng(0)
    verdicts, confounds = [], Counter()
    for _ in range(n_cohorts):
        groups = [measure_pool(kind, pool_size).sample(GROUP_SIZE, random_state=rng) for kind in kinds]
        labels = studies.recordings(2 * GROUP_SIZE).sort_values("group", ignore_index=True)
        rows = labels.drop(columns=["age", "exponent"]).join(pd.concat(groups, ignore_index=True))
        results = studies.judge(rows)
        finding = studies.only(results["findings"])
        if finding.p < 0.05:
            verdicts.append(finding.verdict)
            confounds.update(results["sensitivity"].query("choice == 'confound'")["variant"])
    return verdicts, confounds


if __name__ == "__main__":
    mne.set_log_level("error")
    print("| Effect | Recordings | Significant, of 20 | `robust` | Confounds checked |\n|---|---|---|---|---|")
    for effect, scenarios in (("true", TRUE_EFFECTS), ("false", FALSE_EFFECTS)):
        for name, kinds in scenarios.items():
            verdicts, confounds = judge_cohorts(kinds, n_cohorts=20, pool_size=40)
            counts = ", ".join(f"{check} {count}" for check, count in confounds.most_common())
            print(f"| {effect} | {name} | {len(verdicts)} | {verdicts.count('robust')} | {counts} |", flush=True)
