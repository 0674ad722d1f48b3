import pytest

from eegcomplexity import StudyError
from eegcomplexity.pipeline.study_file import read_study_file
from eegcomplexity.settings import resolve
from eegcomplexity.study.plan import plan_study

from ..recordings import touch


def exclusions(folder, *exclude):
    touch(folder, "01_open.edf", "01_shut.edf", "02_open.edf", "03_open.npy")
    exclude = [*exclude, {"subject": "03", "reason": "no rate"}]
    return plan_study(resolve({"recordings": f"{folder}/{{subject}}_{{condition}}.*", "exclude": exclude})).exclusions


@pytest.mark.parametrize("subject", ["sub-01", 1, "01"])
def test_an_entry_names_a_participant_or_a_recording(tmp_path, subject):
    one = {"subject": subject, "condition": "Shut", "reason": "fell\n asleep"}
    assert exclusions(tmp_path, one, {"subject": subject, "reason": "ill"}) == {
        "sub-01_cond-open": "ill",
        "sub-01_cond-shut": "fell asleep",
        "sub-03_cond-open": "no rate",
    }


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([{"subject": 9, "reason": "x"}], r"exclude\[1\]': no subject is '9'"),
        ([{"subject": 1, "session": "pre", "reason": "x"}], "no session is 'pre'"),
        ([{"subject": 2, "condition": "shut", "reason": "x"}], "no recording has subject 02, condition shut"),
        ([{"subject": 1}], r"exclude\[1\].reason' is required"),
        ([{"subject": 1, "reason": " "}], "a reason in words"),
        ([{"subject": 1, "reason": "x"}, {"subject": 2, "reason": "x"}], "leaves no recording"),
    ],
)
def test_a_wrong_entry_is_refused(tmp_path, entries, message):
    with pytest.raises(StudyError, match=message):
        exclusions(tmp_path, *entries)


def test_a_subject_that_yaml_reads_as_octal_is_refused(tmp_path):
    (tmp_path / "study.yaml").write_text("exclude: [{subject: 007, reason: x}, {subject: 010, reason: x}]")
    with pytest.raises(StudyError, match="misreads the subject 010"):
        read_study_file(tmp_path / "study.yaml")
