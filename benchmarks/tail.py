"""The tail exponent on Gaussian noise and on real EEG. Run as `python -m benchmarks.tail`."""

import os
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from eegcomplexity.analyses.qstat.steps import ANALYSIS
from eegcomplexity.core.analysis import RecordingStep
from eegcomplexity.pipeline.in_memory import RecordingInMemory
from eegcomplexity.settings import resolve

from tests.analyses.qstat.test_tail import gaussian_noise, tail_table
from tests.recordings import read

N_RECORDINGS = 150


def on_noise():
    """Four correlated channels of 60 s. The true exponent is taken to be the mean over the recordings."""
    for slope, n_masks in [(1, 0), (1, 30), (2, 30)]:
        signals = (gaussian_noise(seed, slope=slope, n_masks=n_masks) for seed in range(N_RECORDINGS))
        pooled = pd.DataFrame([tail_table(signal).loc["all"] for signal in signals])
        truth = pooled["tail_exponent"].mean()
        coverage = np.mean((pooled["tail_low"] <= truth) & (truth <= pooled["tail_high"]))
        excess = pooled["tail_excess"]
        print(
            f"1/f^{slope}, {n_masks} masks: exponent {truth:.2f}, coverage {coverage:.3f}, "
            f"excess {excess.mean():+.4f} (SE {excess.sem():.4f})",
            flush=True,
        )


def on_arithmetic(folder):
    settings = resolve({}).model_dump() | {"common_channels": None}
    steps = [step for step in ANALYSIS.steps if isinstance(step, RecordingStep)]
    rows, cpu_s = [], Counter()
    for index, path in enumerate(sorted(folder.glob("*_1.edf"))):
        signal, _ = read(path, preprocess={"recorded_band_hz": [0.5, 45]})
        recording = RecordingInMemory(signal)
        for step in steps:
            started = time.process_time()
            recording.add_rows(step.run(recording, step.settings.select(settings)))
            # The first recording pays for the imports and for compiling.
            if index:
                cpu_s[step.run.__name__] += time.process_time() - started
        rows.append(recording.rows("tail").iloc[-1])
    pooled = pd.DataFrame(rows)
    print(pooled[["tail_exponent", "tail_excess"]].agg(["count", "mean", "std"]).round(3))
    print(f"split-half r {pooled['tail_first_half'].corr(pooled['tail_second_half']):.2f}")
    print({name: f"{seconds / (len(rows) - 1):.2f} s" for name, seconds in cpu_s.items()})


if __name__ == "__main__":
    on_noise()
    if "EEG_TEST_DATA" in os.environ:
        on_arithmetic(Path(os.environ["EEG_TEST_DATA"]) / "arithmetic")
