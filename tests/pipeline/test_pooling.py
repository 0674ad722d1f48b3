"""Pooling finished studies, and drafting a replication, from the two files that a site would share."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from statsmodels.stats.meta_analysis import combine_effects

from eegcomplexity.cli import main
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.files import ROOT
from eegcomplexity.pipeline.plan import plan_pool, plan_workflow
from eegcomplexity.pipeline.pooling import pool_studies, read_cohorts
from eegcomplexity.settings import merge

from ..recordings import eeg, write_edf
from ..runs import planned, snakemake

RELEASED = ROOT / "tests/promises/release2/results"
CONTRAST = "patient - control"


def share(folder, edit=lambda findings: findings, **changes):
    """Copy the two files of an earlier release's simulated study, as if of a cohort with other recordings."""
    (folder / "stats").mkdir(parents=True)
    findings = pd.read_csv(RELEASED / "stats/findings.tsv", sep="\t", keep_default_na=False)
    edit(findings).to_csv(folder / "stats/findings.tsv", sep="\t", index=False)
    provenance = json.loads((RELEASED / "provenance.json").read_text())
    provenance["settings"]["study"] = folder.name
    for path in provenance["inputs_sha256"]:
        provenance["inputs_sha256"][path] += folder.name * path.endswith(".edf")
    (folder / "provenance.json").write_text(json.dumps(merge(provenance, changes)))
    return {"results": str(folder), "contrast": CONTRAST}


def with_effect(size, **columns):
    return lambda findings: findings.assign(effect=size, effect_low=size - 0.6, effect_high=size + 0.6, **columns)


def pool(*cohorts):
    return pool_studies(read_cohorts(plan_pool({"pool": list(cohorts)}).pool))["pooled"].set_index("measure")


def test_a_contrast_the_other_way_round_is_turned(tmp_path):
    first = share(tmp_path / "first", with_effect(1.4))
    second = share(tmp_path / "second", with_effect(-0.7, p=0.02, contrast="hc - ad", term="group"))
    rows = pd.read_csv(tmp_path / "second/stats/findings.tsv", sep="\t", keep_default_na=False)
    rows[rows["kind"] == "group"].to_csv(tmp_path / "second/stats/findings.tsv", sep="\t", index=False)
    pooled = pool(first, second | {"contrast": "AD - HC"}).loc["q"]
    expected = combine_effects(np.array([1.4, 0.7]), np.full(2, (0.6 / 1.959964) ** 2), method_re="iterated")
    assert (pooled["effect"], pooled["i2"]) == pytest.approx((expected.mean_effect_re, expected.i2))
    assert (pooled["later_effect_low"], pooled["verdict"]) == (pytest.approx(0.1), "replicated")
    assert pooled["comparable"]


@pytest.mark.parametrize(
    ("changes", "flagged", "cause"),
    [
        ({"common": {"sfreq": 256.0}}, ["q"], "sampling rate in Hz (128 against 256)"),
        ({"harmonised_to": {"band_hz": [1, 20]}}, ["exponent", "q"], "pass band in Hz (1-35 against 1-20)"),
        ({"settings": {"preprocess": {"rereference": "average"}}}, ["absolute_beta1", "exponent", "q"], "rereference"),
        ({"settings": {"fooof": {"mode": "knee"}}}, ["absolute_beta1", "exponent"], "fooof.mode"),
    ],
)
def test_a_measure_that_means_something_else_is_flagged(tmp_path, changes, flagged, cause):
    pooled = pool(share(tmp_path / "first"), share(tmp_path / "second", **changes))
    assert set(pooled.index[~pooled["comparable"]]) >= set(flagged)
    assert all(cause in pooled.loc[measure, "caveat"] for measure in flagged)
    assert pooled.loc[pooled.index.intersection(["absolute_beta1", "q"]).difference(flagged), "comparable"].all()


def test_a_correlation_over_windows_goes_by_its_series_and_needs_one_length(tmp_path):
    def of_series(rows):
        rows = rows[rows["kind"] == "group"].assign(kind="series", contrast="over windows")
        return pd.concat([rows.assign(term="time"), with_effect(1.2, term="bis", p=0.001)(rows)])

    first, second = (
        share(tmp_path / f"of{seconds}", of_series, settings={"windows": {"seconds": seconds}}) | {"contrast": "BIS"}
        for seconds in (30, 60)
    )
    pooled = pool(first, second).loc["q"]
    assert (pooled["effect"], pooled["verdict"]) == (pytest.approx(1.2), "replicated")
    assert "windows.seconds (30 against 60)" in pooled["caveat"]


