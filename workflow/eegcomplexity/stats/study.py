"""All of a study's tests, and the tables that go with them."""

from collections.abc import Sequence

from eegcomplexity.stats import by_design, by_paper
from eegcomplexity.stats.claims import judge_claims
from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.confounds import confound_tests, flag_confounds
from eegcomplexity.stats.descriptives import describe
from eegcomplexity.stats.factors import factor_tests
from eegcomplexity.stats.ledger import Ledger
from eegcomplexity.stats.regions import region_statistics
from eegcomplexity.study.design import Design
from eegcomplexity.study.names import Settings
from eegcomplexity.tables.files import Frames, conform


def study_statistics(frames: Frames, design: Design, claims: Sequence[Settings], settings: Settings) -> Frames:
    without_q = frames["q_exclusions"]["subject"] if "q_exclusions" in frames else []
    cohort, ledger = make_cohort(frames["measures"], frames["participants"], design, without_q), Ledger()
    by_design.group_tests(ledger, cohort, settings)
    by_design.condition_tests(ledger, cohort, settings)
    by_design.correlate_tests(ledger, cohort, settings)
    by_design.contrast_tests(ledger, cohort, settings)
    if "refit" in frames:
        by_paper.q_tests(ledger, cohort, set(frames["channels"]["channel"]))
        by_paper.refit_tests(ledger, cohort, frames["refit"])
    by_paper.parameter_tests(ledger, cohort)
    by_paper.dimension_tests(ledger, cohort)
    results = region_statistics(ledger, cohort, frames, settings) if "renyi_regions" in frames else {}
    factors = factor_tests(ledger, cohort, settings["statistics"]["n_factors"])
    described = confound_tests(ledger, cohort, frames["quality"])
    done = conform("tests", ledger.tests())
    confounds = flag_confounds(described, done)
    return results | {
        "tests": done,
        "skipped": ledger.skipped(),
        "descriptives": describe(cohort),
        "factors": factors,
        "confounds": confounds,
        "claims": judge_claims(claims, cohort, done, confounds),
    }
