"""Text that is long enough to be read in blocks."""

import numpy as np
import pytest

from eegcomplexity.core.errors import DataError
from eegcomplexity.readers.text_matrix import read_text_matrix

VALUES = np.random.default_rng(0).normal(size=(7000, 3))


def read(tmp_path, changes, delimiter=","):
    lines = [delimiter.join(map(repr, row)) for row in VALUES.tolist()]
    for row, line in changes.items():
        lines[row] = line
    (tmp_path / "a.txt").write_text("\n".join([delimiter.join(["Fz", "Cz", "Pz"]), *lines]))
    return read_text_matrix(tmp_path / "a.txt").values.T


@pytest.mark.parametrize("delimiter", [",", "\t", " ", "  "])
def test_every_bit_is_kept(tmp_path, delimiter):
    np.testing.assert_array_equal(read(tmp_path, {}, delimiter), VALUES)


def test_odd_rows_keep_their_place_among_plain_blocks(tmp_path):
    expected = VALUES.copy()
    expected[100], expected[2100] = [1, np.nan, 3], [np.nan, 2, 3]
    found = read(tmp_path, {100: "1,,3", 200: "", 2100: "n/a,2,3", 5000: ",,"})
    np.testing.assert_array_equal(found, np.delete(expected, [200, 5000], axis=0))


@pytest.mark.parametrize("row", [49 - 1, 2049 - 1, 4500])
@pytest.mark.parametrize("line", ["1.5,2", "1,x,3"])
def test_damage_is_named_by_its_row_even_just_before_a_block(tmp_path, row, line):
    lines_after = dict.fromkeys(range(row + 2001, len(VALUES)), "")
    with pytest.raises(DataError, match=f"row {row + 2} of its table is damaged"):
        read(tmp_path, {row: line} | lines_after)
