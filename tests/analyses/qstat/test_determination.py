"""Fixed parameters, and how far q is determined, on simulated intervals."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from eegcomplexity import QExponential
from eegcomplexity.analyses.qstat.determination import determination_tables, fix, refit_histogram
from eegcomplexity.analyses.qstat.figures.fits import plot_profiles
from eegcomplexity.analyses.qstat.fit import PARAMETERS, Fitter, fit_as_row
from eegcomplexity.analyses.qstat.fit_step import aic_gain
from eegcomplexity.analyses.qstat.fit_summary import summarise_fits
from eegcomplexity.analyses.qstat.model import Bins
from eegcomplexity.analyses.qstat.report import list_warnings
from eegcomplexity.analyses.qstat.settings import ESTIMATORS, DeterminationStepSettings
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.settings import resolve
from eegcomplexity.stats.results import NotDrawn, Results
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import conform, write_table

BINS = Bins(2, 500, (80, 120))
TRUTH = QExponential(b=0.02, c=2, h=1.4, q=1.25)
SETTINGS = resolve({}).plain()


def papers_fitter(estimator="likelihood", bins=BINS):
    return Fitter(estimator, bins, [0, 0, 1, 1.01], [0.5, 4, 2, 2], [0.02, 2.3, 1.1, 1.25], 100)


def histogram(truth=TRUTH, size=20_000, seed=0):
    return BINS.histogram(truth.sample(size, np.random.default_rng(seed)))


def cohort(n_participants):
    """Make the tables of participants who each have their own left-out window."""
    rows = {"qfit": [], "intervals": [], "tail": []}
    for number in range(n_participants):
        label = {"subject": f"p{number}", "session": "n/a", "condition": "rest", "run": "n/a", "channel": "all"}
        bins = Bins(2, 500, (60 + 10 * number, 100 + 10 * number) if number else None)
        counts = histogram(size=5000, seed=number)
        for estimator in ESTIMATORS:
            rows["qfit"].append(
                label
                | {"estimator": estimator}
                | bins.window_as_row()
                | fit_as_row(papers_fitter(estimator, bins).fit(counts))
            )
        rows["intervals"] += [
            label | {"interval_ms": x, "count": n} for x, n in zip(bins.centres_ms, counts, strict=True)
        ]
        rows["tail"].append(label | {"tail_first_half": number, "tail_second_half": number**2})
    given = {name: conform(all_tables()[name], pd.DataFrame(table)) for name, table in rows.items()}
    settings = DeterminationStepSettings.select(SETTINGS)
    made = determination_tables(given["qfit"], given["intervals"], settings)
    wide_fits = conform(all_tables()["qfit_wide"], made["qfit_wide"])
    return given | made | {"qfit_summary": summarise_fits(given["qfit"], wide_fits, given["tail"])}


def stored(folder, tables):
    paths = {}
    names = ("qfit", "qfit_profile", "qfit_wide", "qfit_summary", "q_exclusions", "refit", "cluster_summary", "tail")
    for name in names:
        paths[name] = str(folder / f"{name}.tsv")
        write_table(paths[name], all_tables()[name], pd.DataFrame(tables.get(name, {})))
    return Results(paths, Design(["rest"]), SETTINGS, simulated=True)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("parameter", PARAMETERS)
def test_equal_bounds_fix_a_parameter_which_is_then_not_at_a_bound(estimator, parameter):
    fitter = fix(papers_fitter(estimator), parameter, getattr(TRUTH, parameter))
    fit = fitter.fit(histogram(size=400_000))
    assert getattr(fit, parameter) == pytest.approx(getattr(TRUTH, parameter), rel=1e-12)
    assert (fit.status, fit.at_bound, fit.fixed) == ("ok", (), (parameter,))
    assert fit.q == pytest.approx(TRUTH.q, abs=0.015)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_q_fixed_at_one_gains_nothing_and_costs_nothing(estimator):
    fitter = fix(papers_fitter(estimator), "q", 1)
    counts = histogram()
    assert aic_gain(fitter.fit(counts), fitter.fit_boltzmann(counts), BINS) == pytest.approx(0, abs=1e-3)


def test_the_confidence_interval_ends_where_scipy_finds_the_deviance_up_by_chi_square():
    counts = histogram()
    _, wide = refit_histogram(papers_fitter(), counts)
    nodes_ms = BINS.centres_ms[BINS.kept, None] + np.linspace(-0.9, 0.9, 10)

    def least_deviance(q):
        def deviance(parameters):
            ln_b, c, h = parameters
            mass = (nodes_ms**c * (1 + (q - 1) * np.exp(ln_b) * nodes_ms**h) ** (1 / (1 - q))).sum(axis=1)
            return -2 * counts[BINS.kept] @ np.log(mass / mass.sum())

        return minimize(deviance, [-4, 2, 1.4], method="Nelder-Mead").fun

    for end in ("q_wide_low", "q_wide_high"):
        rise = least_deviance(wide[end]) - least_deviance(wide["q_wide"])
        assert rise == pytest.approx(3.84 * wide["dispersion"], rel=0.05)


def test_wide_bounds_find_a_q_that_the_papers_bounds_miss():
    _, wide = refit_histogram(papers_fitter(), histogram(QExponential(b=5e-5, c=2, h=3, q=1.55)))
    assert wide["q"] < wide["q_wide_low"] < 1.55 < wide["q_wide_high"]


def test_copied_intervals_do_not_narrow_the_confidence_interval():
    widths = []
    for copies in (1, 9):
        _, wide = refit_histogram(papers_fitter(), copies * histogram())
        widths.append(wide["q_wide_high"] - wide["q_wide_low"])
    assert widths[1] == pytest.approx(widths[0], rel=0.2)


def test_each_recording_keeps_its_own_bins_and_the_summary_correlates_the_right_columns():
    tables = cohort(8)
    fits = tables["qfit"].query("estimator == 'likelihood'")
    wide = tables["qfit_wide"].query("estimator == 'likelihood'")
    assert wide["q"].tolist() == fits["q"].tolist()
    summary = tables["qfit_summary"].set_index("estimator").loc["likelihood"]
    pairs = {
        "h_r": (fits["q"], fits["h"]),
        "estimator_r": (fits["q"], tables["qfit"].query("estimator == 'least_squares'")["q"]),
        "q_at_h2_r": (
            fits["q"],
            tables["qfit_profile"].query("estimator == 'likelihood' and bounds == 'wide' and h == 2")["q"],
        ),
        "tail_split_half_r": (np.arange(8), np.arange(8) ** 2),
    }
    for column, pair in pairs.items():
        assert summary[column] == pytest.approx(np.corrcoef(*pair)[0, 1])


def test_one_recording_is_drawn_and_has_no_correlations(tmp_path):
    results = stored(tmp_path, cohort(1))
    assert len(plot_profiles(results).axes) == 2
    assert results.table("qfit_summary")["h_r"].isna().tolist() == [True, True]


def test_a_cohort_with_no_fit_has_empty_tables_and_no_figure(tmp_path):
    results = stored(tmp_path, cohort(0))
    assert results.table("qfit_summary").empty
    with pytest.raises(NotDrawn):
        plot_profiles(results)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"h_r": -0.8}, "q follows h"),
        ({"estimator_r": 0.2}, "disagree"),
        ({"tail_split_half_r": 0.5}, "tail_exponent is not reliable"),
    ],
)
def test_the_report_warns_of_just_what_is_wrong(tmp_path, change, words):
    sound = {"estimator": ["likelihood"], "condition": "rest", "h_r": 0.1, "estimator_r": 0.9, "tail_split_half_r": 0.9}
    (warning,) = list_warnings(stored(tmp_path, {"qfit_summary": sound | change}))
    assert words in warning.text
    assert warning.advice


def test_the_report_warns_of_an_amplitude_limit_that_cuts_into_the_eeg(tmp_path):
    (warning,) = list_warnings(stored(tmp_path, {"tail": {"channel": ["all"], "reason_code": "limit_cuts_eeg"}}))
    assert warning.setting == "intervals.amplitude_limit_uv: null"
