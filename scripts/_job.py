"""What every script shares: finding the library, the job's log, and its receipt.

Import this before the library, which a conda environment does not have installed.
"""

import atexit
import errno
import gc
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, NoReturn

# Ctrl-C reaches every job, and each would show a traceback.
signal.signal(signal.SIGINT, signal.SIG_DFL)
# A job shares its recordings between its cores. Threads in BLAS would make the rounding depend on their number.
for library in ("OMP", "OPENBLAS", "MKL", "GOTO"):
    os.environ[f"{library}_NUM_THREADS"] = "1"
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
# Imports make a million objects and no garbage. Searching those, also at exit, took 8% of a study's time.
gc.set_threshold(200_000)
atexit.register(gc.freeze)
# In a checkout the library lies beside this folder, and in an installed wheel three folders up.
_root = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(_root.parents[1] if _root.name == "_workflow" else _root / "workflow"))

from eegcomplexity.core.errors import StudyError  # noqa: E402
from eegcomplexity.core.files import DISK_FULL  # noqa: E402
from eegcomplexity.pipeline.receipts import run_with_receipt  # noqa: E402
from eegcomplexity.pipeline.run_locks import announce_job  # noqa: E402

# Snakemake's object, whose attributes are named by each rule.
Job = Any
# A script's `main` returns any files that it wrote besides its rule's outputs.
Main = Callable[[Job], Iterable[Path] | None]


def run(main: Main) -> None:
    """Run a script's job, unless the script is only imported.

    A fault in the study or a full disk ends it with a message, and a bug with its traceback.
    """
    if main.__module__ != "__main__":
        return
    # Snakemake defines this global in the script that it runs.
    job = sys.modules["__main__"].snakemake
    announce_job(Path(job.log[0]).parts[1])
    try:
        with Path(job.log[0]).open("w", encoding="utf-8") as log, redirect_stdout(log), redirect_stderr(log):
            run_with_receipt(main, job)
    except StudyError as error:
        _fail(job, f"Error: {_name_variant(job)}{error}")
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            _fail(job, f"Error: {DISK_FULL}", status=errno.ENOSPC)
        _fail(job, traceback.format_exc())


def _name_variant(job: Job) -> str:
    """A variant's jobs log to results/<study>/logs/sensitivity/<variant>/."""
    _, _, _, folder, *within = Path(job.log[0]).parts
    return f"In the variant '{within[0]}' of sensitivity: " if folder == "sensitivity" else ""


def _fail(job: Job, message: str, status: int = 1) -> NoReturn:
    with suppress(OSError), Path(job.log[0]).open("a", encoding="utf-8") as log:
        print(message, file=log)
    print(message, file=sys.stderr)
    sys.exit(status)
