"""The second fit under random labels, and how often placement says "neither": the figures of docs/qstat.md.

python -m benchmarks.second_fit RESULTS [OTHER_RESULTS ...]

The participants of the first results folder, in its first condition, get random labels. Those of the others are
outsiders. All are fitted by least squares within the ADHD preset's bounds, over 500 bins of 2 ms.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from eegcomplexity.analyses.qstat.fit import make_fitter
from eegcomplexity.analyses.qstat.second_fit import NO_LABEL, Grouping, ParticipantFits, place_participants
from eegcomplexity.core.files import ROOT, read_yaml
from eegcomplexity.settings import resolve
from eegcomplexity.tables.files import read_table

SETTINGS = resolve(read_yaml(ROOT / "config/studies/adhd.yaml") | {"intervals": {"n_classes": 500}})
FITTER = make_fitter("least_squares", SETTINGS.intervals, SETTINGS.qstat)
# The paper's groups, and their difference in inattention in SDs (Abramov et al. 2024, Table 1).
LABELS = np.repeat([0, 1], 15)
SCORE_DIFFERENCE = 3.3
N_DRAWS, N_PLACEMENT_DRAWS, N_OUTSIDERS = 400, 30, 5


def read_histograms(folder):
    intervals = read_table(Path(folder, "tables/intervals.parquet"), channel="all")
    intervals = intervals[intervals["condition"] == intervals["condition"].iloc[0]]
    counts = intervals.pivot_table(values="count", index="subject", columns="interval_ms", aggfunc="sum")
    return counts.to_numpy(np.int64)[:, : FITTER.bins.count]


def fit_all(counts):
    subjects = list(map(str, range(len(counts))))
    return ParticipantFits(subjects, counts, [FITTER] * len(counts), [FITTER.fit(row) for row in counts])


def rejections(fits, rng):
    """Give each test's verdict on c and on q, for one draw of participants and labels."""
    drawn = rng.permutation(len(fits.subjects))[: len(LABELS)]
    lines = [fits.regress_lines(drawn[label == LABELS]) for label in (0, 1)]
    noise = rng.normal(size=len(LABELS))
    scores = {"a score that goes with the label": noise + SCORE_DIFFERENCE * LABELS, "a score of pure noise": noise}
    p = {}
    for fit, points in {"free": fits.points[drawn], "second": fits.points_on_own_lines(lines, drawn, LABELS)}.items():
        for name, values in zip("cq", points.T, strict=True):
            p["Mann-Whitney", fit, name] = stats.mannwhitneyu(values[LABELS == 0], values[LABELS == 1]).pvalue
            for score_name, score in scores.items():
                p[f"Pearson with {score_name}", fit, name] = stats.pearsonr(values, score).pvalue
    return pd.Series(p) < 0.05


def placements(counts, outsiders, rng):
    """Give each member's row on their own group's lines, and one row of each outsider."""
    parts = {"members": rng.permutation(counts)[: len(LABELS)]}
    parts |= {name: rng.permutation(theirs)[:N_OUTSIDERS] for name, theirs in outsiders.items()}
    origins = np.repeat(list(parts), [len(part) for part in parts.values()])
    labels = np.append(LABELS, np.full(len(origins) - len(LABELS), NO_LABEL))
    grouping = Grouping(fit_all(np.concatenate(list(parts.values()))), "any", ["0", "1"], labels, SETTINGS.second_fit)
    rows = pd.DataFrame(place_participants(grouping))
    positions = rows["subject"].astype(int)
    return rows.assign(origin=origins[positions])[rows["level"].astype(int) == labels[positions].clip(0)]


def main(folder, *other_folders):
    rng = np.random.default_rng(0)
    counts = read_histograms(folder)
    fits = fit_all(counts)
    rates = pd.concat([rejections(fits, rng) for _ in range(N_DRAWS)], axis=1).mean(axis=1)
    print("Per cent with p < 0.05", (100 * rates).unstack([1, 2]).round(1).to_string(), sep="\n")

    outsiders = {other: read_histograms(other) for other in other_folders}
    rows = pd.concat([placements(counts, outsiders, rng) for _ in range(N_PLACEMENT_DRAWS)])
    shown = {"neither": rows["neither"]} | {f"p_member < {p}": rows["p_member"] < p for p in (0.05, 0.01)}
    rates = pd.DataFrame(shown).groupby(rows["origin"]).mean()
    print("Per cent of participants", (100 * rates).round(1).to_string(), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
