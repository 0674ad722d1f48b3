"""The reference study, from the checkout, from a wheel, and in each rule's own environment."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
from importlib.metadata import distributions
from pathlib import Path

import pytest
import yaml
from envs import generate

from eegcomplexity.core.files import ROOT

from ..pipeline.test_pooling import share
from ..runs import REFERENCE_STUDY, contents, planned, snakemake

pytestmark = pytest.mark.xdist_group("installed")

STUDY = yaml.safe_load(REFERENCE_STUDY.read_bytes()) | {"reference": str(REFERENCE_STUDY.with_name("results"))}
CLEANED = {
    "study": "reference",
    "simulate": {"n_people": 1, "conditions": ["eyes_open"], "seconds": 45, "sfreq": 128, "realistic_artifacts": True},
    "preprocess": {"ica": True},
    "harmonise": ["band", "duration"],
    "analyses": ["standard", "renyi"],
    "own_measures": [{"name": "spread", "function": "mine.py:spread"}],
    "renyi": {"dimensions": [3], "scan_delays": 0},
    "sensitivity": [{"name": "other", "renyi": {"sfreq": 64}}],
    "windows": {"seconds": 20},
}
# The reference study has the first release's settings, which do not use these.
LATER_SCRIPTS = {"fit_components.py", "choose_harmonisation.py", "harmonise_recording.py", "measure_standard.py"}
LATER_SCRIPTS |= {"measure_variant.py", "gather_variant.py", "measure_own.py", "gather_own.py"}
LATER_SCRIPTS |= {"measure_windows.py", "gather_windows.py", "pool_cohorts.py"}
ONE_SIGNAL = "results/reference/filtered/sub-sim01_cond-eyes-open_eeg.fif"
ONE_PLOT = "results/reference/channel_fits/sub-sim01_cond-eyes-open.png"


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def environment(folder, *requirements):
    uv = [sys.executable, "-m", "uv", "--quiet"]
    run(*uv, "venv", "--python", sys.executable, folder)
    run(*uv, "pip", "install", "--python", folder / "bin/python", *requirements)
    return folder / "bin"


@pytest.fixture(scope="module")
def checkout_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    targets = ["all", "verify", "renyi_systems", ONE_SIGNAL, ONE_PLOT]
    (folder / "terminal").write_text(snakemake(folder, *targets, "--skip-script-cleanup", cores=2, **STUDY))
    return folder


@pytest.fixture(scope="module")
def cleaned_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cleaned")
    (folder / "mine.py").write_text("def spread(epoch_uv, sfreq):\n    return epoch_uv.std()\n")
    snakemake(
        folder,
        "standard",
        "own",
        "windows",
        "results/reference/sensitivity/other/tables/measures.parquet",
        "--skip-script-cleanup",
        **CLEANED,
    )
    cohorts = [share(folder / "results" / name) for name in ("first", "second")]
    snakemake(folder, "--skip-script-cleanup", study="both", pool=cohorts)
    return folder


@pytest.mark.slow
def test_a_changed_threshold_does_not_fit_the_components_again(cleaned_run):
    rules = planned(cleaned_run, "filtered", **CLEANED | {"preprocess": {"ica": True, "ica_probability": 0.9}})
    assert "filter_recording" in rules
    assert "fit_components" not in rules


@pytest.mark.slow
def test_a_fresh_run_matches_the_reference_tables(checkout_run):
    assert re.search(r"\d\d tables agree", (checkout_run / "terminal").read_text())
    assert len(list(checkout_run.glob("results/reference/renyi_systems/*.pdf"))) == 2


@pytest.mark.slow
@pytest.mark.install
@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the environments pin Python 3.11")
@pytest.mark.parametrize("name", generate.ENVIRONMENTS)
def test_each_environment_is_enough_for_its_rules(checkout_run, cleaned_run, tmp_path, name):
    """Each rule's job, as Snakemake wrote it, runs again with the lock's versions of its packages alone."""
    pins = [f"{package}=={version}" for package, version in generate.locked_versions(name).items()]
    python = environment(tmp_path / "env", "--no-deps", *pins) / "python"
    # Snakemake lends a job its whole site-packages, which would hide a missing pin. Lend only itself.
    host, lent = Path(importlib.util.find_spec("snakemake").origin).parents[1], tmp_path / "lent"
    lent.mkdir()
    for package in host.glob("snakemake*"):
        (lent / package.name).symlink_to(package)
    rules = "".join(file.read_text() for file in ROOT.glob("workflow/rules/*.smk"))
    scripts = set(re.findall(rf'envs/{name}\.yaml".*?scripts/(\w+\.py)', rules, re.DOTALL)) - {"download.py"}
    work = shutil.copytree(checkout_run, tmp_path / "work")
    cleaned = shutil.copytree(cleaned_run, tmp_path / "cleaned")
    run(python, "-c", f"import sys; sys.path.append('{ROOT}/workflow'); import {LAZY_IMPORTS[name]}")
    for script in sorted(scripts):
        folder = cleaned if script in LATER_SCRIPTS else work
        job = min(folder.glob(f".snakemake/scripts/*.{script}"))
        job.write_text(job.read_text().replace(repr(str(host)), repr(str(lent))))
        assert str(host) not in job.read_text()
        run(python, job, cwd=folder, env=os.environ | {"OMP_NUM_THREADS": "1"})
    assert len(scripts) >= 4
    for file in cleaned_run.glob("results/reference/work/*/batch-*/*.json"):
        assert (cleaned / file.relative_to(cleaned_run)).read_bytes() == file.read_bytes()
    assert contents(work / "results/reference") == contents(checkout_run / "results/reference")


# What the rules import for inputs that the reference study does not have.
LAZY_IMPORTS = {
    "signal": "eegcomplexity.study.download, antio, h5py, mffpy, openpyxl, pymatreader, pyxdf, mne.filter",
    "tables": "openpyxl",
    "figures": "mne.viz",
}


IMPORTING_WORKFLOW = """
import eegcomplexity

