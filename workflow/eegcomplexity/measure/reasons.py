"""Turning a data fault into a missing value with its reason."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from eegcomplexity.errors import DataError


@contextmanager
def reason_in(row: dict[str, Any], what: str = "") -> Iterator[None]:
    """If the block meets a data fault, it stops, and the fault is added to the row's `reason`."""
    try:
        yield
    except DataError as error:
        note(row, f"{what}: {error}" if what else str(error))


def note(row: dict[str, Any], text: str) -> None:
    row["reason"] = "; ".join(filter(None, [row.get("reason"), text]))
