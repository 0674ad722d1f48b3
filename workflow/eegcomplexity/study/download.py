"""Fetching a public cohort, checked against its publisher's checksums."""

import time
from pathlib import Path
from urllib.parse import quote

import pooch
import requests

from eegcomplexity.core.errors import StudyError
from eegcomplexity.study.download_plan import read_checksums

_ATTEMPTS = 4


def fetch(url: str, name: str, target: Path, checksums: Path | None) -> None:
    """Download to a temporary file, which becomes `target` only once it is complete and verified."""
    address = f"{url.rstrip('/')}/{quote(name)}"
    expected_hash = None
    if checksums is not None:
        if not (checksum := read_checksums(checksums).get(name)):
            raise StudyError(f"{checksums} lists no checksum for {name}. If it is damaged, delete it and run again.")
        expected_hash = f"sha256:{checksum}"
    for attempt in range(_ATTEMPTS):
        wait_s = attempt**2 / 2
        time.sleep(wait_s)
        try:
            pooch.retrieve(address, expected_hash, fname=target.name, path=target.parent)
        except requests.RequestException as error:
            cause = str(error)
        except ValueError:
            cause = "its checksum is not the one that the publisher lists"
        else:
            return
    raise StudyError(
        f"{address} could not be downloaded: {cause}. Run again to fetch what is missing, "
        "or give a local copy as `recordings`."
    )
