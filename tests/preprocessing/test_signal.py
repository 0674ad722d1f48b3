"""Cutting segments from a signal, whose samples hold their own time in the file."""

import numpy as np
import pytest

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.segments import as_segments
from eegcomplexity.core.signal import Masks, Signal


def timed_signal():
    """Seconds 5-15 and 100-110 of a file. B is masked until 14 s, and both are from 103 to 104 s."""
    times_s = np.concatenate([5 + np.arange(1000) / 100, 100 + np.arange(1000) / 100])
    segments = {("join", ""): [1000, 1000], ("flat", "B"): [0, 900], ("artifact", ""): [1300, 1400]}
    masks = Masks(2000, {key: as_segments(pair) for key, pair in segments.items()})
    volts = np.array([times_s, times_s], "f4")
    return Signal(volts, ["A", "B"], 100, masks, True, False, (0, 50), [], clock=[(0, 5), (10, 100)])


def test_a_cut_keeps_its_times_masks_and_joins():
    signal = timed_signal()
    cut = signal.cut(signal.locate([(0, 6), (13, 102), (103.5, 105), (200, 300)]))
    pieces, starts_s = cut.pieces()
    assert starts_s.tolist() == cut.volts[0, pieces[:, 0]].tolist() == [5, 13, 100, 103.5]
    clean_s = {name: cut.volts[0, cut.masks.clean(name) - [0, 1]] + [0, 0.01] for name in cut.names}
    assert clean_s["A"] == pytest.approx(np.array([(5, 6), (13, 15), (100, 102), (104, 105)]))
    assert clean_s["B"] == pytest.approx(np.array([(14, 15), (100, 102), (104, 105)]))
    assert cut.cut(cut.locate([(101, 104)])).volts[0, [0, -1]] == pytest.approx([101, 103.99])


def test_a_cut_drops_what_is_masked_throughout():
    signal = timed_signal()
    assert signal.cut(signal.locate([(6, 8)])).names == ["A"]
    for range_s in [(103, 104), (50, 60)]:
        with pytest.raises(DataError, match="no channel"):
            signal.cut(signal.locate([range_s]))
