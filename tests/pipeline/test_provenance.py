import re
import tomllib
from importlib.metadata import version

from eegcomplexity.core.files import ROOT
from eegcomplexity.pipeline import provenance

DECIDE_NO_NUMBER = "fonttools jinja2 lazy-loader pillow pooch pydantic pyyaml requests threadpoolctl tqdm".split()


def test_every_dependency_that_decides_a_number_is_listed(tmp_path):
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    names = {re.match(r"[\w-]+", each)[0] for each in required if not each.startswith("snakemake")}
    provenance.record_versions(tmp_path)
    assert provenance.list_versions([tmp_path], []) == {name: version(name) for name in names - set(DECIDE_NO_NUMBER)}


def test_a_batch_keeps_the_versions_that_made_it(tmp_path, monkeypatch):
    monkeypatch.setattr(provenance, "version", lambda _: "0.1")
    provenance.record_versions(tmp_path)
    monkeypatch.undo()
    versions = provenance.list_versions([tmp_path], [])
    assert (versions["onnxruntime"], versions["mne"]) == ("0.1", f"0.1 and {version('mne')}")


def test_the_packages_of_a_users_function_are_listed(tmp_path):
    (tmp_path / "mine.py").write_text("import math\nfrom yaml.nodes import Node\n")
    assert provenance.list_versions([], [tmp_path / "mine.py"])["PyYAML"] == version("pyyaml")
