"""A step that skips what is not wanted still gives each wanted measure its value."""

import pandas as pd
import pytest

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.measure import Wanted
from eegcomplexity.pipeline.features import collect_values
from eegcomplexity.pipeline.in_memory import RecordingInMemory, run_analyses
from eegcomplexity.pipeline.measures import list_measures
from eegcomplexity.preprocessing.preprocess import preprocess_raw
from eegcomplexity.settings import resolve

from ..recordings import as_raw, eeg

CHANNELS = ["Fz", "O1"]
SETTINGS = resolve(
    {
        "analyses": list(NAMES),
        "preprocess": {"reject_artifacts": False},
        "qstat": {"resamples": 0, "tail_surrogates": 1, "tail_min_intervals": 10},
        "renyi": {"dimensions": [3, 4], "delays": [1, "characteristic"], "scan_delays": 2},
        "attractors": {"n_surrogates": 1, "bands": [{"name": "alpha", "low_hz": 8, "high_hz": 12, "channels": ["O1"]}]},
    }
)


def pooled_values(signal, analysis, measures, wanted):
    recording = RecordingInMemory(signal)
    recording.wanted = wanted
    recording.write("regions", pd.DataFrame())
    run_analyses(recording, [analysis], SETTINGS)
    return collect_values(measures, recording.finished).query("channel == 'all'").set_index("measure")["value"]


@pytest.mark.parametrize("analysis", NAMES)
def test_each_kind_of_measure_has_the_same_value_alone(analysis):
    signal, _ = preprocess_raw(as_raw(eeg(90, 128, names=CHANNELS), CHANNELS, 128), SETTINGS)
    measures = list_measures(SETTINGS, [analysis])
    together = pooled_values(signal, analysis, measures, Wanted())
    assert together.notna().mean() > 0.8
    kinds = {(m.source.column, m.source.derived, m.source.where.get("delay_kind")): m for m in measures}
    for measure in kinds.values():
        alone = pooled_values(signal, analysis, [measure], Wanted([measure.source], by_channel=False))
        assert alone.item() == pytest.approx(together[measure.name], rel=1e-12, nan_ok=True), measure.name
