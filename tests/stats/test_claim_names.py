import pytest

from eegcomplexity.stats.claim_tests import match_names


@pytest.mark.parametrize(("spelling", "matches"), [("apoe4+", ["APOE4+"]), ("APOE4-", ["APOE4-"]), ("APOE4", [])])
def test_levels_that_differ_only_in_punctuation_are_told_apart(spelling, matches):
    assert match_names(spelling, ["APOE4+", "APOE4-"]) == matches


def test_punctuation_is_otherwise_ignored():
    assert match_names(["eyes_closed"], ["Eyes closed", "Eyes open"]) == ["Eyes closed"]
