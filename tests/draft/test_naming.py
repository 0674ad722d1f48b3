import itertools

import pytest

from eegcomplexity.draft.naming import guess_naming

P = ["P01", "P02", "P03", "P04"]
N = ["01", "02", "03"]
EYES = ["EC", "EO"]


def cross(template, *levels):
    return [template.format(*values) + ".edf" for values in itertools.product(*levels)]


@pytest.mark.parametrize(
    ("names", "pattern", "restarts"),
    [
        (cross("{}/{}_{}", ["Patients", "Controls"], N, EYES), "{group}/{subject}_{condition}", True),
        (cross("{}/{}", ["Patients", "Controls"], N), "{group}/{subject}", True),
        (cross("{}/{}", EYES, N), "{condition}/{subject}", False),
        (cross("{}_{}", ["patient", "control"], N), "{group}_{subject}", True),
        (cross("{}_{}_{}", P, ["pre", "post"], EYES), "{subject}_{session}_{condition}", False),
        (cross("{}_{}_{}", P, EYES, ["pre", "post"]), "{subject}_{condition}_{session}", False),
        (cross("{}/{}/{}", P, ["visit1", "visit2"], EYES), "{subject}/{session}/{condition}", False),
        (cross("Patients/{} eyes {}", P, ["open", "closed"]), "Patients/{subject} {condition}", False),
        (cross("{}_{}", P, ["rest", "mental_sums", "word_list"]), "{subject}_{condition}", False),
        (cross("{}_{}", P, ["rest", "mental_sums"]), "{subject}_{condition}", False),
        (cross("{0}_2023-01-1{0[2]}_{1}", P, EYES), "{subject}_*_{condition}", False),
        (cross("{0}_2023_01_1{0[2]}", P), "{subject}_*_*_*", False),
        (cross("{}_2023-01-{}_{}", P, ["11", "25"], EYES), "{subject}_{session}_{condition}", False),
        (cross("{}_2023_01_{}", P, ["11", "25"]), "{subject}_{session}", False),
        (cross("{} S{} {}", ["MDD", "H"], "123", EYES), "{group} {subject} {condition}", True),
        (cross("{}_{}_{}", P, EYES, "12"), "{subject}_{condition}_{run}", False),
        (cross("sub-{}_ses-{}_task-{}", N, "12", ["a", "b"]), "sub-{subject}_ses-{session}_task-{condition}", False),
        (cross("{0}/{0}_{1}", P, EYES), "*/{subject}_{condition}", False),
        (cross("{}{}", P, EYES), "{subject}{condition}", False),
        (cross("{}_{}", ["Ann_Lee", "Bo_Ray", "Cy_Fox"], EYES), "{subject}_{condition}", False),
        (cross("{}", ["ann", "mary jane", "bo lee", "cy"]), "{subject}", False),
    ],
)
def test_each_position_is_judged(names, pattern, restarts):
    guess = guess_naming(names)
    assert (guess.pattern, guess.group_in_subject, guess.strays) == (pattern + ".edf", restarts, {})
    assert guess.problems == []


@pytest.mark.parametrize(
    "stray", ["P02_EC (1)", "P04_EO_redo", "P02_EC2", "P02_ec", "p02_EC", "Copy of P01_EC", "old/P01_EC", "test"]
)
def test_a_stray_is_named(stray):
    guess = guess_naming([*cross("{}_{}", P, EYES), f"{stray}.edf"])
    assert (guess.pattern, list(guess.strays)) == ("{subject}_{condition}.edf", [f"{stray}.edf"])
    assert list(guess.labels) == EYES


def test_a_copy_is_no_participant():
    assert list(guess_naming([*cross("{}", P), "P02 (1).edf"]).strays) == ["P02 (1).edf"]


def test_the_table_settles_what_names_leave_open():
    names = cross("{}/{}_{}", ["lab", "home"], N, EYES)
    alone = guess_naming(names)
    assert alone.group_in_subject
    assert "home, lab were taken for groups" in alone.problems[0]
    assert guess_naming(names, {"1", "2", "3"}).pattern == "{session}/{subject}_{condition}.edf"
    assert guess_naming(cross("EEG_{}_{}", N, EYES), {"EEG_01", "EEG_02"}).pattern == "{subject}_{condition}.edf"
