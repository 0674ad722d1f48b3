"""The methods text is prose, is true of the study as it was run, and leaves out no setting that changes a number."""

import re

import pandas as pd
import pytest

from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.report.methods import methods_paragraphs
from eegcomplexity.settings import resolve
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import conform

from .small_study import PARTICIPANTS, QUALITY, judged, tried

ANALYSES = ["qstat", "renyi", "spectra", "attractors", "standard"]
EMPTY = {name: conform(table, pd.DataFrame()) for name, table in all_tables().items()}
FIRST = {"subject": "p1", "session": "n/a", "condition": "rest", "run": "n/a"}
POOLED = FIRST | {"channel": "all"}
YAML = re.compile(r"[_{}\[\]]|\b(null|true|false|None|nan)\b|\.tsv|\w\.[a-z]+:| [,.]")


def write_methods(settings, design=None, **tables):
    settings = resolve(settings | {"analyses": ANALYSES})
    tables = {"quality": QUALITY | {"median_sd_uv": 10}} | tables
    frames = EMPTY | {name: conform(all_tables()[name], pd.DataFrame(rows)) for name, rows in tables.items()}
    frames["participants"] = pd.DataFrame(PARTICIPANTS)
    common = {"channels": ["Fz", "Cz"], "sfreq": 250.0, "n_windows": 100}
    provenance = {"simulated": False, "code": {"version": "1"}, "common": common}
    results = Results(frames, design or Design(["rest"]), settings.plain(), simulated=False)
    text = " ".join(methods_paragraphs(results, settings, provenance))
    assert not YAML.findall(text), text
    return text


def test_only_what_the_harmonised_band_holds_is_named():
    powers = POOLED | {"band": ["theta", "alpha", "beta1", "gamma"], "absolute": [1, 1, None, None]}
    series = FIRST | {"parameter": ["alpha", "gamma"], "dimension": [3, None], "channels": "Pz"}
    quality = QUALITY | {"low_hz": 1, "high_hz": 11}
    text = write_methods({"harmonise": ["band"]}, quality=quality, bandpower=powers, attractors=series)
    assert "summed over theta (4-8 Hz) and alpha (8-11 Hz), and" in text
    assert "periodic power of alpha (8-11 Hz, at Pz)." in text
    assert text.count("2020) over 1-11 Hz") == 2
    assert not any(words in text for words in ("beta", "gamma", "Ratios", "exponent k"))


def test_exclusions_manual_spans_and_cut_conditions_are_stated():
    conditions = [
        {"name": "rest", "annotation": ["T1", "T2"], "seconds": 4},
        {"name": "in_task", "annotation": "go", "until": "end"},
    ]
    settings = {"conditions": conditions, "bad_spans": "spans.csv", "excluded_fits": "fits.csv", "ignore_files": ["x"]}
    text = write_methods(
        settings | {"harmonise": ["duration"]},
        Design(["rest", "in_task"], labels={"condition": {"rest": "Resting"}}),
        harmonised=[FIRST | {"subject": "p8", "kept": False, "seconds_used": 9}],
        masks=FIRST
        | {"channel": ["Fz", "Cz", "Cz", "Cz"], "kind": "user", "start_s": [1, 1, 5, 9], "stop_s": [2, 2, 6, 9]},
        qfit_exclusions=[POOLED | {"rule": "list", "reason": "a poor fit"}],
    )
    for words in (
        "6 recordings of 6 participants",
        "set aside 1 further file",
        "1 further recording that could not be read",
        "1 further recording that had too little clean signal",
        "Resting was cut from each marker “T1” or “T2” for 4 s.",
        "in task was cut from each marker “go” for that marker's duration or, if it had none, until a marker “end”,",
        "2 such spans, in 1 recording.",
        "left 1 fit out of the statistics (a poor fit, n = 1).",
    ):
        assert words in text


