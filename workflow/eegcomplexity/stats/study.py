"""All of a study's tests, and the tables that go with them."""

from collections.abc import Sequence

from eegcomplexity.stats import by_design
from eegcomplexity.stats.claims import CohortByEstimator, judge_claims
from eegcomplexity.stats.confounds import check_confounds
from eegcomplexity.stats.descriptives import describe
from eegcomplexity.stats.findings.primary_tests import mark_primary_tests, run_primary_tests
from eegcomplexity.stats.longitudinal import longitudinal_tests
from eegcomplexity.stats.questionnaire import factor_tests
from eegcomplexity.stats.settings import Claim
from eegcomplexity.stats.study_data import AnalysisStatistics, StudyData
from eegcomplexity.stats.with_covariates import adjusted_tests
from eegcomplexity.tables.files import conform
from eegcomplexity.tables.rows import Frames
from eegcomplexity.tables.schema import common_tables


def study_statistics(
    data: StudyData,
    analyses: Sequence[AnalysisStatistics],
    claims: Sequence[Claim],
    cohort_by: CohortByEstimator,
    primary: Sequence[str] = (),
) -> Frames:
    """Run the tests that every measure gets and each analysis's own, then judge the claims.

    The tests of the `primary` measures that are findings get that role.
    """
    cohort, log, settings = data.cohort, data.log, data.settings
    by_design.group_tests(log, cohort, settings)
    by_design.condition_tests(log, cohort, settings)
    by_design.correlate_tests(log, cohort, settings)
    by_design.contrast_tests(log, cohort, settings)
    tables = adjusted_tests(log, cohort, settings) | longitudinal_tests(log, cohort)

    questionnaire_prefixes = []
    for analysis in analyses:
        tables |= analysis.run(data)
        if analysis.questionnaire_prefix:
            questionnaire_prefixes.append(analysis.questionnaire_prefix)

    tables |= factor_tests(log, cohort, settings.statistics.n_factors, questionnaire_prefixes)
    confounds = check_confounds(log, cohort, data.every_session)
    tests = conform(common_tables()["tests"], log.tests())
    primary_tests = run_primary_tests(log, cohort, primary)
    return tables | {
        "tests": mark_primary_tests(tests, primary_tests),
        "skipped": log.skipped(),
        "descriptives": describe(cohort),
        "confounds": confounds.drop(columns="pairs"),
        "claims": judge_claims(claims, cohort_by, data.tables["quality"], tests, confounds),
    }
