"""Placement in neither group. A false positive is a member outside their own group's region: the worst case."""

import numpy as np
import pandas as pd

from eegcomplexity.analyses.qstat.second_fit import (
    LEAST_P,
    NO_LABEL,
    Grouping,
    membership_p,
    place_participants,
)
from eegcomplexity.analyses.qstat.settings import SecondFitSettings

from .checks import Check, Trials
from .of_clusters import as_cloud, draw_histograms

# An outsider's c is this many SD below both groups'.
_OUTSIDER_SDS = 5


def given_points(layout, rng, repeats):
    """The member is of group 1, and so are the SDs."""
    turned_away, detections = [], []
    for _ in range(repeats):
        groups = [rng.normal(0, sd, (size, 2)) for size, sd in zip(layout.sizes, layout.sds, strict=True)]
        member, outsider = rng.normal([[0, 0], [-_OUTSIDER_SDS * layout.sds[1], 0]], layout.sds[1])
        turned_away.append(membership_p(member, groups[1]) < LEAST_P)
        detections.append(max(membership_p(outsider, group) for group in groups) < LEAST_P)
    return Trials(np.array(turned_away), np.array(detections), {})


def through_the_second_fit(layout, rng, repeats):
    """Histograms are fitted, and refitted on lines. Every member of each cohort is a trial."""
    if layout.name not in ("n = 8", "n = 30"):
        return None
    labels = np.append(np.repeat([0, 1], layout.sizes), [NO_LABEL] * 4)
    subjects = [str(number) for number in range(len(labels))]
    own_rows, detections = [], []
    for _ in range(-(-repeats // sum(layout.sizes))):
        q = rng.normal(1.22, 0.03, len(labels))
        c = rng.normal(2 - 0.2 * _OUTSIDER_SDS * (labels == NO_LABEL), 0.2)
        counts = draw_histograms(c, q, rng, ln_b=rng.normal(6 - 8 * q, 0.2))
        fits = as_cloud(counts, subjects)
        rows = pd.DataFrame(place_participants(Grouping(fits, "rest", ["0", "1"], labels, SecondFitSettings())))
        own_labels = labels[rows["subject"].astype(int)]
        own_rows.append(rows[rows["level"].astype(int) == own_labels])
        detections += rows.loc[(own_labels == NO_LABEL) & rows["nearest"], "neither"].tolist()
    return Trials((pd.concat(own_rows)["p_member"] < LEAST_P).to_numpy(), np.array(detections), {})


CHECKS = [
    Check("placement in neither", given_points, repeats=2000, quick_repeats=100),
    Check(
        "placement in neither",
        through_the_second_fit,
        "through the second fit",
        repeats=1500,
        quick_repeats=64,
        quick_layouts=("n = 8",),
    ),
]
