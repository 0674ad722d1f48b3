"""Fetching a public cohort, checked against its publisher's checksums."""

from pathlib import Path
from urllib.parse import quote

import pooch
import requests

from eegcomplexity.core.errors import StudyError
from eegcomplexity.study.download_plan import read_checksums

_RETRIES = 3


def fetch(url: str, name: str, target: Path, checksums: Path | None) -> None:
    """Download to a temporary file, which becomes `target` only once it is complete and verified."""
    address = f"{url.rstrip('/')}/{quote(name)}"
    expected_hash = None
    if checksums is not None:
        if not (checksum := read_checksums(checksums).get(name)):
            raise StudyError(f"{checksums} lists no checksum for {name}. If it is damaged, delete it and run again.")
        expected_hash = f"sha256:{checksum}"
    store = pooch.Pooch(target.parent, "", {target.name: expected_hash}, {target.name: address}, _RETRIES)
    try:
        store.fetch(target.name)
    except (requests.RequestException, ValueError) as error:
        # The list of checksums comes first, and meets any fault of the address.
        is_damaged = expected_hash and not isinstance(error, OSError)
        cause = "its checksum is not the one that the publisher lists" if is_damaged else error
        raise StudyError(
            f"{address} could not be downloaded: {cause}. Run again to fetch what is missing, "
            "or give a local copy as `recordings`."
        ) from error
