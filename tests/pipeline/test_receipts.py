import os

import pytest

from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.core.files import write_json
from eegcomplexity.pipeline import receipts
from eegcomplexity.pipeline.receipts import is_current, make_receipt, read_steadily, take_fingerprints

PARAMS = {"settings": {"band_hz": (1, float("inf"))}}


@pytest.fixture
def receipt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(receipts, "_known", {})
    (tmp_path / "part").mkdir()
    for name in ("part/rows", "raw", "table"):
        (tmp_path / name).write_text("old")
    inputs = ["part", "raw", "absent"]
    write_json("receipt", make_receipt(PARAMS, inputs, take_fingerprints(inputs), take_fingerprints(["table"])))
    assert is_current(tmp_path / "receipt", PARAMS, str)
    return tmp_path / "receipt"


def test_a_new_date_alone_changes_nothing(receipt):
    os.utime("raw", (5, 5))
    assert is_current(receipt, PARAMS, str)


def test_other_params_are_a_change(receipt):
    assert not is_current(receipt, {"settings": {"band_hz": (1, 45)}}, str)


@pytest.mark.parametrize("name", ["raw", "table", "part/rows", "part/more", "absent", "receipt"])
def test_other_content_of_the_same_size_and_an_older_date_is_a_change(receipt, name):
    (receipt.parent / name).write_text("new")
    os.utime(name, (5, 5))
    assert not is_current(receipt, PARAMS, str)


@pytest.mark.parametrize("name", ["raw", "table", "part/rows", "receipt"])
def test_a_missing_file_is_a_change(receipt, name):
    os.remove(name)
    assert not is_current(receipt, PARAMS, str)


@pytest.mark.parametrize("swapped", [("a/raw", "b/raw"), ("a", "b")])
def test_files_of_one_size_and_date_that_swap_names_are_a_change(receipt, swapped):
    for name in "ab":
        os.mkdir(name)
        (receipt.parent / name / "raw").write_text(name)
        os.utime(f"{name}/raw", (5, 5))
    inputs = ["a/raw", "b/raw"]
    write_json(receipt, make_receipt(PARAMS, inputs, take_fingerprints(inputs), {}))
    first, second = swapped
    for old, new in [(first, "aside"), (second, first), ("aside", second)]:
        os.rename(old, new)
    assert not is_current(receipt, PARAMS, str)


def test_a_later_run_does_not_read_an_unchanged_copy_again(receipt, monkeypatch):
    os.utime("raw", (5, 5))
    assert is_current(receipt, PARAMS, str)
    receipts.keep_checksums(receipt.with_name("checksums"))
    monkeypatch.setattr(receipts, "_known", {})
    monkeypatch.setattr(receipts, "checksums", None)
    receipts.recall_checksums(receipt.with_name("checksums"))
    assert is_current(receipt, PARAMS, str)


def reader(*outcomes):
    pending = list(outcomes)

    def read():
        if isinstance(outcome := pending.pop(0), Exception):
            raise outcome
        return outcome

    return read


def test_only_a_fault_that_lasts_in_files_that_are_there_excludes_a_recording(receipt):
    assert read_steadily(reader(DataError("it cannot be read"), "samples")) == "samples"
    with pytest.raises(DataError, match="empty"):
        read_steadily(reader(DataError("it is empty"), DataError("it is empty")))
    os.remove("raw")
    with pytest.raises(StudyError, match="raw changed or went missing"):
        read_steadily(reader(DataError("it does not exist"), DataError("it does not exist")))
