"""The demo, as `snakemake --cores 2` makes it."""

import json
import zipfile
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.pipeline.catalogue import study_tables
from eegcomplexity.pipeline.measures import list_measures
from eegcomplexity.report.figures import load_figures
from eegcomplexity.report.texts import load_texts
from eegcomplexity.settings import resolve
from eegcomplexity.tables.files import read_table

from ..papers import figures_of_one_design
from ..report.browser import open_offline
from ..runs import snakemake

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("demo")]

# It has no questionnaire, exclusions, covariates or sessions.
TABLES = {name: table for name, table in study_tables(NAMES).items() if table.stage not in ("pooled", "windows")}
NOT_IN_THE_DEMO = ["factors", "factor_scores", "q_exclusions", "qfit_exclusions", "adjusted_means"]
NOT_IN_THE_DEMO += ["session_descriptives", "reliability"]
# Nor has it any paper's own design.
NOT_IN_THE_DEMO += ["cq_summary", "renyi_autocorrelation"]
GALLERY = load_figures(NAMES).keys() - figures_of_one_design()
FIRST_RELEASE = Path(__file__).parents[1] / "promises/format1/results"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    (folder / "terminal").write_text(snakemake(folder, cores=2))
    return folder / "results/demo"


@pytest.mark.parametrize(
    ("measure", "test", "term", "channel", "sign"),
    [
        ("exponent", "pearson", "age", "all", -1),
        ("q", "pearson", "age", "all", -1),
        ("absolute_alpha", "paired_t", "condition", "O1", 1),
        ("periodic_theta", "t_test", "group", "Fz", 1),
    ],
)
def test_the_planted_effects_are_found(demo, measure, test, term, channel, sign):
    rows = read_table(demo / "stats/tests.tsv", measure=measure, test=test, term=term, channel=channel)
    assert len(rows)
    assert ((rows["effect"] * sign > 0) & (rows["p_adjusted"] < 0.01)).all()


def test_sex_has_no_planted_effect_and_none_is_found(demo):
    assert read_table(demo / "stats/tests.tsv", term="sex", test="welch_t")["p_adjusted"].min() > 0.05


def test_the_findings_are_the_planted_effects_and_none_is_for_sex(demo):
    findings = read_table(demo / "stats/findings.tsv").set_index(["term", "measure"]).sort_index()
    planted = findings.loc[[("age", "exponent"), ("condition", "absolute_alpha"), ("group", "periodic_theta")]]
    assert planted["verdict"].tolist() == ["robust"] * 3
    assert (planted["difference"] * [-1, 1, 1] > 0).all()
    assert findings.loc["sex", "verdict"].tolist() == ["not_found"] * 4
    assert len(read_table(demo / "stats/sensitivity.tsv", variant="average_reference").dropna(subset="p")) == 20


def test_the_findings_of_q_alone_are_checked_against_copies_that_are_not_kept(demo):
    findings = read_table(demo / "stats/findings.tsv").set_index(["term", "measure"])
    assert set(findings.dropna(subset="spectral_verdict").index.get_level_values("measure")) == {"q"}
    of_age = findings.loc["age", "q"]
    assert findings.loc["condition", "q"]["spectral_verdict"] == "spectrum"
    # The copies leave a small excess, which q's own surrogates do not confirm. BLAS moves its p across 0.05.
    expected = "undetermined" if of_age["spectral_p"] < 0.05 else "spectrum"
    assert (of_age["spectral_verdict"], of_age["spectral_share"] > 0.8) == (expected, True)
    assert of_age["spectral_sentence"] in (demo / "report.html").read_text()
    assert {file.parent.name for file in demo.rglob("*.fif")} == {"harmonised"}


def test_every_measure_of_the_features_can_be_named_as_primary(demo):
    settings = resolve({"analyses": list(NAMES)})
    planned = {measure.name for measure in list_measures(settings, NAMES)}
    measured = set(read_table(demo / "tables/measures.parquet", channel="all")["measure"])
    assert measured == planned


def test_ica_removes_the_planted_blinks(demo):
    blinking = read_table(demo / "tables/quality.tsv", condition="eyes_open")
    assert (blinking["blinks_per_minute"] > 5).all()
    assert (blinking["blinks_left_per_minute"] < 2).all()
    largest = read_table(demo / "tables/components.tsv", removed=True, component=0)
    assert largest[["condition", "label"]].to_numpy().tolist() == [["eyes_open", "eye"]] * len(blinking)


