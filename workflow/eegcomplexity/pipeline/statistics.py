"""A study's statistics: the tests that every measure gets, and each analysis's own."""

from collections.abc import Mapping, Sequence
from functools import cache

import pandas as pd

from eegcomplexity.analyses.registry import import_optional
from eegcomplexity.core.files import ROOT, read_yaml
from eegcomplexity.pipeline.features import load_measures
from eegcomplexity.pipeline.study_cohort import make_study_cohort
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.stats.settings import Claim, InferenceStepSettings
from eegcomplexity.stats.study import study_statistics
from eegcomplexity.stats.study_data import StudyData
from eegcomplexity.study.design import Design
from eegcomplexity.tables.rows import Frames


def run_statistics(
    tables: Mapping[str, pd.DataFrame],
    design: Design,
    analyses: Sequence[str],
    settings: InferenceStepSettings,
    primary: Sequence[str] = (),
) -> Frames:
    """Run every test, and give the tables of the stage `tests`. `primary` names the primary measures."""
    own_families: dict[str, Sequence[str]] = {}
    statistics = []
    for name in analyses:
        measures = load_measures(name)
        own_families |= measures.own_families
        if measures.find_families:
            own_families |= measures.find_families(tables["measures"]["measure"].unique().tolist())
        if module := import_optional(f"eegcomplexity.analyses.{name}.statistics"):
            statistics.append(module.STATISTICS)

    @cache
    def cohort_by(estimator: str | None) -> Cohort:
        return make_study_cohort(tables, design, analyses, estimator)

    data = StudyData(cohort_by(None), tables, settings, StatisticsLog(own_families))
    return study_statistics(data, statistics, [*published_claims(), *settings.statistics.claims], cohort_by, primary)


def published_claims() -> list[Claim]:
    return [Claim.model_validate(claim) for claim in read_yaml(ROOT / "config/claims.yaml")]
