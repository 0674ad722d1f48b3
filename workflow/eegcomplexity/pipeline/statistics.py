"""A study's statistics: the tests that every measure gets, and each analysis's own."""

from collections.abc import Mapping, Sequence
from functools import cache

import pandas as pd

from eegcomplexity.analyses.registry import import_optional
from eegcomplexity.core.files import ROOT, read_yaml
from eegcomplexity.core.measure import Measure, Primary
from eegcomplexity.pipeline import features
from eegcomplexity.pipeline.measures import list_analyses, match_channels
from eegcomplexity.stats.claims import CohortByEstimator, judge_claims
from eegcomplexity.stats.cohort import Cohort, keep_channels_of
from eegcomplexity.stats.confounds import check_confounds
from eegcomplexity.stats.descriptives import tabulate_descriptives
from eegcomplexity.stats.exploratory import run_exploratory_tests
from eegcomplexity.stats.findings import run_primary_tests
from eegcomplexity.stats.log import AnalysisStatistics, StatisticsLog, StudyData
from eegcomplexity.stats.questionnaire import factor_tests
from eegcomplexity.stats.settings import Claim, InferenceStepSettings
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import conform
from eegcomplexity.tables.rows import Frames
from eegcomplexity.tables.schema import common_tables


def run_statistics(
    tables: Mapping[str, pd.DataFrame],
    design: Design,
    measures: Sequence[Measure],
    settings: InferenceStepSettings,
    primary: Primary,
) -> Frames:
    """Run every test, and return the tables of the stage `tests`."""
    primary = match_channels(primary, tables["measures"]["channel"].unique().tolist())
    analyses = list_analyses(measures)
    modules = [import_optional(f"eegcomplexity.analyses.{name}.statistics") for name in analyses]
    statistics = [module.STATISTICS for module in modules if module]

    @cache
    def cohort_by(estimator: str | None) -> Cohort:
        values = features.values_by_estimator(measures, tables, estimator) if estimator else tables["measures"]
        return features.make_study_cohort(features.with_tables(tables, measures=values), design, measures)

    with_confounds = features.with_tables(tables, quality=features.add_own_confounds(tables, analyses))
    data = StudyData(cohort_by(None), with_confounds, settings, StatisticsLog(features.list_families(measures)))
    return study_statistics(data, statistics, [*published_claims(), *settings.statistics.claims], cohort_by, primary)


def study_statistics(
    data: StudyData,
    analyses: Sequence[AnalysisStatistics],
    claims: Sequence[Claim],
    cohort_by: CohortByEstimator,
    primary: Primary,
) -> Frames:
    """Run the tests that every measure gets, each analysis's own and the findings', then judge the claims."""
    cohort, log, settings = data.cohort, data.log, data.settings
    by_channel = [*primary, *(measure for analysis in analyses for measure in analysis.by_channel)]
    explored = keep_channels_of(cohort, by_channel) if settings.outputs == "lean" else cohort
    tables = run_exploratory_tests(log, explored, settings) | tabulate_descriptives(cohort)
    for analysis in analyses:
        tables |= analysis.run(data)
    prefixes = [analysis.questionnaire_prefix for analysis in analyses if analysis.questionnaire_prefix]
    tables |= factor_tests(log, cohort, settings.statistics.n_factors, prefixes)
    confounds = check_confounds(log, cohort, data.every_session)
    run_primary_tests(log, cohort, primary)
    tests = conform(common_tables()["tests"], log.tests())
    return tables | {
        "tests": tests,
        "skipped": log.skipped(),
        "confounds": confounds.drop(columns="pairs"),
        "claims": judge_claims(claims, cohort_by, data.table("quality"), tests, confounds),
    }


def published_claims() -> list[Claim]:
    return [Claim.model_validate(claim) for claim in read_yaml(ROOT / "config/claims.yaml")]
