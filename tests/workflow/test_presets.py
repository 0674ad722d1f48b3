"""The presets, through the whole workflow on a few real recordings."""

import shutil

import pandas as pd
import pytest

from eegcomplexity import analyze
from eegcomplexity.stats.confounds import RECORDING_VARIABLES
from eegcomplexity.study.plan import plan_study
from eegcomplexity.study.settings import packaged
from eegcomplexity.tables.files import conform, read_table

from ..cohorts import statistics
from ..publisher import publisher
from ..recordings import as_raw, eeg, read
from ..runs import planned, snakemake


def preset(name):
    return packaged(f"config/studies/{name}.yaml")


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


def test_the_public_adhd_cohort_is_flagged_for_its_mains(data):
    study = plan_study(preset("adhd-public") | {"recordings": str(data / "adhd")})
    entries, rows = list(study.entries.values()), []
    for entry in entries:
        quality = read(entry.selection, matrix=study.settings["matrix"], preprocess=study.settings["preprocess"])[
            1
        ].quality
        rows.append(entry.identity | {key: quality[key] for key in ("status", *RECORDING_VARIABLES)})
    quality = conform("quality", pd.DataFrame(rows))
    frames = {
        "quality": quality,
        "participants": pd.DataFrame([{"subject": e.subject, "session": e.session, **e.fields} for e in entries]),
        "measures": quality.assign(analysis="spectra", measure="none", channel="all", value=0.0),
    }
    assert frames["participants"]["group"].value_counts().to_dict() == {"Control": 33, "ADHD": 27}
    assert "mains_db" in statistics(frames)["confounds"].query("flagged")["variable"].tolist()


@pytest.mark.parametrize("name", ["adults", "adhd", "attractors"])
def test_the_papers_presets_analyse_a_recording(name):
    features = analyze(as_raw(eeg(362 if name == "attractors" else 40)), **preset(name))["features"]
    assert features["dimension_alpha" if name == "attractors" else "q"].item() > 1
