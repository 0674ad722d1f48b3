"""Finding the library files that a script uses. Snakemake watches the script alone, and would miss an edit to them."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from eegcomplexity.core.files import PACKAGE, ROOT

_ANALYSES = PACKAGE / "analyses"
# An import statement, wherever it stands. To parse every file would take a third of a run that has nothing to do.
_IMPORT = re.compile(r"(?:^|[:;])[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*\)|[\w., *]+)", re.MULTILINE)
# A module that is imported by its name in a string. A {field} in it may stand for any one, and :name may follow.
_MODULE_IN_STRING = re.compile(rf"""["']({PACKAGE.name}(?:\.[\w{{}}.]+)?)(?::\w+)?["']""")
_RELATIVE_MODULE_IN_STRING = re.compile(r"""import_module\(\s*f?["'](\.[\w{}.]+)["']""")
_DATA_FILE_IN_STRING = re.compile(r"""["']([\w/-]+\.(?:yaml|txt|html|css|js|json))["']""")


def files_used(script: Path) -> list[Path]:
    """List the script, and each of the workflow's files that it reaches by any form of import or names as data."""
    reached, pending = set(), [script]
    while pending:
        file = pending.pop()
        if file not in reached:
            reached.add(file)
            pending.extend(_files_named_in(file))
    return _in_order(reached)


def own_files_used(file: Path) -> list[Path]:
    """List a user's file of code, and the files beside it that it imports."""
    return [used for used in files_used(file) if not used.is_relative_to(PACKAGE)]


@cache
def code_digest(script: str) -> str:
    """Compute a digest of one of the workflow's scripts, with all that it uses."""
    return _digest(files_used(ROOT / "scripts" / script))


def source_digest() -> str:
    """Compute a digest of every script, with all that they use."""
    files = {file for script in (ROOT / "scripts").glob("*.py") for file in files_used(script)}
    return _digest(_in_order(files))


def _digest(files: list[Path]) -> str:
    return hashlib.sha256(b"".join(map(_read, files))).hexdigest()[:16]


def _in_order(files: Iterable[Path]) -> list[Path]:
    """Sort in a way that is the same in a checkout and in a wheel."""
    return sorted(files, key=lambda file: (file.name, _read(file)))


@cache
def _read(file: Path) -> bytes:
    return file.read_bytes()


@cache
def _files_named_in(file: Path) -> list[Path]:
    text = _read(file).decode(errors="replace")
    if file.suffix not in (".py", ".pyi"):
        return [path for module in _MODULE_IN_STRING.findall(text) for path in _module_files(module, file.parent)]
    modules = list(imported_modules(text))
    modules += _MODULE_IN_STRING.findall(text) + _RELATIVE_MODULE_IN_STRING.findall(text)
    files = []
    for module in modules:
        # The library's own modules are found once, whoever imports them.
        files.extend(_module_files(module, PACKAGE if module.startswith(PACKAGE.name) else file.parent))
    for name in _DATA_FILE_IN_STRING.findall(text):
        files.extend(_data_files(name, file.parent))
    return list(set(files))


def imported_modules(text: str) -> Iterator[str]:
    """List what the code imports. A name imported from a package may be a module too."""
    for package, listed in _IMPORT.findall(text.replace("\\\n", " ")):
        names = re.findall(r"([\w.]+)(?: +as +\w+)?", re.sub("#.*", "", listed))
        if package:
            yield package
            yield from (package + name if package.endswith(".") else f"{package}.{name}" for name in names)
        else:
            yield from names


@cache
def _module_files(module: str, importing_folder: Path) -> list[Path]:
    """Find the module's file, and the __init__.py of each package on the way to it."""
    if module == PACKAGE.name:
        # The package loads what its stub lists only when that is used, so no import statement shows it.
        return [PACKAGE / "__init__.py", PACKAGE / "__init__.pyi"]
    name = module.lstrip(".")
    levels_up = len(module) - len(name)
    if levels_up:
        base = [importing_folder, *importing_folder.parents][levels_up - 1]
    elif name.partition(".")[0] == PACKAGE.name:
        base = PACKAGE.parent
    elif importing_folder.is_relative_to(PACKAGE) and importing_folder != ROOT / "scripts":
        return []
    else:
        # A script may import its neighbours.
        base = importing_folder
    steps = re.sub(r"\{[\w.]*\}", "*", name).split(".") if name else []
    patterns = ["/".join([*steps[:depth], "__init__.py"]) for depth in range(1, len(steps) + 1)]
    if steps:
        patterns.append("/".join(steps) + ".py")
    files: list[Path] = []
    for pattern in patterns:
        if "*" in pattern:
            files.extend(base.glob(pattern))
        elif os.path.isfile(f"{base}/{pattern}"):
            files.append(base / pattern)
    return files


def _data_files(name: str, importing_folder: Path) -> list[Path]:
    """Look beside the module, and from the workflow's root. Code above the analyses may read each one's file."""
    candidates = [importing_folder / name, ROOT / name]
    if importing_folder.name in ("pipeline", "report"):
        candidates.extend(_ANALYSES.glob(f"**/{name}"))
    return [candidate for candidate in candidates if candidate.is_file()]