def test_an_own_measure_is_described_without_its_file():
    text = write_methods({"own_measures": [{"name": "hjorth_mobility", "function": "mine.py:mobility"}]})
    assert "The hjorth mobility was computed by a function of our own in" in text


# Another value for each setting that a variant may have, unless it is a flag or a number that can be raised.
OTHER = {
    "preprocess.highpass_method": "fir",
    "preprocess.lowpass_method": "gaussian",
    "preprocess.mains_hz": None,
    "preprocess.recorded_band_hz": [1, 40],
    "preprocess.resample_hz": 100,
    "preprocess.rereference": ["A1", "A2"],
    "preprocess.ica_precision": "single",
    "preprocess.ica_remove": [],
    "preprocess.reject_rule": "calibrated",
    "harmonise_to.band_hz": [1, 20],
    "harmonise_to.sfreq": 100,
    "harmonise_to.seconds": 30,
    "channels.include": ["Fz"],
    "channels.exclude": ["Fz"],
    "qstat.estimator": "least_squares",
    "qstat.left_out_ms": None,
    "qstat.lower": [0, 0, 2, 1.01],
    "qstat.upper": [1, 4, 2, 2],
    "qstat.start": [0.1, 2, 1.5, 1.5],
    "qstat.exclude_rmse_above": 0.01,
    "renyi.dimensions": [3],
    "renyi.delays": [2],
    "renyi.characteristic_delays": [{"condition": "rest", "delay": 9}],
    "renyi.sfreq": 100,
    "spectra.taper": "boxcar",
    "spectra.bands": ["alpha"],
    "fooof.mode": "knee",
    "attractors.bands": ["alpha"],
    "attractors.exponent_channels": [],
    "attractors.n_windows": 200,
    "standard.max_sfreq": 100,
}
# The study's own exclusions hold in its variants.
NOT_VARIED = ["qstat.exclude_c_at_most"]
SECTIONS = "preprocess harmonise_to channels intervals qstat renyi spectra fooof attractors standard".split()
STUDY = {
    "preprocess": {"ica": True, "lowpass_hz": 40},
    "harmonise": ["band", "duration"],
    "renyi": {"delays": [1, "characteristic"]},
}


def change(name, value):
    if name in OTHER:
        return OTHER[name]
    if isinstance(value, bool):
        return not value
    if isinstance(value, list):
        return [number + 1 for number in value]
    return value + 1 if isinstance(value, int) else value + 0.1


def describe_variants(variants):
    """Return what the text says of each variant, by its name."""
    text = write_methods(
        STUDY | {"sensitivity": [{"name": name} | changes for name, changes in variants.items()]},
        findings=[judged(1)],
        sensitivity=[tried(1, name, "settings") for name in variants],
    )
    return dict(re.findall(r"In the variant “(.+?)”, (.+?)\. (?=In the variant|A result)", text))


def test_every_setting_of_a_variant_is_put_into_words():
    study = resolve(STUDY).plain()
    changes = [{"unit": "mV"}, {"seed": 1}, {"harmonise": []}, {"statistics": {"covariates": ["age"]}}]
    changes += [{table: "table"} for table in ("bad_spans", "component_choices", "excluded_fits")]
    for section in SECTIONS:
        for key, value in study[section].items():
            if (name := f"{section}.{key}") not in NOT_VARIED:
                changes.append({section: {key: change(name, value)}})
    said = describe_variants({f"v{number}": changed for number, changed in enumerate(changes)})
    assert [changed for changed, text in zip(changes, said.values(), strict=True) if "nothing that" in text] == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"preprocess": {"ica": False, "lowpass_hz": None}},
            "no low-pass was applied; no independent components were removed",
        ),
        ({"preprocess": {"rereference": "average"}}, "signals were re-referenced to their average"),
        ({"seed": 0}, "nothing that bears on the measures differed"),
    ],
)
def test_a_variant_is_described_by_just_what_it_changes(changes, words):
    assert describe_variants({"other": changes}) == {"other": words}
