"""Whether the confidence intervals of q cover the truth, on simulated intervals.

Give results folders as arguments to compare the two confidence intervals of their pooled fits instead.
"""

import sys

import numpy as np
import pandas as pd

from eegcomplexity import QExponential
from eegcomplexity.analyses.qstat.determination import refit_histogram
from eegcomplexity.analyses.qstat.fit import Fitter
from eegcomplexity.analyses.qstat.fit_step import bootstrap
from eegcomplexity.analyses.qstat.model import Bins
from eegcomplexity.analyses.qstat.settings import FitterSettings
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.tables.files import read_table

N_RECORDINGS, N_EPOCHS, INTERVALS_PER_EPOCH = 200, 25, 400
# The truth, and how many channels share each interval.
CASES = {
    "inside the bounds": (QExponential(b=0.02, c=2, h=1.4, q=1.25), 1),
    "inside, each interval 4 times": (QExponential(b=0.02, c=2, h=1.4, q=1.25), 4),
    "h = 3": (QExponential(b=5e-5, c=2, h=3, q=1.55), 1),
    "h = 0.7": (QExponential(b=0.45, c=3, h=0.7, q=1.08), 1),
    "c = 7": (QExponential(b=0.08, c=7, h=1.5, q=1.14), 1),
}


def coverage(truth, copies):
    bounds = FitterSettings()
    fitter = Fitter("likelihood", Bins(2, 500, (80, 120)), bounds.lower, bounds.upper, bounds.start, 100)
    epochs = np.repeat(np.arange(N_EPOCHS), INTERVALS_PER_EPOCH // copies)
    rows = []
    for seed in range(N_RECORDINGS):
        intervals_ms = truth.sample(len(epochs), np.random.default_rng(seed))
        epoch_counts = copies * fitter.bins.histograms(intervals_ms, epochs, N_EPOCHS)
        counts = epoch_counts.sum(axis=0)
        resampled = bootstrap(fitter, fitter.fit(counts), epoch_counts, 100, seed)
        _, wide = refit_histogram(fitter, counts)
        rows.append(
            {
                "bootstrap covers": resampled["q_low"] <= truth.q <= resampled["q_high"],
                "bootstrap width": resampled["q_high"] - resampled["q_low"],
                "wide covers": wide["q_wide_low"] <= truth.q <= wide["q_wide_high"],
                "wide width": wide["q_wide_high"] - wide["q_wide_low"],
            }
        )
    return pd.DataFrame(rows).mean()


def compare(folder):
    qfit = read_table(f"{folder}/tables/qfit.tsv", channel=ALL, estimator="likelihood")
    wide = read_table(f"{folder}/tables/qfit_wide.tsv", estimator="likelihood")
    fits = wide.merge(qfit[[*IDENTITY, "q_low", "q_high"]]).dropna(subset=["q_low", "q_wide_low"])
    return {
        "recordings": len(fits),
        "median bootstrap width": (fits["q_high"] - fits["q_low"]).median(),
        "median wide width": (fits["q_wide_high"] - fits["q_wide_low"]).median(),
        "median shift of q": (fits["q"] - fits["q_wide"]).abs().median(),
        "q_wide outside the bootstrap's": (~fits["q_wide"].between(fits["q_low"], fits["q_high"])).mean(),
        "q_wide at a bound": (fits["at_bound"] != "none").mean(),
        "median dispersion": fits["dispersion"].median(),
    }


if __name__ == "__main__":
    if sys.argv[1:]:
        figures = {folder: compare(folder) for folder in sys.argv[1:]}
    else:
        figures = {name: coverage(*case) for name, case in CASES.items()}
    print(pd.DataFrame(figures).T.round(3).to_string())
