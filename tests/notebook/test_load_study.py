"""Opening a results folder, here the one that the first release stored."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from eegcomplexity import StudyError, load_study
from eegcomplexity.core.files import to_plain, write_json
from eegcomplexity.study.design import Design, DesignFile

STORED = Path(__file__).parents[1] / "promises/format1/results"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "results/<pilot>")


def dates(folder):
    return {path: path.stat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


def test_every_table_of_format_1_opens_with_its_units(folder):
    before = dates(folder)
    study = load_study(folder)
    assert set(study) == {path.stem for path in folder.glob("*/*.json")}
    for name, table in study.items():
        assert list(study.list_columns(name).index) == list(table.columns)
    plain = pd.read_csv(folder / "tables/features.tsv", sep="\t")
    np.testing.assert_array_equal(study["features"]["q"], plain["q"])
    assert study["quality"]["n_channels"].dtype == "Int64"
    assert study.list_columns("features").loc["absolute_alpha", "unit"] == "µV²"
    assert "8 of 8 usable, from 4 participants" in str(study)
    assert "(simulated data)" in str(study)
    assert "&lt;pilot&gt;" in study._repr_html_()
    with pytest.raises(KeyError, match="lack the table 'findings'"):
        study["findings"]
    assert dates(folder) == before


def test_a_table_is_read_only_when_asked_for_and_from_any_directory(folder, monkeypatch):
    (folder / "tables/spectra.parquet").write_text("unreadable")
    monkeypatch.chdir(folder.parent)
    study = load_study(folder.name)
    monkeypatch.chdir(folder)
    assert "spectra" in study
    assert "spectra" in repr(study)
    assert len(study["qfit"]) > 0


def test_figures_of_format_1_follow_its_design_without_work(folder):
    before = dates(folder)
    figure = load_study(folder).plot("spectra-groups")
    assert [ax.get_title() for ax in figure.axes] == ["eyes open", "eyes closed"]
    assert [text.get_text() for text in figure.axes[1].get_legend().texts] == ["control (n = 2)", "patient (n = 2)"]
    assert figure.get_suptitle() == "Simulated data"
    assert dates(folder) == before


def test_figures_that_format_1_cannot_give_are_not_listed_and_say_why():
    study = load_study(STORED)
    listed = set(study.list_figures().index)
    assert {"qstat-distributions", "cq-map", "renyi-groups", "attractors-coupling"} <= listed
    reasons = {
        "findings-1": "table 'findings'",
        "renyi-planes": "table 'renyi_bounds'",
        "renyi-exponent": "column 'pooled'",
        "cq-individuals": "no group with ADHD",
    }
    for name, reason in reasons.items():
        assert name not in listed
        with pytest.raises(StudyError, match=reason):
            study.plot(name)


def test_the_stored_design_is_used_and_one_panel_of_groups_fits_on_axes(folder):
    design = Design(["eyes_open"], {"group": ["control", "patient"]}, level_names={"group": {"control": "Healthy"}})
    write_json(folder / "work/design.json", to_plain(DesignFile(design, [])))
    ax = Figure().add_axes((0.1, 0.1, 0.6, 0.8))
    load_study(folder).plot("spectra-groups", ax=ax)
    assert [text.get_text() for text in ax.get_legend().texts] == ["Healthy (n = 2)", "patient (n = 2)"]
    assert ax.figure.axes == [ax]


def test_the_settings_of_the_last_run_count_though_it_did_not_renew_the_provenance(folder):
    params = {"analyses": ["qstat"], "settings": {"qstat": {"estimator": "least_squares"}}}
    write_json(folder / "work/receipts/collect_features.json", {"params": params})
    study = load_study(folder)
    fits = study["qfit"].query("channel == 'all' and condition == 'eyes_open' and estimator == 'least_squares'")
    assert f"q = {fits['q'].max():.3f}" in study.plot("qstat-distributions").axes[2].get_title()
    assert "Left over" in str(study)


def test_a_run_that_stopped_early_gives_the_tables_it_has(folder):
    for path in folder.rglob("*.*"):
        if path.name not in ("quality.tsv", "participants.tsv"):
            path.unlink()
    study = load_study(folder)
    assert list(study) == ["quality", "participants"]
    assert "Unfinished" in str(study)
    assert study.simulated
    assert study.list_columns("quality").loc["sfreq", "unit"] == "Hz"
    with pytest.raises(StudyError, match="settings and design"):
        study.plot("spectra-means")


def test_what_is_no_results_folder_gets_a_message(folder, tmp_path):
    (tmp_path / "begun/work").mkdir(parents=True)
    (tmp_path / "a/empty").mkdir(parents=True)
    messages = {
        tmp_path / "absent": "does not exist",
        folder / "provenance.json": "is a file",
        tmp_path: "These do: .*<pilot>",
        folder / "tables": "These do: .*<pilot>",
        tmp_path / "begun": "stopped before the first table",
        tmp_path / "a/empty": "holds no result tables. Give the folder",
    }
    for path, message in messages.items():
        with pytest.raises(StudyError, match=message):
            load_study(path)


@pytest.mark.parametrize(
    ("provenance", "message"),
    [(json.dumps({"format_version": 2}), "format 2.*Upgrade"), ("{", "is damaged"), ("{}", "no format_version")],
)
def test_a_newer_or_damaged_record_is_refused(folder, provenance, message):
    (folder / "provenance.json").write_text(provenance)
    with pytest.raises(StudyError, match=message):
        load_study(folder)
