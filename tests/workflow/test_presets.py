"""The presets, through the whole workflow on a few real recordings."""

import shutil
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from eegcomplexity import analyze
from eegcomplexity.core.files import ROOT, read_yaml
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.preprocessing.preprocess import preprocess_files
from eegcomplexity.stats.confounds import RECORDING_VARIABLES
from eegcomplexity.tables.files import conform, read_table
from eegcomplexity.tables.schema import common_tables

from .. import oracles
from ..cohorts import statistics
from ..ds004504 import write_ds004504
from ..lemon import ITEMS, write_lemon
from ..papers import figures_of_one_design
from ..publisher import publisher
from ..recordings import as_raw, eeg, quality_row
from ..runs import planned, snakemake


def preset(name):
    return deepcopy(read_yaml(ROOT / f"config/studies/{name}.yaml"))


@pytest.mark.slow
def test_arithmetic_is_downloaded_verified_and_fitted(data, tmp_path):
    names = [f"Subject0{n}_{c}.edf" for n in (1, 3) for c in (1, 2)] + ["subject-info.csv"]
    files = {name: (data / "arithmetic" / name).read_bytes() for name in names}
    with publisher(files, cut={names[0]: 1}) as (url, requests):
        study = preset("arithmetic") | {"download": {"url": url, "files": names}, "analyses": ["qstat"]}
        snakemake(tmp_path, "tables", **study)
    assert len(requests) == 7
    features = read_table(tmp_path / "results/arithmetic/tables/features.tsv")
    assert features[["condition", "age"]].to_numpy().tolist() == [
        ["arithmetic", 18],
        ["rest", 18],
        ["arithmetic", 17],
        ["rest", 17],
    ]
    assert features["q"].between(1.05, 1.45).all()
    assert "download" not in planned(tmp_path / "local", **study | {"recordings": str(data / "arithmetic")})


@pytest.mark.slow
def test_a_part_of_the_atlas_runs_to_its_report(data, tmp_path):
    (tmp_path / "atlas/REM_AllRegions").mkdir(parents=True)
    shutil.copytree(data / "ieeg-atlas/Information", tmp_path / "atlas/Information", copy_function=shutil.copyfile)
    shutil.copyfile(
        data / "ieeg-atlas/REM_AllRegions/Precuneus_R.edf", tmp_path / "atlas/REM_AllRegions/Precuneus_R.edf"
    )
    study = preset("ieeg-atlas") | {"recordings": "atlas", "statistics": {"matched_people": 2}}
    snakemake(tmp_path, **study | {"renyi": study["renyi"] | {"dimensions": [5], "scan_delays": 2}})
    results = tmp_path / "results/ieeg-atlas"
    assert read_table(results / "tables/renyi_peak.tsv")[["delay", "n_channels"]].to_numpy().tolist() == [
        [1, 32],
        [10, 32],
    ]
    assert {"Precuneus L", "all"} <= set(read_table(results / "stats/renyi_comparison.tsv")["region"])
    assert (results / "figures/renyi-regions.pdf").is_file()


@pytest.mark.slow
def test_the_public_adhd_cohort_is_flagged_for_its_line_noise(data):
    plan = plan_workflow(preset("adhd-public") | {"recordings": str(data / "adhd")})
    entries, rows = list(plan.study.entries.values()), []
    for entry in entries:
        quality = quality_row(*preprocess_files(entry.selection, plan.settings))
        rows.append(entry.identity | {key: quality[key] for key in ("status", *RECORDING_VARIABLES)})
    quality = conform(common_tables()["quality"], pd.DataFrame(rows))
    frames = {
        "quality": quality,
        "participants": pd.DataFrame([{"subject": e.subject, "session": e.session, **e.fields} for e in entries]),
        "measures": quality.assign(analysis="spectra", measure="none", channel="all", value=0.0),
    }
    assert frames["participants"]["group"].value_counts().to_dict() == {"Control": 33, "ADHD": 27}
    assert "mains_db" in statistics(frames)["confounds"].query("flagged")["variable"].tolist()


