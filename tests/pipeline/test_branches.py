"""What each variant of a study must compute, and what it takes from an earlier branch."""

import re

import pytest
import yaml

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.files import ROOT
from eegcomplexity.pipeline.measures import list_measures, load_measures
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.settings import resolve

from ..runs import REFERENCE_STUDY

STUDY = {"simulate": {"n_people": 4}, "analyses": list(NAMES), "preprocess": {"ica": True}, "harmonise": ["duration"]}
SIGNALS = {"components", "filtered", "harmonised"}
QSTAT, RENYI = {"intervals", "qstat", "tail"}, {"renyi"}
MEASURES = {*QSTAT, *RENYI, "spectra", "attractors", "standard"}


def plan_variant(changes, **study):
    (variant,) = plan_workflow(STUDY | study | {"sensitivity": [{"name": "other", **changes}]}).variants
    return variant


def own_steps(variant):
    steps = set(SIGNALS) if variant.analyses else set()
    steps.update(step for name in variant.analyses for step in load_measures(name).steps)
    return steps - variant.shared_steps.keys()


@pytest.mark.parametrize(
    ("changes", "steps"),
    [
        ({"preprocess": {"rereference": "average"}}, {"filtered", "harmonised", *MEASURES}),
        ({"preprocess": {"mains_hz": None}}, SIGNALS | MEASURES),
        ({"channels": {"exclude": ["Fz"]}}, SIGNALS | MEASURES),
        ({"harmonise_to": {"seconds": 45}}, {"harmonised", *MEASURES}),
        ({"intervals": {"threshold_sd": 2}}, QSTAT),
        ({"qstat": {"tail_ms": [200, 900]}}, {"tail"}),
        ({"qstat": {"upper": [1, 5, 3, 2]}}, {"qstat"}),
        ({"renyi": {"sfreq": 100}}, RENYI),
        ({"attractors": {"n_windows": 100}}, {"attractors"}),
        ({"spectra": {"epoch_s": 2}}, {"spectra"}),
        ({"fooof": {"range_hz": [2, 30]}}, {"spectra", "attractors"}),
        ({"statistics": {"covariates": ["age"]}}, set()),
    ],
)
def test_a_variant_computes_just_the_steps_that_it_changes(changes, steps):
    assert own_steps(plan_variant(changes)) == steps


def test_the_other_estimator_collects_its_measures_from_the_studys_own_fits():
    variant = plan_variant({"qstat": {"estimator": "least_squares"}})
    assert (variant.analyses, own_steps(variant)) == (["qstat"], set())


def test_only_analyses_with_a_primary_measure_or_a_covariate_run():
    reference = {"preprocess": {"rereference": "average"}}
    assert plan_variant(reference, statistics={"primary": ["DFA"]}).analyses == ["standard"]
    adjusted = reference | {"statistics": {"covariates": ["exponent"]}}
    assert plan_variant(adjusted, statistics={"primary": ["dfa"]}).analyses == ["spectra", "standard"]


@pytest.mark.parametrize(("measure", "n_surrogates"), [("tail_exponent", 0), ("tail_excess", 4)])
def test_controls_are_skipped_unless_a_primary_measure_needs_them(measure, n_surrogates):
    variant = plan_variant({"seed": 1}, statistics={"primary": [measure]})
    assert variant.settings.of_analysis("qstat").qstat.tail_surrogates == n_surrogates


def test_variants_share_what_the_study_does_not_make():
    with_ica = [
        {"name": name, "preprocess": {"ica": True, "ica_probability": p}} for name, p in (("a", 0.6), ("b", 0.9))
    ]
    _, second = plan_workflow({"simulate": {"n_people": 4}, "sensitivity": with_ica}).variants
    assert second.shared_steps == {"components": "results/study/sensitivity/a"}


def test_null_turns_off_and_is_kept_in_the_settings_that_are_recorded():
    changes = {"name": "as_recorded", "preprocess": {"rereference": None}}
    plan = plan_workflow(STUDY | {"preprocess": {"rereference": "average"}, "sensitivity": [changes]})
    assert plan.variants[0].settings.preprocess.rereference is None
    assert plan.variants[0].description == "preprocess.rereference: null"
    assert plan.settings.plain()["sensitivity"] == [changes]


