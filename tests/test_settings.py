import re

import jsonschema
import pytest

from eegcomplexity import StudyError
from eegcomplexity.core.files import PACKAGE, ROOT, read_yaml
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.preprocessing.settings import FilterStepSettings
from eegcomplexity.settings import resolve

SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"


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
        ({"seed": True}, "'seed' cannot be True. It must be a whole number"),
        ({"renyi": {"dimensions": [3, 3]}}, "3 is listed twice"),
        ({"renyi": {"dimensions": 3}}, "must be a list"),
        ({"preprocess": {"mains_hz": "on"}}, "must be auto, null or a frequency from 10"),
        ({"conditions": [{"label": "EC"}]}, r"'conditions\[1\].name' is required"),
        ({"conditions": [{"name": "a", "lable": "EC"}]}, r"'conditions\[1\].lable'. Did you mean 'label'"),
        ({"regions": [{"name": "all", "channels": ["Fz"]}]}, "'all' in regions is already taken"),
        ({"statistics": {"claims": [{"claim": "a", "measure": "q"}]}}, "just one of"),
        ({"statistics": {"claims": [{"claim": "a", "measure": "q", "wiht": "age"}]}}, "Did you mean 'with'"),
        ({"conditions": ["rest", "rest"]}, "'rest' in conditions is already taken"),
        ({"spectra": {"bands": ["sigma"]}}, r"spectra.bands\[1\].*'sigma'.*choose from delta, theta"),
        ({"qstat": {1: 2}}, "Unknown setting 'qstat.1'"),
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
    assert (settings.study, settings.plain()["renyi"]["dimensions"]) == ("2024", [3])
    assert (settings.preprocess.highpass_hz, settings.preprocess.mask_flat) == (0.1, False)


def test_a_name_alone_stands_for_a_condition_or_a_usual_band():
    short = {"conditions": ["none", "01", {"name": "a", "label": "b"}], "spectra": {"bands": ["alpha"]}}
    long = {
        "conditions": [{"name": "none"}, {"name": "01"}, {"name": "a", "label": "b"}],
        "spectra": {"bands": [{"name": "alpha", "low_hz": 8, "high_hz": 12}]},
    }
    assert resolve(short) == resolve(long)
    jsonschema.validate(short, read_yaml(SCHEMA))
    assert resolve({"conditions": [2]}).conditions[0].name == "2"
    assert resolve({"attractors": {"bands": ["gamma"]}}).attractors.bands == resolve({}).attractors.bands[-1:]


def test_every_setting_is_used():
    sources = [*PACKAGE.rglob("*.py"), *ROOT.glob("scripts/*.py"), *ROOT.glob("workflow/rules/*")]
    code = "".join(file.read_text(encoding="utf-8") for file in sources)
    for section, values in resolve({}).plain().items():
        keys = values if isinstance(values, dict) else [section]
        assert [key for key in keys if not re.search(rf"\.{key}\b", code)] == []


def test_a_step_never_falls_back_on_a_default():
    given = resolve({}).plain()
    del given["preprocess"]["lowpass_hz"]
    with pytest.raises(KeyError, match="lowpass_hz"):
        FilterStepSettings.select(given)


def test_the_written_defaults_are_a_study_file_that_changes_nothing():
    assert resolve(read_yaml(ROOT / "config/config.yaml")) == resolve({})


def test_the_written_schema_refuses_a_misspelt_key():
    with pytest.raises(jsonschema.ValidationError, match="highpas_hz"):
        jsonschema.validate({"preprocess": {"highpas_hz": 1}}, read_yaml(SCHEMA))


@pytest.mark.parametrize("preset", sorted((ROOT / "config/studies").glob("*.yaml")), ids=lambda path: path.stem)
def test_presets_are_valid(preset):
    settings = resolve(read_yaml(preset))
    assert settings.study == preset.stem
    assert resolve(settings.plain()) == settings
    jsonschema.validate(read_yaml(preset), read_yaml(SCHEMA))


def test_a_preset_without_recordings_asks_for_them():
    with pytest.raises(StudyError, match="'recordings' is needed"):
        plan_workflow(read_yaml(ROOT / "config/studies/adults.yaml"))