def test_the_dementia_preset_plans_the_raw_recordings_and_not_their_derivatives(tmp_path):
    write_ds004504(tmp_path / "ds004504")
    plan = plan_workflow(preset("dementia") | {"recordings": str(tmp_path / "ds004504")})
    paths = [file.path for entry in plan.study.entries.values() for file in entry.selection.files]
    assert sorted(paths) == sorted(map(str, tmp_path.glob("ds004504/sub-*/eeg/*.set")))
    assert len(paths) == 88
    assert [variant.name for variant in plan.variants] == ["as_recorded", "without_ica"]


@pytest.mark.parametrize(
    ("name", "n_bins", "left_out_ms", "upper"),
    [("adults", 500, (80, 120), [0.5, 4, 2, 2]), ("adhd", 1000, (0, 0), [0.5, 4, 5, 3])],
)
def test_the_q_presets_give_the_papers_least_squares_fit(name, n_bins, left_out_ms, upper):
    """Of simulated EEG at the papers' rate, against SciPy's fit of the same histogram."""
    tables = analyze(as_raw(eeg(60, 1000), sfreq=1000), **preset(name))
    counts = tables["intervals"].query("channel == 'all'")["count"].to_numpy(float)
    centres_ms = 1.0 + 2 * np.arange(n_bins)
    kept = (centres_ms < left_out_ms[0]) | (centres_ms > left_out_ms[1])
    observed = counts[kept] / counts.sum() / 2
    # The density's mean over a bin of 2 ms.
    within_bins_ms = centres_ms[kept, None] + np.linspace(-0.9, 0.9, 10)

    def residuals(parameters):
        ln_b, c, h, q = parameters
        return 1e3 * (oracles.density(within_bins_ms, np.exp(ln_b), c, h, q).mean(axis=1) - observed)

    # There are local minima, so SciPy starts from both ends of h.
    bounds = ([-40, 0, 1, 1.01], [np.log(upper[0]), *upper[1:]])
    fits = [optimize.least_squares(residuals, [-4 * h, 1, h, 1.3], bounds=bounds) for h in (1.1, upper[2] - 0.1)]
    best = min(fits, key=lambda fit: fit.cost)
    assert tables["features"][["c", "h", "q"]].iloc[0].tolist() == pytest.approx(best.x[1:], rel=2e-3)
    # The papers' low-pass is 3 dB down here.
    assert tables["quality"]["high_hz"].item() == pytest.approx(53, abs=0.5)


def test_the_attractors_preset_embeds_896_windows_in_60_lags():
    tables = analyze(as_raw(eeg(362)), **preset("attractors"))
    alpha = tables["attractor_series"].query("parameter == 'alpha'")
    np.testing.assert_allclose(alpha["time_s"], 1 + 0.4 * np.arange(896))
    delayed = [alpha["value"].to_numpy()[lag : lag + 836] for lag in range(60)]
    eigenvalues = np.linalg.eigvalsh(np.corrcoef(delayed))
    assert tables["features"]["dimension_alpha"].item() == np.count_nonzero(eigenvalues > 1)


@pytest.mark.slow
def test_the_attractors_preset_runs_the_papers_design_on_a_simulated_lemon(tmp_path):
    table = write_lemon(tmp_path / "eeg", n_participants=10, seconds=45)
    study = preset("attractors") | {"recordings": "eeg", "participants": str(table)}
    study["attractors"] |= {"n_windows": 100, "lags": 20}
    study["statistics"] |= {"items": ITEMS, "n_factors": 1, "permutations": 19}
    snakemake(tmp_path, **study)
    results = tmp_path / "results/attractors"
    anovas = read_table(results / "stats/tests.tsv", test="mixed_anova").groupby("term")["measure"].agg(set)
    assert {"dimension", "level"} <= anovas["age_group x condition x parameter"]
    assert anovas["age_group x condition x pair"] == {"coupling"}
    assert len(read_table(results / "stats/factor_scores.tsv")) == 10
    assert figures_of_one_design("attractors") <= {file.stem for file in results.glob("figures/*.png")}
    claims = read_table(results / "stats/claims.tsv", source="Pourdavood and Jacob 2024")
    assert "not testable" not in set(claims["verdict"])
