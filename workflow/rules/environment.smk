# What jobs need of the process that starts them.

import shlex

from eegcomplexity.core.files import ROOT
from eegcomplexity.pipeline.run_locks import announce_run


def _prepend_to_variable(name, folder):
    os.environ[name] = os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))


# Snakemake hands the interpreter's path to a shell unquoted. Where that would split it, go by its name on PATH.
if shlex.quote(Path(sys.executable).as_posix()) != Path(sys.executable).as_posix():
    _prepend_to_variable("PATH", Path(sys.executable).parent)
    sys.executable = Path(sys.executable).name

# A cluster's job starts as `python -m snakemake`, which would take a user's random.py for Python's own.
if workflow.is_main_process and not workflow.local_exec:
    os.environ.update(PYTHONSAFEPATH="1")

# Of a module that is fetched from a server, Snakemake fetches each script without the _job.py beside it.
if not Path(str(workflow.current_basedir)).is_dir():
    _prepend_to_variable("PYTHONPATH", ROOT / "scripts")

if workflow.is_main_process and not workflow.dryrun:
    announce_run()
