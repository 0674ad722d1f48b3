"""What the figures of the findings draw, and where."""

import itertools
import re

import mne
import numpy as np
import pytest
import statsmodels.api as sm
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from scipy import stats

from eegcomplexity.plotting import style
from eegcomplexity.report.figures import draw_figures
from eegcomplexity.report.finding_figure import draw_finding, list_finding_figures
from eegcomplexity.report.forest import draw_forest
from eegcomplexity.report.texts import FigureIndex, load_texts
from eegcomplexity.stats.results import NotDrawn

from tests.report.made_up_findings import channel_effects, finding, stored_findings, values, variant

LONG = "Frontotemporal Dementia Group WITHOUT_MEDICATION_OR_ANY_OTHER_TREATMENT, at the second site"


@pytest.fixture(autouse=True)
def _style():
    style.apply_style()


def panel(figure, name):
    return next(ax for ax in figure.axes if ax.get_label() == name)


def points(ax, name):
    """The points of each line of that name, without its gaps."""
    drawn = [line.get_xydata() for line in ax.lines if line.get_gid() == name]
    return [xy[np.isfinite(xy).all(axis=1)] for xy in drawn]


def texts(figure):
    return [text.get_text() for text in figure.texts]


def text_beside(figure, ax, y):
    """The figure's text at the height of a panel's y, from left to right."""
    height = figure.transFigure.inverted().transform(ax.transData.transform((0, y)))[1]
    near = [text for text in figure.texts if abs(text.get_position()[1] - height) * figure.get_figheight() < 0.06]
    return [text.get_text() for text in sorted(near, key=Text.get_position)]


def assert_legible(figure):
    renderer = FigureCanvasAgg(figure).get_renderer()
    shown = list(figure.texts)
    for ax in figure.axes:
        shown += ax.texts
        if ax.axison:
            shown += [ax.xaxis.label, ax.yaxis.label, *ax.get_xticklabels(), *ax.get_yticklabels()]
    boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-0.7)) for text in shown if text.get_text()]
    assert [words for words, box in boxes if not all(figure.bbox.contains(*corner) for corner in box.corners())] == []
    assert [(a, b) for (a, box), (b, other) in itertools.combinations(boxes, 2) if box.overlaps(other)] == []


def test_the_forest_groups_findings_by_question_and_puts_each_beside_its_words(tmp_path):
    slope = {"question": "slope on age", "effect_name": "standardised_slope", "term": "age"}
    findings = [
        finding(3, -0.2, measure="a", title="third", verdict="not_found", p_adjusted=0.5),
        finding(2, 0.6, measure="b", title="second", verdict="fragile", **slope),
        finding(1, 1.5, measure="c", title="first", p_adjusted=1e-5),
    ]
    figure = draw_forest(stored_findings(tmp_path, findings=findings))
    ax = panel(figure, "effects")
    first, third, second = (points(ax, verdict)[0][0] for verdict in ("robust", "not_found", "fragile"))
    assert (first[0], second[0], third[0]) == (1.5, 0.6, -0.2)
    assert ax.yaxis_inverted()
    assert first[1] < third[1] < second[1]
    np.testing.assert_allclose(points(ax, "fragile intervals")[0], [[0.3, second[1]], [1.0, second[1]]])
    assert text_beside(figure, ax, first[1]) == ["1", "First", "1.50 [1.20, 1.90]", "< 0.001", "robust"]
    assert text_beside(figure, ax, third[1])[-2:] == ["0.500", "not found"]
    assert texts(figure)[:4] == ["Patients minus Controls", "Cohen's d", "Slope on age", "Standardised slope"]
    assert len({line.get_marker() for line in ax.lines if line.get_gid() in ("robust", "fragile", "not_found")}) == 3


def test_a_huge_effect_becomes_an_arrow_and_leaves_room_for_the_others(tmp_path):
    findings = [finding(rank, effect, measure=f"m{rank}") for rank, effect in enumerate([12, 1, 0.5], start=1)]
    ax = panel(draw_forest(stored_findings(tmp_path, findings=findings)), "effects")
    assert points(ax, "robust")[0][:, 0].tolist() == [1, 0.5]
    assert points(ax, "beyond")[0][:, 0].tolist() == [4]
    assert ax.get_xlim()[1] < 5


