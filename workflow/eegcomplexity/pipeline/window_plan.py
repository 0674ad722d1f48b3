"""What is measured in windows, and which series it is correlated with, as far as that is known before any signal."""

import logging
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from eegcomplexity.core.analysis import SharedProperties
from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.measure import Measure
from eegcomplexity.pipeline.measures import list_analyses, list_measures, load_measures
from eegcomplexity.pipeline.variants import reduce_to
from eegcomplexity.settings import Settings, merge
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.paths import find_own_file


@dataclass(frozen=True)
class WindowPlan:
    """`settings` are those that the steps read, and `tables` those that their analyses' measures are taken from."""

    seconds: float
    measures: list[Measure]
    settings: dict[str, Any]
    tables: list[str]
    sfreq: float


def choose_window_measures(settings: Settings, primary: Sequence[Measure]) -> list[Measure]:
    """List the primary measures that windows can have, if there are to be windows."""
    if not settings.windows.seconds:
        return []
    measures = [measure for measure in primary if measure.in_windows]
    if not measures:
        raise StudyError("The setting 'windows' needs a measure in statistics.primary that a window can give.")
    require_length(measures, settings.windows.seconds, settings.preprocess.resample_hz or math.inf)
    return measures


def require_length(measures: Sequence[Measure], seconds: float, sfreq: float) -> None:
    needs_s = {measure.name: math.ceil(10 * measure.seconds_needed(sfreq) - 1e-9) / 10 for measure in measures}
    if unmet := [f"{name} needs {needed_s:g} s" for name, needed_s in needs_s.items() if needed_s > seconds]:
        at_rate = f" at {sfreq:g} Hz" if sfreq < math.inf else ""
        raise StudyError(
            f"Windows of {seconds:g} s are too short{at_rate}: {listing(unmet, len(unmet))}. "
            "Raise windows.seconds, or name other measures in statistics.primary."
        )


def plan_windows(settings: Settings, measures: list[Measure], shared: SharedProperties) -> WindowPlan:
    """Select the steps' settings for a cohort of windows, with the slow controls off."""
    analyses, seconds = list_analyses(measures), settings.windows.seconds
    assert seconds
    available = reduce_to(settings, analyses, measures).for_steps(replace(shared, durations_s=[seconds]))
    models = [model for name in analyses for models in load_measures(name).steps.values() for model in models]
    selected = reduce(merge, (model.select(available).plain() for model in models))
    tables = sorted({measure.source.table for measure in list_measures(settings, analyses)})
    return WindowPlan(seconds, measures, selected, tables, shared.sfreq)


def find_series(pattern: str | None, entries: Mapping[str, Entry]) -> dict[str, str]:
    """Find the table of each recording that has one."""
    if not pattern:
        return {}
    paths = {name: find_own_file(pattern, entry, entry.path.parent) for name, entry in entries.items()}
    found = {name: path for name, path in paths.items() if os.path.isfile(path)}
    if not found:
        raise StudyError(f"windows.series names no file, such as {next(iter(paths.values()))}.")
    if lacking := dict.fromkeys(path for name, path in paths.items() if name not in found):
        logging.getLogger(__name__).warning("Warning: These files of windows.series are missing: %s.", listing(lacking))
    return found
