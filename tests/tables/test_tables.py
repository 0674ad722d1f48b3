import shutil

import pandas as pd
import pytest

from eegcomplexity import StudyError
from eegcomplexity.tables.files import read_table, write_table
from eegcomplexity.tables.parts import whole_file
from eegcomplexity.tables.schema import Column
from eegcomplexity.tables.verify import verify


def test_text_stays_text_in_a_spreadsheet_and_reads_back(tmp_path):
    notes = ["=1+1", "@x", "'=y", "<b>", 'a\t"b"', "-3"]
    frame = pd.DataFrame({"subject": ["01", "NA", "1", "1.0", "1e3", "nan"], "session": "n/a", "=note": notes})
    write_table(tmp_path / "participants.tsv", "participants", frame, {"=note": Column("", "text")})
    cells = (tmp_path / "participants.tsv").read_text().replace("\n", "\t").split("\t")
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    pd.testing.assert_frame_equal(
        read_table(tmp_path / "participants.tsv"), frame.sort_values("subject", ignore_index=True)
    )


def test_an_undeclared_column_is_a_bug(tmp_path):
    with pytest.raises(KeyError, match="undeclared"):
        write_table(tmp_path / "qfit.tsv", "qfit", pd.DataFrame({"qq": [1]}))


def test_a_failed_write_leaves_nothing(tmp_path):
    def fail():
        with whole_file(tmp_path / "a.json") as partial:
            partial.write_text("half")
            raise RuntimeError

    with pytest.raises(RuntimeError):
        fail()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.assign(q=[1.2, 1.31]), r"'q' moved in 1 of 2 rows, such as from 1\.3 to 1\.31 at subject b"),
        (lambda rows: rows.assign(q=[1.2, None]), "'q' moved"),
        (lambda rows: rows.assign(status="not_fitted"), "'status' moved in 2"),
        (lambda rows: rows[:1], "1 rows are gone, such as subject b"),
    ],
)
def test_verify_names_what_moved(tmp_path, change, message):
    rows = pd.DataFrame({"subject": ["a", "b"], "channel": "all", "q": [1.2, 1.3], "status": "ok"})
    fresh = {"qfit": str(tmp_path / "new/tables/qfit.tsv")}
    write_table(fresh["qfit"], "qfit", rows)
    shutil.copytree(tmp_path / "new", tmp_path / "old")
    write_table(fresh["qfit"], "qfit", rows.assign(q=rows["q"] + 1e-6))
    assert verify(fresh, str(tmp_path / "old")).startswith("1 tables agree")
    write_table(fresh["qfit"], "qfit", change(rows))
    with pytest.raises(StudyError, match=message):
        verify(fresh, str(tmp_path / "old"))


@pytest.mark.parametrize(("reference", "message"), [(".", "own results"), ("nowhere", "holds no results")])
def test_verify_refuses_a_comparison_that_cannot_fail(tmp_path, reference, message):
    write_table(tmp_path / "tables/qfit.tsv", "qfit", pd.DataFrame())
    with pytest.raises(StudyError, match=message):
        verify({"qfit": str(tmp_path / "tables/qfit.tsv")}, str(tmp_path / reference))
