"""Recordings that are a folder, a gzipped file, or several files of a download."""

import gzip
from pathlib import Path

import pytest

from eegcomplexity import StudyError
from eegcomplexity.draft.naming import guess_naming
from eegcomplexity.settings import resolve
from eegcomplexity.study.download import fetch
from eegcomplexity.study.download_plan import index_names, read_checksums
from eegcomplexity.study.plan import plan_study

from ..publisher import publisher
from ..recordings import touch
from .bids_folders import plan


def subjects(recordings, **settings):
    return [entry.subject for entry in plan(recordings, **settings).entries.values()]


def test_a_folder_can_be_a_recording(tmp_path):
    touch(tmp_path, "a.mff/signal1.bin", "a.mff/log.txt", "b.MFF/signal1.bin")
    assert subjects(tmp_path) == subjects(tmp_path / "{subject}.mff") == ["a", "b"]
    assert subjects(tmp_path / "a.mff") == ["a"]
    (tmp_path / "sheet.csv").write_text("path,subject\na.mff,anna")
    assert subjects(tmp_path / "sheet.csv") == ["anna"]


def test_a_gzipped_file_has_one_suffix(tmp_path):
    for name in ("a.csv.gz", "b.CSV.GZ"):
        (tmp_path / name).write_bytes(gzip.compress(b"1,2\n3,4\n"))
    matrix = {"sfreq": 200}
    assert subjects(tmp_path, matrix=matrix) == subjects(tmp_path / "{subject}.csv.gz", matrix=matrix) == ["a", "b"]
    assert guess_naming(["a_x.csv.gz", "a_y.csv.gz", "b_x.csv.gz"]).pattern == "{subject}_{condition}.csv.gz"
    with pytest.raises(StudyError, match=r"matrix\.sfreq"):
        plan(tmp_path)


def test_a_file_that_states_its_rate_needs_no_setting(tmp_path):
    (tmp_path / "a.csv").write_text("time,C3,C4\n" + "".join(f"{n / 250},{n % 7},{n % 5}\n" for n in range(500)))
    assert subjects(tmp_path) == ["a"]


@pytest.mark.parametrize(
    ("pattern", "listed", "fetched"),
    [
        ("{subject}.vhdr", ["a.vhdr"], [["a.vhdr", "a.eeg", "a.vmrk"]]),
        ("{subject}.*", ["a.vhdr", "a.eeg", "b.set"], [["a.vhdr", "a.eeg", "a.vmrk"], ["b.set", "b.fdt"]]),
        ("{subject}.mff", ["c.mff"], [["c.mff/info.xml", "c.mff/signal1.bin"]]),
        ("{subject}.mff", ["c.mff/info.xml"], [["c.mff/info.xml", "c.mff/signal1.bin"]]),
        ("{subject}.fif", ["d.fif", "d-1.fif"], [["d.fif", "d-1.fif"]]),
        ("{subject}.fif", ["e.fif", "e-2.fif"], [["e.fif"], ["e-2.fif"]]),
    ],
)
def test_a_download_has_the_companions_that_the_publisher_lists(tmp_path, monkeypatch, pattern, listed, fetched):
    monkeypatch.chdir(tmp_path)
    names = (
        "a.vhdr a.eeg a.vmrk ab.eeg b.set b.fdt c.mff/info.xml c.mff/signal1.bin c.mff/../../x d.fif d-1.fif e-2.fif"
    )
    with publisher(dict.fromkeys(names.split(), b"x")) as (url, _):
        fetch(url, "SHA256SUMS.txt", tmp_path / "sums.txt", None)
    study = plan_study(resolve({"download": {"url": url, "files": listed}, "pattern": pattern}))
    available = index_names(read_checksums(Path("sums.txt")))
    downloads = [study.downloads_of(entry, available) for entry in study.entries.values()]
    assert downloads == [[f"results/study/raw/{name}" for name in of_recording] for of_recording in fetched]
