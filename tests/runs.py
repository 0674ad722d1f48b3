"""Running the workflow as a user does."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from eegcomplexity.core.files import ROOT

REFERENCE_STUDY = ROOT / "tests/reference/study.yaml"


def command(folder, *arguments, cores=1, root=ROOT, **settings):
    """`settings`, if any, are written to a study file in the folder.

    Each core gets a batch of its own, and starting its jobs is most of a small study's cost. Hence one core.
    """
    folder.mkdir(parents=True, exist_ok=True)
    if settings:
        (folder / "study.yaml").write_text(yaml.safe_dump(settings))
    flags = ["--snakefile", root / "Snakefile", "--directory", folder, "--cores", cores]
    flags += ["--configfile", folder / "study.yaml"] * bool(settings)
    return [sys.executable, "-m", "snakemake", *map(str, (*arguments, *flags))]


def snakemake(folder, *arguments, fails=False, **options):
    """What the terminal shows."""
    done = subprocess.run(
        command(folder, *arguments, **options), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, cwd=folder
    )
    assert bool(done.returncode) == fails, done.stdout
    return done.stdout


def planned(folder, *arguments, **options):
    """The rules that a dry run would start."""
    return set(
        re.findall(
            r"^ *(?:local)?(?:rule|checkpoint) (\w+):",
            snakemake(folder, *arguments, "--dry-run", **options),
            re.MULTILINE,
        )
    )


def copy_study(folder, destination):
    """Copy a study with its results, but without .snakemake/. That is far cheaper than running it again."""
    return shutil.copytree(folder, destination, ignore=shutil.ignore_patterns(".snakemake"))


def contents(results):
    return {
        str(file.relative_to(results)): file.read_bytes()
        for folder in ("tables", "stats")
        for file in results.glob(f"{folder}/*")
    }


def stamps(results):
    """When each recording's signal and each batch's rows were written."""
    files = [*results.glob("filtered/*"), *results.glob("work/*/batch-*/*.parquet")]
    return {str(file.relative_to(results)): file.stat().st_mtime_ns for file in files}


def eeg_complexity(*arguments, python=sys.executable):
    """The installed command, which lies beside its Python."""
    return [str(Path(python).with_name("eeg-complexity")), *map(str, arguments)]
