"""The measures, tests and figures of Pourdavood and Jacob's design, on the attractors of simulated series."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import stats

from eegcomplexity import embed
from eegcomplexity.analyses.attractors.figures import FIGURES, map_example
from eegcomplexity.analyses.attractors.report import REPORT
from eegcomplexity.analyses.attractors.steps import _tabulate_components, cross_map_pairs
from eegcomplexity.pipeline.catalogue import study_tables
from eegcomplexity.pipeline.features import collect_values, long_table
from eegcomplexity.pipeline.measures import list_measures
from eegcomplexity.report.tables import show_analysis_tables
from eegcomplexity.settings import resolve
from eegcomplexity.stats.results import OtherDesign, Results
from eegcomplexity.study.design import Design
from eegcomplexity.study.tables import participant_columns
from eegcomplexity.tables.files import conform, with_columns, write_table

from ...cohorts import statistics

pytestmark = pytest.mark.xdist_group("age_design")

SUBJECTS, CONDITIONS, PARAMETERS = [f"s{n:02}" for n in range(10)], ["closed", "open"], ["alpha", "gamma", "exponent"]
LEVELS = dict(zip(SUBJECTS, ["young", "older"] * 5, strict=True))
BANDS = [
    {"name": name, "low_hz": low, "high_hz": low + 4, "channels": ["Pz"]} for name, low in (("alpha", 8), ("gamma", 30))
]
SETTINGS = resolve(
    {"analyses": ["attractors"], "attractors": {"lags": 30, "n_shifts": 19, "mixing": True, "bands": BANDS}}
)
ATTRACTOR_SETTINGS = SETTINGS.of_analysis("attractors")
DESIGN = Design(CONDITIONS, {"sex": ["F", "M"], "age_group": ["young", "older"]})
N_WINDOWS = 400
TABLES = study_tables(["attractors"])
OF_THE_PAPER = ["spectra", "series", "mapping", "predictions", "components", "pairs"]


def recording_tables(rng, is_older):
    """In older participants, the score from alpha to gamma is raised."""
    series = {name: rng.normal(size=N_WINDOWS) for name in PARAMETERS}
    attractors = {name: embed(values, 30, mixing_seed=SETTINGS.plain()["seed"]) for name, values in series.items()}
    rows = {"attractors": [], "attractor_series": [], "attractor_components": []}
    for name, attractor in attractors.items():
        summary = {
            "dimension": attractor.dimension,
            "mean": series[name].mean(),
            "fraction_bridged": 0,
            "n_windows": N_WINDOWS,
        }
        rows["attractors"].append(pd.DataFrame([summary | {"parameter": name}]))
        in_time = {"time_s": 0.4 * np.arange(N_WINDOWS), "value": series[name], "bridged": False}
        rows["attractor_series"].append(pd.DataFrame(in_time | {"parameter": name}))
        rows["attractor_components"].append(pd.DataFrame(_tabulate_components(name, attractor, 0.4)))
    coupling = cross_map_pairs(PARAMETERS, series, attractors, ATTRACTOR_SETTINGS.attractors)
    coupling["coupling"].loc[0, "score"] += 0.4 * is_older
    return {name: pd.concat(frames) for name, frames in rows.items()} | coupling


def measures_of(tables):
    regions = pd.DataFrame({"channel": [], "region": []}, dtype=str)
    return long_table(collect_values(list_measures(SETTINGS), tables), regions).astype({"value": float})


@pytest.fixture(scope="module")
def tables():
    rng, parts = np.random.default_rng(0), {}
    for subject, condition in product(SUBJECTS, CONDITIONS):
        identity = {"subject": subject, "session": "n/a", "condition": condition, "run": "n/a"}
        own = recording_tables(rng, LEVELS[subject] == "older") | {"quality": pd.DataFrame([{"status": "ok"}])}
        for name, frame in own.items():
            parts.setdefault(name, []).append(frame.assign(**identity))
    tables = {name: conform(TABLES[name], pd.concat(frames, ignore_index=True)) for name, frames in parts.items()}
    columns = {"subject": SUBJECTS, "session": "n/a", "age_group": LEVELS.values(), "sex": list("FFMMFFMMFF")}
    tables |= {"participants": pd.DataFrame(columns), "measures": measures_of(tables)}
    return tables | statistics(tables, {"permutations": 19}, ["attractors"], groups=DESIGN.groups)


@pytest.fixture(scope="module")
def results(tables, tmp_path_factory):
    folder, paths = tmp_path_factory.mktemp("age_design"), {}
    for name, frame in tables.items():
        table = with_columns(TABLES[name], participant_columns(frame)) if name == "participants" else TABLES[name]
        paths[name] = str(folder / table.file)
        write_table(paths[name], table, frame)
    return Results(paths, DESIGN, SETTINGS.plain(), simulated=True)


def by_age(rows):
    return rows.assign(age_group=rows["subject"].map(LEVELS))


def test_the_measures_are_a_pairs_score_their_mean_and_the_leading_components(tables):
    first = "subject == 's00' and condition == 'open'"
    found = tables["measures"].query(first).set_index("measure")["value"]
    scores = tables["coupling"].query(first).set_index(["source", "target"])["score"]
    leading = tables["attractor_components"].query(f"{first} and parameter == 'gamma'").head(3)
    assert found["alpha_to_gamma"] == scores["alpha", "gamma"]
    assert found["mean_coupling"] == pytest.approx(scores.sum() / 6)
    assert found["frequency_gamma"] == pytest.approx(leading["mean_frequency_hz"].mean())
    assert found["lyapunov_gamma"] == pytest.approx(leading["lyapunov_per_s"].mean())
    assert set(found.index) <= {measure.name for measure in list_measures(SETTINGS)}


def test_a_mean_is_missing_if_one_of_its_parts_is(tables):
    lacking = {"attractor_components": tables["attractor_components"].query("component < 3 or subject != 's00'")}
    lacking["coupling"] = tables["coupling"].assign(score=tables["coupling"]["score"].mask(lambda s: s.index == 0))
    measures = measures_of(tables | lacking).query("measure in ['frequency_alpha', 'mean_coupling']")
    missing = measures[measures["value"].isna()]
    assert (set(missing["subject"]), len(missing)) == ({"s00"}, 3)


def test_the_next_component_replaces_one_that_has_no_exponent(tables):
    components = tables["attractor_components"]
    lacking = components.assign(lyapunov_per_s=components["lyapunov_per_s"].where(components["component"] > 1))
    found = measures_of(tables | {"attractor_components": lacking}).query("measure == 'lyapunov_alpha'")
    expected = components.query("parameter == 'alpha' and 2 <= component <= 4").groupby(["subject", "condition"])
    np.testing.assert_allclose(found["value"], expected["lyapunov_per_s"].mean())


def test_a_band_named_like_a_pair_stays_in_its_family():
    settings = resolve({"analyses": ["attractors"], "attractors": {"bands": [BANDS[0] | {"name": "8_to_9"}]}})
    assert [measure.name for measure in list_measures(settings) if measure.family == "pairs"] == [
        "8_to_9_to_exponent",
        "exponent_to_8_to_9",
    ]


def test_new_measures_and_anovas_share_no_family_with_the_released_ones(tables):
    tests = tables["tests"][tables["tests"]["family"].str.startswith("attractors/")]
    is_released = tests["measure"].str.fullmatch("dimension.*|predicts.*|excess_.*|level_.*|mean_dimension")
    assert set(tests.loc[is_released, "family"]).isdisjoint(tests.loc[~is_released, "family"])


@pytest.mark.parametrize(
    ("measure", "table", "column", "factor"),
    [
        ("level", "attractors", "mean", "parameter"),
        ("coupling", "coupling", "score", "pair"),
        ("frequency", "attractor_components", "mean_frequency_hz", "component"),
        ("lyapunov", "attractor_components", "lyapunov_per_s", "parameter"),
    ],
)
def test_the_anovas_are_pingouins(tables, measure, table, column, factor):
    rows = tables[table]
    if measure == "level":
        rows = rows.query("parameter != 'exponent'")
    elif measure == "coupling":
        rows = rows.assign(pair=rows["source"] + rows["target"])
    else:
        rows = rows[rows["component"] <= tables["attractors"]["dimension"].min()]
    means = by_age(rows.groupby(["subject", factor])[column].mean().astype(float).reset_index())
    expected = pingouin.mixed_anova(means, dv=column, within=factor, between="age_group", subject="subject")
    found = tables["tests"].query("measure == @measure and test == 'mixed_anova'").set_index("term")
    np.testing.assert_allclose(found.loc[["age_group", factor, f"age_group x {factor}"], "statistic"], expected["F"])
    assert set(found["n"]) == {10}
    assert not found.index.str.contains("sex").any()


def test_the_pairs_figure_has_each_groups_means_and_stars_the_pairs_that_differ(tables, results):
    rows = by_age(tables["coupling"])
    p = {}
    for key, of_pair in rows.groupby(["condition", "source", "target"]):
        p[key] = stats.ttest_ind(*(group["score"] for _, group in of_pair.groupby("age_group")), equal_var=False).pvalue
    differing = {
        key for key, adjusted in zip(p, stats.false_discovery_control(list(p.values())), strict=True) if adjusted < 0.05
    }
    assert {(condition, "alpha", "gamma") for condition in CONDITIONS} <= differing < set(p)

    starred = set()
    for ax, (condition, level) in zip(
        FIGURES["attractors-pairs"](results).axes, product(CONDITIONS, ["young", "older"]), strict=False
    ):
        in_panel = rows[(rows["condition"] == condition) & (rows["age_group"] == level)]
        assert ax.images[0].get_array()[1, 0] == pytest.approx(
            in_panel.query("source == 'alpha' and target == 'gamma'")["score"].mean()
        )
        for source, target in (text.get_position() for text in ax.texts if "*" in text.get_text()):
            starred.add((condition, PARAMETERS[round(source)], PARAMETERS[round(target)]))
    assert starred == differing


def test_the_drawn_predictions_give_the_stored_score(results):
    _, maps = map_example(results)
    assert [(drawn.source, drawn.target) for drawn in maps] == [("alpha", "gamma"), ("gamma", "alpha")]
    for drawn in maps:
        correlations = stats.pearsonr(drawn.predicted_points, drawn.target_points).statistic
        assert np.average(correlations, weights=drawn.target_points.var(axis=0)) == pytest.approx(drawn.scores["score"])


@pytest.mark.parametrize("name", OF_THE_PAPER)
def test_the_papers_figures_are_not_drawn_without_age_groups(results, name):
    with pytest.raises(OtherDesign):
        FIGURES[f"attractors-{name}"](replace(results, design=Design(CONDITIONS, {"sex": ["F", "M"]})))


@pytest.mark.parametrize(("name", "n_panels"), [("variance", 2), ("dynamics", 2)])
def test_only_age_groups_split_a_figure(results, name, n_panels):
    ordinary = replace(results, design=Design(CONDITIONS, {"sex": ["F", "M"]}))
    assert [len(FIGURES[f"attractors-{name}"](study).axes) for study in (ordinary, results)] == [n_panels, 2 * n_panels]


@pytest.mark.parametrize(
    ("name", "n_panels"), [("series", 6), ("mapping", 8), ("predictions", 2), ("components", 4), ("pairs", 5)]
)
def test_a_figure_copes_with_a_group_that_lacks_a_condition(tables, results, name, n_panels):
    frames = {}
    for table in ("coupling", "coupling_components"):
        frames[(table,)] = by_age(tables[table]).query("age_group == 'young' or condition == 'closed'")
    assert len(FIGURES[f"attractors-{name}"](replace(results, _frames=frames)).axes) == n_panels


def test_the_spectra_figure_averages_the_channels_of_the_series(tables, results, tmp_path):
    recordings = tables["quality"][["subject", "session", "condition", "run"]]
    bins = pd.DataFrame(product(["Fz", "Pz", "O1"], np.arange(1.0, 41)), columns=["channel", "frequency_hz"])
    spectra = by_age(recordings.merge(bins, how="cross"))
    power = spectra["channel"].map({"Fz": 1, "Pz": 2, "O1": 100}) + 10 * (spectra["age_group"] == "older")
    spectra = spectra.drop(columns="age_group").assign(log_power=power, model=power, aperiodic=0)
    write_table(tmp_path / "spectra.parquet", study_tables(["spectra"])["spectra"], spectra)
    paths = {**results.paths, "spectra": str(tmp_path / "spectra.parquet")}
    frames = {("attractors",): tables["attractors"].assign(channels="Fz,Pz")}
    figure = FIGURES["attractors-spectra"](replace(results, paths=paths, _frames=frames))
    assert {value for line in figure.axes[0].lines for value in line.get_ydata()} == {0, 1.5, 11.5}


def test_the_page_leaves_single_pairs_to_the_file_and_says_so(results):
    for table in show_analysis_tables(results, "attractors", [], REPORT)[:2]:
        cells = {cell.text for row in table.rows for cell in row}
        assert cells & {"mean_coupling", "alpha_to_gamma", "lyapunov_alpha"} == {"mean_coupling"}
        assert "The file also has single pairs" in table.title
