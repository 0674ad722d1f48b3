"""The layout that docs/development.md describes, and what the type checker must catch."""

import re
import subprocess
import sys

import pytest

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.files import PACKAGE, ROOT
from eegcomplexity.pipeline.source_code import files_used

# From the top down. Packages on one line do not import each other.
LAYERS = [
    ["api.py", "cli.py"],
    ["draft"],
    ["notebook"],
    ["report"],
    ["pipeline"],
    ["settings.py"],
    ["analyses"],
    ["stats"],
    ["preprocessing"],
    ["study"],
    ["readers"],
    ["tables", "plotting", "numerics", "simulate"],
    ["core"],
    ["version.py", "__init__.py"],
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def parts_used_by(path):
    """Give the path, within the package, of each module that a module or a folder's modules reach."""
    used = set()
    for module in [path] if path.is_file() else path.rglob("*.py"):
        used.update(file for file in files_used(module) if file.suffix == ".py")
    return {file.relative_to(PACKAGE).parts for file in used}


def test_every_package_has_its_layer():
    assert {file.relative_to(PACKAGE).parts[0] for file in PACKAGE.rglob("*.py")} == DEPTH.keys()


@pytest.mark.parametrize("name", DEPTH)
def test_imports_point_down(name):
    others = {parts[0] for parts in parts_used_by(PACKAGE / name)} - {name}
    assert [other for other in others if DEPTH[other] <= DEPTH[name]] == []


@pytest.mark.parametrize("name", [*NAMES, "own"])
def test_analyses_keep_to_themselves_but_for_two(name):
    used = {parts[1] for parts in parts_used_by(PACKAGE / "analyses" / name) if parts[0] == "analyses"}
    assert used - {name, "__init__.py"} == {"attractors": {"spectra"}, "own": {"standard"}}.get(name, set())


@pytest.mark.parametrize("package", ["stats", "study", "pipeline"])
def test_what_serves_every_analysis_names_none(package):
    # "spectra" and "standard" are ordinary words too, so they count only as a whole string or a module's name.
    name = re.compile(r"""qstat|r[eé]nyi|attractor|["'.](spectra|standard)["'.]""", re.IGNORECASE)
    assert [file.name for file in (PACKAGE / package).glob("*.py") if name.search(file.read_text())] == []


def test_planning_a_study_imports_nothing_slow():
    program = "import sys; from eegcomplexity.pipeline.plan import plan_workflow as p; p({}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"pandas", "mne", "numba", "scipy", "matplotlib"}.isdisjoint(loaded)


def test_mypy_catches_a_misspelt_setting_and_a_misspelt_method(tmp_path):
    lines = [
        "import pandas as pd",
        "from eegcomplexity.preprocessing.settings import PreprocessSettings",
        "def mistakes(settings: PreprocessSettings, frame: pd.DataFrame) -> None:",
        "    settings['highpas_hz']",
        "    settings.highpas_hz",
        "    frame.grupby('subject')",
        "    frame.groupby('subject'), settings.highpass_hz",
    ]
    (tmp_path / "mistakes.py").write_text("\n".join(lines))
    done = subprocess.run([sys.executable, "-m", "mypy", tmp_path / "mistakes.py"], cwd=ROOT, capture_output=True)
    errors = [line for line in done.stdout.decode().splitlines() if ": error:" in line]
    assert [error.split(":")[1] for error in errors] == ["4", "5", "6"]
