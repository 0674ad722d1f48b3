import math

import numpy as np
import pytest
from scipy import signal as dsp

from eegcomplexity import DataError
from eegcomplexity.preprocessing.screening import find_straight_runs
from eegcomplexity.readers.selection import SelectedFile, Selection

from ..recordings import NAMES, as_raw, assert_same, clean_seconds, eeg, unfiltered, write_edf

WITH_MASTOIDS = [*NAMES[:4], "M1", "M2"]
LINKED = {"rereference": ["M1", "M2"]}


def saved(tmp_path, rows, names=NAMES, bads=()):
    raw = as_raw(rows, names)
    raw.info["bads"] = list(bads)
    raw.save(tmp_path / "a_eeg.fif")
    return tmp_path / "a_eeg.fif"


def test_a_mastoid_of_zeros_is_half_of_the_linked_reference(tmp_path):
    signal, log = unfiltered(saved(tmp_path, eeg() - eeg()[4], WITH_MASTOIDS), preprocess=LINKED)
    assert_same(signal, eeg()[:4] - eeg()[4:].mean(axis=0), NAMES[:4])
    assert clean_seconds(signal) == [[0, 20]]
    assert "M1 is zero throughout" in log.reason


def test_the_average_reference_restores_the_old_one(tmp_path):
    path = saved(tmp_path, eeg() - eeg()[3])
    signal, log = unfiltered(path, preprocess={"rereference": "average"})
    assert_same(signal, eeg() - eeg().mean(axis=0))
    assert log.channels["Cz"]["tie_share"] < 0.1
    assert list(unfiltered(path)[1].bad_channels) == ["Cz"]


@pytest.mark.parametrize("dead", [[2], [1, 3]])
def test_dead_channels_are_not_taken_for_the_reference(tmp_path, dead):
    rows = eeg()
    rows[dead] = 0
    _, log = unfiltered(saved(tmp_path, rows), preprocess={"rereference": "average"})
    assert list(log.bad_channels) == [NAMES[row] for row in dead]


@pytest.mark.parametrize(
    ("spoil", "bads", "cause"),
    [
        (lambda x: x, ["M2"], "marked bad"),
        (lambda x: x.clip(-10, 10), [], "clipped"),
        (lambda x: x * 30, [], "noisy"),
        (lambda x: 0 * x + 500, [], "flat"),
    ],
)
def test_a_bad_reference_is_refused_though_it_is_not_analysed(tmp_path, spoil, bads, cause):
    rows = eeg()
    rows[5] = spoil(rows[5])
    with pytest.raises(DataError, match=f"is bad: M2 is {cause}"):
        unfiltered(saved(tmp_path, rows, WITH_MASTOIDS, bads), preprocess=LINKED)


def test_every_file_of_a_recording_gives_its_masks_and_pass_band(tmp_path):
    first = write_edf(tmp_path / "a.edf", eeg()[:3], NAMES[:3], marks=[(1, 1, b"BAD")])
    second = write_edf(tmp_path / "b.edf", eeg()[3:], NAMES[3:], marks=[(5, 2, b"BAD")], prefilter="HP:3Hz LP:35Hz")
    files = (SelectedFile(str(first)), SelectedFile(str(second)))
    signal, log = unfiltered(Selection(files, bad_segments=((10, 11, "Cz"), (0, math.inf, "O1"))))
    assert clean_seconds(signal, "Cz") == [[0, 1], [2, 5], [7, 10], [11, 20]]
    assert (signal.band_hz, list(log.bad_channels)) == ((3, 35), ["O1"])
    with pytest.raises(DataError, match="another file of the recording has Fp1"):
        unfiltered(Selection((files[0], files[0])))


@pytest.mark.parametrize("suffix", ["fif", "edf"])
def test_a_dropout_filled_with_a_line_is_masked(tmp_path, suffix):
    rows = eeg()
    rows[0, 1000:2000] = np.linspace(rows[0, 1000], rows[0, 1999] + 30, 1000)
    rows[1, 3000:3060] = np.linspace(-20, 25, 60)
    signal, _ = unfiltered(saved(tmp_path, rows) if suffix == "fif" else write_edf(tmp_path / "a.edf", rows))
    np.testing.assert_allclose(clean_seconds(signal, "Fp1"), [[0, 5], [10, 20]], atol=0.011)
    np.testing.assert_allclose(clean_seconds(signal, "Fz"), [[0, 15], [15.3, 20]], atol=0.011)
    assert clean_seconds(signal, "Cz") == [[0, 20]]


@pytest.mark.parametrize("step_uv", [1e-6, 0.1, 1, 4])
@pytest.mark.parametrize("lowpass_hz", [2, 8, 30])
def test_smooth_rounded_and_upsampled_eeg_has_no_lines(step_uv, lowpass_hz):
    smooth = dsp.sosfiltfilt(dsp.butter(6, lowpass_hz, fs=200, output="sos"), eeg(60)[3])
    upsampled = np.interp(np.arange(0, len(smooth), 0.1), np.arange(len(smooth)), smooth)
    for samples, sfreq in ((smooth, 200), (upsampled, 2000)):
        assert not len(find_straight_runs((samples / step_uv).round() * step_uv, sfreq, 100))
