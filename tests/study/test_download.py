import time

import pytest

from eegcomplexity import StudyError
from eegcomplexity.settings import resolve
from eegcomplexity.study import download

from ..publisher import publisher


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda _: None)


def fetch(url, folder):
    download.fetch(url, "SHA256SUMS.txt", folder / "sums.txt", None)
    download.fetch(url, "a b.edf", folder / "raw/a b.edf", folder / "sums.txt")


def test_an_interrupted_download_is_made_again(tmp_path):
    with publisher({"a b.edf": b"x" * 9999}, cut={"a b.edf": 2}) as (url, requests):
        fetch(url, tmp_path)
    assert (tmp_path / "raw/a b.edf").read_bytes() == b"x" * 9999
    assert requests.count("a b.edf") == 3


def test_a_file_that_fails_its_checksum_is_not_kept(tmp_path):
    files = {"a b.edf": b"right"}
    with publisher(files) as (url, _):
        files["a b.edf"] = b"wrong"
        with pytest.raises(StudyError, match=r"a%20b\.edf .* checksum"):
            fetch(url, tmp_path)
    assert list((tmp_path / "raw").iterdir()) == []


def test_a_faulty_address_is_not_blamed_on_a_checksum(tmp_path):
    with publisher({}) as (url, _):
        bare = url.removeprefix("http://")
        with pytest.raises(StudyError, match=f"must start with its scheme, as in https://{bare}"):
            resolve({"download": {"url": bare, "files": ["a.edf"]}})
        with pytest.raises(StudyError, match="protocol 'htps'"):
            fetch(f"htps://{bare}", tmp_path)
