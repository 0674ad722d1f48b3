"""A study's own measures, from their files to the report."""

import json

import pytest

from eegcomplexity.tables.files import read_table

from ..runs import copy_study, planned, snakemake
from benchmarks.workspace import simulate_cohort

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("own")]

FILES = {
    "mine.py": "from slope import slope\ndef mobility(epoch, sfreq):\n    return slope(epoch).std() / epoch.std()\n",
    "slope.py": "from numpy import diff as slope\n",
    "other.py": "def size(epoch, sfreq):\n    return epoch.std()\n",
}
STUDY = {
    "recordings": "raw/{subject}_{condition}.edf",
    "participants": "raw/participants.tsv",
    "channels": {"include": ["Fz", "Cz", "O1"]},
    "analyses": [],
    "outputs": "lean",
    "own_measures": [
        {"name": "mobility", "function": "mine.py:mobility"},
        {"name": "size", "function": "other.py:size"},
        {"name": "planted", "table": "table.csv", "title": "planted score"},
    ],
    "statistics": {
        "groups": ["group"],
        "correlates": [],
        "primary": ["mobility", "planted"],
        "permutations": 19,
        "spectral_check": True,
        "claims": [{"claim": "mine", "measure": "planted", "than_value": 0}],
    },
    "sensitivity": [{"name": "average", "preprocess": {"rereference": "average"}}],
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    simulate_cohort(folder / "raw", 8, ["open"], duration_s=30, sfreq=128)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    rows = [f"sim{number:02},{10 * (number % 2) + 20 + number / 10}" for number in range(1, 9)]
    (folder / "table.csv").write_text("\n".join(["subject,planted", *rows]))
    snakemake(folder, **STUDY)
    return folder


def test_a_function_gets_every_check_and_a_table_those_that_need_no_signal(built):
    results = built / "results/study"
    findings = read_table(results / "stats/findings.tsv").set_index("measure")
    assert findings.loc["planted", "p_adjusted"] < 0.001
    assert findings["spectral_verdict"].notna().to_dict() == {"planted": False, "mobility": True}
    assert "needs the signal" in findings.loc["planted", "spectral_sentence"]
    variant = read_table(results / "stats/sensitivity.tsv", variant="average").set_index("measure")
    assert variant["effect"].notna().to_dict() == {"planted": False, "mobility": True}
    assert variant.loc["mobility", "effect"] != findings.loc["mobility", "effect"]
    assert "needs the signal" in variant.loc["planted", "caveat"]
    assert read_table(results / "stats/claims.tsv", claim="mine")["verdict"].item() == "supported"
    assert {*FILES, "table.csv"} <= json.loads((results / "provenance.json").read_text())["inputs_sha256"].keys()
    assert "The planted score was computed elsewhere" in (results / "report.html").read_text()


def test_an_edit_measures_that_function_alone_and_its_fault_names_the_recording(built, tmp_path):
    copied = copy_study(built, tmp_path / "copy")
    (copied / "slope.py").write_text("def slope(epoch):\n    return epoch[9999]\n")
    assert "variant_average__measure_variant" in planned(copied, **STUDY)
    said = snakemake(copied, "own", "--keep-going", fails=True, **STUDY)
    assert "return epoch[9999]" in said
    assert "'mobility' failed in channel Fz of subject sim01" in said
    (of_other,) = built.glob("results/study/work/own-size/*/own.parquet")
    assert (copied / of_other.relative_to(built)).stat().st_mtime_ns == of_other.stat().st_mtime_ns
