"""Faults in what a user supplied. Any other exception is a bug, and is never caught."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any


class DataError(ValueError):
    """A signal or a recording cannot be used. The message gives the cause."""


class StudyError(ValueError):
    """The settings or a table are wrong, so the study cannot run."""


def suggest(name: object, choices: Iterable[object]) -> str:
    """A sentence that offers the choice nearest to `name`, or else lists the choices."""
    by_folded = {str(choice).casefold(): str(choice) for choice in choices}
    if not by_folded:
        return "There is none to choose from."
    close = get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.5)
    if close:
        return f"Did you mean '{by_folded[close[0]]}'?"
    return f"Choose from: {listing(by_folded.values(), most=25)}."


def listing(items: Iterable[object], most: int = 8) -> str:
    """Items joined by commas, cut short when there are many."""
    names = [str(item) for item in items]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def join_names(names: Iterable[str]) -> str:
    """Such as "age, sex and site", with each name once."""
    *others, last = dict.fromkeys(names)
    return f"{', '.join(others)} and {last}" if others else last


def plural(number: int, noun: str) -> str:
    """The noun as it follows `number`. It must be one that takes a plain "s"."""
    return noun if number == 1 else f"{noun}s"


def counted(number: int, noun: str) -> str:
    """Such as "1 channel" or "19 channels"."""
    return f"{number} {plural(number, noun)}"


NO_USABLE_CHANNEL = "none of the cohort's common channels is usable"
# The power in one epoch's spectrum has an SD as large as its mean.
FEW_EPOCHS = 4


@contextmanager
def record_reason(row: dict[str, Any], prefix: str = "") -> Iterator[None]:
    """Stop the block at a data fault, and add the fault to the row's `reason`."""
    try:
        yield
    except DataError as error:
        add_reason(row, f"{prefix}: {error}" if prefix else str(error))


def add_reason(row: dict[str, Any], text: str, code: str = "") -> None:
    """Add to the row's `reason`. A program that looks for the reason goes by `code`, kept in `reason_code`."""
    _append(row, "reason", text, "; ")
    if code:
        _append(row, "reason_code", code, ",")


def note_few_epochs(row: dict[str, Any], n_epochs: int) -> None:
    if 0 < n_epochs < FEW_EPOCHS:
        epochs = counted(n_epochs, "epoch")
        add_reason(row, f"it is a mean of only {epochs}: a shorter epoch_s may fit more between masks")


def _append(row: dict[str, Any], column: str, text: str, separator: str) -> None:
    earlier = row.get(column)
    row[column] = f"{earlier}{separator}{text}" if earlier else text