def test_what_a_variant_turns_off_takes_its_dependents_along(tmp_path):
    (tmp_path / "choices.csv").write_text("subject,condition,component,remove\nsim01,eyes_open,1,yes\n")
    study = {"harmonise_to": {"seconds": 45}, "component_choices": str(tmp_path / "choices.csv")}
    variant = plan_variant({"harmonise": [], "preprocess": {"ica": False}}, **study)
    assert (variant.settings.harmonise_to.seconds, variant.settings.component_choices) == (None, None)
    assert not any(entry.selection.component_choices for entry in variant.study.entries.values())
    kept = plan_variant({"preprocess": {"rereference": "average"}}, **study)
    assert kept.settings.harmonise_to.seconds == 45
    assert any(entry.selection.component_choices for entry in kept.study.entries.values())


def test_a_variant_that_changes_nothing_is_warned_of(caplog):
    assert plan_variant({"preprocess": {"ica": True}}).analyses == []
    assert "'other' changes no primary measure" in caplog.text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"preproces": {}}, "variant 'other'.*Unknown setting 'preproces'. Did you mean 'preprocess'"),
        ({"ica": False}, "Did you mean 'preprocess.ica'"),
        ({"preprocess": {"lowpass_hz": 0.1}}, "variant 'other'.*must be below"),
        ({"recordings": "elsewhere"}, "cannot set 'recordings'"),
        ({"sensitivity": []}, "cannot set 'sensitivity'"),
        ({"statistics": {"groups": ["sex"]}}, "cannot set 'statistics.groups'"),
        ({"renyi": {"dimensions": [3]}}, "do not give the primary measure entropy_d6_tau1"),
        ({"harmonise": [], "harmonise_to": {"seconds": 45}}, "no effect"),
        ({"name": "Ranks"}, "already taken"),
        ({"name": "../up"}, "a name of letters"),
    ],
)
def test_a_faulty_variant_is_refused_before_any_job(changes, message):
    with pytest.raises(StudyError, match=message):
        plan_variant(changes)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sensitivity": [{"name": "no ica"}, {"name": "No-ICA"}]}, "'No-ICA' in sensitivity is already taken"),
        ({"sensitivity": [{"seed": 1}]}, r"'sensitivity\[1\].name' is required"),
        ({"sensitivity": [{"name": "a", "seed": 1}], "statistics": {"primary": []}}, "nothing to vary"),
        ({"statistics": {"primary": ["theta_over_beta"]}}, "Did you mean 'theta_over_beta[12]'"),
        ({"statistics": {"primary": ["dfa"]}, "analyses": ["spectra"]}, "needs standard among the analyses"),
    ],
)
def test_faulty_lists_are_refused(settings, message):
    with pytest.raises(StudyError, match=message):
        plan_workflow(STUDY | settings)


def test_the_default_is_one_or_two_measures_of_each_analysis():
    analyses = [measure.analysis for measure in plan_workflow(STUDY).primary]
    assert {analyses.count(name) for name in NAMES} == {1, 2}


@pytest.mark.parametrize("analysis", NAMES)
def test_each_part_lists_the_settings_that_its_rule_is_given(analysis):
    """Else a variant could borrow a part that its settings would have changed."""
    rules = "".join(file.read_text() for file in ROOT.glob("workflow/rules/*.smk"))
    for step, models in load_measures(analysis).steps.items():
        found = re.search(
            rf'directory\(f"{{WORK}}/{step}/{{{{batch}}}}"\).*?settings\([\w.]*?(\w+)\)', rules, re.DOTALL
        )
        assert found[1] == models[-1].__name__


def test_the_measures_that_are_planned_are_those_that_a_study_gives():
    settings = resolve(yaml.safe_load(REFERENCE_STUDY.read_bytes()))
    header = (ROOT / "tests/reference/results/tables/features.tsv").read_text().partition("\n")[0].split()
    planned = [measure.name for measure in list_measures(settings)]
    assert planned == header[header.index("q") :]