module eeg:
    snakefile: eegcomplexity.SNAKEFILE
    config:
        {
            "recordings": "results/reference/raw/{subject}_{condition}.edf",
            "analyses": ["spectra"],
            "sensitivity": [{"name": "average", "preprocess": {"rereference": "average"}}],
        }

use rule * from eeg as eeg_*

rule mine:
    default_target: True
    input: "results/study/tables/features.tsv", "results/study/sensitivity/average/tables/features.tsv"
    output: "copy.tsv"
    shell: "cat {input} > {output}"
"""


@pytest.mark.slow
@pytest.mark.install
def test_the_wheel_gives_the_same_bytes_on_another_core_count_and_serves_as_a_module(checkout_run, tmp_path):
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=ROOT)
    # The bytes are the same only with the same versions as the checkout's run had.
    versions = tmp_path / "versions.txt"
    versions.write_text("".join(f"{package.name}=={package.version}\n" for package in distributions()))
    # Snakemake does not quote the interpreter's path.
    tools = environment(tmp_path / "my env", *tmp_path.glob("*.whl"), "--constraint", versions)
    # These choose OpenBLAS's kernels, so without them the run would round as on another processor.
    blas = {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")}
    bare = {"cwd": tmp_path, "env": {"PATH": "/usr/bin:/bin", "HOME": str(tmp_path), **blas}}
    # A new installation has no compiled kernels. With more cores, the job of each batch would compile the same ones.
    assert "report.html" in run(tools / "eeg-complexity", "run", REFERENCE_STUDY, "--cores", "1", **bare)
    assert contents(tmp_path / "results/reference") == contents(checkout_run / "results/reference")
    (tmp_path / "Snakefile").write_text(IMPORTING_WORKFLOW)
    run(tools / "snakemake", "--cores", "1", **bare)
    assert (tmp_path / "copy.tsv").read_text().count("sim01") == 4
    assert "Nothing to be done" in run(tools / "snakemake", "--cores", "1", **bare)
    assert "4 participants" in run(tools / "eeg-complexity", "init", "results/reference/raw", **bare)
    program = (
        "import mne, eegcomplexity as e; print(e.__file__);"
        "print(list(e.analyze(mne.io.read_raw('results/reference/raw/sim01_eyes_open.edf'))))"
    )
    said = run(tools / "python", "-c", program, **bare)
    assert all(text in said for text in (str(tmp_path), "qfit", "coupling", "renyi_peak"))