@pytest.mark.parametrize("n_findings", [1, 80])
def test_the_forest_is_legible(tmp_path, n_findings):
    words = {"title": LONG, "verdict": "confounded"}
    findings = [
        finding(n + 1, -10.5, measure=f"m{n}", question=f"{n % 9} {LONG} minus {LONG}", **words)
        for n in range(n_findings)
    ]
    assert_legible(draw_forest(stored_findings(tmp_path, findings=findings)))


def test_groups_stand_in_their_order_and_colours_with_the_means_confidence_interval(tmp_path):
    figure = draw_finding(stored_findings(tmp_path, findings=[finding(unit="Hz")]), 1)
    ax = panel(figure, "participants")
    controls, patients = points(ax, "values")
    assert (controls[:, 1].tolist(), patients[:, 1].tolist()) == ([1, 2, 3], [4, 5, 9])
    assert controls[:, 0].max() < 0.5 < patients[:, 0].min()
    colours = [line.get_color() for line in ax.lines if line.get_gid() == "values"]
    assert colours == list(style.group_colours(["C", "P"]).values())
    assert [mean[0, 1] for mean in points(ax, "mean")] == [2, 6]
    np.testing.assert_allclose(points(ax, "interval")[1][:, 1], stats.ttest_1samp([4, 5, 9], 0).confidence_interval())
    assert points(ax, "pairs") == []
    assert ax.get_ylabel() == "Aperiodic exponent (Hz)"
    names = {text.get_text(): text.get_position()[0] for text in figure.texts}
    assert names["Controls\nn = 3"] < names["Patients\nn = 3"]


def test_lines_join_each_participants_sessions_within_their_group(tmp_path):
    rows = values([7, 8], ("Patients", 1), ("after", 1)) + values([5, 6], ("Patients", 1), ("before", 0))
    rows += values([1, 2], ("Controls", 0), ("before", 0)) + values([3], ("Controls", 0), ("after", 1))
    results = stored_findings(tmp_path, findings=[finding(kind="group x session")], finding_values=rows)
    controls, patients = points(panel(draw_finding(results, 1), "participants"), "pairs")
    assert (controls[:, 1].tolist(), patients[:, 1].tolist()) == ([1, 3, 2], [5, 7, 6, 8])
    assert (controls[:, 0].round().tolist(), patients[:, 0].round().tolist()) == ([0, 1, 0], [2, 3, 2, 3])


def test_conditions_keep_their_colours_whether_paired_or_not(tmp_path):
    for side in ("level", "cell"):
        rows = values([1, 2], **{side: ("closed", 0)}) + values([3, 4], **{side: ("open", 1)})
        results = stored_findings(tmp_path, findings=[finding(kind="condition")], finding_values=rows)
        ax = panel(draw_finding(results, 1), "participants")
        palette = style.colours(["open", "closed"])
        assert [line.get_color() for line in ax.lines if line.get_gid() == "values"] == [
            palette["closed"],
            palette["open"],
        ]


def test_a_correlate_has_the_line_and_band_of_statsmodels(tmp_path):
    x, y = [20, 31, 45, 52, 70], [1.0, 1.4, 1.1, 2.0, 2.2]
    key = {"term": "age", "contrast": None}
    rows = [row | {"correlate": age} for row, age in zip(values(y, **key), x, strict=True)]
    results = stored_findings(
        tmp_path,
        findings=[finding(kind="correlate", **key)],
        finding_values=rows + values([9, 9], ("Controls", 0)),
        sensitivity=[variant("primary", "nothing", 1.0, **key)],
    )
    ax = panel(draw_finding(results, 1), "participants")
    np.testing.assert_allclose(points(ax, "values")[0].T, [x, y])
    at, line = points(ax, "line")[0].T
    expected = sm.OLS(y, sm.add_constant(x)).fit().get_prediction(sm.add_constant(at))
    np.testing.assert_allclose(line, expected.predicted_mean)
    band = ax.collections[0].get_paths()[0].vertices
    np.testing.assert_allclose(np.unique(band[band[:, 0] == 70, 1]), expected.conf_int()[-1])


