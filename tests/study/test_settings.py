import re

import pytest
import yaml

from eegcomplexity import StudyError
from eegcomplexity.locations import PACKAGE, ROOT
from eegcomplexity.study.plan import plan_study
from eegcomplexity.study.settings import packaged, resolve


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"recordngs": "x"}, "Unknown setting 'recordngs'. Did you mean 'recordings'"),
        ({"preprocess": {"highpas_hz": 1}}, "'preprocess.highpas_hz'. Did you mean 'highpass_hz'"),
        ({"lags": 3}, "Did you mean 'attractors.lags'"),
        ({"analyses": ["reny"]}, "Did you mean 'renyi'"),
        ({"renyi": {"dimensions": [9]}}, r"renyi.dimensions\[1\].*maximum of 7"),
        ({"preprocess": {"highpass_hz": 40, "lowpass_hz": 1}}, "must be below"),
        ({"preprocess": {"highpass_hz": float("nan")}}, "must be a number"),
        ({"qstat": {"start": [1, 2, 1, 1.2]}}, "b = 1, outside"),
        ({"fooof": {"range_hz": [45, 1]}}, "must rise"),
        ({"qstat": 3}, "must be a mapping"),
        *(({"study": name}, "folder name") for name in ("../up", "/root", "..", "a/b", "{x}")),
    ],
)
def test_wrong_settings_are_named(settings, message):
    with pytest.raises(StudyError, match=message):
        resolve(settings)


def test_numbers_given_as_text_are_read():
    settings = resolve(
        {"study": 2024, "renyi": {"dimensions": ["3"]}, "preprocess": {"highpass_hz": "1e-1", "mask_flat": "false"}}
    )
    assert (settings["study"], settings["renyi"]["dimensions"]) == ("2024", [3])
    assert (settings["preprocess"]["highpass_hz"], settings["preprocess"]["mask_flat"]) == (0.1, False)


def test_every_setting_is_in_the_schema_and_is_used():
    schema = packaged("workflow/schemas/config.schema.yaml")["properties"]
    sources = [*PACKAGE.rglob("*.py"), *ROOT.glob("scripts/*.py"), *ROOT.glob("workflow/rules/*")]
    code = "".join(file.read_text(encoding="utf-8") for file in sources if file.name != "settings.py")
    defaults = packaged("config/config.yaml")
    assert defaults.keys() == schema.keys()
    for section, values in defaults.items():
        keys = values if isinstance(values, dict) else [section]
        assert not isinstance(values, dict) or values.keys() == schema[section]["properties"].keys()
        assert [key for key in keys if not re.search(rf"""["']{key}["']""", code)] == []


@pytest.mark.parametrize("preset", sorted((ROOT / "config/studies").glob("*.yaml")), ids=lambda path: path.stem)
def test_presets_are_valid(preset):
    assert resolve(yaml.safe_load(preset.read_bytes()))["study"] == preset.stem


def test_a_preset_without_recordings_asks_for_them():
    with pytest.raises(StudyError, match="'recordings' is needed"):
        plan_study(packaged("config/studies/adults.yaml"))
