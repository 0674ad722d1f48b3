# Finding the library, and what jobs need of the process that starts them.

import os
import shlex
import sys
from contextlib import contextmanager
from pathlib import Path

# A checkout uses the library beside these rules. A wheel, or a module on a server, uses the installed one.
_library = Path(str(workflow.current_basedir)).parent
if (_library / "eegcomplexity").is_dir():
    sys.path.insert(0, str(_library))

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.files import ROOT
from eegcomplexity.pipeline.study_file import locate_inputs


@contextmanager
def stopping_at_faults():
    """Snakemake would show any exception with a traceback."""
    try:
        yield
    except StudyError as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        os._exit(1)


def wants_short_messages():
    shown = workflow.output_settings
    wants_snakemakes = shown.verbose or shown.printshellcmds or shown.quiet or shown.dryrun or shown.debug_dag
    return workflow.is_main_process and workflow.modifier.is_main_snakefile() and not wants_snakemakes


def _prepend_to_variable(name, folder):
    os.environ[name] = os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))


# Snakemake hands the interpreter's path to a shell unquoted. Where that would split it, go by its name on PATH.
if shlex.quote(Path(sys.executable).as_posix()) != Path(sys.executable).as_posix():
    _prepend_to_variable("PATH", Path(sys.executable).parent)
    sys.executable = Path(sys.executable).name

# Of a module that is fetched from a server, Snakemake fetches each script without the _job.py beside it.
if not Path(str(workflow.current_basedir)).is_dir():
    _prepend_to_variable("PYTHONPATH", ROOT / "scripts")
