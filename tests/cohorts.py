"""Simulated result tables, for testing statistics and figures without running any analysis."""

import numpy as np
import pandas as pd

from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.measures import list_measures
from eegcomplexity.pipeline.statistics import run_statistics
from eegcomplexity.settings import resolve
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import conform
from eegcomplexity.tables.schema import common_tables


def null_cohort(
    n_participants=24, conditions=("open", "closed"), channels=("Fz", "Cz", "Pz"), seed=0, measures=("exponent",)
):
    """Simulate no effects. Participants differ, channels correlate, and conditions have unequal variances."""
    rng = np.random.default_rng(seed)
    subjects = [f"s{n:03}" for n in range(n_participants)]
    shape = (len(measures), n_participants, len(conditions), len(channels))
    by_participant = rng.normal(size=(*shape[:2], 1, 1))
    by_recording = rng.normal(size=(*shape[:3], 1))
    values = by_participant + by_recording + 0.5 * rng.normal(size=shape)
    values *= np.linspace(1, 2.5, len(conditions))[:, None]
    values = np.concatenate([values, values.mean(axis=3, keepdims=True)], axis=3)
    index = pd.MultiIndex.from_product(
        [measures, subjects, conditions, [*channels, "all"]], names=["measure", "subject", "condition", "channel"]
    )
    long = pd.Series(values.ravel(), index, name="value").reset_index().assign(analysis="spectra")
    participants = pd.DataFrame({"subject": subjects, "session": "n/a", "age": rng.uniform(20, 80, n_participants)})
    participants["group"] = np.resize(["control", "patient"], n_participants)
    quality = long[["subject", "condition"]].drop_duplicates().assign(status="ok", sfreq=250)
    return {"measures": long, "participants": participants, "quality": conform(common_tables()["quality"], quality)}


def design_of(frames, **changes):
    """Make the design that a study would find for these tables."""
    participants = frames["participants"]
    usual = {"conditions": list(frames["measures"]["condition"].unique())}
    if "group" in participants:
        usual["groups"] = {"group": sorted(participants["group"].dropna().unique())}
    if "age" in participants:
        usual |= {"correlates": ["age"], "numbers": ["age"], "age": "age"}
    return Design(**usual | changes)


def inference_settings(**statistics):
    return InferenceStepSettings.model_validate({"seed": 0, "statistics": {"permutations": 199} | statistics})


def statistics(frames, settings=None, analyses=("spectra",), **design):
    """Run a study's statistics. `settings` are keys of the section `statistics`."""
    measures = list_measures(resolve({}), analyses)
    results = run_statistics(frames, design_of(frames, **design), measures, inference_settings(**settings or {}), {})
    return {name: conform(all_tables()[name], frame) for name, frame in results.items()}
