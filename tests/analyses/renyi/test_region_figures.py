"""The figures by region, on simulated channels whose curves, spectra and k are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from eegcomplexity.analyses.renyi.cohort_steps import average_by_region, find_complexity_peaks, keep_typical_recordings
from eegcomplexity.analyses.renyi.curve_tables import ORDERS, add_region_all, make_curve_table
from eegcomplexity.analyses.renyi.figures import FIGURES
from eegcomplexity.analyses.renyi.statistics import STATISTICS
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.log import StatisticsLog, StudyData
from eegcomplexity.stats.results import NotDrawn, OtherDesign
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import select_rows

from tests.cohorts import inference_settings
from tests.report.made_up_findings import MEASURE, stored_findings

pytestmark = pytest.mark.xdist_group("region_figures")

# The last woman and the last man match nobody in age. Names hold the separators of the column `subjects`.
PARTICIPANTS = pd.DataFrame(
    {"sex": np.repeat(["F", "M"], 6), "age": [20.0, 30, 40, 50, 60, 99, 21, 31, 41, 51, 61, 2]},
    pd.Index(["a,1", "b - 1", *"cdefghijkl"], name="subject"),
)
UNMATCHED = ["f", "l"]
DESIGN = Design(["wake", "sleep"], {"sex": ["F", "M"]}, age="age")
FREQS = np.arange(0.5, 50.5, 0.5)
BY_REGION = ["renyi-regional", "renyi-characteristic", "renyi-dimensions", "renyi-powerlaw", "renyi-spectra"]


def simulate_channels():
    """Two channels each. Men have the larger k, and in wake the higher C above order 4. Sleep lowers H below 1."""
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([PARTICIPANTS.index, DESIGN.conditions, ["x", "y"]])
    channels = index.to_frame(False, ["subject", "condition", "channel"]).assign(session="n/a", run="n/a")
    is_man = (channels["subject"].map(PARTICIPANTS["sex"]) == "M").to_numpy()
    is_awake = (channels["condition"] == "wake").to_numpy()
    noise = rng.normal(0, 0.01, (2, len(channels), 1))
    matrices = {
        "entropy": 0.9 - ORDERS / 20 + noise[0] - 0.2 * np.outer(~is_awake, ORDERS < 1),
        "complexity": 0.3 + noise[1] + 0.2 * np.outer(is_man & is_awake, ORDERS > 4),
    }
    curves = make_curve_table(channels.assign(dimension=4, delay=1, delay_kind="fixed"), matrices)
    fits = channels.assign(power_law_k=rng.uniform(1, 2, len(channels)) + is_man, power_law_offset=2.0)
    fits = fits.assign(power_law_r_squared=fits["power_law_k"] / 3, power_law_low_hz=10.0, power_law_high_hz=40.0)
    return channels, curves, fits


CHANNELS, CURVES, FITS = simulate_channels()


def study(folder, matched_people, intracranial):
    regions = CHANNELS.assign(region="Precuneus")
    renyi_channels = CHANNELS.assign(pooled=True)
    means = average_by_region(CURVES, add_region_all(regions, renyi_channels))
    spectra = CHANNELS.loc[CHANNELS.index.repeat(len(FREQS))].assign(frequency_hz=np.tile(FREQS, len(CHANNELS)))
    spectra["log_power"] = 2 - np.outer(FITS["power_law_k"], np.log10(FREQS)).ravel()
    tables = {"regions": regions, "renyi_channels": renyi_channels, "aperiodic": FITS, "spectra": spectra}
    tables |= {"renyi_regions": means.to_table(), "renyi_peak": find_complexity_peaks([means])}
    cohort = Cohort(dict.fromkeys(DESIGN.conditions), PARTICIPANTS, DESIGN)
    settings = inference_settings(matched_people=matched_people, permutations=499)
    tables |= STATISTICS.run(StudyData(cohort, tables, settings, StatisticsLog()))
    recordings = CHANNELS[list(IDENTITY)].drop_duplicates()
    return stored_findings(
        folder,
        design=DESIGN,
        participants=PARTICIPANTS.reset_index().drop(columns="age"),
        quality=recordings.assign(status="ok", intracranial=intracranial),
        measures=recordings.assign(value=1, **MEASURE),
        renyi=select_rows(CURVES, q=1).assign(channel="all"),
        **tables,
    )


@pytest.fixture(scope="module")
def matched(tmp_path_factory):
    return study(tmp_path_factory.mktemp("matched"), 5, intracranial=False)


def matched_awake(rows, sex):
    rows = rows[~rows["subject"].isin(UNMATCHED) & (rows["subject"].map(PARTICIPANTS["sex"]) == sex)]
    return select_rows(rows, condition="wake")


def test_curves_are_the_matched_channels_mean_and_sd_with_the_orders_that_differ(matched):
    _, _, awake, asleep = FIGURES["renyi-regional"](matched).axes
    *means, bar = awake.lines
    for sex, line, band in zip("FM", means, awake.collections, strict=True):
        by_order = matched_awake(CURVES, sex).groupby("q")["complexity"]
        np.testing.assert_allclose(line.get_ydata(), by_order.mean())
        assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx((by_order.mean() + by_order.std()).max())
    assert list(bar.get_xdata()) == [4.01, 7]
    (apart,) = awake.patches
    assert [apart.get_x(), apart.get_width()] == pytest.approx([4.01, 2.99])
    assert (len(asleep.lines), len(asleep.patches)) == (2, 0)
    assert asleep.get_ylim() == awake.get_ylim()


def test_spectra_fits_and_boxes_are_the_matched_channels(matched):
    spectra, _, boxes, _ = FIGURES["renyi-powerlaw"](matched).axes
    medians = FIGURES["renyi-spectra"](matched).axes[0]
    for place, sex in enumerate("FM"):
        k = matched_awake(FITS, sex)["power_law_k"].to_numpy()
        at_10_hz = 10**-k / (0.5 * (FREQS[:, None] ** -k).sum(axis=0))
        for line in spectra.lines[2 * place : 2 * place + 2]:
            assert line.get_xydata()[0] == pytest.approx([10, at_10_hz.mean()])
        assert spectra.texts[place].get_text() == f"R² {k.mean() / 3:.2f}"
        assert boxes.lines[4 * place + 3].get_ydata()[0] == pytest.approx(np.median(k))
        assert np.interp(10, *medians.lines[place].get_data()) == pytest.approx(np.median(at_10_hz))


def test_the_example_is_where_the_curves_separate(matched):
    figure = FIGURES["renyi-dimensions"](matched)
    assert figure.texts[0].get_text().startswith("Precuneus, wake, delay 1")
    _, complexity, orders = figure.axes[2].lines[0].get_data_3d()
    np.testing.assert_allclose(complexity, matched_awake(CURVES, "F").groupby("q")["complexity"].mean()[orders])
    assert (orders[0], orders[-1]) == (1, 2)


def halos(ax):
    """Find the first and last order of each halo."""
    marked = [ORDERS[np.isfinite(line.get_ydata())] for line in ax.lines if line.get_linewidth() > 5]
    return [(orders[0], orders[-1]) for orders in marked]


def test_the_pooled_curves_have_a_halo_where_groups_or_conditions_differ(matched):
    assert [halos(ax) for ax in FIGURES["renyi-groups"](matched).axes] == [[(4.01, 7)] * 2, []]
    assert [first for first, _ in halos(FIGURES["renyi-curves"](matched).axes[0])] == [0.1, 0.1]


def test_with_covariates_an_unadjusted_difference_is_not_marked(matched):
    adjusted = replace(matched, design=replace(DESIGN, covariates=["age"]))
    assert [halos(ax) for ax in FIGURES["renyi-groups"](adjusted).axes] == [[], []]


def test_an_ordinary_scalp_study_has_none_of_the_figures(tmp_path):
    results = study(tmp_path, None, intracranial=False)
    for name in [*BY_REGION, "renyi-autocorrelation"]:
        with pytest.raises(OtherDesign):
            FIGURES[name](results)


def test_unmatched_intracranial_groups_are_drawn_from_everyone(tmp_path):
    line = FIGURES["renyi-regional"](study(tmp_path, None, intracranial=True)).axes[0].lines[0]
    women = CURVES[CURVES["subject"].map(PARTICIPANTS["sex"]) == "F"]
    np.testing.assert_allclose(line.get_ydata(), select_rows(women, condition="wake").groupby("q")["entropy"].mean())


def test_the_figures_of_spectra_say_that_they_need_that_analysis(matched):
    paths = {name: path for name, path in matched.paths.items() if name not in ("spectra", "aperiodic")}
    for name in ("renyi-powerlaw", "renyi-spectra"):
        with pytest.raises(NotDrawn, match="needs the analysis"):
            FIGURES[name](replace(matched, paths=paths))


def test_each_condition_draws_the_one_autocorrelation_nearest_to_its_mean_spacing(tmp_path):
    channels = CHANNELS.assign(characteristic_delay=CHANNELS.index.to_numpy(float))
    examples = select_rows(CHANNELS, channel="x").merge(pd.DataFrame({"lag": range(4)}), how="cross")
    examples = examples.assign(autocorrelation=np.cos(np.pi * examples["lag"]), is_peak=examples["lag"] == 2)
    results = stored_findings(
        tmp_path,
        design=DESIGN,
        renyi_channels=channels,
        renyi_autocorrelation=keep_typical_recordings([examples[:40], examples[40:]], channels),
        renyi_peak=[{"delay_kind": "characteristic"}],
        renyi_characteristic={"condition": DESIGN.conditions, "measured": [22.5, 24.5], "delay": [3, 5]},
    )
    axes = FIGURES["renyi-autocorrelation"](results).axes
    assert [ax.get_title() for ax in axes[::2]] == ["wake\ng, x: mean spacing 24.0", "sleep\ng, x: mean spacing 26.0"]
    assert axes[0].lines[1].get_xydata().tolist() == [[2, 1]]
    assert [ax.lines[2].get_xdata()[0] for ax in axes[1::2]] == [3, 5]
