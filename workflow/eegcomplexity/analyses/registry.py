"""The list of analyses. It holds names and not imports, so that an edit to one analysis reruns no other."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

NAMES = ("qstat", "renyi", "spectra", "attractors", "standard")
# A study does not list this one: it runs if there are `own_measures`.
OWN = "own"


def analysis_folder(name: str) -> Path:
    return Path(__file__).with_name(name)


def import_optional(module: str) -> ModuleType | None:
    """Import a part that an analysis need not have."""
    return import_module(module) if find_spec(module) else None
