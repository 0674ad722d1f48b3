"""The records of a study's own measures."""

from collections.abc import Iterator
from dataclasses import replace

from eegcomplexity.analyses.own.settings import OwnStepSettings, Settings
from eegcomplexity.core.measure import AnalysisMeasures, Measure, Source


def declare_measures(settings: Settings) -> Iterator[Measure]:
    for own in settings.own_measures:
        title = own.title or own.name.replace("_", " ")
        origin = "from a table" if own.table else "as a mean over epochs"
        source = Source("own", "value", {"measure": own.name})
        meaning = f"The study's own {title}, {origin}"
        measure = Measure(own.name, title, source, meaning, own.unit, min_seconds=settings.standard.epoch_s)
        yield replace(measure, from_table=True, in_windows=False) if own.table else measure


MEASURES = AnalysisMeasures(declare_measures, steps={"own": [OwnStepSettings]})
