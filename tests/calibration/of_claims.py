"""Verdicts on claims: `supported` in pure noise, and `contradicted` when the published size is the true one.

A published size is taken as exact, or is itself the estimate of a simulated paper. Power is the rate of the same
verdict where it is right.
"""

from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from eegcomplexity.stats.claims import CONTRADICTED, SUPPORTED, judge_measures
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.inference import Unsupported
from eegcomplexity.stats.log import labelled
from eegcomplexity.stats.settings import Claim, PublishedSize
from eegcomplexity.study.design import Design

from .checks import Check, Trials
from .simulation import simulate

COLUMNS = labelled("simulated", ["m"])
# The adults paper's correlation with age, its participants, and the SD of their ages.
R, N_PUBLISHED, AGE_SD = -0.5, 58, 17
DIFFERENCE, DZ = 1.0, 0.8
ONE_GROUP_LAYOUTS = ("n = 4", "n = 8", "n = 30")


def make_cohort(values, participants):
    groups = {"group": ["0.0", "1.0"]} if "group" in participants else {}
    design = Design(["rest"], groups, numbers=["age"] if "age" in participants else [])
    return Cohort({"rest": pd.DataFrame(values[:, None], columns=COLUMNS)}, pd.DataFrame(participants), design)


def with_age(layout, rng, repeats, is_true):
    """A clinical cohort: patients are older and lower, and ages have half the paper's spread."""
    sample = simulate(layout, rng, repeats)
    claim = {"with": "age", "direction": "lower", "adjust_for_diagnosis": True}
    claim = Claim.model_validate(claim | {"claim": "c", "measure": "m"})
    slope = is_true * R / np.sqrt(1 - R**2) * np.sqrt(np.mean(sample.sds**2)) / AGE_SD
    for noise in sample.values[:, 0, 0].T:
        ages = rng.normal(60, AGE_SD / 2, len(noise)) + 10 * sample.codes
        values = noise + slope * ages - 2 * sample.codes
        reported_r = min(np.tanh(rng.normal(np.arctanh(R), 1 / np.sqrt(N_PUBLISHED - 3))), -0.01)
        published = PublishedSize(scale="r", size=float(reported_r), n=N_PUBLISHED, sd=AGE_SD)
        cohort = make_cohort(values, {"age": ages, "group": sample.codes.astype(str)})
        yield claim.model_copy(update={"published_sizes": [published]}), cohort


def between_groups(layout, rng, repeats, is_true):
    sample = simulate(layout, rng, repeats)
    claim = {"claim": "c", "measure": "m", "group": "group", "in_level": "1.0", "than_level": "0.0"}
    claim = Claim.model_validate(claim | {"published_sizes": [{"scale": "difference", "size": DIFFERENCE}]})
    for noise in sample.values[:, 0, 0].T:
        values = noise + is_true * DIFFERENCE * sample.codes
        yield claim, make_cohort(values, {"group": sample.codes.astype(str)})


def within_participants(layout, rng, repeats, is_true):
    sample = simulate(layout, rng, repeats, n_groups=1)
    claim = {"claim": "c", "measure": "m", "than_value": 0, "published_sizes": [{"scale": "dz", "size": DZ}]}
    claim = Claim.model_validate(claim)
    for noise in sample.values[:, 0, 0].T:
        values = noise + is_true * DZ * np.sqrt(np.mean(sample.sds**2))
        yield claim, make_cohort(values, {"age": np.zeros(len(noise))})


def is_given(verdict, studies):
    flags = []
    for claim, cohort in studies:
        with suppress(Unsupported):
            _, row = judge_measures(claim, cohort)
            flags.append(row["verdict"] == verdict)
    return np.array(flags)


def run(draw_studies, verdict, layout, rng, repeats):
    if draw_studies is within_participants and layout.name not in ONE_GROUP_LAYOUTS:
        return None
    is_wrong_if_true = verdict == CONTRADICTED
    wrongly = is_given(verdict, draw_studies(layout, rng, repeats, is_true=is_wrong_if_true))
    rightly = is_given(verdict, draw_studies(layout, rng, repeats // 10, is_true=not is_wrong_if_true))
    return Trials(wrongly, rightly, {})


CHECKS = [
    Check("claims", partial(run, draw, verdict), f"{verdict}, {case}", 1000, 40, ("n = 30",))
    for case, draw in {"with age": with_age, "groups": between_groups, "paired": within_participants}.items()
    for verdict in (SUPPORTED, CONTRADICTED)
]