def header(file):
    """The column names that the file itself holds."""
    if file.suffix == ".parquet":
        return pq.read_schema(file).names
    return file.read_text(encoding="utf-8").splitlines()[0].split("\t")


def test_every_sidecar_describes_the_columns_of_its_table(demo):
    for name, table in TABLES.items():
        sidecar = json.loads((demo / table.file).with_suffix(".json").read_bytes())
        assert list(sidecar) == header(demo / table.file), name
        assert all(column["Description"] for column in sidecar.values()), name


def test_every_table_has_the_columns_of_the_first_release(demo):
    released = [file for file in FIRST_RELEASE.glob("*/*") if file.suffix != ".json"]
    assert released
    for file in released:
        expected = set(header(file))
        if file.name == "features.tsv":
            # The demo has no characteristic delay.
            expected -= {"entropy_d4_taus", "complexity_d4_taus"}
        assert expected <= set(header(demo / file.relative_to(FIRST_RELEASE))), file.name


def test_every_table_is_sorted_and_has_no_repeated_key(demo):
    for name, table in TABLES.items():
        frame = read_table(demo / table.file)
        assert len(frame) or name in NOT_IN_THE_DEMO
        assert not frame.duplicated(table.key).any(), name
        assert frame.sort_values(table.key, kind="stable").index.is_monotonic_increasing, name


def test_every_figure_is_drawn_and_has_a_caption(demo):
    names = [*GALLERY, *(f"findings-{rank:.0f}" for rank in read_table(demo / "stats/findings.tsv")["rank"])]
    assert {file.name for file in demo.glob("figures/[!.]*")} == {f"{name}.png" for name in names}
    assert {*load_figures(NAMES), "findings-each", "windows-each", "windows-mean"} == load_texts(NAMES).captions.keys()


def test_provenance_and_terminal(demo):
    record = json.loads((demo / "provenance.json").read_bytes())
    assert (record["simulated"], record["format_version"], len(record["inputs_sha256"])) == (True, 1, 41)
    assert {"numpy", "mne", "mne-icalabel", "onnxruntime", "snakemake"} <= record["packages"].keys()
    lines = (demo.parents[1] / "terminal").read_text().splitlines()
    assert any("jobs done, about" in line for line in lines)
    assert "Study 'demo': 40 SIMULATED recordings of 20 participants." in lines[:2]
    assert len(lines) < 150
    first = read_table(demo / "stats/findings.tsv", rank=1).iloc[0]
    (heading,) = [number for number, line in enumerate(lines) if line.startswith("Findings in SIMULATED data")]
    assert lines[heading + 1] == f"  1. [{first['verdict']}] {first['sentence']}"
    assert any(line.startswith("Report: ") for line in lines[heading:])


def test_the_report_loads_offline_without_errors_and_sorts(demo):
    with open_offline(demo / "report.html") as page:
        assert page.inner_text("body").startswith("Simulated data")
        count_drawn = "images => images.filter(image => image.naturalWidth).length"
        findings = read_table(demo / "stats/findings.tsv").sort_values("rank")
        assert page.locator("figure img").evaluate_all(count_drawn) == len(GALLERY) + len(findings)
        assert page.locator("ol.findings a").all_text_contents() == findings["sentence"].tolist()
        removed = read_table(demo / "tables/components.tsv", removed=True)
        assert page.locator(".maps img").evaluate_all(count_drawn) == len(removed)
        assert page.locator(".amplitudes img, .stretch img").evaluate_all(count_drawn) == 5 * 40
        fold = page.locator("details", has=page.get_by_text("q_mean", exact=True)).first
        fold.locator("summary").click()
        table = fold.locator("table.sortable")
        table.get_by_text("q_mean").click()
        means = [float(text) for text in table.locator("td:nth-child(4)").all_inner_texts()]
        assert len(means) > 1
        assert means == sorted(set(means))


def test_snakemakes_own_report_has_categories_and_captions(demo):
    snakemake(demo.parents[1], "--report", "report.zip")
    page = zipfile.ZipFile(demo.parents[1] / "report.zip").read("report/report.html").decode()
    assert "Spectral attractors" in page
    assert "Grey bins were left out" in page
