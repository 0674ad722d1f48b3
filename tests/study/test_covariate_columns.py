"""What is checked of the covariates before any recording is read."""

import pytest

from eegcomplexity import StudyError
from eegcomplexity.core.files import ROOT
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.study.design_warnings import warn_of_covariates
from eegcomplexity.study.tables import participant_table

TABLE = """subject,Age,Site,smokes,dose,score
P1,7,1,0,0.5,11
P2,8,2,1,1,12
P3,9,3,0,1.5,13
P4,7,1,1,0.5,14
P5,8,2.0,0,1,15
P6,9,3,1,1.5,
"""


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    (tmp_path / "table.csv").write_text(TABLE)
    for number in range(1, 7):
        (tmp_path / f"data/P{number}.edf").write_text(str(number))

    def plan_with(**statistics):
        config = {"recordings": "data/{subject}.edf", "participants": "table.csv", "statistics": statistics}
        return plan_workflow(config).study.participants_and_design()

    return plan_with


def test_codes_and_missing_values_are_warned_of(plan):
    of_site, of_score = warn_of_covariates(*plan(covariates=["age", "Site", "smokes", "dose", "score", "exponent"]))
    assert "'site' holds only the whole numbers 1, 2, 3" in of_site.text
    assert of_site.setting == "statistics.categorical: [site]"
    assert of_score.text.endswith("'score' are left out of the adjusted tests (1 of 6): P6.")


def test_a_categorical_column_becomes_labels(plan):
    participants, design = plan(covariates=["site"], categorical=["SITE"])
    assert warn_of_covariates(participants, design) == []
    assert "site" not in design.numbers
    assert participant_table(participants)["site"].tolist() == list("123123")


@pytest.mark.parametrize(
    "use",
    [
        {"correlates": ["site"]},
        {"items": ["site"]},
        {"cuts": [{"name": "far", "column": "Site", "edges": [2], "labels": ["no", "yes"]}]},
    ],
)
def test_a_category_is_refused_as_a_number(plan, use):
    with pytest.raises(StudyError, match=f"statistics.{next(iter(use))} uses it as a number"):
        plan(categorical=["site"], **use)


@pytest.mark.parametrize(
    ("name", "meant"),
    [("sitte", "site"), ("expnent", "exponent"), ("sfrq", "sfreq"), ("relative_alhpa", "relative_alpha")],
)
def test_a_misspelt_covariate_is_refused(plan, name, meant):
    with pytest.raises(StudyError, match=f"statistics.covariates names '{name}'.*Did you mean '{meant}'"):
        plan(covariates=[name])


def test_no_measure_is_taken_for_a_misspelling(plan):
    header = (ROOT / "tests/reference/results/tables/features.tsv").read_text().partition("\n")[0].split()
    # The reference study has a delay that is not among the default ones.
    names = [*(name for name in header[header.index("q") :] if not name.endswith("_taus")), "mains_db"]
    assert plan(covariates=names)[1].covariates == names
