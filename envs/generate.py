"""Write each conda environment from the lock: its group in pyproject.toml, and all that this needs."""

import re
import tomllib
from pathlib import Path
from typing import Any

from packaging.markers import Marker
from packaging.utils import canonicalize_name

ENVIRONMENTS = ("signal", "tables", "figures")
PYTHON, PIP = "3.11.7", "25.2"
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


def pins(environment: str) -> list[str]:
    groups = tomllib.loads((_HERE.parent / "pyproject.toml").read_text(encoding="utf-8"))["dependency-groups"]
    packages, needed = locked(), _members(groups, environment)
    while more := {name for name, (_, users) in packages.items() if users & needed} - needed:
        needed |= more
    return [f"{name}=={packages[name][0]}" for name in sorted(needed)]


def render(environment: str) -> str:
    lines = ["# Written by envs/generate.py from the lock. Run `make lock` to change it."]
    lines += ["channels:", "  - conda-forge", "  - nodefaults", "dependencies:"]
    lines += [f"  - python={PYTHON}", f"  - pip={PIP}", "  - pip:"]
    return "\n".join([*lines, *(f"      - {pin}" for pin in pins(environment)), ""])


def _members(groups: dict[str, Any], name: str) -> set[str]:
    nested = [_members(groups, item["include-group"]) for item in groups[name] if isinstance(item, dict)]
    return {str(canonicalize_name(item)) for item in groups[name] if isinstance(item, str)}.union(*nested)


if __name__ == "__main__":
    for name in ENVIRONMENTS:
        (_HERE / f"{name}.yaml").write_text(render(name), encoding="utf-8")
