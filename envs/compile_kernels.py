"""Compile the large kernels side by side. A study's first jobs would each compile the same one."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import eegcomplexity
from eegcomplexity.analyses.standard.complexity import dfa, higuchi, lempel_ziv, sample_entropy


def fit_a_spectrum() -> None:
    eegcomplexity.fit_spectra(np.arange(1.0, 46), 1 / np.arange(1.0, 46))


def fit_intervals() -> None:
    eegcomplexity.fit_intervals(np.random.default_rng(0).gamma(2, 30, 1000))


def measure_an_epoch() -> None:
    for measure in (lempel_ziv, sample_entropy, higuchi, dfa):
        measure(np.random.default_rng(0).normal(size=(2, 200)))


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(fit_a_spectrum), pool.submit(fit_intervals), pool.submit(measure_an_epoch)]:
            job.result()
