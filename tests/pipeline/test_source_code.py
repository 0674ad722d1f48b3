"""A rule runs again when code that it uses is edited, so every way of reaching that code must be found."""

import subprocess
import sys

import pytest

from eegcomplexity.core.files import PACKAGE, ROOT
from eegcomplexity.pipeline.source_code import files_used


def reached_from(script):
    return {file.relative_to(PACKAGE).as_posix() for file in files_used(script) if file.is_relative_to(PACKAGE)}


@pytest.mark.parametrize(
    "code",
    [
        "import eegcomplexity.analyses.renyi.curve_tables",
        "import os, eegcomplexity.analyses.renyi.curve_tables as curve_tables",
        "from eegcomplexity.analyses.renyi.curve_tables import ORDERS",
        "from eegcomplexity.analyses.renyi.curve_tables import *",
        "from eegcomplexity.analyses.renyi import (\n    curve_tables as o,  # (a comment)\n)",
        "x = 1; from eegcomplexity.analyses.renyi \\\n    import curve_tables",
        "class A:\n  def f():\n    try: pass\n    except E: import eegcomplexity.analyses.renyi.curve_tables",
        "import_module('eegcomplexity.analyses.renyi.curve_tables')",
        "__import__(f'eegcomplexity.analyses.{name}.curve_tables')",
        "from eegcomplexity import renyi_curve",
        "import eegcomplexity as ec",
    ],
)
def test_every_form_of_import_is_followed(tmp_path, code):
    (tmp_path / "script.py").write_text(code)
    assert {"analyses/renyi/curve_tables.py", "analyses/renyi/__init__.py"} <= reached_from(tmp_path / "script.py")


@pytest.mark.parametrize(
    "code", ["from . import near", "from .near import x", "from ..inner import near", "import_module('.near', p)"]
)
def test_relative_imports_and_a_scripts_neighbours_are_followed(tmp_path, code):
    (tmp_path / "inner").mkdir()
    (tmp_path / "script.py").write_text("import inner.first")
    (tmp_path / "inner/first.py").write_text(code)
    (tmp_path / "inner/near.py").write_text("import eegcomplexity.version")
    assert reached_from(tmp_path / "script.py") == {"__init__.py", "version.py"}


def test_data_files_are_followed():
    assert ROOT / "config/claims.yaml" in files_used(ROOT / "scripts/run_tests.py")
    of_report = {
        "report/templates/page.html",
        "report/methods.txt",
        "analyses/renyi/methods.txt",
        "analyses/qstat/report.yaml",
    }
    assert of_report <= reached_from(ROOT / "scripts/write_report.py")


def test_a_step_reaches_no_other_analysis_and_no_figures():
    reached = reached_from(ROOT / "scripts/count_patterns.py")
    assert {file.split("/")[1] for file in reached if file.startswith("analyses/")} == {"__init__.py", "renyi"}
    assert [file for file in reached if "figures" in file or "statistics" in file] == []


@pytest.mark.parametrize("name", ["filter_recording", "embed_attractors", "write_report"])
def test_all_that_python_really_imports_is_found(name):
    program = f"import sys, {name}; print(*(getattr(m, '__file__', '') for m in sys.modules.values()), sep='\\n')"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT / "scripts", text=True).splitlines()
    ours = {file for file in loaded if file.startswith((str(PACKAGE), str(ROOT / "scripts")))}
    assert len(ours) > 10
    assert ours <= set(map(str, files_used(ROOT / f"scripts/{name}.py")))
