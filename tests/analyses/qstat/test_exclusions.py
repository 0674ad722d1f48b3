"""Leaving single fits out. tests/workflow/test_sensitivity.py follows one through the workflow."""

import numpy as np
import pandas as pd
import pytest

from eegcomplexity import StudyError, analyze
from eegcomplexity.analyses.qstat.exclusions import choose_exclusions
from eegcomplexity.analyses.qstat.figures.distributions import plot_channel_fits
from eegcomplexity.analyses.qstat.figures.fits import require_pooled_fits
from eegcomplexity.analyses.qstat.report import warn_of_exclusions
from eegcomplexity.analyses.qstat.settings import list_shared_rules
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.features import collect_values
from eegcomplexity.pipeline.measures import list_measures
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.readers.selection import Selection
from eegcomplexity.settings import resolve
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import Design
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.review_tables import read_excluded_fits
from eegcomplexity.tables.files import conform, write_table

from ...recordings import NAMES, as_raw, eeg

RECORDINGS = [("01", "rest"), ("01", "task"), ("02", "rest")]
# The last is not usable, so it has no fits.
ENTRIES = [Entry(Selection(()), subject, condition=condition) for subject, condition in [*RECORDINGS, ("03", "rest")]]
Q_BY_CHANNEL = {"Cz": 1.1, "T7": 1.3, "all": 1.25}


def fits():
    rows = []
    for entry in ENTRIES[:-1]:
        for channel, q in Q_BY_CHANNEL.items():
            fit = entry.identity | {"channel": channel, "b": 0.1, "c": 2, "h": 1, "q": q, "pooled": True, "rmse": 0.001}
            rows += [fit | {"estimator": name, "pooling_excess": 0.01} for name in ("least_squares", "likelihood")]
    return conform(all_tables()["qfit"], pd.DataFrame(rows))


def exclusions(folder, text):
    (folder / "fits.csv").write_text(text)
    return choose_exclusions(fits(), read_excluded_fits(ENTRIES, folder / "fits.csv"), None)


def test_a_list_is_read_in_the_spellings_that_people_use(tmp_path):
    table = exclusions(
        tmp_path, "Participant;Task;Electrode;Notes\nsub-1;REST;t3, cz;blinks\n2;;Pooled;\n2;rest;all;\n"
    )
    assert table[["subject", "condition", "channel", "reason"]].to_numpy().tolist() == [
        ["01", "rest", "T7", "blinks"],
        ["01", "rest", "Cz", "blinks"],
        ["02", "rest", "all", "listed with no reason"],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("subject,channel\n09,all", "row 2: no subject is '09'"),
        ("subject,condition,channel\n02,task,all", "row 2: no recording has subject 02, condition task"),
        ("subject,channel\n01,all", "row 2 fits 2 recordings.*Give its condition"),
        ("subject,channel\n02,Czz", "row 2: subject 02, condition rest has no fit of a channel 'Czz'. Did you mean"),
        ("subject,channel\n03,all", "row 2: subject 03, condition rest has no fits"),
        ("subject,channel\n02,", "row 2 names no channel"),
        ("subject,channel\n02,?", "is not understood"),
        ("subject,condition\n02,rest", "needs a column 'channel'"),
        ("subject,channel,exclude\n02,all,no", "unknown column 'exclude'"),
    ],
)
def test_an_entry_that_names_no_one_fit_is_refused(tmp_path, text, message):
    with pytest.raises(StudyError, match=f"fits.csv.*{message}"):
        exclusions(tmp_path, text)


def test_a_list_that_could_not_apply_is_refused():
    with pytest.raises(StudyError, match="needs qstat"):
        resolve({"excluded_fits": "fits.csv", "analyses": ["spectra"]})
    with pytest.raises(StudyError, match="analyze takes no excluded_fits"):
        analyze(as_raw(eeg(5)), excluded_fits="fits.csv")


def test_the_rmse_of_least_squares_decides():
    qfit = fits()
    qfit.loc[qfit.eval("subject == '02' and channel == 'Cz' and estimator == 'least_squares'"), "rmse"] = 0.011
    qfit.loc[qfit["estimator"] == "likelihood", "rmse"] = 0.5
    assert choose_exclusions(qfit, [], 0.01)[["subject", "channel", "rule"]].to_numpy().tolist() == [
        ["02", "Cz", "rmse"]
    ]
    assert choose_exclusions(qfit, [], None).empty


