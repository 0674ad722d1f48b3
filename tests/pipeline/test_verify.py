import shutil

import pandas as pd
import pytest

from eegcomplexity import StudyError
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.verify import verify
from eegcomplexity.tables.files import write_table

QFIT = all_tables()["qfit"]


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
    write_table(fresh["qfit"], QFIT, rows)
    shutil.copytree(tmp_path / "new", tmp_path / "old")
    write_table(fresh["qfit"], QFIT, rows.assign(q=rows["q"] + 1e-6))
    assert verify(fresh, str(tmp_path / "old")).startswith("1 tables agree")
    write_table(fresh["qfit"], QFIT, change(rows))
    with pytest.raises(StudyError, match=message):
        verify(fresh, str(tmp_path / "old"))


@pytest.mark.parametrize(("reference", "message"), [(".", "own results"), ("nowhere", "holds no results")])
def test_verify_refuses_a_comparison_that_cannot_fail(tmp_path, reference, message):
    write_table(tmp_path / "tables/qfit.tsv", QFIT, pd.DataFrame())
    with pytest.raises(StudyError, match=message):
        verify({"qfit": str(tmp_path / "tables/qfit.tsv")}, str(tmp_path / reference))


def compare(folder, name, old, new):
    table = all_tables()[name]
    write_table(folder / "old" / table.file, table, pd.DataFrame(old))
    write_table(folder / "new" / table.file, table, pd.DataFrame(new))
    return verify({name: str(folder / "new" / table.file)}, str(folder / "old"))


def test_a_reworded_reason_agrees_even_where_it_sorts_the_rows(tmp_path):
    old = {"family": "sex", "reason": ["too few people", "constant"], "measures": ["q", "c"]}
    assert "agree" in compare(tmp_path, "skipped", old, old | {"reason": ["few participants", "it is constant"]})


def test_a_reason_may_quote_a_further_result(tmp_path):
    old = {"subject": ["a"], "channel": "all", "reason": "0.79 is left"}
    assert "agree" in compare(tmp_path, "qfit", old, old | {"reason": "0.79 is left (p = 0.01)"})


def test_a_reason_that_appears_is_a_change(tmp_path):
    old = {"subject": ["a"], "channel": "all", "reason": ""}
    with pytest.raises(StudyError, match="'reason' moved"):
        compare(tmp_path, "qfit", old, old | {"reason": "too short"})


@pytest.mark.parametrize("moved", ["r = 0.41 [-0.10, 0.70]", "r = 0.40 [-0.11, 0.70]", "r = 0.40 [-0.10, 0.71]"])
def test_a_result_that_a_sentence_quotes_is_compared(tmp_path, moved):
    old = {"claim": ["a"], "observed": "of people: r = 0.40 [-0.10, 0.70]"}
    assert "agree" in compare(tmp_path, "claims", old, old | {"observed": "of participants: r = 0.40 [-0.10, 0.70]"})
    with pytest.raises(StudyError, match="'observed' moved"):
        compare(tmp_path, "claims", old, old | {"observed": f"of people: {moved}"})


def test_a_measure_that_the_copy_lacks_is_noted_but_a_further_recording_is_a_change(tmp_path):
    old = {"subject": ["a"], "measure": "q", "value": 1.2}
    said = compare(tmp_path, "measures", old, old | {"subject": ["a", "a"], "measure": ["q", "c"]})
    assert "were not checked, in tables/measures.parquet" in said
    with pytest.raises(StudyError, match="1 rows are new"):
        compare(tmp_path, "measures", old, old | {"subject": ["a", "b"]})
