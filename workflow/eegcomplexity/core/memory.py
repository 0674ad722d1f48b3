"""Holding a long recording's samples in little memory, and saying how much it needs."""

import math
import mmap
import shutil
import sys
import tempfile
import threading
import time
import weakref
from contextvars import ContextVar
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Sample = TypeVar("Sample", np.float32, np.float64)

_MOST_BYTES_IN_MEMORY = 2**30
_RELEASE_INTERVAL_S = 0.25
# Cleaning holds the libraries, the samples in both precisions, and this many working copies of one channel.
_LIBRARY_BYTES = 4e8
_BYTES_PER_SAMPLE = 12
_N_CHANNEL_COPIES = 10

# The recording that a job of the workflow is working on.
current_recording: ContextVar[str] = ContextVar("current_recording", default="")


def allocate_samples(n_channels: int, n_samples: int, dtype: type[Sample]) -> NDArray[Sample]:
    """Make an array of zeros. A large one lies in a temporary file, and only the parts in use take memory."""
    shape = (n_channels, n_samples)
    n_bytes = math.prod(shape) * np.dtype(dtype).itemsize
    if n_bytes <= _MOST_BYTES_IN_MEMORY or sys.platform == "win32":
        return np.zeros(shape, dtype)
    folder = tempfile.gettempdir()
    # Writing to a mapped file on a full disk would end the process without a word.
    if shutil.disk_usage(folder).free < n_bytes:
        raise MemoryError(f"{folder} has no room for {n_bytes / 1e9:.1f} GB of samples. Set TMPDIR to another folder")
    with tempfile.TemporaryFile() as file:
        file.truncate(n_bytes)
        mapping = mmap.mmap(file.fileno(), n_bytes)
    threading.Thread(target=_release_pages, args=[weakref.ref(mapping)], daemon=True).start()
    return np.frombuffer(mapping, dtype).reshape(shape)


def _release_pages(reference: "weakref.ref[mmap.mmap]") -> None:
    """Keep handing the pages back to the file, which retains their values. A cluster would count them as memory."""
    while (mapping := reference()) is not None:
        mapping.madvise(mmap.MADV_DONTNEED)
        del mapping
        time.sleep(_RELEASE_INTERVAL_S)


def log_memory_needed(n_channels: int, n_samples: int) -> None:
    """Write what a large recording needs to the job's log beforehand, as a job that is killed can say nothing."""
    held_bytes = _BYTES_PER_SAMPLE * min(n_channels * n_samples, _MOST_BYTES_IN_MEMORY / 8)
    needed_gb = (_LIBRARY_BYTES + held_bytes + 8 * _N_CHANNEL_COPIES * n_samples) / 1e9
    if current_recording.get() and needed_gb > 1:
        size = f"{n_channels} channels of {n_samples:,} samples"
        print(f"{current_recording.get()} has {size}, and needs about {needed_gb:.1f} GB of memory.", flush=True)
