"""The pictures on a recording's card, read back pixel by pixel."""

import base64
import io
import json

import numpy as np
import pytest
from PIL import Image

from eegcomplexity.pipeline.filter_job import filter_recordings
from eegcomplexity.pipeline.harmonise_job import harmonise_recordings
from eegcomplexity.preprocessing.harmonise.target import Target
from eegcomplexity.preprocessing.pictures import picture_recording
from eegcomplexity.preprocessing.preprocess import preprocess_raw
from eegcomplexity.readers.load import load_raw
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.settings import resolve
from eegcomplexity.study.entries import Entry
from eegcomplexity.tables.batch_tables import read_batch_table

from tests.recordings import NAMES, NO_CLEANING, SFREQ, as_raw, write_edf


def noise(seconds, n_channels=6, sfreq=SFREQ):
    return np.random.default_rng(0).normal(0, 5, (n_channels, round(seconds * sfreq)))


def add_bump(rows, name, time_s, height_uv):
    rows[NAMES.index(name)] += height_uv * np.exp(-(((np.arange(rows.shape[1]) / SFREQ - time_s) / 0.05) ** 2))
    return rows


def pixels(png, mode="P"):
    return np.array(Image.open(io.BytesIO(base64.b64decode(png))).convert(mode))


def pictured(rows, names=NAMES, sfreq=SFREQ, **steps):
    raw, settings = as_raw(rows, names, sfreq), resolve({"preprocess": NO_CLEANING | steps})
    recorded = load_raw(raw, settings)
    return json.loads(picture_recording(preprocess_raw(raw, settings)[0], recorded)["pictures"]["json"].item())


def highest_point(pictures, when):
    """The time of the worst stretch's highest point, and its height over O1's line by the scale bar."""
    stretch = pictures["stretches"][1]
    ink = pixels(stretch[when]) == 1
    top = np.argwhere(ink)[0, 0]
    across = np.flatnonzero(ink[top]).mean()
    lines_up = len(NAMES) + 0.5 - top / len(ink) * (len(NAMES) + 2)
    return stretch["start_s"] + pictures["stretch_s"] * across / ink.shape[1], lines_up * pictures["scale"]


def test_the_worst_kept_stretch_has_the_files_time_through_gaps_cuts_resampling_and_harmonising(tmp_path):
    rows = noise(60)
    # The clock is 100 s ahead from the 20th record on. The larger bumps are not selected, or are masked.
    for position_s, height_uv in ((2, 900), (12.5, 900), (25.3, 310), (50.5, 320)):
        add_bump(rows, "O1", position_s, height_uv)
    file = write_edf(tmp_path / "gap.edf", rows, starts=[*range(20), *range(120, 160)])
    selection = Selection((SelectedFile(str(file)),), ((5, 127), (140, 160)), bad_segments=((12, 13, ""),))
    settings = resolve({"preprocess": NO_CLEANING | {"resample_hz": 128, "drop_bad_channels": False}})
    filtered, harmonised = tmp_path / "work/filtered/1", tmp_path / "work/harmonised/1"
    filter_recordings({"a": Entry(selection, "a")}, settings, filtered, simulated=True, n_workers=1)
    harmonise_recordings(filtered, Target([0.2, 30], 100, 25), harmonised, simulated=True, n_workers=1)
    # Harmonising crops the last bump away.
    for folder, time_s in ((filtered, 150.5), (harmonised, 125.3)):
        pictures = json.loads(read_batch_table(folder, "pictures", ["a"])["json"].item())
        assert pictures["stretches"][1]["title"] == "Worst kept, in O1"
        assert {5, 120, 140} <= {time_s for _, time_s in pictures["ticks"]}
        assert highest_point(pictures, "before")[0] == pytest.approx(time_s, abs=0.03)
    pictures = json.loads(read_batch_table(filtered, "pictures", ["a"])["json"].item())
    for when in ("before", "after"):
        assert highest_point(pictures, when) == (pytest.approx(150.5, abs=0.03), pytest.approx(320, abs=15))
    red, _, blue = pixels(pictures["map"], "RGB").transpose(2, 0, 1)
    assert np.flatnonzero((red > blue).any(axis=0)).tolist() == [12 - 5]


def test_doubt_is_about_what_is_kept():
    spoilt = add_bump(add_bump(noise(60), "Cz", 10.5, 500), "Cz", 30.5, 500)
    assert pictured(noise(60))["doubt"] == 0
    assert pictured(spoilt, drop_bad_channels=False)["doubt"] > 0.5
    assert pictured(spoilt, drop_bad_channels=False, reject_artifacts=True)["doubt"] == 0
    assert pictured(40 * noise(60))["doubt"] == 1
    unplugged = noise(60)
    unplugged[0, : 15 * SFREQ] /= 20
    assert pictured(unplugged)["doubt"] == pytest.approx(1 / 4 / 6, rel=0.2)


@pytest.mark.parametrize(("n_channels", "seconds", "sfreq"), [(1, 8 * 3600, 64), (256, 10, 200), (2, 2.5, 2000.5)])
def test_pictures_stay_small(n_channels, seconds, sfreq):
    rows = noise(seconds, n_channels, sfreq)
    rows[-2 % n_channels, 100:103] += [200, 400, 200]
    names = [f"E{number}" for number in range(n_channels)]
    pictures = pictured(rows, names, sfreq, drop_bad_channels=False, mask_flat=False)
    assert len(json.dumps(pictures)) < 100_000
    assert names[-2 % n_channels] in pictures["channels"]
