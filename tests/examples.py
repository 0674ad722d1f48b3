"""Running the Python examples of a page or a docstring in the working folder, with stand-ins for their files."""

import ast
import doctest
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import yaml

from eegcomplexity.core.files import PACKAGE, ROOT

from .recordings import as_raw, eeg, write_edf

BLOCK = re.compile(r"^[ \t]*```(?:python|pycon|py)\n(.*?)^[ \t]*```", re.DOTALL | re.MULTILINE)
STORED_STUDY = ROOT / "tests/promises/format1/results"
SECONDS, SFREQ = 60, 250
CHANNELS = ["Fz", "Cz", "Pz", "O1"]


def has_blocks(file):
    return bool(BLOCK.search(file.read_text(encoding="utf-8")))


def modules_with_examples():
    names = []
    for file in sorted(PACKAGE.rglob("*.py")):
        if ">>> " in file.read_text(encoding="utf-8") or has_blocks(file):
            names.append(".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts))
    return names


def run_blocks(text, name):
    """Run a text's blocks in order, as one session, and count them."""
    blocks = [textwrap.dedent(block) for block in BLOCK.findall(text)]
    session = {}
    for block in blocks:
        if re.search(r"^(module|rule) \w+:", block, re.MULTILINE):
            _plan_snakefile(block)
        elif block.startswith(">>> "):
            test = doctest.DocTestParser().get_doctest(block, session, name, name, 0)
            make_stand_ins("".join(example.source for example in test.examples))
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed, f"{name} prints something else"
            session = test.globs
        else:
            make_stand_ins(block)
            exec(compile(block, name, "exec"), session)
    return len(blocks)


def make_stand_ins(code):
    """Write a simulated recording for each that the code reads, and copy a stored study to each results folder."""
    for call in ast.walk(ast.parse(code)):
        if not isinstance(call, ast.Call) or not call.args or not isinstance(call.args[0], ast.Constant):
            continue
        function = ast.unparse(call.func).rpartition(".")[2]
        path = Path(str(call.args[0].value))
        if function not in ("analyze", "clean", "load", "load_study", "Path") and not function.startswith("read_"):
            continue
        assert not path.is_absolute(), f"an example must name a file within its folder, not {path}"
        if path.parts[:1] == ("results",):
            shutil.copytree(STORED_STUDY, Path(*path.parts[:2]), dirs_exist_ok=True)
        elif function == "load_study":
            shutil.copytree(STORED_STUDY, path, dirs_exist_ok=True)
        elif path.suffix in (".edf", ".fif", ".npy") and not path.exists():
            _write_recording(path)


def _write_recording(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    microvolts = eeg(SECONDS, SFREQ, names=CHANNELS)
    if path.suffix == ".edf":
        write_edf(path, microvolts, CHANNELS, seconds=SECONDS)
    elif path.suffix == ".fif":
        as_raw(microvolts, CHANNELS, SFREQ).save(path, verbose="error")
    else:
        np.save(path, microvolts)


def _plan_snakefile(text):
    """A block of rules is Snakemake's Python, so Snakemake plans it. The study is the one that the text calls `eeg`."""
    _write_recording(Path("data/first.edf"))
    Path("Snakefile").write_text(text)
    Path("config.yaml").write_text(yaml.safe_dump({"eeg": {"recordings": "data", "analyses": ["spectra"]}}))
    command = [sys.executable, "-m", "snakemake", "--dry-run", "--configfile", "config.yaml", "--cores", "1"]
    done = subprocess.run([*command, "results/study/tables/features.tsv"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
