"""Write each conda environment from the lock: its group in pyproject.toml, and all that this needs.

conda-forge gets a release later than PyPI, so conda chooses the newest versions that are no newer than the lock's.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from packaging.markers import Marker
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ENVIRONMENTS = ("signal", "tables", "figures")
PYTHON, PIP = "3.11.7", "25.2"
# conda found no release of these within the bounds of pyproject.toml.
FROM_PIP = {"mffpy", "pyxdf"}
# Where conda-forge's name is not PyPI's. A `-base` package comes without Qt and other optional parts.
_CONDA_NAMES = {
    "et-xmlfile": "et_xmlfile",
    "flatbuffers": "python-flatbuffers",
    "interface-meta": "interface_meta",
    "matplotlib": "matplotlib-base",
    "mne": "mne-base",
    "seaborn": "seaborn-base",
    "typing-extensions": "typing_extensions",
    "tzdata": "python-tzdata",
}
# On a machine with a GPU, conda could take a build that brings all of CUDA.
_BUILDS = {"onnxruntime": "[build=*_cpu]"}
# Wheels carry their BLAS within them. conda's is a package, and its version decides the rounding.
_BLAS = "libopenblas"
_HERE = Path(__file__).parent


def locked() -> dict[str, tuple[str, set[str]]]:
    """Each package's version for `PYTHON` on Linux, and the packages that need it."""
    machine = {"python_full_version": PYTHON, "python_version": PYTHON.rpartition(".")[0], "sys_platform": "linux"}
    packages = {}
    for block in re.split(r"\n(?=\w)", (_HERE / "requirements.lock").read_text(encoding="utf-8")):
        requirement, _, marker = block.partition("\\")[0].partition(";")
        if not marker or Marker(marker).evaluate(machine):
            name, version = requirement.strip().split("==")
            packages[name] = (version, set(re.findall(r"#\s+(?:via )?([\w.-]+)$", block, re.MULTILINE)))
    return packages


def locked_versions(*environments: str) -> dict[str, str]:
    """The lock's version of each package that these environments need."""
    groups, packages = _read_project()["dependency-groups"], locked()
    needed = {name for environment in environments for name in _members(groups, environment)}
    while more := {name for name, (_, users) in packages.items() if users & needed} - needed:
        needed |= more
    return {name: packages[name][0] for name in sorted(needed)}


def allowed_versions() -> dict[str, SpecifierSet]:
    """For each package that conda installs: within the bounds of pyproject.toml, and no newer than the lock's."""
    requirements = map(Requirement, _read_project()["project"]["dependencies"])
    bounds = {str(canonicalize_name(requirement.name)): requirement.specifier for requirement in requirements}
    return {
        name: bounds.get(name, SpecifierSet()) & f"<={version}"
        for name, version in locked_versions(*ENVIRONMENTS).items()
        if name not in FROM_PIP
    }


def conda_name(name: str) -> str:
    return _CONDA_NAMES.get(name, name)


def solve() -> dict[str, str]:
    """Choose versions for all the environments at once, so that they agree and conda stores each package once."""
    solver = shutil.which("conda") or shutil.which("micromamba")
    if not solver:
        sys.exit("envs/*.yaml were not updated. To choose their versions, put conda or micromamba on PATH.")
    specs = [f"python=={PYTHON}", f"pip=={PIP}", _BLAS]
    specs += [_spec(name, str(allowed)) for name, allowed in allowed_versions().items()]
    with tempfile.TemporaryDirectory() as folder:
        command = [solver, "create", "--dry-run", "--json", "--yes", "--prefix", f"{folder}/unused"]
        command += ["--override-channels", "--channel", "conda-forge"]
        done = subprocess.run([*command, *specs], stdout=subprocess.PIPE, text=True)
    if done.returncode:
        advice = "If conda-forge has a package by another name, or lacks it, say so in envs/generate.py."
        sys.exit(f"{done.stdout}\n{advice}")
    return {package["name"]: package["version"] for package in json.loads(done.stdout)["actions"]["LINK"]}


def render(environment: str, solved: Mapping[str, str]) -> str:
    # No `nodefaults`: conda 26.7 fetches it as a channel, and fails where a mirror has none of that name.
    lines = ["# Written by envs/generate.py from the lock. Run `make lock` to change it."]
    lines += ["channels:", "  - conda-forge", "dependencies:"]
    lines += [f"  - python=={PYTHON}", f"  - pip=={PIP}", f"  - {_BLAS}=={solved[_BLAS]}"]
    from_pip = []
    for name, version in locked_versions(environment).items():
        if name in FROM_PIP:
            from_pip.append(f"      - {name}=={version}")
        else:
            chosen = solved[conda_name(name)]
            remark = "" if chosen == version else f"  # the lock has {version}"
            lines.append(f"  - {_spec(name, f'=={chosen}')}{remark}")
    if from_pip:
        lines += ["  - pip:", *from_pip]
    return "\n".join([*lines, ""])


def _spec(name: str, versions: str) -> str:
    return conda_name(name) + versions + _BUILDS.get(name, "")


def _read_project() -> dict[str, Any]:
    return tomllib.loads((_HERE.parent / "pyproject.toml").read_text(encoding="utf-8"))


def _members(groups: dict[str, Any], name: str) -> set[str]:
    nested = [_members(groups, item["include-group"]) for item in groups[name] if isinstance(item, dict)]
    return {str(canonicalize_name(item)) for item in groups[name] if isinstance(item, str)}.union(*nested)


if __name__ == "__main__":
    solution = solve()
    for name in ENVIRONMENTS:
        (_HERE / f"{name}.yaml").write_text(render(name, solution), encoding="utf-8")