def test_the_map_is_symmetric_about_zero_with_the_right_ear_on_the_right(tmp_path):
    figure = draw_finding(stored_findings(tmp_path), 1)
    (image,) = panel(figure, "scalp").images
    assert image.get_clim() == pytest.approx((-1.2, 1.2))
    pixels = image.get_array()
    assert np.unravel_index(pixels.argmax(), pixels.shape)[1] > 0.8 * len(pixels)
    assert pixels[len(pixels) // 4].mean() > pixels[-len(pixels) // 4].mean()
    assert "permutation" not in " ".join(texts(figure))


CAP = mne.channels.make_standard_montage("biosemi64").ch_names


def test_the_map_names_all_of_64_electrodes_and_marks_those_that_differ(tmp_path):
    rows = [
        row | {"p_adjusted": 0.01 if row["channel"] == "T8" else 0.05} for row in channel_effects(dict.fromkeys(CAP, 1))
    ]
    figure = draw_finding(stored_findings(tmp_path, CAP, finding_channels=rows), 1)
    ax = panel(figure, "scalp")
    places = {text.get_text(): text.get_position() for text in ax.texts}
    assert sorted(places) == sorted(CAP)
    assert points(ax, "differing")[0].tolist() == [pytest.approx(places["T8"], abs=0.04)]
    assert places["T7"][0] < 0 < places["T8"][0]
    assert_legible(figure)


def test_a_dense_cap_names_first_the_electrodes_that_differ(tmp_path):
    names = mne.channels.make_standard_montage("brainproducts-RNP-BA-128").ch_names
    rows = [
        row | {"p_adjusted": 0.01 if row["channel"] == "PO7" else 1} for row in channel_effects(dict.fromkeys(names, 1))
    ]
    figure = draw_finding(stored_findings(tmp_path, names, finding_channels=rows), 1)
    assert panel(figure, "scalp").texts[0].get_text() == "PO7"
    assert_legible(figure)


CONTACTS = dict.fromkeys([f"C{n}" for n in range(1, 33)], 1.0)


@pytest.mark.parametrize(
    ("changes", "remark"),
    [
        ({"finding_channels": []}, "no values for single channels"),
        ({"finding_channels": channel_effects({"Fz": 1, "Cz": 1})}, "needs 4 channels"),
        ({"finding_channels": channel_effects(CONTACTS), "channel_names": CONTACTS}, "no positions on the scalp"),
    ],
)
def test_a_remark_stands_in_for_a_map(tmp_path, changes, remark):
    figure = draw_finding(stored_findings(tmp_path, **changes), 1)
    assert "scalp" not in [ax.get_label() for ax in figure.axes]
    assert remark in " ".join(texts(figure)).replace("\n", " ")


VARIANTS = [
    variant("primary", "nothing", 1.0),
    variant("ranks", "test", 1.2),
    variant("without_flagged", "participants", np.nan, None),
    variant("without_one", "participants", 0.4, "fragile"),
    variant("by_age", "confound", 0.2, "confounded"),
    variant("by_site", "confound", np.nan, "confounded"),
]


def test_each_check_has_its_row_with_no_verdict_and_no_setting(tmp_path):
    of_settings = variant("as_recorded", "settings", -0.5, "fragile", description="preprocess.rereference: null")
    findings = [finding(verdict="confounded", covariates="age, seconds_used")]
    figure = draw_finding(stored_findings(tmp_path, findings=findings, sensitivity=[of_settings, *VARIANTS]), 1)
    ax = panel(figure, "variants")
    assert [(x, *text_beside(figure, ax, y)) for x, y in points(ax, "effects")[0]] == [
        (1.0, "Primary", "1.00 [0.70, 1.40]"),
        (1.2, "Ranks", "1.20 [0.90, 1.60]"),
        (0.4, "Without one", "0.40 [0.10, 0.80]"),
        (0.2, "By age", "0.20 [\N{MINUS SIGN}0.10, 0.60]"),
        (-0.5, "Variant “as recorded”", "\N{MINUS SIGN}0.50 [\N{MINUS SIGN}0.80, \N{MINUS SIGN}0.10]"),
    ]
    assert points(ax, "effects intervals")[0][:2, 0].tolist() == [0.7, 1.4]
    assert [points(ax, name)[0][0, 0] for name in ("zero", "planned")] == [0, 1]
    assert texts(figure).count("no estimate") == 2
    assert not re.search("confounded|fragile|robust|preprocess|seconds.used", " ".join(texts(figure)))


def test_a_wild_interval_does_not_flatten_the_others(tmp_path):
    wild = variant("by_site", "confound", 0.8, effect_low=-900, effect_high=np.inf)
    curve = panel(draw_finding(stored_findings(tmp_path, sensitivity=[VARIANTS[0], wild]), 1), "variants")
    assert np.ptp(curve.get_xlim()) < 10
    assert len(points(curve, "beyond")) == 2


@pytest.mark.parametrize("scale", [1, -1.3e-11])
def test_long_labels_neither_overlap_nor_leave_the_figure(tmp_path, scale):
    words = {"title": f"{LONG} {LONG}", "unit": "µV²", "question": f"{LONG} minus {LONG}", "covariates": "age, sex"}
    rows = []
    for level, cell in itertools.product((0, 1), repeat=2):
        rows += values(scale * np.array([0.6101, 0.6104]), (f"{level} {LONG}", level), (f"{cell} {LONG}", cell))
    variants = VARIANTS + [variant(f"{n} {LONG}", "settings", n / 10) for n in range(12)]
    results = stored_findings(
        tmp_path, findings=[finding(verdict="confounded", **words)], finding_values=rows, sensitivity=variants
    )
    figure = draw_finding(results, 1)
    assert_legible(figure)
    assert panel(figure, "participants").get_ylabel().endswith("(µV²)" if scale == 1 else "10⁻¹² µV²)")


@pytest.mark.parametrize(("n_found", "n_drawn"), [(5, 60), (63, 63)])
def test_a_long_list_leaves_out_only_the_last_of_those_not_found(tmp_path, n_found, n_drawn):
    findings = [finding(n + 1, measure=f"m{n}", verdict="fragile" if n < n_found else "not_found") for n in range(70)]
    results = stored_findings(tmp_path, findings=findings)
    figures = list_finding_figures(results)
    assert list(figures) == [f"findings-{rank}" for rank in range(1, 71)]
    assert len(set(list(figures.values())[n_drawn - 1 :])) == 2
    with pytest.raises(NotDrawn, match="over 60 findings"):
        figures[f"findings-{n_drawn + 1}"](results)


def test_a_study_without_findings_has_no_figures_of_them(tmp_path):
    results = stored_findings(tmp_path, findings=[])
    assert list_finding_figures(results) == {}
    with pytest.raises(NotDrawn):
        draw_forest(results)


def test_the_files_are_small_labelled_and_the_same_on_any_number_of_cores(tmp_path):
    results = stored_findings(tmp_path)
    figure = draw_finding(results, 1)
    figures = {"findings-forest": draw_forest} | list_finding_figures(results)
    contents = []
    for n_workers in (1, 2):
        folder = tmp_path / str(n_workers)
        index = draw_figures(figures, results, folder, n_workers)
        assert index == FigureIndex({"findings-forest": "", "findings-1": ""}, warnings=[])
        contents.append({file.name: file.read_bytes() for file in folder.iterdir()})
    assert contents[0] == contents[1]
    assert len(contents[0]["findings-1.png"]) < 40_000
    draw_figures({"findings-1": lambda _: figure}, results, tmp_path, 1)
    assert figure.get_suptitle() == "Simulated data"
    assert load_texts([]).caption_of("findings-12") == load_texts([]).captions["findings-each"]


def test_the_copies_are_drawn_at_their_own_values_and_only_where_there_are_any(tmp_path):
    rows = values([4, 5, 9], ("Patients", 1), copy_value=7) + values([1, 2, 3], ("Controls", 0), copy_value=0)
    ax = panel(draw_finding(stored_findings(tmp_path / "with", finding_values=rows), 1), "participants")
    assert [xy[:, 1].tolist() for xy in points(ax, "copies")] == [[0] * 3, [7] * 3]
    assert not points(panel(draw_finding(stored_findings(tmp_path / "without"), 1), "participants"), "copies")
