import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from eegcomplexity import DataError
from eegcomplexity.readers import formats
from eegcomplexity.readers.formats import FORMATS, files_of, find_format
from eegcomplexity.study.discovery import list_recording_files
from eegcomplexity.study.download_plan import index_names, names_to_fetch

from ..recordings import eeg, read, touch, write_edf
from .amplifier_files import write_ant, write_curry, write_egi_raw, write_neuroscan

DOCS = Path(__file__).parents[2] / "docs" / "recordings.md"


def found(folder):
    return sorted(file.name for file in list_recording_files(folder))


@pytest.mark.parametrize("row", FORMATS, ids=lambda row: row.name)
def test_each_format_has_a_reader_and_a_row_in_the_docs(row):
    module, function = row.opener.split(".")
    assert callable(getattr(import_module(f"eegcomplexity.readers.{module}"), function))
    (line,) = [line for line in DOCS.read_text(encoding="utf-8").splitlines() if line.startswith(f"| {row.name} |")]
    for suffix in row.suffixes + row.companion_suffixes:
        assert f"`{suffix}`" in line


def test_the_table_imports_no_reader():
    heavy = {"mne", "pandas", *(f"eegcomplexity.readers.{row.opener.split('.')[0]}" for row in FORMATS)}
    code = f"import sys, eegcomplexity.readers.formats; sys.exit(bool({heavy} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_formats_with_one_suffix_are_told_apart(tmp_path):
    assert find_format(write_ant(tmp_path / "a.cnt", eeg())).name == "ANT Neuro"
    assert find_format(write_neuroscan(tmp_path / "b.CNT", eeg(), bits=16)).name == "Neuroscan"
    assert find_format(write_egi_raw(tmp_path / "c.raw", eeg())).name == "EGI RAW"
    assert find_format(tmp_path / "d.CSV.gz").name == "Text"


def test_other_files_with_a_common_suffix_are_no_recordings(tmp_path):
    write_edf(tmp_path / "a.edf")
    for name in ("help.cnt", "photo.raw", "log.dat"):
        (tmp_path / name).write_bytes(bytes(range(256)))
        with pytest.raises(DataError, match="is not a recording of"):
            read(tmp_path / name)
    assert found(tmp_path) == ["a.edf"]


def test_an_original_beside_its_export_is_not_a_second_recording(tmp_path):
    write_edf(tmp_path / "a.edf")
    write_neuroscan(tmp_path / "a.cnt", eeg(), bits=16)
    write_neuroscan(tmp_path / "b.cnt", eeg(), bits=16)
    assert found(tmp_path) == ["a.edf", "b.cnt"]


def test_files_of_a_recording(tmp_path):
    touch(tmp_path, "a.mff/info.xml", "a.mff/log.txt", "a.mff/.DS_Store")
    assert [file.name for file in files_of(tmp_path / "a.mff")] == ["info.xml", "log.txt"]
    assert formats.is_companion(tmp_path / "a.mff/log.txt")
    assert found(tmp_path) == ["a.mff"]
    curry = write_curry(tmp_path / "b.1.dat", eeg(), version=7)
    assert [file.name for file in files_of(curry)] == ["b.1.dat", "b.1.dap", "b.1.rs3"]


@pytest.mark.parametrize(
    "names",
    [
        ["x/a.vhdr", "x/a.eeg", "x/a.VMRK"],
        ["a.cdt", "a.cdt.dpa"],
        ["a.mff", "a.mff/info.xml"],
        ["a_split-01_eeg.fif", "a_split-02_eeg.fif"],
        ["a.edf"],
    ],
)
def test_companions_of_a_download(names):
    available = index_names([*names, "x/ab.eeg", "y/a.eeg", "a.mff2/info.xml"])
    assert sorted(names_to_fetch(names[0], available)) == sorted(name for name in names if name != "a.mff")


@pytest.mark.parametrize("unfetched", ["a.dat", "a.dap", "a.rs3"])
@pytest.mark.parametrize("is_link", [True, False])
def test_files_that_are_not_fetched_are_named(tmp_path, unfetched, is_link):
    path = write_curry(tmp_path / "a.dat", eeg(), version=7)
    (tmp_path / unfetched).unlink()
    if is_link:
        (tmp_path / unfetched).symlink_to(".git/annex/objects/absent")
    else:
        (tmp_path / unfetched).write_text("/annex/objects/MD5E-s1--0.dat\n")
    with pytest.raises(DataError, match=f"{unfetched}.*datalad get"):
        read(path)


@pytest.mark.parametrize(("name", "format_name"), [("a.nwb", "NWB"), ("a.mefd", "MEF3")])
def test_unread_formats_are_refused_by_name(tmp_path, name, format_name):
    with pytest.raises(DataError, match=f"{format_name}, is not read"):
        read(tmp_path / name)