@pytest.mark.parametrize("estimator", ["least_squares", "likelihood"])
def test_the_measures_lose_what_holds_an_excluded_fit_and_nothing_else(tmp_path, estimator):
    tables = {"qfit": fits(), "tail": conform(all_tables()["tail"], pd.DataFrame())}
    tables["qfit_exclusions"] = exclusions(tmp_path, "subject,condition,channel\n01,rest,T7\n01,task,all")
    values = collect_values(list_measures(resolve({"qstat": {"estimator": estimator}}), ["qstat"]), tables)
    pooled = values.query("channel == 'all'").groupby("measure")["value"].agg(list)
    np.testing.assert_allclose(pooled["q"], [1.25, np.nan, 1.25])
    np.testing.assert_allclose(pooled["q_channel_mean"], [1.1, 1.2, 1.2])
    np.testing.assert_allclose(pooled["pooling_excess"], [np.nan, np.nan, 0.01])
    assert np.isnan([pooled[name][1] for name in ("c", "h", "ln_b")]).all()


def test_figures_lose_an_excluded_fit_and_the_report_counts_it(tmp_path):
    tables = {"qfit": fits(), "qfit_exclusions": exclusions(tmp_path, "subject,channel\n02,all Cz T7")}
    paths = {name: str(tmp_path / f"{name}.tsv") for name in tables}
    for name, frame in tables.items():
        write_table(paths[name], all_tables()[name], frame)
    results = Results(paths, Design(["rest", "task"]), resolve({}).plain(), simulated=True)
    assert require_pooled_fits(results)["subject"].tolist() == ["01", "01"]
    (warning,) = warn_of_exclusions(results)
    assert warning.text.startswith("1 of 3 pooled fits and 2 of 6 channels' fits are left out")


def test_a_variant_shares_the_rules_that_it_does_not_change(tmp_path):
    (tmp_path / "fits.csv").write_text("subject,condition,channel\nsim01,eyes_open,all")
    changes = [{"excluded_fits": None}, {"qstat": {"exclude_rmse_above": 0.01}}, {"seed": 1}]
    variants = [{"name": f"v{number}", **change} for number, change in enumerate(changes)]
    study = {"simulate": {"n_people": 2}, "analyses": ["qstat"], "excluded_fits": str(tmp_path / "fits.csv")}
    planned = plan_workflow(study | {"sensitivity": variants}).variants
    shared = [list_shared_rules(variant.study_settings.plain(), variant.settings.plain()) for variant in planned]
    assert shared == [["rmse"], ["list"], ["list", "rmse"]]
    assert [variant.analyses for variant in planned] == [["qstat"]] * 3
    assert planned[0].study.excluded_fits == []
    assert "qstat" in planned[0].shared_steps


def test_a_variant_inherits_only_the_exclusions_of_fits_that_it_has(tmp_path):
    inherited = exclusions(tmp_path, "subject,channel\n02,Cz T7")
    assert choose_exclusions(fits().query("channel != 'T7'"), [], None, inherited)["channel"].tolist() == ["Cz"]


def test_analyze_applies_the_rmse_rule_and_the_plot_has_the_stored_curves():
    qstat = {"resamples": 0, "tail_surrogates": 0, "exclude_rmse_above": 1e-9}
    tables = analyze(as_raw(eeg(30)[:2], NAMES[:2]), analyses=["qstat"], qstat=qstat)
    assert tables["qfit"]["q"].notna().all()
    assert tables["features"]["q"].isna().all()

    given = [tables[name] for name in ("intervals", "qfit", "qfit_exclusions")]
    figure = plot_channel_fits(dict.fromkeys(IDENTITY, "n/a"), *given, "likelihood", simulated=True)
    assert ["left out by rmse" in ax.get_title() for ax in figure.axes] == [True] * 3
    drawn = np.concatenate([line.get_ydata() for line in figure.axes[0].lines])
    np.testing.assert_allclose(drawn, tables["qfit_curves"]["fitted"])
