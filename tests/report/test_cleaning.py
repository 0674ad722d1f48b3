import base64
import io

import numpy as np
import pytest
from PIL import Image

from eegcomplexity.plotting.scalp_maps import scalp_map_png
from eegcomplexity.report.methods import methods_citations
from eegcomplexity.report.quality import describe_cleaning, removed_components, summarise_harmonising
from eegcomplexity.simulate.eeg import SITES

from .stored import IDENTITY, stored, with_settings
from .test_methods import write_methods

FIRST = IDENTITY | {"subject": "p1"}
COMPONENTS = FIRST | {
    "component": [0, 1],
    "label": ["brain", "eye"],
    "probability": [0.9, 0.97],
    "removed": [False, True],
    "overruled": False,
}
MAPS = FIRST | {"component": 1, "channel": list(SITES), "weight": [float(site == "Fp1") for site in SITES]}


def methods(results):
    return write_methods(results.settings, **{name: results.table(name) for name in ("quality", "components")})


@pytest.mark.parametrize("site", ["Fp1", "T8", "O1", "Cz"])
def test_a_map_is_reddest_at_its_site_with_the_nose_up(site):
    png = scalp_map_png({name: 0.5 * (name == site) for name in SITES})
    pixels = np.asarray(Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB"), dtype=int)
    redness = pixels[..., 0] - pixels[..., 2]
    down, across = np.argwhere(redness == redness.max()).mean(axis=0) / (len(pixels) - 1)
    np.testing.assert_allclose([2 * across - 1, 1 - 2 * down], SITES[site], atol=0.25)
    assert len(png) < 1000


def test_channels_without_positions_have_no_map():
    assert scalp_map_png({f"ch{number}": 1 for number in range(19)}) == ""


def test_without_cleaning_nothing_is_shown_or_claimed(tmp_path):
    results = stored(tmp_path)
    assert (describe_cleaning(results), removed_components(results), methods_citations(results)) == ("", {}, [])
    assert summarise_harmonising(*with_settings(results)) is None
    assert "ICA" not in methods(results)


def test_what_was_done_to_each_recording_is_shown_and_cited(tmp_path):
    quality = {"eye_correction": ["ica", "blink_rejection"], "n_components_removed": [1, None]}
    settings = {"preprocess": {"ica": True}}
    results = stored(tmp_path, settings, quality=quality, components=COMPONENTS, component_maps=MAPS)
    ((recording, (component,)),) = removed_components(results).items()
    assert (recording[0], component["component"], component["label"], component["probability"]) == (
        "p1",
        1,
        "eye",
        0.97,
    )
    assert component["png"]
    assert "1 eye. Blinks were masked in 1 of 2" in describe_cleaning(results)
    assert "1 of 2 components were removed. In 1 of 2 recordings ICA could not be used" in methods(results)
    assert [paper.split()[0] for paper in methods_citations(results)] == ["Ablin", "Pion-Tonachini"]


def test_the_methods_do_not_claim_a_reference_that_a_recording_lacks(tmp_path):
    quality = {"reference": ["bipolar", "average of 19 channels"]}
    text = methods(stored(tmp_path, {"preprocess": {"rereference": "average"}}, quality=quality))
    assert "The exception was 1 bipolar recording, analysed as recorded. The reference differed" in text


def test_ica_that_never_ran_is_not_cited(tmp_path):
    results = stored(tmp_path, {"preprocess": {"ica": True}}, quality={"eye_correction": "eog_regression"})
    assert methods_citations(results) == []
    assert "Picard" not in methods(results)


def test_the_cost_of_harmonising_leaves_out_the_odd_recording(tmp_path):
    before = IDENTITY | {"subject": ["p1", "p2", "p3"], "kept": [True, True, False], "seconds_used": [57, 171, 9]}
    results = stored(tmp_path, {"harmonise": ["duration"]}, harmonised=before)
    summary = summarise_harmonising(*with_settings(results))
    assert "114 s of 228 s of clean signal (50%)" in summary.text
    assert "1 of 3 recordings" in summary.text
    assert [row[1:] for row in summary.rows] == [("9 to 171", "57")]
    assert "first 57 s of clean signal." in methods(results)