def test_a_recording_in_two_cohorts_keeps_them_from_a_verdict(tmp_path):
    first = share(tmp_path / "first", with_effect(1.4))
    checksums = json.loads((tmp_path / "first/provenance.json").read_text())["inputs_sha256"]
    copied = {"elsewhere/copy.edf": checksums["results/release2/raw/sim01_eyes_open.edf"]}
    pooled = pool(first, share(tmp_path / "second", with_effect(1.4, p=0.001), inputs_sha256=copied)).loc["q"]
    assert pooled["verdict"] == "inconclusive"
    assert "same recordings are in first and second: sim01_eyes_open.edf." in pooled["caveat"]


def test_faults_are_refused_with_their_cause(tmp_path):
    first, second = share(tmp_path / "first"), share(tmp_path / "second")
    by_condition = share(tmp_path / "third", lambda rows: pd.concat([rows, rows.assign(condition="task")]))
    for cohorts, message in [
        ([first, second | {"contrast": "A - C"}], "no finding of the contrast 'A - C'. It has: age, patient - control"),
        ([first, by_condition], "for each condition of: eyes_open, task"),
        ([first, second | {"contrast": "age"}], "different kinds"),
        ([first, second | {"results": str(tmp_path)}], "is not a finished study"),
        ([first, first], "Give each a `name`"),
        ([first], "two cohorts or more"),
    ]:
        with pytest.raises(StudyError, match=message):
            pool(*cohorts)
    assert (pool(first, by_condition | {"condition": "task"})["n_cohorts"] == 2).all()


def test_the_workflow_pools_without_writing_to_its_inputs(tmp_path):
    cohorts = [share(tmp_path / "results" / name) for name in ("first", "second")]
    before = {file: file.stat().st_mtime_ns for file in (tmp_path / "results").rglob("*")}
    assert "would write to it" in snakemake(tmp_path, study="first", pool=cohorts, fails=True)
    assert "[inconclusive] Tsallis index q" in snakemake(tmp_path, study="both", pool=cohorts)
    assert {file: file.stat().st_mtime_ns for file in before} == before
    page = (tmp_path / "results/both/report.html").read_text()
    assert page.index("Simulated data.") < page.index("<img") < page.index("by random effects")
    # Another file with an older date is noticed too.
    shutil.copy2(RELEASED / "provenance.json", tmp_path / "results/second/provenance.json")
    assert "pool_cohorts" in planned(tmp_path, study="both", pool=cohorts)
    snakemake(tmp_path, "--touch", study="both", pool=cohorts)
    assert planned(tmp_path, study="both", pool=cohorts) == set()
    snakemake(tmp_path, "--delete-all-output", study="both", pool=cohorts)
    assert [file.name for file in (tmp_path / "results/both").rglob("*.*")] == ["pool_cohorts.log"]
    assert all(file.exists() for file in before)


@pytest.mark.parametrize(("patients", "asks"), [("patient", False), ("ill", True)])
def test_a_replication_is_drafted_with_the_findings_as_claims(tmp_path, monkeypatch, capsys, patients, asks):
    monkeypatch.chdir(tmp_path)
    share(tmp_path / "first", with_effect(-1.2, verdict="robust"))
    for number in range(4):
        write_edf(tmp_path / "raw" / [patients, "healthy"][number % 2] / f"s{number}.edf", eeg(seed=number))
    main(["init", "raw", "--like", "first"])
    settings = plan_workflow(yaml.safe_load((tmp_path / "study.yaml").read_bytes())).settings
    claim = next(claim for claim in settings.statistics.claims if claim.group and claim.measure == "q")
    assert (claim.in_level, claim.than_level, claim.direction) == (["patient"], ["healthy"], "lower")
    assert (claim.published_sizes[0].size, claim.published_sizes[0].interval) == (-1.2, [-1.8, -0.6])
    assert (settings.preprocess.resample_hz, settings.standard.epoch_s) == (128, 4)
    assert {"q", "exponent"} <= set(settings.statistics.primary)
    assert ("Which of [healthy, ill] is first's 'patient'?" in capsys.readouterr().out) == asks
