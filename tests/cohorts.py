"""Simulated result tables, for testing statistics and figures without running any analysis."""

import numpy as np
import pandas as pd

from eegcomplexity.stats.study import study_statistics
from eegcomplexity.study.design import Design
from eegcomplexity.study.settings import packaged, resolve
from eegcomplexity.tables.files import conform


def null_cohort(
    n_people=24, conditions=("open", "closed"), channels=("Fz", "Cz", "Pz"), seed=0, measures=("exponent",)
):
    """No effects. People differ, channels correlate, and conditions have unequal variances."""
    rng, subjects = np.random.default_rng(seed), [f"s{n:03}" for n in range(n_people)]
    shape = (len(measures), n_people, len(conditions), len(channels))
    values = rng.normal(size=(*shape[:2], 1, 1)) + rng.normal(size=(*shape[:3], 1)) + 0.5 * rng.normal(size=shape)
    values *= np.linspace(1, 2.5, len(conditions))[:, None]
    values = np.concatenate([values, values.mean(axis=3, keepdims=True)], axis=3)
    index = pd.MultiIndex.from_product(
        [measures, subjects, conditions, [*channels, "all"]], names=["measure", "subject", "condition", "channel"]
    )
    long = pd.Series(values.ravel(), index, name="value").reset_index().assign(analysis="spectra")
    people = pd.DataFrame({"subject": subjects, "session": "n/a", "age": rng.uniform(20, 80, n_people)})
    people["group"] = np.resize(["control", "patient"], n_people)
    quality = long[["subject", "condition"]].drop_duplicates().assign(status="ok", sfreq=250)
    return {"measures": long, "participants": people, "quality": conform("quality", quality)}


def statistics(frames, claims=None, settings=None, **design):
    people, conditions = frames["participants"], list(frames["measures"]["condition"].unique())
    groups = {"group": sorted(people["group"].dropna().unique())} if "group" in people else {}
    ages = ["age"] * ("age" in people)
    usual = {
        "conditions": conditions,
        "groups": groups,
        "correlates": ages,
        "numbers": ages,
        "age": next(iter(ages), None),
    }
    claims = packaged("config/claims.yaml") if claims is None else claims
    found = study_statistics(
        frames, Design(**usual | design), claims, resolve({"statistics": settings or {"permutations": 199}})
    )
    return {name: conform(name, frame) for name, frame in found.items()}
