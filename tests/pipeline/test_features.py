import pandas as pd
import pytest

from eegcomplexity.core.errors import StudyError
from eegcomplexity.pipeline.features import long_table

RECORDING = {"subject": "01", "session": "n/a", "condition": "rest", "run": "n/a"}


def values_with_region(name, channels):
    values = pd.DataFrame({**RECORDING, "channel": ["Fz", "F3", "F4"], "value": [1.0, 4.0, 7.0]})
    regions = pd.DataFrame({**RECORDING, "region": name, "channel": channels})
    rows = long_table(values.assign(analysis="spectra", measure="exponent"), regions)
    return list(zip(rows["channel"], rows["value"], strict=True))


def test_a_region_has_the_mean_of_its_channels():
    assert values_with_region("frontal", ["Fz", "F3"]) == [("Fz", 1), ("F3", 4), ("F4", 7), ("frontal", 2.5)]


def test_a_region_cannot_take_the_name_of_a_channel():
    with pytest.raises(StudyError, match="The region 'Fz' has the name of a channel"):
        values_with_region("Fz", ["Fz", "F3", "F4"])


def test_a_region_of_one_channel_may_have_its_name():
    assert set(values_with_region("Fz", ["Fz"])) == {("Fz", 1), ("F3", 4), ("F4", 7)}
