"""The methods text says of the findings only what their tables bear out."""

from dataclasses import replace

import pytest

from eegcomplexity.report.methods import findings_paragraph
from eegcomplexity.stats import comparisons

from .small_study import DESIGN, judged, small_study, tried
from .stored import with_settings


def test_the_measures_tests_and_variants_are_named(tmp_path):
    findings = [judged(1, test="ancova", covariates="age"), judged(2, kind="correlate", term="age", test="pearson")]
    sensitivity = [
        tried(1, "without_influential", "participants", description="without participant p3"),
        tried(1, "ica", "settings", description="preprocess.ica: true"),
        tried(1, "failed", "settings", float("nan")),
    ]
    results = small_study(tmp_path, {"statistics": {"primary": ["dfa"]}}, findings=findings, sensitivity=sensitivity)
    variants = {"ica": "ICA was used", "failed": "nothing was left"}
    text = findings_paragraph(*with_settings(replace(results, design=replace(DESIGN, covariates=["age"]))), variants)
    assert "The primary measure was the aperiodic exponent." in text
    assert ", adjusted for age. Associations with age were tested by Pearson's correlation." in text
    assert all(words in text for words in ("2 in all", "Holm 1979", "most influential", "“ica”, ICA was used."))
    assert not any(
        words in text for words in ("p3", "failed", "rank-based", "mean over conditions", "preprocess", "No variant")
    )


@pytest.mark.parametrize(
    "kinds", [[comparisons.GROUP, comparisons.CONDITION, comparisons.CORRELATE, *comparisons.OVER_SESSIONS], []]
)
def test_every_kind_of_finding_has_its_sentence(tmp_path, kinds):
    results = small_study(tmp_path, findings=[judged(1 + n, kind=kind) for n, kind in enumerate(kinds)])
    text = findings_paragraph(*with_settings(results), {})
    assert text.count("by Welch's t test") == len(kinds)
    assert ("Holm" in text, "default" in text, "No variant" in text) == (bool(kinds),) * 3
    assert "exploratory" in text
