"""A study's variants, as branches of its workflow."""

import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest

from eegcomplexity.tables.files import read_table

from ..runs import copy_study, planned, snakemake, stamps
from benchmarks.workspace import simulate_cohort

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("sensitivity")]

AVERAGE = {"preprocess": {"rereference": "average"}, "harmonise": ["duration"], "harmonise_to": {"seconds": 20}}
TAIL = {"name": "tail", "qstat": {"tail_ms": [130, 900]}}
STUDY = {
    "recordings": "raw/{subject}_{condition}.edf",
    "participants": "raw/participants.tsv",
    "channels": {"include": ["Fz", "Cz", "O1"]},
    "analyses": ["qstat", "spectra"],
    "qstat": {"resamples": 40, "tail_min_intervals": 10},
    "statistics": {"groups": ["group"], "primary": ["q", "tail_exponent", "exponent"], "permutations": 19},
}
VARIED = STUDY | {"sensitivity": [{"name": "short average", **AVERAGE}, TAIL]}
FINDING = ["measure", "term", "contrast", "condition"]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sensitivity")
    simulate_cohort(folder / "raw", 8, ["open"], duration_s=30, sfreq=128)
    snakemake(folder, "sensitivity", **VARIED)
    return folder


@pytest.fixture
def copied(built, tmp_path):
    return copy_study(built, tmp_path / "copy")


def read_variants(folder):
    return read_table(folder / "results/study/stats/sensitivity.tsv").set_index(["variant", *FINDING]).sort_index()


def test_a_variant_gives_what_a_study_with_its_settings_would(built, tmp_path):
    shutil.copytree(built / "raw", tmp_path / "raw")
    snakemake(tmp_path, "sensitivity", **STUDY | AVERAGE | {"outputs": "lean"})
    alone = read_table(tmp_path / "results/study/stats/findings.tsv").set_index(FINDING).sort_index()
    variants = read_variants(built)
    columns = ["n", "difference", "difference_low", "effect", "p"]
    assert len(alone) == 6
    pd.testing.assert_frame_equal(variants.loc["short average", columns], alone[columns])
    assert (variants.loc["primary", "difference"] != alone["difference"]).all()
    assert {file.parent.name for file in tmp_path.rglob("*.fif")} == {"harmonised"}
    assert pq.read_schema(tmp_path / "results/study/tables/spectra.parquet").field("log_power").type == "float"


def test_lean_outputs_give_the_same_findings_and_keep_no_signal_of_a_variant(built, copied):
    lean, results = VARIED | {"outputs": "lean"}, copied / "results/study"
    snakemake(copied, "sensitivity", **lean)
    pd.testing.assert_frame_equal(read_variants(copied), read_variants(built), rtol=1e-8)
    assert {file.parent for file in results.rglob("*.fif")} == {results / "filtered"}

    # The variant's signals are made again in memory, so nothing is filtered or harmonised anew.
    (results / "sensitivity/short average/tables/measures.parquet").unlink()
    shutil.rmtree(results / "sensitivity/short average/work/measured")
    rules = {f"variant_short_average__{rule}" for rule in ("measure_variant", "gather_variant")}
    assert planned(copied, "sensitivity", **lean) == {*rules, "judge_findings", "sensitivity"}
    snakemake(copied, "sensitivity", **lean)
    pd.testing.assert_frame_equal(read_variants(copied), read_variants(built), rtol=1e-8)


def test_a_variant_of_one_step_runs_that_step_and_moves_its_measure_alone(built):
    work = built / "results/study/sensitivity/tail/work"
    assert [file.name for file in work.glob("*/batch-*/*.parquet")] == ["tail.parquet"]
    variants = read_variants(built)
    moved = variants.loc["tail", "difference"] != variants.loc["primary", "difference"]
    assert set(moved[moved].index.get_level_values("measure")) == {"tail_exponent"}


def test_a_second_run_does_nothing(built):
    assert "Nothing to be done" in snakemake(built, "sensitivity", **VARIED)


def test_a_changed_variant_reruns_its_own_branch_alone(built):
    changed = [VARIED["sensitivity"][0], TAIL | {"qstat": {"tail_ms": [140, 900]}}]
    rules = planned(built, "sensitivity", **STUDY | {"sensitivity": changed})
    of_variant = {f"variant_tail__{rule}" for rule in ("measure_variant", "gather_variant")}
    assert rules == {*of_variant, "judge_findings", "sensitivity"}


def test_a_copy_notices_that_a_variant_now_borrows_a_part_and_names_what_is_left_over(copied):
    """Without .snakemake/, only the receipts can tell that the tails are now the study's own."""
    other_estimator = {"name": "tail", "qstat": {"estimator": "least_squares"}}
    said = snakemake(copied, "sensitivity", **STUDY | {"sensitivity": [other_estimator]})
    results = copied / "results/study"
    assert (results / "sensitivity/tail/tables/tail.tsv").read_bytes() == (results / "tables/tail.tsv").read_bytes()
    assert "not kept up to date: sensitivity/short average." in said


def test_a_variant_that_no_recording_can_meet_is_named(copied):
    absent = {"name": "absent", "preprocess": {"rereference": ["M1"]}}
    said = snakemake(copied, "sensitivity", fails=True, **STUDY | {"sensitivity": [absent]})
    assert "In the variant 'absent' of sensitivity: No recording is usable" in said


def test_a_listed_fit_leaves_every_statistic_of_q_and_nothing_is_fitted_again(built, copied):
    results = copied / "results/study"
    (copied / "fits.csv").write_text("subject,channel,reason\nsim01,all,poor tail\n")
    kept = [results / "tables/qfit.tsv", results / "tables/qfit_profile.tsv"]
    before = stamps(results), [file.stat().st_mtime_ns for file in kept]
    snakemake(copied, "sensitivity", **STUDY | {"sensitivity": [TAIL], "excluded_fits": "fits.csv"})
    assert (stamps(results), [file.stat().st_mtime_ns for file in kept]) == before

    for name in ("qfit_summary", "group_fits"):
        fewer = (
            read_table(built / f"results/study/stats/{name}.tsv")["n"] - read_table(results / f"stats/{name}.tsv")["n"]
        )
        assert fewer.tolist() == {"qfit_summary": [1, 1], "group_fits": [1, 0]}[name]
    n = read_table(results / "stats/sensitivity.tsv", term="group").set_index(["measure", "variant"])["n"]
    variants = ["primary", "other_estimator", "fixed_h", "tail"]
    assert n["q"][variants].tolist() == [7] * 4
    assert n["tail_exponent"]["primary"] == 8
