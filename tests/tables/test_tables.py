import numpy as np
import pandas as pd
import pytest

from eegcomplexity.core.files import atomic_write
from eegcomplexity.tables.batch_tables import BatchWriter, read_batch_table
from eegcomplexity.tables.files import conform, read_table, with_columns, write_table
from eegcomplexity.tables.rows import stack
from eegcomplexity.tables.schema import Column, common_tables


def test_text_stays_text_in_a_spreadsheet_and_reads_back(tmp_path):
    notes = ["=1+1", "@x", "'=y", "<b>", 'a\t"b"', "-3"]
    frame = pd.DataFrame({"subject": ["01", "NA", "1", "1.0", "1e3", "nan"], "session": "n/a", "=note": notes})
    table = with_columns(common_tables()["participants"], {"=note": Column("", "text")})
    write_table(tmp_path / "participants.tsv", table, frame)
    cells = (tmp_path / "participants.tsv").read_text().replace("\n", "\t").split("\t")
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    pd.testing.assert_frame_equal(
        read_table(tmp_path / "participants.tsv"), frame.sort_values("subject", ignore_index=True)
    )


def test_conforming_converts_and_sorts_as_pandas_does():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "subject": pd.Categorical(rng.choice(["b", "É", "a", "B"], 200), ["É", "b", "a", "B"]),
            "session": rng.choice(np.array([10, "9", "", None], dtype=object), 200),
            "count": rng.choice([1.0, np.nan], 200),
            "flag": rng.choice(np.array([True, False, np.nan], dtype=object), 200),
            "number": np.arange(200) + 2**60,
            "text": rng.choice([1.0, np.nan], 200),
        }
    )
    types = {"count": "Int64", "flag": "boolean", "number": "float64", "text": "str"}
    table = with_columns(common_tables()["participants"], {kind: Column("", kind) for kind in types})
    expected = frame.astype(types | {"subject": "str", "session": "str"}).replace({"session": {"": np.nan}})
    expected = expected.sort_values(["subject", "session"], kind="stable", ignore_index=True)
    pd.testing.assert_frame_equal(conform(table, frame), expected)
    pd.testing.assert_frame_equal(conform(table, pd.DataFrame()), expected[:0])


def test_an_undeclared_column_is_a_bug(tmp_path):
    with pytest.raises(KeyError, match="undeclared"):
        write_table(tmp_path / "quality.tsv", common_tables()["quality"], pd.DataFrame({"qq": [1]}))


def test_a_failed_write_leaves_nothing(tmp_path):
    def fail():
        with atomic_write(tmp_path / "a.json") as partial:
            partial.write_text("half")
            raise RuntimeError

    with pytest.raises(RuntimeError):
        fail()
    assert list(tmp_path.iterdir()) == []


def test_a_parquet_files_bytes_do_not_depend_on_how_its_rows_came(tmp_path):
    rows = pd.DataFrame({"subject": "a", "frequency_hz": np.arange(450_000.0)})
    rows["decibels"] = np.sin(rows["frequency_hz"])
    table = common_tables()["raw_spectra"]
    write_table(tmp_path / "whole.parquet", table, rows)
    write_table(tmp_path / "divided.parquet", table, [rows[:7], rows[7:250_000], rows[250_000:]])
    assert (tmp_path / "whole.parquet").read_bytes() == (tmp_path / "divided.parquet").read_bytes()
    assert pd.read_parquet(tmp_path / "divided.parquet")["decibels"].equals(rows["decibels"])


def test_a_part_joins_recordings_that_lack_columns_or_counts(tmp_path):
    writer = BatchWriter()
    writer.add("a", {"subject": "a"}, {"fits": stack([{"n": 3, "q": 1.5}])})
    writer.add("b", {"subject": "b"}, {"fits": stack([{"n": np.nan, "reason": "too short"}]), "peaks": stack([])})
    writer.write(tmp_path)
    assert read_batch_table(tmp_path, "fits", ["a"])[["subject", "n", "q"]].to_numpy().tolist() == [["a", 3, 1.5]]
    assert read_batch_table(tmp_path, "fits", ["b"])["reason"].item() == "too short"
    assert read_batch_table(tmp_path, "peaks", ["a", "b"]).empty
