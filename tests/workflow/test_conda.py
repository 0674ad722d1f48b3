"""The environments in envs/: that they follow the lock, and that conda makes them and gets the same results."""

import json
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml
from envs import generate

from eegcomplexity.core.files import ROOT
from eegcomplexity.tables.files import read_table

from ..readers.amplifier_files import write_ant, write_mff, write_xdf, xdf_stream
from ..readers.test_matrices import cells, save_7_3
from ..recordings import NAMES, SFREQ, as_raw, eeg, write_edf
from ..runs import REFERENCE_STUDY, snakemake

pytestmark = pytest.mark.xdist_group("conda")


def pinned(*environments):
    """The versions that conda is to install, by conda-forge's names."""
    files = [yaml.safe_load((ROOT / f"envs/{name}.yaml").read_bytes()) for name in environments]
    specs = [spec for file in files for spec in file["dependencies"] if isinstance(spec, str)]
    return dict(spec.partition("[")[0].split("==") for spec in specs)


@pytest.mark.parametrize("name", generate.ENVIRONMENTS)
def test_the_environments_follow_the_lock_and_agree_with_each_other(name):
    written = generate.render(name, pinned(*generate.ENVIRONMENTS))
    assert (ROOT / f"envs/{name}.yaml").read_text() == written, "run `make lock`"


def test_each_pin_is_within_the_bounds_and_no_newer_than_the_lock():
    pins = pinned(*generate.ENVIRONMENTS)
    for name, allowed in generate.allowed_versions().items():
        assert pins[generate.conda_name(name)] in allowed, f"{name}: run `make lock`"


@pytest.fixture(scope="module")
def conda_prefix(tmp_path_factory):
    if not shutil.which("conda"):
        pytest.skip("conda is not on PATH")
    return tmp_path_factory.mktemp("environments")


def verify_under_conda(folder, conda_prefix, *targets, **study):
    flags = ["--sdm", "conda", "--conda-prefix", conda_prefix]
    assert re.search(r"\d+ tables agree", snakemake(folder, *targets, "verify", *flags, **study))
    return folder / "results" / study["study"]


def compare_with_a_plain_run(folder, conda_prefix, **study):
    """Run a study without conda and with it, and return the folder of conda's results."""
    snakemake(folder / "plain", "tables", "statistics", study="small", **study)
    reference = str(folder / "plain/results/small")
    return verify_under_conda(folder / "conda", conda_prefix, study="small", reference=reference, **study)


@pytest.fixture(scope="module")
def reference_results(conda_prefix, tmp_path_factory):
    """The reference study uses all three environments."""
    study = yaml.safe_load(REFERENCE_STUDY.read_bytes()) | {"reference": str(REFERENCE_STUDY.with_name("results"))}
    return verify_under_conda(tmp_path_factory.mktemp("reference"), conda_prefix, "all", **study)


@pytest.mark.slow
@pytest.mark.conda
def test_the_reference_study_agrees_and_records_the_versions_that_conda_installed(reference_results):
    assert (reference_results / "report.html").is_file()
    recorded = json.loads((reference_results / "provenance.json").read_bytes())["packages"]
    del recorded["snakemake"]
    pins = pinned(*generate.ENVIRONMENTS) | {name: generate.locked()[name][0] for name in generate.FROM_PIP}
    assert {"python", "numpy", "pandas", "onnxruntime"} <= recorded.keys()
    assert recorded == {name: pins.get(generate.conda_name(name)) for name in recorded}


@pytest.mark.slow
@pytest.mark.conda
@pytest.mark.usefixtures("reference_results")
@pytest.mark.parametrize("name", generate.ENVIRONMENTS)
def test_each_environment_is_whole_and_pip_replaced_nothing(conda_prefix, name):
    """Snakemake lends a job its own packages, so a run alone would not show that one is missing."""
    text = (ROOT / f"envs/{name}.yaml").read_text()
    (folder,) = [copy.with_suffix("") for copy in conda_prefix.glob("*.yaml") if copy.read_text() == text]
    pip = [folder / "bin/python", "-I", "-m", "pip"]
    check = subprocess.run([*pip, "check"], capture_output=True, text=True)
    assert check.returncode == 0, check.stdout + check.stderr
    installed = json.loads(subprocess.check_output(["conda", "list", "--json", "--prefix", folder]))
    from_pip = {package["name"] for package in installed if package["channel"] == "pypi"}
    assert from_pip == generate.FROM_PIP & generate.locked_versions(name).keys()
    from_forge = {package["name"]: package["version"] for package in installed if package["channel"] == "conda-forge"}
    assert len(from_forge) + len(from_pip) == len(installed)
    assert pinned(name).items() <= from_forge.items()


@pytest.mark.slow
@pytest.mark.conda
def test_iclabel_removes_the_same_components(conda_prefix, tmp_path):
    simulate = {"n_people": 1, "conditions": ["eyes_open"], "seconds": 45, "sfreq": 128, "realistic_artifacts": True}
    study = {"simulate": simulate, "preprocess": {"ica": True}, "analyses": ["standard"]}
    components = read_table(compare_with_a_plain_run(tmp_path, conda_prefix, **study) / "tables/components.tsv")
    assert "eye" in set(components.loc[components["removed"], "label"])


def write_each_format(folder):
    """Write a recording in each format that needs a package of its own, and in the commonest of the others."""
    folder.mkdir()
    times_s = np.arange(20 * SFREQ) / SFREQ
    write_edf(folder / "european.edf", eeg(seed=1))
    write_ant(folder / "ant.cnt", eeg(seed=2))
    write_xdf(folder / "lsl.xdf", xdf_stream("amp", "EEG", eeg(seed=3), 1000 + times_s))
    write_mff(folder / "egi.mff", [np.random.default_rng(0).normal(0, 10, (33, len(times_s)))], [None])
    save_7_3(folder / "fieldtrip.mat", {"label": cells(NAMES), "trial": cells([eeg(seed=4)]), "time": cells([times_s])})
    as_raw(eeg(seed=5)).export(folder / "eeglab.set")
    as_raw(eeg(seed=6)).export(folder / "brainvision.vhdr")
    as_raw(eeg(seed=7)).save(folder / "mne_eeg.fif")
    return [path for path in sorted(folder.iterdir()) if path.suffix not in (".eeg", ".vmrk")]


@pytest.mark.slow
@pytest.mark.conda
def test_each_format_gives_the_same_tables(conda_prefix, tmp_path):
    files = write_each_format(tmp_path / "files")
    sheet = tmp_path / "sheet.xlsx"
    pd.DataFrame({"subject": [file.suffix[1:] for file in files], "path": files}).to_excel(sheet, index=False)
    results = compare_with_a_plain_run(tmp_path, conda_prefix, recordings=str(sheet), analyses=["spectra"])
    assert list(read_table(results / "tables/quality.tsv")["status"]) == ["ok"] * 8
