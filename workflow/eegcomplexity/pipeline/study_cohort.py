"""A study's tables as the values that statistics are run on."""

from collections.abc import Mapping, Sequence

import pandas as pd

from eegcomplexity.pipeline.estimators import measures_by_estimator
from eegcomplexity.pipeline.features import excluded_subjects, measure_definitions
from eegcomplexity.pipeline.measures import load_measures
from eegcomplexity.stats.cohort import Cohort, make_cohort
from eegcomplexity.study.design import Design


def make_study_cohort(
    tables: Mapping[str, pd.DataFrame], design: Design, analyses: Sequence[str], estimator: str | None = None
) -> Cohort:
    """With an `estimator`, take the measures of q-statistics from its fits."""
    return make_cohort(
        measures_by_estimator(tables, estimator) if estimator else tables["measures"],
        tables["participants"],
        design,
        excluded=excluded_subjects(analyses, tables),
        auxiliary=[measure for name in analyses for measure in load_measures(name).auxiliary],
        quality=tables["quality"],
        definitions=measure_definitions(analyses, tables),
    )
