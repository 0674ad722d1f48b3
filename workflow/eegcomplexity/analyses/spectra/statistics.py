"""The comparison of periodic power between bands (Pourdavood and Jacob 2024)."""

from eegcomplexity.stats.exploratory import parameter_tests
from eegcomplexity.stats.log import AnalysisStatistics, StudyData
from eegcomplexity.tables.rows import Frames


def run_tests(study: StudyData) -> Frames:
    parameter_tests(study.log, study.cohort, "spectra", "periodic")
    return {}


STATISTICS = AnalysisStatistics(run=run_tests)
