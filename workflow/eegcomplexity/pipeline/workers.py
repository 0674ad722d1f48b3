"""Sharing one job's work between the cores that it was given."""

import multiprocessing
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, TypeVar

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.memory import current_recording

Item = TypeVar("Item")
Result = TypeVar("Result")

_MEMORY_ADVICE = "Use fewer cores or more memory, or analyse fewer channels or a shorter part."

# A forked worker inherits this, so the function need not be one that can be pickled.
_work: Callable[[Any], Any]


def map_in_workers(work: Callable[[Item], Result], items: Sequence[Item], n_workers: int) -> Iterator[Result]:
    """Apply `work` to each item, and give the results in order.

    Workers are forked, so they inherit the imports, which cost more than most items. Only Linux forks safely.
    """
    n_workers = min(n_workers, len(items))
    if n_workers < 2 or sys.platform != "linux":
        yield from map(work, items)
        return
    global _work
    _work = work
    with ProcessPoolExecutor(n_workers, multiprocessing.get_context("fork")) as pool:
        try:
            yield from pool.map(_apply_work, items)
        except BrokenProcessPool as error:
            raise StudyError(f"A worker was killed, most likely for lack of memory. {_MEMORY_ADVICE}") from error


@contextmanager
def working_on(recording: str) -> Iterator[None]:
    """Name the recording in what is said of memory, and in the traceback of any bug that it brings out."""
    token = current_recording.set(recording)
    try:
        yield
    except MemoryError as error:
        cause = f": {error}" if str(error) else ""
        raise StudyError(f"Memory ran out in the recording {recording}{cause}. {_MEMORY_ADVICE}") from error
    except Exception as error:
        error.add_note(f"This happened in the recording {recording}.")
        raise
    finally:
        current_recording.reset(token)


def _apply_work(item: Any) -> Any:
    return _work(item)
