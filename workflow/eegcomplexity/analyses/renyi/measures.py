"""The Rényi measures that statistics are run on: entropy and complexity at order 1."""

import math
from collections.abc import Iterator
from itertools import product

from eegcomplexity.analyses.renyi.settings import (
    CHARACTERISTIC,
    FIXED,
    WINDOWS_PER_PATTERN,
    MeasuredDelayStepSettings,
    PatternStepSettings,
    Settings,
    TimescaleStepSettings,
)
from eegcomplexity.core.errors import counted
from eegcomplexity.core.measure import SHARED_FAMILY, AnalysisMeasures, Definitions, Frame, Measure, Source, Tables
from eegcomplexity.core.names import ALL

_TITLES = {"entropy": "permutation entropy", "complexity": "statistical complexity"}


def name_measure(quantity: str, dimension: int, delay: int | str) -> str:
    """Name a measure at a delay in samples, or at `CHARACTERISTIC`, whose length differs between conditions."""
    tau = "s" if delay == CHARACTERISTIC else delay
    return f"{quantity}_d{dimension:.0f}_tau{tau}"


def declare_measures(settings: Settings) -> Iterator[Measure]:
    """Declare H and C for each dimension and delay. Only the largest dimension also has a value per channel."""
    dimensions, delays = sorted(settings.renyi.dimensions), settings.renyi.delays
    # Complexity follows entropy so closely in EEG that it would only repeat the finding.
    primary = name_measure("entropy", dimensions[-1], delays[0])
    for dimension, delay, quantity in product(dimensions, sorted(delays, key=str), _TITLES):
        where: dict[str, str | int] = {"dimension": dimension}
        if dimension != dimensions[-1]:
            where["channel"] = ALL
        if delay == CHARACTERISTIC:
            where["delay_kind"], pattern = CHARACTERISTIC, f"D = {dimension}, characteristic delay"
        else:
            where["delay_kind"], where["delay"], pattern = FIXED, delay, f"D = {dimension}, delay {delay}"
        name, sfreq = name_measure(quantity, dimension, delay), settings.renyi.sfreq
        span = 0 if delay == CHARACTERISTIC else (dimension - 1) * int(delay)
        n_needed = WINDOWS_PER_PATTERN * math.factorial(dimension) + span
        yield Measure(
            name,
            f"{_TITLES[quantity]} ({pattern})",
            Source("renyi", quantity, where, derived="shannon"),
            detail=f"order 1, {pattern}",
            family=SHARED_FAMILY,
            primary=name == primary,
            min_samples=n_needed if sfreq == "auto" else 0,
            min_seconds=0 if sfreq == "auto" else n_needed / sfreq,
            in_windows=delay != CHARACTERISTIC,
        )


def _select_order_one(tables: Tables) -> Frame:
    return tables["renyi"][tables["renyi"]["q"] == 1]


def define_measures(tables: Tables) -> Definitions:
    """Find the delay that each measure at the characteristic delay has in each condition."""
    renyi = tables["renyi"]
    patterns = renyi.loc[renyi["delay_kind"] == CHARACTERISTIC, ["dimension", "condition", "delay"]].drop_duplicates()
    definitions: dict[str, dict[str, str]] = {}
    for dimension, condition, delay in patterns.itertuples(index=False):
        for quantity in _TITLES:
            name = name_measure(quantity, dimension, CHARACTERISTIC)
            definitions.setdefault(name, {})[condition] = f"a delay of {counted(int(delay), 'sample')}"
    return definitions


MEASURES = AnalysisMeasures(
    declare_measures,
    steps={"renyi": [PatternStepSettings]},
    cohort_steps=[TimescaleStepSettings, MeasuredDelayStepSettings],
    derived={"shannon": _select_order_one},
    definitions=define_measures,
    highest_sfreq=lambda settings: None if settings.renyi.sfreq == "auto" else settings.renyi.sfreq,
)
